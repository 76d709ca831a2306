//! `seck asm`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use seck::Limits;
use seck_spec::{DebugInfo, Module, binary};

use super::input::{Input, Opened};
use super::report::Reporter;
use super::{Outcome, files, print};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  seck asm prog.seck -o prog.seckb\n  seck asm plugin.ml -o plugin.seckb --strip")]
pub struct Asm {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// Where a binary module goes.
#[derive(clap::Args)]
pub struct Output {
    /// The file to write; `-` writes standard output
    #[arg(short = 'o', long = "output", value_name = "OUT")]
    pub path: PathBuf,
    /// Leave out source positions, and the names of functions and variables
    #[arg(long)]
    strip: bool,
}

impl Asm {
    pub fn run(self) -> Outcome {
        let Opened { module, reporter, .. } = self.input.open(self.json)?;
        match self.output.write(module, &reporter, self.json, |path| self.input.has_read(path, &reporter))? {
            Some(bytes) if self.json => super::json::print(true, [("bytes", bytes.into())]),
            _ => Ok(()),
        }
    }
}

impl Output {
    /// Gives the size of the file, unless the module has gone to standard output.
    pub fn write(
        &self,
        mut module: Module,
        reporter: &Reporter,
        json: bool,
        is_input: impl Fn(&Path) -> bool,
    ) -> Outcome<Option<usize>> {
        if self.strip {
            module.debug = DebugInfo::default();
        }
        let bytes = binary::encode(&module);
        reporter.check(Limits::default().check_input(bytes.len()))?;
        if files::is_standard_stream(&self.path) {
            let is_unfit = io::stdout().is_terminal() || json;
            return if is_unfit {
                Err(reporter.usage("a binary module cannot go to a terminal, or beside JSON"))
            } else {
                print(bytes).map(|()| None)
            };
        }
        if is_input(&self.path) {
            return Err(reporter.usage("the output would overwrite the input"));
        }
        let written = files::replace(&self.path, &bytes);
        written.map_err(|error| reporter.usage(&format!("cannot write {}: {error}", self.path.display())))?;
        Ok(Some(bytes.len()))
    }
}
