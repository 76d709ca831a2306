//! What a run is given, and what can be seen of it, on any engine.

use std::fmt;

use seck_spec::{Code, Diagnostic, text};

/// The surroundings of a run.
#[derive(Clone, Debug)]
pub struct Options {
    /// No limit, if none.
    pub fuel: Option<u64>,
    /// In bytes. Engines do not count memory alike.
    pub max_memory: usize,
    pub stdin: Vec<u8>,
    /// The program's name, then its arguments.
    pub args: Vec<Vec<u8>>,
    /// Whether to offer the imports that only generated modules use, to call the exports after the main code, and to
    /// look at the regions. The clock and the random seed are then fixed.
    pub probing: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options { fuel: None, max_memory: 2 << 30, stdin: Vec::new(), args: vec![b"program".to_vec()], probing: false }
    }
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub end: End,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    /// The fuel that was charged.
    pub fuel: u64,
    /// In a probing run, how each call of an export ended. A result is a stack of one value.
    pub calls: Vec<End>,
    /// In a probing run, the open regions at each call of the host, after the main code and after each call.
    pub memory: Vec<Vec<Held>>,
    /// On an engine, each pause and each trap. The specification leaves these open, but the two engines agree on them.
    pub stops: Vec<Stop>,
}

/// A moment at which a run came back to the host with an error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stop {
    pub code: Code,
    pub fuel: u64,
    /// The instruction of each call in the backtrace.
    pub instructions: Vec<u32>,
    /// Whether it came in the middle of a collection.
    pub is_collecting: bool,
}

/// What an open region holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Held {
    /// On the reference machine, these leave out closures and continuations, whose size is up to each engine.
    pub bytes: u64,
    /// On the reference machine, whether it has none of those. On the engine, whether the program was recording.
    pub is_exact: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum End {
    /// The final stack, top first.
    Done(Vec<Observed>),
    /// The program called `exit`.
    Exit(u8),
    Trap(Diagnostic),
    /// No rule applies, freed memory was used, or an effect was not verified: the verifier is unsound.
    Stuck(String),
}

/// A value on the final stack, as far as engines are compared on it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Observed {
    Int(i64),
    Bool(bool),
    Unit,
    /// Its bits, as `bits_of_float` gives them.
    Float(u64),
    String(Vec<u8>),
    Other,
}

pub(crate) fn canonical_bits(x: f64) -> u64 {
    if x.is_nan() { 0x7ff8_0000_0000_0000 } else { x.to_bits() }
}

impl End {
    /// The code of a trap.
    pub fn trap(&self) -> Option<Code> {
        if let End::Trap(trap) = self { Some(trap.code) } else { None }
    }
}

impl fmt::Display for End {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            End::Done(stack) => write!(f, "[{}]", stack.iter().map(Observed::to_string).collect::<Vec<_>>().join(", ")),
            End::Exit(status) => write!(f, "exit {status}"),
            End::Trap(trap) => write!(f, "trap {}", trap.code.id()),
            End::Stuck(why) => write!(f, "stuck {why}"),
        }
    }
}

impl Outcome {
    /// How the main code ended, and then each call.
    pub fn ends(&self) -> impl Iterator<Item = &End> {
        std::iter::once(&self.end).chain(&self.calls)
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.end)?;
        self.calls.iter().try_for_each(|call| write!(f, ", then {call}"))?;
        write!(f, ", fuel {}, output {} {}", self.fuel, text::quote(&self.stdout), text::quote(&self.stderr))
    }
}

impl Observed {
    pub fn float(x: f64) -> Observed {
        Observed::Float(canonical_bits(x))
    }
}

impl fmt::Display for Observed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Observed::Int(value) => write!(f, "{value}"),
            Observed::Bool(value) => write!(f, "{value}"),
            Observed::Unit => f.write_str("()"),
            Observed::Float(bits) => f.write_str(&format!("{:?}", f64::from_bits(*bits)).to_lowercase()),
            Observed::String(bytes) => f.write_str(&text::quote(bytes)),
            Observed::Other => f.write_str("_"),
        }
    }
}
