//! Numbers, text, and the values that stay where they are.

use seck_vm::{Declined, Direct, Reader, Writer, Written};

use crate::convert::support::{refusal, unexpected};
use crate::field::{Field, FromField};
use crate::{Handle, Result, Shape, Value};

/// A type that has a variant of [`Value`] to itself. `$bulk` names the way to copy a whole array of it.
macro_rules! scalar {
    ($ty:ty, $variant:ident, $method:ident $(, $bulk:ident)?) => {
        impl Field for $ty {
            fn field_shape() -> Shape {
                Shape::$variant
            }

            fn to_value(&self) -> Value {
                Value::$variant(*self)
            }

            #[inline]
            fn write<'a>(field: &Self, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
                writer.$method(*field)
            }

            $(fn write_sequence<'a>(items: &[Self], writer: Writer<'a, '_>) -> Direct<Written<'a>> {
                writer.$bulk(items)
            })?
        }

        impl FromField for $ty {
            fn from_field(value: Value) -> Result<Self> {
                if let Value::$variant(value) = value { Ok(value) } else { Err(unexpected(Shape::$variant)) }
            }

            #[inline]
            fn read(reader: Reader<'_, '_>) -> Direct<Self> {
                reader.$method()
            }

            $(fn read_sequence(reader: Reader<'_, '_>) -> Direct<Vec<Self>> {
                reader.$bulk()
            })?
        }
    };
}
scalar!(bool, Bool, bool);
scalar!(i64, Int, int, ints);
scalar!(f64, Float, float, floats);

/// Another integer type, with any further items for its two implementations.
macro_rules! integer {
    ($ty:ty $(, { $($into:item)* }, { $($from:item)* })?) => {
        impl Field for $ty {
            fn field_shape() -> Shape {
                Shape::Int
            }

            /// One that an `int` cannot hold becomes a float, which no `int` accepts.
            fn to_value(&self) -> Value {
                i64::try_from(*self).map_or(Value::Float(*self as f64), Value::Int)
            }

            #[inline]
            fn write<'a>(field: &Self, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
                match i64::try_from(*field).ok() {
                    Some(number) => writer.int(number),
                    None => writer.refuse(format!("the host gave {field}, which is out of the range of `int`")),
                }
            }

            $($($into)*)?
        }

        impl FromField for $ty {
            fn from_field(value: Value) -> Result<Self> {
                let number = i64::from_field(value)?;
                Self::try_from(number).map_err(|_| out_of_range(number, stringify!($ty)))
            }

            #[inline]
            fn read(reader: Reader<'_, '_>) -> Direct<Self> {
                Self::try_from(reader.int()?).or(Err(Declined))
            }

            $($($from)*)?
        }
    };
}
integer!(i8);
integer!(i16);
integer!(i32);
integer!(i128);
integer!(isize);
integer!(u16);
integer!(u32);
integer!(u64);
integer!(u128);
integer!(usize);
integer!(
    u8,
    {
        fn sequence_shape() -> Shape {
            Shape::Bytes
        }

        fn sequence_to_value(items: &[u8]) -> Value {
            Value::Bytes(items.to_vec())
        }

        fn write_sequence<'a>(items: &[u8], writer: Writer<'a, '_>) -> Direct<Written<'a>> {
            writer.bytes(items)
        }
    },
    {
        fn sequence_from_value(value: Value) -> Result<Vec<u8>> {
            if let Value::Bytes(bytes) = value { Ok(bytes) } else { Err(unexpected(Shape::Bytes)) }
        }

        fn read_sequence(reader: Reader<'_, '_>) -> Direct<Vec<u8>> {
            reader.bytes()
        }
    }
);

#[cold]
fn out_of_range(number: i64, ty: &str) -> crate::Error {
    refusal(format!("the module gave {number}, which is out of the range of the host's `{ty}`"))
}

impl Field for () {
    fn field_shape() -> Shape {
        Shape::Unit
    }

    fn to_value(&self) -> Value {
        Value::Unit
    }

