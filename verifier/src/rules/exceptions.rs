//! The rules for leaving early: `attempt` and `fail`, `try` and `raise`, and `trap`.

use seck_spec::{Code, Diagnostic, Effect, Instr, Result, StringId, TypeId};

use crate::checker::Checker;

impl Checker {
    fn open_enclosed(&mut self) {
        self.open(TypeId::UNIT);
        self.context.stack_floor = self.stack.len();
        self.context.env_floor = self.env.len();
    }

    pub fn attempt(&mut self) -> Result<()> {
        self.open_enclosed();
        self.attempts.push(self.blocks.len());
        Ok(())
    }

    pub fn end_attempt_body(&mut self, opener: u32) -> Result<()> {
        self.attempts.pop();
        self.balanced(opener)
    }

    pub fn fail(&mut self, depth: u32) -> Result<()> {
        let Some(&target) = self.attempts[self.context.hidden_attempts..].iter().nth_back(depth as usize) else {
            return Err(Diagnostic::new(Code::Misplaced, format!("`fail {depth}` has no `attempt` to leave"))
                .help("`fail` cannot leave a function, a `letregion` or a `try` body; raise an exception instead"));
        };
        let block = &self.blocks[target - 1];
        self.meter.charge(self.stack.trail_since(block.stack) + self.env.trail_since(block.env))?;
        let lost = self.stack.lost_since(block.stack).or_else(|| self.env.lost_since(block.env));
        if let Some((entry, cause)) = lost.and_then(|entry| Some((entry, entry.lost?))) {
            return Err(self.unusable(entry, cause, Code::UnusableEntry, "the `else` of the `attempt` could use"));
        }
        self.back_to_answer(block.answer, "the `attempt` begins with the answer")?;
        self.diverged = Some(self.pc);
        Ok(())
    }

    pub fn open_try(&mut self) -> Result<()> {
        self.open_enclosed();
        let depth = self.blocks.len();
        self.context.try_depth = depth;
        self.raise_barrier();
        for pc in self.structure.separators(&self.module.code, self.pc) {
            let Instr::Catch(exception) = self.instr(pc) else {
                self.context.catch_all_depth = depth;
                continue;
            };
            let Some(catchers) = self.catchers.get_mut(exception as usize) else {
                return Err(self.missing("an exception").at(pc));
            };
            if catchers.last() == Some(&depth) {
                let name = &self.module.exceptions[exception as usize].name;
                return Err(Diagnostic::new(Code::BadArms, format!("the exception `{name}` has two handlers")).at(pc));
            }
            catchers.push(depth);
        }
        Ok(())
    }

    /// Neither a capture nor a `fail` crosses the block that has just opened.
    pub fn raise_barrier(&mut self) {
        self.context.barrier = Some(self.pc);
        self.context.hidden_attempts = self.attempts.len();
    }

    pub fn end_try_body(&mut self, opener: u32) -> Result<()> {
        for pc in self.structure.separators(&self.module.code, opener) {
            if let Instr::Catch(exception) = self.module.code[pc as usize] {
                self.catchers[exception as usize].pop();
            }
        }
        self.balanced(opener)
    }

    fn payload(&mut self, exception: u32) -> Result<Vec<TypeId>> {
        let declared = self.module.exceptions.get(exception as usize).ok_or_else(|| self.missing("an exception"))?;
        self.meter.charge(declared.payload.len())?;
        Ok(declared.payload.clone())
    }

    pub fn push_payload(&mut self, exception: u32) -> Result<()> {
        let payload = self.payload(exception)?;
        self.push_all(&payload)
    }

    pub fn raise(&mut self, exception: u32) -> Result<()> {
        let payload = self.payload(exception)?;
        self.take(&payload).map_err(|error| match error.code {
            Code::TypeMismatch => error.help("a payload outlives local regions, so build it where its type says"),
            _ => error,
        })?;
        self.perform(Effect::Raise(exception))?;
        self.diverged = Some(self.pc);
        Ok(())
    }

    pub fn trap(&mut self, message: StringId) -> Result<()> {
        self.string(message)?;
        self.diverged = Some(self.pc);
        Ok(())
    }
}
