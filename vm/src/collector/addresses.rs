//! Finds the span that an address is in.
#![forbid(unsafe_code)]

use std::ops::Range;

use hashbrown::HashMap;

use crate::memory::{Span, WORD, Word};

/// Addresses are looked up in blocks, which are small enough to meet few spans. Only areas of many blocks are hashed.
const BLOCK_BITS: u32 = 12;
const AREA_BITS: u32 = 19;
const BLOCKS_IN_AREA: usize = 1 << (AREA_BITS - BLOCK_BITS);

pub struct Addresses {
    /// In order of address.
    pub spans: Vec<Span>,
    /// Where the blocks of each area that meets a span begin in the next two lists.
    areas: HashMap<usize, usize>,
    /// The first span that each block meets, or a position past the last.
    first_spans: Vec<usize>,
    /// Which block of a full page each is, from 1; or 0, unless it is in one that begins with a block. Most of a large
    /// instance is such pages, and this list is short enough to stay in the processor's cache, as `spans` is not.
    places_in_page: Vec<u8>,
    /// From the start of the first span to the end of the last. Most words that are not pointers are outside it.
    bounds: Range<Word>,
}

impl Addresses {
    pub fn new(mut spans: Vec<Span>) -> Addresses {
        spans.sort_unstable_by_key(|span| span.first);
        let mut areas = HashMap::new();
        let mut first_spans = Vec::new();
        let mut places_in_page = Vec::new();
        for (nth, span) in spans.iter().enumerate() {
            let Range { start, end } = span.addresses();
            let page = span.full_page().filter(|page| page.is_multiple_of(1 << BLOCK_BITS));
            for block in start >> BLOCK_BITS..=(end - 1) >> BLOCK_BITS {
                let area = *areas.entry(block / BLOCKS_IN_AREA).or_insert_with(|| {
                    first_spans.extend([spans.len(); BLOCKS_IN_AREA]);
                    places_in_page.extend([0; BLOCKS_IN_AREA]);
                    first_spans.len() - BLOCKS_IN_AREA
                });
                let entry = area + block % BLOCKS_IN_AREA;
                first_spans[entry] = nth.min(first_spans[entry]);
                if let Some(page) = page {
                    places_in_page[entry] = (1 + block - (page >> BLOCK_BITS)) as u8;
                }
            }
        }
        let ends = spans.first().zip(spans.last());
        let bounds = ends.map_or(0..0, |(first, last)| first.addresses().start as Word..last.addresses().end as Word);
        Addresses { spans, areas, first_spans, places_in_page, bounds }
    }

    /// The span that `word` points into.
    #[inline(always)]
    pub fn find(&self, word: Word) -> Option<Span> {
        if !self.bounds.contains(&word) || !word.is_multiple_of(WORD as Word) {
            return None;
        }
        let address = word as usize;
        let block = address >> BLOCK_BITS;
        let entry = self.areas.get(&(block / BLOCKS_IN_AREA))? + block % BLOCKS_IN_AREA;
        let span = match self.places_in_page[entry] {
            0 => *self.spans[self.first_spans[entry]..].iter().find(|span| address < span.addresses().end)?,
            place => Span::of_full_page((block + 1 - usize::from(place)) << BLOCK_BITS),
        };
        span.addresses().contains(&address).then_some(span)
    }

    /// Where a span that was found is in `spans`.
    pub fn position(&self, span: Span) -> usize {
        self.spans.binary_search_by_key(&span.first, |span| span.first).expect("it is one of the spans")
    }
}
