//! Copies out of an instance, and counts what the copy takes in the host.

use std::slice;

use seck_spec::TypeId;

use super::{BYTES_PER_VALUE, CHUNK, MOST_DEPTH, Marshal, PATIENCE, Refusal, Result};
use crate::boundary::{Form, Value};
use crate::exec::bulk::contents;
use crate::layout::float;
use crate::memory::{WORD, Word, to_pointer};

/// What an allocator takes for a block of `bytes`: it adds a header, and rounds up.
fn block_bytes(bytes: usize) -> Option<usize> {
    if bytes == 0 { Some(0) } else { Some(bytes.checked_add(WORD)?.checked_next_multiple_of(16)?.max(32)) }
}

/// The head and the tail of a list, unless it is empty.
///
/// # Safety
/// `list` is a list, in an open region.
unsafe fn uncons(list: Word) -> Option<[Word; 2]> {
    // SAFETY: as the caller promises.
    (list & 1 == 0).then(|| unsafe { to_pointer::<[Word; 2]>(list).read() })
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

    /// Makes room for exactly `more` items, if the copy may take that much.
    fn reserve<T>(&mut self, items: &mut Vec<T>, more: usize) -> Result<()> {
        let bytes = |count: usize| block_bytes(count.checked_mul(size_of::<T>())?);
        let growth = || bytes(items.capacity().checked_add(more)?)?.checked_sub(bytes(items.capacity())?);
        let taken = growth().and_then(|growth| self.progress.taken.checked_add(growth));
        self.progress.taken = taken.filter(|&taken| taken <= self.room).ok_or(Refusal::TooLarge)?;
        items.try_reserve_exact(more).or(Err(Refusal::TooLarge))
    }

    #[inline]
    unsafe fn read_at(&mut self, word: Word, ty: TypeId, depth: usize) -> Result<Value> {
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
                Form::Option(content) => {
                    Value::Option(self.read_fields(word, 0, &[content], depth)?.pop().map(Box::new))
                }
                Form::Variants(data, variants) => {
                    let layout = program.layouts[data as usize];
                    let tag = match (word & 1, layout.only_boxed) {
                        (1, _) => word,
                        (_, 0) => *to_pointer::<Word>(word),
                        (_, only) => only.into(),
                    };
                    let variant = (tag >> 1) as usize;
                    let fields = self.read_fields(word, layout.first_field(), &variants[variant], depth)?;
                    let name = &program.module().data[data as usize].variants[variant].name;
                    let mut copy = Vec::new();
                    self.reserve(&mut copy, name.len())?;
                    copy.extend_from_slice(name.as_bytes());
                    Value::Variant(String::from_utf8(copy).expect("it is a copy of a `String`"), fields)
                }
            })
        }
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
                if values.len() == values.capacity() {
                    // Counting ahead leaves no spare room at the end, and counting only so far keeps the copy prompt.
                    let tails = std::iter::successors(Some(tail), |&cell| uncons(cell).map(|[_, tail]| tail));
                    let more = tails.take(PATIENCE.max(values.len() / 16)).count();
                    self.reserve(&mut values, more)?;
                }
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
