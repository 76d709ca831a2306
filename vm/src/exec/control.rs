//! Exceptions and delimited continuations.
//!
//! A delimiter is a frame of one word. The frame above it has the cell [`PROMPT`] as its caller, which is how a
//! `shift0` finds it. A continuation is the words from there up to and including the `shift0`'s own calling word, so
//! resuming is a copy and an ordinary return.

use super::sources::{B, Source};
use super::{Cell, Exit, Freeing, Registers, State, hot, step};
use crate::memory::{WORD, Word, to_pointer, to_word};
use crate::translate::{PROMPT, RESUME, RESUME_IN_PLACE};

/// A `try` record is `[outer record][the EnterTry cell][innermost region]`.
pub const TRY_WORDS: u32 = 3;

/// In a handler's cell, catches every exception.
pub const ANY_EXCEPTION: u32 = u32::MAX;

step!(
    /// `a` is the record. `b` cells follow, each with a handler in `a` and its exception in `b`, in order of that.
    EnterTry |r, N| {
        // SAFETY: `control.uncrossed`: the frame stays where it is until the `try` body ends.
        unsafe {
            let (state, record) = (&mut *r.state, r.slot(r.cell().a));
            *record = state.handler as Word;
            *record.add(1) = to_word(r.ip);
            *record.add(2) = to_word(state.regions.current());
            state.handler = state.stack.offset(record);
            r.ip = r.ip.add(r.cell().b as usize);
            r.next::<N>()
        }
    }
);

step!(
    LeaveTry | r,
    N | {
        // SAFETY: `fail.target` and `control.uncrossed`: this is the innermost record.
        unsafe {
            (*r.state).handler = B::word(&r) as usize;
            r.next::<N>()
        }
    }
);

step!(
    /// Raises the exception `a`, whose payload is in the globals.
    Raise<F: Freeing> |r, N| {
        // SAFETY: as `unwind`, whose commonest case this is: the first handler of the innermost `try`.
        unsafe {
            let state = &mut *r.state;
            if state.handler != 0 {
                let record = state.stack.at(state.handler);
                let entry = to_pointer::<Cell>(*record.add(1));
                let first = entry.add(1);
                if (*first).b == r.cell().a && state.close_small_regions_to::<F>(to_pointer(*record.add(2))) {
                    state.handler = *record as usize;
                    r.fp = record.byte_sub((*entry).a as usize);
                    return r.enter(first.byte_offset((*first).a as i32 as isize));
                }
            }
            raise_far(r.ip, r.fp, r.acc, r.fuel, r.state, r.facc)
        }
    }
);

#[inline(never)]
unsafe fn raise_far(ip: *const Cell, fp: *mut Word, acc: Word, fuel: i64, state: *mut State, facc: f64) -> Exit {
    let mut r = Registers { ip, fp, acc, facc, fuel, state };
    // SAFETY: as `unwind`.
    unsafe {
        (*state).saved.fuel = fuel;
        let handler = (*state).unwind(r.cell().a);
        if handler.is_null() {
            return r.stop(Exit::Uncaught);
        }
        r.fp = (*state).saved.fp;
        r.enter(handler)
    }
}

impl State {
    /// Gives the handler of `exception`, having freed the regions inside its `try` and saved its frame.
    /// With no handler it gives null and changes nothing, so that a backtrace can be taken.
    #[inline(never)]
    pub unsafe fn unwind(&mut self, exception: u32) -> *const Cell {
        let mut offset = self.handler;
        while offset != 0 {
            // SAFETY: the records are in live frames. `enclosed`: the handler finds its frame as it was at `try`.
            unsafe {
                let record = self.stack.at(offset);
                let entry = to_pointer::<Cell>(*record.add(1));
                offset = *record as usize;
                let handlers = std::slice::from_raw_parts(entry.add(1), (*entry).b as usize);
                let named = handlers.binary_search_by_key(&exception, |cell| cell.b).ok();
                if let Some(nth) =
                    named.or_else(|| (handlers[handlers.len() - 1].b == ANY_EXCEPTION).then(|| handlers.len() - 1))
                {
                    let found = entry.add(1 + nth);
                    self.handler = offset;
                    self.close_regions_to(to_pointer(*record.add(2)));
                    self.saved.fp = record.byte_sub((*entry).a as usize);
                    return found.byte_offset((*found).a as i32 as isize);
                }
            }
        }
        std::ptr::null()
    }
}

