//! Spells the shapes of Rust types in OCaml, and declares the named ones.

use std::collections::{BTreeSet, HashMap, HashSet};

use seck_interface::{is_built_in_type, is_lower_name, is_upper_name};
use seck_spec::text::escape;

use crate::{Code, Declared, Diagnostic, Error, Fields, Result, Shape, VariantShape};

pub fn refusal(message: String) -> Error {
    Diagnostic::new(Code::Unsupported, message).into()
}

fn misnamed(name: &str, what: &str) -> Diagnostic {
    Diagnostic::new(Code::Unsupported, format!("`{}` cannot name {what} in OCaml", escape(name)))
}

pub fn lower_name<'a>(name: &'a str, what: &str) -> Result<&'a str> {
    let help = "give it a name that begins with a small letter and is not a keyword";
    if is_lower_name(name) { Ok(name) } else { Err(misnamed(name, what).help(help).into()) }
}

pub fn upper_name<'a>(name: &'a str, what: &str) -> Result<&'a str> {
    let help = "give it a name that begins with a capital";
    if is_upper_name(name) { Ok(name) } else { Err(misnamed(name, what).help(help).into()) }
}

/// The names that are in use for one sort of thing.
pub struct Names(HashSet<String>);

impl Names {
    pub fn taking(names: impl IntoIterator<Item = String>) -> Names {
        Names(names.into_iter().collect())
    }

    /// Takes `wanted`, or a name like it if that is in use or not `allowed`.
    pub fn fresh(&mut self, wanted: &str, allowed: impl Fn(&str) -> bool) -> Result<String> {
        let stem = if is_upper_name(wanted) { wanted.to_ascii_lowercase() } else { wanted.to_string() };
        let numbered = (2..self.0.len() + 3).map(|number| format!("{stem}_{number}"));
        let plain = [stem.clone()].into_iter().chain((!allowed(&stem)).then(|| format!("{stem}_")));
        let found = plain.chain(numbered).find(|name| allowed(name) && !self.0.contains(name));
        let name = found.ok_or_else(|| misnamed(wanted, "anything"))?;
        self.0.insert(name.clone());
        Ok(name)
    }
}

/// The type declarations of an interface. Each comes after those that it mentions, or in one group with them.
pub struct Declarations {
    names: Names,
    /// What each Rust type is called.
    called: HashMap<&'static str, String>,
    /// The types whose group is not complete, in the order in which they were met, with the text of each once it is known.
    open: Vec<(&'static str, String)>,
    /// The earliest of `open` that the current declaration leads to.
    earliest: usize,
    text: String,
}

impl Declarations {
    /// Declares the resources that `shapes` lead to. They go first because a resource, unlike a record, is matched by name.
    pub fn new<'a>(shapes: impl Iterator<Item = &'a Shape>) -> Result<Declarations> {
        let resources = resources(shapes.cloned().collect());
        let mut text = String::new();
        for &name in &resources {
            if is_built_in_type(lower_name(name, "a resource")?) {
                return Err(misnamed(name, "a resource").help("that type is built in").into());
            }
            text += &format!("type {name}\n");
        }
        let names = Names::taking(resources.into_iter().map(String::from));
        Ok(Declarations { names, called: HashMap::new(), open: Vec::new(), earliest: usize::MAX, text })
    }

    pub fn finish(self) -> String {
        self.text
    }

    /// The type, as it is written after a colon or between arrows. `user` is named if there is no such type.
    pub fn text(&mut self, shape: &Shape, user: &str) -> Result<String> {
        match shape {
            Shape::Tuple(parts) => self.product(parts, user),
            _ => self.operand(shape, user),
        }
    }

    /// What follows the name of a constructor or an exception.
    pub fn payload(&mut self, fields: &[Shape], user: &str) -> Result<String> {
        Ok(if fields.is_empty() { String::new() } else { format!(" of {}", self.product(fields, user)?) })
    }

    fn product(&mut self, parts: &[Shape], user: &str) -> Result<String> {
        Ok(parts.iter().map(|part| self.operand(part, user)).collect::<Result<Vec<_>>>()?.join(" * "))
    }

