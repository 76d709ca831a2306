//! A program, and each translation that `seck cps` makes of it, print what the plain evaluator says.

use std::path::Path;
use std::process::{Command, Output};
use std::{env, fs};

use crate::evaluate::Behaviour;
use crate::generate::Dialect;
use crate::{Mode, check_in};

const DEFAULT_PROGRAMS: u64 = 5;
/// OCaml is slow to start, so it is given one program in this many.
const OCAML_EVERY: u64 = 5;
const SELECTIVE: [Mode; 3] = [Mode::Seck(&["--checked"]), Mode::Translated(&[]), Mode::InOcaml(&[])];
const UNTYPED: [Mode; 4] = [
    Mode::Translated(&["--curried"]),
    Mode::Translated(&["--uncurried"]),
    Mode::InOcaml(&["--curried"]),
    Mode::InOcaml(&["--uncurried"]),
];

#[test]
fn of_shift0_across_try() {
    check_in(&SELECTIVE, "translated", Dialect::DelimitedTry, DEFAULT_PROGRAMS);
}

#[test]
fn of_callcc_across_try() {
    check_in(&SELECTIVE, "translated", Dialect::CallccTry, DEFAULT_PROGRAMS);
}

#[test]
fn of_modules() {
    check_in(&SELECTIVE, "translated", Dialect::DelimitedModules, DEFAULT_PROGRAMS);
}

#[test]
fn of_the_calculus() {
    check_in(&[&SELECTIVE[..], &UNTYPED].concat(), "translated", Dialect::Calculus, DEFAULT_PROGRAMS);
}

pub fn suits_ocaml(seed: u64, expected: &Behaviour) -> bool {
    env::var_os("SECK_ML_OCAML").is_some() && seed.is_multiple_of(OCAML_EVERY) && expected.fits_ocaml
}

/// What `run_file` makes of the translation of the program at `path`, or what went wrong in translating it.
pub fn run(path: &Path, flags: &[&str], run_file: fn(&Path) -> Output) -> Output {
    let output =
        Command::new(env!("CARGO_BIN_EXE_seck")).arg("cps").arg(path).args(flags).output().expect("seck starts");
    if !output.status.success() {
        return output;
    }
    let text = String::from_utf8_lossy(&output.stdout);
    for operator in ["shift0", "reset0 (", "letfun", "let%name"] {
        assert!(!text.contains(operator), "the translation of {} has `{operator}`", path.display());
    }
    let translated = path.with_extension("cps.ml");
    fs::write(&translated, &output.stdout).expect("the translation can be written");
    run_file(&translated)
}

pub fn run_in_ocaml(path: &Path) -> Output {
    let interpreter = env::var_os("SECK_ML_OCAML").expect("OCaml has been named");
    Command::new(interpreter).args(["-w", "-a"]).arg(path).output().expect("OCaml starts")
}
