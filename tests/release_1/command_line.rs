//! Replays `transcript.jsonl`, which the command of release 1 wrote when it was run on the files in `inputs`.
//!
//! Each line has the `arguments` and `input` of a command, and what was seen: its `status`, the error `codes` on its
//! standard error, and perhaps its `output` or its `json`. Wording, statistics and the fuel of ML are not promised: in
//! the JSON they are `"any"`, which matches any value. An object may have gained keys.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;

fn keeps(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (_, Value::String(any)) if any == "any" => true,
        (Value::Object(now), Value::Object(then)) => {
            then.iter().all(|(key, then)| now.get(key).is_some_and(|now| keeps(now, then)))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| keeps(now, then))
        }
        _ => now == then,
    }
}

#[test]
fn the_command_line_does_what_it_did() {
    let inputs = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release_1/inputs");
    let folder = tempfile::tempdir().unwrap();
    for entry in std::fs::read_dir(inputs).unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
    }
    for line in include_str!("transcript.jsonl").lines() {
        let then: Value = serde_json::from_str(line).unwrap();
        let arguments = then["arguments"].as_array().unwrap().iter().map(|argument| argument.as_str().unwrap());
        let mut command = Command::new(env!("CARGO_BIN_EXE_seck"));
        command.args(arguments).current_dir(&folder).env("NO_COLOR", "1").env_remove("CLICOLOR_FORCE");
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // It may end without reading.
        let _ = child.stdin.take().unwrap().write_all(then["input"].as_str().unwrap().as_bytes());
        let ran = child.wait_with_output().unwrap();
        let [output, errors] = [ran.stdout, ran.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let codes: Vec<&str> = errors.lines().filter_map(|line| line.strip_prefix("error[")?.get(..5)).collect();
        let now = serde_json::json!({
            "arguments": then["arguments"],
            "input": then["input"],
            "status": ran.status.code(),
            "codes": codes,
            "json": serde_json::from_str::<Value>(&output).ok(),
            "output": output,
        });
        assert!(keeps(&now, &then), "then: {then}\nnow: {now}\n{errors}");
    }
}
