//! The fast engines, run so that they can be compared with the reference machine and with each other.

mod apart;
mod cuts;
mod host;

use std::sync::Arc;

use seck_spec::{Code, Diagnostic, Type};
use seck_verifier::Verified;
use seck_vm::{Collector, Config, Engine, Error, Machine, Optimisations, Program, Value};

use crate::probes::{self, ROUNDS};
use crate::{End, Observed, Options, Outcome, Stop};
pub use apart::{Together, run_in_turn};
pub use cuts::cut_everywhere;
use host::{Service, TestHost, observed, value};

/// A way to run the engine. None may change what can be seen of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mode {
    pub engine: Engine,
    pub optimisations: Optimisations,
    /// Whether freed memory is overwritten.
    pub checked: bool,
    /// Whether allocations are counted, which sends them all through slower code.
    pub recording: bool,
    /// If there is one, fuel is given this much at a time and each call of the host interrupts the run, which is resumed
    /// after each pause.
    pub slice: Option<u64>,
    /// Whether it collects at every allocation, and whenever it is paused.
    pub stress: bool,
}

impl Mode {
    /// The optimisations that the low bits of `choice` select.
    pub fn with_optimisations(choice: u64) -> Mode {
        let [forwarding, static_closures, jumps, accumulators, pairs] =
            std::array::from_fn(|bit| choice >> bit & 1 == 1);
        Mode {
            optimisations: Optimisations { forwarding, static_closures, jumps, accumulators, pairs },
            ..Mode::default()
        }
    }

    /// The same, in native code where there is any.
    pub fn native(self) -> Mode {
        Mode { engine: Engine::Native, ..self }
    }

    /// The usual mode, then no optimisations, then fuel in slices, then the checked mode without and with recording.
    /// The last two stress the collector, without and with recording. `choice` varies the slices and the optimisations.
    pub fn assorted(choice: u64) -> [Mode; 7] {
        [
            Mode::default(),
            Mode::with_optimisations(0),
            Mode { slice: Some(1 + choice % 7), ..Mode::default() },
            Mode { checked: true, ..Mode::default() },
            Mode { checked: true, recording: true, ..Mode::with_optimisations(choice) },
            Mode { stress: true, slice: Some(5 + choice % 23), ..Mode::default() },
            Mode { stress: true, recording: true, checked: choice & 32 == 0, ..Mode::with_optimisations(!choice) },
        ]
    }
}

/// How much fuel a run uses before its slices grow.
const FINELY_SLICED: u64 = 2_000;

/// An instance, and the fuel that it has yet to be given.
struct Run<'a> {
    machine: Machine,
    host: TestHost<'a>,
    slice: u64,
    withheld: u64,
    stress: bool,
    stops: Vec<Stop>,
}

fn first(error: Error) -> Diagnostic {
    error.diagnostics()[0].clone()
}

fn stop_of(error: &Error, machine: &Machine) -> Stop {
    let instructions = error.backtrace().frames().iter().map(|frame| frame.instruction).collect();
    Stop { code: error.code(), fuel: machine.fuel_used(), instructions, is_collecting: machine.is_collecting() }
}

