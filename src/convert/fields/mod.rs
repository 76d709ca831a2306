//! The standard library's types, as fields.

mod containers;
mod scalars;

pub(super) use containers::tuple;
