//! The library's source, and what the compiler knows of it.

mod primitives;

use std::ops::Range;

use crate::span::File;
use crate::syntax::Text;
use crate::syntax::ast::Namespace;
pub use primitives::definitions_of_primitive;

pub struct Module {
    pub name: &'static str,
    implementation: Index,
    /// Programs see a module through its interface, and cannot name one that has none.
    interface: Option<Index>,
}

/// A file, and where its items are.
pub struct Index {
    text: &'static str,
    /// The text before the first item, which may be an `include`.
    pub preamble: Range<u32>,
    pub items: &'static [Range<u32>],
    /// In the order of their items.
    pub names: &'static [Defined],
}

pub struct Defined {
    pub namespace: Namespace,
    /// Where its name is written.
    place: Range<u32>,
    pub item: u16,
    /// Whether OCaml 4.13 lacks it.
    pub is_recent: bool,
}

/// `build.rs` makes this from the files of `library/`.
#[allow(clippy::single_range_in_vec_init, clippy::reversed_empty_ranges, reason = "a file may have one item, or none")]
pub static MODULES: &[Module] = include!(concat!(env!("OUT_DIR"), "/library.rs"));

/// `Stdlib`, which is always open.
pub const STDLIB: usize = 0;

/// The implementation or the interface of a module.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Part {
    pub module: usize,
    pub is_interface: bool,
}

impl Module {
    pub fn is_public(&self) -> bool {
        self.interface.is_some()
    }
}

pub fn find_module(name: &str) -> Option<usize> {
    MODULES.iter().position(|module| module.name == name)
}

impl Part {
    pub fn of_file(file: File) -> Option<Part> {
        let File::Library(number) = file else { return None };
        Some(Part { module: usize::from(number / 2), is_interface: number % 2 == 1 })
    }

    pub fn index(self) -> &'static Index {
        let module = &MODULES[self.module];
        if self.is_interface { module.interface.as_ref().expect("it is public") } else { &module.implementation }
    }

    pub fn text(self, bytes: &Range<u32>) -> Text<'static> {
        let file = File::Library(2 * self.module as u8 + u8::from(self.is_interface));
        Text { whole: self.index().text, file, part: bytes.start as usize..bytes.end as usize }
    }
}

impl Index {
    pub fn name(&self, defined: &Defined) -> &'static str {
        &self.text[defined.place.start as usize..defined.place.end as usize]
    }

    /// What it defines with this name, the latest first.
    pub fn find(&'static self, namespace: Namespace, name: &str) -> impl Iterator<Item = &'static Defined> {
        let may_be =
            move |it: &&Defined| (it.place.end - it.place.start) as usize == name.len() && it.namespace == namespace;
        self.names.iter().rev().filter(may_be).filter(move |it| self.name(it) == name)
    }
}

#[cfg(test)]
mod tests;
