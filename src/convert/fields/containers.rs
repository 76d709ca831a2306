//! The types that hold other fields.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

use seck_vm::{Constructor, Declined, Direct, Reader, Writer, Written};

use crate::convert::for_arities;
use crate::convert::support::{positional, refusal, unexpected};
use crate::field::{Field, FromField};
use crate::{Result, Shape, Value};

macro_rules! pointers {
    ($($ty:ty),*) => {$(
        impl<T: Field> Field for $ty {
            fn field_shape() -> Shape {
                T::field_shape()
            }

            fn to_value(&self) -> Value {
                T::to_value(self)
            }

            #[inline]
            fn write<'a>(field: &Self, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
                T::write(field, writer)
            }
        }
    )*};
}
pointers!(&T, Box<T>);

impl<T: FromField> FromField for Box<T> {
    fn from_field(value: Value) -> Result<Self> {
        T::from_field(value).map(Box::new)
    }

    fn read(mut reader: Reader<'_, '_>) -> Direct<Self> {
        reader.take(size_of::<T>())?;
        T::read(reader).map(Box::new)
    }
}

macro_rules! sequences {
    ($([$($generics:tt)*] $ty:ty),*) => {$(
        impl<T: Field, $($generics)*> Field for $ty {
            fn field_shape() -> Shape {
                T::sequence_shape()
            }

            fn to_value(&self) -> Value {
                T::sequence_to_value(self)
            }

            fn write<'a>(field: &Self, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
                T::write_sequence(field, writer)
            }
        }
    )*};
}
sequences!([] Vec<T>, [] &[T], [const N: usize] [T; N]);

impl<T: FromField> FromField for Vec<T> {
    fn from_field(value: Value) -> Result<Self> {
        T::sequence_from_value(value)
    }

    fn read(reader: Reader<'_, '_>) -> Direct<Self> {
        T::read_sequence(reader)
    }
}

impl<T: FromField, const N: usize> FromField for [T; N] {
    fn from_field(value: Value) -> Result<Self> {
        let wrong_length = |items: Vec<T>| refusal(format!("the module gave {} elements, not {N}", items.len()));
        T::sequence_from_value(value)?.try_into().map_err(wrong_length)
    }

    fn read(reader: Reader<'_, '_>) -> Direct<Self> {
        T::read_sequence(reader)?.try_into().or(Err(Declined))
    }
}

/// Of two pairs with one key, a map keeps the first, as `List.assoc` finds it.
macro_rules! map {
    ($ty:ty, [$($generics:tt)*], $($key:tt)*) => {
        impl<K: Field, V: Field, $($generics)*> Field for $ty {
            fn field_shape() -> Shape {
                <(K, V)>::sequence_shape()
            }

            fn to_value(&self) -> Value {
                Value::List(self.iter().map(|pair| pair.to_value()).collect())
            }

            fn write<'a>(field: &Self, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
                writer.sequence(field.iter(), |pair, writer| Field::write(&pair, writer))
            }
        }

        impl<K: FromField + $($key)*, V: FromField, $($generics)*> FromField for $ty {
            fn from_field(value: Value) -> Result<Self> {
                Ok(<(K, V)>::sequence_from_value(value)?.into_iter().rev().collect())
            }

            fn read(reader: Reader<'_, '_>) -> Direct<Self> {
                let pairs = reader.sequence(|mut reader| {
                    // Its place in the map, which is at most half empty.
                    reader.take(2 * size_of::<(K, V)>())?;
                    <(K, V)>::read(reader)
                })?;
                Ok(pairs.into_iter().rev().collect())
            }
        }
    };
}
map!(BTreeMap<K, V>, [], Ord);
map!(HashMap<K, V, S>, [S: BuildHasher + Default], Eq + Hash);

impl<T: Field> Field for Option<T> {
    fn field_shape() -> Shape {
        Shape::Option(T::field_shape().into())
    }

    fn to_value(&self) -> Value {
        Value::Option(self.as_ref().map(|content| content.to_value().into()))
    }

