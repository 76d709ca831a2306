//! What the conversions share with those that the derive macro writes. None of it is a supported interface.
#![allow(missing_docs)]

pub use seck_vm::{Constructor, Declined, Direct, Reader, Writer, Written};

pub use super::Sealed;
use crate::field::Field;
use crate::{Code, Diagnostic, Error, Result, Shape, Value};

#[cold]
pub(crate) fn refusal(message: String) -> Error {
    Diagnostic::new(Code::BadCall, message).into()
}

#[cold]
pub fn unexpected(shape: Shape) -> Error {
    refusal(format!("a value from the module is not the `{shape}` that the host expects"))
}

/// The fields of a variant of `T`, if there are `N`.
pub fn positional<T: Field, const N: usize>(fields: Vec<Value>) -> Result<[Value; N]> {
    fields.try_into().map_err(|_| unexpected(T::field_shape()))
}

/// The fields of a record, in the order of `names`. It is a `T`, or is in a variant of one.
pub fn named<T: Field, const N: usize>(record: Value, names: [&str; N]) -> Result<[Value; N]> {
    let mut fields = match record {
        Value::Record(fields) if fields.len() == N => fields,
        // Going by their order could swap two fields of one type, and nothing would show it.
        Value::Variant(..) => {
            let shape = T::field_shape();
            return Err(refusal(format!("this `{shape}` has no field names; set `Config::field_names` to get them")));
        }
        _ => return Err(unexpected(T::field_shape())),
    };
    let mut take = |name: &str| Some(fields.swap_remove(fields.iter().position(|(found, _)| found == name)?).1);
    positional::<T, N>(names.iter().map_while(|name| take(name)).collect())
}
