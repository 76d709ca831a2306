//! The steps for jumps, exceptions, calls and continuations.

use super::forms::{Any, Held, each_form};
use super::{Emitter, Known};
use crate::exec::calls::{Call, CallClosure, CallSite, EnterClosure, Leave, Return, TailCall};
use crate::exec::continuations::{Abandon, PayResume, Reset, Shift, ShiftScoped, TailReset};
use crate::exec::exceptions::{Catch, EnterTry, LeaveTry, Raise};
use crate::exec::operands::Target;
use crate::exec::scalar::{Jump, PaidJump, Pay, Switch};
use crate::exec::{Exit, Plain, Poisoning};
use crate::frame::Slot;
use crate::translate::register_code::{Callee, Operand, Passed, Slots, TailCallee};
use crate::translate::terms::{Handler, Label};

impl Emitter<'_> {
    pub(super) fn jump(&mut self, to: Label, fuel: u32) {
        // A jump backwards must check the native stack, which only the paid one does.
        if fuel > 0 || self.is_behind(to) {
            self.step(PaidJump { to: Target::UNLINKED, cost: fuel });
        } else {
            self.step(Jump { to: Target::UNLINKED });
        }
        self.link_label(to, self.known);
    }

    pub(super) fn switch(&mut self, subject: Slot, only_boxed: u32, targets: &[Label]) {
        let subject = self.held(subject, false);
        each_form!(subject: Held::{Slot, Acc} => self.step(Switch { subject, only_boxed }));
        for &label in targets {
            self.data(Jump { to: Target::UNLINKED });
            self.link_label(label, self.known);
        }
    }

    pub(super) fn pay(&mut self, cost: u32) {
        self.step(Pay { cost });
    }

    pub(super) fn enter_try(&mut self, record: Slot, handlers: &[Handler]) {
        let mut catches: Vec<(u32, Label)> =
            handlers.iter().map(|handler| (handler.exception.unwrap_or(Catch::ANY), handler.label)).collect();
        catches.sort_unstable();
        self.step(EnterTry { record: record.into(), catches: catches.len() as u32 });
        for (exception, label) in catches {
            self.data(Catch { handler: Target::UNLINKED, exception });
            self.link_label(label, Known::default());
        }
        self.known.forget_accumulators();
    }

    pub(super) fn leave_try(&mut self, record: Slot) {
        self.step(LeaveTry { record: record.into() });
    }

    pub(super) fn raise(&mut self, exception: u32) {
        if self.options.checked {
            self.step(Raise { exception, freeing: Poisoning });
        } else {
            self.step(Raise { exception, freeing: Plain });
        }
    }

    pub(super) fn trap(&mut self, message: u32) {
        self.step(Leave { exit: Exit::Trap, index: message });
    }

    fn cost_of(&self, body: u32) -> u32 {
        self.bodies[body as usize].cost
    }

    pub(super) fn call(&mut self, callee: Callee, dst: Slot, frame: Slot, passed: &Passed) {
        let site = CallSite { frame: frame.into(), dst: dst.into() };
        let code = Target::UNLINKED;
        match callee {
            Callee::Closure { closure, passed_in } => {
                let closure = self.held(closure, false);
                let passed_in = passed_in.into();
                each_form!(closure: Held::{Slot, Acc} => self.step(CallClosure { site, closure, passed_in }));
            }
            Callee::Direct(body) => {
                self.step(Call { site, code, cost: self.cost_of(body) });
                self.link_body(body);
            }
            Callee::Reset(body) => {
                self.step(Reset { site, code, cost: self.cost_of(body) });
                self.link_body(body);
            }
            Callee::ShiftScoped(body) => {
                self.step(ShiftScoped { site, code, cost: self.cost_of(body) });
                self.link_body(body);
            }
            Callee::Shift(body) => {
                self.step(Shift { frame: site.frame, passed: passed.values.count, code, cost: self.cost_of(body) });
                self.link_body(body);
                self.data(site);
            }
        }
        self.known = Known::default();
        self.wrote(dst, false);
    }

    pub(super) fn tail_call(&mut self, callee: TailCallee) {
        let code = Target::UNLINKED;
        match callee {
            TailCallee::Closure(closure) => {
                let closure = self.held(closure, false);
                each_form!(closure: Held::{Slot, Acc} => self.step(EnterClosure { closure }));
            }
            TailCallee::Direct(body) => {
                self.step(TailCall { code, cost: self.cost_of(body) });
                self.link_body(body);
            }
            TailCallee::Reset(body) => {
                self.step(TailReset { code, cost: self.cost_of(body) });
                self.link_body(body);
            }
        }
    }

    pub(super) fn give_back(&mut self, value: Operand) {
        let value = self.resolve(value);
        let value = self.any(value, false);
        each_form!(value: Any::{Slot, Acc, Const} => self.step(Return { value }));
    }

    pub(super) fn pay_resume(&mut self) {
        self.step(PayResume {});
    }

    pub(super) fn abandon(&mut self, kept: Slots) {
        self.step(Abandon { first: kept.first.into(), count: kept.count });
        self.known.forget_accumulators();
    }
}
