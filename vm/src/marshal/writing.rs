//! Copies into an instance, and checks each value against the type that the module expects.

use seck_spec::{Data, Meter, Region, Subtyping, TypeId, Var};

use super::{BYTES_PER_VALUE, CHUNK, MOST_DEPTH, Marshal, Refusal, Result};
use crate::boundary::{AnyResource, Form, Handle, SCRATCH, Value};
use crate::exec::{Exit, State};
use crate::layout::{Globals, tag};
use crate::memory::{Kind, Pace, WORD, Word, to_pointer, to_word};

/// The variant called `name`, or with no name the only one.
pub(super) fn find_variant(data: &Data, name: Option<&str>) -> Option<usize> {
    match name {
        Some(name) => data.variants.iter().position(|variant| variant.name == name),
        None => (data.variants.len() == 1).then_some(0),
    }
}

/// The values of `record` in the order of `names`, if it has just those fields.
fn in_order<'a>(record: &'a [(String, Value)], names: &[String]) -> Option<Vec<&'a Value>> {
    let field = |name: &String| record.iter().find(|(found, _)| found == name).map(|(_, value)| value);
    (record.len() == names.len()).then(|| names.iter().map(field).collect())?
}

impl Marshal<'_> {
    /// # Safety
    /// The regions that copying a `ty` allocates in are open. If there is a trail, it is from a copy of the same value
    /// at the same type, and no region has been freed since.
    #[inline]
    pub unsafe fn write(&mut self, value: &Value, ty: TypeId) -> Result<Word> {
        // SAFETY: as the caller promises.
        unsafe { self.write_at(value, ty, 0) }
    }

    /// # Safety
    /// As [`Marshal::write`], for each value and its type.
    pub unsafe fn write_payload(&mut self, values: &[Value], types: &[TypeId]) -> Result<Vec<Word>> {
        // SAFETY: as the caller promises.
        unsafe { self.write_parts(values.iter(), types, 0) }
    }

    #[inline]
    pub(super) unsafe fn write_at(&mut self, value: &Value, ty: TypeId, depth: usize) -> Result<Word> {
        match (value, ty) {
            (Value::Int(value), TypeId::INT) => Ok(*value as Word),
            (Value::Bool(value), TypeId::BOOL) => Ok((*value).into()),
            (Value::Unit, TypeId::UNIT) => Ok(0),
            (Value::Float(value), TypeId::FLOAT) => Ok(crate::layout::float(value.to_bits())),
            _ if depth > MOST_DEPTH => Err(Refusal::TooDeep),
            // SAFETY: as `write`.
            _ => unsafe { self.write_boxed(value, ty, depth + 1) },
        }
    }

    /// The word of a handle, if it is ours, in date, and of a subtype of `ty`.
    fn redeem(&self, handle: &Handle, ty: TypeId) -> Result<Option<Word>> {
        self.pins.check(handle, self.instance, self.lease)?;
        let verified = &self.program.verified;
        let mut meter = Meter::new(verified.limits(), verified.module().items());
        let fits = Subtyping::default().types(&verified.module().types, handle.ty, ty, &mut meter);
        Ok((fits == Ok(true)).then_some(handle.word))
    }

    fn region(&mut self, ty: TypeId) -> Result<Word> {
        match self.program.module().types[ty].place().expect("a type that is copied has a place") {
            Region::Var(Var::Free(SCRATCH)) => Some(self.scratch).filter(|&scratch| scratch != 0),
            Region::Var(Var::Free(level)) => self.lent.get(level as usize).copied(),
            lasting => Globals::region(lasting).map(|nth| to_word(self.state.regions.lasting(nth as usize))),
        }
        .ok_or(Refusal::Foreign)
    }

    unsafe fn write_boxed(&mut self, value: &Value, ty: TypeId, depth: usize) -> Result<Word> {
        let program = self.program;
        let mistyped = || Refusal::Mistyped(value.brief(), ty);
        // SAFETY: as `write`; each object is given the layout of its type, and is whole before it is handed over.
        unsafe {
            match (value, program.boundary.form(&program.verified, ty)) {
                (Value::Handle(handle), _) => self.redeem(handle, ty)?.ok_or_else(mistyped),
                (Value::Bytes(bytes), Form::Bytes) => self.write_bytes(bytes, ty),
                (Value::Tuple(values), Form::Tuple(fields)) if values.len() == fields.len() => {
                    self.write_fields(ty, None, values.iter(), fields, depth)
                }
                (Value::List(values), Form::Array(element)) => self.write_array(values, ty, element, depth),
                (Value::List(values), Form::List(element)) => self.write_list(values, ty, element, depth),
                (Value::Option(None), Form::Option(_)) => Ok(tag(0).into()),
                (Value::Option(Some(value)), Form::Option(&content)) => {
                    self.write_fields(ty, None, std::iter::once(&**value), &[content], depth)
                }
                (Value::Resource(resource), Form::Resource(name)) if resource.type_name() == name => {
                    self.write_resource(resource)
                }
                (Value::Variant(..) | Value::Record(_), _) => {
                    self.write_variant(value, ty, depth)?.ok_or_else(mistyped)
                }
                _ => Err(mistyped()),
            }
        }
    }

    /// Nothing if the type has no such variant, or that has other fields.
    unsafe fn write_variant(&mut self, value: &Value, ty: TypeId, depth: usize) -> Result<Option<Word>> {
        let program = self.program;
        let Some((data, variants)) = program.boundary.variants(&program.verified, ty) else { return Ok(None) };
        let declared = &program.module().data[data as usize];
        let (name, values) = match value {
            Value::Variant(name, values) => (Some(name.as_str()), &values[..]),
            record => (None, std::slice::from_ref(record)),
        };
        let Some(nth) = find_variant(declared, name) else { return Ok(None) };
        let types = &variants[nth];
        let tag = Word::from(tag(nth as u32));
        let head = (program.layouts[data as usize].first_field() == 1).then_some(tag);
        let by_name = match values {
            [Value::Record(record)] if !types.is_empty() => in_order(record, &declared.variants[nth].field_names),
            _ => None,
        };
        // SAFETY: as `write`; there is a value for each field.
        unsafe {
            match by_name.filter(|values| values.len() == types.len()) {
                Some(values) => self.write_fields(ty, head, values.into_iter(), types, depth).map(Some),
                None if name.is_none() || values.len() != types.len() => Ok(None),
                None if values.is_empty() => Ok(Some(tag)),
                None => self.write_fields(ty, head, values.iter(), types, depth).map(Some),
            }
        }
    }

    /// No collection runs while a value is half built, so none is let fall due.
    #[inline]
    fn allocating<T>(&mut self, allocate: impl FnOnce(&mut State) -> std::result::Result<T, Exit>) -> Result<T> {
        let pace = std::mem::replace(&mut self.state.regions.pace, Pace::Never);
        let allocated = allocate(self.state);
        self.state.regions.pace = pace;
        allocated.or(Err(Refusal::OutOfMemory))
    }

    pub(super) fn write_resource(&mut self, resource: &AnyResource) -> Result<Word> {
        self.progress.cost += 1;
        if let Some(word) = self.resources.word_of(resource) {
            return Ok(word);
        }
        let is_open = !resource.is_closed();
        if is_open && self.resources.is_full() {
            return Err(Refusal::TooManyResources(self.resources.limit));
        }
        let heap = self.state.regions.lasting(0);
        // SAFETY: `heap` is always open.
        let word = to_word(self.allocating(|state| unsafe { state.allocate(heap, 1, Kind::Opaque) })?);
        if is_open {
            self.resources.insert(word, resource.clone());
        }
        Ok(word)
    }

    /// An array, string or bytes of `length` elements, and how many of them have been written. Beginning costs `fuel`.
    pub(super) unsafe fn begin_sequence<E>(&mut self, ty: TypeId, length: usize, fuel: usize) -> Result<(Word, usize)> {
        if let Some(begun) = self.resumed(|trail| trail.sequences.pop()) {
            return Ok(begun);
        }
        let region = self.region(ty)?;
        // SAFETY: as `write`.
        let (object, _) = self.allocating(|state| unsafe { state.sequence::<E>(region, length as Word) })?;
        self.progress.cost += fuel as u64;
        Ok((object, 0))
    }

    pub(super) unsafe fn write_bytes(&mut self, bytes: &[u8], ty: TypeId) -> Result<Word> {
        // SAFETY: as `write`; the object has room for all the bytes.
        unsafe {
            let (object, mut done) = self.begin_sequence::<u8>(ty, bytes.len(), bytes.len() / WORD)?;
            let elements = to_pointer::<Word>(object).add(1).cast::<u8>();
            for chunk in bytes[done..].chunks(CHUNK) {
                elements.add(done).copy_from_nonoverlapping(chunk.as_ptr(), chunk.len());
                done += chunk.len();
                if let Err(refusal) = self.give_way(chunk.len() / BYTES_PER_VALUE) {
                    return Err(self.suspend(refusal, |trail| trail.sequences.push((object, done))));
                }
            }
            Ok(object)
        }
    }

    unsafe fn write_array(&mut self, values: &[Value], ty: TypeId, element: TypeId, depth: usize) -> Result<Word> {
        // SAFETY: as `write`; the array has room for all the values.
        unsafe {
            let (array, done) = self.begin_sequence::<Word>(ty, values.len(), values.len())?;
            for (nth, value) in values.iter().enumerate().skip(done) {
                match self.write_part(value, element, depth) {
                    Ok(word) => *to_pointer::<Word>(array).add(1 + nth) = word,
                    Err(refusal) => return Err(self.suspend(refusal, |trail| trail.sequences.push((array, nth)))),
                }
            }
            Ok(array)
        }
    }

    /// A list is built from its end.
    unsafe fn write_list(&mut self, values: &[Value], ty: TypeId, element: TypeId, depth: usize) -> Result<Word> {
        let (mut tail, done) = self.resumed(|trail| trail.sequences.pop()).unwrap_or((tag(0).into(), 0));
        for (nth, value) in values.iter().rev().enumerate().skip(done) {
            // SAFETY: as `write`.
            unsafe {
                match self.write_part(value, element, depth) {
                    Ok(head) => tail = self.object(ty, &[head, tail])?,
                    Err(refusal) => return Err(self.suspend(refusal, |trail| trail.sequences.push((tail, nth)))),
                }
            }
        }
        Ok(tail)
    }

    unsafe fn write_fields<'v>(
        &mut self,
        ty: TypeId,
        tag: Option<Word>,
        values: impl Iterator<Item = &'v Value>,
        types: &[TypeId],
        depth: usize,
    ) -> Result<Word> {
        // SAFETY: as `write`.
        unsafe {
            let mut words = self.write_parts(values, types, depth)?;
            words.splice(..0, tag);
            self.object(ty, &words)
        }
    }

    unsafe fn write_parts<'v>(
        &mut self,
        values: impl Iterator<Item = &'v Value>,
        types: &[TypeId],
        depth: usize,
    ) -> Result<Vec<Word>> {
        let begun = self.resumed(|trail| trail.fields.pop());
        let mut words = begun.unwrap_or_else(|| Vec::with_capacity(1 + types.len()));
        for (value, &ty) in values.zip(types).skip(words.len()) {
            // SAFETY: as `write`.
            match unsafe { self.write_part(value, ty, depth) } {
                Ok(word) => words.push(word),
                Err(refusal) => return Err(self.suspend(refusal, |trail| trail.fields.push(words))),
            }
        }
        Ok(words)
    }

    #[inline]
    unsafe fn write_part(&mut self, value: &Value, ty: TypeId, depth: usize) -> Result<Word> {
        self.give_way(1)?;
        // SAFETY: as `write`.
        unsafe { self.write_at(value, ty, depth) }
    }

    /// An object of a `ty`, whose words the caller must write.
    pub(super) unsafe fn empty_object(&mut self, ty: TypeId, words: usize) -> Result<*mut Word> {
        let region = self.region(ty)?;
        self.progress.cost += 1;
        // SAFETY: as `write`.
        self.allocating(|state| unsafe { state.allocate(to_pointer(region), words, Kind::Scanned) })
    }

    pub(super) unsafe fn object(&mut self, ty: TypeId, words: &[Word]) -> Result<Word> {
        // SAFETY: as `write`; the object has room for the words.
        unsafe {
            let object = self.empty_object(ty, words.len())?;
            object.copy_from_nonoverlapping(words.as_ptr(), words.len());
            Ok(to_word(object))
        }
    }
}
