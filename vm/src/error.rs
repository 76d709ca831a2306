//! The one error type of loading and running.

use std::fmt;

use seck_spec::{Code, Diagnostic, Kind, text};

use crate::{Backtrace, Value};

/// Why a module was refused, or a run stopped.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    /// Never empty.
    diagnostics: Vec<Diagnostic>,
    backtrace: Backtrace,
    exception: Option<(String, Vec<Value>)>,
    cause: Option<Box<dyn std::error::Error + Send + Sync>>,
}

impl Error {
    pub(crate) fn new(code: Code, message: impl Into<String>) -> Error {
        Diagnostic::new(code, message).into()
    }

    pub(crate) fn interrupted() -> Error {
        Error::new(Code::Interrupted, "the host interrupted the run")
    }

    /// The error of a call whose deadline has passed.
    #[doc(hidden)]
    pub fn timed_out() -> Error {
        Error::new(Code::TimedOut, "the call did not end by its deadline")
    }

    /// For a host function to fail with. The module cannot catch it.
    pub fn host(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Error {
        let cause = cause.into();
        let mut error =
            Error::new(Code::HostFailed, format!("a host function failed: {}", text::escape(&cause.to_string())));
        error.0.cause = Some(cause);
        error
    }

    /// For a host function to raise one of the module's exceptions with. Its import must declare that `raise`.
    pub fn raise(exception: impl Into<String>, payload: impl Into<Vec<Value>>) -> Error {
        let name: String = exception.into();
        let payload: Vec<Value> = payload.into();
        let values: Vec<String> = payload.iter().take(8).map(Value::brief).collect();
        let shown = if values.is_empty() { String::new() } else { format!("({})", values.join(", ")) };
        let mut error =
            Error::new(Code::UncaughtException, format!("uncaught exception {}{shown}", text::escape(&name)));
        error.0.exception = Some((name, payload));
        error
    }

    /// The stable code of the first problem.
    pub fn code(&self) -> Code {
        self.0.diagnostics[0].code
    }

    /// The phase that it belongs to.
    pub fn kind(&self) -> Kind {
        self.code().kind()
    }

    /// One line about the first problem.
    pub fn message(&self) -> &str {
        &self.0.diagnostics[0].message
    }

    /// Every problem, with its positions, notes and help. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0.diagnostics
    }

    /// The calls that were running. It is empty unless the module was running.
    pub fn backtrace(&self) -> &Backtrace {
        &self.0.backtrace
    }

    /// The name and payload of the exception that nothing caught.
    pub fn exception(&self) -> Option<(&str, &[Value])> {
        self.0.exception.as_ref().map(|(name, payload)| (name.as_str(), payload.as_slice()))
    }

    /// What was given to [`Error::host`], if it is a `T`.
    pub fn cause<T: std::error::Error + 'static>(&self) -> Option<&T> {
        self.0.cause.as_ref()?.downcast_ref()
    }

    /// A value that cannot cross in the middle of a run is the host function's failure, not a call that was refused.
    pub(crate) fn under_host_function(mut self) -> Error {
        // A suspension is its own only if it asked for one, and then it does not come here.
        if matches!(self.code(), Code::BadCall | Code::Suspended) {
            self.0.diagnostics[0].code = Code::HostFailed;
        }
        self
    }

    /// Adds the calls outside those that it already has.
    pub(crate) fn within(mut self, outer: Backtrace) -> Error {
        self.0.backtrace.extend(outer);
        self
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Error {
        vec![diagnostic].into()
    }
}

#[doc(hidden)]
impl From<Vec<Diagnostic>> for Error {
    fn from(mut diagnostics: Vec<Diagnostic>) -> Error {
        if diagnostics.is_empty() {
            diagnostics.push(Diagnostic::new(Code::HostFailed, "a host function failed, and gave no reason"));
        }
        Error(Box::new(Details { diagnostics, backtrace: Backtrace::default(), exception: None, cause: None }))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (nth, diagnostic) in self.0.diagnostics.iter().enumerate() {
            write!(f, "{}{diagnostic}", if nth > 0 { "\n" } else { "" })?;
        }
        if self.0.backtrace.frames().is_empty() { Ok(()) } else { write!(f, "\n{}", self.0.backtrace) }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.cause.as_deref().map(|cause| cause as _)
    }
}
