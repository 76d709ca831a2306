//! Calls from the host: of the main code, of a function, and of whatever is paused.

use seck_spec::text::plural;
use seck_spec::{Code, TypeId};

use super::collecting::{Innermost, Wanted};
use super::host::{Copying, Suspended};
use super::{Host, Machine};
use crate::boundary::show;
use crate::exec::prelude::{ENTER, FROM_HOST};
use crate::frame::FrameLayout;
use crate::marshal::{PATIENCE, Progress, Refusal};
use crate::memory::{Descriptor, Word, to_word};
use crate::stats::Origin;
use crate::{Error, Handle, Value};

/// The values of a call's arguments that are copied before an interruption is heeded: a few milliseconds' worth. The
/// arguments are only borrowed, so a call that is stopped among them cannot be resumed, and any other can.
const ARGUMENT_PATIENCE: usize = 100 * PATIENCE;

/// One call from the host, and what to go back to when it ends.
#[derive(Clone, Copy)]
pub struct Activation {
    /// Where its first frame is on the stack.
    base: usize,
    handler: usize,
    region: *mut Descriptor,
    scratch: Word,
    /// The function and the type of its result; none for the main code.
    callee: Option<(Handle, TypeId)>,
    loans: usize,
}

/// Ends an activation, even if a host function panics under it.
struct Running<'a> {
    machine: &'a mut Machine,
    activation: Activation,
}

impl Drop for Running<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.machine.paused.is_none() {
            self.machine.end(self.activation);
        }
    }
}

impl Machine {
    #[inline]
    fn begin(&mut self, callee: Option<(Handle, TypeId)>) -> Running<'_> {
        if let Some(abandoned) = self.paused.take() {
            self.suspended = None;
            self.end(abandoned);
        }
        // No exception passes through the host's frames.
        let handler = std::mem::take(&mut self.state.handler);
        let region = self.state.regions.current();
        let base = self.loans.last().map_or(0, |loan| loan.stack_top);
        Running {
            activation: Activation { base, handler, region, scratch: 0, callee, loans: self.loans.len() },
            machine: self,
        }
    }

    #[inline]
    fn end(&mut self, activation: Activation) {
        self.abandon_collection();
        let state = &mut *self.state;
        // SAFETY: `letregion`: only the code that opened these can name them. It is over, and so are the loans of them.
        unsafe { state.close_regions_to(activation.region) };
        state.handler = activation.handler;
        self.loans.truncate(activation.loans);
        self.pins.end_loans_after(self.lease());
        if activation.loans == 0 {
            let state = &mut *self.state;
            state.regions.trim();
            state.stack.trim(&mut state.regions);
            // The call that the interruption was for is over, so the next must not be hit.
            if std::mem::take(&mut self.has_cut_callback) {
                self.state.interrupter().withdraw();
            }
        }
    }

    /// Runs the main code. It runs once: the functions that it makes keep their captures in globals.
    pub fn start(&mut self, host: &mut dyn Host) -> Result<(), Error> {
        if std::mem::replace(&mut self.has_started, true) {
            return Err(Error::new(Code::BadCall, "the module's main code has already been started"));
        }
        let main = to_word(&self.program.code.constants.closures[0]);
        let mut running = self.begin(None);
        running.prepare(main);
        running.run(host).map(drop)
    }

    /// Calls a function, and abandons any call that is paused. Its region parameters are all one scratch region.
    /// No arguments will do for one `unit`.
    pub fn call(&mut self, host: &mut dyn Host, function: &Handle, arguments: &[Value]) -> Result<Value, Error> {
        let (ty, regions, result) = self.check_call(function, arguments.len())?;
        let mut running = self.begin(Some((*function, result)));
        let machine = &mut *running.machine;
        let base = running.activation.base;
        // If this is interrupted, the call pauses as it begins.
        if machine.collect_if_due().is_err() {
            machine.abandon_collection();
        }
        machine.state.saved.fp = machine.state.stack.base();
        while machine.state.stack.at(base) > machine.state.stack.limit() {
            machine.grow_stack().or_else(|error| machine.make_stack_room_or(Innermost::Host, error))?;
        }
        while regions > 0 && running.activation.scratch == 0 {
            match machine.state.open_region(Origin::Scratch) {
                Ok(scratch) => running.activation.scratch = to_word(scratch),
                Err(_) => machine
                    .make_room(Innermost::Host, Wanted::Regions)
                    .map_err(|refusal| machine.lack_of_room(refusal))?,
            }
        }
        let frame = machine.state.stack.at(base);
        let mut progress = Progress::default();
        let written = machine.copy_in(running.activation.scratch, &mut progress, |marshal| {
            marshal.patience = ARGUMENT_PATIENCE;
            let program = marshal.program;
            let params = &program.module().types.function(ty).expect("`check_call` found a function").params;
            let layout = FrameLayout::of_call(params.len());
            // SAFETY: the margin holds the callee's frame. `check_call` found that the regions of the arguments are open.
            unsafe {
                *layout.closure().of(frame) = function.word;
                (0..regions).for_each(|nth| *layout.region(nth).of(frame) = marshal.scratch);
                arguments.iter().zip(params).enumerate().try_for_each(|(nth, (value, &ty))| {
                    marshal.write(value, ty).map(|word| *layout.argument(nth).of(frame) = word)
                })
            }
        });
        machine.charge_copy(progress.cost);
        written.map_err(|refusal| machine.refuse(refusal))?;
        running.prepare(function.word);
        running.run(host).inspect_err(|error| self.note_escape(error, ty))
    }

    /// Goes on with a run that has paused. The main code gives `unit`.
    pub fn resume(&mut self, host: &mut dyn Host) -> Result<Value, Error> {
        let activation = self.paused.ok_or_else(|| Error::new(Code::BadCall, "there is no paused call to resume"))?;
        self.advance_collection(true).map_err(|refusal| self.refuse(refusal))?;
        self.paused = None;
        Running { machine: self, activation }.run(host)
    }

    /// As [`Machine::resume`], if it is a call of `function` that is paused. Any other is left as it is.
    pub fn resume_call(&mut self, host: &mut dyn Host, function: &Handle) -> Result<Value, Error> {
        if self.paused.is_some_and(|paused| paused.callee.is_none_or(|(callee, _)| callee != *function)) {
            return Err(Error::new(Code::BadCall, "the call that is paused is not a call of this function"));
        }
        self.resume(host)
    }

    /// The type to call `function` at, how many regions it takes, and the type of its result.
    #[inline]
    fn check_call(&self, function: &Handle, count: usize) -> Result<(TypeId, usize, TypeId), Error> {
        let program = &*self.program;
        let loan = self.loans.last();
        self.pins.check(function, self.id, self.lease()).map_err(|refusal| refusal.into_error(program))?;
        let (ty, regions) = program.boundary.callable(&program.verified, function.ty);
        let types = &program.module().types;
        let refuse = |problem: &str| {
            let ty = show(&program.verified, |out| out.ty(function.ty));
            Err(Error::new(Code::BadCall, format!("the host cannot call a `{ty}`: {problem}")))
        };
        let Some(arrow) = types.function(ty) else { return refuse("it is not a function") };
        let answer = types[arrow.answer];
        if answer.control.is_some() {
            return refuse("it needs a `reset0` around it");
        }
        if count != arrow.params.len() && (count > 0 || *arrow.params != [TypeId::UNIT]) {
            return refuse(&format!("it takes {}, and was given {count}", plural(arrow.params.len(), "argument")));
        }
        if let Some(loan) = loan {
            program.boundary.check_callback(&program.verified, function.ty, arrow, loan.effects)?;
        }
        Ok((ty, regions, answer.ty))
    }
}