/// Runs the main code of a module to its end, and then its exports if the run is probing.
///
/// # Errors
/// If the module cannot be translated, or its imports are not the standard ones.
pub fn run(verified: Verified, options: &Options, mode: Mode) -> Result<Outcome, Diagnostic> {
    let Mode { engine, optimisations, checked, recording, slice, stress } = mode;
    let translation = seck_vm::Options { engine, optimisations, recording, checked, atomic: false };
    let program = Arc::new(Program::new(verified, translation)?);
    let mut host = TestHost::link(&program, options, recording)?;
    let mut withheld = options.fuel.unwrap_or(u64::MAX);
    let mut config = Config::default();
    config.memory = options.max_memory;
    config.checked = checked;
    config.collector = match (stress, checked) {
        (true, _) => Collector::Stress,
        // So that a case with a limit on memory also shows that the regions keep to it by themselves.
        (false, true) => Collector::Off,
        (false, false) => Collector::On,
    };
    // A callback cannot pause, so it needs all its fuel from the start.
    let is_sliced = slice.is_some() && !host.services.contains(&Service::CallBack);
    config.fuel = if is_sliced { 0 } else { std::mem::take(&mut withheld) };
    let mut machine = Machine::new(program, config).map_err(first)?;
    host.interrupter = slice.map(|_| machine.interrupter());

    let mut run = Run { machine, host, slice: slice.unwrap_or(1).max(1), withheld, stress, stops: Vec::new() };
    let end = run.main_code();
    let calls = if options.probing && matches!(end, End::Done(_)) { run.exports() } else { Vec::new() };
    let Run { machine, host: TestHost { world, memory, .. }, stops, .. } = run;
    let memory = memory.unwrap_or_default();
    Ok(Outcome { end, stdout: world.stdout, stderr: world.stderr, fuel: machine.fuel_used(), calls, memory, stops })
}

impl Run<'_> {
    /// Resumes after each pause, for as long as there is fuel to give.
    fn finish(&mut self, mut ended: Result<Value, Error>) -> Result<Value, Error> {
        let mut stalls = 0;
        let mut used = 0;
        loop {
            if let Err(error) = &ended {
                self.stops.push(stop_of(error, &self.machine));
            }
            if !self.machine.is_paused() {
                break;
            }
            if ended.as_ref().is_err_and(|error| error.code() == Code::OutOfFuel) {
                if self.withheld == 0 {
                    break;
                }
                // Slices grow in a long run, and while a large charge holds it up.
                stalls = if std::mem::replace(&mut used, self.machine.fuel_used()) == used { stalls + 1 } else { 0 };
                let slice = self.slice.max(used.saturating_sub(FINELY_SLICED) / 4);
                let slice = slice.saturating_mul(2u64.saturating_pow(stalls / 4)).min(self.withheld);
                self.withheld -= slice;
                self.machine.add_fuel(slice);
            }
            if self.stress {
                self.machine.collect();
            }
            ended = self.machine.resume(&mut self.host);
        }
        ended
    }

    fn end(&self, values: Result<Vec<Observed>, Error>) -> End {
        match (values, self.host.status) {
            (_, Some(status)) => End::Exit(status),
            (Err(error), None) => End::Trap(first(error)),
            (Ok(values), None) => End::Done(values),
        }
    }

    fn main_code(&mut self) -> End {
        let started = self.machine.start(&mut self.host).map(|()| Value::Unit);
        let stack = self.finish(started).and_then(|_| self.machine.final_stack());
        let verified = self.machine.program().verified();
        let seen = |(value, &ty)| match verified.module().types[ty] {
            Type::Bytes(_) => Observed::Other,
            _ => observed(value),
        };
        self.end(stack.map(|values| values.into_iter().zip(verified.stack().iter().rev()).map(seen).collect()))
    }

    /// Calls each export that can be called, until the fuel runs out or the program exits.
    fn exports(&mut self) -> Vec<End> {
        self.host.note_memory(self.machine.region_bytes());
        let program = self.machine.program().clone();
        let mut ends = Vec::new();
        for round in 0..ROUNDS {
            for export in program.verified().exports() {
                let Some(call) = probes::call_of(&program.verified().module().types, export.ty, round) else {
                    continue;
                };
                let arguments: Vec<Value> = call.arguments.into_iter().map(value).collect();
                let function = self.machine.export_handle(&export.name);
                let called = function.and_then(|function| self.machine.call(&mut self.host, &function, &arguments));
                let result = self.finish(called);
                let end = self.end(result.map(|value| vec![observed(value)]));
                let is_last = matches!(end, End::Exit(_)) || end.trap() == Some(Code::OutOfFuel);
                ends.push(end);
                if is_last {
                    return ends;
                }
                self.host.note_memory(self.machine.region_bytes());
            }
        }
        ends
    }
}
