//! `seck fmt`.

use std::path::PathBuf;

use seck::Limits;
use seck_spec::{binary, text};

use super::folders::Includes;
use super::input::Input;
use super::report::{eprint, usage};
use super::{Outcome, Status, files, print};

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
        let input = |file: &PathBuf| Input { file: file.clone(), ml: false, includes: Includes::default() };
        let failures = self.files.iter().filter_map(|file| self.format(&input(file)).err());
        failures.max_by_key(|status| status.0).map_or(Ok(()), Err)
    }

    fn format(&self, input: &Input) -> Outcome {
        let (bytes, mut reporter) = input.read(false)?;
        if input.is_ml() || binary::is_binary(&bytes) {
            return Err(usage(&format!("{} is not .seck text, so it is left alone", reporter.name())));
        }
        reporter.decode(&bytes)?;
        let formatted = reporter.check(seck_assembler::format(reporter.source(), &Limits::default()))?;
        let formatted = reporter.check(seck_assembler::encode_like(&bytes, &formatted))?;
        match (self.check, formatted == bytes) {
            (true, false) => {
                eprint(&format!("{} is not formatted", text::escape(reporter.name())));
                Err(Status::REFUSED)
            }
            (false, _) if files::is_standard_stream(&input.file) => print(formatted),
            (false, false) => files::replace(&input.file, &formatted)
                .map_err(|error| usage(&format!("cannot write {}: {error}", reporter.name()))),
            (_, true) => Ok(()),
        }
    }
}
