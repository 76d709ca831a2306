//! The etySECK conformance runner, reference machine and program generator.

mod coverage;
pub mod engine;
pub mod generate;
pub mod linking;
pub mod model;
mod outcome;
mod probes;
pub mod properties;
pub mod reference;
mod shrink;
mod standard;
pub mod suite;

pub use coverage::Coverage;
pub use outcome::{End, Held, Observed, Options, Outcome, Stop};
pub use shrink::shrink;
