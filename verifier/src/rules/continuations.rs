//! The rules for `reset0`, `shift0`, `resume` and `answer`.

use seck_spec::{Access, AnswerId, Code, Control, Counts, Diagnostic, Instr, Region, Result, Shift, TypeId};

use super::regions::ONE_REGION;
use crate::checker::{Block, Checker, Current};
use crate::entries::Entry;

impl Checker {
    pub fn open_reset(&mut self, answer: AnswerId) -> Result<()> {
        self.stated(answer, Counts::NONE)?;
        let in_plain_body = self.body().is_some_and(|body| !matches!(body, Instr::Shift0Scoped(_)));
        self.tail_calls[self.pc as usize] =
            in_plain_body && self.is_last(self.structure.end(&self.module.code, self.pc));
        self.call(answer)?;
        self.open(self.module.types[answer].ty);
        self.enter_body(None);
        self.answer = Some(Current { answer, set_at: self.pc });
        Ok(())
    }

    pub fn end_reset(&mut self, block: &Block) -> Result<()> {
        if let (None, Some(current)) = (self.diverged, self.answer) {
            let value = self.only_value(block.opener)?;
            let given = self.module.types.pure(value.ty);
            self.within_answer(given, current, "the `reset0` body ends with")?;
        }
        self.balanced(block.opener)?;
        self.rewind(block).map(drop)
    }

    /// The place of a continuation, what it takes and what it answers.
    fn continuation(&self, shift: Shift) -> Result<(Region, TypeId, AnswerId)> {
        match self.module.types.function(shift.continuation) {
            Some(function) if function.params.len() == 1 => Ok((function.place, function.params[0], function.answer)),
            _ => Err(Diagnostic::new(Code::BadSignature, "a continuation must be a function of one parameter")),
        }
    }

    pub fn open_shift(&mut self, shift: Shift) -> Result<()> {
        let is_scoped = matches!(self.instr(self.pc), Instr::Shift0Scoped(_));
        let binders = if is_scoped { ONE_REGION } else { Counts::NONE };
        self.stated(shift.continuation, binders)?;
        self.stated(shift.answer, binders)?;
        let (place, hole, context) = self.continuation(shift)?;
        if is_scoped {
            self.scoped(place, hole, [context, shift.answer])?;
        } else {
            self.access(place, Access::PUT)?;
        }
        self.control(Control { context, result: shift.answer })?;
        self.open(hole);
        self.env.push(Entry::new(shift.continuation, self.pc));
        self.enter_body(Some(shift.answer));
        // After `enter_body`, so that κ is among the body's own regions.
        self.bind(binders);
        Ok(())
    }

    fn scoped(&self, place: Region, hole: TypeId, answers: [AnswerId; 2]) -> Result<()> {
        let (types, level) = (&self.module.types, self.context.scope.regions);
        if place != Region::free(level) {
            let message = "a scoped `shift0` must place its continuation in the region that it binds";
            return Err(Diagnostic::new(Code::BadSignature, message));
        }
        if types.free(hole).regions > level || answers.iter().any(|&answer| types.free(answer).regions > level) {
            let name = self.module.debug.name(self.pc, 1).map_or(String::new(), |name| format!(" `{name}`"));
            let message = format!("the region{name} of a scoped continuation escapes in its argument or an answer");
            return Err(Diagnostic::new(Code::RegionEscapes, message)
                .help("to keep a continuation, use a plain `shift0` and place it in a region from outside"));
        }
        Ok(())
    }

    pub fn end_shift(&mut self, block: &Block, shift: Shift) -> Result<()> {
        if self.diverged.is_none() {
            self.returns(block.opener, shift.answer)?;
        }
        self.balanced(block.opener)?;
        self.rewind(block).map(drop)
    }

    pub fn resume(&mut self) -> Result<()> {
        let Some(Instr::Shift0Scoped(shift)) = self.body().filter(|_| self.is_last(self.pc)) else {
            return Err(Diagnostic::new(
                Code::Misplaced,
                "`resume` must be the last thing that a scoped `shift0` does",
            )
            .help("elsewhere, `fetch` the continuation and call it with `app`"));
        };
        let (_, hole, context) = self.continuation(shift)?;
        self.take(&[hole])?;
        let stated = Current { answer: shift.answer, set_at: self.context.body.unwrap_or(self.pc) };
        self.within_answer(context, stated, "the continuation answers")?;
        self.diverged = Some(self.pc);
        Ok(())
    }

    pub fn set_answer(&mut self, answer: AnswerId) -> Result<()> {
        self.stated(answer, Counts::NONE)?;
        let current = self.delimited()?;
        self.within_answer(answer, current, "this states")?;
        self.answer = Some(Current { answer, set_at: self.pc });
        Ok(())
    }
}
