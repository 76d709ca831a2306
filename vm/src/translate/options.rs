//! The ways in which a module can be translated.

/// How a module is translated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub optimisations: Optimisations,
    /// Sends every allocation, and every opening and closing of a region, through code that can count it. Without
    /// this there are no statistics, and nothing is paid for them.
    pub recording: bool,
    /// Adds steps that overwrite what is about to be freed, and dead slots, and leaves the others as they are.
    pub checked: bool,
    /// Adds a step before each write that notes the old value, so that a call that fails can be undone.
    pub atomic: bool,
}

/// None of these changes a result, an effect or the fuel used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Optimisations {
    /// Read operands where they are, write results where they are going, and call known functions directly.
    pub forwarding: bool,
    /// Allocate no closure for a function that captures nothing, or that the main code makes once.
    pub static_closures: bool,
    /// Fuse comparisons with branches, thread jumps, and test loops at their end.
    pub jumps: bool,
    /// Pass the latest result in a machine register.
    pub accumulators: bool,
    /// Run several steps with one dispatch.
    pub pairs: bool,
}

impl Optimisations {
    pub const fn all(on: bool) -> Optimisations {
        Optimisations { forwarding: on, static_closures: on, jumps: on, accumulators: on, pairs: on }
    }
}

impl Default for Optimisations {
    fn default() -> Optimisations {
        Optimisations::all(true)
    }
}
