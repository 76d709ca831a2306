//! Which functions are worth copying into their callers, and how they are copied.

use hashbrown::HashMap;
use seck_spec::Prim;

use crate::ir::{Expr, Function, Kind, Op, Stmt, Tables, Var};

/// Sizes, in nodes, up to which a function is inlined anywhere; where it is given a known function, which may then be
/// inlined in turn; and where it is used only once.
const SMALL: usize = 32;
const SPECIALISED: usize = 160;
const USED_ONCE: usize = 600;

pub struct Template {
    pub lambda: Expr,
    size: usize,
    /// It is a recursive function, whose function parameters have been taken out of the recursion.
    only_to_specialise: bool,
    /// It is the program's own and can fail, so it keeps its place in backtraces.
    can_fail: bool,
}

pub struct CallSite {
    pub is_only_use: bool,
    pub passes_known_function: bool,
}

/// The size of `expr`, if it is small enough ever to be inlined.
fn measure(expr: &Expr) -> Option<usize> {
    let mut size = 0;
    let too_large = expr.any(&mut |part| {
        size += match &part.kind {
            Kind::Block(statements, _) => {
                SMALL * statements.iter().filter(|it| matches!(it, Stmt::Functions(_))).count()
            }
            Kind::While(_) | Kind::Try(..) => 8,
            _ => 1,
        };
        size > USED_ONCE
    });
    (!too_large).then_some(size)
}

impl Template {
    pub fn of(lambda: &Expr) -> Option<Template> {
        let size = measure(lambda)?;
        let can_fail = lambda.span.is_in_program()
            && lambda.any(&mut |part| match &part.kind {
                Kind::Op(Op::Prim(Prim::Div | Prim::Rem), operands) => !matches!(operands[1].kind, Kind::Literal(_)),
                Kind::Op(Op::Raise { .. }, _) => part.span.is_in_program(),
                _ => false,
            });
        Some(Template { lambda: lambda.clone(), size, only_to_specialise: false, can_fail })
    }

    /// `let rec map f l = … map f rest` as `fun f l -> let rec map l = … map rest in map l`.
    pub fn of_recursive(function: &Function, tables: &mut Tables) -> Option<Template> {
        let Function { var, params, answer, .. } = function;
        let mut fixed: Vec<bool> = params.iter().map(|&param| tables.types.is_function(tables.ty(param))).collect();
        let size = fixed.contains(&true).then(|| measure(&function.body))?.filter(|&size| size <= SPECIALISED)?;
        let mut other_uses = 0;
        function.body.walk(&mut |part| match &part.kind {
            Kind::Op(Op::Apply, operands) if operands[0].as_var() == Some(*var) && operands.len() > params.len() => {
                other_uses -= 1;
                (0..params.len()).for_each(|at| fixed[at] &= operands[at + 1].as_var() == Some(params[at]));
            }
            _ => other_uses += i32::from(part.as_var() == Some(*var)),
        });
        if other_uses > 0 || !fixed.contains(&true) || !fixed.contains(&false) {
            return None;
        }
        let varying: Vec<Var> =
            params.iter().zip(&fixed).filter(|(_, fixed)| !**fixed).map(|(param, _)| *param).collect();
        let types: Vec<_> = varying.iter().map(|&param| tables.ty(param)).collect();
        let inner_type = tables.types.answering(&types, *answer);
        let inner = tables.named(tables.name(*var).clone(), inner_type);
        let mut body = function.body.clone();
        body.rewrite(&mut |part| {
            if let Kind::Op(Op::Apply, operands) = &mut part.kind
                && operands[0].as_var() == Some(*var)
            {
                let mut dropped = [&false].into_iter().chain(&fixed);
                operands.retain(|_| dropped.next() != Some(&true));
                operands[0] = tables.read(inner);
            }
        });
        let outer: Vec<Var> =
            params.iter().zip(&fixed).map(|(&it, &fixed)| if fixed { it } else { tables.like(it) }).collect();
        let first_args = outer.iter().filter(|param| !params.contains(param)).map(|&param| tables.read(param));
        let start = tables.read(inner).apply(first_args, body.ty);
        let group =
            Stmt::Functions(vec![Function { var: inner, params: varying, answer: *answer, body, span: function.span }]);
        let lambda = Expr::lambda(outer, Expr::block(vec![group], start), tables.ty(*var));
        Some(Template { lambda, size, only_to_specialise: true, can_fail: false })
    }

    /// What inlining it here would add to the program, if that is worth while.
    pub fn cost_at(&self, site: &CallSite) -> Option<usize> {
        let limit = match site {
            CallSite { is_only_use: true, .. } if !self.only_to_specialise => USED_ONCE,
            CallSite { passes_known_function: true, .. } => SPECIALISED,
            _ if self.only_to_specialise || self.can_fail => 0,
            _ => SMALL,
        };
        (self.size <= limit).then_some(self.size)
    }
}

/// Gives each variable that `expr` binds a new name, beginning with those in `names`.
pub fn rename(expr: &mut Expr, tables: &mut Tables, names: &mut HashMap<Var, Var>) {
    expr.each_binder_mut(|var| {
        let new = tables.like(*var);
        names.insert(std::mem::replace(var, new), new);
    });
    if let Some(var) = expr.mention_mut() {
        *var = names.get(var).copied().unwrap_or(*var);
    }
    expr.each_part_mut(|part| rename(part, tables, names));
}
