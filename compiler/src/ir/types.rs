//! Monomorphic types, interned.

use std::ops::Index;

use hashbrown::HashMap;
use seck_spec::Scalar;

use crate::meter;
use crate::syntax::ast::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ty(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Int,
    Bool,
    Unit,
    Float,
    Str,
    Bytes,
    /// A type variable of a function that is compiled although nothing uses it.
    Opaque(u32),
    Array(Ty),
    Tuple(Box<[Ty]>),
    /// An index into [`Types::data`].
    Data(u32),
    /// From a parameter to an [`Type::Answer`].
    Arrow(Ty, Ty),
    /// A function of a `letfun`: an arrow, and how many arguments it takes at once.
    Entry(Ty, usize),
    /// What a computation gives, and if it may capture, the answers of its context and of the whole.
    Answer(Ty, Option<[Ty; 2]>),
}

impl Ty {
    pub const INT: Ty = Ty(0);
    pub const BOOL: Ty = Ty(1);
    pub const UNIT: Ty = Ty(2);
    pub const FLOAT: Ty = Ty(3);
    pub const STRING: Ty = Ty(4);
    pub const BYTES: Ty = Ty(5);

    pub fn of_scalar(scalar: Scalar) -> Ty {
        match scalar {
            Scalar::Int => Ty::INT,
            Scalar::Bool => Ty::BOOL,
            Scalar::Float => Ty::FLOAT,
        }
    }
}

/// One instance of a declared type.
#[derive(Clone)]
pub struct Data {
    pub name: Name,
    pub args: Vec<Ty>,
    pub variants: Vec<Variant>,
    /// Made by the compiler to carry values a short way, each in its own regions.
    pub is_carrier: bool,
    /// Made only by the host. It has no variants, and is always in `heap`, so regions take no notice of it.
    pub is_resource: bool,
}

#[derive(Clone)]
pub struct Variant {
    pub name: Name,
    pub fields: Vec<Field>,
}

#[derive(Clone)]
pub struct Field {
    /// Empty, except in a record.
    pub name: Name,
    pub ty: Ty,
    pub mutable: bool,
}

/// How far a walk over a value goes. It never enters a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Depth {
    /// It stops at mutable values.
    Immutable,
    All,
}

/// What such a walk can meet.
#[derive(Clone, Copy)]
pub struct Contents {
    pub has_float: bool,
    pub has_function: bool,
    pub has_resource: bool,
    /// Whether the walk can come to a value of the same type again.
    pub is_recursive: bool,
}

pub struct Types {
    types: Vec<Type>,
    ids: HashMap<Type, Ty>,
    pub data: Vec<Data>,
    /// How many arguments the closures of an arrow type take at once, where that is known to be more than one.
    pub arities: HashMap<Ty, usize>,
    /// Whether any answer has a control annotation.
    pub has_control: bool,
    /// What [`Types::contents`] has found so far.
    pub(super) known_contents: HashMap<(Ty, Depth), Contents>,
}

impl Index<Ty> for Types {
    type Output = Type;

    fn index(&self, ty: Ty) -> &Type {
        &self.types[ty.0 as usize]
    }
}

impl Types {
    pub fn new() -> Types {
        let mut types = Types {
            types: vec![],
            ids: HashMap::new(),
            data: vec![],
            arities: HashMap::new(),
            has_control: false,
            known_contents: HashMap::new(),
        };
        for constant in [Type::Int, Type::Bool, Type::Unit, Type::Float, Type::Str, Type::Bytes] {
            types.intern(constant);
        }
        types
    }

    pub fn count(&self) -> usize {
        self.types.len()
    }

    pub fn intern(&mut self, ty: Type) -> Ty {
        meter::charge(5);
        self.has_control |= matches!(ty, Type::Answer(_, Some(_)));
        *self.ids.entry(ty).or_insert_with_key(|ty| {
            let width = if let Type::Tuple(parts) = ty { parts.len() } else { 0 };
            meter::hold(192 + 8 * width);
            self.types.push(ty.clone());
            Ty(self.types.len() as u32 - 1)
        })
    }

    pub fn declare(&mut self, data: Data) -> Ty {
        self.data.push(data);
        self.intern(Type::Data(self.data.len() as u32 - 1))
    }

    pub fn carrier(&mut self, name: &str, variants: Vec<(Name, Vec<Ty>)>) -> Ty {
        let field = |ty| Field { name: "".into(), ty, mutable: false };
        let variant = |(name, types): (Name, Vec<Ty>)| Variant { name, fields: types.into_iter().map(field).collect() };
        let variants = variants.into_iter().map(variant).collect();
        self.declare(Data { name: name.into(), args: vec![], variants, is_carrier: true, is_resource: false })
    }

    pub fn pure(&mut self, result: Ty) -> Ty {
        self.intern(Type::Answer(result, None))
    }

    /// The curried type of a pure function.
    pub fn function(&mut self, params: &[Ty], result: Ty) -> Ty {
        let answer = self.pure(result);
        self.answering(params, answer)
    }

    /// The curried type of a function with one parameter or more.
    pub fn answering(&mut self, params: &[Ty], answer: Ty) -> Ty {
        let outermost = params.iter().rfold(answer, |answer, &param| {
            let function = self.intern(Type::Arrow(param, answer));
            self.pure(function)
        });
        self.answer(outermost).0
    }

