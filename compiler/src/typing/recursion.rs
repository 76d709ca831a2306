//! Types `let rec` and `letfun`.

use seck_spec::Code;

use super::items::Position;
use super::meanings::{Bound, Target};
use super::tree::{Expr, ExprKind, Item, Pattern, Private};
use super::typer::{Typer, invalid};
use super::types::TypeId;
use crate::control::constraints::Barrier;
use crate::error::{Error, Result};
use crate::meter;
use crate::syntax::ast::{self, Binding, Case, ExprKind as Written, Name, PatternKind, TypeKind};
use crate::syntax::sugar::{At, binding};

/// Variables, each with its arity.
type Functions = Vec<(Bound, usize)>;

/// Whether making a value only stores the names of a group, or puts off their use. `unmade` are those that do not have
/// their values yet.
fn is_delayed(value: &ast::Expr, group: &[&Name], unmade: &[&Name]) -> bool {
    meter::charge(1 + group.len() / 2);
    let delayed = |part: &ast::Expr| is_delayed(part, group, unmade);
    match &value.kind {
        Written::Fun(..) => true,
        _ if value.as_lazy().is_some() => true,
        Written::Var(_) => !value.mentions(unmade),
        Written::Construct(_, argument) | Written::Tag(_, argument) => argument.as_deref().is_none_or(delayed),
        Written::Tuple(parts) | Written::List(parts) | Written::Array(parts) => parts.iter().all(delayed),
        Written::Record(fields, base) => {
            fields.iter().all(|(_, part)| delayed(part)) && base.as_ref().is_none_or(|base| !base.mentions(group))
        }
        Written::Typed(inner, _) | Written::Coerced(inner, _) | Written::Abstract(_, inner) => delayed(inner),
        Written::Block(items, result) => {
            let is_harmless = |item: &ast::Item| match item {
                ast::Item::Let(bindings) | ast::Item::LetRec(bindings) => bindings.iter().all(|it| delayed(&it.value)),
                _ => !item.mentions(group),
            };
            items.iter().all(is_harmless) && delayed(result)
        }
        _ => !value.mentions(group),
    }
}

/// Whether a value may have a `lazy` outside its functions. It must then be made only once.
fn has_lazy(value: &ast::Expr) -> bool {
    meter::charge(1);
    match &value.without_annotations().kind {
        Written::Literal(_) | Written::SizedInt(..) | Written::Var(_) | Written::Fun(..) => false,
        Written::Construct(_, argument) | Written::Tag(_, argument) => argument.as_deref().is_some_and(has_lazy),
        Written::Tuple(parts) | Written::List(parts) | Written::Array(parts) => parts.iter().any(has_lazy),
        Written::Record(fields, _) => fields.iter().any(|(_, part)| has_lazy(part)),
        _ => true,
    }
}

/// Whether a definition states that it is polymorphic.
fn is_quantified(value: &ast::Expr) -> bool {
    match &value.kind {
        Written::Typed(_, ty) => matches!(ty.kind, TypeKind::Quantified(..)),
        other => matches!(other, Written::Abstract(..)),
    }
}

