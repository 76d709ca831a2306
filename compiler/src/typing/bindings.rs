//! Types `let` and `let%name`, and generalises what it binds.

use seck_spec::Code;

use super::items::Position;
use super::meanings::{Bound, Meaning, Pending, Target, Value};
use super::tree::{Definition, Expr, Item, Pattern};
use super::typer::{Typer, distinct};
use super::types::TypeId;
use crate::error::{Error, Result};
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{self, Binding, ExprKind as Written, ModuleKind, Name, Namespace, Path, PatternKind};
use crate::syntax::sugar::{At, binding};

fn suggest_rec(error: Error, binding: &Binding) -> Error {
    let is_own = |name: &Name| error.diagnostic.message.contains(&format!("value `{name}`"));
    if error.diagnostic.code == Code::SourceUnbound
        && binding.value.arity() > 0
        && binding.pattern.name().is_some_and(is_own)
    {
        return error.help("a function that calls itself needs `let rec`");
    }
    error
}

impl Typer<'_> {
    pub(super) fn enter(&mut self, pending: Pending, target: fn(u32) -> Target) -> Result<()> {
        if pending.len() > 1 {
            distinct("variable", pending.iter().map(|(bound, ..)| (&bound.name, bound.span)))?;
        }
        for (bound, arity, scheme) in pending {
            self.bind_value(&bound.name, Value { scheme, arity, ..Value::plain(target(bound.var), bound.ty) });
        }
        Ok(())
    }

    /// Whether `expr` can be evaluated any number of times, with nothing to tell the results apart.
    pub(super) fn is_value(&mut self, expr: &ast::Expr) -> Result<bool> {
        meter::charge(3);
        match &expr.kind {
            Written::Literal(_) | Written::SizedInt(..) | Written::Fun(..) => Ok(true),
            Written::Var(path) => {
                let meaning = self.find(Namespace::Value, path, expr.span)?.map(|entry| entry.meaning);
                Ok(!matches!(meaning, Some(Meaning::Value(Value { target: Target::ByName(_), .. }))))
            }
            Written::Construct(_, argument) | Written::Tag(_, argument) => self.are_values(argument.as_deref()),
            Written::Tuple(parts) | Written::List(parts) => self.are_values(parts),
            Written::Array(parts) => Ok(parts.is_empty()),
            Written::Typed(inner, _) | Written::Coerced(inner, _) | Written::Abstract(_, inner) => self.is_value(inner),
            Written::If(test, then, Some(otherwise)) => self.are_values([&**test, then, otherwise]),
            Written::Record(fields, None) => {
                Ok(self.is_immutable(fields, expr.span)? && self.are_values(fields.iter().map(|(_, value)| value))?)
            }
            Written::Block(items, result) => {
                let mark = self.here();
                let mut is_value = true;
                for item in items {
                    is_value = is_value && self.is_definition(item)?;
                }
                is_value = is_value && self.is_value(result)?;
                self.leave(mark);
                Ok(is_value)
            }
            _ => expr.as_lazy().map_or(Ok(false), |inner| self.is_value(inner)),
        }
    }

    fn are_values<'e>(&mut self, exprs: impl IntoIterator<Item = &'e ast::Expr>) -> Result<bool> {
        exprs.into_iter().try_fold(true, |so_far, expr| Ok(so_far && self.is_value(expr)?))
    }

    /// Whether the item only gives names to values. It opens what it opens.
    fn is_definition(&mut self, item: &ast::Item) -> Result<bool> {
        match item {
            ast::Item::Let(bindings) | ast::Item::LetRec(bindings) => {
                let are_named = bindings.iter().all(|binding| binding.pattern.name().is_some());
                Ok(are_named && self.are_values(bindings.iter().map(|binding| &binding.value))?)
            }
            ast::Item::Open(module) if matches!(module.kind, ModuleKind::Path(_)) => {
                self.open(module, &mut vec![]).map(|()| true)
            }
            _ => Ok(false),
        }
    }

    /// Whether a record with these fields has none that is mutable, whichever type it turns out to have.
    fn is_immutable(&mut self, fields: &[(Path, ast::Expr)], span: Span) -> Result<bool> {
        let paths: Vec<&Path> = fields.iter().map(|(path, _)| path).collect();
        let candidates = self.records_with(super::data::leading(&paths), span)?;
        let has_mutable = |&data: &u32| {
            let fields = &self.types.declarations[data as usize].variants[0].fields;
            meter::charge(fields.len() / 4);
            fields.len() == paths.len() && fields.iter().any(|field| field.mutable)
        };
        Ok(!candidates.is_empty() && !candidates.iter().any(has_mutable))
    }

    pub(super) fn binding(&mut self, written: &Binding, typed: &mut Vec<Item>, pending: &mut Pending) -> Result<()> {
        let mut value = &written.value;
        // `let f = effect; fun x -> …` has its effect once, and is polymorphic all the same.
        if let Written::Block(items, result) = &value.kind
            && items.iter().all(|item| matches!(item, ast::Item::Do(_)))
            && result.arity() > 0
        {
            items.iter().try_for_each(|item| self.item(item, Position::Local, typed))?;
            value = result;
        }
        let check = |typer: &mut Self| {
            typer.context.type_variable_level.get_or_insert(typer.context.level);
            let ty = typer.fresh();
            let (pattern, bound) = typer.pattern(&written.pattern, ty)?;
            typer.finish_patterns(&[&pattern]);
            typer.warn_if_partial(&[&pattern], written.pattern.span);
            if written.pattern.name().is_some() {
                typer.expect_function(ty, value.params())?;
            }
            let value_checked = typer.check(value, ty).map_err(|error| suggest_rec(error, written))?;
            Ok((vec![(pattern, value_checked)], bound.into_iter().map(|it| (it, value.arity())).collect()))
        };
        // A lazy pattern runs code, even if nothing uses its variables.
        if self.is_value(value)? && !written.pattern.forces() {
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
        check: impl FnOnce(&mut Self) -> Result<(Vec<(Pattern, Expr)>, Vec<(Bound, usize)>)>,
    ) -> Result<Pending> {
        let first_constraint = self.context.constraints.len();
        let control_uses = self.context.control_uses;
        let private_states = self.context.private_states;
        let probed = self.probed();
        self.context.level += 1;
        let (mut bindings, bound) = check(self)?;
        self.context.level -= 1;
        self.note_arities(&bindings);
        let types: Vec<TypeId> = bindings.iter().map(|(_, value)| value.ty).collect();
        let constraints = self.context.constraints.split_off(first_constraint);
        let scheme = self.scheme(&types, constraints, self.context.control_uses > control_uses);
        self.note_scheme(probed, &types, &scheme);
        let always_compiled = self.context.private_states > private_states
            || !super::coverage::is_exhaustive(&self.types, &[&bindings[0].0]);
        if scheme.variables.is_empty() && !recursive {
            typed.extend(bindings.drain(..).map(|(pattern, value)| Item::Let(pattern, value)));
        } else {
            let variables = scheme.variables.clone();
            let scheme = scheme.clone();
            typed.push(Item::Define(Definition { variables, bindings, recursive, always_compiled, scheme }));
        }
        Ok(bound.into_iter().map(|(bound, arity)| (bound, arity, Some(scheme.clone()))).collect())
    }

    /// Each variable becomes a function of `unit`, which evaluates the right side and matches it again.
    pub(super) fn bindings_by_name(&mut self, bindings: &[Binding], typed: &mut Vec<Item>) -> Result<()> {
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
