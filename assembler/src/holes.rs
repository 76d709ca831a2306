//! What is left to work out once the text has been read.

use hashbrown::HashMap;

/// By the number of the instruction that holds its place.
pub type Holes = HashMap<u32, Hole>;

/// The comment on each says which instruction holds its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Hole {
    /// `tapp`, with the arguments that a `call` states. The region after its `@` follows the others.
    Arguments,
    /// The `fetch` or `host` of the function of this name, just after its `Arguments`.
    Call(String),
    /// `make`, with arguments that mean nothing.
    Make,
    /// `field 0` or `set_field 0`, for the field of this name.
    Field(String),
    /// The `drop` of a `do`.
    DropUnit,
    /// `fail`. These are gone before any types are worked out.
    Exit(Exit),
    /// The `cast` of the value that a `return` gives.
    Returned,
    /// The `cast` of the value at the end of a function that has a `return`.
    Result,
    /// `drop`, at the end of a round that has a `continue`. It stands for nothing.
    EndOfRound,
    /// `drop`, in a body that cannot be checked because of an error that has been reported.
    Flaw,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Exit {
    Break,
    Continue,
    Return,
}

impl Exit {
    pub fn word(self) -> &'static str {
        match self {
            Exit::Break => "break",
            Exit::Continue => "continue",
            Exit::Return => "return",
        }
    }
}
