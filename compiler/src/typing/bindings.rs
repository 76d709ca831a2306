//! Types `let` and `let%name`, and generalises what it binds.

use seck_spec::text::{excerpt, is_name};

use super::environment::Bound;
use super::environment::{Pending, Target, Value};
use super::tree::{Definition, Expr, Item, Pattern};
use super::typer::{Typer, distinct, invalid};
use super::types::TypeId;
use crate::control::constraints::Barrier;
use crate::error::{Error, Result};
use crate::meter;
use crate::syntax::ast::{self, Binding, ExprKind as Written, Name, PatternKind};
use crate::syntax::sugar::{At, binding};

impl Typer {
    pub(super) fn top_level_item(&mut self, item: &ast::Item, typed: &mut Vec<Item>) -> Result<()> {
        self.context.type_variables.clear();
        self.context.type_variable_level = None;
        self.item(item, true, typed)?;
        let (ast::Item::Let(bindings) | ast::Item::LetRec(bindings) | ast::Item::LetName(bindings)) = item else {
            return Ok(());
        };
        bindings.iter().filter(|binding| binding.exported).try_for_each(|binding| self.export(binding, typed))
    }

    fn export(&mut self, binding: &Binding, typed: &mut Vec<Item>) -> Result<()> {
        let span = binding.pattern.span;
        let name = binding.pattern.name().filter(|name| is_name(name));
        let name = name.ok_or_else(|| invalid(span, "only something with a plain name can be exported"))?;
        if !self.exported.insert(name.clone()) {
            return Err(invalid(span, format!("`{}` is already exported", excerpt(name))));
        }
        let value = self.behind(Barrier::Export, |typer| typer.infer(&At(span).var(name)))?;
        self.check_boundary("an export", value.ty, span)?;
        let mut rest = value.ty;
        while let Some([_, result, annotation]) = self.types.arrow(rest) {
            self.behind(Barrier::Export, |typer| {
                typer.perform(annotation, span);
                Ok(())
            })?;
            rest = result;
        }
        if self.needs_delimiter {
            return Err(Error::unsupported(span, "exports after the first use of `callcc`"));
        }
        typed.push(Item::Export(name.clone(), value));
        Ok(())
    }

    pub(super) fn item(&mut self, item: &ast::Item, at_top: bool, typed: &mut Vec<Item>) -> Result<()> {
        if let ast::Item::Let(bindings) | ast::Item::LetRec(bindings) | ast::Item::LetName(bindings) = item
            && let Some(exported) = bindings.iter().find(|binding| binding.exported && !at_top)
        {
            return Err(invalid(exported.pattern.span, "only a definition at the top of the program can be exported"));
        }
        match item {
            ast::Item::Let(bindings) => {
                let mut pending = vec![];
                bindings.iter().try_for_each(|binding| self.binding(binding, typed, &mut pending))?;
                self.enter(pending, Target::Var)?;
            }
            ast::Item::LetRec(bindings) => self.recursive_bindings(bindings, typed)?,
            ast::Item::LetName(bindings) => self.bindings_by_name(bindings, typed)?,
            ast::Item::Do(expr) => {
                self.context.type_variable_level.get_or_insert(self.context.level);
                typed.push(Item::Let(Pattern::Any, self.infer(expr)?));
            }
            ast::Item::Types { declarations, recursive } => self.declare_types(declarations, *recursive)?,
            ast::Item::Exception(exception) => self.declare_exception(exception)?,
            ast::Item::External(external) => self.declare_external(external)?,
            ast::Item::Open(..) => {}
        }
        Ok(())
    }

    pub(super) fn enter(&mut self, pending: Pending, target: fn(u32) -> Target) -> Result<()> {
        if pending.len() > 1 {
            distinct("variable", pending.iter().map(|(bound, ..)| (&bound.name, bound.span)))?;
        }
        for (bound, arity, scheme) in pending {
            self.scope.bind(&bound.name, Value { target: target(bound.var), ty: bound.ty, scheme, arity });
        }
        Ok(())
    }

    /// Whether `expr` can be evaluated any number of times, with nothing to tell the results apart.
    pub(super) fn is_value(&mut self, expr: &ast::Expr) -> bool {
        meter::charge(3);
        match &expr.kind {
            Written::Literal(_) | Written::Fun(..) => true,
            Written::Var(path) => !self.value(path, expr.span).is_ok_and(|it| matches!(it.target, Target::ByName(_))),
            Written::Construct(_, argument) => argument.iter().all(|argument| self.is_value(argument)),
            Written::Tuple(parts) | Written::List(parts) => parts.iter().all(|part| self.is_value(part)),
            Written::Array(parts) => parts.is_empty(),
            Written::Typed(inner, _) => self.is_value(inner),
            Written::If(test, then, Some(otherwise)) => [test, then, otherwise].iter().all(|part| self.is_value(part)),
            Written::Record(fields, None) => fields.iter().all(|(path, value)| {
                let meanings = self.meanings("field", |names| &names.fields, path, expr.span).unwrap_or_default();
                let declared =
                    |&(data, at): &(u32, u32)| &self.types.declarations[data as usize].variants[0].fields[at as usize];
                !meanings.iter().any(|member| declared(member).mutable) && self.is_value(value)
            }),
            Written::Block(items, result) => {
                let mut is_definition = |item: &ast::Item| match item {
                    ast::Item::Let(bindings) | ast::Item::LetRec(bindings) => {
                        bindings.iter().all(|binding| binding.pattern.name().is_some() && self.is_value(&binding.value))
                    }
                    _ => false,
                };
                items.iter().all(&mut is_definition) && self.is_value(result)
            }
            _ => false,
        }
    }

