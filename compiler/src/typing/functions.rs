//! Types functions, variables and applications, among them those that only look like applications.

use seck_spec::Code;

use super::environment::{Target, Value};
use super::tree::{Expr, ExprKind};
use super::typer::Typer;
use super::types::{Head, Instance, TypeId};
use crate::error::{Error, Result};
use crate::span::Span;
use crate::syntax::ast::{self, ExprKind as Written, Literal, Path};
use crate::syntax::sugar::At;

impl Typer {
    /// The parts of the function type `ty`, which an unknown type becomes.
    fn as_arrow(&mut self, ty: TypeId, annotation: fn(&mut Typer) -> TypeId) -> Option<[TypeId; 3]> {
        if self.types.head(ty).is_none() {
            let parts = [self.fresh(), self.fresh(), annotation(self)];
            let arrow = self.types.known(Head::Arrow, &parts);
            self.types.unify(ty, arrow).ok()?;
        }
        self.types.arrow(ty)
    }

    /// Makes `ty` a function of `count` parameters, if it can be. `between` gives the annotations of all but the last.
    fn function_shape(
        &mut self,
        ty: TypeId,
        count: usize,
        between: fn(&mut Typer) -> TypeId,
    ) -> Option<Vec<[TypeId; 3]>> {
        let mut arrows: Vec<[TypeId; 3]> = vec![];
        for index in 0..count {
            let rest = arrows.last().map_or(ty, |[_, result, _]| *result);
            arrows.push(self.as_arrow(rest, if index + 1 == count { Typer::fresh_annotation } else { between })?);
        }
        Some(arrows)
    }

    /// Shapes the type of a named function, which does nothing between its arguments.
    pub(super) fn expect_function(&mut self, ty: TypeId, arity: usize) {
        self.function_shape(ty, arity, |_| TypeId::PURE);
    }

    pub(super) fn function(
        &mut self,
        params: &[ast::Pattern],
        body: &ast::Expr,
        ty: TypeId,
        span: Span,
    ) -> Result<ExprKind> {
        let expected = self.types.head(ty).map(|_| ty);
        let Some(arrows) = self.function_shape(ty, params.len(), Typer::fresh_annotation) else {
            self.types.budget.check(span)?;
            let count = seck_spec::text::plural(params.len(), "parameter");
            let wanted = self.show(expected.unwrap_or(ty));
            let message = format!("this is a function of {count}, but `{wanted}` is expected here");
            return Err(Error::new(Code::SourceTypeMismatch, span, message));
        };
        let mark = self.scope.mark();
        let mut patterns = vec![];
        for (param, [ty, ..]) in params.iter().zip(&arrows) {
            let pattern = self.bind_pattern(param, *ty)?;
            self.warn_if_partial(&[&pattern], param.span);
            patterns.push(pattern);
        }
        let [_, result, annotation] = arrows[arrows.len() - 1];
        arrows[..arrows.len() - 1].iter().for_each(|[.., between]| self.annotation_below(TypeId::PURE, *between, span));
        let body = self.in_body(annotation, span, |typer| typer.check(body, result))?;
        self.scope.leave(mark);
        Ok(ExprKind::Fun(patterns, Box::new(body)))
    }

    fn instantiate(&mut self, value: &Value, span: Span) -> Result<Expr> {
        let mut ty = value.ty;
        let mut args = vec![];
        if let Some(scheme) = &value.scheme {
            args = scheme.variables.iter().map(|_| self.fresh()).collect();
            let mut instance: Instance = scheme.variables.iter().copied().zip(args.iter().copied()).collect();
            ty = self.types.substitute(ty, &mut instance);
            self.copy_constraints(scheme, &mut instance, span);
        }
        self.types.budget.check(span)?;
        Ok(match &value.target {
            Target::Var(var) => Expr { kind: ExprKind::Var(*var, args), ty, span },
            Target::External(external) => Expr { kind: ExprKind::External(external.clone(), value.arity), ty, span },
            Target::Format(..) => return Err(Error::unsupported(span, "formats that are not literals")),
            Target::Unfinished => {
                let error = Error::unsupported(span, "recursive definitions of cyclic or computed values");
                return Err(
                    error.help("define a function, or put the recursive use inside a `fun` within a constructor")
                );
            }
            Target::ByName(var) => {
                let thunk = Expr { kind: ExprKind::Var(*var, args), ty, span };
                self.apply(thunk, &[At(span).unit()], span)?
            }
        })
    }

    pub(super) fn application(
        &mut self,
        function: &ast::Expr,
        args: &[ast::Expr],
        ty: TypeId,
        span: Span,
    ) -> Result<Expr> {
        let head = match &function.kind {
            Written::Var(path) => {
                if let Some(special) = self.special_form(path, args, ty, span)? {
                    return Ok(special);
                }
                let value = self.value(path, function.span)?;
                if self.with_control && args.len() < value.arity {
                    return self.check(&eta_expand(At(span), function, args, value.arity, self.names.len()), ty);
                }
                let head = self.instantiate(&value, function.span)?;
                if let ("|>", [_, receiver]) = (&*path.name, args)
                    && path.is_in("Stdlib")
                    && let Some(expected) = self.next_parameter(receiver)
                    && let Some([piped, ..]) = self.types.arrow(head.ty)
                {
                    self.fit("expression", piped, expected, span)?;
                }
                head
            }
            _ => self.infer(function)?,
        };
        let applied = if args.is_empty() { self.weaken(head) } else { self.apply(head, args, span)? };
        self.fit("expression", applied.ty, ty, span)?;
        Ok(if args.len() == 1 && self.always_raises(function) { self.raising(applied) } else { applied })
    }

