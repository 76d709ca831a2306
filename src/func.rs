//! Exports that are called with Rust's own types.

use std::fmt;
use std::marker::PhantomData;

use seck_vm::Callee;

use crate::convert::Crossing;
use crate::{Arguments, Budget, FromValue, Instance, IntoValue, Result};

/// An exported function whose type has been checked against the Rust types `Params` and `R`.
///
/// One that takes `&'static str` takes any other `&str` too, so it can be looked up once and kept.
pub struct Func<Params, R> {
    callee: Callee,
    /// Covariant in the parameters, since a call keeps none of them.
    types: PhantomData<fn() -> (Params, R)>,
}

impl<Params: Arguments, R: FromValue> Func<Params, R> {
    pub(crate) fn new(callee: Callee) -> Func<Params, R> {
        Func { callee, types: PhantomData }
    }

    /// As [`Instance::call`]. `instance` must be the one that it was looked up in.
    #[inline]
    pub fn call<T>(&self, instance: &mut Instance<T>, arguments: Params) -> Result<R> {
        let (machine, mut host) = instance.parts();
        machine.call_export(&mut host, &self.callee, Crossing(arguments), None).map(|Crossing(result)| result)
    }

    /// As [`Func::call`], within a budget.
    pub fn call_with<T>(&self, instance: &mut Instance<T>, arguments: Params, budget: Budget) -> Result<R> {
        let (machine, mut host) = instance.parts();
        machine.call_export(&mut host, &self.callee, Crossing(arguments), Some(&budget)).map(|Crossing(result)| result)
    }

    /// As [`Func::call_with`], on any executor. It waits for [async host functions](crate::Linker::async_func), and lets
    /// other tasks run after each [`Config::yield_fuel`](crate::Config::yield_fuel).
    ///
    /// It never leaves a call paused: running out of fuel ends it, and so do an interruption and dropping the future.
    pub async fn call_async<T>(&self, instance: &mut Instance<T>, arguments: Params, budget: Budget) -> Result<R> {
        let budget = budget.yielding();
        let call = instance
            .run_async(|machine, host| machine.call_export(host, &self.callee, Crossing(arguments), Some(&budget)));
        call.await.map(|Crossing(result)| result)
    }

    /// As [`Instance::resume`], when it was a call of this function that paused. If it was another, this fails and
    /// leaves that call paused.
    pub fn resume<T>(&self, instance: &mut Instance<T>) -> Result<R> {
        let (machine, mut host) = instance.parts();
        machine.check_paused(self.callee.handle())?;
        machine.resume_as(&mut host).map(|Crossing(result)| result)
    }

    /// As [`Instance::resume_with`], when it was a call of this function that was suspended.
    pub fn resume_with<T>(&self, instance: &mut Instance<T>, outcome: Result<impl IntoValue>) -> Result<R> {
        instance.machine.check_paused(self.callee.handle())?;
        instance.machine.answer(outcome.map(Crossing))?;
        self.resume(instance)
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
