//! Calls from the host: of callbacks, and of the exports in a probing run.

use seck_spec::{Access, Code, Region, Var};

use super::control::{Activation, Entry};
use super::step::present;
use super::value::{Object, RegionId, Value};
use super::{Machine, Step, stuck};
use crate::probes::{self, Call, MOST_MOMENTS, ROUNDS};
use crate::{End, Observed};

impl Machine<'_> {
    /// Runs a call to its end. No handler or delimiter from outside is in reach, and however it ends, the regions that
    /// it opened are freed.
    pub(super) fn call_from_host(&mut self, function: Value, arguments: Vec<Value>) -> Step<Value> {
        self.apart(|machine| machine.apply(function, arguments, false))
    }

    fn apart(&mut self, enter: impl FnOnce(&mut Self) -> Step) -> Step<Value> {
        // Like the main code when it has ended, the host's own activation is past the last instruction.
        let mut host = Activation::empty(0);
        host.pc = self.module.code.len() as u32;
        let outer = std::mem::replace(&mut self.now, host);
        let outer_continuation = std::mem::take(&mut self.continuation);
        let mut going = enter(self).map(|()| true);
        while let Ok(true) = going {
            going = self.transition();
        }
        let result = going.and_then(|_| self.pop());
        while let Some(entry) = self.remove() {
            if let Entry::Region(region) = entry {
                self.store.free(region)?;
            }
        }
        self.entry_charge = 0;
        self.now = outer;
        self.continuation = outer_continuation;
        result
    }

    pub(super) fn note_memory(&mut self) {
        if let Some(moments) = self.memory.as_mut().filter(|moments| moments.len() < MOST_MOMENTS) {
            moments.push(self.store.regions.iter().map(|contents| contents.held).collect());
        }
    }

    /// Calls each export that can be called, until the fuel runs out or the program exits.
    pub(super) fn call_exports(&mut self) -> Vec<End> {
        self.note_memory();
        let mut ends = Vec::new();
        for round in 0..ROUNDS {
            for (nth, export) in self.verified.exports().iter().enumerate() {
                let Some(call) = probes::call_of(&self.module.types, export.ty, round) else { continue };
                let result = self.call_export(self.exports[nth], &call);
                let end = self.conclude(result.map(|value| vec![value]), 0);
                let is_last = matches!(end, End::Exit(_) | End::Stuck(_)) || end.trap() == Some(Code::OutOfFuel);
                ends.push(end);
                if is_last {
                    return ends;
                }
                self.note_memory();
            }
        }
        ends
    }

    fn call_export(&mut self, function: Value, call: &Call) -> Step<Observed> {
        let answer = self.module.types[call.function.answer];
        let scratch = (call.regions > 0).then(|| self.store.open());
        let result = self.apart(|machine| {
            let arguments = machine.arguments(call, scratch)?;
            machine.instantiate(function, scratch.into_iter().cycle().take(call.regions).collect())?;
            let instance = machine.pop()?;
            // From here on, the effects are the function's own, but for that of reading its closure.
            machine.allowed = answer.effects;
            machine.effects.clear();
            machine.apply(instance, arguments, false)?;
            machine.store.regions.iter_mut().for_each(|contents| contents.accesses = Access::empty());
            Ok(())
        });
        let observed = result.and_then(|value| self.observe(value, answer.ty));
        scratch.map_or(Ok(()), |scratch| self.store.free(scratch))?;
        observed
    }

    fn arguments(&mut self, call: &Call, scratch: Option<RegionId>) -> Step<Vec<Value>> {
        let typed = call.arguments.iter().zip(&call.function.params);
        let written = typed.map(|(argument, &ty)| match argument {
            Observed::Int(number) => Ok(Value::Int(*number)),
            Observed::Bool(truth) => Ok(Value::Bool(*truth)),
            Observed::Unit => Ok(Value::Unit),
            Observed::Float(bits) => Ok(Value::Float(f64::from_bits(*bits))),
            Observed::String(text) => {
                let place = match self.module.types[ty].place() {
                    Some(Region::Var(Var::Bound(_))) => present(scratch, "scratch region")?,
                    _ => self.place_of(ty)?,
                };
                self.store.allocate(place, Access::PUT, Object::String(text.clone()))
            }
            Observed::Other => stuck("the host has no such argument"),
        });
        written.collect()
    }
}
