//! Delimited continuations.
//!
//! A delimiter is a frame of one word. The frame above it has the cell [`PROMPT`] as its caller, which is how a
//! `shift0` finds it. A continuation is the words from there up to and including the `shift0`'s own calling word, so
//! resuming is a copy and an ordinary return.

use super::calls::{CallSite, caller_of};
use super::operands::{InSlot, Target};
use super::prelude::{PROMPT, RESUME, RESUME_IN_PLACE};
use super::{Cell, Exit, Registers, State, hot, step};
use crate::frame::FrameLayout;
use crate::memory::{Kind, WORD, Word, to_pointer, to_word};

/// The start of a continuation. Its frames follow; or for a scoped one, a word that says where they are on the stack.
#[repr(C)]
struct Continuation {
    header: Word,
    /// The length of its frames, and the fuel for resuming them.
    words: Word,
    cost: Word,
}

const HEADER_WORDS: usize = size_of::<Continuation>() / WORD;

step! {
    /// As `Call`, with a delimiter under the new frame.
    #[link(code)]
    struct Reset { site: CallSite, code: Target, cost: u32 }

    fn run<N>(&self, r) {
        let delimiter = r.slot(self.site.frame);
        // SAFETY: `reset0`.
        unsafe {
            let frame = delimiter.add(1);
            let prompt = to_word((*r.state).code.add(PROMPT));
            r.call(frame, self.cost, r.target(self.code), || {
                *FrameLayout::CALLER.of(delimiter) = to_word(r.ip);
                *FrameLayout::CALLER.of(frame) = prompt;
            })
        }
    }
}

step! {
    /// As `Reset`, but this frame becomes the delimiter.
    #[link(code)]
    struct TailReset { code: Target, cost: u32 }

    fn run<N>(&self, r) {
        // SAFETY: `reset0`, in tail position.
        unsafe {
            let frame = r.fp.add(1);
            let prompt = to_word((*r.state).code.add(PROMPT));
            r.call(frame, self.cost, r.target(self.code), || *FrameLayout::CALLER.of(frame) = prompt)
        }
    }
}

hot! {
    /// The frame above the nearest delimiter, and the entry costs of the frames from there to here.
    unsafe fn find_delimiter(r: &Registers) -> (*mut Word, u64) {
        let mut frame = r.fp;
        let mut cell = r.ip;
        let mut cost = 0;
        // SAFETY: `control.delimited` and `control.scoped`: there is one, and only ordinary frames lie above it.
        unsafe {
            let state = &*r.state;
            loop {
                cost += u64::from((*state.sites.add(state.index(cell))).cost);
                let (caller, outer) = caller_of(frame);
                if caller == state.code.add(PROMPT) {
                    return (frame, cost);
                }
                cell = caller;
                frame = outer;
            }
        }
    }
}

step! {
    /// Captures the frames up to `frame`, and runs `code` in place of the delimiter. A [`CallSite`] cell follows, which
    /// is the caller that the continuation returns to.
    #[link(code)]
    struct Shift {
        frame: InSlot,
        /// How many words the body is passed. The first is the continuation, whose slot holds its region until then.
        passed: u32,
        code: Target,
        cost: u32,
    }

    fn run<N>(&self, r) {
        let state = r.state;
        // SAFETY: as `capture`.
        unsafe {
            (*state).saved = r;
            match (*state).capture() {
                Ok(()) => (*state).saved.enter((*state).saved.ip),
                Err(exit) => (*state).fail(exit, r.fuel),
            }
        }
    }
}

impl State {
    /// The work of [`Shift`].
    #[inline(never)]
    unsafe fn capture(&mut self) -> Result<(), Exit> {
        let r = self.saved;
        // SAFETY: `shift0`, with `put` on the region. `control.uncrossed`: no region or `try` is in the frames.
        unsafe {
            let shift = Cell::operands::<Shift>(r.ip);
            let top = r.slot(shift.frame);
            let argument = FrameLayout::FIRST_ARGUMENT.of(top);
            let (bottom, cost) = find_delimiter(&Registers { state: self, ..r });
            self.charge(cost as usize + shift.cost as usize)?;
            let words = top.offset_from_unsigned(bottom) + 1;
            let object = self.allocate(to_pointer(*argument), HEADER_WORDS + words, Kind::Continuation)?;
            *FrameLayout::CALLER.of(top) = to_word(r.ip.add(1));
            *argument = to_word(object);
            *object.cast() = Continuation { header: to_word(self.code.add(RESUME)), words: words as Word, cost };
            object.add(HEADER_WORDS).copy_from_nonoverlapping(bottom, words);
            let delimiter = bottom.sub(1);
            FrameLayout::FIRST_ARGUMENT.of(delimiter).copy_from(argument, shift.passed as usize);
            self.saved.fp = delimiter;
            self.saved.ip = r.target(shift.code);
        }
        Ok(())
    }