    pub(super) fn binding(&mut self, written: &Binding, typed: &mut Vec<Item>, pending: &mut Pending) -> Result<()> {
        let mut value = &written.value;
        if let Some(name) = written.pattern.name()
            && self.format_alias(name, value, typed)?
        {
            return Ok(());
        }
        // `let f = effect; fun x -> …` has its effect once, and is polymorphic all the same.
        if let Written::Block(items, result) = &value.kind
            && items.iter().all(|item| matches!(item, ast::Item::Do(_)))
            && result.arity() > 0
        {
            items.iter().try_for_each(|item| self.item(item, false, typed))?;
            value = result;
        }
        let check = |typer: &mut Typer| {
            typer.context.type_variable_level.get_or_insert(typer.context.level);
            let ty = typer.fresh();
            let (pattern, bound) = typer.pattern(&written.pattern, ty)?;
            typer.warn_if_partial(&[&pattern], written.pattern.span);
            if written.pattern.name().is_some() {
                typer.expect_function(ty, value.arity());
            }
            let value_checked = typer.check(value, ty)?;
            Ok((vec![(pattern, value_checked)], bound.into_iter().map(|it| (it, value.arity())).collect()))
        };
        if self.is_value(value) {
            pending.extend(self.generalised(false, typed, check)?);
        } else if written.pattern.name().is_some() && !self.with_control {
            self.context.level += 1;
            let (bindings, bound): (Vec<_>, Vec<(Bound, usize)>) = check(self)?;
            self.context.level -= 1;
            for ((_, value), (bound, _)) in bindings.into_iter().zip(bound) {
                self.relaxed(bound, value, typed, pending);
            }
        } else {
            let (bindings, bound): (_, Vec<(Bound, usize)>) = check(self)?;
            typed.extend(bindings.into_iter().map(|(pattern, value)| Item::Let(pattern, value)));
            pending.extend(bound.into_iter().map(|(bound, arity)| (bound, arity, None)));
        }
        Ok(())
    }

    /// Runs `check` one level deeper, and makes a definition of the bindings that it gives.
    pub(super) fn generalised(
        &mut self,
        recursive: bool,
        typed: &mut Vec<Item>,
        check: impl FnOnce(&mut Typer) -> Result<(Vec<(Pattern, Expr)>, Vec<(Bound, usize)>)>,
    ) -> Result<Pending> {
        let first_constraint = self.context.constraints.len();
        let control_uses = self.context.control_uses;
        let private_states = self.context.private_states;
        self.context.level += 1;
        let (mut bindings, bound) = check(self)?;
        self.context.level -= 1;
        let types: Vec<TypeId> = bindings.iter().map(|(_, value)| value.ty).collect();
        let constraints = self.context.constraints.split_off(first_constraint);
        let scheme = self.scheme(&types, constraints, self.context.control_uses > control_uses);
        let always_compiled = self.context.private_states > private_states
            || !super::coverage::is_exhaustive(&self.types.declarations, &[&bindings[0].0]);
        if scheme.variables.is_empty() && !recursive {
            typed.extend(bindings.drain(..).map(|(pattern, value)| Item::Let(pattern, value)));
        } else {
            let variables = scheme.variables.clone();
            let unconstrained = scheme.constraints.is_empty();
            typed.push(Item::Define(Definition { variables, bindings, recursive, always_compiled, unconstrained }));
        }
        Ok(bound.into_iter().map(|(bound, arity)| (bound, arity, Some(scheme.clone()))).collect())
    }

    /// Each variable becomes a function of `unit`, which evaluates the right side and matches it again.
    fn bindings_by_name(&mut self, bindings: &[Binding], typed: &mut Vec<Item>) -> Result<()> {
        let mut suspended = vec![];
        let mut functions = vec![];
        for written @ Binding { pattern, value, .. } in bindings {
            let at = At(pattern.span);
            // Making a function again has no effect that a program can see.
            if value.arity() > 0 {
                self.binding(written, typed, &mut functions)?;
                continue;
            }
            let ty = self.fresh();
            let mut names: Vec<Name> = self.pattern(pattern, ty)?.1.into_iter().map(|bound| bound.name).collect();
            names.extend(names.is_empty().then(|| "%unused".into()));
            for name in names {
                let result = if name.starts_with('%') { at.unit() } else { at.var(&name) };
                let body = match &pattern.kind {
                    PatternKind::Var(_) => value.clone(),
                    _ => at.block(vec![ast::Item::Let(vec![binding(pattern.clone(), value.clone())])], result),
                };
                self.binding(&binding(at.binder(&name), at.thunk(body)), typed, &mut suspended)?;
            }
        }
        self.enter(functions, Target::Var)?;
        self.enter(suspended.into_iter().map(|(bound, _, scheme)| (bound, 0, scheme)).collect(), Target::ByName)
    }
}
