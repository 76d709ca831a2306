//! A definition of the library is typed when it is first used, so a program pays only for what it reaches. So is the
//! check of it against its signature.
//!
//! What is typed late must still come before its uses. It joins a **group** of items, whose place in the program is
//! fixed at once: the start of the program, or where the program applies a functor of the library.

use std::rc::Rc;

use super::items::Position;
use super::meanings::{Entry, Goal, Meaning, ModuleId, Place};
use super::typer::{Context, Deferred, Setting, Typer, Work};
use crate::error::Result;
use crate::library::MODULES;
use crate::meter;
use crate::syntax::ast::{Item, Name, Namespace};

/// The group at the start of the program.
pub const FIRST_GROUP: usize = 0;

impl Typer<'_> {
    pub(super) fn setting(&self, goal: Option<&Goal>) -> Rc<Setting> {
        let refinements = goal.map_or(0, |goal| goal.refinements.len());
        meter::hold(64 + size_of::<Setting>() + 4 * self.context.site.revealed.len() + 256 * refinements);
        Rc::new(Setting { site: self.context.site.clone(), level: self.context.level, goal: goal.cloned() })
    }

    pub(super) fn defer(&mut self, work: Work, setting: &Rc<Setting>) -> Entry {
        // The table may be twice as long as what it holds.
        meter::hold(2 * size_of::<Deferred>());
        self.deferred.push(Deferred::Waiting(work, self.here(), setting.clone()));
        Meaning::Deferred(self.deferred.len() - 1).into()
    }

    pub(super) fn force(&mut self, entry: Entry, namespace: Namespace, name: &Name) -> Result<Meaning> {
        let Meaning::Deferred(index) = entry.meaning else { return Ok(entry.meaning) };
        let scope = match std::mem::replace(&mut self.deferred[index], Deferred::Running) {
            Deferred::Waiting(work, place, setting) => self.resume(&work, place, &setting)?,
            Deferred::Running => unreachable!("the library's `{name}` depends on itself"),
            Deferred::Done(scope) => scope,
        };
        self.deferred[index] = Deferred::Done(scope);
        let entry = self.member(scope, namespace, name).unwrap_or_else(|| unreachable!("`{name}` is not defined"));
        self.force(entry, namespace, name)
    }

    fn resume(&mut self, work: &Work, place: Place, setting: &Setting) -> Result<ModuleId> {
        let context = Context { level: setting.level, site: setting.site.clone(), ..Context::default() };
        let ((), scope) = self.apart(context, |typer| typer.in_scope(place, |typer| typer.run(work, setting)))?;
        Ok(scope)
    }

    /// Runs `inside` in another context, as if it were not in the middle of this one.
    pub(super) fn apart<T>(&mut self, context: Context, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.context, context);
        let result = inside(self)?;
        let Context { level, constraints, .. } = std::mem::replace(&mut self.context, outer);
        let kept = if level == 0 { &mut self.outermost_constraints } else { &mut self.context.constraints };
        kept.extend(constraints);
        Ok(result)
    }

    pub(super) fn run(&mut self, work: &Work, setting: &Setting) -> Result<()> {
        let goal = || setting.goal.as_ref().expect("a signature has a goal");
        match work {
            Work::Item(items, index) => self.add_to_group(&items[*index]),
            Work::Spec(specs, index) => self.spec(&specs[*index], goal()),
            Work::Text(_, bytes) if bytes.is_empty() => Ok(()),
            Work::Text(part, bytes) => {
                let text = part.text(bytes);
                if part.is_interface {
                    return text.interface()?.items.iter().try_for_each(|spec| self.spec(spec, goal()));
                }
                for item in text.implementation()?.items.iter() {
                    let names = item.bindings().iter().filter_map(|binding| binding.pattern.name());
                    self.used.extend(names.map(|name| (MODULES[part.module].name, name.clone())));
                    self.add_to_group(item)?;
                }
                Ok(())
            }
        }
    }

    fn add_to_group(&mut self, item: &Item) -> Result<()> {
        let group = self.context.site.group.expect("the library is typed into a group");
        // A module inside a value may use its variables, so it cannot be put off.
        self.context.site.group = item.bindings().is_empty().then_some(group);
        let mut typed = vec![];
        self.structure_item(item, Position::Member, &mut typed)?;
        self.context.site.group = Some(group);
        self.groups[group].append(&mut typed);
        Ok(())
    }
}
