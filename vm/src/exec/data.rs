//! Moves, loads, stores, small allocations, and opening and closing regions.

use super::sources::{B, Source};
use super::{Cell, Dispatch, Exit, Next, Registers, State, Step, hot, step};
use crate::memory::{Descriptor, Word, to_pointer, to_word};

step!(Move<S: Source> |r, N| {
    // SAFETY: `operands`.
    unsafe { r.give::<N>(S::word(&r)) }
});

step!(
    SetGlobal | r,
    N | {
        // SAFETY: `operands`; and the translator numbers only globals that it has counted.
        unsafe {
            *(*r.state).globals.byte_add(r.cell().a as usize) = B::word(&r);
            r.next::<N>()
        }
    }
);

step!(
    /// Reads the word at byte `c` of an object.
    Load<S: Source> |r, N| {
        // SAFETY: `cell`, `field` and `case` give the shape, and `effects` that the region is open.
        unsafe { r.give::<N>(*to_pointer::<Word>(S::word(&r)).byte_add(r.cell().c as usize)) }
    }
);

step!(
    /// Writes the word at byte `c` of the object in `b`.
    Store<V: Source> |r, N| {
        // SAFETY: `cell` and `field` give the shape, and `effects` that the region is open.
        unsafe {
            *to_pointer::<Word>(B::word(&r)).byte_add(r.cell().c as usize) = V::word(&r);
            r.next::<N>()
        }
    }
);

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

step!(GetElement<E: Element, O: Source, I: Source> |r, N| {
    // SAFETY: `array` and `text` give the shape, and `effects` that the region is open.
    unsafe {
        let (object, index) = (to_pointer::<Word>(O::word(&r)), I::word(&r));
        if index >= *object {
            return r.stop(Exit::OutOfBounds);
        }
        r.give::<N>((*object.add(1).cast::<E>().add(index as usize)).into())
    }
});

step!(SetElement<E: Element, I: Source, V: Source> |r, N| {
    // SAFETY: `array` and `text` give the shape, and `effects` that the region is open.
    unsafe {
        let (object, index) = (to_pointer::<Word>(B::word(&r)), I::word(&r));
        if index >= *object {
            return r.stop(Exit::OutOfBounds);
        }
        *object.add(1).cast::<E>().add(index as usize) = E::narrow(V::word(&r));
        r.next::<N>()
    }
});

/// What the field `c` of an allocation says about the object's first word.
pub trait Head: 'static {
    unsafe fn head(r: &Registers) -> Word;
}

impl<S: Source> Head for S {
    hot! {
        unsafe fn head(r: &Registers) -> Word {
            // SAFETY: `operands`.
            unsafe { S::word(r) }
        }
    }
}

/// The address of code, for a closure.
pub struct Entry;

impl Head for Entry {
    hot! {
        unsafe fn head(r: &Registers) -> Word {
            // SAFETY: the code outlives the run.
            to_word(r.target(unsafe { r.cell() }.c))
        }
    }
}

/// The most words that [`Allocate`] makes.
pub const SMALL_WORDS: usize = 6;

/// Makes an object in the region `R`. Its second word is from the slot in `d`, and the rest from those in a second cell.
pub struct Allocate<R, H, const WORDS: usize>(std::marker::PhantomData<(R, H)>);

impl<R: Source, H: Head, const WORDS: usize> Step for Allocate<R, H, WORDS> {
    hot! {
        unsafe fn run<N: Next>(mut r: Registers) -> Exit {
            // SAFETY: `effects`: the instruction has `put` or `init` on the region, so that is open.
            unsafe {
                let Some(object) = Descriptor::bump(to_pointer(R::word(&r)), WORDS) else {
                    return refill::<R>(r.ip, r.fp, r.acc, r.fuel, r.state, r.facc);
                };
                let (object, cell) = (object.as_ptr(), r.cell());
                *object = H::head(&r);
                if WORDS > 1 {
                    *object.add(1) = *r.slot(cell.d);
                }
                if WORDS > 2 {
                    r.ip = r.ip.add(1);
                    let slots = [r.cell().a, r.cell().b, r.cell().c, r.cell().d];
                    (2..WORDS).for_each(|nth| *object.add(nth) = *r.slot(slots[nth - 2]));
                }
                r.acc = to_word(object);
                *r.slot(cell.a) = r.acc;
                r.next::<N>()
            }
        }
    }
}

/// Gives a region another page, and runs the cell again.
#[cold]
#[inline(never)]
unsafe fn refill<R: Source>(
    ip: *const Cell,
    fp: *mut Word,
    acc: Word,
    fuel: i64,
    state: *mut State,
    facc: f64,
) -> Exit {
    let r = Registers { ip, fp, acc, facc, fuel, state };
    // SAFETY: as `Allocate`, which has just found no room for this many words or fewer.
    unsafe {
        match (*state).regions.refill(to_pointer(R::word(&r)), SMALL_WORDS) {
            Some(()) => r.enter(ip),
            None => r.stop(Exit::OutOfMemory),
        }
    }
}

step!(
    OpenRegion | r,
    N | {
        // SAFETY: `operands`.
        unsafe {
            match (*r.state).regions.open_warm() {
                Some(region) => r.give::<N>(to_word(region)),
                None => open_cold(r.ip, r.fp, r.acc, r.fuel, r.state, r.facc),
            }
        }
    }
);

#[cold]
#[inline(never)]
unsafe fn open_cold(ip: *const Cell, fp: *mut Word, acc: Word, fuel: i64, state: *mut State, facc: f64) -> Exit {
    let r = Registers { ip, fp, acc, facc, fuel, state };
    // SAFETY: `operands`.
    unsafe {
        match (*state).regions.open() {
            Some(region) => r.give::<Dispatch>(to_word(region)),
            None => r.stop(Exit::OutOfMemory),
        }
    }
}

step!(
    CloseRegion | r,
    N | {
        // SAFETY: `letregion`: nothing that is left mentions it. `control.uncrossed`: it is the innermost, and closes once.
        unsafe {
            if (*r.state).regions.close_small() {
                r.next::<N>()
            } else {
                close_pages(r.ip, r.fp, r.acc, r.fuel, r.state, r.facc)
            }
        }
    }
);

#[inline(never)]
unsafe fn close_pages(ip: *const Cell, fp: *mut Word, acc: Word, fuel: i64, state: *mut State, facc: f64) -> Exit {
    // SAFETY: as `CloseRegion`.
    unsafe {
        (*state).regions.close();
        Registers { ip, fp, acc, facc, fuel, state }.next::<Dispatch>()
    }
}
