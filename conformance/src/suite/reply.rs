//! What an outside command has answered, read by the contract in `README.md`.

use seck_spec::text;
use serde_json::Value;

use super::judge::Failure;
use crate::Observed;

pub(super) struct Reply {
    /// What was asked, such as `run --json`.
    pub question: String,
    /// The exit status, or why there is none.
    pub status: Result<i32, &'static str>,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
}

/// How a reply breaks the contract.
pub(super) struct Malformed(pub String);

type Read<T> = Result<T, Malformed>;

impl Reply {
    fn malformed(&self, fault: &str) -> Malformed {
        let shown = |bytes| String::from_utf8_lossy(bytes).trim_end().chars().take(300).collect::<String>();
        let status = self.status.map_or_else(|why| format!("none: {why}"), |status| status.to_string());
        Malformed(format!(
            "to `{}`: {fault}\nexit status: {status}\nstandard output: {}\nstandard error: {}",
            self.question,
            shown(&self.stdout),
            shown(&self.stderr)
        ))
    }

    /// The exit status.
    pub fn ended(&self) -> Read<i32> {
        self.status.map_err(|why| self.malformed(why))
    }

    fn json(&self) -> Read<Value> {
        self.ended()?;
        let not_json = |error| self.malformed(&format!("standard output is not one JSON value: {error}"));
        serde_json::from_slice(&self.stdout).map_err(not_json)
    }

    /// The error that it reports, if any. Its code is looked for only if it `needs_code`.
    pub fn failure(&self, needs_code: bool) -> Read<Option<Failure>> {
        let json = self.json()?;
        let is_ok = json["ok"].as_bool().ok_or_else(|| self.malformed("`ok` is not `true` or `false`"))?;
        let error = &json["error"];
        let field = |key: &str, is_needed: bool| match error[key].as_str() {
            None if is_needed => Err(self.malformed(&format!("`error.{key}` is not a string"))),
            found => Ok(found.unwrap_or_default().to_string()),
        };
        let (failure, status) = if is_ok {
            (None, 0)
        } else {
            let phase = field("kind", true)?;
            let status = if phase == "trap" { 3 } else { 1 };
            let line = error["line"].as_u64().and_then(|line| line.try_into().ok());
            (Some(Failure { phase, code: field("code", needs_code)?, message: field("message", false)?, line }), status)
        };
        if self.ended()? != status {
            return Err(self.malformed(&format!("with this output, the exit status must be {status}")));
        }
        Ok(failure)
    }

    /// The strings under `key`.
    pub fn strings(&self, key: &str) -> Read<Vec<String>> {
        let json = self.json()?;
        let strings =
            json[key].as_array().and_then(|all| all.iter().map(|one| one.as_str().map(String::from)).collect());
        strings.ok_or_else(|| self.malformed(&format!("`{key}` is not an array of strings")))
    }

    /// The final stack of a run.
    pub fn stack(&self) -> Read<Vec<Observed>> {
        let json = self.json()?;
        let entries = json["stack"].as_array().ok_or_else(|| self.malformed("`stack` is not an array"))?;
        let wrong = |nth| self.malformed(&format!("`stack[{nth}]` is not a `type` with a `value` of that type"));
        entries.iter().enumerate().map(|(nth, entry)| observed(entry).ok_or_else(|| wrong(nth))).collect()
    }
}

fn unhex(digits: &str) -> Option<Vec<u8>> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    digits.as_bytes().chunks(2).map(|pair| Some((16 * digit(pair[0])? + digit(*pair.get(1)?)?) as u8)).collect()
}

fn observed(entry: &Value) -> Option<Observed> {
    let ty = entry["type"].as_str()?;
    let value = &entry["value"];
    Some(match ty {
        "int" => Observed::Int(value.as_i64()?),
        "bool" => Observed::Bool(value.as_bool()?),
        "unit" => value.as_null().map(|()| Observed::Unit)?,
        "float" => Observed::float(value.as_f64().or_else(|| value.as_str()?.parse().ok())?),
        _ if ty == "string" || ty.strip_prefix("string @").is_some_and(text::is_name) => match entry.get("hex") {
            Some(digits) => Observed::String(unhex(digits.as_str()?)?),
            None => Observed::String(value.as_str()?.into()),
        },
        _ => Observed::Other,
    })
}
