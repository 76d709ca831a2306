//! Finds what a path means, and binds names.

use std::rc::Rc;

use seck_spec::Code;
use seck_spec::text::excerpt;

use super::meanings::{Entry, Meaning, ModuleId, Place, TypeName, Value};
use super::probe::Subject;
use super::typer::{Typer, invalid};
use crate::error::{Error, Result};
use crate::library::{self, MODULES, Part};
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{Name, Namespace, Path};

/// The number of single-character edits between two names.
fn distance(one: &str, other: &str) -> usize {
    let mut row: Vec<usize> = (0..=other.len()).collect();
    for byte in one.bytes() {
        let mut diagonal = row[0];
        row[0] += 1;
        for (at, other_byte) in other.bytes().enumerate() {
            let replaced = diagonal + usize::from(byte != other_byte);
            diagonal = row[at + 1];
            row[at + 1] = replaced.min(row[at] + 1).min(diagonal + 1);
        }
    }
    row[other.len()]
}

/// Adds to `error` the one of `names` that `written` may be a misspelling of.
pub fn suggest<'a>(error: Error, written: &str, names: impl Iterator<Item = &'a str>) -> Error {
    let similar = names.filter(|name| name.len().max(written.len()) < 64 && !name.starts_with('%'));
    let similar = similar.inspect(|name| meter::charge(2 + name.len() * written.len() / 4));
    match similar.map(|name| (distance(name, written), name)).min() {
        Some((edits @ 1..=2, name)) if edits * 2 < written.len() => error.help(format!("did you mean `{name}`?")),
        _ => error,
    }
}

/// A name that OCaml 4.13 lacks is set aside, to be used only if there is no other.
fn unless_recent(entry: Entry, recent: &mut Option<Entry>) -> Option<Entry> {
    if !entry.is_recent {
        return Some(entry);
    }
    recent.get_or_insert(entry);
    None
}

