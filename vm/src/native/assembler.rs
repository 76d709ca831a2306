//! Gathers the instructions of a body, with its rare paths at the end, and has them encoded.

use hashbrown::HashMap;

use super::target::{Encoder, Instruction, Mark};
use crate::memory::Word;
use crate::translate::MachineLine;

/// A place in the code where instructions can be put later.
#[derive(Clone, Copy)]
pub struct Gap(usize);

#[derive(Clone, Copy)]
enum Item {
    Instruction(Instruction),
    Mark(Mark),
    Align(usize),
    Gap(Gap),
    /// For the listing: the start of a line of register code.
    Line(usize),
}

#[derive(Default)]
pub struct Assembler {
    pub encoder: Encoder,
    /// The constants that are too wide for an instruction. They go where they cannot be executed.
    pub pool: Vec<Word>,
    pooled: HashMap<Word, u32>,
    items: Vec<Item>,
    rare: Vec<Item>,
    gaps: Vec<Vec<Item>>,
    /// If there is one, it gets the text of all that is encoded.
    pub listing: Option<Vec<MachineLine>>,
}

impl Assembler {
    pub fn emit(&mut self, instruction: Instruction) {
        self.items.push(Item::Instruction(instruction));
    }

    pub fn new_mark(&mut self) -> Mark {
        self.encoder.new_mark()
    }

    pub fn place(&mut self, mark: Mark) {
        self.items.push(Item::Mark(mark));
    }

    /// A new mark, placed here.
    pub fn here(&mut self) -> Mark {
        let mark = self.new_mark();
        self.place(mark);
        mark
    }

    pub fn align(&mut self, bytes: usize) {
        self.items.push(Item::Align(bytes));
    }

    pub fn begin_line(&mut self, line: usize) {
        if self.listing.is_some() {
            self.items.push(Item::Line(line));
        }
    }

    /// The number of `word` in the pool.
    pub fn pooled(&mut self, word: Word) -> u32 {
        *self.pooled.entry(word).or_insert_with(|| {
            self.pool.push(word);
            self.pool.len() as u32 - 1
        })
    }

    /// What `emit` makes goes among the rare paths, and must not fall through.
    pub fn aside<T>(&mut self, emit: impl FnOnce(&mut Assembler) -> T) -> T {
        let start = self.items.len();
        let result = emit(self);
        self.rare.extend(self.items.drain(start..));
        result
    }

    pub fn gap(&mut self) -> Gap {
        let gap = Gap(self.gaps.len());
        self.gaps.push(Vec::new());
        self.items.push(Item::Gap(gap));
        gap
    }

    /// What `emit` makes goes in the gap.
    pub fn fill(&mut self, gap: Gap, emit: impl FnOnce(&mut Assembler)) {
        let start = self.items.len();
        emit(self);
        self.gaps[gap.0] = self.items.split_off(start);
    }

    /// Encodes all that has been gathered.
    pub fn flush(&mut self) {
        let mut items = std::mem::take(&mut self.items);
        items.drain(..).for_each(|item| self.encode(item));
        self.list(|| MachineLine::RarePaths);
        items.append(&mut self.rare);
        items.drain(..).for_each(|item| self.encode(item));
        self.items = items;
        self.gaps.clear();
    }

    fn encode(&mut self, item: Item) {
        match item {
            Item::Instruction(instruction) => {
                self.encoder.encode(instruction);
                self.list(|| MachineLine::Text(format!("  {instruction}")));
            }
            Item::Mark(mark) => {
                self.encoder.place(mark);
                self.list(|| MachineLine::Text(format!("{mark}:")));
            }
            Item::Align(bytes) => self.encoder.align(bytes),
            Item::Gap(gap) => std::mem::take(&mut self.gaps[gap.0]).into_iter().for_each(|item| self.encode(item)),
            Item::Line(line) => self.list(|| MachineLine::Line(line)),
        }
    }

    fn list(&mut self, line: impl FnOnce() -> MachineLine) {
        if let Some(listing) = &mut self.listing {
            listing.push(line());
        }
    }
}
