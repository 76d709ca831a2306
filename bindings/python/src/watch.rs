//! Stops a running call for a signal, for `Instance.interrupt`, or to let other asyncio tasks run.

use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use seck::Interrupter;

use crate::lock;

/// How often a call takes the GIL to run signal handlers. If another thread has it, that costs 5 ms.
const SIGNAL_PERIOD: Duration = Duration::from_millis(50);

/// How long an async call runs before other tasks do.
const TIME_SLICE: Duration = Duration::from_millis(1);

#[derive(Default)]
pub struct Watch {
    interrupter: OnceLock<Interrupter>,
    state: Mutex<State>,
}

/// All that it knows of the current call.
#[derive(Default)]
struct State {
    /// None if this is not the main thread, which alone handles signals.
    signals_at: Option<Instant>,
    /// None if the call is not async.
    yield_at: Option<Instant>,
    /// How many host functions are running.
    depth: usize,
    is_stopped: bool,
    /// What a signal handler has raised.
    signal: Option<PyErr>,
}

/// Runs any signal handlers, and says whether this thread is the one that does.
fn handle_signals(py: Python<'_>) -> PyResult<bool> {
    py.check_signals()?;
    let threading = py.import("threading")?;
    threading.call_method0("main_thread")?.getattr("ident")?.eq(threading.call_method0("get_ident")?)
}

impl Watch {
    pub fn connect(&self, interrupter: Interrupter) {
        self.interrupter.get_or_init(|| interrupter);
    }

    fn interrupter(&self) -> &Interrupter {
        self.interrupter.get().expect("it is connected before any call")
    }

    pub fn begin_call(&self, is_async: bool) {
        let _earlier = std::mem::take(&mut *lock(&self.state));
        if is_async {
            self.begin_time_slice();
        }
    }

    /// Awaiting a host function does not begin one, since that need not let any other task run.
    pub fn begin_time_slice(&self) {
        lock(&self.state).yield_at = Some(Instant::now() + TIME_SLICE);
    }

    /// A step lasts until the call next returns to Python.
    pub fn begin_step(&self) {
        lock(&self.state).signals_at = Some(Instant::now() + SIGNAL_PERIOD);
    }

    /// Gives what a signal handler raised during the step.
    pub fn end_step(&self) -> Option<PyErr> {
        self.interrupter().withdraw();
        lock(&self.state).signal.take()
    }

    pub fn stop(&self) {
        lock(&self.state).is_stopped = true;
    }

    pub fn is_stopped(&self) -> bool {
        lock(&self.state).is_stopped
    }

    /// What a signal handler has raised. It stays, so that a host function cannot use it up by catching it.
    pub fn signal(&self, py: Python<'_>) -> Option<PyErr> {
        lock(&self.state).signal.as_ref().map(|signal| signal.clone_ref(py))
    }

    pub fn is_async(&self) -> bool {
        lock(&self.state).yield_at.is_some()
    }

    /// Runs a host function, which may take long for little fuel, and then looks.
    pub fn around_host_function<R>(&self, function: impl FnOnce() -> R) -> R {
        lock(&self.state).depth += 1;
        let result = function();
        lock(&self.state).depth -= 1;
        self.look();
        result
    }

    /// Interrupts the call if there is a reason to.
    pub fn look(&self) {
        let now = Instant::now();
        let has_come = |time: Option<Instant>| time.is_some_and(|time| now >= time);
        let mut state = lock(&self.state);
        if state.signal.is_none() && has_come(state.signals_at) {
            drop(state);
            let handled = Python::try_attach(handle_signals).unwrap_or(Ok(false));
            state = lock(&self.state);
            match handled {
                Ok(is_main) => state.signals_at = is_main.then(|| Instant::now() + SIGNAL_PERIOD),
                Err(signal) => state.signal = Some(signal),
            }
        }
        // An interruption would end a callback, so a call yields only when that is over.
        if state.is_stopped || state.signal.is_some() || state.depth == 0 && has_come(state.yield_at) {
            self.interrupter().interrupt();
        }
    }
}
