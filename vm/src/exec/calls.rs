//! Calls and returns.
//!
//! A frame is `[return][arguments][closure][regions][locals][stack]`, and begins at the slot that the function had on
//! its caller's stack, so the arguments are already in place. `return` is the calling cell, whose `a` is the distance
//! back to the caller's frame and whose `b` is the caller's slot for the result.
//!
//! A closure begins with the address of a header cell: `a` is the entry cost, `b` the number of parameters and `c`
//! that of region parameters. The code follows it.

use super::sources::Source;
use super::{Cell, Exit, Registers, hot, step};
use crate::memory::{Word, to_pointer, to_word};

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
            // SAFETY: every frame begins with its calling cell; `function.result` gives the value its type.
            unsafe {
                let caller = to_pointer::<Cell>(*self.fp);
                self.fp = self.fp.byte_sub((*caller).a as usize);
                self.acc = value;
                *self.slot((*caller).b) = value;
                self.enter(caller.add(1))
            }
        }
    }
}

hot! {
    unsafe fn header(closure: Word) -> *const Cell {
        // SAFETY: `app.function`, with `get` on its place.
        unsafe { to_pointer(*to_pointer::<Word>(closure)) }
    }
}

step!(
    /// Calls the code at `c`, whose entry cost is `d`.
    Call |r, N| {
        // SAFETY: `app`.
        unsafe {
            let (cell, frame) = (r.cell(), r.slot(r.cell().a));
            r.call(frame, cell.d, r.target(cell.c), || *frame = to_word(cell))
        }
    }
);

step!(
    /// As `Call`, in this frame, with everything in place.
    TailCall |r, N| {
        // SAFETY: `app`.
        unsafe { r.pay_and_enter(r.cell().d, r.target(r.cell().c)) }
    }
);

step!(
    /// Calls a closure, which it also puts in the slot `d` and the accumulator.
    CallClosure<S: Source> |r, N| {
        // SAFETY: `app`.
        unsafe {
            let (cell, frame, own, closure) = (r.cell(), r.slot(r.cell().a), r.slot(r.cell().d), S::word(&r));
            let header = header(closure);
            // Run again after a stop, this finds the same closure even if it reads the accumulator.
            r.acc = closure;
            r.call(frame, (*header).a, header.add(1), || (*frame, *own) = (to_word(cell), closure))
        }
    }
);

step!(
    /// Enters a closure whose frame is this one, with everything in place.
    EnterClosure<S: Source> |r, N| {
        // SAFETY: `app`.
        unsafe {
            r.acc = S::word(&r);
            let header = header(r.acc);
            r.pay_and_enter((*header).a, header.add(1))
        }
    }
);

step!(
    /// The code of `[entry][closure][regions…]`, which `tapp` makes. It leaves the closure in the accumulator.
    EnterInstance |r, N| {
        // SAFETY: `tapp.count`: there are as many regions as the closure binds. Both have the place that `app` can `get`.
        unsafe {
            let instance = to_pointer::<Word>(r.acc);
            r.acc = *instance.add(1);
            let header = &*header(r.acc);
            let own = r.fp.add(1 + header.b as usize);
            (0..=header.c as usize).for_each(|nth| *own.add(nth) = *instance.add(1 + nth));
            r.next::<N>()
        }
    }
);

step!(Return<S: Source> |r, N| {
    // SAFETY: `function.result`.
    unsafe { r.finish(S::word(&r)) }
});

step!(
    /// Goes back to the driver, with an exit that it knows by the cell.
    Leave<E: Reason> |r, N| {
        // SAFETY: it touches no value.
        unsafe { r.stop(E::EXIT) }
    }
);

pub trait Reason: 'static {
    const EXIT: Exit;
}

macro_rules! reasons {
    ($($name:ident)*) => {$(
        pub struct $name;

        impl Reason for $name {
            const EXIT: Exit = Exit::$name;
        }
    )*};
}

reasons!(Done Host Trap);
