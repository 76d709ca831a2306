//! Generated ML programs compile, verify, and print what a plain evaluator says they print.
//!
//! `SECK_ML_PROGRAMS` sets how many programs each test runs, and `SECK_ML_SEED` the seed of the first.

mod evaluate;
mod generate;
mod primitives;
mod shrink;
mod syntax;
mod types;
mod value;

use std::path::Path;
use std::process::{Command, Output};
use std::{env, fs};

use evaluate::{Behaviour, evaluate};
use generate::{Dialect, generate};
use shrink::shrink;
use syntax::{Expr, source};

const DEFAULT_PROGRAMS: u64 = 25;
const TRAP_STATUS: i32 = 3;

#[test]
fn core_language() {
    check(Dialect::Core);
}

#[test]
fn binding_by_name_and_private_state() {
    check(Dialect::NameAndState);
}

#[test]
fn shift0_and_reset0() {
    check(Dialect::Delimited);
}

#[test]
fn callcc_and_throw() {
    check(Dialect::Callcc);
}

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

fn check(dialect: Dialect) {
    let (first, count) = (setting("SECK_ML_SEED", 0), setting("SECK_ML_PROGRAMS", DEFAULT_PROGRAMS));
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("generated-{dialect:?}-{first}.ml"));
    let mut too_long = 0;
    for seed in first..first + count {
        let program = generate(seed, dialect);
        let Some(expected) = evaluate(&program) else {
            too_long += 1;
            continue;
        };
        let output = run(&program, &path);
        if !agrees(&output, &expected) {
            panic!("seed {seed}: {}", report(program, &output, &path));
        }
    }
    assert!(too_long <= 1 + count / 5, "{too_long} of {count} programs ran too long to be compared");
}

fn run(program: &Expr, path: &Path) -> Output {
    fs::write(path, source(program)).expect("the program can be written");
    let mut command = Command::new(env!("CARGO_BIN_EXE_seck"));
    command.arg("run").arg(path).args(["--fuel", "50000000"]).output().expect("seck starts")
}

fn agrees(output: &Output, expected: &Behaviour) -> bool {
    let ended_alike = if expected.uncaught_exception {
        output.status.code() == Some(TRAP_STATUS) && String::from_utf8_lossy(&output.stderr).contains("uncaught")
    } else {
        output.status.success()
    };
    ended_alike && output.stdout == expected.output.as_bytes()
}

/// The exit status and the code of the error: what a smaller program must share to count as the same failure.
fn symptom(output: &Output) -> (Option<i32>, Option<String>) {
    let errors = String::from_utf8_lossy(&output.stderr);
    let code = errors.split_once("error[").and_then(|(_, rest)| rest.split_once(']')).map(|(code, _)| code.to_owned());
    (output.status.code(), code)
}

/// Shrinks the program, leaves the result at `path`, and says what goes wrong with it.
fn report(program: Expr, original: &Output, path: &Path) -> String {
    let ran = matches!(original.status.code(), Some(0 | TRAP_STATUS));
    let small = shrink(program, |candidate| {
        let output = run(candidate, path);
        symptom(&output) == symptom(original)
            && (!ran || evaluate(candidate).is_some_and(|expected| !agrees(&output, &expected)))
    });
    let output = run(&small, path);
    let expected = ran.then(|| evaluate(&small)).flatten();
    format!("{}\n{}\nexpected {expected:?}\ngot {output:?}", path.display(), source(&small))
}
