//! Regions: chains of pages, each freed all at once.
//!
//! Local regions come and go in stack order, so their descriptors are a list that is kept when they close. Opening
//! one steps along the list, and its first few words are in the descriptor itself.

use std::ptr::{self, NonNull};

use super::descriptor::Descriptor;
use super::journal::Journal;
use super::pages::{FULL, Page, Pages};
use super::{Budget, Pace, WORD, Word};

/// Fills freed memory in checked mode: an absurd number, an even word that no address matches, and a NaN.
pub const POISON: Word = 0xfff8_dead_dead_dea8;

/// An arena larger than this is given back when a call from the host ends.
const MOST_KEPT: usize = 256 << 10;

pub struct Regions {
    /// The innermost open region; `heap` when no local one is open.
    current: *mut Descriptor,
    /// `heap`, then the global regions. The vector only owns the space.
    heap: *mut Descriptor,
    _lasting: Vec<Descriptor>,
    pub(super) lasting_count: usize,
    pub(super) pages: Pages,
    /// Only an instance of atomic code has one.
    pub(super) journal: Option<Box<Journal>>,
    pub pace: Pace,
    pub poison: bool,
}

impl Regions {
    /// Where native code finds the innermost region, in bytes.
    #[cfg(has_native)]
    pub const CURRENT: usize = std::mem::offset_of!(Regions, current);

    /// Where it finds the pointer to the undo log, which is null if there is none.
    #[cfg(has_native)]
    pub const JOURNAL: usize = std::mem::offset_of!(Regions, journal);

    pub fn new(lasting_count: usize, limit: usize) -> Option<Regions> {
        let mut pages = Pages::new(limit);
        pages.reserve(lasting_count.checked_mul(size_of::<Descriptor>())?)?;
        let mut lasting: Vec<Descriptor> = Vec::new();
        lasting.try_reserve_exact(lasting_count.max(1)).ok()?;
        let current = lasting.as_mut_ptr();
        // SAFETY: within the vector's capacity, which never changes.
        (0..lasting_count.max(1)).for_each(|nth| unsafe { Descriptor::init(current.add(nth), ptr::null_mut()) });
        Some(Regions {
            current,
            heap: current,
            _lasting: lasting,
            lasting_count,
            pages,
            journal: None,
            pace: Pace::default(),
            poison: false,
        })
    }

    /// `heap` is 0, and the global regions follow.
    pub fn lasting(&self, nth: usize) -> *mut Descriptor {
        self.heap.wrapping_add(nth)
    }

    #[inline(always)]
    pub fn current(&self) -> *mut Descriptor {
        self.current
    }

    pub fn budget(&mut self) -> &mut Budget {
        &mut self.pages.budget
    }

    pub fn used(&self) -> usize {
        self.pages.budget.used
    }

    /// The bytes that cannot be given back to the system.
    #[inline]
    pub fn held(&self) -> usize {
        self.pages.budget.used - self.pages.idle()
    }

    /// From the innermost to `heap`.
    pub(super) fn each_open(&self) -> impl Iterator<Item = *mut Descriptor> + use<> {
        // SAFETY: the descriptors of open regions are initialised, and the iterator does not outlast a step.
        let outer = |&region: &*mut Descriptor| Some(unsafe { (*region).outer }).filter(|outer| !outer.is_null());
        let local = std::iter::successors(Some(self.current), outer).filter(move |region| outer(region).is_some());
        let heap = self.heap;
        local.chain((0..self.lasting_count).rev().map(move |nth| heap.wrapping_add(nth)))
    }

    /// The address of each open region, from `heap` to the innermost, and the bytes of its inline words and its pages,
    /// less the room that is left.
    pub fn open_regions(&self) -> Vec<(usize, usize)> {
        // SAFETY: the region is open.
        let taken = |region| unsafe {
            Descriptor::spans(region).map(|span| span.words).sum::<usize>() - Descriptor::room(region)
        };
        let mut open: Vec<(usize, usize)> =
            self.each_open().map(|region| (region.addr(), taken(region) * WORD)).collect();
        open.reverse();
        open
    }

    /// How much could be reserved for something else, having given back pooled pages if that is under `wanted`.
    pub fn available(&mut self, wanted: usize) -> usize {
        if self.pages.budget.left() < wanted {
            self.pages.release_idle();
        }
        self.pages.budget.left()
    }

    /// Opens a region if there is a descriptor waiting.
    #[inline(always)]
    pub fn open_warm(&mut self) -> Option<*mut Descriptor> {
        // SAFETY: `current` is always an initialised descriptor.
        self.current = NonNull::new(unsafe { (*self.current).inner })?.as_ptr();
        Some(self.current)
    }

