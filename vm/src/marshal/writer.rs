//! Lets the host's own types write a value straight into an instance, with no [`Value`] between.
//!
//! A writer holds the type that the module expects, and each of its methods checks that type. The only way to get a
//! [`Written`] is to use up the writer that has the same lifetime, and each part of a value has a writer and a lifetime of
//! its own. So whatever the host's code does, the word that comes back has the type that was asked for. A copy that is
//! declined is made again from a `Value`, unless it was refused for a reason that would hold again.

use std::marker::PhantomData;
use std::slice;

use seck_spec::TypeId;

use super::{BYTES_PER_VALUE, CHUNK, Declined, Direct, MOST_DEPTH, Marshal, Refusal, position_of};
use crate::AnyResource;
use crate::boundary::{Form, Value};
use crate::layout::{float, tag};
use crate::memory::{WORD, Word, to_pointer, to_word};

/// A lifetime that can be neither shortened nor lengthened.
type Brand<'a> = PhantomData<fn(&'a ()) -> &'a ()>;

/// The place for one value.
pub struct Writer<'a, 'm> {
    marshal: &'a mut Marshal<'m>,
    ty: TypeId,
    depth: usize,
    brand: Brand<'a>,
}

/// The value for the writer that had the lifetime `'a`.
pub struct Written<'a>(Word, Brand<'a>);

/// Which variant of a declared type is being written, and how its fields are found.
#[derive(Clone, Copy)]
pub struct Constructor<'a> {
    /// None for a record, whose type has only one.
    pub name: Option<&'a str>,
    pub length: usize,
    /// None if the fields go by position.
    pub field_names: Option<&'a [&'a str]>,
}

impl<'a> Constructor<'a> {
    /// The variant called `name`, with so many fields in order.
    pub fn positional(name: &'a str, length: usize) -> Constructor<'a> {
        Constructor { name: Some(name), length, field_names: None }
    }
}

/// A variant of the type that a writer is for.
#[derive(Clone, Copy)]
struct Variant<'m> {
    tag: Word,
    /// The word before its fields, if it has one.
    head: Option<Word>,
    types: &'m [TypeId],
    names: &'m [String],
}

impl Variant<'_> {
    fn is_wrapper(&self) -> bool {
        self.types.len() == 1 && self.names.is_empty()
    }
}

impl<'m> Marshal<'m> {
    /// Has `write` make a value of type `ty`. If that is declined there is no refusal.
    ///
    /// # Safety
    /// As [`Marshal::write`]. The copy has no trail.
    #[inline]
    pub unsafe fn write_directly(
        &mut self,
        ty: TypeId,
        write: impl for<'b> FnOnce(Writer<'b, 'm>) -> Direct<Written<'b>>,
    ) -> Result<Word, Refusal> {
        self.part(ty, 0, write).map_err(|Declined| self.refusal.take().map_or(Refusal::Declined, |refusal| *refusal))
    }

    #[inline]
    fn part(
        &mut self,
        ty: TypeId,
        depth: usize,
        write: impl for<'b> FnOnce(Writer<'b, 'm>) -> Direct<Written<'b>>,
    ) -> Direct<Word> {
        write(Writer { marshal: self, ty, depth, brand: PhantomData }).map(|written| written.0)
    }

    /// Keeps the reason why a step has failed.
    #[inline]
    fn noting<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T, Refusal>) -> Direct<T> {
        step(self).map_err(|refusal| {
            self.refusal = Some(Box::new(refusal));
            Declined
        })
    }
}

