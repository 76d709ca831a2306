//! Chooses the slots that are in registers at the head of a loop.

use super::bindings::{Binding, Bindings};
use super::target::allocatable;
use super::wishes::{reads_as, writes_as};
use super::{Class, Location};
use crate::frame::Slot;
use crate::stack_maps::Live;
use crate::translate::register_code::{Line, Op};

/// Only the start of a longer loop is looked at, or nested loops would take quadratic time.
pub const MOST_SCANNED: usize = 256;

/// The registers of each class that are left for the values that a round makes and drops.
const TEMPORARIES: usize = 2;

/// What a loop does with a slot that is live at its head.
struct Use {
    slot: Slot,
    count: usize,
    class: Option<Class>,
    is_written: bool,
    is_read_before_call: bool,
}

#[derive(Default)]
struct Survey {
    uses: Vec<Use>,
    /// Whether something in it leaves all the slots in the frame.
    has_call: bool,
    /// Whether it is only a way out that is reached by jumping backwards.
    is_dead_end: bool,
}

impl Survey {
    fn of(lines: &[Line], live: Live<'_>) -> Survey {
        let mut survey = Survey::default();
        let mut work = 0;
        let mut is_straight = true;
        for Line { op, .. } in lines {
            work += op.size();
            if work > MOST_SCANNED {
                break;
            }
            op.each_read(|slot| survey.note(slot, live, reads_as(op), false));
            op.each_write(|slot| survey.note(slot, live, writes_as(op), true));
            survey.has_call |= matches!(op, Op::Call { .. } | Op::Run { .. });
            is_straight &= op.labels().next().is_none();
            if is_straight && !op.falls_through() {
                survey.is_dead_end = true;
                break;
            }
        }
        survey
    }

    fn note(&mut self, slot: Slot, live: Live<'_>, class: Option<Class>, is_write: bool) {
        let is_new = self.uses.iter().all(|known| known.slot != slot);
        if is_new && live.contains(slot) && self.uses.len() < Bindings::MOST {
            self.uses.push(Use { slot, count: 0, class: None, is_written: false, is_read_before_call: false });
        }
        let Some(known) = self.uses.iter_mut().find(|known| known.slot == slot) else { return };
        known.count += 1;
        known.class = known.class.or(class);
        known.is_written |= is_write;
        known.is_read_before_call |= !is_write && !self.has_call;
    }
}

/// The state at the head of the loop whose lines these are, which is first reached in `arriving`. It has no constant and
/// no shared register, so any later state can be brought to it.
pub fn head_state(lines: &[Line], live: Live<'_>, arriving: &Bindings) -> Bindings {
    let Survey { mut uses, has_call, is_dead_end } = Survey::of(lines, live);
    uses.retain(|known| known.is_read_before_call || known.is_written);
    uses.sort_by_key(|known| std::cmp::Reverse(known.count));
    let in_register = |slot| arriving.get(slot).and_then(Binding::register);

    // What the loop does not use may keep its register, if there are enough.
    let used = uses.iter().map(|known| (known.slot, known.class, known.is_written));
    let idle = arriving.0.iter().filter(|binding| !has_call && uses.iter().all(|known| known.slot != binding.slot));
    let idle = idle.filter(|binding| binding.register().is_some()).map(|binding| (binding.slot, None, false));
    let mut chosen: Vec<(Slot, Class, bool)> = Vec::new();
    for (slot, class, is_written) in used.chain(idle) {
        let class = class.or(in_register(slot).map(|register| register.class())).unwrap_or(Class::Integer);
        let taken = chosen.iter().filter(|&&(_, other, _)| other == class).count();
        if taken + TEMPORARIES < allocatable(class).len() {
            chosen.push((slot, class, is_written || is_dead_end || !has_call && arriving.is_dirty(slot)));
        }
    }

    // Those that can stay where they are do so, before the others take any register.
    let mut state = Bindings::default();
    chosen.retain(|&(slot, class, is_dirty)| {
        let kept = in_register(slot).filter(|&register| register.class() == class && !state.uses(register));
        state.0.extend(kept.map(|register| Binding { slot, place: Location::Reg(register), is_dirty }));
        kept.is_none()
    });
    for (slot, class, is_dirty) in chosen {
        let register = state.unused(class, None).expect("no more are chosen than there are registers");
        state.0.push(Binding { slot, place: Location::Reg(register), is_dirty });
    }
    state
}
