//! The choices that one attempt at inference is made with.

/// A scheme holds the constraints of all that it calls, which can double at each level. Past this many, all its uses
/// share one solution.
pub const USUAL_SCHEME: usize = 2_000;
/// The same, for a program that does not type with the first.
pub const LARGE_SCHEME: usize = 100_000;

#[derive(Clone, Copy)]
pub struct Mode {
    /// The most constraints that a scheme may keep.
    pub scheme_capacity: usize,
    /// Whether a capture may cross a `try`. That takes more constraints, and slower code for every capture.
    pub captures_handlers: bool,
    /// Whether the typed program is to be printed as ML. It then has [notes](super::tree::Note), and keeps loops and formats.
    pub keeps_notes: bool,
}
