//! Compiles a plugin again, with a mock for its imports or with its tests.

use std::path::{Path, PathBuf};

use seck_compiler::{Compiled, Harness, SourceFile};
use seck_spec::Module;
use seck_spec::text::{STANDARD_IMPORTS, excerpt};

use super::folders::Found;
use super::input::{Input, Opened};
use super::report::{Reporter, eprint};
use super::{Outcome, files};

/// What ends the name of the file that has the tests of another.
const SUFFIX: &str = "_test.ml";

/// The plugin and the file of its tests, given either.
pub fn pair(path: &Path) -> (PathBuf, Option<PathBuf>) {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let plugin = name.strip_suffix(SUFFIX).map(|stem| path.with_file_name(format!("{stem}.ml")));
    if let Some(plugin) = plugin.filter(|plugin| plugin.is_file()) {
        return (plugin, Some(path.into()));
    }
    let mut tests = path.file_stem().unwrap_or_default().to_os_string();
    tests.push(SUFFIX);
    (path.into(), Some(path.with_file_name(tests)).filter(|tests| tests.is_file()))
}

/// The first import of `module` that the command does not offer.
pub fn import_to_mock(module: &Module) -> Option<&str> {
    let mut names = module.imports.iter().map(|import| import.name.as_str());
    names.find(|name| STANDARD_IMPORTS.iter().all(|(standard, _)| standard != name))
}

/// Follows an error that the lack of a mock may have caused.
pub fn suggest_mock(import: &str) {
    eprint(&format!("help: the plugin imports `{}`; `--imports MOCK.ml` gives it a mock of its host", excerpt(import)));
}

/// The files to compile with a plugin.
#[derive(Default)]
pub struct Additions<'a> {
    pub mock: Option<&'a Path>,
    pub runs_tests: bool,
    pub test_file: Option<&'a Path>,
    pub called_test: Option<&'a str>,
    pub is_unoptimised: bool,
}

impl Additions<'_> {
    /// `opened` is the plugin as it would be shipped, which has shown its own errors and warnings.
    pub fn compile(&self, input: &Input, opened: &mut Opened) -> Outcome<Compiled> {
        let Opened { module, is_ml, warnings, reporter, .. } = opened;
        if !*is_ml {
            return Err(reporter.usage("a mock or a test is compiled with its plugin, so the plugin must be ML source"));
        }
        if self.mock.is_some_and(|mock| files::is_same_file(mock, &input.file)) {
            return Err(reporter.usage("--imports needs a file other than the plugin"));
        }
        let harness = Harness {
            mock: self.mock.map(|path| read(path, reporter)).transpose()?,
            runs_tests: self.runs_tests,
            test_file: self.test_file.map(|path| read(path, reporter)).transpose()?,
            called_test: self.called_test.map(String::from),
            is_unoptimised: self.is_unoptimised,
        };
        let compiled = input.compile(reporter, |text, name, provider, limits| {
            seck_compiler::compile_in(harness, text, name, provider, limits)
        });
        let unmocked = import_to_mock(module).filter(|_| self.mock.is_none());
        let compiled = compiled.inspect_err(|_| unmocked.into_iter().for_each(suggest_mock))?;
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
