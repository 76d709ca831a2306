//! Loads, stores, allocation and regions. Each does what the step of the same name in `exec` does.

use super::MOST_WORDS;
use super::convention::{RAX, RCX, RDX, STATE, at, in_frame};
use super::instructions::{Address, Alu, Arg, Cond, Instruction, Reg, Shift, Size};
use crate::exec::native::offsets;
use crate::frame::Slot;
use crate::memory::{Descriptor, Kind, POISON, WORD, Word};
use crate::native::compiler::Compiler;
use crate::native::{Class, Location};
use crate::translate::register_code::{Head, Home, Operand, Slots};
use crate::translate::terms::Width;

/// The interpreter makes any larger object.
const MOST_BUILT: u32 = 32;

pub(super) fn field(object: Reg, word: u32) -> Address {
    at(object, word as usize * WORD)
}

impl Compiler<'_, '_> {
    pub(super) fn read(&mut self, to: Reg, from: Address) {
        self.emit(Instruction::Move(to.into(), from.into()));
    }

    pub(super) fn write(&mut self, to: Address, from: Reg) {
        self.emit(Instruction::Move(to.into(), from.into()));
    }

    /// `to` must not depend on `rax`.
    fn write_operand(&mut self, to: Address, value: Operand) {
        let value = self.location(value);
        self.unit.asm.store(to, value);
    }

    pub(super) fn load(&mut self, dst: Slot, object: Slot, word: u32) {
        let object = self.integer(object);
        let result = self.result(self.wanted_class(), &[object]);
        self.read(result, field(object, word));
        self.define(dst, result);
    }

    pub(super) fn store(&mut self, object: Slot, word: u32, value: Operand) {
        let object = self.integer(object);
        self.write_operand(field(object, word), value);
    }

    /// Overwrites `rdx`.
    fn global(&mut self, global: u32) -> Address {
        self.read(RDX, at(STATE, offsets::GLOBALS));
        field(RDX, global)
    }

    pub(super) fn get_global(&mut self, dst: Slot, global: u32) {
        let result = self.result(self.wanted_class(), &[]);
        let global = self.global(global);
        self.read(result, global);
        self.define(dst, result);
    }

    pub(super) fn set_global(&mut self, global: u32, src: Slot) {
        let global = self.global(global);
        self.write_operand(global, Operand::Slot(src));
    }

    /// Checks an index, and gives the address of the element and the registers in that.
    pub(super) fn element(&mut self, width: Width, object: Slot, index: Operand) -> (Address, [Reg; 2]) {
        let object = self.integer(object);
        let length = field(object, 0);
        let shift = if width == Width::Word { WORD.ilog2() as u8 } else { 0 };
        if let Location::Const(index) = self.location(index)
            && index < MOST_WORDS.into()
        {
            self.emit(Instruction::Alu(Alu::Cmp, length.into(), Arg::Number(index as i32)));
            self.exit_if(Cond::NotAbove);
            return (at(object, WORD + ((index as usize) << shift)), [object; 2]);
        }
        let index = self.in_register(index, Class::Integer);
        self.emit(Instruction::Alu(Alu::Cmp, index.into(), length.into()));
        self.exit_if(Cond::NotBelow);
        (Address::Indexed { base: object, index, shift, offset: WORD as i32 }, [object, index])
    }

    pub(super) fn get_element(&mut self, width: Width, dst: Slot, object: Slot, index: Operand) {
        let (element, operands) = self.element(width, object, index);
        let class = if width == Width::Word { self.wanted_class() } else { Class::Integer };
        let result = self.result(class, &operands);
        match width {
            Width::Word => self.read(result, element),
            Width::Byte => self.emit(Instruction::LoadByte(result, element.into())),
        }
        self.define(dst, result);
    }

    pub(super) fn set_element(&mut self, width: Width, object: Slot, index: Operand, value: Operand) {
        let (element, _) = self.element(width, object, index);
        match (width, self.location(value)) {
            (Width::Word, _) => self.write_operand(element, value),
            (Width::Byte, Location::Const(word)) => {
                self.emit(Instruction::StoreNumber(Size::Byte, element, (word as u8).into()));
            }
            (Width::Byte, _) => {
                let value = self.in_register(value, Class::Integer);
                self.emit(Instruction::StoreByte(element, value));
            }
        }
    }

