//! Calls from the host: of the main code, of a function, and of whatever is paused.

use seck_spec::{Code, TypeId};

use super::collecting::{Innermost, Wanted};
use super::host::{Copying, Midway};
use super::{Budget, Callee, Host, Input, Machine, Output};
use crate::exec::prelude::{ENTER, FROM_HOST};
use crate::frame::FrameLayout;
use crate::marshal::{Marshal, PATIENCE, Progress, Refusal};
use crate::memory::{Descriptor, Word, to_word};
use crate::stats::Origin;
use crate::{Error, Handle, Value};

/// The values of a call's arguments that are copied before an interruption is heeded: a few milliseconds' worth. The
/// arguments are only borrowed, so a call that is stopped among them cannot be resumed, and any other can.
const ARGUMENT_PATIENCE: usize = 100 * PATIENCE;

/// The function that a call is of.
#[derive(Clone, Copy)]
struct Called {
    closure: Word,
    ty: TypeId,
    result: TypeId,
}

/// One call from the host, and what to go back to when it ends.
#[derive(Clone, Copy)]
pub struct Activation {
    /// Where its first frame is on the stack.
    base: usize,
    handler: usize,
    region: *mut Descriptor,
    scratch: Word,
    /// None for the main code.
    called: Option<Called>,
    loans: usize,
    has_budget: bool,
    is_logged: bool,
}

/// Ends an activation, even if a host function panics under it.
pub(super) struct Running<'a> {
    pub machine: &'a mut Machine,
    activation: Activation,
    /// Whether an atomic call keeps its writes.
    is_kept: bool,
}

impl Drop for Running<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.machine.paused.is_none() {
            self.machine.end(&self.activation, self.is_kept);
        }
    }
}

impl Machine {
    #[inline]
    fn begin(&mut self, called: Option<Called>, budget: Option<&Budget>) -> Running<'_> {
        if self.paused.is_some() {
            self.abandon();
        }
        if let Some(budget) = budget {
            self.begin_spending(budget);
        }
        let activation = Activation {
            base: self.loans.last().map_or(0, |loan| loan.stack_top),
            // No exception passes through the host's frames.
            handler: std::mem::take(&mut self.state.handler),
            region: self.state.regions.current(),
            scratch: 0,
            called,
            loans: self.loans.len(),
            has_budget: budget.is_some(),
            is_logged: false,
        };
        Running { machine: self, activation, is_kept: false }
    }

    #[inline]
    fn end(&mut self, activation: &Activation, is_kept: bool) {
        self.abandon_collection();
        if activation.is_logged {
            self.state.regions.end_logging(!is_kept);
        }
        if activation.has_budget {
            self.end_spending();
        }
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

    /// Ends the call that is paused, if there is one. An atomic call is undone.
    #[inline(never)]
    pub fn abandon(&mut self) {
        if let Some(abandoned) = self.paused.take() {
            let midway = self.midway.take();
            self.end(&abandoned, false);
            // This may run the host's code, so the instance is put in order first.
            drop(midway);
        }
    }

    /// Takes up the call that is paused. It ends when the result is dropped, unless it has paused again.
    pub(super) fn unpause(&mut self) -> Result<Running<'_>, Error> {
        let activation = self.paused.take();
        let activation = activation.ok_or_else(|| Error::new(Code::BadCall, "there is no paused call to resume"))?;
        Ok(Running { machine: self, activation, is_kept: false })
    }

    /// Runs the main code. It runs once: the functions that it makes keep their captures in globals.
    pub fn start(&mut self, host: &mut dyn Host) -> Result<(), Error> {
        self.start_with(host, None)
    }

    /// As [`Machine::start`], within a budget.
    pub fn start_with(&mut self, host: &mut dyn Host, budget: Option<&Budget>) -> Result<(), Error> {
        if std::mem::replace(&mut self.has_started, true) {
            return Err(Error::new(Code::BadCall, "the module's main code has already been started"));
        }
        let main = to_word(&self.program.code.constants.closures[0]);
        let mut running = self.begin(None, budget);
        running.prepare(main);
        running.run::<Value>(host).map(drop)
    }

    /// Calls a function, and abandons any call that is paused. Its region parameters are all one scratch region.
    /// No arguments will do for one `unit`.
    pub fn call(&mut self, host: &mut dyn Host, function: &Handle, arguments: &[Value]) -> Result<Value, Error> {
        self.call_handle(host, function, arguments, None)
    }

    /// As [`Machine::call`], with the host's own types and within a budget.
    #[inline]
    pub fn call_handle<O: Output>(
        &mut self,
        host: &mut dyn Host,
        function: &Handle,
        arguments: impl Input,
        budget: Option<&Budget>,
    ) -> Result<O, Error> {
        let callee = self.callee(function)?;
        self.call_export(host, &callee, arguments, budget)
    }

    /// As [`Machine::call_handle`], for a function that has been checked.
    #[inline]
    pub fn call_export<O: Output>(
        &mut self,
        host: &mut dyn Host,
        callee: &Callee,
        arguments: impl Input,
        budget: Option<&Budget>,
    ) -> Result<O, Error> {
        let count = arguments.count();
        self.check_call(callee, count)?;
        let called = Called { closure: callee.handle.word, ty: callee.handle.ty, result: callee.result };
        let mut running = self.begin(Some(called), budget);
        running.make_frame(callee)?;
        // SAFETY: the callee has these parameters, and `Machine::callee` found that the regions of their types are open.
        let passed = running.pass(callee, count, |marshal, nth, ty| unsafe {
            marshal.write_directly(ty, |writer| arguments.write(nth, writer))
        });
        if let Err(refusal) = passed {
            running.pass_values(callee, count, refusal, arguments)?;
        }
        running.prepare(called.closure);
        running.run(host)
    }

    /// Goes on with a run that has paused. The main code gives `unit`.
    pub fn resume(&mut self, host: &mut dyn Host) -> Result<Value, Error> {
        self.resume_as(host)
    }

    /// As [`Machine::resume`], with a result of the host's own type.
    pub fn resume_as<O: Output>(&mut self, host: &mut dyn Host) -> Result<O, Error> {
        self.make_ready()?;
        self.unpause()?.run(host)
    }

    /// Does what must come before the paused call's next step.
    fn make_ready(&mut self) -> Result<(), Error> {
        let ready = if self.is_late() { Err(Refusal::TimedOut) } else { self.advance_collection(true) };
        if matches!(ready, Err(Refusal::TimedOut)) {
            self.abandon();
        }
        ready.map_err(|refusal| self.refuse(refusal))?;
        if self.is_waiting() {
            return Err(Error::new(Code::BadCall, "the call is suspended, and needs the result of its host function"));
        }
        Ok(())
    }

    /// Fails if the call that is paused is not a call of `function`.
    pub fn check_paused(&self, function: &Handle) -> Result<(), Error> {
        let wanted = (function.instance, function.word, function.ty);
        let is_wanted = |called: Called| (self.id, called.closure, called.ty) == wanted;
        if self.paused.is_some_and(|paused| !paused.called.is_some_and(is_wanted)) {
            return Err(Error::new(Code::BadCall, "the call that is paused is not a call of this function"));
        }
        Ok(())
    }
}

