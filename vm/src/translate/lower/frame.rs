//! The body being lowered: its lines, its stack, and the rewriting that makes most instructions vanish.
//!
//! Every value is first computed into the slot of its place on the stack, and the stack remembers by which line. If
//! the value is popped in the same arm, with nothing else having looked at it, that line can be rewritten: a copy is
//! dropped in favour of its source, and a result is sent straight to the entry that it is for.

use crate::translate::abstract_code::{Area, GroupId, Line, Local, Op, Operand, VarId};
use crate::translate::terms::{BodyId, Label, TryId};

/// The lines of a shorter body are copied out, so that its vector can serve the next.
const SHORT_BODY: usize = 1_000;

/// The latest lines to read and to write a slot of the environment.
#[derive(Clone, Copy, Default)]
struct Stamps {
    read: usize,
    written: usize,
}

/// The lowest that the stack and the environment have been in the innermost block.
#[derive(Clone, Copy, Default)]
pub struct Heights {
    pub stack: usize,
    pub env: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BlockKind {
    Cond,
    While,
    Case,
    Attempt,
    Try,
}

/// A block that is open.
pub struct Block {
    pub kind: BlockKind,
    pub start: Heights,
    pub outer_low: Heights,
    pub outer_arm_start: usize,
    /// How the first arm that does not diverge ends.
    pub exit: Option<Heights>,
    /// The arms after the current one, the next last.
    pub arms: Vec<Label>,
    pub end: Label,
    pub is_first_arm: bool,
    /// The last line of each arm so far, if each makes the top value.
    pub results: Option<Vec<usize>>,
    /// The operand of a `case`, or the record of a `try`.
    pub slot: Local,
    /// Where a loop's test begins.
    pub test: Label,
}

#[derive(Default)]
pub struct Frame {
    pub body: BodyId,
    pub group: GroupId,
    pub pc: u32,
    pub forwarding: bool,
    pub code: Vec<Line>,
    pub paid_lines: usize,
    pub labels: Label,
    /// For each value, the line that makes it, while that can be rewritten.
    pub stack: Vec<Option<usize>>,
    pub most_stack: usize,
    /// The position in the environment of its first own entry, and the entries from outside that it has replaced.
    pub env_base: usize,
    pub replaced: Vec<VarId>,
    pub extra: usize,
    pub most_extra: usize,
    pub blocks: Vec<Block>,
    pub low: Heights,
    pub arm_start: usize,
    pub loops: usize,
    /// The `else` of each open `attempt` body.
    pub attempts: Vec<Label>,
    /// The `try`s whose bodies are open, and how many there have been.
    pub open_tries: Vec<TryId>,
    pub tries: TryId,
    pub diverged: bool,
    /// If nothing has happened since a block ended, the line in each of its arms that makes the top value.
    joined: Option<Vec<usize>>,
    stamps: Vec<Stamps>,
    /// The latest line that may read any slot, because it captures variables.
    read_all: usize,
}

impl Frame {
    /// Makes a finished frame as new, but for the room in its vectors.
    pub fn empty(&mut self) {
        self.stack.clear();
        self.stamps.clear();
        *self = Frame {
            code: std::mem::take(&mut self.code),
            stack: std::mem::take(&mut self.stack),
            stamps: std::mem::take(&mut self.stamps),
            blocks: std::mem::take(&mut self.blocks),
            ..Frame::default()
        };
    }

    /// The lines of a finished body, in no more room than they need.
    pub fn take_code(&mut self) -> Vec<Line> {
        self.code.retain(|line| !matches!(line.op, Op::Nothing));
        if self.code.len() < SHORT_BODY {
            return self.code.drain(..).collect();
        }
        self.code.shrink_to_fit();
        std::mem::take(&mut self.code)
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        self.labels - 1
    }

    /// The slot that the next value will have.
    pub fn top(&self) -> Local {
        Local::new(Area::Stack, self.stack.len())
    }

    pub fn env_slot(&mut self, position: usize) -> Local {
        let index = position - self.env_base;
        if self.stamps.len() <= index {
            self.stamps.resize(index + 1, Stamps::default());
        }
        Local::new(Area::Env, index)
    }

    pub fn most_env(&self) -> usize {
        self.stamps.len()
    }

    pub fn extra_slots(&mut self, count: usize) -> Local {
        self.extra += count;
        self.most_extra = self.most_extra.max(self.extra);
        Local::new(Area::Extra, self.extra - count)
    }

    pub fn note_read(&mut self, slot: Local) {
        if slot.area() == Area::Env {
            self.stamps[slot.index()].read = self.code.len();
        }
    }

    pub fn note_written(&mut self, slot: Local) {
        if slot.area() == Area::Env {
            self.stamps[slot.index()].written = self.code.len();
        }
    }

    pub fn note_capture(&mut self) {
        self.read_all = self.code.len();
    }

    pub fn emit(&mut self, mut op: Op) {
        op.each_source(|slot| self.note_read(slot));
        if let Some(dst) = op.dst() {
            self.note_written(*dst);
        }
        self.joined = None;
        self.code.push(Line { op, pc: self.pc });
    }

    /// Emits an operation that control does not go on from.
    pub fn diverge(&mut self, op: Op) {
        self.emit(op);
        self.diverged = true;
    }

    /// The innermost `try` around the current instruction.
    pub fn within(&self) -> Option<TryId> {
        self.open_tries.last().copied()
    }

    /// Emits the operation that `make` gives for the top slot, and pushes its result.
    pub fn push(&mut self, make: impl FnOnce(Local) -> Op) {
        self.emit(make(self.top()));
        self.push_made(Some(self.code.len() - 1));
    }

