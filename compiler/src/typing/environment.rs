//! The typing environment: what is known of each name that is in scope.
//!
//! A structure is a [`Scope`]: its names in the order of their definitions. So the environment at any point is a
//! [`Place`], which a functor or a signature can keep without copying anything.

use std::collections::HashMap;
use std::rc::Rc;

use super::functors::Functor;
use super::tree::{External, VarId};
use super::types::TypeId;
use crate::control::constraints::Constraint;
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{ModuleType, Name};
use crate::syntax::format::Sink;

/// A variable of a pattern.
#[derive(Clone)]
pub struct Bound {
    pub name: Name,
    pub var: VarId,
    pub ty: TypeId,
    pub span: Span,
}

/// Bindings that have been typed and whose variables, each with its arity, are not yet in scope.
pub type Pending = Vec<(Bound, usize, Option<Rc<Scheme>>)>;

/// One of `Printf`'s functions, perhaps with its first argument.
#[derive(Clone)]
pub struct Formatter {
    pub sink: Sink,
    /// The function that gives the sink its argument, and how many parameters that has: `unit`, then the first of a call.
    pub target: Option<(Name, usize)>,
}

#[derive(Clone)]
pub enum Target {
    Var(VarId),
    /// A function of `unit`, which is applied at each use.
    ByName(VarId),
    External(External),
    /// Another name for one of `Printf`'s functions.
    Format(Formatter),
}

#[derive(Clone)]
pub struct Value {
    pub target: Target,
    pub ty: TypeId,
    pub scheme: Option<Rc<Scheme>>,
    /// If a signature has given it its type: the types for the variables of its definition, in terms of the scheme's.
    pub arguments: Option<Rc<[TypeId]>>,
    /// How many parameters it is written with.
    pub arity: usize,
}

impl Value {
    pub fn plain(target: Target, ty: TypeId) -> Value {
        Value { target, ty, scheme: None, arguments: None, arity: 0 }
    }
}

/// What each use of a definition gets a copy of.
pub struct Scheme {
    pub variables: Vec<TypeId>,
    pub constraints: Vec<Constraint>,
    pub uses_control: bool,
}

/// A type's parameters, and what it stands for in terms of them.
pub struct TypeName {
    pub params: Vec<TypeId>,
    pub body: TypeId,
    /// The control annotations in the body, which are fresh at each use.
    pub annotations: Vec<TypeId>,
}

#[derive(Clone)]
pub struct Constructor {
    pub data: u32,
    pub variant: u32,
    /// The fields of an exception as a signature shows them, which may be by types that it has made abstract.
    pub shown_fields: Option<Rc<[TypeId]>>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Namespace {
    Value,
    Type,
    Constructor,
    Field,
    Module,
    Signature,
}

impl Namespace {
    pub fn noun(self) -> &'static str {
        ["value", "type", "constructor", "field", "module", "module type"][self as usize]
    }
}

#[derive(Clone)]
pub enum Meaning {
    Value(Value),
    Type(Rc<TypeName>),
    Constructor(Constructor),
    /// With the declaration that it is in.
    Field(u32),
    Module(ModuleId),
    /// A module type is kept as it is written, and read again at each use.
    Signature(Rc<ModuleType>, Place),
    /// Something of the library that has not been needed yet. See `deferred.rs`.
    Deferred(usize),
}

#[derive(Clone)]
pub struct Entry {
    pub meaning: Meaning,
    /// The module of the library that defines it, if it is at the top of one.
    pub origin: Option<&'static str>,
    /// Whether it is the library's and OCaml 4.13 lacks it, so that opening its module hides nothing.
    pub is_recent: bool,
    /// Whether it is a member of its structure, and not only in scope there.
    pub is_exported: bool,
}

