//! The native part of the Python package, which `python/seck` wraps.
//!
//! Between calls nothing here refers to a Python object. Host functions and resources are kept by the `seck.Instance` that
//! each call is given as its `owner`, so Python's collector sees every cycle through them.

mod crossing;
mod errors;
mod holdings;
mod host;
mod inward;
mod loading;
mod machine;
mod outward;
mod watch;

use std::sync::{Mutex, MutexGuard, PoisonError};

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::holdings::Handle;
    #[pymodule_export]
    use crate::loading::{Interface, Module};
    #[pymodule_export]
    use crate::machine::Machine;
}

/// For locks that are never held while Python code runs, so that waiting with the GIL cannot deadlock.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