    /// The continuation of the current scoped body, as a value in `region`.
    pub unsafe fn scoped_continuation(&mut self, region: Word) -> Result<Word, Exit> {
        let frame = self.saved.fp;
        // SAFETY: `scoped`: the region is the body's own.
        unsafe {
            let object = self.allocate(to_pointer(region), HEADER_WORDS + 1, Kind::Opaque)?;
            let words = *FrameLayout::SCOPED_WORDS.of(frame);
            let cost = *FrameLayout::SCOPED_COST.of(frame);
            *object.cast() = Continuation { header: to_word(self.code.add(RESUME_IN_PLACE)), words, cost };
            *object.add(HEADER_WORDS) = self.stack.offset(frame) as Word + 1 - words;
            Ok(to_word(object))
        }
    }
}

step! {
    /// As `Call`. The frames of the continuation stay where they are, under those of the body, which cannot be captured.
    #[link(code)]
    struct ShiftScoped { site: CallSite, code: Target, cost: u32 }

    fn run<N>(&self, mut r) {
        let frame = r.slot(self.site.frame);
        // SAFETY: `scoped`, and as `find_delimiter`.
        unsafe {
            let (bottom, cost) = find_delimiter(&r);
            let whole_cost = cost + u64::from(self.cost);
            if r.fuel < whole_cost as i64 {
                return r.starve(whole_cost);
            }
            if frame > (*r.state).stack.limit() {
                return r.stop(Exit::Stack);
            }
            r.fuel -= cost as i64;
            r.call(frame, self.cost, r.target(self.code), || {
                *FrameLayout::CALLER.of(frame) = to_word(r.ip);
                *FrameLayout::SCOPED_WORDS.of(frame) = frame.offset_from_unsigned(bottom) as Word + 1;
                *FrameLayout::SCOPED_COST.of(frame) = cost;
            })
        }
    }
}

step! {
    /// Pays for resuming the continuation of this scoped body. An ordinary return then does it.
    struct PayResume {}

    fn run<N>(&self, r) {
        // SAFETY: `resume.tail`.
        unsafe { r.pay::<N>(*FrameLayout::SCOPED_COST.of(r.fp)) }
    }
}

step! {
    /// Discards the continuation of this scoped body, whose frame takes the place of the delimiter. The `count` words
    /// from `first` become its arguments.
    struct Abandon { first: InSlot, count: u32 }

    fn run<N>(&self, mut r) {
        let kept = r.slot(self.first);
        // SAFETY: `scoped.escape` and `control.scoped`: nothing uses the continuation again.
        unsafe {
            r.fp = r.fp.sub(*FrameLayout::SCOPED_WORDS.of(r.fp) as usize);
            let arguments = FrameLayout::FIRST_ARGUMENT.of(r.fp);
            (0..self.count as usize).for_each(|nth| *arguments.add(nth) = *kept.add(nth));
            r.next::<N>()
        }
    }
}

hot! {
    /// Makes this frame a delimiter, copies the continuation in the accumulator onto it, and returns its argument.
    unsafe fn resume(mut r: Registers, frames: *const Word) -> Exit {
        // SAFETY: `app`, with `get` on its place. `effects.answer`: what the frames use is still open.
        unsafe {
            let Continuation { words, cost, .. } = *to_pointer(r.acc);
            let words = words as usize;
            let argument = *FrameLayout::FIRST_ARGUMENT.of(r.fp);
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

step! {
    struct Resume {}

    fn run<N>(&self, r) {
        // SAFETY: as `resume`.
        unsafe { resume(r, to_pointer::<Word>(r.acc).add(HEADER_WORDS)) }
    }
}

step! {
    struct ResumeInPlace {}

    fn run<N>(&self, r) {
        // SAFETY: as `resume`. `scoped.escape`: the body is still running, so the frames are still under it.
        unsafe {
            let bottom = *to_pointer::<Word>(r.acc).add(HEADER_WORDS);
            resume(r, (*r.state).stack.at(bottom as usize))
        }
    }
}
