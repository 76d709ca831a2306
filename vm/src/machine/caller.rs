//! What a host function can do with the instance that called it.

use std::slice;

use seck_spec::Code;

use super::host::Stage;
use super::{Answer, Input, Machine, Output};
use crate::frame::FrameLayout;
use crate::marshal::{Progress, Refusal};
use crate::{Direct, Error, Handle, Parts, Shape, Value};

/// Supplies a module's imports.
pub trait Host {
    /// Runs the import numbered `import` with the host's own types. It is tried first.
    #[inline]
    fn call_directly(&mut self, import: usize, arrival: Arrival<'_>) -> Reply {
        let _ = (import, arrival);
        Reply::DECLINED
    }

    /// Runs the import numbered `import`. The arguments have its types, and the result is checked against them.
    fn call(&mut self, import: usize, caller: Caller<'_>, arguments: Vec<Value>) -> Result<Value, Error>;
}

/// A call of a host function whose arguments have yet to be read.
pub struct Arrival<'a>(pub(super) &'a mut Machine);

/// What a running host function can do with the instance that called it.
pub struct Caller<'a>(pub(super) &'a mut Machine);

/// How a direct call of a host function has ended. The machine checks it against what it has seen for itself.
pub struct Reply(pub(super) Replied);

pub(super) enum Replied {
    Declined,
    /// The result is in the accumulator.
    Given,
    /// It has yet to be copied in.
    Outcome(Box<Result<Value, Error>>),
    Refused(Box<Refusal>),
}

impl Reply {
    /// Asks for [`Host::call`] instead, because the arguments have not been read.
    pub const DECLINED: Reply = Reply(Replied::Declined);
}

impl<'a> Arrival<'a> {
    /// The fuel that is left, before the arguments have been paid for.
    #[inline]
    pub fn fuel(&self) -> u64 {
        self.0.fuel()
    }

    /// Lends the arguments to `read`, which can reach nothing else of the instance. If that fails, it gives the reply.
    #[inline]
    pub fn read<T>(self, read: impl FnOnce(Parts<'_, '_>) -> Direct<T>) -> Result<(T, Caller<'a>), Reply> {
        let machine = self.0;
        let import = machine.current_loan().import;
        let first = FrameLayout::FIRST_ARGUMENT.of(machine.state.saved.fp);
        let mut marshal = machine.marshal(0);
        let params = &marshal.program.import(import).params;
        // SAFETY: `app.arguments`; and an import that lacks the effects to read them is never linked. Nothing has run
        // since the call, because only a `Caller` can call back.
        let arguments = read(unsafe { marshal.arguments(slice::from_raw_parts(first, params.len()), params) });
        let Progress { cost, taken, .. } = marshal.progress;
        let Ok(arguments) = arguments else {
            let Some(refusal) = marshal.refusal else { return Err(Reply::DECLINED) };
            machine.charge(cost);
            return Err(Reply(Replied::Refused(refusal)));
        };
        machine.begin_host_function(cost, taken);
        Ok((arguments, Caller(machine)))
    }
}

impl Caller<'_> {
    /// Calls back in. The function may have only effects that the running import declares.
    pub fn call(&mut self, host: &mut dyn Host, function: &Handle, arguments: &[Value]) -> Result<Value, Error> {
        self.0.call(host, function, arguments)
    }

    /// As [`Caller::call`], with the host's own types.
    pub fn call_as<O: Output>(
        &mut self,
        host: &mut dyn Host,
        function: &Handle,
        arguments: impl Input,
    ) -> Result<O, Error> {
        self.0.call_handle(host, function, arguments, None)
    }

    /// See [`Machine::export_handle`].
    pub fn export_handle(&mut self, name: &str) -> Result<Handle, Error> {
        self.0.export_handle(name)
    }

    /// See [`Machine::release`].
    pub fn release(&mut self, handle: &Handle) -> bool {
        self.0.release(handle)
    }

    /// Charges for the host function's own work. What cannot be paid is a debt, and the run pauses at its next charge.
    #[inline]
    pub fn charge(&mut self, fuel: u64) {
        self.0.charge(fuel);
    }

    /// The fuel that is left.
    pub fn fuel(&self) -> u64 {
        self.0.fuel()
    }

    /// See [`Machine::region_bytes`].
    pub fn region_bytes(&self) -> Vec<u64> {
        self.0.region_bytes()
    }

    /// Whether the host's own call is an async one.
    pub fn is_async(&self) -> bool {
        self.0.is_yielding()
    }

    /// The error that the host function suspends the call by returning. Under a callback, it is a failure.
    pub fn suspend(&mut self) -> Error {
        if self.0.loans.len() > 1 {
            return Error::new(Code::HostFailed, "a host function cannot suspend the call under a callback");
        }
        self.0.current_loan().stage = Stage::Suspending;
        Error::new(Code::Suspended, "a host function has suspended the call")
    }

    /// Gives names to the fields of the records among `arguments`, wherever `shapes` have named fields.
    pub fn name_fields(&mut self, arguments: &mut [Value], shapes: &[Shape]) {
        let import = self.0.current_loan().import;
        self.0.program.name_each(arguments, &self.0.program.import(import).params, shapes);
    }

    /// Ends a direct call with what the host function has returned.
    #[inline]
    pub fn reply(self, outcome: Result<impl Answer, Error>) -> Reply {
        let machine = self.0;
        let answer = match outcome {
            Ok(answer) => answer,
            Err(error) => return Reply(Replied::Outcome(Box::new(Err(error)))),
        };
        let import = machine.current_loan().import;
        let ty = machine.program.import(import).result;
        let mut progress = Progress::default();
        let written = machine.collect_if_due().and_then(|()| {
            // SAFETY: `effects`; and `Boundary::check_import` links no import that lacks the effects to make its result.
            machine.copy_in(0, &mut progress, |marshal| unsafe {
                marshal.write_directly(ty, |writer| answer.write(writer))
            })
        });
        match written {
            Ok(word) => {
                machine.charge(progress.cost);
                machine.state.saved.acc = word;
                machine.current_loan().stage = Stage::Given;
                Reply(Replied::Given)
            }
            Err(refusal) => Caller(machine).reply_otherwise(refusal, progress.cost, answer),
        }
    }

    #[inline(never)]
    fn reply_otherwise(self, refusal: Refusal, cost: u64, answer: impl Answer) -> Reply {
        // The copy of a value begins afresh, and can be paused.
        self.0.abandon_collection();
        if matches!(refusal, Refusal::Declined | Refusal::Interrupted) {
            return Reply(Replied::Outcome(Box::new(Ok(answer.into_value()))));
        }
        self.0.charge(cost);
        Reply(Replied::Refused(Box::new(refusal)))
    }
}
