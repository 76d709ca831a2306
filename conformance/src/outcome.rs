//! What a run is given, and what can be seen of it, on any engine.

use std::fmt;

use seck_spec::{Diagnostic, text};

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
}

impl Default for Options {
    fn default() -> Options {
        Options { fuel: None, max_memory: 2 << 30, stdin: Vec::new(), args: vec![b"program".to_vec()] }
    }
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub end: End,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    /// The fuel that was charged.
    pub fuel: u64,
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

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.end {
            End::Done(stack) => write!(f, "[{}]", stack.iter().map(Observed::to_string).collect::<Vec<_>>().join(", ")),
            End::Exit(status) => write!(f, "exit {status}"),
            End::Trap(trap) => write!(f, "trap {}", trap.code.id()),
            End::Stuck(why) => write!(f, "stuck {why}"),
        }?;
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
