//! Finds room for an object when a region's own has run out: a hole, a page, or nothing until a collection has run.

use std::ops::Range;
use std::ptr::NonNull;

use super::pages::{FULL, Page, class_bytes, class_for, class_words};
use super::{Descriptor, Kind, Regions, Span, WORD, Word};

/// A larger object has a page to itself.
const MOST_SHARED: usize = class_words(FULL);

/// A larger object does not search further than one page for a hole, because the holes that it passes are lost.
const MOST_SEARCHING: usize = 16;

/// When allocation gives way to the collector.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Pace {
    #[default]
    Never,
    /// When the allowance is spent and a full page is wanted.
    Steady,
    /// Before every allocation that comes here, each of which gets only the room that it asks for.
    Eager,
}

impl Regions {
    #[inline]
    pub fn is_collection_due(&self) -> bool {
        self.pages.allowance <= 0 && self.pace != Pace::Never
    }

    /// Lets the regions grow by so many bytes before the next collection is due.
    pub fn allow(&mut self, bytes: usize) {
        self.pages.allowance = bytes.clamp(1, isize::MAX as usize / 2) as isize;
    }

    /// Adds to the allowance. What the latest page has overdrawn it by still counts.
    pub fn allow_more(&mut self, bytes: usize) {
        self.pages.allowance = self.pages.allowance.saturating_add_unsigned(bytes);
    }

    /// A new object of at least one word. There is none if a collection is due, or the limit or the system refuses.
    ///
    /// # Safety
    /// `region` is open.
    #[inline]
    pub unsafe fn allocate(&mut self, region: *mut Descriptor, words: usize, kind: Kind) -> Option<*mut Word> {
        // SAFETY: as the caller promises.
        unsafe {
            if words > Descriptor::room(region) || self.pace == Pace::Eager {
                if words > MOST_SHARED {
                    return self.allocate_alone(region, words, kind);
                }
                self.refill(region, words)?;
            }
            Descriptor::bump(region, words, kind).map(NonNull::as_ptr)
        }
    }

    #[inline(never)]
    unsafe fn allocate_alone(&mut self, region: *mut Descriptor, words: usize, kind: Kind) -> Option<*mut Word> {
        // SAFETY: as `allocate`; the class has room for so many words.
        unsafe {
            let page = self.add_page(region, class_for(words, FULL + 1)?)?;
            (*page).words = words;
            let span = Page::span(page);
            *span.map = kind as u8;
            Some(span.first)
        }
    }

    /// Gives `region` room for `words`, or fails as [`Regions::allocate`] does.
    ///
    /// # Safety
    /// `region` is open, and the words are few enough to share a page.
    #[inline(never)]
    pub unsafe fn refill(&mut self, region: *mut Descriptor, words: usize) -> Option<()> {
        let is_eager = self.pace == Pace::Eager;
        if is_eager && self.is_collection_due() {
            return None;
        }
        // SAFETY: as the caller promises. A hole or a new page has no objects.
        unsafe {
            Descriptor::clear_room(region);
            let (span, room) = self
                .next_hole(region, words, words <= MOST_SEARCHING)
                .or_else(|| self.next_page(region, words))
                .or_else(|| self.next_hole(region, words, true))?;
            Descriptor::allocate_from(region, span, room);
            if is_eager {
                Descriptor::clear_room(region);
                (*region).end = (*region).top.add(words);
                self.pages.allowance = 0;
            }
        }
        Some(())
    }

    #[inline]
    unsafe fn next_hole(
        &mut self,
        region: *mut Descriptor,
        words: usize,
        goes_on: bool,
    ) -> Option<(Span, Range<usize>)> {
        // SAFETY: as `refill`. The room that the region is leaving lies before where the search begins.
        unsafe {
            while let Some(page) = NonNull::new((*region).holes).map(NonNull::as_ptr) {
                let span = Page::span(page);
                if let Some(hole) = span.hole((*page).searched as usize, words) {
                    (*page).searched = hole.end as u32;
                    self.pages.allowance -= (hole.len() * WORD) as isize;
                    if let Some(journal) = &mut self.journal
                        && ((*region).outer.is_null() || journal.is_in_callback())
                    {
                        journal.note_room(span.first.add(hole.start).addr()..span.first.add(hole.end).addr());
                    }
                    return Some((span, hole));
                }
                (*region).holes = (*page).next;
                if !goes_on {
                    break;
                }
            }
        }
        None
    }

    #[inline]
    unsafe fn next_page(&mut self, region: *mut Descriptor, words: usize) -> Option<(Span, Range<usize>)> {
        // SAFETY: as `refill`.
        unsafe {
            // A local region begins with small pages. A lasting one must not pin the arena that they come from.
            let grown = NonNull::new((*region).pages).map_or(0, |page| Page::class(page.as_ptr()) + 1);
            let least = if (*region).outer.is_null() { FULL } else { grown.min(FULL) };
            let span = Page::span(self.add_page(region, class_for(words, least)?)?);
            Some((span, 0..span.words))
        }
    }

    #[inline]
    unsafe fn add_page(&mut self, region: *mut Descriptor, class: usize) -> Option<*mut Page> {
        if class >= FULL && self.is_collection_due() {
            return None;
        }
        let page = self.pages.take(class)?;
        // SAFETY: the region is open, and the page is ours.
        unsafe {
            (*page).next = std::mem::replace(&mut (*region).pages, page);
            if let Some(journal) = &mut self.journal {
                let addresses = page.addr()..page.addr() + class_bytes(class);
                if (*region).outer.is_null() {
                    journal.add_page(addresses);
                } else if journal.is_in_callback() {
                    journal.note_room(addresses);
                }
            }
        }
        Some(page)
    }
}
