//! The steps that go before each write in atomic code. They note the word that is about to change.

use std::marker::PhantomData;

use super::data::Element;
use super::operands::{Field, InSlot, Source};
use super::{Cell, Exit, Next, Registers, State, hot, step};
use crate::memory::{WORD, Word, to_pointer};

impl Registers {
    hot! {
        /// Notes the word at `address`, and goes on.
        unsafe fn log<N: Next>(self, address: *mut Word) -> Exit {
            // SAFETY: as the step.
            unsafe {
                if (*self.state).regions.log_word(address) {
                    self.next::<N>()
                } else {
                    flush(self.ip, self.fp, self.acc, self.fuel, self.state, self.facc)
                }
            }
        }
    }
}

/// Makes room in the log, and runs the cell again.
#[cold]
#[inline(never)]
unsafe extern "C-unwind" fn flush(
    ip: *const Cell,
    fp: *mut Word,
    acc: Word,
    fuel: i64,
    state: *mut State,
    facc: f64,
) -> Exit {
    let r = Registers { ip, fp, acc, facc, fuel, state };
    // SAFETY: the state outlives the run, and the cell has changed nothing.
    unsafe {
        match (*state).regions.flush_journal() {
            Some(()) => r.enter(ip),
            None => r.stop(Exit::OutOfMemory),
        }
    }
}

step! {
    struct LogField { object: InSlot, field: Field }

    fn run<N>(&self, r) {
        // SAFETY: as the `Store` that follows: `cell` and `field` give the shape, and `effects` that the region is open.
        unsafe { r.log::<N>(self.field.of(to_pointer(self.object.word(&r)))) }
    }
}

step! {
    /// An index that is out of bounds is left for the write to trap on.
    struct LogElement<E: Element, I: Source> { object: InSlot, index: I, element: PhantomData<E> }

    fn run<N>(&self, r) {
        // SAFETY: as the `SetElement` that follows: `array` and `text` give the shape, and `effects` that the region is open.
        unsafe {
            let object = to_pointer::<Word>(self.object.word(&r));
            let index = self.index.word(&r);
            if index >= *object {
                return r.next::<N>();
            }
            r.log::<N>(object.add(1 + index as usize / (WORD / size_of::<E>())))
        }
    }
}
