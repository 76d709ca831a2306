//! `seck regions`.

use std::path::PathBuf;

use seck_compiler::{explain_regions_unoptimised, explain_regions_with};

use super::folders::Includes;
use super::input::Input;
use super::{Outcome, print};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  seck regions prog.ml")]
pub struct Regions {
    /// An .ml file; `-` reads standard input
    file: PathBuf,
    /// Infer regions for the program as it is written, with nothing inlined, folded or removed
    #[arg(long)]
    as_written: bool,
    #[command(flatten)]
    includes: Includes,
}

impl Regions {
    pub fn run(self) -> Outcome {
        let input = Input { file: self.file, ml: true, includes: self.includes };
        let (bytes, mut reporter) = input.read(false)?;
        reporter.decode(&bytes)?;
        let explain = if self.as_written { explain_regions_unoptimised } else { explain_regions_with };
        print(input.compile(&mut reporter, explain)?)
    }
}
