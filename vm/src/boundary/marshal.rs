//! Copies values out of an instance and into it, led by their types.
#![allow(unsafe_code)]

use seck_spec::{Code, Counts, Meter, Region, Subtyping, Type, TypeId, Var};

use super::value::Sort;
use super::{Form, Handle, SCRATCH, Value, show};
use crate::exec::State;
use crate::exec::bulk::contents;
use crate::layout::{Globals, tag};
use crate::memory::{WORD, Word, to_pointer, to_word};
use crate::{Error, Program};

/// How deeply a value that crosses may nest. The elements of a list are all one level in.
const MOST_DEPTH: usize = 100;

const MOST_DISPLAYED: usize = 8 << 20;

/// About what an allocator adds to each block.
const BLOCK_OVERHEAD: usize = 24;

pub enum Refusal {
    OutOfMemory,
    TooDeep,
    TooLarge,
    /// A value, in brief, and the type that it does not have.
    Mistyped(String, TypeId),
    /// A handle of another instance, or from a loan that has ended.
    Foreign,
}

impl Refusal {
    pub fn into_error(self, program: &Program) -> Error {
        match self {
            Refusal::OutOfMemory => Error::new(Code::OutOfMemory, "out of memory for a value from the host"),
            Refusal::TooLarge => {
                Error::new(Code::OutOfMemory, "a copy of this value would be larger than the memory limit")
            }
            Refusal::TooDeep => {
                Error::new(Code::BadCall, format!("a value cannot cross if it nests more than {MOST_DEPTH} deep"))
            }
            Refusal::Foreign => {
                Error::new(Code::BadCall, "this handle is from another instance, or from a call that has ended")
            }
            Refusal::Mistyped(value, ty) => {
                let ty = show(&program.verified, |out| out.ty(ty));
                Error::new(Code::BadCall, format!("the host gave {value} where the module expects `{ty}`"))
            }
        }
    }
}

type Result<T> = std::result::Result<T, Refusal>;

pub struct Marshal<'a> {
    pub program: &'a Program,
    pub state: &'a mut State,
    pub instance: u64,
    /// The loan of the running host function, and the regions that it was passed.
    pub lease: u64,
    pub lent: &'a [Word],
    pub scratch: Word,
    /// The fuel for what has been copied.
    pub cost: u64,
    /// The bytes that copies may still take. Sharing can make a copy far larger than its original.
    pub room: usize,
}

