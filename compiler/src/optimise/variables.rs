//! The pass `variables`.
//!
//! Turns a reference, or any record with mutable fields, into variables that are assigned, where nothing could tell:
//! it is only read and set, in the body that made it, and no continuation is captured while it is in scope.
//!
//! ```text
//! let n = ref 0 in incr n; !n        becomes        let n = 0 in n <- n + 1; n
//! ```

use hashbrown::HashMap;

use crate::ir::{Expr, Kind, Op, Program, Stmt, Tables, Types, Var, VarRole};
use crate::meter;

struct Finder<'a> {
    tables: &'a Tables,
    /// The records that may still be unboxed, and how many bodies lie around each.
    candidates: HashMap<Var, usize>,
    depth: usize,
}

pub fn unbox_local_cells(program: &mut Program) {
    let mut finder = Finder { tables: &program.tables, candidates: HashMap::new(), depth: 0 };
    finder.block(&program.statements, &Expr::unit());
    let mut fields: HashMap<Var, Vec<Var>> = finder.candidates.into_keys().map(|var| (var, vec![])).collect();
    if !fields.is_empty() {
        replace_in_statements(&mut program.statements, &mut program.tables, &mut fields);
    }
}

fn may_capture(statements: &[Stmt], result: &Expr, types: &Types) -> bool {
    types.has_control && (statements.iter().any(|statement| statement.may_capture(types)) || result.may_capture(types))
}

impl Finder<'_> {
    fn block(&mut self, statements: &[Stmt], result: &Expr) {
        let types = &self.tables.types;
        let mut captures = None;
        for statement in statements {
            let inner = usize::from(matches!(statement, Stmt::Functions(_)));
            self.depth += inner;
            statement.each_part(|part| self.expr(part));
            self.depth -= inner;
            if let Stmt::Let(var, Expr { kind: Kind::Op(Op::Make(_), _), ty, .. }) = statement
                && types.is_mutable(*ty)
                && self.tables.vars[var.index()].role == VarRole::Plain
                && !*captures.get_or_insert_with(|| may_capture(statements, result, types))
            {
                self.candidates.insert(*var, self.depth);
            }
        }
        self.expr(result);
    }

    fn expr(&mut self, expr: &Expr) {
        meter::charge(1);
        match &expr.kind {
            Kind::Block(statements, result) | Kind::Private(statements, result) => self.block(statements, result),
            Kind::Var(var) => drop(self.candidates.remove(var)),
            Kind::Op(Op::Field(_) | Op::SetField(_), operands)
                if operands[0].as_var().is_some_and(|var| self.candidates.get(&var) == Some(&self.depth)) =>
            {
                operands[1..].iter().for_each(|value| self.expr(value));
            }
            _ => {
                self.depth += usize::from(expr.has_body());
                expr.each_part(|part| self.expr(part));
                self.depth -= usize::from(expr.has_body());
            }
        }
    }
}

fn replace_in_statements(statements: &mut Vec<Stmt>, tables: &mut Tables, fields: &mut HashMap<Var, Vec<Var>>) {
    for mut statement in std::mem::take(statements) {
        statement.each_part_mut(|part| replace(part, tables, fields));
        match statement {
            Stmt::Let(var, Expr { kind: Kind::Op(_, values), .. }) if fields.contains_key(&var) => {
                let vars: Vec<Var> =
                    values.iter().map(|value| tables.named(tables.name(var).clone(), value.ty)).collect();
                vars.iter().for_each(|var| tables.vars[var.index()].role = VarRole::Assigned);
                statements.extend(vars.iter().zip(values).map(|(&var, value)| Stmt::Let(var, value)));
                fields.insert(var, vars);
            }
            other => statements.push(other),
        }
    }
}

fn replace(expr: &mut Expr, tables: &mut Tables, fields: &mut HashMap<Var, Vec<Var>>) {
    meter::charge(1);
    if let Kind::Block(statements, result) | Kind::Private(statements, result) = &mut expr.kind {
        replace_in_statements(statements, tables, fields);
        return replace(result, tables, fields);
    }
    expr.each_part_mut(|part| replace(part, tables, fields));
    if let Kind::Op(Op::Field(index) | Op::SetField(index), operands) = &mut expr.kind
        && let Some(vars) = operands[0].as_var().and_then(|var| fields.get(&var))
    {
        let var = vars[*index as usize];
        let value = operands.split_off(1);
        expr.kind = if value.is_empty() { Kind::Var(var) } else { Kind::Op(Op::Assign(var), value) };
    }
}
