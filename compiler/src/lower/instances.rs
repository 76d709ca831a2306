//! What is made once for each list of types: definitions, declared types, and structural operations.

use hashbrown::HashMap;

use crate::ir::{Ty, Var};
use crate::typing::tree::{Definition, VarId};
use crate::typing::types::Symbol;

/// A polymorphic definition, and the copies of it that have been asked for.
pub struct Template<'t> {
    pub definition: &'t Definition,
    pub bound: Vec<VarId>,
    /// For each list of types, a variable for each of `bound`.
    pub instances: Vec<(Vec<Ty>, Vec<Var>)>,
    pub positions: HashMap<Vec<Ty>, usize>,
}

/// The instances of declared types.
#[derive(Default)]
pub struct Instances {
    pub known: HashMap<(u32, Vec<Ty>), Ty>,
    /// Instances whose fields are still to be converted.
    pub unfilled: Vec<(u32, Ty)>,
    pub depths: HashMap<Ty, u32>,
}

/// A function that OCaml's runtime has for all types at once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operation {
    Equal,
    /// `==`: identity for what is mutable, and structure for the rest.
    Same,
    Compare,
    /// As `Compare`, but 2 if it meets a NaN.
    Order,
    /// Of a value and how many levels to look at.
    Hash,
    /// Where a value's constructor stands in the order of `compare`.
    Rank,
    /// Of an `exn`; the type is that of the result.
    Raise,
}

/// The one type of all polymorphic variants, and its variant for each tag and type of payload.
#[derive(Default)]
pub struct Tags {
    pub ty: Option<Ty>,
    pub variants: HashMap<(Symbol, Option<Ty>), u32>,
}
