//! The pass `arity`.
//!
//! Uncurries closures. The closures of a type take as many arguments at once as every one of them can, so that
//! `f a b` is one call, and makes no closure in between, even where `f` is unknown.
//!
//! ```text
//! if every closure of type int -> int -> int is written fun a b -> …, then
//! f 1        becomes        fun b -> f 1 b
//! ```

use std::collections::BTreeSet;

use crate::ir::{Expr, Kind, Op, Program, Tables, Ty, Type, Types};
use crate::meter;

pub fn saturate_closures(program: &mut Program) {
    let mut made = BTreeSet::new();
    let mut applied = BTreeSet::new();
    program.walk(&mut |expr| match &expr.kind {
        Kind::Lambda(params, _) => drop(made.insert((expr.ty, params.len()))),
        Kind::Shift(continuation, ..) => drop(made.insert((program.tables.ty(*continuation), 1))),
        Kind::Op(Op::Apply, operands) => drop(applied.insert((operands[0].ty, operands.len() - 1))),
        _ => {}
    });
    let types = &mut program.tables.types;
    // Arities only fall, and a closure that is split, or applied in part, makes one of another type.
    let mut changed = true;
    while std::mem::take(&mut changed) {
        meter::charge(8 * (made.len() + applied.len()));
        for &(ty, count) in &made {
            changed |= allow_for(types, ty, count);
        }
        for &(mut ty, mut count) in &applied {
            while count >= types.arity(ty) {
                count -= types.arity(ty);
                ty = types.result_after(ty, types.arity(ty));
            }
            changed |= count > 0 && allow_for(types, types.result_after(ty, count), types.arity(ty) - count);
        }
    }
    for statement in &mut program.statements {
        statement.each_part_mut(|part| saturate(part, &mut program.tables));
    }
}

/// Allows for a closure of type `ty` with `count` parameters. Says whether that changed anything.
fn allow_for(types: &mut Types, mut ty: Ty, mut count: usize) -> bool {
    let mut changed = false;
    while count > 0 && matches!(types[ty], Type::Arrow(..)) {
        if types.arities.get(&ty).is_none_or(|&arity| arity > count) {
            types.arities.insert(ty, count);
            changed = true;
        }
        count -= types.arity(ty);
        ty = types.result_after(ty, types.arity(ty));
    }
    changed
}

fn saturate(expr: &mut Expr, tables: &mut Tables) {
    let ty = expr.ty;
    let span = expr.span;
    match &mut expr.kind {
        Kind::Lambda(params, body) if params.len() > tables.types.arity(ty) => {
            let rest = params.split_off(tables.types.arity(ty));
            **body = Expr::lambda(rest, body.take(), tables.types.result_after(ty, params.len())).at(span);
        }
        Kind::Op(Op::Apply, operands) if operands.len() - 1 != tables.types.arity(operands[0].ty) => {
            let args = operands.split_off(1);
            let mut statements = vec![];
            let function = tables.bind(operands.remove(0), &mut statements);
            let arity = tables.types.arity(tables.ty(function));
            let call = |tables: &Tables, args| {
                tables.read(function).apply(args, tables.types.result_after(tables.ty(function), arity))
            };
            *expr = Expr::block(statements, tables.with_arity(arity, args, ty, call)).at(span);
        }
        _ => {}
    }
    expr.each_part_mut(|part| saturate(part, tables));
}
