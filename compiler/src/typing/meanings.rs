//! What a name can mean.

use std::cell::Cell;
use std::rc::Rc;

use super::scheme::Scheme;
use super::tree::{External, VarId};
use super::types::TypeId;
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{ModuleExpr, ModuleType, Name, Parameter};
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
pub struct ModuleId(pub usize);

/// A scope, as it was when it had so many definitions.
#[derive(Clone, Copy)]
pub struct Place {
    pub scope: ModuleId,
    pub length: usize,
}

#[derive(Clone)]
pub struct Functor {
    pub param: Option<Parameter>,
    pub place: Place,
    pub body: FunctorBody,
}

#[derive(Clone)]
pub enum FunctorBody {
    Written(Rc<ModuleExpr>),
    /// A functor as a signature shows it: the result has this type, and the goal has the functor that makes it, if
    /// there is one. With the abstract types of the signatures around it, which that functor knows by what they are.
    Shown(Rc<ModuleType>, Goal, Vec<u32>),
}

/// What becomes of the types that a signature leaves abstract.
#[derive(Clone, Copy, PartialEq)]
pub enum View {
    /// Each is a new type.
    Opaque,
    /// They stay what they are, as for the argument of a functor.
    Transparent,
    /// They stay what they are, since the library's modules know each other's, but programs cannot see into them.
    Library,
}

/// What a signature is read for.
#[derive(Clone)]
pub struct Goal {
    /// The module to check, if there is one.
    pub actual: Option<ModuleId>,
    pub view: View,
    /// Whether each value is checked only when it is used.
    pub is_lazy: bool,
    /// Where a mismatch is reported, if not at the signature.
    pub blame: Span,
    /// The `with` constraints that apply, the innermost first.
    pub refinements: Vec<Refinement>,
}

#[derive(Clone)]
pub struct Refinement {
    /// From the signature that is being read.
    pub path: Vec<Name>,
    pub equal_to: Meaning,
    pub is_destructive: bool,
    pub is_used: Rc<Cell<bool>>,
}

impl Goal {
    pub fn new(actual: Option<ModuleId>, view: View, blame: Span) -> Goal {
        Goal { actual, view, is_lazy: view == View::Library, blame, refinements: vec![] }
    }

    /// For what a functor gives. Even the library's make new types.
    pub fn of_result(&self) -> Goal {
        let view = if self.view == View::Library { View::Opaque } else { self.view };
        Goal { view, refinements: vec![], ..self.clone() }
    }

    /// For the submodule `name`, which is `actual`.
    pub fn inside(&self, name: &Name, actual: Option<ModuleId>) -> Goal {
        let deeper = self.refinements.iter().filter(|it| it.path.len() > 1 && it.path[0] == *name);
        let refinements = deeper.map(|it| Refinement { path: it.path[1..].to_vec(), ..it.clone() }).collect();
        Goal { actual, refinements, ..*self }
    }

    /// What the constraints make the type or module `name`, and whether they remove it. Types and modules differ in
    /// their first letters, so the name is enough.
    pub fn refinement(&self, name: &Name) -> Option<(Meaning, bool)> {
        meter::charge(self.refinements.len());
        let mut found = None;
        for refinement in self.refinements.iter().filter(|it| it.path.len() == 1 && it.path[0] == *name) {
            refinement.is_used.set(true);
            found.get_or_insert(refinement.equal_to.clone());
            if refinement.is_destructive {
                return found.map(|meaning| (meaning, true));
            }
        }
        found.map(|meaning| (meaning, false))
    }
}
