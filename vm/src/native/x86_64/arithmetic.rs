//! Arithmetic on integers, and comparisons.

use seck_spec::Prim;

use super::convention::{RAX, RCX, RDX};
use super::instructions::{Address, Alu, Arg, Cond, Instruction, Reg, Shift, Unary};
use crate::exec::scalar::Reciprocal;
use crate::frame::Slot;
use crate::memory::Word;
use crate::native::compiler::Compiler;
use crate::native::wishes::operand_class;
use crate::native::{Class, Location};
use crate::translate::register_code::Operand;

impl Compiler<'_, '_> {
    pub(super) fn compute(&mut self, prim: Prim, dst: Slot, left: Operand, right: Operand) {
        use Prim::*;
        let result = match prim {
            Add => self.add(left, right),
            Sub => self.subtract(left, right),
            Mul => self.multiply(left, right),
            Div | Rem => self.divide(prim == Rem, left, right),
            BitAnd | And => self.binary(Alu::And, left, right),
            BitOr | Or => self.binary(Alu::Or, left, right),
            BitXor | Xor => self.binary(Alu::Xor, left, right),
            Not => self.binary(Alu::Xor, left, Operand::Const(1)),
            Shl => self.shift(Shift::Left, left, right),
            Shr => self.shift(Shift::Signed, left, right),
            Ushr => self.shift(Shift::Right, left, right),
            Neg => self.unary(Unary::Neg, left),
            BitNot => self.unary(Unary::Not, left),
            Eq | Ne | Lt | Le | Gt | Ge | Ltu | Feq | Fne | Flt | Fle | Fgt | Fge => {
                let cond = self.compare(prim, left, right);
                let result = self.result(Class::Integer, &[]);
                self.emit(Instruction::Set(cond, RAX));
                self.emit(Instruction::LoadByte(result, RAX.into()));
                result
            }
            _ => match self.compute_float(prim, left, right) {
                Some(result) => result,
                None => return self.interpret(),
            },
        };
        self.define(dst, result);
    }

    fn constant(&mut self, operand: Operand) -> Option<Word> {
        if let Location::Const(word) = self.location(operand) { Some(word) } else { None }
    }

    /// The register of the result, with a copy of `operand` in it.
    pub(super) fn result_from(&mut self, operand: Operand, class: Class) -> Reg {
        let operand = self.in_register(operand, class);
        let result = self.result(class, &[operand]);
        self.copy(result, operand);
        result
    }

    fn unary(&mut self, operation: Unary, operand: Operand) -> Reg {
        let result = self.result_from(operand, Class::Integer);
        self.emit(Instruction::Unary(operation, result.into()));
        result
    }

    fn operands(&mut self, mut left: Operand, mut right: Operand, commutes: bool) -> (Reg, Arg) {
        if commutes {
            self.order(&mut left, &mut right);
        }
        (self.in_register(left, Class::Integer), self.arg(right, Class::Integer))
    }

    fn binary(&mut self, operation: Alu, left: Operand, right: Operand) -> Reg {
        let commutes = operation != Alu::Sub;
        let (left, right) = self.operands(left, right, commutes);
        self.combine(operation, left, right, commutes)
    }

    fn combine(&mut self, operation: Alu, left: Reg, right: Arg, commutes: bool) -> Reg {
        let (result, other) = self.accumulate(left, right, commutes);
        self.emit(Instruction::Alu(operation, result.into(), other));
        result
    }

    fn add(&mut self, left: Operand, right: Operand) -> Reg {
        let (left, right) = self.operands(left, right, true);
        let (sum, other) = match right {
            Arg::Number(number) => (Address::At(left, number), left),
            Arg::Reg(index) => (Address::Indexed { base: left, index, shift: 0, offset: 0 }, index),
            Arg::Memory(_) => return self.combine(Alu::Add, left, right, true),
        };
        let result = self.result(Class::Integer, &[left, other]);
        self.emit(if result == left {
            Instruction::Alu(Alu::Add, left.into(), right)
        } else {
            Instruction::Lea(result, sum)
        });
        result
    }

    fn subtract(&mut self, left: Operand, right: Operand) -> Reg {
        match self.constant(right) {
            Some(word) => self.add(left, Operand::Const(word.wrapping_neg())),
            None => self.binary(Alu::Sub, left, right),
        }
    }

    fn multiply(&mut self, left: Operand, right: Operand) -> Reg {
        let (left, right) = self.operands(left, right, true);
        let Arg::Number(factor) = right else {
            let (result, other) = self.accumulate(left, right, true);
            self.emit(Instruction::Mul(result, other));
            return result;
        };
        let result = self.result(Class::Integer, &[left]);
        match factor {
            2 | 3 | 5 | 9 => {
                let shift = (factor - 1).ilog2() as u8;
                self.emit(Instruction::Lea(result, Address::Indexed { base: left, index: left, shift, offset: 0 }));
            }
            4.. if factor.count_ones() == 1 => {
                self.copy(result, left);
                self.emit(Instruction::Shift(Shift::Left, result, Some(factor.ilog2() as u8)));
            }
            _ => self.emit(Instruction::MulBy(result, left.into(), factor)),
        }
        result
    }

