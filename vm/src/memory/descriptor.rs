//! What the engine keeps for one region, and the allocation that needs nothing more.

use std::ops::Range;
use std::ptr::{self, NonNull};

use super::pages::Page;
use super::spans::{FREE, INSIDE, Kind, Span, map_bytes};
use super::{WORD, Word};

pub(super) const INLINE_WORDS: usize = 11;

#[repr(C)]
pub struct Descriptor {
    /// The room that it is allocating from: its inline words, a page, or a hole in one.
    pub(super) top: *mut Word,
    pub(super) end: *mut Word,
    /// The map of that room, less the room's address in words. So a word's address leads straight to its byte.
    map_origin: *mut u8,
    /// The region that was innermost when this one opened; null for those that live as long as the instance.
    pub(super) outer: *mut Descriptor,
    pub(super) inner: *mut Descriptor,
    pub(super) pages: *mut Page,
    /// This page and those after it have holes that the latest collection left.
    pub(super) holes: *mut Page,
    inline_map: [u8; map_bytes(INLINE_WORDS)],
    inline: [Word; INLINE_WORDS],
}

/// Where native code finds the fields, in bytes.
#[cfg(has_native)]
impl Descriptor {
    pub const TOP: usize = std::mem::offset_of!(Descriptor, top);
    pub const END: usize = std::mem::offset_of!(Descriptor, end);
    pub const MAP_ORIGIN: usize = std::mem::offset_of!(Descriptor, map_origin);
    pub const OUTER: usize = std::mem::offset_of!(Descriptor, outer);
    pub const INNER: usize = std::mem::offset_of!(Descriptor, inner);
    pub const PAGES: usize = std::mem::offset_of!(Descriptor, pages);
    pub const INLINE: usize = std::mem::offset_of!(Descriptor, inline);
    pub const INLINE_END: usize = Descriptor::INLINE + INLINE_WORDS * WORD;
}

/// # Safety
/// Every function here but `init` needs `this` to be an initialised descriptor, and its pages to be its own.
#[allow(clippy::missing_safety_doc, reason = "the one contract is stated above")]
impl Descriptor {
    /// `this` must be writable, and must not move.
    pub(super) unsafe fn init(this: *mut Descriptor, outer: *mut Descriptor) {
        // SAFETY: as the caller promises; all of its fields may be zero.
        unsafe {
            this.write_bytes(0, 1);
            (*this).outer = outer;
            Descriptor::empty(this);
        }
    }

    /// Forgets any pages.
    #[inline]
    pub(super) unsafe fn empty(this: *mut Descriptor) {
        // SAFETY: as the caller promises.
        unsafe {
            Descriptor::allocate_from(this, Descriptor::inline(this), 0..INLINE_WORDS);
            (*this).pages = ptr::null_mut();
            (*this).holes = ptr::null_mut();
        }
    }

    #[inline(always)]
    pub(super) unsafe fn inline(this: *mut Descriptor) -> Span {
        // SAFETY: as the caller promises.
        unsafe {
            let first = (&raw mut (*this).inline).cast();
            Span { first, words: INLINE_WORDS, map: (&raw mut (*this).inline_map).cast(), is_single: false }
        }
    }

    pub(super) unsafe fn pages(this: *mut Descriptor) -> impl Iterator<Item = *mut Page> {
        // SAFETY: as the caller promises.
        unsafe {
            std::iter::successors(NonNull::new((*this).pages), |page| NonNull::new(page.as_ref().next))
                .map(NonNull::as_ptr)
        }
    }

    /// Its inline words, and then its pages.
    pub(super) unsafe fn spans(this: *mut Descriptor) -> impl Iterator<Item = Span> {
        // SAFETY: as the caller promises.
        unsafe { std::iter::once(Descriptor::inline(this)).chain(Descriptor::pages(this).map(|page| Page::span(page))) }
    }

    /// Makes `room`, which no object may have, the words that come next.
    #[inline]
    pub(super) unsafe fn allocate_from(this: *mut Descriptor, span: Span, room: Range<usize>) {
        // SAFETY: as the caller promises.
        unsafe {
            (*this).top = span.first.add(room.start);
            (*this).end = span.first.add(room.end);
            (*this).map_origin = span.map.wrapping_sub(span.first.addr() / WORD);
        }
    }

    /// The words that are left in its room.
    #[inline]
    pub(super) unsafe fn room(this: *const Descriptor) -> usize {
        // SAFETY: as the caller promises.
        unsafe { (*this).end.offset_from_unsigned((*this).top) }
    }

    #[inline]
    pub(super) unsafe fn room_addresses(this: *const Descriptor) -> Range<usize> {
        // SAFETY: as the caller promises.
        unsafe { (*this).top.addr()..(*this).end.addr() }
    }

    #[inline(always)]
    unsafe fn map_of(this: *const Descriptor, word: *mut Word) -> *mut u8 {
        // SAFETY: as the caller promises.
        unsafe { (*this).map_origin.wrapping_add(word.addr() / WORD) }
    }

    /// Makes its map true in the room that is left.
    #[inline]
    pub(super) unsafe fn clear_room(this: *mut Descriptor) {
        // SAFETY: as the caller promises; each word of the room has a byte of map.
        unsafe { Descriptor::map_of(this, (*this).top).write_bytes(FREE, Descriptor::room(this)) };
    }

    /// A new object of `words`, if the room has them. There must be at least one, and too few to wrap an address.
    #[inline(always)]
    pub unsafe fn bump(this: *mut Descriptor, words: usize, kind: Kind) -> Option<NonNull<Word>> {
        // SAFETY: as the caller promises; `top` is never null, and each word of the room has a byte of map.
        unsafe {
            let object = (*this).top;
            let top = object.wrapping_add(words);
            if top > (*this).end {
                return None;
            }
            (*this).top = top;
            let map = Descriptor::map_of(this, object);
            let start = [kind as u8, INSIDE, INSIDE, INSIDE];
            // Short objects are the commonest, and these take a store or two each.
            match words {
                1 => *map = kind as u8,
                2..4 => {
                    *map.add(words - 1) = INSIDE;
                    *map.cast::<[u8; 2]>() = [kind as u8, INSIDE];
                }
                4..=8 => {
                    *map.add(words - 4).cast::<[u8; 4]>() = [INSIDE; 4];
                    *map.cast::<[u8; 4]>() = start;
                }
                _ => {
                    map.write_bytes(INSIDE, words);
                    *map = kind as u8;
                }
            }
            Some(NonNull::new_unchecked(object))
        }
    }
}
