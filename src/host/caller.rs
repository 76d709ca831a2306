//! The view that a host function has of its instance.

use super::Linked;
use crate::convert::Crossing;
use crate::{Arguments, Error, FromValue, Handle, Result, Value};

/// What a running host function can reach: the host's state, and the instance that called it.
pub struct Caller<'a, T> {
    pub(super) machine: seck_vm::Caller<'a>,
    pub(super) host: Linked<'a, T>,
}

impl<T> Caller<'_, T> {
    /// The state that the instance was made with.
    pub fn state(&self) -> &T {
        &self.host.hosted.state
    }

    /// The state that the instance was made with.
    pub fn state_mut(&mut self) -> &mut T {
        &mut self.host.hosted.state
    }

    /// Calls back into the instance. The function may have only the effects that the running import declares.
    ///
    /// A callback cannot pause: running out of fuel, or an interruption, ends it with an error. An exception that
    /// leaves it is an error too; return that to raise it again in the caller.
    ///
    /// ```
    /// use seck::{Caller, Handle, Linker, Module};
    ///
    /// let module = Module::new(
    ///     "import twice: (int -> int, int) -> int
    ///      fetch twice; func (n: int) -> int { fetch n; fetch n; mul }; quote 3; app 2",
    /// )?;
    /// let mut linker = Linker::new();
    /// linker.func("twice", &[], |caller: &mut Caller<()>, f: Handle, n: i64| {
    ///     let once: i64 = caller.call(&f, n)?;
    ///     caller.call::<i64>(&f, once)
    /// });
    /// assert_eq!(linker.instantiate(&module, ())?.final_stack()?, [seck::Value::Int(81)]);
    /// # Ok::<(), seck::Error>(())
    /// ```
    pub fn call<R: FromValue>(&mut self, function: &Handle, arguments: impl Arguments) -> Result<R> {
        self.machine.call_as(&mut self.host, function, Crossing(arguments)).map(|Crossing(result)| result)
    }

    /// As [`Caller::call`], with dynamic values.
    pub fn call_handle(&mut self, function: &Handle, arguments: &[Value]) -> Result<Value> {
        self.machine.call(&mut self.host, function, arguments)
    }

    /// Gives the error that the host function returns to suspend the call. The call then pauses with
    /// [`Code::Suspended`](crate::Code::Suspended), until [`Instance::resume_with`](crate::Instance::resume_with) gives it this function's outcome.
    ///
    /// A callback cannot pause, so under one this gives an error that fails the host function instead.
    ///
    /// ```
    /// use seck::{Caller, Code, Linker, Module, Value};
    ///
    /// let module = Module::new(
    ///     "import ask: () -> int
    ///      export func next() -> int { fetch ask; app 0; quote 1; add }",
    /// )?;
    /// let mut linker = Linker::new();
    /// linker.func("ask", &[], |caller: &mut Caller<()>| Err::<i64, _>(caller.suspend()));
    /// let mut instance = linker.instantiate(&module, ())?;
    /// assert_eq!(instance.call("next", &[]).unwrap_err().code(), Code::Suspended);
    /// assert_eq!(instance.resume_with(Ok(41))?, Value::Int(42));
    /// # Ok::<(), seck::Error>(())
    /// ```
    #[must_use = "the call is suspended only if the host function returns this"]
    pub fn suspend(&mut self) -> Error {
        self.machine.suspend()
    }

    /// An export of the instance, to [call](Caller::call), once its main code has ended.
    pub fn export_handle(&mut self, name: &str) -> Result<Handle> {
        self.machine.export_handle(name)
    }

    /// As [`Instance::release`](crate::Instance::release).
    pub fn release(&mut self, handle: &Handle) -> bool {
        self.machine.release(handle)
    }

    /// Charges for the host function's own work. What cannot be paid is a debt, and the run pauses at its next charge.
    pub fn charge(&mut self, fuel: u64) {
        self.machine.charge(fuel);
    }

    /// The fuel that is left.
    pub fn fuel(&self) -> u64 {
        self.machine.fuel()
    }
}