impl<'a, 'm> Writer<'a, 'm> {
    #[inline]
    fn scalar(self, ty: TypeId, word: Word) -> Direct<Written<'a>> {
        if self.ty == ty { Ok(Written(word, self.brand)) } else { Err(Declined) }
    }

    #[inline]
    pub fn unit(self) -> Direct<Written<'a>> {
        self.scalar(TypeId::UNIT, 0)
    }

    #[inline]
    pub fn bool(self, value: bool) -> Direct<Written<'a>> {
        self.scalar(TypeId::BOOL, value.into())
    }

    #[inline]
    pub fn int(self, value: i64) -> Direct<Written<'a>> {
        self.scalar(TypeId::INT, value as Word)
    }

    #[inline]
    pub fn float(self, value: f64) -> Direct<Written<'a>> {
        self.scalar(TypeId::FLOAT, float(value.to_bits()))
    }

    /// Ends the copy with an error that says why the host's value cannot cross.
    #[cold]
    pub fn refuse(self, reason: String) -> Direct<Written<'a>> {
        self.marshal.noting(|_| Err(Refusal::Invalid(reason)))
    }

    fn form(&mut self) -> Direct<Form<'m>> {
        let program = self.marshal.program;
        if self.depth > MOST_DEPTH {
            return self.marshal.noting(|_| Err(Refusal::TooDeep));
        }
        Ok(program.boundary.form(&program.verified, self.ty))
    }

    pub fn value(self, value: &Value) -> Direct<Written<'a>> {
        let Writer { marshal, ty, depth, brand } = self;
        // SAFETY: a writer's regions are open, and there is no trail: one that an interruption leaves is dropped here.
        let word = marshal.noting(|marshal| unsafe { marshal.write_at(value, ty, depth) });
        marshal.progress.trail = None;
        Ok(Written(word?, brand))
    }

    pub fn resource(mut self, resource: &AnyResource) -> Direct<Written<'a>> {
        match self.form()? {
            Form::Resource(name) if name == resource.type_name() => {
                Ok(Written(self.marshal.noting(|marshal| marshal.write_resource(resource))?, self.brand))
            }
            _ => Err(Declined),
        }
    }

    pub fn bytes(mut self, bytes: &[u8]) -> Direct<Written<'a>> {
        let Form::Bytes = self.form()? else { return Err(Declined) };
        // SAFETY: as in `value`.
        let word = self.marshal.noting(|marshal| unsafe { marshal.write_bytes(bytes, self.ty) });
        self.marshal.progress.trail = None;
        Ok(Written(word?, self.brand))
    }

    /// An object of `head`, if there is one, and then a field of each of `types`.
    fn object(
        self,
        head: Option<Word>,
        types: &[TypeId],
        mut write: impl for<'b> FnMut(usize, Writer<'b, 'm>) -> Direct<Written<'b>>,
    ) -> Direct<Written<'a>> {
        let Writer { marshal, ty, depth, brand } = self;
        let first = usize::from(head.is_some());
        marshal.noting(|marshal| marshal.give_way(types.len()))?;
        // SAFETY: a writer's regions are open. The object has room for the words, and is handed over only when it is whole.
        // No collection runs meanwhile.
        unsafe {
            let object = marshal.noting(|marshal| marshal.empty_object(ty, first + types.len()))?;
            if let Some(head) = head {
                *object = head;
            }
            for (nth, &field) in types.iter().enumerate() {
                *object.add(first + nth) = marshal.part(field, depth + 1, |writer| write(nth, writer))?;
            }
            Ok(Written(to_word(object), brand))
        }
    }

    /// `write` is asked for each field, by its position.
    pub fn tuple(
        mut self,
        length: usize,
        write: impl for<'b> FnMut(usize, Writer<'b, 'm>) -> Direct<Written<'b>>,
    ) -> Direct<Written<'a>> {
        match self.form()? {
            Form::Tuple(types) if types.len() == length => self.object(None, types, write),
            _ => Err(Declined),
        }
    }

    pub fn option<T>(
        mut self,
        content: Option<&T>,
        write: impl for<'b> Fn(&T, Writer<'b, 'm>) -> Direct<Written<'b>>,
    ) -> Direct<Written<'a>> {
        let Form::Option(ty) = self.form()? else { return Err(Declined) };
        match content {
            None => Ok(Written(tag(0).into(), self.brand)),
            Some(content) => self.object(None, slice::from_ref(ty), |_, writer| write(content, writer)),
        }
    }

    /// `write` is asked for each field that the module declares, by its position in `constructor`.
    pub fn variant(
        mut self,
        constructor: Constructor<'_>,
        mut write: impl for<'b> FnMut(usize, Writer<'b, 'm>) -> Direct<Written<'b>>,
    ) -> Direct<Written<'a>> {
        let variant = self.find_variant(constructor.name)?;
        // ML's `C of { … }` has one field, which is a record.
        if constructor.name.is_some() && constructor.field_names.is_some() && variant.is_wrapper() {
            return self.object(variant.head, variant.types, |_, mut writer| {
                let record = writer.find_variant(None)?;
                writer.fields(record, constructor, &mut write)
            });
        }
        self.fields(variant, constructor, &mut write)
    }

    fn find_variant(&mut self, name: Option<&str>) -> Direct<Variant<'m>> {
        self.form()?;
        let program = self.marshal.program;
        let (data, variants) = program.boundary.variants(&program.verified, self.ty).ok_or(Declined)?;
        let declared = &program.module().data[data as usize];
        let nth = super::writing::find_variant(declared, name).ok_or(Declined)?;
        let tag = Word::from(tag(nth as u32));
        let head = (program.layouts[data as usize].first_field() == 1).then_some(tag);
        Ok(Variant { tag, head, types: &variants[nth], names: &declared.variants[nth].field_names })
    }

    fn fields(
        self,
        variant: Variant<'m>,
        constructor: Constructor<'_>,
        write: &mut impl for<'b> FnMut(usize, Writer<'b, 'm>) -> Direct<Written<'b>>,
    ) -> Direct<Written<'a>> {
        if variant.types.len() != constructor.length {
            return Err(Declined);
        }
        if variant.types.is_empty() {
            return Ok(Written(variant.tag, self.brand));
        }
        self.object(variant.head, variant.types, |field, writer| match constructor.field_names {
            None => write(field, writer),
            Some(names) => {
                let found = variant.names.get(field).and_then(|name| position_of(name, names, field));
                write(found.ok_or(Declined)?, writer)
            }
        })
    }

    /// A list or an array of `items`.
    pub fn sequence<T>(
        mut self,
        mut items: impl ExactSizeIterator<Item = T>,
        write: impl for<'b> Fn(T, Writer<'b, 'm>) -> Direct<Written<'b>>,
    ) -> Direct<Written<'a>> {
        let form = self.form()?;
        let Writer { marshal, ty, depth, brand } = self;
        let element = |marshal: &mut Marshal<'m>, item: T, ty: TypeId| {
            marshal.noting(|marshal| marshal.give_way(1))?;
            marshal.part(ty, depth + 1, |writer| write(item, writer))
        };
        let length = items.len();
        // SAFETY: as in `object`. The iterator is not trusted to have the length that it claims.
        unsafe {
            match form {
                Form::Array(element_ty) => {
                    let (array, _) = marshal.noting(|marshal| marshal.begin_sequence::<Word>(ty, length, length))?;
                    for nth in 0..length {
                        let word = element(marshal, items.next().ok_or(Declined)?, element_ty)?;
                        *to_pointer::<Word>(array).add(1 + nth) = word;
                    }
                    Ok(Written(array, brand))
                }
                Form::List(element_ty) => {
                    let mut list = Word::from(tag(0));
                    let mut end = &raw mut list;
                    for item in items {
                        let head = element(marshal, item, element_ty)?;
                        let cell = marshal.noting(|marshal| marshal.object(ty, &[head, tag(0).into()]))?;
                        *end = cell;
                        end = to_pointer::<Word>(cell).add(1);
                    }
                    Ok(Written(list, brand))
                }
                _ => Err(Declined),
            }
        }
    }

    /// An array of scalars is copied in bulk.
    #[inline]
    fn scalars<T: Copy>(mut self, element: TypeId, items: &[T], convert: impl Fn(T) -> Word) -> Direct<Written<'a>> {
        if !matches!(self.form()?, Form::Array(found) if found == element) {
            return self.sequence(items.iter(), |&item, writer| writer.scalar(element, convert(item)));
        }
        let Writer { marshal, ty, brand, .. } = self;
        // SAFETY: as in `object`; the array has room for all the items, and every word of a region is initialised.
        unsafe {
            let (array, _) = marshal.noting(|marshal| marshal.begin_sequence::<Word>(ty, items.len(), items.len()))?;
            let words = slice::from_raw_parts_mut(to_pointer::<Word>(array).add(1), items.len());
            for (words, items) in words.chunks_mut(CHUNK / WORD).zip(items.chunks(CHUNK / WORD)) {
                words.iter_mut().zip(items).for_each(|(word, &item)| *word = convert(item));
                marshal.noting(|marshal| marshal.give_way(size_of_val(words) / BYTES_PER_VALUE))?;
            }
            Ok(Written(array, brand))
        }
    }

    pub fn ints(self, items: &[i64]) -> Direct<Written<'a>> {
        self.scalars(TypeId::INT, items, |item| item as Word)
    }

    pub fn floats(self, items: &[f64]) -> Direct<Written<'a>> {
        self.scalars(TypeId::FLOAT, items, |item| float(item.to_bits()))
    }
}
