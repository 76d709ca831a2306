//! The instruction reference, against the instruction table, the verifier and the engine.

use std::collections::BTreeSet;

use seck_spec::{Instr, InstrDoc, Limits, Nesting, Prim};

use crate::*;

fn assemble(text: &str) -> seck_spec::Module {
    seck_assembler::assemble(text, "", &Limits::default()).unwrap_or_else(|errors| panic!("{text}: {errors:?}"))
}

/// Each row of the instruction table, with its example and the first place where that uses it.
fn uses() -> impl Iterator<Item = (&'static InstrDoc, seck_spec::Module, usize)> {
    InstrDoc::all().iter().filter(|doc| doc.group != "Shorthands").map(|doc| {
        let module = assemble(doc.example);
        let pc = module.code.iter().position(|instr| instr.mnemonic() == doc.name);
        (doc, module, pc.unwrap_or_else(|| panic!("the example of `{}` does not use it", doc.name)))
    })
}

#[test]
fn every_instruction_has_one_row() {
    let mut stated: Vec<&str> = uses().map(|(doc, ..)| doc.name).collect();
    stated.sort_unstable();
    let mnemonics: BTreeSet<&str> = Instr::table().map(|(_, mnemonic)| mnemonic).collect();
    assert_eq!(stated, Vec::from_iter(mnemonics), "spec/instructions.md needs one row for each instruction");
}

#[test]
fn every_example_gives_what_is_stated() {
    for doc in InstrDoc::all() {
        let ran = seck(&["run", "-"], doc.example);
        let values: Vec<&str> = ran.out.lines().rev().map(|line| line.split(" : ").next().unwrap()).collect();
        match doc.gives.strip_prefix("trap ") {
            Some(code) => assert!(ran.status == 3 && ran.err.contains(code), "{}: {ran:?}", doc.name),
            None => assert_eq!((ran.status, values.join(", ")), (0, doc.gives.into()), "{}: {ran:?}", doc.name),
        }
    }
}

/// The values in one side of a stack effect, without their places and arguments. None if their number varies.
fn operands(side: &str) -> Option<Vec<&str>> {
    let words = side.split_whitespace().filter(|word| !word.starts_with('@') && !word.ends_with("τ)"));
    (!side.contains('…')).then(|| words.map(|word| word.split('(').next().unwrap()).collect())
}

#[test]
fn stacks_and_effects_are_those_that_the_verifier_finds() {
    let mut stacks_checked = 0;
    for (doc, module, pc) in uses() {
        let instr = module.code[pc];
        let (states, _) = seck_verifier::annotate(module, &Limits::default());
        let after = &states[pc];
        for effect in &after.effects {
            let access = effect.split('(').next().unwrap();
            assert!(doc.effects.contains(access) || doc.effects.contains("those of"), "{}: {effect}", doc.name);
        }
        let (popped, pushed) = doc.stack.split_once('→').unwrap();
        assert_eq!(pushed.trim() == "never", instr.diverges(), "{}", doc.name);
        let (Some(popped), Some(pushed)) = (operands(popped), operands(pushed)) else { continue };
        if instr.nesting() != Nesting::Plain || instr.diverges() {
            continue;
        }
        let before = pc.checked_sub(1).map_or(&[][..], |before| &states[before].stack);
        assert_eq!(before.len() - popped.len(), after.stack.len() - pushed.len(), "{}", doc.name);
        for (stated, found) in [(popped, before), (pushed, &after.stack)] {
            for (stated, found) in stated.iter().rev().zip(found.iter().rev()) {
                let is_built_in = seck_spec::text::BUILT_IN_TYPES.contains(stated);
                assert!(!is_built_in || found.starts_with(stated), "{}: {found} is no {stated}", doc.name);
            }
        }
        stacks_checked += 1;
    }
    assert!(stacks_checked > Prim::ALL.len() + 30);
}

#[test]
fn an_instruction_costs_more_than_one_only_where_the_specification_charges_for_it() {
    let execution = std::fs::read_to_string(Path::new(ROOT).join("spec/execution.md")).unwrap();
    let charges = execution.split("| when | charge |").nth(1).unwrap().split("\n\n").next().unwrap();
    for (doc, module, pc) in uses() {
        let instr = module.code[pc];
        if instr.nesting() == Nesting::Plain && !matches!(instr, Instr::App(_) | Instr::Resume) {
            assert_eq!(doc.fuel != "1", charges.contains(&format!("`{}`", doc.name)), "{}", doc.name);
        }
    }
}

#[test]
fn explain_shows_a_row() {
    let expected = "array_get

Reads the element at a position.

stack    array(r, τ) int → τ
effects  read(r)
fuel     1
example  quote 7; quote 8; array_of 2 array(r1, int); quote 1; array_get
gives    8
";
    assert_eq!(seck(&["explain", "array_get"], "").out, expected);
    assert!(seck(&["explain", "end"], "").out.starts_with("}\n"));
    let listed = seck(&["explain", "instructions"], "").out;
    assert_eq!(listed.lines().filter(|line| line.starts_with("  ")).count(), InstrDoc::all().len());
    let ran = seck(&["explain", "concat"], "");
    assert!(ran.status == 2 && ran.err.contains("try string_concat"), "{ran:?}");
    let ran = seck(&["explain", "\x1b[2J"], "");
    assert!(ran.status == 2 && !ran.err.contains('\x1b'), "{ran:?}");
}

#[test]
fn disasm_leaves_out_the_entries_of_other_functions() {
    let program = "quote 1; let base\nfunc other() -> int { quote 0 }\nfunc f(n: int) -> int { fetch n }";
    let shown = seck(&["disasm", "--types", "-"], program).out;
    assert!(shown.contains("env [n: int]") && !shown.contains("other:"), "{shown}");
}
