//! Rewrites control flow: comparisons become branches, joins are threaded, and loops test at their end.

use seck_spec::Prim;

use super::ir::{Condition, Label, Line, Op, Operand, Slot};

/// How many jumps are followed, and how many operations are copied, for one rewrite.
const MOST_HOPS: usize = 6;
const MOST_COPIED: usize = 3;

/// A longer body is left as it is, because each pass copies it.
const MOST_LINES: usize = 100_000;

/// Code, and where its labels are.
struct Map {
    code: Vec<Line>,
    positions: Vec<usize>,
}

impl Map {
    fn new(code: Vec<Line>, labels: Label) -> Map {
        let mut positions = vec![0; labels as usize];
        for (position, line) in code.iter().enumerate() {
            if let Op::Label(label) = line.op {
                positions[label as usize] = position;
            }
        }
        Map { code, positions }
    }

    /// With a label after every operation that a rewrite may want to skip.
    fn with_exits(code: Vec<Line>, labels: &mut Label) -> Map {
        let mut labelled = Vec::with_capacity(code.len() + code.len() / 4);
        for line in code {
            let (pc, has_exit) = (line.pc, matches!(line.op, Op::Test { .. } | Op::Branch { .. } | Op::Pay(_)));
            labelled.push(line);
            if has_exit {
                labelled.push(Line { op: Op::Label(*labels), pc });
                *labels += 1;
            }
        }
        Map::new(labelled, *labels)
    }

    fn op(&self, position: usize) -> &Op {
        self.code.get(position).map_or(&Op::Nothing, |line| &line.op)
    }

    fn position(&self, label: Label) -> usize {
        self.positions[label as usize]
    }

    /// The last label, and the first real operation, that control comes to from `label` by going forwards for free.
    fn landing(&self, mut label: Label) -> (Label, usize) {
        let mut position = self.position(label);
        for _ in 0..4 * MOST_HOPS {
            match *self.op(position) {
                Op::Label(next) => (label, position) = (next, position + 1),
                Op::Jump { to, fuel: 0 } if self.position(to) > position => position = self.position(to),
                _ => break,
            }
        }
        (label, position)
    }

    fn exit_of(&self, position: usize) -> Option<Label> {
        if let Op::Label(label) = *self.op(position + 1) { Some(label) } else { None }
    }
}

pub fn optimise(code: Vec<Line>, labels: &mut Label) -> Vec<Line> {
    if code.len() > MOST_LINES || *labels == 1 && !code.iter().any(|line| matches!(line.op, Op::Jump { .. })) {
        return code;
    }
    let code = tidy(thread(Map::with_exits(code, labels)), *labels);
    let code = tidy(code, *labels);
    let code = test_loops_at_end(Map::with_exits(code, labels));
    tidy(code, *labels)
}

/// A `Test` with nothing to fuse with.
pub fn plain_branch(slot: Slot, when: bool, to: Label) -> Op {
    let condition = Condition { prim: Prim::Ne, holds: when };
    Op::Branch { condition, left: Operand::Slot(slot), right: Operand::Const(0), to, fuel: 0 }
}

/// What a test of a spent `slot` becomes if it takes the place of `last`.
fn fused_test(last: &Op, slot: Slot, when: bool, to: Label) -> Option<Op> {
    match *last {
        Op::Move { dst, src: Operand::Const(value) } if dst == slot => {
            Some(if (value != 0) == when { Op::Jump { to, fuel: 0 } } else { Op::Nothing })
        }
        Op::Move { dst, src: Operand::Slot(source) } if dst == slot => Some(plain_branch(source, when, to)),
        Op::Compute { prim: Prim::Not, dst, left: Operand::Slot(source), .. } if dst == slot => {
            Some(plain_branch(source, !when, to))
        }
        Op::Compute { prim, dst, left, right } if dst == slot => {
            Condition::of(prim, when).map(|condition| Op::Branch { condition, left, right, to, fuel: 0 })
        }
        _ => None,
    }
}

