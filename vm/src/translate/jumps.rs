//! The pass `jumps`: comparisons become branches, joins are threaded, and loops test at their end.
//!
//! ```text
//! L1: s2 = lt s1, 10                        if not lt s1, 10 goto L2
//!     unless s2 goto L2                     pay 7
//!     pay 7                    becomes  L3: s1 = add s1, 1
//!     s1 = add s1, 1                        if lt s1, 10 goto L3, paying 7
//!     goto L1                           L2:
//! L2:
//! ```

use seck_spec::Prim;

use super::register_code::{Body, Line, Op, Operand};
use super::terms::{Condition, Label};
use crate::frame::Slot;

/// How many labels and jumps are followed, and how many operations are copied, for one rewrite.
const MOST_HOPS: usize = 24;
const MOST_COPIED: usize = 3;

/// A longer body is left as it is, because each stage copies it.
const MOST_LINES: usize = 100_000;

/// The code that a stage reads, and where its labels are.
#[derive(Default)]
struct Map {
    code: Vec<Line>,
    positions: Vec<usize>,
}

/// Its tables serve one body after another, since most bodies are too small to be worth allocating for.
#[derive(Default)]
pub struct Jumps {
    map: Map,
    is_reached: Vec<bool>,
    /// How many operations name each label.
    uses: Vec<u32>,
    pending: Vec<usize>,
    /// Whether the code that was last tidied can go backwards.
    has_loop: bool,
}

impl Map {
    /// Takes the code of `body`, and leaves it none.
    fn take(&mut self, body: &mut Body) {
        self.code.clear();
        std::mem::swap(&mut self.code, &mut body.code);
        self.locate_labels(body.labels);
    }

    /// As [`Map::take`], with a label after every operation that a rewrite may want to skip.
    fn take_with_exits(&mut self, body: &mut Body, is_skipped: fn(&Op) -> bool) {
        self.code.clear();
        for line in body.code.drain(..) {
            let exit = is_skipped(&line.op).then_some(Line { op: Op::Label(body.labels), pc: line.pc });
            body.labels += Label::from(exit.is_some());
            self.code.push(line);
            self.code.extend(exit);
        }
        self.locate_labels(body.labels);
    }

    fn locate_labels(&mut self, labels: Label) {
        self.positions.resize(labels as usize, 0);
        for (position, line) in self.code.iter().enumerate() {
            if let Op::Label(label) = line.op {
                self.positions[label as usize] = position;
            }
        }
    }

    fn op(&self, position: usize) -> Option<&Op> {
        self.code.get(position).map(|line| &line.op)
    }

    fn position(&self, label: Label) -> usize {
        self.positions[label as usize]
    }

    /// The last label, and the first real operation, that control comes to from `label` by going forwards for free.
    fn landing(&self, mut label: Label) -> (Label, usize) {
        let mut position = self.position(label);
        for _ in 0..MOST_HOPS {
            match self.op(position) {
                Some(&Op::Label(next)) => {
                    label = next;
                    position += 1;
                }
                Some(&Op::Jump { to, fuel: 0 }) if self.position(to) > position => position = self.position(to),
                _ => break,
            }
        }
        (label, position)
    }

    fn exit_of(&self, position: usize) -> Label {
        let Some(&Op::Label(label)) = self.op(position + 1) else { unreachable!("it was given an exit") };
        label
    }
}

impl Jumps {
    pub fn optimise(&mut self, body: &mut Body) {
        let is_straight = body.labels == 1 && !body.code.iter().any(|line| matches!(line.op, Op::Jump { .. }));
        if is_straight || body.code.len() > MOST_LINES {
            return;
        }
        self.map.take_with_exits(body, |op| matches!(op, Op::Test { .. }));
        thread(&self.map, &mut body.code);
        if self.tidy(body) && self.has_loop {
            self.tidy(body);
            self.map.take_with_exits(body, |op| matches!(op, Op::Branch { .. } | Op::Pay(_)));
            test_loops_at_end(&self.map, &mut body.code);
            self.tidy(body);
        }
    }

    /// Removes jumps to jumps, code that nothing reaches, labels that nothing names, and jumps that go nowhere. Says
    /// whether any unconditional jump is left, without which there is no more to gain.
    fn tidy(&mut self, body: &mut Body) -> bool {
        self.map.take(body);
        self.find_reached(body.labels);
        for (line, _) in self.map.code.drain(..).zip(&self.is_reached).filter(|(_, is_reached)| **is_reached) {
            if let Op::Label(label) = line.op {
                self.uses[label as usize] -= fall_into(&mut body.code, label);
                if self.uses[label as usize] == 0 {
                    continue;
                }
            }
            body.code.push(line);
        }
        body.code.iter().any(|line| matches!(line.op, Op::Jump { .. }))
    }

