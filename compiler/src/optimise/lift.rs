//! The pass `lift`.
//!
//! Moves every named function to the top of the program, with the local variables that it uses as extra parameters.
//! It then needs no closure and no region to hold one, and every call of it is direct.
//!
//! ```text
//! let f a = let rec g x = g (x + a) in g 0        becomes        let rec g x a = g (x + a) a  let f a = g 0 a
//! ```

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};

use crate::ir::graph::components;
use crate::ir::{Expr, Function, Kind, Op, Program, Stmt, Tables, Ty, Type, Var, VarRole};
use crate::meter::{self, Account};
use crate::span::Span;

struct Callee {
    arity: usize,
    answer: Ty,
    extra: Vec<Var>,
}

struct Lifter<'a> {
    tables: &'a mut Tables,
    globals: HashSet<Var>,
    /// The variables that are applied somewhere. Any other local function is left as the closure that it has to be.
    applied: HashSet<Var>,
    callees: HashMap<Var, Callee>,
}

pub fn lift_functions(program: &mut Program) {
    let mut applied = HashSet::new();
    program.walk(&mut |expr| {
        if let Kind::Op(Op::Apply, operands) = &expr.kind {
            applied.extend(operands[0].as_var());
        }
    });
    applied.retain(|var| program.tables.vars[var.index()].role != VarRole::Assigned);
    let mut lifter = Lifter { tables: &mut program.tables, applied, globals: HashSet::new(), callees: HashMap::new() };
    for statement in std::mem::take(&mut program.statements) {
        statement.each_binder(|var| {
            lifter.globals.extend((lifter.tables.vars[var.index()].role != VarRole::Assigned).then_some(var))
        });
        let mut rest = vec![statement];
        let mut functions = vec![];
        lifter.extract(&mut rest, Span::NONE, &mut functions);
        lifter.find_extra_parameters(&mut functions);
        functions.iter_mut().for_each(|function| lifter.close(function));
        rest.iter_mut().for_each(|statement| statement.each_part_mut(|part| lifter.call_directly(part)));
        program.statements.extend(into_groups(functions));
        program.statements.append(&mut rest);
    }
}

/// The smallest recursive groups, each after those that it calls.
pub fn into_groups(functions: Vec<Function>) -> Vec<Stmt> {
    let positions: HashMap<Var, usize> =
        functions.iter().enumerate().map(|(at, function)| (function.var, at)).collect();
    let callees = |function: &Function| {
        let mut found = vec![];
        function.body.walk(&mut |part| found.extend(part.mention().and_then(|var| positions.get(&var))));
        found
    };
    let groups = components(&functions.iter().map(callees).collect::<Vec<_>>());
    let mut functions: Vec<Option<Function>> = functions.into_iter().map(Some).collect();
    groups
        .into_iter()
        .map(|group| Stmt::Functions(group.into_iter().filter_map(|at| functions[at].take()).collect()))
        .collect()
}

impl Lifter<'_> {
    /// `around` is the nearest position, which a function from the library takes as its own.
    fn extract(&mut self, statements: &mut Vec<Stmt>, around: Span, functions: &mut Vec<Function>) {
        for mut statement in std::mem::take(statements) {
            statement.each_part_mut(|part| self.extract_within(part, around, functions));
            match statement {
                Stmt::Functions(group) => {
                    functions.extend(group.into_iter().map(|it| Function { span: it.span.or(around), ..it }))
                }
                Stmt::Let(var, Expr { kind: Kind::Lambda(params, body), ty, span, .. })
                    if matches!(self.tables.types[ty], Type::Arrow(..))
                        && (self.applied.contains(&var) || self.globals.contains(&var)) =>
                {
                    functions.push(Function { span: span.or(around), ..self.tables.function(var, params, *body) });
                }
                other => statements.push(other),
            }
        }
    }

    fn extract_within(&mut self, expr: &mut Expr, around: Span, functions: &mut Vec<Function>) {
        let around = expr.span.or(around);
        meter::charge(1);
        let (Kind::Block(statements, result) | Kind::Private(statements, result)) = &mut expr.kind else {
            return expr.each_part_mut(|part| self.extract_within(part, around, functions));
        };
        self.extract(statements, around, functions);
        self.extract_within(result, around, functions);
    }

    /// A function needs the local variables that it mentions, and those that the functions which it mentions need.
    fn find_extra_parameters(&mut self, functions: &mut [Function]) {
        let positions: HashMap<Var, usize> =
            functions.iter().enumerate().map(|(at, function)| (function.var, at)).collect();
        let mut callers = vec![BTreeSet::new(); functions.len()];
        let mut owners = HashMap::new();
        let mut pending = vec![];
        for (at, function) in functions.iter_mut().enumerate() {
            owners.extend(function.params.iter().map(|&param| (param, at)));
            function.body.rewrite(&mut |part| {
                part.each_binder_mut(|var| _ = owners.insert(*var, at));
                match part.mention().map(|var| (var, positions.get(&var))) {
                    Some((_, Some(&callee))) => drop(callers[callee].insert(at)),
                    Some((var, None)) if !self.globals.contains(&var) => pending.push((at, var)),
                    _ => {}
                }
            });
        }
        let mut needs = vec![BTreeSet::new(); functions.len()];
        let mut account = Account::default();
        while let Some((at, var)) = pending.pop() {
            if owners.get(&var) != Some(&at) && needs[at].insert(var) {
                account.add(32);
                meter::charge(16 + 8 * callers[at].len());
                pending.extend(callers[at].iter().map(|&caller| (caller, var)));
            }
        }
        for (function, needs) in functions.iter().zip(needs) {
            let extra = needs.into_iter().collect();
            self.callees.insert(function.var, Callee { arity: function.params.len(), answer: function.answer, extra });
        }
    }

    fn close(&mut self, function: &mut Function) {
        self.call_directly(&mut function.body);
        let extra = &self.callees[&function.var].extra;
        let names: HashMap<Var, Var> = extra.iter().map(|&var| (var, self.tables.like(var))).collect();
        function.params.extend(extra.iter().map(|var| names[var]));
        if !names.is_empty() {
            function.body.substitute(&names);
        }
    }

    fn call_directly(&mut self, expr: &mut Expr) {
        meter::charge(2);
        let ty = expr.ty;
        let span = expr.span;
        let is_lifted = |expr: &Expr| expr.as_var().filter(|var| self.callees.contains_key(var));
        let (function, mut args) = match &mut expr.kind {
            Kind::Op(Op::Export(_), _) => return,
            Kind::Op(Op::Apply, operands) => match is_lifted(&operands[0]) {
                Some(function) => (function, operands.split_off(1)),
                None => return operands.iter_mut().for_each(|operand| self.call_directly(operand)),
            },
            _ => match is_lifted(expr) {
                Some(function) => (function, vec![]),
                None => return expr.each_part_mut(|part| self.call_directly(part)),
            },
        };
        args.iter_mut().for_each(|arg| self.call_directly(arg));
        let Callee { arity, answer, extra } = &self.callees[&function];
        let call = |tables: &Tables, args: Vec<Expr>| {
            let args = args.into_iter().chain(tables.read_all(extra)).collect();
            Expr::op(Op::Call(function, *answer), args, tables.types.answer(*answer).0).at(span)
        };
        *expr = self.tables.with_arity(*arity, args, ty, call).at(span);
    }
}
