//! An instance, and the steps of its calls.
//!
//! A plain call is one step. An async call is many: after each, `seck._waiting` lets other tasks run, or awaits a host
//! function. The instance is reserved for it in between.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use seck::types::Type;
use seck::{Budget, Code, Config, Linker, Value};

use crate::crossing::{Crossing, Shared, Target};
use crate::errors::{Failure, misuse};
use crate::host::{self, Import, State};
use crate::loading::Module;
use crate::lock;
use crate::watch::Watch;

type Instance = seck::Instance<State>;

/// Whether the call has ended, and then its result. Otherwise what to await, or `None` to let other tasks run.
type Step<'py> = (bool, Bound<'py, PyAny>);

/// The ticket of a call that is not async.
const UNRESERVED: u64 = 0;

#[pyclass(frozen, module = "seck._native")]
pub struct Machine {
    shared: Arc<Shared>,
    core: Mutex<Core>,
    /// The ticket of the async call that has begun.
    reserved: AtomicU64,
}

struct Core {
    instance: Instance,
    /// The type of the current call's result. None for the main code.
    result: Option<Type>,
}

/// A dictionary of limits, in which `None` stands for the default.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Limits {
    fuel: Option<u64>,
    memory: Option<usize>,
    host_depth: Option<usize>,
    resources: Option<usize>,
}

impl Limits {
    fn into_config(self) -> Config {
        let mut config = Config::default();
        config.fuel = self.fuel.unwrap_or(config.fuel);
        config.memory = self.memory.unwrap_or(config.memory);
        config.host_depth = self.host_depth.unwrap_or(config.host_depth);
        config.resources = self.resources.unwrap_or(config.resources);
        config
    }
}

fn budget((fuel, timeout): (Option<u64>, Option<f64>)) -> PyResult<Budget> {
    let budget = fuel.map_or(Budget::new(), |fuel| Budget::new().fuel(fuel));
    match timeout {
        None => Ok(budget),
        Some(seconds) if seconds.is_nan() => Err(PyValueError::new_err("the timeout is not a number")),
        Some(seconds) => Ok(budget.timeout(Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX))),
    }
}

fn busy() -> Failure {
    misuse("the instance is in the middle of a call, and runs one at a time")
}

impl Machine {
    /// Fails if the module is running.
    fn between_steps(&self) -> Result<MutexGuard<'_, Core>, Failure> {
        match self.core.try_lock() {
            Ok(core) => Ok(core),
            Err(TryLockError::Poisoned(poisoned)) => Ok(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => Err(busy()),
        }
    }

    /// Also fails unless the instance is reserved for just this ticket.
    fn enter(&self, ticket: u64) -> Result<MutexGuard<'_, Core>, Failure> {
        let core = self.between_steps()?;
        if self.reserved.load(Ordering::Relaxed) == ticket { Ok(core) } else { Err(busy()) }
    }

    /// Between calls, releases the values that Python has no handle to any more.
    fn idle(&self) -> Result<MutexGuard<'_, Core>, Failure> {
        let mut core = self.enter(UNRESERVED)?;
        for handle in lock(&self.shared.pins).take_unused() {
            core.instance.release(&handle);
        }
        Ok(core)
    }

    fn crossing<'a, 'py>(&'a self, owner: &'a Bound<'py, PyAny>) -> Crossing<'a, 'py> {
        Crossing { shared: &self.shared, owner }
    }

    /// Runs the module without the GIL.
    fn step<'py>(
        &self,
        owner: &Bound<'py, PyAny>,
        core: &mut Core,
        run: impl FnOnce(&mut Instance) -> seck::Result<Value> + Send,
    ) -> Result<Step<'py>, Failure> {
        let py = owner.py();
        let crossing = self.crossing(owner);
        let watch = &self.shared.watch;
        let Core { instance, result } = core;
        let collections = instance.collections().count;
        instance.state_mut().owner = Some(owner.clone().unbind());
        watch.begin_step();
        let outcome = py.detach(|| run(instance));
        let signal = watch.end_step();
        instance.state_mut().owner = None;
        let awaitable = instance.state_mut().awaitable.take();
        let none = || py.None().into_bound(py);
        let can_go_on = instance.is_paused() && watch.is_async() && !watch.is_stopped();
        let step = match (signal, outcome, result) {
            (Some(signal), ..) => Err(signal.into()),
            (None, Ok(value), Some(ty)) => crossing.outward(value, ty).map(|result| (true, result)),
            (None, Ok(_), None) => Ok((true, none())),
            (None, Err(error), _) => match (error.code(), awaitable) {
                (Code::Suspended, Some(awaitable)) => Ok((false, awaitable.into_bound(py))),
                (Code::Interrupted, _) if can_go_on => Ok((false, none())),
                _ => Err(crossing.exception(&error).into()),
            },
        };
        if step.is_err() {
            instance.abandon();
        }
        if instance.collections().count != collections {
            crossing.sweep_resources()?;
        }
        step
    }
}

