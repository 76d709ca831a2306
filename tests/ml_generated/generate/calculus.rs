//! Terms of the λ-calculus with `shift0` and `reset0`, and enough constants to print something.

use super::{Dialect, Generator};
use crate::syntax::{Expr, Form};
use crate::types::Type;

const PRIMITIVES: [&str; 10] =
    ["$ + $", "$ - $", "$ * $", "$ ^ $", "$ = $", "$ <> $", "$ < $", "$ >= $", "not $", "string_of_int $"];

impl Dialect {
    pub(super) fn has_primitive(self, template: &str) -> bool {
        self != Dialect::Calculus || PRIMITIVES.contains(&template)
    }
}

impl Generator {
    pub(super) fn term(&mut self, ty: &Type, size: usize) -> Option<Expr> {
        match self.rng.u32(..100) {
            0..8 => Some(self.introduce(ty, size)),
            8..24 => self.operation(ty, size),
            24..44 => self.use_variable(ty, size),
            44..54 => Some(self.with_definition(ty, size)),
            54..62 => Some(Form::Sequence.of([self.show_any(size / 2), self.expr(ty, size / 2)])),
            62..66 => Some(self.conditional(ty, size)),
            _ => self.control(ty, size),
        }
    }
}
