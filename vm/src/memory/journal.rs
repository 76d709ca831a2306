//! The undo log of atomic calls.
//!
//! A write only appends its address and the old value to a short buffer, which is all that most calls need. When that
//! fills, its entries are *settled*: one is kept if it is the first for its word, and the word is in a lasting region and
//! was there before the call began. An address does not show an object's age, because holes are used again, so the log
//! is told of all the room that a lasting region is given during a call.
//!
//! A callback can also write to the local regions of its callers, which stay open until it has ended. So under one the log
//! is told of the room that any region is given, and keeps every word outside that room. Those may include the inline
//! words of regions that the callback has opened. Putting these back is harmless for as long as their descriptors exist.

use std::collections::BTreeMap;
use std::ops::Range;

use hashbrown::HashMap;

use super::{Descriptor, Regions, WORD, Word, to_pointer, to_word};

/// The writes, and the pieces of new room, that may wait to be settled.
const MOST_RECENT: usize = 256;

/// The words that one entry of a [`WordSet`] covers, and the bytes that it takes.
const GROUP: usize = u64::BITS as usize;
const GROUP_BYTES: usize = 2 * WORD + 1;

/// A word, and what it held.
#[derive(Clone, Copy, Default)]
#[repr(C)]
struct Entry {
    address: Word,
    old: Word,
}

/// A set of words, as a bit for each.
#[derive(Default)]
struct WordSet(HashMap<usize, u64>);

impl WordSet {
    /// Says whether it was new.
    #[inline]
    fn insert(&mut self, address: usize) -> bool {
        let bits = self.0.entry(address / WORD / GROUP).or_default();
        let bit = 1 << (address / WORD % GROUP);
        let is_new = *bits & bit == 0;
        *bits |= bit;
        is_new
    }

    /// Adds every word of `addresses`, and visits those that were new.
    fn insert_all(&mut self, addresses: Range<usize>, mut visit: impl FnMut(usize)) {
        let mut word = addresses.start / WORD;
        let end = addresses.end.div_ceil(WORD);
        while word < end {
            let count = (GROUP - word % GROUP).min(end - word);
            let wanted = (u64::MAX >> (GROUP - count)) << (word % GROUP);
            let bits = self.0.entry(word / GROUP).or_default();
            let mut new = wanted & !*bits;
            *bits |= wanted;
            while new != 0 {
                visit((word - word % GROUP + new.trailing_zeros() as usize) * WORD);
                new &= new - 1;
            }
            word += count;
        }
    }
}

/// A call that is being logged. A callback has a level of its own.
#[derive(Default)]
struct Level {
    /// Where its entries begin.
    first: usize,
    is_callback: bool,
    /// The words that need no further entry: those that have one, and those that are newer than the call.
    covered: WordSet,
}

pub struct Journal {
    recent: [Entry; MOST_RECENT],
    recent_count: usize,
    /// Room that lasting regions have been given, and that is not yet in [`Level::covered`].
    new_room: Vec<Range<usize>>,
    settled: Vec<Entry>,
    levels: Vec<Level>,
    /// The start and the end of each piece of memory that lasting regions allocate in.
    lasting: BTreeMap<usize, usize>,
    /// What it counts against the memory limit.
    counted: usize,
}

/// Where native code finds the buffer of recent writes, in bytes. An entry is the address and then the old value.
#[cfg(has_native)]
impl Journal {
    pub const RECENT: usize = std::mem::offset_of!(Journal, recent);
    pub const RECENT_COUNT: usize = std::mem::offset_of!(Journal, recent_count);
    pub const MOST_RECENT: usize = MOST_RECENT;
    pub const ENTRY_BYTES: usize = size_of::<Entry>();
}

impl Journal {
    /// Whether writes to local regions are being kept.
    pub(super) fn is_in_callback(&self) -> bool {
        self.levels.last().is_some_and(|level| level.is_callback)
    }

    /// The addresses around `address` that are all in lasting memory or all outside it, and which of the two.
    fn stretch_around(&self, address: usize) -> (Range<usize>, bool) {
        let (start, end) = self.lasting.range(..=address).next_back().map_or((0, 0), |(&start, &end)| (start, end));
        if address < end {
            return (start..end, true);
        }
        (end..self.lasting.range(address..).next().map_or(usize::MAX, |(&next, _)| next), false)
    }

