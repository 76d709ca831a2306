//! Part of the pass `jumps`: a function that begins by testing for a base case makes that test before it calls itself.
//! Half the calls of a recursion over a tree are for leaves, and those are then not made.
//!
//! ```text
//!     unless eq s1, 1 goto L2                   unless eq s1, 1 goto L2
//!     return 0                                  return 0
//! L2: s6 = load s1[0]            becomes    L2: s6 = load s1[0]
//!     s5 = call f2(s6), frame s5                s5 = 0
//!                                               if eq s6, 1 goto L3, paying 17
//!                                               s5 = call f2(s6), frame s5
//!                                           L3:
//! ```
//!
//! The branch pays what the call would have, at the same instruction, so fuel runs out at the same place.

use seck_spec::Prim;

use super::register_code::{Body, Callee, Line, Op, Operand, Passed};
use super::terms::{BodyId, Condition};
use crate::frame::Slot;

/// A test of the arguments, and what is returned at once if it holds.
struct BaseCase {
    condition: Condition,
    left: Operand,
    right: Operand,
    /// A move or a sum, which is harmless to compute even if the test fails.
    result: Op,
}

/// The operations from `start` on, without the labels.
fn operations(code: &[Line], start: usize) -> impl Iterator<Item = &Op> {
    code[start..].iter().map(|line| &line.op).filter(|op| !matches!(op, Op::Label(_)))
}

/// The operation that gives the result, if the code at `start` does nothing else.
fn immediate_result(code: &[Line], start: usize) -> Option<Op> {
    let mut ops = operations(code, start);
    match (ops.next()?, ops.next()) {
        (&Op::Return(src), _) => Some(Op::Move { dst: Slot::new(0), src }),
        (sum @ &Op::Compute { prim: Prim::Add | Prim::Sub, dst, .. }, Some(&Op::Return(value))) => {
            (value == Operand::Slot(dst)).then(|| sum.clone())
        }
        _ => None,
    }
}

impl BaseCase {
    fn of(code: &[Line]) -> Option<BaseCase> {
        let first = code.iter().position(|line| !matches!(line.op, Op::Label(_)))?;
        let Op::Branch { condition, left, right, to, fuel: 0 } = code[first].op else { return None };
        let taken = || code.iter().position(|line| matches!(line.op, Op::Label(label) if label == to));
        let (condition, result) = match immediate_result(code, first + 1) {
            Some(result) => (condition.opposite(), result),
            None => (condition, immediate_result(code, taken()?)?),
        };
        (!condition.is_float()).then_some(BaseCase { condition, left, right, result })
    }

    /// The two operations to put before a call, which jump to `to` in its place. The call must pass all that they read.
    fn before_call(&self, dst: Slot, frame: Slot, passed: &Passed, to: u32, fuel: u32) -> Option<[Op; 2]> {
        let in_caller = |operand: Operand| operand.map(|slot| slot.within(frame));
        let result = match self.result {
            Op::Move { src, .. } => Op::Move { dst, src: in_caller(src) },
            Op::Compute { prim, left, right, .. } => {
                Op::Compute { prim, dst, left: in_caller(left), right: in_caller(right) }
            }
            _ => unreachable!("a result is a move or a sum"),
        };
        let test = Op::Branch {
            condition: self.condition,
            left: in_caller(self.left),
            right: in_caller(self.right),
            to,
            fuel,
        };
        let mut is_passed = true;
        [&result, &test]
            .iter()
            .for_each(|op| op.each_read(|read| is_passed &= passed.slots().any(|slot| slot == read)));
        is_passed.then_some([result, test])
    }
}

/// `cost` is the fuel for entering the body.
pub fn test_before_calling(body: &mut Body, id: BodyId, cost: u32) {
    // The result is written before the test, so it must not replace what is passed or what a handler may read.
    let is_recursive = |op: &Op| {
        matches!(*op, Op::Call { callee: Callee::Direct(callee), dst, frame, within, .. }
            if callee as usize == id && (dst == frame || dst < frame && within.is_none()))
    };
    let Some(base_case) = BaseCase::of(&body.code).filter(|_| body.code.iter().any(|line| is_recursive(&line.op)))
    else {
        return;
    };
    for line in std::mem::take(&mut body.code) {
        let pc = line.pc;
        let shortcut = match line.op {
            Op::Call { dst, frame, ref passed, .. } if is_recursive(&line.op) => {
                base_case.before_call(dst, frame, passed, body.labels, cost)
            }
            _ => None,
        };
        let after = shortcut.is_some().then_some(Line { op: Op::Label(body.labels), pc });
        body.labels += u32::from(after.is_some());
        body.code.extend(shortcut.into_iter().flatten().map(|op| Line { op, pc }).chain([line]).chain(after));
    }
}