impl Typer<'_> {
    /// A constant with functions in it, such as a stream, is built again at each use. A member that does not use the
    /// others is evaluated first. Any other that is not a function is tied to them through a cell.
    pub(super) fn recursive_bindings(&mut self, bindings: &[Binding], typed: &mut Vec<Item>) -> Result<()> {
        if let [only @ Binding { pattern, value, .. }] = bindings
            && let Some(name) = pattern.name()
            && let Some((items, function)) = only.as_prepared_function()
            && !items.iter().any(|item| item.mentions(&[name]))
        {
            let at = At(value.span);
            let inner = ast::Item::LetRec(vec![binding(pattern.clone(), function.clone())]);
            let value = at.block(items.iter().cloned().chain([inner]).collect(), at.var(name));
            return self.item(&ast::Item::Let(vec![binding(pattern.clone(), value)]), Position::Local, typed);
        }
        let names: Vec<&Name> = bindings.iter().filter_map(|binding| binding.pattern.name()).collect();
        let mut members = vec![];
        let mut computed = vec![];
        let mut tied = vec![];
        for member @ Binding { value, .. } in bindings {
            if value.arity() > 0 || is_delayed(value, &names, &names) && !has_lazy(value) && self.is_value(value)? {
                members.push(member);
            } else if value.mentions(&names) {
                tied.push(member);
            } else {
                self.binding(member, typed, &mut computed)?;
            }
        }
        self.enter(computed, Target::Var)?;
        let [before, after] = knots(&tied, &names)?;
        before.iter().try_for_each(|item| self.item(item, Position::Member, typed))?;
        // One that says it is polymorphic, and needs none of the others, comes first, so that they may use it at any type.
        while let Some(first) = members.iter().position(|member| is_independent(member, &members)) {
            self.recursive_functions(&[members.remove(first)], typed)?;
        }
        if !members.is_empty() {
            self.recursive_functions(&members, typed)?;
        }
        after.iter().try_for_each(|item| self.item(item, Position::Member, typed))
    }

    fn recursive_functions(&mut self, members: &[&Binding], typed: &mut Vec<Item>) -> Result<()> {
        let pending = self.generalised(true, typed, |typer| {
            typer.context.type_variable_level.get_or_insert(typer.context.level);
            let mark = typer.here();
            let (bound, values) = typer.functions(members)?;
            typer.leave(mark);
            let patterns = bound.iter().map(|(bound, _)| Pattern::variable(bound.var, bound.ty));
            Ok((patterns.zip(values).collect(), bound))
        })?;
        self.enter_group(pending)
    }

    /// A member with no parameters is a function of `unit`.
    fn enter_group(&mut self, members: super::meanings::Pending) -> Result<()> {
        let (constants, functions) = members.into_iter().partition(|(_, arity, _)| *arity == 0);
        self.enter(constants, Target::ByName)?;
        self.enter(functions, Target::Var)
    }

    /// Types mutually recursive functions, and leaves them in scope with no generalisation.
    fn functions(&mut self, bindings: &[&Binding]) -> Result<(Functions, Vec<Expr>)> {
        let mut functions = vec![];
        for Binding { pattern, value, .. } in bindings {
            let name = name_of(pattern)?;
            let ty = self.fresh();
            let written =
                if value.arity() > 0 { pattern } else { &At(pattern.span).pattern(PatternKind::Var(name.clone())) };
            functions.extend(self.pattern(written, ty)?.1.into_iter().map(|bound| (bound, value.arity())));
            let unit = [At(pattern.span).pattern(PatternKind::Any)];
            self.expect_function(ty, if value.arity() > 0 { value.params() } else { &unit })?;
            self.expect_stated(value, ty)?;
        }
        self.enter_group(functions.iter().map(|(bound, arity)| (bound.clone(), *arity, None)).collect())?;
        let check = |(Binding { value, .. }, (bound, arity)): (&Binding, &(Bound, usize))| {
            let typed = if *arity > 0 {
                self.check(value, bound.ty)
            } else {
                self.check(&At(value.span).thunk(value.clone()), bound.ty)
            };
            typed.map_err(|error| match error.diagnostic.code {
                Code::SourceTypeMismatch if is_quantified(value) => {
                    error.note("polymorphic recursion is not supported")
                }
                _ => error,
            })
        };
        let values = bindings.iter().copied().zip(&functions).map(check).collect::<Result<_>>()?;
        Ok((functions, values))
    }

    /// Gives a function the type that is written for it or for its result, so that the others know it from the start.
    fn expect_stated(&mut self, value: &ast::Expr, ty: TypeId) -> Result<()> {
        let (stated, ty) = match &value.kind {
            Written::Typed(inner, stated) if inner.arity() > 0 => (stated, ty),
            Written::Fun(params, body) => {
                let Written::Typed(_, stated) = &body.kind else { return Ok(()) };
                (stated, params.iter().fold(ty, |rest, _| self.types.arrow(rest).map_or(rest, |[_, result, _]| result)))
            }
            _ => return Ok(()),
        };
        let stated = self.annotation(stated)?;
        // If they differ, typing the function says so.
        let _ = self.types.unify(stated, ty);
        Ok(())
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
            return Err(invalid(constant.pattern.span, "`letfun` can define only functions"));
        }
        self.context.private_states += 1;
        self.behind(Barrier::Private, |typer| {
            let mark = typer.here();
            let mut items = vec![];
            let mut pending = vec![];
            cells.iter().try_for_each(|cell| typer.binding(cell, &mut items, &mut pending))?;
            let values =
                items.into_iter().filter_map(|item| if let Item::Let(_, value) = item { Some(value) } else { None });
            let cells = pending.iter().map(|(bound, ..)| bound.var).zip(values).collect();
            typer.enter(pending, Target::Var)?;
            let (bound, values) = typer.functions(&Vec::from_iter(functions))?;
            typer.leave(mark);
            let functions = bound.iter().map(|(bound, _)| bound.var).zip(values).collect();
            typer.enter(bound.into_iter().map(|(bound, arity)| (bound, arity, None)).collect(), Target::Var)?;
            let body = typer.check(body, ty)?;
            typer.leave(mark);
            Ok(ExprKind::Private(Box::new(Private { cells, functions, body })))
        })
    }
}

