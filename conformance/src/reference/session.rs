//! Runs a program that grows at its end, as in `seck repl`, without doing anything twice that can be seen.

use seck_spec::{Effect, Module};

use super::Machine;
use super::control::Activation;
use super::store::Store;
use super::value::Value;
use crate::Observed;

/// What the host has answered, call by call. A machine that is given these takes them in place of the first calls.
#[derive(Default)]
pub(super) struct Answers {
    all: Vec<Observed>,
    taken: usize,
}

/// A machine at the end of its main code, apart from its module.
struct Finished {
    now: Activation,
    store: Store,
    effects: Vec<Effect>,
    exports: Vec<Value>,
}

impl Answers {
    /// The answer to the next call: the one that is known, or else that of `call`, which is then known.
    pub fn next<E>(&mut self, call: impl FnOnce() -> Result<Observed, E>) -> Result<Observed, E> {
        if self.taken == self.all.len() {
            self.all.push(call()?);
        }
        self.taken += 1;
        Ok(self.all[self.taken - 1].clone())
    }
}

/// What is kept from one run to the next.
#[derive(Default)]
pub struct Session {
    answers: Answers,
    /// How many answers the running machine was given.
    given: usize,
    /// The last module that ran to its end, and its state, unless a later run has spoiled that.
    last: Option<(Module, Finished)>,
}

impl Session {
    /// Prepares a new machine whose program is the last one that finished and then some more. It goes on from where that
    /// ended if it can. Otherwise it starts again, and is given the host's earlier answers in place of calling it.
    pub fn begin(&mut self, machine: &mut Machine) {
        let mut answers = std::mem::take(&mut self.answers);
        self.given = answers.all.len();
        answers.taken = 0;
        if let Some((_, finished)) = self.last.take().filter(|(old, _)| extends(machine.module, old)) {
            let Finished { now, mut store, effects, exports } = finished;
            store.declare(machine.module);
            (machine.now, machine.store, machine.effects, machine.exports) = (now, store, effects, exports);
            answers.taken = self.given;
        }
        machine.host.answers = Some(answers);
    }

    /// Keeps what a machine has done that has reached the end of its main code.
    pub fn keep(&mut self, machine: Machine) {
        let Machine { module, now, store, effects, exports, host, .. } = machine;
        self.answers = host.answers.unwrap_or_default();
        self.last = Some((module.clone(), Finished { now, store, effects, exports }));
    }

    /// Forgets what a machine has done that stopped early.
    pub fn discard(&mut self, machine: Machine) {
        self.answers = machine.host.answers.unwrap_or_default();
        self.answers.all.truncate(self.given);
    }
}

/// Whether `new` begins as `old` does, in all that a value can refer to by number. No value refers to a type.
fn extends(new: &Module, old: &Module) -> bool {
    fn begins<T>(new: &[T], old: &[T], same: impl Fn(&T, &T) -> bool) -> bool {
        new.len() >= old.len() && new.iter().zip(old).all(|(new, old)| same(new, old))
    }
    let same_variant = |new: &seck_spec::Variant, old: &seck_spec::Variant| new.name == old.name;
    begins(&new.code, &old.code, |new, old| new.opcode() == old.opcode())
        && new.debug.spans.starts_with(&old.debug.spans)
        && new.strings.starts_with(&old.strings)
        && new.regions.starts_with(&old.regions)
        && new.capabilities.starts_with(&old.capabilities)
        && begins(&new.imports, &old.imports, |new, old| new.name == old.name)
        && begins(&new.data, &old.data, |new, old| {
            new.name == old.name && begins(&new.variants, &old.variants, same_variant)
        })
}
