//! The library's source, and what the compiler knows of it.

mod index;
mod primitives;

use std::sync::OnceLock;

use crate::span::File;
use crate::syntax::Text;
pub use index::{Defined, Index};
pub use primitives::definitions_of_primitive;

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

    pub fn index(self) -> &'static Index {
        static INDEXES: [OnceLock<Index>; 2 * MODULES.len()] = [const { OnceLock::new() }; 2 * MODULES.len()];
        INDEXES[self.number()].get_or_init(|| Index::of(self.text().whole))
    }

    pub fn text(self) -> Text<'static> {
        let module = &MODULES[self.module];
        let text = if self.is_interface { module.interface.expect("it is public") } else { module.implementation };
        Text::all(text, File::Library(self.number() as u8))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::ast::{Item, Name, Namespace, Spec, TypeBody, TypeDeclaration};

    type Names = Vec<(Namespace, Name)>;

    fn of_types(declarations: &[TypeDeclaration]) -> Names {
        let parts = |declaration: &TypeDeclaration| -> Names {
            match &declaration.body {
                Some(TypeBody::Variants(all)) => {
                    all.iter().map(|it| (Namespace::Constructor, it.name.clone())).collect()
                }
                Some(TypeBody::Record(all)) => all.iter().map(|it| (Namespace::Field, it.name.clone())).collect(),
                None => vec![],
            }
        };
        declarations.iter().flat_map(|it| [vec![(Namespace::Type, it.name.clone())], parts(it)].concat()).collect()
    }

    fn of_item(item: &Item) -> Names {
        match item {
            Item::Types { declarations, .. } => of_types(declarations),
            Item::Exception(exception) => vec![(Namespace::Constructor, exception.name.clone())],
            Item::ExceptionAlias(name, ..) => vec![(Namespace::Constructor, name.clone())],
            Item::External(external) => vec![(Namespace::Value, external.name.clone())],
            Item::Module(name, _) => vec![(Namespace::Module, name.clone())],
            Item::ModuleType(name, _) => vec![(Namespace::Signature, name.clone())],
            _ => item.bindings().iter().map(|it| (Namespace::Value, it.pattern.name().unwrap().clone())).collect(),
        }
    }

    fn of_spec(spec: &Spec) -> Names {
        match spec {
            Spec::Types { declarations, .. } => of_types(declarations),
            Spec::Exception(exception) => vec![(Namespace::Constructor, exception.name.clone())],
            Spec::Value { name, .. } => vec![(Namespace::Value, name.clone())],
            Spec::Module(name, _) | Spec::Alias { name, .. } => vec![(Namespace::Module, name.clone())],
            Spec::ModuleType(name, _) => vec![(Namespace::Signature, name.clone())],
            _ => vec![],
        }
    }

    #[test]
    fn the_index_has_the_names_that_the_parser_finds() {
        for (module, is_interface) in (0..MODULES.len()).flat_map(|module| [(module, false), (module, true)]) {
            if is_interface && !MODULES[module].is_public() {
                continue;
            }
            let part = Part { module, is_interface };
            let parsed: Names = if is_interface {
                part.text().interface().unwrap().items.iter().flat_map(of_spec).collect()
            } else {
                part.text().implementation().unwrap().items.iter().flat_map(of_item).collect()
            };
            let indexed: Names = part.index().names.iter().map(|it| (it.namespace, it.name.into())).collect();
            assert_eq!(indexed, parsed, "{}", MODULES[module].name);
        }
    }
}
