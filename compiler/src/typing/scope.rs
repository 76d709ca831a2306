//! What names mean: the program's own scopes, then the library, whose definitions are typed when first used.

use std::collections::HashMap;
use std::rc::Rc;

use seck_spec::Code;

use super::Typer;
use super::control::Constraint;
use super::formats::Formatter;
use super::tree::{External, VarId};
use super::types::TypeId;
use crate::error::{Error, Result, Span};
use crate::library::{self, Chunk};
use crate::meter;
use crate::syntax::ast::{Name, Path};
use crate::syntax::parse_library;

#[derive(Clone)]
pub enum Target {
    Var(VarId),
    /// A function of `unit`, which is applied at each use.
    ByName(VarId),
    External(External),
    /// Another name for one of `Printf`'s functions.
    Format(Formatter),
    /// A member of a `let rec` that has no value yet.
    Unfinished,
}

#[derive(Clone)]
pub struct Value {
    pub target: Target,
    pub ty: TypeId,
    pub scheme: Option<Rc<Scheme>>,
    /// How many parameters it is written with.
    pub arity: usize,
}

/// What each use of a definition gets a copy of.
pub struct Scheme {
    pub variables: Vec<TypeId>,
    pub constraints: Vec<Constraint>,
    pub uses_control: bool,
}

/// A type's parameters, and what it stands for in terms of them.
#[derive(Clone)]
pub struct TypeName {
    pub params: Vec<TypeId>,
    pub body: TypeBody,
}

#[derive(Clone)]
pub enum TypeBody {
    Head(super::types::Head),
    /// With the control annotations in it, which are fresh at each use.
    Abbreviation(TypeId, Vec<TypeId>),
}

/// A constructor or a field: the index of its declaration, and its own index there.
pub type Member = (u32, u32);

/// Each name has a stack of meanings, with the innermost last.
pub type Table<T> = HashMap<Name, Vec<T>>;

#[derive(Default)]
pub struct Names {
    pub values: Table<Value>,
    pub types: Table<TypeName>,
    pub constructors: Table<Member>,
    pub fields: Table<Member>,
}

enum Entry {
    Value(Name),
    Constructor(Name),
    Open,
}

/// The names of the program, or of one definition of the library.
#[derive(Default)]
pub struct Scope {
    pub names: Names,
    entries: Vec<Entry>,
    opened: Vec<usize>,
    /// In the library: the module, and how many of its definitions come before this one.
    pub home: Option<(usize, usize)>,
}

#[derive(Default)]
pub struct Module {
    names: Names,
    definitions: Vec<(Chunk, Option<Value>)>,
    loaded: bool,
}

/// `Stdlib`, which is always open.
pub const STDLIB: usize = 0;

impl Scope {
    pub fn bind(&mut self, name: &Name, value: Value) {
        self.names.values.entry(name.clone()).or_default().push(value);
        self.entries.push(Entry::Value(name.clone()));
    }

    pub fn bind_constructor(&mut self, name: &Name, constructor: Member) {
        self.names.constructors.entry(name.clone()).or_default().push(constructor);
        self.entries.push(Entry::Constructor(name.clone()));
    }

    pub fn mark(&self) -> usize {
        self.entries.len()
    }

    /// Forgets what has been bound since `mark`.
    pub fn leave(&mut self, mark: usize) {
        for entry in self.entries.drain(mark..) {
            match entry {
                Entry::Value(name) => drop(self.names.values.get_mut(&name).and_then(Vec::pop)),
                Entry::Constructor(name) => drop(self.names.constructors.get_mut(&name).and_then(Vec::pop)),
                Entry::Open => drop(self.opened.pop()),
            }
        }
    }
}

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

impl Typer {
    pub(super) fn module(&mut self, name: &str, span: Span) -> Result<usize> {
        let Some(index) = library::MODULES.iter().position(|(known, _)| *known == name) else {
            let known: Vec<&str> = library::MODULES.iter().map(|(name, _)| *name).collect();
            let message = format!("there is no module `{}`", seck_spec::text::excerpt(name));
            return Err(Error::new(Code::SourceUnbound, span, message).note(format!("there are {}", known.join(", "))));
        };
        if !std::mem::replace(&mut self.modules[index].loaded, true) {
            let (declarations, definitions) = library::split(library::MODULES[index].1);
            self.modules[index].definitions = definitions.into_iter().map(|chunk| (chunk, None)).collect();
            self.modules[index].names = self.in_library(index, 0, declarations)?.names;
        }
        Ok(index)
    }

    /// Types `text` as if at the top of the program, and gives the scope that it ends with.
    fn in_library(&mut self, module: usize, position: usize, text: &str) -> Result<Scope> {
        let scope = Scope { home: Some((module, position)), ..Scope::default() };
        let outer = (std::mem::replace(&mut self.scope, scope), std::mem::take(&mut self.context));
        for item in &parse_library(text)? {
            let mut typed = vec![];
            self.top_level_item(item, &mut typed)?;
            self.library_items.append(&mut typed);
        }
        self.context = outer.1;
        Ok(std::mem::replace(&mut self.scope, outer.0))
    }

