//! The typed program: every name resolved, no modules or labels, records as data with one variant, and polymorphism
//! still in place.

use std::rc::Rc;

use hashbrown::HashMap;

use super::scheme::Scheme;
use super::types::{Symbol, TypeId, Types};
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{Literal, Name};

/// An index into [`Program::names`].
pub type VarId = u32;

pub struct Program {
    pub types: Types,
    pub names: Vec<Name>,
    /// The first is the group of what the main file uses of the library and of other files.
    pub items: Vec<Item>,
    pub groups: Vec<Vec<Item>>,
    /// Of all its files, without comments.
    pub size: usize,
    /// The definitions of the library that it reaches, each with its module.
    pub used: Vec<(&'static str, Name)>,
    /// For each exception, its name with its modules.
    pub exception_paths: Vec<Name>,
    /// Which of them the library declares.
    pub library_exceptions: Vec<u32>,
    pub imports: Vec<Import>,
    /// For a top-level definition that nothing uses, by its first variable: types that meet its control constraints.
    pub unused_instances: HashMap<TypeId, Vec<TypeId>>,
    /// What is called in place of some of those, under a harness.
    pub stand_ins: HashMap<u32, StandIn>,
    /// The exceptions that the host knows by their names.
    pub host_exceptions: Vec<u32>,
    /// The variables that the program's own top-level items bind.
    pub globals: Vec<Global>,
    /// Whether the program runs inside a `reset0` that it does not write itself.
    pub delimited: bool,
    /// Whether a continuation may have a `try` in it.
    pub captures_handlers: bool,
    /// Whether some handler could catch `Invalid_argument`, and `Division_by_zero`.
    pub catches_bounds: bool,
    pub catches_division: bool,
}

pub struct Global {
    pub var: VarId,
    pub ty: TypeId,
    /// Its control constraints are solved only for each use.
    pub scheme: Option<Rc<Scheme>>,
}

#[derive(Clone)]
pub struct Import {
    pub name: Name,
    /// Sorted, and each once.
    pub capabilities: Vec<Name>,
    /// The exceptions that the host may raise, as variants of `exn`. Sorted, and each once.
    pub raises: Vec<u32>,
    /// Its type, as printed.
    pub signature: Name,
    pub ty: TypeId,
    pub span: Span,
    /// Whether there is a harness and this is the program's own. The library's imports are never mocked.
    pub is_mockable: bool,
}

#[derive(Clone, Copy)]
pub enum StandIn {
    /// A reference to an option, which holds the mock's function once the mock has started; and where that is defined.
    Mock {
        cell: VarId,
        span: Span,
    },
    Import(u32),
}

pub struct Test {
    pub name: Name,
    pub export: Name,
    pub span: Span,
}

pub struct Expr {
    pub kind: ExprKind,
    pub ty: TypeId,
    pub span: Span,
}

pub enum ExprKind {
    Literal(Literal),
    /// With a type for each variable of its [`Definition`], except within that definition.
    Var(VarId, Vec<TypeId>),
    /// With its number of parameters.
    External(External, usize),
    Fun(Vec<Pattern>, Box<Expr>),
    Apply(Box<Expr>, Vec<Expr>),
    Block(Vec<Item>, Box<Expr>),
    If(Box<[Expr; 3]>),
    /// Cases for values, and cases with no variables or guards for the exceptions of the subject.
    Match(Box<Expr>, Vec<Case>, Vec<Case>),
    Try(Box<Expr>, Vec<Case>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Array(Vec<Expr>),
    Construct(u32, Vec<Expr>),
    Tag(Symbol, Option<Box<Expr>>),
    /// Fields in the order written; the rest come from the base.
    Record(Vec<(u32, Expr)>, Option<Box<Expr>>),
    Field(Box<Expr>, u32),
    SetField(Box<[Expr; 2]>, u32),
    While(Box<[Expr; 2]>),
    AssertionFailure,
    /// The point after a raise, in a body with the annotation `within`. The answer changes as if by a capture.
    Unreachable {
        within: TypeId,
        change: TypeId,
    },
    /// A function, at a type whose annotation may be greater than its own.
    Weaken(Box<Expr>),
    /// With the annotation of the whole.
    Reset(Box<Expr>, TypeId),
    /// The continuation, its type, the body and the body's annotation.
    Shift(Pattern, TypeId, Box<Expr>, TypeId),
    Private(Box<Private>),
    /// It means the same as its expression.
    Noted(Note, Box<Expr>),
}

/// What only a translation back to ML needs to know.
pub enum Note {
    /// A name at the top of a module of the library, with the type that it is declared to have.
    Library {
        module: &'static str,
        name: Name,
        declared: TypeId,
    },
    Format(Rc<[u8]>),
    /// The function of a coercion.
    Coercion,
    /// The annotations of the answer that branches end with, and of the one that any handlers begin with.
    Join {
        joined: TypeId,
        raised: TypeId,
    },
}

#[derive(Clone)]
pub enum External {
    Primitive(Name),
    Import(u32),
}

pub struct Private {
    pub cells: Vec<(VarId, Expr)>,
    pub functions: Vec<(VarId, Expr)>,
    pub body: Expr,
}

pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

pub enum Item {
    Let(Pattern, Expr),
    Define(Definition),
    Export(Name, Expr),
    /// The items of one of [`Program::groups`].
    Group(usize),
}

/// Values, which are made once for each list of types that is put for `variables`.
pub struct Definition {
    pub variables: Vec<TypeId>,
    pub bindings: Vec<(Pattern, Expr)>,
    pub recursive: bool,
    /// Whether a later pass has something to check in it, even if nothing uses it.
    pub always_compiled: bool,
    /// Any types will do for its variables, unless this has control constraints.
    pub scheme: Rc<Scheme>,
}

#[derive(Clone)]
pub enum Pattern {
    Any,
    /// After `as`, the variable's type may be another instance than that of the value matched.
    Bind(VarId, TypeId, Box<Pattern>),
    Literal(Literal),
    Range(u8, u8),
    Tuple(Vec<Pattern>),
    Construct {
        data: u32,
        variant: u32,
        fields: Vec<Pattern>,
    },
    Array(Vec<Pattern>),
    Or(Vec<Pattern>),
    /// With the type of what it matches, and that of its payload.
    Tag {
        name: Symbol,
        row: TypeId,
        payload: Option<(TypeId, Box<Pattern>)>,
    },
    /// With the function that forces it.
    Lazy(Rc<Expr>, Box<Pattern>),
}

impl Expr {
    pub fn without_notes(&self) -> &Expr {
        if let ExprKind::Noted(_, inner) = &self.kind { inner.without_notes() } else { self }
    }

