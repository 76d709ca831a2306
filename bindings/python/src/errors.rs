//! Errors of the engine as Python exceptions, and the reverse.

use std::fmt;

use pyo3::prelude::*;
use seck::{Code, Diagnostic, Location, Span};

/// What can go wrong at the boundary.
pub enum Failure {
    Engine(seck::Error),
    Python(PyErr),
}

/// The cause of a host function's failure, when that was a Python exception.
#[derive(Debug)]
pub struct Raised(pub PyErr);

impl fmt::Display for Raised {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("it raised a Python exception")
    }
}

impl std::error::Error for Raised {}

impl From<seck::Error> for Failure {
    fn from(error: seck::Error) -> Failure {
        Failure::Engine(error)
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Failure {
        Failure::Python(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> PyErr {
        match failure {
            Failure::Engine(error) => Python::attach(|py| exception(py, &error, None)),
            Failure::Python(error) => error,
        }
    }
}

impl Failure {
    /// The error for a host function to return.
    pub fn under_host_function(self) -> seck::Error {
        match self {
            Failure::Engine(error) => seck::Error::host(error.message()),
            Failure::Python(error) => seck::Error::host(Raised(error)),
        }
    }
}

pub fn misuse(message: impl Into<String>) -> Failure {
    Failure::Engine(Diagnostic::new(Code::BadCall, message).into())
}

/// The fields of a `seck.Diagnostic`.
pub type Problem = (&'static str, String, Option<String>, Option<u32>, Option<u32>);

pub fn problem(diagnostic: &Diagnostic) -> Problem {
    let label = diagnostic.primary.as_ref();
    let (line, column) = position(label.and_then(|label| match label.location {
        Location::Source(span) => Some(span),
        _ => None,
    }));
    (diagnostic.code.id(), diagnostic.message.clone(), label.and_then(|label| label.file.clone()), line, column)
}

fn position(span: Option<Span>) -> (Option<u32>, Option<u32>) {
    span.map(|span| (span.line, span.column)).unzip()
}

/// A `seck.Error`. `payload` is that of an uncaught exception.
pub fn exception(py: Python<'_>, error: &seck::Error, payload: Option<Vec<Bound<'_, PyAny>>>) -> PyErr {
    let problems: Vec<Problem> = error.diagnostics().iter().map(problem).collect();
    let frames = error.backtrace().frames().iter().map(|frame| {
        let (line, column) = position(frame.span);
        (&frame.function, &frame.file, line, column)
    });
    let uncaught = error.exception().map(|(name, _)| name).zip(payload);
    let parts = (error.to_string(), error.kind().name(), problems, frames.collect::<Vec<_>>(), uncaught);
    let built = py.import("seck._errors").and_then(|errors| errors.call_method1("build", parts));
    built.map_or_else(|failure| failure, PyErr::from_value)
}
