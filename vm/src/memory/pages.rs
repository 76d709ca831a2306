//! The pages that regions are made of, and the pools that they return to.

use std::ptr::{self, NonNull};

use super::WORD;
use super::arena::{Arena, Census};
use super::blocks::{Block, Blocks, Origin};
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
    class: u16,
    /// None for a page that was carved from the arena.
    origin: Option<Origin>,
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

impl Span {
    /// The address of its page, if that is of the class [`FULL`].
    pub fn full_page(self) -> Option<usize> {
        (!self.is_single && self.words == class_words(FULL)).then(|| self.map.expose_provenance() - size_of::<Page>())
    }

    /// The span that [`Span::full_page`] gave `address` for. It reads no memory.
    #[inline(always)]
    pub fn of_full_page(address: usize) -> Span {
        let words = const { class_words(FULL) };
        let map: *mut u8 = ptr::with_exposed_provenance_mut(address + size_of::<Page>());
        Span { first: map.wrapping_add(map_bytes(words)).cast(), words, map, is_single: false }
    }
}

/// The classes below this are carved from an arena; the others come from the system, and can go back to it. A page of
/// a class above it holds one object.
pub const FULL: usize = 2;

/// From 16 KiB there are four classes to each doubling, so that a page wastes a fifth of itself at most. From [`FULL`],
/// each is a whole number of the system's pages.
pub const fn class_bytes(class: usize) -> usize {
    match class.checked_sub(FULL) {
        None => 512 << (2 * class),
        Some(large @ 0..2) => (2 + large) << 12,
        Some(large) => (4 + (large - 2) % 4) << (12 + (large - 2) / 4),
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
    blocks: Blocks,
    pub arena: Arena,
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
            blocks: Blocks::default(),
            arena: Arena::default(),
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

    /// Zeroed memory that lasts until [`Pages::release_slabs`] is not told to keep it.
    pub fn carve(&mut self, bytes: usize) -> Option<NonNull<u8>> {
        self.arena.carve(bytes).or_else(|| {
            let slab = self.request(self.arena.next_length(bytes, self.budget.left() + self.idle))?;
            self.arena.add(slab);
            self.arena.carve(bytes)
        })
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
        let (start, origin) = match class {
            ..FULL => (self.carve(bytes)?, None),
            _ => self.request(bytes).map(|block| (block.start, Some(block.origin)))?,
        };
        let page = start.as_ptr().cast::<Page>();
        let header =
            Page { next: ptr::null_mut(), words: class_words(class), class: class as u16, origin, searched: 0 };
        // SAFETY: the memory is fresh, aligned and larger than a header.
        unsafe { page.write(header) };
        self.allowance -= counted as isize;
        Some(page)
    }

    fn request(&mut self, bytes: usize) -> Option<Block> {
        if self.idle > MOST_IDLE.max(self.budget.used / 2) {
            self.release_idle();
        }
        self.reserve(bytes)?;
        let block = self.blocks.take(bytes);
        if block.is_none() {
            self.budget.used -= bytes;
        }
        block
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

    /// Gives back the pooled pages, except those of the arena.
    pub fn release_idle(&mut self) {
        if self.idle == 0 {
            return;
        }
        let lists = self.free.iter_mut().skip(FULL);
        // SAFETY: a free list holds only pages that this pool made and still owns. Each is unlinked before it is given.
        unsafe { self.blocks.give(lists.flat_map(|head| std::iter::from_fn(|| pop_block(head)))) };
        self.budget.used -= std::mem::take(&mut self.idle);
    }

    #[inline]
    pub fn idle(&self) -> usize {
        self.idle
    }

    /// Gives back the slabs that `census` does not keep.
    ///
    /// # Safety
    /// Nothing in those slabs is in use, other than by the free lists.
    pub unsafe fn release_slabs(&mut self, census: &Census) {
        for head in self.free.iter_mut().take(FULL) {
            let mut link: *mut *mut Page = head;
            // SAFETY: a free list holds only pages that this pool made and still owns.
            unsafe {
                while !(*link).is_null() {
                    if census.is_kept(*link) {
                        link = &raw mut (**link).next;
                    } else {
                        *link = (**link).next;
                    }
                }
            }
        }
        let before = self.arena.bytes();
        // SAFETY: as the caller promises, and the free lists no longer lead into them.
        unsafe { self.blocks.give(self.arena.remove_unused(census).into_iter()) };
        self.budget.used -= before - self.arena.bytes();
    }
}

/// Unlinks the first page of a list, and gives the block that it is.
///
/// # Safety
/// The list is a free list of a class from [`FULL`] up.
unsafe fn pop_block(head: &mut *mut Page) -> Option<Block> {
    let page = NonNull::new(*head)?;
    // SAFETY: as the caller promises.
    let header = unsafe { page.as_ref() };
    *head = header.next;
    let origin = header.origin.expect("a full page is a block of its own");
    Some(Block { start: page.cast(), bytes: class_bytes(header.class as usize), origin })
}

impl Drop for Pages {
    fn drop(&mut self) {
        self.release_idle();
        // SAFETY: the instance is going, and with it every pointer into its regions.
        unsafe { self.blocks.give(std::mem::take(&mut self.arena).into_slabs().into_iter()) };
    }
}