impl Running<'_> {
    /// Leaves the call for later.
    pub(super) fn pause(&mut self) {
        self.machine.paused = Some(self.activation);
    }

    /// Makes room for the callee's frame, opens its scratch region, and begins its log.
    #[inline]
    fn make_frame(&mut self, callee: &Callee) -> Result<(), Error> {
        let machine = &mut *self.machine;
        // If this is interrupted, the call pauses as it begins.
        if machine.collect_if_due().is_err() {
            machine.abandon_collection();
        }
        machine.state.saved.fp = machine.state.stack.base();
        while machine.state.stack.at(self.activation.base) > machine.state.stack.limit() {
            machine.grow_stack().or_else(|error| machine.make_stack_room_or(Innermost::Host, error))?;
        }
        while callee.regions > 0 && self.activation.scratch == 0 {
            match machine.state.open_region(Origin::Scratch) {
                Ok(scratch) => self.activation.scratch = to_word(scratch),
                Err(_) => machine.make_room_for_host()?,
            }
        }
        while callee.is_logged && !self.activation.is_logged {
            match machine.state.regions.begin_logging(self.activation.loans > 0) {
                Some(()) => self.activation.is_logged = true,
                None => machine.make_room_for_host()?,
            }
        }
        Ok(())
    }

    /// Fills the callee's frame. `write` makes each of the `count` arguments, which `check_call` has found to be enough.
    #[inline]
    fn pass(
        &mut self,
        callee: &Callee,
        count: usize,
        write: impl Fn(&mut Marshal<'_>, usize, TypeId) -> Result<Word, Refusal>,
    ) -> Result<(), Refusal> {
        let machine = &mut *self.machine;
        let frame = machine.state.stack.at(self.activation.base);
        let layout = FrameLayout::of_call(callee.arity as usize);
        let mut progress = Progress::default();
        let written = machine.copy_in(self.activation.scratch, &mut progress, |marshal| {
            marshal.patience = ARGUMENT_PATIENCE;
            let program = marshal.program;
            let params = &program.module().types.function(callee.ty).expect("a callee is a function").params;
            // SAFETY: the margin holds the callee's frame.
            unsafe {
                // For a `unit` that was left out. With no parameters, the closure then takes its place.
                *layout.argument(0).of(frame) = 0;
                *layout.closure().of(frame) = callee.handle.word;
                (0..callee.regions as usize).for_each(|nth| *layout.region(nth).of(frame) = marshal.scratch);
                for nth in 0..count {
                    *layout.argument(nth).of(frame) = write(marshal, nth, params[nth])?;
                }
            }
            Ok(())
        });
        if !matches!(written, Err(Refusal::Declined)) {
            machine.charge_copy(progress.cost);
        }
        written
    }

    /// Passes the arguments as values, if `refusal` says that they declined to be written directly.
    #[inline(never)]
    fn pass_values(
        &mut self,
        callee: &Callee,
        count: usize,
        refusal: Refusal,
        arguments: impl Input,
    ) -> Result<(), Error> {
        let passed = match refusal {
            Refusal::Declined => arguments.with_values(|values| {
                // SAFETY: as in `call_export`.
                let write = |marshal: &mut Marshal<'_>, nth, ty| unsafe {
                    marshal.write(values.get(nth).ok_or(Refusal::Declined)?, ty)
                };
                self.pass(callee, count, write)
            }),
            other => Err(other),
        };
        passed.map_err(|refusal| self.machine.refuse(refusal))
    }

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
    fn run<O: Output>(mut self, host: &mut dyn Host) -> Result<O, Error> {
        // SAFETY: `prepare`, or the handler that paused, set the registers.
        if let Err(stop) = unsafe { self.machine.drive(host) } {
            // A call under a host function cannot wait: that function's native frames are about to go.
            let is_callback = self.activation.loans > 0;
            if stop.can_resume && !is_callback {
                self.pause();
            }
            if is_callback && let Some(called) = self.activation.called {
                self.machine.note_escape(&stop.error, called.ty);
            }
            // The module may yet catch it, and then nothing has failed.
            self.is_kept = is_callback && stop.error.exception().is_some();
            return Err(stop.error);
        }
        if let Some(Called { result, .. }) = self.activation.called.filter(|_| self.machine.midway.is_none()) {
            let word = self.machine.state.saved.acc;
            let mut marshal = self.machine.marshal(self.activation.scratch);
            // SAFETY: `function.result` gives the type. The scratch region is still open, and `callee` saw to the others.
            if let Ok(output) = O::read(unsafe { marshal.reader(word, result) }) {
                let cost = marshal.progress.cost;
                self.machine.charge_copy(cost);
                self.is_kept = true;
                return Ok(output);
            }
            if let Some(refusal) = marshal.refusal {
                let cost = marshal.progress.cost;
                self.machine.charge_copy(cost);
                return Err(self.machine.refuse(*refusal));
            }
        }
        let output = O::from_value(self.result_as_value(O::shape)?);
        self.is_kept = output.is_ok();
        output
    }

    /// The result of a run that has ended.
    #[inline(never)]
    fn result_as_value(&mut self, shape: fn() -> crate::Shape) -> Result<Value, Error> {
        let machine = &mut *self.machine;
        let activation = self.activation;
        let Some(Called { result: ty, .. }) = activation.called else {
            let first = machine.program.code.final_stack.of(machine.state.stack.at(activation.base));
            // SAFETY: the main code's frame holds its final stack.
            let words = (0..machine.program.verified.stack().len()).map(|nth| unsafe { *first.add(nth) });
            machine.final_stack = Some(words.collect());
            return Ok(Value::Unit);
        };
        let progress = machine.midway.take().map_or_else(Progress::default, |midway| midway.progress);
        let word = machine.state.saved.acc;
        let mut marshal = machine.marshal(activation.scratch);
        marshal.progress = progress;
        // SAFETY: as in `run`. After a pause, only the cell that ends the call has run again.
        let result = unsafe { marshal.read(word, ty) };
        let progress = marshal.progress;
        if matches!(result, Err(Refusal::Interrupted)) && activation.loans == 0 {
            machine.midway = Some(Box::new(Midway { progress, copying: Copying::Result }));
            machine.paused = Some(activation);
        } else {
            machine.charge_copy(progress.cost);
        }
        let mut value = result.map_err(|refusal| machine.refuse(refusal))?;
        machine.program.name_fields(&mut value, ty, &shape());
        Ok(value)
    }
}

impl Machine {
    fn make_room_for_host(&mut self) -> Result<(), Error> {
        self.make_room(Innermost::Host, Wanted::Regions).map_err(|refusal| self.lack_of_room(refusal))
    }
}
