//! The rules for branches and loops.

use hashbrown::HashSet;
use seck_spec::text::plural;
use seck_spec::{Access, Code, Diagnostic, Instr, Result, Type, TypeId};

use crate::checker::{Block, Checker, Current, Joined};
use crate::entries::{Entries, Entry, Outcome};

impl Checker {
    pub fn cond(&mut self) -> Result<()> {
        self.take(&[TypeId::BOOL])?;
        self.open(TypeId::UNIT);
        Ok(())
    }

    pub fn case(&mut self) -> Result<()> {
        let subject = self.peek(0)?;
        self.require_concrete(subject)?;
        let Type::Data(place, index, _) = self.module.types[subject.ty] else {
            return Err(self.mismatch(subject, "a value of a declared type"));
        };
        self.discard(1);
        let access = self.whole_access(subject.ty)?;
        self.access(place, access)?;
        self.arms(index)?;
        self.open(subject.ty);
        Ok(())
    }

    fn arms(&self, index: u32) -> Result<()> {
        let data = &self.module.data[index as usize];
        let bad = |message: String, pc: u32| Err(Diagnostic::new(Code::BadArms, message).at(pc));
        let mut covered = HashSet::new();
        for pc in self.structure.separators(&self.module.code, self.pc) {
            let Instr::Arm(constructor) = self.instr(pc) else { return Ok(()) };
            let Some(variant) = data.variants.get(constructor.variant as usize).filter(|_| constructor.data == index)
            else {
                return bad(format!("this arm is for no variant of `{}`, the type of the operand", data.name), pc);
            };
            if !covered.insert(constructor.variant) {
                return bad(format!("the variant `{}` has two arms", variant.name), pc);
            }
        }
        match (0..).zip(&data.variants).find(|(variant, _)| !covered.contains(variant)) {
            None => Ok(()),
            Some((_, variant)) => {
                Err(Diagnostic::new(Code::BadArms, format!("this `case` has no arm for `{}`", variant.name))
                    .help("add one, or a default arm: `_ => { … }`"))
            }
        }
    }

    /// The effect of reading all the fields of a value.
    pub fn whole_access(&mut self, ty: TypeId) -> Result<Access> {
        Ok(if self.is_mutable_data(ty)? { Access::GET | Access::READ } else { Access::GET })
    }

    /// Ends an arm of a `cond`, `case`, `attempt`, `try` or `letregion`.
    pub fn end_branch(&mut self, block: &mut Block) -> Result<()> {
        let is_body = block.arm == block.opener;
        match self.instr(block.opener) {
            Instr::Attempt if is_body => self.end_attempt_body(block.opener)?,
            Instr::Try if is_body => self.end_try_body(block.opener)?,
            Instr::LetRegion => self.end_region(block)?,
            _ => {}
        }
        if let (None, None, None) = (&block.joined, self.answer, self.diverged)
            && let (Some(&[value @ Entry { lost: None, .. }]), Some([])) =
                (self.stack.only_pushed(block.stack), self.env.only_pushed(block.env))
            && block.value.get_or_insert((value, self.pc)).0.ty == value.ty
        {
            self.discard(1);
            return Ok(());
        }
        self.join_arm(block)
    }

    fn join_arm(&mut self, block: &mut Block) -> Result<()> {
        let (stack, env) = self.rewind(block)?;
        if self.diverged.is_some() {
            return Ok(());
        }
        if let Some((value, first)) = block.value.take() {
            let (stack, env) =
                (Outcome::pushing(self.stack.len(), vec![value]), Outcome::pushing(self.env.len(), Vec::new()));
            block.joined = Some(Box::new(Joined { stack, env, answers: Vec::new(), first }));
        }
        let Some(joined) = &mut block.joined else {
            block.joined =
                Some(Box::new(Joined { stack, env, answers: self.answer.into_iter().collect(), first: self.pc }));
            return Ok(());
        };
        self.meter.charge(joined.stack.size() + joined.env.size())?;
        let lists = [
            (&mut joined.stack, stack, &self.stack, "stack", block.outer.stack_floor),
            (&mut joined.env, env, &self.env, "environment", 0),
        ];
        for (earlier, this, base, what, floor) in lists {
            if !earlier.same_types(&this, base) {
                let (ours, theirs) = (self.show_outcome(&this, base, floor), self.show_outcome(earlier, base, floor));
                let message =
                    format!("the arms of this `{}` end with different {what}s", self.instr(block.opener).mnemonic());
                let error = Diagnostic::new(Code::BranchesDiffer, message)
                    .at(block.opener)
                    .related(joined.first, format!("one ends with {theirs}"))
                    .related(self.pc, format!("another ends with {ours}"))
                    .help("every arm must leave the same types; `cast` widens one, and `drop` discards one");
                let (shorter, taller) =
                    if this.height() < earlier.height() { (&this, &*earlier) } else { (&*earlier, &this) };
                return Err(self.with_origins(error, taller.beyond(shorter, base)));
            }
            earlier.join(&this, base);
        }
        joined.answers.extend(self.answer);
        Ok(())
    }

