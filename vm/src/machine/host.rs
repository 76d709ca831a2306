//! Calls to the host.

use std::slice;

use seck_spec::{Code, Effect, EffectsId, Type, TypeId};

use super::Machine;
use crate::exec::Registers;
use crate::frame::FrameLayout;
use crate::marshal::{Progress, Refusal};
use crate::memory::Word;
use crate::{Error, Handle, Value};

/// Supplies a module's imports.
pub trait Host {
    /// Runs the import numbered `import`. The arguments have its types, and the result is checked against them.
    fn call(&mut self, import: usize, caller: Caller<'_>, arguments: Vec<Value>) -> Result<Value, Error>;
}

/// What a running host function can do with the instance that called it.
pub struct Caller<'a>(&'a mut Machine);

impl Caller<'_> {
    /// Calls back in. The function may have only effects that the running import declares.
    pub fn call(&mut self, host: &mut dyn Host, function: &Handle, arguments: &[Value]) -> Result<Value, Error> {
        self.0.call(host, function, arguments)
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
}

/// A running host function.
pub struct Loan {
    pub lease: u64,
    /// The regions that it was passed.
    pub regions: Vec<Word>,
    pub effects: EffectsId,
    /// Where its own frame is on the stack, and where the frames of its callbacks begin.
    pub frame: usize,
    pub stack_top: usize,
    /// An exception that it may raise under an effect variable, because a callback just did.
    pub escaped: Option<u32>,
    /// The bytes that the copy of its arguments took.
    pub copied: usize,
}

/// A copy that an interruption has paused.
pub struct Suspended {
    pub progress: Progress,
    pub copying: Copying,
}

pub enum Copying {
    /// The result of the host's own call.
    Result,
    /// The arguments of a host function that has yet to run.
    Arguments(Loan),
    /// What a host function has returned or raised.
    Outcome(Loan, Result<Value, Error>),
}

/// Why the module cannot go on after a call to the host.
enum Failure {
    Refused(Refusal),
    /// The host function's own error is the one to report.
    Unhandled,
    Other(Error),
}

impl Machine {
    fn charge(&mut self, fuel: u64) {
        let paid = fuel.min(self.state.saved.fuel as u64);
        self.state.saved.fuel -= paid as i64;
        self.state.handed_out = self.state.handed_out.saturating_add(fuel - paid);
        self.debt = self.debt.saturating_add(fuel - paid);
    }

    /// The module pays for the copies that happen under a host function that it called.
    #[inline]
    pub(super) fn charge_copy(&mut self, cost: u64) {
        if !self.loans.is_empty() {
            self.charge(cost);
        }
    }

    /// An exception that leaves a callback whose type does not name it comes under one of the import's effect variables.
    #[cold]
    pub(super) fn note_escape(&mut self, error: &Error, callback: TypeId) {
        let types = &self.program.module().types;
        let exceptions = &self.program.boundary.exceptions;
        let effects = types[types.function(callback).expect("only functions are called").answer].effects;
        if let Some(loan) = self.loans.last_mut() {
            let raised = error.exception().and_then(|(name, _)| exceptions.get(name).copied());
            loan.escaped = raised.filter(|&index| !types[effects].contains(&Effect::Raise(index)));
        }
    }

    /// Runs the import whose frame is current, and leaves the registers ready to return its result or run a handler.
    /// If a copy is interrupted, it leaves them as they were, and goes on with that copy when it is called again.
    ///
    /// # Safety
    /// The saved registers are at the cell that leaves for this import, with its frame complete.
    pub(super) unsafe fn call_host(&mut self, host: &mut dyn Host, import: usize) -> Result<(), Error> {
        // SAFETY: as the caller promises.
        unsafe {
            let Some(suspended) = self.suspended.take() else {
                self.lend(import)?;
                return self.run_import(host, import, Progress::default());
            };
            match suspended.copying {
                Copying::Arguments(loan) => {
                    self.loans.push(loan);
                    self.run_import(host, import, suspended.progress)
                }
                Copying::Outcome(loan, outcome) => {
                    self.loans.push(loan);
                    self.finish_import(import, outcome, suspended.progress)
                }
                Copying::Result => unreachable!("a call that has its result calls no import"),
            }
        }
    }

    /// Begins the loan of an import.
    ///
    /// # Safety
    /// As [`Machine::call_host`].
    unsafe fn lend(&mut self, import: usize) -> Result<(), Error> {
        if self.loans.len() >= self.host_depth {
            let message = format!("host functions and their callbacks nest more than {} deep", self.host_depth);
            return Err(Error::new(Code::HostDepth, message));
        }
        let module = self.program.module();
        let function = self.program.import(import);
        let first_region = FrameLayout::of_call(function.params.len()).region(0);
        let region_count =
            if let Type::Forall(_, binders, _) = module.types[module.imports[import].ty] { binders.regions } else { 0 };
        let frame = self.state.saved.fp;
        let stack_top = self.state.stack.offset(frame) + first_region.index() + region_count as usize;
        debug_assert!(stack_top <= self.state.stack.words(), "the margin holds the frame of any import");
        // SAFETY: `tapp.count`: the regions follow the arguments and the closure.
        let regions = unsafe { slice::from_raw_parts(first_region.of(frame), region_count as usize) }.to_vec();
        self.latest_lease += 1;
        self.loans.push(Loan {
            lease: self.latest_lease,
            frame: self.state.stack.offset(frame),
            stack_top,
            regions,
            effects: module.types[function.answer].effects,
            escaped: None,
            copied: 0,
        });
        Ok(())
    }

