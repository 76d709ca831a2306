//! The part of the instruction table that takes scalars to a scalar and has no effect.

use crate::TypeId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Int,
    Bool,
    Float,
}

impl Scalar {
    #[inline]
    pub fn ty(self) -> TypeId {
        match self {
            Scalar::Int => TypeId::INT,
            Scalar::Bool => TypeId::BOOL,
            Scalar::Float => TypeId::FLOAT,
        }
    }
}

macro_rules! prims {
    ($($inputs:tt -> $output:ident { $($opcode:literal $name:ident $mnemonic:literal,)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum Prim {
            $($($name = $opcode,)*)*
        }

        impl Prim {
            pub const ALL: &[Prim] = &[$($(Prim::$name,)*)*];

            pub fn mnemonic(self) -> &'static str {
                match self {
                    $($(Prim::$name => $mnemonic,)*)*
                }
            }

            pub fn from_mnemonic(mnemonic: &str) -> Option<Prim> {
                match mnemonic {
                    $($($mnemonic => Some(Prim::$name),)*)*
                    _ => None,
                }
            }

            #[inline]
            pub(crate) fn from_opcode(opcode: u8) -> Option<Prim> {
                match opcode {
                    $($($opcode => Some(Prim::$name),)*)*
                    _ => None,
                }
            }

            /// What it pops, deepest first, and what it pushes.
            #[inline(always)]
            pub fn signature(self) -> (&'static [Scalar], Scalar) {
                use Scalar::*;
                match self {
                    $($(Prim::$name)|* => (&$inputs, $output),)*
                }
            }
        }
    };
}

prims! {
    [Int, Int] -> Int {
        0x80 Add "add", 0x81 Sub "sub", 0x82 Mul "mul", 0x83 Div "div", 0x84 Rem "rem",
        0x85 BitAnd "band", 0x86 BitOr "bor", 0x87 BitXor "bxor",
        0x88 Shl "shl", 0x89 Shr "shr", 0x8a Ushr "ushr",
    }
    [Int] -> Int { 0x8b Neg "neg", 0x8c BitNot "bnot", }
    [Int, Int] -> Bool {
        0x90 Eq "eq", 0x91 Ne "ne", 0x92 Lt "lt", 0x93 Le "le", 0x94 Gt "gt", 0x95 Ge "ge", 0x96 Ltu "ltu",
    }
    [Bool, Bool] -> Bool { 0x98 And "and", 0x99 Or "or", 0x9a Xor "xor", }
    [Bool] -> Bool { 0x9b Not "not", }
    [Bool] -> Int { 0x9c IntOfBool "int_of_bool", }
    [Float, Float] -> Float {
        0xa0 Fadd "fadd", 0xa1 Fsub "fsub", 0xa2 Fmul "fmul", 0xa3 Fdiv "fdiv", 0xa4 Frem "frem",
        0xa5 Fpow "fpow", 0xa6 Fatan2 "fatan2",
    }
    [Float, Float] -> Bool {
        0xa8 Feq "feq", 0xa9 Fne "fne", 0xaa Flt "flt", 0xab Fle "fle", 0xac Fgt "fgt", 0xad Fge "fge",
    }
    [Float] -> Float {
        0xb0 Fneg "fneg", 0xb1 Fabs "fabs", 0xb2 Fsqrt "fsqrt",
        0xb3 Ffloor "ffloor", 0xb4 Fceil "fceil", 0xb5 Ftrunc "ftrunc", 0xb6 Fround "fround",
        0xb7 Fsin "fsin", 0xb8 Fcos "fcos", 0xb9 Ftan "ftan", 0xba Fasin "fasin", 0xbb Facos "facos",
        0xbc Fatan "fatan", 0xbd Fsinh "fsinh", 0xbe Fcosh "fcosh", 0xbf Ftanh "ftanh",
        0xc0 Fexp "fexp", 0xc1 Flog "flog", 0xc2 Flog10 "flog10",
    }
    [Int] -> Float { 0xc8 FloatOfInt "float_of_int", 0xc9 FloatOfBits "float_of_bits", }
    [Float] -> Int { 0xca IntOfFloat "int_of_float", 0xcb BitsOfFloat "bits_of_float", }
}
