//! The kinds of field that a step has. Steps are generic over their [`Source`]s, so each form gets a handler of its own.

use super::{Cell, Registers, hot};
use crate::frame::Slot;
use crate::memory::{WORD, Word, to_word};

/// Where a step finds a word.
pub trait Source: Copy + 'static {
    unsafe fn word(&self, r: &Registers) -> Word;

    hot! {
        unsafe fn float(&self, r: &Registers) -> f64 {
            // SAFETY: as `word`.
            f64::from_bits(unsafe { self.word(r) })
        }
    }
}

/// A slot, as its distance in bytes from the start of the frame.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct InSlot(u32);

/// The accumulator of the kind that is asked for.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Acc;

/// A constant that fits in 32 bits with its sign.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Small(pub i32);

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub struct Wide(pub Word);

/// A global, as its distance in bytes from the first.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Global(u32);

/// A word of an object, as its distance in bytes from the start.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Field(u32);

/// Another cell, as its distance in bytes from the one that holds this. As a [`Source`], it is that cell's address.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Target(i32);

impl From<Slot> for InSlot {
    fn from(slot: Slot) -> InSlot {
        InSlot((slot.index() * WORD) as u32)
    }
}

impl InSlot {
    #[inline(always)]
    pub fn of(self, frame: *mut Word) -> *mut Word {
        frame.wrapping_byte_add(self.0 as usize)
    }

    /// The frame in which this slot is at `address`.
    #[inline(always)]
    pub fn frame_around(self, address: *mut Word) -> *mut Word {
        address.wrapping_byte_sub(self.0 as usize)
    }
}

impl Global {
    pub fn new(index: u32) -> Global {
        Global(index * WORD as u32)
    }

    #[inline(always)]
    pub fn among(self, globals: *mut Word) -> *mut Word {
        globals.wrapping_byte_add(self.0 as usize)
    }
}

impl Field {
    pub fn new(word: u32) -> Field {
        Field(word * WORD as u32)
    }

    #[inline(always)]
    pub fn of(self, object: *mut Word) -> *mut Word {
        object.wrapping_byte_add(self.0 as usize)
    }
}

impl Target {
    /// Stands in until the emitter knows where the other cell is.
    pub const UNLINKED: Target = Target(0);

    pub fn between(from: usize, to: usize) -> Target {
        Target((to.wrapping_sub(from) as i32).wrapping_mul(size_of::<Cell>() as i32))
    }

    #[inline(always)]
    pub fn from(self, cell: *const Cell) -> *const Cell {
        cell.wrapping_byte_offset(self.0 as isize)
    }

    pub(super) fn bits(self) -> u32 {
        self.0 as u32
    }
}

impl Source for InSlot {
    hot! {
        unsafe fn word(&self, r: &Registers) -> Word {
            // SAFETY: `operands`.
            unsafe { *self.of(r.fp) }
        }
    }
}

impl Source for Global {
    hot! {
        unsafe fn word(&self, r: &Registers) -> Word {
            // SAFETY: the translator numbers only globals that it has counted.
            unsafe { *self.among((*r.state).globals) }
        }
    }
}

impl Source for Acc {
    hot! {
        unsafe fn word(&self, r: &Registers) -> Word {
            r.acc
        }

        unsafe fn float(&self, r: &Registers) -> f64 {
            r.facc
        }
    }
}

impl Source for Small {
    hot! {
        unsafe fn word(&self, _: &Registers) -> Word {
            self.0 as Word
        }
    }
}

impl Source for Wide {
    hot! {
        unsafe fn word(&self, _: &Registers) -> Word {
            self.0
        }
    }
}

impl Source for Target {
    hot! {
        unsafe fn word(&self, r: &Registers) -> Word {
            to_word(self.from(r.ip))
        }
    }
}
