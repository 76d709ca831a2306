//! The one object that `--json` prints.

use std::io::{self, Write};

use seck::{Diagnostic, Error, Frame, Location, Value};
use seck_spec::text::is_unsafe;
use serde_json::{Map, Value as Json, json};

use super::Outcome;
use super::report::placed;

pub fn print<K: Into<String>>(ok: bool, fields: impl IntoIterator<Item = (K, Json)>) -> Outcome {
    let mut object: Map<String, Json> = fields.into_iter().map(|(key, value)| (key.into(), value)).collect();
    object.insert("ok".to_string(), ok.into());
    super::print(text(&Json::Object(object)) + "\n")
}

/// JSON may hold unsafe characters as they are, but it is often shown on a terminal.
pub fn text(json: &Json) -> String {
    let mut text = String::new();
    for c in json.to_string().chars() {
        if is_unsafe(c) { text.push_str(&format!("\\u{:04x}", u32::from(c))) } else { text.push(c) }
    }
    text
}

/// Writes `bytes` as the inside of a string. What is not UTF-8 becomes U+FFFD.
pub fn write_contents(out: &mut impl Write, bytes: &[u8]) -> io::Result<()> {
    for chunk in bytes.utf8_chunks() {
        let valid = chunk.valid();
        let mut done = 0;
        for (at, c) in valid.char_indices().filter(|&(_, c)| c == '"' || c == '\\' || is_unsafe(c)) {
            out.write_all(&valid.as_bytes()[done..at])?;
            done = at + c.len_utf8();
            match c {
                '"' | '\\' | '\n' | '\r' | '\t' => write!(out, "{}", c.escape_default())?,
                '\u{8}' => out.write_all(b"\\b")?,
                '\u{c}' => out.write_all(b"\\f")?,
                _ => write!(out, "\\u{:04x}", u32::from(c))?,
            }
        }
        out.write_all(&valid.as_bytes()[done..])?;
        if !chunk.invalid().is_empty() {
            write!(out, "{}", char::REPLACEMENT_CHARACTER)?;
        }
    }
    Ok(())
}

pub fn write_string(out: &mut impl Write, bytes: &[u8]) -> io::Result<()> {
    out.write_all(b"\"")?;
    write_contents(out, bytes)?;
    out.write_all(b"\"")
}

pub fn write_array<W: Write, T>(
    out: &mut W,
    items: &[T],
    each: impl Fn(&mut W, &T) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(b"[")?;
    for (nth, item) in items.iter().enumerate() {
        if nth > 0 {
            out.write_all(b",")?;
        }
        each(out, item)?;
    }
    out.write_all(b"]")
}

fn diagnostic(diagnostic: &Diagnostic) -> Json {
    let mut object =
        json!({ "kind": diagnostic.code.kind().name(), "code": diagnostic.code.id(), "message": diagnostic.message });
    match diagnostic.primary.as_ref().map(|label| label.location) {
        Some(Location::Source(span)) => {
            (object["line"], object["column"]) = (span.line.into(), (u64::from(span.column) + 1).into())
        }
        Some(Location::Instruction(pc)) => object["instruction"] = pc.into(),
        _ => {}
    }
    if let Some(file) = diagnostic.primary.as_ref().and_then(|label| label.file.as_deref()) {
        object["file"] = file.into();
    }
    if !diagnostic.notes.is_empty() {
        object["notes"] = diagnostic.notes.clone().into();
    }
    if let Some(help) = &diagnostic.help {
        object["help"] = help.as_str().into();
    }
    object
}

fn frame(frame: &Frame) -> Json {
    let line = frame.span.map(|span| span.line);
    let mut object = json!({ "function": frame.function, "instruction": frame.instruction, "line": line });
    if let Some(file) = frame.other_file() {
        object["file"] = file.into();
    }
    if frame.is_inlined {
        object["inlined"] = true.into();
    }
    object
}

pub fn usage(message: &str) -> Json {
    json!({ "kind": "usage", "code": "", "message": message })
}

pub fn error(error: &Error) -> Json {
    let mut all = placed(error).map(|placed| diagnostic(&placed));
    let mut first = all.next().unwrap_or_default();
    if all.len() > 0 {
        first["others"] = all.collect();
    }
    let frames = error.backtrace().frames();
    if !frames.is_empty() {
        first["backtrace"] = frames.iter().map(frame).collect();
    }
    first
}

/// What JSON has no form for is a string, as `seck run` would print it.
pub fn write_value<W: Write>(out: &mut W, value: &Value) -> io::Result<()> {
    match value {
        Value::Unit | Value::Option(None) => out.write_all(b"null"),
        Value::Bool(_) | Value::Int(_) => write!(out, "{value}"),
        Value::Float(number) if number.is_finite() => write!(out, "{}", Json::from(*number)),
        Value::Bytes(bytes) => write_string(out, bytes),
        Value::Tuple(items) | Value::List(items) => write_array(out, items, write_value),
        Value::Option(Some(content)) => write_variant(out, "Some", std::slice::from_ref(content)),
        Value::Variant(name, fields) => write_variant(out, name, fields),
        other => write_string(out, other.to_string().as_bytes()),
    }
}

fn write_variant<W: Write>(out: &mut W, name: &str, fields: &[Value]) -> io::Result<()> {
    out.write_all(b"{\"fields\":")?;
    write_array(out, fields, write_value)?;
    out.write_all(b",\"variant\":")?;
    write_string(out, name.as_bytes())?;
    out.write_all(b"}")
}
