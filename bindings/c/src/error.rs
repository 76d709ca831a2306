//! Errors, and the guard that turns a panic into one.

use std::ffi::c_char;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;
use std::sync::OnceLock;

use seck::{Code, Location, Span};

use crate::owned::Storage;
use crate::pointers::text;
use crate::value::{Value, read_values};

/// The code of a fault in seck itself.
pub const SECK_INTERNAL_ERROR: u32 = 1;
/// The code for any misuse of this interface, such as a NULL, a bad length or an argument of the wrong type.
pub const SECK_BAD_CALL: u32 = 504;
/// See `seck_error_exception`.
pub const SECK_UNCAUGHT_EXCEPTION: u32 = 703;
/// A pause, unless the fuel was that of a budget.
pub const SECK_OUT_OF_FUEL: u32 = 705;
pub const SECK_OUT_OF_MEMORY: u32 = 706;
/// A pause. See `seck_interrupter_interrupt`.
pub const SECK_INTERRUPTED: u32 = 707;
pub const SECK_HOST_FAILED: u32 = 708;
pub const SECK_TIMED_OUT: u32 = 710;
/// A pause. See `seck_caller_suspend`.
pub const SECK_SUSPENDED: u32 = 711;

/// Why something was refused or stopped. Free it with `seck_error_free`.
pub struct Error {
    inner: seck::Error,
    /// It is made when it is first asked for, since a pause may need only its code.
    description: OnceLock<Description>,
}

/// A call that was running.
#[repr(C)]
pub struct Frame {
    pub function: *const c_char,
    /// Empty if the module does not say.
    pub file: *const c_char,
    /// From 1, or 0 if the module does not say.
    pub line: u32,
    /// In bytes, from 0.
    pub column: u32,
}

/// One of the problems that an error reports.
#[repr(C)]
pub struct Diagnostic {
    pub code: u32,
    pub message: *const c_char,
    /// Empty unless it is in another file than the main one.
    pub file: *const c_char,
    /// From 1, or 0 if it has no place in the source.
    pub line: u32,
    /// In bytes, from 0.
    pub column: u32,
}

struct Description {
    report: *const c_char,
    diagnostics: Vec<Diagnostic>,
    frames: Vec<Frame>,
    exception: Option<Value>,
    _storage: Storage,
}

/// The cause of an error that began as a panic.
#[derive(Debug)]
struct Panicked(String);

impl std::fmt::Display for Panicked {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "internal error in seck: {}", self.0)
    }
}

impl std::error::Error for Panicked {}

fn number(code: Code) -> u32 {
    code.id().bytes().skip(1).fold(0, |number, digit| 10 * number + u32::from(digit - b'0'))
}

impl Error {
    pub fn new(inner: seck::Error) -> Box<Error> {
        Box::new(Error { inner, description: OnceLock::new() })
    }

    pub fn into_inner(self) -> seck::Error {
        self.inner
    }

    fn description(&self) -> &Description {
        self.description.get_or_init(|| self.describe())
    }

    fn describe(&self) -> Description {
        let mut storage = Storage::default();
        let panic = self.inner.cause::<Panicked>().map(Panicked::to_string);
        let diagnostics = self.inner.diagnostics().iter().map(|diagnostic| {
            let label = diagnostic.primary.as_ref();
            let Span { line, column, .. } = match label.map(|label| label.location) {
                Some(Location::Source(span)) => span,
                _ => Span::default(),
            };
            let file = storage.text(label.and_then(|label| label.file.as_deref()).unwrap_or(""));
            let code = if panic.is_some() { SECK_INTERNAL_ERROR } else { number(diagnostic.code) };
            let message = storage.text(panic.as_deref().unwrap_or(&diagnostic.message));
            Diagnostic { code, message, file, line, column }
        });
        let diagnostics = diagnostics.collect();
        let frames = self.inner.backtrace().frames().iter().map(|frame| {
            let Span { line, column, .. } = frame.span.unwrap_or_default();
            Frame { function: storage.text(&*frame.function), file: storage.text(&*frame.file), line, column }
        });
        let frames = frames.collect();
        let exception = self.inner.exception().map(|(name, payload)| seck::Value::Variant(name.into(), payload.into()));
        Description {
            report: storage.text(panic.unwrap_or_else(|| self.inner.to_string())),
            diagnostics,
            frames,
            exception: exception.map(|exception| storage.value(exception)),
            _storage: storage,
        }
    }
}

pub fn misuse(message: impl Into<String>) -> seck::Error {
    seck::Diagnostic::new(Code::BadCall, message).into()
}

