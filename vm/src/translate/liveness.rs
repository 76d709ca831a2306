//! The pass `liveness`: which slots may be read before they are next written.
//!
//! ```text
//! s3 = load s1[0]           live: s1 s2
//! s4 = call f1, frame s4    live: s2 s3          s1 is dead, though it still holds a pointer
//! s3 = add s3, s4           live: s2 s3 s4
//! ```
//!
//! It is the usual backward analysis, with a set of bits for each label. A call or a `raise` within a `try` may go on
//! at its handlers. The work is metered, and past the meter every slot of the body counts as live.

use super::register_code::{Body, Line, Op, Slots};
use super::terms::{Label, TryId};
use crate::frame::{FrameLayout, Slot};
use crate::stack_maps::{BITS, Bits, Live};

/// The words of sets that may be gone over for each line of a body, and for a whole module beyond that.
const WORK_PER_LINE: usize = 16;
const SPARE_WORK: usize = 1 << 23;

/// Sets of slots, all of one width.
#[derive(Clone, Default)]
pub struct Sets {
    width: usize,
    bits: Vec<Bits>,
}

impl Sets {
    fn reset(&mut self, width: usize, count: usize) {
        self.width = width;
        self.bits.clear();
        self.bits.resize(width * count, 0);
    }

    #[cfg(has_native)]
    pub fn words(&self) -> usize {
        self.bits.len()
    }

    pub fn get(&self, nth: usize) -> &[Bits] {
        &self.bits[nth * self.width..][..self.width]
    }

    fn get_mut(&mut self, nth: usize) -> &mut [Bits] {
        &mut self.bits[nth * self.width..][..self.width]
    }
}

fn insert(set: &mut [Bits], slot: Slot) {
    set[slot.index() / BITS] |= 1 << (slot.index() % BITS);
}

fn remove(set: &mut [Bits], slot: Slot) {
    set[slot.index() / BITS] &= !(1 << (slot.index() % BITS));
}

fn remove_from(set: &mut [Bits], first: Slot) {
    set[first.index() / BITS] &= (1 << (first.index() % BITS)) - 1;
    set[first.index() / BITS + 1..].fill(0);
}

/// Says whether `set` has grown.
fn unite(set: &mut [Bits], other: &[Bits]) -> bool {
    let mut has_grown = false;
    for (ours, theirs) in set.iter_mut().zip(other) {
        has_grown |= theirs & !*ours != 0;
        *ours |= theirs;
    }
    has_grown
}

/// The analysis of one body after another.
pub struct Liveness {
    spare_work: usize,
    at_labels: Sets,
    /// For each `try`: what its handlers, and those of the `try`s around it, may read.
    on_raising: Sets,
    /// What is live before each line, unless the meter ran out.
    before_lines: Sets,
    is_known: bool,
    current: Vec<Bits>,
    /// Whether each label has been read in this sweep, which a jump backwards does before the sweep comes to it.
    was_read: Vec<bool>,
}

impl Liveness {
    pub fn new() -> Liveness {
        Liveness {
            spare_work: SPARE_WORK,
            at_labels: Sets::default(),
            on_raising: Sets::default(),
            before_lines: Sets::default(),
            is_known: false,
            current: Vec::new(),
            was_read: Vec::new(),
        }
    }

