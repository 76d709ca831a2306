//! The pass `narrow`.
//!
//! Ends the scope of a boxed variable at its last use, where blocks can nest that way. Its region can then be freed
//! there, and need not stay open around the rest of the block and around a tail call.
//!
//! ```text
//! let s = a ^ b in let n = length s in loop n        becomes        let n = (let s = a ^ b in length s) in loop n
//! ```

use crate::ir::{Expr, Kind, Op, Program, Stmt, Tables, Ty};
use crate::meter;
use crate::syntax::ast::Literal;

/// How deeply a chain of variables, each made from the last, may nest.
const MAX_NESTING: usize = 32;

struct Narrower<'a> {
    tables: &'a mut Tables,
    clock: u32,
    last_use: Vec<u32>,
}

/// A statement, the last time that anything uses what it binds, when it ends, and how deeply it has been nested.
struct Placed {
    statement: Stmt,
    needed_until: u32,
    end: u32,
    nesting: usize,
}

pub fn narrow_scopes(program: &mut Program) {
    let mut narrower = Narrower { tables: &mut program.tables, clock: 0, last_use: vec![] };
    program.statements.iter_mut().for_each(|statement| statement.each_part_mut(|part| narrower.expr(part)));
}

impl Narrower<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        meter::charge(1);
        if let Some(var) = expr.mention() {
            self.clock += 1;
            self.last_use.resize(self.tables.vars.len(), 0);
            self.last_use[var.index()] = self.clock;
        }
        match &mut expr.kind {
            Kind::Block(statements, result) if statements.iter().any(|it| it.may_hold_memory(&self.tables.types)) => {
                self.name_first_operands(statements, result);
                self.block(statements, result);
            }
            _ => expr.each_part_mut(|part| self.expr(part)),
        }
    }

    /// What is evaluated before a call or a branch may be the last to use a variable.
    fn name_first_operands(&mut self, statements: &mut Vec<Stmt>, result: &mut Expr) {
        let operands = match &mut result.kind {
            Kind::Op(Op::Call(..) | Op::Apply, operands) => &mut operands[..],
            Kind::If(parts) => &mut parts[..1],
            _ => return,
        };
        let count = operands.iter().rposition(|operand| !operand.is_atom()).map_or(0, |last| last + 1);
        for operand in &mut operands[..count] {
            let var = self.tables.bind(operand.take().at(result.span), statements);
            *operand = self.tables.read(var);
        }
    }

    fn block(&mut self, statements: &mut Vec<Stmt>, result: &mut Expr) {
        let mut ends = vec![];
        for statement in statements.iter_mut() {
            statement.each_part_mut(|part| self.expr(part));
            ends.push(self.clock);
        }
        self.expr(result);
        let mut placed: Vec<Placed> = vec![];
        // The positions in `placed` of the statements that bind something which was in use at the last look.
        let mut binders: Vec<usize> = vec![];
        for (mut statement, end) in std::mem::take(statements).into_iter().zip(ends) {
            let mut first = None;
            while let Some(at) = binders.pop_if(|at| placed[*at].needed_until <= end) {
                first = placed[at].statement.may_hold_memory(&self.tables.types).then_some(at).or(first);
            }
            meter::charge(first.map_or(0, |at| (placed.len() - at) / 4));
            let mut nesting = first.map_or(0, |at| 1 + placed[at..].iter().map(|it| it.nesting).max().unwrap_or(0));
            match (first, &mut statement) {
                (Some(at), Stmt::Let(_, value) | Stmt::Do(value)) if nesting <= MAX_NESTING => {
                    *value = Expr::block(placed.drain(at..).map(|it| it.statement).collect(), value.take());
                }
                // Any later block that began before here would be as deep.
                (Some(_), _) => (binders, nesting) = (vec![], 0),
                (None, _) => {}
            }
            let mut needed_until = 0;
            if let Stmt::Let(var, _) = &statement {
                needed_until = self.last_use.get(var.index()).copied().unwrap_or(0);
                binders.push(placed.len());
            }
            placed.push(Placed { statement, needed_until, end, nesting });
        }
        if ends_in_call(result) {
            self.close_before_call(placed, statements);
        } else {
            statements.extend(placed.into_iter().map(|it| it.statement));
        }
    }

    /// A block has one value, but it can give several numbers by assigning them: `let q, r = divide a b in loop q r`.
    fn close_before_call(&mut self, mut placed: Vec<Placed>, statements: &mut Vec<Stmt>) {
        let mut runs = vec![];
        while let Some(end) = placed.last().map(|last| last.end) {
            let outlives = |it: &Placed| it.needed_until > end;
            let must_stay =
                |it: &Placed| outlives(it) && matches!(&it.statement, Stmt::Let(_, value) if zero(value.ty).is_none());
            let start = placed.iter().rposition(must_stay).map_or(0, |at| at + 1);
            let first = placed[start..].iter().position(|it| it.statement.may_hold_memory(&self.tables.types));
            let mut outer = vec![];
            let mut inner = vec![];
            for it in placed.split_off(first.map_or(placed.len(), |at| start + at)) {
                let is_output = outlives(&it);
                inner.push(match it.statement {
                    Stmt::Let(var, value) if is_output => {
                        outer.extend(zero(value.ty).map(|zero| Stmt::Let(var, zero)));
                        Stmt::Do(Expr::op(Op::Assign(var), vec![value], Ty::UNIT))
                    }
                    other => other,
                });
            }
            outer.extend((!inner.is_empty()).then(|| Stmt::Do(Expr::block(inner, Expr::unit()))));
            runs.push(outer);
            runs.push(placed.drain(start.saturating_sub(1)..).map(|it| it.statement).collect());
        }
        statements.extend(runs.into_iter().rev().flatten());
    }
}

fn ends_in_call(expr: &Expr) -> bool {
    matches!(expr.kind, Kind::Op(Op::Call(..), _)) || expr.tail_parts().into_iter().any(ends_in_call)
}

fn zero(ty: Ty) -> Option<Expr> {
    match ty {
        Ty::INT => Some(Expr::int(0)),
        Ty::BOOL => Some(Expr::bool(false)),
        Ty::FLOAT => Some(Expr::literal(Literal::Float(0.0))),
        _ => None,
    }
}