    fn cover_new_room(&mut self) {
        let Some(level) = self.levels.last_mut() else { return };
        self.new_room.drain(..).for_each(|room| level.covered.insert_all(room, |_| {}));
    }

    /// Keeps those of the recent entries that are needed. Doing so twice keeps no more.
    fn settle(&mut self) {
        self.cover_new_room();
        let Some(mut level) = self.levels.pop() else { return };
        let mut stretch = 0..0;
        let mut is_lasting = false;
        for nth in 0..self.recent_count {
            let entry = self.recent[nth];
            let address = entry.address as usize;
            if !stretch.contains(&address) {
                (stretch, is_lasting) = self.stretch_around(address);
            }
            if (is_lasting || level.is_callback) && level.covered.insert(address) {
                self.settled.push(entry);
            }
        }
        self.levels.push(level);
    }

    /// Gives the innermost level's entries to the one around it, which keeps those that it needs.
    fn merge_outwards(&mut self) {
        let inner = self.levels.pop().expect("a callback has a level");
        let mut entries = self.settled.split_off(inner.first);
        if !self.is_in_callback() {
            entries.retain(|entry| self.stretch_around(entry.address as usize).1);
        }
        let outer = self.levels.last_mut().expect("a callback is inside a call");
        self.settled.extend(entries.into_iter().filter(|entry| outer.covered.insert(entry.address as usize)));
        inner.covered.0.into_iter().for_each(|(group, bits)| *outer.covered.0.entry(group).or_default() |= bits);
    }

    pub(super) fn note_room(&mut self, room: Range<usize>) {
        if !self.levels.is_empty() {
            self.new_room.push(room);
        }
        if self.new_room.len() >= MOST_RECENT {
            self.cover_new_room();
        }
    }

    /// A lasting region has taken a page.
    pub(super) fn add_page(&mut self, page: Range<usize>) {
        self.lasting.insert(page.start, page.end);
        self.note_room(page);
    }

    pub(super) fn remove_page(&mut self, start: usize) {
        self.lasting.remove(&start);
    }
}

impl Regions {
    /// Makes the log. No lasting region may have a page yet.
    pub fn keep_journal(&mut self) {
        let descriptors = (self.lasting(0).addr(), self.lasting(self.lasting_count).addr());
        self.journal = Some(Box::new(Journal {
            recent: [Entry::default(); MOST_RECENT],
            recent_count: 0,
            new_room: Vec::new(),
            settled: Vec::new(),
            levels: Vec::new(),
            lasting: BTreeMap::from([descriptors]),
            counted: 0,
        }));
    }

    fn journal(&mut self) -> &mut Journal {
        self.journal.as_mut().expect("an instance of atomic code has a log")
    }

    /// Whether a call is being logged.
    #[inline]
    pub fn is_logging(&self) -> bool {
        self.journal.as_ref().is_some_and(|journal| !journal.levels.is_empty())
    }

    /// Counts the log against the limit, and fails if it does not fit.
    fn count_journal(&mut self) -> Option<()> {
        let journal = self.journal();
        let groups: usize = journal.levels.iter().map(|level| level.covered.0.capacity()).sum();
        let bytes = journal.settled.len() * size_of::<Entry>() + groups * GROUP_BYTES;
        let is_empty = journal.settled.is_empty();
        let counted = std::mem::replace(&mut journal.counted, bytes);
        self.pages.budget.used = self.pages.budget.used - counted + bytes;
        if self.pages.budget.used > self.pages.budget.limit {
            self.pages.release_idle();
        }
        (is_empty || self.pages.budget.used <= self.pages.budget.limit).then_some(())
    }

    /// Empties the buffer of recent writes. It stays full if the log has passed the limit, so that a retry fails too.
    #[inline(never)]
    pub fn flush_journal(&mut self) -> Option<()> {
        self.journal().settle();
        self.count_journal()?;
        self.journal().recent_count = 0;
        Some(())
    }

