//! The contract between a host and its plugins, written as an OCaml interface. `docs/interfaces.md` describes it.
//!
//! ```
//! use seck_interface::Interface;
//! use seck_spec::{Code, Limits, Module};
//!
//! let interface = Interface::parse("val price : int -> int")?;
//! let empty = seck_verifier::verify(Module::default(), &Limits::default())?;
//! assert_eq!(interface.check(&empty).unwrap_err().code, Code::MissingExport);
//! # Ok::<(), seck_spec::Diagnostic>(())
//! ```
//!
//! `lexer` and `parser` give the `syntax` of each item, and `resolve` finds what its names mean. `check` holds a module
//! to the result, with `fit` for types, and `effects` and `sharing` for effects.

mod check;
mod effects;
mod fit;
mod lexer;
mod parser;
mod resolve;
mod sharing;
mod syntax;
mod types;

use hashbrown::HashMap;
use seck_spec::text::BUILT_IN_TYPES;
use seck_spec::{Limits, Result};
use seck_verifier::Verified;

use effects::Allowed;
pub use effects::attributes_of_export;
pub use lexer::{is_lower_name, is_upper_name};
use types::{Declaration, Ty, Types};

/// How deeply a written type may nest. Reading and checking recurse this deep on the native stack.
const MAX_DEPTH: usize = 50;

/// An interface that has been read, with all its names resolved.
#[derive(Default)]
pub struct Interface {
    types: Types,
    declarations: Vec<Declaration>,
    /// The payload of each exception, OCaml's own among them.
    exceptions: HashMap<String, Vec<Ty>>,
    /// By the names that a module imports them under.
    imports: HashMap<String, Import>,
    exports: Vec<Export>,
    main: Allowed,
}

/// A function's parameters and result. With no parameters, it is the type of a plain value.
struct Signature {
    params: Vec<Ty>,
    result: Ty,
}

/// An `external`.
struct Import {
    signature: Signature,
    capabilities: Vec<String>,
    raises: Vec<String>,
}

/// A `val`.
struct Export {
    name: String,
    signature: Signature,
    allowed: Allowed,
}

/// Whether an interface has a type of this name without declaring it, or may not declare one.
pub fn is_built_in_type(name: &str) -> bool {
    name == "result" || BUILT_IN_TYPES.contains(&name) || types::BUILT_IN.iter().any(|(known, ..)| *known == name)
}

impl Interface {
    /// Reads `text`, in time and memory that are proportional to its length.
    pub fn parse(text: &str) -> Result<Interface> {
        let mut limits = Limits::default();
        limits.type_depth = MAX_DEPTH;
        limits.check_input(text.len())?;
        resolve::interface(text, &limits)
    }

    /// Refuses a module that does not fit, with the first fault that is found.
    pub fn check(&self, verified: &Verified) -> Result<()> {
        check::module(self, verified).map_err(|error| error.located(&verified.module().debug))
    }
}
