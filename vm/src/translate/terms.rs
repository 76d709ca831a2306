//! What abstract code and register code have in common. `S` is the way in which each names a slot.

use seck_spec::{Prim, Scalar};

use crate::memory::Word;

pub type Label = u32;
pub type BodyId = usize;
/// The `try`s of a body are numbered in the order in which they open.
pub type TryId = u32;

/// Every body begins with this label.
pub const ENTRY: Label = 0;

/// An operation, and the instruction that it comes from.
#[derive(Clone)]
pub struct Line<Op> {
    pub op: Op,
    pub pc: u32,
}

/// A value that lives as long as the program. Only the emitter knows its address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    String(u32),
    /// The closure of an import, or of a body that needs none to be allocated.
    Import(u32),
    Closure(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand<S> {
    Slot(S),
    Const(Word),
    Symbol(Symbol),
}

impl<S> Operand<S> {
    pub fn slot(self) -> Option<S> {
        match self {
            Operand::Slot(slot) => Some(slot),
            Operand::Const(_) | Operand::Symbol(_) => None,
        }
    }

    pub fn map<T>(self, place: impl FnOnce(S) -> T) -> Operand<T> {
        match self {
            Operand::Slot(slot) => Operand::Slot(place(slot)),
            Operand::Const(word) => Operand::Const(word),
            Operand::Symbol(symbol) => Operand::Symbol(symbol),
        }
    }
}

/// Whether `prim` may trap, given its right operand.
pub fn may_trap<S>(prim: Prim, right: &Operand<S>) -> bool {
    matches!(prim, Prim::Div | Prim::Rem) && !matches!(right, Operand::Const(1..))
}

/// A comparison, or with `holds` false its opposite.
#[derive(Clone, Copy, PartialEq)]
pub struct Condition {
    pub prim: Prim,
    pub holds: bool,
}

impl Condition {
    /// Nothing if `prim` is not a comparison of numbers.
    pub fn of(prim: Prim, holds: bool) -> Option<Condition> {
        let compares = matches!(prim.signature(), ([Scalar::Int | Scalar::Float, _], Scalar::Bool));
        compares.then_some(Condition { prim, holds })
    }

    pub fn opposite(self) -> Condition {
        Condition { holds: !self.holds, ..self }
    }

    pub fn is_float(self) -> bool {
        self.prim.signature().0[0] == Scalar::Float
    }
}

/// The code that a closure leads to.
#[derive(Clone, Copy)]
pub enum Entry {
    Body(u32),
    /// Of what `tapp` makes.
    Instance,
}

/// The first word of a new object.
#[derive(Clone, Copy)]
pub enum Head<S> {
    Slot(S),
    /// A tag, or the length of an array.
    Number(u32),
    Entry(Entry),
}

/// The size of the elements of an array, or of a string or bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Width {
    Word,
    Byte,
}

/// A handler of a `try`. With no exception it catches them all.
#[derive(Clone, Copy)]
pub struct Handler {
    pub exception: Option<u32>,
    pub label: Label,
}

/// Work that is too long to do in line. Its operands are in consecutive slots, with any region last.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Routine {
    New(Width),
    Fill(Width),
    Copy(Width),
    Slice,
    Concat,
    Decimal,
    Fixed,
    Scientific,
}

impl Routine {
    pub fn name(self) -> &'static str {
        match self {
            Routine::New(Width::Word) => "array_new",
            Routine::New(Width::Byte) => "bytes_new",
            Routine::Fill(Width::Word) => "array_fill",
            Routine::Fill(Width::Byte) => "bytes_fill",
            Routine::Copy(Width::Word) => "array_copy",
            Routine::Copy(Width::Byte) => "bytes_copy",
            Routine::Slice => "string_slice",
            Routine::Concat => "string_concat",
            Routine::Decimal => "string_of_int",
            Routine::Fixed => "format_fixed",
            Routine::Scientific => "format_exp",
        }
    }

    pub fn operands(self) -> usize {
        match self {
            Routine::Decimal => 2,
            Routine::New(_) | Routine::Concat | Routine::Fixed | Routine::Scientific => 3,
            Routine::Fill(_) | Routine::Slice => 4,
            Routine::Copy(_) => 5,
        }
    }
}
