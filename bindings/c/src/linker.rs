//! The host functions on offer, and the making of instances.

use std::ffi::{c_char, c_void};

use seck::Config;

use crate::caller::{Caller, HostFunction};
use crate::error::{Error, dispose, guard, misuse};
use crate::instance::{Budget, Instance};
use crate::module::Module;
use crate::pointers::{Data, Finalizer, Out, array, required, room_for, text, texts};
use crate::value::{Kind, Value, kind_name};

/// The host functions on offer, and the limits of new instances. Threads can share one while nothing changes it.
pub struct Linker {
    inner: seck::Linker<Data>,
    config: Config,
}

/// The body of a host function. `caller` and `arguments` last until it returns.
///
/// It gives its result to `seck_caller_return`, or else that is unit, and returns NULL. Or it returns an error, which the
/// library takes.
pub type Callback = Option<
    unsafe extern "C" fn(data: *mut c_void, caller: *mut Caller, arguments: *const Value, count: usize) -> *mut Error,
>;

/// Describes a host function.
#[repr(C)]
pub struct Function {
    /// The name that modules import it by.
    pub name: *const c_char,
    /// What an import of it must declare, and then NULL. It may itself be NULL. A policy sees only these, so name one for
    /// anything that the function does.
    pub capabilities: *const *const c_char,
    /// The kind of each argument. A module that passes others traps, and `callback` does not run. With none, the function
    /// also serves for an import that takes unit.
    pub parameters: *const Kind,
    pub parameter_count: usize,
    pub callback: Callback,
    /// It is passed to `callback` and `finalizer`.
    pub data: *mut c_void,
    /// It may be NULL. It is called once, when no linker or instance has the function any more.
    pub finalizer: Finalizer,
}

/// A linker with no functions and the default limits. It is yours.
#[unsafe(no_mangle)]
pub extern "C" fn seck_linker_new() -> Box<Linker> {
    let mut config = Config::default();
    config.field_names = true;
    let mut inner = seck::Linker::new();
    inner.config(config.clone());
    Box::new(Linker { inner, config })
}

/// Sets "fuel", "memory", "host_depth" or "resources" for the instances that it makes. spec/limits.md explains each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_linker_set_limit(
    linker: Option<&mut Linker>,
    name: *const c_char,
    value: u64,
) -> Option<Box<Error>> {
    guard(|| {
        let Linker { inner, config } = required(linker, "linker")?;
        let size = usize::try_from(value).unwrap_or(usize::MAX);
        // SAFETY: `text`.
        match unsafe { text(name, "name") }? {
            "fuel" => config.fuel = value,
            "memory" => config.memory = size,
            "host_depth" => config.host_depth = size,
            "resources" => config.resources = size,
            other => {
                return Err(misuse(format!("{other:?} is not one of fuel, memory, host_depth and resources")));
            }
        }
        inner.config(config.clone());
        Ok(())
    })
}

/// Offers a host function, in place of any of the same name. If this fails, the finalizer is not called.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_linker_define(
    linker: Option<&mut Linker>,
    function: Option<&Function>,
) -> Option<Box<Error>> {
    guard(|| {
        let linker = required(linker, "linker")?;
        let function = required(function, "function")?;
        // SAFETY: `text` and `objects`.
        let (name, capabilities) =
            unsafe { (text(function.name, "name")?, texts(function.capabilities, "capabilities")?) };
        // SAFETY: `arrays`.
        let kinds = unsafe { array(function.parameters, function.parameter_count, "parameters") }?;
        let mut parameters = room_for(kinds.len())?;
        for &kind in kinds {
            kind_name(kind)?;
            parameters.push(kind);
        }
        required(function.callback, "callback")?;
        let data = Data::new(function.data, function.finalizer);
        let host = HostFunction { name: name.to_string(), parameters, callback: function.callback, data };
        linker.inner.dynamic_func(name, &capabilities, move |caller, arguments| host.run(caller, arguments));
        Ok(())
    })
}

/// Makes an instance and runs nothing: `seck_instance_start` comes next. `*out` is yours.
///
/// `state` is for `seck_caller_state`. It may be NULL, and it stays yours.
#[unsafe(no_mangle)]
pub extern "C" fn seck_linker_link(
    linker: Option<&Linker>,
    module: Option<&Module>,
    state: *mut c_void,
    out: Option<&mut *mut Instance>,
) -> Option<Box<Error>> {
    guard(|| Out::new(out)?.set(Instance::share(link(linker, module, state)?)))
}

/// As `seck_linker_link`, and then runs the main code to its end. `budget` may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn seck_linker_instantiate(
    linker: Option<&Linker>,
    module: Option<&Module>,
    state: *mut c_void,
    budget: Option<&Budget>,
    out: Option<&mut *mut Instance>,
) -> Option<Box<Error>> {
    guard(|| {
        let out = Out::new(out)?;
        let mut instance = link(linker, module, state)?;
        instance.start_with(Budget::read(budget))?;
        out.set(Instance::share(instance))
    })
}

fn link(linker: Option<&Linker>, module: Option<&Module>, state: *mut c_void) -> seck::Result<seck::Instance<Data>> {
    required(linker, "linker")?.inner.link(&required(module, "module")?.inner, Data::new(state, None))
}

/// Its instances go on working.
#[unsafe(no_mangle)]
pub extern "C" fn seck_linker_free(linker: Option<Box<Linker>>) {
    dispose(linker);
}
