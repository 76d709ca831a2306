//! Runs Python callables as host functions, and lets them call back.

use std::sync::Arc;

use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use scoped_tls_hkt::scoped_thread_local;
use seck::types::{Structure, Type};
use seck::{Caller, Code, Value};

use crate::crossing::{Crossing, Shared, Target};
use crate::errors::Failure;
use crate::lock;

pyo3::import_exception!(seck._errors, Raise);

/// What an instance keeps for its host functions.
pub struct State {
    pub shared: Arc<Shared>,
    /// The `seck.Instance`, only while the module runs.
    pub owner: Option<Py<PyAny>>,
    /// What a host function has suspended the call to wait for, until that is handed to Python.
    pub awaitable: Option<Py<PyAny>>,
    /// That function.
    pub suspended: Option<Arc<Import>>,
}

pub struct Import {
    pub name: String,
    pub ty: Type,
}

/// A host function that is running.
struct Running<'a, 'b> {
    caller: &'a mut Caller<'b, State>,
    /// How its latest callback failed. If it lets that exception go, the engine gets its own error back.
    escaped: Option<(PyErr, seck::Error)>,
}

/// Hides the lifetimes of a [`Running`].
trait Reentry {
    fn is_of(&self, shared: &Shared) -> bool;

    fn call_back<'py>(
        &mut self,
        crossing: Crossing<'_, 'py>,
        target: &Bound<'py, PyAny>,
        arguments: &Bound<'py, PyTuple>,
    ) -> Result<Bound<'py, PyAny>, Failure>;
}

// The innermost host function of this thread.
scoped_thread_local!(static mut INNERMOST: for<'a> &'a mut (dyn Reentry + 'a));

/// Whether this thread is in a host function of that instance, so that a call would be a callback.
pub fn is_inside(shared: &Shared) -> bool {
    INNERMOST.is_set() && INNERMOST.with(|running| running.is_of(shared))
}

/// Calls back, when [`is_inside`] says so.
pub fn call_back<'py>(
    crossing: Crossing<'_, 'py>,
    target: &Bound<'py, PyAny>,
    arguments: &Bound<'py, PyTuple>,
) -> Result<Bound<'py, PyAny>, Failure> {
    INNERMOST.with(|running| running.call_back(crossing, target, arguments))
}

impl Reentry for Running<'_, '_> {
    fn is_of(&self, shared: &Shared) -> bool {
        std::ptr::eq(&*self.caller.state().shared, shared)
    }

    fn call_back<'py>(
        &mut self,
        crossing: Crossing<'_, 'py>,
        target: &Bound<'py, PyAny>,
        arguments: &Bound<'py, PyTuple>,
    ) -> Result<Bound<'py, PyAny>, Failure> {
        let py = crossing.py();
        let call = crossing.prepare(target, arguments)?;
        let function = match &call.target {
            Target::Export(name) => self.caller.export_handle(name)?,
            Target::Handle(handle) => *handle,
        };
        let caller = &mut *self.caller;
        match py.detach(|| caller.call_handle(&function, &call.arguments)) {
            Ok(value) => crossing.outward(value, &call.result),
            Err(error) => {
                let signal = crossing.shared.watch.signal(py).filter(|_| error.code() == Code::Interrupted);
                let raised = signal.unwrap_or_else(|| crossing.exception(&error));
                self.escaped = Some((raised.clone_ref(py), error));
                Err(raised.into())
            }
        }
    }
}

