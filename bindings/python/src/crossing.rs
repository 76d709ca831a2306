//! What every passage between Python and one instance needs.

use std::sync::{Arc, Mutex};

use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};
use seck::Value;
use seck::types::{Structure, Type};

use crate::errors::{Failure, Raised, exception, misuse};
use crate::holdings::{Handle, Pins, Resources};
use crate::loading::Loaded;
use crate::lock;
use crate::watch::Watch;

/// The parts of an instance that can be reached while it runs.
pub struct Shared {
    pub loaded: Arc<Loaded>,
    pub watch: Watch,
    pub pins: Arc<Mutex<Pins>>,
    pub resources: Mutex<Resources>,
}

#[derive(Clone, Copy)]
pub struct Crossing<'a, 'py> {
    pub shared: &'a Shared,
    /// The `seck.Instance`.
    pub owner: &'a Bound<'py, PyAny>,
}

/// What a call is of.
pub enum Target {
    Export(String),
    Handle(seck::Handle),
}

/// A call whose arguments have been converted.
pub struct Call {
    pub target: Target,
    pub arguments: Vec<Value>,
    pub result: Type,
}

impl<'py> Crossing<'_, 'py> {
    pub fn py(self) -> Python<'py> {
        self.owner.py()
    }

    pub fn structure(self, ty: &Type) -> Arc<Structure> {
        self.shared.loaded.structure(ty)
    }

    /// Whether `None` is a value of the type. An option of it then needs another way to say `Some`.
    pub fn has_none(self, ty: &Type) -> bool {
        matches!(*self.structure(ty), Structure::Unit | Structure::Option(_))
    }

    /// Python leaves out a lone `unit`, in both directions.
    pub fn is_lone_unit(self, params: &[Type]) -> bool {
        matches!(params, [only] if matches!(*self.structure(only), Structure::Unit))
    }

    /// The dictionary that keeps the objects of resources.
    pub fn objects(self) -> PyResult<Bound<'py, PyDict>> {
        Ok(self.owner.getattr(intern!(self.py(), "_objects"))?.cast_into()?)
    }

    pub fn sweep_resources(self) -> PyResult<()> {
        let objects = self.objects()?;
        let forgotten = lock(&self.shared.resources).sweep(&objects);
        forgotten.map(drop)
    }

    /// `target` is the name of an export, or a handle.
    pub fn prepare(self, target: &Bound<'py, PyAny>, arguments: &Bound<'py, PyTuple>) -> Result<Call, Failure> {
        let (target, ty) = if let Ok(handle) = target.cast::<Handle>() {
            (Target::Handle(handle.get().handle), handle.get().ty.clone())
        } else {
            let name = target.cast::<PyString>().map_err(PyErr::from)?.to_str()?;
            (Target::Export(name.to_string()), self.shared.loaded.module.export_type(name)?)
        };
        let callee = || match &target {
            Target::Export(name) => format!("`{name}`"),
            Target::Handle(_) => "the function".to_string(),
        };
        let Structure::Function(params, result) = &*self.structure(&ty) else {
            return Err(misuse(format!("{} is not a function: its type is `{ty}`", callee())));
        };
        if arguments.len() != params.len() && !(arguments.is_empty() && self.is_lone_unit(params)) {
            let plural = if params.len() == 1 { "" } else { "s" };
            let message = format!("{} takes {} argument{plural}, not {}", callee(), params.len(), arguments.len());
            return Err(PyTypeError::new_err(message).into());
        }
        let arguments = arguments.iter().zip(params).enumerate().map(|(nth, (argument, ty))| {
            self.inward(&argument, ty, || format!("argument {} of {}", nth + 1, callee()))
        });
        let arguments = arguments.collect::<PyResult<_>>()?;
        Ok(Call { target, arguments, result: result.clone() })
    }

    /// The exception for a call that has failed. One that a host function raised is itself again.
    pub fn exception(self, error: &seck::Error) -> PyErr {
        if let Some(Raised(raised)) = error.cause() {
            return raised.clone_ref(self.py());
        }
        let payload = error.exception().map(|(name, values)| {
            let types = self.shared.loaded.module.payload_types(name).unwrap_or_default();
            self.outward_each(values.to_vec(), &types)
        });
        match payload.transpose() {
            Ok(payload) => exception(self.py(), error, payload),
            Err(failure) => failure.into(),
        }
    }
}
