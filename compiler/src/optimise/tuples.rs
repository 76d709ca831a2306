//! The pass `tuples`.
//!
//! Gives a known function the fields of a tuple in place of the tuple, if all that it does is take the tuple apart.
//! Each use of the function gets a wrapper, which the simplifier then removes.
//!
//! ```text
//! let add (a, b) = a + b in add p        becomes        let add a b = a + b in (fun p -> add p.0 p.1) p
//! ```

use hashbrown::HashMap;

use crate::ir::{Expr, Kind, Op, Program, Stmt, Tables, Ty, Type, Var, VarRole};
use crate::meter;

const MAX_FIELDS: usize = 16;

struct Flattener<'a> {
    tables: &'a mut Tables,
    /// How often each variable is used other than to take a field.
    whole_uses: Vec<i32>,
    /// Which parameters of each changed function were tuples.
    changed: HashMap<Var, Vec<bool>>,
}

pub fn flatten_parameters(program: &mut Program) {
    let mut whole_uses = vec![0; program.tables.vars.len()];
    program.walk(&mut |expr| match &expr.kind {
        Kind::Var(var) => whole_uses[var.index()] += 1,
        Kind::Op(Op::Field(_), operands) => {
            operands[0].as_var().into_iter().for_each(|var| whole_uses[var.index()] -= 1)
        }
        _ => {}
    });
    let mut flattener = Flattener { tables: &mut program.tables, whole_uses, changed: HashMap::new() };
    flattener.statements(&mut program.statements);
}

impl Flattener<'_> {
    fn statements(&mut self, statements: &mut [Stmt]) {
        for statement in statements {
            match statement {
                Stmt::Let(var, Expr { kind: Kind::Lambda(params, body), ty, .. }) => {
                    self.function(*var, params, body);
                    *ty = self.tables.ty(*var);
                }
                Stmt::Functions(group) => {
                    group.iter_mut().for_each(|it| self.function(it.var, &mut it.params, &mut it.body))
                }
                _ => {}
            }
            statement.each_part_mut(|part| self.expr(part));
        }
    }

    fn function(&mut self, var: Var, params: &mut Vec<Var>, body: &mut Expr) {
        let types = &self.tables.types;
        let is_flat = |param: &Var| {
            matches!(&types[self.tables.ty(*param)], Type::Tuple(fields) if fields.len() <= MAX_FIELDS)
                && self.whole_uses[param.index()] == 0
        };
        let flat: Vec<bool> = params.iter().map(is_flat).collect();
        let ty = self.tables.ty(var);
        let is_fixed = self.tables.vars[var.index()].role == VarRole::Exported || matches!(types[ty], Type::Entry(..));
        if is_fixed || !flat.contains(&true) {
            return;
        }
        let answer = types.answer_after(ty, params.len());
        let mut rebuilt = vec![];
        for (param, &flat) in std::mem::take(params).into_iter().zip(&flat) {
            if !flat {
                params.push(param);
                continue;
            }
            let fields = self.tables.temporaries(self.tables.types.fields(self.tables.ty(param), 0));
            rebuilt.push(Stmt::Let(param, Expr::op(Op::Make(0), self.tables.read_all(&fields), self.tables.ty(param))));
            params.extend(fields);
        }
        *body = Expr::block(rebuilt, body.take());
        let param_types: Vec<Ty> = params.iter().map(|&param| self.tables.ty(param)).collect();
        self.tables.vars[var.index()].ty = self.tables.types.answering(&param_types, answer);
        self.changed.insert(var, flat);
    }

    fn expr(&mut self, expr: &mut Expr) {
        meter::charge(1);
        match &mut expr.kind {
            Kind::Block(statements, result) | Kind::Private(statements, result) => {
                self.statements(statements);
                self.expr(result);
            }
            Kind::Var(var) => {
                let var = *var;
                let Some(flat) = self.changed.get(&var) else { return };
                let wrapper = self.tables.eta(expr.ty, flat.len(), |tables, args, result| {
                    let spread = |(arg, &flat): (Expr, &bool)| if flat { tables.fields_of(&arg) } else { vec![arg] };
                    tables.read(var).apply(args.into_iter().zip(flat).flat_map(spread), result)
                });
                *expr = wrapper;
            }
            _ => expr.each_part_mut(|part| self.expr(part)),
        }
    }
}
