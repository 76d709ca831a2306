//! The types of a module's exports, imports and exceptions, for a host that learns them only as it runs. A binding to
//! another language needs them to tell a string from bytes, or which of its own values an option wants.
//!
//! ```
//! use seck::types::Structure;
//!
//! let module = seck::Module::new("export func size(text: string) -> int { quote 0 }")?;
//! let Structure::Function(params, result) = module.export_type("size")?.structure() else { panic!() };
//! assert!(matches!(params[0].structure(), Structure::String));
//! assert_eq!(result.to_string(), "int");
//! # Ok::<(), seck::Error>(())
//! ```

pub use seck_vm::types::{Structure, Type, Variant};

use crate::{Module, Result};

impl Module {
    /// The type of an export.
    pub fn export_type(&self, name: &str) -> Result<Type> {
        Ok(Type::of_export(&self.program, name)?)
    }

    /// The name and type of each import.
    pub fn import_types(&self) -> Vec<(String, Type)> {
        Type::of_imports(&self.program)
    }

    /// The types of what an exception carries, if the module declares it.
    pub fn payload_types(&self, exception: &str) -> Option<Vec<Type>> {
        Type::of_payload(&self.program, exception)
    }
}
