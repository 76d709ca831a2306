//! Where an instance's memory comes from, and how it goes back.
//!
//! The allocator is cheapest for a small instance, but keeps the holes that are freed between other blocks, so a module
//! could make it hold several times the limit. Beyond its first few blocks, an instance therefore maps memory itself.

use std::alloc::{self, Layout};
use std::ptr::NonNull;

use super::{WORD, system};

/// The most bytes that an instance has from the allocator for its regions, and again for its stack.
pub const MOST_ALLOCATED: usize = 256 << 10;

/// Only a block that is a multiple of this is mapped, so that it shares no page of the system with another.
pub const GRAIN: usize = 4096;

/// A block of this size or more has a mapping to itself. Smaller ones share chunks, as a process can have few mappings.
const LEAST_ALONE: usize = 256 << 10;

/// Each chunk is twice as long as the last, within these bounds.
const FIRST_CHUNK: usize = 1 << 20;
const LONGEST_CHUNK: usize = 32 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Allocator,
    Chunk,
    Mapping,
}

/// Memory that is aligned for words, and was zero when it was made.
#[derive(Clone, Copy)]
pub struct Block {
    pub start: NonNull<u8>,
    pub bytes: usize,
    pub origin: Origin,
}

impl Block {
    pub fn allocated(bytes: usize) -> Option<Block> {
        let layout = Layout::from_size_align(bytes, WORD).ok().filter(|layout| layout.size() > 0)?;
        // SAFETY: the size is not zero, and a block that is given has so many bytes.
        let start = unsafe {
            if bytes >= GRAIN {
                NonNull::new(alloc::alloc_zeroed(layout))?
            } else {
                // `calloc` passes over the allocator's cache of small blocks, which makes instantiating slower. Without
                // `black_box`, the optimiser would turn this into a call of it.
                let start = std::hint::black_box(NonNull::new(alloc::alloc(layout))?);
                start.write_bytes(0, bytes);
                start
            }
        };
        Some(Block { start, bytes, origin: Origin::Allocator })
    }

    pub fn mapped(bytes: usize) -> Option<Block> {
        Some(Block { start: system::map(bytes)?, bytes, origin: Origin::Mapping })
    }

    /// A mapping of which only parts will count against the limit, so that the rest must not become resident.
    pub fn sparse(bytes: usize) -> Option<Block> {
        // SAFETY: it is a whole mapping.
        Block::mapped(bytes).inspect(|block| unsafe { system::refuse_huge_pages(block.start, bytes) })
    }

    pub fn end(self) -> usize {
        self.start.addr().get() + self.bytes
    }

    /// # Safety
    /// The block is as it was made, and is not used again.
    pub unsafe fn free(self) {
        // SAFETY: as the caller promises, so this is the layout that it was allocated with, or the whole mapping.
        unsafe {
            match self.origin {
                Origin::Allocator => {
                    alloc::dealloc(self.start.as_ptr(), Layout::from_size_align_unchecked(self.bytes, WORD))
                }
                Origin::Mapping => system::unmap(self.start, self.bytes),
                Origin::Chunk => unreachable!("part of a chunk goes back through `Blocks`"),
            }
        }
    }
}

/// The source of the blocks that one instance's regions are made of. It must be given every one back.
#[derive(Default)]
pub struct Blocks {
    /// The bytes that are out from the allocator.
    allocated: usize,
    chunks: Option<Box<Chunks>>,
}

impl Blocks {
    pub fn take(&mut self, bytes: usize) -> Option<Block> {
        let is_mapped = bytes.is_multiple_of(GRAIN) && bytes > MOST_ALLOCATED.saturating_sub(self.allocated);
        let mapped = match bytes {
            _ if !is_mapped => None,
            LEAST_ALONE.. => Block::mapped(bytes),
            _ => self.chunks.get_or_insert_default().take(bytes),
        };
        mapped.or_else(|| Block::allocated(bytes).inspect(|_| self.allocated += bytes))
    }

