//! The types that a derived struct or enum can hold.
//!
//! They have traits of their own because there are more of them. If `i32` or `u8` could be a whole argument, a bare
//! literal would no longer be an `i64`, and `Vec<u8>` could be a list as well as a string.

use seck_vm::{Declined, Direct, Reader, Writer, Written};

use super::support::unexpected;
use crate::{Result, Shape, Value};

/// A type that can be a field of a derived type, an element of a slice, or part of a map or a `Result`.
///
/// That is every type in [the table of `Typed`](crate::Typed), and also the other integer types, `f32`, `Box<T>`, `&T` and
/// `[T; N]`. An integer that does not fit on the other side is an error. A sequence of `u8` is a string or bytes.
///
/// ```
/// use seck::field::{Field, FromField};
/// use seck::{Shape, Value};
/// use std::time::Duration;
///
/// struct Millis(Duration);
///
/// impl Field for Millis {
///     fn field_shape() -> Shape {
///         Shape::Int
///     }
///
///     fn to_value(&self) -> Value {
///         Value::Int(self.0.as_millis().try_into().unwrap_or(i64::MAX))
///     }
/// }
///
/// impl FromField for Millis {
///     fn from_field(value: Value) -> seck::Result<Millis> {
///         u64::from_field(value).map(|millis| Millis(Duration::from_millis(millis)))
///     }
/// }
/// ```
pub trait Field: Sized {
    /// What is compared with the module's type.
    fn field_shape() -> Shape;

    /// It should have the type's [shape](Field::field_shape).
    fn to_value(&self) -> Value;

    #[doc(hidden)]
    fn write<'a>(field: &Self, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
        writer.value(&field.to_value())
    }

    #[doc(hidden)]
    fn sequence_shape() -> Shape {
        Shape::List(Self::field_shape().into())
    }

    #[doc(hidden)]
    fn sequence_to_value(items: &[Self]) -> Value {
        Value::List(items.iter().map(Self::to_value).collect())
    }

    #[doc(hidden)]
    fn write_sequence<'a>(items: &[Self], writer: Writer<'a, '_>) -> Direct<Written<'a>> {
        writer.sequence(items.iter(), |item, writer| Self::write(item, writer))
    }
}

/// A [`Field`] that can be taken from a module.
pub trait FromField: Field {
    /// Fails if `value` has another shape, or is out of this type's range.
    fn from_field(value: Value) -> Result<Self>;

    #[doc(hidden)]
    fn read(_: Reader<'_, '_>) -> Direct<Self> {
        Err(Declined)
    }

    #[doc(hidden)]
    fn sequence_from_value(value: Value) -> Result<Vec<Self>> {
        match value {
            Value::List(items) => items.into_iter().map(Self::from_field).collect(),
            _ => Err(unexpected(Self::sequence_shape())),
        }
    }

    #[doc(hidden)]
    fn read_sequence(reader: Reader<'_, '_>) -> Direct<Vec<Self>> {
        reader.sequence(Self::read)
    }
}
