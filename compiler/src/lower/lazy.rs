//! The primitives of `library/lazy.ml`.

use super::Lowering;
use crate::ir::{Arm, Expr, Kind, Op, Ty};
use crate::typing::tree::Item;

/// Variants of `Lazy.state`.
const FORCED: u32 = 2;
const RAISED: u32 = 3;

impl Lowering<'_> {
    /// Evaluates `body` to a `Lazy.state`: its value, or a function that raises its exception again. The arms for
    /// exceptions that cannot arrive are removed by `optimise::lazies`.
    pub(super) fn outcome(&mut self, body: Expr, state: Ty) -> Expr {
        let result = body.ty;
        let span = body.span;
        let forced = Expr::op(Op::Make(FORCED), vec![body], state);
        // Inference has not seen a `try` here, so no capture may cross one.
        if forced.may_capture(&self.tables.types) {
            return forced;
        }
        let again = self.tables.types.fields(state, RAISED)[0];
        let mut arms = vec![];
        for tag in 0..self.tables.exceptions.len() as u32 {
            let fields = self.tables.temporaries(self.tables.types.fields(self.exn, tag));
            let raise = self.raise_again(tag, &fields, result).at(span);
            let raiser = Expr::lambda(vec![self.tables.var("", Ty::UNIT)], raise, again).at(span);
            arms.push(Arm { tag, fields, body: Expr::op(Op::Make(RAISED), vec![raiser], state) });
        }
        Expr::new(Kind::Try(Box::new(forced), arms, None), state)
    }

    /// Whether a computation of the function type `compute`, once begun, can only end or end the program. A capture
    /// can abandon it, and so can a host that goes on calling exports after a call has run out of fuel. A program can
    /// name the primitive at any type, and what is not a function never runs.
    pub(super) fn runs_once(&self, compute: Ty) -> bool {
        let types = &self.tables.types;
        types.arrows(compute).next().is_some_and(|(_, answer)| !types.captures(answer))
            && !self.typed.items.iter().chain(&self.typed.groups[0]).any(|item| matches!(item, Item::Export(..)))
    }
}
