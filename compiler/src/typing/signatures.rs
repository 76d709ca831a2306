//! Reads module types. One walk serves two ends: it describes a module of which nothing else is known, such as a
//! functor's parameter, or it checks a real module and makes what the signature shows of it. Either way the result is a
//! module. Since a signature is read again at each use, nothing is ever substituted in one.

use std::rc::Rc;

use seck_spec::Code;
use seck_spec::text::excerpt;

use super::declarations::Origin;
use super::meanings::{Entry, Goal, Meaning, ModuleId, Refinement, Target, Value, View};
use super::probe::{Subject, just_before};
use super::typer::{Typer, Work, invalid};
use crate::error::{Error, Result};
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{
    Constraint, ModuleType, ModuleTypeKind, Name, Namespace, Replacement, Spec, TypeDeclaration, TypeExpr, TypeKind,
};

impl Typer<'_> {
    pub(super) fn define_signature(&mut self, name: &Name, ty: &Rc<ModuleType>) -> Result<()> {
        if self.needs_checking(ty.span) {
            self.ascribe(ty, &Goal::new(None, View::Opaque, Span::NONE))?;
        }
        self.bind(Namespace::Signature, name, Meaning::Signature(ty.clone(), self.here()));
        Ok(())
    }

    /// The types that this makes abstract are known by their representations until it ends.
    pub(super) fn ascribe(&mut self, ty: &Rc<ModuleType>, goal: &Goal) -> Result<ModuleId> {
        let known = self.context.site.revealed.len();
        let shown = self.signature(ty, goal)?;
        self.context.site.revealed.truncate(known);
        Ok(shown)
    }

    fn signature(&mut self, ty: &Rc<ModuleType>, goal: &Goal) -> Result<ModuleId> {
        self.types.budget.charge(16);
        self.types.budget.check(ty.span)?;
        match &ty.kind {
            ModuleTypeKind::Path(path) => {
                let Meaning::Signature(ty, place) = self.meaning(Namespace::Signature, path, ty.span)? else {
                    unreachable!("it is a module type")
                };
                Ok(self.in_scope(place, |typer| typer.signature(&ty, goal))?.0)
            }
            ModuleTypeKind::Signature(specs) => {
                if goal.actual.is_some_and(|actual| self.environment.functor(actual).is_some()) {
                    let message = "this module is a functor, but its signature is that of a structure";
                    return Err(invalid(goal.blame.or(ty.span), message));
                }
                Ok(self.in_scope(self.here(), |typer| typer.specs(specs, goal))?.1)
            }
            ModuleTypeKind::Functor(param, result) => self.show_functor(param.as_ref(), result, goal),
            ModuleTypeKind::With(inner, constraints) => {
                let mut goal = goal.clone();
                let own = constraints.iter().map(|it| self.refinement(it)).collect::<Result<Vec<_>>>()?;
                meter::charge(8 * goal.refinements.len());
                goal.refinements.splice(..0, own);
                let shown = self.signature(inner, &goal)?;
                match constraints.iter().zip(&goal.refinements).find(|(_, refinement)| !refinement.is_used.get()) {
                    Some((Constraint { path, span, .. }, _)) => Err(Error::new(
                        Code::SourceUnbound,
                        *span,
                        format!("the signature has no `{path}` to constrain"),
                    )),
                    None => Ok(shown),
                }
            }
            ModuleTypeKind::Of(module) => {
                let model = self.rehearse(|typer, typed| typer.module_expr(module, typed))?;
                self.like(model, &Goal { blame: goal.blame.or(ty.span), ..goal.clone() }, false)
            }
        }
    }

    fn refinement(&mut self, constraint: &Constraint) -> Result<Refinement> {
        let equal_to = match &constraint.equal_to {
            Replacement::Type { params, body } => Meaning::Type(self.abbreviation(params, body, None)?),
            Replacement::Module(module) => {
                Meaning::Module(self.rehearse(|typer, typed| typer.module_expr(module, typed))?)
            }
        };
        let path = constraint.path.modules.iter().chain([&constraint.path.name]).cloned().collect();
        Ok(Refinement { path, equal_to, is_destructive: constraint.is_destructive, is_used: Rc::default() })
    }

    fn specs(&mut self, specs: &Rc<[Spec]>, goal: &Goal) -> Result<()> {
        // One serves a run of values. Anything else may make more types abstract.
        let mut setting = None;
        for (index, spec) in specs.iter().enumerate() {
            match spec {
                Spec::Value { name, is_recent, .. } if goal.is_lazy => {
                    let setting = setting.get_or_insert_with(|| self.setting(Some(goal)));
                    let entry = self.defer(Work::Spec(specs.clone(), index), setting);
                    self.bind(Namespace::Value, name, Entry { is_recent: *is_recent, ..entry });
                }
                _ => {
                    setting = None;
                    self.spec(spec, goal)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn spec(&mut self, spec: &Spec, goal: &Goal) -> Result<()> {
        match spec {
            Spec::Value { name, ty, is_recent } => self.value_spec(name, ty, *is_recent, goal)?,
            Spec::Types { declarations, recursive } => self.type_specs(declarations, *recursive, goal)?,
            Spec::LocalTypes(declarations) => {
                let ((), scope) = self.in_scope(self.here(), |typer| typer.declare_types(declarations, false))?;
                self.environment.open(self.context.site.scope, scope);
            }
            Spec::Exception(exception) => self.exception_spec(exception, goal)?,
            Spec::Module(name, ty) => self.module_spec(name, ty, goal)?,
            Spec::Alias { name, module, is_local } => {
                let model = self.rehearse(|typer, typed| typer.module_expr(module, typed))?;
                if !is_local && goal.view != View::Library {
                    self.require_equal_module(name, model, goal, module.span)?;
                }
                self.bind(Namespace::Module, name, Entry { is_exported: !is_local, ..Meaning::Module(model).into() });
            }
            Spec::ModuleType(name, ty) => {
                self.required(Namespace::Signature, name, goal, ty.span)?;
                self.define_signature(name, ty)?;
            }
            Spec::Open(module) => self.rehearse(|typer, typed| typer.open(module, typed))?,
            Spec::Include(ty) => {
                let included = self.signature(ty, goal)?;
                let included = self.as_structure(included, ty.span)?;
                self.include(included);
                // What `:=` removes from this whole signature is still in scope in the rest of it.
                for removed in goal.refinements.iter().filter(|it| it.is_destructive && it.is_used.get()) {
                    let [name] = &removed.path[..] else { continue };
                    let namespace =
                        if let Meaning::Type(_) = removed.equal_to { Namespace::Type } else { Namespace::Module };
                    self.bind(namespace, name, Entry { is_exported: false, ..removed.equal_to.clone().into() });
                }
            }
        }
        Ok(())
    }

    /// What the module that is being checked has for a spec at `span`.
    pub(super) fn required(
        &mut self,
        namespace: Namespace,
        name: &Name,
        goal: &Goal,
        span: Span,
    ) -> Result<Option<Meaning>> {
        let Some(actual) = goal.actual else { return Ok(None) };
        let Some(entry) = self.member(actual, namespace, name) else {
            let message =
                format!("the module lacks the {} `{}`, which its signature has", namespace.noun(), excerpt(name));
            return Err(Error::new(Code::SourceTypeMismatch, goal.blame.or(span), message));
        };
        self.force(entry, namespace, name).map(Some)
    }

    fn value_spec(&mut self, name: &Name, ty: &TypeExpr, is_recent: bool, goal: &Goal) -> Result<()> {
        // A module that was written for OCaml 4.13 still meets the library's signatures.
        if is_recent && goal.actual.is_some_and(|actual| self.member(actual, Namespace::Value, name).is_none()) {
            return Ok(());
        }
        let stated = |typer: &mut Self| typer.with_own_type_variables(|typer| typer.annotation(ty));
        let value = match self.required(Namespace::Value, name, goal, ty.span)? {
            // The types of the control operators cannot be written, so the library leaves them as `_`.
            Some(Meaning::Value(actual)) if goal.view == View::Library && matches!(ty.kind, TypeKind::Any) => actual,
            Some(Meaning::Value(actual)) => self.restrict(name, &actual, goal.blame.or(ty.span), stated)?,
            _ => {
                let written = ty.span;
                self.context.level += 1;
                let ty = stated(self)?;
                self.context.level -= 1;
                let scheme = Some(self.scheme(&[ty], vec![], false));
                let var = self.variable(name);
                self.note_declaration(name, just_before(written), Subject::Variable(var));
                Value { scheme, ..Value::plain(Target::Var(var), ty) }
            }
        };
        self.bind(Namespace::Value, name, Entry { is_recent, ..Meaning::Value(value).into() });
        Ok(())
    }

    fn type_specs(&mut self, group: &[TypeDeclaration], recursive: bool, goal: &Goal) -> Result<()> {
        let mut origins = vec![];
        for declaration in group {
            let refinement = goal.refinement(&declaration.name);
            let is_exported = !matches!(refinement, Some((_, true)));
            // Whether a record of a constructor is wanted is for the constructor to say.
            let is_wanted = match goal.actual {
                Some(actual) if declaration.is_inline_record() => {
                    self.member(actual, Namespace::Type, &declaration.name).is_some()
                }
                _ => is_exported,
            };
            let actual = is_wanted.then(|| self.required(Namespace::Type, &declaration.name, goal, declaration.span));
            let as_type = |meaning| if let Meaning::Type(name) = meaning { Some(name) } else { None };
            let actual = actual.transpose()?.flatten().and_then(as_type);
            let refined = refinement.and_then(|(meaning, _)| as_type(meaning));
            origins.push(Origin {
                actual,
                refined,
                is_exported,
                view: goal.view,
                blame: goal.blame.or(declaration.span),
            });
        }
        self.declare_group(group, recursive, &origins)
    }

    fn module_spec(&mut self, name: &Name, ty: &Rc<ModuleType>, goal: &Goal) -> Result<()> {
        let (module, is_exported) = match goal.refinement(name) {
            Some((Meaning::Module(model), is_removed)) => {
                self.ascribe(ty, &Goal::new(Some(model), View::Transparent, goal.blame))?;
                let actual = if is_removed { None } else { self.require_equal_module(name, model, goal, ty.span)? };
                (actual.unwrap_or(model), !is_removed)
            }
            _ => {
                let actual = self.required_module(name, goal, ty.span)?;
                let shown = self.named(name, |typer| typer.signature(ty, &goal.inside(name, actual)))?;
                if let Some(actual) = actual.filter(|_| goal.view == View::Transparent) {
                    self.environment.identify(shown, actual);
                }
                (shown, true)
            }
        };
        self.bind(Namespace::Module, name, Entry { is_exported, ..Meaning::Module(module).into() });
        Ok(())
    }

    pub(super) fn required_module(&mut self, name: &Name, goal: &Goal, span: Span) -> Result<Option<ModuleId>> {
        let actual = self.required(Namespace::Module, name, goal, span)?;
        Ok(actual.and_then(|meaning| if let Meaning::Module(module) = meaning { Some(module) } else { None }))
    }

    /// The submodule `name` must have all that `model` has, and the same types. Gives that much of it.
    fn require_equal_module(
        &mut self,
        name: &Name,
        model: ModuleId,
        goal: &Goal,
        span: Span,
    ) -> Result<Option<ModuleId>> {
        let Some(actual) = self.required_module(name, goal, span)? else { return Ok(None) };
        let shown = self.like(model, &Goal::new(Some(actual), View::Transparent, goal.blame.or(span)), true)?;
        self.environment.identify(shown, actual);
        Ok(Some(shown))
    }
}
