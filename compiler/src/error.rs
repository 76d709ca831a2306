//! Positions in the source, and errors that point at them.

use seck_spec::{Code, Diagnostic};

use crate::meter;

/// A range of bytes in the program. Library code has the default, which is no position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub const NONE: Span = Span { start: 0, end: 0 };

    pub fn is_none(self) -> bool {
        self.end == 0
    }

    pub fn or(self, other: Span) -> Span {
        if self.is_none() { other } else { self }
    }

    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end.max(self.end) }
    }
}

/// An error or a warning, before its position is turned into a line and a column.
#[derive(Debug)]
pub struct Error {
    pub diagnostic: Diagnostic,
    pub span: Span,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Error {
        Error { diagnostic: Diagnostic::new(code, message), span }
    }

    /// `features` is a plural, such as "modules".
    pub fn unsupported(span: Span, features: &str) -> Error {
        Error::new(Code::Unsupported, span, format!("{features} are not supported"))
    }

    pub fn help(self, help: impl Into<String>) -> Error {
        Error { diagnostic: self.diagnostic.help(help), ..self }
    }

    pub fn note(self, note: impl Into<String>) -> Error {
        Error { diagnostic: self.diagnostic.note(note), ..self }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Error {
        Error { diagnostic, span: Span::default() }
    }
}

/// The name of the source file and where its lines start.
pub struct Source<'a> {
    pub file: &'a str,
    line_starts: Vec<u32>,
}

impl<'a> Source<'a> {
    pub fn new(text: &str, file: &'a str) -> Source<'a> {
        let after_breaks = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        Source { file, line_starts: std::iter::once(0).chain(after_breaks).collect() }
    }

    pub fn locate(&self, span: Span) -> seck_spec::Span {
        if span.is_none() {
            return seck_spec::Span::default();
        }
        let line = self.line_starts.partition_point(|&start| start <= span.start);
        let column = span.start - self.line_starts[line - 1];
        seck_spec::Span { line: line as u32, column, length: span.end - span.start }
    }

    pub fn diagnostic(&self, error: Error) -> Diagnostic {
        if error.span.is_none() { error.diagnostic } else { error.diagnostic.at(self.locate(error.span)) }
    }
}

/// Steps that a pass may still take. Typing and specialising can take exponential time, so each has an allowance that
/// stops a small program long before the [`meter`] would.
pub struct Budget {
    left: u64,
    activity: &'static str,
}

impl Budget {
    pub fn new(steps: u64, activity: &'static str) -> Budget {
        Budget { left: steps, activity }
    }

    pub fn charge(&mut self, steps: usize) {
        meter::charge(2 * steps);
        self.left = self.left.saturating_sub(steps as u64);
    }

    pub fn exhaust(&mut self) {
        self.left = 0;
    }

    pub fn is_spent(&self) -> bool {
        self.left == 0
    }

    pub fn check(&self, span: Span) -> Result<()> {
        meter::working_at(span);
        if !self.is_spent() {
            return Ok(());
        }
        let message = format!("{} takes more work than the size of this program allows", self.activity);
        Err(Error::new(Code::TooMuchWork, span, message))
    }
}
