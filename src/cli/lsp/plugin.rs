//! The files around a plugin that are not programs themselves: the host's interface, the mock, and the tests.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use seck_compiler::{Harness, SourceFile};
use seck_interface::Interface;
use seck_spec::Limits;

use super::document::Document;
use super::program::{self, Files, Findings, ml_buffers, other_documents};
use crate::cli::files;
use crate::cli::folders::{Folders, Includes, real_path};
use crate::cli::harness::pair;

/// Checks `document` as what it is to the plugin, or else as the main file of a program.
pub fn check(
    document: &Document,
    open: &HashMap<String, Document>,
    includes: &Includes,
    mock: Option<&Path>,
) -> Findings {
    let Some(path) = document.path.as_deref() else { return program::check(document, open, includes) };
    let is = |other: Option<&Path>| other.is_some_and(|other| real_path(other) == real_path(path));
    if is(includes.interface.path()) {
        return check_interface(document);
    }
    // A mock has a meaning only with its plugin, so it is checked with the tests.
    if is(mock) {
        return Findings::default();
    }
    let (plugin, _) = pair(path);
    match (plugin != path).then(|| current(&plugin, open)).flatten() {
        Some(plugin) => check_tests(document, &plugin, mock.and_then(|mock| current(mock, open)), open, includes),
        None => program::check(document, open, includes),
    }
}

/// The file at `path`, as the editor has it if it is open.
fn current(path: &Path, open: &HashMap<String, Document>) -> Option<Document> {
    let path = real_path(path);
    let is_it = |document: &&Document| document.path.as_deref().is_some_and(|other| real_path(other) == path);
    let saved = || Document::saved(&path, &seck_assembler::decode_text(&files::read(&path).ok()?).ok()?);
    open.values().find(is_it).cloned().or_else(saved)
}

fn check_interface(document: &Document) -> Findings {
    let mut errors = Vec::from_iter(Interface::parse(&document.ml_text()).err());
    let name = document.uri.to_string();
    errors.iter_mut().flat_map(|error| &mut error.primary).for_each(|label| label.file = Some(name.clone()));
    let files = Files { main: document, others: BTreeMap::from([(name, document.clone())]) };
    Findings { diagnostics: files.place(document, &errors, &[]), ..Findings::default() }
}

/// Compiles as `seck test` does.
fn check_tests(
    tests: &Document,
    plugin: &Document,
    mock: Option<Document>,
    open: &HashMap<String, Document>,
    includes: &Includes,
) -> Findings {
    let source = |document: &Document| SourceFile { name: document.uri.to_string(), bytes: document.ml_text().into() };
    let harness = Harness {
        mock: mock.as_ref().map(source),
        runs_tests: true,
        test_file: Some(source(tests)),
        ..Harness::default()
    };
    let name = plugin.uri.as_str();
    let folders = Arc::new(Folders::new(plugin.path.as_deref(), name, includes).with_buffers(ml_buffers(open)));
    let compiled =
        seck_compiler::compile_in(harness, &plugin.ml_text(), name, Some(folders.clone()), &Limits::default());
    let (errors, warnings) = match compiled {
        Ok(compiled) => (Vec::new(), compiled.warnings),
        Err(errors) => (errors, Vec::new()),
    };
    let mut record = folders.take_record();
    let mut files = Files { main: plugin, others: other_documents(&record, open) };
    for document in [tests, plugin].into_iter().chain(&mock) {
        record.wanted.insert(document.file_name().to_ascii_lowercase());
        files.others.insert(document.uri.to_string(), document.clone());
    }
    Findings { diagnostics: files.place(tests, &errors, &warnings), wanted: record.wanted }
}
