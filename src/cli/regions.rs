//! `seck regions`.

use std::path::PathBuf;

use seck::Limits;

use super::input::Input;
use super::{Outcome, print};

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
