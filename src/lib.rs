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

mod async_call;
pub mod build;
mod convert;
mod func;
mod host;
mod instance;
mod interface;
mod link;
mod linker;
mod module;
mod resource;
mod sources;
pub mod types;

pub use seck_spec::{Code, Details, Diagnostic, Kind, Label, Limits, Location, Span};
pub use seck_verifier::{Policy, Summary};
pub use seck_vm::{
    AnyResource, Backtrace, Budget, Collections, Collector, Config, Declared, Engine, Error, Fields, Frame, Handle,
    Interrupter, Profile, Shape, Stats, Value, VariantShape,
};

#[doc(hidden)]
pub use convert::support as __support;
pub use convert::{Arguments, FromValue, IntoValue, Typed, field};
pub use func::Func;
pub use host::{AsyncHostFunction, Borrower, BorrowingHostFunction, Caller, HostFunction, Parameter};
pub use instance::Instance;
pub use interface::{Interface, InterfaceBuilder};
pub use link::Link;
pub use linker::Linker;
pub use module::{Loader, Module};
pub use resource::{Abstract, Resource};
/// Implements [`Abstract`](trait@Abstract). The name is the type's own in snake case, or what `#[seck(name = "…")]` says.
#[cfg(feature = "derive")]
pub use seck_derive::Abstract;
/// Lets a struct or an enum cross, as a whole value or as a [field](field::Field) of another.
///
/// ```
/// #[derive(seck::Data)]
/// struct LineItem {
///     qty: u32,
///     #[seck(name = "kind")]
///     r#type: Option<Box<Rule>>,
/// }
///
/// #[derive(seck::Data)]
/// enum Rule {
///     Always,
///     Both(Box<Rule>, Box<Rule>),
///     Above { cents: i64 },
/// }
/// ```
///
/// These are ML's `type line_item = { qty : int; kind : rule option }` and
/// `type rule = Always | Both of rule * rule | Above of { cents : int }`. Variants and named fields are matched by name,
/// so the module may declare them in any order. `#[seck(name = "…")]` renames a type, a variant or a field.
///
/// A struct with one unnamed field crosses as that field does. Any other without named fields is a variant type with one
/// variant. A reference to the type can be passed too, and a type that has a lifetime can only be passed in.
#[cfg(feature = "derive")]
pub use seck_derive::Data;

#[cfg(all(doctest, feature = "ml", feature = "derive"))]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct Manual;

#[cfg(doctest)]
#[doc = include_str!("../docs/targeting.md")]
struct Targeting;

/// The result of anything that loads or runs a module.
pub type Result<T> = std::result::Result<T, Error>;