    #[inline]
    fn write<'a>((): &(), writer: Writer<'a, '_>) -> Direct<Written<'a>> {
        writer.unit()
    }
}

impl FromField for () {
    fn from_field(value: Value) -> Result<()> {
        if matches!(value, Value::Unit) { Ok(()) } else { Err(unexpected(Shape::Unit)) }
    }

    #[inline]
    fn read(reader: Reader<'_, '_>) -> Direct<()> {
        reader.unit()
    }
}

impl Field for f32 {
    fn field_shape() -> Shape {
        Shape::Float
    }

    fn to_value(&self) -> Value {
        Value::Float((*self).into())
    }

    fn write<'a>(field: &f32, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
        writer.float((*field).into())
    }
}

/// It is rounded to the nearest, as `as` does.
impl FromField for f32 {
    fn from_field(value: Value) -> Result<f32> {
        f64::from_field(value).map(|float| float as f32)
    }

    fn read(reader: Reader<'_, '_>) -> Direct<f32> {
        reader.float().map(|float| float as f32)
    }
}

/// ML's `char` is a byte, so only the first 256 code points cross.
impl Field for char {
    fn field_shape() -> Shape {
        Shape::Char
    }

    /// Any other becomes a string, which no `char` accepts.
    fn to_value(&self) -> Value {
        u8::try_from(*self).map_or_else(|_| Value::Bytes(self.to_string().into()), |byte| Value::Int(byte.into()))
    }

    fn write<'a>(field: &char, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
        match u8::try_from(*field) {
            Ok(byte) => writer.int(byte.into()),
            Err(_) => writer.refuse(format!("the host gave U+{:04X}, and a `char` ends at U+00FF", u32::from(*field))),
        }
    }
}

impl FromField for char {
    fn from_field(value: Value) -> Result<char> {
        let number = i64::from_field(value)?;
        u8::try_from(number).map(char::from).map_err(|_| out_of_range(number, "char"))
    }

    fn read(reader: Reader<'_, '_>) -> Direct<char> {
        u8::read(reader).map(char::from)
    }
}

macro_rules! text {
    ($($ty:ty),*) => {$(
        impl Field for $ty {
            fn field_shape() -> Shape {
                Shape::Bytes
            }

            fn to_value(&self) -> Value {
                Value::Bytes(self.as_bytes().to_vec())
            }

            fn write<'a>(field: &Self, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
                writer.bytes(field.as_bytes())
            }
        }
    )*};
}
text!(String, &str);

impl FromField for String {
    fn from_field(value: Value) -> Result<String> {
        let not_text = |_| refusal("a string from the module is not UTF-8; take it as `Vec<u8>`".into());
        String::from_utf8(u8::sequence_from_value(value)?).map_err(not_text)
    }

    fn read(reader: Reader<'_, '_>) -> Direct<String> {
        String::from_utf8(reader.bytes()?).or(Err(Declined))
    }
}

impl Field for Value {
    fn field_shape() -> Shape {
        Shape::Any
    }

    fn to_value(&self) -> Value {
        self.clone()
    }

    fn write<'a>(field: &Value, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
        writer.value(field)
    }
}

impl FromField for Value {
    fn from_field(value: Value) -> Result<Value> {
        Ok(value)
    }

    fn read(reader: Reader<'_, '_>) -> Direct<Value> {
        reader.value()
    }
}

impl Field for Handle {
    fn field_shape() -> Shape {
        Shape::Handle
    }

    fn to_value(&self) -> Value {
        Value::Handle(*self)
    }
}

impl FromField for Handle {
    fn from_field(value: Value) -> Result<Handle> {
        if let Value::Handle(handle) = value { Ok(handle) } else { Err(unexpected(Shape::Handle)) }
    }

    fn read(reader: Reader<'_, '_>) -> Direct<Handle> {
        if let Value::Handle(handle) = reader.value()? { Ok(handle) } else { Err(Declined) }
    }
}
