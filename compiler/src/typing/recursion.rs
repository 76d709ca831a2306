//! Types `let rec` and `letfun`.

use seck_spec::Code;

use super::environment::Bound;
use super::environment::{Target, Value};
use super::tree::{Expr, ExprKind, Item, Pattern, Private};
use super::typer::Typer;
use super::types::TypeId;
use crate::control::constraints::Barrier;
use crate::error::Result;
use crate::meter;
use crate::syntax::ast::{self, Binding, ExprKind as Written, Name, PatternKind, TypeKind};
use crate::syntax::sugar::{At, binding};

/// Variables, each with its arity.
type Functions = Vec<(Bound, usize)>;

/// Whether a value uses `names` only inside its functions.
fn is_guarded(value: &ast::Expr, names: &[&Name]) -> bool {
    meter::charge(1 + names.len() / 2);
    match &value.kind {
        Written::Literal(_) | Written::Fun(..) => true,
        Written::Var(path) => path.module.is_some() || !names.contains(&&path.name),
        Written::Construct(_, argument) => argument.iter().all(|argument| is_guarded(argument, names)),
        Written::Tuple(parts) | Written::List(parts) => parts.iter().all(|part| is_guarded(part, names)),
        Written::Record(fields, None) => fields.iter().all(|(_, part)| is_guarded(part, names)),
        Written::Typed(inner, _) => is_guarded(inner, names),
        _ => false,
    }
}

impl Typer {
    /// A constant with functions in it, such as a stream, is built again at each use. Any other member that is not a
    /// function is evaluated first, and cannot use the others.
    pub(super) fn recursive_bindings(&mut self, bindings: &[Binding], typed: &mut Vec<Item>) -> Result<()> {
        if let [only @ Binding { pattern, value, .. }] = bindings
            && let Some(name) = pattern.name()
            && let Some((items, function)) = only.as_prepared_function()
        {
            let at = At(value.span);
            let inner = ast::Item::LetRec(vec![binding(pattern.clone(), function.clone())]);
            let value = at.block(items.iter().cloned().chain([inner]).collect(), at.var(name));
            return self.item(&ast::Item::Let(vec![binding(pattern.clone(), value)]), false, typed);
        }
        let names: Vec<&Name> = bindings.iter().filter_map(|binding| binding.pattern.name()).collect();
        let mut members = vec![];
        let mut computed = vec![];
        for member @ Binding { value, .. } in bindings {
            if value.arity() > 0 || is_guarded(value, &names) && self.is_value(value) {
                members.push(member);
            } else {
                meter::charge(8 * names.len());
                let mark = self.scope.mark();
                let unfinished = Value { target: Target::Unfinished, ty: TypeId::UNIT, scheme: None, arity: 0 };
                names.iter().for_each(|name| self.scope.bind(name, unfinished.clone()));
                self.binding(member, typed, &mut computed)?;
                self.scope.leave(mark);
            }
        }
        self.enter(computed, Target::Var)?;
        if members.is_empty() {
            return Ok(());
        }
        let pending = self.generalised(true, typed, |typer| {
            typer.context.type_variable_level.get_or_insert(typer.context.level);
            let mark = typer.scope.mark();
            let (bound, values) = typer.functions(&members)?;
            typer.scope.leave(mark);
            let patterns = bound.iter().map(|(bound, _)| Pattern::variable(bound.var, bound.ty));
            Ok((patterns.zip(values).collect(), bound))
        })?;
        self.enter_group(pending)
    }

    /// A member with no parameters is a function of `unit`.
    fn enter_group(&mut self, members: super::environment::Pending) -> Result<()> {
        let (constants, functions) = members.into_iter().partition(|(_, arity, _)| *arity == 0);
        self.enter(constants, Target::ByName)?;
        self.enter(functions, Target::Var)
    }

    /// Types mutually recursive functions, and leaves them in scope with no generalisation.
    fn functions(&mut self, bindings: &[&Binding]) -> Result<(Functions, Vec<Expr>)> {
        let mut functions = vec![];
        for Binding { pattern, value, .. } in bindings {
            let name = pattern
                .name()
                .ok_or_else(|| super::typer::invalid(pattern.span, "only a name can be defined recursively"))?;
            let ty = self.fresh();
            let written =
                if value.arity() > 0 { pattern } else { &At(pattern.span).pattern(PatternKind::Var(name.clone())) };
            functions.extend(self.pattern(written, ty)?.1.into_iter().map(|bound| (bound, value.arity())));
            self.expect_function(ty, value.arity().max(1));
        }
        self.enter_group(functions.iter().map(|(bound, arity)| (bound.clone(), *arity, None)).collect())?;
        let check = |(Binding { value, .. }, (bound, arity)): (&Binding, &(Bound, usize))| {
            let typed = if *arity > 0 {
                self.check(value, bound.ty)
            } else {
                self.check(&At(value.span).thunk(value.clone()), bound.ty)
            };
            let is_quantified =
                matches!(&value.kind, Written::Typed(_, ty) if matches!(ty.kind, TypeKind::Quantified(_)));
            typed.map_err(|error| match error.diagnostic.code {
                Code::SourceTypeMismatch if is_quantified => error.note("polymorphic recursion is not supported"),
                _ => error,
            })
        };
        let values = bindings.iter().copied().zip(&functions).map(check).collect::<Result<_>>()?;
        Ok((functions, values))
    }

    /// `letfun`. The cells are in scope in the functions alone; region inference checks that nothing escapes.
    pub(super) fn private_state(
        &mut self,
        functions: &[Binding],
        cells: &[Binding],
        body: &ast::Expr,
        ty: TypeId,
    ) -> Result<ExprKind> {
        if let Some(constant) = functions.iter().find(|function| function.value.arity() == 0) {
            return Err(super::typer::invalid(constant.pattern.span, "`letfun` can define only functions"));
        }
        self.context.private_states += 1;
        self.behind(Barrier::Private, |typer| {
            let mark = typer.scope.mark();
            let mut items = vec![];
            let mut pending = vec![];
            cells.iter().try_for_each(|cell| typer.binding(cell, &mut items, &mut pending))?;
            let values =
                items.into_iter().filter_map(|item| if let Item::Let(_, value) = item { Some(value) } else { None });
            let cells = pending.iter().map(|(bound, ..)| bound.var).zip(values).collect();
            typer.enter(pending, Target::Var)?;
            let (bound, values) = typer.functions(&Vec::from_iter(functions))?;
            typer.scope.leave(mark);
            let functions = bound.iter().map(|(bound, _)| bound.var).zip(values).collect();
            typer.enter(bound.into_iter().map(|(bound, arity)| (bound, arity, None)).collect(), Target::Var)?;
            let body = typer.check(body, ty)?;
            typer.scope.leave(mark);
            Ok(ExprKind::Private(Box::new(Private { cells, functions, body })))
        })
    }
}
