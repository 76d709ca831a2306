//! Moves, loads, stores, small allocations, and opening and closing regions.

use std::marker::PhantomData;

use super::operands::{Field, Global, InSlot, Source};
use super::{Cell, Dispatch, Exit, Next, Operands, Registers, State, Step, hot, step};
use crate::memory::{Descriptor, Kind, POISON, Word, to_pointer, to_word};

step! {
    struct Move<S: Source> { dst: InSlot, src: S }

    fn run<N>(&self, r) {
        // SAFETY: `operands`.
        unsafe { r.give::<N>(self.dst, self.src.word(&r)) }
    }
}

step! {
    /// Overwrites dead slots in checked mode, so that a mistake of liveness shows. Bit 0 of `mask` is for `first`.
    struct Overwrite { first: InSlot, mask: u32 }

    fn run<N>(&self, r) {
        let first = r.slot(self.first);
        let dead = (0..u32::BITS as usize).filter(|bit| self.mask >> bit & 1 == 1);
        // SAFETY: `operands`.
        unsafe {
            dead.for_each(|bit| *first.add(bit) = POISON);
            r.next::<N>()
        }
    }
}

step! {
    struct SetGlobal { global: Global, src: InSlot }

    fn run<N>(&self, r) {
        // SAFETY: `operands`; and the translator numbers only globals that it has counted.
        unsafe {
            *self.global.among((*r.state).globals) = self.src.word(&r);
            r.next::<N>()
        }
    }
}

step! {
    struct Load<S: Source> { dst: InSlot, object: S, field: Field }

    fn run<N>(&self, r) {
        // SAFETY: `cell`, `field` and `case` give the shape, and `effects` that the region is open.
        unsafe { r.give::<N>(self.dst, *self.field.of(to_pointer(self.object.word(&r)))) }
    }
}

step! {
    struct Store<V: Source> { object: InSlot, field: Field, value: V }

    fn run<N>(&self, r) {
        // SAFETY: `cell` and `field` give the shape, and `effects` that the region is open.
        unsafe {
            *self.field.of(to_pointer(self.object.word(&r))) = self.value.word(&r);
            r.next::<N>()
        }
    }
}

/// What an array, or a string or bytes, holds after its length.
pub trait Element: Copy + Into<Word> + 'static {
    fn narrow(word: Word) -> Self;
}

impl Element for Word {
    #[inline(always)]
    fn narrow(word: Word) -> Word {
        word
    }
}

impl Element for u8 {
    #[inline(always)]
    fn narrow(word: Word) -> u8 {
        word as u8
    }
}

step! {
    struct GetElement<E: Element, O: Source, I: Source> { dst: InSlot, object: O, index: I, element: PhantomData<E> }

    fn run<N>(&self, r) {
        // SAFETY: `array` and `text` give the shape, and `effects` that the region is open.
        unsafe {
            let object = to_pointer::<Word>(self.object.word(&r));
            let index = self.index.word(&r);
            if index >= *object {
                return r.stop(Exit::OutOfBounds);
            }
            r.give::<N>(self.dst, (*object.add(1).cast::<E>().add(index as usize)).into())
        }
    }
}

step! {
    struct SetElement<E: Element, I: Source, V: Source> { object: InSlot, index: I, value: V, element: PhantomData<E> }

    fn run<N>(&self, r) {
        // SAFETY: `array` and `text` give the shape, and `effects` that the region is open.
        unsafe {
            let object = to_pointer::<Word>(self.object.word(&r));
            let index = self.index.word(&r);
            if index >= *object {
                return r.stop(Exit::OutOfBounds);
            }
            *object.add(1).cast::<E>().add(index as usize) = E::narrow(self.value.word(&r));
            r.next::<N>()
        }
    }
}

/// The most words that [`Allocate`] makes.
pub const SMALL_WORDS: usize = 6;

/// Makes an object of `WORDS` words. If there are more than two, a [`MoreWords`] cell follows.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Allocate<R, H, const WORDS: usize> {
    pub dst: InSlot,
    pub region: R,
    /// The first word.
    pub head: H,
    pub second: InSlot,
}

