//! The standard imports of `spec/host.md`, with their output kept in memory.

use std::io::BufRead;

use seck_spec::{Access, Answer, Code, Diagnostic, Effect, Function, Import, Limits, Meter, Module, Region, Subtyping};
use seck_spec::{Type, TypeId, Types, Var};

use super::step::present;
use super::text::words;
use super::value::{Object, RegionId, Value};
use super::{Machine, Step, Stop, stuck};

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Int,
    Unit,
    String,
}

/// The name, parameter, capability and result of each import.
const STANDARD: [(&str, Shape, &str, Shape); 8] = [
    ("print", Shape::String, "stdout", Shape::Unit),
    ("print_int", Shape::Int, "stdout", Shape::Unit),
    ("flush", Shape::Unit, "stdout", Shape::Unit),
    ("eprint", Shape::String, "stderr", Shape::Unit),
    ("read_line", Shape::Unit, "stdin", Shape::String),
    ("arg_count", Shape::Unit, "args", Shape::Int),
    ("arg", Shape::Int, "args", Shape::String),
    ("exit", Shape::Int, "exit", Shape::Unit),
];

struct Linked {
    name: &'static str,
    capability: u32,
    /// The region of the string that it takes or makes, as the import's type has it.
    region: Region,
}

pub(super) struct Host<'a> {
    imports: Vec<Linked>,
    args: Vec<Vec<u8>>,
    pub stdin: Box<dyn BufRead + 'a>,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
}

/// Finds the instance of the host's type that `import` asks for, which must be a subtype of what it states.
fn link(module: &Module, types: &mut Types, import: &Import) -> Result<Linked, Diagnostic> {
    let unknown = || Diagnostic::new(Code::UnknownImport, format!("the host has no `{}`", import.name));
    let mismatch = || Diagnostic::new(Code::ImportMismatch, format!("`{}` does not have that type", import.name));
    let &(name, param, capability, result) = STANDARD.iter().find(|row| row.0 == import.name).ok_or_else(unknown)?;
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
        Shape::Unit => TypeId::UNIT,
        Shape::String => types.intern(Type::String(region)),
    });
    let effects = types.intern_effects(vec![Effect::Region(region, access), Effect::Capability(capability)]);
    let answer = types.intern_answer(Answer { ty, effects, control: None });
    let own = types.intern(Type::Function(Function { place: Region::Heap, params: [param].into(), answer }));
    let mut meter = Meter::new(&Limits::default(), module.items());
    let fits = Subtyping::default().types(types, own, stated, &mut meter)?;
    if fits { Ok(Linked { name, capability, region }) } else { Err(mismatch()) }
}

impl<'a> Host<'a> {
    pub fn link(module: &Module, stdin: Box<dyn BufRead + 'a>, args: Vec<Vec<u8>>) -> Result<Host<'a>, Diagnostic> {
        let mut types = module.types.clone();
        let imports = module.imports.iter().map(|import| link(module, &mut types, import)).collect::<Result<_, _>>()?;
        Ok(Host { imports, args, stdin, stdout: Vec::new(), stderr: Vec::new() })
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

fn failed(message: String) -> Stop {
    Stop::Trap(Code::HostFailed, message)
}

impl Machine<'_> {
    pub(super) fn call_host(&mut self, import: u32, place: Option<RegionId>, argument: Value) -> Step {
        let &Linked { name, capability, .. } = present(self.host.imports.get(import as usize), "such import")?;
        if !self.effects.contains(&Effect::Capability(capability)) {
            self.effects.push(Effect::Capability(capability));
        }
        let result = match (name, argument) {
            ("print" | "eprint", _) => {
                let text = self.string(argument)?.to_vec();
                self.owe(&text);
                if name == "print" { &mut self.host.stdout } else { &mut self.host.stderr }.extend(text);
                Value::Unit
            }
            ("print_int", Value::Int(number)) => {
                self.host.stdout.extend(number.to_string().bytes());
                Value::Unit
            }
            ("flush", Value::Unit) => Value::Unit,
            ("read_line", Value::Unit) => {
                let mut line = Vec::new();
                self.host.stdin.read_until(b'\n', &mut line).map_err(|error| failed(error.to_string()))?;
                self.receive(place, line)?
            }
            ("arg_count", Value::Unit) => Value::Int(self.host.args.len() as i64),
            ("arg", Value::Int(index)) => {
                let found = usize::try_from(index).ok().and_then(|index| self.host.args.get(index)).cloned();
                self.receive(place, found.ok_or_else(|| failed(format!("there is no argument {index}")))?)?
            }
            ("exit", Value::Int(status)) => return Err(Stop::Exit(status as u8)),
            _ => return stuck("the host function does not take this argument"),
        };
        self.push(result)
    }

    /// The charge for a host function may leave a debt.
    fn owe(&mut self, copied: &[u8]) {
        self.fuel_used = self.fuel_used.saturating_add(words(copied.len()));
    }

    fn receive(&mut self, place: Option<RegionId>, text: Vec<u8>) -> Step<Value> {
        self.owe(&text);
        self.store.allocate(present(place, "region for the result")?, Access::PUT, Object::String(text))
    }
}
