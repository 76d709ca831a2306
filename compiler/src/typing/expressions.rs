//! Types expressions, against the type that their context expects, in the order in which they run.

use seck_spec::Code;

use super::answers::Branches;
use super::coverage;
use super::items::Position;
use super::patterns::literal_type;
use super::tree::{Case, Expr, ExprKind, Note, Pattern};
use super::typer::Typer;
use super::types::{Head, Passing, TypeId};
use crate::control::constraints::Barrier;
use crate::error::{Error, Result};
use crate::span::Span;
use crate::syntax::MAX_DEPTH;
use crate::syntax::ast::{self, ExprKind as Written, Literal};
use crate::syntax::sugar::At;

impl Typer<'_> {
    pub(super) fn infer(&mut self, expr: &ast::Expr) -> Result<Expr> {
        let ty = self.fresh();
        self.check(expr, ty)
    }

    pub(super) fn check_each<'a>(
        &mut self,
        exprs: impl IntoIterator<Item = &'a ast::Expr>,
        types: impl IntoIterator<Item = TypeId>,
    ) -> Result<Vec<Expr>> {
        let exprs = exprs.into_iter();
        let mut typed = Vec::with_capacity(exprs.size_hint().0);
        for (expr, ty) in exprs.zip(types) {
            typed.push(self.check(expr, ty)?);
        }
        Ok(typed)
    }

    pub(super) fn check(&mut self, expr: &ast::Expr, ty: TypeId) -> Result<Expr> {
        let span = expr.span;
        self.types.account.add(128);
        self.note_type(span, ty);
        let (kind, actual) = match &expr.kind {
            Written::Literal(Literal::Str(text)) if self.types.data(ty).is_some() => {
                match self.as_format(text, ty, span)? {
                    Some(format) => {
                        let kind = self.check(&format, ty)?.kind;
                        (self.noted(Note::Format(text.clone()), kind, ty, span), ty)
                    }
                    None => (ExprKind::Literal(Literal::Str(text.clone())), TypeId::STRING),
                }
            }
            Written::SizedInt(size, value) => {
                (ExprKind::Literal(Literal::Int(*value)), self.standard_type(size.type_name(), &[])?)
            }
            Written::Literal(literal) => (ExprKind::Literal(literal.clone()), literal_type(literal)),
            Written::Var(_) => return self.application(expr, &[], ty, span),
            Written::Apply(function, args) => return self.application(function, args, ty, span),
            Written::Labelled(..) => return Err(super::typer::invalid(span, "this argument cannot have a label")),
            Written::Tag(name, argument) => (self.tag(name, argument.as_deref(), ty, span)?, ty),
            Written::Coerced(inner, target) => self.coercion(inner, target, span)?,
            Written::Abstract(names, inner) => return self.with_abstract_types(names, inner, ty),
            Written::Fun(params, body) => (self.function(params, body, ty, span)?, ty),
            Written::Block(items, result) => (self.block(items, result, ty)?, ty),
            Written::If(test, then, otherwise) => (self.conditional(test, then, otherwise.as_deref(), ty, span)?, ty),
            Written::Match(subject, cases) => (self.matching(subject, cases, ty, span)?, ty),
            Written::Try(body, cases) => (self.handling(body, cases, ty, span)?, ty),
            Written::Tuple(parts) => {
                let types = self.shape("expression", Head::Tuple, parts.len(), ty, span)?;
                (ExprKind::Tuple(self.check_each(parts, types)?), ty)
            }
            Written::List(elements) => return self.list(elements, ty, span),
            Written::Array(elements) => {
                let element = self.shape("expression", Head::Array, 1, ty, span)?[0];
                (ExprKind::Array(self.check_each(elements, std::iter::repeat(element))?), ty)
            }
            Written::Construct(path, argument) => (self.construct(path, argument.as_deref(), ty, span)?, ty),
            Written::Record(fields, base) => (self.record(fields, base.as_deref(), ty, span)?, ty),
            Written::Field(record, path) => {
                let (kind, actual) = self.field(record, path, None, span)?;
                return self.expected_as(Expr { kind, ty: actual, span }, ty);
            }
            Written::SetField(record, path, value) => self.field(record, path, Some(value), span)?,
            Written::While(test, body) if self.mode.keeps_notes => {
                let args = [test, body].map(|part| At(span).thunk((**part).clone()));
                return self.check(&At(span).library("Sys", "while_loop", args.into()), ty);
            }
            Written::For(written) if self.mode.keeps_notes => {
                return self.check(&At(span).for_call((**written).clone()), ty);
            }
            Written::While(test, body) => (self.while_loop(test, body, span)?, TypeId::UNIT),
            Written::For(written) => return self.check(&At(span).for_loop((**written).clone(), self.with_control), ty),
            Written::Typed(inner, written) => {
                let stated = self.annotation(written)?;
                if matches!(self.types.passing(stated), Some(Passing::Optional(_))) {
                    let inner = self.check(inner, stated)?;
                    return self.expected_as(Expr { span, ..inner }, ty);
                }
                self.fit("expression", stated, ty, span)?;
                return self.check(inner, stated);
            }
            Written::Assert(test) => self.assertion(test, ty, span)?,
            Written::Private(functions, cells, body) => (self.private_state(functions, cells, body, ty)?, ty),
        };
        self.fit("expression", actual, ty, span)?;
        Ok(Expr { kind, ty, span })
    }

    fn block(&mut self, items: &[ast::Item], result: &ast::Expr, ty: TypeId) -> Result<ExprKind> {
        let mark = self.here();
        let mut typed = vec![];
        items.iter().try_for_each(|item| self.item(item, Position::Local, &mut typed))?;
        let result = self.check(result, ty)?;
        self.leave(mark);
        Ok(ExprKind::Block(typed, Box::new(result)))
    }

    pub(super) fn conditional(
        &mut self,
        test: &ast::Expr,
        then: &ast::Expr,
        otherwise: Option<&ast::Expr>,
        ty: TypeId,
        span: Span,
    ) -> Result<ExprKind> {
        let test = self.check(test, TypeId::BOOL)?;
        let mut branches = self.fork();
        let explain = |error: Error, span| match otherwise {
            None if error.span == span && error.diagnostic.help.is_none() => {
                error.help("an `if` with no `else` gives `unit`")
            }
            _ => error,
        };
        let then = self
            .check(then, if otherwise.is_some() { ty } else { TypeId::UNIT })
            .map_err(|error| explain(error, then.span))?;
        self.next_branch(&mut branches);
        let otherwise = self.check(otherwise.unwrap_or(&At(span).unit()), ty).map_err(|error| explain(error, span))?;
        self.next_branch(&mut branches);
        self.join(branches, ExprKind::If(Box::new([test, then, otherwise])), ty, span)
    }

    fn assertion(&mut self, test: &ast::Expr, ty: TypeId, span: Span) -> Result<(ExprKind, TypeId)> {
        if matches!(test.kind, Written::Literal(Literal::Bool(false))) {
            return Ok((self.raising(Expr { kind: ExprKind::AssertionFailure, ty, span }).kind, ty));
        }
        let unit = |kind| Expr { kind, ty: TypeId::UNIT, span };
        let parts =
            [self.check(test, TypeId::BOOL)?, unit(ExprKind::Literal(Literal::Unit)), unit(ExprKind::AssertionFailure)];
        Ok((ExprKind::If(Box::new(parts)), TypeId::UNIT))
    }

    fn while_loop(&mut self, test: &ast::Expr, body: &ast::Expr, span: Span) -> Result<ExprKind> {
        if self.with_control {
            let at = At(span);
            return Ok(self
                .check(&at.recursive_loop(test.clone(), body.clone(), at.unit(), at.unit()), TypeId::UNIT)?
                .kind);
        }
        Ok(ExprKind::While(Box::new([self.check(test, TypeId::BOOL)?, self.infer(body)?])))
    }

    /// Each case is a branch.
    fn cases(
        &mut self,
        cases: &[(&ast::Pattern, &ast::Case)],
        subject: TypeId,
        ty: TypeId,
        branches: &mut Branches,
    ) -> Result<Vec<Case>> {
        if let Some((pattern, _)) = cases.get(MAX_DEPTH) {
            let message = format!("the limit on the cases of a match is {MAX_DEPTH}, and this is past it");
            return Err(Error::new(Code::TooWide, pattern.span, message));
        }
        // Every pattern comes first, so that each body knows as much as it can of the subject's type.
        let patterns = cases.iter().map(|(pattern, _)| self.pattern(pattern, subject)).collect::<Result<Vec<_>>>()?;
        self.finish_patterns(&Vec::from_iter(patterns.iter().map(|(pattern, _)| pattern)));
        let mut typed = vec![];
        for ((_, case), (pattern, bound)) in cases.iter().zip(patterns) {
            let mark = self.here();
            bound.iter().for_each(|bound| self.bind_plainly(bound));
            let guard =
                case.guard.as_ref().map(|guard| self.behind(Barrier::Guard, |typer| typer.check(guard, TypeId::BOOL)));
            let case = Case { pattern, guard: guard.transpose()?, body: self.check(&case.body, ty)? };
            self.leave(mark);
            self.next_branch(branches);
            typed.push(case);
        }
        Ok(typed)
    }

    fn handlers(
        &mut self,
        cases: &[(&ast::Pattern, &ast::Case)],
        ty: TypeId,
        branches: &mut Branches,
    ) -> Result<Vec<Case>> {
        let typed = self.cases(cases, TypeId::EXN, ty, branches)?;
        typed.iter().for_each(|case| self.note_handler(&case.pattern));
        Ok(typed)
    }

    fn matching(&mut self, subject: &ast::Expr, cases: &[ast::Case], ty: TypeId, span: Span) -> Result<ExprKind> {
        let mut values = vec![];
        let mut exceptions = vec![];
        for case in cases {
            match &case.pattern.kind {
                ast::PatternKind::Exception(raised) => exceptions.push((&**raised, case)),
                _ => values.push((&case.pattern, case)),
            }
        }
        let (subject, raised) = if exceptions.is_empty() {
            (self.infer(subject)?, self.context.body.current)
        } else {
            self.under_try(span, |typer| typer.infer(subject))?
        };
        let mut branches = self.fork();
        let typed = self.cases(&values, subject.ty, ty, &mut branches)?;
        self.begin_handlers(&mut branches, raised);
        let handlers = self.handlers(&exceptions, ty, &mut branches)?;
        if span.is_in_program() {
            let rows: Vec<(&Pattern, bool)> = typed.iter().map(|case| (&case.pattern, case.guard.is_some())).collect();
            let unguarded: Vec<&Pattern> = rows.iter().filter(|(_, guarded)| !guarded).map(|(row, _)| *row).collect();
            self.warn_if_partial(&unguarded, span);
            let unused = coverage::unused_rows(&self.types, &rows).into_iter().map(|at| values[at].0.span);
            self.warnings.extend(
                unused
                    .filter(|span| span.is_in_program())
                    .map(|span| super::typer::invalid(span, "this case is never reached")),
            );
        }
        self.join(branches, ExprKind::Match(Box::new(subject), typed, handlers), ty, span)
    }

    fn handling(&mut self, body: &ast::Expr, cases: &[ast::Case], ty: TypeId, span: Span) -> Result<ExprKind> {
        let (body, raised) = self.under_try(span, |typer| typer.check(body, ty))?;
        let mut branches = self.fork();
        self.next_branch(&mut branches);
        self.begin_handlers(&mut branches, raised);
        let cases =
            self.handlers(&cases.iter().map(|case| (&case.pattern, case)).collect::<Vec<_>>(), ty, &mut branches)?;
        self.join(branches, ExprKind::Try(Box::new(body), cases), ty, span)
    }

    pub(super) fn warn_if_partial(&mut self, patterns: &[&Pattern], span: Span) {
        if let Some(example) = coverage::missing_case(&self.types, patterns).filter(|_| span.is_in_program()) {
            let warning = super::typer::invalid(span, "this match does not cover every case");
            self.warnings.push(warning.note(format!("it does not match `{}`", seck_spec::text::excerpt(&example))));
        }
    }
}
