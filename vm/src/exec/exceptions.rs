//! Exceptions. The open `try`s are a list of records in their frames, from the innermost outwards.

use super::operands::{InSlot, Target};
use super::{Cell, Exit, Freeing, Operands, Registers, State, step};
use crate::frame::FrameLayout;
use crate::memory::{Word, to_pointer, to_word};

#[repr(C)]
struct Record {
    /// Where the next record is on the stack, or 0.
    outer: Word,
    /// The [`EnterTry`] cell.
    entry: Word,
    /// The region that was innermost.
    region: Word,
}

const _: () = assert!(size_of::<Record>() == FrameLayout::TRY_WORDS * size_of::<Word>());

/// A cell after an [`EnterTry`].
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Catch {
    pub handler: Target,
    pub exception: u32,
}

impl Catch {
    /// Catches every exception, and sorts last.
    pub const ANY: u32 = u32::MAX;
}

impl Operands for Catch {
    const LINK: Option<usize> = Some(std::mem::offset_of!(Catch, handler));
}

step! {
    struct EnterTry {
        record: InSlot,
        /// How many [`Catch`] cells follow, in order of their exceptions.
        catches: u32,
    }

    fn run<N>(&self, mut r) {
        // SAFETY: `control.uncrossed`: the frame stays where it is until the `try` body ends.
        unsafe {
            let state = &mut *r.state;
            let record = r.slot(self.record);
            let region = to_word(state.regions.current());
            *record.cast() = Record { outer: state.handler as Word, entry: to_word(r.ip), region };
            state.handler = state.stack.offset(record);
            r.ip = r.ip.add(self.catches as usize);
            r.next::<N>()
        }
    }
}

step! {
    struct LeaveTry { record: InSlot }

    fn run<N>(&self, r) {
        // SAFETY: `fail.target` and `control.uncrossed`: this is the innermost record.
        unsafe {
            (*r.state).handler = (*r.slot(self.record).cast::<Record>()).outer as usize;
            r.next::<N>()
        }
    }
}

step! {
    /// Raises an exception whose payload is in the globals.
    struct Raise<F: Freeing> { exception: u32, freeing: F }

    fn run<N>(&self, mut r) {
        // SAFETY: as `unwind`, whose commonest case this is: the first handler of the innermost `try`.
        unsafe {
            let state = &mut *r.state;
            if state.handler != 0 {
                let address = state.stack.at(state.handler);
                let record = address.cast::<Record>();
                let entry = to_pointer::<Cell>((*record).entry);
                let first = Cell::operands::<Catch>(entry.add(1));
                let region = to_pointer((*record).region);
                if first.exception == self.exception && state.close_small_regions_to::<F>(region) {
                    state.handler = (*record).outer as usize;
                    r.fp = Cell::operands::<EnterTry>(entry).record.frame_around(address);
                    return r.enter(first.handler.from(entry.add(1)));
                }
            }
            raise_far::<F>(r.ip, r.fp, r.acc, r.fuel, r.state, r.facc)
        }
    }
}

#[inline(never)]
unsafe extern "C-unwind" fn raise_far<F: Freeing>(
    ip: *const Cell,
    fp: *mut Word,
    acc: Word,
    fuel: i64,
    state: *mut State,
    facc: f64,
) -> Exit {
    let mut r = Registers { ip, fp, acc, facc, fuel, state };
    // SAFETY: as `unwind`.
    unsafe {
        let exception = Cell::operands::<Raise<F>>(ip).exception;
        (*state).saved.fuel = fuel;
        let Some(handler) = (*state).unwind(exception) else {
            (*state).uncaught = exception;
            return r.stop(Exit::Uncaught);
        };
        r.fp = (*state).saved.fp;
        r.enter(handler)
    }
}

impl State {
    /// Gives the handler of `exception`, having freed the regions inside its `try` and saved its frame.
    /// With no handler it changes nothing, so that a backtrace can be taken.
    #[inline(never)]
    pub unsafe fn unwind(&mut self, exception: u32) -> Option<*const Cell> {
        let mut offset = self.handler;
        while offset != 0 {
            let address = self.stack.at(offset);
            // SAFETY: the records are in live frames. `enclosed`: the handler finds its frame as it was at `try`.
            unsafe {
                let record = address.cast::<Record>().read();
                let entry = to_pointer::<Cell>(record.entry);
                let enter = Cell::operands::<EnterTry>(entry);
                offset = record.outer as usize;
                let catches = std::slice::from_raw_parts(entry.add(1), enter.catches as usize);
                let caught = |cell: &Cell| Cell::operands::<Catch>(cell).exception;
                let named = catches.binary_search_by_key(&exception, caught).ok();
                let last = catches.len() - 1;
                if let Some(nth) = named.or_else(|| (caught(&catches[last]) == Catch::ANY).then_some(last)) {
                    let found = entry.add(1 + nth);
                    self.handler = offset;
                    self.close_regions_to(to_pointer(record.region));
                    self.saved.fp = enter.record.frame_around(address);
                    return Some(Cell::operands::<Catch>(found).handler.from(found));
                }
            }
        }
        None
    }
}
