//! Tagged values, and the objects that they point to.

use std::rc::Rc;

use seck_spec::{Constructor, StringId};

use super::control::Activation;
use super::env::Env;

/// A region: its position in the stack of regions, and a number that tells it from others that had that position.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct RegionId {
    pub slot: u32,
    pub serial: u32,
}

impl RegionId {
    pub const HEAP: RegionId = RegionId::lasting(0);

    /// The heap is slot 0, and the global regions follow it.
    pub const fn lasting(slot: u32) -> RegionId {
        RegionId { slot, serial: slot }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Pointer {
    pub slot: u32,
    /// Tells this filling of the slot from those before a reset, and from other regions.
    pub filling: u32,
    pub index: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Value {
    Int(i64),
    Bool(bool),
    Unit,
    Float(f64),
    Object(Pointer),
    /// A string literal. Like a variant with no fields, it has a place but takes no room there.
    Literal(StringId, RegionId),
    /// A variant with no fields.
    Constant(Constructor, RegionId),
    /// An import, and the region of the string that it makes, once that is known.
    Host(u32, Option<RegionId>),
}

pub(super) enum Object {
    Cell(Value),
    Array(Vec<Value>),
    Bytes(Vec<u8>),
    String(Vec<u8>),
    /// A tuple, or a value of a declared type.
    Record(Option<Constructor>, Vec<Value>),
    Closure(Box<Closure>),
    /// Frames, with the first last, and how often they have been resumed.
    Continuation(Rc<[Activation]>, u32),
}

#[derive(Clone)]
pub(super) struct Closure {
    /// Its `fn`, `rfn` or `func`.
    pub header: u32,
    pub env: Env<Value>,
    pub regions: Env<RegionId>,
    /// How many region arguments it still lacks.
    pub awaits: u32,
}

impl Object {
    /// Roughly the bytes that it takes.
    pub fn size(&self) -> usize {
        size_of::<Object>()
            + match self {
                Object::Cell(_) => 0,
                Object::Array(values) | Object::Record(_, values) => size_of_val(&values[..]),
                Object::Bytes(bytes) | Object::String(bytes) => bytes.len(),
                Object::Closure(_) => size_of::<Closure>(),
                Object::Continuation(frames, _) => frames.iter().map(Activation::size).sum(),
            }
    }
}