    /// Compares two strings, unless both are a word long or more.
    pub(super) fn compare_strings(&mut self, dst: Slot, left: Slot, right: Slot) {
        let left = self.integer(left);
        let right = self.integer(right);
        let result = self.result(Class::Integer, &[]);
        let fuel = self.temporary(Class::Integer);
        let [is_decided, by_length] = std::array::from_fn(|_| self.unit.asm.new_mark());
        self.read(result, field(left, 0));
        self.emit(Instruction::Alu(Alu::Cmp, result.into(), field(right, 0).into()));
        self.emit(Instruction::MoveIf(Cond::Above, result, field(right, 0).into()));
        self.emit(Instruction::Alu(Alu::Cmp, result.into(), Arg::Number(WORD as i32)));
        self.exit_if(Cond::NotBelow);
        // An empty string has no first word.
        self.emit(Instruction::TestBits(result, u8::MAX));
        self.unit.asm.jump_if(Cond::Equal, by_length);
        // The bytes that only the longer has are shifted out, by a count that the processor takes modulo 64.
        self.emit(Instruction::MulBy(result, result.into(), -8));
        self.copy(fuel, RCX);
        self.copy(RCX, result);
        for (prefix, string) in [(RAX, left), (RDX, right)] {
            self.read(prefix, field(string, 1));
            self.emit(Instruction::SwapBytes(prefix));
            self.emit(Instruction::Shift(Shift::Right, prefix, None));
        }
        self.copy(RCX, fuel);
        self.emit(Instruction::Alu(Alu::Cmp, RAX.into(), RDX.into()));
        self.unit.asm.jump_if(Cond::NotEqual, is_decided);
        self.unit.asm.place(by_length);
        self.read(RAX, field(left, 0));
        self.emit(Instruction::Alu(Alu::Cmp, RAX.into(), field(right, 0).into()));
        self.unit.asm.place(is_decided);
        self.emit(Instruction::Set(Cond::Above, RAX));
        self.emit(Instruction::Set(Cond::Below, RDX));
        self.emit(Instruction::LoadByte(result, RAX.into()));
        self.emit(Instruction::LoadByte(RDX, RDX.into()));
        self.emit(Instruction::Alu(Alu::Sub, result.into(), RDX.into()));
        self.define(dst, result);
        self.allow_entry(self.line + 1);
    }

    /// Turns the value of a declared type that is in `value` into its tag. It overwrites `rax`.
    pub(super) fn replace_by_tag(&mut self, value: Reg, only_boxed: u32) {
        self.emit(Instruction::TestBits(value, 1));
        if only_boxed == 0 {
            let is_constant = self.unit.asm.new_mark();
            self.unit.asm.jump_if(Cond::NotEqual, is_constant);
            self.read(value, field(value, 0));
            self.unit.asm.place(is_constant);
        } else {
            self.unit.asm.transfer(Location::Reg(RAX), Location::Const(only_boxed.into()));
            self.emit(Instruction::MoveIf(Cond::Equal, value, RAX.into()));
        }
    }

    pub(super) fn tag(&mut self, dst: Slot, subject: Slot, only_boxed: u32) {
        let result = self.result_from(Operand::Slot(subject), Class::Integer);
        self.replace_by_tag(result, only_boxed);
        self.define(dst, result);
    }

    pub(super) fn allocate(&mut self, dst: Slot, region: Home, head: Head, fields: &[Slot]) {
        if let Home::Global(MOST_WORDS..) = region {
            return self.interpret();
        }
        let head = match head {
            Head::Slot(slot) => Operand::Slot(slot),
            // The interpreter extends the sign.
            Head::Number(number) => Operand::Const(number as i32 as Word),
            Head::Entry(entry) => Operand::Const(self.unit.header_address(entry)),
        };
        let words: Vec<Operand> = [head].into_iter().chain(fields.iter().copied().map(Operand::Slot)).collect();
        self.bump(dst, region, &words);
    }