    pub fn open(&mut self) -> Option<*mut Descriptor> {
        self.open_warm().or_else(|| {
            let fresh = self.pages.carve(size_of::<Descriptor>())?.as_ptr().cast();
            // SAFETY: the arena keeps `fresh` in place until `release_slabs`, which unlinks it.
            unsafe {
                Descriptor::init(fresh, self.current);
                (*self.current).inner = fresh;
            }
            self.open_warm()
        })
    }

    /// Closes the innermost region if it has no pages.
    ///
    /// # Safety
    /// As [`Regions::close`].
    #[inline(always)]
    pub unsafe fn close_small(&mut self) -> bool {
        let region = self.current;
        // SAFETY: as the caller promises.
        unsafe {
            if !(*region).pages.is_null() {
                return false;
            }
            // A region with no pages is always allocating from its inline words.
            (*region).top = Descriptor::inline(region).first;
            self.current = (*region).outer;
        }
        true
    }

    /// # Safety
    /// A local region is open, and nothing in it is used again.
    #[inline]
    pub unsafe fn close(&mut self) {
        // SAFETY: as the caller promises.
        unsafe {
            self.reset(self.current);
            self.current = (*self.current).outer;
        }
    }

    /// # Safety
    /// `region` is open, and nothing in it is used again.
    #[inline]
    pub unsafe fn reset(&mut self, region: *mut Descriptor) {
        // SAFETY: as the caller promises.
        unsafe {
            if self.poison {
                poison(region);
            }
            self.pages.give((*region).pages);
            Descriptor::empty(region);
        }
    }

    /// In checked mode, overwrites what is in the innermost region.
    ///
    /// # Safety
    /// As [`Regions::close`].
    pub unsafe fn poison_current(&mut self) {
        if self.poison {
            // SAFETY: as the caller promises.
            unsafe { poison(self.current) };
        }
    }

    /// Gives back what a deep recursion or a trap left pooled.
    #[inline]
    pub fn trim(&mut self) {
        if self.pages.arena.bytes() > MOST_KEPT.min(self.pages.budget.limit / 8) {
            self.release_slabs();
        }
    }

    /// Gives back all that is pooled.
    pub fn release_idle(&mut self) {
        self.release_slabs();
        self.pages.release_idle();
    }

    /// Gives back the slabs of the arena that no open region has a part of.
    pub fn release_slabs(&mut self) -> Released {
        // The log of a callback may name the inline words of regions that have closed.
        if self.journal.as_ref().is_some_and(|journal| journal.is_in_callback()) {
            return Released { bytes: 0, work: 0 };
        }
        let before = self.pages.arena.bytes();
        let mut census = self.pages.arena.census();
        let mut pages_seen = 0;
        // SAFETY: the descriptors on the list are initialised, and the pages of the open ones are their own. Only local
        // regions use the arena, and all that is used of it is kept or unlinked.
        unsafe {
            let mut open = self.current;
            while open != self.heap {
                census.keep(open);
                for page in Descriptor::pages(open) {
                    pages_seen += 1;
                    if Page::class(page) < FULL {
                        census.keep(page);
                    }
                }
                open = (*open).outer;
            }
            let mut last = self.current;
            let mut waiting = std::mem::replace(&mut (*last).inner, ptr::null_mut());
            while !waiting.is_null() {
                let next = std::mem::replace(&mut (*waiting).inner, ptr::null_mut());
                if census.is_kept(waiting) {
                    (*last).inner = waiting;
                    (*waiting).outer = last;
                    last = waiting;
                }
                waiting = next;
            }
            self.pages.release_slabs(&census);
        }
        Released { bytes: before - self.pages.arena.bytes(), work: pages_seen + before / size_of::<Descriptor>() }
    }
}

/// What a search for idle slabs gave back, and at most how many descriptors and pages it looked at.
#[derive(Clone, Copy)]
pub struct Released {
    pub bytes: usize,
    pub work: usize,
}

/// # Safety
/// As [`Regions::reset`].
#[cold]
unsafe fn poison(region: *mut Descriptor) {
    // SAFETY: as the caller promises.
    unsafe {
        Descriptor::spans(region).for_each(|span| (0..span.words).for_each(|nth| span.first.add(nth).write(POISON)))
    };
}

impl Drop for Regions {
    fn drop(&mut self) {
        self.poison = false;
        // SAFETY: the instance is going, and with it every pointer into its regions.
        unsafe {
            while self.current != self.lasting(0) {
                self.close();
            }
            for nth in 0..self.lasting_count {
                let region = self.lasting(nth);
                self.reset(region);
            }
        }
    }
}
