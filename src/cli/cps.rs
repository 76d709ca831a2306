//! `seck cps`.

use std::path::PathBuf;

use seck_compiler::Translation;

use super::folders::Includes;
use super::input::Input;
use super::{Outcome, print};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  seck cps prog.ml > plain.ml       only code that may capture takes a continuation
  seck cps term.ml --curried        all code does, and no types are needed")]
pub struct Cps {
    /// An .ml file; `-` reads standard input
    file: PathBuf,
    /// Make the untyped translation that takes each context as one more argument, for the core language
    #[arg(long)]
    curried: bool,
    /// Make the untyped translation that takes a list of contexts, for the core language
    #[arg(long, conflicts_with = "curried")]
    uncurried: bool,
    #[command(flatten)]
    includes: Includes,
}

impl Cps {
    pub fn run(self) -> Outcome {
        let translation = match (self.curried, self.uncurried) {
            (true, _) => Translation::Curried,
            (_, true) => Translation::Uncurried,
            _ => Translation::Selective,
        };
        let input = Input { file: self.file, ml: true, includes: self.includes };
        let (bytes, mut reporter) = input.read(false)?;
        reporter.decode(&bytes)?;
        print(input.compile(&mut reporter, |text, name, provider, limits| {
            seck_compiler::translate_to_cps(translation, text, name, provider, limits)
        })?)
    }
}
