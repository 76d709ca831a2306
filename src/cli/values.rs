//! Values and sizes, as they are typed on a command line.

use std::ffi::OsStr;

use seck::Value;
use seck_spec::text::{excerpt, is_name, plural};
use seck_spec::{Data, TypeId, Variant};
use seck_vm::{Form, Program};
use serde_json::Value as Json;

use super::named::{as_record, may_be_null};

/// How many options may lie directly inside each other.
const MOST_OPTIONS: usize = 128;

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

/// Why some text is not a value of a type.
#[derive(Debug)]
pub enum Misfit {
    /// The type has values that only a module or its host can make.
    Unwritable,
    /// `path` leads to the part that is wrong, as in `.lines[0]`.
    Wrong { path: String, problem: String },
}

impl Misfit {
    fn new(problem: String) -> Misfit {
        Misfit::Wrong { path: String::new(), problem }
    }

    fn expected(wanted: &str, found: &Json) -> Misfit {
        Misfit::new(format!("expected {wanted}, found `{}`", excerpt(&found.to_string())))
    }

    /// The same, seen from one `step` further out.
    fn inside(self, step: String) -> Misfit {
        match self {
            Misfit::Wrong { path, problem } => Misfit::Wrong { path: step + &path, problem },
            Misfit::Unwritable => self,
        }
    }
}

type Read<T = Value> = Result<T, Misfit>;

/// An argument of `--invoke`. A string is taken as it is, and so is a constructor alone. Other data is written in JSON.
pub fn argument(text: &OsStr, ty: TypeId, program: &Program) -> Read {
    let form = program.form(ty);
    if matches!(form, Form::Bytes) {
        return Ok(Value::Bytes(text.as_encoded_bytes().to_vec()));
    }
    let text = text.to_str().ok_or_else(|| Misfit::new("it is not UTF-8".into()))?;
    let json = match (ty, form) {
        (TypeId::UNIT, _) if text == "()" => Json::Null,
        (TypeId::INT, _) => return text.parse().map(Value::Int).map_err(|error| Misfit::new(error.to_string())),
        (TypeId::FLOAT, _) => return text.parse().map(Value::Float).map_err(|error| Misfit::new(error.to_string())),
        (_, Form::Variants(..)) if is_name(text) => text.into(),
        (_, Form::Scalar | Form::Tuple(_) | Form::Array(_) | Form::List(_) | Form::Option(_) | Form::Variants(..)) => {
            serde_json::from_str(text).map_err(|error| Misfit::new(format!("it is not JSON: {error}")))?
        }
        _ => return Err(Misfit::Unwritable),
    };
    Reader { program }.value(&json, ty)
}

/// The constructor and the fields, if `json` is in the form that `--json` prints under `value`.
fn by_position(json: &Json) -> Option<(&str, &[Json])> {
    Some((json["variant"].as_str()?, json["fields"].as_array()?))
}

/// The key and the value of an object that has just one.
fn only_entry(json: &Json) -> Option<(&str, &Json)> {
    let (key, value) = json.as_object().filter(|object| object.len() == 1)?.iter().next()?;
    Some((key, value))
}

fn listed<'a>(names: impl Iterator<Item = &'a String>) -> String {
    let mut shown: Vec<String> = names.take(13).map(|name| format!("`{name}`")).collect();
    if let Some(last) = shown.get_mut(12) {
        *last = "…".into();
    }
    shown.join(", ")
}

/// It recurses no deeper than the JSON, which its parser bounds.
struct Reader<'a> {
    program: &'a Program,
}