#[pymethods]
impl Machine {
    /// Links a module, and runs nothing. `offered` has the capabilities of each host function.
    #[new]
    fn new(module: &Module, offered: HashMap<String, Vec<String>>, limits: Limits) -> Result<Machine, Failure> {
        let loaded = module.loaded.clone();
        let mut types: HashMap<String, Type> = loaded.module.import_types().into_iter().collect();
        let mut linker = Linker::new();
        linker.config(limits.into_config());
        for (name, capabilities) in &offered {
            let capabilities: Vec<&str> = capabilities.iter().map(String::as_str).collect();
            let import = types.remove(name).map(|ty| Arc::new(Import { name: name.clone(), ty }));
            linker.dynamic_func(name, &capabilities, move |caller, arguments| {
                import.as_ref().expect("only imports are called").run(caller, arguments)
            });
        }
        let shared =
            Arc::new(Shared { loaded, watch: Watch::default(), pins: Arc::default(), resources: Mutex::default() });
        let state = State { shared: shared.clone(), owner: None, awaitable: None, suspended: None };
        let mut instance = linker.link(&shared.loaded.module, state)?;
        shared.watch.connect(instance.interrupter());
        let watched = shared.clone();
        instance.watch(move || watched.watch.look());
        Ok(Machine { shared, core: Mutex::new(Core { instance, result: None }), reserved: AtomicU64::new(UNRESERVED) })
    }

    /// The first step of a call of an export's name, of a handle, or with `None` of the main code. Unless `ticket` is
    /// zero, the call is async, and must be ended with `finish`.
    fn begin<'py>(
        &self,
        owner: &Bound<'py, PyAny>,
        ticket: u64,
        target: Option<&Bound<'py, PyAny>>,
        arguments: &Bound<'py, PyTuple>,
        limits: (Option<u64>, Option<f64>),
    ) -> Result<Step<'py>, Failure> {
        let crossing = self.crossing(owner);
        let budget = budget(limits)?;
        if let Some(target) = target.filter(|_| ticket == UNRESERVED && host::is_inside(&self.shared)) {
            if budget != Budget::new() {
                return Err(misuse("a callback shares the fuel and timeout of its call, and cannot have its own"));
            }
            return Ok((true, host::call_back(crossing, target, arguments)?));
        }
        let mut core = self.idle()?;
        self.reserved.store(ticket, Ordering::Relaxed);
        self.shared.watch.begin_call(ticket != UNRESERVED);
        let call = target.map(|target| crossing.prepare(target, arguments)).transpose()?;
        core.result = call.as_ref().map(|call| call.result.clone());
        self.step(owner, &mut core, |instance| match &call {
            None => instance.start_with(budget).map(|()| Value::Unit),
            Some(call) => match &call.target {
                Target::Export(name) => instance.call_with(name, &call.arguments, budget),
                Target::Handle(handle) => instance.call_handle_with(handle, &call.arguments, budget),
            },
        })
    }

    /// The step after other tasks have run.
    fn resume<'py>(&self, owner: &Bound<'py, PyAny>, ticket: u64) -> Result<Step<'py>, Failure> {
        let mut core = self.enter(ticket)?;
        self.shared.watch.begin_time_slice();
        self.step(owner, &mut core, Instance::resume)
    }

    /// The step after an awaited host function has returned `outcome`, or raised it.
    fn answer<'py>(
        &self,
        owner: &Bound<'py, PyAny>,
        ticket: u64,
        outcome: Bound<'py, PyAny>,
        is_raised: bool,
    ) -> Result<Step<'py>, Failure> {
        let mut core = self.enter(ticket)?;
        let import = core.instance.state_mut().suspended.take().ok_or_else(|| misuse("no call is suspended"))?;
        let outcome = if is_raised { Err(PyErr::from_value(outcome)) } else { Ok(outcome) };
        let outcome = import.answer(self.crossing(owner), outcome);
        self.step(owner, &mut core, |instance| {
            self.shared.watch.look();
            instance.resume_with(outcome)
        })
    }

    /// Ends the async call that has this ticket, if it has begun.
    fn finish(&self, ticket: u64) -> Result<(), Failure> {
        if self.reserved.load(Ordering::Relaxed) == ticket {
            self.between_steps()?.instance.abandon();
            self.reserved.store(UNRESERVED, Ordering::Relaxed);
        }
        Ok(())
    }

    fn export<'py>(&self, owner: &Bound<'py, PyAny>, name: &str) -> Result<Bound<'py, PyAny>, Failure> {
        let ty = self.shared.loaded.module.export_type(name)?;
        let mut core = self.idle()?;
        self.crossing(owner).outward(core.instance.export(name)?, &ty)
    }

    fn interrupt(&self) {
        self.shared.watch.stop();
    }

    fn revoke(&self, address: usize) {
        lock(&self.shared.resources).close(address);
    }

    fn collect(&self, owner: &Bound<'_, PyAny>) -> Result<(), Failure> {
        let instance = &mut self.idle()?.instance;
        owner.py().detach(|| instance.collect());
        Ok(self.crossing(owner).sweep_resources()?)
    }

    /// The fuel that is left, the fuel that has been used, and the memory in use.
    fn usage(&self) -> Result<(u64, u64, usize), Failure> {
        let instance = &self.between_steps()?.instance;
        Ok((instance.fuel(), instance.fuel_used(), instance.memory_used()))
    }

    fn set_fuel(&self, fuel: u64) -> Result<(), Failure> {
        self.idle()?.instance.set_fuel(fuel);
        Ok(())
    }
}
