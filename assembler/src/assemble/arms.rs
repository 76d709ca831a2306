//! The arms that are open while code is read.

use seck_spec::{Control, Counts, Instr, Signature};

use super::scope::Mark;

/// What an arm is part of.
pub enum Role {
    Braces,
    Then,
    Test,
    Attempt,
    /// The body of a `try`, or a handler that others may follow.
    Try {
        has_handler: bool,
    },
    /// `close` is the brace after all the arms.
    Case {
        close: usize,
        is_default: bool,
    },
    /// The last arm of this many blocks.
    Last(usize),
    Member(Group),
    CoreThen,
    CoreElse,
    CoreFunction(CoreFunction),
}

/// An arm that is being read.
pub struct Block {
    pub role: Role,
    /// The bracket that it lies within.
    pub close: usize,
    /// The scope to go back to after it.
    pub outer: Mark,
    /// What a `shift0` in it has if it states no control.
    pub control: Option<Control>,
    /// How many blocks the environment has open in it.
    pub depth: usize,
}

/// A `fn(…)` or `rfn(…)`, whose type is not known until its end.
pub struct CoreFunction {
    pub make: fn(Signature) -> Instr,
    pub binders: Counts,
    pub pc: usize,
}

/// A recursive group that is being read.
pub struct Group {
    /// The name of each member, and whether it is exported.
    pub members: Vec<(usize, bool)>,
    pub begun: usize,
    /// The closing brace, if it is written as `rec { … }`.
    pub close: Option<usize>,
}
