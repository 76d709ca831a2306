//! The monomorphic form that the passes after typing share. Every variable is bound in one place.

mod build;
mod builtin;
pub mod check;
mod contents;
pub mod graph;
pub mod inlined;
mod types;
mod walk;

use seck_spec::Prim;

use crate::meter::{self, Held};
use crate::span::Span;
use crate::syntax::ast::{Literal, Name};
use crate::typing::tree::Import;
pub use builtin::{Builtin, Role};
pub use types::{Data, Depth, Field, Ty, Type, Types, Variant};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone)]
pub struct VarInfo {
    pub name: Name,
    pub ty: Ty,
    pub role: VarRole,
}

#[derive(Clone, Copy, PartialEq)]
pub enum VarRole {
    Plain,
    /// A top-level definition of the program, which is kept for `explain_regions` even if it is inlined everywhere.
    Shown,
    /// What was a field of a local record. It is neither a named function nor a constant of the program.
    Assigned,
    /// A function whose parameters the host knows.
    Exported,
}

pub type Label = u32;

/// What expressions refer to.
pub struct Tables {
    pub types: Types,
    pub vars: Vec<VarInfo>,
    pub labels: Label,
    pub exceptions: Vec<Variant>,
    pub imports: Vec<Import>,
    /// The exceptions that the host knows by their names.
    pub host_exceptions: Vec<u32>,
    pub inlined: inlined::Chains,
}

pub struct Program {
    pub tables: Tables,
    pub statements: Vec<Stmt>,
    /// Whether a `reset0` must enclose the statements that capture.
    pub delimited: bool,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub _held: Held<96>,
    pub kind: Kind,
    pub ty: Ty,
    pub span: Span,
    /// Region inference numbers the expressions, to index what it finds.
    pub id: u32,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// Never a character: those are integers here.
    Literal(Literal),
    Var(Var),
    /// The operands are evaluated from left to right.
    Op(Op, Vec<Expr>),
    Block(Vec<Stmt>, Box<Expr>),
    If(Box<[Expr; 3]>),
    /// A subject, arms for some variants, and perhaps a default.
    Case(Box<Expr>, Vec<Arm>, Option<Box<Expr>>),
    /// A body, arms for some exceptions, and perhaps one for all others.
    Try(Box<Expr>, Vec<Arm>, Option<Box<Expr>>),
    /// The second runs if the first reaches a [`Op::Fail`] with the label.
    Attempt(Label, Box<[Expr; 2]>),
    While(Box<[Expr; 2]>),
    Lambda(Vec<Var>, Box<Expr>),
    /// With the answer of the whole.
    Reset(Ty, Box<Expr>),
    /// With the continuation and the answer of the body.
    Shift(Var, Ty, Box<Expr>),
    /// A block with a region of its own, which one of its statements seals.
    Private(Vec<Stmt>, Box<Expr>),
    /// A loop over states that live in two regions in turn. It evaluates the first expression, then the second and the
    /// third in turn, each with its variable bound to the last state, until that is of variant 0. Gives its field.
    Rounds([Var; 2], Box<[Expr; 3]>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Prim(Prim),
    Builtin(&'static Builtin),
    /// Builds a variant of the expression's type, or with 0 a tuple.
    Make(u32),
    Field(u32),
    SetField(u32),
    Array,
    /// The first operand is the function.
    Apply,
    /// Of a lifted function, which has this answer.
    Call(Var, Ty),
    Host(u32),
    /// A payload lives in `heap`. Unless it `is_settled` there, a later pass copies it.
    Raise {
        exception: u32,
        is_settled: bool,
    },
    /// Its operand, which a later pass copies where that is cheap, so that storing it keeps nothing else alive.
    Detach,
    /// A view of its operand, which is a variable. Only the first statements of a block name these.
    Borrow,
    Fail(Label),
    Trap(Name),
    Assign(Var),
    /// The operands are variables: this many cells, then the functions that share them.
    Seal(usize),
    Export(Name),
}

#[derive(Clone, Debug)]
pub struct Arm {
    /// A variant or an exception.
    pub tag: u32,
    pub fields: Vec<Var>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub enum Stmt {
    Let(Var, Expr),
    Do(Expr),
    /// Mutually recursive. After lifting, every named function is in one of these at the top of the program.
    Functions(Vec<Function>),
}

#[derive(Clone, Debug)]
pub struct Function {
    pub var: Var,
    pub params: Vec<Var>,
    pub answer: Ty,
    pub body: Expr,
    pub span: Span,
}

impl Tables {
    pub fn var(&mut self, name: &str, ty: Ty) -> Var {
        self.named(name.into(), ty)
    }

    pub fn named(&mut self, name: Name, ty: Ty) -> Var {
        // Several passes have a table with an entry for each variable.
        meter::hold(96);
        self.vars.push(VarInfo { name, ty, role: VarRole::Plain });
        Var(self.vars.len() as u32 - 1)
    }

    /// A new variable with the name and type of `var`.
    pub fn like(&mut self, var: Var) -> Var {
        let VarInfo { name, ty, .. } = self.vars[var.index()].clone();
        self.named(name, ty)
    }

    pub fn temporaries(&mut self, types: impl IntoIterator<Item = Ty>) -> Vec<Var> {
        types.into_iter().map(|ty| self.var("", ty)).collect()
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        self.labels
    }

    pub fn ty(&self, var: Var) -> Ty {
        self.vars[var.index()].ty
    }

    pub fn name(&self, var: Var) -> &Name {
        &self.vars[var.index()].name
    }
}