    fn shift(&mut self, shift: Shift, value: Operand, count: Operand) -> Reg {
        if let Some(count) = self.constant(count) {
            let result = self.result_from(value, Class::Integer);
            self.emit(Instruction::Shift(shift, result, Some(count as u8 % 64)));
            return result;
        }
        let count = self.in_register(count, Class::Integer);
        let value = self.in_register(value, Class::Integer);
        let result = self.result(Class::Integer, &[value]);
        // The count must be in the register that has the fuel.
        self.copy(RDX, RCX);
        self.copy(RCX, count);
        self.copy(result, value);
        self.emit(Instruction::Shift(shift, result, None));
        self.copy(RCX, RDX);
        result
    }

    fn divide(&mut self, is_remainder: bool, dividend: Operand, divisor: Operand) -> Reg {
        let dividend = self.in_register(dividend, Class::Integer);
        if let Some(Ok(divisor @ 2..)) = self.constant(divisor).map(u32::try_from) {
            return self.divide_by_constant(is_remainder, dividend, divisor);
        }
        let divisor = self.in_register(divisor, Class::Integer);
        // The interpreter divides by 0, which traps, and by -1, on which the processor may fault.
        self.emit(Instruction::Lea(RAX, Address::At(divisor, 1)));
        self.emit(Instruction::Alu(Alu::Cmp, RAX.into(), 1.into()));
        self.exit_if(Cond::NotAbove);
        let result = self.result(Class::Integer, &[dividend, divisor]);
        self.copy(RAX, dividend);
        self.emit(Instruction::Cqo);
        self.emit(Instruction::Unary(Unary::Div, divisor.into()));
        self.copy(result, if is_remainder { RDX } else { RAX });
        result
    }

    fn divide_by_constant(&mut self, is_remainder: bool, dividend: Reg, divisor: u32) -> Reg {
        let result = self.result(Class::Integer, &[dividend]);
        // Each way leaves the quotient in `rdx`.
        if divisor.is_power_of_two() {
            let bits = divisor.ilog2() as u8;
            // A shift rounds down, so `divisor - 1` is first added to a negative dividend.
            self.copy(RDX, dividend);
            if bits > 1 {
                self.emit(Instruction::Shift(Shift::Signed, RDX, Some(63)));
            }
            self.emit(Instruction::Shift(Shift::Right, RDX, Some(64 - bits)));
            self.emit(Instruction::Alu(Alu::Add, RDX.into(), dividend.into()));
            self.emit(Instruction::Shift(Shift::Signed, RDX, Some(bits)));
        } else {
            let (multiplier, shift) = Reciprocal::of(divisor).parts();
            self.unit.asm.transfer(Location::Reg(RAX), Location::Const(multiplier));
            self.emit(Instruction::Unary(Unary::WideMul, dividend.into()));
            self.emit(Instruction::Alu(Alu::Add, RDX.into(), dividend.into()));
            self.emit(Instruction::Shift(Shift::Signed, RDX, Some(shift as u8)));
            self.copy(RAX, dividend);
            self.emit(Instruction::Shift(Shift::Right, RAX, Some(63)));
            self.emit(Instruction::Alu(Alu::Add, RDX.into(), RAX.into()));
        }
        if !is_remainder {
            self.copy(result, RDX);
            return result;
        }
        let product = match self.unit.asm.arg(Location::Const(divisor.into()), Class::Integer) {
            _ if divisor.is_power_of_two() => Instruction::Shift(Shift::Left, RDX, Some(divisor.ilog2() as u8)),
            Arg::Number(divisor) => Instruction::MulBy(RDX, RDX.into(), divisor),
            divisor => Instruction::Mul(RDX, divisor),
        };
        self.emit(product);
        self.copy(result, dividend);
        self.emit(Instruction::Alu(Alu::Sub, result.into(), RDX.into()));
        result
    }

    /// Sets the flags, and gives the condition that the comparison holds.
    pub(super) fn compare(&mut self, prim: Prim, mut left: Operand, mut right: Operand) -> Cond {
        if operand_class(prim) == Class::Float {
            return self.compare_floats(prim, left, right);
        }
        let is_exchanged = self.order(&mut left, &mut right);
        let (left, right) = self.operands(left, right, false);
        self.emit(Instruction::Alu(Alu::Cmp, left.into(), right));
        match (prim, is_exchanged) {
            (Prim::Eq, _) => Cond::Equal,
            (Prim::Ne, _) => Cond::NotEqual,
            (Prim::Lt, false) | (Prim::Gt, true) => Cond::Less,
            (Prim::Le, false) | (Prim::Ge, true) => Cond::NotGreater,
            (Prim::Gt, false) | (Prim::Lt, true) => Cond::Greater,
            (Prim::Ge, false) | (Prim::Le, true) => Cond::NotLess,
            (Prim::Ltu, false) => Cond::Below,
            (Prim::Ltu, true) => Cond::Above,
            _ => unreachable!("`{}` is not a comparison of integers", prim.mnemonic()),
        }
    }
}
