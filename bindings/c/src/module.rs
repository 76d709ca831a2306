//! Loading a module, and checking it against a policy or an interface.

use std::ffi::{c_char, c_void};

use seck::{Engine, Limits, Result};

use crate::error::{Error, dispose, guard, misuse};
use crate::owned::give_value;
use crate::pointers::{Out, array, required, text, texts};
use crate::value::Value;

/// Settings for loading. Threads can share one while nothing changes it.
#[derive(Default)]
pub struct Loader {
    inner: seck::Loader,
    limits: Limits,
}

/// Verified code, ready to run. Threads can share it.
pub struct Module {
    pub inner: seck::Module,
    warnings: Vec<seck::Diagnostic>,
}

/// The contract between a host and its plugins. Threads can share it.
pub struct Interface(seck::Interface);

/// What a module may do. All zeros allow its own state and no capability.
#[repr(C)]
pub struct Policy {
    /// Allows no capability, and no state that outlives a call.
    pub pure: bool,
    /// The capabilities that are allowed, and then NULL. It may itself be NULL.
    pub capabilities: *const *const c_char,
    /// The regions that may be read and not changed, and then NULL. It may itself be NULL.
    pub read_only: *const *const c_char,
}

impl Policy {
    /// # Safety
    /// As [`texts`], for each list.
    unsafe fn read(&self) -> Result<seck::Policy> {
        // SAFETY: `text` and `objects`.
        let (allowed, read_only) =
            unsafe { (texts(self.capabilities, "capabilities")?, texts(self.read_only, "read_only")?) };
        if self.pure && !allowed.is_empty() {
            return Err(misuse("a pure policy cannot allow a capability"));
        }
        let policy = if self.pure { seck::Policy::pure() } else { seck::Policy::allow(allowed) };
        Ok(read_only.into_iter().fold(policy, seck::Policy::read_only))
    }
}

fn change(loader: Option<&mut Loader>, how: impl FnOnce(seck::Loader) -> seck::Loader) -> Result<()> {
    let loader = required(loader, "loader")?;
    loader.inner = how(std::mem::take(&mut loader.inner));
    Ok(())
}

/// A loader with the default settings. It is yours.
#[unsafe(no_mangle)]
pub extern "C" fn seck_loader_new() -> Box<Loader> {
    Box::default()
}

/// Sets one of the limits on loading, by its name in spec/limits.md, such as "instructions".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_loader_set_limit(
    loader: Option<&mut Loader>,
    name: *const c_char,
    value: u64,
) -> Option<Box<Error>> {
    guard(|| {
        let loader = required(loader, "loader")?;
        // SAFETY: `text`.
        loader.limits.set(unsafe { text(name, "name") }?, value)?;
        let limits = loader.limits;
        change(Some(loader), |inner| inner.limits(limits))
    })
}

/// Names source text in backtraces.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_loader_set_file_name(
    loader: Option<&mut Loader>,
    name: *const c_char,
) -> Option<Box<Error>> {
    // SAFETY: `text`.
    guard(|| unsafe { text(name, "name") }.and_then(|name| change(loader, |inner| inner.file_name(name))))
}

/// Makes every call happen wholly or not at all. What host functions have done is not undone.
#[unsafe(no_mangle)]
pub extern "C" fn seck_loader_set_atomic(loader: Option<&mut Loader>, atomic: bool) -> Option<Box<Error>> {
    guard(|| change(loader, |inner| inner.atomic(atomic)))
}

/// Compiles modules to machine code, where the system allows it. By default they are interpreted.
#[unsafe(no_mangle)]
pub extern "C" fn seck_loader_set_native(loader: Option<&mut Loader>, native: bool) -> Option<Box<Error>> {
    guard(|| change(loader, |inner| inner.engine(if native { Engine::Native } else { Engine::Interpreter })))
}

/// Refuses every module that does not fit the interface, and compiles ML against it.
#[unsafe(no_mangle)]
pub extern "C" fn seck_loader_set_interface(
    loader: Option<&mut Loader>,
    contract: Option<&Interface>,
) -> Option<Box<Error>> {
    guard(|| {
        let Interface(interface) = required(contract, "contract")?;
        change(loader, |inner| inner.interface(interface.clone()))
    })
}

/// Offers programs a further file, such as "money.ml" for the ML module `Money`, or "money.seck" for `use money`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_loader_add_source(
    loader: Option<&mut Loader>,
    name: *const c_char,
    source: *const c_char,
    length: usize,
) -> Option<Box<Error>> {
    guard(|| {
        // SAFETY: `text` and `arrays`.
        let (name, source) = unsafe { (text(name, "name")?, array(source.cast::<u8>(), length, "source")?) };
        let loader = required(loader, "loader")?;
        if source.len() > loader.limits.input_bytes {
            return Err(misuse(format!("`source` has the length {length}, which is past the limit `input_bytes`")));
        }
        change(Some(loader), |inner| inner.source(name, source))
    })
}

