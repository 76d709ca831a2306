//! Where a module meets its host: the types that cross, and what the host may do with them.

mod marshal;
mod permissions;
mod value;

use hashbrown::{HashMap, HashSet};
use seck_spec::{
    Args, Code, Counts, Diagnostic, Effect, EffectsId, Function, Meter, Names, Printer, Region, Result, Type, TypeId,
};
use seck_verifier::Verified;

pub use marshal::{Marshal, Refusal};
pub use value::{Handle, Shape, Value};

use crate::Program;

/// In the type of a function that the host calls, the level of the call's scratch region, and the first level of the
/// type variables, which stay abstract. An import's own binders are the levels from 0.
pub const SCRATCH: u32 = 1 << 20;

/// How values of a type cross.
pub enum Form<'a> {
    Scalar,
    Bytes,
    Tuple(&'a [TypeId]),
    Array(TypeId),
    List(TypeId),
    Option(TypeId),
    /// The index of the declaration, and the fields of each variant.
    Variants(u32, &'a [Vec<TypeId>]),
    Handle,
}

/// The types at a module's boundary, worked out when it is loaded.
#[derive(Default)]
pub struct Boundary {
    /// The type of each import, with its binders opened.
    pub imports: Vec<TypeId>,
    /// What the host calls a polymorphic function as.
    instances: HashMap<TypeId, TypeId>,
    /// The fields of the declared types that are copied.
    variants: HashMap<TypeId, Vec<Vec<TypeId>>>,
    pub exports: HashMap<String, usize>,
    pub exceptions: HashMap<String, u32>,
    /// Why no host could supply the imports.
    pub unlinkable: Option<Diagnostic>,
}

/// The type of a host function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HostType {
    /// None takes whatever the module passes.
    pub params: Option<Vec<Shape>>,
    pub result: Shape,
    /// The capabilities that an import of it must declare.
    pub capabilities: Vec<String>,
}

/// The most instances of declared types that are copied. A declaration can have endlessly many; the rest are handles.
const MOST_DECLARED: usize = 2_000;

