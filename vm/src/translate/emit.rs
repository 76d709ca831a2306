//! Lines to cells: tracks what the accumulators hold, links jumps, and pairs steps.

use seck_spec::{Code, Diagnostic, Result};

use super::ir::{BodyId, Entry, Label, Line, Op, Slot};
use super::unit::Body;
use super::{INSTANCE, Optimisations, Options};
use crate::exec::calls::{Leave, Trap};
use crate::exec::pairs::{Placed, fuse};
use crate::exec::scalar::PaidJump;
use crate::exec::{Cell, Choice, Site, choose};
use crate::memory::WORD;

/// The most steps that run without a check of the native stack.
const LONGEST_RUN: u32 = 96;

pub fn offset(slot: Slot) -> u32 {
    (slot.index() * WORD) as u32
}

/// What is known on arriving at a line.
#[derive(Clone, Copy, Default)]
pub struct Known {
    /// The slots that the accumulators are copies of.
    pub acc: Option<Slot>,
    pub facc: Option<Slot>,
    /// The steps since the native stack was checked, at the most.
    pub run: u32,
}

impl Known {
    fn meet(self, other: Known) -> Known {
        let common = |ours: Option<Slot>, theirs| ours.filter(|_| ours == theirs);
        Known { acc: common(self.acc, other.acc), facc: common(self.facc, other.facc), run: self.run.max(other.run) }
    }
}

#[derive(Clone, Copy, Default)]
struct Target {
    cell: Option<usize>,
    arriving: Option<Known>,
    is_loop: bool,
}

pub struct Emitter<'a> {
    pub bodies: &'a [Body],
    optimisations: Optimisations,
    pub is_checked: bool,
    pub cells: Vec<Cell>,
    pub sites: Vec<Site>,
    /// The header cell of each body.
    pub headers: Vec<usize>,
    /// Cells whose `c` is to be the distance to a header, plus so many cells.
    calls: Vec<(usize, Entry, usize)>,
    site: Site,
    pub known: Known,
    /// A slot that holds nothing between lines.
    pub scratch: Slot,
    targets: Vec<Target>,
    /// Cells whose `a` is to be the distance to a label.
    jumps: Vec<(usize, Label)>,
    steps: Vec<Placed>,
}

fn distance(from: usize, to: usize) -> u32 {
    (to.wrapping_sub(from) as u32).wrapping_mul(size_of::<Cell>() as u32)
}

impl<'a> Emitter<'a> {
    pub fn new(bodies: &'a [Body], options: Options) -> Emitter<'a> {
        Emitter {
            bodies,
            optimisations: options.optimisations,
            is_checked: options.checked,
            cells: Vec::new(),
            sites: Vec::new(),
            headers: Vec::new(),
            calls: Vec::new(),
            site: Site { pc: u32::MAX, cost: 0 },
            known: Known::default(),
            scratch: Slot::fixed(0),
            targets: Vec::new(),
            jumps: Vec::new(),
            steps: Vec::new(),
        }
    }

    /// A cell that is only read.
    pub fn data(&mut self, [a, b, c, d]: [u32; 4]) {
        self.cells.push(Cell { handler: choose::<Leave<Trap>>().handler, a, b, c, d });
        self.sites.push(self.site);
    }

    pub fn step(&mut self, choice: Choice, fields: [u32; 4]) {
        let at = self.cells.len();
        self.data(fields);
        self.cells[at].handler = choice.handler;
        self.known.run += 1;
        if self.optimisations.pairs {
            self.steps.push(Placed::new(at, choice));
        }
    }

    /// The latest step leaves its result in `dst` and an accumulator.
    pub fn wrote(&mut self, dst: Slot, is_float: bool) {
        let Known { acc, facc, .. } = &mut self.known;
        let (holder, other) = if is_float { (facc, acc) } else { (acc, facc) };
        *holder = self.optimisations.accumulators.then_some(dst);
        other.take_if(|held| *held == dst);
    }

    pub fn is_behind(&self, label: Label) -> bool {
        self.targets[label as usize].cell.is_some()
    }

    /// The latest cell jumps to `label`, which then knows `known`.
    pub fn link(&mut self, label: Label, known: Known) {
        self.jumps.push((self.cells.len() - 1, label));
        let arriving = &mut self.targets[label as usize].arriving;
        *arriving = Some(arriving.map_or(known, |earlier| earlier.meet(known)));
    }

    /// The `c` of the latest cell is the address of a header.
    pub fn link_header(&mut self, entry: Entry) {
        self.calls.push((self.cells.len() - 1, entry, 0));
    }

    /// The `c` of the latest cell is the code of a body.
    pub fn link_body(&mut self, body: BodyId) {
        self.calls.push((self.cells.len() - 1, Entry::Body(body), 1));
    }

    /// Emits the next body, and gives the size of its frame. Its lines name no slot above `least` but those they write.
    pub fn body(&mut self, body: &Body, mut code: Vec<Line>, labels: Label, least: Slot) -> usize {
        self.site = Site { pc: body.pc, cost: body.cost };
        self.headers.push(self.cells.len());
        self.data([body.cost, body.arity as u32, body.regions.len() as u32, 0]);
        self.survey(&mut code, labels, least);
        self.known = Known::default();
        self.steps.clear();
        let mut is_reached = true;
        for line in code {
            self.site.pc = line.pc;
            if let Op::Label(label) = line.op {
                self.arrive(label, is_reached);
            } else if self.known.run >= LONGEST_RUN {
                self.step(choose::<PaidJump>(), [distance(0, 1), 0, 0, 0]);
                self.known.run = 0;
            }
            is_reached = line.op.falls_through();
            self.select(line.op);
        }
        for (cell, label) in self.jumps.drain(..) {
            self.cells[cell].a = distance(cell, self.targets[label as usize].cell.unwrap_or(cell));
        }
        fuse(&mut self.steps, &mut self.cells);
        self.scratch.index() + 2
    }

    /// Finds the heads of loops, and a slot above all others.
    fn survey(&mut self, code: &mut [Line], labels: Label, least: Slot) {
        self.targets.clear();
        self.targets.resize(labels as usize, Target::default());
        let (mut passed, mut highest) = (vec![false; labels as usize], least);
        for Line { op, .. } in code {
            if let Op::Label(label) = op {
                passed[*label as usize] = true;
            }
            op.targets(|label| self.targets[*label as usize].is_loop |= passed[*label as usize]);
            op.sources(|slot| highest = highest.max(*slot));
            highest = op.dst().map_or(highest, |dst| highest.max(*dst));
            if let Op::Abandon { first, count } = *op {
                highest = highest.max(first.plus(count as usize));
            }
        }
        self.scratch = highest.plus(1);
    }

    fn arrive(&mut self, label: Label, falls_in: bool) {
        let target = &mut self.targets[label as usize];
        target.cell = Some(self.cells.len());
        let ways = target.arriving.into_iter().chain(falls_in.then_some(self.known));
        self.known = ways.reduce(Known::meet).unwrap_or_default();
        if target.is_loop {
            self.known = self.known.meet(Known::default());
        }
    }

    /// Links the calls. The cells must not move afterwards.
    pub fn finish(&mut self) -> Result<()> {
        if self.cells.len() > i32::MAX as usize / size_of::<Cell>() {
            return Err(Diagnostic::new(
                Code::TooManyInstructions,
                "this module has more code than the engine can address",
            ));
        }
        for &(cell, entry, beyond) in &self.calls {
            let header = if let Entry::Body(body) = entry { self.headers[body] } else { INSTANCE };
            self.cells[cell].c = distance(cell, header + beyond);
        }
        Ok(())
    }
}
