//! The rules `effects` and `control`.

use seck_spec::{Access, AnswerId, Code, Control, Diagnostic, Effect, EffectsId, Instr, Region, Result, Var};

use crate::checker::{Checker, Current};

impl Checker {
    #[inline]
    pub fn access(&mut self, region: Region, access: Access) -> Result<()> {
        let access = access.on(region);
        if access.is_empty() { Ok(()) } else { self.perform(Effect::Region(region, access)) }
    }

    pub fn perform(&mut self, effect: Effect) -> Result<()> {
        if let Some(performed) = &mut self.performed {
            performed.push(effect);
        }
        if self.is_masked(effect) {
            return Ok(());
        }
        if self.context.body.is_none() {
            self.main_effects.insert(effect);
        }
        if let Some(declared) = self.context.declared
            && let Some(missing) = effect.outside(&self.module.types[declared])
            && !self.is_own_closure(missing)
        {
            return Err(self.undeclared(missing, declared));
        }
        if let Some(current) = self.answer
            && let Some(missing) = effect.outside(&self.module.types[self.module.types[current.answer].effects])
        {
            return Err(self.outside_answer(missing, current));
        }
        Ok(())
    }

    fn is_masked(&self, effect: Effect) -> bool {
        match effect {
            Effect::Region(Region::Var(Var::Free(level)), _) => level >= self.context.own_regions,
            Effect::Raise(exception) => {
                let catcher = self.catchers[exception as usize].last().copied().unwrap_or(0);
                catcher.max(self.context.catch_all_depth) > self.context.body_depth
            }
            _ => false,
        }
    }

    /// Whoever calls a function has `get` on its place.
    fn is_own_closure(&self, effect: Effect) -> bool {
        let in_function = self.body().is_some_and(|body| matches!(body, Instr::Fn(_) | Instr::Rfn(_) | Instr::Func(_)));
        in_function && self.context.closure.is_some_and(|place| effect == Effect::Region(place, Access::GET))
    }

    /// The opener of the innermost body.
    #[inline]
    pub fn body(&self) -> Option<Instr> {
        self.context.body.map(|pc| self.instr(pc))
    }

    /// The effects and control of a call that gives `answer`.
    #[inline]
    pub fn call(&mut self, answer: AnswerId) -> Result<()> {
        let answer = self.module.types[answer];
        if answer.effects != EffectsId::NONE {
            let count = self.module.types[answer.effects].len();
            self.meter.charge(count)?;
            // Each is also a search of a set that may be as large.
            self.meter.charge_total(count * count.ilog2() as usize / 2)?;
            (0..count).try_for_each(|nth| self.perform(self.module.types[answer.effects][nth]))?;
        }
        answer.control.map_or(Ok(()), |control| self.control(control))
    }

    pub fn control(&mut self, control: Control) -> Result<()> {
        let current = self.delimited()?;
        if let Some(body) = self.context.body
            && matches!(self.instr(body), Instr::Shift0Scoped(_))
            && !self.tail_calls[self.pc as usize]
        {
            return Err(Diagnostic::new(Code::NoDelimiter, "this could capture the body of a scoped `shift0`")
                .related(body, "its region is freed once, so its body cannot be captured")
                .help("make this a tail call that does not mention the continuation, or use a plain `shift0`"));
        }
        self.within_answer(control.result, current, "this answers")?;
        if let Some(place) = self.context.closure {
            let effects = &self.module.types[self.module.types[control.context].effects];
            if let Some(missing) = Effect::Region(place, Access::GET).outside(effects) {
                let (effect, context) = (self.show_effect(missing), self.show_answer(control.context));
                let message = format!("the continuation answers `{context}`, which lacks `{effect}`");
                return Err(Diagnostic::new(Code::EffectOutsideAnswer, message)
                    .note("when it is resumed, the function around this instruction still reads its own closure")
                    .help(format!("add `{effect}` to the effects of that answer, or place the function in `heap`")));
            }
        }
        self.answer = Some(Current { answer: control.context, set_at: self.pc });
        Ok(())
    }

    /// `delimited` and `uncrossed`.
    pub fn delimited(&self) -> Result<Current> {
        let mnemonic = self.mnemonic();
        let Some(current) = self.answer else {
            let error = Diagnostic::new(Code::NoDelimiter, format!("this `{mnemonic}` has no `reset0` to delimit it"))
                .help("put it inside a `reset0`, or give the enclosing body a control annotation such as `[int]`");
            return Err(match self.context.body {
                Some(body) => error.related(body, format!("{} has no control annotation", self.show_body(body))),
                None => error,
            });
        };
        let Some(barrier) = self.context.barrier else { return Ok(current) };
        let block = self.instr(barrier).mnemonic();
        Err(Diagnostic::new(Code::NoDelimiter, format!("this `{mnemonic}` would reach across a `{block}`"))
            .related(barrier, "no continuation can hold this")
            .help(format!("move the `{block}` outside the `reset0`, or the `reset0` inside it")))
    }

    /// `answer ≤ A`.
    pub fn within_answer(&mut self, answer: AnswerId, current: Current, subject: &str) -> Result<()> {
        if self.answer_fits(answer, current.answer)? {
            return Ok(());
        }
        let (found, expected) = (self.show_answer(answer), self.show_answer(current.answer));
        let message = format!("{subject} `{found}`, which does not fit the current answer `{expected}`");
        Err(Diagnostic::new(Code::AnswerMismatch, message)
            .related(current.set_at, format!("this makes the answer `{expected}`")))
    }

    #[cold]
    fn undeclared(&self, missing: Effect, declared: EffectsId) -> Diagnostic {
        let body = self.context.body.unwrap_or(self.pc);
        let (effect, name) = (self.show_effect(missing), self.show_body(body));
        let help = match missing {
            Effect::Raise(_) => format!("add `{effect}` to its effects, or catch the exception with `try`"),
            _ => format!("add `{effect}` to its effects"),
        };
        Diagnostic::new(Code::UndeclaredEffect, format!("{name} has the effect `{effect}`, which it does not declare"))
            .labelled(self.pc, format!("this `{}` has `{effect}`", self.mnemonic()))
            .related(body, format!("it declares {}", self.show_effects(declared)))
            .help(help)
    }

    #[cold]
    fn outside_answer(&self, missing: Effect, current: Current) -> Diagnostic {
        let (effect, answer) = (self.show_effect(missing), self.show_answer(current.answer));
        let message = format!("the effect `{effect}` is not among those of the current answer `{answer}`");
        Diagnostic::new(Code::EffectOutsideAnswer, message)
            .labelled(self.pc, format!("this `{}` has `{effect}`", self.mnemonic()))
            .related(current.set_at, format!("this makes the answer `{answer}`"))
            .help(format!("an answer names all that the rest of its context does, so add `{effect}` to it"))
    }
}