    /// The type that an answer gives, and its control annotation.
    pub fn answer(&self, answer: Ty) -> (Ty, Option<[Ty; 2]>) {
        if let Type::Answer(result, control) = self[answer] { (result, control) } else { (answer, None) }
    }

    /// The parameter and the answer of each function in a curried type.
    pub fn arrows(&self, ty: Ty) -> impl Iterator<Item = (Ty, Ty)> {
        let arrow = |ty| {
            meter::charge(1);
            if let Type::Arrow(param, answer) = self[ty] { Some((param, answer)) } else { None }
        };
        let first = if let Type::Entry(inner, _) = self[ty] { inner } else { ty };
        std::iter::successors(arrow(first), move |&(_, answer)| arrow(self.answer(answer).0))
    }

    /// The answer of a function of type `ty` to `count` arguments.
    pub fn answer_after(&self, ty: Ty, count: usize) -> Ty {
        self.arrows(ty).nth(count - 1).expect("the function takes so many arguments").1
    }

    pub fn result_after(&self, ty: Ty, count: usize) -> Ty {
        self.answer(self.answer_after(ty, count)).0
    }

    pub fn captures(&self, answer: Ty) -> bool {
        self.answer(answer).1.is_some()
    }

    /// Whether code with the answer `lower` may stand where `upper` is expected.
    pub fn is_below(&self, lower: Ty, upper: Ty) -> bool {
        meter::charge(1);
        let (result, control) = self.answer(lower);
        let (upper_result, upper_control) = self.answer(upper);
        lower == upper
            || result == upper_result
                && match (control, upper_control) {
                    (_, None) => control.is_none(),
                    (None, Some([context, whole])) => self.is_below(context, whole),
                    (Some(own), Some([context, whole])) => {
                        self.is_below(context, own[0]) && self.is_below(own[1], whole)
                    }
                }
    }

    pub fn arity(&self, ty: Ty) -> usize {
        if let Type::Entry(_, arity) = self[ty] { arity } else { self.arities.get(&ty).copied().unwrap_or(1) }
    }

    /// The name of a declared type. One of the library's begins with its module, as no type of a program can.
    pub fn data_name(&self, ty: Ty) -> Option<&str> {
        if let Type::Data(data) = self[ty] { Some(&self.data[data as usize].name) } else { None }
    }

    pub fn variants(&self, ty: Ty) -> &[Variant] {
        if let Type::Data(data) = self[ty] { &self.data[data as usize].variants } else { &[] }
    }

    /// The fields of a variant, or of a tuple.
    pub fn fields(&self, ty: Ty, variant: u32) -> Vec<Ty> {
        let fields: Vec<Ty> = match &self[ty] {
            Type::Tuple(parts) => parts.to_vec(),
            _ => self.variants(ty)[variant as usize].fields.iter().map(|field| field.ty).collect(),
        };
        meter::charge(2 + fields.len() / 8);
        fields
    }

    pub fn is_mutable_field(&self, ty: Ty, index: u32) -> bool {
        self.variants(ty).first().is_some_and(|record| record.fields[index as usize].mutable)
    }

    pub fn is_mutable(&self, ty: Ty) -> bool {
        meter::charge(self.variants(ty).first().map_or(0, |record| record.fields.len() / 8));
        matches!(self[ty], Type::Array(_) | Type::Bytes)
            || matches!(self.variants(ty), [record] if record.fields.iter().any(|field| field.mutable))
    }

    pub fn is_function(&self, ty: Ty) -> bool {
        matches!(self[ty], Type::Arrow(..) | Type::Entry(..))
    }

    pub fn is_resource(&self, ty: Ty) -> bool {
        matches!(self[ty], Type::Data(data) if self.data[data as usize].is_resource)
    }

    /// Whether its values live in a region.
    pub fn is_boxed(&self, ty: Ty) -> bool {
        match self[ty] {
            Type::Int | Type::Bool | Type::Unit | Type::Float | Type::Opaque(_) | Type::Answer(..) => false,
            Type::Data(_) => {
                let first = self.variants(ty).iter().position(|variant| !variant.fields.is_empty());
                meter::charge(first.unwrap_or(self.variants(ty).len()) / 8);
                first.is_some()
            }
            _ => true,
        }
    }

    /// The types directly inside `ty`: the fields of each variant in turn; or the parameters that a closure takes at
    /// once, and its answer; or an answer's type, context and result.
    pub fn parts(&self, ty: Ty) -> Vec<Ty> {
        let parts = match &self[ty] {
            Type::Array(element) => vec![*element],
            Type::Tuple(parts) => parts.to_vec(),
            Type::Data(_) => self.variants(ty).iter().flat_map(|variant| &variant.fields).map(|it| it.ty).collect(),
            Type::Arrow(..) | Type::Entry(..) => {
                let arity = self.arity(ty);
                self.arrows(ty).take(arity).map(|(param, _)| param).chain([self.answer_after(ty, arity)]).collect()
            }
            Type::Answer(result, control) => [*result].into_iter().chain(control.iter().flatten().copied()).collect(),
            _ => vec![],
        };
        meter::charge(2 + 2 * parts.len() + self.variants(ty).len() / 4);
        parts
    }

    /// Where the fields of a variant begin among the [parts](Types::parts).
    pub fn first_field(&self, ty: Ty, variant: u32) -> usize {
        meter::charge(variant as usize / 16);
        self.variants(ty).iter().take(variant as usize).map(|variant| variant.fields.len()).sum()
    }
}
