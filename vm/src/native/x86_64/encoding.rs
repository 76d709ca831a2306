//! Instructions to bytes. The tests decode every form again with iced-x86.

use super::instructions::{Address, Arg, Instruction, Mark, Reg, Size};

/// The 32 bits at `at`, which are to hold the distance from `from` to something whose place is not yet known.
struct Patch<To> {
    at: u32,
    from: u32,
    to: To,
}

/// What comes before the operands of an instruction.
#[derive(Clone, Copy)]
struct Opcode {
    prefix: Option<u8>,
    /// Whether it works on 64 bits. That takes a REX prefix, as do the low bytes of some registers.
    is_wide: bool,
    needs_rex: bool,
    bytes: [u8; 3],
    length: usize,
}

impl Opcode {
    fn plain(code: &[u8]) -> Opcode {
        let bytes = std::array::from_fn(|nth| code.get(nth).copied().unwrap_or(0));
        Opcode { prefix: None, is_wide: false, needs_rex: false, bytes, length: code.len() }
    }

    fn wide(code: &[u8]) -> Opcode {
        Opcode { is_wide: true, ..Opcode::plain(code) }
    }

    fn on_bytes(code: &[u8]) -> Opcode {
        Opcode { needs_rex: true, ..Opcode::plain(code) }
    }

    fn after(self, prefix: u8) -> Opcode {
        Opcode { prefix: Some(prefix), ..self }
    }

    /// Of an operation on one float.
    fn scalar(code: u8) -> Opcode {
        Opcode::plain(&[0x0f, code]).after(0xf2)
    }
}

