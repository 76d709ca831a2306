//! What each side holds of the other: Python's handles to the module's values, and the module's resources.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use pyo3::prelude::*;
use pyo3::types::PyDict;
use seck::AnyResource;
use seck::types::Type;

use crate::lock;

/// Counts Python's handles to each pinned value, since releasing one would end them all.
#[derive(Default)]
pub struct Pins {
    counts: HashMap<u64, usize>,
    /// Those whose count has fallen to zero. A handle may be dropped while its instance is running, so they wait here.
    unused: HashMap<u64, seck::Handle>,
}

impl Pins {
    /// Takes the handles that are to be released. Every handle that the engine has given must have been counted.
    pub fn take_unused(&mut self) -> impl Iterator<Item = seck::Handle> + use<> {
        std::mem::take(&mut self.unused).into_values()
    }
}

#[pyclass(frozen, module = "seck._native")]
pub struct Handle {
    pub handle: seck::Handle,
    pub ty: Type,
    pins: Arc<Mutex<Pins>>,
}

impl Handle {
    pub fn new(handle: seck::Handle, ty: Type, pins: &Arc<Mutex<Pins>>) -> Handle {
        if let Some(pin) = handle.pin() {
            let mut pins = lock(pins);
            *pins.counts.entry(pin).or_default() += 1;
            pins.unused.remove(&pin);
        }
        Handle { handle, ty, pins: pins.clone() }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        let Some(pin) = self.handle.pin() else { return };
        let mut pins = lock(&self.pins);
        let count = pins.counts.get_mut(&pin).expect("it was counted when it was made");
        *count -= 1;
        if *count == 0 {
            pins.counts.remove(&pin);
            pins.unused.insert(pin, self.handle);
        }
    }
}

#[pymethods]
impl Handle {
    fn type_text(&self) -> String {
        self.ty.to_string()
    }
}

/// The Python objects that have crossed as resources. A resource holds only the address of its object, which is its key
/// here and in the dictionary that keeps the object alive.
#[derive(Default)]
pub struct Resources {
    /// An object has one resource for each abstract type that it has crossed as.
    by_address: HashMap<usize, Vec<AnyResource>>,
    /// How many the latest sweep kept.
    kept: usize,
}

impl Resources {
    pub fn resource(&mut self, address: usize, type_name: &str) -> AnyResource {
        let known = self.by_address.entry(address).or_default();
        if let Some(found) = known.iter().find(|resource| resource.type_name() == type_name) {
            return found.clone();
        }
        let resource = AnyResource::new(type_name, address);
        known.push(resource.clone());
        resource
    }

    pub fn close(&mut self, address: usize) {
        for resource in self.by_address.remove(&address).unwrap_or_default() {
            resource.close::<usize>();
        }
    }

    /// Whether enough have been added to pay for a sweep.
    pub fn has_doubled(&self) -> bool {
        self.by_address.len() > 2 * self.kept
    }

    /// Forgets those that the instance has let go of. It gives their objects, which must be dropped after this is unlocked.
    pub fn sweep<'py>(&mut self, objects: &Bound<'py, PyDict>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let mut forgotten = Vec::new();
        for (address, _) in self.by_address.extract_if(|_, known| !known.iter().any(AnyResource::is_shared)) {
            if let Some(object) = objects.get_item(address)? {
                forgotten.push(object);
                objects.del_item(address)?;
            }
        }
        self.kept = self.by_address.len();
        Ok(forgotten)
    }
}
