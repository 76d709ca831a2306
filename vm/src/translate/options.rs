//! The ways in which a module can be translated.

/// How a module is translated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub engine: Engine,
    pub optimisations: Optimisations,
    /// Sends every allocation, and every opening and closing of a region, through code that can count it. Without
    /// this there are no statistics, and nothing is paid for them.
    pub recording: bool,
    /// Adds steps that overwrite what is about to be freed, and dead slots, and leaves the others as they are.
    pub checked: bool,
    /// Adds a step before each write that notes the old value, so that a call that fails can be undone.
    pub atomic: bool,
}

/// What runs a module. The choice changes no result, effect, trap or use of fuel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    #[default]
    Interpreter,
    /// Machine code that is made when the module is loaded. It needs the cargo feature `native`, and x86-64 Linux.
    Native,
}

impl std::fmt::Display for Engine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Engine::Interpreter => "interpreter",
            Engine::Native => "native",
        })
    }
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