/// Runs the body of a function that can fail.
pub fn guard(body: impl FnOnce() -> seck::Result<()>) -> Option<Box<Error>> {
    let outcome = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|payload| {
        let message = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
        Err(seck::Error::host(Panicked(message.unwrap_or("a panic").to_string())))
    });
    outcome.err().map(Error::new)
}

/// Frees something for a function that has no way to fail. Rust has reported a panic on standard error by then.
pub fn dispose<T>(object: T) {
    guard(|| {
        drop(object);
        Ok(())
    });
}

/// An error for a host function to fail with. The module cannot catch it. The result is yours, and is never NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_error_new(message: *const c_char) -> Option<Box<Error>> {
    // SAFETY: `text`.
    guard(|| Err(seck::Error::host(unsafe { text(message, "message") }?)))
}

/// An error for a host function to raise one of the module's exceptions with. Its import must declare that it may.
/// The result is yours, and is never NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_error_raise(
    exception: *const c_char,
    payload: *const Value,
    count: usize,
) -> Option<Box<Error>> {
    // SAFETY: `text` and `arrays`.
    guard(|| unsafe { Err(seck::Error::raise(text(exception, "exception")?, read_values(payload, count, "payload")?)) })
}

/// The number of its stable code, such as 701 for E0701. It is 0 for NULL, which is no error.
#[unsafe(no_mangle)]
pub extern "C" fn seck_error_code(error: Option<&Error>) -> u32 {
    match error.map(|error| &error.inner) {
        None => 0,
        Some(error) if error.cause::<Panicked>().is_some() => SECK_INTERNAL_ERROR,
        Some(error) => number(error.code()),
    }
}

/// One line about the first problem, or "" for NULL. It belongs to the error.
#[unsafe(no_mangle)]
pub extern "C" fn seck_error_message(error: Option<&Error>) -> *const c_char {
    error.and_then(|error| error.description().diagnostics.first()).map_or(c"".as_ptr(), |first| first.message)
}

/// Every problem with its code, place and notes, and then the backtrace, or "" for NULL. It belongs to the error.
#[unsafe(no_mangle)]
pub extern "C" fn seck_error_report(error: Option<&Error>) -> *const c_char {
    error.map_or(c"".as_ptr(), |error| error.description().report)
}

/// A problem, counting from 0, or NULL past the last. It belongs to the error.
#[unsafe(no_mangle)]
pub extern "C" fn seck_error_diagnostic(error: Option<&Error>, nth: usize) -> Option<&Diagnostic> {
    error?.description().diagnostics.get(nth)
}

/// A call that was running, counting from 0 for the innermost, or NULL past the last. A deep backtrace has only its two
/// ends. It belongs to the error.
#[unsafe(no_mangle)]
pub extern "C" fn seck_error_frame(error: Option<&Error>, nth: usize) -> Option<&Frame> {
    error?.description().frames.get(nth)
}

/// The exception that nothing caught, as a variant, or NULL if the error is another. It belongs to the error.
#[unsafe(no_mangle)]
pub extern "C" fn seck_error_exception(error: Option<&Error>) -> *const Value {
    error.and_then(|error| error.description().exception.as_ref()).map_or(ptr::null(), ptr::from_ref)
}

#[unsafe(no_mangle)]
pub extern "C" fn seck_error_free(error: Option<Box<Error>>) {
    dispose(error);
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use super::*;

    #[test]
    fn a_panic_becomes_an_error() {
        let error = guard(|| panic!("lost {}", "it"));
        assert_eq!(seck_error_code(error.as_deref()), SECK_INTERNAL_ERROR);
        // SAFETY: `text`: the message lasts as long as the error.
        let message = unsafe { CStr::from_ptr(seck_error_message(error.as_deref())) };
        assert_eq!(message, c"internal error in seck: lost it");
    }

    #[test]
    fn the_named_codes_are_those_of_the_specification() {
        let named = [
            (SECK_BAD_CALL, Code::BadCall),
            (SECK_UNCAUGHT_EXCEPTION, Code::UncaughtException),
            (SECK_OUT_OF_FUEL, Code::OutOfFuel),
            (SECK_OUT_OF_MEMORY, Code::OutOfMemory),
            (SECK_INTERRUPTED, Code::Interrupted),
            (SECK_HOST_FAILED, Code::HostFailed),
            (SECK_TIMED_OUT, Code::TimedOut),
            (SECK_SUSPENDED, Code::Suspended),
        ];
        named.into_iter().for_each(|(constant, code)| assert_eq!(constant, number(code)));
    }
}
