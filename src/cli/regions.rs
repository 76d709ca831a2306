//! `seck regions`.

use std::path::PathBuf;

use super::folders::Includes;
use super::input::Input;
use super::{Outcome, print};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  seck regions prog.ml")]
pub struct Regions {
    /// An .ml file; `-` reads standard input
    file: PathBuf,
    #[command(flatten)]
    includes: Includes,
}

impl Regions {
    pub fn run(self) -> Outcome {
        let input = Input { file: self.file, ml: true, includes: self.includes };
        let (bytes, mut reporter) = input.read(false)?;
        reporter.decode(&bytes)?;
        print(input.compile(&mut reporter, seck_compiler::explain_regions_with)?)
    }
}
