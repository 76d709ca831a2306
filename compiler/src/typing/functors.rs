//! Functors are applied at compile time, as in MLton. A body is typed once where it is defined, against the signature
//! of its parameter, to find its errors. That code is thrown away. Each application types the body again, with the real
//! argument, so the typed program has no functors.

use std::rc::Rc;

use super::environment::Module;
use super::meanings::{Functor, FunctorBody, Goal, Meaning, ModuleId, View};
use super::tree::Item;
use super::typer::{Precedent, Typer, invalid};
use crate::error::Result;
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{ModuleExpr, ModuleType, Namespace, Parameter};

impl Typer<'_> {
    /// Whether what is written at `span` has yet to be checked. The library's tests check the library.
    pub(super) fn needs_checking(&self, span: Span) -> bool {
        span.is_in_program() && !self.context.site.is_repeating
    }

    /// Types something for its errors or its types alone.
    pub(super) fn rehearse<T>(&mut self, inside: impl FnOnce(&mut Self, &mut Vec<Item>) -> Result<T>) -> Result<T> {
        let constraints = self.context.constraints.len();
        let body = self.context.body;
        let was_rehearsal = std::mem::replace(&mut self.context.is_rehearsal, true);
        let result = inside(self, &mut vec![]);
        self.context.is_rehearsal = was_rehearsal;
        let result = result?;
        self.context.constraints.truncate(constraints);
        self.context.body = body;
        Ok(result)
    }

    pub(super) fn define_functor(&mut self, param: Option<&Parameter>, body: &Rc<ModuleExpr>) -> Result<ModuleId> {
        if self.needs_checking(body.span) {
            self.rehearse(|typer, typed| {
                typer.in_scope(typer.here(), |typer| {
                    typer.bind_parameter(param, None, body.span)?;
                    typer.module_expr(body, typed)
                })
            })?;
        }
        let functor = Functor { param: param.cloned(), place: self.here(), body: FunctorBody::Written(body.clone()) };
        Ok(self.environment.add(Module::Functor(functor)))
    }

    /// The functor that a functor type describes, or that it shows of the one in `goal`.
    pub(super) fn show_functor(
        &mut self,
        param: Option<&Parameter>,
        result: &Rc<ModuleType>,
        goal: &Goal,
    ) -> Result<ModuleId> {
        let blame = goal.blame.or(result.span);
        if goal.actual.is_some_and(|actual| self.environment.functor(actual).is_none()) {
            return Err(invalid(blame, "this module is a structure, but its signature is that of a functor"));
        }
        meter::hold(4 * self.context.site.revealed.len());
        let body = FunctorBody::Shown(result.clone(), goal.of_result(), self.context.site.revealed.clone());
        let functor = Functor { param: param.cloned(), place: self.here(), body };
        if self.needs_checking(blame) {
            self.rehearse(|typer, typed| {
                typer.in_scope(functor.place, |typer| {
                    let argument = typer.bind_parameter(param, None, blame)?;
                    typer.functor_body(&functor.body, argument, blame, typed)
                })
            })?;
        }
        Ok(self.environment.add(Module::Functor(functor)))
    }

    /// Binds a parameter to what its signature shows of the argument, or with none, to what it describes.
    fn bind_parameter(
        &mut self,
        param: Option<&Parameter>,
        argument: Option<ModuleId>,
        blame: Span,
    ) -> Result<Option<ModuleId>> {
        let Some(Parameter { name, ty }) = param else { return Ok(None) };
        let prefix = std::mem::take(&mut self.context.site.prefix);
        let shown = self.named(name, |typer| typer.ascribe(ty, &Goal::new(argument, View::Transparent, blame)))?;
        self.context.site.prefix = prefix;
        argument.into_iter().for_each(|argument| self.environment.identify(shown, argument));
        self.bind(Namespace::Module, name, Meaning::Module(shown));
        Ok(Some(shown))
    }

    /// As in OCaml, applying a functor twice to one module gives the same types. Its state and exceptions are new.
    pub(super) fn apply_functor(
        &mut self,
        functor: ModuleId,
        argument: Option<ModuleId>,
        blame: Span,
        typed: &mut Vec<Item>,
    ) -> Result<ModuleId> {
        let Some(applied) = self.environment.functor(functor).cloned() else {
            return Err(invalid(blame, "this is given to a module that is not a functor"));
        };
        let Some(argument) = argument else { return self.instantiate_functor(&applied, None, blame, typed) };
        let variables = self.context.site.abstract_variables.clone();
        let key = (self.environment.identity(functor), self.environment.identity(argument), variables);
        let precedent = self.applications.get(&key).map(|it| (it.result, it.declarations.clone()));
        // An application that is part of a repeated one goes on with the types of that.
        let begins_replay = self.context.replay.is_none() && precedent.is_some();
        if begins_replay {
            self.context.replay = precedent.as_ref().map(|(_, declarations)| declarations.clone().into_iter());
        }
        let first = self.context.issued.len();
        let result = self.instantiate_functor(&applied, Some(argument), blame, typed)?;
        self.context.replay.take_if(|_| begins_replay);
        meter::hold(96 + 4 * (self.context.issued.len() - first));
        match precedent {
            // A functor may give back a module that was there before, such as its argument.
            Some((earlier, _)) if earlier != result => self.environment.identify(result, earlier),
            Some(_) => {}
            None => {
                let declarations = self.context.issued[first..].to_vec();
                self.applications.insert(key, Precedent { result, declarations });
            }
        }
        Ok(result)
    }

    fn instantiate_functor(
        &mut self,
        functor: &Functor,
        argument: Option<ModuleId>,
        blame: Span,
        typed: &mut Vec<Item>,
    ) -> Result<ModuleId> {
        match (&functor.param, argument) {
            (Some(_), None) => return Err(invalid(blame, "this functor takes a module, and not `()`")),
            (None, Some(_)) => return Err(invalid(blame, "this is given to a functor that takes `()`")),
            _ => {}
        }
        let outer = self.context.site.clone();
        self.context.site.is_repeating = true;
        let (result, _) = self.in_scope(functor.place, |typer| {
            let argument = typer.bind_parameter(functor.param.as_ref(), argument, blame)?;
            typer.functor_body(&functor.body, argument, blame, typed)
        })?;
        self.context.site = outer;
        Ok(result)
    }

    fn functor_body(
        &mut self,
        body: &FunctorBody,
        argument: Option<ModuleId>,
        blame: Span,
        typed: &mut Vec<Item>,
    ) -> Result<ModuleId> {
        let site = &mut self.context.site;
        match body {
            FunctorBody::Written(body) => {
                if !body.span.is_in_program() && site.group.is_none() {
                    site.group = Some(self.groups.len());
                    typed.push(Item::Group(self.new_group()));
                }
                self.module_expr(body, typed)
            }
            FunctorBody::Shown(result, goal, revealed) => {
                let known = site.revealed.len();
                site.revealed.extend(revealed);
                let actual = goal.actual.map(|inner| self.apply_functor(inner, argument, blame, typed)).transpose()?;
                let result = self.ascribe(result, &Goal { actual, ..goal.clone() })?;
                self.context.site.revealed.truncate(known);
                Ok(result)
            }
        }
    }
}
