//! Errors, and how their positions become lines and columns.

use seck_spec::{Code, Diagnostic};

use crate::span::Span;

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
        Error { diagnostic, span: Span::NONE }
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
        if !span.is_in_program() {
            return seck_spec::Span::default();
        }
        let line = self.line_starts.partition_point(|&start| start <= span.start);
        let column = span.start - self.line_starts[line - 1];
        seck_spec::Span { line: line as u32, column, length: span.end - span.start }
    }

    pub fn diagnostic(&self, error: Error) -> Diagnostic {
        if !error.span.is_in_program() { error.diagnostic } else { error.diagnostic.at(self.locate(error.span)) }
    }
}