    /// The type of the next argument that `function` takes, if it is a name or an application of one. Knowing that
    /// before the left side of `|>` is typed lets it choose among constructors and fields of the same name.
    fn next_parameter(&mut self, function: &ast::Expr) -> Option<TypeId> {
        let (name, given) = match &function.kind {
            Written::Apply(name, args) => (&**name, args.len()),
            _ => (function, 0),
        };
        let Written::Var(path) = &name.kind else { return None };
        let value = self.value(path, name.span).ok()?;
        if !matches!(value.target, Target::Var(_) | Target::External(_)) {
            return None;
        }
        let variables = value.scheme.iter().flat_map(|scheme| &scheme.variables);
        let mut instance: Instance = variables.map(|&variable| (variable, self.fresh())).collect();
        let mut ty = self.types.substitute(value.ty, &mut instance);
        for _ in 0..given {
            ty = self.types.arrow(ty)?[1];
        }
        Some(self.types.arrow(ty)?[0])
    }

    fn always_raises(&self, function: &ast::Expr) -> bool {
        matches!(&function.kind, Written::Var(path)
            if matches!(&*path.name, "raise" | "raise_notrace" | "failwith" | "invalid_arg") && path.is_in("Stdlib"))
    }

    /// A function may be used where one with a greater annotation is expected.
    fn weaken(&mut self, function: Expr) -> Expr {
        let Some([param, result, annotation]) = self.types.arrow(function.ty).filter(|_| self.with_control) else {
            return function;
        };
        let weaker = self.fresh();
        let span = function.span;
        self.annotation_below(annotation, weaker, span);
        Expr {
            kind: ExprKind::Weaken(Box::new(function)),
            ty: self.types.known(Head::Arrow, &[param, result, weaker]),
            span,
        }
    }

    fn apply(&mut self, function: Expr, args: &[ast::Expr], span: Span) -> Result<Expr> {
        let mut ty = function.ty;
        let mut arrows = vec![];
        for _ in args {
            let Some(arrow) = self.as_arrow(ty, Typer::fresh_annotation) else {
                self.types.budget.check(span)?;
                let shown = self.show(function.ty);
                let fault = if arrows.is_empty() { "is not a function" } else { "is applied to too many arguments" };
                let error = Error::new(
                    Code::SourceTypeMismatch,
                    function.span,
                    format!("this has type `{shown}`, and {fault}"),
                );
                return Err(error.help("a `;` or an operator may be missing"));
            };
            ty = arrow[1];
            arrows.push(arrow);
        }
        let args = self.check_each(args, arrows.iter().map(|[param, ..]| *param))?;
        arrows.iter().for_each(|[.., annotation]| self.perform(*annotation, span));
        Ok(Expr { kind: ExprKind::Apply(Box::new(function), args), ty, span })
    }

    fn special_form(&mut self, path: &Path, args: &[ast::Expr], ty: TypeId, span: Span) -> Result<Option<Expr>> {
        let at = At(span);
        if let Some(formatter) = self.formatter(path) {
            return self.check(&formatter.call(at, args)?, ty).map(Some);
        }
        const SPECIAL: [&str; 11] =
            ["&&", "&", "||", "or", "@@", "reset0", "reset", "shift0", "shift", "callcc", "throw"];
        if !SPECIAL.contains(&&*path.name) || !path.is_in("Stdlib") {
            return Ok(None);
        }
        let truth = |value| at.literal(Literal::Bool(value));
        let (kind, actual) = match (&*path.name, args) {
            ("&&" | "&", [left, right]) => {
                (self.conditional(left, right, Some(&truth(false)), TypeId::BOOL, span)?, TypeId::BOOL)
            }
            ("||" | "or", [left, right]) => {
                (self.conditional(left, &truth(true), Some(right), TypeId::BOOL, span)?, TypeId::BOOL)
            }
            ("@@", [function, argument]) if matches!(function.kind, Written::Var(_)) => {
                return self.application(function, std::slice::from_ref(argument), ty, span).map(Some);
            }
            ("&&" | "&" | "||" | "or" | "@@", _) => return Ok(None),
            (operator, _) => return self.control_operator(operator, args, ty, span),
        };
        self.fit("expression", actual, ty, span)?;
        Ok(Some(Expr { kind, ty, span }))
    }
}

/// A known function that lacks arguments, as a `fun`: that gives it an annotation of its own, which may be weaker.
fn eta_expand(at: At, function: &ast::Expr, args: &[ast::Expr], arity: usize, unique: usize) -> ast::Expr {
    let names: Vec<String> = (0..arity).map(|index| format!("%operand{unique}_{index}")).collect();
    let call = at.apply(function.clone(), names.iter().map(|name| at.var(name)).collect());
    let rest = at.fun(names[args.len()..].iter().map(|name| at.binder(name)).collect(), call);
    let given = names.iter().zip(args).map(|(name, arg)| crate::syntax::sugar::binding(at.binder(name), arg.clone()));
    at.block(Vec::from_iter((!args.is_empty()).then(|| ast::Item::Let(given.collect()))), rest)
}
