//! Compiles matches to backtracking automata: rows that test the same value go into one switch, and a switch that
//! fails goes on with the rows below. Each test looks at a value that it has read itself, whatever a guard has changed.

use std::collections::BTreeSet;

use super::Lowering;
use super::rows::{Action, Refusal, Row, Shared, fail, has_choice, replaced};
use crate::error::Result;
use crate::ir::{Expr, Kind, Op, Stmt, Ty, Type, Var};
use crate::meter::{self, Account};
use crate::span::Span;
use crate::typing::coverage::is_exhaustive;
use crate::typing::tree::{self, Case, Pattern};

impl<'t> Lowering<'t> {
    pub(super) fn matching(&mut self, subject: Expr, cases: &'t [Case], ty: Ty, span: Span) -> Result<Expr> {
        let mut statements = vec![];
        let subject = self.tables.bind(subject, &mut statements);
        let unguarded: Vec<&Pattern> =
            cases.iter().filter(|case| case.guard.is_none()).map(|case| &case.pattern).collect();
        let reads_twice = unguarded.len() < cases.len() && unguarded.iter().any(|pattern| self.reads_state(pattern));
        let unmatched = if !reads_twice && is_exhaustive(&self.typed.types, &unguarded) {
            Expr::op(Op::Trap("no case matches".into()), vec![], ty)
        } else {
            self.raise_located("Match_failure", span, ty)
        };
        let (rows, shared) = self.case_rows(cases, |_| false, ty);
        let tests = self.rows(&[subject], rows, &unmatched)?;
        Ok(Expr::block(statements, self.with_shared(tests, shared)?))
    }

    fn reads_state(&self, pattern: &Pattern) -> bool {
        pattern.contains(&|part| match part {
            Pattern::Construct { data, .. } => {
                self.typed.types.declarations[*data as usize].variants[0].fields.iter().any(|field| field.mutable)
            }
            other => matches!(other, Pattern::Array(_)),
        })
    }

