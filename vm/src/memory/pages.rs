//! The pages that regions are made of, and the pools that they return to.

use std::alloc::{self, Layout};
use std::ptr::{self, NonNull};

use bumpalo::Bump;

use super::WORD;
use super::spans::{Span, map_bytes};

/// The bytes that an instance holds, against the most that it may.
pub struct Budget {
    pub limit: usize,
    pub used: usize,
}

impl Budget {
    pub fn left(&self) -> usize {
        self.limit.saturating_sub(self.used)
    }
}

/// The header of a page. Its map follows, and then its words. Every byte is initialised, because the collector may take
/// a stale word for a pointer, and scan an array that was never filled.
#[repr(C, align(8))]
pub struct Page {
    pub next: *mut Page,
    /// In a page above [`FULL`], the words of its one object.
    pub words: usize,
    class: u32,
    /// Where the search for its next hole begins.
    pub searched: u32,
}

impl Page {
    /// # Safety
    /// `this` is from [`Pages::take`], and has not been given back.
    #[inline]
    pub unsafe fn class(this: *const Page) -> usize {
        // SAFETY: as the caller promises.
        unsafe { (*this).class as usize }
    }

    /// # Safety
    /// As [`Page::class`].
    #[inline]
    pub unsafe fn span(this: *mut Page) -> Span {
        // SAFETY: as the caller promises; `class_words` leaves room for the header and the map.
        unsafe {
            let words = (*this).words;
            let is_single = Page::class(this) > FULL;
            let map = this.add(1).cast::<u8>();
            Span { first: map.add(map_bytes(if is_single { 1 } else { words })).cast(), words, map, is_single }
        }
    }
}

/// The classes below this are carved from an arena; the others come from the system, and can go back to it. A page of
/// a class above it holds one object.
pub const FULL: usize = 2;

/// Four classes to each doubling, so that a block wastes a fifth of itself at most.
pub const fn class_bytes(class: usize) -> usize {
    match class.checked_sub(FULL) {
        None => 512 << (2 * class),
        Some(large) => (4 + large % 4) << (11 + large / 4),
    }
}

/// The most words that a page of `class` holds.
pub const fn class_words(class: usize) -> usize {
    let bytes = class_bytes(class) - size_of::<Page>();
    if class > FULL { (bytes - map_bytes(1)) / WORD } else { bytes / (WORD + 1) }
}

const _: () = {
    let mut class = 0;
    while class <= FULL {
        let words = class_words(class);
        assert!(size_of::<Page>() + map_bytes(words) + words * WORD <= class_bytes(class));
        class += 1;
    }
};

/// The first class, from `least` up, that has room for `words`.
pub fn class_for(words: usize, least: usize) -> Option<usize> {
    (words < usize::MAX / 4 / WORD).then(|| (least..).find(|&class| class_words(class) >= words))?
}

/// Pooled blocks of other sizes are given back before the system is asked for more than this beyond them.
const MOST_IDLE: usize = 1 << 20;

pub struct Pages {
    pub budget: Budget,
    /// The bytes that the regions may grow by before a collection is due.
    pub allowance: isize,
    arena: Bump,
    arena_bytes: usize,
    /// The head of each class's free list.
    free: Vec<*mut Page>,
    /// The bytes on the free lists that could go back to the system.
    idle: usize,
}

impl Pages {
    pub fn new(limit: usize) -> Pages {
        Pages {
            budget: Budget { limit, used: 0 },
            allowance: 0,
            arena: Bump::new(),
            arena_bytes: 0,
            free: Vec::new(),
            idle: 0,
        }
    }

    /// Counts `bytes` against the limit, if they fit.
    pub fn reserve(&mut self, bytes: usize) -> Option<()> {
        if bytes > self.budget.left() {
            self.release_idle();
        }
        (bytes <= self.budget.left()).then(|| self.budget.used += bytes)
    }

    /// Zeroed memory that lasts until [`Pages::reset_arena`].
    pub fn carve(&mut self, bytes: usize) -> Option<NonNull<u8>> {
        self.reserve(bytes)?;
        self.arena_bytes += bytes;
        let block = self.arena.try_alloc_layout(Layout::from_size_align(bytes, WORD).ok()?).ok()?;
        // SAFETY: the block is fresh, and has so many bytes.
        unsafe { block.write_bytes(0, bytes) };
        Some(block)
    }

    pub fn take(&mut self, class: usize) -> Option<*mut Page> {
        let bytes = class_bytes(class);
        let counted = if class >= FULL { bytes } else { 0 };
        if let Some(head) = self.free.get_mut(class).filter(|head| !head.is_null()) {
            let page = *head;
            // SAFETY: a free list holds only pages that this pool made and still owns.
            *head = unsafe { (*page).next };
            self.idle -= counted;
            self.allowance -= counted as isize;
            return Some(page);
        }
        if self.free.len() <= class {
            self.free.resize(class + 1, ptr::null_mut());
        }
        let page: *mut Page = if class < FULL { self.carve(bytes)?.as_ptr().cast() } else { self.request(bytes)? };
        // SAFETY: the block is fresh, aligned and larger than a header.
        unsafe {
            page.write(Page { next: ptr::null_mut(), words: class_words(class), class: class as u32, searched: 0 })
        };
        self.allowance -= counted as isize;
        Some(page)
    }

    fn request(&mut self, bytes: usize) -> Option<*mut Page> {
        if self.idle > MOST_IDLE.max(self.budget.used / 2) {
            self.release_idle();
        }
        let layout = Layout::from_size_align(bytes, WORD).ok()?;
        self.reserve(bytes)?;
        // SAFETY: no class has size zero.
        let block = NonNull::new(unsafe { alloc::alloc_zeroed(layout) });
        if block.is_none() {
            self.budget.used -= bytes;
        }
        block.map(|block| block.as_ptr().cast())
    }

    /// # Safety
    /// `page` begins a chain of pages from [`Pages::take`] that nothing will use again.
    #[inline]
    pub unsafe fn give(&mut self, mut page: *mut Page) {
        // SAFETY: as the caller promises.
        while let Some(header) = unsafe { page.as_mut() } {
            let class = header.class as usize;
            if class >= FULL {
                self.idle += class_bytes(class);
                self.allowance += class_bytes(class) as isize;
            }
            let pooled = std::mem::replace(&mut self.free[class], page);
            page = std::mem::replace(&mut header.next, pooled);
        }
    }

    pub fn release_idle(&mut self) {
        for (class, head) in self.free.iter_mut().enumerate().skip(FULL) {
            while !head.is_null() {
                // SAFETY: the page is on a free list, and `request` allocated it with this layout.
                unsafe {
                    let page = std::mem::replace(head, (**head).next);
                    alloc::dealloc(page.cast(), Layout::from_size_align_unchecked(class_bytes(class), WORD));
                }
            }
        }
        self.budget.used -= std::mem::take(&mut self.idle);
    }

    #[inline]
    pub fn idle(&self) -> usize {
        self.idle
    }

    pub fn arena_bytes(&self) -> usize {
        self.arena_bytes
    }

    /// # Safety
    /// Nothing that was carved is in use, other than by the free lists.
    pub unsafe fn reset_arena(&mut self) {
        self.free.iter_mut().take(FULL).for_each(|head| *head = ptr::null_mut());
        self.arena = Bump::new();
        self.budget.used -= std::mem::take(&mut self.arena_bytes);
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        self.release_idle();
    }
}
