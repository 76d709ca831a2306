//! Copies out of an instance, and counts what the copy takes in the host.

use std::slice;

use seck_spec::{Data, TypeId};

use super::{BYTES_PER_VALUE, CHUNK, MOST_DEPTH, Marshal, PATIENCE, Refusal, Result};
use crate::boundary::{AnyResource, Form, Value};
use crate::exec::bulk::contents;
use crate::layout::{DataLayout, float};
use crate::memory::{WORD, Word, to_pointer};

/// What an allocator takes for a block of `bytes`: it adds a header, and rounds up.
fn block_bytes(bytes: usize) -> Option<usize> {
    if bytes == 0 { Some(0) } else { Some(bytes.checked_add(WORD)?.checked_next_multiple_of(16)?.max(32)) }
}

/// The head and the tail of a list, unless it is empty.
///
/// # Safety
/// `list` is a list, in an open region.
pub(super) unsafe fn uncons(list: Word) -> Option<[Word; 2]> {
    // SAFETY: as the caller promises.
    (list & 1 == 0).then(|| unsafe { to_pointer::<[Word; 2]>(list).read() })
}

/// Which variant a value of a declared type is.
///
/// # Safety
/// `word` is of a type with that layout, in an open region.
pub(super) unsafe fn variant_of(word: Word, layout: DataLayout) -> usize {
    let tag = match (word & 1, layout.only_boxed) {
        (1, _) => word,
        // SAFETY: as the caller promises.
        (_, 0) => unsafe { *to_pointer::<Word>(word) },
        (_, only) => only.into(),
    };
    (tag >> 1) as usize
}

