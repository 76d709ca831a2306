//! The arguments of a call, and how the engine is given Rust's values.

use seck_vm::{Answer, Declined, Direct, Input, Output, Reader, Writer, Written};

use super::{Sealed, for_arities};
use crate::{FromValue, IntoValue, Result, Shape, Value};

/// The arguments of a call: a tuple of them, `()` for none, or a single one that is not a tuple. Only this crate and its
/// derive macro implement it: pass a single value of a type whose conversions are written by hand as `(value,)`.
pub trait Arguments {
    #[doc(hidden)]
    const ARGUMENT_COUNT: usize;
    #[doc(hidden)]
    fn shapes(_: Sealed) -> Vec<Shape>;
    #[doc(hidden)]
    fn write_argument<'a>(arguments: &Self, nth: usize, writer: Writer<'a, '_>) -> Direct<Written<'a>>;
    #[doc(hidden)]
    fn with_values<R>(self, call: impl FnOnce(&[Value]) -> R) -> R;
}

/// Lets a whole value be the one argument of a call.
#[doc(hidden)]
#[macro_export]
macro_rules! __one_argument {
    ([$($generics:tt)*] $ty:ty; $($bounds:tt)*) => {
        impl<$($generics)*> $crate::Arguments for $ty where $($bounds)* {
            const ARGUMENT_COUNT: usize = 1;

            fn shapes(_: $crate::__support::Sealed) -> ::std::vec::Vec<$crate::Shape> {
                ::std::vec![<Self as $crate::Typed>::shape()]
            }

            #[inline]
            fn write_argument<'w>(
                argument: &Self,
                _: usize,
                writer: $crate::__support::Writer<'w, '_>,
            ) -> $crate::__support::Direct<$crate::__support::Written<'w>> {
                <Self as $crate::IntoValue>::write_whole(argument, writer)
            }

            fn with_values<Outcome>(self, call: impl FnOnce(&[$crate::Value]) -> Outcome) -> Outcome {
                call(&[$crate::IntoValue::into_value(self)])
            }
        }
    };
}

macro_rules! arguments {
    ($($ty:ident $value:ident $nth:tt),*) => {
        impl<$($ty: IntoValue),*> Arguments for ($($ty,)*) {
            const ARGUMENT_COUNT: usize = <[usize]>::len(&[$($nth),*]);

            fn shapes(_: Sealed) -> Vec<Shape> {
                vec![$($ty::shape()),*]
            }

            #[inline]
            #[allow(unused_variables, clippy::match_single_binding, reason = "there may be no arguments")]
            fn write_argument<'a>(arguments: &Self, nth: usize, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
                match nth {
                    $($nth => $ty::write_whole(&arguments.$nth, writer),)*
                    _ => Err(Declined),
                }
            }

            fn with_values<R>(self, call: impl FnOnce(&[Value]) -> R) -> R {
                call(&[$(self.$nth.into_value()),*])
            }
        }
    };
}
for_arities!(arguments);

/// A Rust value on its way to or from the engine.
pub(crate) struct Crossing<T>(pub T);

impl<T: Arguments> Input for Crossing<T> {
    #[inline]
    fn count(&self) -> usize {
        T::ARGUMENT_COUNT
    }

    #[inline]
    fn write<'a>(&self, nth: usize, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
        T::write_argument(&self.0, nth, writer)
    }

    fn with_values<R>(self, pass: impl FnOnce(&[Value]) -> R) -> R {
        self.0.with_values(pass)
    }
}

impl<T: FromValue> Output for Crossing<T> {
    #[inline]
    fn read(reader: Reader<'_, '_>) -> Direct<Self> {
        T::read_whole(reader).map(Crossing)
    }

    fn shape() -> Shape {
        T::shape()
    }

    fn from_value(value: Value) -> Result<Self> {
        T::from_value(value).map(Crossing)
    }
}

impl<T: IntoValue> Answer for Crossing<T> {
    #[inline]
    fn write<'a>(&self, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
        T::write_whole(&self.0, writer)
    }

    fn into_value(self) -> Value {
        self.0.into_value()
    }
}
