//! Generated ML programs compile, verify, and print what a plain evaluator says they print.
//!
//! `SECK_ML_PROGRAMS` sets how many programs each test runs, `SECK_ML_SEED` the seed of the first, and `SECK_ML_ITEMS`
//! the most definitions and statements in each. If `SECK_ML_OCAMLC` names OCaml's compiler, that must accept the programs
//! that are OCaml, and it lets a program that seck wrongly refuses be shrunk. If `SECK_ML_OCAML` names its interpreter,
//! that runs some of the CPS translations too.

mod environment;
mod evaluate;
mod generate;
mod labels;
mod primitives;
mod shrink;
mod syntax;
mod translations;
mod types;
mod value;

use std::path::Path;
use std::process::{Command, Output};
use std::{env, fs};

use evaluate::{Behaviour, evaluate};
use generate::{Dialect, MAX_ITEMS, generate};
use seck_conformance::{Coverage, properties};
use shrink::shrink;
use syntax::{Expr, source};
use types::{DECLARATIONS, VARIANT_DECLARATIONS};

const DEFAULT_PROGRAMS: u64 = 25;
const MODES: [Mode; 3] = [
    Mode::Seck(&["--checked"]),
    Mode::Seck(&["--checked", "--engine", "interpreter"]),
    Mode::Seck(&["--checked", "--stress-collector"]),
];
/// Far more than the evaluator allows a program, and little enough that shrinking gets past an endless loop.
const FUEL: &str = "10000000";
const TRAP_STATUS: i32 = 3;
/// Division by zero, an index out of bounds, and any other exception that nothing catches.
const EXCEPTION_CODES: [&str; 3] = ["E0701", "E0702", "E0703"];

/// A way to run a program.
#[derive(Clone, Copy, Debug)]
enum Mode {
    /// With these flags.
    Seck(&'static [&'static str]),
    /// What `seck cps` prints with these flags, in seck.
    Translated(&'static [&'static str]),
    /// The same in OCaml.
    InOcaml(&'static [&'static str]),
}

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

#[test]
fn shift0_and_reset0_across_try() {
    check_in(&MODES, "generated", Dialect::DelimitedTry, 12);
}

#[test]
fn callcc_and_throw_across_try() {
    check_in(&MODES, "generated", Dialect::CallccTry, 6);
}

#[test]
fn modules_labels_and_variants() {
    check(Dialect::Modules);
}

#[test]
fn shift0_and_reset0_with_modules() {
    check(Dialect::DelimitedModules);
}

#[test]
fn the_usual_programs_with_modules_use_every_feature() {
    let all: String = (0..DEFAULT_PROGRAMS).map(|seed| source(&generate(seed, Dialect::Modules, MAX_ITEMS))).collect();
    let features = [
        "module type S",
        " : sig type ",
        " with type ",
        "= functor (",
        "\nopen M",
        "(let open M",
        "\ninclude M",
        "(let module M",
        "\nexception E",
        " ~v",
        " ?v",
        " ?(v",
        " :> ",
        "| `",
        "(`Cons (",
    ];
    for feature in features {
        assert!(all.contains(feature), "no program has {feature:?}");
    }
}

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

fn check(dialect: Dialect) {
    check_in(&MODES, "generated", dialect, DEFAULT_PROGRAMS);
}

/// `name` keeps the files of one test apart from those of another.
fn check_in(modes: &[Mode], name: &str, dialect: Dialect, usual_count: u64) {
    let (first, count) = (setting("SECK_ML_SEED", 0), setting("SECK_ML_PROGRAMS", usual_count));
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{dialect:?}-{first}.ml"));
    // An untyped translation is some forty times as long as its term.
    let max_items = setting("SECK_ML_ITEMS", if dialect == Dialect::Calculus { 1 } else { MAX_ITEMS as u64 });
    let translates = modes.iter().any(|mode| !matches!(mode, Mode::Seck(_)));
    let mut too_long = 0;
    let mut capturing_handlers = 0;
    let mut run_by_ocaml = 0;
    for seed in first..first + count {
        let program = generate(seed, dialect, max_items as usize);
        assert_ne!(ocaml_accepts(&program, dialect, &path), Some(false), "seed {seed}: {}", path.display());
        let Some(expected) = evaluate(&program) else {
            too_long += 1;
            continue;
        };
        if seed % 5 == 0 && !translates {
            check_as_debugged(&program, dialect, &path, &expected);
        }
        capturing_handlers += u64::from(expected.captured_handler);
        for &mode in modes {
            if matches!(mode, Mode::InOcaml(_)) {
                if !translations::suits_ocaml(seed, &expected) {
                    continue;
                }
                run_by_ocaml += 1;
            }
            let output = run(&program, dialect, &path, mode);
            if !agrees(&output, &expected) {
                panic!("seed {seed}, with {mode:?}: {}", report(program, dialect, &output, &path, mode));
            }
        }
        if !translates && (count > DEFAULT_PROGRAMS || seed % 8 == 0) {
            machines_agree(&path).unwrap_or_else(|fault| panic!("seed {seed}, in {}: {fault}", path.display()));
        }
    }
    assert!(too_long <= 1 + count / 5, "{too_long} of {count} programs ran too long to be compared");
    assert!(count < 5 || capturing_handlers > 0 || !dialect.captures_handlers(), "no program captured a handler");
    println!(
        "{dialect:?}: compared {} of {count} programs; {capturing_handlers} captured a handler; OCaml ran {run_by_ocaml} translations",
        count - too_long
    );
}