/// The most parts of a type that are spelled out as a shape.
const MOST_SHAPES: usize = 64;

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
        Ok(boundary)
    }

    /// Breadth first, so that the types that are given up on are the deepest.
    fn explore(&mut self, verified: &mut Verified, mut queue: Vec<TypeId>, meter: &mut Meter) {
        fn to_scratch(args: &mut Args) {
            args.regions.fill(Region::free(SCRATCH));
            args.effects.fill(EffectsId::NONE);
        }
        let (mut seen, mut next) = (HashSet::new(), 0);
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
            Type::Data(_, data, _) => {
                let Some(variants) = self.variants.get(&ty) else { return Form::Handle };
                let ([first, second], [none, fields]) =
                    (&verified.module().data[*data as usize].variants[..], &variants[..])
                else {
                    return Form::Variants(*data, variants);
                };
                match (first.name.as_str(), &none[..], second.name.as_str(), &fields[..]) {
                    ("Nil", [], "Cons", &[element, rest]) if rest == ty => Form::List(element),
                    ("None", [], "Some", &[content]) => Form::Option(content),
                    _ => Form::Variants(*data, variants),
                }
            }
            Type::Var(_) | Type::Ref(..) | Type::Function(_) | Type::Forall(..) => Form::Handle,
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

impl Program {
    /// Whether values of type `ty` have the shape `shape`. It recurses no deeper than the shape.
    fn fits(&self, ty: TypeId, shape: &Shape) -> bool {
        match (shape, self.boundary.form(&self.verified, ty)) {
            (Shape::Any, _) | (Shape::Bytes, Form::Bytes) | (Shape::Handle, Form::Handle) => true,
            (Shape::Unit, _) => ty == TypeId::UNIT,
            (Shape::Bool, _) => ty == TypeId::BOOL,
            (Shape::Int, _) => ty == TypeId::INT,
            (Shape::Float, _) => ty == TypeId::FLOAT,
            (Shape::Tuple(shapes), Form::Tuple(fields)) => self.all_fit(fields, shapes),
            (Shape::List(shape), Form::List(inner) | Form::Array(inner)) => self.fits(inner, shape),
            (Shape::Option(shape), Form::Option(inner)) => self.fits(inner, shape),
            _ => false,
        }
    }

    fn all_fit(&self, types: &[TypeId], shapes: &[Shape]) -> bool {
        types.len() == shapes.len() && types.iter().zip(shapes).all(|(&ty, shape)| self.fits(ty, shape))
    }

    /// No parameters fit one of `unit`, too.
    fn function_fits(&self, ty: TypeId, params: Option<&[Shape]>, result: &Shape) -> bool {
        let types = &self.module().types;
        types.function(ty).is_some_and(|function| {
            let takes = |shapes: &[Shape]| {
                self.all_fit(&function.params, shapes) || shapes.is_empty() && *function.params == [TypeId::UNIT]
            };
            params.is_none_or(takes) && self.fits(types[function.answer].ty, result)
        })
    }

    /// Checks that a host function of type `host` can be the import numbered `index`.
    pub fn check_import(&self, index: usize, host: &HostType) -> Result<()> {
        let (module, ty) = (self.module(), self.boundary.imports[index]);
        if !self.function_fits(ty, host.params.as_deref(), &host.result) {
            let problem =
                format!("does not match the host's function, `{}`", signature(host.params.as_deref(), &host.result));
            return Err(mismatch(&self.verified, index, &problem));
        }
        let effects =
            module.types.function(ty).map_or(EffectsId::NONE, |function| module.types[function.answer].effects);
        let declares = |name: &String| {
            let mut declared = module.types[effects].iter();
            declared
                .any(|effect| matches!(*effect, Effect::Capability(nth) if module.capabilities[nth as usize] == *name))
        };
        match host.capabilities.iter().find(|name| !declares(name)) {
            Some(name) => Err(mismatch(&self.verified, index, &format!("does not declare the capability `{name}`"))
                .help(format!("add `capability {name}`, and `{name}` to the import's effects"))),
            None => Ok(()),
        }
    }

    /// The number of the export called `name`, and its type.
    pub fn export(&self, name: &str) -> Result<(usize, TypeId)> {
        let Some(&index) = self.boundary.exports.get(name) else {
            let names: Vec<&str> = self.verified.exports().iter().take(12).map(|export| export.name.as_str()).collect();
            let message = format!("the module exports nothing called `{}`", seck_spec::text::excerpt(name));
            let known =
                if names.is_empty() { "it has no exports".into() } else { format!("it exports {}", names.join(", ")) };
            return Err(Diagnostic::new(Code::BadCall, message).note(known));
        };
        Ok((index, self.verified.exports()[index].ty))
    }

    /// Checks that the export called `name` is a function with these parameters and this result.
    pub fn check_export(&self, name: &str, params: &[Shape], result: &Shape) -> Result<()> {
        let (_, ty) = self.export(name)?;
        if self.function_fits(self.boundary.callable(&self.verified, ty).0, Some(params), result) {
            return Ok(());
        }
        let (actual, wanted) = (show(&self.verified, |out| out.ty(ty)), signature(Some(params), result));
        Err(Diagnostic::new(Code::BadCall, format!("the export `{name}` is `{actual}`, not `{wanted}`")))
    }

    fn exported_function(&self, name: &str) -> Result<&Function> {
        let (ty, _) = self.boundary.callable(&self.verified, self.export(name)?.1);
        let not_one = || Diagnostic::new(Code::BadCall, format!("the export `{name}` is not a function"));
        self.module().types.function(ty).ok_or_else(not_one)
    }

    /// The shapes of the parameters of an exported function.
    pub fn parameters(&self, name: &str) -> Result<Vec<Shape>> {
        Ok(self.exported_function(name)?.params.iter().map(|&ty| self.shape(ty, &mut { MOST_SHAPES })).collect())
    }

    /// The type of the result of an exported function, as text.
    pub fn result_type(&self, name: &str) -> Result<String> {
        let ty = self.export(name)?.1;
        self.exported_function(name).map(|_| show(&self.verified, |out| out.result(ty)))
    }

    fn shape(&self, ty: TypeId, left: &mut usize) -> Shape {
        let Some(fewer) = left.checked_sub(1) else { return Shape::Any };
        *left = fewer;
        match self.boundary.form(&self.verified, ty) {
            Form::Scalar => [Shape::Unit, Shape::Bool, Shape::Int]
                .into_iter()
                .find(|shape| self.fits(ty, shape))
                .unwrap_or(Shape::Float),
            Form::Bytes => Shape::Bytes,
            Form::Tuple(fields) => Shape::Tuple(fields.iter().map(|&field| self.shape(field, left)).collect()),
            Form::Array(element) | Form::List(element) => Shape::List(self.shape(element, left).into()),
            Form::Option(content) => Shape::Option(self.shape(content, left).into()),
            Form::Variants(..) => Shape::Any,
            Form::Handle => Shape::Handle,
        }
    }
}

fn signature(params: Option<&[Shape]>, result: &Shape) -> String {
    let params =
        params.map_or("…".into(), |params| params.iter().map(Shape::to_string).collect::<Vec<_>>().join(", "));
    format!("({params}) -> {result}")
}
