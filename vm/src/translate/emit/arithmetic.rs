//! The steps for arithmetic and for branches.

use seck_spec::{Prim, Scalar};

use super::Emitter;
use super::forms::{Any, Held, Value, each_form, small};
use crate::exec::operands::{Acc, InSlot, Source, Target, Wide};
use crate::exec::scalar::*;
use crate::frame::Slot;
use crate::memory::Word;
use crate::translate::register_code::Operand;
use crate::translate::terms::{Condition, Label};

/// The operation that gives the same with its operands exchanged.
fn exchanged(prim: Prim) -> Option<Prim> {
    use Prim::*;
    Some(match prim {
        Add | Mul | BitAnd | BitOr | BitXor | And | Or | Xor | Eq | Ne | Fadd | Fmul | Feq | Fne => prim,
        Lt => Gt,
        Le => Ge,
        Gt => Lt,
        Ge => Le,
        Flt => Fgt,
        Fle => Fge,
        Fgt => Flt,
        Fge => Fle,
        _ => return None,
    })
}

/// The integer comparison that holds when `prim` does not. `ltu` has none among the instructions.
fn opposite(prim: Prim) -> Option<Prim> {
    use Prim::*;
    Some(match prim {
        Eq => Ne,
        Ne => Eq,
        Lt => Ge,
        Ge => Lt,
        Gt => Le,
        Le => Gt,
        _ => return None,
    })
}

/// A primitive and its operands.
#[derive(Clone, Copy)]
struct Term {
    prim: Prim,
    left: Value,
    right: Value,
}

impl Term {
    /// The same computation as one of fewer primitives, all of which have steps.
    fn simplified(self) -> Term {
        let Term { prim, left, right } = self;
        match (prim, right) {
            (Prim::Not, _) => Term { prim: Prim::BitXor, left, right: Value::Const(1) },
            (Prim::BitNot, _) => Term { prim: Prim::BitXor, left, right: Value::Const(Word::MAX) },
            (Prim::Neg, _) => Term { prim: Prim::Sub, left: Value::Const(0), right: left },
            (Prim::Sub, Value::Const(word)) => Term { prim: Prim::Add, left, right: Value::Const(word.wrapping_neg()) },
            _ => self,
        }
    }

    fn is_float(self) -> bool {
        self.prim.signature().0[0] == Scalar::Float
    }
}

/// The forms that two operands can have together.
#[derive(Clone, Copy)]
enum Pair {
    ConstSlot(Wide, InSlot),
    AccConst(Wide),
    SlotConst(InSlot, Wide),
    AccSlot(InSlot),
    SlotAcc(InSlot),
    SlotSlot(InSlot, InSlot),
}

