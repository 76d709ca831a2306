//! Instructions that hold code. Each begins an arm and returns; the end of that arm says what comes next.

use seck_spec::{Control, Instr, Result};

use super::Assembler;
use super::arms::{Block, Role};
use super::scope::Mark;
use crate::lexer::Kind;

impl Assembler<'_> {
    /// The bracket that the current arm cannot go past, or the end of the file.
    pub(super) fn arm_end(&self) -> usize {
        self.blocks.last().map_or(self.source.tokens.len() - 1, |block| block.close)
    }

    /// Whether the next token is the `,` or `:` that ends an arm in the paper's notation.
    pub(super) fn at_core_marker(&self) -> bool {
        let role = self.blocks.last().map(|block| &block.role);
        matches!((role, self.peek()), (Some(Role::CoreThen), Kind::Comma) | (Some(Role::CoreFunction(_)), Kind::Colon))
    }

    pub(super) fn take_ended_arm(&mut self) -> Option<Block> {
        if self.at != self.arm_end() && !self.at_core_marker() {
            return None;
        }
        let block = self.blocks.pop()?;
        // The type of a `fn(…)` has yet to be read, in the scope of its binders.
        if !matches!(block.role, Role::CoreFunction(_)) {
            self.scope.restore(block.outer);
        }
        Some(block)
    }

    /// After an error, forgets the blocks that it left with no arm.
    pub(super) fn abandon_unfinished_blocks(&mut self) {
        while self.environment.depth() > self.blocks.last().map_or(0, |block| block.depth) {
            self.environment.close();
        }
    }

    pub(super) fn control(&self) -> Option<Control> {
        self.blocks.last().and_then(|block| block.control)
    }

    pub(super) fn push_arm(&mut self, role: Role, close: usize, outer: Mark, control: Option<Control>) {
        self.blocks.push(Block { role, close, outer, control, depth: self.environment.depth() });
    }

    /// Begins an arm in braces whose header has bound the variables since `outer`.
    pub(super) fn begin_body(&mut self, role: Role, outer: Mark, control: Option<Control>) -> Result<()> {
        let open = self.expect(Kind::OpenBrace, "`{`")?;
        self.push_arm(role, self.source.closer(open), outer, control);
        Ok(())
    }

    fn begin_arm(&mut self, marker: Instr, role: Role) -> Result<()> {
        self.emit(marker)?;
        self.begin_body(role, self.scope.mark(), self.control())
    }

    pub(super) fn begin_braces(&mut self) -> Result<()> {
        self.environment.open(true);
        self.limits.check_nesting(self.environment.depth())?;
        self.begin_body(Role::Braces, self.scope.mark(), self.control())
    }

    pub(super) fn begin_cond(&mut self) -> Result<()> {
        if self.peek() != Kind::OpenParen {
            return self.begin_arm(Instr::Cond, Role::Then);
        }
        self.emit(Instr::Cond)?;
        let open = self.advance();
        self.push_arm(Role::CoreThen, self.source.closer(open), self.scope.mark(), self.control());
        Ok(())
    }

    pub(super) fn begin_while(&mut self) -> Result<()> {
        self.begin_arm(Instr::While, Role::Test)
    }

    pub(super) fn begin_attempt(&mut self) -> Result<()> {
        self.begin_arm(Instr::Attempt, Role::Attempt)
    }

    pub(super) fn begin_try(&mut self) -> Result<()> {
        self.begin_arm(Instr::Try, Role::Try { has_handler: false })
    }

    pub(super) fn begin_letregion(&mut self) -> Result<()> {
        let outer = self.scope.mark();
        let names = self.commas(Self::name)?;
        for &name in &names {
            self.emit(Instr::LetRegion)?;
            self.record_names([Some(name)]);
            self.bind_region(Some(name));
        }
        self.begin_body(Role::Last(names.len()), outer, self.control())
    }

    pub(super) fn begin_case(&mut self) -> Result<()> {
        self.emit(Instr::Case)?;
        let open = self.expect(Kind::OpenBrace, "`{`")?;
        self.begin_case_arm(self.source.closer(open))
    }

    fn begin_case_arm(&mut self, close: usize) -> Result<()> {
        self.start = self.at;
        let is_default = self.eat_word("_");
        let constructor = if is_default { None } else { self.constructor()? };
        let fields =
            constructor.map(|it| self.module.data[it.data as usize].variants[it.variant as usize].fields.len());
        let names = if is_default { Vec::new() } else { self.pattern(fields)? };
        self.emit(constructor.map_or(Instr::Default, Instr::Arm))?;
        self.expect(Kind::FatArrow, "`=>`")?;
        self.begin_body(Role::Case { close, is_default }, self.scope.mark(), self.control())?;
        self.bind_values(&names)
    }

    fn after_case_arm(&mut self, close: usize, was_default: bool) -> Result<()> {
        while self.eat(Kind::Comma) || self.eat(Kind::Semicolon) {}
        if self.at == close {
            self.start = self.advance();
            return self.emit(Instr::End);
        }
        let outcome =
            if was_default { Err(self.unexpected("`}` after the `_` arm")) } else { self.begin_case_arm(close) };
        outcome.inspect_err(|_| self.at = self.at.max(close + 1))
    }

    fn begin_handler(&mut self) -> Result<()> {
        if self.eat_word("_") {
            return self.begin_arm(Instr::CatchAll, Role::Last(1));
        }
        let exception = self.exception()?;
        let names = self.pattern(exception.map(|index| self.module.exceptions[index as usize].payload.len()))?;
        self.begin_arm(exception.map_or(Instr::CatchAll, Instr::Catch), Role::Try { has_handler: true })?;
        self.bind_values(&names)
    }

    /// Takes the word that begins the next arm.
    fn next_arm(&mut self, word: &str) -> Result<()> {
        self.start = self.at;
        self.expect_word(word)
    }

    pub(super) fn end_arm(&mut self, block: Block) -> Result<()> {
        for _ in 0..self.environment.scoped_entries() {
            self.emit(Instr::Deframe)?;
        }
        if !matches!(block.role, Role::CoreThen | Role::CoreFunction(_)) {
            self.advance();
        }
        match block.role {
            Role::Braces => {
                self.environment.close();
                Ok(())
            }
            Role::Then if self.text() != "else" => self.emit(Instr::Else).and_then(|()| self.emit(Instr::End)),
            Role::Then | Role::Attempt => {
                self.next_arm("else").and_then(|()| self.begin_arm(Instr::Else, Role::Last(1)))
            }
            Role::Test => self.next_arm("do").and_then(|()| self.begin_arm(Instr::Do, Role::Last(1))),
            Role::Try { has_handler: true } if self.text() != "catch" => self.emit(Instr::End),
            Role::Try { .. } => self.next_arm("catch").and_then(|()| self.begin_handler()),
            Role::Case { close, is_default } => self.after_case_arm(close, is_default),
            Role::Last(blocks) => (0..blocks).try_for_each(|_| self.emit(Instr::End)),
            Role::Member(group) => self.in_header(|this| this.after_member(group)),
            Role::CoreThen => {
                self.expect(Kind::Comma, "`,` and the second branch")?;
                self.emit(Instr::Else)?;
                self.push_arm(Role::CoreElse, block.close, block.outer, block.control);
                Ok(())
            }
            Role::CoreElse => self.emit(Instr::End),
            Role::CoreFunction(function) => {
                let outcome = self.in_header(|this| this.finish_core_function(function));
                self.scope.restore(block.outer);
                outcome.inspect_err(|_| self.at = block.close + 1)
            }
        }
    }
}
