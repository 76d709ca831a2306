//! The program as it is written, less the sugar that the parser removes. Modules and signatures are shared, since a
//! functor keeps them to type them again at each application.

use std::fmt;
use std::rc::Rc;

use seck_spec::text::excerpt;

use crate::meter::Held;
use crate::span::Span;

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

/// Names of different kinds do not hide each other.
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

    pub fn suffix(self) -> &'static str {
        match self {
            IntSize::Int32 => "l",
            IntSize::Int64 => "L",
            IntSize::Native => "n",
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
    pub is_test: bool,
}

#[derive(Clone, Debug)]
pub enum Item {
    Let(Vec<Binding>),
    LetRec(Vec<Binding>),
    LetName(Vec<Binding>),
    Do(Expr),
    Types {
        declarations: Vec<TypeDeclaration>,
        recursive: bool,
    },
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
    /// Nothing if it has no `[@@capability]`.
    pub capabilities: Option<Vec<Name>>,
    /// The exceptions of its `[@@raises]`.
    pub raises: Vec<(Path, Span)>,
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
    /// `'a 'b. t`, whose variables are its own. `let` generalises whatever it can, so that is all that it means.
    Quantified(Vec<Name>, Box<TypeExpr>),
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
    pub variances: Vec<Variance>,
    /// The type that it is equal to, or if it is private and has no body, is made from.
    pub manifest: Option<TypeExpr>,
    pub body: Option<TypeBody>,
    pub is_private: bool,
    pub span: Span,
}

/// What is written before a parameter: `+`, `-` or neither.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Variance {
    Covariant,
    Contravariant,
    Unstated,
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

/// An item of the interface that a host gives its plugins.
#[derive(Debug)]
pub enum Clause {
    /// A type, an exception or an external.
    Item(Item),
    Val(Name, TypeExpr),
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

    /// What it puts off, if it is `lazy`.
    pub fn as_lazy(&self) -> Option<&Expr> {
        fn argument<'a>(call: &'a Expr, name: &str) -> Option<&'a Expr> {
            let ExprKind::Apply(function, args) = &call.kind else { return None };
            matches!(&function.kind, ExprKind::Var(path) if path.is_library && *path.name == *name).then(|| &args[0])
        }
        let ExprKind::Fun(_, body) = &argument(self, "delay")?.kind else { return None };
        argument(body, "outcome")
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
