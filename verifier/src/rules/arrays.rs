//! The rules `array` and `text`.

use seck_spec::{Access, Code, Counts, Diagnostic, Instr, Region, Result, Type, TypeId};

use crate::checker::Checker;

const INT: TypeId = TypeId::INT;

/// An operand or result of an instruction on text, with the access that the instruction makes to its region.
#[derive(Clone, Copy)]
enum Text {
    Scalar(TypeId),
    String(Access),
    Bytes(Access),
}

fn text_signature(instr: Instr) -> Option<(&'static [Text], &'static [Text])> {
    const I: Text = Text::Scalar(TypeId::INT);
    const FLOAT: Text = Text::Scalar(TypeId::FLOAT);
    const UNIT: Text = Text::Scalar(TypeId::UNIT);
    const GET: Text = Text::String(Access::GET);
    const PUT: Text = Text::String(Access::PUT);
    const READ: Text = Text::Bytes(Access::READ);
    const WRITE: Text = Text::Bytes(Access::WRITE);
    Some(match instr {
        Instr::BytesNew(_) => (&[I, I], &[Text::Bytes(Access::INIT)]),
        Instr::BytesLen => (&[READ], &[I]),
        Instr::BytesGet => (&[READ, I], &[I]),
        Instr::BytesSet => (&[WRITE, I, I], &[UNIT]),
        Instr::BytesFill => (&[WRITE, I, I, I], &[UNIT]),
        Instr::BytesCopy => (&[READ, I, WRITE, I, I], &[UNIT]),
        Instr::BytesWrite => (&[GET, I, WRITE, I, I], &[UNIT]),
        Instr::StringLen => (&[GET], &[I]),
        Instr::StringGet => (&[GET, I], &[I]),
        Instr::StringCompare => (&[GET, GET], &[I]),
        Instr::ParseFloat => (&[GET], &[FLOAT, Text::Scalar(TypeId::BOOL)]),
        Instr::StringConcat(_) => (&[GET, GET], &[PUT]),
        Instr::StringSlice(_) => (&[GET, I, I], &[PUT]),
        Instr::StringOfBytes(_) => (&[READ, I, I], &[PUT]),
        Instr::StringOfInt(_) => (&[I], &[PUT]),
        Instr::FormatFixed(_) | Instr::FormatExp(_) => (&[FLOAT, I], &[PUT]),
        _ => return None,
    })
}

impl Checker {
    /// The element type of the array with `depth` operands above it.
    fn array_at(&mut self, depth: usize, access: Access) -> Result<TypeId> {
        let array = self.peek(depth)?;
        let Type::Array(region, element) = self.module.types[array.ty] else {
            return Err(self.mismatch(array, "an array"));
        };
        self.access(region, access).map(|()| element)
    }

    pub fn array(&mut self, instr: Instr) -> Result<()> {
        let (indices, writes) = match instr {
            Instr::ArrayNew(region) => return self.array_new(region),
            Instr::ArrayOf(length, ty) => return self.array_of(length as usize, ty),
            Instr::ArrayCopy => return self.array_copy(),
            Instr::ArrayLen => (0, false),
            Instr::ArrayGet => (1, false),
            Instr::ArraySet => (1, true),
            _ => (2, true),
        };
        let element =
            self.array_at(indices + usize::from(writes), if writes { Access::WRITE } else { Access::READ })?;
        if writes {
            self.store(element)?;
        }
        self.take(&[INT, INT][..indices])?;
        self.discard(1);
        self.push(match instr {
            Instr::ArrayLen => INT,
            Instr::ArrayGet => element,
            _ => TypeId::UNIT,
        });
        Ok(())
    }

    fn array_new(&mut self, region: Region) -> Result<()> {
        self.stated_region(region)?;
        self.expect_at(1, INT)?;
        let element = self.pop()?.ty;
        self.discard(1);
        self.access(region, Access::INIT)?;
        self.push_new(Type::Array(region, element))
    }

    fn array_of(&mut self, length: usize, ty: TypeId) -> Result<()> {
        self.stated(ty, Counts::NONE)?;
        let Type::Array(region, element) = self.module.types[ty] else {
            let message = format!("`array_of` must state an array type, not `{}`", self.show_type(ty));
            return Err(Diagnostic::new(Code::TypeMismatch, message));
        };
        self.need(length)?;
        (0..length).try_for_each(|depth| self.expect_at(depth, element))?;
        self.discard(length);
        self.push(ty);
        self.access(region, Access::INIT)
    }

    fn array_copy(&mut self) -> Result<()> {
        let (source, target) = (self.array_at(4, Access::READ)?, self.array_at(2, Access::WRITE)?);
        [3, 1, 0].into_iter().try_for_each(|depth| self.expect_at(depth, INT))?;
        if !self.fits(source, target)? {
            return Err(self.mismatch(self.peek(4)?, &format!("an array of `{}`", self.show_type(target))));
        }
        self.discard(5);
        self.push(TypeId::UNIT);
        Ok(())
    }

    pub fn text(&mut self, instr: Instr) -> Result<()> {
        if let Instr::String(text, place) = instr {
            self.string(text)?;
            self.stated_region(place)?;
            return self.push_new(Type::String(place));
        }
        let (operands, results) = text_signature(instr).ok_or_else(|| self.missing("an instruction"))?;
        let place = instr.allocates_in().unwrap_or(Region::Heap);
        self.stated_region(place)?;
        self.need(operands.len())?;
        for (depth, &operand) in operands.iter().rev().enumerate() {
            let entry = self.peek(depth)?;
            match (operand, &self.module.types[entry.ty]) {
                (Text::Scalar(ty), _) => self.expect_at(depth, ty)?,
                (Text::String(access), &Type::String(region)) | (Text::Bytes(access), &Type::Bytes(region)) => {
                    self.access(region, access)?;
                }
                (Text::String(_), _) => return Err(self.mismatch(entry, "a string")),
                (Text::Bytes(_), _) => return Err(self.mismatch(entry, "bytes")),
            }
        }
        self.discard(operands.len());
        for &result in results {
            match result {
                Text::Scalar(ty) => self.push(ty),
                Text::String(access) => self.access(place, access).and_then(|()| self.push_new(Type::String(place)))?,
                Text::Bytes(access) => self.access(place, access).and_then(|()| self.push_new(Type::Bytes(place)))?,
            }
        }
        Ok(())
    }
}
