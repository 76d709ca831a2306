//! The reference machine: `spec/execution.md` as written, with tagged values and every access checked.
//!
//! It shares no code with the engine, which makes it the oracle. A verified module never ends in [`End::Stuck`].

mod calls;
mod control;
mod data;
mod describe;
mod env;
mod host;
mod inspect;
mod layout;
mod numbers;
mod session;
mod show;
mod situation;
mod step;
mod store;
mod text;
mod value;

use std::cell::OnceCell;
use std::io::BufRead;

use seck_spec::{Code, Diagnostic, Effect, EffectsId, Instr, Module};
use seck_verifier::{Scopes, Verified};

use crate::{End, Held, Observed, Options, Outcome};
use control::{Activation, Entry};
pub use describe::Notation;
use host::Host;
pub use inspect::{Datum, Frame, OpenRegion, Variable};
use layout::Layout;
pub use session::Session;
pub use show::Configuration;
pub(crate) use situation::{ACTIONS, SURROUNDINGS};
use store::Store;
use value::Value;

/// Runs the main code of a module to its end.
///
/// # Errors
/// If the module's imports are not the standard ones.
pub fn run(verified: &Verified, options: &Options) -> Result<Outcome, Diagnostic> {
    Ok(Machine::new(verified, options)?.run(|_| {}))
}

/// Why a transition did not happen.
enum Stop {
    Trap(Code, String),
    /// An exception that no handler caught, and its payload.
    Raised(u32, Vec<Value>),
    Exit(u8),
    Stuck(String),
}

type Step<T = ()> = Result<T, Stop>;

#[cold]
fn stuck<T>(why: &str) -> Step<T> {
    Err(Stop::Stuck(why.to_string()))
}

/// A configuration `(S, H, E, C, K, φ)`, and the host around it.
pub struct Machine<'a> {
    verified: &'a Verified,
    module: &'a Module,
    layout: Layout,
    /// Found only when something is shown.
    scopes: OnceCell<Scopes>,
    /// `S`, `E` and `C`.
    now: Activation,
    /// `H`, and the part of φ that is on regions.
    store: Store,
    /// `K`, with its first entry last.
    continuation: Vec<Entry>,
    /// The rest of φ: the capabilities used, and an exception that nothing caught.
    effects: Vec<Effect>,
    /// What the verifier says that φ stays within.
    allowed: EffectsId,
    host: Host<'a>,
    exports: Vec<Value>,
    /// The regions as they have been so far, if the run is probing.
    memory: Option<Vec<Vec<Held>>>,
    fuel_used: u64,
    fuel_limit: u64,
    /// The cost of a body or round that has been reached, and is not yet paid for.
    entry_charge: u64,
}

impl<'a> Machine<'a> {
    /// The configuration that a run starts in.
    ///
    /// # Errors
    /// If the module's imports are not the standard ones.
    pub fn new(verified: &'a Verified, options: &Options) -> Result<Machine<'a>, Diagnostic> {
        let module = verified.module();
        let layout = Layout::of(&module.code);
        let store = Store::new(module, options.max_memory);
        Ok(Machine {
            verified,
            module,
            now: Activation::empty(layout.main_cost),
            entry_charge: layout.main_cost,
            layout,
            scopes: OnceCell::new(),
            store,
            continuation: Vec::new(),
            effects: Vec::new(),
            allowed: verified.effects(),
            exports: Vec::new(),
            memory: options.probing.then(Vec::new),
            host: Host::link(module, options)?,
            fuel_used: 0,
            fuel_limit: options.fuel.unwrap_or(u64::MAX),
        })
    }

    /// Reads standard input from `input`, as it is needed, in place of [`Options::stdin`].
    pub fn with_input(mut self, input: impl BufRead + 'a) -> Machine<'a> {
        self.host.world.stdin = Box::new(input);
        self
    }

    /// The instruction that runs next, and its position; none at the end of the main code.
    pub fn next_instruction(&self) -> Option<(u32, Instr)> {
        self.module.code.get(self.now.pc as usize).map(|&instr| (self.now.pc, instr))
    }

    /// Makes one transition, or says how the run has ended.
    pub fn step(&mut self) -> Option<End> {
        let pc = self.now.pc;
        match self.transition() {
            Ok(true) => None,
            Ok(false) => Some(self.conclude(self.final_stack(), pc)),
            Err(stop) => Some(self.conclude(Err(stop), pc)),
        }
    }

    /// How a run ends that has given `values` or stopped at `pc`. However it ends, its effects must have been verified.
    fn conclude(&mut self, values: Step<Vec<Observed>>, pc: u32) -> End {
        if let Err(Stop::Raised(exception, _)) = values {
            self.effects.push(Effect::Raise(exception));
        }
        match self.check_effects().and(values) {
            Ok(values) => End::Done(values),
            Err(Stop::Trap(code, message)) => End::Trap(Diagnostic::new(code, message).at(pc)),
            Err(Stop::Raised(exception, _)) => {
                let message = format!("uncaught exception {}", self.module.exceptions[exception as usize].name);
                End::Trap(Diagnostic::new(Code::UncaughtException, message).at(pc))
            }
            Err(Stop::Exit(status)) => End::Exit(status),
            Err(Stop::Stuck(why)) => End::Stuck(format!("at instruction {pc}: {why}")),
        }
    }

    /// Steps to the end, and shows `observe` the machine before each step.
    pub fn run(mut self, mut observe: impl FnMut(&Machine)) -> Outcome {
        let end = loop {
            observe(&self);
            if let Some(end) = self.step() {
                break end;
            }
        };
        let calls = if self.memory.is_some() && matches!(end, End::Done(_)) { self.call_exports() } else { Vec::new() };
        let (stdout, stderr) = self.take_output();
        Outcome {
            end,
            stdout,
            stderr,
            fuel: self.fuel_used,
            calls,
            memory: self.memory.unwrap_or_default(),
            stops: Vec::new(),
        }
    }

    /// What has been written to standard output and standard error since the last call.
    pub fn take_output(&mut self) -> (Vec<u8>, Vec<u8>) {
        (std::mem::take(&mut self.host.world.stdout), std::mem::take(&mut self.host.world.stderr))
    }

    /// Whether there was a transition to make.
    fn transition(&mut self) -> Step<bool> {
        if self.entry_charge > 0 {
            self.charge(self.entry_charge)?;
            self.entry_charge = 0;
        }
        match self.next_instruction() {
            Some((pc, instr)) => self.execute(pc, instr).map(|()| true),
            None if self.continuation.is_empty() => Ok(false),
            None => stuck("the main code ended before its continuation"),
        }
    }

    fn charge(&mut self, cost: u64) -> Step {
        let total = self.fuel_used.saturating_add(cost);
        if cost > 0 && total > self.fuel_limit {
            return Err(Stop::Trap(Code::OutOfFuel, "out of fuel".into()));
        }
        self.fuel_used = total;
        Ok(())
    }

    /// The verifier's promise about φ.
    fn check_effects(&self) -> Step {
        let verified = &self.module.types[self.allowed];
        let mut done = self.store.lasting_effects().chain(self.effects.iter().copied());
        match done.find_map(|effect| effect.outside(verified)) {
            Some(effect) => stuck(&format!("the effect {} was not verified", self.show_effect(effect))),
            None => Ok(()),
        }
    }
}
