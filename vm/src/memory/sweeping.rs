//! What a collection does to the regions, before and after it marks.

use std::ptr;

use super::descriptor::INLINE_WORDS;
use super::pages::Page;
use super::{Descriptor, Regions, Span, Swept};

/// A page is searched for holes if at least one part in so many is free.
const WORTH_SEARCHING: usize = 16;

impl Regions {
    /// The spans of every open region, with their maps made true. They last until something is allocated or freed.
    pub fn spans(&mut self) -> Vec<Span> {
        // SAFETY: the region is open.
        let most = self.each_open().map(|region| 1 + unsafe { Descriptor::pages(region) }.count()).sum();
        // The allocator would keep what a growing list leaves behind, and that does not count against the limit.
        let mut spans = Vec::with_capacity(most);
        for region in self.each_open() {
            // SAFETY: the region is open.
            unsafe {
                Descriptor::clear_room(region);
                let is_empty = (*region).pages.is_null() && Descriptor::room(region) == INLINE_WORDS;
                if !is_empty {
                    spans.extend(Descriptor::spans(region));
                }
            }
        }
        spans
    }

    /// Frees every object that is not marked. `report` is told the address of each region, and what it kept and lost.
    ///
    /// # Safety
    /// Nothing has been allocated or freed since [`Regions::spans`], and every object that will be used again is marked.
    pub unsafe fn sweep(&mut self, mut report: impl FnMut(usize, Swept)) {
        for region in self.each_open() {
            // SAFETY: as the caller promises.
            unsafe {
                let mut swept = Descriptor::inline(region).sweep(self.poison);
                if !(*region).pages.is_null() {
                    swept += self.sweep_pages(region);
                }
                report(region.addr(), swept);
            }
        }
    }

    /// Gives back the empty pages of a region, and puts those with holes last.
    unsafe fn sweep_pages(&mut self, region: *mut Descriptor) -> Swept {
        let mut total = Swept::default();
        let mut full: *mut Page = ptr::null_mut();
        let mut last_full: *mut Page = ptr::null_mut();
        let mut with_holes: *mut Page = ptr::null_mut();
        // SAFETY: as `sweep`.
        unsafe {
            // The room may be in a page that is about to go, and so may every page.
            Descriptor::allocate_from(region, Descriptor::inline(region), INLINE_WORDS..INLINE_WORDS);
            let mut rest = (*region).pages;
            while !rest.is_null() {
                let page = rest;
                rest = std::mem::replace(&mut (*page).next, ptr::null_mut());
                let span = Page::span(page);
                let swept = span.sweep(self.poison);
                total += swept;
                if swept.live == 0 {
                    if let Some(journal) = &mut self.journal {
                        journal.remove_page(page.addr());
                    }
                    self.pages.give(page);
                } else if span.words - swept.live > span.words / WORTH_SEARCHING {
                    (*page).searched = 0;
                    (*page).next = std::mem::replace(&mut with_holes, page);
                } else {
                    last_full = if full.is_null() { page } else { last_full };
                    (*page).next = std::mem::replace(&mut full, page);
                }
            }
            if !last_full.is_null() {
                (*last_full).next = with_holes;
            }
            (*region).pages = if full.is_null() { with_holes } else { full };
            (*region).holes = with_holes;
        }
        total
    }
}
