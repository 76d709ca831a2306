//! The values that the host has handles to, which the collector must keep.
#![forbid(unsafe_code)]

use hashbrown::HashMap;

use super::Refusal;
use crate::Handle;
use crate::memory::{Budget, WORD, Word};

/// What a pin counts against the memory limit: about what it takes while the table doubles, and both copies exist.
const PIN_BYTES: usize = 64;

#[derive(Default)]
pub struct Pins {
    /// Each value with a lasting handle, and the number of its pin. A value that is pinned again after a release gets
    /// another number, so that the released handles stay refused.
    lasting: HashMap<Word, u64>,
    latest: u64,
    /// Each value with a lent handle, after its lease. They are in order of lease.
    lent: Vec<(u64, Word)>,
}

impl Pins {
    /// Keeps `word` for as long as `lease`, and gives the number of its pin.
    pub fn keep(&mut self, word: Word, lease: u64, budget: &mut Budget) -> u64 {
        match lease {
            Handle::LASTING => *self.lasting.entry(word).or_insert_with(|| {
                budget.used += PIN_BYTES;
                self.latest += 1;
                self.latest
            }),
            Handle::ENDED => Handle::UNPINNED,
            _ => {
                if word.is_multiple_of(WORD as Word) && self.lent.last() != Some(&(lease, word)) {
                    self.lent.push((lease, word));
                }
                Handle::UNPINNED
            }
        }
    }

    /// Whether a handle to `word` can be kept under `lease`. Pins may pass the limit by an eighth, because garbage may
    /// be filling it, and that is collected only when a region next grows.
    pub fn has_room(&self, word: Word, lease: u64, budget: &Budget) -> bool {
        let most = budget.limit.saturating_add(budget.limit / 8);
        lease != Handle::LASTING || budget.used + PIN_BYTES <= most || self.lasting.contains_key(&word)
    }

    /// Says whether the handle was pinned.
    pub fn release(&mut self, handle: &Handle, budget: &mut Budget) -> bool {
        let is_pinned = self.lasting.get(&handle.word) == Some(&handle.pin);
        if is_pinned {
            self.lasting.remove(&handle.word);
            budget.used -= PIN_BYTES;
        }
        is_pinned
    }

    /// Lets go of what was lent under any later lease than this.
    #[inline]
    pub fn end_loans_after(&mut self, lease: u64) {
        while self.lent.pop_if(|lent| lent.0 > lease).is_some() {}
    }

    /// Refuses a handle unless it is of `instance`, has not been released, and is lasting or lent under `lease`.
    #[inline]
    pub fn check(&self, handle: &Handle, instance: u64, lease: u64) -> Result<(), Refusal> {
        if handle.instance != instance || handle.lease != Handle::LASTING && handle.lease != lease {
            return Err(Refusal::Foreign);
        }
        if handle.pin != Handle::UNPINNED && self.lasting.get(&handle.word) != Some(&handle.pin) {
            return Err(Refusal::Released);
        }
        Ok(())
    }

    pub fn roots(&self) -> impl Iterator<Item = Word> {
        self.lasting.keys().copied().chain(self.lent.iter().map(|&(_, word)| word))
    }

    pub fn release_idle(&mut self) {
        self.lasting.shrink_to_fit();
        self.lent.shrink_to_fit();
    }
}
