//! Compiles a plugin again, with a mock for its imports or with its tests.

use std::path::Path;

use seck_compiler::{Compiled, Harness, SourceFile};

use super::folders::Found;
use super::input::{Input, Opened};
use super::report::Reporter;
use super::{Outcome, files};

/// The files to compile with a plugin.
#[derive(Default)]
pub struct Additions<'a> {
    pub mock: Option<&'a Path>,
    pub runs_tests: bool,
    pub test_file: Option<&'a Path>,
}

impl Additions<'_> {
    /// `opened` is the plugin as it would be shipped, which has shown its own errors and warnings.
    pub fn compile(&self, input: &Input, opened: &mut Opened) -> Outcome<Compiled> {
        let Opened { is_ml, warnings, reporter, .. } = opened;
        if !*is_ml {
            return Err(reporter.usage("a mock is compiled with its plugin, so the plugin must be ML source"));
        }
        if self.mock.is_some_and(|mock| files::is_same_file(mock, &input.file)) {
            return Err(reporter.usage("--imports needs a file other than the plugin"));
        }
        let harness = Harness {
            mock: self.mock.map(|path| read(path, reporter)).transpose()?,
            runs_tests: self.runs_tests,
            test_file: self.test_file.map(|path| read(path, reporter)).transpose()?,
        };
        let compiled = input.compile(reporter, |text, name, provider, limits| {
            seck_compiler::compile_in(harness, text, name, provider, limits)
        })?;
        compiled
            .warnings
            .iter()
            .filter(|warning| !warnings.contains(warning))
            .for_each(|warning| reporter.warn(warning));
        Ok(compiled)
    }
}

/// The reporter learns the file, to quote it.
fn read(path: &Path, reporter: &mut Reporter) -> Outcome<SourceFile> {
    let name = path.to_string_lossy().into_owned();
    let bytes = files::read(path).map_err(|error| reporter.usage(&format!("cannot read {name}: {error}")))?;
    reporter.add_files([(name.clone(), Found { path: path.into(), bytes: bytes.clone() })].into());
    Ok(SourceFile { name, bytes })
}
