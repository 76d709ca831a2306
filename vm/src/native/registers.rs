//! Gives registers to the operands and the result of one line.
//!
//! At every moment the bindings say where each slot that was live before the line is. So a line can leave for the
//! interpreter at any point before it overwrites the register of an operand or defines its result.

use super::bindings::{Binding, Bindings};
use super::compiler::Compiler;
use super::target::{Reg, allocatable};
use super::{Class, Location};
use crate::frame::Slot;
use crate::translate::register_code::Operand;

/// When each register was last used, counted in lines from 1. Those of the current line cannot be taken.
#[derive(Default)]
pub struct Ages([usize; Reg::COUNT]);

impl Compiler<'_, '_> {
    fn pin(&mut self, register: Reg) -> Reg {
        self.ages.0[register.index()] = self.line + 1;
        register
    }

    fn is_pinned(&self, register: Reg) -> bool {
        self.ages.0[register.index()] == self.line + 1
    }

    /// Whether the value that `slot` has now is read after this line, if that falls through.
    fn outlives_line(&self, slot: Slot) -> bool {
        let op = self.op();
        op.falls_through() && op.dst() != Some(slot) && self.source.live(self.line + 1).contains(slot)
    }

    /// Where an operand is now. It emits nothing.
    pub(super) fn location(&mut self, operand: Operand) -> Location {
        match operand {
            Operand::Slot(slot) => self.bindings.location(slot),
            Operand::Const(word) => Location::Const(word),
            Operand::Symbol(symbol) => Location::Const(self.unit.address(symbol)),
        }
    }

    /// A register that is the line's own: an empty one, or else the one that has been idle for longest.
    pub(super) fn temporary(&mut self, class: Class) -> Reg {
        let candidates = allocatable(class).iter().copied().filter(|&register| !self.is_pinned(register));
        let home = self.loops.last().map(|innermost| &innermost.state);
        let register = candidates.min_by_key(|&register| {
            let age = self.bindings.uses(register).then(|| self.ages.0[register.index()]);
            (age, home.is_some_and(|state| state.uses(register)))
        });
        let register = register.expect("no line needs every register");
        self.bindings.held_in(register).for_each(|binding| binding.spill(&mut self.unit.asm));
        self.bindings.0.retain(|binding| binding.register() != Some(register));
        self.pin(register)
    }

    pub(super) fn in_register(&mut self, operand: Operand, class: Class) -> Reg {
        let from = self.location(operand);
        if let Location::Reg(register) = from
            && register.class() == class
        {
            return self.pin(register);
        }
        let register = self.temporary(class);
        self.unit.asm.transfer(Location::Reg(register), from);
        if let (Operand::Slot(slot), Location::Reg(_) | Location::Slot(_)) = (operand, from) {
            self.bind(Binding { slot, place: Location::Reg(register), is_dirty: self.bindings.is_dirty(slot) });
        }
        register
    }

    pub(super) fn integer(&mut self, slot: Slot) -> Reg {
        self.in_register(Operand::Slot(slot), Class::Integer)
    }

    /// As [`Compiler::in_register`], but a constant stays one, and a slot's last use leaves it in the frame.
    pub(super) fn readable(&mut self, operand: Operand, class: Class) -> Location {
        match self.location(operand) {
            Location::Const(word) => Location::Const(word),
            Location::Slot(slot) if !self.outlives_line(slot) => Location::Slot(slot),
            _ => Location::Reg(self.in_register(operand, class)),
        }
    }

    /// The class that the result of this line is wanted in.
    pub(super) fn wanted_class(&self) -> Class {
        let wish = self.wishes[self.line].expect("this line has a result");
        self.home_of(wish.slot)
            .map_or(wish.class, |home| if wish.class == Class::Float { wish.class } else { home.class() })
    }

    fn home_of(&self, slot: Slot) -> Option<Reg> {
        self.loops.last()?.state.get(slot)?.register()
    }

    /// The register for the result of this line. It may be one of `reusable`, which are those of operands.
    pub(super) fn result(&mut self, class: Class, reusable: &[Reg]) -> Reg {
        let wish = self.wishes[self.line].expect("this line has a result");
        let wanted = wish.register.or_else(|| self.home_of(wish.slot));
        let is_available = |&register: &Reg| match reusable.contains(&register) {
            true => self.bindings.held_in(register).all(|binding| !self.outlives_line(binding.slot)),
            false => !self.is_pinned(register) && !self.bindings.uses(register),
        };
        let mut choices = wanted.into_iter().chain(reusable.iter().copied()).filter(|it| it.class() == class);
        match choices.find(is_available) {
            Some(register) => self.pin(register),
            None => self.temporary(class),
        }
    }

    /// The result of this line is in the register that [`Compiler::result`] gave.
    pub(super) fn define(&mut self, dst: Slot, register: Reg) {
        self.bindings.0.retain(|binding| binding.register() != Some(register));
        self.bind(Binding::dirty(dst, register));
    }

    /// A move costs nothing: the two slots share a register or a constant.
    pub(super) fn share(&mut self, dst: Slot, src: Operand) {
        let place = match self.location(src) {
            Location::Slot(slot) => {
                let register = self.result(self.wanted_class(), &[]);
                self.unit.asm.transfer(Location::Reg(register), Location::Slot(slot));
                self.bind(Binding { slot, place: Location::Reg(register), is_dirty: false });
                Location::Reg(register)
            }
            place => place,
        };
        self.bind(Binding { slot: dst, place, is_dirty: true });
    }

    fn bind(&mut self, binding: Binding) {
        self.bindings.forget(binding.slot);
        self.bindings.0.push(binding);
    }

    /// Before a line: forgets the dead slots, and the oldest bindings if there are too many.
    pub(super) fn tidy_bindings(&mut self) {
        self.bindings.keep(self.source.live(self.line));
        let excess = self.bindings.0.len().saturating_sub(Bindings::MOST);
        self.bindings.0.drain(..excess).for_each(|binding| binding.spill(&mut self.unit.asm));
    }
}
