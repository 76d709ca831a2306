//! Types and their declarations, as they are written.

use std::rc::Rc;

use super::{Label, ModuleExpr, Name, Path};
use crate::meter::Held;
use crate::span::Span;

#[derive(Clone, Debug)]
pub struct TypeExpr {
    pub _held: Held<96>,
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Any,
    Var(Name),
    /// After `'a.`, which changes nothing, since `let` generalises whatever it can.
    Quantified(Box<TypeExpr>),
    Arrow(Option<Label>, Box<TypeExpr>, Box<TypeExpr>),
    Tuple(Vec<TypeExpr>),
    Named(Path, Vec<TypeExpr>),
    /// `F(X).t`: the application, and the path within its result.
    Applied(Rc<ModuleExpr>, Path, Vec<TypeExpr>),
    /// `t as 'a`.
    Alias(Box<TypeExpr>, Name),
    /// A polymorphic variant.
    Row(Vec<RowField>, RowBound),
}

#[derive(Clone, Debug)]
pub enum RowField {
    Tag(Name, Option<TypeExpr>),
    Inherit(TypeExpr),
}

#[derive(Clone, Debug)]
pub enum RowBound {
    Exact,
    /// `[> …]`.
    AtLeast,
    /// `[< … > tags]`, with the tags that must be there.
    AtMost(Vec<Name>),
}

#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    pub name: Name,
    pub params: Vec<Name>,
    /// The type that it is equal to, or if it is private and has no body, is made from.
    pub manifest: Option<TypeExpr>,
    pub body: Option<TypeBody>,
    pub is_private: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeBody {
    Variants(Vec<VariantDeclaration>),
    Record(Vec<FieldDeclaration>),
}

#[derive(Clone, Debug)]
pub struct VariantDeclaration {
    pub name: Name,
    pub fields: Vec<TypeExpr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct FieldDeclaration {
    pub name: Name,
    pub mutable: bool,
    pub ty: TypeExpr,
}

impl TypeDeclaration {
    /// What it stands for, if it is only another name for that.
    pub fn abbreviated(&self) -> Option<&TypeExpr> {
        self.manifest.as_ref().filter(|_| self.body.is_some() || !self.is_private)
    }

    /// Whether it is the record of a constructor, which the parser has made a type of its own.
    pub fn is_inline_record(&self) -> bool {
        self.name.contains('.')
    }
}
