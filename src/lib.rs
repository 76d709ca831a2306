//! Run code that you do not trust.
//!
//! Loading a [`Module`] proves the types and effects of every function in it. A [`Policy`] refuses effects that you
//! do not want before anything runs. A [`Linker`] supplies the module's imports and makes an [`Instance`], which runs
//! within fixed fuel and memory.
//!
//! ```
//! use seck::{Caller, Linker, Module, Policy};
//!
//! let module = Module::new(
//!     r#"
//!     capability log
//!     import log: string -{log}-> unit
//!     export func double(n: int) -{log}-> int {
//!       fetch log; quote "doubling"; app; drop
//!       fetch n; quote 2; mul
//!     }
//!     "#,
//! )?;
//! module.check(&Policy::allow(["log"]))?;
//! assert!(module.check(&Policy::pure()).is_err());
//!
//! let mut linker = Linker::new();
//! linker.func("log", &["log"], |caller: &mut Caller<Vec<String>>, line: String| {
//!     caller.state_mut().push(line);
//!     Ok(())
//! });
//! let mut instance = linker.instantiate(&module, Vec::new())?;
//! let double = instance.func::<i64, i64>("double")?;
//! assert_eq!(double.call(&mut instance, 21)?, 42);
//! assert_eq!(instance.state(), &["doubling"]);
//! # Ok::<(), seck::Error>(())
//! ```
#![warn(missing_docs)]

mod convert;
mod instance;
mod interface;
mod linker;
mod module;
#[cfg(feature = "ml")]
mod sources;

pub use seck_spec::{Code, Details, Diagnostic, Kind, Label, Limits, Location, Span};
pub use seck_verifier::{Policy, Summary};
pub use seck_vm::{
    Backtrace, Collections, Collector, Config, Error, Frame, Handle, Interrupter, Profile, Shape, Stats, Value,
};

pub use convert::{Arguments, FromValue, IntoValue, Typed};
pub use instance::{Func, Instance};
pub use interface::Interface;
pub use linker::{Caller, HostFunction, Linker};
pub use module::{Loader, Module};

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct Manual;

/// The result of anything that loads or runs a module.
pub type Result<T> = std::result::Result<T, Error>;
