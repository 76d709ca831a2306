//! All that is particular to x86-64. The rest of the compiler knows this module as `target`.
//!
//! A module for another processor needs the same public names, the methods that `convention` gives the assembler, and
//! `Compiler::select`, which may begin by leaving most operations to `Compiler::interpret`.

mod arithmetic;
mod control;
mod convention;
mod data;
mod encoding;
mod floats;
mod instructions;
mod logging;
#[cfg(test)]
mod tests;

pub use convention::{ACC, ARGUMENTS, BODY_ALIGNMENT, FACC, LOOP_ALIGNMENT, RESULT, SCRATCH, Stubs, allocatable};
pub use encoding::Encoder;
pub use instructions::{Cond, Instruction, Mark, Reg};

use super::compiler::Compiler;
use super::{Class, Location};
use crate::translate::register_code::{Op, Operand};
use instructions::Arg;

/// An object or the globals may have more words than an offset of 32 bits reaches. The interpreter deals with those.
const MOST_WORDS: u32 = 1 << 27;

impl Compiler<'_, '_> {
    pub(super) fn select(&mut self, op: &Op) {
        let is_plain = !self.unit.options.recording;
        match *op {
            Op::Move { dst, src } => self.share(dst, src),
            Op::Compute { prim, dst, left, right } => self.compute(prim, dst, left, right),
            Op::Load { dst, object, word: word @ ..MOST_WORDS } => self.load(dst, object, word),
            Op::Store { object, word: word @ ..MOST_WORDS, value } => self.store(object, word, value),
            Op::GetGlobal { dst, global: global @ ..MOST_WORDS } => self.get_global(dst, global),
            Op::SetGlobal { global: global @ ..MOST_WORDS, src } => self.set_global(global, src),
            Op::GetElement { width, dst, object, index } => self.get_element(width, dst, object, index),
            Op::SetElement { width, object, index, value } => self.set_element(width, object, index, value),
            Op::LogField { object, word: word @ ..MOST_WORDS } => self.log_field(object, word),
            Op::LogElement { width, object, index } => self.log_element(width, object, index),
            Op::CompareStrings { dst, left, right } => self.compare_strings(dst, left, right),
            Op::Tag { dst, subject, only_boxed } => self.tag(dst, subject, only_boxed),
            Op::Allocate { dst, region, head, ref fields } => self.allocate(dst, region, head, fields.as_slice()),
            Op::Build { dst, words } if is_plain => self.build(dst, words),
            Op::Address { dst, entry } => self.share(dst, Operand::Const(self.unit.header_address(entry))),
            Op::OpenRegion { dst } if is_plain => self.open_region(dst),
            Op::CloseRegion if is_plain && !self.unit.options.checked => self.close_region(),
            Op::ResetRegion { region } if is_plain && !self.unit.options.checked => self.reset_region(region),
            Op::Test { slot, when, to, .. } => self.select(&Op::branch_on(slot, when, to)),
            Op::Branch { condition, left, right, to, fuel } => {
                let is_prepaid = self.pays_for_call(self.line);
                if is_prepaid {
                    self.pay(fuel);
                }
                let cond = self.compare(condition.prim, left, right);
                let cond = if condition.holds { cond } else { cond.opposite() };
                self.jump_if(cond, to, if is_prepaid { 0 } else { fuel });
            }
            Op::Jump { to, fuel } => self.pay_and_jump(to, fuel),
            Op::Switch { subject, only_boxed, ref targets } => self.switch(subject, only_boxed, targets),
            Op::Pay(cost) => self.pay(cost),
            Op::EnterTry { record, ref handlers, .. } => self.enter_try(record, handlers),
            Op::LeaveTry { record } => self.leave_try(record),
            Op::Call { callee, dst, frame, within, .. } => self.call(callee, dst, frame, within),
            Op::TailCall { callee, .. } => self.tail_call(callee),
            Op::Return(value) => self.give_back(value),
            Op::PayResume => self.pay_resume(),
            Op::Overwrite { first, mask } => self.overwrite(first, mask),
            _ => self.interpret(),
        }
    }

    fn emit(&mut self, instruction: Instruction) {
        self.unit.asm.emit(instruction);
    }

    /// An operand in the form that the right side of most instructions can have.
    fn arg(&mut self, operand: Operand, class: Class) -> Arg {
        let location = self.readable(operand, class);
        self.unit.asm.arg(location, class)
    }

    fn copy(&mut self, to: Reg, from: Reg) {
        self.unit.asm.transfer(Location::Reg(to), Location::Reg(from));
    }

    /// Exchanges two operands if the left is worse placed than the right, and says whether it has.
    fn order(&mut self, left: &mut Operand, right: &mut Operand) -> bool {
        let mut rank = |operand| match self.location(operand) {
            Location::Reg(_) => 0,
            Location::Slot(_) => 1,
            Location::Const(_) => 2,
        };
        let is_exchanged = rank(*left) > rank(*right);
        if is_exchanged {
            std::mem::swap(left, right);
        }
        is_exchanged
    }

    /// The register of a result that begins as a copy of `left`. If the operation commutes it may be that of `right`
    /// instead. Also gives the operand that is left to combine it with.
    fn accumulate(&mut self, left: Reg, right: Arg, commutes: bool) -> (Reg, Arg) {
        let result = match right {
            Arg::Reg(right) if commutes => self.result(left.class(), &[left, right]),
            _ => self.result(left.class(), &[left]),
        };
        if right == Arg::Reg(result) {
            return (result, left.into());
        }
        self.copy(result, left);
        (result, right)
    }
}