/// The ways to do nothing in one to eight bytes that the makers of the processors advise.
const PADDING: [&[u8]; 8] = [
    &[0x90],
    &[0x66, 0x90],
    &[0x0f, 0x1f, 0],
    &[0x0f, 0x1f, 0x40, 0],
    &[0x0f, 0x1f, 0x44, 0, 0],
    &[0x66, 0x0f, 0x1f, 0x44, 0, 0],
    &[0x0f, 0x1f, 0x80, 0, 0, 0, 0],
    &[0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
];

#[derive(Default)]
pub struct Encoder {
    bytes: Vec<u8>,
    /// The offset of each mark that has been placed.
    marks: Vec<Option<u32>>,
    jumps: Vec<Patch<Mark>>,
    constants: Vec<Patch<u32>>,
}

impl Encoder {
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    pub fn new_mark(&mut self) -> Mark {
        self.marks.push(None);
        Mark(self.marks.len() as u32 - 1)
    }

    pub fn place(&mut self, mark: Mark) {
        let earlier = self.marks[mark.0 as usize].replace(self.bytes.len() as u32);
        assert!(earlier.is_none(), "a mark is placed once");
    }

    pub fn is_placed(&self, mark: Mark) -> bool {
        self.marks[mark.0 as usize].is_some()
    }

    pub fn offset(&self, mark: Mark) -> usize {
        self.marks[mark.0 as usize].expect("every mark that is named is placed") as usize
    }

    pub fn align(&mut self, bytes: usize) {
        let end = self.len().next_multiple_of(bytes);
        while self.len() < end {
            self.bytes.extend(PADDING[(end - self.len()).min(PADDING.len()) - 1]);
        }
    }

    /// The code, given that the pool of constants will be `pool` bytes from its start.
    pub fn link(&mut self, pool: usize) -> &[u8] {
        for patch in std::mem::take(&mut self.jumps) {
            self.fill(&patch, self.offset(patch.to));
        }
        for patch in std::mem::take(&mut self.constants) {
            self.fill(&patch, pool + patch.to as usize * size_of::<u64>());
        }
        &self.bytes
    }

    fn fill<To>(&mut self, patch: &Patch<To>, target: usize) {
        let distance = i32::try_from(target as i64 - i64::from(patch.from)).expect("the budget keeps the code short");
        self.bytes[patch.at as usize..][..4].copy_from_slice(&distance.to_le_bytes());
    }

    pub fn encode(&mut self, instruction: Instruction) {
        use Instruction::*;
        match instruction {
            Move(to, from) => self.copy(to, from),
            LoadByte(to, from) => self.form(Opcode::wide(&[0x0f, 0xb6]), to.number(), from, &[]),
            StoreByte(to, from) => self.form(Opcode::on_bytes(&[0x88]), from.number(), to, &[]),
            StoreNumber(size, to, number) => {
                let opcode = match size {
                    Size::Byte => Opcode::plain(&[0xc6]),
                    Size::Two => Opcode::plain(&[0xc7]).after(0x66),
                    Size::Four => Opcode::plain(&[0xc7]),
                };
                self.form(opcode, 0, to, &number.to_le_bytes()[..size as usize]);
            }
            Lea(to, address) => self.form(Opcode::wide(&[0x8d]), to.number(), address, &[]),
            Alu(operation, left, Arg::Number(number)) => self.with_number([0x83, 0x81], operation as u8, left, number),
            Alu(operation, Arg::Reg(left), right) => {
                self.form(Opcode::wide(&[8 * operation as u8 + 3]), left.number(), right, &[]);
            }
            Alu(operation, left, Arg::Reg(right)) => {
                self.form(Opcode::wide(&[8 * operation as u8 + 1]), right.number(), left, &[]);
            }
            Alu(..) => unreachable!("only one operand can be in memory"),
            TestBits(register, bits) => self.form(Opcode::on_bytes(&[0xf6]), 0, register, &[bits]),
            Mul(left, right) => self.form(Opcode::wide(&[0x0f, 0xaf]), left.number(), right, &[]),
            MulBy(to, from, factor) => self.with_number([0x6b, 0x69], to.number(), from, factor),
            Unary(operation, operand) => self.form(Opcode::wide(&[0xf7]), operation as u8, operand, &[]),
            Shift(shift, register, Some(count)) => self.form(Opcode::wide(&[0xc1]), shift as u8, register, &[count]),
            Shift(shift, register, None) => self.form(Opcode::wide(&[0xd3]), shift as u8, register, &[]),
            SwapBytes(register) => self.bytes.extend([0x48 | register.0 >> 3, 0x0f, 0xc8 | register.0 & 7]),
            Cqo => self.bytes.extend([0x48, 0x99]),
            Set(cond, register) => self.form(Opcode::on_bytes(&[0x0f, 0x90 | cond as u8]), 0, register, &[]),
            MoveIf(cond, to, from) => self.form(Opcode::wide(&[0x0f, 0x40 | cond as u8]), to.number(), from, &[]),
            Sse(operation, left, right) => self.form(Opcode::scalar(operation as u8), left.number(), right, &[]),
            Mask(operation, left, right) => {
                self.form(Opcode::plain(&[0x0f, operation as u8]), left.number(), right, &[]);
            }
            Round(rounding, to, from) => {
                self.form(Opcode::plain(&[0x0f, 0x3a, 0x0b]).after(0x66), to.number(), from, &[rounding as u8]);
            }
            CompareFloats(left, right) => {
                self.form(Opcode::plain(&[0x0f, 0x2e]).after(0x66), left.number(), right, &[]);
            }
            EqualFloats(left, right) => self.form(Opcode::scalar(0xc2), left.number(), right, &[0]),
            FloatOfInt(to, from) => self.form(Opcode::wide(&[0x0f, 0x2a]).after(0xf2), to.number(), from, &[]),
            IntOfFloat(to, from) => self.form(Opcode::wide(&[0x0f, 0x2c]).after(0xf2), to.number(), from, &[]),
            Push(register) => self.with_register(0x50, register),
            Pop(register) => self.with_register(0x58, register),
            Jump(to) => self.jump(0xeb, &[0xe9], to),
            JumpIf(cond, to) => self.jump(0x70 | cond as u8, &[0x0f, 0x80 | cond as u8], to),
            JumpThrough(operand) => self.form(Opcode::plain(&[0xff]), 4, operand, &[]),
        }
    }

    fn copy(&mut self, to: Arg, from: Arg) {
        let (opcode, register, other) = match (to, from, to.is_float_register(), from.is_float_register()) {
            (_, Arg::Number(number), false, _) => {
                return self.form(Opcode::wide(&[0xc7]), 0, to, &number.to_le_bytes());
            }
            (Arg::Reg(to), _, false, false) => (Opcode::wide(&[0x8b]), to, from),
            (_, Arg::Reg(from), false, false) => (Opcode::wide(&[0x89]), from, to),
            (Arg::Reg(to), _, true, true) => (Opcode::plain(&[0x0f, 0x28]), to, from),
            (Arg::Reg(to), Arg::Reg(_), true, false) => (Opcode::wide(&[0x0f, 0x6e]).after(0x66), to, from),
            (Arg::Reg(_), Arg::Reg(from), false, true) => (Opcode::wide(&[0x0f, 0x7e]).after(0x66), from, to),
            (Arg::Reg(to), Arg::Memory(_), true, _) => (Opcode::scalar(0x10), to, from),
            (Arg::Memory(_), Arg::Reg(from), _, true) => (Opcode::scalar(0x11), from, to),
            _ => unreachable!("no instruction moves {from} to {to}"),
        };
        self.form(opcode, register.number(), other, &[]);
    }

    /// An instruction that has one opcode for a number of one byte, and another for four.
    fn with_number(&mut self, [short, long]: [u8; 2], field: u8, operand: Arg, number: i32) {
        match i8::try_from(number) {
            Ok(number) => self.form(Opcode::wide(&[short]), field, operand, &number.to_le_bytes()),
            Err(_) => self.form(Opcode::wide(&[long]), field, operand, &number.to_le_bytes()),
        }
    }

    /// An instruction whose opcode holds the register.
    fn with_register(&mut self, code: u8, register: Reg) {
        self.bytes.extend((register.0 >= 8).then_some(0x41));
        self.bytes.push(code | register.0 & 7);
    }

    /// Only a jump backwards can be short, since only its distance is known.
    fn jump(&mut self, short: u8, long: &[u8], to: Mark) {
        let distance = self.marks[to.0 as usize].map(|offset| i64::from(offset) - (self.len() as i64 + 2));
        if let Some(Ok(distance)) = distance.map(i8::try_from) {
            return self.bytes.extend([short, distance as u8]);
        }
        self.bytes.extend(long);
        let at = self.len() as u32;
        self.jumps.push(Patch { at, from: at + 4, to });
        self.bytes.extend([0; 4]);
    }

    /// The general form. `field` is a register, or more of the opcode.
    fn form(&mut self, opcode: Opcode, field: u8, operand: impl Into<Arg>, immediate: &[u8]) {
        let operand = operand.into();
        let (base, index) = match operand {
            Arg::Reg(base) | Arg::Memory(Address::At(base, _)) => (base.number(), 0),
            Arg::Memory(Address::Indexed { base, index, .. }) => (base.number(), index.number()),
            Arg::Memory(Address::Constant(_)) => (0, 0),
            Arg::Number(_) => unreachable!("this operand cannot be a number"),
        };
        self.bytes.extend(opcode.prefix);
        let rex = u8::from(opcode.is_wide) << 3 | (field >> 3) << 2 | (index >> 3) << 1 | base >> 3;
        self.bytes.extend((rex != 0 || opcode.needs_rex).then_some(0x40 | rex));
        self.bytes.extend(&opcode.bytes[..opcode.length]);
        let field = (field & 7) << 3;
        let base = base & 7;
        match operand {
            // As a base, the numbers of `rsp` and `r12` say that an index follows; as an index, that there is none.
            Arg::Memory(Address::At(_, offset)) => self.address(field, base, (base == 4).then_some(4 << 3), offset),
            Arg::Memory(Address::Indexed { shift, offset, .. }) => {
                assert_ne!(index, 4, "`rsp` is never an index");
                self.address(field, base, Some(shift << 6 | (index & 7) << 3), offset);
            }
            Arg::Memory(Address::Constant(to)) => {
                self.bytes.push(field | 5);
                let at = self.len() as u32;
                self.constants.push(Patch { at, from: at + 4 + immediate.len() as u32, to });
                self.bytes.extend([0; 4]);
            }
            _ => self.bytes.push(0xc0 | field | base),
        }
        self.bytes.extend(immediate);
    }

    fn address(&mut self, field: u8, base: u8, scaled_index: Option<u8>, offset: i32) {
        let (mode, length) = match i8::try_from(offset) {
            // With no offset, the numbers of `rbp` and `r13` mean something else.
            Ok(0) if base != 5 => (0, 0),
            Ok(_) => (0x40, 1),
            Err(_) => (0x80, 4),
        };
        match scaled_index {
            Some(index) => self.bytes.extend([mode | field | 4, index | base]),
            None => self.bytes.push(mode | field | base),
        }
        self.bytes.extend(&offset.to_le_bytes()[..length]);
    }
}
