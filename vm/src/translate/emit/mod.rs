//! The pass `emit`: register code to cells. It picks a step for each operation, in the form that suits its operands,
//! links jumps and calls, and gives runs of steps one handler.
//!
//! ```text
//! s3 = add s1, 1                       Compute<Add, InSlot, Wide>   ┐ one
//! if lt s3, s2 goto L1     becomes     Branch<Lt, Acc, InSlot>      ┘ dispatch
//! ```

mod arithmetic;
mod control;
mod data;
mod forms;
mod prelude;

use seck_spec::{Code, Diagnostic, Module, Result};

use super::constants::Constants;
use super::liveness::Liveness;
use super::register_code::{self, Op};
use super::terms::{Entry, Label};
use super::unit::Body;
use super::{Engine, Options, Start};
use crate::exec::calls::Header;
use crate::exec::operands::Target;
use crate::exec::pairs::{Placed, fuse};
use crate::exec::prelude::INSTANCE;
use crate::exec::scalar::PaidJump;
use crate::exec::{Cell, Encoded, Handler, Link, Operands, Site, Step};
use crate::frame::Slot;
use crate::stack_maps::StackMaps;

/// The most steps that run without a check of the native stack.
const LONGEST_RUN: u32 = 96;

/// Slots above those of the register code, for constants that do not fit in a cell.
const SCRATCH_SLOTS: usize = 2;

/// What is known on arriving at a line.
#[derive(Clone, Copy, Default)]
struct Known {
    /// The slots that the accumulators are copies of.
    acc: Option<Slot>,
    facc: Option<Slot>,
    /// The steps since the native stack was checked, at the most.
    run: u32,
}

impl Known {
    fn meet(self, other: Known) -> Known {
        let common = |ours: Option<Slot>, theirs| ours.filter(|_| ours == theirs);
        Known { acc: common(self.acc, other.acc), facc: common(self.facc, other.facc), run: self.run.max(other.run) }
    }

    fn forget_accumulators(&mut self) {
        self.acc = None;
        self.facc = None;
    }
}

/// What is known of a label.
#[derive(Clone, Copy, Default)]
struct Arrival {
    cell: Option<usize>,
    by_jumps: Option<Known>,
    is_passed: bool,
    is_loop: bool,
}

/// A target that is to be filled in.
struct Unlinked<To> {
    cell: usize,
    link: Link,
    to: To,
}

/// A cell of a body, for showing.
pub struct Listed {
    /// The line of register code that it is for.
    pub line: usize,
    pub step: Option<&'static str>,
    /// How many steps its handler runs.
    pub length: usize,
}

pub struct Emitter<'a> {
    module: &'a Module,
    bodies: &'a [Body],
    constants: &'a mut Constants,
    options: Options,
    pub cells: Vec<Cell>,
    pub sites: Vec<Site>,
    pub stack_maps: StackMaps,
    /// The header cell of each body, and of each import.
    pub headers: Vec<usize>,
    pub import_headers: Vec<usize>,
    /// Only for the native tier: the handler that runs each cell alone, and the start of each line of the latest body.
    pub unfused: Vec<Handler>,
    pub starts: Vec<Start>,
    /// The words of the largest frame.
    pub largest_frame: usize,
    /// If there is one, it gets the cells of the latest body after its header.
    pub listing: Option<Vec<Listed>>,
    /// Each is to lead to a header, plus so many cells.
    calls: Vec<Unlinked<(Entry, usize)>>,
    jumps: Vec<Unlinked<Label>>,
    latest_link: Option<Link>,
    site: Site,
    line: usize,
    known: Known,
    scratch: Slot,
    arrivals: Vec<Arrival>,
    steps: Vec<Placed>,
}