impl Import {
    pub fn run(self: &Arc<Self>, caller: &mut Caller<'_, State>, arguments: Vec<Value>) -> seck::Result<Value> {
        let shared = caller.state().shared.clone();
        let run = |py: Python<'_>| {
            let owner = caller.state().owner.as_ref().expect("a running instance has its owner").bind(py).clone();
            self.run_attached(Crossing { shared: &shared, owner: &owner }, caller, arguments)
        };
        let outcome = shared.watch.around_host_function(|| Python::try_attach(run));
        outcome.unwrap_or_else(|| Err(seck::Error::host("Python is shutting down")))
    }

    fn run_attached(
        self: &Arc<Self>,
        crossing: Crossing<'_, '_>,
        caller: &mut Caller<'_, State>,
        arguments: Vec<Value>,
    ) -> seck::Result<Value> {
        let py = crossing.py();
        let (function, arguments) = self.prepare(crossing, arguments).map_err(Failure::under_host_function)?;
        for handle in lock(&crossing.shared.pins).take_unused() {
            caller.release(&handle);
        }
        let mut running = Running { caller, escaped: None };
        let outcome = INNERMOST.set(&mut running, || function.call1(arguments));
        match (outcome, running.escaped) {
            (Err(raised), Some((escaped, error))) if raised.value(py).is(escaped.value(py)) => {
                // A Python exception has gained frames on its way here.
                Err(if error.code() == Code::HostFailed { Failure::from(raised).under_host_function() } else { error })
            }
            (Ok(result), _) if result.get_type().hasattr(intern!(py, "__await__")).unwrap_or(false) => {
                Err(self.wait_for(&result, crossing, caller))
            }
            (outcome, _) => self.answer(crossing, outcome),
        }
    }

    fn signature(&self, crossing: Crossing<'_, '_>) -> (Vec<Type>, Type) {
        match &*crossing.structure(&self.ty) {
            Structure::Function(params, result) => (params.clone(), result.clone()),
            _ => unreachable!("only functions are linked"),
        }
    }

    /// The callable, and its arguments.
    fn prepare<'py>(
        &self,
        crossing: Crossing<'_, 'py>,
        arguments: Vec<Value>,
    ) -> Result<(Bound<'py, PyAny>, Bound<'py, PyTuple>), Failure> {
        let py = crossing.py();
        let (params, _) = self.signature(crossing);
        let arguments =
            if crossing.is_lone_unit(&params) { Vec::new() } else { crossing.outward_each(arguments, &params)? };
        let function = crossing.owner.getattr(intern!(py, "_functions"))?.get_item(&self.name)?;
        Ok((function, PyTuple::new(py, arguments)?))
    }

    /// Suspends the call, if it can be.
    fn wait_for(
        self: &Arc<Self>,
        awaitable: &Bound<'_, PyAny>,
        crossing: Crossing<'_, '_>,
        caller: &mut Caller<'_, State>,
    ) -> seck::Error {
        let error = if crossing.shared.watch.is_async() {
            caller.suspend()
        } else {
            seck::Error::host(format!("`{}` is async, and the call is not", self.name))
        };
        if error.code() == Code::Suspended {
            let state = caller.state_mut();
            state.awaitable = Some(awaitable.clone().unbind());
            state.suspended = Some(self.clone());
            return error;
        }
        // Python would warn that a coroutine was never awaited.
        let closed = awaitable.getattr_opt("close").and_then(|close| close.map(|close| close.call0()).transpose());
        closed.map_or_else(|raised| Failure::from(raised).under_host_function(), |_| error)
    }

    /// What the engine is told, when the callable has returned or raised this.
    pub fn answer<'py>(
        &self,
        crossing: Crossing<'_, 'py>,
        outcome: PyResult<Bound<'py, PyAny>>,
    ) -> seck::Result<Value> {
        let (_, ty) = self.signature(crossing);
        let converted = match outcome {
            Ok(_) if matches!(*crossing.structure(&ty), Structure::Unit) => Ok(Ok(Value::Unit)),
            Ok(result) => crossing.inward(&result, &ty, || format!("the result of `{}`", self.name)).map(Ok),
            Err(raised) if raised.is_instance_of::<Raise>(crossing.py()) => raise(crossing, &raised).map(Err),
            Err(raised) => Err(raised),
        };
        converted.unwrap_or_else(|raised| Err(Failure::from(raised).under_host_function()))
    }
}

/// The exception of the module's that a `seck.Raise` stands for.
fn raise(crossing: Crossing<'_, '_>, raised: &PyErr) -> PyResult<seck::Error> {
    let raised = raised.value(crossing.py());
    let name: String = raised.getattr("name")?.extract()?;
    let payload: Vec<Bound<'_, PyAny>> = raised.getattr("payload")?.extract()?;
    // The engine reports an exception that the module lacks.
    let Some(types) = crossing.shared.loaded.module.payload_types(&name) else {
        return Ok(seck::Error::raise(name, []));
    };
    if payload.len() != types.len() {
        let message = format!("the number of values in `{name}` is {}, and should be {}", payload.len(), types.len());
        return Err(PyTypeError::new_err(message));
    }
    let values =
        payload.iter().zip(&types).map(|(object, ty)| crossing.inward(object, ty, || format!("a value in `{name}`")));
    let values = values.collect::<PyResult<Vec<Value>>>()?;
    Ok(seck::Error::raise(name, values))
}
