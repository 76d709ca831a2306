//! A module's code as bodies and variables.

use std::ops::Range;

use super::ir::{BodyId, GroupId, Label, Line, Place, Slot, VarId};

pub const MAIN: GroupId = 0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum VarKind {
    Value,
    /// A function, as the code that made it names it.
    Function(BodyId),
    /// A function, as its own group sees it. It has no slot.
    Member(BodyId),
    /// These have a value only if something needs it: a region, the continuation of a scoped `shift0`, and an `rfn`
    /// with region binders as it sees itself.
    Region,
    Continuation,
    Instance,
}

pub struct Var {
    /// The group in whose frames it is.
    pub group: GroupId,
    pub slot: Slot,
    pub kind: VarKind,
    /// False if its slot is assigned, or is read as another variable after a block.
    pub stable: bool,
    pub fetched: bool,
    /// The line that gives it its value.
    pub definition: Option<usize>,
}

impl Var {
    /// The function that it always holds.
    pub fn known(&self) -> Option<BodyId> {
        match self.kind {
            VarKind::Function(body) if self.stable => Some(body),
            VarKind::Member(body) => Some(body),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BodyKind {
    Main,
    Function,
    /// These three have no closure: what they capture is handed to them in their frame.
    Reset,
    Shift,
    /// With its region.
    Scoped(VarId),
}

pub struct Body {
    pub kind: BodyKind,
    pub group: GroupId,
    pub pc: u32,
    pub cost: u32,
    pub arity: usize,
    pub regions: Range<VarId>,
    /// How many slots of the environment come before its parameters.
    pub removed: usize,
    /// The lengths of the areas of its frame.
    pub extra: usize,
    pub env: usize,
    pub stack: usize,
    pub code: Vec<Line>,
    /// How many labels it has. Label 0 is its entry.
    pub labels: Label,
}

/// Bodies that share what they capture.
pub struct Group {
    pub parent: GroupId,
    /// The group around it, or itself, that the main code makes.
    pub outermost: GroupId,
    /// Whether the main code makes it, outside any loop. What it captures then goes in globals.
    pub once: bool,
    pub bodies: Range<BodyId>,
    pub place: Place,
}

#[derive(Default)]
pub struct Unit {
    pub bodies: Vec<Body>,
    pub groups: Vec<Group>,
    pub vars: Vec<Var>,
}

impl Unit {
    /// Whether `group` finds `var` in a global.
    pub fn is_global(&self, var: VarId, group: GroupId) -> bool {
        self.vars[var].group == MAIN && self.groups[self.groups[group].outermost].once
    }
}
