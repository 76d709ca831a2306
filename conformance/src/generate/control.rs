//! `reset0`, `shift0` and changes of answer.

use seck_spec::{Access, AnswerId, Control, Effect, Instr, Region, Shift, TypeId};

use super::context::Role;
use super::{Generator, Made, require};

impl Generator {
    pub(super) fn can_control(&mut self, control: Control) -> bool {
        let effects = self.module.types[control.context].effects;
        !self.cx.body.fenced
            && self.cx.body.closure.is_none_or(|place| self.includes(effects, Effect::Region(place, Access::GET)))
            && self.cx.body.answer.is_some_and(|answer| self.is_subanswer(control.result, answer))
    }

    pub(super) fn take_control(&mut self, control: Control) -> Made {
        let holds = self.can_control(control);
        self.premise(holds)?;
        self.cx.body.answer = self.cx.body.answer.and(Some(control.context));
        Some(())
    }

    /// Makes `goal` the answer, and leaves the stack as it is.
    pub(super) fn change_answer(&mut self, goal: Option<AnswerId>) -> Made {
        let Some((goal, now)) = goal.zip(self.cx.body.answer).filter(|(goal, now)| goal != now) else {
            return Some(());
        };
        if self.is_subanswer(goal, now) && !self.cx.body.fenced {
            self.cx.body.answer = Some(goal);
            return self.emit(Instr::Answer(goal));
        }
        self.capture(TypeId::INT, goal)?;
        self.emit(Instr::Drop)
    }

    /// All the code of a function or `shift0` body that gives `answer`.
    pub(super) fn finish_body(&mut self, answer: AnswerId) -> Made {
        let answer = self.module.types[answer];
        let goal = answer.control.map(|control| control.context);
        if self.rng.bool() {
            self.change_answer(goal)?;
        }
        if self.cx.body.floor == 0 && self.one_in(6) {
            self.tentatively(|g| g.shift0(TypeId::UNIT).and_then(|()| g.emit(Instr::Drop)));
            self.tentatively(|g| g.rebind(()));
        }
        if self.rng.bool() { self.block(answer.ty) } else { self.value(answer.ty) }?;
        self.holding(&[answer.ty], |g| g.change_answer(goal))
    }

    pub(super) fn reset0(&mut self, ty: TypeId) -> Made {
        let effects = self.random_effects();
        let effects = self
            .with_get(effects, self.cx.body.closure.filter(|&place| self.permits(Effect::Region(place, Access::GET))));
        let control = self.fitting_control().filter(|_| !self.one_in(3));
        let answer = self.answer(ty, effects, control);
        self.delimit(answer, |g| {
            if g.one_in(4) {
                let other = g.context_answer(effects, 0)?;
                g.change_answer(Some(other))?;
            }
            g.statements();
            Some(())
        })
    }

    /// A `reset0` whose body begins with what `start` writes, which may add entries and change the answer.
    fn delimit(&mut self, answer: AnswerId, start: impl FnOnce(&mut Self) -> Made) -> Made {
        let (stated, before) = (self.module.types[answer], self.cx.body.answer);
        self.perform_all(stated.effects)?;
        stated.control.map_or(Some(()), |control| self.take_control(control))?;
        self.emit(Instr::Reset0(answer))?;
        self.apart(|g| {
            let height = g.cx.env.len();
            g.begin_body(answer);
            (g.cx.body.declared, g.cx.body.answer) = (None, Some(answer));
            start(g)?;
            let last = g.module.types[g.cx.body.answer?];
            if last.control.is_some_and(|control| !g.is_subanswer(control.context, control.result)) {
                let plain = g.answer(last.ty, last.effects, None);
                g.change_answer(Some(plain))?;
            }
            g.finish_block(height, last.ty)
        })?;
        self.emit(Instr::End)?;
        self.holding(&[stated.ty], |g| g.change_answer(before))
    }

    /// Calls the function on top inside a new `reset0`, and gives the type that this answers.
    pub(super) fn call_delimited(&mut self, ty: TypeId, answer: AnswerId) -> Option<TypeId> {
        let function = self.module.types.function(ty)?.clone();
        let position = self.frame(ty)?;
        self.delimit(answer, |g| {
            g.fetch(position)?;
            g.apply(ty, &function, 0)?;
            g.frame(g.module.types[function.answer].ty).map(drop)
        })?;
        self.deframe_to(position).map(|()| self.module.types[answer].ty)
    }

    pub(super) fn shift0(&mut self, ty: TypeId) -> Made {
        self.capture(ty, self.cx.body.answer?)
    }

