//! What counts as a name, and how foreign text is made safe to print.

use std::fmt::{self, Write};

/// The longest name, in bytes.
pub const MAX_NAME: usize = 255;

/// Names that a declared type cannot have.
pub const BUILT_IN_TYPES: [&str; 9] = ["int", "bool", "unit", "float", "string", "bytes", "ref", "array", "forall"];

/// The standard imports, and their capabilities.
pub const STANDARD_IMPORTS: [(&str, &str); 10] = [
    ("print", "stdout"),
    ("print_int", "stdout"),
    ("flush", "stdout"),
    ("eprint", "stderr"),
    ("read_line", "stdin"),
    ("arg_count", "args"),
    ("arg", "args"),
    ("exit", "exit"),
    ("cpu_time", "clock"),
    ("random_seed", "random"),
];

/// The capability of an `external` that names none: that of a standard import, and otherwise the import's own name.
pub fn usual_capability(import: &str) -> &str {
    STANDARD_IMPORTS.iter().find(|(known, _)| *known == import).map_or(import, |(_, capability)| capability)
}

pub fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

pub fn continues_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}

/// `_` alone is not a name.
pub fn is_name(text: &str) -> bool {
    text.len() <= MAX_NAME && text != "_" && text.starts_with(starts_name) && text.chars().all(continues_name)
}

/// What the linker calls the `nth` declaration of a name, counting from 1, if they cannot all be one.
pub fn linked_name(name: &str, nth: usize) -> String {
    format!("{name}'link{nth}")
}

/// Undoes [`linked_name`].
pub fn name_before_linking(name: &str) -> &str {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    name.rsplit_once("'link").filter(|(_, nth)| is_number(nth)).map_or(name, |(stem, _)| stem)
}

/// Whether a terminal could take `c` as a command, or reorder the text around it.
pub fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with its unsafe characters spelled out.
pub fn escape(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unsafe(c) { out.extend(c.escape_default()) } else { out.push(c) }
    }
    out
}

/// `bytes` as a string literal that the assembler reads back.
pub fn quote(bytes: &[u8]) -> String {
    Quoted(bytes).to_string()
}

/// Shows as [`quote`] does, with no copy in between.
pub struct Quoted<'a>(pub &'a [u8]);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn hex(f: &mut fmt::Formatter<'_>, bytes: &[u8]) -> fmt::Result {
            bytes.iter().try_for_each(|byte| write!(f, "\\x{byte:02x}"))
        }
        f.write_char('"')?;
        for chunk in self.0.utf8_chunks() {
            for c in chunk.valid().chars() {
                match c {
                    '"' | '\\' | '\n' | '\t' | '\r' => write!(f, "{}", c.escape_default())?,
                    _ if is_unsafe(c) || c == '\u{fffd}' => hex(f, c.encode_utf8(&mut [0; 4]).as_bytes())?,
                    _ => f.write_char(c)?,
                }
            }
            hex(f, chunk.invalid())?;
        }
        f.write_char('"')
    }
}

/// The start of `text`, escaped, for quoting in a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => escape(&text[..cut]) + "…",
        None => escape(text),
    }
}

/// `path` without its folders, whichever system it is from.
pub fn base_name(path: &str) -> &str {
    path.rsplit_once(['/', '\\']).map_or(path, |(_, last)| last)
}

/// `count` and `noun`, in the plural unless it is one.
pub fn plural(count: usize, noun: &str) -> String {
    match (count, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{count} {stem}ies"),
        (_, None) => format!("{count} {noun}s"),
    }
}
