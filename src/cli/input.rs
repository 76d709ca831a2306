//! The file that a command works on.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use seck::{Diagnostic, Limits};
use seck_compiler::{Compiled, Provider};
use seck_spec::{Module, binary};

use super::folders::{self, Folders, Includes};
use super::report::Reporter;
use super::{Outcome, files};

#[derive(clap::Args)]
pub struct Input {
    /// A .seck, .seckb or .ml file; `-` reads standard input
    pub file: PathBuf,
    /// Read the file as ML, whatever its name
    #[arg(long)]
    pub ml: bool,
    #[command(flatten)]
    pub includes: Includes,
}

/// A module that has been read and not yet verified.
pub struct Opened {
    pub module: Module,
    pub is_ml: bool,
    /// Those that have been reported.
    pub warnings: Vec<Diagnostic>,
    /// For ML source, the name and the ML type of each export.
    pub ml_exports: Vec<(String, String)>,
    pub reporter: Reporter,
}

impl Input {
    fn has_extension(&self, wanted: &str) -> bool {
        self.file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
    }

    pub fn is_ml(&self) -> bool {
        self.ml || self.has_extension("ml")
    }

    /// Whether `path` is the file, its interface, or another that `reporter` has learnt of.
    pub fn has_read(&self, path: &Path, reporter: &Reporter) -> bool {
        let mut named = self.includes.interface.path().into_iter().chain([self.file.as_path()]);
        named.any(|input| files::is_same_file(input, path)) || reporter.has_other_file(path)
    }

    pub fn read(&self, json: bool) -> Outcome<(Vec<u8>, Reporter)> {
        let name = if files::is_standard_stream(&self.file) { "<stdin>".into() } else { self.file.to_string_lossy() };
        let reporter = Reporter::new(&name, json);
        let bytes = files::read(&self.file).map_err(|error| reporter.usage(&format!("cannot read {name}: {error}")))?;
        reporter.check(Limits::default().check_input(bytes.len()))?;
        Ok((bytes, reporter))
    }

    /// Assembles, compiles or decodes the file, holds it to the interface if there is one, and reports any errors and
    /// warnings.
    pub fn open(&self, json: bool) -> Outcome<Opened> {
        let opened = self.translate(json, seck_compiler::compile_with)?;
        self.includes.interface.check(&opened.module, &opened.reporter).map(|()| opened)
    }

    /// As [`Input::open`], with another entry point of the compiler. ML is then only compiled against the interface,
    /// since code that is not optimised may have more effects than the code that would be shipped.
    pub fn open_with(
        &self,
        json: bool,
        compile: impl FnOnce(&str, &str, Option<Arc<dyn Provider>>, &Limits) -> Result<Compiled, Vec<Diagnostic>>,
    ) -> Outcome<Opened> {
        let opened = self.translate(json, compile)?;
        if !opened.is_ml {
            self.includes.interface.check(&opened.module, &opened.reporter)?;
        }
        Ok(opened)
    }

    fn translate(
        &self,
        json: bool,
        compile: impl FnOnce(&str, &str, Option<Arc<dyn Provider>>, &Limits) -> Result<Compiled, Vec<Diagnostic>>,
    ) -> Outcome<Opened> {
        let (bytes, reporter) = self.read(json)?;
        self.open_bytes(&bytes, reporter, compile)
    }

    pub fn is_binary(&self, bytes: &[u8]) -> bool {
        binary::is_binary(bytes) || self.has_extension("seckb")
    }

    /// Makes a module of what [`Input::read`] gave, and does not hold it to the interface.
    pub fn open_bytes(
        &self,
        bytes: &[u8],
        mut reporter: Reporter,
        compile: impl FnOnce(&str, &str, Option<Arc<dyn Provider>>, &Limits) -> Result<Compiled, Vec<Diagnostic>>,
    ) -> Outcome<Opened> {
        let limits = Limits::default();
        if self.is_binary(bytes) {
            let module = reporter.check(binary::decode(bytes, &limits))?;
            reporter.refer_to(&module.debug.file);
            return Ok(Opened { module, is_ml: false, ml_exports: Vec::new(), warnings: Vec::new(), reporter });
        }
        reporter.decode(bytes)?;
        if !self.is_ml() {
            let module = self.compile(&mut reporter, folders::assemble)?;
            return Ok(Opened { module, is_ml: false, ml_exports: Vec::new(), warnings: Vec::new(), reporter });
        }
        let compiled = self.compile(&mut reporter, compile)?;
        compiled.warnings.iter().for_each(|warning| reporter.warn(warning));
        Ok(Opened {
            module: compiled.module,
            is_ml: true,
            ml_exports: compiled.exports,
            warnings: compiled.warnings,
            reporter,
        })
    }

    /// Runs the assembler, or an entry point of the compiler, on the text that `reporter` has, and reports any errors.
    /// The reporter learns the other files that are read.
    pub fn compile<T>(
        &self,
        reporter: &mut Reporter,
        entry: impl FnOnce(&str, &str, Option<Arc<dyn Provider>>, &Limits) -> Result<T, Vec<Diagnostic>>,
    ) -> Outcome<T> {
        self.includes.check().map_err(|problem| reporter.usage(&problem))?;
        self.includes.interface.parse(reporter)?;
        let path = Some(self.file.as_path()).filter(|path| !files::is_standard_stream(path));
        let folders = Arc::new(Folders::new(path, reporter.name(), &self.includes));
        let result = entry(reporter.source(), reporter.name(), Some(folders.clone()), &Limits::default());
        reporter.add_files(folders.take_record().found);
        reporter.check(result)
    }
}
