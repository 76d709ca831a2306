//! The assembler, the disassembler and the formatter, through their public functions.

mod encodings;
mod errors;
mod formatting;
mod hostile;
mod meaning;
mod round_trip;
mod shorthand;

use std::fs;
use std::path::Path;

use seck_assembler::{assemble, disassemble};
use seck_spec::{Diagnostic, Limits, Module, binary};

const EVERYTHING: &str = include_str!("everything.seck");

fn module(source: &str) -> Module {
    assemble(source, "test.seck", &Limits::default()).unwrap_or_else(|errors| panic!("{}\nin\n{source}", errors[0]))
}

fn errors(source: &str) -> Vec<Diagnostic> {
    assemble(source, "test.seck", &Limits::default()).err().unwrap_or_else(|| panic!("this assembled:\n{source}"))
}

fn text(module: &Module) -> String {
    disassemble(module, &Limits::default()).unwrap()
}

fn stripped(module: &Module) -> Module {
    Module { debug: Default::default(), ..module.clone() }
}

/// All of a module that bears on its meaning.
fn bytes(module: &Module) -> Vec<u8> {
    binary::encode(&stripped(module))
}

/// The programs in the specification, the samples of the core text, and one that has every instruction.
fn corpus() -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let specification = fs::read_to_string(root.join("spec/text.md")).unwrap();
    let examples = specification.split("```seck\n").skip(1).map(|rest| rest.split("```").next().unwrap().to_string());
    let mut paths: Vec<_> =
        fs::read_dir(root.join("conformance/core-cases")).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "seck"));
    paths.sort();
    let samples = paths.into_iter().map(|path| fs::read_to_string(path).unwrap());
    [EVERYTHING.to_string()].into_iter().chain(examples).chain(samples).collect()
}
