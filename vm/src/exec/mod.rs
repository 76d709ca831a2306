//! The interpreter: an array of cells, each with the operands of one step and the address of its own handler.
//!
//! A handler ends by calling the next, which an optimising compiler turns into a jump. Where it does not, the native
//! stack grows, so calls, returns and loops check its depth and go back to the driver when it is too deep; the
//! translator keeps the runs between checks short.
//!
//! A handler that cannot go on (no fuel, no stack, no memory) changes nothing before it stops, so it can simply be run again.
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
mod cell;
pub mod continuations;
pub mod data;
pub mod exceptions;
mod interrupt;
pub mod logging;
#[cfg(has_native)]
pub mod native;
pub mod operands;
pub mod pairs;
pub mod prelude;
pub mod scalar;
mod state;
mod text;

use cell::step;
pub use cell::{Cell, Encoded, Handler, Link, Operands, Step};
use cell::{Dispatch, Next};
pub use interrupt::{Interrupter, OwnedState};
use operands::{InSlot, Target};
pub use state::{Freeing, Plain, Poisoning, Site, State};

use crate::memory::Word;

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
    /// A collection is due, or the limit is reached.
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

/// Forced inlining is what keeps the registers in registers, but it would only bloat a debug build.
macro_rules! hot {
    ($($item:item)*) => { $(#[cfg_attr(not(debug_assertions), inline(always))] $item)* };
}
pub(crate) use hot;

#[cold]
#[inline(never)]
unsafe extern "C-unwind" fn stop(
    ip: *const Cell,
    fp: *mut Word,
    acc: Word,
    fuel: i64,
    state: *mut State,
    facc: f64,
    exit: Exit,
) -> Exit {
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
        pub fn slot(&self, slot: InSlot) -> *mut Word {
            slot.of(self.fp)
        }

        /// Goes on to the cell after this one.
        pub unsafe fn next<N: Next>(mut self) -> Exit {
            // SAFETY: a body never ends in a step that falls through.
            unsafe {
                self.ip = self.ip.add(1);
                N::next(self)
            }
        }

        /// Gives a result to a slot and the accumulator, and goes on.
        pub unsafe fn give<N: Next>(mut self, dst: InSlot, value: Word) -> Exit {
            self.acc = value;
            // SAFETY: `operands`.
            unsafe {
                *self.slot(dst) = value;
                self.next::<N>()
            }
        }

        pub fn target(&self, target: Target) -> *const Cell {
            target.from(self.ip)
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

        /// Charges `cost` and goes on to the next cell.
        pub unsafe fn pay<N: Next>(mut self, cost: u64) -> Exit {
            // SAFETY: as `next`.
            unsafe {
                if self.fuel < cost as i64 {
                    return self.starve(cost);
                }
                self.fuel -= cost as i64;
                self.next::<N>()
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
