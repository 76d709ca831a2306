//! Modules and signatures, as they are written. They are shared, since a functor keeps its body and its signatures,
//! to type them again at each application.

use std::rc::Rc;

use super::{Item, Name, Path, TypeDeclaration, TypeExpr, VariantDeclaration};
use crate::meter::Held;
use crate::span::Span;

#[derive(Debug)]
pub struct ModuleExpr {
    pub _held: Held<96>,
    pub kind: ModuleKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ModuleKind {
    Path(Path),
    Structure(Rc<[Item]>),
    Functor(Option<Parameter>, Rc<ModuleExpr>),
    /// With no argument for `F ()`.
    Apply(Rc<ModuleExpr>, Option<Rc<ModuleExpr>>),
    Sealed(Rc<ModuleExpr>, Rc<ModuleType>),
}

/// Of a functor. One that is written `()` has none.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Name,
    pub ty: Rc<ModuleType>,
}

#[derive(Debug)]
pub struct ModuleType {
    pub _held: Held<96>,
    pub kind: ModuleTypeKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ModuleTypeKind {
    Path(Path),
    Signature(Rc<[Spec]>),
    Functor(Option<Parameter>, Rc<ModuleType>),
    With(Rc<ModuleType>, Vec<Constraint>),
    /// `module type of M`.
    Of(Rc<ModuleExpr>),
}

/// What follows `with` or `and`.
#[derive(Debug)]
pub struct Constraint {
    pub path: Path,
    pub equal_to: Replacement,
    /// Written with `:=`, which also removes the name from the signature.
    pub is_destructive: bool,
    pub span: Span,
}

#[derive(Debug)]
pub enum Replacement {
    Type { params: Vec<Name>, body: TypeExpr },
    Module(Rc<ModuleExpr>),
}

/// An item of a signature.
#[derive(Debug)]
pub enum Spec {
    /// It `is_recent` if it is in the library, and OCaml 4.13 lacks it.
    Value {
        name: Name,
        ty: TypeExpr,
        is_recent: bool,
    },
    Types {
        declarations: Vec<TypeDeclaration>,
        recursive: bool,
    },
    /// `type t := …`, which names a type for the rest of the signature alone.
    LocalTypes(Vec<TypeDeclaration>),
    Exception(VariantDeclaration),
    Module(Name, Rc<ModuleType>),
    /// `module M = N`, or if it `is_local`, `module M := N`.
    Alias {
        name: Name,
        module: Rc<ModuleExpr>,
        is_local: bool,
    },
    ModuleType(Name, Rc<ModuleType>),
    Open(Rc<ModuleExpr>),
    Include(Rc<ModuleType>),
}

impl ModuleExpr {
    pub fn new(kind: ModuleKind, span: Span) -> Rc<ModuleExpr> {
        Rc::new(ModuleExpr { _held: Held::default(), kind, span })
    }
}

impl ModuleType {
    pub fn new(kind: ModuleTypeKind, span: Span) -> Rc<ModuleType> {
        Rc::new(ModuleType { _held: Held::default(), kind, span })
    }
}
