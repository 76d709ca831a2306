//! The etySECK conformance runner, reference machine and program generator.

mod outcome;
pub mod reference;

pub use outcome::{End, Observed, Options, Outcome};
