//! The rules for cells, tuples and declared types.

use std::rc::Rc;

use seck_spec::text::{excerpt, plural};
use seck_spec::{Access, Code, Counts, Diagnostic, Instr, Region, Result, Type, TypeId};

use crate::checker::Checker;
use crate::entries::Entry;

impl Checker {
    pub fn cell(&mut self, instr: Instr) -> Result<()> {
        if let Instr::Ref(region) = instr {
            self.stated_region(region)?;
            let value = self.pop()?;
            self.access(region, Access::INIT)?;
            return self.push_new(Type::Ref(region, value.ty));
        }
        let writes = instr == Instr::Set;
        let cell = self.peek(usize::from(writes))?;
        let Type::Ref(region, content) = self.module.types[cell.ty] else { return Err(self.mismatch(cell, "a cell")) };
        if writes {
            self.store(content)?;
        }
        self.discard(1);
        self.push(if writes { TypeId::UNIT } else { content });
        self.access(region, if writes { Access::WRITE } else { Access::READ })
    }

    /// Pops a value that is to be kept where a `slot` is expected.
    pub fn store(&mut self, slot: TypeId) -> Result<()> {
        let local = self.module.types.free(self.peek(0)?.ty).regions;
        self.take(&[slot]).map_err(|error| {
            if error.code != Code::TypeMismatch || local <= self.module.types.free(slot).regions {
                return error;
            }
            let region = self.show_region(Region::free(local - 1));
            error.help(format!("storing it would let it outlive `{region}`; make it in a region that lasts as long"))
        })
    }

    pub fn is_mutable_data(&mut self, ty: TypeId) -> Result<bool> {
        let Type::Data(_, index, _) = self.module.types[ty] else { return Ok(false) };
        let data = &self.module.data[index as usize];
        self.meter.charge(data.variants.first().map_or(0, |variant| variant.fields.len() / 8))?;
        Ok(data.is_mutable())
    }

    /// Refuses to look into a value of an abstract type.
    pub fn require_concrete(&self, operand: Entry) -> Result<()> {
        match self.module.types[operand.ty] {
            Type::Data(_, index, _) if self.module.data[index as usize].is_abstract => Err(self
                .mismatch(operand, "a value whose type is not abstract")
                .help("a module can only keep a value of an abstract type, and pass it back to the host")),
            _ => Ok(()),
        }
    }

    pub fn same(&mut self) -> Result<()> {
        let first = self.peek(1)?;
        let is_mutable = self.is_mutable_data(first.ty)?;
        let place = match self.module.types[first.ty] {
            Type::Ref(place, _) | Type::Array(place, _) | Type::Bytes(place) => place,
            Type::Data(place, ..) if is_mutable => place,
            _ => return Err(self.mismatch(first, "a mutable value")),
        };
        self.take(&[first.ty, first.ty])?;
        self.push(TypeId::BOOL);
        self.access(place, Access::READ)
    }

    pub fn identical(&mut self) -> Result<()> {
        let first = self.peek(1)?;
        let second = self.peek(0)?;
        self.require_concrete(first)?;
        let is_mutable = self.is_mutable_data(first.ty)?;
        let places = match (&self.module.types[first.ty], &self.module.types[second.ty]) {
            (&Type::Tuple(one, _), &Type::Tuple(other, _)) => [one, other],
            (Type::Tuple(..), _) => return Err(self.mismatch(second, "a tuple")),
            (&Type::Data(one, data, _), &Type::Data(other, same, _)) if !is_mutable && data == same => [one, other],
            (Type::Data(..), _) if !is_mutable => {
                let wanted = format!("a value of the same declared type as `{}`", self.show_type(first.ty));
                return Err(self.mismatch(second, &wanted));
            }
            _ => return Err(self.mismatch(first, "a tuple, or a value of an immutable declared type")),
        };
        self.discard(2);
        self.push(TypeId::BOOL);
        places.into_iter().try_for_each(|place| self.access(place, Access::GET))
    }