    pub fn push_made(&mut self, line: Option<usize>) {
        self.stack.push(line);
        self.most_stack = self.most_stack.max(self.stack.len());
    }

    pub fn push_operand(&mut self, src: Operand) {
        self.push(|dst| Op::Move { dst, src });
    }

    /// The line that makes the value at `position`, if it can be rewritten.
    pub fn maker(&self, position: usize) -> Option<usize> {
        self.stack[position].filter(|&line| self.forwarding && line >= self.arm_start)
    }

    /// Pops a value, which stays in the slot that is then the top.
    pub fn pop_made(&mut self) -> Option<usize> {
        let line = self.maker(self.stack.len() - 1);
        self.pop_in_place(1);
        line
    }

    pub fn pop_in_place(&mut self, count: usize) -> Local {
        self.joined = None;
        self.stack.truncate(self.stack.len() - count);
        self.low.stack = self.low.stack.min(self.stack.len());
        self.top()
    }

    /// Nothing may refer to the line afterwards: if it is the last, its number is used again.
    pub fn erase(&mut self, line: usize) -> Op {
        let op = std::mem::replace(&mut self.code[line].op, Op::Nothing);
        while self.code.pop_if(|last| matches!(last.op, Op::Nothing)).is_some() {}
        op
    }

    pub fn note_join(&mut self, results: Option<Vec<usize>>) {
        self.joined = results;
    }

    /// The lines that make the top value, if nothing has happened since.
    pub fn final_makers(&mut self) -> Option<Vec<usize>> {
        let line = self.stack.len().checked_sub(1).and_then(|top| self.maker(top));
        self.joined.take().or(line.filter(|&line| line + 1 == self.code.len()).map(|line| vec![line]))
    }

    /// Whether `operand` still has the value that it had at `line`.
    pub fn is_unchanged(&self, operand: Operand, line: usize) -> bool {
        match operand {
            Operand::Const(_) | Operand::Symbol(_) => true,
            Operand::Slot(slot) => slot.area() == Area::Env && self.stamps[slot.index()].written <= line,
        }
    }

    /// What `line` copies, if that can be read instead.
    pub fn source(&self, line: usize) -> Option<Operand> {
        match self.code[line].op {
            Op::Move { src, .. } if self.is_unchanged(src, line) => Some(src),
            Op::Unit { .. } => Some(Operand::Const(0)),
            _ => None,
        }
    }

    fn pop_if(&mut self, wanted: impl Fn(Operand) -> bool) -> Operand {
        let line = self.pop_made();
        match line.and_then(|line| Some((line, self.source(line).filter(|&source| wanted(source))?))) {
            Some((line, source)) => {
                self.erase(line);
                source
            }
            None => Operand::Slot(self.top()),
        }
    }

    pub fn pop(&mut self) -> Operand {
        self.pop_if(|_| true)
    }

    pub fn pop_slot(&mut self) -> Local {
        self.pop_if(|source| source.slot().is_some()).slot().expect("only a slot was wanted")
    }

    /// Deepest first.
    pub fn pop_slots(&mut self, count: usize) -> Vec<Local> {
        let mut slots: Vec<Local> = (0..count).map(|_| self.pop_slot()).collect();
        slots.reverse();
        slots
    }

    pub fn discard(&mut self) {
        if let Some(line) = self.pop_made().filter(|&line| self.code[line].op.is_pure()) {
            self.erase(line);
        }
    }

    /// Pops a value into a slot of the environment, and gives the line that writes it if there is just one. A handler
    /// can see an entry that `is_live`, so that is written no earlier than the code says.
    pub fn pop_into(&mut self, slot: Local, is_live: bool) -> Option<usize> {
        if let Some(lines) = self.joined.take() {
            lines.into_iter().for_each(|line| self.code[line].op.dst().into_iter().for_each(|dst| *dst = slot));
            self.pop_in_place(1);
            self.note_written(slot);
            return None;
        }
        let Stamps { read, written } = self.stamps[slot.index()];
        let earliest = if is_live { self.code.len() - 1 } else { read.max(written).max(self.read_all) };
        if let Some(line) = self.maker(self.stack.len() - 1).filter(|&line| line >= earliest)
            && let Some(dst) = self.code[line].op.dst()
        {
            *dst = slot;
            self.pop_in_place(1);
            self.note_written(slot);
            return Some(line);
        }
        let src = self.pop();
        self.emit(Op::Move { dst: slot, src });
        Some(self.code.len() - 1)
    }

    /// Pushes a copy of the value with `depth` others above it.
    pub fn copy(&mut self, depth: usize) {
        let position = self.stack.len() - 1 - depth;
        let source = self.maker(position).and_then(|line| self.source(line));
        if source.is_none() {
            self.stack[position] = None;
        }
        self.push_operand(source.unwrap_or(Operand::Slot(Local::new(Area::Stack, position))));
    }

    /// Moves the value with `depth` others above it to the top.
    pub fn raise_to_top(&mut self, depth: usize) {
        let spare = self.top();
        let mut operands: Vec<Operand> = (0..=depth).map(|_| self.pop()).collect();
        let mut deepest = operands.pop().expect("at least one value was popped");
        if deepest == Operand::Slot(self.top()) {
            self.emit(Op::Move { dst: spare, src: deepest });
            deepest = Operand::Slot(spare);
        }
        operands.into_iter().rev().chain([deepest]).for_each(|operand| self.push_operand(operand));
    }
}
