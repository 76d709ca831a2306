//! One program, its surroundings, and what must come of it.

use seck_spec::{Code, Diagnostic, Kind, Limits, Module, binary};

use crate::{Observed, Options};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    /// Text, or a binary that its magic number tells apart.
    #[default]
    Seck,
    Binary,
    Ml,
}

#[derive(Clone, Debug, Default)]
pub struct Case {
    pub name: String,
    pub line: usize,
    pub language: Language,
    pub source: Vec<u8>,
    pub options: Options,
    /// The only capabilities that the module may use, if there is a policy.
    pub allowed: Option<Vec<String>>,
    pub expected: Expected,
    /// The typing rules that it shows to accept, or the `rule.premise` that it shows to refuse.
    pub rules: Vec<String>,
}

/// What is not stated is not checked, except that a case with no `error` and no `exit` must run to its end.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Expected {
    pub phase: Option<Kind>,
    pub error: Option<Code>,
    /// Words in the message of the error. Other implementations need not match them.
    pub mentions: Vec<String>,
    pub exit: Option<u8>,
    /// The final stack, top first. [`Observed::Other`] matches any value.
    pub result: Option<Vec<Observed>>,
    pub types: Option<Vec<String>>,
    pub effects: Option<Vec<String>>,
    pub stdout: Option<Vec<u8>>,
    pub stderr: Option<Vec<u8>>,
    pub fuel: Option<u64>,
}

impl Language {
    pub fn extension(self) -> &'static str {
        match self {
            Language::Seck => "seck",
            Language::Binary => "seckb",
            Language::Ml => "ml",
        }
    }
}

impl Case {
    /// The module, not yet verified.
    ///
    /// # Errors
    /// The first error in decoding, assembling or compiling it.
    pub fn module(&self) -> Result<Module, Diagnostic> {
        let limits = Limits::default();
        limits.check_input(self.source.len())?;
        if self.language == Language::Binary || binary::is_binary(&self.source) {
            return binary::decode(&self.source, &limits);
        }
        let text = seck_assembler::decode_text(&self.source)?;
        let module = match self.language {
            Language::Ml => seck_compiler::compile(&text, "case.ml", &limits).map(|compiled| compiled.module),
            _ => seck_assembler::assemble(&text, "case.seck", &limits),
        };
        module.map_err(|mut errors| errors.swap_remove(0))
    }
}
