//! `seck asm`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use seck::Limits;
use seck_spec::{DebugInfo, binary};

use super::input::{Input, Opened};
use super::{Outcome, files, print};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  seck asm prog.seck -o prog.seckb\n  seck asm plugin.ml -o plugin.seckb --strip")]
pub struct Asm {
    #[command(flatten)]
    input: Input,
    /// The file to write; `-` writes standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Leave out source positions, and the names of functions and variables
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
        let mut inputs = self.input.includes.interface.path().into_iter().chain([self.input.file.as_path()]);
        if inputs.any(|input| files::is_same_file(input, &self.output)) || reporter.has_other_file(&self.output) {
            return Err(reporter.usage("the output would overwrite the input"));
        }
        let written = files::replace(&self.output, &bytes);
        written.map_err(|error| reporter.usage(&format!("cannot write {}: {error}", self.output.display())))?;
        if self.json { super::json::print(true, [("bytes", bytes.len().into())]) } else { Ok(()) }
    }
}
