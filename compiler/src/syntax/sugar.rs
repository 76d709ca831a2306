//! Builds syntax, for the constructs that are defined in terms of others. Names that start with `%` cannot be written
//! in a program, so they capture nothing.

use super::ast::{Binding, Case, Expr, ExprKind, For, Item, Literal, Path, Pattern, PatternKind, TypeExpr};
use crate::meter::Held;
use crate::span::Span;

/// Makes nodes that all have one position.
#[derive(Clone, Copy)]
pub struct At(pub Span);

pub fn binding(pattern: Pattern, value: Expr) -> Binding {
    Binding { pattern, value, exported: false, is_test: false }
}

/// Whether a pattern plainly has no variables.
fn binds_nothing(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Construct(_, argument) => argument.iter().all(|argument| binds_nothing(argument)),
        PatternKind::Or(parts) | PatternKind::Tuple(parts) => parts.iter().all(binds_nothing),
        other => matches!(other, PatternKind::Any | PatternKind::Literal(_)),
    }
}

/// `p | exception q -> e`, as a case for the values and a case for the exceptions.
fn split_exceptions(case: Case) -> Vec<Case> {
    let PatternKind::Or(parts) = &case.pattern.kind else { return vec![case] };
    let mut values = vec![];
    let mut raised = vec![];
    for part in parts {
        match &part.kind {
            PatternKind::Exception(pattern) => raised.push((**pattern).clone()),
            _ => values.push(part.clone()),
        }
    }
    if raised.is_empty() {
        return vec![case];
    }
    let at = At(case.pattern.span);
    let values = (!values.is_empty()).then_some(PatternKind::Or(values));
    let patterns = values.into_iter().chain([PatternKind::Exception(Box::new(at.pattern(PatternKind::Or(raised))))]);
    patterns.map(|pattern| Case { pattern: at.pattern(pattern), ..case.clone() }).collect()
}

impl At {
    pub fn expr(self, kind: ExprKind) -> Expr {
        Expr { _held: Held::default(), kind, span: self.0 }
    }

    pub fn pattern(self, kind: PatternKind) -> Pattern {
        Pattern { _held: Held::default(), kind, span: self.0 }
    }

    pub fn literal(self, literal: Literal) -> Expr {
        self.expr(ExprKind::Literal(literal))
    }

    pub fn int(self, value: i64) -> Expr {
        self.literal(Literal::Int(value))
    }

    pub fn unit(self) -> Expr {
        self.literal(Literal::Unit)
    }

    pub fn var(self, name: &str) -> Expr {
        self.expr(ExprKind::Var(Path::local(name)))
    }

    pub fn binder(self, name: &str) -> Pattern {
        self.pattern(PatternKind::Var(name.into()))
    }

    pub fn define(self, name: &str, value: Expr) -> Item {
        Item::Let(vec![binding(self.binder(name), value)])
    }

    pub fn apply(self, function: Expr, args: Vec<Expr>) -> Expr {
        self.expr(ExprKind::Apply(Box::new(function), args))
    }

    pub fn library(self, module: &str, name: &str, args: Vec<Expr>) -> Expr {
        self.apply(self.expr(ExprKind::Var(Path::library(module, name))), args)
    }

    pub fn stdlib(self, name: &str, args: Vec<Expr>) -> Expr {
        self.library("Stdlib", name, args)
    }

    pub fn fun(self, mut params: Vec<Pattern>, body: Expr) -> Expr {
        match body.kind {
            _ if params.is_empty() => body,
            ExprKind::Fun(more, inner) => {
                params.extend(more);
                self.expr(ExprKind::Fun(params, inner))
            }
            _ => self.expr(ExprKind::Fun(params, Box::new(body))),
        }
    }

    pub fn thunk(self, body: Expr) -> Expr {
        self.expr(ExprKind::Fun(vec![self.pattern(PatternKind::Literal(Literal::Unit))], Box::new(body)))
    }

    pub fn block(self, items: Vec<Item>, result: Expr) -> Expr {
        if items.is_empty() { result } else { self.expr(ExprKind::Block(items, Box::new(result))) }
    }

    pub fn branch(self, test: Expr, then: Expr, otherwise: Option<Expr>) -> Expr {
        self.expr(ExprKind::If(Box::new(test), Box::new(then), otherwise.map(Box::new)))
    }

    pub fn construct(self, name: &str, argument: Expr) -> Expr {
        self.expr(ExprKind::Construct(Path::library("Stdlib", name), Some(Box::new(argument))))
    }

    /// A program may declare `::` again, so this names whichever is in scope.
    pub fn cons(self, head: Expr, tail: Expr) -> Expr {
        self.expr(ExprKind::Construct(Path::local("::"), Some(Box::new(self.expr(ExprKind::Tuple(vec![head, tail]))))))
    }

    /// `(expr : stated :> coerced)`.
    pub fn constrained(self, mut expr: Expr, stated: Option<TypeExpr>, coerced: Option<TypeExpr>) -> Expr {
        if let Some(ty) = stated {
            expr = self.expr(ExprKind::Typed(Box::new(expr), ty));
        }
        if let Some(ty) = coerced {
            expr = self.expr(ExprKind::Coerced(Box::new(expr), ty));
        }
        expr
    }

