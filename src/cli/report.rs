//! Errors for people, on standard error, with the source that they are about.

use std::collections::BTreeMap;
use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use seck::{Diagnostic, Error, Kind, Label, Location, Span};
use seck_spec::text::{escape, is_unsafe};

use super::folders::Found;
use super::{Outcome, Status, files, json};

/// Of a longer line, only this much around the mark is shown.
const WIDEST_LINE: usize = 400;

/// Marks further apart than this many bytes get a snippet each.
const LARGEST_SNIPPET: usize = 64 << 10;

pub struct Reporter {
    name: String,
    /// The text that spans refer to, if it is at hand.
    source: Option<String>,
    /// The other files that the compiler has read, by name. No other is ever quoted, whatever a module calls its own.
    others: BTreeMap<String, OtherFile>,
    json: bool,
}

struct OtherFile {
    path: PathBuf,
    /// None if it is not text.
    source: Option<String>,
}

/// There is nowhere left to complain if standard error is closed.
pub fn eprint(text: &str) {
    let _ = writeln!(anstream::stderr(), "{text}");
}

/// Reports a mistake in the command, or a file that cannot be used.
pub fn usage(message: &str) -> Status {
    eprint(&Renderer::styled().render(&[Group::with_title(Level::ERROR.primary_title(escape(message)))]));
    Status::USAGE
}

/// Whether a position in `file`, which is none for the main one, is in the library for `.seck`.
pub fn is_library(file: Option<&str>) -> bool {
    file.and_then(seck_assembler::library_text).is_some()
}

/// The diagnostics of `error`. A trap is put at the innermost call that has a position outside the library.
pub fn placed(error: &Error) -> impl ExactSizeIterator<Item = Diagnostic> {
    let positions = error.backtrace().frames().iter().filter_map(|frame| Some((frame.other_file(), frame.span?)));
    let innermost = positions.min_by_key(|&(file, _)| is_library(file));
    error.diagnostics().iter().map(move |diagnostic| match innermost {
        Some((file, span)) => diagnostic.clone().at_file(file, span),
        None => diagnostic.clone(),
    })
}

/// `text`, byte for byte, with nothing that a terminal would obey.
pub fn harmless(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unsafe(c) && !matches!(c, '\n' | '\t') {
            out.extend(std::iter::repeat_n('?', c.len_utf8()))
        } else {
            out.push(c)
        }
    }
    out
}

fn boundary(text: &str, at: usize) -> usize {
    (0..=at.min(text.len())).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

/// A label, as byte ranges of the source of its file.
struct Mark<'a> {
    label: &'a Label,
    source: &'a str,
    kind: AnnotationKind,
    line_number: usize,
    line: Range<usize>,
    span: Range<usize>,
}

impl Reporter {
    pub fn new(name: &str, json: bool) -> Reporter {
        Reporter { name: name.to_string(), source: None, others: BTreeMap::new(), json }
    }

    /// One that reports in the same way on another file.
    pub fn for_file(&self, name: &str) -> Reporter {
        Reporter::new(name, self.json)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn source(&self) -> &str {
        self.source.as_deref().unwrap_or_default()
    }

    /// A binary may have been made with another release's library, so it is shown none.
    fn text_of(&self, file: Option<&str>) -> Option<&str> {
        let main = self.source.as_deref()?;
        let Some(name) = file else { return Some(main) };
        self.others.get(name).map_or_else(|| seck_assembler::library_text(name), |other| other.source.as_deref())
    }

    /// The lines of the main file or of another, fit to print, if its text is at hand.
    pub fn lines(&self, file: Option<&str>) -> Option<impl Iterator<Item = String> + use<'_>> {
        Some(self.text_of(file)?.lines().map(|line| match boundary(line, WIDEST_LINE) {
            cut if cut < line.len() => harmless(&line[..cut]) + "…",
            _ => harmless(line),
        }))
    }

    /// Takes `bytes` as the source text.
    pub fn decode(&mut self, bytes: &[u8]) -> Outcome {
        self.source = Some(self.check(seck_assembler::decode_text(bytes))?);
        Ok(())
    }

    pub fn add_files(&mut self, found: BTreeMap<String, Found>) {
        for (name, Found { path, bytes }) in found {
            self.others.insert(name, OtherFile { path, source: seck_assembler::decode_text(&bytes).ok() });
        }
    }

    /// Whether `path` is a file of the program other than the main one.
    pub fn has_other_file(&self, path: &Path) -> bool {
        self.others.values().any(|other| files::is_same_file(&other.path, path))
    }

    /// A binary's positions are in the file that it was made from. That is never opened: the name is a stranger's.
    pub fn refer_to(&mut self, file: &str) {
        if !file.is_empty() {
            self.name = file.chars().take(200).collect();
        }
    }

    pub fn check<T>(&self, result: Result<T, impl Into<Error>>) -> Outcome<T> {
        result.map_err(|error| self.fail(&error.into()))
    }

    pub fn usage(&self, message: &str) -> Status {
        if self.json {
            let _ = json::print(false, [("error", json::usage(message))]);
        }
        usage(message)
    }