step!(
    /// As `Call`, with a delimiter under the new frame.
    Reset |r, N| {
        // SAFETY: `reset0`.
        unsafe {
            let (cell, delimiter, prompt) = (r.cell(), r.slot(r.cell().a), to_word((*r.state).code.add(PROMPT)));
            let frame = delimiter.add(1);
            r.call(frame, cell.d, r.target(cell.c), || (*delimiter, *frame) = (to_word(cell), prompt))
        }
    }
);

step!(
    /// As `Reset`, but this frame becomes the delimiter.
    TailReset |r, N| {
        // SAFETY: `reset0`, in tail position.
        unsafe {
            let (cell, frame, prompt) = (r.cell(), r.fp.add(1), to_word((*r.state).code.add(PROMPT)));
            r.call(frame, cell.d, r.target(cell.c), || *frame = prompt)
        }
    }
);

hot! {
    /// The frame above the nearest delimiter, and the entry costs of the frames from there to here.
    unsafe fn find_delimiter(r: &Registers) -> (*mut Word, u64) {
        // SAFETY: `control.delimited` and `control.scoped`: there is one, and only ordinary frames lie above it.
        unsafe {
            let state = &*r.state;
            let (mut frame, mut caller, mut cost) = (r.fp, r.ip, 0);
            loop {
                cost += u64::from((*state.sites.add(state.index(caller))).cost);
                caller = to_pointer(*frame);
                if caller == state.code.add(PROMPT) {
                    return (frame, cost);
                }
                frame = frame.byte_sub((*caller).a as usize);
            }
        }
    }
}

/// A continuation is `[entry][words][cost]`, then the words themselves or where they are on the stack.
const HEADER_WORDS: usize = 3;

impl State {
    /// The work of [`Shift`].
    #[inline(never)]
    unsafe fn capture(&mut self) -> Result<(), Exit> {
        let r = self.saved;
        // SAFETY: `shift0`, with `put` on the region. `control.uncrossed`: no region or `try` is in the frames.
        unsafe {
            let (cell, top) = (r.cell(), r.slot(r.cell().a));
            let (bottom, cost) = find_delimiter(&Registers { state: self, ..r });
            self.charge(cost as usize + cell.d as usize)?;
            let words = top.offset_from_unsigned(bottom) + 1;
            let object = self.allocate(to_pointer(*top.add(1)), HEADER_WORDS + words)?;
            (*top, *top.add(1)) = (to_word(r.ip.add(1)), to_word(object));
            object.cast::<[Word; 3]>().write([to_word(self.code.add(RESUME)), words as Word, cost]);
            object.add(HEADER_WORDS).copy_from_nonoverlapping(bottom, words);
            bottom.copy_from(top.add(1), cell.b as usize);
            (self.saved.fp, self.saved.ip) = (bottom.sub(1), r.target(cell.c));
        }
        Ok(())
    }
}

step!(
    /// Captures the frames up to the slot `a`, and runs the code at `c`, whose entry cost is `d`, in place of the
    /// delimiter. `b` words after that slot are its arguments: first the continuation, whose slot holds its region
    /// until then. A second cell is the calling cell that the continuation returns to.
    Shift |r, N| {
        // SAFETY: as `capture`.
        unsafe {
            let state = r.state;
            (*state).saved = r;
            match (*state).capture() {
                Ok(()) => (*state).saved.enter((*state).saved.ip),
                Err(exit) => exit,
            }
        }
    }
);

/// The slots of a scoped body's frame that say where its continuation is, and what it costs to resume.
pub const SCOPED_WORDS_SLOT: u32 = 1;
pub const SCOPED_COST_SLOT: u32 = 2;

