//! How often each instruction, and each risky pair of an action and its surroundings, has really run.

use std::fmt;

use seck_spec::Instr;

use crate::reference::{ACTIONS, Machine, SURROUNDINGS};

pub struct Coverage {
    instructions: [u64; 256],
    pairs: [[u64; SURROUNDINGS.len()]; ACTIONS.len()],
    /// Whether a pair that was rare at the time has run since [`Coverage::take_novelty`].
    novel: bool,
    steps: u64,
}

/// A pair is rare while it accounts for fewer than one step in this many.
const RARE: u64 = 200_000;

impl Default for Coverage {
    fn default() -> Coverage {
        Coverage { instructions: [0; 256], pairs: Default::default(), novel: false, steps: 0 }
    }
}

impl Coverage {
    /// Counts the step that `machine` is about to take.
    pub fn observe(&mut self, machine: &Machine) {
        let Some((pc, instr)) = machine.next_instruction() else { return };
        self.steps += 1;
        self.instructions[usize::from(instr.opcode())] += 1;
        // A marker is jumped past, so it counts when the arm that it begins is entered.
        if let Some(marker) = machine.marker_before(pc) {
            self.instructions[usize::from(marker.opcode())] += 1;
        }
        let Some((action, surroundings)) = machine.situation() else { return };
        for (count, _) in self.pairs[action].iter_mut().zip(surroundings).filter(|(_, holds)| *holds) {
            self.novel |= *count <= self.steps / RARE;
            *count += 1;
        }
    }

    pub(crate) fn take_novelty(&mut self) -> bool {
        std::mem::take(&mut self.novel)
    }

    /// Each instruction, and how often it ran.
    pub fn instructions(&self) -> impl Iterator<Item = (String, u64)> {
        Instr::table()
            .map(|(opcode, mnemonic)| (format!("{mnemonic} ({opcode:#04x})"), self.instructions[usize::from(opcode)]))
    }

    /// Each pair that a verified module can reach, and how often it ran.
    pub fn pairs(&self) -> impl Iterator<Item = (String, u64)> {
        let all = ACTIONS.iter().zip(&self.pairs).flat_map(|(action, counts)| {
            SURROUNDINGS.iter().zip(counts).map(move |(surrounding, &count)| (*action, *surrounding, count))
        });
        // No capture crosses a scoped body, and an `attempt` body removes no outer entry.
        all.filter(|pair| !matches!(pair, ("resume", "resumed" | "resumed again", _)))
            .filter(|pair| !matches!(pair, ("deframe of a captured entry", "attempt", _)))
            .map(|(action, surrounding, count)| (format!("{action} / {surrounding}"), count))
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:28}", "")?;
        SURROUNDINGS.iter().try_for_each(|surrounding| write!(f, "{surrounding:>15}"))?;
        for (action, counts) in ACTIONS.iter().zip(&self.pairs) {
            write!(f, "\n{action:28}")?;
            counts.iter().try_for_each(|count| write!(f, "{count:15}"))?;
        }
        let mut instructions: Vec<(String, u64)> = self.instructions().collect();
        instructions.sort_by_key(|(_, count)| *count);
        write!(f, "\n{} steps; the rarest instructions:", self.steps)?;
        instructions.iter().take(12).try_for_each(|(name, count)| write!(f, "\n  {name}: {count}"))
    }
}
