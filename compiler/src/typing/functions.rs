//! Types functions.

use std::rc::Rc;

use seck_spec::Code;
use seck_spec::text::{excerpt, plural};

use super::items::Position;
use super::meanings::{Meaning, Target, TypeName, Value};
use super::tree::{Expr, ExprKind, Item, Pattern};
use super::typer::Typer;
use super::types::{Head, Passing, TypeId};
use crate::error::{Error, Result};
use crate::span::Span;
use crate::syntax::ast::{self, Case, Name, Namespace, PatternKind};
use crate::syntax::sugar::{At, binding};

impl Typer<'_> {
    /// The parts of the function type `ty`, which an unknown type becomes. It must take its argument by `passing`.
    pub(super) fn as_arrow(
        &mut self,
        ty: TypeId,
        passing: Passing,
        annotation: fn(&mut Self) -> TypeId,
    ) -> Result<Option<[TypeId; 3]>> {
        if self.types.head(ty).is_none() {
            let mut param = self.fresh();
            if let Passing::Optional(_) = passing {
                param = self.standard_type("option", &[param])?;
            }
            let parts = [param, self.fresh(), annotation(self)];
            let arrow = self.types.known(Head::Arrow(passing), &parts);
            self.fit("expression", ty, arrow, Span::NONE)?;
        }
        Ok(self.types.arrow(ty).filter(|_| self.types.passing(ty) == Some(passing)))
    }

    /// Makes `ty` a function of `params`, as far as it can be. `between` gives the annotations of all but the last.
    fn function_shape(
        &mut self,
        ty: TypeId,
        params: &[ast::Pattern],
        between: fn(&mut Self) -> TypeId,
    ) -> Result<Vec<[TypeId; 3]>> {
        let mut arrows: Vec<[TypeId; 3]> = vec![];
        for (index, param) in params.iter().enumerate() {
            let rest = arrows.last().map_or(ty, |[_, result, _]| *result);
            let passing = self.types.passing_of(param.label());
            let annotation = if index + 1 == params.len() { Self::fresh_annotation } else { between };
            let Some(arrow) = self.as_arrow(rest, passing, annotation)? else { break };
            arrows.push(arrow);
        }
        Ok(arrows)
    }

    /// Shapes the type of a named function, which does nothing between its arguments.
    pub(super) fn expect_function(&mut self, ty: TypeId, params: &[ast::Pattern]) -> Result<()> {
        self.function_shape(ty, params, |_| TypeId::PURE).map(drop)
    }

    pub(super) fn function(
        &mut self,
        params: &[ast::Pattern],
        body: &ast::Expr,
        ty: TypeId,
        span: Span,
    ) -> Result<ExprKind> {
        let arrows = self.function_shape(ty, params, Self::fresh_annotation)?;
        if let Some(unmatched) = params.get(arrows.len()) {
            self.types.budget.check(span)?;
            let rest = arrows.last().map_or(ty, |[_, result, _]| *result);
            let found = match (self.types.arrow(rest), unmatched.label()) {
                (None, _) => format!("of {}", plural(params.len(), "parameter")),
                (_, Some(label)) => format!("whose parameter {} is `{label}`", arrows.len() + 1),
                (_, None) => format!("whose parameter {} has no label", arrows.len() + 1),
            };
            let message = format!("this is a function {found}, but `{}` is expected here", self.show(ty));
            return Err(Error::new(Code::SourceTypeMismatch, span, message));
        }
        let [_, result, annotation] = arrows[arrows.len() - 1];
        arrows[..arrows.len() - 1].iter().for_each(|[.., between]| self.annotation_below(TypeId::PURE, *between, span));
        let mark = self.here();
        let mut patterns = vec![];
        let body = self.in_body(annotation, span, |typer| {
            let mut defaults = vec![];
            for (param, [ty, ..]) in params.iter().zip(&arrows) {
                patterns.push(typer.parameter(param, *ty, &mut defaults)?);
            }
            let body = typer.check(body, result)?;
            let span = body.span;
            let body = if defaults.is_empty() {
                body
            } else {
                Expr { kind: ExprKind::Block(defaults, Box::new(body)), ty: result, span }
            };
            Ok((typer.opening(&patterns, &body), body))
        })?;
        self.leave(mark);
        Ok(ExprKind::Fun(patterns, Box::new(body)))
    }

    /// A default is evaluated when the last argument has arrived, but sees only the parameters before its own.
    fn parameter(&mut self, param: &ast::Pattern, ty: TypeId, defaults: &mut Vec<Item>) -> Result<Pattern> {
        let (pattern, default) = match &param.kind {
            PatternKind::Labelled(_, pattern, default) => (&**pattern, default.as_deref()),
            _ => (param, None),
        };
        let Some(default) = default else {
            let pattern = self.bind_pattern(pattern, ty)?;
            self.warn_if_partial(&[&pattern], param.span);
            return Ok(pattern);
        };
        let at = At(param.span);
        let option = self.variable(&"".into());
        self.bind_value(&"%option".into(), Value::plain(Target::Var(option), ty));
        let case = |pattern, body| Case { pattern, guard: None, body };
        let given = case(at.constructed("Some", Some(at.binder("%given"))), at.var("%given"));
        let value = at.matching(at.var("%option"), vec![given, case(at.constructed("None", None), default.clone())]);
        self.item(&ast::Item::Let(vec![binding(pattern.clone(), value)]), Position::Local, defaults)?;
        Ok(Pattern::variable(option, ty))
    }

    /// `fun (type a) -> inner`. Each type is a variable, which must be left as general as it began.
    pub(super) fn with_abstract_types(&mut self, names: &[Name], inner: &ast::Expr, ty: TypeId) -> Result<Expr> {
        let mark = self.here();
        let variables: Vec<TypeId> = names.iter().map(|_| self.fresh()).collect();
        for (name, &body) in names.iter().zip(&variables) {
            self.bind(
                Namespace::Type,
                name,
                Meaning::Type(Rc::new(TypeName { params: vec![], body, annotations: vec![] })),
            );
        }
        let outer = self.context.site.abstract_variables.clone();
        crate::meter::charge(outer.len());
        self.context.site.abstract_variables = [&outer[..], &variables].concat().into();
        let typed = self.check(inner, ty)?;
        self.context.site.abstract_variables = outer;
        self.leave(mark);
        let Some(first) = (1..=variables.len()).find(|&count| !self.are_general(&variables[..count], None)) else {
            return Ok(typed);
        };
        let variable = variables[first - 1];
        let used_as = self.types.head(variable).map_or("another".into(), |_| format!("`{}`", self.show(variable)));
        let message = format!("the type `{}` is abstract, but is used as {used_as} here", excerpt(&names[first - 1]));
        Err(Error::new(Code::SourceTypeMismatch, inner.span, message))
    }
}
