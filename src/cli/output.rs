//! The standard output of `seck run`: what the program prints, and then its results. Neither is ever held whole.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use seck::Value;
use serde_json::{Map, Value as Json};

use super::json;
use super::named::Named;

const OPENING: &[u8] = b"{\"output\":\"";

/// How much of the end of a test's output is kept.
const MOST_CAPTURED: usize = 16 << 10;

/// A value to print.
pub struct Shown {
    pub value: Value,
    pub ty: String,
    /// Its type again, if the names of its fields are known.
    pub named: Option<Named>,
    /// Whether it is JSON alone, with no type, even where the rest of the output is not.
    pub is_json: bool,
}

pub type Results = Vec<Shown>;

/// It is shared with the thread that waits for Ctrl-C.
#[derive(Clone)]
pub struct Output(Arc<Mutex<Printer>>);

pub struct Printer {
    out: BufWriter<Stdout>,
    form: Form,
}

enum Form {
    Plain {
        by_line: bool,
    },
    Json {
        /// Whether the object, and the string under its key `output`, have begun.
        is_open: bool,
        /// The start of a character that is split between two writes.
        unfinished: Vec<u8>,
    },
    /// Kept, with whether its beginning has been dropped.
    Captured(Vec<u8>, bool),
    Finished,
}

impl Output {
    pub fn new(is_json: bool) -> Output {
        let out = BufWriter::with_capacity(32 << 10, io::stdout());
        let form = if is_json {
            Form::Json { is_open: false, unfinished: Vec::new() }
        } else {
            Form::Plain { by_line: io::stdout().is_terminal() }
        };
        Output(Arc::new(Mutex::new(Printer { out, form })))
    }

    /// Prints nothing, and keeps the end of what it is given.
    pub fn capturing() -> Output {
        let printer =
            Printer { out: BufWriter::with_capacity(0, io::stdout()), form: Form::Captured(Vec::new(), false) };
        Output(Arc::new(Mutex::new(printer)))
    }

    pub fn lock(&self) -> MutexGuard<'_, Printer> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// How many bytes at the end of `bytes` begin a character and do not finish it.
fn unfinished_length(bytes: &[u8]) -> usize {
    let is_start =
        |end: &[u8]| str::from_utf8(end).is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none());
    (1..=bytes.len().min(3)).find(|&length| is_start(&bytes[bytes.len() - length..])).unwrap_or(0)
}

impl Printer {
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &mut self.form {
            Form::Plain { by_line } => {
                self.out.write_all(bytes)?;
                if *by_line && bytes.contains(&b'\n') { self.out.flush() } else { Ok(()) }
            }
            Form::Json { is_open, unfinished } => bytes.chunks(8 << 10).try_for_each(|chunk| {
                if !std::mem::replace(is_open, true) {
                    self.out.write_all(OPENING)?;
                }
                unfinished.extend_from_slice(chunk);
                let whole = unfinished.len() - unfinished_length(unfinished);
                json::write_contents(&mut self.out, unfinished.drain(..whole).as_slice())
            }),
            Form::Captured(kept, is_cut) => {
                kept.extend_from_slice(bytes);
                if kept.len() > 2 * MOST_CAPTURED {
                    kept.drain(..kept.len() - MOST_CAPTURED);
                    *is_cut = true;
                }
                Ok(())
            }
            Form::Finished => Err(io::Error::other("the output has been closed")),
        }
    }

    /// What has been kept, if it is capturing.
    pub fn captured(&self) -> Option<String> {
        let Form::Captured(kept, is_cut) = &self.form else { return None };
        Some(format!("{}{}", if *is_cut { "…" } else { "" }, String::from_utf8_lossy(kept)))
    }

    pub fn is_capturing(&self) -> bool {
        matches!(self.form, Form::Captured(..))
    }

    /// Shows what has been printed. Half an object is of no use, so JSON waits.
    pub fn flush(&mut self) -> io::Result<()> {
        if let Form::Plain { .. } = self.form { self.out.flush() } else { Ok(()) }
    }

    /// Prints the results, if the run succeeded, and ends the output. `fields` go in the JSON.
    pub fn finish(&mut self, results: Option<&Results>, fields: &Map<String, Json>) -> io::Result<()> {
        let out = &mut self.out;
        match std::mem::replace(&mut self.form, Form::Finished) {
            Form::Plain { .. } => results.into_iter().flatten().try_for_each(|shown| write_line(out, shown))?,
            Form::Json { is_open, unfinished } => {
                if !is_open {
                    out.write_all(OPENING)?;
                }
                json::write_contents(out, &unfinished)?;
                write!(out, "\",\"ok\":{}", results.is_some())?;
                fields.iter().try_for_each(|(key, value)| write!(out, ",\"{key}\":{}", json::text(value)))?;
                if let Some(results) = results {
                    out.write_all(b",\"stack\":")?;
                    json::write_array(out, results, write_result)?;
                }
                out.write_all(b"}\n")?;
            }
            Form::Captured(..) | Form::Finished => {}
        }
        out.flush()
    }
}

fn write_line(out: &mut BufWriter<Stdout>, Shown { value, ty, named, is_json }: &Shown) -> io::Result<()> {
    match named {
        Some(named) if *is_json => named.write(out, value).and_then(|()| writeln!(out)),
        _ => writeln!(out, "{value} : {ty}"),
    }
}

fn write_result(out: &mut BufWriter<Stdout>, Shown { value, ty, named, .. }: &Shown) -> io::Result<()> {
    out.write_all(b"{\"type\":")?;
    json::write_string(out, ty.as_bytes())?;
    out.write_all(b",\"value\":")?;
    json::write_value(out, value)?;
    if let Value::Bytes(bytes) = value
        && str::from_utf8(bytes).is_err()
    {
        out.write_all(b",\"hex\":\"")?;
        bytes.iter().try_for_each(|byte| write!(out, "{byte:02x}"))?;
        out.write_all(b"\"")?;
    }
    if let Some(named) = named {
        out.write_all(b",\"named\":")?;
        named.write(out, value)?;
    }
    out.write_all(b"}")
}
