//! Abstract code: what `lower` makes, and `needs` and `expand` read.
//!
//! It has slots in place of a stack, but the frame is not laid out, and it names variables, regions and closures
//! without saying where they are or whether they exist at run time.

use seck_spec::Prim;

use super::terms::{self, BodyId, Condition, Handler, Label, Routine, TryId, Width, may_trap};
use crate::frame::Slot;

pub type VarId = usize;
pub type GroupId = usize;
pub type Line = terms::Line<Op>;
pub type Operand = terms::Operand<Local>;
pub type Head = terms::Head<Local>;

/// A slot, numbered within its area of the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Local(u32);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Area {
    /// What the caller passes, which is numbered from the start of the frame.
    Passed,
    /// Regions and `try` records.
    Extra,
    Env,
    Stack,
}

impl Local {
    const INDEX_BITS: u32 = 30;

    pub fn new(area: Area, index: usize) -> Local {
        Local((area as u32) << Local::INDEX_BITS | index as u32)
    }

    pub fn passed(slot: Slot) -> Local {
        Local::new(Area::Passed, slot.index())
    }

    pub fn area(self) -> Area {
        [Area::Passed, Area::Extra, Area::Env, Area::Stack][(self.0 >> Local::INDEX_BITS) as usize]
    }

    pub fn index(self) -> usize {
        (self.0 & ((1 << Local::INDEX_BITS) - 1)) as usize
    }

    pub fn plus(self, count: usize) -> Local {
        Local(self.0 + count as u32)
    }
}

/// A region, as the code names it.
#[derive(Clone, Copy)]
pub enum Place {
    Global(u32),
    Var(VarId),
}

#[derive(Clone, Copy)]
pub enum Callee {
    Var(VarId),
    Slot(Local),
}

/// Where a call is made from.
#[derive(Clone, Copy)]
pub struct Caller {
    /// The slot at which the new frame begins.
    pub frame: Local,
    pub is_tail: bool,
    /// The innermost `try` around it.
    pub within: Option<TryId>,
}

/// An operation whose form depends on which closures and regions turn out to be needed.
#[derive(Clone)]
#[rustfmt::skip]
pub enum Deferred {
    Allocate { place: Place, head: Head, rest: Vec<Local> },
    /// `named` is the first of the variables that the closures of the group become, if any.
    Closures { group: GroupId, named: Option<VarId> },
    /// With `only_for`, it is done only if that variable is needed.
    Instantiate { closure: Callee, regions: Vec<Place>, place: Place, only_for: Option<VarId> },
    Call { caller: Caller, callee: Callee, arguments: Arguments, regions: Vec<Place> },
    Reset { caller: Caller, body: BodyId },
    /// A scoped `shift0` has no place.
    Shift { caller: Caller, body: BodyId, place: Option<Place> },
    ScopedContinuation { var: VarId, region: VarId },
    /// The end of a scoped body, with its value.
    LeaveScoped(Local),
    OpenRegion(VarId),
    ResetRegion(VarId),
    CloseRegion(VarId),
}

#[derive(Clone)]
pub enum Arguments {
    /// So many, in the slots where the new frame will find them.
    InPlace(usize),
    /// For a tail call, which has to move them anyway.
    Anywhere(Vec<Operand>),
}

impl Arguments {
    pub fn count(&self) -> usize {
        match self {
            Arguments::InPlace(count) => *count,
            Arguments::Anywhere(arguments) => arguments.len(),
        }
    }
}

#[derive(Clone)]
#[rustfmt::skip]
pub enum Op {
    /// What is left of a line that has been erased.
    Nothing,
    Label(Label),
    /// No code looks at a `unit`, so whatever is in the slot will do for one.
    Unit { dst: Local },
    Move { dst: Local, src: Operand },
    /// A variable that may belong to a body around this one.
    Variable { dst: Local, var: VarId },
    /// A primitive of one operand ignores `right`.
    Compute { prim: Prim, dst: Local, left: Operand, right: Operand },
    Load { dst: Local, object: Local, word: u32 },
    Store { object: Local, word: u32, value: Operand },
    GetGlobal { dst: Local, global: u32 },
    SetGlobal { global: u32, src: Local },
    GetElement { width: Width, dst: Local, object: Local, index: Operand },
    SetElement { width: Width, object: Local, index: Operand, value: Operand },
    CompareStrings { dst: Local, left: Local, right: Local },
    ParseFloat { dst: Local, succeeded: Local, text: Local },
    Run { routine: Routine, dst: Local, first: Local },
    Tag { dst: Local, subject: Local, only_boxed: u32 },
    /// Jumps if the `bool` is `when`.
    Test { slot: Local, when: bool, to: Label },
    Branch { condition: Condition, left: Local, right: Operand, to: Label },
    Jump(Label),
    Switch { subject: Local, only_boxed: u32, targets: Box<[Label]> },
    Pay(u32),
    PayResume,
    EnterTry { id: TryId, within: Option<TryId>, record: Local, handlers: Box<[Handler]> },
    LeaveTry { record: Local },
    Raise { exception: u32, within: Option<TryId> },
    Trap(u32),
    Return(Operand),
    /// Ends the main code, with so many values on its stack.
    Finish(usize),
    /// `free` is the first slot of the stack that holds nothing.
    Deferred { dst: Option<Local>, free: Local, what: Box<Deferred> },
}