    /// # Safety
    /// Each block is from [`Blocks::take`], and is not used again.
    pub unsafe fn give(&mut self, blocks: impl Iterator<Item = Block>) {
        let mut carved = Vec::new();
        for block in blocks {
            match block.origin {
                Origin::Chunk => {
                    carved.push(block);
                    continue;
                }
                Origin::Allocator => self.allocated -= block.bytes,
                Origin::Mapping => {}
            }
            // SAFETY: as the caller promises.
            unsafe { block.free() };
        }
        if carved.is_empty() {
            return;
        }
        let chunks = self.chunks.as_mut().expect("the blocks were carved from chunks");
        chunks.in_use -= carved.len();
        if chunks.in_use == 0 {
            self.chunks = None;
        } else {
            // SAFETY: as the caller promises.
            unsafe { chunks.vacate(carved) };
        }
    }
}

/// Mappings that blocks are carved from. A block that comes back keeps its addresses, but not its memory.
#[derive(Default)]
struct Chunks {
    mappings: Vec<Block>,
    /// The bytes at the end of the last mapping that have never been carved.
    room: usize,
    /// The blocks that have come back, by their size in grains.
    vacant: Vec<Vec<NonNull<u8>>>,
    /// How many blocks are out.
    in_use: usize,
}

impl Chunks {
    fn take(&mut self, bytes: usize) -> Option<Block> {
        let start = self.vacant.get_mut(bytes / GRAIN).and_then(Vec::pop).or_else(|| self.carve(bytes))?;
        self.in_use += 1;
        Some(Block { start, bytes, origin: Origin::Chunk })
    }

    fn carve(&mut self, bytes: usize) -> Option<NonNull<u8>> {
        if self.room < bytes {
            let length = self.mappings.last().map_or(FIRST_CHUNK, |last| LONGEST_CHUNK.min(2 * last.bytes));
            self.mappings.push(Block::sparse(length)?);
            self.room = length;
        }
        let last = self.mappings.last().expect("there is room in a mapping");
        // SAFETY: the room is within the mapping.
        let start = unsafe { last.start.add(last.bytes - self.room) };
        self.room -= bytes;
        Some(start)
    }

    /// # Safety
    /// Each block is from [`Chunks::take`], and is not used again.
    unsafe fn vacate(&mut self, mut blocks: Vec<Block>) {
        // Neighbours go back in one call to the system. The lowest will be the first to be used again.
        blocks.sort_unstable_by_key(|block| block.start);
        for run in blocks.chunk_by(|one, next| one.end() == next.start.addr().get()) {
            // SAFETY: as the caller promises.
            unsafe { system::discard(run[0].start, run.iter().map(|block| block.bytes).sum()) };
        }
        self.vacant.resize_with(LEAST_ALONE / GRAIN, Vec::new);
        blocks.iter().rev().for_each(|block| self.vacant[block.bytes / GRAIN].push(block.start));
    }
}

impl Drop for Chunks {
    fn drop(&mut self) {
        // SAFETY: `Blocks` drops this only when no block is out, or when the instance goes.
        self.mappings.iter().for_each(|mapping| unsafe { mapping.free() });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn contents<'a>(block: Block) -> &'a mut [u8] {
        // SAFETY: the tests use a block only while they have it.
        unsafe { std::slice::from_raw_parts_mut(block.start.as_ptr(), block.bytes) }
    }

    #[test]
    fn every_block_is_zero_and_giving_one_back_spares_its_neighbours() {
        let sizes = [1024, 2 * GRAIN, 3 * GRAIN, 16 * GRAIN, LEAST_ALONE];
        let mut source = Blocks::default();
        let mut held: Vec<Block> = Vec::new();
        for round in 0..3 {
            for bytes in sizes.into_iter().cycle().take(100) {
                let block = source.take(bytes).unwrap();
                assert!(contents(block) == vec![0; bytes]);
                contents(block).fill(7);
                held.push(block);
            }
            let given = held.extract_if(.., |block| (block.start.addr().get() / GRAIN + round).is_multiple_of(2));
            // SAFETY: they are taken out of `held`.
            unsafe { source.give(given) };
            assert!(held.iter().all(|&block| contents(block) == vec![7; block.bytes]));
        }
        // SAFETY: as above.
        unsafe { source.give(held.into_iter()) };
        assert_eq!(source.allocated, 0);
        assert!(source.chunks.is_none_or(|chunks| chunks.mappings.is_empty()));
    }
}
