//! `seck disasm`.

use std::path::PathBuf;

use seck::Limits;
use seck_verifier::Annotation;

use super::folders::Includes;
use super::input::{Input, Opened};
use super::passes::{self, After};
use super::report::Reporter;
use super::{Outcome, bytes, print};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  seck disasm plugin.seckb\n  seck disasm --types prog.seck\n  seck disasm --after jumps prog.ml\n  seck disasm --bytes plugin.seckb"
)]
pub struct Disasm {
    /// A .seck, .seckb or .ml file; `-` reads standard input
    #[arg(required_unless_present = "after")]
    file: Option<PathBuf>,
    /// Read the file as ML, whatever its name
    #[arg(long)]
    ml: bool,
    #[command(flatten)]
    includes: Includes,
    /// Show the program after a pass of the compiler or the translator; `help` lists them
    #[arg(long, value_name = "PASS", value_parser = After::parse, conflicts_with = "types")]
    after: Option<After>,
    /// Show the stack and effects after each instruction, and the function's own entries where they change
    #[arg(long)]
    types: bool,
    /// Show the bytes of the binary, with the offset of each section, declaration and instruction
    #[arg(long, conflicts_with_all = ["types", "after"])]
    bytes: bool,
}

/// The function's own entries are shown only where they change. Those from outside were shown where they were made.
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
        let input = match (self.file, self.after) {
            (Some(file), _) => Input { file, ml: self.ml, includes: self.includes },
            (None, Some(After::Help)) => return passes::list(),
            (None, _) => return Err(Reporter::new("", false).usage("name the file to show")),
        };
        if let Some(after) = self.after {
            return after.show(&input);
        }
        if self.bytes {
            return bytes::show(&input);
        }
        let Opened { module, reporter, .. } = input.open(false)?;
        let limits = Limits::default();
        let (annotations, errors) =
            if self.types { seck_verifier::annotate_all(module.clone(), &limits) } else { (Vec::new(), Vec::new()) };
        let commented = |pc: u32| {
            let previous = (pc as usize).checked_sub(1).and_then(|before| annotations.get(before)?.as_ref());
            annotations.get(pc as usize)?.as_ref().map(|annotation| comment(annotation, previous))
        };
        print(reporter.check(seck_assembler::disassemble_with(&module, &limits, commented))?)?;
        reporter.check(if errors.is_empty() { Ok(()) } else { Err(errors) })
    }
}
