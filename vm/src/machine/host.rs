//! Calls to the host.

use std::slice;

use seck_spec::{Code, Effect, TypeId};

use super::caller::Replied;
use super::{Answer, Arrival, Caller, Host, Machine, Reply};
use crate::exec::Registers;
use crate::frame::FrameLayout;
use crate::marshal::{Progress, Refusal};
use crate::{Error, Value};

/// A running host function.
#[derive(Clone, Copy)]
pub struct Loan {
    pub lease: u64,
    pub import: usize,
    /// Where its own frame is on the stack, and where the frames of its callbacks begin.
    pub frame: usize,
    pub stack_top: usize,
    /// How many regions it was passed. They end its frame.
    pub regions: usize,
    /// The bytes that the copies of its arguments took, with those of the host functions around it.
    pub copied: usize,
    /// An exception that it may raise under an effect variable, because a callback just did.
    pub escaped: Option<u32>,
    pub stage: Stage,
}

/// How far a host function has got.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// Its arguments have yet to be read.
    Arrived,
    Running,
    /// It has asked to suspend the call.
    Suspending,
    /// Its result is in the accumulator.
    Given,
}

/// What a paused call was in the middle of, at the boundary.
pub struct Midway {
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
    /// Nothing yet: a host function has suspended the call.
    Awaited(Loan),
    /// What the host has since answered for that function.
    Answered(Loan, Reply),
}

/// Why the module cannot go on after a call to the host.
enum Failure {
    Refused(Refusal),
    /// The host function's own error is the one to report.
    Unhandled,
    Other(Error),
}

impl Machine {
    /// An exception that leaves a callback whose type does not name it comes under one of the import's effect variables.
    #[cold]
    pub(super) fn note_escape(&mut self, error: &Error, callback: TypeId) {
        let types = &self.program.module().types;
        let exceptions = &self.program.boundary.exceptions;
        let (callback, _) = self.program.boundary.callable(&self.program.verified, callback);
        let effects = types[types.function(callback).expect("only functions are called").answer].effects;
        if let Some(loan) = self.loans.last_mut() {
            let raised = error.exception().and_then(|(name, _)| exceptions.get(name).copied());
            loan.escaped = raised.filter(|&index| !types[effects].contains(&Effect::Raise(index)));
        }
    }

    /// Runs the import whose frame is current, and leaves the registers ready to return its result or run a handler.
    /// If it pauses, it leaves them as they were, and goes on from there when it is called again.
    ///
    /// # Safety
    /// The saved registers are at the cell that leaves for this import, with its frame complete.
    #[inline(always)]
    pub(super) unsafe fn call_host(&mut self, host: &mut dyn Host, import: usize) -> Result<(), Error> {
        if self.midway.is_some() || self.loans.len() >= self.host_depth {
            // SAFETY: as the caller promises.
            return unsafe { self.go_on_with_host(host) };
        }
        let ip = self.state.saved.ip;
        let frame = self.lend(import);
        let reply = host.call_directly(import, Arrival(self));
        // Callbacks have used the registers, and may have moved the stack.
        self.state.saved.fp = self.state.stack.at(frame);
        if matches!((&reply.0, self.current_loan().stage), (Replied::Given, Stage::Given)) {
            self.state.saved.ip = ip.wrapping_add(1);
            self.end_loan(true);
            return Ok(());
        }
        self.state.saved.ip = ip;
        // SAFETY: as the caller promises.
        unsafe { self.take_reply(host, reply) }
    }

    /// Goes on with the call of a host function that has paused, or refuses one that is nested too deeply.
    ///
    /// # Safety
    /// As [`Machine::call_host`].
    #[inline(never)]
    unsafe fn go_on_with_host(&mut self, host: &mut dyn Host) -> Result<(), Error> {
        let Some(midway) = self.midway.take() else {
            let message = format!("host functions and their callbacks nest more than {} deep", self.host_depth);
            return Err(Error::new(Code::HostDepth, message));
        };
        // SAFETY: as the caller promises.
        unsafe {
            match midway.copying {
                Copying::Arguments(loan) => {
                    self.loans.push(loan);
                    self.run_import(host, midway.progress)
                }
                Copying::Outcome(loan, outcome) => {
                    self.loans.push(loan);
                    self.finish_import(outcome, midway.progress)
                }
                Copying::Answered(loan, reply) => {
                    self.loans.push(loan);
                    self.take_reply(host, reply)
                }
                Copying::Result => unreachable!("a call that has its result calls no import"),
                Copying::Awaited(_) => unreachable!("a call that is waiting is not resumed"),
            }
        }
    }

    /// Begins the loan of the import whose frame is current, and says where that frame is.
    #[inline(always)]
    fn lend(&mut self, import: usize) -> usize {
        let signature = self.program.import(import);
        let frame = self.state.stack.offset(self.state.saved.fp);
        // By `tapp.count`, the regions follow the arguments and the closure.
        let stack_top = frame + FrameLayout::of_call(signature.params.len()).region(signature.regions).index();
        debug_assert!(stack_top <= self.state.stack.words(), "the margin holds the frame of any import");
        self.latest_lease += 1;
        self.loans.push(Loan {
            lease: self.latest_lease,
            import,
            frame,
            stack_top,
            regions: signature.regions,
            copied: self.loans.last().map_or(0, |outer| outer.copied),
            escaped: None,
            stage: Stage::Arrived,
        });
        frame
    }

    #[inline]
    pub(super) fn current_loan(&mut self) -> &mut Loan {
        self.loans.last_mut().expect("a host function is running")
    }

