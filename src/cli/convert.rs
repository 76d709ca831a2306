//! The commands that turn one form of a program into another: `asm`, `disasm`, `fmt` and `regions`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use seck::Limits;
use seck_spec::{DebugInfo, binary, text};
use seck_verifier::Annotation;

use super::input::{Input, Opened};
use super::report::{eprint, usage};
use super::{Outcome, Status, files, print};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  seck asm prog.seck -o prog.seckb\n  seck asm plugin.ml -o plugin.seckb --strip")]
pub struct Asm {
    #[command(flatten)]
    input: Input,
    /// The file to write; `-` writes standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Leave out names and source positions
    #[arg(long)]
    strip: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Asm {
    pub fn run(self) -> Outcome {
        let Opened { mut module, reporter, .. } = self.input.open(self.json)?;
        if self.strip {
            module.debug = DebugInfo::default();
        }
        let bytes = binary::encode(&module);
        reporter.check(Limits::default().check_input(bytes.len()))?;
        if files::is_standard_stream(&self.output) {
            let is_unfit = io::stdout().is_terminal() || self.json;
            return if is_unfit {
                Err(reporter.usage("a binary module cannot go to a terminal, or beside JSON"))
            } else {
                print(bytes)
            };
        }
        if files::is_same_file(&self.input.file, &self.output) {
            return Err(reporter.usage("the output would overwrite the input"));
        }
        let written = files::replace(&self.output, &bytes);
        written.map_err(|error| reporter.usage(&format!("cannot write {}: {error}", self.output.display())))?;
        if self.json { super::json::print(true, [("bytes", bytes.len().into())]) } else { Ok(()) }
    }
}

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  seck disasm plugin.seckb\n  seck disasm --types prog.seck")]
pub struct Disasm {
    #[command(flatten)]
    input: Input,
    /// Show the stack and effects after each instruction, and the environment where it changes
    #[arg(long)]
    types: bool,
}

/// The environment is shown only where it changes.
fn comment(annotation: &Annotation, previous: Option<&Annotation>) -> String {
    let stack = || format!("stack [{}]", annotation.stack.join(", "));
    let mut parts = vec![if annotation.reachable { stack() } else { "does not go on".to_string() }];
    let before = previous.map_or(&[][..], |previous| &previous.environment);
    if annotation.reachable && annotation.environment != before {
        let kept = annotation.environment.iter().zip(before).take_while(|(now, before)| now == before).count();
        let hidden = kept.saturating_sub(1).min(annotation.environment.len().saturating_sub(2));
        parts.push(format!(
            "env [{}{}]",
            if hidden > 0 { "…, " } else { "" },
            annotation.environment[hidden..].join(", ")
        ));
    }
    if !annotation.effects.is_empty() {
        parts.push(format!("effects {{{}}}", annotation.effects.join(", ")));
    }
    parts.extend(annotation.answer.iter().map(|answer| format!("answer {answer}")));
    parts.join("  ")
}

impl Disasm {
    pub fn run(self) -> Outcome {
        let (Opened { module, reporter, .. }, limits) = (self.input.open(false)?, Limits::default());
        let (annotations, error) =
            if self.types { seck_verifier::annotate(module.clone(), &limits) } else { (Vec::new(), None) };
        let commented = |pc: u32| {
            let previous = (pc as usize).checked_sub(1).and_then(|before| annotations.get(before));
            annotations.get(pc as usize).map(|annotation| comment(annotation, previous))
        };
        print(reporter.check(seck_assembler::disassemble_with(&module, &limits, commented))?)?;
        reporter.check(error.map_or(Ok(()), Err))
    }
}

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  seck fmt *.seck\n  seck fmt --check *.seck\n  seck fmt - < prog.seck")]
pub struct Fmt {
    /// The files to rewrite; `-` reads standard input and writes standard output
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Change nothing; name the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

impl Fmt {
    /// Goes on past a file that fails, and ends with the worst status.
    pub fn run(self) -> Outcome {
        let failures = self.files.iter().filter_map(|file| self.format(&Input { file: file.clone(), ml: false }).err());
        failures.max_by_key(|status| status.0).map_or(Ok(()), Err)
    }

    fn format(&self, input: &Input) -> Outcome {
        let (bytes, mut reporter) = input.read(false)?;
        if input.is_ml() || binary::is_binary(&bytes) {
            return Err(usage(&format!("{} is not .seck text, so it is left alone", reporter.name())));
        }
        reporter.decode(&bytes)?;
        let formatted = reporter.check(seck_assembler::format(reporter.source(), &Limits::default()))?;
        match (self.check, formatted.as_bytes() == bytes) {
            (true, false) => {
                eprint(&format!("{} is not formatted", text::escape(reporter.name())));
                Err(Status::REFUSED)
            }
            (false, _) if files::is_standard_stream(&input.file) => print(formatted),
            (false, false) => files::replace(&input.file, formatted.as_bytes())
                .map_err(|error| usage(&format!("cannot write {}: {error}", reporter.name()))),
            (_, true) => Ok(()),
        }
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  seck regions prog.ml")]
pub struct Regions {
    /// An .ml file; `-` reads standard input
    file: PathBuf,
}

impl Regions {
    pub fn run(self) -> Outcome {
        let (bytes, mut reporter) = Input { file: self.file, ml: true }.read(false)?;
        reporter.decode(&bytes)?;
        print(reporter.check(seck_compiler::explain_regions(reporter.source(), reporter.name(), &Limits::default()))?)
    }
}
