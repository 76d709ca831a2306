//! The instruction table. The codec and the mnemonics come from it, and a test holds the specification's index to it.
//!
//! Code is flat: a block is an opening instruction, arms that each begin with a separator, and `end`.

use crate::binary::{Operand, Reader, Writer};
use crate::{AnswerId, ArgsId, Counts, Prim, Region, Result, TypeId};

/// The header of a function. Its binders are the next levels, and `ty` is written in terms of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signature {
    /// Types, regions and effects; narrow, to keep an instruction in two words.
    pub(crate) binders: [u16; 3],
    pub ty: TypeId,
}

impl Signature {
    /// The caller has checked `binders` against [`Limits::width`](crate::Limits::width).
    pub fn new(binders: Counts, ty: TypeId) -> Signature {
        let narrow = |count| u16::try_from(count).unwrap_or(u16::MAX);
        Signature { binders: [binders.types, binders.regions, binders.effects].map(narrow), ty }
    }

    pub fn binders(self) -> Counts {
        let [types, regions, effects] = self.binders.map(u32::from);
        Counts { types, regions, effects }
    }
}

/// One variant of a declared type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constructor {
    pub data: u32,
    pub variant: u32,
}

/// The header of a `shift0`: the type of the continuation, and what the body answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shift {
    pub continuation: TypeId,
    pub answer: AnswerId,
}

/// The part that an instruction plays in a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nesting {
    Plain,
    Opens,
    Separates,
    Closes,
}

macro_rules! instructions {
    (
        bare { $($bare_opcode:literal $bare:ident $bare_mnemonic:literal,)* }
        allocating { $($alloc_opcode:literal $alloc:ident $alloc_mnemonic:literal,)* }
        $($nesting:ident { $($opcode:literal $name:ident $(($($operand:ident: $ty:ty),*))? $mnemonic:literal,)* })*
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Instr {
            Prim(Prim),
            $($bare,)*
            $($alloc(Region),)*
            $($($name $(($($ty),*))?,)*)*
        }

        impl Instr {
            /// The opcode and mnemonic of every instruction.
            pub fn table() -> impl Iterator<Item = (u8, &'static str)> {
                [$(($bare_opcode, $bare_mnemonic),)* $(($alloc_opcode, $alloc_mnemonic),)* $($(($opcode, $mnemonic),)*)*]
                    .into_iter()
                    .chain(Prim::ALL.iter().map(|&prim| (prim as u8, prim.mnemonic())))
            }

            pub fn opcode(self) -> u8 {
                match self {
                    Instr::Prim(prim) => prim as u8,
                    $(Instr::$bare => $bare_opcode,)*
                    $(Instr::$alloc(_) => $alloc_opcode,)*
                    $($(Instr::$name { .. } => $opcode,)*)*
                }
            }

            pub fn mnemonic(self) -> &'static str {
                match self {
                    Instr::Prim(prim) => prim.mnemonic(),
                    $(Instr::$bare => $bare_mnemonic,)*
                    $(Instr::$alloc(_) => $alloc_mnemonic,)*
                    $($(Instr::$name { .. } => $mnemonic,)*)*
                }
            }

            #[inline]
            pub fn nesting(self) -> Nesting {
                match self {
                    $($(Instr::$name { .. })|* => Nesting::$nesting,)*
                    _ => Nesting::Plain,
                }
            }

            /// The instruction that is written as `mnemonic` alone.
            pub fn bare(mnemonic: &str) -> Option<Instr> {
                match mnemonic {
                    $($bare_mnemonic => Some(Instr::$bare),)*
                    _ => Prim::from_mnemonic(mnemonic).map(Instr::Prim),
                }
            }

            /// The instruction that is written as `mnemonic` and the region that it allocates in.
            pub fn allocating(mnemonic: &str) -> Option<fn(Region) -> Instr> {
                match mnemonic {
                    $($alloc_mnemonic => Some(Instr::$alloc),)*
                    _ => None,
                }
            }

            /// The operand of an instruction that [`Instr::allocating`] makes.
            pub fn allocates_in(self) -> Option<Region> {
                match self {
                    $(Instr::$alloc(region))|* => Some(region),
                    _ => None,
                }
            }

            pub(crate) fn write(self, out: &mut Writer) {
                out.byte(self.opcode());
                match self {
                    Instr::Prim(_) $(| Instr::$bare)* => {}
                    $(Instr::$alloc(region))|* => region.write(out),
                    $($(Instr::$name $(($($operand),*))? => { $($($operand.write(out);)*)? })*)*
                }
            }

            #[inline]
            pub(crate) fn read(input: &mut Reader) -> Result<Instr> {
                Ok(match input.byte()? {
                    $($bare_opcode => Instr::$bare,)*
                    $($alloc_opcode => Instr::$alloc(Region::read(input)?),)*
                    $($($opcode => Instr::$name $(($(<$ty>::read(input)?),*))?,)*)*
                    other => Instr::Prim(Prim::from_opcode(other).ok_or_else(|| input.invalid("opcode"))?),
                })
            }
        }
    };
}

