//! Lets the host's own types read a value where it lies, with no [`Value`] between.
//!
//! A reader holds a word and the type that it has, and each of its methods checks that type. So whatever the host's code
//! asks for, it gets what is there or is declined. A copy that is declined, for any reason but its size, is made again as
//! a `Value`: that way can be paused and resumed, and words the errors. Both ways cost the same fuel.

use std::slice;

use seck_spec::{Data, TypeId};

use super::reading::{uncons, variant_of};
use super::{BYTES_PER_VALUE, CHUNK, Declined, Direct, MOST_DEPTH, Marshal, Refusal};
use crate::AnyResource;
use crate::boundary::{Form, Value};
use crate::exec::bulk::contents;
use crate::layout::float;
use crate::memory::{WORD, Word, to_pointer};

/// A value in an instance. While `'m` lasts, nothing runs in that instance and none of its memory changes.
pub struct Reader<'a, 'm> {
    marshal: &'a mut Marshal<'m>,
    word: Word,
    ty: TypeId,
    depth: usize,
}

/// The fields of a tuple or a variant, or the arguments of a host function.
pub struct Parts<'a, 'm> {
    marshal: &'a mut Marshal<'m>,
    words: &'m [Word],
    types: &'m [TypeId],
    names: &'m [String],
    depth: usize,
}

impl<'m> Marshal<'m> {
    /// # Safety
    /// As [`Marshal::read`]. The copy has no trail.
    #[inline]
    pub unsafe fn reader(&mut self, word: Word, ty: TypeId) -> Reader<'_, 'm> {
        Reader { marshal: self, word, ty, depth: 0 }
    }

    /// # Safety
    /// As [`Marshal::reader`], for each word and its type.
    #[inline]
    pub unsafe fn arguments(&mut self, words: &'m [Word], types: &'m [TypeId]) -> Parts<'_, 'm> {
        Parts { marshal: self, words, types, names: &[], depth: 0 }
    }
}

impl<'a, 'm> Reader<'a, 'm> {
    #[inline]
    fn scalar(self, ty: TypeId) -> Direct<Word> {
        if self.ty == ty { Ok(self.word) } else { Err(Declined) }
    }

    #[inline]
    pub fn unit(self) -> Direct<()> {
        self.scalar(TypeId::UNIT).map(drop)
    }

    #[inline]
    pub fn bool(self) -> Direct<bool> {
        self.scalar(TypeId::BOOL).map(|word| word != 0)
    }

    #[inline]
    pub fn int(self) -> Direct<i64> {
        self.scalar(TypeId::INT).map(|word| word as i64)
    }

    #[inline]
    pub fn float(self) -> Direct<f64> {
        self.scalar(TypeId::FLOAT).map(|word| f64::from_bits(float(word)))
    }

