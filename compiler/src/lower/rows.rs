//! The rows of a matrix of patterns.

use crate::ir::{Expr, Label, Op, Ty, Var};
use crate::meter::{self, Account};
use crate::typing::tree::{self, Pattern, VarId};
use crate::typing::types::TypeId;

#[derive(Clone)]
pub struct Row<'t> {
    account: Account,
    /// One for each subject.
    pub patterns: Vec<&'t Pattern>,
    pub bindings: Vec<(VarId, TypeId, &'t Pattern, Var)>,
    pub guard: Option<&'t tree::Expr>,
    pub when_refused: Refusal,
    pub action: Action<'t>,
}

/// Where matching goes on when the guard of a row is false.
#[derive(Clone, Copy, PartialEq)]
pub enum Refusal {
    NextRow,
    /// The row will be spread into one for each alternative, and the others must not be tried. It needs a label.
    NextCase,
    Label(Label),
}

#[derive(Clone)]
pub enum Action<'t> {
    Body(&'t tree::Expr),
    /// Code that binds nothing, and can be copied.
    Constant(Expr),
    /// The values of these variables: none, one, or a tuple.
    Gather(Vec<VarId>),
}

/// The bodies that several rows may reach, each behind its label.
pub type Shared<'t> = Vec<(Label, &'t tree::Expr)>;

impl<'t> Row<'t> {
    pub fn new(pattern: &'t Pattern, guard: Option<&'t tree::Expr>, action: Action<'t>) -> Row<'t> {
        let is_spread = guard.is_some() && has_choice(pattern) && !pattern.variables().is_empty();
        let when_refused = if is_spread { Refusal::NextCase } else { Refusal::NextRow };
        Row { account: Account::of(256), patterns: vec![pattern], bindings: vec![], guard, when_refused, action }
    }

    /// Moves the variables at the top of a column to the bindings.
    pub fn strip(&mut self, column: usize, subject: Var) {
        while let Pattern::Bind(id, ty, inner) = self.patterns[column] {
            self.account.add(32);
            self.bindings.push((*id, *ty, inner, subject));
            self.patterns[column] = inner;
        }
    }

    /// The row with `count` parts in place of a column.
    pub fn descend(mut self, column: usize, count: usize) -> Row<'t> {
        let parts = self.patterns[column].parts();
        self.account.add(count * size_of::<&Pattern>());
        meter::charge(2 + self.patterns.len() / 16);
        self.patterns.splice(column..=column, (0..count).map(|index| parts.get(index).unwrap_or(&Pattern::Any)));
        self
    }

    /// Whether its or-pattern is better tested apart than multiplied with its other tests.
    pub fn tests_apart(&self, column: usize) -> bool {
        matches!(self.patterns[column], Pattern::Or(_))
            && self.patterns[column].variables().is_empty()
            && (self.guard.is_some()
                || matches!(self.action, Action::Body(_) | Action::Gather(_))
                || self.patterns.iter().filter(|pattern| has_choice(pattern)).count() > 1)
    }
}

pub fn has_choice(pattern: &Pattern) -> bool {
    pattern.contains(&|part| matches!(part, Pattern::Or(_)))
}

pub fn fail(label: Label, ty: Ty) -> Expr {
    Expr::op(Op::Fail(label), vec![], ty)
}

/// `subjects`, with `parts` in place of a column.
pub fn replaced(subjects: &[Var], column: usize, parts: &[Var]) -> Vec<Var> {
    [&subjects[..column], parts, &subjects[column + 1..]].concat()
}
