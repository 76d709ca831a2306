//! Finds the bodies that cannot raise an exception before their first call, so that this call may change the answer type
//! under a `try`.
//!
//! ```text
//! try 100 / shift0 (fun k -> [ k 0; k 5 ]) with _ -> 1            the handler can answer only for k
//! try f () / shift0 (fun k -> [ k 0; k 5 ]) with _ -> 1           it could also answer in place of the list
//! ```

use super::tree::{Expr, ExprKind, Item, Pattern};
use super::typer::Typer;
use super::types::Head;
use crate::meter;
use crate::syntax::ast::Literal;

/// The first thing that code does, other than to build values.
#[derive(Clone, Copy, PartialEq)]
pub enum Opening {
    Nothing,
    /// A capture, a `try`, or a call that may capture. Its own constraints say whether it may raise first.
    Control,
    MayRaise,
}

impl Opening {
    fn then(self, next: impl FnOnce() -> Opening) -> Opening {
        if self == Opening::Nothing { next() } else { self }
    }

    fn of_pattern(pattern: &Pattern) -> Opening {
        let is_plain = |part: &Pattern| {
            matches!(part, Pattern::Any | Pattern::Bind(..) | Pattern::Tuple(_) | Pattern::Literal(Literal::Unit))
        };
        if pattern.contains(&|part| !is_plain(part)) { Opening::MayRaise } else { Opening::Nothing }
    }

    fn of_all<T>(parts: impl IntoIterator<Item = T>, opening: impl FnMut(T) -> Opening) -> Opening {
        parts.into_iter().map(opening).find(|&it| it != Opening::Nothing).unwrap_or(Opening::Nothing)
    }
}

impl Typer<'_> {
    /// Of a function when it has been given all its arguments.
    pub(super) fn opening(&self, params: &[Pattern], body: &Expr) -> Opening {
        if !self.mode.captures_handlers {
            return Opening::MayRaise;
        }
        Opening::of_all(params, Opening::of_pattern).then(|| self.opening_of(body))
    }

    /// Remembers the named functions that do nothing until they have all their arguments.
    pub(super) fn note_arities(&mut self, bindings: &[(Pattern, Expr)]) {
        for (name, value) in bindings.iter().filter(|_| self.mode.captures_handlers) {
            if let (Some(var), ExprKind::Fun(params, _)) = (name.as_variable(), &value.kind)
                && Opening::of_all(params, Opening::of_pattern) == Opening::Nothing
            {
                self.arities.insert(var, params.len());
            }
        }
    }

    fn opening_of(&self, expr: &Expr) -> Opening {
        meter::charge(4);
        let of_parts = || Opening::of_all(expr.parts(), |part| self.opening_of(part));
        match &expr.kind {
            ExprKind::Literal(_) | ExprKind::Var(..) | ExprKind::External(..) | ExprKind::Fun(..) => Opening::Nothing,
            ExprKind::Tuple(_) | ExprKind::List(_) | ExprKind::Construct(..) | ExprKind::Tag(..) => of_parts(),
            ExprKind::Weaken(_) | ExprKind::Noted(..) => of_parts(),
            ExprKind::Shift(..) | ExprKind::Try(..) => Opening::Control,
            ExprKind::Match(_, _, handlers) if !handlers.is_empty() => Opening::Control,
            ExprKind::Match(subject, ..) => self.opening_of(subject).then(|| Opening::MayRaise),
            ExprKind::If(parts) => self.opening_of(&parts[0]).then(|| Opening::MayRaise),
            ExprKind::Apply(function, args) => of_parts().then(|| self.opening_of_call(function, args.len())),
            ExprKind::Block(items, _) => Opening::of_all(items, |item| self.opening_of_item(item)).then(of_parts),
            _ => Opening::MayRaise,
        }
    }

    fn opening_of_item(&self, item: &Item) -> Opening {
        let of_binding = |pattern, value| self.opening_of(value).then(|| Opening::of_pattern(pattern));
        match item {
            Item::Let(pattern, value) => of_binding(pattern, value),
            Item::Define(defined) => Opening::of_all(&defined.bindings, |(pattern, value)| of_binding(pattern, value)),
            Item::Export(..) | Item::Group(_) => Opening::MayRaise,
        }
    }

    fn opening_of_call(&self, function: &Expr, count: usize) -> Opening {
        let arity = match &function.without_notes().kind {
            ExprKind::Var(var, _) => self.arities.get(var).copied().unwrap_or(1),
            _ => 1,
        };
        if count < arity {
            return Opening::MayRaise;
        }
        let last = (1..arity).fold(function.ty, |ty, _| self.types.parts(ty)[1]);
        let is_pure = self.types.head(self.types.parts(last)[2]) == Some(Head::Pure);
        if is_pure { Opening::MayRaise } else { Opening::Control }
    }
}
