//! Tests of the compiler itself. Whole programs are tested in the workspace's `tests/ml/`.

mod answers;
mod diagnostics;
mod hostile;
mod library;
mod modules;
mod polymorphism;
mod regions;

use seck_conformance::{End, Options, reference};
use seck_spec::{Diagnostic, Instr, Limits};
use seck_verifier::Verified;

fn verified(source: &str) -> Verified {
    let limits = Limits::default();
    let compiled = seck_compiler::compile(source, "test.ml", &limits).unwrap_or_else(|errors| panic!("{}", errors[0]));
    seck_verifier::verify(compiled.module, &limits).unwrap_or_else(|error| panic!("{error}\nin {source}"))
}

/// What the program prints on the reference machine, which checks every access to a region.
fn output(source: &str) -> String {
    let outcome = reference::run(&verified(source), &Options::default()).unwrap();
    assert!(matches!(outcome.end, End::Done(_)), "{source} did not finish");
    String::from_utf8(outcome.stdout).unwrap()
}

fn error(source: &str) -> Diagnostic {
    match seck_compiler::compile(source, "test.ml", &Limits::default()) {
        Ok(_) => panic!("{source} was accepted"),
        Err(mut errors) => errors.remove(0),
    }
}

fn count(source: &str, wanted: impl Fn(&Instr) -> bool) -> usize {
    verified(source).module().code.iter().filter(|instr| wanted(instr)).count()
}
