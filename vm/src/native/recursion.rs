//! Shortens a call that comes straight after a test for a base case, as the pass `jumps` leaves them.
//!
//! ```text
//!     unless eq s1, 1 goto L2
//!     return 0
//! L2: …
//!     if eq s6, 1 goto L3, paying 17
//!     s5 = call f2(s6), frame s5
//! ```
//!
//! Both ways cost the same, so the fuel is taken once, before the test. And the call goes straight to `L2`.

use super::bindings::Bindings;
use super::compiler::Compiler;
use super::target::Mark;
use crate::frame::Slot;
use crate::translate::register_code::{Body, Callee, Op, Operand};
use crate::translate::terms::Condition;

/// A line that has been compiled, and the state in which its code can be reached.
pub struct Point {
    line: usize,
    mark: Mark,
    bindings: Bindings,
}

/// The branch that a body begins with.
pub struct OpeningTest {
    condition: Condition,
    operands: [Operand; 2],
    /// The line that comes next if it is not taken, and if it is.
    successors: [usize; 2],
    points: Vec<Point>,
}

impl OpeningTest {
    pub fn of(body: &Body) -> Option<OpeningTest> {
        let first = body.code.iter().position(|line| !matches!(line.op, Op::Label(_)))?;
        let Op::Branch { condition, left, right, to, fuel: 0 } = body.code[first].op else { return None };
        let taken = body.code.iter().position(|line| matches!(line.op, Op::Label(label) if label == to))?;
        let test = OpeningTest { condition, operands: [left, right], successors: [first + 1, taken], points: vec![] };
        (!condition.is_float() && taken > first).then_some(test)
    }

    /// Where a call with its frame at `frame` goes on, if it follows `branch` and that has settled the test.
    fn point_after(&self, branch: &Op, frame: Slot) -> Option<&Point> {
        let Op::Branch { condition, left, right, .. } = *branch else { return None };
        let is_same = [left, right] == self.operands.map(|operand| operand.map(|slot| slot.within(frame)));
        let outcome = [self.condition, self.condition.opposite()].iter().position(|&known| known == condition)?;
        self.points.iter().find(|point| is_same && point.line == self.successors[outcome])
    }
}

impl Compiler<'_, '_> {
    /// Lets later calls come to this line, if it follows the opening test.
    pub(super) fn note_point(&mut self) {
        if let Some(test) = self.opening_test.as_mut().filter(|test| test.successors.contains(&self.line)) {
            let mut bindings = self.bindings.clone();
            bindings.keep(self.source.live(self.line));
            test.points.push(Point { line: self.line, mark: self.unit.asm.here(), bindings });
        }
    }

    /// Whether `line` is a branch that pays what the call after it would.
    pub(super) fn pays_for_call(&self, line: usize) -> bool {
        let [branch, call, ..] = &self.source.body.code[line..] else { return false };
        let (&Op::Branch { fuel, .. }, &Op::Call { callee: Callee::Direct(callee), .. }) = (&branch.op, &call.op)
        else {
            return false;
        };
        // A check for an interruption between the two would leave without giving the fuel back.
        fuel == self.unit.bodies[callee as usize].cost && !self.source.starts[line + 1].follows_check
    }

    /// Ends this line, which is a call of `body` whose frame is ready.
    pub(super) fn jump_to_body(&mut self, body: u32) {
        let point = match (self.op(), &self.opening_test) {
            (&Op::Call { callee: Callee::Direct(_), frame, .. }, Some(test)) if body as usize == self.source.id => {
                test.point_after(&self.source.body.code[self.line - 1].op, frame)
            }
            _ => None,
        };
        let asm = &mut self.unit.asm;
        match point {
            Some(point) => {
                Bindings::of_arguments().transition(&point.bindings, self.source.live(point.line)).emit(asm);
                asm.jump(point.mark);
            }
            None => asm.jump(self.unit.bodies[body as usize].start),
        }
    }
}
