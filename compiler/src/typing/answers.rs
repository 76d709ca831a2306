//! Gathers the constraints on control annotations (Materzok and Biernacki), which the pass `control` solves.
//!
//! A body is a chain of answers. It starts with what it finally answers; each call that may capture leads to a new
//! answer, that of the rest of the body. Schemes keep their constraints, and each use gets a copy.
//!
//! An exception skips the rest of the chain, so that its handler answers in place of any link. The answer of a `try`'s
//! handlers must therefore be below every answer in its body, and in the bodies of all that it calls. The
//! exception is a first answer at which nothing can raise, which `opening.rs` finds.

use std::rc::Rc;

use seck_spec::Code;

use super::opening::Opening;
use super::scheme::Scheme;
use super::tree::{Expr, ExprKind, Item, Note, Pattern};
use super::typer::{Answer, Body, Typer};
use super::types::{Head, Instance, Node, Passing, TypeId};
use crate::control::constraints::{Barrier, Constraint, Relation, same_answer_type};
use crate::error::{Error, Result};
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{self, ExprKind as Written};
use crate::syntax::sugar::At;

pub struct Branches {
    start: Answer,
    ends: Vec<Answer>,
}

impl Typer<'_> {
    pub(super) fn fresh_annotation(&mut self) -> TypeId {
        if self.with_control { self.fresh() } else { TypeId::PURE }
    }

    fn fresh_answer(&mut self) -> Answer {
        [self.fresh(), self.fresh()]
    }

    fn fresh_handler(&mut self) -> TypeId {
        if self.mode.captures_handlers { self.fresh() } else { TypeId::PURE }
    }

    /// A new link in a chain of answers. An exception that is raised there goes to `handler`.
    fn link(&mut self, handler: TypeId, span: Span) -> Answer {
        let answer = self.fresh_answer();
        self.may_raise_at(answer, handler, span);
        answer
    }

    fn may_raise_at(&mut self, answer: Answer, handler: TypeId, span: Span) {
        if self.types.head(handler) != Some(Head::Pure) {
            let point = self.types.known(Head::Handler, &answer);
            self.require(Relation::Handles(handler, point), span);
        }
    }

    fn impure(&mut self, context: Answer, result: Answer, handler: TypeId) -> TypeId {
        self.types.known(Head::Impure, &[context[0], context[1], result[0], result[1], handler])
    }

    fn require(&mut self, relation: Relation, span: Span) {
        self.types.account.add(3 * size_of::<Constraint>());
        self.context.constraints.push(Constraint { relation, span });
    }

    pub(super) fn annotation_below(&mut self, lower: TypeId, upper: TypeId, span: Span) {
        if self.types.resolve(lower) != self.types.resolve(upper) {
            self.require(Relation::Below(lower, upper), span);
        }
    }

    fn answer_below(&mut self, lower: Answer, upper: Answer, span: Span) -> Result<()> {
        self.annotation_below(lower[1], upper[1], span);
        same_answer_type(&mut self.types, lower[0], upper[0], span)
    }

    /// A call of something with `annotation`.
    pub(super) fn perform(&mut self, annotation: TypeId, span: Span) {
        if self.types.head(annotation) == Some(Head::Pure) {
            return;
        }
        let body = self.context.body;
        let after = self.link(body.handler, span);
        let needed = self.impure(after, body.current, body.handler);
        self.require(Relation::Forces(annotation, body.annotation, body.shape, body.barrier), span);
        self.require(Relation::Below(annotation, needed), span);
        self.context.body.current = after;
    }

    /// Begins a body, and gives the answer that it must end with.
    fn begin_body(&mut self, annotation: TypeId, barrier: Barrier, span: Span) -> Answer {
        let handler = self.fresh_handler();
        let last = self.link(handler, span);
        let first = self.fresh_answer();
        let shape = self.impure(last, first, handler);
        self.context.body = Body { annotation, shape, current: first, handler, barrier };
        last
    }

    fn end_body(&mut self, last: Answer, span: Span) -> Result<()> {
        let Body { annotation, shape, current, barrier, .. } = self.context.body;
        self.require(Relation::Forces(annotation, annotation, shape, barrier), span);
        self.answer_below(last, current, span)
    }

    /// Types the body of a function or of a `shift0`.
    pub(super) fn in_body(
        &mut self,
        annotation: TypeId,
        span: Span,
        check: impl FnOnce(&mut Self) -> Result<(Opening, Expr)>,
    ) -> Result<Expr> {
        if !self.with_control {
            return Ok(check(self)?.1);
        }
        let outer = self.context.body;
        let last = self.begin_body(annotation, Barrier::None, span);
        let Body { current: first, handler, .. } = self.context.body;
        let (opening, typed) = check(self)?;
        if opening != Opening::Control {
            self.may_raise_at(first, handler, span);
        }
        self.end_body(last, span)?;
        self.context.body = outer;
        Ok(typed)
    }

    /// Types code that no capture may leave.
    pub(super) fn behind<T>(&mut self, barrier: Barrier, check: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.context.body;
        if self.with_control {
            self.begin_body(TypeId::PURE, barrier, Span::NONE);
        }
        let typed = check(self)?;
        self.context.body = outer;
        Ok(typed)
    }

    /// Types the body of a `try`, and gives the answer that its handlers begin with.
    pub(super) fn under_try(
        &mut self,
        span: Span,
        check: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Result<(Expr, Answer)> {
        self.met_try = true;
        let outer = self.context.body;
        if !(self.with_control && self.mode.captures_handlers) {
            return Ok((self.behind(Barrier::None, check)?, outer.current));
        }
        let raised = self.link(outer.handler, span);
        let handler = self.types.known(Head::Handler, &raised);
        self.context.body.handler = handler;
        let typed = check(self)?;
        if self.opening(&[], &typed) != Opening::Control {
            self.may_raise_at(outer.current, handler, span);
        }
        self.context.body.handler = outer.handler;
        Ok((typed, raised))
    }

    /// The branches from here on are handlers, which begin with the answer `raised`.
    pub(super) fn begin_handlers(&mut self, branches: &mut Branches, raised: Answer) {
        branches.start = raised;
        self.context.body.current = raised;
    }

    pub(super) fn begin_program(&mut self) {
        if self.with_control {
            let annotation = self.fresh();
            self.begin_body(annotation, Barrier::None, Span::NONE);
        }
    }

    /// `callcc` needs a delimiter around the program, which answers `unit`.
    pub(super) fn end_program(&mut self) -> Result<()> {
        if !self.with_control {
            return Ok(());
        }
        let span = Span::NONE;
        let unit = [TypeId::UNIT, TypeId::PURE];
        let mut whole = TypeId::PURE;
        if self.needs_delimiter {
            whole = self.impure(unit, unit, self.context.body.handler);
            let last = self.types.parts(self.context.body.shape);
            self.end_body([last[0], last[1]], span)?;
        }
        self.fit("program", self.context.body.annotation, whole, span)?;
        // Misuse is an error even in a definition that nothing uses.
        for scheme in std::mem::take(&mut self.unused_schemes) {
            let mut instance: Instance = scheme.variables.iter().map(|&variable| (variable, self.fresh())).collect();
            let args: Vec<TypeId> = scheme.variables.iter().map(|variable| instance[variable]).collect();
            self.unused_instances.extend(scheme.variables.first().map(|&first| (first, args)));
            self.copy_constraints(&scheme, &mut instance, span);
        }
        Ok(())
    }

    pub(super) fn fork(&self) -> Branches {
        Branches { start: self.context.body.current, ends: vec![] }
    }

    /// Ends one branch, and goes back to the answer at the fork.
    pub(super) fn next_branch(&mut self, branches: &mut Branches) {
        if self.with_control {
            branches.ends.push(std::mem::replace(&mut self.context.body.current, branches.start));
        }
    }

    /// Nothing runs after code that always raises, so what follows it may have any answer.
    pub(super) fn raising(&mut self, raises: Expr) -> Expr {
        let ty = raises.ty;
        let span = raises.span;
        if !self.with_control || !span.is_in_program() {
            return raises;
        }
        let body = self.context.body;
        let after = self.link(body.handler, span);
        self.context.body.current = after;
        let change = self.impure(after, body.current, body.handler);
        let kind = ExprKind::Unreachable { within: body.annotation, change };
        let items = vec![Item::Let(Pattern::Any, raises)];
        Expr { kind: ExprKind::Block(items, Box::new(Expr { kind, ty, span })), ty, span }
    }

    /// Ends the branches of `kind`, which has the type `ty`.
    pub(super) fn join(&mut self, branches: Branches, kind: ExprKind, ty: TypeId, span: Span) -> Result<ExprKind> {
        if branches.ends.iter().any(|end| *end != branches.start) {
            let joined = self.link(self.context.body.handler, span);
            branches.ends.into_iter().try_for_each(|end| self.answer_below(joined, end, span))?;
            self.context.body.current = joined;
        }
        Ok(self.noted(Note::Join { joined: self.context.body.current[1], raised: branches.start[1] }, kind, ty, span))
    }

    /// Types an application of a control operator to a `fun`. Any other use goes to the library's definition.
    pub(super) fn control_operator(
        &mut self,
        operator: &str,
        args: &[ast::Expr],
        ty: TypeId,
        span: Span,
    ) -> Result<Option<Expr>> {
        self.met_control = true;
        if !self.with_control {
            return Err(Error::new(Code::SourceControl, span, "control annotations are not being inferred"));
        }
        self.needs_delimiter |= matches!(operator, "callcc" | "throw");
        let [ast::Expr { kind: Written::Fun(params, body), span: whole, .. }] = args else { return Ok(None) };
        let at = At(*whole);
        let body = &at.fun(params[1..].to_vec(), (**body).clone());
        self.context.control_uses += 1;
        let kind = match operator {
            "reset0" | "reset" => self.reset(&params[0], body, ty, span)?,
            "shift0" => self.shift(&params[0], body, ty, span)?,
            "shift" => self.shift(&params[0], &At(span).stdlib("reset0", vec![at.thunk(body.clone())]), ty, span)?,
            _ => return Ok(None),
        };
        Ok(Some(Expr { kind, ty, span }))
    }

    fn reset(&mut self, param: &ast::Pattern, body: &ast::Expr, ty: TypeId, span: Span) -> Result<ExprKind> {
        if !self.pattern(param, TypeId::UNIT)?.1.is_empty() {
            let at = At(param.span);
            let unit = ast::Item::Let(vec![crate::syntax::sugar::binding(param.clone(), at.unit())]);
            return self.reset(&at.pattern(ast::PatternKind::Any), &at.block(vec![unit], body.clone()), ty, span);
        }
        let outer = self.context.body;
        let whole = [ty, self.fresh()];
        let last = self.fresh_answer();
        let handler = self.fresh_handler();
        let shape = self.impure(last, whole, handler);
        self.context.body = Body { annotation: shape, shape, current: whole, handler, barrier: Barrier::None };
        let body = self.infer(body)?;
        self.answer_below([body.ty, TypeId::PURE], self.context.body.current, body.span)?;
        self.context.body = outer;
        self.perform(whole[1], span);
        Ok(ExprKind::Reset(Box::new(body), whole[1]))
    }

    fn shift(&mut self, param: &ast::Pattern, body: &ast::Expr, ty: TypeId, span: Span) -> Result<ExprKind> {
        let context = self.fresh_answer();
        let result = self.fresh_answer();
        let continuation = self.types.known(Head::Arrow(Passing::Positional), &[ty, context[0], context[1]]);
        let mark = self.here();
        let pattern = self.bind_pattern(param, continuation)?;
        let body = self.in_body(result[1], span, |typer| Ok((Opening::MayRaise, typer.check(body, result[0])?)))?;
        self.leave(mark);
        let annotation = self.impure(context, result, self.context.body.handler);
        self.perform(annotation, span);
        Ok(ExprKind::Shift(pattern, continuation, Box::new(body), result[1]))
    }

    /// Generalises a definition of the types `types`.
    pub(super) fn scheme(
        &mut self,
        types: &[TypeId],
        mut constraints: Vec<Constraint>,
        uses_control: bool,
    ) -> Rc<Scheme> {
        let level = self.context.level;
        if self.with_control && !uses_control && self.is_closed_to_control(types, &constraints) {
            for constraint in constraints.drain(..) {
                let (Relation::Forces(one, other, ..) | Relation::Below(one, other)) = constraint.relation else {
                    continue;
                };
                for annotation in [one, other] {
                    // A call's own annotation is compared with an impure one, which stays as it is.
                    let _ = self.types.unify(annotation, TypeId::PURE);
                }
            }
        }
        let mut roots = types.to_vec();
        roots.extend(constraints.iter_mut().flat_map(Constraint::annotations).map(|annotation| *annotation));
        if constraints.len() > self.mode.scheme_capacity {
            self.overfilled_scheme = true;
            self.types.confine(&roots[types.len()..], level);
            self.context.constraints.append(&mut constraints);
        }
        let variables = self.types.generalise(&roots, level);
        if variables.is_empty() {
            self.context.constraints.append(&mut constraints);
        }
        let scheme = Rc::new(Scheme { variables, constraints, uses_control });
        if self.needs_instance(&scheme)
            && level == 0
            && self.context.site.group.is_none()
            && self.context.site.origin.is_none()
        {
            self.unused_schemes.push(scheme.clone());
        }
        scheme
    }

    /// Whether a scheme's constraints must be solved even if nothing uses it, to find its errors or to print it.
    fn needs_instance(&self, scheme: &Scheme) -> bool {
        scheme.uses_control || self.mode.keeps_notes && !scheme.constraints.is_empty()
    }

    /// Whether no function that captures can reach a definition: it is first-order, and calls none from outside.
    fn is_closed_to_control(&mut self, types: &[TypeId], constraints: &[Constraint]) -> bool {
        let mut data = vec![];
        for &(mut ty) in types {
            // Only the last parameter has an annotation that is not pure. What follows it is the result.
            while let Some([param, result, annotation]) = self.types.arrow(ty) {
                data.push(param);
                ty = result;
                if self.types.head(annotation) != Some(Head::Pure) {
                    break;
                }
            }
            data.push(ty);
        }
        let mut first_order = true;
        self.types.walk(&data, |_, node| first_order &= !matches!(node, Node::Known(Head::Arrow(_), _)));
        let is_own = |annotation| match self.types.level(annotation) {
            Some(level) => level > self.context.level,
            None => self.types.head(annotation) == Some(Head::Pure),
        };
        first_order
            && constraints.iter().all(|constraint| match constraint.relation {
                Relation::Forces(cause, ..) => is_own(cause),
                Relation::Handles(..) => true,
                Relation::Below(lower, upper) => {
                    is_own(lower) && (is_own(upper) || self.types.head(upper) == Some(Head::Impure))
                }
            })
    }

    /// Constraints from the library take the position of the use.
    pub(super) fn copy_constraints(&mut self, scheme: &Rc<Scheme>, instance: &mut Instance, span: Span) {
        self.context.control_uses += usize::from(scheme.uses_control);
        if self.needs_instance(scheme) {
            meter::charge(self.unused_schemes.len() / 4);
            self.unused_schemes.retain(|other| !Rc::ptr_eq(other, scheme));
        }
        self.types.budget.charge(4 * scheme.constraints.len());
        for &(mut constraint) in &scheme.constraints {
            constraint.annotations().into_iter().for_each(|part| *part = self.types.substitute(*part, instance));
            self.require(constraint.relation, constraint.span.or(span));
        }
    }
}