    /// Notes the word at `address`, which is about to be written, and says whether the buffer had room.
    ///
    /// # Safety
    /// It is an aligned word of an object in an open region.
    #[inline(always)]
    pub unsafe fn log_word(&mut self, address: *mut Word) -> bool {
        let Some(journal) = self.journal.as_deref_mut() else { return false };
        let Some(entry) = journal.recent.get_mut(journal.recent_count) else { return false };
        // SAFETY: as the caller promises.
        *entry = Entry { address: to_word(address), old: unsafe { *address } };
        journal.recent_count += 1;
        true
    }

    /// Notes the words that `bytes` from `first` touch, or fails for want of memory.
    ///
    /// # Safety
    /// They are within one object in an open region.
    pub unsafe fn log_range(&mut self, first: *mut u8, bytes: usize) -> Option<()> {
        let start = first.expose_provenance() / WORD * WORD;
        let end = first.addr() + bytes;
        if bytes == 0 || !self.is_logging() {
            return Some(());
        }
        if bytes <= GROUP * WORD {
            for address in (start..end).step_by(WORD) {
                // SAFETY: as the caller promises; an object is a whole number of words.
                while !unsafe { self.log_word(to_pointer(address as Word)) } {
                    self.flush_journal()?;
                }
            }
            return Some(());
        }
        if !self.journal().is_in_callback() && !self.journal().stretch_around(start).1 {
            return Some(());
        }
        // Recent entries have older values, so they go first.
        self.flush_journal()?;
        let stride = MOST_RECENT * WORD;
        for from in (start..end).step_by(stride) {
            let Journal { settled, levels, .. } = self.journal();
            let level = levels.last_mut().expect("a call is being logged");
            level.covered.insert_all(from..end.min(from + stride), |address| {
                // SAFETY: as above.
                settled.push(Entry { address: address as Word, old: unsafe { *to_pointer(address as Word) } });
            });
            self.count_journal()?;
        }
        Some(())
    }

    /// Begins to log a call, or a callback within one. It fails if the log has passed the limit.
    pub fn begin_logging(&mut self, is_callback: bool) -> Option<()> {
        if self.is_logging() {
            self.flush_journal()?;
        }
        let lasting = self.lasting(0);
        let count = self.lasting_count;
        let journal = self.journal();
        journal.recent_count = 0;
        journal.levels.push(Level { first: journal.settled.len(), is_callback, covered: WordSet::default() });
        // SAFETY: the descriptors of the lasting regions are initialised, and in a row.
        (0..count).for_each(|nth| journal.note_room(unsafe { Descriptor::room_addresses(lasting.add(nth)) }));
        Some(())
    }

    /// Ends the innermost call that is being logged, and puts back what it has written if it `is_undone`.
    pub fn end_logging(&mut self, is_undone: bool) {
        let journal = self.journal();
        let is_nested = journal.levels.len() > 1;
        if is_undone || is_nested {
            journal.settle();
        }
        journal.recent_count = 0;
        if is_undone {
            let first = journal.levels.last().expect("a call is being logged").first;
            for entry in &journal.settled[first..] {
                // SAFETY: the word is of an object in a region that was open when the call began. By `resetregion.own` the
                // call has not reset that, and the log has kept the object and the old value from the collector. By `cell`,
                // `field`, `array` and `text`, the word has had one type all along. Or else it is an inline word of a
                // region that is not read again, whose descriptor `release_slabs` has left in place.
                unsafe { *to_pointer::<Word>(entry.address) = entry.old };
            }
        }
        if is_nested {
            journal.merge_outwards();
        } else {
            journal.levels.clear();
            journal.new_room.clear();
            journal.settled = Vec::new();
            if journal.counted == 0 {
                return;
            }
        }
        // If it is too large, the next write or callback finds that out.
        let _ = self.count_journal();
    }

    /// The written objects and their old values, as a run of words. They stay put until a step runs or a call ends.
    pub fn journal_roots(&mut self) -> Option<(*const Word, usize)> {
        let journal = self.journal.as_deref_mut()?;
        journal.settle();
        Some((journal.settled.as_ptr().cast(), 2 * journal.settled.len()))
    }
}