    fn operand(&mut self, shape: &Shape, user: &str) -> Result<String> {
        Ok(match shape {
            Shape::Unit | Shape::Bool | Shape::Int | Shape::Float | Shape::Char | Shape::Bytes | Shape::Resource(_) => {
                shape.to_string()
            }
            Shape::Tuple(parts) => format!("({})", self.product(parts, user)?),
            Shape::List(element) => format!("{} list", self.operand(element, user)?),
            Shape::Option(content) => format!("{} option", self.operand(content, user)?),
            Shape::Result(both) => format!("({}, {}) result", self.text(&both.0, user)?, self.text(&both.1, user)?),
            Shape::Declared(declared) => self.declare(declared)?,
            _ => {
                let message = format!("`{}` has a `Value` or a `Handle`, whose type is not fixed", escape(user));
                let help = "give it Rust types that say more, or leave the function out with `without`";
                return Err(Diagnostic::new(Code::Unsupported, message).help(help).into());
            }
        })
    }

    /// Gives the type's name. The groups are strongly connected components, found as Tarjan does.
    fn declare(&mut self, declared: &Declared) -> Result<String> {
        if let Some(name) = self.called.get(declared.identity) {
            let position = self.open.iter().position(|(identity, _)| *identity == declared.identity);
            self.earliest = position.map_or(self.earliest, |position| position.min(self.earliest));
            return Ok(name.clone());
        }
        let name = self.names.fresh(declared.name, |name| is_lower_name(name) && !is_built_in_type(name))?;
        self.called.insert(declared.identity, name.clone());
        let position = self.open.len();
        self.open.push((declared.identity, String::new()));

        let outer = std::mem::replace(&mut self.earliest, position);
        let variants = (declared.variants)();
        let variants = variants.iter().map(|variant| self.variant(variant, &name)).collect::<Result<Vec<_>>>()?;
        self.open[position].1 = format!("{name} = {}\n", variants.join(" | "));
        if self.earliest == position {
            let group: Vec<String> = self.open.drain(position..).map(|(_, text)| text).collect();
            self.text += &format!("type {}", group.join("and "));
        }
        self.earliest = self.earliest.min(outer);
        Ok(name)
    }

    fn variant(&mut self, variant: &VariantShape, user: &str) -> Result<String> {
        let constructor =
            variant.name.map(|name| upper_name(name, &format!("a constructor of `{user}`"))).transpose()?;
        Ok(match (constructor, &variant.fields) {
            (Some(constructor), Fields::Positional(fields)) => format!("{constructor}{}", self.payload(fields, user)?),
            (Some(constructor), Fields::Named(fields)) => format!("{constructor} of {}", self.record(fields, user)?),
            (None, Fields::Named(fields)) => self.record(fields, user)?,
            (None, Fields::Positional(_)) => return Err(refusal(format!("the fields of `{user}` have no names"))),
        })
    }

    fn record(&mut self, fields: &[(&str, Shape)], user: &str) -> Result<String> {
        let field = |(name, shape): &(&str, Shape)| {
            Ok(format!("{} : {}", lower_name(name, &format!("a field of `{user}`"))?, self.text(shape, user)?))
        };
        Ok(format!("{{ {} }}", fields.iter().map(field).collect::<Result<Vec<_>>>()?.join("; ")))
    }
}

/// The names of the resources that occur in `pending`, in alphabetical order.
fn resources(mut pending: Vec<Shape>) -> BTreeSet<&'static str> {
    let mut found = BTreeSet::new();
    let mut seen = HashSet::new();
    while let Some(shape) = pending.pop() {
        match shape {
            Shape::Resource(name) => found.extend([name]),
            Shape::Tuple(parts) => pending.extend(parts),
            Shape::List(part) | Shape::Option(part) => pending.push(*part),
            Shape::Result(both) => pending.extend([both.0, both.1]),
            Shape::Declared(declared) if seen.insert(declared.identity) => {
                for variant in (declared.variants)() {
                    match variant.fields {
                        Fields::Positional(fields) => pending.extend(fields),
                        Fields::Named(fields) => pending.extend(fields.into_iter().map(|(_, shape)| shape)),
                    }
                }
            }
            _ => {}
        }
    }
    found
}