impl Emitter<'_> {
    /// Puts a constant on the right and an accumulator on the left, where the operation allows.
    fn ordered(&self, term: Term) -> Term {
        match (exchanged(term.prim), self.any(term.left, term.is_float()), self.any(term.right, term.is_float())) {
            (Some(prim), Any::Const(_), _) | (Some(prim), Any::Slot(_), Any::Acc(_)) => {
                Term { prim, left: term.right, right: term.left }
            }
            _ => term,
        }
    }

    fn pair(&mut self, term: Term) -> Pair {
        let is_float = term.is_float();
        match (term.left, term.right) {
            (left, Value::Const(right)) => {
                let left = self.in_slot(left, 0);
                match self.held(left, is_float) {
                    Held::Acc(_) => Pair::AccConst(Wide(right)),
                    Held::Slot(left) => Pair::SlotConst(left, Wide(right)),
                }
            }
            (Value::Const(left), Value::Slot(right)) => Pair::ConstSlot(Wide(left), right.into()),
            (Value::Slot(left), Value::Slot(right)) => match (self.held(left, is_float), self.held(right, is_float)) {
                (Held::Acc(_), _) => Pair::AccSlot(right.into()),
                (Held::Slot(left), Held::Acc(_)) => Pair::SlotAcc(left),
                (Held::Slot(left), Held::Slot(right)) => Pair::SlotSlot(left, right),
            },
        }
    }

    fn binary(&mut self, operation: impl Operation, dst: InSlot, term: Term) {
        match self.pair(term) {
            Pair::ConstSlot(left, right) => self.step(Compute { dst, left, right, operation }),
            Pair::AccConst(right) => self.step(Compute { dst, left: Acc, right, operation }),
            Pair::SlotConst(left, right) => self.step(Compute { dst, left, right, operation }),
            Pair::AccSlot(right) => self.step(Compute { dst, left: Acc, right, operation }),
            Pair::SlotAcc(left) => self.step(Compute { dst, left, right: Acc, operation }),
            Pair::SlotSlot(left, right) => self.step(Compute { dst, left, right, operation }),
        }
    }

    fn unary(&mut self, operation: impl Operation, dst: InSlot, term: Term) {
        let left = self.in_slot(term.left, 0);
        let left = self.held(left, term.is_float());
        each_form!(left: Held::{Slot, Acc} => self.step(Unary { dst, left, right: Acc, operation }));
    }

    fn divide(&mut self, operation: impl Operation, dst: InSlot, term: Term) {
        let divisor = if let Value::Const(word) = term.right { u32::try_from(word).ok() } else { None };
        let Some(divisor @ 2..) = divisor else { return self.binary(operation, dst, term) };
        let dividend = self.in_slot(term.left, 0);
        let dividend = self.held(dividend, false);
        each_form!(dividend: Held::{Slot, Acc} => if term.prim == Prim::Div {
            self.step(DivConstant { dst, dividend })
        } else {
            self.step(RemConstant { dst, dividend, divisor })
        });
        self.data(Reciprocal::of(divisor));
    }

    pub(super) fn compute(&mut self, prim: Prim, result: Slot, left: Operand, right: Operand) {
        let term = Term { prim, left: self.resolve(left), right: self.resolve(right) };
        let term = self.ordered(term.simplified());
        let dst = result.into();
        match term.prim {
            Prim::Add => self.binary(Add, dst, term),
            Prim::Sub => self.binary(Sub, dst, term),
            Prim::Mul => self.binary(Mul, dst, term),
            Prim::Div => self.divide(Div, dst, term),
            Prim::Rem => self.divide(Rem, dst, term),
            Prim::BitAnd | Prim::And => self.binary(And, dst, term),
            Prim::BitOr | Prim::Or => self.binary(Or, dst, term),
            Prim::BitXor | Prim::Xor => self.binary(Xor, dst, term),
            Prim::Shl => self.binary(Shl, dst, term),
            Prim::Shr => self.binary(Shr, dst, term),
            Prim::Ushr => self.binary(Ushr, dst, term),
            Prim::Eq => self.binary(Eq, dst, term),
            Prim::Ne => self.binary(Ne, dst, term),
            Prim::Lt => self.binary(Lt, dst, term),
            Prim::Le => self.binary(Le, dst, term),
            Prim::Gt => self.binary(Gt, dst, term),
            Prim::Ge => self.binary(Ge, dst, term),
            Prim::Ltu => self.binary(Ltu, dst, term),
            Prim::Feq => self.binary(Feq, dst, term),
            Prim::Fne => self.binary(Fne, dst, term),
            Prim::Flt => self.binary(Flt, dst, term),
            Prim::Fle => self.binary(Fle, dst, term),
            Prim::Fgt => self.binary(Fgt, dst, term),
            Prim::Fge => self.binary(Fge, dst, term),
            Prim::Fadd => self.binary(Fadd, dst, term),
            Prim::Fsub => self.binary(Fsub, dst, term),
            Prim::Fmul => self.binary(Fmul, dst, term),
            Prim::Fdiv => self.binary(Fdiv, dst, term),
            Prim::Frem => self.binary(Frem, dst, term),
            Prim::Fpow => self.binary(Fpow, dst, term),
            Prim::Fatan2 => self.binary(Fatan2, dst, term),
            Prim::Fneg => self.unary(Fneg, dst, term),
            Prim::Fabs => self.unary(Fabs, dst, term),
            Prim::Fsqrt => self.unary(Fsqrt, dst, term),
            Prim::Ffloor => self.unary(Ffloor, dst, term),
            Prim::Fceil => self.unary(Fceil, dst, term),
            Prim::Ftrunc => self.unary(Ftrunc, dst, term),
            Prim::Fround => self.unary(Fround, dst, term),
            Prim::Fsin => self.unary(Fsin, dst, term),
            Prim::Fcos => self.unary(Fcos, dst, term),
            Prim::Ftan => self.unary(Ftan, dst, term),
            Prim::Fasin => self.unary(Fasin, dst, term),
            Prim::Facos => self.unary(Facos, dst, term),
            Prim::Fatan => self.unary(Fatan, dst, term),
            Prim::Fsinh => self.unary(Fsinh, dst, term),
            Prim::Fcosh => self.unary(Fcosh, dst, term),
            Prim::Ftanh => self.unary(Ftanh, dst, term),
            Prim::Fexp => self.unary(Fexp, dst, term),
            Prim::Flog => self.unary(Flog, dst, term),
            Prim::Flog10 => self.unary(Flog10, dst, term),
            Prim::FloatOfInt => self.unary(FloatOfInt, dst, term),
            Prim::FloatOfBits => self.unary(FloatOfBits, dst, term),
            Prim::IntOfFloat => self.unary(IntOfFloat, dst, term),
            Prim::BitsOfFloat => self.unary(BitsOfFloat, dst, term),
            Prim::Not | Prim::BitNot | Prim::Neg => unreachable!("these have been simplified"),
            Prim::IntOfBool => unreachable!("this is lowered to nothing"),
        }
        self.wrote(result, prim.signature().1 == Scalar::Float);
    }

    pub(super) fn branch(&mut self, condition: Condition, left: Operand, right: Operand, to: Label, fuel: u32) {
        let Condition { prim, holds } = match opposite(condition.prim) {
            Some(prim) if !condition.holds => Condition { prim, holds: true },
            _ => condition,
        };
        let term = Term { prim, left: self.resolve(left), right: self.resolve(right) };
        let Term { prim, left, right } = self.ordered(term);
        let left = self.in_slot(left, 0);
        // A jump backwards must check the native stack, which only the paid one does.
        let cost = (fuel > 0 || self.is_behind(to)).then_some(fuel);
        if condition.is_float() {
            assert!(cost.is_none(), "no loop is made to end in a comparison of floats");
            self.float_branch(Condition { prim, holds }, left, right);
        } else {
            self.integer_branch(Condition { prim, holds }, left, right, cost);
        }
        self.link_label(to, self.known);
    }

    fn float_branch(&mut self, Condition { prim, holds }: Condition, left: Slot, right: Value) {
        let left = self.held(left, true);
        match prim {
            Prim::Feq => self.float_branch_if(Feq, holds, left, right),
            Prim::Fne => self.float_branch_if(Fne, holds, left, right),
            Prim::Flt => self.float_branch_if(Flt, holds, left, right),
            Prim::Fle => self.float_branch_if(Fle, holds, left, right),
            Prim::Fgt => self.float_branch_if(Fgt, holds, left, right),
            Prim::Fge => self.float_branch_if(Fge, holds, left, right),
            _ => unreachable!("`{}` is not a comparison of floats", prim.mnemonic()),
        }
    }

    fn float_branch_if(&mut self, comparison: impl Operation<Out = i64>, holds: bool, left: Held, right: Value) {
        let to = Target::UNLINKED;
        each_form!(left: Held::{Slot, Acc} => match (holds, right) {
            (true, Value::Const(right)) => self.step(Branch { to, left, right: Wide(right), comparison }),
            (true, Value::Slot(right)) => self.step(Branch { to, left, right: InSlot::from(right), comparison }),
            (false, Value::Const(right)) => self.step(Branch { to, left, right: Wide(right), comparison: Not(comparison) }),
            (false, Value::Slot(right)) => {
                self.step(Branch { to, left, right: InSlot::from(right), comparison: Not(comparison) })
            }
        });
    }

    /// The common comparisons are brought to few forms, so that more of them pair.
    fn integer_branch(&mut self, Condition { prim, holds }: Condition, left: Slot, right: Value, cost: Option<u32>) {
        let can_exchange = !self.is_in_accumulator(left, false);
        let (prim, left, right) = match (prim, right) {
            (Prim::Le, Value::Const(bound)) if bound as i64 != i64::MAX => {
                (Prim::Lt, left, Value::Const(bound.wrapping_add(1)))
            }
            (Prim::Ge, Value::Const(bound)) if bound as i64 != i64::MIN => {
                (Prim::Gt, left, Value::Const(bound.wrapping_sub(1)))
            }
            (Prim::Gt, Value::Slot(right)) if can_exchange => (Prim::Lt, right, Value::Slot(left)),
            (Prim::Ge, Value::Slot(right)) if can_exchange => (Prim::Le, right, Value::Slot(left)),
            _ => (prim, left, right),
        };
        let right = self.narrowed(right, 1);
        let left = self.held(left, false);
        match (prim, holds) {
            (Prim::Eq, true) => self.integer_branch_if(Eq, left, right, cost),
            (Prim::Ne, true) => self.integer_branch_if(Ne, left, right, cost),
            (Prim::Lt, true) => self.integer_branch_if(Lt, left, right, cost),
            (Prim::Le, true) => self.integer_branch_if(Le, left, right, cost),
            (Prim::Gt, true) => self.integer_branch_if(Gt, left, right, cost),
            (Prim::Ge, true) => self.integer_branch_if(Ge, left, right, cost),
            (Prim::Ltu, true) => self.integer_branch_if(Ltu, left, right, cost),
            (Prim::Ltu, false) => self.integer_branch_if(Geu, left, right, cost),
            _ => unreachable!("`{}` is not a comparison of integers, or has an opposite", prim.mnemonic()),
        }
    }

    fn integer_branch_if(
        &mut self,
        comparison: impl Operation<Out = i64>,
        left: Held,
        right: Value,
        cost: Option<u32>,
    ) {
        each_form!(left: Held::{Slot, Acc} => match right {
            Value::Const(right) => self.branch_or_repeat(comparison, left, small(right), cost),
            Value::Slot(right) => self.branch_or_repeat(comparison, left, InSlot::from(right), cost),
        });
    }

    fn branch_or_repeat(
        &mut self,
        comparison: impl Operation<Out = i64>,
        left: impl Source,
        right: impl Source,
        cost: Option<u32>,
    ) {
        let to = Target::UNLINKED;
        match cost {
            Some(cost) => self.step(Repeat { to, cost, left, right, comparison }),
            None => self.step(Branch { to, left, right, comparison }),
        }
    }
}
