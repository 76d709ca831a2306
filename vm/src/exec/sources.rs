//! Where a step finds an operand. Steps are generic over these, so each form gets a handler of its own.

use super::{Registers, hot};
use crate::memory::Word;

pub trait Source: 'static {
    unsafe fn word(r: &Registers) -> Word;

    hot! {
        unsafe fn float(r: &Registers) -> f64 {
            // SAFETY: as `word`.
            f64::from_bits(unsafe { Self::word(r) })
        }
    }
}

macro_rules! sources {
    ($($(#[$doc:meta])* $name:ident |$r:ident| $read:expr;)*) => {$(
        $(#[$doc])*
        pub struct $name;

        impl Source for $name {
            hot! {
                unsafe fn word($r: &Registers) -> Word {
                    // SAFETY: `operands`; and the translator numbers only globals that it has counted.
                    unsafe { $read }
                }
            }
        }
    )*};
}

sources! {
    /// The slot in the field of this name.
    A |r| *r.slot(r.cell().a);
    B |r| *r.slot(r.cell().b);
    C |r| *r.slot(r.cell().c);
    /// A constant in `c` and `d`.
    Wide |r| Word::from(r.cell().c) | Word::from(r.cell().d) << 32;
    /// A signed constant in one field.
    SmallC |r| r.cell().c as i32 as Word;
    SmallD |r| r.cell().d as i32 as Word;
    /// The global in `b`.
    Global |r| *(*r.state).globals.byte_add(r.cell().b as usize);
}

/// The accumulator of the kind that is asked for.
pub struct Acc;

impl Source for Acc {
    hot! {
        unsafe fn word(r: &Registers) -> Word {
            r.acc
        }

        unsafe fn float(r: &Registers) -> f64 {
            r.facc
        }
    }
}
