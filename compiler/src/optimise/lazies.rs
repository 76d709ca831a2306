//! The pass `lazies`.
//!
//! Keeps lazy values from adding effects to a program.
//!
//! A lazy value catches every exception, to raise it again at each `force`, and `force` raises `Lazy.Undefined` if the
//! value is already being computed. Left so, whatever forces one would have the effect of raising them all. This pass
//! finds which exceptions can leave each function, and removes what cannot happen or cannot be seen.
//!
//! ```text
//! lazy (if n = 0 then raise Exit else n)        keeps a handler for Exit alone, and `lazy 1` keeps none
//! ```

use std::collections::BTreeSet;

use hashbrown::HashMap;

use crate::ir::{Expr, Kind, Op, Program, Stmt, Tables, Ty, Var};
use crate::meter;

type Exceptions = BTreeSet<u32>;

/// What a call may run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Callee {
    Named(Var),
    /// Any closure with this parameter and this answer.
    Closure((Ty, Ty)),
}

struct Analysis<'a> {
    tables: &'a Tables,
    raises: HashMap<Callee, Exceptions>,
    raised_anywhere: Exceptions,
    /// What can arrive at the handler of some lazy value, and at one of the program's own.
    reaches_lazy: Exceptions,
    reaches_handler: Exceptions,
    has_grown: bool,
    /// Set for the last walk, when the sets are complete.
    removes_arms: bool,
}

/// Every named function must have been lifted, and be mentioned only in calls.
pub fn narrow_exceptions(program: &mut Program) {
    let Program { tables, statements, .. } = program;
    let Some(undefined) = tables.exceptions.iter().position(|it| &*it.name == "Lazy.Undefined") else { return };
    let undefined = undefined as u32;
    let mut analysis = Analysis {
        tables,
        raises: HashMap::new(),
        raised_anywhere: Exceptions::new(),
        reaches_lazy: Exceptions::new(),
        reaches_handler: Exceptions::new(),
        has_grown: true,
        removes_arms: false,
    };
    while std::mem::take(&mut analysis.has_grown) {
        analysis.statements(statements);
    }
    let is_seen = analysis.reaches_handler.contains(&undefined) && analysis.reaches_lazy.contains(&undefined);
    analysis.removes_arms = true;
    analysis.statements(statements);
    if !is_seen {
        // Where a program names the exception to raise it, the raise is not settled, and stays.
        let mut to_trap = |expr: &mut Expr| {
            if matches!(expr.kind, Kind::Op(Op::Raise { exception, is_settled: true }, _) if exception == undefined) {
                expr.kind = Kind::Op(Op::Trap("Lazy.Undefined: a lazy value forces itself".into()), vec![]);
            }
        };
        statements.iter_mut().for_each(|statement| statement.each_part_mut(|part| part.rewrite(&mut to_trap)));
    }
}

impl Analysis<'_> {
    fn statements(&mut self, statements: &mut [Stmt]) {
        for statement in statements {
            match statement {
                Stmt::Let(_, value) | Stmt::Do(value) => self.expr(value, &mut Exceptions::new()),
                Stmt::Functions(group) => {
                    for function in group {
                        let raised = self.raised_by(&mut function.body);
                        self.record(Callee::Named(function.var), &raised);
                    }
                }
            }
        }
    }

    fn record(&mut self, callee: Callee, raised: &Exceptions) {
        meter::charge(8 + 4 * raised.len());
        let known = self.raises.entry(callee).or_default();
        let before = known.len();
        known.extend(raised);
        meter::hold(8 * (known.len() - before));
        self.has_grown |= known.len() > before;
    }

    fn closures(&self, ty: Ty, arguments: usize) -> Vec<Callee> {
        self.tables.types.arrows(ty).take(arguments).map(Callee::Closure).collect()
    }

    fn call(&self, callee: Callee, raised: &mut Exceptions) {
        meter::charge(4 + 4 * self.raises.get(&callee).map_or(0, Exceptions::len));
        raised.extend(self.raises.get(&callee).into_iter().flatten());
    }

    fn raised_by(&mut self, expr: &mut Expr) -> Exceptions {
        let mut raised = Exceptions::new();
        self.expr(expr, &mut raised);
        raised
    }

    /// Adds to `raised` what can leave `expr`.
    fn expr(&mut self, expr: &mut Expr, raised: &mut Exceptions) {
        match &mut expr.kind {
            Kind::Try(..) => return self.handler(expr, raised),
            Kind::Lambda(params, body) => {
                let inside = self.raised_by(body);
                return self.closures(expr.ty, params.len()).into_iter().for_each(|it| self.record(it, &inside));
            }
            // A continuation may run any code.
            Kind::Shift(continuation, ..) => {
                let all = self.raised_anywhere.clone();
                self.closures(self.tables.ty(*continuation), 1).into_iter().for_each(|it| self.record(it, &all));
            }
            Kind::Op(Op::Raise { exception, .. }, _) => {
                self.has_grown |= self.raised_anywhere.insert(*exception);
                raised.insert(*exception);
            }
            Kind::Op(Op::Host(import), _) => {
                for &exception in &self.tables.imports[*import as usize].raises {
                    meter::charge(4);
                    self.has_grown |= self.raised_anywhere.insert(exception);
                    raised.insert(exception);
                }
            }
            Kind::Op(Op::Call(function, _), _) => self.call(Callee::Named(*function), raised),
            Kind::Op(Op::Apply, operands) => {
                self.closures(operands[0].ty, operands.len() - 1).into_iter().for_each(|it| self.call(it, raised));
            }
            _ => {}
        }
        expr.each_part_mut(|part| self.expr(part, raised));
    }

    fn handler(&mut self, expr: &mut Expr, raised: &mut Exceptions) {
        let is_lazy = self.tables.types.data_name(expr.ty) == Some("Lazy.state");
        let Kind::Try(body, arms, default) = &mut expr.kind else { return };
        let mut arriving = self.raised_by(body);
        meter::charge(4 * (arriving.len() + arms.len()));
        if is_lazy {
            self.reaches_lazy.extend(&arriving);
        }
        if is_lazy && self.removes_arms {
            arms.retain(|arm| arriving.contains(&arm.tag));
        }
        for arm in arms.iter_mut() {
            let arrives = arriving.remove(&arm.tag);
            if arrives && !is_lazy {
                self.reaches_handler.insert(arm.tag);
            }
            if arrives || !is_lazy {
                self.expr(&mut arm.body, raised);
            }
        }
        match default {
            Some(default) => {
                self.reaches_handler.extend(arriving);
                self.expr(default, raised);
            }
            None if arms.is_empty() && self.removes_arms => {
                raised.extend(arriving);
                *expr = body.take();
            }
            None => raised.extend(arriving),
        }
    }
}
