//! Encoding. Types and strings are numbered in order of first use, so equal modules give equal bytes.

use hashbrown::HashMap;

use super::{MAGIC, Operand, section, tag};
use crate::{Constructor, Module, Node, StringId, Type};

pub(crate) struct Writer<'a> {
    module: &'a Module,
    out: Vec<u8>,
    entries: Vec<u8>,
    entry_numbers: HashMap<Node, u32>,
    strings: Vec<Box<[u8]>>,
    string_numbers: HashMap<&'a [u8], u32>,
}

/// The bytes of `module`, with whatever debug information it has.
pub fn encode(module: &Module) -> Vec<u8> {
    let (out, entries, entry_numbers, strings, string_numbers) = Default::default();
    let mut writer = Writer { module, out, entries, entry_numbers, strings, string_numbers };
    let debug = &module.debug;
    let mut sections = vec![
        writer.section(section::REGIONS, &module.regions, Operand::write),
        writer.section(section::CAPABILITIES, &module.capabilities, Operand::write),
        writer.section(section::DATA, &module.data, Operand::write),
        writer.section(section::EXCEPTIONS, &module.exceptions, Operand::write),
        writer.section(section::IMPORTS, &module.imports, Operand::write),
        writer.section(section::CODE, &module.code, |instr, out| instr.write(out)),
        writer.section(section::ABSTRACT_TYPES, &abstract_types(module), Operand::write),
        writer.section(section::FIELD_NAMES, &field_names(module), |(variant, names), out| {
            variant.write(out);
            out.list(names);
        }),
        writer.section(section::NAMES, &debug.names, |(pc, name), out| {
            pc.write(out);
            out.bytes(name.as_bytes());
        }),
    ];
    let strings = std::mem::take(&mut writer.strings);
    sections.push(writer.section(section::STRINGS, &strings, Operand::write));
    if !debug.spans.is_empty() {
        debug.file.write(&mut writer);
        sections.push(writer.section(section::POSITIONS, &debug.spans, Operand::write));
    }
    if !debug.file_changes.is_empty() {
        writer.list(&debug.other_files);
        sections.push(writer.section(section::FILES, &debug.file_changes, Operand::write));
    }
    if !debug.inlining.changes.is_empty() {
        writer.list(&debug.inlining.files);
        writer.list(&debug.inlining.calls);
        sections.push(writer.section(section::INLINING, &debug.inlining.changes, Operand::write));
    }
    if !writer.entries.is_empty() {
        writer.unsigned(writer.entry_numbers.len() as u64);
        writer.out.append(&mut writer.entries);
        sections.push((section::TYPES, std::mem::take(&mut writer.out)));
    }
    sections.sort_by_key(|(id, _)| *id);

    writer.raw(MAGIC);
    writer.raw(&oldest_version(module).to_le_bytes());
    for (id, body) in sections.iter().filter(|(_, body)| !body.is_empty()) {
        writer.byte(*id);
        writer.bytes(body);
    }
    writer.byte(section::END);
    writer.out
}

/// A module that uses nothing new is written so that older releases can load it.
fn oldest_version(module: &Module) -> u32 {
    let has_new_sections = !module.debug.file_changes.is_empty() || module.data.iter().any(|data| data.is_abstract);
    let for_sections = if has_new_sections { 2 } else { 1 };
    module.code.iter().map(|instr| instr.since()).fold(for_sections, u32::max)
}

fn abstract_types(module: &Module) -> Vec<u32> {
    (0..).zip(&module.data).filter(|(_, data)| data.is_abstract).map(|(index, _)| index).collect()
}

/// The variants whose fields have names, with those names.
fn field_names(module: &Module) -> Vec<(Constructor, &[String])> {
    let mut named = Vec::new();
    for (data, declared) in (0..).zip(&module.data) {
        let variants = (0..).zip(&declared.variants).filter(|(_, it)| !it.field_names.is_empty());
        named.extend(variants.map(|(variant, it)| (Constructor { data, variant }, &it.field_names[..])));
    }
    named
}

impl Writer<'_> {
    fn section<T>(&mut self, id: u8, items: &[T], write: impl Fn(&T, &mut Writer)) -> (u8, Vec<u8>) {
        if !items.is_empty() {
            self.unsigned(items.len() as u64);
            items.iter().for_each(|item| write(item, self));
        }
        (id, std::mem::take(&mut self.out))
    }

    pub fn byte(&mut self, byte: u8) {
        self.out.push(byte);
    }

    pub fn raw(&mut self, bytes: &[u8]) {
        self.out.extend_from_slice(bytes);
    }

    pub fn unsigned(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.byte(value as u8 | 0x80);
            value >>= 7;
        }
        self.byte(value as u8);
    }

    pub fn bytes(&mut self, bytes: &[u8]) {
        self.unsigned(bytes.len() as u64);
        self.raw(bytes);
    }

    pub fn tagged(&mut self, tag: u8, value: &impl Operand) {
        self.byte(tag);
        value.write(self);
    }

    pub fn list(&mut self, items: &[impl Operand]) {
        self.unsigned(items.len() as u64);
        items.iter().for_each(|item| item.write(self));
    }

    pub fn string(&mut self, id: StringId) {
        let number = match self.module.strings.get(id.0 as usize) {
            Some(text) => *self.string_numbers.entry(text).or_insert_with(|| {
                self.strings.push(text.clone());
                self.strings.len() as u32 - 1
            }),
            None => u32::MAX,
        };
        number.write(self);
    }

    /// Writes the number of `node`, first adding it and its parts to the type section if they are not there.
    pub fn reference(&mut self, node: Node) {
        let number = self.entry_numbers.get(&node).copied().unwrap_or_else(|| {
            let interrupted = std::mem::take(&mut self.out);
            self.entry(node);
            self.entries.append(&mut self.out);
            self.out = interrupted;
            let number = self.entry_numbers.len() as u32;
            self.entry_numbers.insert(node, number);
            number
        });
        number.write(self);
    }

    fn entry(&mut self, node: Node) {
        let types = &self.module.types;
        match node {
            Node::Type(id) => self.type_entry(&types[id]),
            Node::Answer(id) => self.tagged(tag::ANSWER, &types[id]),
            Node::Args(id) => self.tagged(tag::ARGS, &types[id]),
            Node::Effects(id) => {
                self.byte(tag::EFFECTS);
                self.list(&types[id]);
            }
        }
    }

    fn type_entry(&mut self, ty: &Type) {
        match ty {
            Type::Int => self.byte(tag::INT),
            Type::Bool => self.byte(tag::BOOL),
            Type::Unit => self.byte(tag::UNIT),
            Type::Float => self.byte(tag::FLOAT),
            Type::Var(var) => self.tagged(tag::VAR, var),
            Type::Bytes(place) => self.tagged(tag::BYTES, place),
            Type::String(place) => self.tagged(tag::STRING, place),
            Type::Ref(place, inner) | Type::Array(place, inner) => {
                self.tagged(if matches!(ty, Type::Ref(..)) { tag::REF } else { tag::ARRAY }, place);
                inner.write(self);
            }
            Type::Tuple(place, fields) => {
                self.tagged(tag::TUPLE, place);
                self.list(fields);
            }
            Type::Data(place, index, args) => {
                self.tagged(tag::DATA, place);
                index.write(self);
                args.write(self);
            }
            Type::Function(function) => {
                self.tagged(tag::FUNCTION, &function.place);
                self.list(&function.params);
                function.answer.write(self);
            }
            Type::Forall(place, binders, body) => {
                self.tagged(tag::FORALL, place);
                binders.write(self);
                body.write(self);
            }
        }
    }
}