impl Op {
    /// The slot for its result, which `lower` may change.
    pub fn dst(&mut self) -> Option<&mut Local> {
        use Op::*;
        match self {
            Unit { dst } | Move { dst, .. } | Variable { dst, .. } | Compute { dst, .. } => Some(dst),
            Load { dst, .. } | GetGlobal { dst, .. } | GetElement { dst, .. } | Tag { dst, .. } => Some(dst),
            CompareStrings { dst, .. } | ParseFloat { dst, .. } | Run { dst, .. } => Some(dst),
            Deferred { dst, .. } => dst.as_mut(),
            Nothing | Label(_) | Store { .. } | SetGlobal { .. } | SetElement { .. } | Pay(_) | PayResume => None,
            Test { .. } | Branch { .. } | Jump(_) | Switch { .. } | EnterTry { .. } | LeaveTry { .. } => None,
            Raise { .. } | Trap(_) | Return(_) | Finish(_) => None,
        }
    }

    /// Visits the slots that it reads and that may be entries of the environment.
    #[inline]
    pub fn each_source(&self, mut visit: impl FnMut(Local)) {
        use Op::*;
        let mut operand = |operand: &Operand| operand.slot().into_iter().for_each(&mut visit);
        let slot = |local: &Local| Operand::Slot(*local);
        match self {
            Move { src, .. } | Return(src) => operand(src),
            Compute { left, right, .. } => [left, right].into_iter().for_each(operand),
            Load { object: one, .. } | SetGlobal { src: one, .. } | Test { slot: one, .. } => operand(&slot(one)),
            Tag { subject: one, .. } | Switch { subject: one, .. } | ParseFloat { text: one, .. } => {
                operand(&slot(one))
            }
            Store { object: one, value: other, .. }
            | GetElement { object: one, index: other, .. }
            | Branch { left: one, right: other, .. } => [&slot(one), other].into_iter().for_each(operand),
            SetElement { object, index, value, .. } => [&slot(object), index, value].into_iter().for_each(operand),
            CompareStrings { left, right, .. } => [left, right].into_iter().for_each(|one| operand(&slot(one))),
            Deferred { what, .. } => what.each_source(visit),
            Nothing | Label(_) | Unit { .. } | Variable { .. } | GetGlobal { .. } | Run { .. } | Jump(_) => {}
            Pay(_) | PayResume | EnterTry { .. } | LeaveTry { .. } | Raise { .. } | Trap(_) | Finish(_) => {}
        }
    }

    /// Whether all that it does is to give its result.
    pub fn is_pure(&self) -> bool {
        use Op::*;
        if let Compute { prim, right, .. } = self {
            return !may_trap(*prim, right);
        }
        matches!(self, Unit { .. } | Move { .. } | Variable { .. } | Load { .. } | GetGlobal { .. } | Tag { .. })
    }
}

impl Deferred {
    fn each_source(&self, mut visit: impl FnMut(Local)) {
        use Deferred::*;
        if let Instantiate { closure: Callee::Slot(slot), .. } | Call { callee: Callee::Slot(slot), .. } = self {
            visit(*slot);
        }
        match self {
            Allocate { head, rest, .. } => {
                if let Head::Slot(slot) = head {
                    visit(*slot);
                }
                rest.iter().copied().for_each(visit);
            }
            Call { arguments: Arguments::Anywhere(arguments), .. } => {
                arguments.iter().filter_map(|argument| argument.slot()).for_each(visit);
            }
            LeaveScoped(value) => visit(*value),
            Call { arguments: Arguments::InPlace(_), .. } | Closures { .. } | Instantiate { .. } => {}
            Reset { .. } | Shift { .. } | ScopedContinuation { .. } => {}
            OpenRegion(_) | ResetRegion(_) | CloseRegion(_) => {}
        }
    }
}