    /// A `shift0` that gives `ty`, in a context that answers `context`.
    fn capture(&mut self, ty: TypeId, context: AnswerId) -> Made {
        let result = self.cx.body.answer?;
        let result = if self.one_in(8) { self.narrower_answer(result) } else { result };
        let scoped = self.one_in(3) && self.module.types[result].control.is_none_or(|c| c.context == c.result);
        let place = if scoped { Region::free(self.cx.scope.regions) } else { self.immutable_place() };
        self.take_control(Control { context, result })?;
        let shift = Shift { continuation: self.arrow(place, &[ty], context), answer: result };
        self.emit(if scoped { Instr::Shift0Scoped(shift) } else { Instr::Shift0(shift) })?;
        self.apart(|g| {
            let k = g.bind(shift.continuation, Role::Plain);
            g.begin_body(result);
            if scoped {
                g.bind_region();
            }
            // Left to chance, most bodies would drop their continuation.
            for _ in 0..g.pick(&[0, 1, 1, 1, 2, 2, 2])? {
                g.tentatively(|g| g.fetch(k).and_then(|k| g.call(k, 0)).and_then(|answered| g.frame(answered)));
            }
            if scoped {
                g.statements();
                g.end_scoped(k, ty, context, result)?;
            } else if g.tentatively(|g| g.tail_resume(k, result)).is_none() {
                g.finish_body(result)?;
            }
            g.deframe_to(k + 1)
        })?;
        self.emit(Instr::End)
    }

    fn tail_resume(&mut self, k: usize, result: AnswerId) -> Made {
        let result = self.module.types[result];
        require(self.rng.bool())?;
        let call = |g: &mut Self| {
            let found = g.fetch(k).and_then(|k| g.call(k, 0))?;
            g.coerce(found, result.ty)?;
            g.change_answer(result.control.map(|control| control.context))
        };
        if self.one_in(3) { self.either(call, call) } else { call(self) }
    }

    /// Ends a body in one of two ways, as the arms of a `cond` or of an `attempt` that may fail.
    fn either(&mut self, first: impl FnOnce(&mut Self) -> Made, second: impl FnOnce(&mut Self) -> Made) -> Made {
        let attempts = self.rng.bool();
        self.apart(|g| {
            if attempts {
                g.emit(Instr::Attempt)?;
                g.cx.body.floor = g.cx.env.len();
            }
            g.value(TypeId::BOOL)?;
            g.emit_all(if attempts {
                &[Instr::Cond, Instr::Fail(0), Instr::Else, Instr::End]
            } else {
                &[Instr::Cond]
            })?;
            first(g)
        })?;
        self.emit(Instr::Else)?;
        self.apart(second)?;
        self.emit(Instr::End)
    }

    /// The ways out of a `shift0_scoped` body: a value, `resume`, a tail call, or a choice of the last two.
    fn end_scoped(&mut self, k: usize, ty: TypeId, context: AnswerId, result: AnswerId) -> Made {
        let resume = |g: &mut Self| {
            let fits = g.is_subanswer(context, result);
            g.premise(fits)?;
            g.fitting(&[ty])?;
            g.emit(Instr::Resume)
        };
        let tail_call = |g: &mut Self| {
            let stated = g.module.types[result];
            let param = if g.premise(false).is_some() { g.cx.env[k].ty } else { TypeId::INT };
            let callee = g.arrow(Region::Heap, &[param], result);
            g.perform_all(stated.effects)?;
            g.values(&[callee, param])?;
            g.cx.body.fenced = false;
            stated.control.map_or(Some(()), |control| g.take_control(control))?;
            g.emit(Instr::App(1))
        };
        let special = match self.rng.u32(..5) {
            0 | 1 => self.tentatively(resume),
            2 => self.tentatively(tail_call),
            3 => self.tentatively(|g| g.either(resume, tail_call)),
            _ => None,
        };
        special.or_else(|| self.finish_block(k + 1, self.module.types[result].ty))
    }

    /// Changes the answer, perhaps in one arm only, runs some statements and changes it back.
    pub(super) fn excursion(&mut self, (): ()) -> Made {
        let home = self.cx.body.answer.filter(|_| !self.cx.body.fenced)?;
        if self.rng.bool() {
            let other = self.context_answer(self.module.types[home].effects, 1)?;
            self.change_answer(Some(other))?;
        } else {
            let narrower = self.narrower_answer(home);
            self.value(TypeId::BOOL)?;
            let arms = if self.rng.bool() {
                [Instr::Else, Instr::Answer(narrower)]
            } else {
                [Instr::Answer(narrower), Instr::Else]
            };
            self.emit_all(&[Instr::Cond, arms[0], arms[1], Instr::End])?;
            self.cx.body.answer = Some(narrower);
        }
        self.statements();
        self.change_answer(Some(home))
    }
}
