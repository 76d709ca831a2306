//! Modules and interfaces.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use pyo3::prelude::*;
use seck::types::{Structure, Type};
use seck::{Engine, Limits, Loader, Policy};

use crate::errors::{Failure, Problem, problem};
use crate::lock;

#[pyclass(frozen, module = "seck._native")]
pub struct Interface(seck::Interface);

#[pymethods]
impl Interface {
    #[new]
    fn new(text: &[u8]) -> Result<Interface, Failure> {
        Ok(Interface(seck::Interface::from_bytes(text)?))
    }

    fn text(&self) -> String {
        self.0.to_string()
    }
}

/// A module, and those of its types that have been taken apart.
pub struct Loaded {
    pub module: seck::Module,
    structures: Mutex<HashMap<Type, Arc<Structure>>>,
}

impl Loaded {
    pub fn structure(&self, ty: &Type) -> Arc<Structure> {
        lock(&self.structures).entry(ty.clone()).or_insert_with(|| Arc::new(ty.structure())).clone()
    }
}

/// A dictionary of settings.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings<'py> {
    ml: bool,
    file_name: String,
    sources: Vec<(String, Vec<u8>)>,
    interface: Option<Bound<'py, Interface>>,
    atomic: bool,
    native: bool,
    limits: Vec<(String, u64)>,
}

impl Settings<'_> {
    fn into_loader(self) -> seck::Result<Loader> {
        let mut limits = Limits::default();
        self.limits.iter().try_for_each(|(name, value)| limits.set(name, *value))?;
        let mut loader = Loader::new().limits(limits).file_name(self.file_name).atomic(self.atomic);
        if self.native {
            loader = loader.engine(Engine::Native);
        }
        if let Some(interface) = self.interface {
            loader = loader.interface(interface.get().0.clone());
        }
        Ok(self.sources.into_iter().fold(loader, |loader, (name, text)| loader.source(name, text)))
    }
}

#[pyclass(frozen, module = "seck._native")]
pub struct Module {
    pub loaded: Arc<Loaded>,
    #[pyo3(get)]
    warnings: Vec<Problem>,
}

type NamesAndTypes = Vec<(String, String)>;

#[pymethods]
impl Module {
    #[new]
    fn new(py: Python<'_>, source: &[u8], settings: Settings<'_>) -> Result<Module, Failure> {
        let is_ml = settings.ml;
        let loader = settings.into_loader()?;
        let (module, warnings) = py.detach(|| {
            if is_ml { loader.load_ml_with_warnings(source) } else { Ok((loader.load(source)?, Vec::new())) }
        })?;
        let loaded = Arc::new(Loaded { module, structures: Mutex::default() });
        Ok(Module { loaded, warnings: warnings.iter().map(problem).collect() })
    }

    /// `allowed` is None for the pure policy.
    fn check(&self, allowed: Option<Vec<String>>, read_only: Vec<String>, export: Option<&str>) -> Result<(), Failure> {
        let policy = read_only.into_iter().fold(allowed.map_or_else(Policy::pure, Policy::allow), Policy::read_only);
        match export {
            Some(name) => Ok(self.loaded.module.check_export(name, &policy)?),
            None => Ok(self.loaded.module.check(&policy)?),
        }
    }

    fn check_interface(&self, interface: &Interface) -> Result<(), Failure> {
        Ok(self.loaded.module.check_interface(&interface.0)?)
    }

    /// Its imports, its exports, and the effects of its main code.
    fn summary(&self) -> (NamesAndTypes, NamesAndTypes, Vec<String>) {
        let summary = self.loaded.module.summary();
        (summary.imports, summary.exports, summary.effects)
    }

    fn engine(&self) -> String {
        self.loaded.module.engine().to_string()
    }

    fn to_binary(&self) -> Vec<u8> {
        self.loaded.module.to_binary()
    }
}
