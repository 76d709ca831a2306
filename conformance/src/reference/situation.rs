//! What the next step does and what it does it inside: the pairs in which faults of regions and control hide.

use seck_spec::{Instr, Nesting};

use super::Machine;
use super::control::Entry;
use super::value::{Object, Value};

pub(crate) const ACTIONS: [&str; 20] = [
    "call",
    "tail call",
    "host call",
    "continuation call",
    "continuation tail call",
    "tapp at regions",
    "deframe of a captured entry",
    "assign",
    "do",
    "raise",
    "fail",
    "try",
    "letregion",
    "resetregion",
    "seal",
    "borrow",
    "reset0",
    "shift0",
    "shift0_scoped",
    "resume",
];

pub(crate) const SURROUNDINGS: [&str; 8] =
    ["region", "handler", "delimiter", "two delimiters", "scoped body", "attempt", "resumed", "resumed again"];

/// How far into the continuation the surroundings reach.
const REACH: usize = 32;

impl Machine<'_> {
    /// An index into [`ACTIONS`], and whether each of [`SURROUNDINGS`] holds.
    pub(crate) fn situation(&self) -> Option<(usize, [bool; SURROUNDINGS.len()])> {
        let action = self.action()?;
        let action = ACTIONS.iter().position(|&listed| listed == action)?;
        let count =
            |test: fn(&Entry) -> bool| self.continuation.iter().rev().take(REACH).filter(|entry| test(entry)).count();
        let delimiters = count(|entry| matches!(entry, Entry::Delimiter));
        let surroundings = [
            count(|entry| matches!(entry, Entry::Region(_))) > 0,
            count(|entry| matches!(entry, Entry::Handler(_))) > 0,
            delimiters > 0,
            delimiters > 1,
            self.now.scoped.is_some()
                || count(|entry| matches!(entry, Entry::Frame(frame) if frame.scoped.is_some())) > 0,
            !self.now.attempts.is_empty(),
            self.now.resumption > 0,
            self.now.resumption > 1,
        ];
        Some((action, surroundings))
    }

    /// The separator of the arm that begins at `pc`, if one does.
    pub(crate) fn marker_before(&self, pc: u32) -> Option<Instr> {
        Some(self.module.code[pc.checked_sub(1)? as usize]).filter(|before| before.nesting() == Nesting::Separates)
    }

    fn action(&self) -> Option<&'static str> {
        let (pc, instr) = self.next_instruction()?;
        Some(match instr {
            Instr::App(count) => {
                let callee = *self.now.stack.iter().nth_back(count as usize)?;
                let Value::Object(pointer) = callee else { return Some("host call") };
                match (self.store.peek(pointer)?, self.verified.is_tail_call(pc)) {
                    (Object::Continuation(..), true) => "continuation tail call",
                    (Object::Continuation(..), false) => "continuation call",
                    (_, true) => "tail call",
                    (_, false) => "call",
                }
            }
            Instr::Tapp(args) if !self.module.types[args].regions.is_empty() => "tapp at regions",
            Instr::Deframe if self.now.env.own_len() == 0 => "deframe of a captured entry",
            _ => instr.mnemonic(),
        })
    }
}
