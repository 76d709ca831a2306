//! What comes of compiling with a [`Harness`]: the list of tests, or an import that nothing supplies.

use seck_spec::text::{escape, excerpt};
use seck_spec::{Code, Module};

use crate::error::{Error, Result};
use crate::source::{Harness, Source};
use crate::typing::tree::{self, Import};

/// A `let[@test]`, which a module has as an export that takes and gives `unit`.
#[derive(Clone, Debug)]
pub struct Test {
    pub name: String,
    /// Its name, unless an earlier test has the same.
    pub export: String,
    pub file: String,
    pub line: u32,
}

impl Test {
    pub(crate) fn of(test: &tree::Test, source: &Source) -> Test {
        Test {
            name: test.name.to_string(),
            export: test.export.to_string(),
            file: source.name(test.span).to_string(),
            line: source.locate(test.span).line,
        }
    }
}

impl Harness {
    /// Refuses a module that still has an import other than the standard ones.
    pub(crate) fn require_mocks(&self, module: &Module, imports: &[Import]) -> Result<()> {
        let is_standard =
            |import: &Import| seck_spec::text::STANDARD_IMPORTS.iter().any(|(name, _)| *name == &*import.name);
        let used: hashbrown::HashSet<&str> = module.imports.iter().map(|import| import.name.as_str()).collect();
        let mut missing = imports.iter().filter(|import| used.contains(&*import.name) && !is_standard(import));
        let Some(Import { name, signature, span, .. }) = missing.next() else { return Ok(()) };
        let error = match &self.mock {
            Some(mock) => {
                let message = format!("{} does not define the import `{name}`", escape(&mock.name));
                Error::new(Code::UnknownImport, *span, message)
                    .help(format!("define `{name}` there, with the type `{signature}`"))
            }
            None => Error::new(Code::UnknownImport, *span, format!("the import `{name}` is used, and has no mock"))
                .help(format!("define `{name}` in an ML file, and name that with --imports")),
        };
        let others: Vec<String> = missing.take(20).map(|import| format!("`{}`", excerpt(&import.name))).collect();
        Err(if others.is_empty() { error } else { error.note(format!("also missing: {}", others.join(", "))) })
    }
}