impl Reader<'_> {
    fn value(&self, json: &Json, ty: TypeId) -> Read {
        let expected = |wanted| Misfit::expected(wanted, json);
        match (self.program.form(ty), ty) {
            (_, TypeId::UNIT) => json.as_null().map(|()| Value::Unit).ok_or_else(|| expected("`null`")),
            (_, TypeId::BOOL) => json.as_bool().map(Value::Bool).ok_or_else(|| expected("`true` or `false`")),
            (_, TypeId::INT) => json.as_i64().map(Value::Int).ok_or_else(|| expected("an integer of 64 bits")),
            (_, TypeId::FLOAT) => {
                let special = || json.as_str().filter(|text| matches!(*text, "nan" | "inf" | "-inf"))?.parse().ok();
                json.as_f64().or_else(special).map(Value::Float).ok_or_else(|| expected("a number"))
            }
            (Form::Bytes, _) => json.as_str().map(|text| Value::Bytes(text.into())).ok_or_else(|| expected("a string")),
            (Form::Tuple(fields), _) => self.array_of(json, fields).map(Value::Tuple),
            (Form::Array(element) | Form::List(element), _) => {
                let items = json.as_array().ok_or_else(|| expected("an array"))?;
                self.items(items, std::iter::repeat(element)).map(Value::List)
            }
            (Form::Option(&content), _) => self.option(json, content),
            (Form::Variants(data, variants), _) => {
                self.declared(json, &self.program.verified().module().data[data as usize], variants)
            }
            _ => Err(Misfit::Unwritable),
        }
    }

    fn items(&self, items: &[Json], types: impl Iterator<Item = TypeId>) -> Read<Vec<Value>> {
        let item = |(nth, (item, ty))| self.value(item, ty).map_err(|misfit| misfit.inside(format!("[{nth}]")));
        items.iter().zip(types).enumerate().map(item).collect()
    }

    fn array_of(&self, json: &Json, types: &[TypeId]) -> Read<Vec<Value>> {
        let items = json.as_array().filter(|items| items.len() == types.len());
        let wrong = || Misfit::expected(&format!("an array of {}", plural(types.len(), "item")), json);
        self.items(items.ok_or_else(wrong)?, types.iter().copied())
    }

    fn option(&self, mut json: &Json, mut content: TypeId) -> Read {
        // A type may be an option of itself, and then nothing but `null` or `Some` ends this.
        for depth in 0..MOST_OPTIONS {
            let wrapped = |value| (0..depth).fold(value, |inner, _| Value::Option(Some(Box::new(inner))));
            if json.is_null() {
                return Ok(wrapped(Value::Option(None)));
            }
            json = match (by_position(json), only_entry(json)) {
                (Some(("Some", [inner])), _) => inner,
                (_, Some(("Some", inner))) if may_be_null(content, self.program) => inner,
                _ => json,
            };
            match self.program.form(content) {
                Form::Option(&inner) => content = inner,
                _ => return Ok(wrapped(Value::Option(Some(Box::new(self.value(json, content)?))))),
            }
        }
        Err(Misfit::expected("`null` or `{\"Some\": …}`", json))
    }

    fn declared(&self, json: &Json, data: &Data, types: &[Vec<TypeId>]) -> Read {
        let find = |name: &str| {
            let found = data.variants.iter().zip(types).find(|(variant, _)| variant.name == name);
            let known = || listed(data.variants.iter().map(|variant| &variant.name));
            found.ok_or_else(|| Misfit::new(format!("there is no constructor `{}`, only {}", excerpt(name), known())))
        };
        let record = as_record(data);
        let has_such_field = record.is_some_and(|record| record.field_names.iter().any(|name| name == "variant"));
        if let Some((name, _)) = by_position(json).filter(|_| !has_such_field) {
            let fields = self.array_of(&json["fields"], find(name)?.1);
            return Ok(Value::Variant(name.into(), fields.map_err(|misfit| misfit.inside(".fields".into()))?));
        }
        if let Some(record) = record {
            return Ok(Value::Variant(record.name.clone(), self.record(json, record, &types[0])?));
        }
        if let Some(name) = json.as_str() {
            return match find(name)?.1.len() {
                0 => Ok(Value::Variant(name.into(), Vec::new())),
                _ => Err(Misfit::new(format!("`{name}` needs its argument, as in `{{\"{name}\": …}}`"))),
            };
        }
        let wanted = "a constructor, as `\"Name\"` or `{\"Name\": …}`";
        let (name, payload) = only_entry(json).ok_or_else(|| Misfit::expected(wanted, json))?;
        let (variant, types) = find(name)?;
        let fields = match types[..] {
            [] => return Err(Misfit::new(format!("`{name}` has no argument, and is written `\"{name}\"`"))),
            _ if !variant.field_names.is_empty() => self.record(payload, variant, types),
            [only] => self.value(payload, only).map(|value| vec![value]),
            _ => self.array_of(payload, types),
        };
        Ok(Value::Variant(name.into(), fields.map_err(|misfit| misfit.inside(format!(".{name}")))?))
    }

    fn record(&self, json: &Json, variant: &Variant, types: &[TypeId]) -> Read<Vec<Value>> {
        let names = &variant.field_names;
        let wrong = || Misfit::expected(&format!("an object with {}", listed(names.iter())), json);
        let object = json.as_object().ok_or_else(wrong)?;
        if let Some(unknown) = object.keys().find(|key| !names.contains(key)) {
            return Err(Misfit::new(format!(
                "there is no field `{}`, only {}",
                excerpt(unknown),
                listed(names.iter())
            )));
        }
        let field = |(name, &ty): (&String, &TypeId)| {
            let given = object.get(name).ok_or_else(|| Misfit::new(format!("the field `{name}` is missing")))?;
            self.value(given, ty).map_err(|misfit| misfit.inside(format!(".{name}")))
        };
        names.iter().zip(types).map(field).collect()
    }
}