/// Copies a return or a test into each arm that leads to it, where it can fuse with what the arm computes.
fn thread(map: Map) -> Vec<Line> {
    let mut out: Vec<Line> = Vec::with_capacity(map.code.len());
    for (position, line) in map.code.iter().enumerate() {
        let target = match line.op {
            Op::Jump { to, fuel: 0 } if map.position(to) > position => map.landing(to).1,
            Op::Label(label) if out.last().is_some_and(|last| last.op.falls_through()) => map.landing(label).1,
            _ => position,
        };
        let is_label = matches!(line.op, Op::Label(_));
        let replaced = match *map.op(target) {
            Op::Return(mut value) if target != position => {
                if let Some(&Line { op: Op::Move { dst, src }, .. }) = out.last()
                    && value == Operand::Slot(dst)
                {
                    value = src;
                    out.pop();
                }
                out.push(Line { op: Op::Return(value), pc: map.code[target].pc });
                true
            }
            Op::Test { slot, spent: true, when, to } => {
                let fused = out.last().and_then(|last| fused_test(&last.op, slot, when, to));
                fused.zip(map.exit_of(target)).is_some_and(|(fused, exit)| {
                    out.pop();
                    out.extend([fused, Op::Jump { to: exit, fuel: 0 }].map(|op| Line { op, pc: line.pc }));
                    true
                })
            }
            _ => false,
        };
        match line.op {
            _ if replaced && !is_label => {}
            Op::Test { slot, when, to, .. } => out.push(Line { op: plain_branch(slot, when, to), pc: line.pc }),
            _ => out.push(line.clone()),
        }
    }
    out.retain(|line| !matches!(line.op, Op::Nothing));
    out
}

/// Replaces a jump back to a short test with a copy of the test, so that a round ends in one branch that also pays.
fn test_loops_at_end(map: Map) -> Vec<Line> {
    let mut out: Vec<Line> = Vec::with_capacity(map.code.len());
    for (position, line) in map.code.iter().enumerate() {
        if let Op::Jump { to, fuel } = line.op
            && let start = map.landing(to).1
            && let Some(test) = (start..=start + MOST_COPIED).find(|&at| !map.op(at).is_pure())
            && test < position
            && let Op::Branch { condition, left, right, to: taken, fuel: 0 } = *map.op(test)
            && let Some(fallen) = map.exit_of(test).filter(|_| !condition.is_float())
        {
            // Guess that the side nearer this jump is the one that comes back to it.
            let (condition, likely, other) = if map.position(taken) < position {
                (condition, taken, fallen)
            } else {
                (condition.opposite(), fallen, taken)
            };
            let paid = map.landing(likely).1;
            let (likely, cost) = match (map.op(paid), map.exit_of(paid)) {
                (&Op::Pay(cost), Some(exit)) if fuel == 0 => (exit, cost),
                _ => (likely, fuel),
            };
            out.extend_from_slice(&map.code[start..test]);
            out.push(Line { op: Op::Branch { condition, left, right, to: likely, fuel: cost }, pc: line.pc });
            out.push(Line { op: Op::Jump { to: other, fuel }, pc: line.pc });
        } else {
            out.push(line.clone());
        }
    }
    out
}

/// Removes jumps to jumps, code that nothing reaches, labels that nothing names, and jumps that go nowhere.
fn tidy(code: Vec<Line>, labels: Label) -> Vec<Line> {
    let mut map = Map::new(code, labels);
    let (mut reached, mut named) = (vec![false; map.code.len()], vec![0u32; labels as usize]);
    let mut pending = vec![0];
    while let Some(mut position) = pending.pop() {
        while position < map.code.len() && !std::mem::replace(&mut reached[position], true) {
            let mut op = std::mem::replace(&mut map.code[position].op, Op::Nothing);
            if let Op::Label(label) = op {
                map.code[position].op = Op::Label(label);
            }
            op.targets(|label| {
                *label = map.landing(*label).0;
                named[*label as usize] += 1;
                pending.push(map.position(*label));
            });
            let next = if op.falls_through() { position + 1 } else { usize::MAX };
            map.code[position].op = op;
            position = next;
        }
    }
    let mut out: Vec<Line> = Vec::with_capacity(map.code.len());
    for (line, _) in map.code.into_iter().zip(reached).filter(|(_, reached)| *reached) {
        if let Op::Label(label) = line.op {
            named[label as usize] -= fall_into(&mut out, label);
            if named[label as usize] == 0 {
                continue;
            }
        }
        out.push(line);
    }
    out
}

/// Shortens the end of `out`, given that `label` comes next, and says how many uses of the label went.
fn fall_into(out: &mut Vec<Line>, label: Label) -> u32 {
    let mut removed =
        u32::from(out.pop_if(|last| matches!(last.op, Op::Jump { to, fuel: 0 } if to == label)).is_some());
    if let [
        ..,
        Line { op: Op::Branch { condition, to, fuel: fuel @ 0, .. }, .. },
        Line { op: Op::Jump { to: other, fuel: cost }, .. },
    ] = &mut out[..]
        && *to == label
        && !condition.is_float()
    {
        (*condition, *to, *fuel) = (condition.opposite(), *other, *cost);
        out.pop();
        removed += 1;
    }
    removed
}
