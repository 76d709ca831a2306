//! Types as OCaml writes them, for messages.

use super::types::{Head, Passing, Symbol, TypeId, Types};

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
    /// The rows that are being written, and whether each has been met inside itself.
    rows: Vec<(TypeId, bool)>,
    text: String,
    shows_annotations: bool,
}

impl<'a> Printer<'a> {
    pub fn new(types: &'a Types) -> Printer<'a> {
        Printer { types, variables: vec![], rows: vec![], text: String::new(), shows_annotations: false }
    }

    /// Also shows the control annotations that are pure or unknown, which messages leave out.
    pub fn with_annotations(types: &'a Types) -> Printer<'a> {
        Printer { shows_annotations: true, ..Printer::new(types) }
    }

    pub fn show(&mut self, ty: TypeId) -> String {
        self.write(ty, Position::Anywhere, MAX_LENGTH);
        let mut text = std::mem::take(&mut self.text);
        if text.len() > MAX_LENGTH {
            text.truncate((0..=MAX_LENGTH).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0));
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
        let enclosed = matches!(head, Head::Arrow(_)) && position > Position::Anywhere
            || head == Head::Tuple && position > Position::Parameter;
        self.text += if enclosed { "(" } else { "" };
        match head {
            Head::Tuple => self.joined(parts, " * ", Position::Component, depth),
            Head::Row(_) => self.row(types.resolve(ty), depth),
            Head::Rigid(index) => self.text += &variable_name(index as usize),
            Head::Arrow(passing) => {
                let (label, param) = match passing {
                    Passing::Positional => (String::new(), parts[0]),
                    Passing::Labelled(name) => (format!("{}:", types.spelling(name)), parts[0]),
                    Passing::Optional(name) => (format!("?{}:", types.spelling(name)), types.parts(parts[0])[0]),
                };
                self.text += &label;
                self.write(param, Position::Parameter, depth);
                self.text += " -> ";
                self.answer(parts[1], parts[2], depth);
            }
            Head::Pure => self.text += if self.shows_annotations { "pure" } else { "" },
            Head::Impure => {
                self.text += "[";
                self.answer(parts[0], parts[1], depth);
                self.text += "] ";
                let is_bare = types.arrow(parts[2]).is_some() && types.head(parts[3]) != Some(Head::Impure);
                self.text += if is_bare { "(" } else { "" };
                self.answer(parts[2], parts[3], depth);
                self.text += if is_bare { ")" } else { "" };
            }
            Head::Handler => {
                self.text += "handler ";
                self.answer(parts[0], parts[1], depth);
            }
            _ => self.named(head, parts, depth),
        }
        self.text += if enclosed { ")" } else { "" };
    }

    fn row(&mut self, ty: TypeId, depth: usize) {
        if let Some((_, is_recursive)) = self.rows.iter_mut().find(|(open, _)| *open == ty) {
            *is_recursive = true;
            return self.variable(ty);
        }
        let types = self.types;
        let row = types.row(ty).expect("it is a row");
        let present: Vec<Symbol> =
            row.possible().filter(|tag| tag.presence == TypeId::PRESENT).map(|tag| tag.name).collect();
        let is_exact = row.is_closed() && present.len() == row.possible().count();
        if let Some(name) = types.row_names.get(&present[..]).filter(|_| is_exact) {
            return self.text += name;
        }
        let start = self.text.len();
        self.rows.push((ty, false));
        self.text += if is_exact {
            "["
        } else if row.is_closed() {
            "[<"
        } else {
            "[>"
        };
        for (index, tag) in row.possible().enumerate().take(MAX_LENGTH) {
            self.text += &format!("{} `{}", if index > 0 { " |" } else { "" }, types.spelling(tag.name));
            if tag.payload != TypeId::NO_PAYLOAD {
                self.text += " of ";
                self.write(tag.payload, Position::Parameter, depth);
            }
        }
        if row.is_closed() && !is_exact && !present.is_empty() {
            self.text += " >";
            present.iter().take(MAX_LENGTH).for_each(|&name| self.text += &format!(" `{}", types.spelling(name)));
        }
        self.text += " ]";
        if self.rows.pop().is_some_and(|(_, is_recursive)| is_recursive) {
            self.text.insert(start, '(');
            self.text += " as ";
            self.variable(ty);
            self.text += ")";
        }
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
