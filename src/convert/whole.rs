//! The standard library's types, as whole arguments and results. Most are just what they are as fields.

use std::collections::{BTreeMap, HashMap};

use seck_vm::{Declined, Direct, Reader, Writer, Written};

use super::fields::tuple;
use super::for_arities;
use super::support::unexpected;
use crate::field::Field;
use crate::{FromValue, Handle, IntoValue, Result, Shape, Typed, Value};

/// Makes a [`Field`] a whole value. `into` is how it becomes a [`Value`], if it can do better than to copy itself.
#[doc(hidden)]
#[macro_export]
macro_rules! __whole {
    (into [$($generics:tt)*] $ty:ty $(, |$this:ident| $into:expr)? ; $($bounds:tt)*) => {
        impl<$($generics)*> $crate::Typed for $ty where $($bounds)* {
            fn shape() -> $crate::Shape {
                <Self as $crate::field::Field>::field_shape()
            }
        }

        impl<$($generics)*> $crate::IntoValue for $ty where $($bounds)* {
            #[inline]
            fn into_value(self) -> $crate::Value {
                $crate::__whole!(@value self $(, |$this| $into)?)
            }

            #[inline]
            fn write_whole<'w>(
                whole: &Self,
                writer: $crate::__support::Writer<'w, '_>,
            ) -> $crate::__support::Direct<$crate::__support::Written<'w>> {
                <Self as $crate::field::Field>::write(whole, writer)
            }

            fn write_wholes<'w>(
                items: &[Self],
                writer: $crate::__support::Writer<'w, '_>,
            ) -> $crate::__support::Direct<$crate::__support::Written<'w>> {
                <Self as $crate::field::Field>::write_sequence(items, writer)
            }
        }
    };
    (from [$($generics:tt)*] $ty:ty; $($bounds:tt)*) => {
        impl<$($generics)*> $crate::FromValue for $ty where $($bounds)* {
            #[inline]
            fn from_value(value: $crate::Value) -> $crate::Result<Self> {
                <Self as $crate::field::FromField>::from_field(value)
            }

            #[inline]
            fn read_whole(reader: $crate::__support::Reader<'_, '_>) -> $crate::__support::Direct<Self> {
                <Self as $crate::field::FromField>::read(reader)
            }

            fn read_wholes(reader: $crate::__support::Reader<'_, '_>) -> $crate::__support::Direct<::std::vec::Vec<Self>> {
                <Self as $crate::field::FromField>::read_sequence(reader)
            }
        }
    };
    (@value $whole:ident) => { $crate::field::Field::to_value(&$whole) };
    (@value $whole:ident, |$this:ident| $into:expr) => {{
        let $this = $whole;
        $into
    }};
}

/// A type that goes both ways, and is an argument by itself.
macro_rules! both_ways {
    ($([$($generics:tt)*] $ty:ty $(, |$this:ident| $into:expr)?;)*) => {$(
        $crate::__whole!(into [$($generics)*] $ty $(, |$this| $into)?; Self: $crate::field::Field);
        $crate::__whole!(from [$($generics)*] $ty; Self: $crate::field::FromField);
        $crate::__one_argument!([$($generics)*] $ty; Self: $crate::field::Field);
    )*};
}
pub(crate) use both_ways;

both_ways! {
    [] bool;
    [] i64;
    [] f64;
    [] char;
    [] Handle;
    [] Value, |this| this;
    [] String, |this| Value::Bytes(this.into());
    [] Vec<u8>, |this| Value::Bytes(this);
    [T, E] std::result::Result<T, E>;
    [K, V] BTreeMap<K, V>;
    [K, V, S] HashMap<K, V, S>;
}

// As arguments, it is none.
__whole!(into [] (););
__whole!(from [] (););

__whole!(into [] &str;);
crate::__one_argument!([] &str;);
__whole!(into [T: Field] &[T];);
crate::__one_argument!([T: Field] &[T];);

// The rest hold whole values, so that they can hold a type whose conversions are written by hand.

impl<T: Typed> Typed for Vec<T> {
    fn shape() -> Shape {
        Shape::List(T::shape().into())
    }
}

impl<T: IntoValue> IntoValue for Vec<T> {
    fn into_value(self) -> Value {
        Value::List(self.into_iter().map(T::into_value).collect())
    }

    fn write_whole<'a>(items: &Self, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
        T::write_wholes(items, writer)
    }
}

impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: Value) -> Result<Self> {
        let Value::List(items) = value else { return Err(unexpected(Self::shape())) };
        items.into_iter().map(T::from_value).collect()
    }

    fn read_whole(reader: Reader<'_, '_>) -> Direct<Self> {
        T::read_wholes(reader)
    }
}

impl<T: Typed> Typed for Option<T> {
    fn shape() -> Shape {
        Shape::Option(T::shape().into())
    }
}

impl<T: IntoValue> IntoValue for Option<T> {
    fn into_value(self) -> Value {
        Value::Option(self.map(|content| content.into_value().into()))
    }

    fn write_whole<'a>(option: &Self, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
        writer.option(option.as_ref(), |content, writer| T::write_whole(content, writer))
    }
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: Value) -> Result<Self> {
        let Value::Option(content) = value else { return Err(unexpected(Self::shape())) };
        content.map(|content| T::from_value(*content)).transpose()
    }

    fn read_whole(reader: Reader<'_, '_>) -> Direct<Self> {
        reader.option(T::read_whole)
    }
}

crate::__one_argument!([T: IntoValue] Vec<T>;);
crate::__one_argument!([T: IntoValue] Option<T>;);

macro_rules! tuples {
    ($($ty:ident $value:ident $nth:tt)?) => {};
    ($($ty:ident $value:ident $nth:tt),*) => {
        impl<$($ty: Typed),*> Typed for ($($ty,)*) {
            fn shape() -> Shape {
                Shape::Tuple(vec![$($ty::shape()),*])
            }
        }

        tuple!([IntoValue FromValue write_whole read_whole from_value shape {
            fn into_value(self) -> Value {
                Value::Tuple(vec![$(self.$nth.into_value()),*])
            }
        }]; $($ty $value $nth),*);
    };
}
for_arities!(tuples);
