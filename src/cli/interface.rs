//! `--interface`.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use seck::{Diagnostic, Limits};
use seck_compiler::SourceFile;
use seck_interface::Interface;
use seck_spec::Module;
use seck_spec::text::escape;
use seck_verifier::Verified;

use super::folders::Found;
use super::report::Reporter;
use super::{Outcome, files};

#[derive(Clone, Default, clap::Args)]
pub struct InterfaceFlag {
    /// Refuse a module that does not fit this .mli file, and compile ML against it
    #[arg(long, value_name = "FILE")]
    interface: Option<PathBuf>,
    /// What a pipe gave, since it gives it only once. A file is read again, as an editor may have changed it.
    #[arg(skip)]
    piped: OnceLock<Result<Vec<u8>, String>>,
}

impl InterfaceFlag {
    pub fn path(&self) -> Option<&Path> {
        self.interface.as_deref()
    }

    pub fn read(&self) -> Result<Option<SourceFile>, String> {
        let Some(path) = self.path() else { return Ok(None) };
        if files::is_standard_stream(path) {
            return Err("--interface needs a file, and cannot read standard input".into());
        }
        let name = path.to_string_lossy().into_owned();
        let read = || files::read(path).map_err(|error| format!("cannot read {name}: {error}"));
        let bytes = if path.is_file() { read() } else { self.piped.get_or_init(read).clone() }?;
        Ok(Some(SourceFile { name, bytes }))
    }

    /// Reports any error in the interface's own lines. `reporter` is that of the module.
    pub fn parse(&self, reporter: &Reporter) -> Outcome<Option<Interface>> {
        let Some(file) = self.read().map_err(|problem| reporter.usage(&problem))? else { return Ok(None) };
        let mut reporter = reporter.for_file(&file.name);
        reporter.check(Limits::default().check_input(file.bytes.len()))?;
        reporter.decode(&file.bytes)?;
        let parsed = Interface::parse(reporter.source()).map_err(|mut error| {
            // In JSON, a position with no file would be taken for one in the module.
            error.primary.iter_mut().for_each(|label| label.file = Some(file.name.clone()));
            error
        });
        reporter.add_files([(file.name.clone(), Found { path: file.name.into(), bytes: file.bytes })].into());
        reporter.check(parsed).map(Some)
    }

    /// For an editor: why the module does not fit, or why the interface cannot be used.
    pub fn fault(&self, verified: &Verified) -> Option<Diagnostic> {
        let file = self.read().ok().flatten()?;
        match seck_assembler::decode_text(&file.bytes).and_then(|text| Interface::parse(&text)) {
            Ok(interface) => interface.check(verified).err(),
            Err(error) => {
                let message = format!("the interface {} has an error: {}", escape(&file.name), error.message);
                Some(Diagnostic::new(error.code, message))
            }
        }
    }

    /// With an interface, verifies the module and holds it to that.
    pub fn check(&self, module: &Module, reporter: &Reporter) -> Outcome {
        let Some(interface) = self.parse(reporter)? else { return Ok(()) };
        let verified = reporter.check(seck_verifier::verify_all(module.clone(), &Limits::default()))?;
        reporter.check(interface.check(&verified))
    }
}
