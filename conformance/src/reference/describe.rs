//! A value with all that it points to, as text. The text has a bounded length, so a cycle does no harm.

use seck_spec::{Constructor, text};

use super::Machine;
use super::inspect::Datum;
use super::value::{Object, Value};

/// Each level writes something, but the native stack should not depend on how much room there is.
const DEEPEST: usize = 40;
/// The room for the payload of an exception.
const PAYLOAD: usize = 200;

/// The language whose notation a value is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Seck,
    Ml,
}

struct Writer<'m> {
    machine: &'m Machine<'m>,
    notation: Notation,
    room: usize,
    out: String,
}

impl Machine<'_> {
    /// `value` in about `room` bytes at most, with `…` for what is left out.
    pub fn describe(&self, Datum(value): Datum, notation: Notation, room: usize) -> String {
        let mut writer = Writer { machine: self, notation, room, out: String::new() };
        writer.value(value, 0);
        writer.out
    }

    /// In parentheses, unless it is empty.
    pub(super) fn describe_payload(&self, payload: &[Value]) -> String {
        let mut writer = Writer { machine: self, notation: Notation::Seck, room: PAYLOAD, out: String::new() };
        if !payload.is_empty() {
            writer.items(["(", ", ", ")"], payload.iter().copied(), 0);
        }
        writer.out
    }
}

impl<'m> Writer<'m> {
    fn value(&mut self, value: Value, depth: usize) {
        let machine = self.machine;
        let pointer = match value {
            Value::Object(pointer) => pointer,
            Value::Literal(text, _) => return self.string(&machine.module.strings[text.0 as usize]),
            Value::Constant(constructor, _) if self.is_list(constructor) => return self.out += "[]",
            Value::Host(import, _) => {
                return self.out += &format!("<import {}>", machine.module.imports[import as usize].name);
            }
            scalar => return self.out += &machine.show_value(scalar),
        };
        let is_ml = self.notation == Notation::Ml;
        let separator = if is_ml { "; " } else { ", " };
        match machine.store.peek(pointer) {
            None => self.out += "<freed>",
            Some(_) if depth > DEEPEST => self.out += "…",
            Some(Object::Cell(held)) => self.items(["ref(", "", ")"], [*held], depth),
            Some(Object::Array(elements)) => self.items(["[|", separator, "|]"], elements.iter().copied(), depth),
            Some(Object::String(bytes)) => self.string(bytes),
            Some(Object::Bytes(bytes)) => {
                self.out += "bytes ";
                self.string(bytes);
            }
            Some(Object::Record(None, fields)) => self.items(["(", ", ", ")"], fields.iter().copied(), depth),
            Some(Object::Record(Some(constructor), _)) if self.is_list(*constructor) => {
                let cells = std::iter::successors(cell(machine, value), |&[_, tail]| cell(machine, tail));
                self.items(["[", separator, "]"], cells.map(|[head, _]| head), depth);
            }
            Some(Object::Record(Some(constructor), fields)) => self.variant(*constructor, fields, depth),
            Some(Object::Closure(closure)) => match machine.module.debug.name(closure.header, 0) {
                Some(name) => self.out += &format!("<function {name}>"),
                None => self.out += "<function>",
            },
            Some(Object::Continuation(..)) => self.out += "<continuation>",
        }
    }

    fn variant(&mut self, constructor: Constructor, fields: &[Value], depth: usize) {
        let variant = &self.machine.module.data[constructor.data as usize].variants[constructor.variant as usize];
        let names = &variant.field_names;
        let (brackets, link) = if self.notation == Notation::Ml && !names.is_empty() {
            (["{", "; ", "}"], " = ")
        } else {
            self.out += &variant.name;
            (["(", ", ", ")"], ": ")
        };
        let label = |nth: usize| names.get(nth).map(|name| format!("{name}{link}")).unwrap_or_default();
        self.labelled(brackets, fields.iter().enumerate().map(|(nth, &field)| (label(nth), field)), depth);
    }

    fn items(&mut self, brackets: [&str; 3], items: impl IntoIterator<Item = Value>, depth: usize) {
        self.labelled(brackets, items.into_iter().map(|item| (String::new(), item)), depth);
    }

    fn labelled(
        &mut self,
        [open, separator, close]: [&str; 3],
        items: impl Iterator<Item = (String, Value)>,
        depth: usize,
    ) {
        self.out += open;
        for (nth, (label, item)) in items.enumerate() {
            self.out += if nth > 0 { separator } else { "" };
            if self.out.len() > self.room {
                self.out += "…";
                break;
            }
            self.out += &label;
            self.value(item, depth + 1);
        }
        self.out += close;
    }

    fn string(&mut self, bytes: &[u8]) {
        let mut shown = bytes.len().min(self.room.saturating_sub(self.out.len()).max(16));
        // A cut goes before a character, and not inside one.
        let earliest = shown.saturating_sub(3);
        while shown > earliest && bytes.get(shown).is_some_and(|byte| byte & 0xc0 == 0x80) {
            shown -= 1;
        }
        self.out += &text::quote(&bytes[..shown]);
        self.out += if shown < bytes.len() { "…" } else { "" };
    }

    /// Whether its type is the standard list, or is declared just like it.
    fn is_list(&self, constructor: Constructor) -> bool {
        let module = self.machine.module;
        let [nil, cons] = &module.data[constructor.data as usize].variants[..] else { return false };
        let [_, tail] = cons.fields[..] else { return false };
        let is_own = matches!(module.types[tail.ty], seck_spec::Type::Data(_, data, _) if data == constructor.data);
        nil.name == "Nil" && nil.fields.is_empty() && cons.name == "Cons" && is_own
    }
}

/// The head and tail of a list, unless it is empty or has been freed.
fn cell(machine: &Machine, list: Value) -> Option<[Value; 2]> {
    let Value::Object(pointer) = list else { return None };
    let Object::Record(_, fields) = machine.store.peek(pointer)? else { return None };
    fields[..].try_into().ok()
}
