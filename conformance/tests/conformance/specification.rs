//! The specification against the tables in the code, and the examples of `errors.md` against the implementation.

use std::collections::BTreeSet;

use seck_conformance::suite::{Script, Subject};
use seck_spec::{Code, Instr, Limits, Prim};
use seck_vm::Config;

use crate::{Verdict, here, none_of, page, passes};

/// The pieces of `text` that are in backquotes.
fn quoted(text: &str) -> impl Iterator<Item = &str> {
    text.split('`').skip(1).step_by(2)
}

fn first_word(text: &str) -> &str {
    text.split([' ', '(']).next().unwrap_or(text)
}

/// The cells of each row of the tables in `text`.
fn rows(text: &str) -> impl Iterator<Item = Vec<&str>> {
    text.lines().filter_map(|line| line.strip_prefix("| ")).map(|row| row.split('|').map(str::trim).collect())
}

fn section<'a>(page: &'a str, heading: &str) -> &'a str {
    let after = page.split_once(&format!("{heading}\n")).map_or("", |(_, after)| after);
    after.split("\n## ").next().unwrap_or(after)
}

fn same<T: Ord + std::fmt::Debug>(file: &str, stated: BTreeSet<T>, actual: BTreeSet<T>) -> Verdict {
    none_of(&format!("is missing from {file}"), actual.difference(&stated).map(|item| format!("{item:?}")))?;
    none_of(&format!("is only in {file}"), stated.difference(&actual).map(|item| format!("{item:?}")))
}

fn mnemonics() -> BTreeSet<&'static str> {
    Instr::table().map(|(_, mnemonic)| mnemonic).collect()
}

pub fn the_opcode_index_is_the_instruction_table() -> Verdict {
    let binary = page("binary.md")?;
    let mut stated = BTreeSet::new();
    for row in rows(section(&binary, "## Opcodes")).skip(1) {
        let (first, last) = row[0].split_once('–').unwrap_or((row[0], row[0]));
        let opcodes = u8::from_str_radix(first, 16)?..=u8::from_str_radix(last, 16)?;
        none_of("has the wrong number of instructions", (opcodes.len() != quoted(row[1]).count()).then_some(row[0]))?;
        stated.extend(opcodes.zip(quoted(row[1])));
    }
    same("binary.md", stated, Instr::table().collect())
}

pub fn every_instruction_has_a_transition() -> Verdict {
    let execution = page("execution.md")?;
    let transitions = execution.split("\n## Fuel").next().unwrap_or_default();
    same("execution.md", rows(transitions).flat_map(|row| quoted(row[0])).collect(), mnemonics())
}

pub fn every_instruction_has_a_typing_rule() -> Verdict {
    let typing = page("typing.md")?;
    // The rules for every instruction only refer to instructions; the later ones define them.
    let rules = typing.split_once("\n## Stack and environment").map_or("", |(_, rules)| rules);
    let defined: BTreeSet<&str> = quoted(rules).map(first_word).collect();
    none_of("has no rule in typing.md", mnemonics().difference(&defined))?;

    let primitives = rules.split("\n### ").find(|rule| rule.starts_with("primitive")).unwrap_or_default();
    let stated = rows(primitives).flat_map(|row| quoted(row[0]).map(move |name| format!("{name} {}", row[1])));
    let actual = Prim::ALL.iter().map(|prim| {
        let (inputs, output) = prim.signature();
        let inputs: String = inputs.iter().map(|input| format!("{input:?} ")).collect();
        format!("{} `{inputs}→ {output:?}`", prim.mnemonic()).to_lowercase()
    });
    same("typing.md", stated.collect(), actual.collect())
}

pub fn every_rule_is_in_the_proof_or_among_its_omissions() -> Verdict {
    let rules = crate::completeness::rules()?;
    let (model, readme) = (page("proof/model/Typing.v")?, page("proof/README.md")?);
    let defines = |line: &str| {
        let name = ["| ", "Definition ", "Inductive "].iter().find_map(|start| line.strip_prefix(start))?;
        name.strip_prefix("rule_")?.split([' ', '_']).next().map(String::from)
    };
    let proved: BTreeSet<String> = model.lines().filter_map(defines).collect();
    let omissions = rows(section(&readme, "## Omissions")).flat_map(|row| quoted(row[0]));
    let (premises, omitted): (Vec<&str>, Vec<&str>) = omissions.partition(|name| name.contains('.'));

    none_of("is both in the proof and among its omissions", omitted.iter().filter(|&&rule| proved.contains(rule)))?;
    let is_premise = |name: &str| {
        name.split_once('.').is_some_and(|(rule, premise)| rules.get(rule).is_some_and(|all| all.contains_key(premise)))
    };
    none_of("is no premise in typing.md", premises.iter().filter(|name| !is_premise(name)))?;
    let stated = proved.iter().map(String::as_str).chain(omitted).collect();
    same("the proof and its omissions", stated, rules.keys().map(String::as_str).collect())
}

pub fn the_table_of_limits_has_the_defaults() -> Verdict {
    let limits = page("limits.md")?;
    let stated = rows(&limits).skip(1).map(|row| format!("{}: {}", row[0].trim_matches('`'), row[1].replace(',', "")));
    let defaults = format!("{:#?}\n{:#?}", Limits::default(), Config::default());
    let fields = defaults.lines().map(|line| line.trim().trim_end_matches(','));
    let numbers = fields.filter(|field| field.ends_with(|last: char| last.is_ascii_digit()));
    same("limits.md", stated.collect(), numbers.map(String::from).collect())
}

pub fn every_code_is_explained_and_its_example_gives_it() -> Verdict {
    let errors = page("errors.md")?;
    let sections: Vec<&str> = errors.split("\n## ").skip(1).collect();
    same(
        "errors.md",
        sections.iter().map(|text| first_word(text)).collect(),
        Code::ALL.iter().map(|code| code.id()).collect(),
    )?;
    let mut script = String::new();
    for (text, code) in sections.iter().filter_map(|text| Some((text, Code::from_id(first_word(text))?))) {
        for (tag, example) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
            let (id, phase) = (code.id(), code.kind().name());
            let fate = if phase == "trap" { ",traps" } else { ",refused" };
            none_of("has an example with the wrong tag", (!tag.ends_with(fate)).then_some(id))?;
            let language = if tag.starts_with("ml") { "--- ml\n" } else { "" };
            script += &format!("=== {id}\n{language}{example}--- error {phase} {id}\n");
            script += "--- max-fuel 10_000_000\n--- max-memory 1048576\n";
        }
    }
    passes(&[Script::parse(&here("errors.md"), &script)?], &Subject::Engine(Default::default()))
}
