//! An instance's memory: its regions and its stack, under one limit.
#![allow(unsafe_code)]

mod allocation;
mod arena;
mod blocks;
mod descriptor;
mod journal;
mod pages;
mod regions;
mod spans;
mod stack;
mod sweeping;
mod system;

pub use allocation::Pace;
pub use descriptor::Descriptor;
#[cfg(has_native)]
pub use journal::Journal;
pub use pages::Budget;
pub use regions::{POISON, Regions, Released};
pub use spans::{Kind, Object, Span, Swept};
pub use stack::Stack;

/// Every value is one untagged word.
pub type Word = u64;

pub const WORD: usize = size_of::<Word>();

pub fn to_word<T>(pointer: *const T) -> Word {
    pointer.expose_provenance() as Word
}

#[inline(always)]
pub fn to_pointer<T>(word: Word) -> *mut T {
    std::ptr::with_exposed_provenance_mut(word as usize)
}
