//! The continuation stack. Frames hold no pointers into it, so it can move as it grows.

use std::alloc::{self, Layout};
use std::ptr::NonNull;

use super::{Regions, WORD, Word};

/// The words that a new stack has below its margin.
const FIRST_WORDS: usize = 64;

/// A stack longer than this is given back when a call from the host ends.
const MOST_KEPT_WORDS: usize = 32 << 10;

pub struct Stack {
    base: NonNull<Word>,
    /// No frame begins above this. The margin beyond it holds the largest frame, so a call checks only its start.
    limit: *mut Word,
    words: usize,
    margin: usize,
}

impl Stack {
    pub fn new(margin: usize, regions: &mut Regions) -> Option<Stack> {
        let mut stack = Stack { base: NonNull::dangling(), limit: std::ptr::null_mut(), words: 0, margin };
        let words = margin + FIRST_WORDS;
        (regions.available(words * WORD) >= words * WORD).then_some(())?;
        stack.resize(words, regions).map(|()| stack)
    }

    #[inline(always)]
    pub fn base(&self) -> *mut Word {
        self.base.as_ptr()
    }

    #[inline(always)]
    pub fn limit(&self) -> *mut Word {
        self.limit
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

    /// Doubles the stack, or takes half of what the limit leaves, so that regions can still grow beside it.
    pub fn grow(&mut self, regions: &mut Regions) -> Option<()> {
        let available = regions.available(2 * self.words * WORD) / WORD;
        let more = self.words.min(available.div_ceil(2));
        (more > 0).then_some(())?;
        self.resize(self.words + more, regions)
    }

    /// Only for a stack with no frames on it.
    #[inline]
    pub fn trim(&mut self, regions: &mut Regions) {
        if self.words > self.margin + FIRST_WORDS + MOST_KEPT_WORDS.min(regions.budget().limit / WORD / 8) {
            // If this fails, the stack is only longer than it need be.
            let _ = self.resize(self.margin + FIRST_WORDS, regions);
        }
    }

    /// Every word is initialised, because the slots of a frame are copied before they are all written.
    fn resize(&mut self, words: usize, regions: &mut Regions) -> Option<()> {
        let layout = Layout::array::<Word>(words).ok()?;
        // SAFETY: the size is not zero, and both blocks have the words that are copied.
        let base = unsafe {
            let base = NonNull::new(alloc::alloc_zeroed(layout).cast::<Word>())?;
            base.copy_from_nonoverlapping(self.base, self.words.min(words));
            base
        };
        let budget = regions.budget();
        budget.used = budget.used + words * WORD - self.words * WORD;
        *self = Stack { base, limit: base.as_ptr().wrapping_add(words - self.margin), words, margin: self.margin };
        Some(())
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        if self.words > 0 {
            // SAFETY: `resize` allocated it with this layout.
            unsafe { alloc::dealloc(self.base().cast(), Layout::from_size_align_unchecked(self.words * WORD, WORD)) };
        }
    }
}