impl Marshal<'_> {
    /// # Safety
    /// `word` has the type `ty`, and the regions that copying it reads are open. If there is a trail, it is from a
    /// copy of the same value, which has not changed since.
    #[inline]
    pub unsafe fn read(&mut self, word: Word, ty: TypeId) -> Result<Value> {
        // SAFETY: as the caller promises.
        unsafe { self.read_at(word, ty, 0) }
    }

    /// A handle to what is too large or too deep to copy.
    ///
    /// # Safety
    /// As [`Marshal::read`].
    pub unsafe fn read_or_hold(&mut self, word: Word, ty: TypeId) -> Value {
        // SAFETY: as the caller promises.
        unsafe { self.read(word, ty) }.unwrap_or_else(|_| Value::Handle(self.handle(word, ty)))
    }

    /// # Safety
    /// As [`Marshal::read`], for each word and its type.
    #[inline]
    pub unsafe fn read_arguments(&mut self, words: &[Word], types: &[TypeId]) -> Result<Vec<Value>> {
        let values = match self.resumed(|trail| trail.values.pop()) {
            Some((values, _)) => values,
            None => Vec::with_capacity(words.len()),
        };
        // SAFETY: as the caller promises.
        unsafe { self.read_parts(values, words, |nth| types[nth], 0, 0) }
    }

    /// Adds to what the copy has taken in the host, if it may take that much.
    #[inline]
    pub(super) fn count(&mut self, bytes: usize) -> Result<()> {
        let taken = self.progress.taken.checked_add(bytes);
        self.progress.taken = taken.filter(|&taken| taken <= self.room).ok_or_else(|| self.too_large())?;
        Ok(())
    }

    /// A `Value` may be far smaller than the host's own type, so a copy that has no room as that is not tried as one.
    #[cold]
    fn too_large(&mut self) -> Refusal {
        self.refusal = Some(Box::new(Refusal::TooLarge));
        Refusal::TooLarge
    }

    /// As [`Marshal::count`], for a block from the allocator.
    pub(super) fn take(&mut self, bytes: usize) -> Result<()> {
        self.count(block_bytes(bytes).ok_or(Refusal::TooLarge)?)
    }

    /// Makes room for exactly `more` items, if the copy may take that much.
    pub(super) fn reserve<T>(&mut self, items: &mut Vec<T>, more: usize) -> Result<()> {
        // A vector of empty items claims to have room for all.
        let capacity = if size_of::<T>() == 0 { 0 } else { items.capacity() };
        let bytes = |count: usize| block_bytes(count.checked_mul(size_of::<T>())?);
        let growth = || bytes(capacity.checked_add(more)?)?.checked_sub(bytes(capacity)?);
        self.count(growth().ok_or(Refusal::TooLarge)?)?;
        items.try_reserve_exact(more).or(Err(Refusal::TooLarge))
    }

    /// Makes room for the head of `list`, if `items` has none to spare.
    ///
    /// # Safety
    /// As [`uncons`].
    #[inline]
    pub(super) unsafe fn reserve_for_list<T>(&mut self, items: &mut Vec<T>, list: Word) -> Result<()> {
        if items.len() < items.capacity() {
            return Ok(());
        }
        // SAFETY: as the caller promises.
        let tail = |&cell: &Word| unsafe { uncons(cell) }.map(|[_, tail]| tail);
        // Counting ahead leaves no spare room at the end, and counting only so far keeps the copy prompt.
        let more = std::iter::successors(tail(&list), tail).take(PATIENCE.max(items.len() / 16)).count();
        self.reserve(items, more)
    }

    fn copy_name(&mut self, name: &str) -> Result<String> {
        self.take(name.len())?;
        Ok(name.to_string())
    }

    /// One that was closed may have been forgotten since.
    pub(super) fn read_resource(&mut self, word: Word, type_name: &str) -> Result<AnyResource> {
        match self.resources.get(word) {
            Some(resource) => Ok(resource.clone()),
            None => {
                self.take(8 * WORD).and_then(|()| self.copy_name(type_name)).map(|name| AnyResource::of(name, None))
            }
        }
    }

    #[inline]
    pub(super) unsafe fn read_at(&mut self, word: Word, ty: TypeId, depth: usize) -> Result<Value> {
        Ok(match ty {
            TypeId::INT => Value::Int(word as i64),
            TypeId::BOOL => Value::Bool(word != 0),
            TypeId::UNIT => Value::Unit,
            TypeId::FLOAT => Value::Float(f64::from_bits(float(word))),
            _ if depth > MOST_DEPTH => return Err(Refusal::TooDeep),
            // SAFETY: as `read`.
            _ => unsafe { self.read_boxed(word, ty, depth + 1)? },
        })
    }

    unsafe fn read_boxed(&mut self, word: Word, ty: TypeId, depth: usize) -> Result<Value> {
        let program = self.program;
        // SAFETY: as `read`: each value has the layout of its type, and its parts the types that the form gives.
        unsafe {
            Ok(match program.boundary.form(&program.verified, ty) {
                Form::Scalar | Form::Handle => Value::Handle(self.handle_within_limit(word, ty)?),
                Form::Bytes => Value::Bytes(self.read_bytes(contents(word))?),
                Form::Tuple(fields) => Value::Tuple(self.read_fields(word, 0, fields, depth)?),
                Form::Array(element) => {
                    let words = contents(word);
                    let values = self.begin_parts(words.len(), 0)?;
                    Value::List(self.read_parts(values, words, |_| element, 1, depth)?)
                }
                Form::List(element) => Value::List(self.read_list(word, element, depth)?),
                Form::Option(_) if word & 1 == 1 => Value::Option(None),
                Form::Resource(name) => Value::Resource(self.read_resource(word, name)?),
                Form::Option(&content) => {
                    Value::Option(self.read_fields(word, 0, &[content], depth)?.pop().map(Box::new))
                }
                Form::Variants(data, variants) => {
                    let layout = program.layouts[data as usize];
                    let variant = variant_of(word, layout);
                    let fields = self.read_fields(word, layout.first_field(), &variants[variant], depth)?;
                    self.variant(&program.module().data[data as usize], variant, fields)?
                }
            })
        }
    }

    fn variant(&mut self, data: &Data, nth: usize, fields: Vec<Value>) -> Result<Value> {
        let variant = &data.variants[nth];
        if !self.names_fields || variant.field_names.is_empty() {
            return Ok(Value::Variant(self.copy_name(&variant.name)?, fields));
        }
        let mut named = Vec::new();
        self.reserve(&mut named, fields.len())?;
        for (name, field) in variant.field_names.iter().zip(fields) {
            named.push((self.copy_name(name)?, field));
        }
        if data.variants.len() == 1 {
            return Ok(Value::Record(named));
        }
        Ok(Value::Variant(self.copy_name(&variant.name)?, vec![Value::Record(named)]))
    }

    fn read_bytes(&mut self, bytes: &[u8]) -> Result<Vec<u8>> {
        let mut copy = Vec::new();
        match self.resumed(|trail| trail.bytes.take()) {
            Some(begun) => copy = begun,
            None => {
                self.reserve(&mut copy, bytes.len())?;
                self.progress.cost += (bytes.len() / WORD) as u64;
            }
        }
        for chunk in bytes[copy.len()..].chunks(CHUNK) {
            copy.extend_from_slice(chunk);
            if let Err(refusal) = self.give_way(chunk.len() / BYTES_PER_VALUE) {
                return Err(self.suspend(refusal, |trail| trail.bytes = Some(copy)));
            }
        }
        Ok(copy)
    }

    unsafe fn read_fields(&mut self, object: Word, first: u32, types: &[TypeId], depth: usize) -> Result<Vec<Value>> {
        // A variant with no fields is not a pointer.
        if types.is_empty() {
            return Ok(Vec::new());
        }
        let values = self.begin_parts(types.len(), 1)?;
        // SAFETY: as `read`: the object has these fields.
        unsafe {
            let words = slice::from_raw_parts(to_pointer::<Word>(object).add(first as usize), types.len());
            self.read_parts(values, words, |nth| types[nth], 0, depth)
        }
    }

    /// The parts that have been read so far, with room for all `count`. Beginning costs `fuel`.
    fn begin_parts(&mut self, count: usize, fuel: u64) -> Result<Vec<Value>> {
        if let Some((values, _)) = self.resumed(|trail| trail.values.pop()) {
            return Ok(values);
        }
        let mut values = Vec::new();
        self.reserve(&mut values, count)?;
        self.progress.cost += fuel;
        Ok(values)
    }

    /// Reads those of `words` that are not yet in `values`. Each costs `fuel`.
    #[inline]
    unsafe fn read_parts(
        &mut self,
        mut values: Vec<Value>,
        words: &[Word],
        type_of: impl Fn(usize) -> TypeId,
        fuel: u64,
        depth: usize,
    ) -> Result<Vec<Value>> {
        while let Some(&word) = words.get(values.len()) {
            // SAFETY: as `read`.
            match unsafe { self.read_part(word, type_of(values.len()), fuel, depth) } {
                Ok(value) => values.push(value),
                Err(refusal) => return Err(self.suspend(refusal, |trail| trail.values.push((values, 0)))),
            }
        }
        Ok(values)
    }

    #[inline]
    unsafe fn read_part(&mut self, word: Word, ty: TypeId, fuel: u64, depth: usize) -> Result<Value> {
        self.give_way(1)?;
        // SAFETY: as `read`.
        let part = unsafe { self.read_at(word, ty, depth) };
        // A part that is interrupted is paid for when it is finished.
        if !matches!(part, Err(Refusal::Interrupted)) {
            self.progress.cost += fuel;
        }
        part
    }

    unsafe fn read_list(&mut self, list: Word, element: TypeId, depth: usize) -> Result<Vec<Value>> {
        let (mut values, mut rest) = self.resumed(|trail| trail.values.pop()).unwrap_or((Vec::new(), list));
        // SAFETY: as `read`: `rest` is a tail of the list.
        unsafe {
            while let Some([head, tail]) = uncons(rest) {
                self.reserve_for_list(&mut values, rest)?;
                match self.read_part(head, element, 1, depth) {
                    Ok(value) => values.push(value),
                    Err(refusal) => return Err(self.suspend(refusal, |trail| trail.values.push((values, rest)))),
                }
                rest = tail;
            }
        }
        Ok(values)
    }
}
