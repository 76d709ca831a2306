//! The side map that says where objects are.
//!
//! Each word that a region can allocate has one byte of map. Allocating writes the bytes of the whole object, so nothing
//! that was there before can be mistaken for an object. The map of an open region is true everywhere but in the room
//! between its bump pointer and the end, which is cleared when the region moves on or a collection begins.

use std::ops::Range;

use super::{POISON, WORD, Word};

/// What an object holds. A module can forge an object's contents, but not this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Kind {
    /// Any of its words may be a pointer.
    Scanned = 1,
    /// None is.
    Opaque = 2,
    /// Frames, whose live slots may be.
    Continuation = 3,
}

impl Kind {
    /// What the map has for a word of an object of this kind.
    #[cfg(has_native)]
    pub fn map_byte(self, word: usize) -> u8 {
        if word == 0 { self as u8 } else { INSIDE }
    }
}

/// The byte of a word that no object has, and of one that is not the first of its object.
pub(super) const FREE: u8 = 0;
pub(super) const INSIDE: u8 = 4;

/// Set on each byte of an object that the current collection has reached.
const MARKED: u8 = 0x80;

/// Set on the first byte of a marked object that has yet to be scanned, if the mark stack had no room for it.
const POSTPONED: u8 = 0x40;

/// One in each byte of a group of eight. A map is padded to whole groups, with free bytes.
const ONES: u64 = 0x0101_0101_0101_0101;
const GROUP: usize = size_of::<u64>();

/// The bytes of the map for `words`.
pub(super) const fn map_bytes(words: usize) -> usize {
    words.next_multiple_of(GROUP)
}

/// The words of a page or a descriptor, and their map.
#[derive(Clone, Copy)]
pub struct Span {
    pub first: *mut Word,
    pub words: usize,
    pub(super) map: *mut u8,
    /// Whether it is all one object, which has only its first byte of map.
    pub(super) is_single: bool,
}

#[derive(Clone, Copy)]
pub struct Object {
    pub first: *mut Word,
    pub words: usize,
    pub kind: Kind,
}

/// How many words a sweep has kept and freed.
#[derive(Clone, Copy, Default)]
pub struct Swept {
    pub live: usize,
    pub dead: usize,
}

impl std::ops::AddAssign for Swept {
    fn add_assign(&mut self, other: Swept) {
        self.live += other.live;
        self.dead += other.dead;
    }
}

