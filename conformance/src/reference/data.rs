//! Cells, records and arrays.

use std::ops::Range;

use seck_spec::{Access, Code, Constructor, Instr, Type};

use super::step::present;
use super::value::{Object, Value};
use super::{Machine, Step, Stop, stuck};

pub(super) fn out_of_bounds() -> Stop {
    Stop::Trap(Code::OutOfBounds, "out of bounds".into())
}

pub(super) fn length(count: i64) -> Step<usize> {
    usize::try_from(count).map_err(|_| out_of_bounds())
}

pub(super) fn range(start: i64, count: i64, within: usize) -> Step<Range<usize>> {
    let start = length(start)?;
    let end = start.checked_add(length(count)?).filter(|&end| end <= within).ok_or_else(out_of_bounds)?;
    Ok(start..end)
}

pub(super) fn element<T>(elements: &mut [T], index: i64) -> Step<&mut T> {
    elements.get_mut(length(index)?).ok_or_else(out_of_bounds)
}

impl Machine<'_> {
    pub(super) fn record(&mut self, instr: Instr) -> Step {
        match instr {
            Instr::Ref(place) => {
                let value = self.pop()?;
                self.push_new(self.region(place)?, Access::INIT, Object::Cell(value))
            }
            Instr::Get => {
                let value = *self.pop_cell(Access::READ)?;
                self.push(value)
            }
            Instr::Set => {
                let value = self.pop()?;
                *self.pop_cell(Access::WRITE)? = value;
                self.push(Value::Unit)
            }
            Instr::Same => {
                let (b, a) = (self.pop()?, self.pop()?);
                self.store.object(a, Access::READ)?;
                self.store.object(b, Access::READ)?;
                self.push(Value::Bool(matches!((a, b), (Value::Object(a), Value::Object(b)) if a == b)))
            }
            Instr::Identical => {
                let second = self.pop()?;
                let first = self.pop()?;
                self.touch_immutable(first)?;
                self.touch_immutable(second)?;
                self.push(Value::Bool(match (first, second) {
                    (Value::Object(one), Value::Object(other)) => one == other,
                    (Value::Constant(one, _), Value::Constant(other, _)) => one == other,
                    _ => false,
                }))
            }
            Instr::Tuple(count, place) => {
                let fields = self.pop_many(count as usize)?;
                self.push_new(self.region(place)?, Access::PUT, Object::Record(None, fields))
            }
            Instr::Make(ty, variant) => {
                let Type::Data(place, data, _) = self.module.types[ty] else { return stuck("not a declared type") };
                let declared = present(self.module.data.get(data as usize), "such type")?;
                let count = present(declared.variants.get(variant as usize), "such variant")?.fields.len();
                if count == 0 {
                    return self.push(Value::Constant(Constructor { data, variant }, self.region(place)?));
                }
                let record = Object::Record(Some(Constructor { data, variant }), self.pop_many(count)?);
                let access = if declared.is_mutable() { Access::INIT } else { Access::PUT };
                self.push_new(self.region(place)?, access, record)
            }
            Instr::Field(index) => {
                let record = self.pop()?;
                let access = if self.is_mutable_field(record, index)? { Access::READ } else { Access::GET };
                let value = *self.field(record, index, access)?;
                self.push(value)
            }
            Instr::SetField(index) => {
                let (value, record) = (self.pop()?, self.pop()?);
                if !self.is_mutable_field(record, index)? {
                    return stuck("the field is not mutable");
                }
                *self.field(record, index, Access::WRITE)? = value;
                self.push(Value::Unit)
            }
            _ => {
                let record = self.pop()?;
                self.unpack(record).map(|(_, fields)| self.now.stack.extend(fields))
            }
        }
    }

    /// Uses a tuple or a value of an immutable declared type, without looking at its fields.
    fn touch_immutable(&mut self, value: Value) -> Step {
        let constructor = match value {
            Value::Constant(_, place) => return self.store.touch(place, Access::GET).map(drop),
            _ => self.fields(value, Access::GET)?.0,
        };
        if constructor.is_some_and(|constructor| self.module.data[constructor.data as usize].is_mutable()) {
            return stuck("the record is mutable");
        }
        Ok(())
    }

    fn pop_cell(&mut self, access: Access) -> Step<&mut Value> {
        let cell = self.pop()?;
        if let Object::Cell(value) = self.store.object(cell, access)? { Ok(value) } else { stuck("not a cell") }
    }

    fn fields(&mut self, record: Value, access: Access) -> Step<(Option<Constructor>, &mut [Value])> {
        match self.store.object(record, access)? {
            Object::Record(constructor, fields) => Ok((*constructor, fields)),
            _ => stuck("not a record"),
        }
    }

    fn field(&mut self, record: Value, index: u32, access: Access) -> Step<&mut Value> {
        present(self.fields(record, access)?.1.get_mut(index as usize), "such field")
    }

    fn is_mutable_field(&mut self, record: Value, index: u32) -> Step<bool> {
        let Some(constructor) = self.fields(record, Access::empty())?.0 else { return Ok(false) };
        match &self.module.data[constructor.data as usize].variants[..] {
            [only] => Ok(present(only.fields.get(index as usize), "such field")?.mutable),
            _ => stuck("the type has several variants"),
        }
    }

    pub(super) fn unpack(&mut self, record: Value) -> Step<(Option<Constructor>, Vec<Value>)> {
        if let Value::Constant(constructor, place) = record {
            return self.store.touch(place, Access::GET).map(|_| (Some(constructor), Vec::new()));
        }
        let (constructor, fields) = self.fields(record, Access::GET)?;
        let fields = fields.to_vec();
        if constructor.is_some_and(|constructor| self.module.data[constructor.data as usize].is_mutable()) {
            self.store.object(record, Access::READ)?;
        }
        Ok((constructor, fields))
    }

    fn elements(&mut self, array: Value, access: Access) -> Step<&mut [Value]> {
        if let Object::Array(all) = self.store.object(array, access)? { Ok(all) } else { stuck("not an array") }
    }

    pub(super) fn array(&mut self, instr: Instr) -> Step {
        let result = match instr {
            Instr::ArrayNew(place) => {
                let (value, count) = (self.pop()?, length(self.pop_int()?)?);
                self.charge(count as u64)?;
                self.store.check_room(count.saturating_mul(size_of::<Value>()))?;
                self.store.allocate(self.region(place)?, Access::INIT, Object::Array(vec![value; count]))?
            }
            Instr::ArrayOf(count, ty) => {
                let array = Object::Array(self.pop_many(count as usize)?);
                self.store.allocate(self.place_of(ty)?, Access::INIT, array)?
            }
            Instr::ArrayLen => {
                let array = self.pop()?;
                Value::Int(self.elements(array, Access::READ)?.len() as i64)
            }
            Instr::ArrayGet => {
                let (index, array) = (self.pop_int()?, self.pop()?);
                *element(self.elements(array, Access::READ)?, index)?
            }
            Instr::ArraySet => {
                let (value, index, array) = (self.pop()?, self.pop_int()?, self.pop()?);
                *element(self.elements(array, Access::WRITE)?, index)? = value;
                Value::Unit
            }
            Instr::ArrayFill => {
                let (value, count, start, array) = (self.pop()?, self.pop_int()?, self.pop_int()?, self.pop()?);
                let filled = range(start, count, self.elements(array, Access::WRITE)?.len())?;
                self.charge(filled.len() as u64)?;
                self.elements(array, Access::WRITE)?[filled].fill(value);
                Value::Unit
            }
            _ => {
                let (count, to, target) = (self.pop_int()?, self.pop_int()?, self.pop()?);
                let (from, source) = (self.pop_int()?, self.pop()?);
                let source = self.elements(source, Access::READ)?;
                let buffer = source[range(from, count, source.len())?].to_vec();
                let written = range(to, count, self.elements(target, Access::WRITE)?.len())?;
                self.charge(buffer.len() as u64)?;
                self.elements(target, Access::WRITE)?[written].copy_from_slice(&buffer);
                Value::Unit
            }
        };
        self.push(result)
    }
}