    /// # Safety
    /// As [`Machine::call_host`], with its loan in force.
    #[inline]
    unsafe fn run_import(&mut self, host: &mut dyn Host, import: usize, progress: Progress) -> Result<(), Error> {
        let Registers { ip, fp, .. } = self.state.saved;
        let frame = self.state.stack.offset(fp);
        let mut marshal = self.marshal(0);
        marshal.progress = progress;
        let params = &marshal.program.import(import).params;
        // SAFETY: `app.arguments`; and an import that lacks the effects to read them is never linked.
        let arguments = unsafe {
            marshal.read_arguments(slice::from_raw_parts(FrameLayout::FIRST_ARGUMENT.of(fp), params.len()), params)
        };
        let progress = marshal.progress;
        let arguments = match arguments {
            Ok(arguments) => arguments,
            Err(refusal) => return Err(self.end_refused_loan(refusal, progress, Copying::Arguments)),
        };
        self.charge(progress.cost);
        self.current_loan().copied = progress.taken;
        let outcome = host.call(import, Caller(self), arguments);
        // Callbacks have used the registers, and may have moved the stack.
        self.state.saved.ip = ip;
        self.state.saved.fp = self.state.stack.at(frame);
        // SAFETY: as the caller promises.
        unsafe { self.finish_import(import, outcome, Progress::default()) }
    }

    #[inline]
    fn current_loan(&mut self) -> &mut Loan {
        self.loans.last_mut().expect("a host function is running")
    }

    /// Gives the module what a host function has returned or raised, and ends its loan.
    ///
    /// # Safety
    /// As [`Machine::call_host`], with its loan in force.
    #[inline]
    unsafe fn finish_import(
        &mut self,
        import: usize,
        outcome: Result<Value, Error>,
        mut progress: Progress,
    ) -> Result<(), Error> {
        let collected = if progress.has_begun() { Ok(()) } else { self.collect_if_due() };
        // SAFETY: as the caller promises.
        let given = collected.map_err(Failure::Refused).and_then(|()| unsafe {
            match &outcome {
                Ok(result) => self.give_result(import, result, &mut progress),
                Err(error) => self.raise_for_host(error, &mut progress),
            }
        });
        let ended = match given {
            Ok(()) => Ok(()),
            Err(Failure::Unhandled) => outcome.map(drop),
            Err(Failure::Other(error)) => Err(error),
            Err(Failure::Refused(refusal)) => {
                return Err(self.end_refused_loan(refusal, progress, |loan| Copying::Outcome(loan, outcome)));
            }
        };
        self.charge(progress.cost);
        self.loans.pop();
        self.pins.end_loans_after(self.lease());
        // If the module goes on, it meets the interruption for itself.
        self.has_cut_callback &= ended.is_err();
        ended
    }

    /// Ends the loan of a host function for which a copy has failed, or keeps it if the copy can go on later.
    #[cold]
    fn end_refused_loan(&mut self, refusal: Refusal, progress: Progress, what: impl FnOnce(Loan) -> Copying) -> Error {
        let loan = self.loans.pop().expect("a host function is running");
        if matches!(refusal, Refusal::Interrupted) && self.loans.is_empty() {
            self.suspended = Some(Box::new(Suspended { progress, copying: what(loan) }));
        } else {
            self.charge(progress.cost);
        }
        self.refuse(refusal).under_host_function()
    }

    /// # Safety
    /// As [`Machine::call_host`], with its loan in force.
    #[inline]
    unsafe fn give_result(&mut self, import: usize, result: &Value, progress: &mut Progress) -> Result<(), Failure> {
        let ty = self.program.module().types[self.program.import(import).answer].ty;
        // SAFETY: `effects`; and `Boundary::check_import` links no import that lacks the effects to make its result.
        let written = self.copy_in(0, progress, |marshal| unsafe { marshal.write(result, ty) });
        self.state.saved.acc = written.map_err(Failure::Refused)?;
        self.state.saved.ip = self.state.saved.ip.wrapping_add(1);
        Ok(())
    }

    /// Raises `error` in the module, if it is an exception that the import may raise and something catches.
    ///
    /// # Safety
    /// As [`Machine::call_host`], with its loan in force.
    unsafe fn raise_for_host(&mut self, error: &Error, progress: &mut Progress) -> Result<(), Failure> {
        let (name, payload) = error.exception().ok_or(Failure::Unhandled)?;
        let program = self.program.clone();
        let loan = self.current_loan();
        let effects = &program.module().types[loan.effects];
        let known = program.boundary.exceptions.get(name).copied();
        let Some(index) = known.filter(|&index| effects.contains(&Effect::Raise(index)) || loan.escaped == Some(index))
        else {
            let message = format!("{}, from a host function whose import does not declare it", error.message());
            return Err(Failure::Other(Error::new(Code::HostFailed, message).within(error.backtrace().clone())));
        };
        let types = &program.module().exceptions[index as usize].payload;
        if types.len() != payload.len() {
            let message = format!("the host raised `{name}` with {} values, and it has {}", payload.len(), types.len());
            return Err(Failure::Other(Error::new(Code::HostFailed, message)));
        }
        // SAFETY: `declarations.payload`: the types are closed, so their regions last.
        let written = self.copy_in(0, progress, |marshal| unsafe { marshal.write_payload(payload, types) });
        let words = written.map_err(Failure::Refused)?;
        // SAFETY: the globals have room for any payload.
        let handler = unsafe {
            let globals = self.state.globals.add(program.code.globals.payload as usize);
            globals.copy_from_nonoverlapping(words.as_ptr(), words.len());
            self.state.unwind(index)
        };
        self.state.saved.ip = handler.ok_or(Failure::Unhandled)?;
        Ok(())
    }
}