impl From<Meaning> for Entry {
    fn from(meaning: Meaning) -> Entry {
        Entry { meaning, origin: None, is_recent: false, is_exported: true }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct ModuleId(usize);

/// A scope, as it was when it had so many definitions.
#[derive(Clone, Copy)]
pub struct Place {
    scope: ModuleId,
    length: usize,
}

#[derive(Default)]
pub struct Scope {
    /// For each namespace and name, its entries and their positions, with the latest last.
    tables: [HashMap<Name, Vec<(usize, Entry)>>; 6],
    /// What is at each position: a name, or an `open`.
    order: Vec<Option<(Namespace, Name)>>,
    opens: Vec<(usize, ModuleId)>,
    outer: Option<Place>,
}

pub enum Module {
    Structure(Box<Scope>),
    Functor(Functor),
}

/// Every module that has been made, each with the first that is known to be the same.
#[derive(Default)]
pub struct Environment {
    modules: Vec<(Module, ModuleId)>,
}

impl Environment {
    pub fn add(&mut self, module: Module) -> ModuleId {
        meter::hold(640);
        let id = ModuleId(self.modules.len());
        self.modules.push((module, id));
        id
    }

    pub fn new_scope(&mut self, outer: Option<Place>) -> ModuleId {
        self.add(Module::Structure(Box::new(Scope { outer, ..Scope::default() })))
    }

    pub fn functor(&self, id: ModuleId) -> Option<&Functor> {
        if let Module::Functor(functor) = &self.modules[id.0].0 { Some(functor) } else { None }
    }

    /// A functor gives the same types whenever it is applied to modules of the same identity.
    pub fn identity(&self, id: ModuleId) -> ModuleId {
        self.modules[id.0].1
    }

    pub fn identify(&mut self, id: ModuleId, with: ModuleId) {
        self.modules[id.0].1 = self.identity(with);
    }

    fn scope(&self, id: ModuleId) -> &Scope {
        let Module::Structure(scope) = &self.modules[id.0].0 else { unreachable!("a functor has no names") };
        scope
    }

    fn scope_mut(&mut self, id: ModuleId) -> &mut Scope {
        let Module::Structure(scope) = &mut self.modules[id.0].0 else { unreachable!("a functor has no names") };
        scope
    }

    /// The end of a scope as it now is.
    pub fn place(&self, scope: ModuleId) -> Place {
        Place { scope, length: self.scope(scope).order.len() }
    }

    pub fn bind(&mut self, scope: ModuleId, namespace: Namespace, name: &Name, entry: Entry) {
        meter::hold(size_of::<Entry>() + 96);
        let scope = self.scope_mut(scope);
        let entries = scope.tables[namespace as usize].entry(name.clone()).or_insert_with(|| Vec::with_capacity(1));
        entries.push((scope.order.len(), entry));
        scope.order.push(Some((namespace, name.clone())));
    }

    pub fn open(&mut self, scope: ModuleId, opened: ModuleId) {
        let scope = self.scope_mut(scope);
        scope.opens.push((scope.order.len(), opened));
        scope.order.push(None);
    }

    /// Forgets what has been bound and opened since `place`.
    pub fn leave(&mut self, place: Place) {
        let scope = self.scope_mut(place.scope);
        for defined in scope.order.drain(place.length..) {
            match defined {
                Some((namespace, name)) => drop(scope.tables[namespace as usize].get_mut(&name).and_then(Vec::pop)),
                None => drop(scope.opens.pop()),
            }
        }
    }

    /// The meanings that a structure gives to a name, the latest first.
    pub fn members(&self, module: ModuleId, namespace: Namespace, name: &str) -> impl Iterator<Item = &Entry> + use<'_> {
        meter::charge(4);
        let entries = self.scope(module).tables[namespace as usize].get(name).into_iter().flatten();
        entries.rev().map(|(_, entry)| entry).filter(|entry| entry.is_exported)
    }

    /// All that a structure exports, in order, with what later definitions hide.
    pub fn exports(&self, module: ModuleId) -> Vec<(Namespace, Name, Entry)> {
        let scope = self.scope(module);
        meter::charge(8 * scope.order.len());
        let export = |(position, defined): (usize, &Option<(Namespace, Name)>)| {
            let (namespace, name) = defined.clone()?;
            let entries = &scope.tables[namespace as usize][&name];
            let (_, entry) = &entries[entries.partition_point(|(own, _)| *own < position)];
            entry.is_exported.then(|| (namespace, name, entry.clone()))
        };
        scope.order.iter().enumerate().filter_map(export).collect()
    }

    /// Shows `visit` each meaning of a name at `place`, the nearest first, until it gives something.
    pub fn search<'a, T>(
        &'a self,
        place: Place,
        namespace: Namespace,
        name: &str,
        mut visit: impl FnMut(&'a Entry) -> Option<T>,
    ) -> Option<T> {
        for Place { scope, length } in std::iter::successors(Some(place), |place| self.scope(place.scope).outer) {
            meter::charge(4);
            let scope = self.scope(scope);
            let mut own = scope.tables[namespace as usize].get(name).map_or(&[][..], Vec::as_slice);
            own = &own[..own.partition_point(|(position, _)| *position < length)];
            let mut opens = &scope.opens[..scope.opens.partition_point(|(position, _)| *position < length)];
            loop {
                let found = match (own, opens) {
                    ([], []) => break,
                    ([earlier @ .., (position, entry)], _) if opens.last().is_none_or(|open| open.0 < *position) => {
                        own = earlier;
                        visit(entry)
                    }
                    (_, [earlier @ .., (_, opened)]) => {
                        opens = earlier;
                        self.members(*opened, namespace, name).find_map(&mut visit)
                    }
                    (_, []) => unreachable!("with nothing open, a definition is the nearest"),
                };
                if found.is_some() {
                    return found;
                }
            }
        }
        None
    }

    /// The names in a structure, for suggesting one in place of a misspelling.
    pub fn names_in(&self, module: ModuleId, namespace: Namespace) -> impl Iterator<Item = &Name> {
        let table = &self.scope(module).tables[namespace as usize];
        table.iter().filter(|(_, entries)| !entries.is_empty()).map(|(name, _)| name)
    }

    /// The structures whose names are in scope at `place`.
    pub fn around(&self, place: Place) -> Vec<ModuleId> {
        let scopes = std::iter::successors(Some(place), |place| self.scope(place.scope).outer);
        scopes.flat_map(|it| self.scope(it.scope).opens.iter().map(|open| open.1).chain([it.scope])).collect()
    }
}
