//! The slabs that descriptors and small pages are carved from. A slab can go back once nothing in it is in use.

use std::ptr::NonNull;

use super::blocks::Block;

/// Each slab is twice as long as the last, within these bounds.
const FIRST_SLAB: usize = 1 << 10;
const LONGEST_SLAB: usize = 16 << 10;

#[derive(Default)]
pub struct Arena {
    slabs: Vec<Block>,
    /// The bytes at the end of the last slab that have not been carved.
    room: usize,
    bytes: usize,
}

impl Arena {
    /// The bytes of all its slabs.
    #[inline]
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Zeroed memory from the last slab, if that has room. `bytes` must be a multiple of a word.
    pub fn carve(&mut self, bytes: usize) -> Option<NonNull<u8>> {
        let last = self.slabs.last().filter(|_| bytes <= self.room)?;
        // SAFETY: the room is within the slab.
        let start = unsafe { last.start.add(last.bytes - self.room) };
        self.room -= bytes;
        Some(start)
    }

    /// The length for a new slab that is to hold `bytes`, when the limit leaves `left`.
    pub fn next_length(&self, bytes: usize, left: usize) -> usize {
        let doubled = self.slabs.last().map_or(FIRST_SLAB, |last| LONGEST_SLAB.min(2 * last.bytes));
        // Near the limit, it leaves half of what there is for the stack and the pages.
        let affordable = (left / 4).next_power_of_two();
        doubled.min(affordable).max(bytes)
    }

    pub fn add(&mut self, slab: Block) {
        self.slabs.push(slab);
        self.room = slab.bytes;
        self.bytes += slab.bytes;
    }

    /// Begins to find which slabs are in use. At first none is.
    pub fn census(&self) -> Census {
        let mut slabs: Vec<(usize, bool)> = self.slabs.iter().map(|slab| (slab.end(), false)).collect();
        slabs.sort_unstable();
        Census { slabs }
    }

    /// Takes out the slabs that `census` did not find in use.
    pub fn remove_unused(&mut self, census: &Census) -> Vec<Block> {
        if self.slabs.last().is_some_and(|last| !census.is_kept(last.start.as_ptr())) {
            self.room = 0;
        }
        let unused: Vec<Block> = self.slabs.extract_if(.., |slab| !census.is_kept(slab.start.as_ptr())).collect();
        self.slabs.shrink_to_fit();
        self.bytes -= unused.iter().map(|slab| slab.bytes).sum::<usize>();
        unused
    }

    pub fn into_slabs(self) -> Vec<Block> {
        self.slabs
    }
}

/// Which slabs of an arena are in use. Every pointer that it is given must have been carved from that arena.
pub struct Census {
    /// The end of each slab, in order, and whether it is.
    slabs: Vec<(usize, bool)>,
}

impl Census {
    fn position<T>(&self, carved: *mut T) -> usize {
        self.slabs.partition_point(|&(end, _)| end <= carved.addr())
    }

    pub fn keep<T>(&mut self, carved: *mut T) {
        let position = self.position(carved);
        self.slabs[position].1 = true;
    }

    pub fn is_kept<T>(&self, carved: *mut T) -> bool {
        self.slabs[self.position(carved)].1
    }
}
