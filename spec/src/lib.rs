//! What every part of seck shares: types and effects, the instruction table, modules, limits, diagnostics and the
//! binary format. The specification itself is the Markdown beside this crate.

pub mod binary;
mod codes;
mod debug;
mod diagnostic;
mod instr;
mod limits;
mod meter;
mod module;
mod prim;
mod print;
mod reference;
mod structure;
pub mod text;
mod types;

pub use codes::{Code, Kind};
pub use debug::{CallChange, DebugInfo, FileChange, InlinedCall, Inlining, Span};
pub use diagnostic::{Details, Diagnostic, Label, Location, Result};
pub use instr::{Constructor, FloatBits, Instr, Nesting, Shift, Signature, StringId};
pub use limits::Limits;
pub use meter::Meter;
pub use module::{Data, Exception, Field, GlobalRegion, Import, Module, Variant};
pub use prim::{Prim, Scalar};
pub use print::{Names, Printer};
pub use reference::InstrDoc;
pub use structure::Structure;
pub use types::{
    Access, Answer, AnswerId, Args, ArgsId, Control, Counts, Effect, EffectsId, Function, Node, Region, Sort,
    Subtyping, Type, TypeId, Types, Var,
};