impl Typer<'_> {
    pub(super) fn here(&self) -> Place {
        self.environment.place(self.context.site.scope)
    }

    pub(super) fn leave(&mut self, place: Place) {
        self.environment.leave(place);
    }

    pub(super) fn bind(&mut self, namespace: Namespace, name: &Name, entry: impl Into<Entry>) {
        self.environment.bind(self.context.site.scope, namespace, name, entry.into());
    }

    pub(super) fn bind_value(&mut self, name: &Name, value: Value) {
        self.bind(Namespace::Value, name, Meaning::Value(value));
    }

    /// Runs `inside` in a new scope that sees what `outer` does, and gives that scope too.
    pub(super) fn in_scope<T>(
        &mut self,
        outer: Place,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, ModuleId)> {
        let scope = self.environment.new_scope(Some(outer));
        let before = std::mem::replace(&mut self.context.site.scope, scope);
        let result = inside(self)?;
        self.context.site.scope = before;
        Ok((result, scope))
    }

    /// What a name with no module means here.
    pub(super) fn find_bare(&self, namespace: Namespace, name: &str) -> Option<Entry> {
        let mut recent = None;
        let found = self.environment.search(self.here(), namespace, name, |entry| unless_recent(entry, &mut recent));
        found.or(recent)
    }

    pub(super) fn member(&self, module: ModuleId, namespace: Namespace, name: &str) -> Option<Entry> {
        let mut recent = None;
        let found =
            self.environment.members(module, namespace, name).find_map(|entry| unless_recent(entry, &mut recent));
        found.or(recent)
    }

    /// The module that comes before the last name of `path`, if there is one.
    fn qualifier(&mut self, path: &Path, span: Span) -> Result<Option<ModuleId>> {
        let mut module = None;
        for name in &path.modules {
            let found = match module {
                None if path.is_library => {
                    let module = library::find_module(name).expect("the compiler names a module of the library");
                    self.library_module(Part { module, is_interface: false })?
                }
                _ => self.module_in(module, name, span)?,
            };
            module = Some(self.as_structure(found, span)?);
        }
        Ok(module)
    }

    pub(super) fn as_structure(&self, module: ModuleId, span: Span) -> Result<ModuleId> {
        match self.environment.functor(module) {
            Some(_) => Err(invalid(span, "this is a functor, which has no members until it is applied")),
            None => Ok(module),
        }
    }

    pub(super) fn module(&mut self, path: &Path, span: Span) -> Result<ModuleId> {
        let outer = self.qualifier(path, span)?;
        self.module_in(outer, &path.name, span)
    }

    /// A module that nothing binds is the library's, or another file.
    fn module_in(&mut self, outer: Option<ModuleId>, name: &Name, span: Span) -> Result<ModuleId> {
        if let Some(entry) = self.find_in(outer, Namespace::Module, name) {
            let Meaning::Module(module) = self.force(entry, Namespace::Module, name)? else { unreachable!("a module") };
            self.note_use(name, span, Subject::Module(module));
            return Ok(module);
        }
        let found = match outer {
            None => self.outer_module(name, span)?,
            Some(outer) if self.is_stdlib(outer) => self.public_module(name)?,
            Some(_) => None,
        };
        found.inspect(|&module| self.note_use(name, span, Subject::Module(module))).ok_or_else(|| {
            let error = Error::new(Code::SourceUnbound, span, format!("there is no module `{}`", excerpt(name)));
            let library = MODULES.iter().filter(|module| outer.is_none() && module.is_public());
            let names = self.names_near(outer, Namespace::Module).chain(library.map(|module| module.name));
            let error = suggest(error, name, names);
            let file = excerpt(&file_name(name, "ml"));
            match outer {
                None if self.source.searches_folders() => {
                    error.note(format!("it is not in the library, and no file `{file}` was found"))
                }
                None => {
                    error.note(format!("it is not in the library, and the host has given no source named `{file}`"))
                }
                Some(_) => error,
            }
        })
    }

    fn find_in(&self, outer: Option<ModuleId>, namespace: Namespace, name: &str) -> Option<Entry> {
        match outer {
            Some(module) => self.member(module, namespace, name),
            None => self.find_bare(namespace, name),
        }
    }

    fn names_near(&self, outer: Option<ModuleId>, namespace: Namespace) -> impl Iterator<Item = &str> {
        let modules = outer.map_or_else(|| self.environment.around(self.here()), |module| vec![module]);
        modules.into_iter().flat_map(move |module| self.environment.names_in(module, namespace))
    }

    /// What `path` means, without typing it if it is the library's. An error is about its modules.
    pub(super) fn find(&mut self, namespace: Namespace, path: &Path, span: Span) -> Result<Option<Entry>> {
        let outer = self.qualifier(path, span)?;
        Ok(self.find_in(outer, namespace, &path.name))
    }

    pub(super) fn unbound(&mut self, namespace: Namespace, path: &Path, span: Span) -> Error {
        let error = Error::new(Code::SourceUnbound, span, format!("the {} `{path}` is not defined", namespace.noun()));
        match self.qualifier(path, span) {
            Ok(outer) => suggest(error, &path.name, self.names_near(outer, namespace)),
            Err(error) => error,
        }
    }

    pub(super) fn meaning(&mut self, namespace: Namespace, path: &Path, span: Span) -> Result<Meaning> {
        match self.find(namespace, path, span)? {
            Some(entry) => {
                self.force(entry, namespace, &path.name).inspect(|meaning| self.note_meaning(&path.name, span, meaning))
            }
            None => Err(self.unbound(namespace, path, span)),
        }
    }

    pub(super) fn value(&mut self, path: &Path, span: Span) -> Result<Value> {
        let Meaning::Value(value) = self.meaning(Namespace::Value, path, span)? else { unreachable!("it is a value") };
        Ok(value)
    }

    pub(super) fn type_name(&mut self, path: &Path, span: Span) -> Result<Rc<TypeName>> {
        let Meaning::Type(name) = self.meaning(Namespace::Type, path, span)? else { unreachable!("it is a type") };
        Ok(name)
    }

    /// Every meaning of a constructor or a field, the nearest first. The types around it choose among them.
    /// There may be thousands, so `pick` keeps only what is needed of each.
    pub(super) fn meanings<T>(
        &mut self,
        namespace: Namespace,
        path: &Path,
        span: Span,
        pick: fn(Meaning) -> T,
    ) -> Result<Vec<T>> {
        let mut found = vec![];
        let mut waiting = vec![];
        let keep = |entry: Entry| {
            meter::charge(2);
            match entry.meaning {
                Meaning::Deferred(_) => waiting.push((found.len() + waiting.len(), entry)),
                meaning => found.push(pick(meaning)),
            }
            None::<()>
        };
        match self.qualifier(path, span)? {
            Some(module) => self.environment.members(module, namespace, &path.name).find_map(keep),
            None => self.environment.search(self.here(), namespace, &path.name, keep),
        };
        for (position, entry) in waiting {
            meter::charge(8 + found.len() / 16);
            found.insert(position, pick(self.force(entry, namespace, &path.name)?));
        }
        Ok(found)
    }
}

/// The file that a module is looked for in.
pub fn file_name(module: &str, extension: &str) -> String {
    format!("{}{}.{extension}", module[..1].to_ascii_lowercase(), &module[1..])
}
