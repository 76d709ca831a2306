//! A module's code as bodies and variables.

use std::ops::Range;

use super::abstract_code::{GroupId, Line, Local, Place, VarId};
use super::terms::{BodyId, Label, TryId};
use crate::frame::{Areas, FrameLayout, Slot};

pub const MAIN: GroupId = 0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum VarKind {
    Value,
    /// A function, as the code that made it names it.
    Function(BodyId),
    /// A function, as its own group sees it.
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
    /// A member has none.
    pub slot: Option<Local>,
    pub kind: VarKind,
    /// False if its slot is assigned, or is read as another variable after a block.
    pub stable: bool,
    pub fetched: bool,
    /// The line that gives it its value.
    pub definition: Option<usize>,
}

impl Var {
    pub fn new(group: GroupId, slot: Option<Local>, kind: VarKind) -> Var {
        Var { group, slot, kind, stable: true, fetched: false, definition: None }
    }

    pub fn slot(&self) -> Local {
        self.slot.expect("only a member has no slot")
    }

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
    pub areas: Areas,
    pub code: Vec<Line>,
    /// How many labels and `try`s it has.
    pub labels: Label,
    pub tries: TryId,
}

impl Body {
    /// Where one that has no closure is handed what it captures.
    pub fn capture(&self, nth: usize) -> Slot {
        FrameLayout::of_call(self.arity).capture(matches!(self.kind, BodyKind::Scoped(_)), nth)
    }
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