/// An index into [`Module::strings`](crate::Module::strings).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StringId(pub u32);

/// The bits of a float, so that instructions can be compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FloatBits(pub u64);

instructions! {
    bare {
        0x01 Deframe "deframe",
        0x10 Dup "dup",
        0x11 Drop "drop",
        0x12 Swap "swap",
        0x13 Over "over",
        0x14 Rot "rot",
        0x41 Get "get",
        0x42 Set "set",
        0x43 Same "same",
        0x44 Identical "identical",
        0x49 Unpack "unpack",
        0x52 ArrayLen "array_len",
        0x53 ArrayGet "array_get",
        0x54 ArraySet "array_set",
        0x55 ArrayFill "array_fill",
        0x56 ArrayCopy "array_copy",
        0x59 BytesLen "bytes_len",
        0x5a BytesGet "bytes_get",
        0x5b BytesSet "bytes_set",
        0x5c BytesFill "bytes_fill",
        0x5d BytesCopy "bytes_copy",
        0x5e BytesWrite "bytes_write",
        0x60 StringLen "string_len",
        0x61 StringGet "string_get",
        0x62 StringCompare "string_compare",
        0x63 ParseFloat "parse_float",
        0x77 Resume "resume",
    }
    allocating {
        0x40 Ref "ref",
        0x50 ArrayNew "array_new",
        0x58 BytesNew "bytes_new",
        0x64 StringConcat "string_concat",
        0x65 StringSlice "string_slice",
        0x66 StringOfBytes "string_of_bytes",
        0x67 StringOfInt "string_of_int",
        0x68 FormatFixed "format_fixed",
        0x69 FormatExp "format_exp",
    }
    Plain {
        0x00 Frame "frame",
        0x02 Fetch(index: u32) "fetch",
        0x03 Assign(index: u32) "assign",
        0x08 Int(value: i64) "quote",
        0x09 Bool(value: bool) "quote",
        0x0a Unit "quote",
        0x0b Float(value: FloatBits) "quote",
        0x0c String(text: StringId, place: Region) "quote",
        0x15 Cast(ty: TypeId) "cast",
        0x29 Fail(depth: u32) "fail",
        0x2d Raise(exception: u32) "raise",
        0x2e Trap(message: StringId) "trap",
        0x34 App(arguments: u32) "app",
        0x35 Tapp(args: ArgsId) "tapp",
        0x36 Host(import: u32) "host",
        0x37 Export(name: StringId) "export",
        0x48 Tuple(fields: u32, place: Region) "tuple",
        0x4a Make(ty: TypeId, variant: u32) "make",
        0x4b Field(index: u32) "field",
        0x4c SetField(index: u32) "set_field",
        0x51 ArrayOf(length: u32, ty: TypeId) "array_of",
        0x71 ResetRegion(region: Region) "resetregion",
        0x72 Seal(region: Region) "seal",
        0x73 Borrow(view: TypeId) "borrow",
        0x78 Answer(answer: AnswerId) "answer",
    }
    Opens {
        0x21 Cond "cond",
        0x23 While "while",
        0x25 Case "case",
        0x28 Attempt "attempt",
        0x2a Try "try",
        0x30 Fn(signature: Signature) "fn",
        0x31 Rfn(signature: Signature) "rfn",
        0x32 Rec "rec",
        0x70 LetRegion "letregion",
        0x74 Reset0(answer: AnswerId) "reset0",
        0x75 Shift0(shift: Shift) "shift0",
        0x76 Shift0Scoped(shift: Shift) "shift0_scoped",
    }
    Separates {
        0x22 Else "else",
        0x24 Do "do",
        0x26 Arm(constructor: Constructor) "arm",
        0x27 Default "default",
        0x2b Catch(exception: u32) "catch",
        0x2c CatchAll "catch_all",
        0x33 Func(signature: Signature) "func",
    }
    Closes {
        0x20 End "end",
    }
}

impl Instr {
    /// The first format version that has this instruction.
    #[inline]
    pub fn since(self) -> u32 {
        match self {
            Instr::Identical => 2,
            _ => 1,
        }
    }

    /// Whether the code after this instruction runs in a frame of its own.
    pub fn starts_body(self) -> bool {
        use Instr::*;
        matches!(self, Fn(_) | Rfn(_) | Func(_) | Reset0(_) | Shift0(_) | Shift0Scoped(_))
    }

    /// Whether control never passes to the next instruction.
    pub fn diverges(self) -> bool {
        matches!(self, Instr::Raise(_) | Instr::Fail(_) | Instr::Trap(_) | Instr::Resume)
    }
}
