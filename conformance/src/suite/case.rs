//! One program, its surroundings, and what must come of it.

use std::path::PathBuf;

use seck_spec::{Code, Diagnostic, Instr, Kind, Limits, Module, Prim, binary};

use crate::{Observed, Options};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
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
    /// Where the lines of the source were written, in order. There are none for a binary.
    pub origins: Vec<Origin>,
    pub options: Options,
    /// The only capabilities that the module may use, if there is a policy.
    pub allowed: Option<Vec<String>>,
    pub expected: Expected,
    /// The typing rules that it shows to accept, or the `rule.premise` that it shows to refuse.
    pub rules: Vec<String>,
}

/// From `first` on, the lines of a case's source are those of `file` from `line` on.
#[derive(Clone, Debug)]
pub struct Origin {
    pub first: usize,
    pub file: PathBuf,
    pub line: usize,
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
    /// The file that a line of the source was written in, and its line there.
    pub fn place(&self, line: u32) -> Option<(String, usize)> {
        let origin = self.origins.iter().rfind(|origin| origin.first <= line as usize)?;
        Some((origin.file.to_string_lossy().into_owned(), origin.line + (line as usize - origin.first)))
    }

    /// The same case with its module in the binary format, if it assembles or compiles.
    pub fn as_binary(&self) -> Option<Case> {
        // Encoding leaves out a type that nothing uses, which may be what is wrong with a binary.
        if self.language == Language::Binary {
            return Some(self.clone());
        }
        Some(Case { language: Language::Binary, source: binary::encode(&self.module().ok()?), ..self.clone() })
    }

    /// Whether it runs, and has an instruction whose last bit differs between libraries of mathematics.
    pub fn needs_libm(&self) -> bool {
        use Prim::*;
        let is_inexact = |instr: &Instr| {
            matches!(
                instr,
                Instr::Prim(
                    Fpow | Fatan2
                        | Fsin
                        | Fcos
                        | Ftan
                        | Fasin
                        | Facos
                        | Fatan
                        | Fsinh
                        | Fcosh
                        | Ftanh
                        | Fexp
                        | Flog
                        | Flog10
                )
            )
        };
        self.expected.phase.is_none_or(|phase| phase == Kind::Trap)
            && self.module().is_ok_and(|module| module.code.iter().any(is_inexact))
    }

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
