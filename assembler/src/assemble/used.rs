//! The files that a text uses.

use hashbrown::{HashMap, HashSet};

use crate::interface::Interface;
use crate::lexer::Kind;
use crate::link::copy::Copies;
use crate::source::Source;

/// The names after the `use`s that begin a text, and the token that follows them.
pub fn header(source: &Source) -> (Vec<usize>, usize) {
    let mut names = Vec::new();
    let mut at = 0;
    while source.text(at) == "use" && source.kind(at + 1) == Kind::Name {
        // Each name follows the `use` or a comma.
        loop {
            names.push(at + 1);
            at += 2;
            if source.kind(at) != Kind::Comma || source.kind(at + 1) != Kind::Name {
                break;
            }
        }
        while source.kind(at) == Kind::Semicolon {
            at += 1;
        }
    }
    (names, at)
}

pub struct UsedFile<'s> {
    /// None if the file has an error that hides what it offers.
    pub interface: Option<&'s Interface>,
    pub copies: Copies,
}

#[derive(Default)]
pub struct Uses<'s> {
    pub files: HashMap<&'s str, UsedFile<'s>>,
    /// The import that stands for each export of each file.
    pub imports: HashMap<(&'s str, &'s str), u32>,
    pub import_names: HashSet<String>,
}

impl<'s> Uses<'s> {
    pub fn add(&mut self, name: &'s str, interface: Option<&'s Interface>) {
        let mut copies = Copies::default();
        copies.hides_private = true;
        self.files.insert(name, UsedFile { interface, copies });
    }

    /// The first file, by name, that exports `name`.
    pub fn exporter_of(&self, name: &str) -> Option<&'s str> {
        let exports = |file: &UsedFile| file.interface.is_some_and(|interface| interface.exports.contains_key(name));
        self.files.iter().filter(|(_, file)| exports(file)).map(|(&file_name, _)| file_name).min()
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }
}
