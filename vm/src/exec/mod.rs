//! The interpreter: register code in which each cell holds the address of its own handler.
//!
//! A handler ends by calling the next, which an optimising compiler turns into a jump. Where it does not, the native
//! stack grows, so calls, returns and loops check its depth and go back to the driver when it is too deep; the
//! translator keeps the runs between checks short.
//!
//! A handler that cannot go on (no fuel, no stack) changes nothing before it stops, so it can simply be run again.
//!
//! # Safety
//!
//! Nothing here checks a type. Every `unsafe` function in this module needs its registers to be at a cell that the
//! translator made for that step from a verified module. The rules that a block rests on are named as in
//! `spec/typing.md`. All of them also rest on `operands`: the slots that a cell names are in its frame, and hold values.
//! By `borrow`, a value that is typed at one region may lie in an older one, which stays open and is not reset meanwhile.
#![allow(unsafe_code)]
#![allow(clippy::missing_safety_doc, reason = "the one contract is stated above")]

pub mod bulk;
pub mod calls;
pub mod control;
pub mod data;
mod interrupt;
pub mod pairs;
pub mod scalar;
pub mod sources;
mod state;
mod text;

use std::any::TypeId;
use std::marker::PhantomData;

pub use interrupt::{Interrupter, OwnedState};
pub use state::{Freeing, Plain, Poisoning, Site, State};

use crate::memory::Word;

pub type Handler = unsafe fn(*const Cell, *mut Word, Word, i64, *mut State, f64) -> Exit;

/// Slots are byte offsets from the frame, and targets byte offsets from the cell.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Cell {
    pub handler: Handler,
    pub a: u32,
    pub b: u32,
    pub c: u32,
    pub d: u32,
}

/// Why the handlers went back to the driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Exit {
    /// The native stack is deep, or the host has something to say.
    Unwind,
    Interrupted,
    /// The slice of fuel does not cover [`State::need`].
    Fuel,
    Stack,
    Host,
    Done,
    DivisionByZero,
    OutOfBounds,
    OutOfMemory,
    Uncaught,
    Trap,
}

/// What the handlers keep in machine registers.
#[derive(Clone, Copy)]
pub struct Registers {
    pub ip: *const Cell,
    pub fp: *mut Word,
    /// A copy of the latest result that was not a float, and of the latest that was.
    pub acc: Word,
    pub facc: f64,
    pub fuel: i64,
    pub state: *mut State,
}

/// The meaning of a cell. `N` says how to go on to the cell after it.
pub trait Step: 'static {
    unsafe fn run<N: Next>(r: Registers) -> Exit;
}

pub trait Next {
    unsafe fn next(r: Registers) -> Exit;
}

/// Goes on through the handler in the cell.
pub struct Dispatch;

/// Goes on with a step that is known to be next, and so needs no dispatch.
pub struct Then<S, N>(PhantomData<(S, N)>);

/// Two cells, one after the other.
pub struct Both<First, Second>(PhantomData<(First, Second)>);