step!(
    /// As `Call`. The frames of the continuation stay where they are, under those of the body, which cannot be captured.
    ShiftScoped |r, N| {
        // SAFETY: `scoped`, and as `find_delimiter`.
        unsafe {
            let (cell, frame) = (r.cell(), r.slot(r.cell().a));
            let (bottom, cost) = find_delimiter(&r);
            if r.fuel < (cost + u64::from(cell.d)) as i64 {
                return r.starve(cost + u64::from(cell.d));
            }
            if frame > (*r.state).stack.limit() {
                return r.stop(Exit::Stack);
            }
            r.fuel -= cost as i64;
            r.call(frame, cell.d, r.target(cell.c), || {
                *frame = to_word(cell);
                *frame.add(SCOPED_WORDS_SLOT as usize) = frame.offset_from_unsigned(bottom) as Word + 1;
                *frame.add(SCOPED_COST_SLOT as usize) = cost;
            })
        }
    }
);

impl State {
    /// The continuation of the current scoped body, as a value in `region`.
    pub unsafe fn scoped_continuation(&mut self, region: Word) -> Result<Word, Exit> {
        // SAFETY: `scoped`: the region is the body's own.
        unsafe {
            let (frame, object) = (self.saved.fp, self.allocate(to_pointer(region), HEADER_WORDS + 1)?);
            let (words, cost) = (*frame.add(SCOPED_WORDS_SLOT as usize), *frame.add(SCOPED_COST_SLOT as usize));
            let bottom = self.stack.offset(frame) as Word + 1 - words;
            object.cast::<[Word; 4]>().write([to_word(self.code.add(RESUME_IN_PLACE)), words, cost, bottom]);
            Ok(to_word(object))
        }
    }
}

step!(
    /// Pays for resuming the continuation of this scoped body. An ordinary return then does it.
    PayResume |r, N| {
        // SAFETY: `resume.tail`.
        unsafe {
            let cost = *r.fp.add(SCOPED_COST_SLOT as usize);
            if r.fuel < cost as i64 {
                return r.starve(cost);
            }
            r.fuel -= cost as i64;
            r.next::<N>()
        }
    }
);

step!(
    /// Discards the continuation of this scoped body, whose frame takes the place of the delimiter. The `b` words
    /// from the slot `a` become its first slots.
    Abandon |r, N| {
        // SAFETY: `scoped.escape` and `control.scoped`: nothing uses the continuation again.
        unsafe {
            let (kept, frame) = (r.slot(r.cell().a), r.fp.sub(*r.fp.add(SCOPED_WORDS_SLOT as usize) as usize));
            (0..r.cell().b as usize).for_each(|nth| *frame.add(1 + nth) = *kept.add(nth));
            r.fp = frame;
            r.next::<N>()
        }
    }
);

hot! {
    /// Makes this frame a delimiter, copies the continuation in the accumulator onto it, and returns its argument.
    unsafe fn resume(mut r: Registers, frames: *const Word) -> Exit {
        // SAFETY: `app`, with `get` on its place. `effects.answer`: what the frames use is still open.
        unsafe {
            let object = to_pointer::<Word>(r.acc);
            let (words, cost, argument) = (*object.add(1) as usize, *object.add(2), *r.fp.add(1));
            if r.fuel < cost as i64 {
                return r.starve(cost);
            }
            if r.fp.addr() + words * WORD > (*r.state).stack.limit().addr() {
                return r.stop(Exit::Stack);
            }
            r.fuel -= cost as i64;
            r.fp.add(1).copy_from_nonoverlapping(frames, words);
            r.fp = r.fp.add(words);
            r.finish(argument)
        }
    }
}

step!(
    Resume | r,
    N | {
        // SAFETY: as `resume`.
        unsafe { resume(r, to_pointer::<Word>(r.acc).add(HEADER_WORDS)) }
    }
);

step!(
    ResumeInPlace | r,
    N | {
        // SAFETY: as `resume`. `scoped.escape`: the body is still running, so the frames are still under it.
        unsafe { resume(r, (*r.state).stack.at(*to_pointer::<Word>(r.acc).add(HEADER_WORDS) as usize)) }
    }
);
