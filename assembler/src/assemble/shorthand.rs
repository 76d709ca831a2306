//! Instructions that leave something to be worked out later. Each writes a [`Hole`].

use seck_spec::{Args, Counts, EffectsId, Instr, Region, Result, TypeId};

use super::Assembler;
use crate::holes::{Exit, Hole};
use crate::lexer::Kind;
use crate::occurrences::NameKind;

impl Assembler<'_> {
    /// Makes a hole of the next instruction that is written.
    pub(super) fn leave_hole(&mut self, hole: Hole) {
        self.holes.insert(self.module.code.len() as u32, hole);
    }

    /// Marks the current body as one that cannot be checked.
    pub(super) fn add_flaw(&mut self) {
        self.leave_hole(Hole::Flaw);
        self.module.code.push(Instr::Drop);
        self.module.debug.spans.push(self.span());
    }

    /// Reads something that code outside its own body depends on. After an error in it, no types can be trusted.
    pub(super) fn in_header<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let failures = self.failures;
        let outcome = read(self);
        self.is_checkable &= outcome.is_ok() && self.failures == failures;
        outcome
    }

    pub(super) fn call(&mut self) -> Result<()> {
        let first = self.at;
        let callee = self.entry(Instr::Fetch, true)?;
        let name = (first..self.at).map(|token| self.source.text(token)).collect();
        let mut args = if self.peek() == Kind::OpenParen { self.args()? } else { Args::default() };
        args.regions.push(self.place_or_heap()?);
        let args = self.intern_args(args)?;
        self.leave_hole(Hole::Arguments);
        self.emit(Instr::Tapp(args))?;
        self.leave_hole(Hole::Call(name));
        self.emit(callee)
    }

    /// What follows `do`.
    pub(super) fn statement_with_unit(&mut self) -> Result<()> {
        let token = self.expect(Kind::Name, "an instruction that gives `unit`, such as `set` or `call`")?;
        self.note_use(token, NameKind::Instruction, None);
        match self.source.text(token) {
            "call" => self.call()?,
            _ => self.plain_instruction(token).and_then(|instr| self.emit(instr))?,
        }
        self.leave_hole(Hole::DropUnit);
        self.emit(Instr::Drop)
    }

    pub(super) fn exit(&mut self, exit: Exit) -> Result<()> {
        self.leave_hole(Hole::Exit(exit));
        self.emit(Instr::Fail(0))
    }

    /// The operand of a `field` or a `set_field`.
    pub(super) fn field_operand(&mut self) -> Result<u32> {
        let name = self.operand(|this| match this.peek() {
            Kind::Name => Ok(Err(this.advance())),
            Kind::Number => this.count().map(Ok),
            _ => Err(this.unexpected("the number or name of a field")),
        })?;
        Ok(name.unwrap_or_else(|token| {
            self.note_use(token, NameKind::Field, None);
            self.leave_hole(Hole::Field(self.source.text(token).into()));
            0
        }))
    }

    /// Stands in for the arguments of a `make` that states none.
    pub(super) fn arguments_to_come(&mut self, params: Counts) -> Args {
        self.leave_hole(Hole::Make);
        Args {
            types: vec![TypeId::UNIT; params.types as usize],
            regions: vec![Region::Heap; params.regions as usize],
            effects: vec![EffectsId::NONE; params.effects as usize],
        }
    }
}
