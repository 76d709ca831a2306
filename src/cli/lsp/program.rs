//! An open document as the main file of a program: the errors and warnings of all its files, and the types in ML.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString, Position, Range, Uri};
use seck_spec::text::{base_name, excerpt, is_name};
use seck_spec::{Code, Diagnostic, Label, Limits, Location, Module};

use super::document::Document;
use crate::cli::folders::{self, Folders, Includes, Record, real_path};

#[derive(Default)]
pub struct Findings {
    /// Each with the file that it is in.
    pub diagnostics: Vec<(Uri, lsp_types::Diagnostic)>,
    /// The file names that they depend on, in lower case.
    pub wanted: BTreeSet<String>,
}

/// The module and its warnings, or the errors.
type Translation = Result<(Module, Vec<Diagnostic>), Vec<Diagnostic>>;

/// Checks `document` as the main file of a program. Of the other files, those that are `open` count as they are there.
pub fn check(document: &Document, open: &HashMap<String, Document>, includes: &Includes) -> Findings {
    let limits = Limits::default();
    let (translation, record) = if document.is_ml {
        compile(document, open, includes)
    } else {
        let folders = Arc::new(folders_of(document, open, includes));
        let assembled = folders::assemble(document.text(), document.uri.as_str(), Some(folders.clone()), &limits);
        (assembled.map(|module| (module, Vec::new())), folders.take_record())
    };
    let (mut errors, mut warnings) = match translation {
        Ok((module, warnings)) => match seck_verifier::verify_all(module, &limits) {
            Ok(verified) => (Vec::from_iter(includes.interface.fault(&verified)), warnings),
            Err(errors) => (errors, warnings),
        },
        Err(errors) => (errors, Vec::new()),
    };
    // Only a plugin's main file has the exports, and this may be another.
    let missing = errors.extract_if(.., |error| error.code == Code::MissingExport).collect::<Vec<_>>();
    warnings.extend(missing.into_iter().filter(|_| !document.file_name().ends_with(".mli")));
    let files = Files { main: document, others: other_documents(&record, open) };
    Findings { diagnostics: files.place(document, &errors, &warnings), wanted: record.wanted }
}

/// Finds the files that a `.seck` document uses.
pub fn folders_of(document: &Document, open: &HashMap<String, Document>, includes: &Includes) -> Folders {
    let sources = open.values().filter(|other| !other.is_ml);
    let buffers = sources.filter_map(|other| Some((real_path(other.path.as_ref()?), other.text().to_string())));
    Folders::new(document.path.as_deref(), document.uri.as_str(), includes).with_buffers(buffers.collect())
}

fn compile(document: &Document, open: &HashMap<String, Document>, includes: &Includes) -> (Translation, Record) {
    let name = document.uri.as_str();
    let (text, path) = match (&document.path, document.file_name().strip_suffix(".mli")) {
        (_, Some(stem)) if !is_name(stem) => {
            let message = format!("`{}` cannot be the name of a module, so this is not checked", excerpt(stem));
            return (Err(vec![Diagnostic::new(Code::SourceUnbound, message)]), Record::default());
        }
        // An interface is no program. One that only opens its module stands in for it, in the same folder.
        (Some(path), Some(stem)) => (format!("open {}", module_name(stem)), Some(path.with_file_name("-"))),
        (None, Some(_)) => (String::new(), None),
        (path, None) => (document.ml_text(), path.clone()),
    };
    let folders = Arc::new(Folders::new(path.as_deref(), name, includes).with_buffers(ml_buffers(open)));
    let compiled = seck_compiler::compile_with(&text, name, Some(folders.clone()), &Limits::default());
    (compiled.map(|compiled| (compiled.module, compiled.warnings)), folders.take_record())
}

pub fn ml_buffers(open: &HashMap<String, Document>) -> HashMap<PathBuf, String> {
    let sources = open.values().filter(|other| other.is_ml);
    sources.filter_map(|other| Some((real_path(other.path.as_ref()?), other.ml_text()))).collect()
}

/// What is at one place of an ML document.
pub struct Inspection {
    /// A type, and the expression or pattern that has it.
    pub typed: Option<(String, Range)>,
    pub definition: Option<lsp_types::Location>,
}

/// None for an interface, and for a text that cannot be parsed.
pub fn inspect(
    document: &Document,
    position: Position,
    open: &HashMap<String, Document>,
    includes: &Includes,
) -> Option<Inspection> {
    if document.file_name().ends_with(".mli") {
        return None;
    }
    let name = document.uri.as_str();
    let folders = Arc::new(Folders::new(document.path.as_deref(), name, includes).with_buffers(ml_buffers(open)));
    let offset = document.offset(position);
    let found = seck_compiler::inspect(&document.ml_text(), name, Some(folders.clone()), &Limits::default(), offset);
    let found = found.ok()?;
    let others = other_documents(&folders.take_record(), open);
    let definition = found.definition.and_then(|definition| {
        let file = definition.file.map_or(Some(document), |name| others.get(&name))?;
        Some(lsp_types::Location { uri: file.uri.clone(), range: file.range(definition.span) })
    });
    Some(Inspection { typed: found.typed.map(|(span, ty)| (ty, document.range(span))), definition })
}