    /// Goes on from the state in which the arms of `block` end.
    pub fn join(&mut self, block: Block) -> Result<()> {
        let Some(joined) = block.joined else {
            match block.value {
                Some((value, _)) => self.stack.push(value),
                None => self.diverged = Some(block.opener),
            }
            return Ok(());
        };
        self.stack.apply(&joined.stack);
        self.env.apply(&joined.env);
        let Some(mut least) = joined.answers.first().copied() else { return Ok(()) };
        for &other in &joined.answers {
            if !self.answer_fits(least.answer, other.answer)? {
                least = other;
            }
        }
        for &other in &joined.answers {
            self.within_answer(least.answer, other, "one arm ends with the answer").map_err(|error| {
                error
                    .at(block.opener)
                    .related(least.set_at, "the other answer is set here")
                    .help("end the arms with `answer C`, for a `C` that fits them all")
            })?;
        }
        self.answer = Some(least);
        Ok(())
    }

    pub fn open_loop(&mut self) -> Result<()> {
        self.open(TypeId::UNIT);
        Ok(())
    }

    pub fn end_loop_arm(&mut self, block: &Block) -> Result<()> {
        if self.diverged.is_some() {
            return self.rewind(block).map(drop);
        }
        if block.arm == block.opener {
            self.take(&[TypeId::BOOL])?;
        }
        let (stack, env) = self.rewind(block)?;
        self.as_it_began(block, &stack, &self.stack, "stack", block.outer.stack_floor)?;
        self.as_it_began(block, &env, &self.env, "environment", 0)?;
        self.back_to_answer(block.answer, "the loop begins with the answer")
    }

    fn as_it_began(&self, block: &Block, end: &Outcome, start: &Entries, what: &str, floor: usize) -> Result<()> {
        let unchanged = Outcome::pushing(start.len(), Vec::new());
        if !end.same_types(&unchanged, start) {
            let error =
                Diagnostic::new(Code::LoopDiffers, format!("the loop does not end with the {what} that it began with"))
                    .labelled(self.pc, format!("it ends with {}", self.show_outcome(end, start, floor)))
                    .related(block.opener, format!("it begins with {}", self.show_entries(&start.items()[floor..])))
                    .help("`drop` what a round leaves, such as the `unit` of a `set`, and `deframe` what it adds");
            return Err(self.with_origins(error, end.beyond(&unchanged, start)));
        }
        match end.newly_lost(start).and_then(|entry| Some((entry, entry.lost?))) {
            Some((entry, cause)) => Err(self.unusable(entry, cause, Code::LoopDiffers, "the next round could use")),
            None => Ok(()),
        }
    }

    /// Control goes on with an earlier answer, which must be `≤ A`.
    pub fn back_to_answer(&mut self, earlier: Option<Current>, subject: &str) -> Result<()> {
        match earlier.zip(self.answer) {
            Some((earlier, current)) => self.within_answer(earlier.answer, current, subject),
            None => Ok(()),
        }
    }

    /// `balanced`.
    pub fn balanced(&self, opener: u32) -> Result<()> {
        let left = &self.env.items()[self.context.env_floor..];
        let Some(last) = left.last().filter(|_| self.diverged.is_none()) else { return Ok(()) };
        let message = format!("{} leaves {} in the environment", self.show_body(opener), plural(left.len(), "entry"));
        Err(Diagnostic::new(Code::BodyEnvironment, message)
            .related(last.origin, "this entry is never removed")
            .help("add a `deframe` for each, or name them with `let`"))
    }
}