    pub fn string(self, bytes: &[u8]) -> Expr {
        self.literal(Literal::Str(bytes.into()))
    }

    pub fn constructed(self, name: &str, argument: Option<Pattern>) -> Pattern {
        self.pattern(PatternKind::Construct(Path::library("Stdlib", name), argument.map(Box::new)))
    }

    /// The counter runs until it is one past the end, which is right even when that wraps. If the loop `may_capture`,
    /// the counter is a parameter, so that each resumption has its own.
    pub fn for_loop(self, For { index, first, last, step, body }: For, may_capture: bool) -> Expr {
        let next = |from| self.stdlib("+", vec![from, self.int(step)]);
        let count = || if may_capture { self.var("%counter") } else { self.stdlib("!", vec![self.var("%counter")]) };
        let unfinished = self.stdlib("<>", vec![count(), self.var("%stop")]);
        let round = self.block(vec![Item::Let(vec![binding(index, count())]), Item::Do(body)], self.unit());
        let rounds = if may_capture {
            self.recursive_loop(unfinished, round, self.var("%first"), next(count()))
        } else {
            let round = self.block(vec![Item::Do(round)], self.stdlib(":=", vec![self.var("%counter"), next(count())]));
            let counter = self.define("%counter", self.stdlib("ref", vec![self.var("%first")]));
            self.block(vec![counter], self.expr(ExprKind::While(Box::new(unfinished), Box::new(round))))
        };
        let rounds = self.block(vec![self.define("%stop", next(self.var("%last")))], rounds);
        let entered = self.stdlib(if step > 0 { "<=" } else { ">=" }, vec![self.var("%first"), self.var("%last")]);
        let int = |bound| self.stdlib("~+", vec![bound]);
        let bounds = vec![self.define("%first", int(first)), self.define("%last", int(last))];
        self.block(bounds, self.branch(entered, rounds, None))
    }

    /// A `for` loop as a call of the library.
    pub fn for_call(self, For { index, first, last, step, body }: For) -> Expr {
        let body = self.expr(ExprKind::Fun(vec![index], Box::new(body)));
        self.library("Sys", if step > 0 { "for_up" } else { "for_down" }, vec![first, last, body])
    }

    /// A loop as a recursive function of `%counter`, which may then capture continuations like any other.
    pub fn recursive_loop(self, test: Expr, body: Expr, first: Expr, next: Expr) -> Expr {
        let go = |counter| self.apply(self.var("%loop"), vec![counter]);
        let round = self.branch(test, self.block(vec![Item::Do(body)], go(next)), None);
        let function = self.fun(vec![self.binder("%counter")], round);
        self.block(vec![Item::LetRec(vec![binding(self.binder("%loop"), function)])], go(first))
    }

    /// A `match`. If its `exception` cases need more than to know which was raised, it is on a `result`.
    pub fn matching(self, subject: Expr, cases: Vec<Case>) -> Expr {
        let cases: Vec<Case> = cases.into_iter().flat_map(split_exceptions).collect();
        let plain = |pattern, body| Case { pattern, guard: None, body };
        let mut handlers = vec![];
        for case in &cases {
            if let PatternKind::Exception(pattern) = &case.pattern.kind {
                let named = self.pattern(PatternKind::Alias(pattern.clone(), "%raised".into()));
                handlers.push(plain(named, self.construct("Error", self.var("%raised"))));
            }
        }
        let needs_payload = |case: &Case| match &case.pattern.kind {
            PatternKind::Exception(pattern) => case.guard.is_some() || !binds_nothing(pattern),
            _ => false,
        };
        if !cases.iter().any(needs_payload) {
            return self.expr(ExprKind::Match(Box::new(subject), cases));
        }
        // Only a guard can refuse what a handler has caught. Raising it again has the effect of every exception.
        let may_refuse = |case: &Case| matches!(case.pattern.kind, PatternKind::Exception(_)) && case.guard.is_some();
        let otherwise = match cases.iter().any(may_refuse) {
            true => self.stdlib("raise", vec![self.var("%raised")]),
            false => self.library("Sys", "unreachable", vec![self.unit()]),
        };
        let outcome = self.expr(ExprKind::Try(Box::new(self.construct("Ok", subject)), handlers));
        let wrap = |Case { pattern, guard, body }: Case| {
            let at = At(pattern.span);
            let pattern = match pattern.kind {
                PatternKind::Exception(raised) => at.constructed("Error", Some(*raised)),
                _ => at.constructed("Ok", Some(pattern)),
            };
            Case { pattern, guard, body }
        };
        let unhandled = At(Span::NONE).constructed("Error", Some(self.binder("%raised")));
        let last = plain(unhandled, otherwise);
        self.expr(ExprKind::Match(Box::new(outcome), cases.into_iter().map(wrap).chain([last]).collect()))
    }
}