    /// Also sends each jump that is reached straight to where it lands, and counts the uses of labels.
    fn find_reached(&mut self, labels: Label) {
        let Jumps { map, is_reached, uses, pending, has_loop } = self;
        *has_loop = false;
        is_reached.clear();
        is_reached.resize(map.code.len(), false);
        uses.clear();
        uses.resize(labels as usize, 0);
        pending.push(0);
        while let Some(position) = pending.pop() {
            if position == map.code.len() || std::mem::replace(&mut is_reached[position], true) {
                continue;
            }
            let op = &mut map.code[position].op;
            pending.extend(op.falls_through().then_some(position + 1));
            let mut names_label = false;
            op.each_label(|_| names_label = true);
            if names_label {
                // `landing` reads the code, and stops at what stands in for this operation meanwhile.
                let mut op = std::mem::replace(op, Op::CloseRegion);
                op.each_label(|label| {
                    *label = map.landing(*label).0;
                    uses[*label as usize] += 1;
                    *has_loop |= map.position(*label) < position;
                    pending.push(map.position(*label));
                });
                map.code[position].op = op;
            }
        }
    }
}

/// What a test of a spent `slot` becomes if it takes the place of `last`: one operation, or none if it never jumps.
fn fused_test(last: &Op, slot: Slot, when: bool, to: Label) -> Option<Option<Op>> {
    match *last {
        _ if last.dst() != Some(slot) => None,
        Op::Move { src: Operand::Const(value), .. } => Some(((value != 0) == when).then_some(Op::Jump { to, fuel: 0 })),
        Op::Move { src: Operand::Slot(source), .. } => Some(Some(Op::branch_on(source, when, to))),
        Op::Compute { prim: Prim::Not, left: Operand::Slot(source), .. } => {
            Some(Some(Op::branch_on(source, !when, to)))
        }
        Op::Compute { prim, left, right, .. } => {
            Condition::of(prim, when).map(|condition| Some(Op::Branch { condition, left, right, to, fuel: 0 }))
        }
        _ => None,
    }
}

/// Copies a return or a test into each arm that leads to it, where it can fuse with what the arm computes.
fn thread(map: &Map, out: &mut Vec<Line>) {
    for (position, line) in map.code.iter().enumerate() {
        let pc = line.pc;
        let target = match line.op {
            Op::Jump { to, fuel: 0 } if map.position(to) > position => map.landing(to).1,
            Op::Label(label) if out.last().is_some_and(|last| last.op.falls_through()) => map.landing(label).1,
            _ => position,
        };
        let mut is_replaced = false;
        match map.op(target) {
            Some(&Op::Return(mut value)) if target != position => {
                if let Some(&Line { op: Op::Move { dst, src }, .. }) = out.last()
                    && value == Operand::Slot(dst)
                {
                    value = src;
                    out.pop();
                }
                out.push(Line { op: Op::Return(value), pc: map.code[target].pc });
                is_replaced = true;
            }
            Some(&Op::Test { slot, spent: true, when, to }) => {
                if let Some(fused) = out.last().and_then(|last| fused_test(&last.op, slot, when, to)) {
                    out.pop();
                    out.extend(fused.map(|op| Line { op, pc }));
                    out.push(Line { op: Op::Jump { to: map.exit_of(target), fuel: 0 }, pc });
                    is_replaced = true;
                }
            }
            _ => {}
        }
        match line.op {
            Op::Label(label) => out.push(Line { op: Op::Label(label), pc }),
            _ if is_replaced => {}
            Op::Test { slot, when, to, .. } => out.push(Line { op: Op::branch_on(slot, when, to), pc }),
            _ => out.push(line.clone()),
        }
    }
}

/// Replaces a jump back to a short test with a copy of the test, so that a round ends in one branch that also pays.
fn test_loops_at_end(map: &Map, out: &mut Vec<Line>) {
    for (position, line) in map.code.iter().enumerate() {
        if let Op::Jump { to, fuel } = line.op
            && let start = map.landing(to).1
            && let Some(test) = (start..=start + MOST_COPIED).find(|&at| !map.op(at).is_some_and(Op::is_pure))
            && test < position
            && let Some(&Op::Branch { condition, left, right, to: taken, fuel: 0 }) = map.op(test)
            && !condition.is_float()
        {
            let fallen = map.exit_of(test);
            // Guess that the side nearer this jump is the one that comes back to it.
            let (condition, likely, other) = if map.position(taken) < position {
                (condition, taken, fallen)
            } else {
                (condition.opposite(), fallen, taken)
            };
            let paid = map.landing(likely).1;
            let (likely, cost) = match map.op(paid) {
                Some(&Op::Pay(cost)) if fuel == 0 => (map.exit_of(paid), cost),
                _ => (likely, fuel),
            };
            out.extend_from_slice(&map.code[start..test]);
            out.push(Line { op: Op::Branch { condition, left, right, to: likely, fuel: cost }, pc: line.pc });
            out.push(Line { op: Op::Jump { to: other, fuel }, pc: line.pc });
        } else {
            out.push(line.clone());
        }
    }
}

/// Shortens the end of `out`, given that `label` comes next, and says how many uses of the label went.
fn fall_into(out: &mut Vec<Line>, label: Label) -> u32 {
    let goes_nowhere = |last: &mut Line| matches!(last.op, Op::Jump { to, fuel: 0 } if to == label);
    let mut removed = u32::from(out.pop_if(goes_nowhere).is_some());
    // A branch over a jump is the opposite branch.
    if let [.., branch, jump] = &mut out[..]
        && let Op::Branch { condition, to, fuel: fuel @ 0, .. } = &mut branch.op
        && let Op::Jump { to: other, fuel: cost } = jump.op
        && *to == label
        && !condition.is_float()
    {
        *condition = condition.opposite();
        *to = other;
        *fuel = cost;
        out.pop();
        removed += 1;
    }
    removed
}
