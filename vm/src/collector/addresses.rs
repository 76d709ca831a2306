//! Finds the span that an address is in.
#![forbid(unsafe_code)]

use std::ops::Range;

use hashbrown::HashMap;

use crate::memory::{Span, WORD, Word};

/// Addresses are hashed in blocks of about a page, so a block meets few spans.
const BLOCK_BITS: u32 = 13;

pub struct Addresses {
    /// In order of address.
    pub spans: Vec<Span>,
    /// The first span that each block meets.
    blocks: HashMap<usize, usize>,
    /// From the start of the first span to the end of the last. Most words that are not pointers are outside it.
    bounds: Range<Word>,
    /// The span that was found last, which is often wanted again.
    latest: usize,
}

impl Addresses {
    pub fn new(mut spans: Vec<Span>) -> Addresses {
        spans.sort_unstable_by_key(|span| span.first);
        // Many small spans share a block, and room for each of them would be a large part of the instance's memory.
        let bytes: usize = spans.iter().map(|span| span.words * WORD).sum();
        let mut blocks = HashMap::with_capacity(bytes >> BLOCK_BITS);
        for (nth, span) in spans.iter().enumerate() {
            let Range { start, end } = span.addresses();
            for block in start >> BLOCK_BITS..=(end - 1) >> BLOCK_BITS {
                blocks.entry(block).or_insert(nth);
            }
        }
        let ends = spans.first().zip(spans.last());
        let bounds = ends.map_or(0..0, |(first, last)| first.addresses().start as Word..last.addresses().end as Word);
        Addresses { spans, blocks, bounds, latest: 0 }
    }

    /// The position of the span that `word` points into.
    #[inline]
    pub fn find(&mut self, word: Word) -> Option<usize> {
        if !self.bounds.contains(&word) || !word.is_multiple_of(WORD as Word) {
            return None;
        }
        let address = word as usize;
        if !self.spans[self.latest].addresses().contains(&address) {
            let first = *self.blocks.get(&(address >> BLOCK_BITS))?;
            let found = first + self.spans[first..].iter().position(|span| address < span.addresses().end)?;
            self.latest = Some(found).filter(|&found| address >= self.spans[found].addresses().start)?;
        }
        Some(self.latest)
    }
}
