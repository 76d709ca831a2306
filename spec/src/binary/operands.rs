//! How each kind of value is spelled in bytes, reading beside writing.

use byteorder::{ByteOrder, LittleEndian};

use super::{Reader, Writer};
use crate::{Access, Answer, AnswerId, Args, ArgsId, Constructor, Control, Counts, Data, Effect, EffectsId, Exception};
use crate::{CallChange, FileChange, InlinedCall, Var, Variant};
use crate::{Field, FloatBits, GlobalRegion, Import, Node, Region, Result, Shift, Signature, Span, StringId, TypeId};

pub(crate) trait Operand: Sized {
    fn write(&self, out: &mut Writer);
    fn read(input: &mut Reader) -> Result<Self>;
}

impl Operand for u32 {
    fn write(&self, out: &mut Writer) {
        out.unsigned((*self).into());
    }

    #[inline(always)]
    fn read(input: &mut Reader) -> Result<u32> {
        u32::try_from(input.unsigned()?).map_err(|_| input.invalid("32-bit number"))
    }
}

impl Operand for i64 {
    fn write(&self, out: &mut Writer) {
        out.unsigned(((self << 1) ^ (self >> 63)) as u64);
    }

    #[inline]
    fn read(input: &mut Reader) -> Result<i64> {
        let zigzag = input.unsigned()?;
        Ok((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }
}

impl Operand for bool {
    fn write(&self, out: &mut Writer) {
        out.byte((*self).into());
    }

    fn read(input: &mut Reader) -> Result<bool> {
        match input.byte()? {
            flag @ (0 | 1) => Ok(flag == 1),
            _ => Err(input.invalid("flag")),
        }
    }
}

impl Operand for FloatBits {
    fn write(&self, out: &mut Writer) {
        out.raw(&self.0.to_le_bytes());
    }

    fn read(input: &mut Reader) -> Result<FloatBits> {
        Ok(FloatBits(LittleEndian::read_u64(input.take(8)?)))
    }
}

impl Operand for Box<[u8]> {
    fn write(&self, out: &mut Writer) {
        out.bytes(self);
    }

    fn read(input: &mut Reader) -> Result<Box<[u8]>> {
        Ok(input.bytes()?.into())
    }
}

impl Operand for String {
    fn write(&self, out: &mut Writer) {
        out.bytes(self.as_bytes());
    }

    fn read(input: &mut Reader) -> Result<String> {
        String::from_utf8(input.bytes()?.to_vec()).map_err(|_| input.invalid("UTF-8 name"))
    }
}

impl<T: Operand> Operand for Vec<T> {
    fn write(&self, out: &mut Writer) {
        out.list(self);
    }

    fn read(input: &mut Reader) -> Result<Vec<T>> {
        (0..input.count()?).map(|_| T::read(input)).collect()
    }
}

impl<T: Operand> Operand for Option<T> {
    fn write(&self, out: &mut Writer) {
        self.is_some().write(out);
        self.iter().for_each(|value| value.write(out));
    }

    fn read(input: &mut Reader) -> Result<Option<T>> {
        bool::read(input)?.then(|| T::read(input)).transpose()
    }
}

impl Operand for Var {
    fn write(&self, out: &mut Writer) {
        out.unsigned(match *self {
            Var::Free(level) => u64::from(level) * 2,
            Var::Bound(index) => u64::from(index) * 2 + 1,
        });
    }

    fn read(input: &mut Reader) -> Result<Var> {
        let code = u32::read(input)?;
        Ok(if code % 2 == 0 { Var::Free(code / 2) } else { Var::Bound(code / 2) })
    }
}

impl Operand for Region {
    fn write(&self, out: &mut Writer) {
        match self {
            Region::Heap => out.byte(0),
            Region::Global(index) => out.tagged(1, index),
            Region::Var(var) => out.tagged(2, var),
        }
    }

    fn read(input: &mut Reader) -> Result<Region> {
        match input.byte()? {
            0 => Ok(Region::Heap),
            1 => u32::read(input).map(Region::Global),
            2 => Var::read(input).map(Region::Var),
            _ => Err(input.invalid("region")),
        }
    }
}

impl Operand for Effect {
    fn write(&self, out: &mut Writer) {
        match self {
            Effect::Region(region, access) => out.tagged(access.bits(), region),
            Effect::Raise(index) => out.tagged(0x20, index),
            Effect::Capability(index) => out.tagged(0x21, index),
            Effect::Var(var) => out.tagged(0x22, var),
        }
    }

    fn read(input: &mut Reader) -> Result<Effect> {
        match input.byte()? {
            bits @ 1..0x20 => Ok(Effect::Region(Region::read(input)?, Access::from_bits_truncate(bits))),
            0x20 => u32::read(input).map(Effect::Raise),
            0x21 => u32::read(input).map(Effect::Capability),
            0x22 => Var::read(input).map(Effect::Var),
            _ => Err(input.invalid("effect")),
        }
    }
}

impl Operand for StringId {
    fn write(&self, out: &mut Writer) {
        out.string(*self);
    }

    fn read(input: &mut Reader) -> Result<StringId> {
        u32::read(input).map(StringId)
    }
}

impl Operand for Signature {
    fn write(&self, out: &mut Writer) {
        self.binders().write(out);
        self.ty.write(out);
    }

    fn read(input: &mut Reader) -> Result<Signature> {
        let binders = Counts::read(input)?;
        input.limits.check_width(binders.total())?;
        Ok(Signature::new(binders, TypeId::read(input)?))
    }
}

macro_rules! references {
    ($($id:ident => $node:ident $what:literal,)*) => {$(
        impl Operand for $id {
            fn write(&self, out: &mut Writer) {
                out.reference((*self).into());
            }

            fn read(input: &mut Reader) -> Result<$id> {
                match input.reference()? {
                    Some(Node::$node(id)) => Ok(id),
                    _ => Err(input.invalid(concat!("reference to an earlier ", $what))),
                }
            }
        }
    )*};
}

references! {
    TypeId => Type "type",
    AnswerId => Answer "answer",
    EffectsId => Effects "effect set",
    ArgsId => Args "argument list",
}

macro_rules! records {
    // The fields after `;` are kept in sections of their own.
    ($($name:ident { $($field:ident),* $(; $apart:ident)? })*) => {$(
        impl Operand for $name {
            fn write(&self, out: &mut Writer) {
                $(self.$field.write(out);)*
            }

            fn read(input: &mut Reader) -> Result<$name> {
                Ok($name { $($field: Operand::read(input)?,)* $($apart: Default::default())? })
            }
        }
    )*};
}

records! {
    Counts { types, regions, effects }
    Control { context, result }
    Answer { ty, effects, control }
    Args { types, regions, effects }
    Constructor { data, variant }
    Shift { continuation, answer }
    GlobalRegion { name, private }
    Field { ty, mutable }
    Variant { name, fields; field_names }
    Data { name, params, variants; is_abstract }
    Exception { name, payload }
    Import { name, ty }
    Span { line, column, length }
    InlinedCall { function, file, span, outer }
    CallChange { instruction, call }
    FileChange { instruction, file }
}
