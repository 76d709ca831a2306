//! Compiles one body in one pass, and has the ways between native code and the interpreter.

use super::bindings::Bindings;
use super::flow::{Label, Loop};
use super::recursion::OpeningTest;
use super::registers::Ages;
use super::target::{self, Cond, Mark};
use super::unit::Unit;
use super::wishes::{self, Wish};
use super::{Location, Source};
use crate::translate::register_code::Op;

pub struct Compiler<'a, 'u> {
    pub(super) unit: &'a mut Unit<'u>,
    pub(super) source: &'a Source,
    pub(super) line: usize,
    pub(super) bindings: Bindings,
    /// Whether control can fall into the current line.
    pub(super) is_reached: bool,
    /// Whether a call may have returned since fuel was last paid or an interruption was last looked for.
    pub(super) has_returned: bool,
    pub(super) ages: Ages,
    pub(super) wishes: Vec<Option<Wish>>,
    pub(super) labels: Vec<Label>,
    /// The loops around the current line, innermost last.
    pub(super) loops: Vec<Loop>,
    pub(super) opening_test: Option<OpeningTest>,
    /// A cell that is to be an entry, once the pass has come to it.
    wanted_entry: Option<usize>,
}

impl<'a, 'u> Compiler<'a, 'u> {
    pub fn run(unit: &'a mut Unit<'u>, source: &'a Source) {
        let labels = Label::all(&source.body, &mut unit.asm);
        let mut compiler = Compiler {
            unit,
            source,
            line: 0,
            bindings: Bindings::of_arguments(),
            is_reached: true,
            has_returned: false,
            ages: Ages::default(),
            wishes: wishes::for_results(&source.body),
            labels,
            loops: Vec::new(),
            opening_test: OpeningTest::of(&source.body),
            wanted_entry: None,
        };
        compiler.begin();
        (0..source.body.code.len()).for_each(|line| compiler.compile(line));
        assert!(!compiler.is_reached, "a body never ends in a line that falls through");
        unit.end_body(source.id);
    }

    pub(super) fn op(&self) -> &'a Op {
        &self.source.body.code[self.line].op
    }

    fn begin(&mut self) {
        self.unit.begin_body(self.source.id);
        self.allow_entry(0);
    }

    fn compile(&mut self, line: usize) {
        self.line = line;
        self.unit.asm.begin_line(line);
        self.loops.truncate(self.loops.iter().rposition(|open| line <= open.last_line).map_or(0, |nth| nth + 1));
        let op = self.op();
        if let Op::Label(label) = *op {
            self.arrive(label);
            self.make_entry();
            return self.note_point();
        }
        if !self.is_reached {
            return;
        }
        self.tidy_bindings();
        self.make_entry();
        self.note_point();
        let start = self.source.starts[line];
        if start.follows_check {
            let exit = self.exit_at(start.cell - 1, 0);
            self.unit.asm.check_interruption(exit);
        }
        let is_unused = op.is_pure() && op.dst().is_some_and(|dst| !self.source.live(line + 1).contains(dst));
        if !is_unused {
            self.select(op);
        }
        self.is_reached = op.falls_through();
    }

    /// Lets the interpreter come in when it reaches `line`, which must be this line or the next.
    pub(super) fn allow_entry(&mut self, line: usize) {
        self.wanted_entry = Some(self.source.starts[line].cell);
    }

    /// A label has no cell of its own, so the interpreter may reach a cell by a jump that the lines before know nothing of.
    /// The entry waits for the last line at its cell, where constants and shared registers hold on every way.
    fn make_entry(&mut self) {
        let cell = self.source.starts[self.line].cell;
        let is_last = self.source.starts.get(self.line + 1).is_none_or(|next| next.cell != cell);
        if !is_last || !self.is_reached || self.wanted_entry != Some(cell) {
            return;
        }
        let here = self.unit.asm.here();
        let loads = Bindings::default().transition(&self.bindings, self.source.live(self.line));
        let stubs = self.unit.stubs;
        let entry = self.unit.asm.aside(|asm| {
            let entry = asm.here();
            asm.enter(&stubs);
            loads.emit(asm);
            asm.jump(here);
            entry
        });
        self.unit.entries.push((cell, entry));
    }

    /// A rare path that has the interpreter run this line, from the present state. It first gives back `refund` fuel.
    pub(super) fn exit(&mut self, refund: u32) -> Mark {
        self.exit_at(self.source.starts[self.line].cell, refund)
    }

    pub(super) fn exit_if(&mut self, cond: Cond) {
        let exit = self.exit(0);
        self.unit.asm.jump_if(cond, exit);
    }

    fn exit_at(&mut self, cell: usize, refund: u32) -> Mark {
        let accumulators = self.accumulators();
        let stubs = self.unit.stubs;
        self.unit.asm.aside(|asm| {
            let exit = asm.here();
            asm.refund(refund);
            self.bindings.spill(asm);
            accumulators.into_iter().flatten().for_each(|(to, from)| asm.transfer(to, from));
            asm.leave_rarely(cell, &stubs);
            exit
        })
    }

    /// The transfers that give the interpreter's accumulators what this line expects of them, once all is spilled.
    fn accumulators(&self) -> [Option<(Location, Location)>; 2] {
        let start = self.source.starts[self.line];
        [(target::ACC, start.acc), (target::FACC, start.facc)].map(|(register, slot)| {
            let slot = slot.filter(|&slot| self.source.live(self.line).contains(slot))?;
            Some((Location::Reg(register), Location::Slot(slot)))
        })
    }

    /// Leaves this line to its handler. That is right for any operation, so a new one needs no native code of its own.
    pub(super) fn interpret(&mut self) {
        assert!(self.op().labels().next().is_none(), "an operation that jumps is compiled");
        self.leave();
        if self.op().falls_through() {
            let entry = self.unit.asm.here();
            self.unit.asm.enter(&self.unit.stubs);
            self.unit.entries.push((self.source.starts[self.line + 1].cell, entry));
            self.has_returned = false;
        }
    }

    /// Jumps to the handler of this line.
    pub(super) fn leave(&mut self) {
        std::mem::take(&mut self.bindings).spill(&mut self.unit.asm);
        self.accumulators().into_iter().flatten().for_each(|(to, from)| self.unit.asm.transfer(to, from));
        let cell = self.unit.cell_address(self.source.starts[self.line].cell);
        self.unit.asm.leave(cell, &self.unit.stubs);
    }
}