/// Forced inlining is what keeps the registers in registers, but it would only bloat a debug build.
macro_rules! hot {
    ($($item:item)*) => { $(#[cfg_attr(not(debug_assertions), inline(always))] $item)* };
}
pub(crate) use hot;

/// Declares a step: `step!(Name<P: Bound> |r, N| unsafe { … })`.
macro_rules! step {
    ($(#[$doc:meta])* $name:ident $(<$($param:ident: $bound:path),*>)? |$r:ident, $next:ident| $body:block) => {
        $(#[$doc])*
        pub struct $name $(<$($param),*>(std::marker::PhantomData<($($param,)*)>))?;

        impl $(<$($param: $bound),*>)? $crate::exec::Step for $name $(<$($param),*>)? {
            #[cfg_attr(not(debug_assertions), inline(always))]
            #[allow(unused_mut)]
            unsafe fn run<$next: $crate::exec::Next>(mut $r: $crate::exec::Registers) -> $crate::exec::Exit $body
        }
    };
}
pub(crate) use step;

impl Next for Dispatch {
    hot! {
        unsafe fn next(r: Registers) -> Exit {
            // SAFETY: the translator gives each cell that control reaches its handler.
            unsafe { ((*r.ip).handler)(r.ip, r.fp, r.acc, r.fuel, r.state, r.facc) }
        }
    }
}

impl<S: Step, N: Next> Next for Then<S, N> {
    hot! {
        unsafe fn next(r: Registers) -> Exit {
            // SAFETY: the translator pairs a cell only with the step of the cell after it.
            unsafe { S::run::<N>(r) }
        }
    }
}

impl<First: Step, Second: Step> Step for Both<First, Second> {
    hot! {
        unsafe fn run<N: Next>(r: Registers) -> Exit {
            // SAFETY: as each of the two.
            unsafe { First::run::<Then<Second, N>>(r) }
        }
    }
}

unsafe fn handler<S: Step, N: Next>(
    ip: *const Cell,
    fp: *mut Word,
    acc: Word,
    fuel: i64,
    state: *mut State,
    facc: f64,
) -> Exit {
    // SAFETY: this is the handler of a cell that was made for `S`.
    unsafe { S::run::<N>(Registers { ip, fp, acc, facc, fuel, state }) }
}

/// A step, as the translator picks it.
#[derive(Clone, Copy)]
pub struct Choice {
    pub handler: Handler,
    step: TypeId,
}

pub fn choose<S: Step>() -> Choice {
    Choice { handler: handler::<S, Dispatch>, step: TypeId::of::<S>() }
}

#[cold]
#[inline(never)]
unsafe fn stop(ip: *const Cell, fp: *mut Word, acc: Word, fuel: i64, state: *mut State, facc: f64, exit: Exit) -> Exit {
    // SAFETY: the state outlives the run.
    unsafe { (*state).saved = Registers { ip, fp, acc, facc, fuel, state } };
    // Hidden, or callers would learn the result and stop making this a sibling call.
    std::hint::black_box(exit)
}

/// An address in the current native frame.
#[inline(always)]
pub fn native_position() -> usize {
    let position: usize;
    #[cfg(target_arch = "x86_64")]
    // SAFETY: it only reads a register.
    unsafe {
        std::arch::asm!("mov {}, rsp", out(reg) position, options(nomem, nostack, preserves_flags));
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: it only reads a register.
    unsafe {
        std::arch::asm!("mov {}, sp", out(reg) position, options(nomem, nostack, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    {
        let marker = 0u8;
        position = std::hint::black_box(&raw const marker).addr();
    }
    position
}

impl Registers {
    hot! {
        pub unsafe fn cell<'a>(&self) -> &'a Cell {
            // SAFETY: the code outlives the run.
            unsafe { &*self.ip }
        }

        pub fn slot(&self, offset: u32) -> *mut Word {
            self.fp.wrapping_byte_add(offset as usize)
        }

        /// Goes on to the cell after this one.
        pub unsafe fn next<N: Next>(mut self) -> Exit {
            // SAFETY: a body never ends in a step that falls through.
            unsafe {
                self.ip = self.ip.add(1);
                N::next(self)
            }
        }

        /// Gives a result to the slot in `a` and the accumulator, and goes on.
        pub unsafe fn give<N: Next>(mut self, value: Word) -> Exit {
            self.acc = value;
            // SAFETY: `operands`.
            unsafe {
                *self.slot(self.cell().a) = value;
                self.next::<N>()
            }
        }

        pub fn target(&self, offset: u32) -> *const Cell {
            self.ip.wrapping_byte_offset(offset as i32 as isize)
        }

        /// Keeps the two sides of a branch apart. Merged, they would select the next cell with a conditional move,
        /// and all that follows would wait for the comparison.
        pub fn unmerged(self) -> Registers {
            #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
            // SAFETY: it is empty.
            unsafe {
                std::arch::asm!("", options(nomem, nostack, preserves_flags));
            }
            self
        }

        /// Goes on at `ip`, by way of the driver if the native stack has grown or the host has interrupted.
        pub unsafe fn enter(mut self, ip: *const Cell) -> Exit {
            self.ip = ip;
            // SAFETY: the caller has a cell that control may reach.
            unsafe {
                if interrupt::must_unwind(self.state) {
                    return self.stop(Exit::Unwind);
                }
                Dispatch::next(self)
            }
        }

        /// Charges `cost` and goes on at `ip`.
        pub unsafe fn pay_and_enter(mut self, cost: u32, ip: *const Cell) -> Exit {
            // SAFETY: as `enter`.
            unsafe {
                if self.fuel < i64::from(cost) {
                    return self.starve(cost.into());
                }
                self.fuel -= i64::from(cost);
                self.enter(ip)
            }
        }

        pub unsafe fn starve(self, need: u64) -> Exit {
            // SAFETY: the state outlives the run.
            unsafe {
                (*self.state).need = need;
                self.stop(Exit::Fuel)
            }
        }

        pub unsafe fn stop(self, exit: Exit) -> Exit {
            // SAFETY: the state outlives the run.
            unsafe { stop(self.ip, self.fp, self.acc, self.fuel, self.state, self.facc, exit) }
        }
    }
}
