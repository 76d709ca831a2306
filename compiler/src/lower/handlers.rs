//! Lowers `try` and `raise`. Each ML exception is an exception of the bytecode; a value of type `exn` is built only
//! where a program names one.

use super::Lowering;
use super::instances::Operation;
use super::rows::{Action, Row, Shared, fail};
use crate::error::Result;
use crate::ir::{Arm, Expr, Kind, Label, Op, Ty, Var};
use crate::meter;
use crate::typing::tree::{self, Case, Pattern};

/// The exceptions that a handler's pattern names, or nothing if it may match any.
fn named(pattern: &Pattern) -> Option<Vec<u32>> {
    meter::charge(4);
    match pattern {
        Pattern::Construct { variant, .. } => Some(vec![*variant]),
        Pattern::Any => None,
        _ => pattern.parts().iter().map(named).collect::<Option<Vec<_>>>().map(|lists| lists.concat()),
    }
}

impl<'t> Lowering<'t> {
    pub(super) fn raise(&mut self, exception: Expr, ty: Ty) -> Expr {
        match exception.kind {
            Kind::Op(Op::Make(exception), payload) => Expr::op(Op::Raise { exception, is_settled: false }, payload, ty),
            _ => self.call_structural(Operation::Raise, ty, vec![exception]),
        }
    }

    /// Raises again a payload that has been caught.
    pub(super) fn raise_again(&self, exception: u32, payload: &[Var], ty: Ty) -> Expr {
        Expr::op(Op::Raise { exception, is_settled: true }, self.tables.read_all(payload), ty)
    }

    pub(super) fn handling(&mut self, body: &'t tree::Expr, cases: &'t [Case], ty: Ty) -> Result<Expr> {
        let body = self.expr(body)?;
        let catch_all = cases.iter().position(|case| named(&case.pattern).is_none());
        if catch_all.is_some_and(|at| !matches!(cases[at], Case { pattern: Pattern::Any, guard: None, .. })) {
            return self.handling_as_value(body, cases, ty);
        }
        let cases = &cases[..catch_all.map_or(cases.len(), |at| at + 1)];
        let (rows, shared) = self.case_rows(cases, |pattern| matches!(pattern, Pattern::Any), ty);
        let tried = self.catching(body, cases, &rows)?;
        self.with_shared(tried, shared)
    }

    /// The subject of a `match`, whose handlers leave for the bodies of its `exception` cases.
    pub(super) fn guarded_subject(&mut self, subject: &'t tree::Expr, cases: &'t [Case]) -> Result<(Expr, Shared<'t>)> {
        let subject = self.expr(subject)?;
        if cases.is_empty() {
            return Ok((subject, vec![]));
        }
        let shared: Shared = cases.iter().map(|case| (self.tables.label(), &case.body)).collect();
        let row = |(case, &(label, _)): (&'t Case, &(Label, _))| {
            Row::new(&case.pattern, None, Action::Constant(fail(label, subject.ty)))
        };
        let rows: Vec<Row> = cases.iter().zip(&shared).map(row).collect();
        Ok((self.catching(subject, cases, &rows)?, shared))
    }

    /// There is a row for each case, and none binds the exception without naming it.
    fn catching(&mut self, body: Expr, cases: &[Case], rows: &[Row<'t>]) -> Result<Expr> {
        let ty = body.ty;
        let names: Vec<Option<Vec<u32>>> = cases.iter().map(|case| named(&case.pattern)).collect();
        let mut exceptions: Vec<u32> = names.iter().flatten().flatten().copied().collect();
        exceptions.sort_unstable();
        exceptions.dedup();
        let mut arms = vec![];
        for tag in exceptions {
            // The simplifier sees through the value that is built here and taken apart at once.
            let fields = self.tables.temporaries(self.tables.types.fields(self.exn, tag));
            let mut statements = vec![];
            let caught =
                self.tables.bind(Expr::op(Op::Make(tag), self.tables.read_all(&fields), self.exn), &mut statements);
            meter::charge(names.iter().map(|names| 1 + names.as_ref().map_or(0, Vec::len) / 16).sum());
            let relevant =
                rows.iter().zip(&names).filter(|(_, names)| names.as_ref().is_none_or(|names| names.contains(&tag)));
            let relevant = relevant.map(|(row, _)| row.clone()).collect();
            let handler = self.rows(&[caught], relevant, &self.raise_again(tag, &fields, ty))?;
            arms.push(Arm { tag, fields, body: Expr::block(statements, handler) });
        }
        let unused = self.tables.var("", self.exn);
        let catch_all = names.iter().position(Option::is_none);
        let others = catch_all
            .map(|at| {
                self.rows(&[unused], rows[at..=at].to_vec(), &Expr::op(Op::Trap("no case matches".into()), vec![], ty))
            })
            .transpose()?;
        Ok(self.tried(body, arms, others))
    }

    /// Catches every exception as a value, and matches on that.
    fn handling_as_value(&mut self, body: Expr, cases: &'t [Case], ty: Ty) -> Result<Expr> {
        let exn = self.exn;
        let outcome =
            self.tables.types.carrier("outcome", vec![("Returned".into(), vec![ty]), ("Raised".into(), vec![exn])]);
        let catch = |tag| {
            self.tables.arm(exn, tag, |tables, payload| {
                Expr::op(Op::Make(1), vec![Expr::op(Op::Make(tag), tables.read_all(payload), exn)], outcome)
            })
        };
        let count = self.typed.types.declarations[crate::typing::types::EXN as usize].variants.len();
        let catches = (0..count as u32).map(catch).collect();
        self.budget.charge(3 * count);
        let tried = self.tried(Expr::op(Op::Make(0), vec![body], outcome), catches, None);
        let raised = self.tables.var("", exn);
        let unmatched = self.raise(self.tables.read(raised), ty);
        let (rows, shared) = self.case_rows(cases, |_| false, ty);
        let tests = self.rows(&[raised], rows, &unmatched)?;
        let handler = Arm { tag: 1, fields: vec![raised], body: self.with_shared(tests, shared)? };
        let returned = self.tables.arm(outcome, 0, |tables, value| tables.read(value[0]));
        Ok(Expr::case(tried, vec![returned, handler], None, ty))
    }
}
