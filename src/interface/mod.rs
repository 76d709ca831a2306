//! The contract between a host and its plugins.

mod builder;
mod declarations;

use std::fmt;
use std::sync::Arc;

use crate::{Limits, Module, Result};
pub use builder::InterfaceBuilder;

/// What a host offers its plugins and wants of them, written as an OCaml interface: types, exceptions, an `external`
/// for each function of the host, and a `val` for each export. It is cheap to clone, and it displays as its text.
///
/// ```
/// use seck::{Interface, Module};
///
/// let interface = Interface::parse("type item = { qty : int; cents : int }  val total : item -> int")?;
/// let plugin = |fields: &str| {
///     Module::new(format!(
///         "data item = Item({fields})
///          export func total(item: item) -> int {{ fetch item; unpack; mul }}"
///     ))
/// };
/// plugin("cents: int, qty: int")?.check_interface(&interface)?;
/// let refusal = plugin("qty: int, pence: int")?.check_interface(&interface).unwrap_err();
/// assert!(refusal.message().contains("lacks the field `cents`"));
/// # Ok::<(), seck::Error>(())
/// ```
#[derive(Clone)]
pub struct Interface {
    text: Arc<str>,
    parsed: Arc<seck_interface::Interface>,
}

impl Interface {
    /// Reads the text of an interface. An error has its position in that text.
    pub fn parse(text: &str) -> Result<Interface> {
        Ok(Interface { parsed: Arc::new(seck_interface::Interface::parse(text)?), text: text.into() })
    }

    /// As [`Interface::parse`], for a file as an editor saved it: UTF-8 or UTF-16, with any line ends.
    pub fn from_bytes(bytes: &[u8]) -> Result<Interface> {
        Limits::default().check_input(bytes.len())?;
        Interface::parse(&seck_assembler::decode_text(bytes)?)
    }

    pub(crate) fn check(&self, verified: &seck_verifier::Verified) -> Result<()> {
        Ok(self.parsed.check(verified)?)
    }
}

impl Module {
    /// Refuses the module unless it has every export that `interface` wants, with that type and no other effects, and
    /// imports only what `interface` offers. Fields and constructors are matched by name, in any order.
    pub fn check_interface(&self, interface: &Interface) -> Result<()> {
        interface.check(self.program.verified())
    }

    /// For the command line: a `val` with the least effects for each export that has one of these ML types.
    #[cfg(feature = "cli")]
    #[doc(hidden)]
    pub fn as_declarations(&self, ml_types: Vec<(String, String)>) -> String {
        let verified = self.program.verified();
        let ml_types: std::collections::HashMap<String, String> = ml_types.into_iter().collect();
        let declaration = |export: &seck_verifier::Export| {
            let ty = ml_types.get(&export.name)?;
            let attributes = seck_interface::attributes_of_export(verified, export.ty);
            Some(format!("val {} : {ty}{attributes}\n", export.name))
        };
        verified.exports().iter().filter_map(declaration).collect()
    }
}

impl fmt::Display for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Interface").field(&self.text).finish()
    }
}
