//! The one object that `--json` prints.

use seck::{Diagnostic, Error, Location, Value};
use seck_spec::text::is_unsafe;
use serde_json::{Map, Value as Json, json};

use super::Outcome;
use super::report::placed;

pub fn print<K: Into<String>>(ok: bool, fields: impl IntoIterator<Item = (K, Json)>) -> Outcome {
    let mut object: Map<String, Json> = fields.into_iter().map(|(key, value)| (key.into(), value)).collect();
    object.insert("ok".to_string(), ok.into());
    // JSON may hold these as they are, but it is often shown on a terminal.
    let mut text = String::new();
    for c in Json::Object(object).to_string().chars() {
        if is_unsafe(c) { text.push_str(&format!("\\u{:04x}", u32::from(c))) } else { text.push(c) }
    }
    super::print(text + "\n")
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
    if !diagnostic.notes.is_empty() {
        object["notes"] = diagnostic.notes.clone().into();
    }
    if let Some(help) = &diagnostic.help {
        object["help"] = help.as_str().into();
    }
    object
}

pub fn error(error: &Error) -> Json {
    let mut all = placed(error).map(|placed| diagnostic(&placed));
    let mut first = all.next().unwrap_or_default();
    if all.len() > 0 {
        first["others"] = all.collect();
    }
    let frames = error.backtrace().frames();
    if !frames.is_empty() {
        let line = |frame: &seck::Frame| frame.span.map(|span| span.line);
        let frames = frames
            .iter()
            .map(|frame| json!({ "function": frame.function, "instruction": frame.instruction, "line": line(frame) }));
        first["backtrace"] = frames.collect();
    }
    first
}

/// What JSON has no form for is a string, as `seck run` would print it.
pub fn value(value: &Value) -> Json {
    match value {
        Value::Unit | Value::Option(None) => Json::Null,
        Value::Bool(flag) => (*flag).into(),
        Value::Int(number) => (*number).into(),
        Value::Float(number) if number.is_finite() => (*number).into(),
        Value::Bytes(bytes) => String::from_utf8_lossy(bytes).into(),
        Value::Tuple(items) | Value::List(items) => items.iter().map(self::value).collect(),
        Value::Option(Some(content)) => json!({ "variant": "Some", "fields": [self::value(content)] }),
        Value::Variant(name, fields) => {
            json!({ "variant": name, "fields": fields.iter().map(self::value).collect::<Json>() })
        }
        other => other.to_string().into(),
    }
}
