//! The pass `native`: register code to machine code, in one pass over each body.
//!
//! ```text
//! s3 = sub s1, 1                        lea r15, [rdi-1]
//! if lt s3, s2 goto L1     becomes      cmp r15, r9
//!                                       jl .7
//! ```
//!
//! Frames are where the interpreter has them, and the cells stay, so control can pass between the two at any line.
//!
//! - An **entry** is a cell whose handler is native code, which loads what it wants in registers.
//! - An **exit** spills, and jumps to the cell's own handler, which does the whole step. Native code leaves so for
//!   whatever is rare, and so it never pauses, traps, raises, captures, collects or calls the host itself.
//! - Each cell has a [`Twin`](crate::exec::native::Twin), which says where a native call or return through it goes.
//!
//! It makes no use of `unsafe` but in `executable`. What it makes is trusted all the same, as the handlers are.

mod assembler;
mod bindings;
mod compiler;
mod executable;
mod flow;
mod loops;
mod plan;
mod recursion;
mod registers;
#[cfg(test)]
mod tests;
mod unit;
mod wishes;
#[cfg(target_arch = "x86_64")]
mod x86_64;

use std::ops::Range;

use executable::Executable;
pub use plan::Plan;
use plan::Source;
use target::Reg;
#[cfg(target_arch = "x86_64")]
use x86_64 as target;

use crate::frame::Slot;
use crate::memory::Word;
use crate::translate::Linked;
use crate::translate::terms::BodyId;

/// The native code of a program.
pub struct Native {
    _memory: Executable,
    /// The bodies that have any, and its addresses.
    pub compiled: Vec<(BodyId, Range<Word>)>,
}

/// The two kinds of register. A slot has no type, and may be in either.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Integer,
    Float,
}

/// Where a word is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    Reg(Reg),
    Const(Word),
    Slot(Slot),
}
