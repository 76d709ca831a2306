//! The pass `prune`.
//!
//! Removes what nothing uses, and counts the uses of the rest. It works backwards, so one pass is enough.
//!
//! ```text
//! let unused = (1, 2) in let y = f x in y + 1        becomes        f x + 1
//! ```

use seck_spec::Prim;

use super::known_cases::merge_with_subject;
use crate::ir::{Expr, Kind, Op, Program, Stmt, Tables, Var, VarRole};
use crate::meter;

struct Pruner<'a> {
    tables: &'a Tables,
    uses: Vec<u32>,
}

pub fn remove_unused(program: &mut Program) {
    prune(program);
}

/// As [`remove_unused`], and gives the number of uses of each variable.
pub fn prune(program: &mut Program) -> Vec<u32> {
    let mut pruner = Pruner { tables: &program.tables, uses: vec![0; program.tables.vars.len()] };
    pruner.statements(&mut program.statements);
    pruner.uses
}

/// Region inference must see a `letfun` to check it, even if it never runs.
fn has_private_state(expr: &Expr) -> bool {
    expr.any(&mut |part| matches!(part.kind, Kind::Private(..)))
}

fn has_no_effect(expr: &Expr) -> bool {
    meter::charge(1);
    match &expr.kind {
        Kind::Literal(_) | Kind::Var(_) => true,
        Kind::Lambda(_, body) => !has_private_state(body),
        Kind::Op(op, operands) => {
            let harmless = match op {
                Op::Prim(prim) => !matches!(prim, Prim::Div | Prim::Rem),
                Op::Builtin(builtin) => builtin.is_harmless,
                _ => matches!(op, Op::Make(_) | Op::Field(_) | Op::Array),
            };
            harmless && operands.iter().all(has_no_effect)
        }
        _ => false,
    }
}

/// The place where `expr` reads `var`, if it does so before anything else that takes time.
fn first_use(expr: &mut Expr, var: Var) -> Option<&mut Expr> {
    meter::charge(1);
    if expr.as_var() == Some(var) {
        return Some(expr);
    }
    match &mut expr.kind {
        Kind::Op(Op::Seal(_) | Op::Export(_), _) => None,
        Kind::Op(_, operands) => {
            first_use(operands.iter_mut().find(|it| !it.is_atom() || it.as_var() == Some(var))?, var)
        }
        Kind::If(parts) => first_use(&mut parts[0], var),
        Kind::Case(subject, ..) => first_use(subject, var),
        _ => None,
    }
}

impl Pruner<'_> {
    fn is_needed(&self, var: Var) -> bool {
        self.uses[var.index()] > 0 || self.tables.vars[var.index()].role == VarRole::Shown
    }

    fn statements(&mut self, statements: &mut Vec<Stmt>) {
        let mut kept = Vec::with_capacity(statements.len());
        while let Some(statement) = statements.pop() {
            let mut statement = match statement {
                Stmt::Let(var, value) if !self.is_needed(var) && !matches!(value.kind, Kind::Lambda(..)) => {
                    Stmt::Do(value)
                }
                other => other,
            };
            let is_dead = match &statement {
                Stmt::Let(var, value) => !self.is_needed(*var) && has_no_effect(value),
                Stmt::Do(value) => has_no_effect(value),
                Stmt::Functions(group) => !group.iter().any(|it| self.is_needed(it.var) || has_private_state(&it.body)),
            };
            if !is_dead {
                statement.each_part_mut(|part| self.expr(part));
                kept.push(statement);
            }
        }
        statements.extend(kept.into_iter().rev());
    }

    fn expr(&mut self, expr: &mut Expr) {
        if let Some(var) = expr.mention() {
            self.uses[var.index()] += 1;
        }
        meter::charge(1);
        let is_plain = matches!(expr.kind, Kind::Block(..));
        let (Kind::Block(statements, result) | Kind::Private(statements, result)) = &mut expr.kind else {
            expr.each_part_mut(|part| self.expr(part));
            return merge_with_subject(expr, &self.tables.types);
        };
        self.expr(result);
        self.statements(statements);
        // A value that is named only to be used at once goes to where it is used. A few will do: each adds depth.
        for _ in 0..4 {
            let Some(Stmt::Let(var, value)) = statements.last_mut() else { break };
            let Some(place) = (self.uses[var.index()] == 1).then(|| first_use(result, *var)).flatten() else { break };
            *place = value.take();
            statements.pop();
        }
        merge_with_subject(result, &self.tables.types);
        if is_plain && statements.is_empty() {
            *expr = result.take().at(expr.span);
        }
    }
}
