//! Makes closures. Those of a group are one object: an entry for each member, then what they capture. A member's
//! closure is the address of its own entry.

use seck_spec::Prim;

use super::Expansion;
use crate::frame::Slot;
use crate::memory::{WORD, Word};
use crate::translate::abstract_code::{Callee, GroupId, Place, VarId};
use crate::translate::register_code::{Head, Op, Operand};
use crate::translate::terms::{Entry, Symbol};

impl Expansion<'_> {
    /// `dst` becomes the closure `members` further on in the same group.
    pub(super) fn sibling(&mut self, dst: Slot, closure: Slot, members: isize) {
        let right = Operand::Const((members * WORD as isize) as Word);
        self.emit(Op::Compute { prim: Prim::Add, dst, left: Operand::Slot(closure), right });
    }

    pub(super) fn closure_in_slot(&mut self, callee: Callee, spare: Slot) -> Slot {
        match callee {
            Callee::Var(var) => self.value_in_slot(Place::Var(var), spare),
            Callee::Slot(local) => self.slot(local),
        }
    }

    /// Puts what a group that is made once captures in its globals.
    pub(super) fn publish(&mut self, group: GroupId, spare: Slot) {
        for (global, &var) in (self.needs.first_global(group)..).zip(self.needs.captures(group)) {
            let src = self.value_in_slot(Place::Var(var), spare);
            self.emit(Op::SetGlobal { global, src });
        }
    }

    pub(super) fn closures(&mut self, dst: Slot, id: GroupId, named: Option<VarId>, free: Slot) {
        let group = &self.unit.groups[id];
        let is_allocated = self.needs.is_allocated(id);
        if group.once {
            self.publish(id, free);
        }
        if is_allocated {
            let mut rest = Vec::new();
            for body in group.bodies.clone().skip(1) {
                let entry = free.plus(rest.len());
                self.emit(Op::Address { dst: entry, entry: Entry::Body(body as u32) });
                rest.push(entry);
            }
            for &var in self.needs.captures(id) {
                rest.push(self.value_in_slot(Place::Var(var), free.plus(rest.len())));
            }
            let head = Head::Entry(Entry::Body(group.bodies.start as u32));
            self.allocate(dst, group.place, head, &rest, free.plus(rest.len()));
        }
        for (nth, body) in group.bodies.clone().enumerate() {
            let var = named.map(|first| first + nth);
            let slot = var.map_or(dst, |var| self.slot_of(var));
            if is_allocated && nth > 0 {
                self.sibling(slot, dst, nth as isize);
            } else if !is_allocated && var.is_none_or(|var| !self.unit.vars[var].stable) {
                self.copy(slot, Operand::Symbol(Symbol::Closure(body as u32)));
            }
        }
    }

    /// `tapp` makes a closure of the function and the regions.
    pub(super) fn instantiate(&mut self, dst: Slot, closure: Callee, regions: &[Place], place: Place, free: Slot) {
        let mut rest = vec![self.closure_in_slot(closure, free)];
        for &region in regions {
            rest.push(self.value_in_slot(region, free.plus(rest.len())));
        }
        self.allocate(dst, place, Head::Entry(Entry::Instance), &rest, free.plus(rest.len()));
    }
}
