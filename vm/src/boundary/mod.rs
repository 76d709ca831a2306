//! Where a module meets its host: the types that cross, and what the host may do with them.

mod fitting;
mod naming;
mod permissions;
mod resource;
mod shape;
mod signatures;
pub mod types;
mod value;

use hashbrown::{HashMap, HashSet};
use seck_spec::{Args, Code, Counts, Diagnostic, EffectsId, Meter, Names, Printer, Region, Result, Type, TypeId};
use seck_verifier::Verified;

pub use resource::AnyResource;
pub use shape::{Declared, Fields, Shape, VariantShape};
pub use signatures::HostType;
pub use value::{Handle, Sort, Value};

/// In the type of a function that the host calls, the level of the call's scratch region, and the first level of the
/// type variables, which stay abstract. An import's own binders are the levels from 0.
pub const SCRATCH: u32 = 1 << 20;

/// The scratch region of a call from the host.
pub fn scratch() -> Region {
    Region::free(SCRATCH)
}

/// How values of a type cross.
pub enum Form<'a> {
    Scalar,
    Bytes,
    Tuple(&'a [TypeId]),
    Array(TypeId),
    List(TypeId),
    Option(&'a TypeId),
    /// The index of the declaration, and the fields of each variant.
    Variants(u32, &'a [Vec<TypeId>]),
    /// An abstract type, and its name.
    Resource(&'a str),
    Handle,
}

/// What a call of an import needs to know of its type.
pub struct Import {
    pub params: Box<[TypeId]>,
    pub regions: usize,
    pub result: TypeId,
    pub effects: EffectsId,
}

/// The types at a module's boundary, worked out when it is loaded.
#[derive(Default)]
pub struct Boundary {
    /// The type of each import, with its binders opened.
    pub imports: Vec<TypeId>,
    /// The same in parts, if all of them are functions.
    pub signatures: Vec<Import>,
    /// What the host calls a polymorphic function as.
    instances: HashMap<TypeId, TypeId>,
    /// The fields of the declared types that are copied.
    variants: HashMap<TypeId, Vec<Vec<TypeId>>>,
    pub exports: HashMap<String, usize>,
    pub exceptions: HashMap<String, u32>,
    /// Why no host could supply the imports.
    pub unlinkable: Option<Diagnostic>,
}

/// The most instances of declared types that are copied. A declaration can have endlessly many; the rest are handles.
const MOST_DECLARED: usize = 2_000;

impl Boundary {
    pub fn new(verified: &mut Verified) -> Result<Boundary> {
        let module = verified.module();
        let mut meter = Meter::new(verified.limits(), module.items());
        let mut boundary = Boundary {
            exports: verified.exports().iter().map(|export| export.name.clone()).zip(0..).collect(),
            exceptions: module.exceptions.iter().map(|exception| exception.name.clone()).zip(0..).collect(),
            imports: module.imports.iter().map(|import| import.ty).collect(),
            ..Boundary::default()
        };
        let payloads = module.exceptions.iter().flat_map(|exception| &exception.payload);
        let mut roots: Vec<TypeId> = payloads.chain(verified.stack()).copied().collect();
        for import in &mut boundary.imports {
            *import = verified.open(*import, Counts::NONE, |_| {}, &mut meter)?;
        }
        roots.splice(..0, verified.exports().iter().map(|export| export.ty).chain(boundary.imports.iter().copied()));
        boundary.explore(verified, roots, &mut meter);
        boundary.unlinkable =
            (0..boundary.imports.len()).find_map(|index| boundary.check_import(verified, index, &mut meter).err());
        let module = verified.module();
        let signature = |(&ty, import): (&TypeId, &seck_spec::Import)| {
            let function = module.types.function(ty)?;
            let answer = module.types[function.answer];
            let regions = if let Type::Forall(_, binders, _) = module.types[import.ty] { binders.regions } else { 0 };
            let params = function.params.iter().copied().collect();
            Some(Import { params, regions: regions as usize, result: answer.ty, effects: answer.effects })
        };
        if boundary.unlinkable.is_none() {
            boundary.signatures = boundary.imports.iter().zip(&module.imports).map_while(signature).collect();
        }
        Ok(boundary)
    }

    /// Breadth first, so that the types that are given up on are the deepest.
    fn explore(&mut self, verified: &mut Verified, mut queue: Vec<TypeId>, meter: &mut Meter) {
        fn to_scratch(args: &mut Args) {
            args.regions.fill(scratch());
            args.effects.fill(EffectsId::NONE);
        }
        let mut seen = HashSet::new();
        let mut next = 0;
        while let Some(&ty) = queue.get(next) {
            next += 1;
            if !seen.insert(ty) {
                continue;
            }
            let module = verified.module();
            match &module.types[ty] {
                Type::Array(_, element) => queue.push(*element),
                Type::Tuple(_, fields) => queue.extend(fields),
                Type::Function(function) => {
                    queue.extend(function.params.iter().chain([&module.types[function.answer].ty]))
                }
                Type::Forall(..) => {
                    let from = Counts { types: SCRATCH, ..Counts::NONE };
                    if let Ok(instance) = verified.open(ty, from, to_scratch, meter) {
                        self.instances.insert(ty, instance);
                        queue.push(instance);
                    }
                }
                Type::Data(_, data, _)
                    if self.variants.len() < MOST_DECLARED && !module.data[*data as usize].is_mutable() =>
                {
                    let paid = meter.charge(8 * module.data[*data as usize].variants.len());
                    if let Ok(variants) = paid.and_then(|()| verified.variants(ty, meter)) {
                        queue.extend(variants.iter().flatten());
                        self.variants.insert(ty, variants);
                    }
                }
                _ => {}
            }
        }
    }

    pub fn form<'a>(&'a self, verified: &'a Verified, ty: TypeId) -> Form<'a> {
        match &verified.module().types[ty] {
            Type::Int | Type::Bool | Type::Unit | Type::Float => Form::Scalar,
            Type::String(_) | Type::Bytes(_) => Form::Bytes,
            Type::Tuple(_, fields) => Form::Tuple(fields),
            Type::Array(_, element) => Form::Array(*element),
            Type::Data(_, data, _) if verified.module().data[*data as usize].is_abstract => {
                Form::Resource(&verified.module().data[*data as usize].name)
            }
            Type::Data(_, data, _) => {
                let Some(variants) = self.variants.get(&ty) else { return Form::Handle };
                let ([first, second], [none, fields]) =
                    (&verified.module().data[*data as usize].variants[..], &variants[..])
                else {
                    return Form::Variants(*data, variants);
                };
                match (first.name.as_str(), &none[..], second.name.as_str(), &fields[..]) {
                    ("Nil", [], "Cons", &[element, rest]) if rest == ty => Form::List(element),
                    ("None", [], "Some", [content]) => Form::Option(content),
                    _ => Form::Variants(*data, variants),
                }
            }
            Type::Var(_) | Type::Ref(..) | Type::Function(_) | Type::Forall(..) => Form::Handle,
        }
    }

    /// The declaration of a type that is copied, even as a list or an option, and the fields of each variant.
    pub fn variants<'a>(&'a self, verified: &Verified, ty: TypeId) -> Option<(u32, &'a [Vec<TypeId>])> {
        match verified.module().types[ty] {
            Type::Data(_, data, _) if !verified.module().data[data as usize].is_abstract => {
                Some((data, self.variants.get(&ty)?))
            }
            _ => None,
        }
    }

    /// The type that the host calls a value of type `ty` at, and how many regions it then passes.
    #[inline]
    pub fn callable(&self, verified: &Verified, ty: TypeId) -> (TypeId, usize) {
        match verified.module().types[ty] {
            Type::Forall(_, binders, _) => (self.instances.get(&ty).copied().unwrap_or(ty), binders.regions as usize),
            _ => (ty, 0),
        }
    }
}

pub fn show(verified: &Verified, write: impl FnOnce(&mut Printer)) -> String {
    Printer::new(verified.module(), &mut Names::new(verified.module()), Printer::BRIEF).print(write)
}

fn mismatch(verified: &Verified, index: usize, problem: &str) -> Diagnostic {
    let import = &verified.module().imports[index];
    Diagnostic::new(Code::ImportMismatch, format!("the import `{}` {problem}", import.name))
        .note(format!("the module imports it as `{}`", show(verified, |out| out.ty(import.ty))))
}
