//! Where the parts of a binary are, for showing its bytes.

use super::section;

/// What begins at some offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Magic,
    Version,
    /// The number and the length of a section.
    Section(u8),
    /// What the section holds. Where the items of its list have parts of their own, this is only their count.
    Contents,
    /// An item of the list, by its number.
    Item(usize),
    End,
}

/// The name that `binary.md` gives to a section.
pub fn section_name(number: u8) -> Option<&'static str> {
    Some(match number {
        section::REGIONS => "global regions",
        section::CAPABILITIES => "capabilities",
        section::TYPES => "types",
        section::DATA => "declared types",
        section::EXCEPTIONS => "exceptions",
        section::IMPORTS => "imports",
        section::STRINGS => "strings",
        section::CODE => "code",
        section::ABSTRACT_TYPES => "abstract types",
        section::NAMES => "names",
        section::POSITIONS => "positions",
        section::FILES => "files",
        section::FIELD_NAMES => "field names",
        section::INLINING => "inlined calls",
        _ => return None,
    })
}

/// The name of the item numbered `nth` in the section `number`, if it has one.
pub fn item_name(module: &crate::Module, number: u8, nth: usize) -> Option<&str> {
    match number {
        section::REGIONS => module.regions.get(nth).map(|region| &*region.name),
        section::CAPABILITIES => module.capabilities.get(nth).map(String::as_str),
        section::DATA => module.data.get(nth).map(|data| &*data.name),
        section::EXCEPTIONS => module.exceptions.get(nth).map(|exception| &*exception.name),
        section::IMPORTS => module.imports.get(nth).map(|import| &*import.name),
        section::STRINGS => str::from_utf8(module.strings.get(nth)?).ok(),
        section::CODE => module.code.get(nth).map(|instr| instr.mnemonic()),
        _ => None,
    }
}