impl Running<'_> {
    /// Sets the registers to enter `closure`, whose arguments are in place.
    #[inline]
    fn prepare(&mut self, closure: Word) {
        let state = &mut *self.machine.state;
        let frame = state.stack.at(self.activation.base);
        // SAFETY: the frame is within the stack's limit.
        unsafe { *FrameLayout::CALLER.of(frame) = to_word(state.code.wrapping_add(FROM_HOST)) };
        state.saved.ip = state.code.wrapping_add(ENTER);
        state.saved.fp = frame;
        state.saved.acc = closure;
    }

    #[inline]
    fn run(self, host: &mut dyn Host) -> Result<Value, Error> {
        let machine = &mut *self.machine;
        let activation = self.activation;
        // SAFETY: `prepare`, or the handler that paused, set the registers.
        let word = unsafe { machine.drive(host) }.map_err(|stop| {
            // A call under a host function cannot wait: that function's native frames are about to go.
            machine.paused = Some(activation).filter(|_| stop.can_resume && activation.loans == 0);
            stop.error
        })?;
        let Some((_, ty)) = activation.callee else {
            let first = machine.program.code.final_stack.of(machine.state.stack.at(activation.base));
            // SAFETY: the main code's frame holds its final stack.
            let words = (0..machine.program.verified.stack().len()).map(|nth| unsafe { *first.add(nth) });
            machine.final_stack = Some(words.collect());
            return Ok(Value::Unit);
        };
        let progress = machine.suspended.take().map_or_else(Progress::default, |suspended| suspended.progress);
        let mut marshal = machine.marshal(activation.scratch);
        marshal.progress = progress;
        // SAFETY: `function.result` gives the type. The scratch region is still open, and `check_call` saw to the others.
        // After a pause, only the cell that ends the call has run again.
        let result = unsafe { marshal.read(word, ty) };
        let progress = marshal.progress;
        if matches!(result, Err(Refusal::Interrupted)) && activation.loans == 0 {
            machine.suspended = Some(Box::new(Suspended { progress, copying: Copying::Result }));
            machine.paused = Some(activation);
        } else {
            machine.charge_copy(progress.cost);
        }
        result.map_err(|refusal| machine.refuse(refusal))
    }
}
