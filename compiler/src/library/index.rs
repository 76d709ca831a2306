//! Finds the items of a file of the library without parsing it, so that a program pays only for those that it uses.
//!
//! An item begins with its keyword at the start of a line, and so does each `and` of a `let`.

use std::ops::Range;

use crate::syntax::ast::Namespace;

/// An item, or a run of those that are needed as soon as their module is.
pub struct Chunk {
    pub text: Range<usize>,
    /// What it defines, if it can wait until one of those is used.
    pub names: Vec<(Namespace, &'static str)>,
    /// Whether OCaml 4.13 lacks it.
    pub is_recent: bool,
}

/// The first name in `text`, which may be an operator in parentheses.
fn first_name(text: &str) -> &str {
    text.split_ascii_whitespace().find(|word| !matches!(*word, "rec" | "(")).expect("an item has a name")
}

/// The name of a type whose whole declaration is `text`, if it has no constructors or fields to bring into scope.
fn abbreviation(text: &str) -> Option<&str> {
    let (left, right) = text.split_once(" = ")?;
    let is_plain = !right.contains(['|', '{', '=']) && !right.contains(" of ") && right.contains(['.', ' ']);
    left.rsplit(' ').next().filter(|_| is_plain && !right.starts_with("private"))
}

pub fn split(text: &'static str) -> Vec<Chunk> {
    let mut chunks: Vec<Chunk> = vec![];
    let mut end = 0;
    for line in text.split_inclusive('\n') {
        let start = end;
        end += line.len();
        let (keyword, rest) = line.split_at(line.bytes().take_while(u8::is_ascii_lowercase).count());
        let is_one_line = !text[end..].starts_with([' ', 'a']);
        let name = match keyword {
            "let" | "external" | "val" => Some((Namespace::Value, first_name(rest))),
            "module" => Some(match rest.strip_prefix(" type ") {
                Some(rest) => (Namespace::Signature, first_name(rest)),
                None => (Namespace::Module, first_name(rest)),
            }),
            "type" => abbreviation(rest).filter(|_| is_one_line).map(|name| (Namespace::Type, name)),
            _ => None,
        };
        let ends_waiting = matches!(keyword, "type" | "exception" | "include")
            && chunks.last().is_none_or(|last| !last.names.is_empty());
        if name.is_some() || ends_waiting {
            chunks.push(Chunk { text: start..end, names: Vec::from_iter(name), is_recent: false });
        }
        if let Some(chunk) = chunks.last_mut() {
            let is_value = matches!(chunk.names[..], [(Namespace::Value, _), ..]);
            chunk.text.end = end;
            chunk.is_recent |= is_value && line.ends_with("\"]\n") && line.contains("[@@since");
            chunk.names.extend((is_value && keyword == "and").then(|| (Namespace::Value, first_name(rest))));
        }
    }
    chunks
}
