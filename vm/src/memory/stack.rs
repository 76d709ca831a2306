//! The continuation stack. Frames hold no pointers into it, so it can move as it grows.

use super::blocks::{Block, GRAIN, MOST_ALLOCATED, Origin};
use super::{Regions, WORD, Word, system};

/// The words that a new stack has below its margin.
const FIRST_WORDS: usize = 64;

/// The most that the stack grows by at once. One longer than this is given back when a call from the host ends.
const STEP_WORDS: usize = 32 << 10;

pub struct Stack {
    /// No frame begins above this. The margin beyond it holds the largest frame, so a call checks only its start.
    limit: *mut Word,
    margin: usize,
    /// Every word is initialised, because the slots of a frame are copied before they are all written.
    block: Block,
    /// How much of the block may be used. The rest is not touched, so it is not counted.
    words: usize,
}

fn block_of(words: usize) -> Option<Block> {
    let bytes = words.checked_mul(WORD)?;
    let mapped = if bytes > MOST_ALLOCATED { Block::sparse(bytes.checked_next_multiple_of(GRAIN)?) } else { None };
    mapped.or_else(|| Block::allocated(bytes))
}

/// Where native code finds the limit and the base, in bytes.
#[cfg(has_native)]
impl Stack {
    pub const LIMIT: usize = std::mem::offset_of!(Stack, limit);
    pub const BASE: usize = std::mem::offset_of!(Stack, block.start);
}

impl Stack {
    pub fn new(margin: usize, regions: &mut Regions) -> Option<Stack> {
        let words = margin + FIRST_WORDS;
        (regions.available(words * WORD) >= words * WORD).then_some(())?;
        let mut stack = Stack { limit: std::ptr::null_mut(), margin, block: block_of(words)?, words: 0 };
        stack.set_words(words, regions);
        Some(stack)
    }

    #[inline(always)]
    pub fn base(&self) -> *mut Word {
        self.block.start.as_ptr().cast()
    }

    #[inline(always)]
    pub fn limit(&self) -> *mut Word {
        self.limit
    }

    pub fn words(&self) -> usize {
        self.words
    }

    /// Where `frame` is, in a form that survives growth.
    #[inline(always)]
    pub fn offset(&self, frame: *mut Word) -> usize {
        (frame.addr() - self.base().addr()) / WORD
    }

    #[inline(always)]
    pub fn at(&self, offset: usize) -> *mut Word {
        self.base().wrapping_add(offset)
    }

    /// Near the memory limit it takes half of what is left, so that regions can still grow beside it.
    pub fn grow(&mut self, regions: &mut Regions) -> Option<()> {
        let wanted = self.words.min(STEP_WORDS);
        let more = wanted.min((regions.available(2 * wanted * WORD) / WORD).div_ceil(2));
        (more > 0).then_some(())?;
        let words = self.words + more;
        if words * WORD > self.block.bytes {
            self.lengthen_block(2 * self.words).or_else(|| self.lengthen_block(words))?;
        }
        self.set_words(words, regions);
        Some(())
    }

    fn lengthen_block(&mut self, words: usize) -> Option<()> {
        let old = self.block;
        // SAFETY: the block is the stack's own, and whoever grows the stack finds its frames again by their offsets.
        unsafe {
            if old.origin == Origin::Mapping {
                let bytes = words.checked_mul(WORD)?.checked_next_multiple_of(GRAIN)?;
                self.block = Block { start: system::remap(old.start, old.bytes, bytes)?, bytes, ..old };
            } else {
                self.block = block_of(words)?;
                self.block.start.copy_from_nonoverlapping(old.start, self.words * WORD);
                old.free();
            }
        }
        Some(())
    }

    /// Gives back what lies beyond the frame at `innermost`, and says whether there was any. The stack does not move.
    ///
    /// # Safety
    /// No frame that will be used again begins above that offset.
    pub unsafe fn release_above(&mut self, innermost: usize, regions: &mut Regions) -> bool {
        let words = innermost + self.margin + FIRST_WORDS;
        if words >= self.words {
            return false;
        }
        if self.block.origin == Origin::Mapping {
            // SAFETY: as the caller promises, and the margin holds any frame. The range is within the block.
            unsafe { system::discard(self.block.start.add(words * WORD), (self.words - words) * WORD) };
        }
        self.set_words(words, regions);
        true
    }

    /// Only for a stack with no frames on it.
    #[inline]
    pub fn trim(&mut self, regions: &mut Regions) {
        let least = self.margin + FIRST_WORDS;
        if self.block.bytes / WORD > least + STEP_WORDS.min(regions.budget().limit / WORD / 8) {
            self.release_idle(regions);
        }
    }

    /// Only for a stack with no frames on it.
    pub fn release_idle(&mut self, regions: &mut Regions) {
        let words = self.margin + FIRST_WORDS;
        if let Some(short) = block_of(words) {
            // SAFETY: the block was the stack's own, and no frame is in it.
            unsafe { std::mem::replace(&mut self.block, short).free() };
            self.set_words(words, regions);
        }
    }

    fn set_words(&mut self, words: usize, regions: &mut Regions) {
        let budget = regions.budget();
        budget.used = budget.used + words * WORD - self.words * WORD;
        self.words = words;
        self.limit = self.at(words - self.margin);
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        // SAFETY: the instance is going, and with it every frame.
        unsafe { self.block.free() };
    }
}
