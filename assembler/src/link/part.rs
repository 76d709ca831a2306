//! The modules that are to be joined, and who supplies their imports.

use seck_spec::Module;
use seck_spec::text::escape;

/// Who supplies an import.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Provider {
    /// The host, under this name.
    Host(String),
    /// The export of this name, of the part with this number.
    Module(usize, String),
}

/// A module that verifies alone.
pub(crate) struct Part {
    /// For messages.
    pub name: String,
    pub module: Module,
    /// One for each import. They name only earlier parts, and exports that those have.
    pub providers: Vec<Provider>,
    /// If not, the host sees neither its exports nor its final stack, and what the others do not use is left out.
    pub is_public: bool,
}

pub fn quoted(name: &str) -> String {
    format!("`{}`", escape(name))
}
