//! Puts the arguments of a tail call in place, as if all at once.

use super::ir::{Line, Op, Operand, Slot};

/// With more moves than this, ordering them is not worth its quadratic cost.
const MOST_ORDERED: usize = 16;

fn reads(line: &mut Line, slot: Slot) -> bool {
    let mut found = false;
    line.op.sources(|source| found |= *source == slot);
    found
}

/// Appends `moves`, whose destinations differ. A source from `first_spent` up is read by its move alone.
pub fn move_together(out: &mut Vec<Line>, moves: Vec<(Slot, Operand)>, first_spent: Slot, optimise: bool, pc: u32) {
    let mut spare = moves.iter().map(|&(dst, _)| dst).fold(first_spent, Slot::max);
    let mut pending: Vec<Line> = moves.into_iter().map(|(dst, src)| Line { op: Op::Move { dst, src }, pc }).collect();
    let is_ordered = optimise && pending.len() <= MOST_ORDERED;
    if is_ordered {
        aim(out, &mut pending, first_spent);
    }
    pending.iter_mut().for_each(|line| line.op.sources(|source| spare = spare.max(*source)));
    pending.retain(|line| !matches!(line.op, Op::Move { dst, src } if src == Operand::Slot(dst)));
    let mut postponed = Vec::new();
    while !pending.is_empty() {
        let is_free = |nth: usize, pending: &mut [Line]| {
            let dst = pending[nth].op.dst().copied();
            (0..pending.len()).all(|other| other == nth || dst.is_none_or(|dst| !reads(&mut pending[other], dst)))
        };
        let free = (0..pending.len()).take_while(|_| is_ordered).find(|&nth| is_free(nth, &mut pending));
        let mut line = pending.remove(free.unwrap_or(pending.len() - 1));
        if let Some(dst) = line.op.dst().filter(|_| free.is_none()) {
            spare = spare.plus(1);
            postponed.push(Line { op: Op::Move { dst: std::mem::replace(dst, spare), src: Operand::Slot(spare) }, pc });
        }
        out.push(line);
    }
    out.append(&mut postponed);
}

/// Takes back the latest operations that only compute the source of a move, and makes them that move.
fn aim(out: &mut Vec<Line>, pending: &mut Vec<Line>, first_spent: Slot) {
    let mut aimed = vec![false; pending.len()];
    while let Some(last) = out.last_mut() {
        let Some(result) = last.op.dst().copied().filter(|&result| result >= first_spent) else { return };
        let readers: Vec<usize> = (0..pending.len()).filter(|&nth| reads(&mut pending[nth], result)).collect();
        let [nth] = readers[..] else { return };
        let (Op::Move { dst: target, .. }, false) = (&pending[nth].op, aimed[nth]) else { return };
        let (target, can_wait) = (*target, last.op.is_pure() || matches!(last.op, Op::Allocate { .. }));
        if !can_wait && pending.iter_mut().any(|line| reads(line, target)) {
            return;
        }
        last.op.dst().into_iter().for_each(|dst| *dst = target);
        match out.pop_if(|_| can_wait) {
            Some(line) => (pending[nth], aimed[nth]) = (line, true),
            None => return drop(pending.remove(nth)),
        }
    }
}
