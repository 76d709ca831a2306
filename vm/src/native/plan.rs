//! Chooses the bodies to compile: those with loops or recursion first, for as long as the budget lasts.
//!
//! The work and the code for one line are bounded, so a body's price is known before it is compiled. Whatever the
//! budget does not cover is interpreted, and no module is refused for it.

use seck_spec::Meter;
use seck_verifier::Verified;

use super::Native;
use super::compiler::Compiler;
use super::loops::MOST_SCANNED;
use super::unit::Unit;
use crate::exec::Cell;
use crate::stack_maps::Live;
use crate::translate::liveness::{Liveness, Sets};
use crate::translate::register_code::{Body, Callee, Op};
use crate::translate::terms::BodyId;
use crate::translate::{Engine, Linked, Options, Show, Start};

/// What one unit of a body's size is charged, in the steps of the limits on work.
const STEPS_PER_UNIT: usize = 64;

/// A larger body is interpreted, which bounds what is held for one before it is encoded.
const MOST_IN_BODY: usize = 50_000;

/// The total size of the bodies of each priority that are kept for compiling.
const MOST_KEPT: usize = 400_000;

/// No body is begun once there is this much code.
const MOST_BYTES: usize = 16 << 20;

/// All that is needed to compile a body.
pub struct Source {
    pub id: BodyId,
    pub body: Body,
    pub starts: Vec<Start>,
    pub has_call: bool,
    live: Sets,
    size: usize,
}

impl Source {
    /// What is live before a line.
    pub fn live(&self, line: usize) -> Live<'_> {
        Live(self.live.get(self.starts[line].analysed))
    }

    /// The last cell of a line that falls through. For a call, that is the cell that the new frame names.
    pub fn last_cell(&self, line: usize) -> usize {
        let next = self.starts[line + 1];
        next.cell - 1 - usize::from(next.follows_check)
    }
}

#[derive(Default)]
struct Queue {
    sources: Vec<Source>,
    size: usize,
}

impl Queue {
    /// Counts in a body of this size, if there is room for it.
    fn admit(&mut self, size: usize) -> bool {
        let has_room = size <= MOST_IN_BODY && self.size + size <= MOST_KEPT;
        if has_room {
            self.size += size;
        }
        has_room
    }
}

pub struct Plan {
    options: Options,
    meter: Meter,
    /// The bodies that may run for long, and the others.
    urgent: Queue,
    others: Queue,
}

impl Plan {
    pub fn new(verified: &Verified, options: Options) -> Plan {
        let meter = Meter::new(verified.limits(), verified.module().items());
        Plan { options, meter, urgent: Queue::default(), others: Queue::default() }
    }

    /// Takes a body that has just been emitted, if it may be compiled.
    #[inline]
    pub fn offer(&mut self, id: BodyId, body: &mut Body, liveness: &Liveness, starts: &[Start]) {
        if self.options.engine == Engine::Native
            && let Some(live) = liveness.before_lines()
        {
            self.keep(id, body, live, starts);
        }
    }

    fn keep(&mut self, id: BodyId, body: &mut Body, live: &Sets, starts: &[Start]) {
        let mut is_passed = vec![false; body.labels as usize];
        let mut size = (body.words + live.words()) / STEPS_PER_UNIT;
        let mut is_urgent = false;
        for op in body.code.iter().map(|line| &line.op) {
            if let Op::Label(label) = *op {
                is_passed[label as usize] = true;
            }
            let loops = op.labels().filter(|&label| is_passed[label as usize]).count();
            size += op.size() + loops * MOST_SCANNED / STEPS_PER_UNIT;
            is_urgent |=
                loops > 0 || matches!(*op, Op::Call { callee: Callee::Direct(callee), .. } if callee as usize == id);
        }
        let queue = if is_urgent { &mut self.urgent } else { &mut self.others };
        if queue.admit(size) {
            let has_call = body.code.iter().any(|line| matches!(line.op, Op::Call { .. }));
            let mut body = std::mem::take(body);
            body.code.shrink_to_fit();
            queue.sources.push(Source { id, body, starts: starts.to_vec(), has_call, live: live.clone(), size });
        }
    }

    fn is_empty(&self) -> bool {
        self.urgent.sources.is_empty() && self.others.sources.is_empty()
    }

    /// Makes room for the twins after the cells, while those may still move.
    pub fn prepare(&mut self, cells: &mut Vec<Cell>) {
        let is_addressable = 2 * size_of_val(&cells[..]) <= i32::MAX as usize;
        if self.is_empty() || !is_addressable || cells.try_reserve_exact(cells.len()).is_err() {
            self.urgent = Queue::default();
            self.others = Queue::default();
        }
    }

    /// Nothing if all is to be interpreted. If there is a `show`, it is given the listing of each body.
    pub fn compile(mut self, linked: Linked<'_>, mut show: Option<Show<'_>>) -> Option<Native> {
        if self.is_empty() {
            return None;
        }
        let mut unit = Unit::new(linked, self.options);
        unit.find_likely_callers(self.urgent.sources.iter().chain(&self.others.sources));
        let mut has_compiled = false;
        for source in self.urgent.sources.into_iter().chain(self.others.sources) {
            if unit.asm.encoder.len() >= MOST_BYTES {
                break;
            }
            // A smaller body may still be paid for.
            if self.meter.charge(source.size * STEPS_PER_UNIT).is_err() {
                continue;
            }
            unit.asm.listing = show.is_some().then(Vec::new);
            Compiler::run(&mut unit, &source);
            has_compiled = true;
            if let Some((show, listing)) = show.as_mut().zip(unit.asm.listing.take()) {
                show(source.id, &source.body, listing);
            }
        }
        has_compiled.then(|| unit.install()).flatten()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_queue_keeps_a_bounded_amount_of_code() {
        let mut queue = Queue::default();
        assert!(!queue.admit(MOST_IN_BODY + 1));
        let admitted = (0..100).filter(|_| queue.admit(MOST_IN_BODY)).count();
        assert_eq!(admitted, MOST_KEPT / MOST_IN_BODY);
        assert!(!queue.admit(1));
    }
}
