//! The file that a command works on.

use std::path::PathBuf;

use seck::{Error, Limits};
use seck_spec::{Module, binary};

use super::report::Reporter;
use super::{Outcome, files};

#[derive(clap::Args)]
pub struct Input {
    /// A .seck, .seckb or .ml file; `-` reads standard input
    pub file: PathBuf,
    /// Read the file as ML, whatever its name
    #[arg(long)]
    pub ml: bool,
}

/// A module that has been read and not yet verified.
pub struct Opened {
    pub module: Module,
    pub is_ml: bool,
    pub reporter: Reporter,
}

impl Input {
    fn has_extension(&self, wanted: &str) -> bool {
        self.file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
    }

    pub fn is_ml(&self) -> bool {
        self.ml || self.has_extension("ml")
    }

    pub fn read(&self, json: bool) -> Outcome<(Vec<u8>, Reporter)> {
        let name = if files::is_standard_stream(&self.file) { "<stdin>".into() } else { self.file.to_string_lossy() };
        let reporter = Reporter::new(&name, json);
        let bytes = files::read(&self.file).map_err(|error| reporter.usage(&format!("cannot read {name}: {error}")))?;
        reporter.check(Limits::default().check_input(bytes.len()))?;
        Ok((bytes, reporter))
    }

    /// Assembles, compiles or decodes the file, and reports any errors and warnings.
    pub fn open(&self, json: bool) -> Outcome<Opened> {
        let ((bytes, mut reporter), limits) = (self.read(json)?, Limits::default());
        if binary::is_binary(&bytes) || self.has_extension("seckb") {
            let module = reporter.check(binary::decode(&bytes, &limits))?;
            reporter.refer_to(&module.debug.file);
            return Ok(Opened { module, is_ml: false, reporter });
        }
        reporter.decode(&bytes)?;
        let (source, name) = (reporter.source(), reporter.name());
        let module: Result<Module, Error> = if self.is_ml() {
            seck_compiler::compile(source, name, &limits).map_err(Error::from).map(|compiled| {
                compiled.warnings.iter().for_each(|warning| reporter.warn(warning));
                compiled.module
            })
        } else {
            seck_assembler::assemble(source, name, &limits).map_err(Error::from)
        };
        Ok(Opened { module: reporter.check(module)?, is_ml: self.is_ml(), reporter })
    }
}
