//! Marks all that the roots lead to, a little at a time.

use super::addresses::Addresses;
use crate::exec::Cell;
use crate::exec::calls::caller_of;
use crate::exec::prelude::{FROM_HOST, PROMPT};
use crate::memory::{Kind, Object, Span, Word};
use crate::translate::Code;

/// The most entries on the mark stack. An object that finds it full is postponed, and found again through its span.
const MOST_PENDING: usize = 1 << 15;

/// The most words that one entry scans at once.
const STRIDE: usize = 128;

/// How many pointers wait for their memory at once. Marking a large, scattered heap is mostly such waiting.
const MOST_WAITING: usize = 16;

/// A pointer into a span, whose object has yet to be marked.
#[derive(Clone, Copy)]
struct Found {
    span: Span,
    address: usize,
}

/// The pointers whose memory is being fetched. Each new one takes the place of the oldest.
#[derive(Default)]
struct Waiting {
    ring: [Option<Found>; MOST_WAITING],
    /// How many have come and gone.
    added: usize,
    removed: usize,
}

impl Waiting {
    /// Adds one, and gives the oldest if there was no room.
    #[inline(always)]
    fn push(&mut self, found: Found) -> Option<Found> {
        let oldest = self.ring[self.added % MOST_WAITING].replace(found);
        self.added += 1;
        self.removed += usize::from(oldest.is_some());
        oldest
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<Found> {
        self.ring[self.removed % MOST_WAITING].take().inspect(|_| self.removed += 1)
    }
}

/// Something that has yet to be scanned.
#[derive(Clone, Copy)]
pub enum Work {
    Words(*const Word, usize),
    /// The frames under this one on the stack, down to the one that the host made.
    Callers(*mut Word),
    /// The same in a continuation, down to its delimiter.
    Captured(*mut Word),
}

/// A collection that has begun.
///
/// # Safety
/// From when it is made until it ends, no step may run and nothing may be allocated or freed. Its `unsafe` functions
/// rest on that.
pub struct Marking {
    addresses: Addresses,
    pending: Vec<Work>,
    waiting: Waiting,
    /// The spans that have postponed objects, as a list and as a set.
    postponed: Vec<usize>,
    has_postponed: Vec<bool>,
    /// Owns the roots that are nowhere else.
    _roots: Vec<Word>,
    /// The work that has been done outside objects, in words.
    pub overhead: usize,
}

#[allow(clippy::missing_safety_doc, reason = "the one contract is stated above")]
impl Marking {
    /// `roots` may be pointers, and so may what `pending` describes.
    pub fn new(spans: Vec<Span>, roots: Vec<Word>, mut pending: Vec<Work>) -> Marking {
        pending.push(Work::Words(roots.as_ptr(), roots.len()));
        let words = pending.iter().map(|work| if let Work::Words(_, count) = *work { count } else { 0 }).sum::<usize>();
        // A sweep reads the map of eight words at once, and a span takes some sorting and hashing.
        let sweeping = spans.iter().map(|span| 8 + span.words / 32).sum::<usize>();
        Marking {
            has_postponed: vec![false; spans.len()],
            addresses: Addresses::new(spans),
            pending,
            waiting: Waiting::default(),
            postponed: Vec::new(),
            _roots: roots,
            overhead: words + sweeping,
        }
    }

    /// Scans about `words` words, and says whether everything is now marked.
    pub unsafe fn advance(&mut self, code: &Code, mut words: usize) -> bool {
        while words > 0 {
            // SAFETY: as the caller promises, so what was to be scanned is still there.
            let done = unsafe {
                match self.pending.pop() {
                    Some(Work::Words(first, count)) => self.scan_words(first, count),
                    Some(Work::Callers(frame)) => self.scan_caller(code, frame, FROM_HOST, Work::Callers),
                    Some(Work::Captured(frame)) => self.scan_caller(code, frame, PROMPT, Work::Captured),
                    None => {
                        if let Some(found) = self.waiting.pop() {
                            self.mark(found);
                            continue;
                        }
                        let Some(nth) = self.postponed.pop() else { return true };
                        self.has_postponed[nth] = false;
                        self.addresses.spans[nth].take_postponed(|object| self.pending.extend(work_for(object)));
                        STRIDE
                    }
                }
            };
            words = words.saturating_sub(1 + done);
        }
        false
    }

