//! The forms in which a step can take an operand. Each form is a type, so each gets a handler of its own.

use super::Emitter;
use crate::exec::operands::{Acc, InSlot, Small, Wide};
use crate::frame::Slot;
use crate::memory::Word;
use crate::translate::register_code::Operand;

/// Matches `value`, and evaluates the body with it bound to what is inside: once for each variant, at that type.
macro_rules! each_form {
    ($value:ident: $kind:ident::{$($variant:ident),+} => $body:expr) => {
        match $value {
            $($kind::$variant($value) => $body,)+
        }
    };
}
pub(super) use each_form;

/// A slot, or the accumulator if that has a copy of it.
#[derive(Clone, Copy)]
pub enum Held {
    Slot(InSlot),
    Acc(Acc),
}

/// For a step that has room for a whole constant.
#[derive(Clone, Copy)]
pub enum Any {
    Slot(InSlot),
    Acc(Acc),
    Const(Wide),
}

#[derive(Clone, Copy)]
pub enum Narrow {
    Slot(InSlot),
    Acc(Acc),
    Const(Small),
}

/// An operand, with the address of any symbol.
#[derive(Clone, Copy)]
pub enum Value {
    Slot(Slot),
    Const(Word),
}

impl Emitter<'_> {
    pub(super) fn resolve(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Slot(slot) => Value::Slot(slot),
            Operand::Const(word) => Value::Const(word),
            Operand::Symbol(symbol) => Value::Const(self.constants.address(symbol, self.module)),
        }
    }

    pub(super) fn is_in_accumulator(&self, slot: Slot, is_float: bool) -> bool {
        Some(slot) == if is_float { self.known.facc } else { self.known.acc }
    }

    /// The form holds only until the next step is emitted, as do those of `any` and `narrow`.
    pub(super) fn held(&self, slot: Slot, is_float: bool) -> Held {
        if self.is_in_accumulator(slot, is_float) { Held::Acc(Acc) } else { Held::Slot(slot.into()) }
    }

    pub(super) fn any(&self, value: Value, is_float: bool) -> Any {
        match value {
            Value::Slot(slot) if self.is_in_accumulator(slot, is_float) => Any::Acc(Acc),
            Value::Slot(slot) => Any::Slot(slot.into()),
            Value::Const(word) => Any::Const(Wide(word)),
        }
    }

    /// `value` must have been [narrowed](Emitter::narrowed).
    pub(super) fn narrow(&self, value: Value) -> Narrow {
        match self.any(value, false) {
            Any::Slot(slot) => Narrow::Slot(slot),
            Any::Acc(acc) => Narrow::Acc(acc),
            Any::Const(Wide(word)) => Narrow::Const(small(word)),
        }
    }

    /// Puts a constant in the `nth` scratch slot.
    pub(super) fn in_slot(&mut self, value: Value, nth: usize) -> Slot {
        match value {
            Value::Slot(slot) => slot,
            Value::Const(word) => {
                let scratch = self.scratch.plus(nth);
                self.copy(scratch, Operand::Const(word));
                scratch
            }
        }
    }

    /// As [`Emitter::in_slot`], but only for a constant that is not [`Small`].
    pub(super) fn narrowed(&mut self, value: Value, nth: usize) -> Value {
        match value {
            Value::Const(word) if i32::try_from(word as i64).is_err() => Value::Slot(self.in_slot(value, nth)),
            Value::Const(_) | Value::Slot(_) => value,
        }
    }
}

pub fn small(word: Word) -> Small {
    Small(i32::try_from(word as i64).expect("the constant has been narrowed"))
}
