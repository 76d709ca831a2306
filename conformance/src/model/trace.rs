//! What a run on the reference machine did, as far as the model's machine must do the same.

use std::collections::BTreeSet;

use seck_spec::{Code, Effect, Instr, Prim, Region};
use seck_verifier::Verified;

use super::encode::{Encoder, access_name};
use crate::reference::Machine;
use crate::{End, Options};

/// A run that needs more is not compared: the model's heap is a list.
const FUEL: u64 = 20_000;

pub(super) struct Trace<'a> {
    /// As the run left it.
    machine: Machine<'a>,
    pub instructions: Vec<Instr>,
    pub applied: Vec<Applied>,
    end: End,
}

/// A primitive that a run applied, the bits of its operands, and those of its result unless it trapped.
pub(super) struct Applied {
    pub prim: Prim,
    pub operands: Vec<u64>,
    pub result: Option<u64>,
}

impl Trace<'_> {
    /// None if the module cannot be linked, or runs for too long.
    pub fn of(verified: &Verified) -> Option<Trace<'_>> {
        let mut machine = Machine::new(verified, &Options { fuel: Some(FUEL), ..Options::default() }).ok()?;
        let mut instructions = Vec::new();
        let mut applied = Vec::new();
        loop {
            let instr = machine.next_instruction().map(|(_, instr)| instr);
            instructions.extend(instr);
            let prim = if let Some(Instr::Prim(prim)) = instr { Some(prim) } else { None };
            let count = prim.map_or(0, |prim| prim.signature().0.len());
            let operands = (0..count).rev().filter_map(|depth| machine.scalar_bits(depth)).collect();
            let end = machine.step();
            let result = machine.scalar_bits(0).filter(|_| end.is_none());
            applied.extend(prim.map(|prim| Applied { prim, operands, result }));
            match end {
                Some(end) if end.trap() == Some(Code::OutOfFuel) => return None,
                Some(end) => return Some(Trace { machine, instructions, applied, end }),
                None => {}
            }
        }
    }

    /// What the model must reply to `request`: how the run ends, and then its effects on the regions that last.
    pub fn reply(&self, request: &mut Encoder) -> String {
        let ending = match (&self.end, self.instructions.last()) {
            (End::Done(stack), _) => {
                let values = (0..stack.len()).map(|depth| self.machine.scalar_bits(depth));
                let shown = values.map(|bits| bits.map_or(" _".into(), |bits| format!(" {}", request.number(bits))));
                format!("done{}", shown.collect::<String>())
            }
            (End::Trap(_), Some(Instr::Raise(exception))) => format!("uncaught {exception}"),
            (End::Trap(_), _) => "trapped".into(),
            (other, _) => other.to_string(),
        };
        let show = |effect| match effect {
            Effect::Region(Region::Heap, access) => Some(format!("{} heap", access_name(access.on(Region::Heap))?)),
            Effect::Region(Region::Global(index), access) => Some(format!("{} global {index}", access_name(access)?)),
            _ => None,
        };
        let effects = self.machine.lasting_effects().flat_map(Effect::split);
        let effects: BTreeSet<String> = effects.filter_map(show).collect();
        std::iter::once(ending).chain(effects).collect::<Vec<_>>().join(", ")
    }
}
