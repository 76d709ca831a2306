//! Calls and returns. [`crate::frame`] has the layout of a frame.
//!
//! A closure begins with the address of a [`Header`] cell, and its code follows that.

use super::operands::{InSlot, Source, Target};
use super::{Cell, Exit, Operands, Registers, hot, step};
use crate::frame::FrameLayout;
use crate::memory::{Word, to_pointer, to_word};

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Header {
    /// The fuel for entering the body.
    pub cost: u32,
    pub arity: u32,
    pub regions: u32,
}

impl Operands for Header {}

/// The first field of every cell that a frame can name as its caller. The call returns to the cell after that one.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct CallSite {
    /// The slot at which the callee's frame begins.
    pub frame: InSlot,
    pub dst: InSlot,
}

impl Operands for CallSite {}

hot! {
    /// The cell that made the call whose frame is `frame`, and the frame that it did so in.
    pub unsafe fn caller_of(frame: *mut Word) -> (*const Cell, *mut Word) {
        // SAFETY: every frame begins with its calling cell, which begins with a `CallSite`.
        unsafe {
            let caller = to_pointer::<Cell>(*FrameLayout::CALLER.of(frame));
            (caller, Cell::operands::<CallSite>(caller).frame.frame_around(frame))
        }
    }

    /// The header of a closure, and its code.
    unsafe fn entry_of<'a>(closure: Word) -> (&'a Header, *const Cell) {
        // SAFETY: `app.function`, with `get` on its place.
        unsafe {
            let header = to_pointer::<Cell>(*to_pointer::<Word>(closure));
            (Cell::operands(header), header.add(1))
        }
    }
}

impl Registers {
    hot! {
        /// Charges `cost`, and runs `entry` in a frame at `frame`, which `link` ties to this one.
        pub unsafe fn call(mut self, frame: *mut Word, cost: u32, entry: *const Cell, link: impl FnOnce()) -> Exit {
            // SAFETY: the margin above the stack's limit holds any frame.
            unsafe {
                if self.fuel < i64::from(cost) {
                    return self.starve(cost.into());
                }
                if frame > (*self.state).stack.limit() {
                    return self.stop(Exit::Stack);
                }
                link();
                self.fuel -= i64::from(cost);
                self.fp = frame;
                self.enter(entry)
            }
        }

        /// Gives `value` to the caller of this frame.
        pub unsafe fn finish(mut self, value: Word) -> Exit {
            // SAFETY: as `caller_of`; `function.result` gives the value its type.
            unsafe {
                let (caller, frame) = caller_of(self.fp);
                self.fp = frame;
                self.acc = value;
                *self.slot(Cell::operands::<CallSite>(caller).dst) = value;
                self.enter(caller.add(1))
            }
        }
    }
}

step! {
    #[link(code)]
    struct Call { site: CallSite, code: Target, cost: u32 }

    fn run<N>(&self, r) {
        let frame = r.slot(self.site.frame);
        // SAFETY: `app`.
        unsafe { r.call(frame, self.cost, r.target(self.code), || *FrameLayout::CALLER.of(frame) = to_word(r.ip)) }
    }
}

step! {
    /// As `Call`, in this frame, with everything in place.
    #[link(code)]
    struct TailCall { code: Target, cost: u32 }

    fn run<N>(&self, r) {
        // SAFETY: `app`.
        unsafe { r.pay_and_enter(self.cost, r.target(self.code)) }
    }
}

step! {
    /// Calls a closure, which it also leaves in the accumulator.
    struct CallClosure<S: Source> {
        site: CallSite,
        closure: S,
        /// Where the callee expects to find its closure.
        passed_in: InSlot,
    }

    fn run<N>(&self, mut r) {
        let frame = r.slot(self.site.frame);
        let passed_in = r.slot(self.passed_in);
        // SAFETY: `app`.
        unsafe {
            let closure = self.closure.word(&r);
            let (header, code) = entry_of(closure);
            // Run again after a stop, this finds the same closure even if it reads the accumulator.
            r.acc = closure;
            r.call(frame, header.cost, code, || {
                *FrameLayout::CALLER.of(frame) = to_word(r.ip);
                *passed_in = closure;
            })
        }
    }
}

step! {
    /// Enters a closure whose frame is this one, with everything in place.
    struct EnterClosure<S: Source> { closure: S }

    fn run<N>(&self, mut r) {
        // SAFETY: `app`.
        unsafe {
            r.acc = self.closure.word(&r);
            let (header, code) = entry_of(r.acc);
            r.pay_and_enter(header.cost, code)
        }
    }
}

step! {
    /// The code of `[entry][closure][regions…]`, which `tapp` makes. It passes the closure and the regions, and leaves
    /// the closure in the accumulator.
    struct EnterInstance {}

    fn run<N>(&self, mut r) {
        // SAFETY: `tapp.count`: there are as many regions as the closure binds. Both have the place that `app` can `get`.
        unsafe {
            let passed = to_pointer::<Word>(r.acc).add(1);
            r.acc = *passed;
            let (header, _) = entry_of(r.acc);
            let closure_slot = FrameLayout::of_call(header.arity as usize).closure().of(r.fp);
            (0..=header.regions as usize).for_each(|nth| *closure_slot.add(nth) = *passed.add(nth));
            r.next::<N>()
        }
    }
}

step! {
    struct Return<S: Source> { value: S }

    fn run<N>(&self, r) {
        // SAFETY: `function.result`.
        unsafe { r.finish(self.value.word(&r)) }
    }
}

step! {
    /// Goes back to the driver.
    struct Leave {
        exit: Exit,
        /// The import to call, or the message of a trap.
        index: u32,
    }

    fn run<N>(&self, r) {
        // SAFETY: it touches no value.
        unsafe { r.stop(self.exit) }
    }
}
