//! The standard imports of `spec/host.md`, with their output kept in memory.

use std::io::{BufRead, Cursor};

use cpu_time::ProcessTime;
use seck_spec::{Code, Diagnostic, Import};

use crate::{Observed, Options};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Int,
    Float,
    Unit,
    String,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Standard {
    pub name: &'static str,
    pub param: Shape,
    pub capability: &'static str,
    pub result: Shape,
}

impl Standard {
    pub fn of(import: &Import) -> Result<Standard, Diagnostic> {
        use Shape::*;
        let all = [
            ("print", String, "stdout", Unit),
            ("print_int", Int, "stdout", Unit),
            ("flush", Unit, "stdout", Unit),
            ("eprint", String, "stderr", Unit),
            ("read_line", Unit, "stdin", String),
            ("arg_count", Unit, "args", Int),
            ("arg", Int, "args", String),
            ("exit", Int, "exit", Unit),
            ("cpu_time", Unit, "clock", Float),
            ("random_seed", Unit, "random", Int),
        ];
        let found = all.into_iter().find(|row| row.0 == import.name);
        let found = found.map(|(name, param, capability, result)| Standard { name, param, capability, result });
        found.ok_or_else(|| Diagnostic::new(Code::UnknownImport, format!("the host has no `{}`", import.name)))
    }
}

/// Why an import did not return.
pub(crate) enum Halt {
    Exit(u8),
    Failed(String),
    Mistyped,
}

pub(crate) struct World<'a> {
    args: Vec<Vec<u8>>,
    pub stdin: Box<dyn BufRead + 'a>,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    /// Runs that are compared must see the same clock and the same seeds.
    is_repeatable: bool,
}

impl World<'_> {
    pub fn new(options: &Options) -> Self {
        let stdin = Box::new(Cursor::new(options.stdin.clone()));
        World {
            args: options.args.clone(),
            stdin,
            stdout: Vec::new(),
            stderr: Vec::new(),
            is_repeatable: options.probing,
        }
    }

    pub fn call(&mut self, import: Standard, argument: Observed) -> Result<Observed, Halt> {
        match (import.name, argument) {
            ("print", Observed::String(text)) => self.stdout.extend(text),
            ("eprint", Observed::String(text)) => self.stderr.extend(text),
            ("print_int", Observed::Int(number)) => self.stdout.extend(number.to_string().bytes()),
            ("flush", Observed::Unit) => {}
            ("read_line", Observed::Unit) => {
                let mut line = Vec::new();
                self.stdin.read_until(b'\n', &mut line).map_err(|error| Halt::Failed(error.to_string()))?;
                return Ok(Observed::String(line));
            }
            ("arg_count", Observed::Unit) => return Ok(Observed::Int(self.args.len() as i64)),
            ("arg", Observed::Int(index)) => {
                let found = usize::try_from(index).ok().and_then(|index| self.args.get(index)).cloned();
                return found
                    .map(Observed::String)
                    .ok_or_else(|| Halt::Failed(format!("there is no argument {index}")));
            }
            ("exit", Observed::Int(status)) => return Err(Halt::Exit(status as u8)),
            ("cpu_time", Observed::Unit) if self.is_repeatable => return Ok(Observed::float(0.5)),
            ("random_seed", Observed::Unit) if self.is_repeatable => return Ok(Observed::Int(7)),
            ("cpu_time", Observed::Unit) => {
                let time = ProcessTime::try_now().map_err(|error| Halt::Failed(error.to_string()))?;
                return Ok(Observed::float(time.as_duration().as_secs_f64()));
            }
            ("random_seed", Observed::Unit) => {
                let bits = getrandom::u64().map_err(|error| Halt::Failed(error.to_string()))?;
                return Ok(Observed::Int(bits.cast_signed()));
            }
            _ => return Err(Halt::Mistyped),
        }
        Ok(Observed::Unit)
    }
}
