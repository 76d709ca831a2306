//! Translates an expression that is given its continuation, and expressions with branches.

use super::Translator;
use super::chain::{Chain, Link};
use super::expressions::is_literal;
use super::shapes::{Named, Point};
use crate::cps::code::{Arm, Code, Effect, fixity};
use crate::error::Result;
use crate::meter;
use crate::syntax::ast::Literal;
use crate::typing::tree::{Case, Expr, ExprKind, Note, Pattern};
use crate::typing::types::TypeId;

/// A continuation, or nothing for the empty context inside a `reset0`.
type Continuation<'a> = Option<&'a Named>;

impl<'t> Translator<'t> {
    /// All the code for `expr` at `point`.
    pub(super) fn given(&mut self, expr: &'t Expr, continuation: Continuation, point: Point) -> Result<Code> {
        let mut chain = Chain::at(point);
        let last = self.tail(expr, continuation, &mut chain)?;
        Ok(chain.close(&mut self.page, last))
    }

    /// The code that ends the chain.
    pub(super) fn tail(&mut self, expr: &'t Expr, continuation: Continuation, chain: &mut Chain) -> Result<Code> {
        meter::charge(8);
        let captures = self.captures(expr);
        let value = match &expr.kind {
            ExprKind::Noted(Note::Join { raised, .. }, inner) if self.branches_capture(inner) => {
                return self.branches(inner, *raised, continuation, chain);
            }
            ExprKind::Block(items, result) if captures => match expr.as_raise() {
                Some((raising, _)) if self.captures(result) => return self.raising(raising, chain),
                Some((raising, _)) => self.value(raising, chain)?,
                None => return self.block(items, chain, |this, chain| this.tail(result, continuation, chain)),
            },
            ExprKind::Apply(function, args) if captures && !self.is_sugar(function) => {
                let (call, shape) = self.application(function, args, chain)?;
                match shape.0 {
                    Some(control) => return Ok(self.page.run(call, &control, continuation, &chain.point)),
                    None => call,
                }
            }
            ExprKind::Shift(pattern, ty, ..) => return self.shift(expr, pattern, *ty, continuation, &chain.point),
            _ => self.value(expr, chain)?,
        };
        Ok(self.page.give(value, continuation, &chain.point))
    }

    fn shift(
        &mut self,
        expr: &'t Expr,
        pattern: &'t Pattern,
        ty: TypeId,
        continuation: Continuation,
        point: &Point,
    ) -> Result<Code> {
        let reified = self.page.reify(continuation, &self.arrows(ty, 1)[0].1);
        if let (Some(id), Some(variable)) = (pattern.as_variable(), self.page.as_variable(reified.doc)) {
            self.variables.insert(id, variable);
            return self.shift_body(expr, point);
        }
        let name = self.pattern(pattern)?;
        let body = self.shift_body(expr, point)?;
        if name.variables.is_empty() {
            return Ok(body);
        }
        let definition = self.page.simple_definition(&name, &[], reified);
        Ok(self.page.let_in(definition, body))
    }

    /// It runs outside the handler of `point`.
    pub(super) fn shift_body(&mut self, shift: &'t Expr, point: &Point) -> Result<Code> {
        let ExprKind::Shift(_, _, body, annotation) = &shift.kind else { unreachable!("it is a `shift0`") };
        let shape = self.shape(*annotation);
        let code = match &shape.0 {
            None => self.direct(body)?,
            Some(control) => {
                let mut params = vec![];
                let (continuation, inside) = self.page.begin(control, &mut params);
                let body = self.given(body, Some(&continuation), inside)?;
                self.page.lambda(&params, body)
            }
        };
        Ok(self.page.coerce(code, &shape, &point.shape))
    }

    /// An expression that always raises needs no continuation.
    fn raising(&mut self, expr: &'t Expr, chain: &mut Chain) -> Result<Code> {
        if let ExprKind::Apply(function, args) = &expr.kind
            && chain.point.catches()
            && self.library_name(function) == Some(("Stdlib", "raise"))
        {
            let exception = self.value(&args[0], chain)?;
            let exception = chain.settle(&mut self.page, exception);
            return Ok(self.page.raise(exception, &chain.point));
        }
        let code = self.value(expr, chain)?;
        if !chain.point.catches() {
            return Ok(code);
        }
        let (pattern, nothing) = self.page.fresh("v");
        Ok(self.page.catching(code, pattern, nothing, &chain.point))
    }

    /// Whether an `if`, a `match` or a `try` has more than a test or a subject that may capture.
    pub(super) fn branches_capture(&mut self, expr: &Expr) -> bool {
        let has_handlers = !handlers_of(expr).is_empty();
        expr.parts().into_iter().skip(usize::from(!has_handlers)).any(|part| self.captures(part))
    }