/// The debugger leaves out most passes of the compiler. It prints where it starts, in two lines, and then how it ends.
fn check_as_debugged(program: &Expr, dialect: Dialect, path: &Path, expected: &Behaviour) {
    write(program, dialect, path);
    let commands = path.with_extension("commands");
    fs::write(&commands, "continue\n").expect("the commands can be written");
    let mut command = Command::new(env!("CARGO_BIN_EXE_seck"));
    let output = command.arg("debug").arg(path).stdin(fs::File::open(commands).unwrap()).output().expect("seck starts");
    let shown = String::from_utf8_lossy(&output.stdout);
    let (printed, last) = shown.splitn(3, '\n').last().unwrap().trim_end().rsplit_once('\n').unwrap_or(("", &shown));
    let has_ended = last.contains("the program has ended");
    let agrees = printed.trim_end() == expected.output.trim_end() && has_ended != expected.uncaught_exception;
    assert!(output.status.success() && agrees, "{}: {output:?}\nexpected {expected:?}", path.display());
}

/// Compares the reference machine and both engines, in all their modes, on the start of the run.
fn machines_agree(path: &Path) -> Result<properties::Fate, properties::Fault> {
    let limits = seck::Limits::default();
    let text = fs::read_to_string(path).expect("the program has been written");
    let compiled = seck_compiler::compile_with(&text, "", None, &limits).expect("the program has been compiled before");
    let verified = seck_verifier::verify(compiled.module, &limits).expect("the program has been verified before");
    properties::run(&verified, &mut Coverage::default())
}

fn write(program: &Expr, dialect: Dialect, path: &Path) {
    let more = if dialect.has_modules() { VARIANT_DECLARATIONS } else { "" };
    let first = if dialect == Dialect::Calculus { "" } else { DECLARATIONS };
    fs::write(path, [first, more, &source(program)].concat()).expect("the program can be written");
}

/// None if OCaml cannot be asked.
fn ocaml_accepts(program: &Expr, dialect: Dialect, path: &Path) -> Option<bool> {
    let compiler = env::var_os("SECK_ML_OCAMLC").filter(|_| matches!(dialect, Dialect::Core | Dialect::Modules))?;
    write(program, dialect, path);
    Some(Command::new(compiler).args(["-i", "-w", "-a"]).arg(path).output().expect("OCaml starts").status.success())
}

fn run(program: &Expr, dialect: Dialect, path: &Path, mode: Mode) -> Output {
    write(program, dialect, path);
    match mode {
        Mode::Seck(flags) => run_file(path, flags),
        Mode::Translated(flags) => translations::run(path, flags, |translated| run_file(translated, &["--checked"])),
        Mode::InOcaml(flags) => translations::run(path, flags, translations::run_in_ocaml),
    }
}

fn run_file(path: &Path, flags: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_seck"));
    command.arg("run").arg(path).args(flags).args(["--fuel", FUEL]).output().expect("seck starts")
}

fn agrees(output: &Output, expected: &Behaviour) -> bool {
    let ended_alike = if expected.uncaught_exception {
        let is_exception = |line: String| EXCEPTION_CODES.iter().any(|code| line.contains(code));
        output.status.code() == Some(TRAP_STATUS) && error_line(output).is_some_and(is_exception)
            || String::from_utf8_lossy(&output.stderr).lines().any(|line| line.starts_with("Exception:"))
    } else {
        output.status.success()
    };
    ended_alike && output.stdout == expected.output.as_bytes()
}

/// The first line of the error, if there is one. Warnings come before it.
fn error_line(output: &Output) -> Option<String> {
    let errors = String::from_utf8_lossy(&output.stderr);
    errors.lines().find(|line| line.starts_with("error[") || line.contains("panicked")).map(str::to_owned)
}

/// The exit status and the code of the error: what a smaller program must share to count as the same failure.
fn symptom(output: &Output) -> (Option<i32>, Option<String>) {
    (output.status.code(), error_line(output).and_then(|line| Some(line.split_once(']')?.0.to_owned())))
}

/// Shrinks the program, leaves the result at `path`, and says what goes wrong with it.
fn report(program: Expr, dialect: Dialect, original: &Output, path: &Path, mode: Mode) -> String {
    let ran = matches!(original.status.code(), Some(0 | TRAP_STATUS));
    // Shrinking does not keep types, so without OCaml it would turn a wrong type error into a right one.
    let is_type_error = error_line(original).is_some_and(|line| line.starts_with("error[E04"));
    let can_shrink = !is_type_error || ocaml_accepts(&program, dialect, path).is_some();
    let small = shrink(program, |candidate| {
        can_shrink && {
            let output = run(candidate, dialect, path, mode);
            symptom(&output) == symptom(original)
                && (!is_type_error || ocaml_accepts(candidate, dialect, path) == Some(true))
                && (!ran || evaluate(candidate).is_some_and(|expected| !agrees(&output, &expected)))
        }
    });
    let output = run(&small, dialect, path, mode);
    let (expected, printed) = (ran.then(|| evaluate(&small)).flatten(), String::from_utf8_lossy(&output.stdout));
    format!(
        "{}: {}, {:?}\nprinted {printed:?}\nexpected {expected:?}",
        path.display(),
        output.status,
        error_line(&output)
    )
}
