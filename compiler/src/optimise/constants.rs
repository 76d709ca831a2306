//! The pass `constants`.
//!
//! Builds a small constant of the top level again where it is used. It lives in `heap`, and so would all that is ever
//! in one list or tree with it: one `let zero = Number 0` would keep every term of a program from being freed.
//!
//! ```text
//! let zero = Number 0 let f x = Add (x, zero)        becomes        let f x = Add (x, Number 0)
//! ```

use hashbrown::HashMap;

use crate::ir::{Expr, Kind, Op, Program, Stmt, Var};

const MAX_NODES: usize = 12;

pub fn rebuild_constants(program: &mut Program) {
    let mut constants = HashMap::new();
    for statement in &mut program.statements {
        statement.each_part_mut(|part| substitute(part, &constants));
        if let Stmt::Let(var, value) = statement {
            let mut nodes = 0;
            let varies = value.any(&mut |part| {
                nodes += 1;
                let is_data = matches!(part.kind, Kind::Literal(_) | Kind::Op(Op::Make(_), _));
                !is_data || nodes > MAX_NODES || program.tables.types.is_mutable(part.ty)
            });
            constants.extend((!varies).then(|| (*var, value.clone())));
        }
    }
}

fn substitute(expr: &mut Expr, constants: &HashMap<Var, Expr>) {
    match &mut expr.kind {
        Kind::Var(var) => *expr = constants.get(var).cloned().unwrap_or_else(|| expr.take()),
        // A store would leave a new copy in a long-lived region each time.
        Kind::Op(Op::SetField(_) | Op::Builtin(_) | Op::Export(_), operands) => {
            operands.iter_mut().filter(|operand| !operand.is_atom()).for_each(|operand| substitute(operand, constants));
        }
        _ => expr.each_part_mut(|part| substitute(part, constants)),
    }
}