    pub(super) fn direct_branches(&mut self, expr: &'t Expr, chain: &mut Chain) -> Result<Code> {
        let first = self.value(expr.parts()[0], chain)?;
        let direct = |this: &mut Self, body| this.direct(body);
        Ok(match &expr.kind {
            ExprKind::If(parts) => self.direct_conditional(first, &parts[1], &parts[2])?,
            ExprKind::Match(_, cases, handlers) => {
                let mut arms = self.arms(cases, direct)?;
                for arm in self.arms(handlers, direct)? {
                    arms.push(Arm { pattern: self.page.raised(arm.pattern), ..arm });
                }
                self.page.cases("match", first, &arms)
            }
            _ => {
                let arms = self.arms(handlers_of(expr), direct)?;
                self.page.cases("try", first, &arms)
            }
        })
    }

    fn direct_conditional(&mut self, test: Code, then: &'t Expr, otherwise: &'t Expr) -> Result<Code> {
        let (operator, right) = match (then, otherwise) {
            (right, no) if is_literal(no, &Literal::Bool(false)) => ("&&", right),
            (yes, right) if is_literal(yes, &Literal::Bool(true)) => ("||", right),
            _ => {
                let then = self.direct(then)?;
                let otherwise = (!is_literal(otherwise, &Literal::Unit)).then(|| self.direct(otherwise)).transpose()?;
                return Ok(self.page.conditional(test, then, otherwise));
            }
        };
        let right = self.direct(right)?;
        Ok(self.page.infix(test, &operator, fixity(operator).expect("it is infix"), right))
    }

    fn arms(
        &mut self,
        cases: &'t [Case],
        mut body: impl FnMut(&mut Self, &'t Expr) -> Result<Code>,
    ) -> Result<Vec<Arm>> {
        let arm = |case: &'t Case| {
            let pattern = self.pattern(&case.pattern)?;
            let guard = case.guard.as_ref().map(|guard| self.direct(guard)).transpose()?;
            Ok(Arm { pattern, guard, body: body(self, &case.body)? })
        };
        cases.iter().map(arm).collect()
    }

    /// `raised` is the annotation of the answer that the handlers of `expr` begin with.
    fn branches(
        &mut self,
        expr: &'t Expr,
        raised: TypeId,
        continuation: Continuation,
        chain: &mut Chain,
    ) -> Result<Code> {
        let outer = chain.point.handler.clone();
        if let cases @ [_, ..] = handlers_of(expr) {
            let shape = self.shape(raised);
            let (name, code) = self.page.fresh("h");
            let (param, exception) = self.page.fresh("e");
            let point = Point { shape: shape.clone(), handler: outer.clone() };
            let body = self.select(exception, cases, true, continuation, &point)?;
            chain.links.push(Link::Definitions(vec![self.page.simple_definition(&name, &[param], body)]));
            chain.point.handler = Some(Named { code, shape });
        }
        if let ExprKind::Try(body, _) = &expr.kind {
            return self.tail(body, continuation, chain);
        }
        let first = self.value(expr.parts()[0], chain)?;
        let first = chain.settle(&mut self.page, first);
        chain.point.handler = outer;
        match &expr.kind {
            ExprKind::Match(_, cases, _) => self.select(first, cases, false, continuation, &chain.point),
            ExprKind::If(parts) => {
                let then = self.given(&parts[1], continuation, chain.point.clone())?;
                let otherwise = self.given(&parts[2], continuation, chain.point.clone())?;
                Ok(self.page.conditional(first, then, Some(otherwise)))
            }
            _ => unreachable!("the others have no branches"),
        }
    }

    /// A `match` whose cases are given the continuation. A handler raises again what it has no case for.
    fn select(
        &mut self,
        subject: Code,
        cases: &'t [Case],
        is_handler: bool,
        continuation: Continuation,
        point: &Point,
    ) -> Result<Code> {
        let mut arms = self.arms(cases, |this, body| this.given(body, continuation, point.clone()))?;
        let takes_all = |case: &Case| case.guard.is_none() && self.effects.of_patterns(&[&case.pattern]) < Effect::Acts;
        if is_handler && !cases.iter().any(takes_all) {
            let body = self.page.raise(subject, point);
            arms.push(Arm { pattern: self.page.constant("_"), guard: None, body });
        }
        let choosing_raises = !is_handler && self.effects.of_cases(cases) == Effect::Acts
            || arms.iter().any(|arm| arm.guard.is_some_and(|guard| guard.effect == Effect::Acts));
        if !(choosing_raises && point.catches()) {
            return Ok(self.page.cases("match", subject, &arms));
        }
        arms.iter_mut().for_each(|arm| arm.body = self.page.delayed(arm.body));
        let choice = self.page.cases("match", subject, &arms);
        Ok(self.page.resumed(choice, point))
    }
}

fn handlers_of(expr: &Expr) -> &[Case] {
    match &expr.kind {
        ExprKind::Match(_, _, handlers) | ExprKind::Try(_, handlers) => handlers,
        _ => &[],
    }
}
