//! The continuation stack. Frames hold no pointers into it, so it can move as it grows.
#![forbid(unsafe_code)]

use super::{Regions, WORD, Word};

/// The words that a new stack has below its margin.
const FIRST_WORDS: usize = 64;

/// The most that the stack grows by at once. One longer than this is given back when a call from the host ends.
const STEP_WORDS: usize = 32 << 10;

pub struct Stack {
    base: *mut Word,
    /// No frame begins above this. The margin beyond it holds the largest frame, so a call checks only its start.
    limit: *mut Word,
    margin: usize,
    /// Every word is initialised, because the slots of a frame are copied before they are all written. Spare capacity
    /// is never touched, so it is not counted.
    words: Vec<Word>,
}

impl Stack {
    pub fn new(margin: usize, regions: &mut Regions) -> Option<Stack> {
        let mut stack = Stack { base: std::ptr::null_mut(), limit: std::ptr::null_mut(), margin, words: Vec::new() };
        let words = margin + FIRST_WORDS;
        (regions.available(words * WORD) >= words * WORD).then_some(())?;
        stack.words.try_reserve_exact(words).ok()?;
        stack.resize(words, regions);
        Some(stack)
    }

    #[inline(always)]
    pub fn base(&self) -> *mut Word {
        self.base
    }

    #[inline(always)]
    pub fn limit(&self) -> *mut Word {
        self.limit
    }

    pub fn words(&self) -> usize {
        self.words.len()
    }

    /// Where `frame` is, in a form that survives growth.
    #[inline(always)]
    pub fn offset(&self, frame: *mut Word) -> usize {
        (frame.addr() - self.base.addr()) / WORD
    }

    #[inline(always)]
    pub fn at(&self, offset: usize) -> *mut Word {
        self.base.wrapping_add(offset)
    }

    /// Near the memory limit it takes half of what is left, so that regions can still grow beside it.
    pub fn grow(&mut self, regions: &mut Regions) -> Option<()> {
        let wanted = self.words.len().min(STEP_WORDS);
        let more = wanted.min((regions.available(2 * wanted * WORD) / WORD).div_ceil(2));
        (more > 0).then_some(())?;
        self.words.try_reserve(more).or_else(|_| self.words.try_reserve_exact(more)).ok()?;
        self.resize(self.words.len() + more, regions);
        Some(())
    }

    /// Only for a stack with no frames on it.
    #[inline]
    pub fn trim(&mut self, regions: &mut Regions) {
        let least = self.margin + FIRST_WORDS;
        if self.words.len() > least + STEP_WORDS.min(regions.budget().limit / WORD / 8) {
            self.release_idle(regions);
        }
    }

    /// Only for a stack with no frames on it.
    pub fn release_idle(&mut self, regions: &mut Regions) {
        self.resize(self.margin + FIRST_WORDS, regions);
    }

    fn resize(&mut self, words: usize, regions: &mut Regions) {
        let budget = regions.budget();
        budget.used = budget.used + words * WORD - self.words.len() * WORD;
        let is_shrinking = words < self.words.len();
        self.words.resize(words, 0);
        if is_shrinking {
            self.words.shrink_to_fit();
        }
        self.base = self.words.as_mut_ptr();
        self.limit = self.base.wrapping_add(words - self.margin);
    }
}
