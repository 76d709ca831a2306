//! The program as it is written, less the sugar that the parser removes.

mod modules;
mod types;
mod walk;

use std::fmt;
use std::rc::Rc;

use seck_spec::text::excerpt;

use crate::meter::Held;
use crate::span::Span;
pub use modules::*;
pub use types::*;

pub type Name = Rc<str>;

/// `name`, or `A.B.name`.
#[derive(Clone, Debug)]
pub struct Path {
    pub modules: Vec<Name>,
    pub name: Name,
    /// Set in code that the compiler makes, where the first module is the library's whatever the program has defined.
    pub is_library: bool,
}

impl Path {
    pub fn new(modules: Vec<Name>, name: Name) -> Path {
        Path { modules, name, is_library: false }
    }

    pub fn local(name: &str) -> Path {
        Path::new(vec![], name.into())
    }

    /// A name that no program can shadow.
    pub fn library(module: &str, name: &str) -> Path {
        Path { modules: module.split('.').map(Name::from).collect(), name: name.into(), is_library: true }
    }

    /// The name, if no module comes before it.
    pub fn bare(&self) -> Option<&Name> {
        self.modules.is_empty().then_some(&self.name)
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let last_few = &self.modules[self.modules.len().saturating_sub(8)..];
        last_few.iter().try_for_each(|module| write!(f, "{}.", excerpt(module)))?;
        f.write_str(&excerpt(&self.name))
    }
}

/// `~name` or `?name`, on a parameter or an argument.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    pub name: Name,
    pub is_optional: bool,
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_optional { '?' } else { '~' }, excerpt(&self.name))
    }
}

/// The types of `1l`, `1L` and `1n`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum IntSize {
    Int32,
    Int64,
    Native,
}

impl IntSize {
    pub fn of_suffix(letter: u8) -> Option<IntSize> {
        match letter {
            b'l' => Some(IntSize::Int32),
            b'L' => Some(IntSize::Int64),
            b'n' => Some(IntSize::Native),
            _ => None,
        }
    }

    pub fn type_name(self) -> &'static str {
        match self {
            IntSize::Int32 => "int32",
            IntSize::Int64 => "int64",
            IntSize::Native => "nativeint",
        }
    }

    pub fn module(self) -> &'static str {
        match self {
            IntSize::Int32 => "Int32",
            IntSize::Int64 => "Int64",
            IntSize::Native => "Nativeint",
        }
    }

    /// An `int32` is kept sign-extended.
    pub fn wrap(self, value: i64) -> i64 {
        if self == IntSize::Int32 { i64::from(value as i32) } else { value }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Int(i64),
    Float(f64),
    Char(u8),
    Str(Rc<[u8]>),
    Bool(bool),
    Unit,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub _held: Held<96>,
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Any,
    Var(Name),
    Alias(Box<Pattern>, Name),
    Literal(Literal),
    SizedInt(IntSize, i64),
    Range(u8, u8),
    Tuple(Vec<Pattern>),
    Construct(Path, Option<Box<Pattern>>),
    Record(Vec<(Path, Pattern)>),
    Array(Vec<Pattern>),
    Or(Vec<Pattern>),
    Typed(Box<Pattern>, TypeExpr),
    Exception(Box<Pattern>),
    /// A polymorphic variant.
    Tag(Name, Option<Box<Pattern>>),
    /// `#t`: any of the tags of a type.
    TagsOf(Path),
    Lazy(Box<Pattern>),
    /// `M.(pattern)`.
    Open(Path, Box<Pattern>),
    /// Only as a parameter of a function. An optional one may have a default.
    Labelled(Label, Box<Pattern>, Option<Box<Expr>>),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub _held: Held<160>,
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Literal(Literal),
    SizedInt(IntSize, i64),
    Var(Path),
    Construct(Path, Option<Box<Expr>>),
    /// A polymorphic variant.
    Tag(Name, Option<Box<Expr>>),
    Fun(Vec<Pattern>, Box<Expr>),
    Apply(Box<Expr>, Vec<Expr>),
    /// Only as an argument of an application.
    Labelled(Label, Box<Expr>),
    /// A run of `let … in` and `…;`, kept flat so that its length is not a depth.
    Block(Vec<Item>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    Match(Box<Expr>, Vec<Case>),
    Try(Box<Expr>, Vec<Case>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Array(Vec<Expr>),
    Record(Vec<(Path, Expr)>, Option<Box<Expr>>),
    Field(Box<Expr>, Path),
    SetField(Box<Expr>, Path, Box<Expr>),
    While(Box<Expr>, Box<Expr>),
    For(Box<For>),
    Typed(Box<Expr>, TypeExpr),
    /// `(e :> t)`.
    Coerced(Box<Expr>, TypeExpr),
    /// `fun (type a b) -> e`.
    Abstract(Vec<Name>, Box<Expr>),
    Assert(Box<Expr>),
    /// `letfun functions with cells in body`.
    Private(Vec<Binding>, Vec<Binding>, Box<Expr>),
}

#[derive(Clone, Debug)]
pub struct For {
    pub index: Pattern,
    pub first: Expr,
    pub last: Expr,
    pub step: i64,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub pattern: Pattern,
    pub value: Expr,
    pub exported: bool,
}

#[derive(Clone, Debug)]
pub enum Item {
    Let(Vec<Binding>),
    LetRec(Vec<Binding>),
    LetName(Vec<Binding>),
    Do(Expr),
    Types { declarations: Vec<TypeDeclaration>, recursive: bool },
    Exception(VariantDeclaration),
    /// `exception New = Old`.
    ExceptionAlias(Name, Path, Span),
    External(External),
    Open(Rc<ModuleExpr>),
    Include(Rc<ModuleExpr>),
    Module(Name, Rc<ModuleExpr>),
    ModuleType(Name, Rc<ModuleType>),
}

#[derive(Clone, Debug)]
pub struct External {
    pub name: Name,
    pub ty: TypeExpr,
    /// The name of an import or, after `%`, of a primitive.
    pub target: Name,
    pub capability: Option<Name>,
}

impl Expr {
    pub fn without_annotations(&self) -> &Expr {
        match &self.kind {
            ExprKind::Typed(inner, _) | ExprKind::Abstract(_, inner) => inner.without_annotations(),
            _ => self,
        }
    }

    /// The parameters that it is written with.
    pub fn params(&self) -> &[Pattern] {
        if let ExprKind::Fun(params, _) = &self.without_annotations().kind { params } else { &[] }
    }

    pub fn arity(&self) -> usize {
        self.params().len()
    }

    /// The label and the value of an argument.
    pub fn as_argument(&self) -> (Option<&Label>, &Expr) {
        if let ExprKind::Labelled(label, value) = &self.kind { (Some(label), value) } else { (None, self) }
    }
}

impl Pattern {
    pub fn label(&self) -> Option<&Label> {
        if let PatternKind::Labelled(label, ..) = &self.kind { Some(label) } else { None }
    }

    /// The variable, if the pattern is nothing else.
    pub fn name(&self) -> Option<&Name> {
        match &self.kind {
            PatternKind::Var(name) => Some(name),
            PatternKind::Typed(inner, _) => inner.name(),
            _ => None,
        }
    }
}

impl Binding {
    /// For `let rec f = let table = … in fun x -> …`, which makes its table first: the items, and the function.
    pub fn as_prepared_function(&self) -> Option<(&[Item], &Expr)> {
        let ExprKind::Block(items, function) = &self.value.without_annotations().kind else { return None };
        (self.pattern.name().is_some() && function.arity() > 0).then_some((items, function))
    }
}