    pub(super) fn open(&mut self, name: &str, span: Span) -> Result<()> {
        let module = self.module(name, span)?;
        self.scope.opened.push(module);
        self.scope.entries.push(Entry::Open);
        meter::charge(8 * self.modules[module].definitions.len());
        // The module's names hide those that the program has bound so far.
        let names: Vec<&str> = self.modules[module].definitions.iter().map(|(chunk, _)| chunk.name).collect();
        for name in names.into_iter().filter(|name| !library::is_helper(library::MODULES[module].0, name)) {
            if self.own_value(name).is_some()
                && let Some(value) = self.library_value(module, name)?
            {
                self.scope.bind(&name.into(), value);
            }
        }
        Ok(())
    }

    /// The modules that `path` may be in, the nearest first.
    fn search_path(&mut self, path: &Path, span: Span) -> Result<Vec<usize>> {
        meter::charge(self.scope.opened.len() / 16);
        Ok(match &path.module {
            Some(name) => vec![self.module(name, span)?],
            None => {
                let home = self.scope.home.map(|(module, _)| module);
                self.scope.opened.iter().rev().copied().chain(home).chain([STDLIB]).collect()
            }
        })
    }

    pub(super) fn own_value(&self, name: &str) -> Option<&Value> {
        self.scope.names.values.get(name)?.last()
    }

    fn library_position(&self, module: usize, name: &str) -> Option<usize> {
        let definitions = &self.modules[module].definitions;
        meter::charge(definitions.len() / 4);
        let visible = self.scope.home.filter(|(home, _)| *home == module).map_or(definitions.len(), |(_, at)| at);
        definitions[..visible].iter().rposition(|(chunk, _)| chunk.name == name)
    }

    fn library_value(&mut self, module: usize, name: &str) -> Result<Option<Value>> {
        let Some(position) = self.library_position(module, name) else { return Ok(None) };
        let (chunk, typed) = &self.modules[module].definitions[position];
        if typed.is_none() {
            let mut scope = self.in_library(module, position, chunk.text)?;
            self.modules[module].definitions[position].1 = scope.names.values.get_mut(name).and_then(Vec::pop);
        }
        Ok(self.modules[module].definitions[position].1.clone())
    }

    /// Whether `path` names something of the library module `module`, rather than something of the program.
    pub(super) fn refers_to(&self, path: &Path, module: &str) -> bool {
        match &path.module {
            Some(name) => &**name == module,
            None => {
                meter::charge(self.scope.opened.len() / 16);
                let is_open = |&opened: &usize| library::MODULES[opened].0 == module;
                self.own_value(&path.name).is_none() && self.scope.opened.iter().chain([&STDLIB]).any(is_open)
            }
        }
    }

    pub(super) fn value(&mut self, path: &Path, span: Span) -> Result<Value> {
        if let (None, Some(value)) = (&path.module, self.own_value(&path.name)) {
            return Ok(value.clone());
        }
        let modules = self.search_path(path, span)?;
        for &module in &modules {
            if let Some(value) = self.library_value(module, &path.name)? {
                return Ok(value);
            }
        }
        let own = self.scope.names.values.iter().filter(|(_, meanings)| path.module.is_none() && !meanings.is_empty());
        let library = modules.iter().flat_map(|&module| &self.modules[module].definitions);
        let names = own.map(|(name, _)| &**name).chain(library.map(|(chunk, _)| chunk.name));
        let similar = names.filter(|name| name.len().max(path.name.len()) < 64 && !name.starts_with('%'));
        let similar = similar.inspect(|name| meter::charge(2 + name.len() * path.name.len() / 4));
        let nearest = similar.map(|name| (distance(name, &path.name), name)).min();
        let error = unbound("value", path, span);
        Err(match nearest {
            Some((edits, name)) if edits <= 2 && edits * 2 < path.name.len() => {
                error.help(format!("did you mean `{name}`?"))
            }
            _ => error,
        })
    }

    /// Every meaning of `path` in the tables that `table` picks, the nearest first. There is at least one.
    pub(super) fn meanings<T: Clone>(
        &mut self,
        what: &str,
        table: fn(&Names) -> &Table<T>,
        path: &Path,
        span: Span,
    ) -> Result<Vec<T>> {
        let modules = self.search_path(path, span)?;
        let own = path.module.is_none().then_some(&self.scope.names);
        let tables = own.into_iter().chain(modules.iter().map(|&module| &self.modules[module].names));
        let stacks = tables.filter_map(|names| table(names).get(&path.name));
        let found: Vec<T> = stacks.flat_map(|stack| stack.iter().rev().cloned()).collect();
        meter::charge(8 + found.len());
        if found.is_empty() { Err(unbound(what, path, span)) } else { Ok(found) }
    }
}

fn unbound(what: &str, path: &Path, span: Span) -> Error {
    Error::new(Code::SourceUnbound, span, format!("the {what} `{path}` is not defined"))
}
