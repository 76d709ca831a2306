//! Arithmetic on floats. What `libm` defines is left to the interpreter.

use seck_spec::Prim;

use super::convention::{FACC, RAX};
use super::instructions::{Alu, Cond, Instruction, Mask, Reg, Rounding, Sse};
use crate::memory::Word;
use crate::native::compiler::Compiler;
use crate::native::{Class, Location};
use crate::translate::register_code::Operand;

const SIGN: Word = 1 << 63;

impl Compiler<'_, '_> {
    /// Gives the register of the result, or emits nothing.
    pub(super) fn compute_float(&mut self, prim: Prim, left: Operand, right: Operand) -> Option<Reg> {
        let can_round = is_x86_feature_detected!("sse4.1");
        Some(match prim {
            Prim::Fadd => self.float_binary(Sse::Add, left, right),
            Prim::Fsub => self.float_binary(Sse::Sub, left, right),
            Prim::Fmul => self.float_binary(Sse::Mul, left, right),
            Prim::Fdiv => self.float_binary(Sse::Div, left, right),
            Prim::Fneg => self.mask(Mask::Xor, left, SIGN),
            Prim::Fabs => self.mask(Mask::And, left, !SIGN),
            Prim::Fsqrt => self.in_place(left, |value| Instruction::Sse(Sse::Sqrt, value, value.into())),
            Prim::Ffloor if can_round => self.in_place(left, |value| Instruction::Round(Rounding::Down, value, value)),
            Prim::Fceil if can_round => self.in_place(left, |value| Instruction::Round(Rounding::Up, value, value)),
            Prim::Ftrunc if can_round => {
                self.in_place(left, |value| Instruction::Round(Rounding::ToZero, value, value))
            }
            Prim::FloatOfInt => self.float_of_int(left),
            Prim::IntOfFloat => self.int_of_float(left),
            Prim::FloatOfBits => self.reinterpret(left, Class::Float),
            Prim::BitsOfFloat => self.reinterpret(left, Class::Integer),
            _ => return None,
        })
    }

    fn float_binary(&mut self, operation: Sse, mut left: Operand, mut right: Operand) -> Reg {
        let commutes = matches!(operation, Sse::Add | Sse::Mul);
        if commutes {
            self.order(&mut left, &mut right);
        }
        let left = self.in_register(left, Class::Float);
        let right = self.arg(right, Class::Float);
        let (result, other) = self.accumulate(left, right, commutes);
        self.emit(Instruction::Sse(operation, result, other));
        result
    }

    fn in_place(&mut self, operand: Operand, instruction: impl FnOnce(Reg) -> Instruction) -> Reg {
        let result = self.result_from(operand, Class::Float);
        self.emit(instruction(result));
        result
    }

    fn mask(&mut self, operation: Mask, operand: Operand, bits: Word) -> Reg {
        self.unit.asm.transfer(Location::Reg(FACC), Location::Const(bits));
        self.in_place(operand, |value| Instruction::Mask(operation, value, FACC))
    }

    fn float_of_int(&mut self, operand: Operand) -> Reg {
        let operand = self.in_register(operand, Class::Integer);
        let result = self.result(Class::Float, &[]);
        // The conversion keeps half of the register, and would wait for whatever last wrote that.
        self.emit(Instruction::Mask(Mask::Xor, result, result));
        self.emit(Instruction::FloatOfInt(result, operand.into()));
        result
    }

    fn int_of_float(&mut self, operand: Operand) -> Reg {
        let operand = self.arg(operand, Class::Float);
        let result = self.result(Class::Integer, &[]);
        self.emit(Instruction::IntOfFloat(result, operand));
        // The processor gives the least integer for all that is out of range, and only that overflows here.
        self.emit(Instruction::Alu(Alu::Cmp, result.into(), 1.into()));
        self.exit_if(Cond::Overflow);
        result
    }

    /// The interpreter makes every NaN the same.
    fn reinterpret(&mut self, operand: Operand, class: Class) -> Reg {
        let operand = self.in_register(operand, Class::Float);
        self.emit(Instruction::CompareFloats(operand, operand.into()));
        self.exit_if(Cond::Unordered);
        let result = self.result(class, &[operand]);
        self.copy(result, operand);
        result
    }

    /// As [`Compiler::compare`]. A NaN sets the flags as if the left operand were the lesser, so only "above" is asked.
    pub(super) fn compare_floats(&mut self, prim: Prim, left: Operand, right: Operand) -> Cond {
        let (left, right) = if matches!(prim, Prim::Flt | Prim::Fle) { (right, left) } else { (left, right) };
        let left = self.in_register(left, Class::Float);
        let right = self.arg(right, Class::Float);
        if let Prim::Feq | Prim::Fne = prim {
            self.copy(FACC, left);
            self.emit(Instruction::EqualFloats(FACC, right));
            self.copy(RAX, FACC);
            self.emit(Instruction::TestBits(RAX, 1));
            return if prim == Prim::Feq { Cond::NotEqual } else { Cond::Equal };
        }
        self.emit(Instruction::CompareFloats(left, right));
        if matches!(prim, Prim::Flt | Prim::Fgt) { Cond::Above } else { Cond::NotBelow }
    }
}
