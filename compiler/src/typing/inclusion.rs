//! Checks that the members of a module are what a signature says.

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use seck_spec::text::excerpt;

use super::meanings::{Constructor, Entry, Goal, Meaning, ModuleId, Target, TypeName, Value, View};
use super::print::Printer;
use super::typer::{Typer, mismatch};
use super::types::{EXN, Head, Node, Passing, TypeId};
use crate::error::Result;
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{Name, Namespace, VariantDeclaration};

/// For the types of a module that another stands in for, those of the other.
type Counterparts = HashMap<u32, Rc<TypeName>>;

impl Typer<'_> {
    /// `ty`, as the module that is being checked knows it.
    fn reveal(&mut self, ty: TypeId) -> TypeId {
        let revealed = &self.context.site.revealed;
        if revealed.is_empty() {
            return ty;
        }
        self.types.expand(ty, &|types, data| {
            meter::charge(revealed.len() / 8);
            let declaration = &types.declarations[data as usize];
            let representation = declaration.representation.filter(|_| revealed.contains(&data))?;
            Some((declaration.params.clone(), representation))
        })
    }

    pub(super) fn are_equal(&mut self, one: TypeId, other: TypeId) -> bool {
        let one = self.reveal(one);
        let other = self.reveal(other);
        self.types.unify(one, other).is_ok()
    }

    /// Arguments that stand for any types at all.
    pub(super) fn rigid_arguments(&mut self, count: usize) -> Vec<TypeId> {
        (0..count as u32).map(|index| self.types.known(Head::Rigid(index), &[])).collect()
    }

    /// `shown` is what a signature says that the type `name` is.
    pub(super) fn require_same_type(
        &mut self,
        name: &Name,
        actual: &TypeName,
        shown: &TypeName,
        blame: Span,
    ) -> Result<()> {
        self.require_same_arity(name, actual, shown.params.len(), blame)?;
        let args = self.rigid_arguments(shown.params.len());
        let [actual, shown] = [actual, shown].map(|name| self.applied(name, &args));
        if self.are_equal(actual, shown) {
            return Ok(());
        }
        let [actual, shown] = [actual, shown].map(|ty| self.show(ty));
        Err(mismatch(blame, format!("the type `{}` is `{actual}`, but its signature says `{shown}`", excerpt(name))))
    }

    pub(super) fn require_same_arity(&self, name: &Name, actual: &TypeName, count: usize, blame: Span) -> Result<()> {
        if actual.params.len() == count {
            return Ok(());
        }
        let own = seck_spec::text::plural(actual.params.len(), "parameter");
        Err(mismatch(blame, format!("the type `{}` has {own}, but is declared here with {count}", excerpt(name))))
    }

    /// The variables of a type, other than its control annotations.
    fn own_variables(&mut self, ty: TypeId) -> Vec<TypeId> {
        let level = self.context.level;
        let mut variables = vec![];
        let mut annotations = HashSet::new();
        self.types.walk(&[ty], |part, node| match node {
            Node::Unknown { level: own } if *own >= level => variables.push(part),
            Node::Known(Head::Arrow(_), parts) => annotations.extend([parts[2]]),
            _ => {}
        });
        variables.retain(|variable| !annotations.contains(variable));
        variables
    }

    /// Whether the variables are still variables, all different, and deeper than `level`.
    pub(super) fn are_general(&self, variables: &[TypeId], level: Option<u32>) -> bool {
        let mut seen = HashSet::new();
        variables
            .iter()
            .all(|&it| self.types.level(it).is_some_and(|own| Some(own) > level) && seen.insert(self.types.resolve(it)))
    }

    /// The value `actual` with the type that `stated` reads, which must be an instance of its own. It needs no code.
    pub(super) fn restrict(
        &mut self,
        name: &Name,
        actual: &Value,
        blame: Span,
        stated: impl Fn(&mut Self) -> Result<TypeId>,
    ) -> Result<Value> {
        let first_constraint = self.context.constraints.len();
        let control_uses = self.context.control_uses;
        self.context.level += 1;
        let mut ty = stated(self)?;
        let variables = self.own_variables(ty);
        let (found, arguments) = self.instance(actual, blame);
        let thunk = self.types.arrow(found).filter(|_| matches!(actual.target, Target::ByName(_)));
        if let Some([unit, _, annotation]) = thunk {
            ty = self.types.known(Head::Arrow(Passing::Positional), &[unit, ty, annotation]);
        }
        let fits = self.are_equal(found, ty);
        self.types.budget.check(blame)?;
        self.context.level -= 1;
        if !fits || !self.are_general(&variables, Some(self.context.level)) {
            let found = self.instance_type(actual, blame);
            let wanted = stated(self)?;
            let [found, wanted] = [found, wanted].map(|ty| Printer::new(&self.types).show(ty));
            let message =
                format!("the value `{}` has type `{found}`, but its signature says `{wanted}`", excerpt(name));
            let error = mismatch(blame, message);
            return Err(if fits { error.note("the type in the signature is more general") } else { error });
        }
        let constraints = self.context.constraints.split_off(first_constraint);
        let scheme = Some(self.scheme(&[ty], constraints, self.context.control_uses > control_uses));
        Ok(Value { target: actual.target.clone(), ty, scheme, arguments: Some(arguments.into()), arity: actual.arity })
    }

    /// The type that a use of `value` has.
    fn instance_type(&mut self, value: &Value, span: Span) -> TypeId {
        let constraints = self.context.constraints.len();
        let (ty, _) = self.instance(value, span);
        self.context.constraints.truncate(constraints);
        self.types.arrow(ty).filter(|_| matches!(value.target, Target::ByName(_))).map_or(ty, |[_, result, _]| result)
    }

    pub(super) fn exception_spec(&mut self, exception: &VariantDeclaration, goal: &Goal) -> Result<()> {
        let VariantDeclaration { name, span, .. } = exception;
        let Some(Meaning::Constructor(actual)) = self.required(Namespace::Constructor, name, goal, *span)? else {
            return self.declare_exception(exception);
        };
        let fields = self.exception_fields(exception)?;
        let own = if actual.data == EXN { self.constructor_fields(&actual, TypeId::EXN) } else { vec![] };
        let is_alike = actual.data == EXN && own.len() == fields.len();
        if !is_alike || !own.into_iter().zip(&fields).all(|(own, &shown)| self.are_equal(own, shown)) {
            let message = format!("`{}` is not the exception that its signature describes", excerpt(name));
            return Err(mismatch(goal.blame.or(*span), message));
        }
        let shown = Constructor { shown_fields: Some(fields.into()), ..actual };
        self.bind(Namespace::Constructor, name, Meaning::Constructor(shown));
        Ok(())
    }

    /// `module type of model`. Unless it `is_exact`, the module that is checked may have types of its own in place of
    /// those that the model declares.
    pub(super) fn like(&mut self, model: ModuleId, goal: &Goal, is_exact: bool) -> Result<ModuleId> {
        self.like_within(model, goal, &mut (!is_exact).then(Counterparts::new))
    }

    fn like_within(
        &mut self,
        model: ModuleId,
        goal: &Goal,
        counterparts: &mut Option<Counterparts>,
    ) -> Result<ModuleId> {
        let actual = goal.actual.unwrap_or(model);
        match (self.environment.functor(model).is_some(), self.environment.functor(actual).is_some()) {
            (true, true) => return Ok(actual),
            (false, false) => {}
            _ => return Err(mismatch(goal.blame, "a functor and a structure cannot have the same type".into())),
        }
        let mut exports = self.environment.exports(model);
        let mut seen = HashSet::new();
        exports.reverse();
        exports
            .retain(|(namespace, name, _)| !name.starts_with('%') && seen.insert((*namespace as usize, name.clone())));
        let goal = &Goal { actual: Some(actual), ..goal.clone() };
        let (_, shown) = self.in_scope(self.here(), |typer| {
            exports.into_iter().rev().try_for_each(|(namespace, name, entry)| {
                if let Some(entry) = typer.like_member(namespace, &name, entry, goal, counterparts)? {
                    typer.bind(namespace, &name, entry);
                }
                Ok(())
            })
        })?;
        Ok(shown)
    }

    fn like_member(
        &mut self,
        namespace: Namespace,
        name: &Name,
        model: Entry,
        goal: &Goal,
        counterparts: &mut Option<Counterparts>,
    ) -> Result<Option<Entry>> {
        let blame = goal.blame;
        if matches!(namespace, Namespace::Type | Namespace::Module) && matches!(goal.refinement(name), Some((_, true)))
        {
            return Ok(None);
        }
        let own = goal.actual.and_then(|actual| self.member(actual, namespace, name));
        let is_shared = match (&model.meaning, own.as_ref().map(|own| &own.meaning)) {
            (Meaning::Deferred(one), Some(Meaning::Deferred(other))) => one == other,
            _ => false,
        };
        if goal.view == View::Library || is_shared && !matches!(namespace, Namespace::Type | Namespace::Module) {
            return Ok(Some(model));
        }
        if own.is_none() && model.is_recent {
            return Ok(None);
        }
        let actual = self.required(namespace, name, goal, blame)?.expect("there is a module");
        let meaning = match (self.force(model, namespace, name)?, actual) {
            (Meaning::Value(model), Meaning::Value(actual)) => {
                Meaning::Value(self.restrict(name, &actual, blame, |typer| {
                    let ty = typer.instance_type(&model, blame);
                    Ok(typer.with_counterparts(ty, counterparts))
                })?)
            }
            (Meaning::Type(model), Meaning::Type(actual)) => {
                let declared = self.types.data(model.body).filter(|_| self.types.parts(model.body) == model.params);
                if let (Some(data), Some(counterparts)) = (declared, counterparts.as_mut())
                    && self.types.data(actual.body) != declared
                {
                    counterparts.entry(data).or_insert(actual.clone());
                }
                let body = self.with_counterparts(model.body, counterparts);
                let wanted = TypeName { body, params: model.params.clone(), annotations: model.annotations.clone() };
                self.require_same_type(name, &actual, &wanted, blame)?;
                Meaning::Type(actual)
            }
            (Meaning::Module(model), Meaning::Module(actual)) => {
                Meaning::Module(self.like_within(model, &goal.inside(name, Some(actual)), counterparts)?)
            }
            (_, actual) => actual,
        };
        Ok(Some(meaning.into()))
    }

    fn with_counterparts(&mut self, ty: TypeId, counterparts: &Option<Counterparts>) -> TypeId {
        let Some(counterparts) = counterparts.as_ref().filter(|it| !it.is_empty()) else { return ty };
        self.types.expand(ty, &|_, data| counterparts.get(&data).map(|name| (name.params.clone(), name.body)))
    }
}