    fn form(&self) -> Direct<Form<'m>> {
        let program = self.marshal.program;
        if self.depth > MOST_DEPTH { Err(Declined) } else { Ok(program.boundary.form(&program.verified, self.ty)) }
    }

    /// Counts `bytes` that the host is about to allocate for its copy.
    pub fn take(&mut self, bytes: usize) -> Direct<()> {
        Ok(self.marshal.take(bytes)?)
    }

    /// Whatever it is, as a `Value`.
    pub fn value(self) -> Direct<Value> {
        // SAFETY: a reader's word has its type, and there is no trail: one that an interruption leaves is dropped here.
        let value = unsafe { self.marshal.read_at(self.word, self.ty, self.depth) };
        self.marshal.progress.trail = None;
        Ok(value?)
    }

    pub fn resource(self) -> Direct<AnyResource> {
        let Form::Resource(name) = self.form()? else { return Err(Declined) };
        Ok(self.marshal.read_resource(self.word, name)?)
    }

    /// A string or bytes, where it lies.
    pub fn borrow_bytes(&mut self) -> Direct<&'m [u8]> {
        let Form::Bytes = self.form()? else { return Err(Declined) };
        // SAFETY: `text`: it has that shape, and its region is open. It stays as it is for `'m`, during which the machine
        // is borrowed by a copy that only reads.
        let bytes = unsafe { contents::<u8>(self.word) };
        self.marshal.progress.cost += (bytes.len() / WORD) as u64;
        Ok(bytes)
    }

    pub fn bytes(mut self) -> Direct<Vec<u8>> {
        let bytes = self.borrow_bytes()?;
        let mut copy = Vec::new();
        self.marshal.reserve(&mut copy, bytes.len())?;
        for chunk in bytes.chunks(CHUNK) {
            copy.extend_from_slice(chunk);
            self.marshal.give_way(chunk.len() / BYTES_PER_VALUE)?;
        }
        Ok(copy)
    }

    /// The fields of a boxed value, from its word `first` on.
    fn parts(self, first: u32, types: &'m [TypeId], names: &'m [String]) -> Direct<Parts<'a, 'm>> {
        let Reader { marshal, word, depth, .. } = self;
        // Parts that take no room in the host still take time, and sharing can make them endless.
        marshal.count(WORD)?;
        marshal.give_way(types.len())?;
        let mut words: &[Word] = &[];
        // A variant with no fields is not a pointer.
        if !types.is_empty() {
            marshal.progress.cost += 1;
            // SAFETY: a reader's word has the layout of its type, and each caller passes the fields that this gives.
            words = unsafe { slice::from_raw_parts(to_pointer::<Word>(word).add(first as usize), types.len()) };
        }
        Ok(Parts { marshal, words, types, names, depth: depth + 1 })
    }

    pub fn tuple(self, length: usize) -> Direct<Parts<'a, 'm>> {
        match self.form()? {
            Form::Tuple(types) if types.len() == length => self.parts(0, types, &[]),
            _ => Err(Declined),
        }
    }

    pub fn option<T>(self, read: impl FnOnce(Reader<'_, 'm>) -> Direct<T>) -> Direct<Option<T>> {
        let Form::Option(content) = self.form()? else { return Err(Declined) };
        if self.word & 1 == 1 {
            return Ok(None);
        }
        read(self.parts(0, slice::from_ref(content), &[])?.nth(0)?).map(Some)
    }

    /// The declaration of its type, which variant it is, and the fields of that.
    fn declared(self) -> Direct<(&'m Data, usize, Parts<'a, 'm>)> {
        self.form()?;
        let program = self.marshal.program;
        let (index, variants) = program.boundary.variants(&program.verified, self.ty).ok_or(Declined)?;
        let layout = program.layouts[index as usize];
        // SAFETY: a reader's word has its type, which is that declared type.
        let nth = unsafe { variant_of(self.word, layout) };
        let data = &program.module().data[index as usize];
        Ok((data, nth, self.parts(layout.first_field(), &variants[nth], &data.variants[nth].field_names)?))
    }

    /// The name of the variant, and its fields.
    pub fn variant(self) -> Direct<(&'m str, Parts<'a, 'm>)> {
        self.declared().map(|(data, nth, parts)| (data.variants[nth].name.as_str(), parts))
    }

    /// The fields of a value whose type has only one variant.
    pub fn record(self) -> Direct<Parts<'a, 'm>> {
        let (data, _, parts) = self.declared()?;
        if data.variants.len() == 1 { Ok(parts) } else { Err(Declined) }
    }

    /// The elements of a list or an array.
    pub fn sequence<T>(self, mut read: impl FnMut(Reader<'_, 'm>) -> Direct<T>) -> Direct<Vec<T>> {
        let form = self.form()?;
        let Reader { marshal, word, depth, .. } = self;
        let mut items = Vec::new();
        let mut element = |marshal: &mut Marshal<'m>, word: Word, ty: TypeId| {
            marshal.give_way(1)?;
            marshal.count(WORD.saturating_sub(size_of::<T>()))?;
            marshal.progress.cost += 1;
            read(Reader { marshal, word, ty, depth: depth + 1 })
        };
        // SAFETY: a reader's word has the layout of its type, and its elements the type that the form gives.
        unsafe {
            match form {
                Form::Array(ty) => {
                    let words = contents::<Word>(word);
                    marshal.reserve(&mut items, words.len())?;
                    for &word in words {
                        items.push(element(marshal, word, ty)?);
                    }
                }
                Form::List(ty) => {
                    let mut rest = word;
                    while let Some([head, tail]) = uncons(rest) {
                        marshal.reserve_for_list(&mut items, rest)?;
                        items.push(element(marshal, head, ty)?);
                        rest = tail;
                    }
                }
                _ => return Err(Declined),
            }
        }
        Ok(items)
    }

    /// An array of scalars is copied in bulk.
    #[inline]
    fn scalars<T>(self, ty: TypeId, convert: impl Fn(Word) -> T) -> Direct<Vec<T>> {
        if !matches!(self.form()?, Form::Array(element) if element == ty) {
            return self.sequence(|element| element.scalar(ty).map(&convert));
        }
        // SAFETY: `array`: it has that shape, and its region is open.
        let words = unsafe { contents::<Word>(self.word) };
        let mut items = Vec::new();
        self.marshal.reserve(&mut items, words.len())?;
        self.marshal.progress.cost += words.len() as u64;
        for chunk in words.chunks(CHUNK / WORD) {
            items.extend(chunk.iter().map(|&word| convert(word)));
            self.marshal.give_way(size_of_val(chunk) / BYTES_PER_VALUE)?;
        }
        Ok(items)
    }

    pub fn ints(self) -> Direct<Vec<i64>> {
        self.scalars(TypeId::INT, |word| word as i64)
    }

    pub fn floats(self) -> Direct<Vec<f64>> {
        self.scalars(TypeId::FLOAT, |word| f64::from_bits(float(word)))
    }
}

impl<'a, 'm> Parts<'a, 'm> {
    /// The named fields of a variant. ML's `C of { … }` has them in a record, which is its one field.
    pub fn into_named(self) -> Direct<Parts<'a, 'm>> {
        match (self.words, self.types, self.names) {
            (&[word], &[ty], []) => Reader { marshal: self.marshal, word, ty, depth: self.depth }.record(),
            _ => Ok(self),
        }
    }

    /// Declines unless there are just so many.
    #[inline]
    pub fn expect(&self, count: usize) -> Direct<()> {
        if self.types.len() == count { Ok(()) } else { Err(Declined) }
    }

    #[inline]
    pub fn nth(&mut self, nth: usize) -> Direct<Reader<'_, 'm>> {
        let (&word, &ty) = self.words.get(nth).zip(self.types.get(nth)).ok_or(Declined)?;
        Ok(Reader { marshal: self.marshal, word, ty, depth: self.depth })
    }

    /// The field called `name`, which is most likely the `nth`.
    pub fn named(&mut self, nth: usize, name: &str) -> Direct<Reader<'_, 'm>> {
        self.nth(super::position_of(name, self.names, nth).ok_or(Declined)?)
    }

    /// The fuel for what has been read so far.
    pub fn cost(&self) -> u64 {
        self.marshal.progress.cost
    }
}

impl From<Refusal> for Declined {
    #[inline]
    fn from(_: Refusal) -> Declined {
        Declined
    }
}