    /// A body with no variables is shared if its row may be reached in several ways; any other is copied.
    pub(super) fn case_rows(
        &mut self,
        cases: &'t [Case],
        repeats: fn(&Pattern) -> bool,
        ty: Ty,
    ) -> (Vec<Row<'t>>, Shared<'t>) {
        let mut shared = vec![];
        let row = |Case { pattern, guard, body }: &'t Case| {
            let mut action = Action::Body(body);
            if (has_choice(pattern) || repeats(pattern)) && pattern.variables().is_empty() {
                action = Action::Constant(match &body.kind {
                    tree::ExprKind::Literal(literal) => Expr::literal(literal.clone()),
                    _ => {
                        shared.push((self.tables.label(), body));
                        fail(self.tables.labels, ty)
                    }
                });
            }
            Row::new(pattern, guard.as_ref(), action)
        };
        (cases.iter().map(row).collect(), shared)
    }

    pub(super) fn with_shared(&mut self, tests: Expr, shared: Shared<'t>) -> Result<Expr> {
        shared.into_iter().try_fold(tests, |tests, (label, body)| {
            let ty = tests.ty;
            Ok(Expr::new(Kind::Attempt(label, Box::new([tests, self.expr(body)?])), ty))
        })
    }

    /// `let pattern = value`, where the pattern may fail.
    pub(super) fn destructure_by_matching(
        &mut self,
        pattern: &'t Pattern,
        value: Expr,
        statements: &mut Vec<Stmt>,
    ) -> Result<()> {
        let span = value.span;
        let variables = pattern.variables();
        let types = variables.iter().map(|&(_, ty)| self.ty(ty, span)).collect::<Result<Vec<Ty>>>()?;
        let ty = match types[..] {
            [] => Ty::UNIT,
            [only] => only,
            _ => self.tables.types.intern(Type::Tuple(types.clone().into())),
        };
        let subject = self.tables.bind(value, statements);
        let row = Row::new(pattern, None, Action::Gather(variables.iter().map(|(id, _)| *id).collect()));
        let unmatched = self.raise_located("Match_failure", span, ty);
        let gathered = self.rows(&[subject], vec![row], &unmatched)?;
        let gathered = self.tables.bind(gathered, statements);
        for (index, (&(id, _), &ty)) in variables.iter().zip(&types).enumerate() {
            let value = self.tables.read(gathered);
            statements
                .push(Stmt::Let(self.declare(id, ty), if types.len() > 1 { value.field(index, ty) } else { value }));
        }
        Ok(())
    }

    /// Code that runs the action of the first row to match, or else a copy of `unmatched`.
    pub(super) fn rows(&mut self, subjects: &[Var], mut rows: Vec<Row<'t>>, unmatched: &Expr) -> Result<Expr> {
        self.budget.charge(1 + rows.len() * subjects.len() / 256);
        self.budget.check(unmatched.span)?;
        meter::charge(rows.len() + 2 * subjects.len());
        let _subjects = Account::of(2 * size_of_val(subjects));
        let Some(first) = rows.first_mut() else { return Ok(unmatched.clone()) };
        if first.when_refused == Refusal::NextCase {
            let label = self.tables.label();
            first.when_refused = Refusal::Label(label);
            let case = self.rows(subjects, vec![rows.remove(0)], &fail(label, unmatched.ty))?;
            let others = self.rows(subjects, rows, unmatched)?;
            return Ok(Expr::new(Kind::Attempt(label, Box::new([case, others])), unmatched.ty));
        }
        subjects.iter().enumerate().for_each(|(column, &subject)| first.strip(column, subject));
        let Some(column) = first.patterns.iter().position(|pattern| !matches!(pattern, Pattern::Any)) else {
            let first = rows.remove(0);
            return self.leaf(first, subjects, rows, unmatched);
        };
        let subject = subjects[column];
        let ty = unmatched.ty;
        let is_product = matches!(self.tables.types[self.tables.ty(subject)], Type::Tuple(_))
            || self.tables.types.variants(self.tables.ty(subject)).len() == 1;
        // The rows that can be switched on together, with their or-patterns spread out.
        let mut together = vec![];
        let mut rest = rows;
        rest.reverse();
        while let Some(mut row) = rest.pop_if(|row| row.when_refused != Refusal::NextCase) {
            row.strip(column, subject);
            match row.patterns[column] {
                Pattern::Or(choices) if !row.tests_apart(column) => rest.extend(choices.iter().rev().map(|choice| {
                    let mut row = row.clone();
                    row.patterns[column] = choice;
                    row
                })),
                pattern
                    if super::switch::joins(
                        pattern,
                        is_product,
                        together.iter().map(|row: &Row| row.patterns[column]),
                    ) =>
                {
                    together.push(row);
                }
                _ => {
                    rest.push(row);
                    break;
                }
            }
        }
        let apart = if together.is_empty() { rest.pop() } else { None };
        rest.reverse();
        let label = (!rest.is_empty()).then(|| self.tables.label());
        let failure = label.map_or_else(|| unmatched.clone(), |label| fail(label, ty));
        let tests = match apart {
            Some(row) => self.test_apart(subjects, column, row, &failure)?,
            None if is_product => self.project(subjects, column, together, &failure)?,
            None => self.switch(subjects, column, together, &failure)?,
        };
        let Some(label) = label else { return Ok(tests) };
        Ok(Expr::new(Kind::Attempt(label, Box::new([tests, self.rows(subjects, rest, unmatched)?])), ty))
    }

    fn test_apart(&mut self, subjects: &[Var], column: usize, row: Row<'t>, failure: &Expr) -> Result<Expr> {
        let choice = Row::new(row.patterns[column], None, Action::Constant(Expr::bool(true)));
        let test = self.rows(&subjects[column..=column], vec![choice], &Expr::bool(false))?;
        let matched = self.rows(&replaced(subjects, column, &[]), vec![row.descend(column, 0)], failure)?;
        Ok(Expr::branch(test, matched, failure.clone()))
    }

    /// Takes a tuple or a record apart, or forces a lazy value.
    fn project(&mut self, subjects: &[Var], column: usize, rows: Vec<Row<'t>>, failure: &Expr) -> Result<Expr> {
        let whole = self.tables.read(subjects[column]);
        let mut statements = vec![];
        let values = if let Pattern::Lazy(force, _) = rows[0].patterns[column] {
            let force = self.expr(force)?;
            let ty = self.tables.types.result_after(force.ty, 1);
            vec![force.apply([whole], ty)]
        } else {
            self.tables.fields_of(&whole)
        };
        let parts: Vec<Var> = values.into_iter().map(|value| self.tables.bind(value, &mut statements)).collect();
        let rows = rows.into_iter().map(|row| row.descend(column, parts.len())).collect();
        Ok(Expr::block(statements, self.rows(&replaced(subjects, column, &parts), rows, failure)?))
    }

    fn leaf(&mut self, row: Row<'t>, subjects: &[Var], rest: Vec<Row<'t>>, unmatched: &Expr) -> Result<Expr> {
        let mut statements = vec![];
        for (id, ty, pattern, subject) in row.bindings {
            let ty = self.ty(ty, unmatched.span)?;
            if ty != self.tables.ty(subject) {
                let value = self.rebuild(subject, pattern, ty);
                statements.push(Stmt::Let(self.declare(id, ty), value));
                continue;
            }
            self.vars[id as usize] = subject;
            if self.tables.name(subject).is_empty() {
                self.tables.vars[subject.index()].name = self.typed.names[id as usize].clone();
            }
        }
        let guard = row.guard.map(|guard| self.expr(guard)).transpose()?;
        let action = match row.action {
            Action::Body(body) => self.expr(body)?,
            Action::Constant(code) => code,
            Action::Gather(ids) => {
                let mut values: Vec<Expr> = ids.iter().map(|&id| self.tables.read(self.vars[id as usize])).collect();
                if values.len() > 1 {
                    Expr::op(Op::Make(0), values, unmatched.ty)
                } else {
                    values.pop().unwrap_or(Expr::unit())
                }
            }
        };
        let Some(guard) = guard else { return Ok(Expr::block(statements, action)) };
        let refused = match row.when_refused {
            Refusal::Label(label) => fail(label, unmatched.ty),
            Refusal::NextRow | Refusal::NextCase => self.rows(subjects, rest, unmatched)?,
        };
        Ok(Expr::block(statements, Expr::branch(guard, action, refused)))
    }

    /// The same variant with the same fields, as a value of another instance of its type.
    fn rebuild(&mut self, subject: Var, pattern: &Pattern, ty: Ty) -> Expr {
        let variant =
            |choice: &Pattern| if let Pattern::Construct { variant, .. } = choice { Some(*variant) } else { None };
        let variants: BTreeSet<u32> = pattern.constructors().into_iter().filter_map(variant).collect();
        let subject = self.tables.read(subject);
        let arm = |&variant| {
            self.tables
                .arm(subject.ty, variant, |tables, fields| Expr::op(Op::Make(variant), tables.read_all(fields), ty))
        };
        let arms = variants.iter().map(arm).collect();
        let is_partial = self.tables.types.variants(ty).len() > variants.len();
        Expr::case(subject, arms, is_partial.then(|| Expr::op(Op::Trap("no case matches".into()), vec![], ty)), ty)
    }
}