    fn write<'a>(field: &Self, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
        writer.option(field.as_ref(), |content, writer| T::write(content, writer))
    }
}

impl<T: FromField> FromField for Option<T> {
    fn from_field(value: Value) -> Result<Self> {
        let Value::Option(content) = value else { return Err(unexpected(Self::field_shape())) };
        content.map(|content| T::from_field(*content)).transpose()
    }

    fn read(reader: Reader<'_, '_>) -> Direct<Self> {
        reader.option(T::read)
    }
}

impl<T: Field, E: Field> Field for std::result::Result<T, E> {
    fn field_shape() -> Shape {
        Shape::Result(Box::new((T::field_shape(), E::field_shape())))
    }

    fn to_value(&self) -> Value {
        match self {
            Ok(value) => Value::Variant("Ok".into(), vec![value.to_value()]),
            Err(error) => Value::Variant("Error".into(), vec![error.to_value()]),
        }
    }

    fn write<'a>(field: &Self, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
        match field {
            Ok(value) => writer.variant(Constructor::positional("Ok", 1), |_, writer| T::write(value, writer)),
            Err(error) => writer.variant(Constructor::positional("Error", 1), |_, writer| E::write(error, writer)),
        }
    }
}

impl<T: FromField, E: FromField> FromField for std::result::Result<T, E> {
    fn from_field(value: Value) -> Result<Self> {
        let Value::Variant(name, fields) = value else { return Err(unexpected(Self::field_shape())) };
        let [field] = positional::<Self, 1>(fields)?;
        match name.as_str() {
            "Ok" => T::from_field(field).map(Ok),
            "Error" => E::from_field(field).map(Err),
            _ => Err(unexpected(Self::field_shape())),
        }
    }

    fn read(reader: Reader<'_, '_>) -> Direct<Self> {
        let (name, mut parts) = reader.variant()?;
        parts.expect(1)?;
        match name {
            "Ok" => T::read(parts.nth(0)?).map(Ok),
            "Error" => E::read(parts.nth(0)?).map(Err),
            _ => Err(Declined),
        }
    }
}

/// Implements a pair of traits for a tuple, given the names of their methods.
macro_rules! tuple {
    ($traits:tt; $($ty:ident $value:ident $nth:tt)?) => {};
    (
        [$into:ident $from:ident $write:ident $read:ident $convert:ident $shape:ident { $($more:item)* }];
        $($ty:ident $value:ident $nth:tt),*
    ) => {
        impl<$($ty: $into),*> $into for ($($ty,)*) {
            $($more)*

            fn $write<'a>(tuple: &Self, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
                writer.tuple([$($nth),*].len(), |nth, writer| match nth {
                    $($nth => $ty::$write(&tuple.$nth, writer),)*
                    _ => Err(Declined),
                })
            }
        }

        impl<$($ty: $from),*> $from for ($($ty,)*) {
            fn $convert(value: Value) -> Result<Self> {
                let Value::Tuple(fields) = value else { return Err(unexpected(Self::$shape())) };
                let [$($value),*] = fields.try_into().map_err(|_| unexpected(Self::$shape()))?;
                Ok(($($ty::$convert($value)?,)*))
            }

            fn $read(reader: Reader<'_, '_>) -> Direct<Self> {
                let mut parts = reader.tuple([$($nth),*].len())?;
                Ok(($($ty::$read(parts.nth($nth)?)?,)*))
            }
        }
    };
}
pub(crate) use tuple;

macro_rules! tuples {
    ($($ty:ident $value:ident $nth:tt),*) => {
        tuple!([Field FromField write read from_field field_shape {
            fn field_shape() -> Shape {
                Shape::Tuple(vec![$($ty::field_shape()),*])
            }

            fn to_value(&self) -> Value {
                Value::Tuple(vec![$(self.$nth.to_value()),*])
            }
        }]; $($ty $value $nth),*);
    };
}
for_arities!(tuples);
