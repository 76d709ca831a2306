//! The loop around the handlers. It does what they come back for, and words the traps.

use seck_spec::{Code, text};

use super::collecting::{Innermost, Wanted};
use super::{Host, Machine};
use crate::exec::calls::{Leave, caller_of};
use crate::exec::prelude::{FROM_HOST, RETURNED_TO_HOST};
use crate::exec::{Cell, Exit};
use crate::marshal::Refusal;
use crate::memory::Word;
use crate::{Backtrace, Error, Value};

pub struct Stop {
    pub error: Error,
    pub can_resume: bool,
}

impl Machine {
    /// Runs until the current call from the host returns, with its result in the accumulator.
    ///
    /// # Safety
    /// The saved registers are those of that call.
    #[inline(never)]
    pub(super) unsafe fn drive(&mut self, host: &mut dyn Host) -> Result<(), Box<Stop>> {
        loop {
            // SAFETY: as the caller promises; whatever is done about an exit leaves the registers fit to run.
            unsafe {
                let exit = self.state.run();
                let outcome = match exit {
                    Exit::Done => return Ok(()),
                    // A host function may take long for little fuel, so the clock is read after each.
                    Exit::Host => match self.call_host(host, self.leaving_index()) {
                        Ok(()) if self.is_late() => Err(Error::timed_out()),
                        outcome => outcome,
                    },
                    _ => self.attend(exit),
                };
                if let Err(error) = outcome {
                    return Err(self.stop(exit, error));
                }
            }
        }
    }

    /// The import or the message that the current cell names.
    ///
    /// # Safety
    /// A handler has just stopped for the host or for a trap, which only a `Leave` cell does.
    #[inline]
    unsafe fn leaving_index(&self) -> usize {
        // SAFETY: as the caller promises.
        unsafe { Cell::operands::<Leave>(self.state.saved.ip) }.index as usize
    }

    /// # Safety
    /// A handler has just stopped with `exit`.
    #[inline(never)]
    unsafe fn attend(&mut self, exit: Exit) -> Result<(), Error> {
        match exit {
            Exit::Done | Exit::Host => unreachable!("`drive` sees to these"),
            Exit::Unwind => Ok(()),
            Exit::Interrupted => Err(self.refuse(Refusal::Interrupted)),
            Exit::Fuel => self.refuel(),
            Exit::Stack => self.grow_stack().or_else(|error| self.make_stack_room_or(Innermost::Running, error)),
            Exit::DivisionByZero => Err(Error::new(Code::DivisionByZero, "division by zero")),
            Exit::OutOfBounds => Err(Error::new(Code::OutOfBounds, "an index, range or length is out of bounds")),
            Exit::OutOfMemory => {
                self.make_room(Innermost::Running, Wanted::Regions).map_err(|refusal| self.lack_of_room(refusal))
            }
            Exit::Uncaught => Err(self.uncaught(self.state.uncaught)),
            Exit::Trap => {
                // SAFETY: as the caller promises.
                let message = &self.program.module().strings[unsafe { self.leaving_index() }];
                let shown = String::from_utf8_lossy(&message[..message.len().min(1000)]);
                Err(Error::new(Code::ExplicitTrap, format!("the program trapped: {}", text::escape(&shown))))
            }
        }
    }

    /// # Safety
    /// The saved registers are those of the current call, which has met `error` in attending to `exit`.
    #[cold]
    unsafe fn stop(&mut self, exit: Exit, error: Error) -> Box<Stop> {
        self.state.refund = 0;
        let is_midway = self.midway.is_some() || self.marking.is_some();
        let can_resume = (matches!(exit, Exit::Fuel | Exit::Interrupted) || is_midway) && !self.is_spent(&error);
        // Nothing has gone wrong, and a call may wait very often.
        if error.code() == Code::Suspended {
            return Box::new(Stop { error, can_resume });
        }
        let is_pause = can_resume || matches!(error.code(), Code::Interrupted | Code::TimedOut);
        // SAFETY: nothing has been unwound.
        Box::new(Stop { error: error.within(unsafe { self.backtrace(is_pause) }), can_resume })
    }

