//! Linking and calling the imports.

use seck_spec::{Access, Answer, Code, Diagnostic, Effect, Function, Import, Limits, Meter, Module, Region, Subtyping};
use seck_spec::{Type, TypeId, Types, Var};

use super::session::Answers;
use super::step::present;
use super::text::words;
use super::value::{Object, RegionId, Value};
use super::{Machine, Step, Stop, stuck};
use crate::probes::{self, Probe};
use crate::standard::{Halt, Shape, Standard, World};
use crate::{Observed, Options};

/// The default of `host_depth` in `spec/limits.md`.
const HOST_DEPTH: usize = 16;

#[derive(Clone, Copy)]
enum Service {
    /// With the number of its capability.
    Standard(Standard, u32),
    Probe(Probe),
}

struct Linked {
    service: Service,
    /// The region of the string that it takes or makes, as the import's type has it.
    region: Region,
}

pub(super) struct Host<'a> {
    imports: Vec<Linked>,
    pub world: World<'a>,
    /// Kept only in a [`Session`](super::Session).
    pub answers: Option<Answers>,
    /// How many host functions are running.
    depth: usize,
}

/// Finds the instance of the host's type that `import` asks for, which must be a subtype of what it states.
fn link(module: &Module, types: &mut Types, import: &Import) -> Result<Linked, Diagnostic> {
    let mismatch = || Diagnostic::new(Code::ImportMismatch, format!("`{}` does not have that type", import.name));
    let standard @ Standard { param, capability, result, .. } = Standard::of(import)?;
    let capability = module.capabilities.iter().position(|named| named == capability).ok_or_else(mismatch)? as u32;
    let stated = match types[import.ty] {
        Type::Forall(Region::Heap, _, body) => body,
        _ => import.ty,
    };
    let function = types.function(stated).ok_or_else(mismatch)?;
    let (string, access) = match (param, result) {
        (Shape::String, _) => (function.params.first().copied(), Access::GET),
        (_, Shape::String) => (Some(types[function.answer].ty), Access::PUT),
        _ => (None, Access::empty()),
    };
    let region = string.and_then(|ty| types[ty].place()).unwrap_or(Region::Heap);
    let [param, ty] = [param, result].map(|shape| match shape {
        Shape::Int => TypeId::INT,
        Shape::Float => TypeId::FLOAT,
        Shape::Unit => TypeId::UNIT,
        Shape::String => types.intern(Type::String(region)),
    });
    let effects = types.intern_effects(vec![Effect::Region(region, access), Effect::Capability(capability)]);
    let answer = types.intern_answer(Answer { ty, effects, control: None });
    let own = types.intern(Type::Function(Function { place: Region::Heap, params: [param].into(), answer }));
    let mut meter = Meter::new(&Limits::default(), module.items());
    let fits = Subtyping::default().types(types, own, stated, &mut meter)?;
    if fits { Ok(Linked { service: Service::Standard(standard, capability), region }) } else { Err(mismatch()) }
}

impl<'a> Host<'a> {
    pub fn link(module: &Module, options: &Options) -> Result<Host<'a>, Diagnostic> {
        let mut types = module.types.clone();
        let imports = module.imports.iter().map(|import| match Probe::of(module, import).filter(|_| options.probing) {
            Some(probe) => {
                let region = Region::Var(Var::Bound(Probe::JOINED_IN as u32));
                Ok(Linked { service: Service::Probe(probe), region })
            }
            None => link(module, &mut types, import),
        });
        Ok(Host { imports: imports.collect::<Result<_, _>>()?, world: World::new(options), answers: None, depth: 0 })
    }

    pub fn value(&self, import: u32) -> Value {
        self.instance(import, &[])
    }

    pub fn instance(&self, import: u32, regions: &[RegionId]) -> Value {
        let region = self.imports.get(import as usize).and_then(|linked| match linked.region {
            Region::Heap => Some(RegionId::HEAP),
            Region::Global(index) => Some(RegionId::lasting(1 + index)),
            Region::Var(Var::Bound(index)) => regions.get(index as usize).copied(),
            Region::Var(Var::Free(_)) => None,
        });
        Value::Host(import, region)
    }
}

impl Machine<'_> {
    pub(super) fn call_host(&mut self, import: u32, place: Option<RegionId>, arguments: &[Value]) -> Step {
        if self.host.depth == HOST_DEPTH {
            return Err(Stop::Trap(Code::HostDepth, "host functions nest too deeply".into()));
        }
        self.note_memory();
        match (present(self.host.imports.get(import as usize), "such import")?.service, arguments) {
            (Service::Standard(standard, capability), &[argument]) => {
                self.call_standard(standard, capability, place, argument)
            }
            (Service::Probe(Probe::Join), &[left, Value::Int(number), right]) => {
                let left = self.string(left)?.to_vec();
                let right = self.string(right)?.to_vec();
                let joined = probes::join(&left, number, &right);
                [&left, &right, &joined].into_iter().for_each(|copied| self.owe(copied));
                self.push_new(present(place, "region for the result")?, Access::PUT, Object::String(joined))
            }
            (Service::Probe(Probe::CallBack), &[function, Value::Int(number)]) => self.call_back(function, number),
            _ => stuck("the host function does not take these arguments"),
        }
    }

    fn call_back(&mut self, function: Value, number: i64) -> Step {
        self.host.depth += 1;
        let once = self.call_from_host(function, vec![Value::Int(number)]);
        let twice = once.and_then(|once| self.call_from_host(function, vec![once]));
        self.host.depth -= 1;
        match twice {
            Ok(result) => self.push(result),
            Err(Stop::Raised(exception, payload)) if Some(exception) == probes::stop(self.module) => {
                self.now.stack.extend(payload);
                if number % 2 == 0 { self.raise(exception) } else { Ok(()) }
            }
            Err(Stop::Raised(..)) => stuck("a callback raised an exception that its type does not name"),
            Err(stop) => Err(stop),
        }
    }

    fn call_standard(&mut self, standard: Standard, capability: u32, place: Option<RegionId>, argument: Value) -> Step {
        if !self.effects.contains(&Effect::Capability(capability)) {
            self.effects.push(Effect::Capability(capability));
        }
        let argument = match argument {
            Value::Int(number) => Observed::Int(number),
            Value::Unit => Observed::Unit,
            _ => {
                let text = self.string(argument)?.to_vec();
                self.owe(&text);
                Observed::String(text)
            }
        };
        let call = || self.host.world.call(standard, argument);
        let answer = match &mut self.host.answers {
            Some(answers) => answers.next(call),
            None => call(),
        };
        match answer {
            Ok(Observed::String(text)) => {
                self.owe(&text);
                self.push_new(present(place, "region for the result")?, Access::PUT, Object::String(text))
            }
            Ok(Observed::Int(number)) => self.push(Value::Int(number)),
            Ok(Observed::Float(bits)) => self.push(Value::Float(f64::from_bits(bits))),
            Ok(_) => self.push(Value::Unit),
            Err(Halt::Exit(status)) => Err(Stop::Exit(status)),
            Err(Halt::Failed(message)) => Err(Stop::Trap(Code::HostFailed, message)),
            Err(Halt::Mistyped) => stuck("the host function does not take this argument"),
        }
    }

    /// The charge for a host function may leave a debt.
    fn owe(&mut self, copied: &[u8]) {
        self.fuel_used = self.fuel_used.saturating_add(words(copied.len()));
    }
}
