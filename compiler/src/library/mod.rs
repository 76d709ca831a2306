//! The library's source, and what the compiler knows of it.

mod index;
mod primitives;

use std::sync::OnceLock;

use crate::span::File;
use crate::syntax::Text;
pub use index::Chunk;
pub use primitives::definition_of_primitive;

pub struct Module {
    pub name: &'static str,
    implementation: &'static str,
    /// Programs see a module through its interface, and cannot name one that has none.
    interface: Option<&'static str>,
}

macro_rules! internal {
    ($name:literal, $file:literal) => {
        Module { name: $name, implementation: include_str!(concat!("../../library/", $file, ".ml")), interface: None }
    };
}

macro_rules! public {
    ($name:literal, $file:literal) => {
        Module { interface: Some(include_str!(concat!("../../library/", $file, ".mli"))), ..internal!($name, $file) }
    };
}

pub const MODULES: &[Module] = &[
    public!("Stdlib", "stdlib"),
    public!("Array", "array"),
    public!("ArrayLabels", "arrayLabels"),
    public!("Atomic", "atomic"),
    public!("Bigarray", "bigarray"),
    public!("Bool", "bool"),
    public!("Buffer", "buffer"),
    public!("Bytes", "bytes"),
    public!("BytesLabels", "bytesLabels"),
    public!("Char", "char"),
    public!("Complex", "complex"),
    internal!("Conversions", "conversions"),
    public!("Either", "either"),
    public!("Float", "float"),
    internal!("FloatBits", "floatBits"),
    internal!("FloatMath", "floatMath"),
    public!("Format", "format"),
    internal!("Formats", "formats"),
    internal!("Formatter", "formatter"),
    public!("Fun", "fun"),
    public!("Hashtbl", "hashtbl"),
    public!("Int", "int"),
    public!("Int32", "int32"),
    public!("Int64", "int64"),
    internal!("IntFormat", "intFormat"),
    public!("Lazy", "lazy"),
    public!("List", "list"),
    public!("ListLabels", "listLabels"),
    internal!("Lookahead", "lookahead"),
    public!("Map", "map"),
    internal!("Md5", "md5"),
    public!("MoreLabels", "moreLabels"),
    public!("Nativeint", "nativeint"),
    public!("Option", "option"),
    public!("Pervasives", "pervasives"),
    public!("Printexc", "printexc"),
    public!("Printf", "printf"),
    public!("Queue", "queue"),
    public!("Random", "random"),
    public!("Result", "result"),
    public!("Scanf", "scanf"),
    public!("Seq", "seq"),
    public!("Set", "set"),
    public!("Stack", "stack"),
    public!("StdLabels", "stdLabels"),
    public!("String", "string"),
    public!("StringLabels", "stringLabels"),
    public!("Sys", "sys"),
    public!("Uchar", "uchar"),
    public!("Unit", "unit"),
];

/// `Stdlib`, which is always open.
pub const STDLIB: usize = 0;

/// The standard imports, and their capabilities.
pub const IMPORTS: [(&str, &str); 10] = [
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

    fn number(self) -> usize {
        2 * self.module + usize::from(self.is_interface)
    }

    pub fn chunks(self) -> &'static [Chunk] {
        static CHUNKS: [OnceLock<Vec<Chunk>>; 2 * MODULES.len()] = [const { OnceLock::new() }; 2 * MODULES.len()];
        CHUNKS[self.number()].get_or_init(|| index::split(self.text().whole))
    }

    pub fn text(self) -> Text<'static> {
        let module = &MODULES[self.module];
        let text = if self.is_interface { module.interface.expect("it is public") } else { module.implementation };
        Text::all(text, File::Library(self.number() as u8))
    }
}
