//! `match (if c then Some x else None) with …` as `if c then … else …`, which builds nothing.

use crate::ir::{Arm, Expr, Kind, Op, Stmt, Ty, Types};
use crate::meter;

/// Moves each arm of a `case` to where its subject builds that variant, if no arm would be needed twice.
pub fn merge_with_subject(case: &mut Expr, types: &Types) {
    let Kind::Case(subject, arms, default) = &mut case.kind else { return };
    let mut built = vec![];
    if !only_builds(subject, types, &mut built) {
        return;
    }
    meter::charge(built.len() * arms.len() / 8);
    let mut reached: Vec<_> = built.iter().map(|&variant| arms.iter().position(|arm| arm.tag == variant)).collect();
    reached.sort_unstable();
    if reached.windows(2).any(|pair| pair[0] == pair[1]) {
        return;
    }
    continue_with(subject, case.ty, arms, default.as_deref_mut().unwrap_or(&mut Expr::unit()));
    *case = subject.take().at(case.span);
}

/// Whether every way through `expr` ends by building a variant, with no temporary that the arms would keep alive.
fn only_builds(expr: &Expr, types: &Types, variants: &mut Vec<u32>) -> bool {
    meter::charge(if let Kind::Block(statements, _) = &expr.kind { statements.len() } else { 0 });
    match &expr.kind {
        Kind::Op(Op::Make(variant), _) => variants.push(*variant),
        Kind::Op(Op::Raise { .. } | Op::Trap(_), _) | Kind::If(_) => {}
        Kind::Case(subject, ..) if subject.is_atom() => {}
        Kind::Block(statements, _) if !statements.iter().any(|statement| statement.may_hold_memory(types)) => {}
        _ => return false,
    }
    expr.tail_parts().into_iter().all(|part| only_builds(part, types, variants))
}

fn continue_with(expr: &mut Expr, ty: Ty, arms: &mut [Arm], default: &mut Expr) {
    expr.ty = ty;
    let Kind::Op(Op::Make(variant), fields) = &mut expr.kind else {
        return expr.tail_parts_mut().into_iter().for_each(|part| continue_with(part, ty, arms, default));
    };
    let fields = std::mem::take(fields).into_iter();
    *expr = match arms.iter_mut().find(|arm| arm.tag == *variant) {
        Some(arm) => Expr::block(
            arm.fields.iter().zip(fields).map(|(&var, field)| Stmt::Let(var, field)).collect(),
            arm.body.take(),
        ),
        None => Expr::block(fields.map(Stmt::Do).collect(), default.take()),
    };
}
