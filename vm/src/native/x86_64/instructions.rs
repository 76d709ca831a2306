//! The instructions that the compiler uses, and their text in Intel's syntax.

use std::fmt::{self, Display, Formatter};

use crate::native::Class;

/// The general registers by their numbers, and then `xmm0` to `xmm15`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reg(pub(super) u8);

impl Reg {
    pub const COUNT: usize = 32;

    pub const fn xmm(number: u8) -> Reg {
        Reg(16 + number)
    }

    pub fn index(self) -> usize {
        self.0.into()
    }

    pub fn class(self) -> Class {
        if self.0 < 16 { Class::Integer } else { Class::Float }
    }

    /// Its number among those of its class.
    pub(super) fn number(self) -> u8 {
        self.0 & 15
    }
}

/// A place in the machine code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Address {
    At(Reg, i32),
    /// `base + (index << shift) + offset`.
    Indexed {
        base: Reg,
        index: Reg,
        shift: u8,
        offset: i32,
    },
    /// A word of the pool of constants.
    Constant(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arg {
    Reg(Reg),
    Memory(Address),
    Number(i32),
}

impl From<Reg> for Arg {
    fn from(register: Reg) -> Arg {
        Arg::Reg(register)
    }
}

impl From<Address> for Arg {
    fn from(address: Address) -> Arg {
        Arg::Memory(address)
    }
}

impl From<i32> for Arg {
    fn from(number: i32) -> Arg {
        Arg::Number(number)
    }
}

/// Declares a family of instructions that differ in one number of their encoding.
macro_rules! families {
    ($($(#[$doc:meta])* $family:ident { $($name:ident = $code:literal $text:literal,)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum $family {
            $($name = $code,)*
        }

        impl $family {
            #[cfg(test)]
            pub const ALL: &[$family] = &[$($family::$name,)*];
        }

        impl Display for $family {
            fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
                f.write_str(match self {
                    $($family::$name => $text,)*
                })
            }
        }
    )*};
}

families! {
    Alu { Add = 0 "add", Or = 1 "or", And = 4 "and", Sub = 5 "sub", Xor = 6 "xor", Cmp = 7 "cmp", }
    /// The last two use `rdx` and `rax` as one number.
    Unary { Not = 2 "not", Neg = 3 "neg", WideMul = 5 "imul", Div = 7 "idiv", }
    Shift { Left = 4 "shl", Right = 5 "shr", Signed = 7 "sar", }
    Sse { Sqrt = 0x51 "sqrtsd", Add = 0x58 "addsd", Mul = 0x59 "mulsd", Sub = 0x5c "subsd", Div = 0x5e "divsd", }
    /// On whole float registers.
    Mask { And = 0x54 "andps", Xor = 0x57 "xorps", }
    /// The operand of `roundsd`.
    Rounding { Down = 9 "9", Up = 10 "10", ToZero = 11 "11", }
    Cond {
        Overflow = 0 "o", NoOverflow = 1 "no", Below = 2 "b", NotBelow = 3 "ae", Equal = 4 "e", NotEqual = 5 "ne",
        NotAbove = 6 "be", Above = 7 "a", Unordered = 10 "p", Ordered = 11 "np",
        Less = 12 "l", NotLess = 13 "ge", NotGreater = 14 "le", Greater = 15 "g",
    }
    /// Of a store that is shorter than a word.
    Size { Byte = 1 "byte", Two = 2 "word", Four = 4 "dword", }
}

impl Cond {
    pub fn opposite(self) -> Cond {
        use Cond::*;
        match self {
            Overflow => NoOverflow,
            NoOverflow => Overflow,
            Below => NotBelow,
            NotBelow => Below,
            Equal => NotEqual,
            NotEqual => Equal,
            NotAbove => Above,
            Above => NotAbove,
            Unordered => Ordered,
            Ordered => Unordered,
            Less => NotLess,
            NotLess => Less,
            NotGreater => Greater,
            Greater => NotGreater,
        }
    }
}

/// The destination comes first. Operands have 64 bits unless the variant says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instruction {
    /// Between registers of either class and memory, or of a number to a general register or memory.
    Move(Arg, Arg),
    /// Extends a byte with zeros.
    LoadByte(Reg, Arg),
    StoreByte(Address, Reg),
    StoreNumber(Size, Address, u32),
    Lea(Reg, Address),
    Alu(Alu, Arg, Arg),
    /// Tests the low byte of a register.
    TestBits(Reg, u8),
    Mul(Reg, Arg),
    MulBy(Reg, Arg, i32),
    Unary(Unary, Arg),
    /// With no count, by `cl`.
    Shift(Shift, Reg, Option<u8>),
    SwapBytes(Reg),
    /// Fills `rdx` with the sign of `rax`.
    Cqo,
    /// Sets the low byte of a register.
    Set(Cond, Reg),
    MoveIf(Cond, Reg, Arg),

    Sse(Sse, Reg, Arg),
    Mask(Mask, Reg, Reg),
    Round(Rounding, Reg, Reg),
    CompareFloats(Reg, Arg),
    /// Fills the register with ones if the two are equal, and with zeros if not.
    EqualFloats(Reg, Arg),
    FloatOfInt(Reg, Arg),
    IntOfFloat(Reg, Arg),

    Push(Reg),
    Pop(Reg),
    Jump(Mark),
    JumpIf(Cond, Mark),
    JumpThrough(Arg),
}