    /// Its arguments have been read, for so much fuel and into so many bytes.
    #[inline]
    pub(super) fn begin_host_function(&mut self, cost: u64, bytes: usize) {
        self.charge(cost);
        let loan = self.current_loan();
        loan.copied += bytes;
        loan.stage = Stage::Running;
    }

    #[inline]
    fn end_loan(&mut self, module_goes_on: bool) {
        self.loans.pop();
        self.pins.end_loans_after(self.lease());
        // If the module goes on, it meets the interruption for itself.
        self.has_cut_callback &= !module_goes_on;
    }

    /// # Safety
    /// As [`Machine::call_host`], with its loan in force.
    #[inline(never)]
    unsafe fn take_reply(&mut self, host: &mut dyn Host, reply: Reply) -> Result<(), Error> {
        // SAFETY: as the caller promises. Nothing has run under a loan that has only arrived.
        unsafe {
            match (reply.0, self.current_loan().stage) {
                (Replied::Declined, Stage::Arrived) => self.run_import(host, Progress::default()),
                (Replied::Given, Stage::Given) => {
                    self.state.saved.ip = self.state.saved.ip.wrapping_add(1);
                    self.end_loan(true);
                    Ok(())
                }
                (Replied::Outcome(outcome), _) => self.finish_import(*outcome, Progress::default()),
                (Replied::Refused(refusal), _) => {
                    self.loans.pop();
                    Err(self.refuse(*refusal).under_host_function())
                }
                (Replied::Declined | Replied::Given, _) => {
                    self.finish_import(Err(Error::host("it gave no result")), Progress::default())
                }
            }
        }
    }

    /// Runs the import with its arguments as values.
    ///
    /// # Safety
    /// As [`Machine::call_host`], with its loan in force.
    unsafe fn run_import(&mut self, host: &mut dyn Host, progress: Progress) -> Result<(), Error> {
        let Registers { ip, fp, .. } = self.state.saved;
        let Loan { import, frame, .. } = *self.current_loan();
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
        self.begin_host_function(progress.cost, progress.taken);
        let outcome = host.call(import, Caller(self), arguments);
        // Callbacks have used the registers, and may have moved the stack.
        self.state.saved.ip = ip;
        self.state.saved.fp = self.state.stack.at(frame);
        // SAFETY: as the caller promises.
        unsafe { self.finish_import(outcome, Progress::default()) }
    }

    /// Gives the module what a host function has returned or raised, and ends its loan.
    ///
    /// # Safety
    /// As [`Machine::call_host`], with its loan in force.
    unsafe fn finish_import(&mut self, outcome: Result<Value, Error>, mut progress: Progress) -> Result<(), Error> {
        let outcome = match outcome {
            Err(error) if error.code() == Code::Suspended => return Err(self.wait(error)),
            other => other,
        };
        let import = self.current_loan().import;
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
        self.end_loan(ended.is_ok());
        ended
    }

    /// Keeps the loan of a host function that has returned `suspension`, if it was this one that asked for it.
    fn wait(&mut self, suspension: Error) -> Error {
        let loan = self.loans.pop().expect("a host function is running");
        if loan.stage != Stage::Suspending {
            return suspension.under_host_function();
        }
        self.midway = Some(Box::new(Midway { progress: Progress::default(), copying: Copying::Awaited(loan) }));
        suspension
    }

    /// Whether a host function has suspended the call, and has yet to be [answered](Machine::answer) for.
    pub fn is_waiting(&self) -> bool {
        self.midway.as_ref().is_some_and(|midway| matches!(midway.copying, Copying::Awaited(_)))
    }

    /// Gives a suspended call what its host function would have returned. It sees that when it is resumed.
    pub fn answer(&mut self, outcome: Result<impl Answer, Error>) -> Result<(), Error> {
        let awaited = self.midway.take_if(|midway| matches!(midway.copying, Copying::Awaited(_)));
        let Some(Copying::Awaited(loan)) = awaited.map(|midway| midway.copying) else {
            return Err(Error::new(Code::BadCall, "no call is suspended"));
        };
        // The host's code runs during the copy, and the call must end if that panics.
        let mut running = self.unpause()?;
        let machine = &mut *running.machine;
        machine.loans.push(Loan { stage: Stage::Running, ..loan });
        let reply = Caller(machine).reply(outcome);
        let loan = machine.loans.pop().expect("it was pushed above");
        machine.midway =
            Some(Box::new(Midway { progress: Progress::default(), copying: Copying::Answered(loan, reply) }));
        running.pause();
        Ok(())
    }

    /// Ends the loan of a host function for which a copy has failed, or keeps it if the copy can go on later.
    #[cold]
    fn end_refused_loan(&mut self, refusal: Refusal, progress: Progress, what: impl FnOnce(Loan) -> Copying) -> Error {
        let loan = self.loans.pop().expect("a host function is running");
        if matches!(refusal, Refusal::Interrupted) && self.loans.is_empty() {
            self.midway = Some(Box::new(Midway { progress, copying: what(loan) }));
        } else {
            self.charge(progress.cost);
        }
        self.refuse(refusal).under_host_function()
    }

    /// # Safety
    /// As [`Machine::call_host`], with its loan in force.
    #[inline]
    unsafe fn give_result(&mut self, import: usize, result: &Value, progress: &mut Progress) -> Result<(), Failure> {
        let ty = self.program.import(import).result;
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
        let effects = &program.module().types[program.import(loan.import).effects];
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
