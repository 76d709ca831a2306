//! The types of an interface, interned, and how messages show them.

use std::ops::Index;

use hashbrown::HashMap;
use seck_spec::{Meter, Result};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Ty(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Head {
    Int,
    Char,
    Bool,
    Unit,
    Float,
    String,
    Bytes,
    List,
    Array,
    Option,
    Tuple,
    /// A parameter of the declaration that the type is in.
    Parameter(usize),
    /// An index among the declarations.
    Declared(usize),
}

/// Each with its name and its number of arguments.
pub const BUILT_IN: [(&str, Head, usize); 10] = [
    ("int", Head::Int, 0),
    ("char", Head::Char, 0),
    ("bool", Head::Bool, 0),
    ("unit", Head::Unit, 0),
    ("float", Head::Float, 0),
    ("string", Head::String, 0),
    ("bytes", Head::Bytes, 0),
    ("list", Head::List, 1),
    ("array", Head::Array, 1),
    ("option", Head::Option, 1),
];

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Type {
    pub head: Head,
    pub args: Vec<Ty>,
}

pub struct Declaration {
    pub name: String,
    pub shape: Shape,
}

pub enum Shape {
    Abstract,
    Abbreviation(Ty),
    Record(Fields),
    Variants(Vec<(String, Fields)>),
}

pub struct Fields {
    pub types: Vec<Ty>,
    /// Empty, except in a record.
    pub names: Vec<String>,
}

#[derive(Clone, Default)]
pub struct Types {
    types: Vec<Type>,
    ids: HashMap<Type, Ty>,
}

impl Index<Ty> for Types {
    type Output = Type;

    fn index(&self, ty: Ty) -> &Type {
        &self.types[ty.0 as usize]
    }
}

/// A type may be exponentially larger than its text, so a message shows about this many bytes of it.
const MOST_SHOWN: usize = 200;

impl Types {
    pub fn count(&self) -> usize {
        self.types.len()
    }

    pub fn intern(&mut self, head: Head, args: Vec<Ty>) -> Ty {
        *self.ids.entry(Type { head, args }).or_insert_with_key(|ty| {
            self.types.push(ty.clone());
            Ty(self.types.len() as u32 - 1)
        })
    }

    /// `written`, which is part of a declaration, with `args` for its parameters. It recurses only as deep as that.
    pub fn substitute(&mut self, written: Ty, args: &[Ty], meter: &mut Meter) -> Result<Ty> {
        if args.is_empty() {
            return Ok(written);
        }
        let Type { head, args: parts } = self[written].clone();
        if let Head::Parameter(index) = head {
            return Ok(args[index]);
        }
        meter.charge(16 + 2 * parts.len())?;
        let mut replaced = Vec::with_capacity(parts.len());
        for part in parts {
            replaced.push(self.substitute(part, args, meter)?);
        }
        Ok(self.intern(head, replaced))
    }

    /// The types with `separator` between them, as OCaml writes them.
    pub fn show(&self, declarations: &[Declaration], types: &[Ty], separator: &str) -> String {
        let mut printer = Printer { types: self, declarations, text: String::new() };
        printer.list(types, separator, 0);
        printer.text
    }
}

struct Printer<'a> {
    types: &'a Types,
    declarations: &'a [Declaration],
    text: String,
}

impl Printer<'_> {
    fn list(&mut self, types: &[Ty], separator: &str, depth: usize) {
        for (index, &ty) in types.iter().enumerate() {
            self.text += if index > 0 { separator } else { "" };
            if self.text.len() + depth > MOST_SHOWN {
                return self.text.push('…');
            }
            self.write(ty, !matches!(separator, ", " | " -> "), depth + 4);
        }
    }

    /// A tuple needs parentheses if it `is_operand`.
    fn write(&mut self, ty: Ty, is_operand: bool, depth: usize) {
        let Type { head, args } = &self.types[ty];
        let is_tuple = *head == Head::Tuple;
        let is_enclosed = if is_tuple { is_operand } else { args.len() > 1 };
        self.text += if is_enclosed { "(" } else { "" };
        self.list(args, if is_tuple || args.len() == 1 { " * " } else { ", " }, depth);
        self.text += if is_enclosed { ")" } else { "" };
        self.text += if is_tuple || args.is_empty() { "" } else { " " };
        self.text += match *head {
            Head::Declared(index) => &self.declarations[index].name,
            _ => BUILT_IN.iter().find(|(_, known, _)| known == head).map_or("", |(name, ..)| name),
        };
    }
}