    /// What is live before a line of the latest body. Nothing stands for every slot.
    pub fn before(&self, line: usize) -> Option<Live<'_>> {
        self.is_known.then(|| Live(self.before_lines.get(line)))
    }

    /// As [`Liveness::before`], for every line.
    #[cfg(has_native)]
    pub fn before_lines(&self) -> Option<&Sets> {
        self.is_known.then_some(&self.before_lines)
    }

    /// What is live in the caller's own slots while the call at `line` runs.
    pub fn during_call(&mut self, line: usize, dst: Slot, frame: Slot, within: Option<TryId>) -> Option<Live<'_>> {
        if !self.is_known {
            return None;
        }
        self.current.copy_from_slice(self.before_lines.get(line + 1));
        remove(&mut self.current, dst);
        if let Some(id) = within {
            unite(&mut self.current, self.on_raising.get(id as usize));
        }
        remove_from(&mut self.current, frame);
        Some(Live(&self.current))
    }

    pub fn analyse(&mut self, body: &Body) {
        let width = body.words.div_ceil(BITS);
        let size = body.code.len() + body.labels as usize + body.code.iter().map(extra_edges).sum::<usize>();
        let mut own_work = WORK_PER_LINE * size;
        let mut pay_for_sweep = || {
            let beyond = (width * size).saturating_sub(own_work);
            own_work = own_work.saturating_sub(width * size);
            let is_paid = beyond <= self.spare_work;
            self.spare_work -= if is_paid { beyond } else { 0 };
            is_paid
        };
        self.is_known = pay_for_sweep();
        if !self.is_known {
            return;
        }
        self.at_labels.reset(width, body.labels as usize);
        self.on_raising.reset(width, body.tries as usize);
        self.before_lines.reset(width, body.code.len());
        self.current.resize(width, 0);
        let mut sweep = Sweep {
            at_labels: &mut self.at_labels,
            on_raising: &mut self.on_raising,
            live: &mut self.current,
            was_read: &mut self.was_read,
        };
        while self.is_known && sweep.run(body, &mut self.before_lines) {
            self.is_known = pay_for_sweep();
        }
    }

    /// Adds operations that overwrite the dead slots: before every line, or only where control arrives from elsewhere.
    pub fn overwrite_dead_slots(&self, body: &mut Body, before_every_line: bool) {
        let lines = std::mem::take(&mut body.code);
        let mut has_arrived = true;
        for (index, line) in lines.into_iter().enumerate() {
            let is_label = matches!(line.op, Op::Label(_));
            if let Some(Live(live)) = self.before(index).filter(|_| !is_label && (has_arrived || before_every_line)) {
                for (nth, &bits) in live.iter().enumerate() {
                    let in_frame = Bits::MAX >> BITS.saturating_sub(body.words - nth * BITS);
                    let mask = !bits & in_frame;
                    let overwrite = Line { op: Op::Overwrite { first: Slot::new(nth * BITS), mask }, pc: line.pc };
                    body.code.extend((mask != 0).then_some(overwrite));
                }
            }
            has_arrived = is_label || matches!(line.op, Op::Call { .. });
            body.code.push(line);
        }
    }
}

/// How many labels an operation may name, beyond one.
fn extra_edges(line: &Line) -> usize {
    match &line.op {
        Op::Switch { targets, .. } => targets.len(),
        Op::EnterTry { handlers, .. } => handlers.len(),
        _ => 0,
    }
}

/// One walk over a body, from its end to its start.
struct Sweep<'a> {
    at_labels: &'a mut Sets,
    on_raising: &'a mut Sets,
    live: &'a mut [Bits],
    was_read: &'a mut Vec<bool>,
}

impl Sweep<'_> {
    /// Says whether a set grew after it had been read, so that another sweep is needed.
    fn run(&mut self, body: &Body, before_lines: &mut Sets) -> bool {
        let mut is_stale = false;
        self.was_read.clear();
        self.was_read.resize(body.labels as usize, false);
        self.live.fill(0);
        for (index, Line { op, .. }) in body.code.iter().enumerate().rev() {
            if let Op::Label(label) = *op {
                is_stale |= unite(self.at_labels.get_mut(label as usize), self.live) && self.was_read[label as usize];
            } else {
                self.step_back(op);
            }
            before_lines.get_mut(index).copy_from_slice(self.live);
        }
        (body.tries > 0 && self.update_tries(body)) | is_stale
    }

    /// Turns what is live after `op`, if it falls through, into what is live before it.
    fn step_back(&mut self, op: &Op) {
        if !op.falls_through() {
            self.live.fill(0);
        }
        op.each_write(|slot| remove(self.live, slot));
        if let Some(first) = op.clobbers_from() {
            remove_from(self.live, first);
        }
        match op {
            Op::Test { to, .. } | Op::Branch { to, .. } | Op::Jump { to, .. } => self.may_go_to(*to),
            Op::Switch { targets, .. } => targets.iter().for_each(|&to| self.may_go_to(to)),
            // A call that raises has not written its result.
            Op::Call { within: Some(id), .. } | Op::Raise { within: Some(id), .. } => self.may_raise_to(*id),
            _ => {}
        }
        op.each_read(|slot| insert(self.live, slot));
        insert(self.live, FrameLayout::CALLER);
    }

    fn may_go_to(&mut self, label: Label) {
        self.was_read[label as usize] = true;
        unite(self.live, self.at_labels.get(label as usize));
    }

    fn may_raise_to(&mut self, id: TryId) {
        unite(self.live, self.on_raising.get(id as usize));
    }

    /// Says whether anything has grown. A `try` comes after those around it, so one pass carries their sets inwards.
    fn update_tries(&mut self, body: &Body) -> bool {
        let mut has_grown = false;
        for line in &body.code {
            let Op::EnterTry { id, within, record, ref handlers } = line.op else { continue };
            self.live.fill(0);
            Slots::new(record, FrameLayout::TRY_WORDS).iter().for_each(|slot| insert(self.live, slot));
            handlers.iter().for_each(|handler| self.may_go_to(handler.label));
            within.into_iter().for_each(|outer| self.may_raise_to(outer));
            has_grown |= unite(self.on_raising.get_mut(id as usize), self.live);
        }
        has_grown
    }
}