    /// If it always raises: the expression that does, and the `change` of the point after that.
    pub fn as_raise(&self) -> Option<(&Expr, TypeId)> {
        let ExprKind::Block(items, after) = &self.kind else { return None };
        match (&items[..], &after.kind) {
            ([Item::Let(_, raising)], ExprKind::Unreachable { change, .. }) => Some((raising, *change)),
            _ => None,
        }
    }

    /// The expressions directly in it, in the order in which they run, but for those in the items of a block.
    pub fn parts(&self) -> Vec<&Expr> {
        fn of_cases(cases: &[Case]) -> impl Iterator<Item = &Expr> {
            cases.iter().flat_map(|case| case.guard.iter().chain([&case.body]))
        }
        match &self.kind {
            ExprKind::Literal(_) | ExprKind::Var(..) | ExprKind::External(..) => vec![],
            ExprKind::AssertionFailure | ExprKind::Unreachable { .. } => vec![],
            ExprKind::Fun(_, only) | ExprKind::Block(_, only) | ExprKind::Noted(_, only) => vec![only],
            ExprKind::Field(only, _) | ExprKind::Weaken(only) => vec![only],
            ExprKind::Reset(body, _) | ExprKind::Shift(_, _, body, _) => vec![body],
            ExprKind::Apply(function, args) => [&**function].into_iter().chain(args).collect(),
            ExprKind::If(parts) => parts.iter().collect(),
            ExprKind::SetField(parts, _) | ExprKind::While(parts) => parts.iter().collect(),
            ExprKind::Match(subject, cases, handlers) => {
                [&**subject].into_iter().chain(of_cases(cases)).chain(of_cases(handlers)).collect()
            }
            ExprKind::Try(body, cases) => [&**body].into_iter().chain(of_cases(cases)).collect(),
            ExprKind::Tuple(parts) | ExprKind::List(parts) | ExprKind::Array(parts) => parts.iter().collect(),
            ExprKind::Construct(_, fields) => fields.iter().collect(),
            ExprKind::Tag(_, payload) => payload.as_deref().into_iter().collect(),
            ExprKind::Record(fields, base) => {
                base.as_deref().into_iter().chain(fields.iter().map(|(_, value)| value)).collect()
            }
            ExprKind::Private(private) => {
                private.cells.iter().chain(&private.functions).map(|(_, value)| value).chain([&private.body]).collect()
            }
        }
    }
}

impl Pattern {
    pub fn variable(var: VarId, ty: TypeId) -> Pattern {
        Pattern::Bind(var, ty, Box::new(Pattern::Any))
    }

    pub fn parts(&self) -> &[Pattern] {
        match self {
            Pattern::Any | Pattern::Literal(_) | Pattern::Range(..) | Pattern::Tag { payload: None, .. } => &[],
            Pattern::Bind(_, _, inner) | Pattern::Lazy(_, inner) | Pattern::Tag { payload: Some((_, inner)), .. } => {
                std::slice::from_ref(inner)
            }
            Pattern::Tuple(parts) | Pattern::Construct { fields: parts, .. } => parts,
            Pattern::Array(parts) | Pattern::Or(parts) => parts,
        }
    }

    pub fn contains(&self, wanted: &impl Fn(&Pattern) -> bool) -> bool {
        meter::charge(1);
        wanted(self) || self.parts().iter().any(|part| part.contains(wanted))
    }

    pub fn variables(&self) -> Vec<(VarId, TypeId)> {
        let mut found = vec![];
        let mut pending = vec![self];
        while let Some(pattern) = pending.pop() {
            meter::charge(1);
            match pattern {
                Pattern::Or(choices) => pending.push(&choices[0]),
                _ => pending.extend(pattern.parts().iter().rev()),
            }
            if let Pattern::Bind(var, ty, _) = pattern {
                found.push((*var, *ty));
            }
        }
        found
    }

    /// Its alternatives if they are all constructors, and otherwise none.
    pub fn constructors(&self) -> Vec<&Pattern> {
        let mut found = vec![];
        let mut pending = vec![self];
        while let Some(pattern) = pending.pop() {
            meter::charge(2);
            match pattern {
                Pattern::Construct { .. } => found.push(pattern),
                Pattern::Or(choices) => pending.extend(choices),
                _ => return vec![],
            }
        }
        found
    }

    /// The variable, if the pattern is nothing else.
    pub fn as_variable(&self) -> Option<VarId> {
        match self {
            Pattern::Bind(var, _, inner) if matches!(**inner, Pattern::Any) => Some(*var),
            _ => None,
        }
    }
}