fn module_name(stem: &str) -> String {
    let mut letters = stem.chars();
    letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect()
}

/// By their names in diagnostics. A file that is not text is left out, since nothing can point into it.
pub fn other_documents(record: &Record, open: &HashMap<String, Document>) -> BTreeMap<String, Document> {
    let by_path: HashMap<_, _> =
        open.values().filter_map(|document| Some((real_path(document.path.as_ref()?), document))).collect();
    let documents = record.found.iter().filter_map(|(name, found)| {
        let document = match by_path.get(&real_path(&found.path)) {
            Some(&document) => document.clone(),
            None => Document::saved(&found.path, &seck_assembler::decode_text(&found.bytes).ok()?)?,
        };
        Some((name.clone(), document))
    });
    documents.collect()
}

/// Says in `document` that `file` has `error`. It goes where the document first names that module, or at its start.
fn signpost(document: &Document, file: &str, uri: &Uri, error: &lsp_types::Diagnostic) -> lsp_types::Diagnostic {
    let file_name = base_name(file);
    let stem = file_name.split('.').next().unwrap_or(file_name);
    let message = error.message.lines().next().unwrap_or_default();
    let location = lsp_types::Location { uri: uri.clone(), range: error.range };
    lsp_types::Diagnostic {
        range: document
            .find_word(&if document.is_ml { module_name(stem) } else { stem.to_string() })
            .unwrap_or_default(),
        message: format!("{file_name} has an error on line {}: {message}", error.range.start.line + 1),
        related_information: Some(vec![DiagnosticRelatedInformation { location, message: message.to_string() }]),
        ..error.clone()
    }
}

pub struct Files<'a> {
    pub main: &'a Document,
    pub others: BTreeMap<String, Document>,
}

impl Files<'_> {
    /// Puts each diagnostic in its file. An error that is not in `document` is pointed out there too.
    pub fn place(
        &self,
        document: &Document,
        errors: &[Diagnostic],
        warnings: &[Diagnostic],
    ) -> Vec<(Uri, lsp_types::Diagnostic)> {
        let mut diagnostics = Vec::new();
        for error in errors {
            let (uri, converted) = self.convert(error, DiagnosticSeverity::ERROR);
            if uri != document.uri {
                let file = error.primary.as_ref().and_then(|label| label.file.as_deref());
                let file = file.unwrap_or(self.main.file_name());
                diagnostics.push((document.uri.clone(), signpost(document, file, &uri, &converted)));
            }
            diagnostics.push((uri, converted));
        }
        diagnostics.extend(warnings.iter().map(|warning| self.convert(warning, DiagnosticSeverity::WARNING)));
        diagnostics
    }

    fn locate(&self, label: &Label) -> Option<lsp_types::Location> {
        let Location::Source(span) = label.location else { return None };
        let document = match &label.file {
            Some(name) => self.others.get(name)?,
            // These are positions in the program that stands in for a module's interface.
            None if self.main.file_name().ends_with(".mli") => return None,
            None => self.main,
        };
        Some(lsp_types::Location { uri: document.uri.clone(), range: document.range(span) })
    }

    fn convert(&self, diagnostic: &Diagnostic, severity: DiagnosticSeverity) -> (Uri, lsp_types::Diagnostic) {
        let related = diagnostic.related.iter().filter_map(|label| {
            Some(DiagnosticRelatedInformation { location: self.locate(label)?, message: label.text.clone() })
        });
        let mut lines = vec![diagnostic.message.clone()];
        lines.extend(diagnostic.primary.iter().map(|label| label.text.clone()).filter(|text| !text.is_empty()));
        lines.extend(diagnostic.notes.iter().map(|note| format!("note: {note}")));
        lines.extend(diagnostic.help.iter().map(|help| format!("help: {help}")));
        let (uri, range) = match diagnostic.primary.as_ref().and_then(|label| self.locate(label)) {
            Some(location) => (location.uri, location.range),
            None => (self.main.uri.clone(), Range::default()),
        };
        let converted = lsp_types::Diagnostic {
            range,
            severity: Some(severity),
            code: Some(NumberOrString::String(diagnostic.code.id().into())),
            source: Some("seck".into()),
            message: lines.join("\n"),
            related_information: Some(related.collect()),
            ..Default::default()
        };
        (uri, converted)
    }
}
