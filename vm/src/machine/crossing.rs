//! What the host's own types must do to cross. Each has a direct way, which it may decline, and a way as a [`Value`].
//!
//! None of these is trusted: a wrong implementation causes only errors.
#![forbid(unsafe_code)]

use crate::{Declined, Direct, Error, Reader, Shape, Value, Writer, Written};

/// The arguments of a call from the host.
pub trait Input {
    fn count(&self) -> usize;
    fn write<'a>(&self, nth: usize, writer: Writer<'a, '_>) -> Direct<Written<'a>>;
    fn with_values<R>(self, pass: impl FnOnce(&[Value]) -> R) -> R;
}

/// The result of a call from the host.
pub trait Output: Sized {
    fn read(reader: Reader<'_, '_>) -> Direct<Self>;
    /// Says which records [`Output::from_value`] wants the names of.
    fn shape() -> Shape;
    fn from_value(value: Value) -> Result<Self, Error>;
}

/// The result of a host function.
pub trait Answer {
    fn write<'a>(&self, writer: Writer<'a, '_>) -> Direct<Written<'a>>;
    fn into_value(self) -> Value;
}

impl Input for &[Value] {
    fn count(&self) -> usize {
        self.len()
    }

    fn write<'a>(&self, nth: usize, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
        writer.value(self.get(nth).ok_or(Declined)?)
    }

    fn with_values<R>(self, pass: impl FnOnce(&[Value]) -> R) -> R {
        pass(self)
    }
}

impl Output for Value {
    fn read(_: Reader<'_, '_>) -> Direct<Value> {
        Err(Declined)
    }

    fn shape() -> Shape {
        Shape::Any
    }

    fn from_value(value: Value) -> Result<Value, Error> {
        Ok(value)
    }
}

impl Answer for Value {
    fn write<'a>(&self, _: Writer<'a, '_>) -> Direct<Written<'a>> {
        Err(Declined)
    }

    fn into_value(self) -> Value {
        self
    }
}