impl<'a> Emitter<'a> {
    pub fn new(module: &'a Module, bodies: &'a [Body], constants: &'a mut Constants, options: Options) -> Emitter<'a> {
        Emitter {
            module,
            bodies,
            constants,
            options,
            cells: Vec::new(),
            sites: Vec::new(),
            stack_maps: StackMaps::default(),
            headers: Vec::with_capacity(bodies.len()),
            import_headers: Vec::new(),
            unfused: Vec::new(),
            starts: Vec::new(),
            largest_frame: 0,
            listing: None,
            calls: Vec::new(),
            jumps: Vec::new(),
            latest_link: None,
            site: Site { pc: u32::MAX, cost: 0 },
            line: 0,
            known: Known::default(),
            scratch: Slot::new(0),
            arrivals: Vec::new(),
            steps: Vec::new(),
        }
    }

    /// A cell that is only read.
    fn data(&mut self, data: impl Operands) {
        self.push(Encoded::data(data));
    }

    fn step(&mut self, step: impl Step) {
        self.push(Encoded::step(step));
    }

    #[inline(never)]
    fn push(&mut self, Encoded { cell, link, step }: Encoded) {
        if let Some((id, _)) = step {
            self.known.run += 1;
            if self.options.optimisations.pairs {
                self.steps.push(Placed::new(self.cells.len(), id));
            }
        }
        if let Some(listing) = &mut self.listing {
            listing.push(Listed { line: self.line, step: step.map(|(_, name)| name), length: 1 });
        }
        self.latest_link = link;
        self.cells.push(cell);
        self.sites.push(self.site);
    }

    /// The latest step leaves its result in `dst` and an accumulator.
    fn wrote(&mut self, dst: Slot, is_float: bool) {
        let Known { acc, facc, .. } = &mut self.known;
        let (holder, other) = if is_float { (facc, acc) } else { (acc, facc) };
        *holder = self.options.optimisations.accumulators.then_some(dst);
        other.take_if(|held| *held == dst);
    }

    fn is_behind(&self, label: Label) -> bool {
        self.arrivals[label as usize].cell.is_some()
    }

    fn unlinked<To>(&self, to: To) -> Unlinked<To> {
        Unlinked { cell: self.cells.len() - 1, link: self.latest_link.expect("the latest cell has a target"), to }
    }

    /// The latest cell jumps to `label`, which then knows `known`.
    fn link_label(&mut self, label: Label, known: Known) {
        self.jumps.push(self.unlinked(label));
        let by_jumps = &mut self.arrivals[label as usize].by_jumps;
        *by_jumps = Some(by_jumps.map_or(known, |earlier| earlier.meet(known)));
    }

    /// The target of the latest cell is a header.
    fn link_header(&mut self, entry: Entry) {
        self.calls.push(self.unlinked((entry, 0)));
    }

    /// The target of the latest cell is the code of a body.
    fn link_body(&mut self, body: u32) {
        self.calls.push(self.unlinked((Entry::Body(body), 1)));
    }

    /// Emits the next body.
    pub fn body(&mut self, code: &mut register_code::Body, liveness: &mut Liveness) {
        let body = &self.bodies[self.headers.len()];
        self.site = Site { pc: body.pc, cost: body.cost };
        self.headers.push(self.cells.len());
        self.data(Header { cost: body.cost, arity: body.arity as u32, regions: body.regions.len() as u32 });
        let first_cell = self.cells.len();
        self.listing.iter_mut().for_each(Vec::clear);
        self.find_loops(code);
        self.scratch = Slot::new(code.words);
        self.largest_frame = self.largest_frame.max(code.words + SCRATCH_SLOTS);
        self.known = Known::default();
        self.steps.clear();
        self.starts.clear();
        let is_native = self.options.engine == Engine::Native;
        let mut is_reached = true;
        // Liveness was found before any dead slots were overwritten.
        let mut analysed = 0;
        for (index, line) in code.code.iter().enumerate() {
            self.line = index;
            self.site.pc = line.pc;
            let mut follows_check = false;
            if let Op::Label(label) = line.op {
                self.arrive(label, is_reached);
            } else if self.known.run >= LONGEST_RUN {
                self.step(PaidJump { to: Target::between(0, 1), cost: 0 });
                self.known.run = 0;
                follows_check = true;
            }
            is_reached = line.op.falls_through();
            let cell = self.cells.len();
            if is_native {
                self.starts.push(Start { cell, follows_check, acc: self.known.acc, facc: self.known.facc, analysed });
            }
            self.select(&line.op);
            self.map_frame(&line.op, cell, liveness, analysed);
            analysed += usize::from(!matches!(line.op, Op::Overwrite { .. }));
        }
        for Unlinked { cell, link, to } in self.jumps.drain(..) {
            let target = self.arrivals[to as usize].cell.expect("every label that is named is placed");
            self.cells[cell].link(link, Target::between(cell, target));
        }
        if is_native {
            self.unfused.extend(self.cells[self.unfused.len()..].iter().map(|cell| cell.handler));
        }
        fuse(&mut self.steps, &mut self.cells);
        if let Some(listing) = &mut self.listing {
            self.steps.iter().for_each(|step| listing[step.cell - first_cell].length = step.length);
        }
    }

    /// Notes the live slots for `op`, whose cells are those from `first` on.
    #[inline]
    fn map_frame(&mut self, op: &Op, first: usize, liveness: &mut Liveness, line: usize) {
        if op.allocates()
            && let Some(live) = liveness.before(line)
        {
            self.stack_maps.allocations.add(first, live);
        }
        if let Op::Call { dst, frame, within, .. } = *op
            && let Some(live) = liveness.during_call(line, dst, frame, within)
        {
            self.stack_maps.calls.add(self.cells.len() - 1, live);
        }
    }

    fn find_loops(&mut self, code: &mut register_code::Body) {
        self.arrivals.clear();
        self.arrivals.resize(code.labels as usize, Arrival::default());
        for line in &mut code.code {
            if let Op::Label(label) = line.op {
                self.arrivals[label as usize].is_passed = true;
            }
            line.op.each_label(|label| {
                let arrival = &mut self.arrivals[*label as usize];
                arrival.is_loop |= arrival.is_passed;
            });
        }
    }

    fn arrive(&mut self, label: Label, falls_in: bool) {
        let arrival = &mut self.arrivals[label as usize];
        arrival.cell = Some(self.cells.len());
        let ways = arrival.by_jumps.into_iter().chain(falls_in.then_some(self.known));
        self.known = ways.reduce(Known::meet).unwrap_or_default();
        if arrival.is_loop {
            self.known.forget_accumulators();
        }
    }

    fn select(&mut self, op: &Op) {
        match *op {
            Op::Label(_) => {}
            Op::Move { dst, src } => self.copy(dst, src),
            Op::Compute { prim, dst, left, right } => self.compute(prim, dst, left, right),
            Op::Load { dst, object, word } => self.load(dst, object, word),
            Op::Store { object, word, value } => self.store(object, word, value),
            Op::GetGlobal { dst, global } => self.get_global(dst, global),
            Op::SetGlobal { global, src } => self.set_global(global, src),
            Op::GetElement { width, dst, object, index } => self.get_element(width, dst, object, index),
            Op::SetElement { width, object, index, value } => self.set_element(width, object, index, value),
            Op::LogField { object, word } => self.log_field(object, word),
            Op::LogElement { width, object, index } => self.log_element(width, object, index),
            Op::CompareStrings { dst, left, right } => self.compare_strings(dst, left, right),
            Op::ParseFloat { dst, succeeded, text } => self.parse_float(dst, succeeded, text),
            Op::Run { routine, dst, first } => self.routine(routine, dst, first),
            Op::Tag { dst, subject, only_boxed } => self.tag(dst, subject, only_boxed),
            Op::Allocate { dst, region, head, ref fields } => self.allocate(dst, region, head, fields.as_slice()),
            Op::Build { dst, words } => self.build(dst, words),
            Op::Address { dst, entry } => self.address(dst, entry),
            Op::OpenRegion { dst } => self.open_region(dst),
            Op::ResetRegion { region } => self.reset_region(region),
            Op::CloseRegion => self.close_region(),
            Op::Test { slot, when, to, .. } => self.select(&Op::branch_on(slot, when, to)),
            Op::Branch { condition, left, right, to, fuel } => self.branch(condition, left, right, to, fuel),
            Op::Jump { to, fuel } => self.jump(to, fuel),
            Op::Switch { subject, only_boxed, ref targets } => self.switch(subject, only_boxed, targets),
            Op::Pay(cost) => self.pay(cost),
            Op::EnterTry { record, ref handlers, .. } => self.enter_try(record, handlers),
            Op::LeaveTry { record } => self.leave_try(record),
            Op::Raise { exception, .. } => self.raise(exception),
            Op::Trap(message) => self.trap(message),
            Op::Call { callee, dst, frame, ref passed, .. } => self.call(callee, dst, frame, passed),
            Op::TailCall { callee, .. } => self.tail_call(callee),
            Op::Return(value) => self.give_back(value),
            Op::Finish(_) => self.give_back(register_code::Operand::Const(0)),
            Op::ScopedContinuation { dst, region } => self.scoped_continuation(dst, region),
            Op::PayResume => self.pay_resume(),
            Op::Abandon(kept) => self.abandon(kept),
            Op::Overwrite { first, mask } => self.overwrite(first, mask),
        }
    }

    /// Links the calls and the closures that are not allocated. The cells must not move afterwards.
    pub fn finish(&mut self) -> Result<()> {
        if self.cells.len() > i32::MAX as usize / size_of::<Cell>() {
            let message = "this module has more code than the engine can address";
            return Err(Diagnostic::new(Code::TooManyInstructions, message));
        }
        for &Unlinked { cell, link, to: (entry, beyond) } in &self.calls {
            let header = match entry {
                Entry::Body(body) => self.headers[body as usize],
                Entry::Instance => INSTANCE,
            };
            self.cells[cell].link(link, Target::between(cell, header + beyond));
        }
        let bodies = self.constants.closures.iter().zip(&self.headers);
        for (closure, &header) in bodies.chain(self.constants.imports.iter().zip(&self.import_headers)) {
            closure.link(self.cells.as_ptr().wrapping_add(header));
        }
        Ok(())
    }
}