    pub(super) fn build(&mut self, dst: Slot, words: Slots) {
        if words.count > MOST_BUILT {
            return self.interpret();
        }
        let region = Home::Slot(words.first.plus(words.count as usize));
        self.bump(dst, region, &words.iter().map(Operand::Slot).collect::<Vec<_>>());
    }

    /// As `Descriptor::bump`. If there is no room, the interpreter finds some and makes the object.
    fn bump(&mut self, dst: Slot, region: Home, words: &[Operand]) {
        let region = match region {
            Home::Slot(slot) => self.integer(slot),
            Home::Global(global) => {
                let global = self.global(global);
                self.read(RDX, global);
                RDX
            }
        };
        let object = self.result(Class::Integer, &[]);
        self.read(object, at(region, Descriptor::TOP));
        self.emit(Instruction::Lea(RAX, at(object, words.len() * WORD)));
        self.emit(Instruction::Alu(Alu::Cmp, RAX.into(), at(region, Descriptor::END).into()));
        self.exit_if(Cond::Above);
        self.write(at(region, Descriptor::TOP), RAX);

        self.copy(RAX, object);
        self.emit(Instruction::Shift(Shift::Right, RAX, Some(WORD.ilog2() as u8)));
        self.emit(Instruction::Alu(Alu::Add, RAX.into(), at(region, Descriptor::MAP_ORIGIN).into()));
        let mut mapped = 0;
        while let Some(size) =
            [Size::Four, Size::Two, Size::Byte].into_iter().find(|&it| mapped + it as usize <= words.len())
        {
            let bytes = (mapped..mapped + size as usize).map(|word| Kind::Scanned.map_byte(word));
            let number = bytes.rev().fold(0, |number, byte| number << 8 | u32::from(byte));
            self.emit(Instruction::StoreNumber(size, at(RAX, mapped), number));
            mapped += size as usize;
        }

        (0..).zip(words).for_each(|(nth, &word)| self.write_operand(field(object, nth), word));
        self.define(dst, object);
        self.allow_entry(self.line + 1);
    }

    pub(super) fn open_region(&mut self, dst: Slot) {
        let region = self.result(Class::Integer, &[]);
        self.read(region, at(STATE, offsets::CURRENT_REGION));
        self.read(region, at(region, Descriptor::INNER));
        self.emit(Instruction::Alu(Alu::Cmp, region.into(), 0.into()));
        self.exit_if(Cond::Equal);
        self.write(at(STATE, offsets::CURRENT_REGION), region);
        self.define(dst, region);
    }

    pub(super) fn close_region(&mut self) {
        self.read(RAX, at(STATE, offsets::CURRENT_REGION));
        self.emit(Instruction::Alu(Alu::Cmp, at(RAX, Descriptor::PAGES).into(), 0.into()));
        self.exit_if(Cond::NotEqual);
        self.emit(Instruction::Lea(RDX, at(RAX, Descriptor::INLINE)));
        self.write(at(RAX, Descriptor::TOP), RDX);
        self.read(RAX, at(RAX, Descriptor::OUTER));
        self.write(at(STATE, offsets::CURRENT_REGION), RAX);
        self.allow_entry(self.line + 1);
    }

    /// As `Descriptor::empty`, for a region that has no pages to give back.
    pub(super) fn reset_region(&mut self, region: Slot) {
        let region = self.integer(region);
        self.emit(Instruction::Alu(Alu::Cmp, at(region, Descriptor::PAGES).into(), 0.into()));
        self.exit_if(Cond::NotEqual);
        for (bound, address) in [(Descriptor::TOP, Descriptor::INLINE), (Descriptor::END, Descriptor::INLINE_END)] {
            self.emit(Instruction::Lea(RAX, at(region, address)));
            self.write(at(region, bound), RAX);
        }
        self.allow_entry(self.line + 1);
    }

    /// In checked mode this also shows a value that should have been spilled and was not.
    pub(super) fn overwrite(&mut self, first: Slot, mask: u32) {
        self.unit.asm.transfer(Location::Reg(RAX), Location::Const(POISON));
        let dead = (0..u32::BITS as usize).filter(|bit| mask >> bit & 1 == 1);
        dead.for_each(|bit| self.write(in_frame(first.plus(bit)), RAX));
    }
}
