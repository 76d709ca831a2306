//! Rust types that stand for a module's.
//!
//! Each type can cross in two ways: straight into or out of the instance, and as a [`Value`]. The first is tried first,
//! and is hidden, so a type that implements only the second still works.

mod arguments;
pub mod field;
mod fields;
#[cfg(feature = "json")]
mod json;
pub mod support;
mod whole;

use seck_vm::{Declined, Direct, Reader, Writer, Written};

use crate::{Result, Shape, Value};
pub use arguments::Arguments;
pub(crate) use arguments::Crossing;
pub(crate) use whole::both_ways;

/// A Rust type that stands for a type of the module.
///
/// | Rust | module |
/// |---|---|
/// | `()`, `bool`, `i64`, `f64` | `unit`, `bool`, `int`, `float` |
/// | `char`, up to U+00FF | ML's `char`, which is an `int` |
/// | `String`, `&str`, `Vec<u8>`, `&[u8]` | a string or bytes |
/// | tuples of two to eight | a tuple |
/// | `Vec<T>`, `&[T]` | a list or an array |
/// | `HashMap<K, V>`, `BTreeMap<K, V>` | a list or an array of pairs |
/// | `Option<T>`, `Result<T, E>` | an option, a result |
/// | a struct or an enum that derives `Data` | a record or a variant type, matched by name |
/// | `serde_json::Value`, with the feature `json` | a variant type for JSON |
/// | [`Resource<T>`](crate::Resource) | an abstract type |
/// | [`Handle`](crate::Handle) | a function, a cell, a mutable record or a type variable |
/// | [`Value`] | anything |
///
/// Inside a derived type, a slice, a map or a `Result`, [more types](field::Field) can be used.
///
/// You can also implement this by hand, with [`IntoValue`] and [`FromValue`]. A wrong implementation can only cause
/// errors: every value is checked against the module's type as it crosses.
pub trait Typed {
    /// What is compared with the module's type when a function is linked or looked up.
    fn shape() -> Shape;
}

/// A value that can be passed into a module.
pub trait IntoValue: Typed {
    /// It should have the type's [shape](Typed::shape).
    fn into_value(self) -> Value;

    #[doc(hidden)]
    fn write_whole<'a>(_: &Self, _: Writer<'a, '_>) -> Direct<Written<'a>> {
        Err(Declined)
    }

    #[doc(hidden)]
    fn write_wholes<'a>(items: &[Self], writer: Writer<'a, '_>) -> Direct<Written<'a>>
    where
        Self: Sized,
    {
        writer.sequence(items.iter(), |item, writer| Self::write_whole(item, writer))
    }
}

/// A value that can be taken from a module.
pub trait FromValue: Typed + Sized {
    /// Fails if `value` has another shape, or is a string that a `String` cannot hold.
    fn from_value(value: Value) -> Result<Self>;

    #[doc(hidden)]
    fn read_whole(_: Reader<'_, '_>) -> Direct<Self> {
        Err(Declined)
    }

    #[doc(hidden)]
    fn read_wholes(reader: Reader<'_, '_>) -> Direct<Vec<Self>> {
        reader.sequence(Self::read_whole)
    }
}

/// Other crates are not meant to name this, so they do not implement a trait whose method takes it.
pub struct Sealed;

/// Calls `each!` with lists of zero to eight type parameters, each with a name for its value and its position.
macro_rules! for_arities {
    ($each:ident) => {
        $each!();
        $each!(A a 0);
        $each!(A a 0, B b 1);
        $each!(A a 0, B b 1, C c 2);
        $each!(A a 0, B b 1, C c 2, D d 3);
        $each!(A a 0, B b 1, C c 2, D d 3, E e 4);
        $each!(A a 0, B b 1, C c 2, D d 3, E e 4, F f 5);
        $each!(A a 0, B b 1, C c 2, D d 3, E e 4, F f 5, G g 6);
        $each!(A a 0, B b 1, C c 2, D d 3, E e 4, F f 5, G g 6, H h 7);
    };
}
pub(crate) use for_arities;
