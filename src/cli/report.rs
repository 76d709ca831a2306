//! Errors for people, on standard error, with the source that they are about.

use std::io::Write;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use seck::{Diagnostic, Error, Kind, Label, Location, Span};
use seck_spec::text::{escape, is_unsafe};

use super::{Outcome, Status, json};

/// Of a longer line, only this much around the mark is shown.
const WIDEST_LINE: usize = 400;

/// Marks further apart than this many bytes get a snippet each.
const LARGEST_SNIPPET: usize = 64 << 10;

pub struct Reporter {
    name: String,
    /// The text that spans refer to, if it is at hand.
    source: Option<String>,
    json: bool,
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

/// The diagnostics of `error`. A trap is put at the innermost call that has a position.
pub fn placed(error: &Error) -> impl ExactSizeIterator<Item = Diagnostic> {
    let innermost = error.backtrace().frames().iter().find_map(|frame| frame.span);
    error.diagnostics().iter().map(move |diagnostic| innermost.into_iter().fold(diagnostic.clone(), Diagnostic::at))
}

/// `text`, byte for byte, with nothing that a terminal would obey.
fn harmless(text: &str) -> String {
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

/// A label, as byte ranges of the source.
struct Mark<'a> {
    label: &'a Label,
    kind: AnnotationKind,
    line_number: usize,
    line: Range<usize>,
    span: Range<usize>,
}

impl Reporter {
    pub fn new(name: &str, json: bool) -> Reporter {
        Reporter { name: name.to_string(), source: None, json }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn source(&self) -> &str {
        self.source.as_deref().unwrap_or_default()
    }

    /// Takes `bytes` as the source text.
    pub fn decode(&mut self, bytes: &[u8]) -> Outcome {
        self.source = Some(self.check(seck_assembler::decode_text(bytes))?);
        Ok(())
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

    /// Writes a refusal or a trap to standard error.
    pub fn show(&self, error: &Error) {
        placed(error).for_each(|diagnostic| eprint(&self.render(Level::ERROR, &diagnostic)));
        if !error.backtrace().frames().is_empty() {
            eprint(&format!("backtrace:\n{}", error.backtrace()));
        }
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

    fn mark<'a>(&self, label: &'a Label, kind: AnnotationKind) -> Option<Mark<'a>> {
        let (Location::Source(Span { line, column, length }), Some(source)) = (label.location, &self.source) else {
            return None;
        };
        let start: usize = source.split_inclusive('\n').take((line as usize).checked_sub(1)?).map(str::len).sum();
        let end = source[start..].find('\n').map_or(source.len(), |length| start + length);
        let first = boundary(source, (start + column as usize).min(end));
        let span = first..boundary(source, (first + length as usize).min(end));
        Some(Mark { label, kind, line_number: line as usize, line: start..end, span })
    }

    fn render(&self, level: Level, diagnostic: &Diagnostic) -> String {
        let (name, source) = (escape(&self.name), self.source());
        let mut title = level.clone().primary_title(harmless(&diagnostic.message));
        if level == Level::ERROR {
            title = title.id(diagnostic.code.id());
        }
        let mut group = Group::with_title(title);
        let primary = diagnostic.primary.iter().map(|label| (label, AnnotationKind::Primary));
        let (mut marks, mut notes) = (Vec::new(), Vec::new());
        for (label, kind) in primary.chain(diagnostic.related.iter().map(|label| (label, AnnotationKind::Context))) {
            match (self.mark(label, kind), label.location) {
                (Some(mark), _) => marks.push(mark),
                (None, Location::Source(span)) if kind == AnnotationKind::Primary => {
                    group = group.element(Origin::path(name.clone()).line(span.line as usize));
                    notes.extend(Some(label.text.clone()).filter(|text| !text.is_empty()));
                }
                (None, location) if label.text.is_empty() => notes.push(format!("at {location} of {name}")),
                (None, location) => notes.push(format!("at {location}: {}", label.text)),
            }
        }
        let first = marks.iter().min_by_key(|mark| mark.line.start).map(|mark| (mark.line.start, mark.line_number));
        let whole = first.map_or(0, |first| first.0)..marks.iter().map(|mark| mark.line.end).max().unwrap_or(0);
        if whole.len() <= LARGEST_SNIPPET && source[whole.clone()].lines().all(|line| line.len() <= WIDEST_LINE) {
            group = group.elements(first.map(|(_, line)| snippet(source, whole, line, &marks).path(name)));
        } else {
            for mark in &marks {
                let column = 1 + source[mark.line.start..mark.span.start].chars().count();
                let start = boundary(source, mark.span.start.saturating_sub(40).max(mark.line.start));
                let shown = start..boundary(source, (start + 120).min(mark.line.end));
                group = group
                    .element(Origin::path(name.clone()).line(mark.line_number).char_column(column))
                    .element(snippet(source, shown, mark.line_number, std::slice::from_ref(mark)));
            }
        }
        let notes = notes.iter().chain(&diagnostic.notes).map(|note| Level::NOTE.message(harmless(note)));
        let help = diagnostic.help.iter().map(|help| Level::HELP.message(harmless(help)));
        Renderer::styled().render(&[group.elements(notes).elements(help)])
    }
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
