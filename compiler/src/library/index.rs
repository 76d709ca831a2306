//! Finds the items of a file of the library without parsing it, so that a program pays only for those that it uses.
//!
//! An item begins with its keyword at the start of a line, and so does each `and`. Words are parted by spaces.

use std::ops::Range;

use crate::syntax::ast::Namespace;

#[derive(Default)]
pub struct Index {
    /// The text before the first item, which may be an `include`.
    pub preamble: Range<usize>,
    pub items: Vec<Range<usize>>,
    /// In the order of their items.
    pub names: Vec<Defined>,
}

pub struct Defined {
    pub namespace: Namespace,
    pub name: &'static str,
    pub item: usize,
    /// Whether OCaml 4.13 lacks it.
    pub is_recent: bool,
}

/// The first word of `text`, and what follows the space after it.
fn first_word(text: &str) -> (&str, &str) {
    let length = text.bytes().position(|byte| byte <= b' ').unwrap_or(text.len());
    (&text[..length], text.get(length + 1..).unwrap_or_default())
}

/// The first name in `text`, which may be an operator in parentheses.
fn first_name(text: &str) -> &str {
    match first_word(text) {
        ("rec" | "(", rest) => first_name(rest),
        (name, _) => name,
    }
}

impl Index {
    pub fn of(text: &'static str) -> Index {
        let mut index = Index::default();
        // The keyword of the item that is being read, while its lines may define more names.
        let mut within = "";
        let mut end = 0;
        for line in text.split_inclusive('\n') {
            let start = end;
            end += line.len();
            let (keyword, rest) = first_word(line);
            if matches!(keyword, "let" | "external" | "val" | "module" | "type" | "exception") {
                index.items.push(start..end);
                within = keyword;
            }
            match (within, keyword) {
                (_, "(*") => within = if within == "type" { "" } else { within },
                (_, "let" | "external" | "val") | ("let", "and") => index.add(Namespace::Value, first_name(rest)),
                (_, "module") => match first_word(rest) {
                    ("type", rest) => index.add(Namespace::Signature, first_name(rest)),
                    (name, _) => index.add(Namespace::Module, name),
                },
                (_, "exception") => index.add(Namespace::Constructor, first_name(rest)),
                ("type", _) => index.add_parts_of_type(line),
                _ => {}
            }
            if within == "val" && line.ends_with("\"]\n") {
                index.names.last_mut().expect("it is in an item").is_recent = line.contains("[@@since");
            }
            index.items.last_mut().unwrap_or(&mut index.preamble).end = end;
        }
        index
    }

    fn add(&mut self, namespace: Namespace, name: &'static str) {
        self.names.push(Defined { namespace, name, item: self.items.len() - 1, is_recent: false });
    }

    /// Adds the type, the constructors and the fields that a line of a declaration has.
    fn add_parts_of_type(&mut self, line: &'static str) {
        let mut is_in_head = !line.starts_with([' ', '}']);
        let mut previous = "";
        for word in line.split_ascii_whitespace().take_while(|&word| word != "(*").chain([""]) {
            let is_constructor = word.starts_with(|first: char| first.is_ascii_uppercase()) && !word.contains('.');
            match (previous, word) {
                (name, "=" | "") if is_in_head && !name.is_empty() => {
                    self.add(Namespace::Type, name);
                    is_in_head = false;
                }
                (name, ":") => self.add(Namespace::Field, name),
                (_, "[]" | "::") => self.add(Namespace::Constructor, word),
                ("=" | "|", _) if is_constructor => self.add(Namespace::Constructor, word),
                _ => {}
            }
            previous = word;
        }
    }
}
