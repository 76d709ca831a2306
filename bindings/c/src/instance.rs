//! Instances, and calls into them.

use std::ffi::c_char;
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::time::Duration;

use seck::Result;

use crate::error::{Error, dispose, guard, misuse};
use crate::owned::give_value;
use crate::pointers::{Data, Out, required, text};
use crate::value::{Value, read_handle, read_value, read_values};

/// No bound, in a `seck_budget`.
pub const SECK_UNLIMITED: u64 = 0xFFFF_FFFF_FFFF_FFFF;

/// One module's memory, fuel and exports. It can move between threads. It runs one call at a time: using it during that,
/// from another thread or from a host function, is an error.
pub struct Instance(Mutex<seck::Instance<Data>>);

/// Pauses the calls of one instance, from any thread. It may outlive the instance.
pub struct Interrupter(seck::Interrupter);

/// Limits on one call, which cannot be resumed if it passes them. Set both members: zero allows nothing.
#[repr(C)]
pub struct Budget {
    /// The call's own fuel. With `SECK_UNLIMITED` it draws on the instance's.
    pub fuel: u64,
    /// The time that it may take, pauses included, or `SECK_UNLIMITED`.
    pub microseconds: u64,
}

/// What an instance has used, and what it has left.
#[repr(C)]
pub struct Status {
    pub fuel: u64,
    pub fuel_used: u64,
    /// The bytes that count against its limit.
    pub memory_used: usize,
    /// Whether it has a call that can be resumed.
    pub is_paused: bool,
    /// Whether that call is waiting for the result of a host function.
    pub is_suspended: bool,
}

impl Budget {
    pub fn read(budget: Option<&Budget>) -> seck::Budget {
        let mut read = seck::Budget::new();
        let Some(&Budget { fuel, microseconds }) = budget else { return read };
        if fuel != SECK_UNLIMITED {
            read = read.fuel(fuel);
        }
        if microseconds != SECK_UNLIMITED {
            read = read.timeout(Duration::from_micros(microseconds));
        }
        read
    }
}

impl Instance {
    /// C's pointer is that of an `Arc`, so that a call can keep the instance if one of its host functions frees it.
    pub fn share(instance: seck::Instance<Data>) -> *mut Instance {
        Arc::into_raw(Arc::new(Instance(Mutex::new(instance)))).cast_mut()
    }
}

/// None if it is in use. An instance is still usable after a panic.
pub fn lock<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    match mutex.try_lock() {
        Ok(guard) => Some(guard),
        Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => None,
    }
}

/// # Safety
/// The rule `objects`, for `instance`.
unsafe fn with<R>(instance: *mut Instance, work: impl FnOnce(&mut seck::Instance<Data>) -> Result<R>) -> Result<R> {
    required((!instance.is_null()).then_some(()), "instance")?;
    // SAFETY: `objects`: it came from `Instance::share`, and C has yet to give up its count.
    let kept = unsafe {
        Arc::increment_strong_count(instance);
        Arc::from_raw(instance)
    };
    let mut locked = lock(&kept.0).ok_or_else(|| misuse("the instance is in the middle of a call"))?;
    work(&mut locked)
}

/// The body of a function that gives a value.
///
/// # Safety
/// As [`with`].
unsafe fn produce(
    instance: *mut Instance,
    out: Option<&mut *mut Value>,
    work: impl FnOnce(&mut seck::Instance<Data>) -> Result<seck::Value>,
) -> Option<Box<Error>> {
    // SAFETY: `objects`.
    guard(|| give_value(Out::new(out)?, unsafe { with(instance, work) }?))
}

/// The body of a function that only needs its instance.
///
/// # Safety
/// As [`with`].
unsafe fn change(instance: *mut Instance, work: impl FnOnce(&mut seck::Instance<Data>)) -> Option<Box<Error>> {
    let work = |instance: &mut seck::Instance<Data>| {
        work(instance);
        Ok(())
    };
    // SAFETY: `objects`.
    guard(|| unsafe { with(instance, work) })
}

/// Runs the main code of an instance from `seck_linker_link`. It can pause like a call. `budget` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_instance_start(instance: *mut Instance, budget: Option<&Budget>) -> Option<Box<Error>> {
    // SAFETY: `objects`.
    guard(|| unsafe { with(instance, |instance| instance.start_with(Budget::read(budget))) })
}

/// Calls an export, and abandons any call that is paused. `budget` may be NULL. `*out` is yours.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_instance_call(
    instance: *mut Instance,
    name: *const c_char,
    arguments: *const Value,
    count: usize,
    budget: Option<&Budget>,
    out: Option<&mut *mut Value>,
) -> Option<Box<Error>> {
    // SAFETY: `objects`, `text` and `arrays`.
    unsafe {
        produce(instance, out, |instance| {
            instance.call_with(text(name, "name")?, &read_values(arguments, count, "arguments")?, Budget::read(budget))
        })
    }
}

/// As `seck_instance_call`, for a function that the module has handed over.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_instance_call_handle(
    instance: *mut Instance,
    function: Option<&Value>,
    arguments: *const Value,
    count: usize,
    budget: Option<&Budget>,
    out: Option<&mut *mut Value>,
) -> Option<Box<Error>> {
    // SAFETY: `objects` and `arrays`.
    unsafe {
        produce(instance, out, |instance| {
            let function = read_handle(function, "function")?;
            instance.call_handle_with(&function, &read_values(arguments, count, "arguments")?, Budget::read(budget))
        })
    }
}

