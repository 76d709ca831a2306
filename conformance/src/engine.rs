//! The fast engine, run so that it can be compared with the reference machine.

use std::sync::Arc;

use seck_spec::{Code, Diagnostic, Type};
use seck_verifier::Verified;
use seck_vm::{Caller, Config, Error, Host, HostType, Machine, Optimisations, Program, Value};

use crate::standard::{Halt, Shape, Standard, World};
use crate::{End, Observed, Options, Outcome};

/// A way to run the engine. None may change what can be seen of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mode {
    pub optimisations: Optimisations,
    /// Whether freed memory is overwritten.
    pub checked: bool,
    /// If there is one, fuel is given this much at a time, and the run is resumed after each pause.
    pub slice: Option<u64>,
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

    /// The usual mode, then no optimisations, then fuel in slices, then the checked mode. `choice` varies the last two.
    pub fn assorted(choice: u64) -> [Mode; 4] {
        [
            Mode::default(),
            Mode::with_optimisations(0),
            Mode { slice: Some(1 + choice % 7), ..Mode::default() },
            Mode { checked: true, ..Mode::with_optimisations(choice) },
        ]
    }
}

/// How much fuel a run uses before its slices grow.
const FINELY_SLICED: u64 = 2_000;

struct StandardHost<'a> {
    imports: Vec<Standard>,
    world: World<'a>,
    status: Option<u8>,
}

fn observed(value: Value) -> Observed {
    match value {
        Value::Int(value) => Observed::Int(value),
        Value::Bool(value) => Observed::Bool(value),
        Value::Unit => Observed::Unit,
        Value::Float(value) => Observed::float(value),
        Value::Bytes(bytes) => Observed::String(bytes),
        _ => Observed::Other,
    }
}

impl Host for StandardHost<'_> {
    fn call(&mut self, import: usize, _: Caller<'_>, mut arguments: Vec<Value>) -> Result<Value, Error> {
        match self.world.call(self.imports[import], arguments.pop().map_or(Observed::Unit, observed)) {
            Ok(Observed::Int(number)) => Ok(Value::Int(number)),
            Ok(Observed::String(text)) => Ok(Value::Bytes(text)),
            Ok(_) => Ok(Value::Unit),
            Err(Halt::Exit(status)) => {
                self.status = Some(status);
                Err(Error::host("the program called `exit`"))
            }
            Err(Halt::Failed(message)) => Err(Error::host(message)),
            Err(Halt::Mistyped) => Err(Error::host("the argument has the wrong type")),
        }
    }
}

fn link(program: &Program) -> Result<Vec<Standard>, Diagnostic> {
    let shape = |shape| match shape {
        Shape::Int => seck_vm::Shape::Int,
        Shape::Unit => seck_vm::Shape::Unit,
        Shape::String => seck_vm::Shape::Bytes,
    };
    let linked = |(index, import)| {
        let standard @ Standard { param, capability, result, .. } = Standard::of(import)?;
        let ty =
            HostType { params: Some(vec![shape(param)]), result: shape(result), capabilities: vec![capability.into()] };
        program.check_import(index, &ty).map(|()| standard)
    };
    program.verified().module().imports.iter().enumerate().map(linked).collect()
}

/// Runs the main code of a module to its end.
///
/// # Errors
/// If the module cannot be translated, or its imports are not the standard ones.
pub fn run(verified: Verified, options: &Options, mode: Mode) -> Result<Outcome, Diagnostic> {
    let first = |error: Error| error.diagnostics()[0].clone();
    let translation = seck_vm::Options { optimisations: mode.optimisations, recording: mode.checked };
    let program = Arc::new(Program::new(verified, translation)?);
    let mut host = StandardHost { imports: link(&program)?, world: World::new(options), status: None };
    let mut withheld = options.fuel.unwrap_or(u64::MAX);
    let mut config = Config::default();
    (config.memory, config.checked) = (options.max_memory, mode.checked);
    config.fuel = if mode.slice.is_some() { 0 } else { std::mem::take(&mut withheld) };
    let mut machine = Machine::new(program, config).map_err(first)?;

    let mut ended = machine.start(&mut host);
    let (mut stalls, mut used) = (0, 0);
    while withheld > 0 && ended.as_ref().is_err_and(|error| error.code() == Code::OutOfFuel) {
        // Slices grow in a long run, and while a large charge holds it up.
        stalls = if std::mem::replace(&mut used, machine.fuel_used()) == used { stalls + 1 } else { 0 };
        let slice = mode.slice.unwrap_or(1).max(1).max(used.saturating_sub(FINELY_SLICED) / 4);
        let slice = slice.saturating_mul(2u64.saturating_pow(stalls / 4)).min(withheld);
        withheld -= slice;
        machine.add_fuel(slice);
        ended = machine.resume(&mut host).map(drop);
    }

    let fuel = machine.fuel_used();
    let end = match (ended.and_then(|()| machine.final_stack()), host.status) {
        (_, Some(status)) => End::Exit(status),
        (Err(error), _) => End::Trap(first(error)),
        (Ok(values), _) => {
            let verified = machine.program().verified();
            let is_bytes = |ty| matches!(verified.module().types[ty], Type::Bytes(_));
            let typed = values.into_iter().zip(verified.stack().iter().rev());
            End::Done(typed.map(|(value, &ty)| if is_bytes(ty) { Observed::Other } else { observed(value) }).collect())
        }
    };
    Ok(Outcome { end, stdout: host.world.stdout, stderr: host.world.stderr, fuel })
}