fn is_independent(member: &Binding, group: &[&Binding]) -> bool {
    meter::charge(1);
    let others =
        || group.iter().filter_map(|other| other.pattern.name()).filter(|&name| Some(name) != member.pattern.name());
    is_quantified(&member.value) && !member.value.mentions(&Vec::from_iter(others()))
}

fn name_of(pattern: &ast::Pattern) -> Result<&Name> {
    pattern.name().ok_or_else(|| invalid(pattern.span, "only a name can be defined recursively"))
}

/// The items that come before the functions of a group, and those that come after. Before, each member is a cell that
/// is read at each use. After, the cells are filled in order.
fn knots(members: &[&Binding], group: &[&Name]) -> Result<[Vec<ast::Item>; 2]> {
    let names = members.iter().map(|member| name_of(&member.pattern)).collect::<Result<Vec<_>>>()?;
    let mut before = vec![];
    let mut after = vec![];
    for (index, (Binding { value, pattern, .. }, name)) in members.iter().zip(&names).enumerate() {
        if !is_delayed(value, group, &names[index..]) {
            let error = Error::unsupported(value.span, "recursive definitions of cyclic or computed values");
            return Err(error.help("define a function, or put the recursive use inside a `fun` or `lazy`"));
        }
        let at = At(pattern.span);
        let cell = format!("%cell_{name}");
        let none = at.expr(Written::Construct(ast::Path::library("Stdlib", "None"), None));
        let case = |pattern, body| Case { pattern, guard: None, body };
        let cases = vec![
            case(at.constructed("Some", Some(at.binder("%value"))), at.var("%value")),
            case(at.constructed("None", None), at.library("Sys", "unfinished", vec![at.unit()])),
        ];
        before.push(at.define(&cell, at.stdlib("ref", vec![none])));
        before.push(ast::Item::LetName(vec![binding(
            at.binder(name),
            at.matching(at.stdlib("!", vec![at.var(&cell)]), cases),
        )]));
        after.push(ast::Item::Do(at.stdlib(":=", vec![at.var(&cell), at.construct("Some", value.clone())])));
    }
    after.extend(members.iter().zip(names).map(|(member, name)| {
        ast::Item::Let(vec![binding(member.pattern.clone(), At(member.pattern.span).var(name))])
    }));
    Ok([before, after])
}
