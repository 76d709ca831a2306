//! Marks inlined code with the call that it has replaced, for backtraces.

use hashbrown::HashMap;

use crate::ir::inlined::{Call, Chains};
use crate::ir::{Expr, Kind, Stmt};

/// Records that `body` has taken the place of `call`.
pub fn record(chains: &mut Chains, body: &mut Expr, call: &Call) {
    mark(chains, body, call, &mut HashMap::new());
}

/// The functions that `expr` defines are not part of the call: they may run after it has ended.
fn mark(chains: &mut Chains, expr: &mut Expr, call: &Call, longer: &mut HashMap<u32, u32>) {
    if expr.span.is_in_program() {
        let inner = expr.span.inlined;
        expr.span.inlined = *longer.entry(inner).or_insert_with(|| chains.add(call.clone(), inner));
    }
    match &mut expr.kind {
        Kind::Lambda(..) => {}
        Kind::Block(statements, result) | Kind::Private(statements, result) => {
            for statement in statements {
                if let Stmt::Let(_, value) | Stmt::Do(value) = statement {
                    mark(chains, value, call, longer);
                }
            }
            mark(chains, result, call, longer);
        }
        _ => expr.each_part_mut(|part| mark(chains, part, call, longer)),
    }
}
