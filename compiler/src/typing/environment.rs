//! The typing environment: what is known of each value, type, constructor and field that is in scope.

use std::collections::HashMap;
use std::rc::Rc;

use super::tree::{External, VarId};
use super::types::TypeId;
use crate::control::constraints::Constraint;
use crate::library::Home;
use crate::span::Span;
use crate::syntax::ast::Name;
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
}

/// The names of the program, or of one definition of the library.
#[derive(Default)]
pub struct Scope {
    pub names: Names,
    entries: Vec<Entry>,
    pub home: Option<Home>,
}

/// What has been typed of a module of the library.
#[derive(Default)]
pub struct Module {
    pub is_loaded: bool,
    pub declarations: Names,
    /// By their positions.
    pub values: HashMap<usize, Value>,
}

impl Scope {
    pub fn of_library(home: Home) -> Scope {
        Scope { home: Some(home), ..Scope::default() }
    }

    pub fn value(&self, name: &str) -> Option<&Value> {
        self.names.values.get(name)?.last()
    }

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
            }
        }
    }
}
