//! Picks the step, and the form of its operands, for arithmetic and for branches.

use seck_spec::{Prim, Scalar};

use super::emit::{Emitter, offset};
use super::ir::{Condition, Label, Operand, Slot};
use super::select::{Form, halves, pick};
use crate::exec::scalar::*;
use crate::exec::sources::{Acc, B, C, SmallC, Wide};
use crate::exec::{Choice, choose};
use crate::memory::Word;

/// The operation that gives the same with its operands exchanged.
fn exchanged(prim: Prim) -> Option<Prim> {
    use Prim::*;
    Some(match prim {
        Add | Mul | BitAnd | BitOr | BitXor | Eq | Ne | Fadd | Fmul | Feq | Fne => prim,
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

/// The same computation in terms of fewer operations.
fn simplified(prim: Prim, left: Operand, right: Operand) -> (Prim, Operand, Operand) {
    match (prim, right) {
        (Prim::And, _) => (Prim::BitAnd, left, right),
        (Prim::Or, _) => (Prim::BitOr, left, right),
        (Prim::Xor, _) => (Prim::BitXor, left, right),
        (Prim::Not, _) => (Prim::BitXor, left, Operand::Const(1)),
        (Prim::BitNot, _) => (Prim::BitXor, left, Operand::Const(Word::MAX)),
        (Prim::Neg, _) => (Prim::Sub, Operand::Const(0), left),
        (Prim::Sub, Operand::Const(value)) => (Prim::Add, left, Operand::Const(value.wrapping_neg())),
        _ => (prim, left, right),
    }
}

fn every_form<O: Operation>(forms: (Form, Form)) -> Choice {
    match forms {
        (Form::Const, _) => choose::<Compute<O, Wide, B>>(),
        (Form::Acc, Form::Const) => choose::<Compute<O, Acc, Wide>>(),
        (Form::Slot, Form::Const) => choose::<Compute<O, B, Wide>>(),
        (Form::Acc, _) => choose::<Compute<O, Acc, C>>(),
        (Form::Slot, Form::Acc) => choose::<Compute<O, B, Acc>>(),
        (Form::Slot, Form::Slot) => choose::<Compute<O, B, C>>(),
    }
}

fn binary(prim: Prim, forms: (Form, Form)) -> Choice {
    pick!(prim, O = [
        Prim::Add => Add, Prim::Sub => Sub, Prim::Mul => Mul, Prim::Div => Div, Prim::Rem => Rem,
        Prim::BitAnd => And, Prim::BitOr => Or, Prim::BitXor => Xor, Prim::Shl => Shl, Prim::Shr => Shr, Prim::Ushr => Ushr,
        Prim::Eq => Eq, Prim::Ne => Ne, Prim::Lt => Lt, Prim::Le => Le, Prim::Gt => Gt, Prim::Ge => Ge, Prim::Ltu => Ltu,
        Prim::Feq => Feq, Prim::Fne => Fne, Prim::Flt => Flt, Prim::Fle => Fle, Prim::Fgt => Fgt, Prim::Fge => Fge,
        Prim::Fadd => Fadd, Prim::Fsub => Fsub, Prim::Fmul => Fmul, Prim::Fdiv => Fdiv,
        Prim::Frem => Frem, Prim::Fpow => Fpow, _ => Fatan2,
    ] in every_form::<O>(forms))
}

fn unary(prim: Prim, form: Form) -> Choice {
    pick!(prim, O = [
        Prim::Fneg => Fneg, Prim::Fabs => Fabs, Prim::Fsqrt => Fsqrt,
        Prim::Ffloor => Ffloor, Prim::Fceil => Fceil, Prim::Ftrunc => Ftrunc, Prim::Fround => Fround,
        Prim::Fsin => Fsin, Prim::Fcos => Fcos, Prim::Ftan => Ftan, Prim::Fasin => Fasin, Prim::Facos => Facos,
        Prim::Fatan => Fatan, Prim::Fsinh => Fsinh, Prim::Fcosh => Fcosh, Prim::Ftanh => Ftanh,
        Prim::Fexp => Fexp, Prim::Flog => Flog, Prim::Flog10 => Flog10,
        Prim::FloatOfInt => FloatOfInt, Prim::FloatOfBits => FloatOfBits, Prim::IntOfFloat => IntOfFloat, _ => BitsOfFloat,
    ] in pick!(form, S = [Form::Acc => Acc, _ => B] in choose::<Unary<O, S>>()))
}

/// The integer comparison that holds when `prim` does not. `ltu` has none among the instructions.
fn opposite(prim: Prim) -> Option<Prim> {
    use Prim::*;
    [(Eq, Ne), (Ne, Eq), (Lt, Ge), (Ge, Lt), (Gt, Le), (Le, Gt)]
        .into_iter()
        .find(|pair| pair.0 == prim)
        .map(|pair| pair.1)
}

impl Emitter<'_> {
    /// Puts a constant on the right and an accumulator on the left, where the operation allows.
    fn ordered(&self, prim: Prim, left: Operand, right: Operand, is_float: bool) -> (Prim, Operand, Operand) {
        match (exchanged(prim), self.form(left, is_float).0, self.form(right, is_float).0) {
            (Some(other), Form::Const, _) | (Some(other), Form::Slot, Form::Acc) => (other, right, left),
            _ => (prim, left, right),
        }
    }

    pub fn compute(&mut self, prim: Prim, dst: Slot, left: Operand, right: Operand) {
        let (prim, left, right) = simplified(prim, left, right);
        let (inputs, output) = prim.signature();
        let is_float = inputs[0] == Scalar::Float;
        let (prim, mut left, right) = self.ordered(prim, left, right, is_float);
        if matches!(right, Operand::Const(_)) {
            left = self.in_slot(left, 0);
        }
        let ((left_form, left), (right_form, right)) = (self.form(left, is_float), self.form(right, is_float));
        let (slot, other) = if left_form == Form::Const { (right, left) } else { (left, right) };
        let [c, d] = halves(other);
        if matches!(prim, Prim::Div | Prim::Rem) && right_form == Form::Const && d == 0 && c > 1 {
            let (multiplier, shift) = reciprocal(c);
            let choice = pick!(left_form, S = [Form::Acc => Acc, _ => B] in
                if prim == Prim::Div { choose::<DivConstant<S>>() } else { choose::<RemConstant<S>>() });
            self.give(choice, dst, [slot as u32, c, shift]);
            let [low, high] = halves(multiplier as Word);
            return self.data([offset(dst), 0, low, high]);
        }
        let choice = if inputs.len() == 1 { unary(prim, left_form) } else { binary(prim, (left_form, right_form)) };
        self.step(choice, [offset(dst), slot as u32, c, d]);
        self.wrote(dst, output == Scalar::Float);
    }

    pub fn branch(&mut self, condition: Condition, left: Operand, right: Operand, to: Label, fuel: u32) {
        let is_float = condition.is_float();
        let (prim, holds) = match opposite(condition.prim) {
            Some(opposite) if !condition.holds => (opposite, true),
            _ => (condition.prim, condition.holds),
        };
        let (prim, left, right) = self.ordered(prim, left, right, is_float);
        let left = self.in_slot(left, 0);
        if is_float {
            let ((left_form, left), (right_form, right)) = (self.form(left, true), self.form(right, true));
            let choice = pick!(prim, O = [Prim::Feq => Feq, Prim::Fne => Fne, Prim::Flt => Flt, Prim::Fle => Fle, Prim::Fgt => Fgt, _ => Fge] in
                pick!(holds, T = [true => O, false => Not<O>] in
                pick!(left_form, L = [Form::Acc => Acc, _ => B] in
                pick!(right_form, R = [Form::Const => Wide, _ => C] in choose::<Branch<T, L, R>>()))));
            self.step(choice, [0, left as u32, right as u32, halves(right)[1]]);
        } else {
            self.integer_branch((prim, holds), left, right, fuel > 0 || self.is_behind(to), fuel);
        }
        self.link(to, self.known);
    }

    /// Only `ltu` can have `holds` false. The common comparisons are brought to few forms, so that more of them pair.
    fn integer_branch(&mut self, (prim, holds): (Prim, bool), left: Operand, right: Operand, is_paid: bool, fuel: u32) {
        let (prim, left, right) = match (prim, self.form(left, false).0, right) {
            (Prim::Le, _, Operand::Const(bound)) if bound as i64 != i64::MAX => {
                (Prim::Lt, left, Operand::Const(bound.wrapping_add(1)))
            }
            (Prim::Ge, _, Operand::Const(bound)) if bound as i64 != i64::MIN => {
                (Prim::Gt, left, Operand::Const(bound.wrapping_sub(1)))
            }
            (Prim::Gt, Form::Slot, Operand::Slot(_)) => (Prim::Lt, right, left),
            (Prim::Ge, Form::Slot, Operand::Slot(_)) => (Prim::Le, right, left),
            _ => (prim, left, right),
        };
        let right = self.narrow(right, 1);
        let ((left_form, left), (right_form, right)) = (self.form(left, false), self.form(right, false));
        let choice = pick!((prim, holds), O = [
                (Prim::Eq, _) => Eq, (Prim::Ne, _) => Ne, (Prim::Lt, _) => Lt, (Prim::Le, _) => Le,
                (Prim::Gt, _) => Gt, (Prim::Ge, _) => Ge, (_, true) => Ltu, (_, false) => Geu,
            ] in pick!(left_form, L = [Form::Acc => Acc, _ => B] in
            pick!(right_form, R = [Form::Const => SmallC, _ => C] in
            if is_paid { choose::<Repeat<O, L, R>>() } else { choose::<Branch<O, L, R>>() })));
        self.step(choice, [0, left as u32, right as u32, fuel]);
    }
}
