//! Guesses at the best register for each value. A wrong guess costs only a move.

use seck_spec::{Prim, Scalar};

use super::Class;
use super::target::{ARGUMENTS, RESULT, Reg};
use crate::frame::Slot;
use crate::translate::register_code::{Body, Callee, Op, Operand, Passed, TailCallee};

/// What the next reader of a value would like.
#[derive(Clone, Copy)]
pub struct Wish {
    pub class: Class,
    pub register: Option<Reg>,
    /// The slot that it ends in, if it is only moved.
    pub slot: Slot,
}

impl Wish {
    fn plain(slot: Slot) -> Wish {
        Wish { class: Class::Integer, register: None, slot }
    }
}

fn class_of(scalar: Scalar) -> Class {
    if scalar == Scalar::Float { Class::Float } else { Class::Integer }
}

pub fn operand_class(prim: Prim) -> Class {
    class_of(prim.signature().0[0])
}

/// The class in which `op` reads its operands. None if any will do.
pub fn reads_as(op: &Op) -> Option<Class> {
    match op {
        Op::Compute { prim, .. } => Some(operand_class(*prim)),
        Op::Branch { condition, .. } => Some(operand_class(condition.prim)),
        Op::Move { .. } | Op::Store { .. } | Op::SetElement { .. } | Op::SetGlobal { .. } => None,
        Op::Allocate { .. } | Op::Build { .. } | Op::Return(_) | Op::Call { .. } | Op::TailCall { .. } => None,
        _ => Some(Class::Integer),
    }
}

/// The class in which `op` makes its result. None if any will do.
pub fn writes_as(op: &Op) -> Option<Class> {
    if let Op::Compute { prim, .. } = op { Some(class_of(prim.signature().1)) } else { None }
}

/// Where the frame of the body that `op` enters begins, and what it is passed.
pub fn new_frame(op: &Op) -> Option<(Slot, &Passed)> {
    match op {
        // A delimiter takes one word.
        Op::Call { callee: Callee::Reset(_), frame, passed, .. } => Some((frame.plus(1), passed)),
        Op::TailCall { callee: TailCallee::Reset(_), passed } => Some((Slot::new(1), passed)),
        Op::Call { frame, passed, .. } => Some((*frame, passed)),
        Op::TailCall { passed, .. } => Some((Slot::new(0), passed)),
        _ => None,
    }
}

/// The register that `slot` is passed in, to the body whose frame begins at `frame`.
pub fn passed_in(slot: Slot, frame: Slot) -> Option<Reg> {
    ARGUMENTS.get(slot.index().checked_sub(frame.index() + 1)?).copied()
}

/// The wish for the result of each line. It goes backwards over the lines as they lie, and ignores jumps.
pub fn for_results(body: &Body) -> Vec<Option<Wish>> {
    let mut wishes: Vec<Wish> = (0..body.words).map(|index| Wish::plain(Slot::new(index))).collect();
    let mut results = vec![None; body.code.len()];
    for (line, result) in body.code.iter().zip(&mut results).rev() {
        let op = &line.op;
        *result = op.dst().map(|dst| std::mem::replace(&mut wishes[dst.index()], Wish::plain(dst)));
        if let Some(class) = reads_as(op) {
            op.each_read(|slot| wishes[slot.index()].class = class);
        }
        match (op, *result) {
            (Op::Move { src: Operand::Slot(src), .. }, Some(wish)) => wishes[src.index()] = wish,
            (Op::Return(Operand::Slot(slot)), _) => wishes[slot.index()].register = Some(RESULT),
            _ => {}
        }
        if let Some((frame, passed)) = new_frame(op) {
            if let Op::Call { callee: Callee::Closure { closure, passed_in: slot }, .. } = *op {
                wishes[closure.index()].register = passed_in(slot, frame);
            }
            passed.slots().for_each(|slot| wishes[slot.index()].register = passed_in(slot, frame));
        }
    }
    results
}
