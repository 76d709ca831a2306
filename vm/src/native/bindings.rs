//! Where the values of slots are at one point of the native code, and how to get from one such state to another.

use super::assembler::Assembler;
use super::target::{self, Reg};
use super::{Class, Location};
use crate::frame::{FrameLayout, Slot};
use crate::stack_maps::Live;

/// A slot whose value is in a register, or is a constant. Slots with the same value may share a register.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Binding {
    pub slot: Slot,
    pub place: Location,
    /// Whether the frame may lack the value.
    pub is_dirty: bool,
}

/// A live slot that has no binding is in the frame.
#[derive(Clone, Default)]
pub struct Bindings(pub Vec<Binding>);

impl Binding {
    pub fn dirty(slot: Slot, register: Reg) -> Binding {
        Binding { slot, place: Location::Reg(register), is_dirty: true }
    }

    pub fn register(self) -> Option<Reg> {
        if let Location::Reg(register) = self.place { Some(register) } else { None }
    }

    /// Makes the frame hold the value.
    pub fn spill(self, asm: &mut Assembler) {
        if self.is_dirty {
            asm.transfer(Location::Slot(self.slot), self.place);
        }
    }
}

impl Bindings {
    /// This bounds the work and the code of every line.
    pub const MOST: usize = 24;

    /// The state in which a body begins.
    pub fn of_arguments() -> Bindings {
        let arguments = target::ARGUMENTS.into_iter().enumerate();
        Bindings(
            arguments.map(|(nth, register)| Binding::dirty(FrameLayout::FIRST_ARGUMENT.plus(nth), register)).collect(),
        )
    }

    pub fn get(&self, slot: Slot) -> Option<Binding> {
        self.0.iter().copied().find(|binding| binding.slot == slot)
    }

    pub fn location(&self, slot: Slot) -> Location {
        self.get(slot).map_or(Location::Slot(slot), |binding| binding.place)
    }

    pub fn is_dirty(&self, slot: Slot) -> bool {
        self.0.iter().any(|binding| binding.slot == slot && binding.is_dirty)
    }

    pub fn held_in(&self, register: Reg) -> impl Iterator<Item = Binding> {
        self.0.iter().copied().filter(move |binding| binding.register() == Some(register))
    }

    pub fn uses(&self, register: Reg) -> bool {
        self.held_in(register).next().is_some()
    }

    pub fn forget(&mut self, slot: Slot) {
        self.0.retain(|binding| binding.slot != slot);
    }

    pub fn keep(&mut self, live: Live<'_>) {
        self.0.retain(|binding| live.contains(binding.slot));
    }

    /// One that none of the bindings has: `wanted` if that will do.
    pub fn unused(&self, class: Class, wanted: Option<Reg>) -> Option<Reg> {
        let wanted = wanted.filter(|register| register.class() == class);
        wanted.into_iter().chain(target::allocatable(class).iter().copied()).find(|&register| !self.uses(register))
    }

    pub fn spill(&self, asm: &mut Assembler) {
        self.0.iter().for_each(|binding| binding.spill(asm));
    }

    /// The state for a point that all of `ways` lead to. It is as near to `leader`, which is one of them, as it can be.
    pub fn merge<'a>(leader: &Bindings, ways: impl Iterator<Item = &'a Bindings> + Clone) -> Bindings {
        let mut merged = Bindings::default();
        let mut homeless = Vec::new();
        for &Binding { slot, place, .. } in &leader.0 {
            let binding = Binding { slot, place, is_dirty: ways.clone().any(|way| way.is_dirty(slot)) };
            // A constant or a shared register is a fact about the values, which must hold on every way.
            let can_stay = match binding.register().map(|register| merged.held_in(register).next()) {
                Some(None) => true,
                Some(Some(first)) => ways.clone().all(|way| way.location(first.slot) == way.location(slot)),
                None => ways.clone().all(|way| way.location(slot) == place),
            };
            if can_stay { merged.0.push(binding) } else { homeless.push(binding) }
        }
        for binding in homeless {
            let class = binding.register().map_or(Class::Integer, Reg::class);
            let wanted = ways.clone().find_map(|way| way.get(binding.slot)?.register().filter(|&it| !merged.uses(it)));
            let register = wanted.or_else(|| merged.unused(class, None));
            merged.0.extend(register.map(|register| Binding { place: Location::Reg(register), ..binding }));
        }
        merged
    }

    /// The transfers, in order, that turn this state into `goal`, for the slots that are `live` there.
    pub fn transition(&self, goal: &Bindings, live: Live<'_>) -> Transition {
        let must_spill = |it: &&Binding| it.is_dirty && live.contains(it.slot) && !goal.is_dirty(it.slot);
        let mut transfers: Vec<_> =
            self.0.iter().filter(must_spill).map(|it| (Location::Slot(it.slot), it.place)).collect();
        let mut pending: Vec<(Location, Location)> = Vec::new();
        for binding in goal.0.iter().filter(|binding| binding.register().is_some()) {
            if !pending.iter().any(|&(to, _)| to == binding.place) {
                pending.push((binding.place, self.location(binding.slot)));
            }
        }
        pending.retain(|(to, from)| to != from);
        while let Some(&(first, _)) = pending.first() {
            match pending.iter().position(|&(to, _)| pending.iter().all(|&(_, from)| from != to)) {
                Some(free) => transfers.push(pending.remove(free)),
                // Only cycles of registers are left, so one value waits in the scratch register.
                None => {
                    let scratch = Location::Reg(target::SCRATCH);
                    transfers.push((scratch, first));
                    pending.iter_mut().filter(|(_, from)| *from == first).for_each(|(_, from)| *from = scratch);
                }
            }
        }
        Transition(transfers)
    }

    /// Where the slots are after the transition to `goal`, those that are not `live` there included. Nothing if it
    /// overwrites the only copy of one.
    pub fn after_transition(&self, goal: &Bindings, live: Live<'_>) -> Option<Bindings> {
        let mut after = goal.clone();
        for &binding in self.0.iter().filter(|binding| binding.is_dirty && !live.contains(binding.slot)) {
            let is_kept = |register| goal.held_in(register).all(|other| self.location(other.slot) == binding.place);
            if !binding.register().is_none_or(is_kept) {
                return None;
            }
            after.0.push(binding);
        }
        Some(after)
    }
}

/// Each destination, with its source.
pub struct Transition(Vec<(Location, Location)>);

impl Transition {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn emit(&self, asm: &mut Assembler) {
        self.0.iter().for_each(|&(to, from)| asm.transfer(to, from));
    }
}