/// Loads a binary module or .seck text, whichever `bytes` are. It verifies the module and runs none of it. `*out` is yours.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_loader_load(
    loader: Option<&Loader>,
    bytes: *const c_void,
    length: usize,
    out: Option<&mut *mut Module>,
) -> Option<Box<Error>> {
    guard(|| {
        let out = Out::new(out)?;
        // SAFETY: `arrays`.
        let bytes = unsafe { array(bytes.cast::<u8>(), length, "bytes") }?;
        out.give(Module { inner: required(loader, "loader")?.inner.load(bytes)?, warnings: Vec::new() })
    })
}

/// Compiles ML, and verifies the result like any other module. It reads no files. `*out` is yours.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_loader_load_ml(
    loader: Option<&Loader>,
    source: *const c_char,
    length: usize,
    out: Option<&mut *mut Module>,
) -> Option<Box<Error>> {
    guard(|| {
        let out = Out::new(out)?;
        // SAFETY: `arrays`.
        let source = unsafe { array(source.cast::<u8>(), length, "source") }?;
        let (inner, warnings) = required(loader, "loader")?.inner.load_ml_with_warnings(source)?;
        out.give(Module { inner, warnings })
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn seck_loader_free(loader: Option<Box<Loader>>) {
    dispose(loader);
}

/// Reads the text of an interface. `*out` is yours.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_interface_parse(
    source: *const c_char,
    length: usize,
    out: Option<&mut *mut Interface>,
) -> Option<Box<Error>> {
    guard(|| {
        let out = Out::new(out)?;
        // SAFETY: `arrays`.
        let source = unsafe { array(source.cast::<u8>(), length, "source") }?;
        out.give(Interface(seck::Interface::from_bytes(source)?))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn seck_interface_free(contract: Option<Box<Interface>>) {
    dispose(contract);
}

/// Refuses the module if its main code, or any type at its boundary, has an effect that the policy forbids.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_module_check(module: Option<&Module>, policy: Option<&Policy>) -> Option<Box<Error>> {
    // SAFETY: `objects`.
    guard(|| required(module, "module")?.inner.check(&unsafe { required(policy, "policy")?.read() }?))
}

/// As `seck_module_check`, for one export. It does not look at the main code.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_module_check_export(
    module: Option<&Module>,
    name: *const c_char,
    policy: Option<&Policy>,
) -> Option<Box<Error>> {
    guard(|| {
        // SAFETY: `text` and `objects`.
        let (name, policy) = unsafe { (text(name, "name")?, required(policy, "policy")?.read()?) };
        required(module, "module")?.inner.check_export(name, &policy)
    })
}

/// Refuses the module unless it has the exports that the interface wants, and imports only what it offers.
#[unsafe(no_mangle)]
pub extern "C" fn seck_module_check_interface(
    module: Option<&Module>,
    contract: Option<&Interface>,
) -> Option<Box<Error>> {
    guard(|| required(module, "module")?.inner.check_interface(&required(contract, "contract")?.0))
}

/// Whether any of it was compiled to machine code. It is false for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn seck_module_is_native(module: Option<&Module>) -> bool {
    module.is_some_and(|module| module.inner.engine() == Engine::Native)
}

fn give_bytes(
    module: Option<&Module>,
    out: Option<&mut *mut Value>,
    bytes: impl FnOnce(&Module) -> Vec<u8>,
) -> Option<Box<Error>> {
    guard(|| give_value(Out::new(out)?, seck::Value::Bytes(bytes(required(module, "module")?))))
}

/// Its imports, exports and effects, as a string. `*out` is yours.
#[unsafe(no_mangle)]
pub extern "C" fn seck_module_summary(module: Option<&Module>, out: Option<&mut *mut Value>) -> Option<Box<Error>> {
    give_bytes(module, out, |module| module.inner.summary().to_string().into_bytes())
}

/// The ML compiler's warnings, as a string with a line for each. `*out` is yours.
#[unsafe(no_mangle)]
pub extern "C" fn seck_module_warnings(module: Option<&Module>, out: Option<&mut *mut Value>) -> Option<Box<Error>> {
    let line = |warning: &seck::Diagnostic| match &warning.primary {
        Some(seck::Label { location, file: Some(file), .. }) => {
            format!("{location} of {file:?}: {}\n", warning.message)
        }
        Some(label) => format!("{}: {}\n", label.location, warning.message),
        None => format!("{}\n", warning.message),
    };
    give_bytes(module, out, |module| module.warnings.iter().map(line).collect::<String>().into_bytes())
}

/// The module as a .seckb file, in a string. `*out` is yours.
#[unsafe(no_mangle)]
pub extern "C" fn seck_module_to_binary(module: Option<&Module>, out: Option<&mut *mut Value>) -> Option<Box<Error>> {
    give_bytes(module, out, |module| module.inner.to_binary())
}

/// Its instances go on working.
#[unsafe(no_mangle)]
pub extern "C" fn seck_module_free(module: Option<Box<Module>>) {
    dispose(module);
}
