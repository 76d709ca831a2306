//! A configuration as text, for `seck trace`. Each part is cut short, so a step costs the same however big it is.

use std::fmt;

use seck_spec::{Access, Constructor, Effect, Instr, Names, Printer, Region, Type, text};

use super::Machine;
use super::control::Entry;
use super::value::{Object, Pointer, RegionId, Value};

/// How many items of a list, and bytes of a string, are shown.
const ITEMS: usize = 8;
const BYTES: usize = 24;

/// The six parts of a configuration. Lists begin with the top, entry 0, or what is newest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Configuration {
    pub stack: String,
    pub regions: String,
    pub environment: String,
    pub code: String,
    pub continuation: String,
    /// Those on a region are masked when it is freed, and a `raise` when it is caught.
    pub effects: String,
}

impl fmt::Display for Configuration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Configuration { stack, regions, environment, code, continuation, effects } = self;
        write!(f, "  S = [{stack}]\n  H = [{regions}]\n  E = [{environment}]\n")?;
        write!(f, "  C = [{code}]\n  K = [{continuation}]\n  φ = {{{effects}}}")
    }
}

fn list(items: impl Iterator<Item = String>, separator: &str) -> String {
    let mut shown: Vec<String> = items.take(ITEMS + 1).collect();
    shown.iter_mut().skip(ITEMS).for_each(|extra| *extra = "…".into());
    shown.join(separator)
}

fn quoted(bytes: &[u8]) -> String {
    if bytes.len() <= BYTES { text::quote(bytes) } else { text::quote(&bytes[..BYTES]) + "…" }
}

