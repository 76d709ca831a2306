//! Running a host function, and what it can do with the instance that called it.

use std::ffi::{c_char, c_void};
use std::ptr;
use std::sync::Mutex;

use seck::Result;

use crate::error::{Error, guard, misuse};
use crate::instance::lock;
use crate::linker::Callback;
use crate::owned::{Storage, give_value};
use crate::pointers::{Data, Out, required, text};
use crate::value::{Kind, Value, read_handle, read_value, read_values};

pub struct HostFunction {
    pub name: String,
    pub parameters: Vec<Kind>,
    pub callback: Callback,
    pub data: Data,
}

/// The instance that has called a host function. It lasts until that function returns.
pub struct Caller<'a, 'b> {
    /// Locked, because C may keep the pointer and use it under a callback.
    running: Mutex<Running<'a, 'b>>,
    state: *mut c_void,
}

struct Running<'a, 'b> {
    caller: &'a mut seck::Caller<'b, Data>,
    result: seck::Value,
}

impl HostFunction {
    pub fn run(&self, caller: &mut seck::Caller<'_, Data>, mut arguments: Vec<seck::Value>) -> Result<seck::Value> {
        if self.parameters.is_empty() && arguments == [seck::Value::Unit] {
            arguments.clear();
        }
        let mut storage = Storage::default();
        let arguments = storage.values(arguments);
        self.check(&arguments).map_err(|error| seck::Error::host(format!("`{}`: {}", self.name, error.message())))?;
        let callback = required(self.callback, "callback")?;
        let state = caller.state().get();
        let caller = Caller { running: Mutex::new(Running { caller, result: seck::Value::Unit }), state };
        let pointer = ptr::from_ref(&caller).cast_mut();
        // SAFETY: `callbacks`.
        let error = unsafe { callback(self.data.get(), pointer, arguments.as_ptr(), arguments.len()) };
        if !error.is_null() {
            // SAFETY: `objects`: a host function gives up the error that it returns.
            return Err(unsafe { Box::from_raw(error) }.into_inner());
        }
        with(Some(&caller), |running| Ok(std::mem::replace(&mut running.result, seck::Value::Unit)))
    }

    /// The module chooses the type of its import, so without this it could make C read past its arguments.
    fn check(&self, arguments: &[Value]) -> Result<()> {
        if arguments.len() != self.parameters.len() {
            let (wanted, given) = (self.parameters.len(), arguments.len());
            return Err(misuse(format!("the number of arguments is {given}, and should be {wanted}")));
        }
        let mut pairs = arguments.iter().zip(&self.parameters);
        pairs.try_for_each(|(argument, &kind)| argument.expect(kind, "an argument"))
    }
}

fn with<R>(caller: Option<&Caller>, work: impl FnOnce(&mut Running) -> Result<R>) -> Result<R> {
    let running = lock(&required(caller, "caller")?.running);
    work(&mut *running.ok_or_else(|| misuse("this caller is in the middle of a callback"))?)
}

/// The state that the instance was made with, or NULL for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn seck_caller_state(caller: Option<&Caller>) -> *mut c_void {
    caller.map_or(ptr::null_mut(), |caller| caller.state)
}

/// Sets the result of the host function to a copy of `value`. Its type is checked when the function returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_caller_return(caller: Option<&Caller>, value: Value) -> Option<Box<Error>> {
    guard(|| {
        // SAFETY: `objects`.
        let value = unsafe { read_value(Some(&value), "value") }?;
        with(caller, |running| Ok(std::mem::replace(&mut running.result, value))).map(drop)
    })
}

/// Calls back a function of the instance, which may have only the effects that the running import declares. A callback
/// cannot pause. Return its error to raise an exception again. `*out` is yours.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_caller_call(
    caller: Option<&Caller>,
    function: Option<&Value>,
    arguments: *const Value,
    count: usize,
    out: Option<&mut *mut Value>,
) -> Option<Box<Error>> {
    guard(|| {
        let out = Out::new(out)?;
        // SAFETY: `objects`.
        let function = unsafe { read_handle(function, "function") }?;
        // SAFETY: `arrays`.
        let arguments = unsafe { read_values(arguments, count, "arguments") }?;
        give_value(out, with(caller, |running| running.caller.call_handle(&function, &arguments))?)
    })
}

/// A handle to an export, to call back, once the main code has ended. `*out` is yours.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_caller_export(
    caller: Option<&Caller>,
    name: *const c_char,
    out: Option<&mut *mut Value>,
) -> Option<Box<Error>> {
    guard(|| {
        let out = Out::new(out)?;
        // SAFETY: `text`.
        let name = unsafe { text(name, "name") }?;
        give_value(out, seck::Value::Handle(with(caller, |running| running.caller.export_handle(name))?))
    })
}

/// As `seck_instance_release`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_caller_release(caller: Option<&Caller>, handle: Option<&Value>) -> Option<Box<Error>> {
    // SAFETY: `objects`.
    guard(|| with(caller, |running| Ok(running.caller.release(&unsafe { read_handle(handle, "handle") }?))).map(drop))
}

/// Charges fuel for the host function's own work.
#[unsafe(no_mangle)]
pub extern "C" fn seck_caller_charge(caller: Option<&Caller>, fuel: u64) -> Option<Box<Error>> {
    guard(|| {
        with(caller, |running| {
            running.caller.charge(fuel);
            Ok(())
        })
    })
}

/// An error for the host function to return, which pauses the call with `SECK_SUSPENDED` until
/// `seck_instance_resume_with` gives it this function's result. Under a callback it is a failure. It is never NULL.
#[unsafe(no_mangle)]
pub extern "C" fn seck_caller_suspend(caller: Option<&Caller>) -> Option<Box<Error>> {
    guard(|| with(caller, |running| Err(running.caller.suspend())))
}
