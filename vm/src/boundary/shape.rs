//! The types of the host's own values, as far as crossing the boundary goes.

use std::fmt;

use super::value::list;

/// The type of a Rust value, as far as crossing the boundary goes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// Whatever the module says; each value is checked as it crosses.
    Any,
    /// [`Value::Unit`](super::Value::Unit).
    Unit,
    /// [`Value::Bool`](super::Value::Bool).
    Bool,
    /// [`Value::Int`](super::Value::Int).
    Int,
    /// [`Value::Float`](super::Value::Float).
    Float,
    /// [`Value::Bytes`](super::Value::Bytes).
    Bytes,
    /// [`Value::Tuple`](super::Value::Tuple).
    Tuple(Vec<Shape>),
    /// [`Value::List`](super::Value::List).
    List(Box<Shape>),
    /// [`Value::Option`](super::Value::Option).
    Option(Box<Shape>),
    /// [`Value::Handle`](super::Value::Handle).
    Handle,
    /// A [`Value::Int`](super::Value::Int) that ML has as a `char`.
    Char,
    /// A type with the variants `Ok` and `Error`, and the field of each.
    Result(Box<(Shape, Shape)>),
    /// A record or a variant type.
    Declared(Declared),
    /// [`Value::Resource`](super::Value::Resource), and the name of its abstract type.
    Resource(&'static str),
}

/// The shape of a struct or an enum. Its variants are made on request, so that it can be recursive.
#[derive(Clone, Copy, Debug)]
pub struct Declared {
    /// What an interface calls it.
    pub name: &'static str,
    /// What tells it from other types of that name: its full name in Rust.
    pub identity: &'static str,
    /// A struct has one, with no name.
    pub variants: fn() -> Vec<VariantShape>,
}

/// A variant of a [`Declared`] shape.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VariantShape {
    /// None for a struct.
    pub name: Option<&'static str>,
    /// What it holds.
    pub fields: Fields,
}

/// The fields of a [`VariantShape`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fields {
    /// They are matched in order.
    Positional(Vec<Shape>),
    /// They are matched by name.
    Named(Vec<(&'static str, Shape)>),
}

impl PartialEq for Declared {
    fn eq(&self, other: &Declared) -> bool {
        self.identity == other.identity
    }
}

impl Eq for Declared {}

impl Shape {
    /// Its variants, if it is a declared type or a result.
    pub(super) fn variants(&self) -> Option<Vec<VariantShape>> {
        let holding =
            |name, shape: &Shape| VariantShape { name: Some(name), fields: Fields::Positional(vec![shape.clone()]) };
        match self {
            Shape::Declared(declared) => Some((declared.variants)()),
            Shape::Result(shapes) => Some(vec![holding("Ok", &shapes.0), holding("Error", &shapes.1)]),
            _ => None,
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Shape::Any => f.write_str("_"),
            Shape::Unit => f.write_str("unit"),
            Shape::Bool => f.write_str("bool"),
            Shape::Int => f.write_str("int"),
            Shape::Float => f.write_str("float"),
            Shape::Bytes => f.write_str("string"),
            Shape::Tuple(fields) => list(f, ["(", ")"], " * ", fields),
            Shape::List(element) => write!(f, "list({element})"),
            Shape::Option(content) => write!(f, "option({content})"),
            Shape::Handle => f.write_str("<handle>"),
            Shape::Char => f.write_str("char"),
            Shape::Result(shapes) => write!(f, "result({}, {})", shapes.0, shapes.1),
            Shape::Declared(Declared { name, .. }) | Shape::Resource(name) => f.write_str(name),
        }
    }
}