impl Machine<'_> {
    pub fn configuration(&self) -> Configuration {
        let entries = self.frames().take(1).flat_map(|frame| frame.variables()).map(|variable| {
            let label = variable.name.map(|name| format!("{name} = ")).unwrap_or_default();
            label + &self.show_value(variable.value.0)
        });
        let regions = self.store.regions.iter().enumerate().rev();
        let regions = regions.map(|(slot, held)| (slot as u32, held));
        let contents = regions.clone().map(|(slot, held)| {
            let objects = held.objects.iter().enumerate().rev();
            let objects = objects.map(|(index, object)| format!("{index}: {}", self.show_object(object)));
            format!("{} {{{}}}", self.show_slot(slot), list(objects, ", "))
        });
        let accesses = regions.take(ITEMS).flat_map(|(slot, held)| {
            let counted = if slot == RegionId::HEAP.slot { held.accesses.on(Region::Heap) } else { held.accesses };
            let names = Access::NAMES.into_iter().filter(move |(one, _)| counted.contains(*one));
            names.map(move |(_, name)| format!("{name}({})", self.show_slot(slot)))
        });
        Configuration {
            stack: list(self.now.stack.iter().rev().map(|&value| self.show_value(value)), ", "),
            regions: list(contents, ", "),
            environment: list(entries, ", "),
            code: list(self.rest_of_body().map(|pc| self.show_instruction(pc)), "; "),
            continuation: list(self.continuation.iter().rev().map(|entry| self.show_entry(entry)), ", "),
            effects: accesses
                .chain(self.effects.iter().map(|&one| self.show_effect(one)))
                .collect::<Vec<_>>()
                .join(", "),
        }
    }

    /// The instructions up to the end of the current body, without those inside the blocks that it has yet to enter.
    fn rest_of_body(&self) -> impl Iterator<Item = u32> {
        let following = |&pc: &u32| {
            let opener = self.layout.markers.get(pc as usize)?.opener;
            let (block, end) = (self.module.code[opener as usize], self.layout.marker(opener).end);
            let ends_body = opener != pc && (block.starts_body() || block == Instr::Rec);
            let enters_round = self.module.code[pc as usize] == Instr::Do;
            (!ends_body).then_some(1 + if enters_round { pc } else { end.max(pc) })
        };
        std::iter::successors(Some(self.now.pc), following).take_while(|&pc| (pc as usize) < self.module.code.len())
    }

    /// The instruction at `pc`, with those of its operands that bear on a run.
    pub fn show_instruction(&self, pc: u32) -> String {
        use Instr::*;
        let instr = self.module.code[pc as usize];
        let operand = match instr {
            Int(value) => value.to_string(),
            Bool(value) => value.to_string(),
            Unit => "()".into(),
            Float(bits) => format!("{:?}", f64::from_bits(bits.0)),
            String(id, _) | Trap(id) | Export(id) => quoted(&self.module.strings[id.0 as usize]),
            Fetch(index) | Assign(index) => {
                self.entry_name(pc, index).map_or_else(|| index.to_string(), str::to_string)
            }
            Frame | LetRegion => match self.module.debug.name(pc, 0) {
                Some(name) => name.to_string(),
                None => return instr.mnemonic().into(),
            },
            Make(ty, variant) => match self.module.types[ty] {
                Type::Data(_, data, _) => self.variant_name(Constructor { data, variant }).to_string(),
                _ => variant.to_string(),
            },
            Field(number) | SetField(number) | Fail(number) => number.to_string(),
            Tuple(count, _) | ArrayOf(count, _) | App(count @ (0 | 2..)) => count.to_string(),
            Raise(exception) | Catch(exception) => self.module.exceptions[exception as usize].name.clone(),
            Host(import) => self.module.imports[import as usize].name.clone(),
            // A run reaches the header of a member only as the end of the one before.
            Func(_) => return End.mnemonic().into(),
            _ => return instr.mnemonic().into(),
        };
        format!("{} {operand}", instr.mnemonic())
    }

    fn entry_name(&self, pc: u32, index: u32) -> Option<&str> {
        let binder = self.scopes().entries(pc).nth(index as usize)?;
        self.module.debug.name(binder.pc, binder.nth)
    }

    pub(super) fn show_effect(&self, effect: Effect) -> String {
        Printer::new(self.module, &mut Names::new(self.module), Printer::BRIEF).print(|out| out.effect(effect))
    }

    /// A region that the code opened has its name, and a number: how many are open, counting it.
    pub(super) fn show_slot(&self, slot: u32) -> String {
        match (slot as usize).checked_sub(1) {
            None => "heap".into(),
            Some(index) => match self.module.regions.get(index) {
                Some(global) => global.name.clone(),
                None => format!("{}#{}", self.region_name(slot).unwrap_or("ρ"), index - self.module.regions.len() + 1),
            },
        }
    }

    fn region_name(&self, slot: u32) -> Option<&str> {
        let opener = self.store.regions.get(slot as usize)?.opener?;
        // A `shift0_scoped` names its continuation first.
        self.module.debug.name(opener, usize::from(self.module.code[opener as usize] != Instr::LetRegion))
    }

    fn show_pointer(&self, pointer: Pointer) -> String {
        match self.store.peek(pointer) {
            Some(_) => format!("{}.{}", self.show_slot(pointer.slot), pointer.index),
            None => "dangling".into(),
        }
    }

    pub(super) fn show_value(&self, value: Value) -> String {
        match value {
            Value::Int(value) => value.to_string(),
            Value::Bool(value) => value.to_string(),
            Value::Unit => "()".into(),
            Value::Float(value) => format!("{value:?}"),
            Value::Object(pointer) => self.show_pointer(pointer),
            Value::Literal(text, _) => quoted(&self.module.strings[text.0 as usize]),
            Value::Constant(constructor, _) => self.variant_name(constructor).to_string(),
            Value::Host(import, _) => format!("host {}", self.module.imports[import as usize].name),
        }
    }

    fn show_object(&self, object: &Object) -> String {
        let values = |values: &[Value]| list(values.iter().map(|&value| self.show_value(value)), ", ");
        match object {
            Object::Cell(value) => format!("ref {}", self.show_value(*value)),
            Object::Array(elements) => format!("[{}]", values(elements)),
            Object::Bytes(bytes) => format!("bytes {}", quoted(bytes)),
            Object::String(bytes) => quoted(bytes),
            Object::Record(None, fields) => format!("({})", values(fields)),
            Object::Record(Some(constructor), fields) => {
                format!("{}({})", self.variant_name(*constructor), values(fields))
            }
            Object::Closure(closure) => match self.module.debug.name(closure.header, 0) {
                Some(name) => format!("closure {name}"),
                None => format!("closure at {}", closure.header),
            },
            Object::Continuation(frames, _) => format!("continuation of {}", text::plural(frames.len(), "frame")),
        }
    }

    pub(super) fn variant_name(&self, constructor: Constructor) -> &str {
        &self.module.data[constructor.data as usize].variants[constructor.variant as usize].name
    }

    fn show_entry(&self, entry: &Entry) -> String {
        match entry {
            Entry::Frame(frame) => match self.function_name(self.waiting_instruction(frame)) {
                Some(name) => format!("frame of {name} at {}", frame.pc),
                None => format!("frame at {}", frame.pc),
            },
            Entry::Delimiter => "delimiter".into(),
            Entry::Handler(heights) => format!("handler at {}", heights.opener),
            Entry::Region(region) => format!("region {}", self.show_slot(region.slot)),
        }
    }
}