/// The words of an object from its third on.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct MoreWords(pub [InSlot; SMALL_WORDS - 2]);

impl Operands for MoreWords {}

impl<R: Source, H: Source, const WORDS: usize> Operands for Allocate<R, H, WORDS> {
    /// The head of a closure is a target.
    const LINK: Option<usize> = Some(std::mem::offset_of!(Self, head));
}

impl<R: Source, H: Source, const WORDS: usize> Step for Allocate<R, H, WORDS> {
    const NAME: &'static str = "Allocate";

    hot! {
        unsafe fn run<N: Next>(&self, mut r: Registers) -> Exit {
            // SAFETY: `effects`: the instruction has `put` or `init` on the region, so that is open.
            unsafe {
                let Some(object) = Descriptor::bump(to_pointer(self.region.word(&r)), WORDS, Kind::Scanned) else {
                    return refill::<R, WORDS>(r.ip, r.fp, r.acc, r.fuel, r.state, r.facc);
                };
                let object = object.as_ptr();
                *object = self.head.word(&r);
                if WORDS > 1 {
                    *object.add(1) = self.second.word(&r);
                }
                if WORDS > 2 {
                    r.ip = r.ip.add(1);
                    let MoreWords(more) = Cell::operands(r.ip);
                    (2..WORDS).for_each(|nth| *object.add(nth) = more[nth - 2].word(&r));
                }
                r.give::<N>(self.dst, to_word(object))
            }
        }
    }
}

/// Gives a region more room, and runs the cell again.
#[cold]
#[inline(never)]
unsafe extern "C-unwind" fn refill<R: Source, const WORDS: usize>(
    ip: *const Cell,
    fp: *mut Word,
    acc: Word,
    fuel: i64,
    state: *mut State,
    facc: f64,
) -> Exit {
    let r = Registers { ip, fp, acc, facc, fuel, state };
    // SAFETY: as `Allocate`, whose cell this is. The region comes before the
    // fields that depend on the other parameters.
    unsafe {
        let region = Cell::operands::<Allocate<R, InSlot, 1>>(ip).region.word(&r);
        match (*state).regions.refill(to_pointer(region), WORDS) {
            Some(()) => r.enter(ip),
            None => r.stop(Exit::OutOfMemory),
        }
    }
}

step! {
    struct OpenRegion { dst: InSlot }

    fn run<N>(&self, r) {
        // SAFETY: `operands`.
        unsafe {
            match (*r.state).regions.open_warm() {
                Some(region) => r.give::<N>(self.dst, to_word(region)),
                None => open_cold(r.ip, r.fp, r.acc, r.fuel, r.state, r.facc),
            }
        }
    }
}

#[cold]
#[inline(never)]
unsafe extern "C-unwind" fn open_cold(
    ip: *const Cell,
    fp: *mut Word,
    acc: Word,
    fuel: i64,
    state: *mut State,
    facc: f64,
) -> Exit {
    let r = Registers { ip, fp, acc, facc, fuel, state };
    // SAFETY: as `OpenRegion`, whose cell this is.
    unsafe {
        match (*state).regions.open() {
            Some(region) => r.give::<Dispatch>(Cell::operands::<OpenRegion>(ip).dst, to_word(region)),
            None => r.stop(Exit::OutOfMemory),
        }
    }
}

step! {
    struct CloseRegion {}

    fn run<N>(&self, r) {
        // SAFETY: `letregion`: nothing that is left mentions it. `control.uncrossed`: it is the innermost, and closes once.
        unsafe {
            if (*r.state).regions.close_small() {
                r.next::<N>()
            } else {
                close_pages(r.ip, r.fp, r.acc, r.fuel, r.state, r.facc)
            }
        }
    }
}

#[inline(never)]
unsafe extern "C-unwind" fn close_pages(
    ip: *const Cell,
    fp: *mut Word,
    acc: Word,
    fuel: i64,
    state: *mut State,
    facc: f64,
) -> Exit {
    // SAFETY: as `CloseRegion`.
    unsafe {
        (*state).regions.close();
        Registers { ip, fp, acc, facc, fuel, state }.next::<Dispatch>()
    }
}
