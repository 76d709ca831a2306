//! Instances, and calls into them.

use std::fmt;
use std::sync::Arc;

use seck_vm::Machine;

use crate::convert::{Crossing, Sealed};
use crate::host::{Function, Hosted, Linked};
use crate::{
    Arguments, Budget, Collections, FromValue, Func, Handle, Interrupter, IntoValue, Profile, Result, Stats, Value,
};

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
    pub(crate) machine: Machine,
    functions: Vec<Arc<Function<T>>>,
    pub(crate) hosted: Hosted<T>,
}

impl<T> Instance<T> {
    pub(crate) fn new(machine: Machine, functions: Vec<Arc<Function<T>>>, state: T) -> Instance<T> {
        Instance { machine, functions, hosted: Hosted { state, awaited: None } }
    }

    #[inline]
    pub(crate) fn parts(&mut self) -> (&mut Machine, Linked<'_, T>) {
        (&mut self.machine, Linked { functions: &self.functions, hosted: &mut self.hosted })
    }

    /// Runs the main code, once, for an instance from [`Linker::link`](crate::Linker::link). Exports can be used when it
    /// has ended.
    pub fn start(&mut self) -> Result<()> {
        let (machine, mut host) = self.parts();
        machine.start(&mut host)
    }

    /// As [`Instance::start`], within a budget.
    pub fn start_with(&mut self, budget: Budget) -> Result<()> {
        let (machine, mut host) = self.parts();
        machine.start_with(&mut host, Some(&budget))
    }

    /// As [`Instance::start_with`], in the way of [`Func::call_async`].
    pub async fn start_async(&mut self, budget: Budget) -> Result<()> {
        let started =
            self.run_async(|machine, host| machine.start_with(host, Some(&budget.yielding())).map(|()| Value::Unit));
        started.await.map(drop)
    }

    /// Looks up an exported function, and checks its type.
    pub fn func<Params: Arguments, R: FromValue>(&mut self, name: &str) -> Result<Func<Params, R>> {
        self.machine.program().check_export(name, &Params::shapes(Sealed), &R::shape())?;
        self.machine.export_callee(name).map(Func::new)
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

    /// As [`Instance::call`], within a budget.
    pub fn call_with(&mut self, name: &str, arguments: &[Value], budget: Budget) -> Result<Value> {
        let function = self.machine.export_handle(name)?;
        self.call_handle_with(&function, arguments, budget)
    }

    /// As [`Instance::call_handle`], within a budget.
    pub fn call_handle_with(&mut self, function: &Handle, arguments: &[Value], budget: Budget) -> Result<Value> {
        let (machine, mut host) = self.parts();
        machine.call_handle(&mut host, function, arguments, Some(&budget))
    }

    /// As [`Instance::call_with`], in the way of [`Func::call_async`].
    pub async fn call_async(&mut self, name: &str, arguments: &[Value], budget: Budget) -> Result<Value> {
        let function = self.machine.export_handle(name)?;
        self.run_async(|machine, host| machine.call_handle(host, &function, arguments, Some(&budget.yielding()))).await
    }

    /// Whether the latest call, or the main code, ran out of fuel, was interrupted or was suspended, and can go on.
    pub fn is_paused(&self) -> bool {
        self.machine.is_paused()
    }

    /// Goes on from a pause. The main code gives [`Value::Unit`].
    pub fn resume(&mut self) -> Result<Value> {
        let (machine, mut host) = self.parts();
        machine.resume(&mut host)
    }

    /// Whether a host function has [suspended](crate::Caller::suspend) the paused call.
    pub fn is_suspended(&self) -> bool {
        self.machine.is_waiting()
    }

    /// Goes on with a suspended call, as if its host function had returned `outcome`.
    pub fn resume_with(&mut self, outcome: Result<impl IntoValue>) -> Result<Value> {
        self.machine.answer(outcome.map(Crossing))?;
        self.resume()
    }

    /// Ends the call that is paused, if there is one, as the next call would. An [atomic](crate::Loader::atomic) call is
    /// undone.
    pub fn abandon(&mut self) {
        self.machine.abandon();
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
        &self.hosted.state
    }

    /// The host's state.
    pub fn state_mut(&mut self) -> &mut T {
        &mut self.hosted.state
    }

    /// Frees the instance, and gives back the host's state.
    pub fn into_state(self) -> T {
        self.hosted.state
    }

    /// The fuel that is left. Every call draws on it, unless its [`Budget`] has fuel. While such a call is paused, this and
    /// the methods that change the fuel are about the call's own.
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

    /// How many open [resources](crate::Resource) it holds. Some may be waiting for the collector.
    pub fn resources(&self) -> usize {
        self.machine.resources()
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

    /// Has `watcher` run on the calling thread about once in every 200,000 fuel or more often, under callbacks too. It
    /// replaces any earlier one. With an [`Interrupter`], it can stop a call for a reason that no other thread can see.
    pub fn watch(&mut self, watcher: impl FnMut() + Send + 'static) {
        self.machine.watch(Box::new(watcher));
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

impl<T> fmt::Debug for Instance<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Instance")
            .field("fuel", &self.fuel())
            .field("paused", &self.is_paused())
            .finish_non_exhaustive()
    }
}
