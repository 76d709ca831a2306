//! Scripts as JSON, for an implementation that has no assembler.

use serde_json::{Map, Value, json};

use super::{Case, Script, Selection};
use crate::Options;

fn hex(bytes: &[u8]) -> String {
    let digit = |nibble: u8| char::from(b"0123456789abcdef"[usize::from(nibble)]);
    bytes.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]).collect()
}

fn without_nulls(object: Value) -> Map<String, Value> {
    let Value::Object(mut object) = object else { return Map::new() };
    object.retain(|_, value| !value.is_null());
    object
}

fn case(script: &Script, case: &Case) -> Map<String, Value> {
    let Case { expected, options, .. } = case;
    let module = case.module().ok().and_then(|_| case.as_binary()).map(|binary| hex(&binary.source));
    let expected = json!({
        "phase": expected.phase.map(|phase| phase.name()),
        "code": expected.error.map(|code| code.id()),
        "exit": expected.exit,
        "result": expected.result.as_ref().map(|stack| stack.iter().map(ToString::to_string).collect::<Vec<_>>()),
        "types": expected.types,
        "effects": expected.effects,
        "stdout": expected.stdout.as_deref().map(hex),
        "stderr": expected.stderr.as_deref().map(hex),
        "fuel": expected.fuel,
    });
    without_nulls(json!({
        "script": script.path.to_string_lossy(),
        "line": case.line,
        "name": case.name,
        "rules": case.rules,
        "needs": case.needs_libm().then_some(["libm"]),
        "language": case.language.extension(),
        "source": hex(&case.source),
        "module": module,
        "stdin": hex(&options.stdin),
        "args": options.args.iter().map(|arg| hex(arg)).collect::<Vec<_>>(),
        "max_fuel": options.fuel,
        "max_memory": Some(options.max_memory).filter(|&bytes| bytes != Options::default().max_memory),
        "allow": case.allowed,
        "expect": without_nulls(expected),
    }))
}

/// The chosen cases, each with its module in the binary format.
pub fn export(scripts: &[Script], selection: &Selection) -> Value {
    let cases = scripts.iter().flat_map(|script| selection.cases(script).map(move |one| case(script, &one)));
    json!({ "version": 1, "cases": cases.collect::<Vec<_>>() })
}
