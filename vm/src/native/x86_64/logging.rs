//! The notes that go before each write in atomic code. Each does what the step of the same name in `exec` does.

use super::convention::{RAX, RDX, STATE, at};
use super::data::field;
use super::instructions::{Address, Alu, Arg, Cond, Instruction, Shift};
use crate::exec::native::offsets;
use crate::frame::Slot;
use crate::memory::{Journal, WORD};
use crate::native::Class;
use crate::native::compiler::Compiler;
use crate::translate::register_code::Operand;
use crate::translate::terms::Width;

impl Compiler<'_, '_> {
    pub(super) fn log_field(&mut self, object: Slot, word: u32) {
        let object = self.integer(object);
        self.log(field(object, word), Width::Word);
    }

    pub(super) fn log_element(&mut self, width: Width, object: Slot, index: Operand) {
        let (element, _) = self.element(width, object, index);
        self.log(element, width);
    }

    /// As `Regions::log_word`, for the word that `written` is in. If the buffer is full, the interpreter empties it.
    fn log(&mut self, written: Address, width: Width) {
        let word = self.temporary(Class::Integer);
        let count = at(RDX, Journal::RECENT_COUNT);
        self.read(RDX, at(STATE, offsets::JOURNAL));
        self.emit(Instruction::Alu(Alu::Cmp, RDX.into(), 0.into()));
        self.exit_if(Cond::Equal);
        self.read(RAX, count);
        self.emit(Instruction::Alu(Alu::Cmp, RAX.into(), Arg::Number(Journal::MOST_RECENT as i32)));
        self.exit_if(Cond::NotBelow);
        self.emit(Instruction::Alu(Alu::Add, count.into(), 1.into()));
        self.emit(Instruction::Shift(Shift::Left, RAX, Some(Journal::ENTRY_BYTES.ilog2() as u8)));
        self.emit(Instruction::Alu(Alu::Add, RAX.into(), RDX.into()));

        self.emit(Instruction::Lea(word, written));
        if width == Width::Byte {
            self.emit(Instruction::Alu(Alu::And, word.into(), Arg::Number(-(WORD as i32))));
        }
        self.write(at(RAX, Journal::RECENT), word);
        self.read(word, at(word, 0));
        self.write(at(RAX, Journal::RECENT + WORD), word);
        self.allow_entry(self.line + 1);
    }
}

const _: () = assert!(Journal::ENTRY_BYTES == 2 * WORD);
