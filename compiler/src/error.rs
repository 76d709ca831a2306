//! Errors and warnings.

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
