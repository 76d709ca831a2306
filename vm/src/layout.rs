//! How values and an instance's globals are laid out.
//!
//! A cell is `[value]`; a tuple its fields; an array, string or bytes `[length][elements]`. A variant with no fields is
//! its odd tag. One with fields points to them, and they follow its tag unless no other variant has fields.

use std::sync::atomic::{AtomicU64, Ordering};

use seck_spec::{Module, Region};

use crate::memory::{Word, to_word};

pub fn tag(variant: u32) -> u32 {
    2 * variant + 1
}

/// The bits of a float, with every NaN made one: `pow` could tell a signalling NaN from a quiet one.
#[inline]
pub fn float(bits: Word) -> Word {
    if f64::from_bits(bits).is_nan() { 0x7ff8 << 48 } else { bits }
}

#[derive(Clone, Copy)]
pub struct DataLayout {
    /// The tag of the only variant with fields, or 0 if there are more and so their boxes hold tags.
    pub only_boxed: u32,
    /// How many variants have no fields.
    pub constants: usize,
}

impl DataLayout {
    pub fn all(module: &Module) -> Vec<DataLayout> {
        let layouts = module.data.iter().map(|data| {
            let mut boxed = (0..).zip(&data.variants).filter(|(_, variant)| !variant.fields.is_empty());
            let constants = data.variants.len() - boxed.clone().count();
            match (boxed.next(), boxed.next()) {
                (Some((only, _)), None) => DataLayout { only_boxed: tag(only), constants },
                _ => DataLayout { only_boxed: 0, constants },
            }
        });
        layouts.collect()
    }

    pub fn first_field(self) -> u32 {
        u32::from(self.only_boxed == 0)
    }
}

/// A string that lives as long as the program.
pub fn static_string(bytes: &[u8]) -> Vec<Word> {
    let words = bytes.chunks(size_of::<Word>()).map(|chunk| {
        let mut word = [0; size_of::<Word>()];
        word[..chunk.len()].copy_from_slice(chunk);
        Word::from_ne_bytes(word)
    });
    [bytes.len() as Word].into_iter().chain(words).collect()
}

/// A closure that captures nothing, and lives as long as the program. Code holds its address before the address of
/// its own code is known, so it has to be a type that may be written while it is shared.
#[derive(Default)]
#[repr(transparent)]
pub struct StaticClosure(AtomicU64);

impl StaticClosure {
    pub fn unlinked(count: usize) -> Vec<StaticClosure> {
        (0..count).map(|_| StaticClosure::default()).collect()
    }

    /// Sets the address of its header cell.
    pub fn link<Cell>(&self, header: *const Cell) {
        self.0.store(to_word(header), Ordering::Relaxed);
    }
}

/// The globals are the lasting regions, the payload being raised, the exports, and then what is captured by functions
/// that the main code makes once.
#[derive(Clone, Copy)]
pub struct Globals {
    pub payload: u32,
    pub exports: u32,
    pub count: u32,
}

impl Globals {
    pub fn new(module: &Module, exports: usize) -> Globals {
        let payload = 1 + module.regions.len() as u32;
        let widest = module.exceptions.iter().map(|exception| exception.payload.len()).max().unwrap_or(0);
        Globals { payload, exports: payload + widest as u32, count: payload + (widest + exports) as u32 }
    }

    /// The global that holds a region, if it lasts as long as the instance.
    pub fn region(region: Region) -> Option<u32> {
        match region {
            Region::Heap => Some(0),
            Region::Global(index) => Some(1 + index),
            Region::Var(_) => None,
        }
    }
}