    pub fn tuple(&mut self, count: u32, place: Region) -> Result<()> {
        if count < 2 {
            return Err(Diagnostic::new(Code::ArgumentCount, format!("a tuple has two fields or more, not {count}")));
        }
        let count = count as usize;
        self.stated_region(place)?;
        self.need(count)?;
        let fields = (0..count).rev().map(|depth| Ok(self.peek(depth)?.ty)).collect::<Result<_>>()?;
        self.discard(count);
        self.access(place, Access::PUT)?;
        self.push_new(Type::Tuple(place, fields))
    }

    /// The fields of a tuple, or of one variant of a declared type.
    pub fn fields(&mut self, ty: TypeId, variant: u32) -> Result<Rc<[TypeId]>> {
        if let Some(known) = self.fields.get(&(ty, variant)) {
            return Ok(known.clone());
        }
        let fields: Rc<[TypeId]> = match self.module.types[ty] {
            Type::Tuple(_, ref fields) => Rc::from(&**fields),
            Type::Data(place, index, args) if (variant as usize) < self.module.data[index as usize].variants.len() => {
                let variant = &self.module.data[index as usize].variants[variant as usize];
                variant.field_types(&mut self.module.types, place, args, &mut self.meter)?.into()
            }
            _ => return Err(self.missing("a variant")),
        };
        self.meter.charge(8 + fields.len())?;
        fields.iter().try_for_each(|&field| self.limits.check_node(&self.module.types, field.into()))?;
        self.fields.insert((ty, variant), fields.clone());
        Ok(fields)
    }

    pub fn push_fields(&mut self, ty: TypeId, variant: u32) -> Result<()> {
        let fields = self.fields(ty, variant)?;
        self.push_all(&fields)
    }

    /// One instruction can push a thousand values, so they are paid for by the memory that they take.
    pub fn push_all(&mut self, types: &[TypeId]) -> Result<()> {
        self.meter.charge(types.len() * 12)?;
        types.iter().for_each(|&ty| self.push(ty));
        Ok(())
    }

    pub fn make(&mut self, ty: TypeId, variant: u32) -> Result<()> {
        self.stated(ty, Counts::NONE)?;
        let Type::Data(place, ..) = self.module.types[ty] else { return Err(self.missing("a declared type")) };
        let fields = self.fields(ty, variant)?;
        self.take(&fields)?;
        self.push(ty);
        if fields.is_empty() {
            return Ok(());
        }
        let access = if self.is_mutable_data(ty)? { Access::INIT } else { Access::PUT };
        self.access(place, access)
    }

    pub fn field(&mut self, instr: Instr) -> Result<()> {
        let writes = matches!(instr, Instr::SetField(_));
        let record = self.peek(usize::from(writes))?;
        let (place, data) = match self.module.types[record.ty] {
            Type::Tuple(place, _) => (place, None),
            Type::Data(place, data, _) if self.module.data[data as usize].variants.len() == 1 => (place, Some(data)),
            _ => return Err(self.mismatch(record, "a tuple, or a declared type with one variant")),
        };
        let (Instr::Field(index) | Instr::SetField(index)) = instr else {
            self.operands.push((self.pc, record.ty));
            self.discard(1);
            self.push_fields(record.ty, 0)?;
            let access = self.whole_access(record.ty)?;
            return self.access(place, access);
        };
        let fields = self.fields(record.ty, 0)?;
        let bad =
            |problem: String| Diagnostic::new(Code::BadField, format!("`{}` {problem}", self.show_type(record.ty)));
        let Some(&ty) = fields.get(index as usize) else {
            return Err(
                bad(format!("has {}, so no field {index}", plural(fields.len(), "field"))).help("fields count from 0")
            );
        };
        let variant = data.map(|data| &self.module.data[data as usize].variants[0]);
        let mutable = variant.is_some_and(|variant| variant.fields[index as usize].mutable);
        if writes && !mutable {
            let name = variant.and_then(|variant| variant.field_names.get(index as usize));
            let field = name.map_or_else(|| index.to_string(), |name| format!("`{}`", excerpt(name)));
            return Err(bad(format!("has an immutable field {field}")).help("declare the field with `mut`"));
        }
        if writes {
            self.store(ty)?;
        }
        self.discard(1);
        self.push(if writes { TypeId::UNIT } else { ty });
        let access = match (writes, mutable) {
            (true, _) => Access::WRITE,
            (false, true) => Access::READ,
            (false, false) => Access::GET,
        };
        self.access(place, access)
    }
}
