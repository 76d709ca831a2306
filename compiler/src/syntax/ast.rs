//! The program as it is written, less the sugar that the parser removes.

use std::fmt;
use std::rc::Rc;

use crate::meter::Held;
use crate::span::Span;

pub type Name = Rc<str>;

/// `name` or `Module.name`. Once names are resolved, a value has a module unless the program itself binds it.
#[derive(Clone, Debug)]
pub struct Path {
    pub module: Option<Name>,
    pub name: Name,
    /// For a constructor, a field or a type with no module: the modules that are open here, the nearest first, other
    /// than `Stdlib`. Only the types around it can say which meaning is wanted.
    pub opened: Option<Rc<[usize]>>,
}

impl Path {
    pub fn new(module: Option<Name>, name: Name) -> Path {
        Path { module, name, opened: None }
    }

    /// Whether it names something of this module of the library.
    pub fn is_in(&self, module: &str) -> bool {
        self.module.as_deref() == Some(module)
    }

    pub fn local(name: &str) -> Path {
        Path::new(None, name.into())
    }

    /// A name that no program can shadow.
    pub fn library(module: &str, name: &str) -> Path {
        Path::new(Some(module.into()), name.into())
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.module.iter().try_for_each(|module| write!(f, "{}.", seck_spec::text::excerpt(module)))?;
        f.write_str(&seck_spec::text::excerpt(&self.name))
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
    Arrow(Box<TypeExpr>, Box<TypeExpr>),
    Tuple(Vec<TypeExpr>),
    Named(Path, Vec<TypeExpr>),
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
    Range(u8, u8),
    Tuple(Vec<Pattern>),
    Construct(Path, Option<Box<Pattern>>),
    Record(Vec<(Path, Pattern)>),
    Array(Vec<Pattern>),
    Or(Vec<Pattern>),
    Typed(Box<Pattern>, TypeExpr),
    Exception(Box<Pattern>),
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
    Var(Path),
    Construct(Path, Option<Box<Expr>>),
    Fun(Vec<Pattern>, Box<Expr>),
    Apply(Box<Expr>, Vec<Expr>),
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
    External(External),
    Open(Name, Span),
}

#[derive(Clone, Debug)]
pub struct External {
    pub name: Name,
    pub ty: TypeExpr,
    /// The name of an import or, in the library and after `%`, of a primitive.
    pub target: Name,
    pub capability: Option<Name>,
}

#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    pub name: Name,
    pub params: Vec<Name>,
    pub body: TypeBody,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeBody {
    Abbreviation(TypeExpr),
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

impl Expr {
    pub fn without_annotations(&self) -> &Expr {
        if let ExprKind::Typed(inner, _) = &self.kind { inner.without_annotations() } else { self }
    }

    /// How many parameters it is written with.
    pub fn arity(&self) -> usize {
        if let ExprKind::Fun(params, _) = &self.without_annotations().kind { params.len() } else { 0 }
    }
}

impl Pattern {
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
