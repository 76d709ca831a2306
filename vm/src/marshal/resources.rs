//! The resources that an instance holds.
//!
//! A module has each as the address of a one-word object in `heap`, so that the collector finds out when the module has
//! let go of it. Nothing is ever read from that object: its address is only a key to this table.
#![forbid(unsafe_code)]

use hashbrown::HashMap;

use crate::AnyResource;
use crate::memory::Word;

/// A search for resources to drop has paid for itself if it finds one in so many of the limit.
const WORTH_FINDING: usize = 8;

pub struct Resources {
    by_word: HashMap<Word, AnyResource>,
    /// So that a resource that crosses again is the same value, and counts once.
    by_identity: HashMap<usize, Word>,
    pub limit: usize,
    /// Whether the latest search at the limit paid for itself.
    pub was_productive: bool,
}

impl Resources {
    pub fn new(limit: usize) -> Resources {
        Resources { by_word: HashMap::new(), by_identity: HashMap::new(), limit, was_productive: true }
    }

    /// How many it holds that have not been closed.
    pub fn open(&self) -> usize {
        self.by_word.values().filter(|resource| !resource.is_closed()).count()
    }

    pub fn is_full(&self) -> bool {
        self.by_word.len() >= self.limit
    }

    /// Notes how much room a search at the limit has left, and says whether that is enough to pay for it.
    pub fn note_search(&mut self) -> bool {
        self.was_productive = self.limit - self.by_word.len() >= self.limit.div_ceil(WORTH_FINDING).max(1);
        self.was_productive
    }

    /// None for one that was closed, and has since been forgotten.
    pub fn get(&self, word: Word) -> Option<&AnyResource> {
        self.by_word.get(&word)
    }

    pub fn word_of(&self, resource: &AnyResource) -> Option<Word> {
        self.by_identity.get(&resource.identity()).copied()
    }

    pub fn insert(&mut self, word: Word, resource: AnyResource) {
        self.by_identity.insert(resource.identity(), word);
        self.by_word.insert(word, resource);
    }

    /// Takes out those that are closed, and those whose words are not `is_live`. Dropping them runs the host's code, so
    /// the caller does that when the instance is in order.
    #[must_use]
    pub fn take_unused(&mut self, is_live: impl Fn(Word) -> bool) -> Vec<AnyResource> {
        let unused = self.by_word.extract_if(|&word, resource| resource.is_closed() || !is_live(word));
        let unused: Vec<AnyResource> = unused.map(|(_, resource)| resource).collect();
        for resource in &unused {
            self.by_identity.remove(&resource.identity());
        }
        unused
    }
}