const NAMES: [&str; 8] = ["ax", "cx", "dx", "bx", "sp", "bp", "si", "di"];

impl Display for Reg {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            0..8 => write!(f, "r{}", NAMES[self.index()]),
            8..16 => write!(f, "r{}", self.0),
            _ => write!(f, "xmm{}", self.number()),
        }
    }
}

impl Reg {
    fn low_byte(self) -> String {
        match self.0 {
            0..4 => format!("{}l", &NAMES[self.index()][..1]),
            4..8 => format!("{}l", NAMES[self.index()]),
            _ => format!("{self}b"),
        }
    }
}

impl Display for Mark {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, ".{}", self.0)
    }
}

impl Display for Address {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let signed = |offset: i32| if offset == 0 { String::new() } else { format!("{offset:+}") };
        match *self {
            Address::At(base, offset) => write!(f, "[{base}{}]", signed(offset)),
            Address::Indexed { base, index, shift: 0, offset } => write!(f, "[{base}+{index}{}]", signed(offset)),
            Address::Indexed { base, index, shift, offset } => {
                write!(f, "[{base}+{index}*{}{}]", 1 << shift, signed(offset))
            }
            Address::Constant(nth) => write!(f, "[constant{nth}]"),
        }
    }
}

impl Display for Arg {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Arg::Reg(register) => register.fmt(f),
            Arg::Memory(address) => write!(f, "qword {address}"),
            Arg::Number(number) => number.fmt(f),
        }
    }
}

impl Arg {
    pub(super) fn is_float_register(self) -> bool {
        matches!(self, Arg::Reg(register) if register.class() == Class::Float)
    }
}

impl Display for Instruction {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Instruction::Move(to, from) => {
                let name = match (to, from) {
                    _ if !to.is_float_register() && !from.is_float_register() => "mov",
                    _ if to.is_float_register() && from.is_float_register() => "movaps",
                    (Arg::Reg(_), Arg::Reg(_)) => "movq",
                    _ => "movsd",
                };
                write!(f, "{name} {to}, {from}")
            }
            Instruction::LoadByte(to, Arg::Memory(from)) => write!(f, "movzx {to}, byte {from}"),
            Instruction::LoadByte(to, Arg::Reg(from)) => write!(f, "movzx {to}, {}", from.low_byte()),
            Instruction::LoadByte(_, Arg::Number(_)) => unreachable!("a number is not loaded"),
            Instruction::StoreByte(to, from) => write!(f, "mov byte {to}, {}", from.low_byte()),
            Instruction::StoreNumber(size, to, number) => write!(f, "mov {size} {to}, {number}"),
            Instruction::Lea(to, address) => write!(f, "lea {to}, {address}"),
            Instruction::Alu(operation, left, right) => write!(f, "{operation} {left}, {right}"),
            Instruction::TestBits(register, bits) => write!(f, "test {}, {bits}", register.low_byte()),
            Instruction::Mul(left, right) => write!(f, "imul {left}, {right}"),
            Instruction::MulBy(to, from, factor) if from == to.into() => write!(f, "imul {to}, {factor}"),
            Instruction::MulBy(to, from, factor) => write!(f, "imul {to}, {from}, {factor}"),
            Instruction::Unary(operation, operand) => write!(f, "{operation} {operand}"),
            Instruction::Shift(shift, register, Some(count)) => write!(f, "{shift} {register}, {count}"),
            Instruction::Shift(shift, register, None) => write!(f, "{shift} {register}, cl"),
            Instruction::SwapBytes(register) => write!(f, "bswap {register}"),
            Instruction::Cqo => f.write_str("cqo"),
            Instruction::Set(cond, register) => write!(f, "set{cond} {}", register.low_byte()),
            Instruction::MoveIf(cond, to, from) => write!(f, "cmov{cond} {to}, {from}"),
            Instruction::Sse(operation, left, right) => write!(f, "{operation} {left}, {right}"),
            Instruction::Mask(operation, left, right) => write!(f, "{operation} {left}, {right}"),
            Instruction::Round(rounding, to, from) => write!(f, "roundsd {to}, {from}, {rounding}"),
            Instruction::CompareFloats(left, right) => write!(f, "ucomisd {left}, {right}"),
            Instruction::EqualFloats(left, right) => write!(f, "cmpeqsd {left}, {right}"),
            Instruction::FloatOfInt(to, from) => write!(f, "cvtsi2sd {to}, {from}"),
            Instruction::IntOfFloat(to, from) => write!(f, "cvttsd2si {to}, {from}"),
            Instruction::Push(register) => write!(f, "push {register}"),
            Instruction::Pop(register) => write!(f, "pop {register}"),
            Instruction::Jump(to) => write!(f, "jmp {to}"),
            Instruction::JumpIf(cond, to) => write!(f, "j{cond} {to}"),
            Instruction::JumpThrough(operand) => write!(f, "jmp {operand}"),
        }
    }
}
