//! The height of the environment and the names of its entries. The assembler and the disassembler both follow code
//! with this, so they agree on what a name means.

use seck_spec::{Instr, Nesting};

use crate::bindings::Bindings;

#[derive(Clone, Copy)]
pub struct Entry {
    /// How many entries lie below it.
    pub level: u32,
    /// Whether the closing brace removes it.
    pub scoped: bool,
}

/// The arm, or the pair of braces, that the code is in.
#[derive(Clone, Copy, Default)]
struct Arm {
    first_name: usize,
    diverged: bool,
}

struct Block {
    /// Whether the code after it goes on from the end of an arm, and not from its start.
    joins: bool,
    start: u32,
    /// The height at the end of the first arm that did not diverge.
    exit: Option<u32>,
    outer: Arm,
}

#[derive(Default)]
pub struct Environment<'s> {
    pub names: Bindings<'s, Entry>,
    height: u32,
    arm: Arm,
    blocks: Vec<Block>,
}

impl<'s> Environment<'s> {
    pub fn height(&self) -> u32 {
        self.height
    }

    /// How many blocks are open.
    pub fn depth(&self) -> usize {
        self.blocks.len()
    }

    /// The operand with which `fetch` reaches an entry, unless it has been removed.
    pub fn index(&self, entry: Entry) -> Option<u32> {
        self.height.checked_sub(entry.level + 1)
    }

    pub fn push(&mut self, name: Option<&'s str>, token: Option<usize>, scoped: bool) {
        if let Some(name) = name {
            self.names.bind(name, Entry { level: self.height, scoped }, token);
        }
        self.height = self.height.saturating_add(1);
    }

    /// Follows all that `instr` does, but for the entries that it adds: those are for [`Environment::push`].
    pub fn step(&mut self, instr: Instr) {
        use Instr::*;
        match instr.nesting() {
            Nesting::Opens => self.open(matches!(instr, Cond | Case | Attempt | Try | LetRegion)),
            Nesting::Separates => self.end_arm(),
            Nesting::Closes => self.close(),
            Nesting::Plain if instr == Deframe => self.lower(self.height.saturating_sub(1)),
            Nesting::Plain => self.arm.diverged |= instr.diverges(),
        }
        // No code runs between `case` and its first arm.
        self.arm.diverged |= instr == Case;
    }

    pub fn open(&mut self, joins: bool) {
        self.blocks.push(Block { joins, start: self.height, exit: None, outer: self.arm });
        self.arm = Arm { first_name: self.names.all().len(), diverged: false };
    }

    fn end_arm(&mut self) {
        let Some(block) = self.blocks.last_mut() else { return };
        if !std::mem::take(&mut self.arm.diverged) {
            block.exit.get_or_insert(self.height);
        }
        self.height = block.start;
        self.names.truncate(self.arm.first_name);
    }

    pub fn close(&mut self) {
        self.end_arm();
        let Some(block) = self.blocks.pop() else { return };
        self.arm = block.outer;
        match block.exit {
            Some(exit) if block.joins => self.lower(exit),
            _ => self.arm.diverged |= block.joins,
        }
    }

    /// The names of outer blocks stay with their positions, since another arm may still need them.
    fn lower(&mut self, height: u32) {
        self.height = height;
        let own = &self.names.all()[self.arm.first_name..];
        self.names.truncate(self.arm.first_name + own.partition_point(|name| name.value.level < height));
    }

    /// How many entries the closing brace of this arm removes.
    pub fn scoped_entries(&self) -> u32 {
        let lowest = self.names.all()[self.arm.first_name..].iter().find(|name| name.value.scoped);
        lowest.filter(|_| !self.arm.diverged).map_or(0, |name| self.height - name.value.level)
    }
}
