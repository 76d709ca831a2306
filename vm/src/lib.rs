//! The seck engine. It takes only verified modules, and checks no types as it runs them.
//!
//! A [`Program`] is a module translated to register code; a [`Machine`] is one instance of it. The `seck` crate puts a
//! typed interface on these. Nothing here lets safe code break memory safety: `unsafe` is in `exec` (the handlers),
//! `memory` (regions and the stack), `collector`, `machine` (the driver), `marshal` (copying values in and out) and
//! `native` (executable memory).

mod backtrace;
mod boundary;
mod collector;
mod error;
mod exec;
mod frame;
mod layout;
mod machine;
mod marshal;
mod memory;
#[cfg_attr(not(has_native), path = "native/absent.rs")]
mod native;
mod program;
mod stack_maps;
mod stats;
mod translate;

pub use backtrace::{Backtrace, Frame};
pub use boundary::{AnyResource, Declared, Fields, Form, Handle, HostType, Shape, Value, VariantShape, types};
pub use collector::{Collections, Collector};
pub use error::Error;
pub use exec::Interrupter;
pub use machine::{Answer, Arrival, Budget, Callee, Caller, Config, Host, Input, Machine, Output, Reply};
pub use marshal::{Constructor, Declined, Direct, Parts, Reader, Writer, Written};
pub use program::Program;
pub use stats::{Profile, Stats};
pub use translate::{Engine, Optimisations, Options, Pass};
