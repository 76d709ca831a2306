//! Instances, and calls into them.

use std::fmt;
use std::marker::PhantomData;

use seck_vm::Machine;

use crate::convert::Sealed;
use crate::linker::{Function, Linked};
use crate::{Arguments, Collections, FromValue, Handle, Interrupter, Profile, Result, Stats, Value};

/// A module's memory and fuel, with the host's state `T`. It keeps its state between calls, and is still usable after
/// a trap, which frees the regions that were open.
///
/// Running out of fuel is a pause, and so is an [interruption](Instance::interrupter):
///
/// ```
/// use seck::{Code, Linker, Module};
///
/// let module = Module::new(
///     "export func count(n: int) -> int {
///        fetch n; quote 0; eq
///        cond { quote 7 } else { fetch count; fetch n; quote 1; sub; app }
///      }",
/// )?;
/// let mut instance = Linker::new().instantiate(&module, ())?;
/// let count = instance.func::<i64, i64>("count")?;
/// instance.set_fuel(100);
/// assert_eq!(count.call(&mut instance, 1000).unwrap_err().code(), Code::OutOfFuel);
/// instance.add_fuel(100_000);
/// assert_eq!(count.resume(&mut instance)?, 7);
/// # Ok::<(), seck::Error>(())
/// ```
pub struct Instance<T> {
    machine: Machine,
    functions: Vec<Function<T>>,
    state: T,
}

/// An exported function whose type has been checked against the Rust types `Params` and `R`.
pub struct Func<Params, R> {
    handle: Handle,
    types: PhantomData<fn(Params) -> R>,
}

impl<T> Instance<T> {
    pub(crate) fn new(machine: Machine, functions: Vec<Function<T>>, state: T) -> Instance<T> {
        Instance { machine, functions, state }
    }

    fn parts(&mut self) -> (&mut Machine, Linked<'_, T>) {
        (&mut self.machine, Linked { functions: &self.functions, state: &mut self.state })
    }

    /// Runs the main code, once, for an instance from [`Linker::link`](crate::Linker::link). Exports can be used when it
    /// has ended.
    pub fn start(&mut self) -> Result<()> {
        let (machine, mut host) = self.parts();
        machine.start(&mut host)
    }

    /// Looks up an exported function, and checks its type.
    pub fn func<Params: Arguments, R: FromValue>(&mut self, name: &str) -> Result<Func<Params, R>> {
        self.machine.program().check_export(name, &Params::shapes(Sealed), &R::shape())?;
        Ok(Func { handle: self.machine.export_handle(name)?, types: PhantomData })
    }

    /// Calls an export with dynamic values, and abandons any call that is paused.
    ///
    /// If the function has region parameters, they are all one scratch region. Arguments placed there are copied in,
    /// the result is copied out, and the region is freed. Arguments placed in `heap` are left to the collector.
    pub fn call(&mut self, name: &str, arguments: &[Value]) -> Result<Value> {
        let function = self.machine.export_handle(name)?;
        self.call_handle(&function, arguments)
    }

    /// As [`Instance::call`], for a function that the module has handed over.
    #[inline]
    pub fn call_handle(&mut self, function: &Handle, arguments: &[Value]) -> Result<Value> {
        let (machine, mut host) = self.parts();
        machine.call(&mut host, function, arguments)
    }

    /// Whether the latest call, or the main code, ran out of fuel or was interrupted, and can go on.
    pub fn is_paused(&self) -> bool {
        self.machine.is_paused()
    }

    /// Goes on from a pause. The main code gives [`Value::Unit`].
    pub fn resume(&mut self) -> Result<Value> {
        let (machine, mut host) = self.parts();
        machine.resume(&mut host)
    }

    /// A copy of an export, or a handle if it is a function or mutable.
    pub fn export(&mut self, name: &str) -> Result<Value> {
        self.machine.export(name)
    }

    /// What the main code left on the stack, top first.
    pub fn final_stack(&mut self) -> Result<Vec<Value>> {
        self.machine.final_stack()
    }

    /// The host's state.
    pub fn state(&self) -> &T {
        &self.state
    }

    /// The host's state.
    pub fn state_mut(&mut self) -> &mut T {
        &mut self.state
    }

    /// Frees the instance, and gives back the host's state.
    pub fn into_state(self) -> T {
        self.state
    }

    /// The fuel that is left. All calls draw on it.
    pub fn fuel(&self) -> u64 {
        self.machine.fuel()
    }

    /// The fuel used since the instance was made.
    pub fn fuel_used(&self) -> u64 {
        self.machine.fuel_used()
    }

    /// Adds to the fuel that is left.
    pub fn add_fuel(&mut self, fuel: u64) {
        self.machine.add_fuel(fuel);
    }

    /// Replaces the fuel that is left.
    pub fn set_fuel(&mut self, fuel: u64) {
        self.machine.set_fuel(fuel);
    }

    /// The bytes that count against the memory limit.
    pub fn memory_used(&self) -> usize {
        self.machine.memory_used()
    }

    /// Frees every value that can no longer be reached, whatever [`Config::collector`](crate::Config::collector) says.
    /// It costs no fuel, and a paused call can still be resumed.
    ///
    /// An instance that has run out of memory is usable again once it has dropped some data and this has run.
    pub fn collect(&mut self) {
        self.machine.collect();
    }

    /// Gives back the pooled pages and the stack that nothing is using. After [`Instance::collect`], it leaves the
    /// instance as small as it can be.
    pub fn release_idle_memory(&mut self) {
        self.machine.release_idle_memory();
    }

    /// Lets the collector have the value of a handle. That handle is then refused, with its copies and any other that
    /// was given for the same value. Says whether there was anything to release, which there is not for a lent handle.
    pub fn release(&mut self, handle: &Handle) -> bool {
        self.machine.release(handle)
    }

    /// What the collector has done.
    pub fn collections(&self) -> Collections {
        self.machine.collections()
    }

    /// Something that another thread can pause this instance with.
    pub fn interrupter(&mut self) -> Interrupter {
        self.machine.interrupter()
    }

    /// What the instance has done with its regions, if its module was loaded for [recording](crate::Loader::recording).
    pub fn stats(&self) -> Option<Stats> {
        self.machine.stats()
    }

    /// Its memory over time, if its module was loaded for [recording](crate::Loader::recording).
    pub fn profile(&self) -> Option<Profile> {
        self.machine.profile()
    }
}

impl<Params: Arguments, R: FromValue> Func<Params, R> {
    /// As [`Instance::call`]. `instance` must be the one that it was looked up in.
    #[inline]
    pub fn call<T>(&self, instance: &mut Instance<T>, arguments: Params) -> Result<R> {
        arguments.with_values(|values| instance.call_handle(&self.handle, values)).and_then(R::from_value)
    }

    /// As [`Instance::resume`], when it was a call of this function that paused. If it was another, this fails and
    /// leaves that call paused.
    pub fn resume<T>(&self, instance: &mut Instance<T>) -> Result<R> {
        let (machine, mut host) = instance.parts();
        machine.resume_call(&mut host, &self.handle).and_then(R::from_value)
    }
}

impl<Params, R> Clone for Func<Params, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Params, R> Copy for Func<Params, R> {}

impl<Params, R> fmt::Debug for Func<Params, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Func").finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for Instance<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Instance")
            .field("fuel", &self.fuel())
            .field("paused", &self.is_paused())
            .finish_non_exhaustive()
    }
}
