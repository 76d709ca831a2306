//! Joins modules into one, with imports met by exports.
//!
//! Each module is verified alone first, and the caller verifies the result like any other. So the linker is trusted to
//! keep the modules apart, and for nothing else.

mod adapt;
pub(crate) mod copy;
mod join;
mod layout;
mod merge;
mod part;
mod private;
mod prune;
pub(crate) mod unify;
mod wiring;

pub(crate) use self::merge::merge;
pub(crate) use self::part::{Part, Provider};
pub use self::wiring::{Linked, MetImport, Wiring, link};
