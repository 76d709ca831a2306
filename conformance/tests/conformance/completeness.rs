//! The suite is judged by what it covers: every instruction, rule, premise and error code.

use std::collections::{BTreeMap, BTreeSet};

use seck_conformance::Coverage;
use seck_conformance::reference::Machine;
use seck_conformance::suite::{Case, Script, find_scripts};
use seck_spec::{Code, Instr, Limits, binary};
use seck_verifier::verify;

use crate::{Verdict, here, none_of, page};

fn cases(directory: &str) -> std::io::Result<Vec<Case>> {
    Ok(find_scripts(&[here(directory)])?.into_iter().flat_map(|script: Script| script.cases).collect())
}

/// Each rule of `typing.md`, with the code of each of its premises.
pub fn rules() -> std::io::Result<BTreeMap<String, BTreeMap<String, String>>> {
    let typing = page("typing.md")?;
    let premise = |line: &str| {
        let (name, rest) = line.strip_prefix("- `")?.split_once("` ")?;
        Some((name.to_string(), rest.split_once(':')?.0.to_string()))
    };
    let rule = |section: &str| (section.lines().take(1).collect(), section.lines().filter_map(premise).collect());
    Ok(typing.split("\n### ").skip(1).map(rule).collect())
}

pub fn every_instruction_runs() -> Verdict {
    let mut coverage = Coverage::default();
    // The long runs add no instruction of their own.
    for mut case in cases("suite")?.into_iter().filter(|case| case.source.len() < 4096) {
        case.options.fuel = Some(1000);
        if let Ok(verified) = case.module().and_then(|module| verify(module, &Limits::default())) {
            let _ = Machine::new(&verified, &case.options).map(|machine| machine.run(|at| coverage.observe(at)));
        }
    }
    none_of("never runs", coverage.instructions().filter(|(_, count)| *count == 0).map(|(name, _)| name))
}

pub fn every_rule_accepts_and_every_premise_refuses() -> Verdict {
    let mut wanted = BTreeSet::new();
    for (rule, premises) in rules()? {
        wanted.extend(premises.into_iter().map(|(premise, code)| format!("{rule}.{premise} {code}")));
        wanted.insert(rule);
    }
    let mut shown = BTreeSet::new();
    for case in cases("suite")? {
        let refusal = case.expected.error.filter(|code| code.kind() != seck_spec::Kind::Trap);
        shown
            .extend(case.rules.iter().map(|rule| refusal.map_or(rule.clone(), |code| format!("{rule} {}", code.id()))));
    }
    none_of("has no case", wanted.difference(&shown))?;
    none_of("is not in typing.md", shown.difference(&wanted))
}

pub fn every_error_code_occurs() -> Verdict {
    let mut missing: Vec<Code> = Code::ALL.to_vec();
    let cases = cases("suite")?;
    missing.retain(|&code| !cases.iter().any(|case| case.expected.error == Some(code)));
    let from_hosts = crate::hosts::codes_that_only_a_host_can_cause()?;
    missing.retain(|code| !from_hosts.contains(code));
    let from_interfaces = crate::policies::codes_that_only_an_interface_can_cause()?;
    missing.retain(|code| !from_interfaces.contains(code));
    none_of("occurs in no case", missing.iter().map(|code| code.id()))
}

/// The numbers of the sections of a binary.
fn sections(mut bytes: &[u8]) -> Vec<u8> {
    let mut numbers = Vec::new();
    bytes = &bytes[binary::MAGIC.len() + 4..];
    while let [number, rest @ ..] = bytes {
        let Some(last) = rest.iter().position(|byte| byte & 0x80 == 0) else { break };
        let length = rest[..=last].iter().rev().fold(0, |length, byte| length << 7 | usize::from(byte & 0x7f));
        numbers.push(*number);
        bytes = &rest[last + 1 + length..];
    }
    numbers
}

pub fn the_fixtures_have_every_instruction_and_section() -> Verdict {
    let (mut opcodes, mut numbers) = (BTreeSet::new(), BTreeSet::new());
    for case in cases("fixtures")? {
        opcodes.extend(case.module()?.code.iter().map(|instr| instr.opcode()));
        numbers.extend(sections(&case.source));
    }
    none_of("is in no fixture", Instr::table().filter(|(opcode, _)| !opcodes.contains(opcode)).map(|(_, name)| name))?;
    none_of("is a section of no fixture", (1..=9).chain(0x80..=0x84).filter(|number| !numbers.contains(number)))
}
