//! The typing environment: what is known of each name that is in scope.
//!
//! A structure is a [`Scope`]: its names in the order of their definitions. So the environment at any point is a
//! [`Place`], which a functor or a signature can keep without copying anything.

use hashbrown::HashMap;

use super::meanings::{Entry, Functor, Meaning, ModuleId, Place};
use crate::library::{Defined, MODULES, Part};
use crate::meter;
use crate::syntax::ast::{Name, Namespace};

#[derive(Default)]
pub struct Scope {
    /// For each namespace and name, its entries and their positions, with the latest last.
    tables: [HashMap<Name, Vec<(usize, Entry)>>; 6],
    /// What is at each position: a name, or an `open`.
    order: Vec<Option<(Namespace, Name)>>,
    opens: Vec<(usize, ModuleId)>,
    outer: Option<Place>,
    /// If it is a file of the library, whose items come after all the rest and are found through its index.
    library: Option<LibraryItems>,
}

#[derive(Clone, Copy)]
struct LibraryItems {
    part: Part,
    /// The number that the first of them has as a [`Meaning::Deferred`].
    first: usize,
}

impl LibraryItems {
    fn entry(self, defined: &Defined) -> Entry {
        let origin = Some(MODULES[self.part.module].name);
        Entry {
            origin,
            is_recent: defined.is_recent,
            ..Meaning::Deferred(self.first + usize::from(defined.item)).into()
        }
    }
}

impl Scope {
    /// The names of the library's file, each with its entry.
    fn library_names(&self) -> impl Iterator<Item = (Namespace, &'static str, Entry)> {
        self.library.into_iter().flat_map(|library| {
            let index = library.part.index();
            meter::charge(8 * index.names.len());
            index.names.iter().map(move |defined| (defined.namespace, index.name(defined), library.entry(defined)))
        })
    }

    /// What a name means among the first `count` items of the library's file, the latest first.
    fn in_library(&self, namespace: Namespace, name: &str, count: usize) -> impl Iterator<Item = Entry> {
        self.library.into_iter().flat_map(move |library| {
            let index = library.part.index();
            meter::charge(index.names.len() / 8);
            index.find(namespace, name).filter(move |it| usize::from(it.item) < count).map(move |it| library.entry(it))
        })
    }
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
        // The entry, its place in a table that may be half empty, and its place in the order.
        meter::hold(size_of::<Entry>() + 160);
        let scope = self.scope_mut(scope);
        let entries = scope.tables[namespace as usize].entry(name.clone()).or_insert_with(|| Vec::with_capacity(1));
        entries.push((scope.order.len(), entry));
        scope.order.push(Some((namespace, name.clone())));
    }

    /// Ends a scope with the items of a file of the library. Gives the place before each.
    pub fn attach(&mut self, scope: ModuleId, part: Part, first: usize) -> impl Iterator<Item = Place> + use<> {
        self.scope_mut(scope).library = Some(LibraryItems { part, first });
        (self.place(scope).length..).map(move |length| Place { scope, length })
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
    pub fn members(&self, module: ModuleId, namespace: Namespace, name: &str) -> impl Iterator<Item = Entry> {
        meter::charge(4);
        let scope = self.scope(module);
        let own = scope.tables[namespace as usize].get(name).into_iter().flatten().rev();
        scope.in_library(namespace, name, usize::MAX).chain(own.map(|(_, it)| it).filter(|it| it.is_exported).cloned())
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
        let of_library = scope.library_names().map(|(namespace, name, entry)| (namespace, name.into(), entry));
        scope.order.iter().enumerate().filter_map(export).chain(of_library).collect()
    }

    /// Shows `visit` each meaning of a name at `place`, the nearest first, until it gives something.
    pub fn search<T>(
        &self,
        place: Place,
        namespace: Namespace,
        name: &str,
        mut visit: impl FnMut(Entry) -> Option<T>,
    ) -> Option<T> {
        for Place { scope, length } in std::iter::successors(Some(place), |place| self.scope(place.scope).outer) {
            meter::charge(4);
            let scope = self.scope(scope);
            let items = length.saturating_sub(scope.order.len());
            if let Some(found) = scope.in_library(namespace, name, items).find_map(&mut visit) {
                return Some(found);
            }
            let mut own = scope.tables[namespace as usize].get(name).map_or(&[][..], Vec::as_slice);
            own = &own[..own.partition_point(|(position, _)| *position < length)];
            let mut opens = &scope.opens[..scope.opens.partition_point(|(position, _)| *position < length)];
            loop {
                let found = match (own, opens) {
                    ([], []) => break,
                    ([earlier @ .., (position, entry)], _) if opens.last().is_none_or(|open| open.0 < *position) => {
                        own = earlier;
                        visit(entry.clone())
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
    pub fn names_in(&self, module: ModuleId, namespace: Namespace) -> impl Iterator<Item = &str> {
        let table = &self.scope(module).tables[namespace as usize];
        let of_library = self.scope(module).library_names().filter(move |(own, ..)| *own == namespace);
        table
            .iter()
            .filter(|(_, entries)| !entries.is_empty())
            .map(|(name, _)| &**name)
            .chain(of_library.map(|(_, name, _)| name))
    }

    /// The structures whose names are in scope at `place`.
    pub fn around(&self, place: Place) -> Vec<ModuleId> {
        let scopes = std::iter::successors(Some(place), |place| self.scope(place.scope).outer);
        scopes.flat_map(|it| self.scope(it.scope).opens.iter().map(|open| open.1).chain([it.scope])).collect()
    }
}