    /// Whether `word` leads to an object that has been reached.
    pub unsafe fn is_marked(&self, word: Word) -> bool {
        // SAFETY: `Regions::spans` gave the span, and made its map true.
        self.addresses.find(word).is_some_and(|span| unsafe { span.is_marked(word as usize) })
    }

    /// The address and the contents of each word that has been reached, in order of address.
    pub unsafe fn marked_words(&self) -> Vec<(usize, Word)> {
        let words = self.addresses.spans.iter().flat_map(|&span| (0..span.words).map(move |nth| (span, nth)));
        // SAFETY: as `is_marked`; every word of a span is initialised.
        unsafe {
            let marked =
                words.map(|(span, nth)| (span, span.first.add(nth))).filter(|(span, word)| span.is_marked(word.addr()));
            marked.map(|(_, word)| (word.addr(), *word)).collect()
        }
    }

    /// Leaves the regions as if it had never begun.
    pub unsafe fn abandon(self) {
        // SAFETY: as the caller promises.
        self.addresses.spans.iter().for_each(|span| unsafe { span.unmark() });
    }

    #[inline]
    unsafe fn scan_words(&mut self, first: *const Word, count: usize) -> usize {
        // SAFETY: the words are those of an object or a root, and are initialised.
        unsafe {
            if count > STRIDE {
                self.pending.push(Work::Words(first.add(STRIDE), count - STRIDE));
            }
            // The last field is scanned last, so that a list takes no room on the mark stack.
            (0..count.min(STRIDE)).rev().for_each(|nth| self.visit(*first.add(nth)));
        }
        count.min(STRIDE)
    }

    /// Scans the frame that called `callee`, unless the cell `last` did.
    unsafe fn scan_caller(
        &mut self,
        code: &Code,
        callee: *mut Word,
        last: usize,
        rest: fn(*mut Word) -> Work,
    ) -> usize {
        // SAFETY: every frame begins with its calling cell, on the stack and in a continuation alike. A map names only
        // slots under the callee's frame.
        unsafe {
            let (caller, frame) = caller_of(callee);
            let cell = (caller.addr() - code.cells.as_ptr().addr()) / size_of::<Cell>();
            if cell == last {
                return 0;
            }
            let words = callee.offset_from_unsigned(frame);
            self.overhead += words;
            self.pending.push(rest(frame));
            match code.stack_maps.calls.get(cell) {
                Some(live) => live.iter().for_each(|slot| self.visit(*slot.of(frame))),
                None => self.pending.push(Work::Words(frame, words)),
            }
            words
        }
    }

    #[inline(always)]
    unsafe fn visit(&mut self, word: Word) {
        let Some(span) = self.addresses.find(word) else { return };
        let address = word as usize;
        span.prefetch(address);
        if let Some(oldest) = self.waiting.push(Found { span, address }) {
            // SAFETY: as the caller promises.
            unsafe { self.mark(oldest) };
        }
    }

    #[inline(always)]
    unsafe fn mark(&mut self, Found { span, address }: Found) {
        // SAFETY: `Regions::spans` gave the span, and made its map true.
        unsafe {
            let Some(object) = span.mark(address) else { return };
            let Some(work) = work_for(object) else { return };
            if self.pending.len() < MOST_PENDING {
                return self.pending.push(work);
            }
            span.postpone(object);
        }
        let nth = self.addresses.position(span);
        if !std::mem::replace(&mut self.has_postponed[nth], true) {
            self.postponed.push(nth);
        }
    }
}

#[inline]
fn work_for(object: Object) -> Option<Work> {
    match object.kind {
        Kind::Scanned => Some(Work::Words(object.first, object.words)),
        Kind::Opaque => None,
        // Its last word is the start of the frame that `shift0` would have had.
        Kind::Continuation => Some(Work::Captured(object.first.wrapping_add(object.words - 1))),
    }
}
