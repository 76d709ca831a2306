//! Regions: bump allocation in a chain of pages, all freed at once.
//!
//! Local regions come and go in stack order, so their descriptors are a list that is kept when they close. Opening
//! one steps along the list, and its first few words are in the descriptor itself.

use std::ptr::{self, NonNull};

use super::pages::{FULL, Page, Pages, class_bytes, class_for};
use super::{Budget, WORD, Word};

const INLINE_WORDS: usize = 11;

/// Fills freed memory in checked mode: an absurd number, an even word that no address matches, and a NaN.
pub const POISON: Word = 0xfff8_dead_dead_dea8;

/// An arena larger than this is given back when a call from the host ends.
const MOST_KEPT: usize = 256 << 10;

#[repr(C)]
pub struct Descriptor {
    top: *mut Word,
    end: *mut Word,
    /// The region that was innermost when this one opened; null for those that live as long as the instance.
    outer: *mut Descriptor,
    inner: *mut Descriptor,
    pages: *mut Page,
    inline: [Word; INLINE_WORDS],
}

impl Descriptor {
    /// # Safety
    /// `this` is writable and does not move.
    unsafe fn init(this: *mut Descriptor, outer: *mut Descriptor) {
        // SAFETY: as the caller promises.
        unsafe {
            (&raw mut (*this).outer).write(outer);
            (&raw mut (*this).inner).write(ptr::null_mut());
            Descriptor::empty(this);
        }
    }

    /// # Safety
    /// As [`Descriptor::init`]. Any pages are forgotten.
    unsafe fn empty(this: *mut Descriptor) {
        // SAFETY: as the caller promises.
        unsafe {
            (*this).top = (&raw mut (*this).inline).cast();
            (*this).end = (*this).top.add(INLINE_WORDS);
            (*this).pages = ptr::null_mut();
        }
    }

    /// The bytes of the inline words and the pages, less the room that is left.
    ///
    /// # Safety
    /// The region is open.
    unsafe fn taken(this: *const Descriptor) -> usize {
        // SAFETY: as the caller promises.
        unsafe {
            let pages = std::iter::successors((*this).pages.as_ref(), |page| page.next.as_ref());
            let paged: usize = pages.map(|page| class_bytes(page.class) - size_of::<Page>()).sum();
            INLINE_WORDS * WORD + paged - (*this).end.byte_offset_from_unsigned((*this).top)
        }
    }

    /// Room for `words`, if the current page has it.
    ///
    /// # Safety
    /// The region is open, and `words` is small enough not to wrap an address.
    #[inline(always)]
    pub unsafe fn bump(this: *mut Descriptor, words: usize) -> Option<NonNull<Word>> {
        // SAFETY: as the caller promises; `top` is never null.
        unsafe {
            let object = (*this).top;
            let top = object.wrapping_add(words);
            if top > (*this).end {
                return None;
            }
            (*this).top = top;
            Some(NonNull::new_unchecked(object))
        }
    }
}

pub struct Regions {
    /// The innermost open region; `heap` when no local one is open.
    current: *mut Descriptor,
    /// `heap`, then the global regions. The vector only owns the space.
    lasting: Vec<Descriptor>,
    lasting_count: usize,
    pages: Pages,
    pub poison: bool,
}

impl Regions {
    pub fn new(lasting_count: usize, limit: usize) -> Option<Regions> {
        let mut pages = Pages::new(limit);
        pages.reserve(lasting_count.checked_mul(size_of::<Descriptor>())?)?;
        let mut lasting: Vec<Descriptor> = Vec::new();
        lasting.try_reserve_exact(lasting_count.max(1)).ok()?;
        let current = lasting.as_mut_ptr();
        // SAFETY: within the vector's capacity, which never changes.
        (0..lasting_count.max(1)).for_each(|nth| unsafe { Descriptor::init(current.add(nth), ptr::null_mut()) });
        Some(Regions { current, lasting, lasting_count, pages, poison: false })
    }

    /// `heap` is 0, and the global regions follow.
    pub fn lasting(&mut self, nth: usize) -> *mut Descriptor {
        self.lasting.as_mut_ptr().wrapping_add(nth)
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

    /// The address of each open region, from `heap` to the innermost, and the bytes of it that are taken.
    pub fn open_regions(&self) -> Vec<(usize, usize)> {
        let lasting = (0..self.lasting_count).map(|nth| self.lasting.as_ptr().wrapping_add(nth));
        let mut local = Vec::new();
        let mut region = self.current.cast_const();
        // SAFETY: the descriptors of open regions, and their pages, are initialised.
        unsafe {
            while !(*region).outer.is_null() {
                local.push(region);
                region = (*region).outer;
            }
            lasting.chain(local.into_iter().rev()).map(|region| (region.addr(), Descriptor::taken(region))).collect()
        }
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
            // SAFETY: the arena keeps `fresh` in place until `trim`, which unlinks it.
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
            (*region).top = (&raw mut (*region).inline).cast();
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

    /// Room for `words`, or nothing if the limit or the system refuses.
    ///
    /// # Safety
    /// `region` is open.
    #[inline]
    pub unsafe fn allocate(&mut self, region: *mut Descriptor, words: usize) -> Option<*mut Word> {
        // SAFETY: as the caller promises; a page of a class has `class_bytes` bytes, header included.
        unsafe {
            let room = (*region).end.offset_from_unsigned((*region).top);
            if words <= room {
                return Descriptor::bump(region, words).map(NonNull::as_ptr);
            }
            // A lasting region must not pin the arena.
            let grown = (*region).pages.as_ref().map_or(0, |page| page.class + 1);
            let least = if (*region).outer.is_null() { FULL } else { grown.min(FULL) };
            let class = class_for(words.checked_mul(WORD)?, least)?;
            let page = self.pages.take(class)?;
            (*page).next = std::mem::replace(&mut (*region).pages, page);
            let object = page.add(1).cast::<Word>();
            let top = object.add(words);
            let end = page.byte_add(class_bytes(class)).cast::<Word>();
            // `close_small` relies on the inline words being current only while there are no pages.
            if end.offset_from_unsigned(top) >= room {
                (*region).top = top;
                (*region).end = end;
            }
            Some(object)
        }
    }

    /// Makes room for `words` in the current page of `region`.
    ///
    /// # Safety
    /// `region` is open, its current page has no room for `words`, and they are far fewer than fill a page.
    #[inline]
    pub unsafe fn refill(&mut self, region: *mut Descriptor, words: usize) -> Option<()> {
        // SAFETY: as the caller promises; so the new page has more room left than the old, and becomes current.
        unsafe { (*region).top = self.allocate(region, words)? };
        Some(())
    }

    /// Gives back what a deep recursion or a trap left pooled. It does nothing while a local region is open.
    #[inline]
    pub fn trim(&mut self) {
        if self.pages.arena_bytes() > MOST_KEPT.min(self.pages.budget.limit / 8) && self.current == self.lasting(0) {
            // SAFETY: only local regions use the arena, and none is open.
            unsafe {
                (*self.current).inner = ptr::null_mut();
                self.pages.reset_arena();
            }
        }
    }
}

/// # Safety
/// As [`Regions::reset`].
#[cold]
unsafe fn poison(region: *mut Descriptor) {
    // SAFETY: as the caller promises.
    unsafe {
        (*region).inline = [POISON; INLINE_WORDS];
        let mut page = (*region).pages;
        while !page.is_null() {
            let words = (class_bytes((*page).class) - size_of::<Page>()) / WORD;
            (0..words).for_each(|nth| page.add(1).cast::<Word>().add(nth).write(POISON));
            page = (*page).next;
        }
    }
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
