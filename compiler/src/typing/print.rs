//! Types as OCaml writes them, for messages.

use super::types::{Head, TypeId, Types};

/// A type may be exponentially larger than its graph, so only this much of it is shown.
const MAX_LENGTH: usize = 240;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Position {
    Anywhere,
    Parameter,
    Component,
}

/// Gives each variable the same name in all the types that it prints.
pub struct Printer<'a> {
    types: &'a Types,
    variables: Vec<TypeId>,
    text: String,
    shows_annotations: bool,
}

impl<'a> Printer<'a> {
    pub fn new(types: &'a Types) -> Printer<'a> {
        Printer { types, variables: vec![], text: String::new(), shows_annotations: false }
    }

    /// Also shows the control annotations that are pure or unknown, which messages leave out.
    pub fn with_annotations(types: &'a Types) -> Printer<'a> {
        Printer { shows_annotations: true, ..Printer::new(types) }
    }

    pub fn show(&mut self, ty: TypeId) -> String {
        self.write(ty, Position::Anywhere, MAX_LENGTH);
        let mut text = std::mem::take(&mut self.text);
        if text.len() > MAX_LENGTH {
            text.truncate(MAX_LENGTH);
            text.push('…');
        }
        text
    }

    fn joined(&mut self, parts: &[TypeId], separator: &str, position: Position, depth: usize) {
        for (index, &part) in parts.iter().enumerate() {
            self.text += if index > 0 { separator } else { "" };
            self.write(part, position, depth);
        }
    }

    fn variable(&mut self, ty: TypeId) {
        crate::meter::charge(self.variables.len() / 16);
        let index = self.variables.iter().position(|&known| known == ty).unwrap_or_else(|| {
            self.variables.push(ty);
            self.variables.len() - 1
        });
        self.text += &variable_name(index);
    }

    fn write(&mut self, ty: TypeId, position: Position, depth: usize) {
        let types = self.types;
        if depth == 0 || self.text.len() > MAX_LENGTH {
            return self.text.push('_');
        }
        let Some(head) = types.head(ty) else { return self.variable(types.resolve(ty)) };
        let parts = types.parts(ty);
        let depth = depth - 1;
        let enclosed = head == Head::Arrow && position > Position::Anywhere
            || head == Head::Tuple && position > Position::Parameter;
        self.text += if enclosed { "(" } else { "" };
        match head {
            Head::Tuple => self.joined(parts, " * ", Position::Component, depth),
            Head::Arrow => {
                self.write(parts[0], Position::Parameter, depth);
                self.text += " -> ";
                self.answer(parts[1], parts[2], depth);
            }
            Head::Pure => self.text += if self.shows_annotations { "pure" } else { "" },
            Head::Impure => {
                self.text += "[";
                self.answer(parts[0], parts[1], depth);
                self.text += "] ";
                self.answer(parts[2], parts[3], depth);
            }
            _ => self.named(head, parts, depth),
        }
        self.text += if enclosed { ")" } else { "" };
    }

    fn answer(&mut self, ty: TypeId, annotation: TypeId, depth: usize) {
        let impure = self.types.head(annotation) == Some(Head::Impure);
        self.write(ty, if impure { Position::Parameter } else { Position::Anywhere }, depth);
        if impure {
            self.text += " ";
            self.write(annotation, Position::Anywhere, depth);
        } else if self.shows_annotations && self.types.head(annotation).is_none() {
            self.text += " ! ";
            self.write(annotation, Position::Anywhere, depth);
        }
    }

    fn named(&mut self, head: Head, args: &[TypeId], depth: usize) {
        if let [only] = args {
            self.write(*only, Position::Component, depth);
            self.text += " ";
        } else if !args.is_empty() {
            self.text += "(";
            self.joined(args, ", ", Position::Anywhere, depth);
            self.text += ") ";
        }
        self.text += match head {
            Head::Data(data) => &self.types.declarations[data as usize].name,
            _ => BUILT_IN.iter().find(|(_, known)| *known == head).map_or("", |(name, _)| name),
        };
    }
}

pub const BUILT_IN: [(&str, Head); 8] = [
    ("int", Head::Int),
    ("char", Head::Char),
    ("bool", Head::Bool),
    ("unit", Head::Unit),
    ("float", Head::Float),
    ("string", Head::Str),
    ("bytes", Head::Bytes),
    ("array", Head::Array),
];

pub fn variable_name(index: usize) -> String {
    let letter = char::from(b'a' + (index % 26) as u8);
    if index < 26 { format!("'{letter}") } else { format!("'{letter}{}", index / 26) }
}
