//! The pages that regions are made of, and the pools that they return to.

use std::alloc::{self, Layout};
use std::ptr::{self, NonNull};

use bumpalo::Bump;

use super::WORD;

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

/// The header of a page. Its contents follow.
#[repr(C, align(8))]
pub struct Page {
    pub next: *mut Page,
    pub class: usize,
}

/// The classes below this are carved from an arena; the others come from the system, and can go back to it.
pub const FULL: usize = 2;

/// Four classes to each doubling, so that a block wastes a fifth of itself at most.
pub fn class_bytes(class: usize) -> usize {
    match class.checked_sub(FULL) {
        None => 512 << (2 * class),
        Some(large) => (4 + large % 4) << (11 + large / 4),
    }
}

/// The first class, from `least` up, that has room for `bytes`.
pub fn class_for(bytes: usize, least: usize) -> Option<usize> {
    let needed = bytes.checked_add(size_of::<Page>()).filter(|&needed| needed < usize::MAX / 4)?;
    (least..).find(|&class| class_bytes(class) >= needed)
}

/// Pooled blocks of other sizes are given back before the system is asked for more than this beyond them.
const MOST_IDLE: usize = 1 << 20;

pub struct Pages {
    pub budget: Budget,
    arena: Bump,
    arena_bytes: usize,
    /// The head of each class's free list.
    free: Vec<*mut Page>,
    /// The bytes on the free lists that could go back to the system.
    idle: usize,
}

impl Pages {
    pub fn new(limit: usize) -> Pages {
        Pages { budget: Budget { limit, used: 0 }, arena: Bump::new(), arena_bytes: 0, free: Vec::new(), idle: 0 }
    }

    /// Counts `bytes` against the limit, if they fit.
    pub fn reserve(&mut self, bytes: usize) -> Option<()> {
        if bytes > self.budget.left() {
            self.release_idle();
        }
        (bytes <= self.budget.left()).then(|| self.budget.used += bytes)
    }

    /// Memory that lasts until [`Pages::reset_arena`].
    pub fn carve(&mut self, bytes: usize) -> Option<NonNull<u8>> {
        self.reserve(bytes)?;
        self.arena_bytes += bytes;
        self.arena.try_alloc_layout(Layout::from_size_align(bytes, WORD).ok()?).ok()
    }

    pub fn take(&mut self, class: usize) -> Option<*mut Page> {
        let bytes = class_bytes(class);
        if let Some(head) = self.free.get_mut(class).filter(|head| !head.is_null()) {
            let page = *head;
            // SAFETY: a free list holds only pages that this pool made and still owns.
            *head = unsafe { (*page).next };
            self.idle -= if class >= FULL { bytes } else { 0 };
            return Some(page);
        }
        if self.free.len() <= class {
            self.free.resize(class + 1, ptr::null_mut());
        }
        let page: *mut Page = if class < FULL { self.carve(bytes)?.as_ptr().cast() } else { self.request(bytes)? };
        // SAFETY: the block is fresh, aligned and larger than a header.
        unsafe { page.write(Page { next: ptr::null_mut(), class }) };
        Some(page)
    }

    fn request(&mut self, bytes: usize) -> Option<*mut Page> {
        if self.idle > MOST_IDLE.max(self.budget.used / 2) {
            self.release_idle();
        }
        let layout = Layout::from_size_align(bytes, WORD).ok()?;
        self.reserve(bytes)?;
        // SAFETY: no class has size zero.
        let block = NonNull::new(unsafe { alloc::alloc(layout) });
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
            self.idle += if header.class >= FULL { class_bytes(header.class) } else { 0 };
            let pooled = std::mem::replace(&mut self.free[header.class], page);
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