impl Marshal<'_> {
    /// With the smaller room of values that nobody asked for: a final stack, or the payload of an uncaught exception.
    pub fn for_display(self) -> Self {
        Marshal { room: self.room.min(MOST_DISPLAYED), ..self }
    }

    /// # Safety
    /// `word` has the type `ty`, and the regions that copying it reads are open.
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
    /// The regions that copying a `ty` allocates in are open.
    #[inline]
    pub unsafe fn write(&mut self, value: &Value, ty: TypeId) -> Result<Word> {
        // SAFETY: as the caller promises.
        unsafe { self.write_at(value, ty, 0) }
    }

    pub fn handle(&self, word: Word, ty: TypeId) -> Handle {
        let types = &self.program.module().types;
        let lease = match types.free(ty) {
            Counts::NONE => Handle::LASTING,
            free if free.types > SCRATCH || free.regions > SCRATCH => Handle::ENDED,
            _ => self.lease,
        };
        let sort = match types[ty] {
            Type::Function(_) | Type::Forall(..) => Sort::Function,
            Type::Ref(..) => Sort::Location,
            _ => Sort::Value,
        };
        Handle { instance: self.instance, lease, ty, word, sort }
    }

    fn take_room(&mut self, count: usize, each: usize) -> Result<()> {
        self.room = count.checked_mul(each).and_then(|bytes| self.room.checked_sub(bytes)).ok_or(Refusal::TooLarge)?;
        Ok(())
    }

    #[inline]
    unsafe fn read_at(&mut self, word: Word, ty: TypeId, depth: usize) -> Result<Value> {
        Ok(match ty {
            TypeId::INT => Value::Int(word as i64),
            TypeId::BOOL => Value::Bool(word != 0),
            TypeId::UNIT => Value::Unit,
            TypeId::FLOAT => Value::Float(f64::from_bits(word)),
            _ if depth > MOST_DEPTH => return Err(Refusal::TooDeep),
            // SAFETY: as `read`.
            _ => unsafe { self.read_boxed(word, ty, depth + 1)? },
        })
    }

    unsafe fn read_boxed(&mut self, mut word: Word, ty: TypeId, depth: usize) -> Result<Value> {
        let program = self.program;
        self.take_room(1, BLOCK_OVERHEAD)?;
        // SAFETY: as `read`: each value has the layout of its type, and its parts the types that the form gives.
        unsafe {
            Ok(match program.boundary.form(&program.verified, ty) {
                Form::Scalar | Form::Handle => Value::Handle(self.handle(word, ty)),
                Form::Bytes => {
                    let (bytes, mut copy) = (contents::<u8>(word), Vec::new());
                    self.take_room(bytes.len(), 1)?;
                    self.cost += (bytes.len() / WORD) as u64;
                    copy.try_reserve_exact(bytes.len()).or(Err(Refusal::TooLarge))?;
                    copy.extend_from_slice(bytes);
                    Value::Bytes(copy)
                }
                Form::Tuple(fields) => Value::Tuple(self.read_fields(word, 0, fields, depth)?),
                Form::Array(element) => {
                    let mut elements = Vec::new();
                    contents::<Word>(word)
                        .iter()
                        .try_for_each(|&word| self.read_onto(&mut elements, word, element, depth))?;
                    Value::List(elements)
                }
                Form::List(element) => {
                    let mut elements = Vec::new();
                    while word & 1 == 0 {
                        let [head, tail] = to_pointer::<[Word; 2]>(word).read();
                        self.read_onto(&mut elements, head, element, depth)?;
                        word = tail;
                    }
                    Value::List(elements)
                }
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
                    let name = program.module().data[data as usize].variants[variant].name.clone();
                    self.take_room(name.len(), 1)?;
                    Value::Variant(name, self.read_fields(word, layout.first_field(), &variants[variant], depth)?)
                }
            })
        }
    }

    unsafe fn read_onto(&mut self, elements: &mut Vec<Value>, word: Word, ty: TypeId, depth: usize) -> Result<()> {
        self.take_room(1, size_of::<Value>())?;
        self.cost += 1;
        elements.try_reserve(1).or(Err(Refusal::TooLarge))?;
        // SAFETY: as `read`.
        elements.push(unsafe { self.read_at(word, ty, depth)? });
        Ok(())
    }

    unsafe fn read_fields(&mut self, object: Word, first: u32, types: &[TypeId], depth: usize) -> Result<Vec<Value>> {
        self.take_room(types.len(), size_of::<Value>())?;
        self.cost += u64::from(!types.is_empty());
        let fields = (first as usize..).zip(types);
        // SAFETY: as `read`: the object has these fields.
        fields.map(|(nth, &ty)| unsafe { self.read_at(*to_pointer::<Word>(object).add(nth), ty, depth) }).collect()
    }

    #[inline]
    unsafe fn write_at(&mut self, value: &Value, ty: TypeId, depth: usize) -> Result<Word> {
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
        if handle.instance != self.instance || handle.lease != Handle::LASTING && handle.lease != self.lease {
            return Err(Refusal::Foreign);
        }
        let verified = &self.program.verified;
        let mut meter = Meter::new(verified.limits(), verified.module().items());
        let fits = Subtyping::default().types(&verified.module().types, handle.ty, ty, &mut meter);
        Ok((fits == Ok(true)).then_some(handle.word))
    }

    fn region(&mut self, ty: TypeId) -> Result<Word> {
        match self.program.module().types[ty].place().unwrap_or(Region::Heap) {
            Region::Var(Var::Free(SCRATCH)) => Some(self.scratch).filter(|&scratch| scratch != 0),
            Region::Var(Var::Free(level)) => self.lent.get(level as usize).copied(),
            lasting => Globals::region(lasting).map(|nth| to_word(self.state.regions.lasting(nth as usize))),
        }
        .ok_or(Refusal::Foreign)
    }

    unsafe fn write_boxed(&mut self, value: &Value, ty: TypeId, depth: usize) -> Result<Word> {
        let (program, mistyped) = (self.program, || Refusal::Mistyped(value.brief(), ty));
        // SAFETY: as `write`; each object is given the layout of its type, and is whole before it is handed over.
        unsafe {
            match (value, program.boundary.form(&program.verified, ty)) {
                (Value::Handle(handle), _) => self.redeem(handle, ty)?.ok_or_else(mistyped),
                (Value::Bytes(bytes), Form::Bytes) => {
                    let region = self.region(ty)?;
                    self.cost += (bytes.len() / WORD) as u64;
                    self.state.string(region, &[bytes]).or(Err(Refusal::OutOfMemory))
                }
                (Value::Tuple(values), Form::Tuple(fields)) if values.len() == fields.len() => {
                    self.write_fields(ty, None, values, fields, depth)
                }
                (Value::List(values), Form::Array(element)) => {
                    let region = self.region(ty)?;
                    self.cost += values.len() as u64;
                    let made = self.state.sequence::<Word>(region, values.len() as Word);
                    let (array, elements) = made.or(Err(Refusal::OutOfMemory))?;
                    for (nth, value) in values.iter().enumerate() {
                        *elements.add(nth) = self.write_at(value, element, depth)?;
                    }
                    Ok(array)
                }
                (Value::List(values), Form::List(element)) => values.iter().try_rfold(tag(0).into(), |tail, value| {
                    let head = self.write_at(value, element, depth)?;
                    self.object(ty, &[head, tail])
                }),
                (Value::Option(None), Form::Option(_)) => Ok(tag(0).into()),
                (Value::Option(Some(value)), Form::Option(content)) => {
                    self.write_fields(ty, None, std::slice::from_ref(value), &[content], depth)
                }
                (Value::Variant(name, values), Form::Variants(data, variants)) => {
                    let declared = &program.module().data[data as usize].variants;
                    let found = declared
                        .iter()
                        .position(|variant| variant.name == *name && variant.fields.len() == values.len());
                    let variant = found.ok_or_else(mistyped)?;
                    let tag = Word::from(tag(variant as u32));
                    let head = (program.layouts[data as usize].first_field() == 1).then_some(tag);
                    if values.is_empty() {
                        Ok(tag)
                    } else {
                        self.write_fields(ty, head, values, &variants[variant], depth)
                    }
                }
                _ => Err(mistyped()),
            }
        }
    }

    unsafe fn write_fields(
        &mut self,
        ty: TypeId,
        tag: Option<Word>,
        values: &[Value],
        types: &[TypeId],
        depth: usize,
    ) -> Result<Word> {
        // SAFETY: as `write`.
        unsafe {
            let fields = values.iter().zip(types).map(|(value, &ty)| self.write_at(value, ty, depth));
            let words: Vec<Word> = tag.map(Ok).into_iter().chain(fields).collect::<Result<_>>()?;
            self.object(ty, &words)
        }
    }

    unsafe fn object(&mut self, ty: TypeId, words: &[Word]) -> Result<Word> {
        let region = self.region(ty)?;
        self.cost += 1;
        // SAFETY: as `write`.
        unsafe {
            let object = self.state.allocate(to_pointer(region), words.len()).or(Err(Refusal::OutOfMemory))?;
            object.copy_from_nonoverlapping(words.as_ptr(), words.len());
            Ok(to_word(object))
        }
    }
}