    /// The error for a refusal. An interruption is used up only when it stops the host's own call, because a host
    /// function may ignore the failure of a callback.
    #[cold]
    pub(super) fn refuse(&mut self, refusal: Refusal) -> Error {
        if let Refusal::Interrupted = refusal {
            self.has_cut_callback = !self.loans.is_empty();
            if self.loans.is_empty() {
                self.state.interrupter().withdraw();
            }
        }
        refusal.into_error(&self.program)
    }

    pub(super) fn grow_stack(&mut self) -> Result<(), Error> {
        let state = &mut *self.state;
        let frame = state.stack.offset(state.saved.fp);
        if state.stack.grow(&mut state.regions).is_none() {
            let limit = state.regions.budget().limit;
            let message = format!("out of memory: calls nest too deeply for the limit of {limit} bytes");
            return Err(Error::new(Code::OutOfMemory, message));
        }
        state.saved.fp = state.stack.at(frame);
        Ok(())
    }

    /// As [`Machine::make_room`] for the stack, but fails with `error` if there is no room to be had.
    pub(super) fn make_stack_room_or(&mut self, innermost: Innermost, error: Error) -> Result<(), Error> {
        self.make_room(innermost, Wanted::Stack).map_err(|refusal| match refusal {
            Refusal::OutOfMemory => error,
            other => self.refuse(other),
        })
    }

    /// The error for a failure of [`Machine::make_room`].
    pub(super) fn lack_of_room(&mut self, refusal: Refusal) -> Error {
        let Refusal::OutOfMemory = refusal else { return self.refuse(refusal) };
        let limit = self.state.regions.budget().limit;
        Error::new(Code::OutOfMemory, format!("out of memory: the limit is {limit} bytes"))
    }

    fn uncaught(&mut self, index: u32) -> Error {
        let words = self.globals[self.program.code.globals.payload as usize..].iter().copied();
        let words: Vec<Word> = words.take(self.program.module().exceptions[index as usize].payload.len()).collect();
        let allowed = self.loans.last().map(|loan| self.program.import(loan.import).effects);
        let mut marshal = self.marshal(0).for_display();
        let program = marshal.program;
        let exception = &program.module().exceptions[index as usize];
        let payload = words.into_iter().zip(&exception.payload).map(|(word, &ty)| {
            // A copy would show a host function what its effects do not let it read.
            if allowed.is_some_and(|allowed| !program.boundary.may_copy(&program.verified, ty, allowed)) {
                return Value::Handle(marshal.handle(word, ty));
            }
            // SAFETY: `raise.type`; and `declarations.payload` makes the types closed, so their regions last.
            unsafe { marshal.read_or_hold(word, ty) }
        });
        let error = Error::raise(&exception.name, payload.collect::<Vec<_>>());
        let cost = marshal.progress.cost;
        self.charge_copy(cost);
        error
    }

    /// The frames of the current call from the host.
    ///
    /// # Safety
    /// The saved registers are those of that call.
    unsafe fn backtrace(&self, is_pause: bool) -> Backtrace {
        let state = &self.state;
        // A call that has returned to the host has no frame left: its result has overwritten the calling cell.
        let innermost = (state.index(state.saved.ip) != RETURNED_TO_HOST).then_some((state.saved.ip, state.saved.fp));
        let frames = std::iter::successors(innermost, |&(_, frame)| {
            // SAFETY: every frame begins with its calling cell, down to the one that the host made.
            Some(unsafe { caller_of(frame) }).filter(|&(caller, _)| state.index(caller) != FROM_HOST)
        });
        Backtrace::of(&self.program, frames.map(|(cell, _)| state.index(cell)), is_pause)
    }
}
