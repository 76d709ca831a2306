//! Cuts a failing program down to a small one.

use crate::syntax::{Expr, Form, Sort, unit};

/// A program for which `still_fails` holds, and holds for none of its simplifications. These may be ill typed.
pub fn shrink(mut program: Expr, mut still_fails: impl FnMut(&Expr) -> bool) -> Expr {
    loop {
        let (mut position, mut progressed) = (0, false);
        while let Some(candidates) = simplified(&program, &mut { position }) {
            match candidates.into_iter().find(&mut still_fails) {
                Some(smaller) => (program, progressed) = (smaller, true),
                None => position += 1,
            }
        }
        if !progressed {
            return program;
        }
    }
}

/// `expr` with its node at `position`, counted in preorder, replaced by a constant or by one of its own parts
/// that can stand there.
fn simplified(expr: &Expr, position: &mut usize) -> Option<Vec<Expr>> {
    if *position == 0 {
        let constants = [unit(), Form::Int(1).of([]), Form::String("s").of([])];
        let constants = constants.into_iter().filter(|_| !expr.parts.is_empty());
        let mut candidates: Vec<_> = constants.chain(expr.parts.iter().rev().cloned()).collect();
        if expr.sort() == Sort::Items && !expr.parts.is_empty() {
            candidates.insert(0, Form::End.of([]));
        }
        candidates.retain(|candidate| candidate.sort() == expr.sort());
        return Some(candidates);
    }
    *position -= 1;
    expr.parts.iter().enumerate().find_map(|(index, part)| {
        let with_part = |replacement| {
            let mut parts = expr.parts.clone();
            parts[index] = replacement;
            expr.form.clone().of(parts)
        };
        Some(simplified(part, position)?.into_iter().map(with_part).collect())
    })
}