/// A copy of an export, or a handle if it is a function or mutable. `*out` is yours.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_instance_export(
    instance: *mut Instance,
    name: *const c_char,
    out: Option<&mut *mut Value>,
) -> Option<Box<Error>> {
    // SAFETY: `objects` and `text`.
    unsafe { produce(instance, out, |instance| instance.export(text(name, "name")?)) }
}

/// Goes on with a call that ran out of the instance's fuel, or was interrupted. `*out` is yours.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_instance_resume(
    instance: *mut Instance,
    out: Option<&mut *mut Value>,
) -> Option<Box<Error>> {
    // SAFETY: `objects`.
    unsafe { produce(instance, out, seck::Instance::resume) }
}

/// Goes on with a suspended call, as if its host function had given `result`. `*out` is yours.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_instance_resume_with(
    instance: *mut Instance,
    result: Value,
    out: Option<&mut *mut Value>,
) -> Option<Box<Error>> {
    // SAFETY: `objects`.
    unsafe { produce(instance, out, |instance| instance.resume_with(Ok(read_value(Some(&result), "result")?))) }
}

/// Goes on with a suspended call, as if its host function had returned `error`. It takes `error`, even if it fails.
/// `*out` is yours.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_instance_resume_with_error(
    instance: *mut Instance,
    error: Option<Box<Error>>,
    out: Option<&mut *mut Value>,
) -> Option<Box<Error>> {
    let resume = |instance: &mut seck::Instance<Data>| {
        instance.resume_with(Err::<seck::Value, _>(required(error, "error")?.into_inner()))
    };
    // SAFETY: `objects`.
    unsafe { produce(instance, out, resume) }
}

/// Ends the call that is paused, if there is one. An atomic call is undone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_instance_abandon(instance: *mut Instance) -> Option<Box<Error>> {
    // SAFETY: `objects`.
    unsafe { change(instance, seck::Instance::abandon) }
}

/// Replaces the fuel that is left.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_instance_set_fuel(instance: *mut Instance, fuel: u64) -> Option<Box<Error>> {
    // SAFETY: `objects`.
    unsafe { change(instance, |instance| instance.set_fuel(fuel)) }
}

/// Frees every value of the module's that can no longer be reached.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_instance_collect(instance: *mut Instance) -> Option<Box<Error>> {
    // SAFETY: `objects`.
    unsafe { change(instance, seck::Instance::collect) }
}

/// Lets the collector have the value of a handle. Every handle to that value is then refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_instance_release(instance: *mut Instance, handle: Option<&Value>) -> Option<Box<Error>> {
    // SAFETY: `objects`.
    guard(|| unsafe { with(instance, |instance| Ok(instance.release(&read_handle(handle, "handle")?))) }.map(drop))
}

/// Fills in `*out`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_instance_status(instance: *mut Instance, out: *mut Status) -> Option<Box<Error>> {
    let status = |instance: &mut seck::Instance<Data>| {
        Ok(Status {
            fuel: instance.fuel(),
            fuel_used: instance.fuel_used(),
            memory_used: instance.memory_used(),
            is_paused: instance.is_paused(),
            is_suspended: instance.is_suspended(),
        })
    };
    guard(|| {
        let out = required(std::ptr::NonNull::new(out), "out")?;
        // SAFETY: `objects`. What `out` leads to may be uninitialised, so it is only written.
        unsafe { with(instance, status).map(|status| out.write(status)) }
    })
}

/// Gives the means to pause the instance. `*out` is yours.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_instance_interrupter(
    instance: *mut Instance,
    out: Option<&mut *mut Interrupter>,
) -> Option<Box<Error>> {
    // SAFETY: `objects`.
    guard(|| Out::new(out)?.give(unsafe { with(instance, |instance| Ok(Interrupter(instance.interrupter()))) }?))
}

/// If one of its own host functions does this, the instance lasts until the call has returned.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_instance_free(instance: *mut Instance) {
    if !instance.is_null() {
        // SAFETY: `objects`: it came from `Instance::share`, and this is C's count.
        dispose(unsafe { Arc::from_raw(instance) });
    }
}

/// The instance's current call, or else its next, pauses with `SECK_INTERRUPTED`. Unless `interrupter` is NULL, this
/// cannot fail and only stores a word, so a signal handler may call it.
#[unsafe(no_mangle)]
pub extern "C" fn seck_interrupter_interrupt(interrupter: Option<&Interrupter>) -> Option<Box<Error>> {
    match interrupter {
        Some(Interrupter(interrupter)) => interrupter.interrupt(),
        None => return Some(Error::new(misuse("`interrupter` is NULL"))),
    }
    None
}

/// Takes back a request that has not yet stopped a call, and says whether there was one. It is false for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn seck_interrupter_withdraw(interrupter: Option<&Interrupter>) -> bool {
    interrupter.is_some_and(|interrupter| interrupter.0.withdraw())
}

#[unsafe(no_mangle)]
pub extern "C" fn seck_interrupter_free(interrupter: Option<Box<Interrupter>>) {
    dispose(interrupter);
}