fn kind_of(byte: u8) -> Kind {
    match byte & !(MARKED | POSTPONED) {
        1 => Kind::Scanned,
        2 => Kind::Opaque,
        3 => Kind::Continuation,
        _ => unreachable!("an object begins with its kind"),
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn prefetch(address: *const u8) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    // SAFETY: every such processor has the instruction, and it reads nothing that the program can see.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) };
}

#[cfg(not(target_arch = "x86_64"))]
fn prefetch(_: *const u8) {}

/// The sum of eight bytes that are each 0 or 1.
fn sum_of_bytes(group: u64) -> usize {
    (group.wrapping_mul(ONES) >> 56) as usize
}

/// # Safety
/// Every `unsafe` function here needs the span to be one of an open region, whose map is true.
#[allow(clippy::missing_safety_doc, reason = "the one contract is stated above")]
impl Span {
    #[inline]
    pub fn addresses(self) -> Range<usize> {
        self.first.addr()..self.first.addr() + self.words * WORD
    }

    /// With its padding.
    #[inline]
    unsafe fn map<'a>(self) -> &'a mut [u8] {
        // SAFETY: a map is initialised when its page or descriptor is made, and no other reference to it is kept.
        unsafe { std::slice::from_raw_parts_mut(self.map, map_bytes(if self.is_single { 1 } else { self.words })) }
    }

    /// Asks the processor to fetch the word at `address` and its byte of map, which [`Span::mark`] will soon want.
    #[inline]
    pub fn prefetch(self, address: usize) {
        let nth = (address - self.first.addr()) / WORD;
        prefetch(self.first.wrapping_add(nth).cast());
        prefetch(self.map.wrapping_add(nth));
    }

    /// Marks the object that has `address`, if there is one and it is not yet marked.
    #[inline]
    pub unsafe fn mark(self, address: usize) -> Option<Object> {
        // SAFETY: as the caller promises.
        let map = unsafe { self.map() };
        let mut start = if self.is_single { 0 } else { (address - self.first.addr()) / WORD };
        if map[start] == FREE || map[start] & MARKED != 0 {
            return None;
        }
        // The members of a recursive group are pointers into one object.
        while map[start] == INSIDE {
            start -= 1;
        }
        let kind = kind_of(map[start]);
        map[start] |= MARKED;
        let mut end = start + 1;
        while map.get(end) == Some(&INSIDE) {
            map[end] |= MARKED;
            end += 1;
        }
        let words = if self.is_single { self.words } else { end - start };
        Some(Object { first: self.first.wrapping_add(start), words, kind })
    }

    /// Whether the current collection has reached the object that has `address`.
    pub unsafe fn is_marked(self, address: usize) -> bool {
        // SAFETY: as the caller promises.
        let map = unsafe { self.map() };
        map[if self.is_single { 0 } else { (address - self.first.addr()) / WORD }] & MARKED != 0
    }

    /// Notes that a marked object has yet to be scanned.
    pub unsafe fn postpone(self, object: Object) {
        // SAFETY: as the caller promises.
        unsafe { self.map()[(object.first.addr() - self.first.addr()) / WORD] |= POSTPONED };
    }

    /// Visits the objects that were postponed, which then no longer are.
    pub unsafe fn take_postponed(self, mut visit: impl FnMut(Object)) {
        // SAFETY: as the caller promises.
        let map = unsafe { self.map() };
        for start in 0..map.len() {
            if map[start] & POSTPONED != 0 {
                map[start] &= !POSTPONED;
                let inside = map[start + 1..].iter().take_while(|&&byte| byte == INSIDE | MARKED).count();
                let words = if self.is_single { self.words } else { 1 + inside };
                visit(Object { first: self.first.wrapping_add(start), words, kind: kind_of(map[start]) });
            }
        }
    }

    /// Forgets a collection that will not be finished.
    pub unsafe fn unmark(self) {
        // SAFETY: as the caller promises.
        unsafe { self.map() }.iter_mut().for_each(|byte| *byte &= !(MARKED | POSTPONED));
    }

    /// Frees the objects that are not marked, and unmarks the others. Nothing may use a freed one again.
    pub(super) unsafe fn sweep(self, poisons: bool) -> Swept {
        // SAFETY: as the caller promises.
        let map = unsafe { self.map() };
        if poisons {
            let is_dead = |nth: &usize| matches!(map[if self.is_single { 0 } else { *nth }], 1..MARKED);
            // SAFETY: the word is in the span.
            (0..self.words).filter(is_dead).for_each(|nth| unsafe { self.first.add(nth).write(POISON) });
        }
        let mut swept = Swept::default();
        for group in map.as_chunks_mut::<GROUP>().0 {
            let bytes = u64::from_ne_bytes(*group);
            let live = bytes >> 7 & ONES;
            let kept = live * u64::from(!MARKED);
            let kinds = bytes & (ONES * u64::from(!MARKED));
            // Adding 127 carries into the top bit of each byte that is not zero.
            let dead = ((kinds & !kept) + ONES * 127) >> 7 & ONES;
            swept += Swept { live: sum_of_bytes(live), dead: sum_of_bytes(dead) };
            *group = (kinds & kept).to_ne_bytes();
        }
        let scale = if self.is_single { self.words } else { 1 };
        Swept { live: swept.live * scale, dead: swept.dead * scale }
    }

    /// The first run of at least `words` free words that begins at `from` or later.
    #[inline]
    pub(super) unsafe fn hole(self, mut from: usize, words: usize) -> Option<Range<usize>> {
        // SAFETY: as the caller promises.
        let map = &unsafe { self.map() }[..self.words];
        loop {
            let start = from + map[from..].iter().position(|&byte| byte == FREE)?;
            from = map[start..].iter().position(|&byte| byte != FREE).map_or(map.len(), |length| start + length);
            if from - start >= words {
                return Some(start..from);
            }
        }
    }
}
