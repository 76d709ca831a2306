//! The tests of a match: a `case` on variants, and a binary search on literals and on the lengths of arrays.

use std::cmp::Ordering;

use seck_spec::Prim;

use super::Lowering;
use super::rows::{Row, replaced};
use crate::error::Result;
use crate::ir::{Arm, Expr, Ty, Type, Var};
use crate::meter;
use crate::syntax::ast::Literal;
use crate::typing::tree::Pattern;

/// The most tests that are tried one after another.
const LINEAR_TESTS: usize = 4;

/// The least and the greatest value that a pattern tests for.
fn interval(pattern: &Pattern) -> (Literal, Literal) {
    let point = |literal: Literal| (literal.clone(), literal);
    match pattern {
        Pattern::Range(low, high) => (Literal::Int((*low).into()), Literal::Int((*high).into())),
        Pattern::Literal(Literal::Char(byte)) => point(Literal::Int((*byte).into())),
        Pattern::Literal(literal) => point(literal.clone()),
        Pattern::Construct { variant, .. } => point(Literal::Int((*variant).into())),
        Pattern::Tag { name, .. } => point(Literal::Int(name.0.into())),
        _ => point(Literal::Int(pattern.parts().len() as i64)),
    }
}

fn order(one: &Literal, other: &Literal) -> Ordering {
    match (one, other) {
        (Literal::Int(one), Literal::Int(other)) => one.cmp(other),
        (Literal::Float(one), Literal::Float(other)) => one.partial_cmp(other).unwrap_or(Ordering::Equal),
        (Literal::Str(one), Literal::Str(other)) => one.cmp(other),
        (Literal::Bool(one), Literal::Bool(other)) => one.cmp(other),
        _ => Ordering::Equal,
    }
}

/// Whether `pattern` can be in one switch with `others`: every value passes at most one of its distinct tests.
pub fn joins<'a>(pattern: &Pattern, is_product: bool, mut others: impl Iterator<Item = &'a Pattern>) -> bool {
    match pattern {
        Pattern::Any => is_product,
        Pattern::Or(_) => false,
        Pattern::Range(..) | Pattern::Literal(Literal::Char(_)) => {
            let (low, high) = interval(pattern);
            others.all(|other| {
                meter::charge(2);
                let (other_low, other_high) = interval(other);
                (&low, &high) == (&other_low, &other_high)
                    || order(&high, &other_low).is_lt()
                    || order(&other_high, &low).is_lt()
            })
        }
        _ => true,
    }
}

struct Branch {
    low: Literal,
    high: Literal,
    body: Expr,
}

/// `prim` is a comparison of integers.
fn compare(subject: &Expr, prim: Prim, literal: Literal) -> Expr {
    let operands = [subject.clone(), Expr::literal(literal)];
    match subject.ty {
        Ty::STRING => Expr::prim(prim, [Expr::builtin("string_compare", operands, Ty::INT), Expr::int(0)]),
        Ty::FLOAT => Expr::prim(if prim == Prim::Eq { Prim::Feq } else { Prim::Flt }, operands),
        _ => Expr::prim(prim, operands),
    }
}

fn search(subject: &Expr, mut branches: Vec<Branch>, failure: &Expr) -> Expr {
    if branches.len() > LINEAR_TESTS {
        let upper = branches.split_off(branches.len() / 2);
        let is_lower = compare(subject, Prim::Lt, upper[0].low.clone());
        return Expr::branch(is_lower, search(subject, branches, failure), search(subject, upper, failure));
    }
    branches.into_iter().rfold(failure.clone(), |otherwise, Branch { low, high, body }| {
        let test = match (&low, &high) {
            (&Literal::Int(low), &Literal::Int(high)) if low < high => Expr::prim(
                Prim::Ltu,
                [Expr::prim(Prim::Sub, [subject.clone(), Expr::int(low)]), Expr::int(high - low + 1)],
            ),
            _ => compare(subject, Prim::Eq, low),
        };
        Expr::branch(test, body, otherwise)
    })
}

impl<'t> Lowering<'t> {
    /// Every row has a test in `column`, and those that differ exclude each other.
    pub(super) fn switch(
        &mut self,
        subjects: &[Var],
        column: usize,
        rows: Vec<Row<'t>>,
        failure: &Expr,
    ) -> Result<Expr> {
        let subject = self.tables.read(subjects[column]);
        let mut keyed: Vec<_> = rows.into_iter().map(|row| (interval(row.patterns[column]), row)).collect();
        keyed.sort_by(|(one, _), (other, _)| order(&one.0, &other.0));
        let mut keyed = keyed.into_iter().peekable();
        let mut arms = vec![];
        let mut branches = vec![];
        while let Some(((low, high), first)) = keyed.next() {
            let pattern = first.patterns[column];
            let alike = std::iter::from_fn(|| keyed.next_if(|((other, _), _)| order(other, &low).is_eq()));
            let rows = [first].into_iter().chain(alike.map(|(_, row)| row));
            let rows = rows.map(|row| row.descend(column, pattern.parts().len())).collect();
            let mut statements = vec![];
            let variant = match pattern {
                Pattern::Construct { variant, .. } => Some(*variant),
                Pattern::Tag { name, payload, .. } => {
                    let payload = payload.as_ref().map(|(ty, _)| self.ty(*ty, failure.span)).transpose()?;
                    Some(self.tag(*name, payload))
                }
                _ => None,
            };
            let parts = match (variant, &self.tables.types[subject.ty]) {
                (Some(variant), _) => self.tables.temporaries(self.tables.types.fields(subject.ty, variant)),
                (_, &Type::Array(element)) => {
                    let get = |index| Expr::builtin("array_get", [subject.clone(), Expr::int(index as i64)], element);
                    (0..pattern.parts().len()).map(|index| self.tables.bind(get(index), &mut statements)).collect()
                }
                _ => vec![],
            };
            let body = Expr::block(statements, self.rows(&replaced(subjects, column, &parts), rows, failure)?);
            match variant {
                Some(tag) => arms.push(Arm { tag, fields: parts, body }),
                None => branches.push(Branch { low, high, body }),
            }
        }
        Ok(match self.tables.types[subject.ty] {
            Type::Data(_) => {
                arms.sort_by_key(|arm| arm.tag);
                let default = (arms.len() < self.tables.types.variants(subject.ty).len()).then(|| failure.clone());
                Expr::case(subject, arms, default, failure.ty)
            }
            Type::Bool => {
                let mut body = |value| {
                    let found = branches.iter_mut().find(|branch| branch.low == Literal::Bool(value));
                    found.map_or_else(|| failure.clone(), |branch| branch.body.take())
                };
                Expr::branch(subject, body(true), body(false))
            }
            Type::Array(_) => search(&Expr::builtin("array_len", [subject], Ty::INT), branches, failure),
            _ => search(&subject, branches, failure),
        })
    }
}
