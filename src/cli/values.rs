//! Values and sizes, as they are typed on a command line.

use std::ffi::OsStr;

use seck::{Shape, Value};
use serde_json::Value as Json;

/// A number of bytes, such as `65536`, `64MiB`, `64M` or `1.5GB`.
pub fn size(text: &str) -> Result<usize, String> {
    let text = text.trim().replace('_', "");
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let scale: u64 = match unit.trim().to_ascii_lowercase().as_str() {
        "" | "b" => 1,
        "k" | "kib" => 1 << 10,
        "m" | "mib" => 1 << 20,
        "g" | "gib" => 1 << 30,
        "kb" => 1_000,
        "mb" => 1_000_000,
        "gb" => 1_000_000_000,
        _ => return Err("expected a size such as 65536, 512KiB, 64MiB or 2GiB".to_string()),
    };
    let bytes =
        number.parse::<f64>().map_err(|_| "expected a number, then a unit such as MiB".to_string())? * scale as f64;
    if bytes <= usize::MAX as f64 { Ok(bytes as usize) } else { Err("that is more than any machine has".to_string()) }
}

/// An argument of `--invoke`. A string is taken as it is; a tuple, list or option is written in JSON.
pub fn argument(text: &OsStr, shape: &Shape) -> Option<Value> {
    match shape {
        Shape::Bytes => Some(Value::Bytes(text.as_encoded_bytes().to_vec())),
        Shape::Unit if text == "()" => Some(Value::Unit),
        Shape::Int => text.to_str()?.parse().ok().map(Value::Int),
        Shape::Float => text.to_str()?.parse().ok().map(Value::Float),
        _ => from_json(&serde_json::from_str(text.to_str()?).ok()?, shape),
    }
}

fn from_json(json: &Json, shape: &Shape) -> Option<Value> {
    match (json, shape) {
        (Json::Null, Shape::Unit) => Some(Value::Unit),
        (Json::Bool(flag), Shape::Bool) => Some(Value::Bool(*flag)),
        (Json::Number(number), Shape::Int) => number.as_i64().map(Value::Int),
        (Json::Number(number), Shape::Float) => number.as_f64().map(Value::Float),
        (Json::String(text), Shape::Bytes) => Some(Value::Bytes(text.clone().into())),
        (Json::Array(items), Shape::List(element)) => {
            items.iter().map(|item| from_json(item, element)).collect::<Option<_>>().map(Value::List)
        }
        (Json::Array(items), Shape::Tuple(fields)) if items.len() == fields.len() => items
            .iter()
            .zip(fields)
            .map(|(item, field)| from_json(item, field))
            .collect::<Option<_>>()
            .map(Value::Tuple),
        (Json::Null, Shape::Option(_)) => Some(Value::Option(None)),
        (_, Shape::Option(content)) => {
            // The form that `--json` prints is the only one that can hold a `None`.
            let printed = json["fields"].as_array().filter(|fields| json["variant"] == "Some" && fields.len() == 1);
            Some(Value::Option(Some(from_json(printed.map_or(json, |fields| &fields[0]), content)?.into())))
        }
        _ => None,
    }
}
