//! Puts the arguments of a tail call in place, as if all at once.

use super::register_code::{Line, Op, Operand};
use crate::frame::Slot;

/// With more moves than this, ordering them is not worth its quadratic cost.
const MOST_ORDERED: usize = 16;

/// Appends `moves`, whose destinations differ. A source from `first_spent` up is read by its move alone.
pub fn move_together(out: &mut Vec<Line>, moves: Vec<(Slot, Operand)>, first_spent: Slot, optimise: bool, pc: u32) {
    let mut spare = moves.iter().map(|&(dst, _)| dst).fold(first_spent, Slot::max);
    let mut pending: Vec<Line> = moves.into_iter().map(|(dst, src)| Line { op: Op::Move { dst, src }, pc }).collect();
    let is_ordered = optimise && pending.len() <= MOST_ORDERED;
    if is_ordered {
        aim(out, &mut pending, first_spent);
    }
    pending.iter().for_each(|line| line.op.each_read(|source| spare = spare.max(source)));
    pending.retain(|line| !matches!(line.op, Op::Move { dst, src } if src == Operand::Slot(dst)));
    let mut postponed = Vec::new();
    while !pending.is_empty() {
        let free = if is_ordered { (0..pending.len()).find(|&nth| is_free(&pending, nth)) } else { None };
        if let Some(nth) = free {
            out.push(pending.remove(nth));
            continue;
        }
        // Every destination may still be read, so one value waits in a spare slot.
        let mut line = pending.remove(pending.len() - 1);
        spare = spare.plus(1);
        postponed.push(Line { op: Op::Move { dst: destination(&line), src: Operand::Slot(spare) }, pc });
        line.op.redirect(spare);
        out.push(line);
    }
    out.append(&mut postponed);
}

fn destination(line: &Line) -> Slot {
    line.op.dst().expect("a pending move has a result")
}

/// Whether no other pending move reads what this one writes.
fn is_free(pending: &[Line], nth: usize) -> bool {
    let dst = destination(&pending[nth]);
    pending.iter().enumerate().all(|(other, line)| other == nth || !line.op.reads(dst))
}

/// Takes back the latest operations that only compute the source of a move, and makes them that move.
fn aim(out: &mut Vec<Line>, pending: &mut Vec<Line>, first_spent: Slot) {
    let mut is_aimed = vec![false; pending.len()];
    while let Some(last) = out.last_mut() {
        let Some(result) = last.op.dst().filter(|&result| result >= first_spent) else { return };
        let mut readers = (0..pending.len()).filter(|&nth| pending[nth].op.reads(result));
        let Some(nth) = readers.next().filter(|&nth| !is_aimed[nth] && readers.next().is_none()) else { return };
        let target = destination(&pending[nth]);
        let can_wait = last.op.is_pure() || matches!(last.op, Op::Allocate { .. });
        if !can_wait && pending.iter().any(|line| line.op.reads(target)) {
            return;
        }
        last.op.redirect(target);
        let Some(line) = out.pop_if(|_| can_wait) else {
            pending.remove(nth);
            return;
        };
        pending[nth] = line;
        is_aimed[nth] = true;
    }
}