    /// A refusal or a trap, with its source and its backtrace, in colour.
    pub fn describe(&self, error: &Error) -> String {
        let mut parts: Vec<String> = placed(error).map(|diagnostic| self.render(Level::ERROR, &diagnostic)).collect();
        if !error.backtrace().frames().is_empty() {
            parts.push(format!("backtrace:\n{}", error.backtrace()));
        }
        parts.join("\n")
    }

    /// Writes a refusal or a trap to standard error.
    pub fn show(&self, error: &Error) {
        eprint(&self.describe(error));
    }

    /// Reports a refusal or a trap.
    pub fn fail(&self, error: &Error) -> Status {
        self.show(error);
        if self.json {
            let _ = json::print(false, [("error", json::error(error))]);
        }
        if error.kind() == Kind::Trap { Status::TRAPPED } else { Status::REFUSED }
    }

    pub fn warn(&self, warning: &Diagnostic) {
        eprint(&self.render(Level::WARNING, warning));
    }

    /// The name of the file that `label` is in, fit to print.
    fn file_of(&self, label: &Label) -> String {
        escape(label.file.as_deref().unwrap_or(&self.name))
    }

    fn mark<'a>(&'a self, label: &'a Label, kind: AnnotationKind) -> Option<Mark<'a>> {
        let Location::Source(Span { line, column, length }) = label.location else { return None };
        let source = self.text_of(label.file.as_deref())?;
        let start: usize = source.split_inclusive('\n').take((line as usize).checked_sub(1)?).map(str::len).sum();
        let end = source[start..].find('\n').map_or(source.len(), |length| start + length);
        let first = boundary(source, (start + column as usize).min(end));
        let span = first..boundary(source, (first + length as usize).min(end));
        Some(Mark { label, source, kind, line_number: line as usize, line: start..end, span })
    }

    fn render(&self, level: Level, diagnostic: &Diagnostic) -> String {
        let mut title = level.clone().primary_title(harmless(&diagnostic.message));
        if level == Level::ERROR {
            title = title.id(diagnostic.code.id());
        }
        let mut group = Group::with_title(title);
        let primary = diagnostic.primary.iter().map(|label| (label, AnnotationKind::Primary));
        let (mut marks, mut notes) = (Vec::new(), Vec::new());
        for (label, kind) in primary.chain(diagnostic.related.iter().map(|label| (label, AnnotationKind::Context))) {
            let name = self.file_of(label);
            match (self.mark(label, kind), label.location) {
                (Some(mark), _) => marks.push(mark),
                (None, Location::Source(span)) if kind == AnnotationKind::Primary => {
                    group = group.element(Origin::path(name).line(span.line as usize));
                    notes.extend(Some(label.text.clone()).filter(|text| !text.is_empty()));
                }
                (None, location) if label.text.is_empty() => notes.push(format!("at {location} of {name}")),
                (None, location) if diagnostic.primary.as_ref().is_some_and(|primary| primary.file != label.file) => {
                    notes.push(format!("at {location} of {name}: {}", label.text))
                }
                (None, location) => notes.push(format!("at {location}: {}", label.text)),
            }
        }
        while let Some(first) = marks.first().map(|mark| mark.label) {
            let in_file: Vec<Mark> = marks.extract_if(.., |mark| mark.label.file == first.file).collect();
            group = quote(group, self.file_of(first), &in_file);
        }
        let notes = notes.iter().chain(&diagnostic.notes).map(|note| Level::NOTE.message(harmless(note)));
        let help = diagnostic.help.iter().map(|help| Level::HELP.message(harmless(help)));
        Renderer::styled().render(&[group.elements(notes).elements(help)])
    }
}

/// Adds the lines of `marks`, which are all in the file `name`.
fn quote<'a>(mut group: Group<'a>, name: String, marks: &[Mark]) -> Group<'a> {
    let Some(first) = marks.iter().min_by_key(|mark| mark.line.start) else { return group };
    let source = first.source;
    let whole = first.line.start..marks.iter().map(|mark| mark.line.end).fold(0, usize::max);
    if whole.len() <= LARGEST_SNIPPET && source[whole.clone()].lines().all(|line| line.len() <= WIDEST_LINE) {
        return group.element(snippet(source, whole, first.line_number, marks).path(name));
    }
    for mark in marks {
        let column = 1 + source[mark.line.start..mark.span.start].chars().count();
        let start = boundary(source, mark.span.start.saturating_sub(40).max(mark.line.start));
        let shown = start..boundary(source, (start + 120).min(mark.line.end));
        group = group.element(Origin::path(name.clone()).line(mark.line_number).char_column(column)).element(snippet(
            source,
            shown,
            mark.line_number,
            std::slice::from_ref(mark),
        ));
    }
    group
}

fn snippet<'a>(
    source: &str,
    shown: Range<usize>,
    line: usize,
    marks: &[Mark],
) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
    let annotations = marks.iter().map(|mark| {
        let annotation = mark.kind.span(mark.span.start - shown.start..mark.span.end.min(shown.end) - shown.start);
        if mark.label.text.is_empty() { annotation } else { annotation.label(harmless(&mark.label.text)) }
    });
    Snippet::source(harmless(&source[shown.clone()])).line_start(line).annotations(annotations)
}
