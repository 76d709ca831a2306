//! What the compilations of all the bodies of a module share, and the step that makes their code run.

use std::collections::BTreeMap;

use super::assembler::Assembler;
use super::executable::Executable;
use super::target::{self, Mark, Stubs};
use super::{Linked, Native, Source};
use crate::exec::Cell;
use crate::exec::native::Twin;
use crate::exec::prelude::{INSTANCE, PROMPT, RESUME, RESUME_IN_PLACE};
use crate::memory::{Word, to_word};
use crate::translate::Options;
use crate::translate::register_code::{Callee, Op};
use crate::translate::terms::{BodyId, Entry, Symbol};

/// The most cells that a return compares its caller with.
const MOST_LIKELY_CALLERS: usize = 4;

/// A body, as its callers see it.
pub struct Callable {
    pub start: Mark,
    pub cost: u32,
    /// The address of each cell that a return looks for first, and its return point.
    pub likely_callers: Vec<(Word, Mark)>,
    header: usize,
    /// Where its native code ends, if it has any.
    end: Option<usize>,
}

pub struct Unit<'a> {
    linked: Linked<'a>,
    pub options: Options,
    pub asm: Assembler,
    pub stubs: Stubs,
    pub bodies: Vec<Callable>,
    /// The cells whose handlers are to be native code. Where a cell comes twice, either will do.
    pub entries: Vec<(usize, Mark)>,
    /// Each cell that makes a call from native code, and where that call returns to.
    return_points: BTreeMap<usize, Mark>,
}

impl<'a> Unit<'a> {
    pub fn new(linked: Linked<'a>, options: Options) -> Unit<'a> {
        let mut asm = Assembler::default();
        let stubs = Stubs::new(&mut asm, to_word(linked.cells.as_ptr()), size_of_val(&linked.cells[..]));
        asm.flush();
        let bodies = linked.headers.iter().map(|&header| {
            let cost = linked.sites[header].cost;
            Callable { start: asm.new_mark(), likely_callers: Vec::new(), cost, header, end: None }
        });
        let bodies = bodies.collect();
        Unit { linked, options, asm, stubs, bodies, entries: Vec::new(), return_points: BTreeMap::new() }
    }

    pub fn address(&mut self, symbol: Symbol) -> Word {
        self.linked.constants.address(symbol, self.linked.module)
    }

    pub fn cell_address(&self, cell: usize) -> Word {
        to_word(&self.linked.cells[cell])
    }

    pub fn header_address(&self, entry: Entry) -> Word {
        self.cell_address(match entry {
            Entry::Body(body) => self.bodies[body as usize].header,
            Entry::Instance => INSTANCE,
        })
    }

    /// Where the call that `cell` makes returns to.
    pub fn return_point(&mut self, cell: usize) -> Mark {
        *self.return_points.entry(cell).or_insert_with(|| self.asm.new_mark())
    }

    /// Takes all the direct calls of a body if they are few, and otherwise its calls of itself if those are.
    pub fn find_likely_callers<'s>(&mut self, sources: impl Iterator<Item = &'s Source>) {
        let mut callers = vec![(Vec::new(), Vec::new()); self.bodies.len()];
        for source in sources {
            for (line, op) in source.body.code.iter().map(|line| &line.op).enumerate() {
                if let Op::Call { callee: Callee::Direct(callee), .. } = *op {
                    let (own, others) = &mut callers[callee as usize];
                    if callee as usize == source.id { own } else { others }.push(source.last_cell(line));
                }
            }
        }
        for (id, (mut cells, others)) in callers.into_iter().enumerate() {
            if cells.len() + others.len() <= MOST_LIKELY_CALLERS {
                cells.extend(others);
            }
            if cells.len() <= MOST_LIKELY_CALLERS {
                let likely = cells.into_iter().map(|cell| (self.cell_address(cell), self.return_point(cell)));
                self.bodies[id].likely_callers = likely.collect();
            }
        }
    }

    pub fn begin_body(&mut self, id: BodyId) {
        self.asm.align(target::BODY_ALIGNMENT);
        self.asm.place(self.bodies[id].start);
    }

    pub fn end_body(&mut self, id: BodyId) {
        self.asm.flush();
        self.bodies[id].end = Some(self.asm.encoder.len());
    }

    /// Makes the code executable, and the cells lead to it. If the system refuses, the cells are left as they are.
    pub fn install(mut self) -> Option<Native> {
        self.asm.listing = None;
        for body in self.bodies.iter().filter(|body| body.end.is_none()) {
            let header = self.cell_address(body.header);
            self.asm.place(body.start);
            self.asm.interpreted_body(header, &self.stubs);
        }
        for &mark in self.return_points.values() {
            if !self.asm.encoder.is_placed(mark) {
                self.asm.place(mark);
                self.asm.jump(self.stubs.return_interpreted);
            }
        }
        self.asm.flush();
        let Unit { linked, mut asm, stubs, bodies, entries, return_points, .. } = self;
        let pool = Executable::pool_offset(asm.encoder.len());
        let memory = Executable::new(asm.encoder.link(pool), &asm.pool)?;
        let address = |mark| memory.address(asm.encoder.offset(mark));

        let mut twins = vec![Twin { code: address(stubs.return_interpreted), cost: 0 }; linked.cells.len()];
        for &header in [INSTANCE, RESUME, RESUME_IN_PLACE].iter().chain(linked.import_headers) {
            twins[header].code = address(stubs.call_interpreted);
        }
        twins[PROMPT].code = address(stubs.return_from_prompt);
        return_points.into_iter().for_each(|(cell, mark)| twins[cell].code = address(mark));

        let cells = linked.cells;
        let mut compiled = Vec::new();
        for (id, body) in bodies.iter().enumerate() {
            twins[body.header] = Twin { code: address(body.start), cost: body.cost.into() };
            let Some(end) = body.end else { continue };
            compiled.push((id, address(body.start)..memory.address(end)));
            // A handler that ran several steps would pass the entries among them.
            let next_header = bodies.get(id + 1).map_or(cells.len(), |next| next.header);
            (body.header..next_header).for_each(|cell| cells[cell].handler = linked.unfused[cell]);
        }
        entries.into_iter().for_each(|(cell, mark)| cells[cell].handler = memory.handler(asm.encoder.offset(mark)));
        assert!(cells.capacity() >= 2 * cells.len(), "the cells must not move");
        cells.extend(twins.into_iter().zip(linked.unfused).map(|(twin, &handler)| Cell::twin(handler, twin)));
        Some(Native { _memory: memory, compiled })
    }
}
