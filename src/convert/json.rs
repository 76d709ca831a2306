//! JSON, as a variant type:
//!
//! ```ocaml
//! type json = Null | Bool of bool | Int of int | Float of float | String of string
//!           | List of json list | Object of (string * json) list
//! ```
//!
//! A number that is too large for an `int` is a `Float`. Of two members with one name, the first is kept.

use seck_vm::{Constructor, Declined, Direct, Reader, Writer, Written};
use serde_json::{Number, Value as Json};

use super::both_ways;
use super::support::{positional, refusal, unexpected};
use crate::field::{Field, FromField};
use crate::{Declared, Fields, Result, Shape, Value, VariantShape};

type Members = Vec<(String, Json)>;

fn object(members: Members) -> Json {
    let mut object = serde_json::Map::new();
    for (name, value) in members {
        object.entry(name).or_insert(value);
    }
    Json::Object(object)
}

/// A number as an `int`, or else as a float.
fn narrowed(number: &Number) -> std::result::Result<i64, f64> {
    // There is no float only for a number beyond their range.
    number.as_i64().ok_or_else(|| number.as_f64().unwrap_or(f64::NAN))
}

fn write_holding<'a>(name: &str, field: &impl Field, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
    writer.variant(Constructor::positional(name, 1), |_, writer| Field::write(field, writer))
}

impl Field for Json {
    fn field_shape() -> Shape {
        let variants = || {
            let variants = [
                ("Null", vec![]),
                ("Bool", vec![Shape::Bool]),
                ("Int", vec![Shape::Int]),
                ("Float", vec![Shape::Float]),
                ("String", vec![Shape::Bytes]),
                ("List", vec![Json::sequence_shape()]),
                ("Object", vec![Members::field_shape()]),
            ];
            variants.map(|(name, fields)| VariantShape { name: Some(name), fields: Fields::Positional(fields) }).into()
        };
        Shape::Declared(Declared { name: "json", identity: std::any::type_name::<Json>(), variants })
    }

    fn to_value(&self) -> Value {
        let (name, field) = match self {
            Json::Null => return Value::Variant("Null".into(), Vec::new()),
            Json::Bool(value) => ("Bool", Value::Bool(*value)),
            Json::Number(number) => match narrowed(number) {
                Ok(int) => ("Int", Value::Int(int)),
                Err(float) => ("Float", Value::Float(float)),
            },
            Json::String(text) => ("String", text.to_value()),
            Json::Array(items) => ("List", items.to_value()),
            Json::Object(members) => ("Object", Value::List(members.iter().map(|pair| pair.to_value()).collect())),
        };
        Value::Variant(name.into(), vec![field])
    }

    fn write<'a>(json: &Json, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
        match json {
            Json::Null => writer.variant(Constructor::positional("Null", 0), |_, _| Err(Declined)),
            Json::Bool(value) => write_holding("Bool", value, writer),
            Json::Number(number) => match narrowed(number) {
                Ok(int) => write_holding("Int", &int, writer),
                Err(float) => write_holding("Float", &float, writer),
            },
            Json::String(text) => write_holding("String", text, writer),
            Json::Array(items) => write_holding("List", items, writer),
            Json::Object(members) => writer.variant(Constructor::positional("Object", 1), |_, writer| {
                writer.sequence(members.iter(), |pair, writer| Field::write(&pair, writer))
            }),
        }
    }
}

impl FromField for Json {
    fn from_field(value: Value) -> Result<Json> {
        let Value::Variant(name, fields) = value else { return Err(unexpected(Json::field_shape())) };
        if name == "Null" && fields.is_empty() {
            return Ok(Json::Null);
        }
        let [field] = positional::<Json, 1>(fields)?;
        match name.as_str() {
            "Bool" => bool::from_field(field).map(Json::Bool),
            "Int" => i64::from_field(field).map(Json::from),
            "Float" => {
                let float = f64::from_field(field)?;
                let not_finite = || refusal(format!("the module gave {float}, which JSON has no number for"));
                Number::from_f64(float).map(Json::Number).ok_or_else(not_finite)
            }
            "String" => String::from_field(field).map(Json::String),
            "List" => Vec::from_field(field).map(Json::Array),
            "Object" => Members::from_field(field).map(object),
            _ => Err(unexpected(Json::field_shape())),
        }
    }

    fn read(reader: Reader<'_, '_>) -> Direct<Json> {
        let (name, mut parts) = reader.variant()?;
        if name == "Null" {
            return parts.expect(0).map(|()| Json::Null);
        }
        parts.expect(1)?;
        let mut field = parts.nth(0)?;
        match name {
            "Bool" => field.bool().map(Json::Bool),
            "Int" => field.int().map(Json::from),
            "Float" => Number::from_f64(field.float()?).map(Json::Number).ok_or(Declined),
            "String" => String::read(field).map(Json::String),
            "List" => Vec::read(field).map(Json::Array),
            "Object" => {
                // The first node of its tree, which has room for eleven members.
                field.take(11 * size_of::<(String, Json)>())?;
                Members::read(field).map(object)
            }
            _ => Err(Declined),
        }
    }
}

both_ways! {
    [] Json;
}
