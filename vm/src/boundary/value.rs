//! Values as the host sees them.

use std::fmt;

use seck_spec::{TypeId, text};

use super::AnyResource;
use crate::memory::Word;

/// A value that has been copied out of an instance, or is to be copied in.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `unit`.
    Unit,
    /// `bool`.
    Bool(bool),
    /// `int`.
    Int(i64),
    /// `float`.
    Float(f64),
    /// A string or bytes. A string need not be UTF-8.
    Bytes(Vec<u8>),
    /// A tuple.
    Tuple(Vec<Value>),
    /// An array, or a declared type whose variants are `Nil` and `Cons(element, rest)`.
    List(Vec<Value>),
    /// A declared type whose variants are `None` and `Some(content)`.
    Option(Option<Box<Value>>),
    /// Any other immutable declared type: the name of the variant, and its fields.
    Variant(String, Vec<Value>),
    /// A value that is not copied: a function, a cell, a mutable record or a value of a type variable.
    Handle(Handle),
    /// The fields of a record, which are matched by name. As the only field of a `Variant`, it is that variant's named
    /// fields. A module gives one only under [`Config::field_names`](crate::Config::field_names).
    Record(Vec<(String, Value)>),
    /// A value of an abstract type.
    Resource(AnyResource),
}

/// A value that stays in its instance. It can be passed back, and called if it is a function.
///
/// One whose type is closed keeps its value from the collector until the host releases it. Any other is lent to a host
/// function, and is refused once that call has ended.
#[derive(Clone, Copy, Eq)]
pub struct Handle {
    pub(crate) instance: u64,
    pub(crate) lease: u64,
    pub(crate) pin: u64,
    pub(crate) ty: TypeId,
    pub(crate) word: Word,
    pub(crate) sort: Sort,
}

/// What a handle prints as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Function,
    Location,
    Value,
}

impl Handle {
    /// The lease of a handle with a closed type.
    pub(crate) const LASTING: u64 = 0;
    /// The lease of a handle that is good for nothing, because it points into a call that has ended.
    pub(crate) const ENDED: u64 = u64::MAX;
    /// The pin of a handle that is lent, or is to an export.
    pub(crate) const UNPINNED: u64 = 0;

    /// A number that, within one instance, is the same for just those handles that are released together. A handle with
    /// nothing to release has none. With it, a host can count its handles to a value and release the last.
    pub fn pin(&self) -> Option<u64> {
        (self.pin != Handle::UNPINNED).then_some(self.pin)
    }
}

/// Handles are equal if they are to the same value at the same type, however each is kept.
impl PartialEq for Handle {
    fn eq(&self, other: &Handle) -> bool {
        (self.instance, self.lease, self.ty, self.word) == (other.instance, other.lease, other.ty, other.word)
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.sort {
            Sort::Function => "<function>",
            Sort::Location => "<location>",
            Sort::Value => "<value>",
        })
    }
}

pub(super) fn list<T: fmt::Display>(
    f: &mut fmt::Formatter<'_>,
    brackets: [&str; 2],
    separator: &str,
    items: &[T],
) -> fmt::Result {
    f.write_str(brackets[0])?;
    items.iter().enumerate().try_for_each(|(nth, item)| write!(f, "{}{item}", if nth > 0 { separator } else { "" }))?;
    f.write_str(brackets[1])
}

/// Safe to print: strings and names are escaped.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Unit => f.write_str("()"),
            Value::Bool(value) => write!(f, "{value}"),
            Value::Int(value) => write!(f, "{value}"),
            Value::Float(value) if value.is_nan() => f.write_str("nan"),
            Value::Float(value) => write!(f, "{value:?}"),
            Value::Bytes(bytes) => text::Quoted(bytes).fmt(f),
            Value::Tuple(fields) => list(f, ["(", ")"], ", ", fields),
            Value::List(elements) => list(f, ["[", "]"], ", ", elements),
            Value::Option(None) => f.write_str("None"),
            Value::Option(Some(content)) => write!(f, "Some({content})"),
            Value::Variant(name, fields) if fields.is_empty() => f.write_str(&text::escape(name)),
            Value::Variant(name, fields) => list(f, [&(text::escape(name) + "("), ")"], ", ", fields),
            Value::Handle(handle) => write!(f, "{handle:?}"),
            Value::Record(fields) => {
                f.write_str("{")?;
                for (nth, (name, value)) in fields.iter().enumerate() {
                    write!(f, "{}{} = {value}", if nth > 0 { "; " } else { "" }, text::escape(name))?;
                }
                f.write_str("}")
            }
            Value::Resource(resource) => write!(f, "{resource:?}"),
        }
    }
}

impl Value {
    /// The start of it, for a message.
    pub(crate) fn brief(&self) -> String {
        struct Capped(String);
        impl fmt::Write for Capped {
            fn write_str(&mut self, more: &str) -> fmt::Result {
                self.0.extend(more.chars().take(200));
                if self.0.len() < 200 { Ok(()) } else { Err(fmt::Error) }
            }
        }
        let mut out = Capped(String::new());
        let is_whole = fmt::Write::write_fmt(&mut out, format_args!("{self}")).is_ok();
        if is_whole { out.0 } else { out.0 + "…" }
    }
}
