//! Register code with labels: what the passes of the translator hand to each other.

use seck_spec::Prim;

use crate::exec::Choice;
use crate::memory::Word;

pub type Label = u32;
pub type VarId = usize;
pub type BodyId = usize;
pub type GroupId = usize;

/// A word of the frame. Until a body's layout is known, it is numbered within its area.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(u32);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Area {
    /// Numbered from the start of the frame.
    Fixed,
    /// Regions and `try` records.
    Extra,
    Env,
    Stack,
}

impl Slot {
    /// No area is longer, so a byte offset fits in 32 bits.
    pub const MOST: usize = 1 << 26;

    pub fn new(area: Area, index: usize) -> Slot {
        Slot((area as u32) << 30 | index as u32)
    }

    pub fn fixed(index: usize) -> Slot {
        Slot::new(Area::Fixed, index)
    }

    pub fn area(self) -> Area {
        [Area::Fixed, Area::Extra, Area::Env, Area::Stack][(self.0 >> 30) as usize]
    }

    pub fn index(self) -> usize {
        (self.0 & ((1 << 30) - 1)) as usize
    }

    pub fn plus(self, count: usize) -> Slot {
        Slot(self.0 + count as u32)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Slot(Slot),
    Const(Word),
}

/// A comparison, or with `holds` false its opposite.
#[derive(Clone, Copy)]
pub struct Condition {
    pub prim: Prim,
    pub holds: bool,
}

impl Condition {
    pub fn of(prim: Prim, holds: bool) -> Option<Condition> {
        use Prim::*;
        matches!(prim, Eq | Ne | Lt | Le | Gt | Ge | Ltu | Feq | Fne | Flt | Fle | Fgt | Fge)
            .then_some(Condition { prim, holds })
    }

    pub fn opposite(self) -> Condition {
        Condition { holds: !self.holds, ..self }
    }

    pub fn is_float(self) -> bool {
        self.prim.signature().0[0] == seck_spec::Scalar::Float
    }
}

/// A region, as the code names it.
#[derive(Clone, Copy)]
pub enum Place {
    Global(u32),
    Var(VarId),
}

/// A region, as a frame reaches it.
#[derive(Clone, Copy)]
pub enum Home {
    Global(u32),
    Slot(Slot),
}

#[derive(Clone, Copy)]
pub enum Callee {
    Var(VarId),
    Slot(Slot),
}

/// The address of a header cell.
#[derive(Clone, Copy)]
pub enum Entry {
    Body(BodyId),
    Instance,
}

/// The first word of a new object.
#[derive(Clone, Copy)]
pub enum Head {
    Slot(Slot),
    Number(u32),
    Entry(Entry),
}

#[derive(Clone)]
pub struct Object {
    pub region: Home,
    pub head: Head,
    pub rest: Vec<Slot>,
}

/// An operation whose form depends on which closures and regions turn out to be needed.
#[derive(Clone)]
pub enum Deferred {
    Allocate {
        place: Place,
        head: Head,
        rest: Vec<Slot>,
    },
    /// Makes the closures of a group. `named` is the first of the variables that they become, if any.
    Closures {
        group: GroupId,
        named: Option<VarId>,
    },
    /// Only if the variable `only_for` is needed, when there is one.
    Instantiate {
        closure: Callee,
        regions: Vec<Place>,
        place: Place,
        only_for: Option<VarId>,
    },
    /// The arguments of a call that needs a new frame are on the stack, after the slot `frame`.
    Call {
        callee: Callee,
        frame: Slot,
        arguments: Vec<Operand>,
        regions: Vec<Place>,
        tail: bool,
    },
    Reset {
        body: BodyId,
        frame: Slot,
        tail: bool,
    },
    /// A scoped `shift0` has no place.
    Shift {
        body: BodyId,
        frame: Slot,
        place: Option<Place>,
    },
    ScopedContinuation {
        var: VarId,
        region: VarId,
    },
    /// The end of a scoped body, whose value is in the slot.
    LeaveScoped(Slot),
    OpenRegion(VarId),
    ResetRegion(VarId),
    CloseRegion(VarId),
}

#[derive(Clone, Copy)]
pub enum CallKind {
    Direct(BodyId),
    /// The closure, and the slot of the new frame that it goes in.
    Closure(Slot, Slot),
    Reset(BodyId),
    /// With so many words for the body.
    Shift(BodyId, u32),
    ShiftScoped(BodyId),
}

#[derive(Clone, Copy)]
pub enum TailKind {
    Direct(BodyId),
    Closure(Slot),
    Reset(BodyId),
}

#[derive(Clone)]
pub enum Op {
    Nothing,
    Label(Label),
    /// No code looks at a `unit`, so any word will do for one.
    Unit {
        dst: Slot,
    },
    Move {
        dst: Slot,
        src: Operand,
    },
    /// One with a single operand ignores `right`.
    Compute {
        prim: Prim,
        dst: Slot,
        left: Operand,
        right: Operand,
    },
    Load {
        dst: Slot,
        object: Slot,
        word: u32,
    },
    Store {
        object: Slot,
        word: u32,
        value: Operand,
    },
    GetGlobal {
        dst: Slot,
        global: u32,
    },
    SetGlobal {
        global: u32,
        src: Slot,
    },
    GetElement {
        bytes: bool,
        dst: Slot,
        object: Slot,
        index: Operand,
    },
    SetElement {
        bytes: bool,
        object: Slot,
        index: Operand,
        value: Operand,
    },
    CompareStrings {
        dst: Slot,
        left: Slot,
        right: Slot,
    },
    /// A routine whose operands are the slots from `first` up.
    Run {
        routine: fn() -> Choice,
        dst: Slot,
        first: Slot,
        count: u32,
    },
    Tag {
        dst: Slot,
        subject: Slot,
        only_boxed: u32,
    },

    /// Jumps if the `bool` is `when`. A `spent` slot is not read again.
    Test {
        slot: Slot,
        spent: bool,
        when: bool,
        to: Label,
    },
    /// `fuel` is charged if the jump is taken.
    Branch {
        condition: Condition,
        left: Operand,
        right: Operand,
        to: Label,
        fuel: u32,
    },
    Jump {
        to: Label,
        fuel: u32,
    },
    Switch {
        subject: Slot,
        only_boxed: u32,
        targets: Box<[Label]>,
    },
    Pay(u32),
    EnterTry {
        record: Slot,
        handlers: Box<[(u32, Label)]>,
    },
    LeaveTry {
        record: Slot,
    },
    Raise(u32),
    Trap(u32),
    Return(Operand),
    PayResume,

    // Gone after expansion.
    Variable {
        dst: Slot,
        var: VarId,
    },
    /// `free` is the first stack slot that holds nothing.
    Deferred {
        dst: Option<Slot>,
        free: Slot,
        what: Box<Deferred>,
    },

    // Made by expansion.
    Allocate {
        dst: Slot,
        object: Box<Object>,
    },
    Address {
        dst: Slot,
        entry: Entry,
    },
    Call {
        kind: CallKind,
        dst: Slot,
        frame: Slot,
    },
    TailCall(TailKind),
    Abandon {
        first: Slot,
        count: u32,
    },
    OpenRegion {
        dst: Slot,
    },
    CloseRegion,
}

/// An operation, and the instruction that it comes from.
#[derive(Clone)]
pub struct Line {
    pub op: Op,
    pub pc: u32,
}

impl Op {
    pub fn dst(&mut self) -> Option<&mut Slot> {
        match self {
            Op::Unit { dst } | Op::Move { dst, .. } | Op::Compute { dst, .. } | Op::Load { dst, .. } => Some(dst),
            Op::GetGlobal { dst, .. } | Op::GetElement { dst, .. } | Op::Run { dst, .. } => Some(dst),
            Op::Tag { dst, .. } | Op::Variable { dst, .. } | Op::Allocate { dst, .. } => Some(dst),
            Op::Address { dst, .. } | Op::Call { dst, .. } | Op::OpenRegion { dst } => Some(dst),
            Op::CompareStrings { dst, .. } => Some(dst),
            Op::Deferred { dst, .. } => dst.as_mut(),
            _ => None,
        }
    }

    /// Visits every slot that it names, but for [`Op::dst`].
    pub fn sources(&mut self, mut visit: impl FnMut(&mut Slot)) {
        fn operand(operand: &mut Operand, visit: &mut impl FnMut(&mut Slot)) {
            if let Operand::Slot(slot) = operand {
                visit(slot);
            }
        }
        fn fields(head: &mut Head, rest: &mut [Slot], visit: &mut impl FnMut(&mut Slot)) {
            if let Head::Slot(slot) = head {
                visit(slot);
            }
            rest.iter_mut().for_each(visit);
        }
        let visit = &mut visit;
        match self {
            Op::Move { src, .. } | Op::Return(src) => operand(src, visit),
            Op::Compute { left, right, .. } | Op::Branch { left, right, .. } => {
                operand(left, visit);
                operand(right, visit);
            }
            Op::Load { object: slot, .. } | Op::SetGlobal { src: slot, .. } | Op::Test { slot, .. } => visit(slot),
            Op::Run { first: slot, .. } | Op::Abandon { first: slot, .. } => visit(slot),
            Op::Tag { subject: slot, .. } | Op::Switch { subject: slot, .. } => visit(slot),
            Op::EnterTry { record, .. } | Op::LeaveTry { record } => visit(record),
            Op::TailCall(TailKind::Closure(closure)) => visit(closure),
            Op::Store { object, value: other, .. } | Op::GetElement { object, index: other, .. } => {
                visit(object);
                operand(other, visit);
            }
            Op::CompareStrings { left, right, .. } => [left, right].into_iter().for_each(visit),
            Op::SetElement { object, index, value, .. } => {
                visit(object);
                operand(index, visit);
                operand(value, visit);
            }
            Op::Allocate { object, .. } => {
                if let Home::Slot(region) = &mut object.region {
                    visit(region);
                }
                fields(&mut object.head, &mut object.rest, visit);
            }
            Op::Call { kind, frame, .. } => {
                visit(frame);
                if let CallKind::Closure(closure, own) = kind {
                    visit(closure);
                    visit(own);
                }
            }
            Op::Deferred { free, what, .. } => {
                visit(free);
                if let Deferred::Instantiate { closure: Callee::Slot(slot), .. }
                | Deferred::Call { callee: Callee::Slot(slot), .. } = &mut **what
                {
                    visit(slot);
                }
                match &mut **what {
                    Deferred::Allocate { head, rest, .. } => fields(head, rest, visit),
                    Deferred::Call { frame, arguments, .. } => {
                        visit(frame);
                        arguments.iter_mut().for_each(|argument| operand(argument, visit));
                    }
                    Deferred::Reset { frame: slot, .. } | Deferred::Shift { frame: slot, .. } => visit(slot),
                    Deferred::LeaveScoped(slot) => visit(slot),
                    _ => {}
                }
            }
            _ => {}
        }
    }

    pub fn targets(&mut self, mut visit: impl FnMut(&mut Label)) {
        match self {
            Op::Test { to, .. } | Op::Branch { to, .. } | Op::Jump { to, .. } => visit(to),
            Op::Switch { targets, .. } => targets.iter_mut().for_each(visit),
            Op::EnterTry { handlers, .. } => handlers.iter_mut().for_each(|(_, handler)| visit(handler)),
            _ => {}
        }
    }

    /// Whether all that it does is to give its result.
    pub fn is_pure(&self) -> bool {
        match self {
            Op::Compute { prim: Prim::Div | Prim::Rem, right, .. } => matches!(right, Operand::Const(1..)),
            Op::Unit { .. } | Op::Move { .. } | Op::Compute { .. } | Op::Load { .. } => true,
            Op::GetGlobal { .. } | Op::Variable { .. } | Op::Tag { .. } => true,
            _ => false,
        }
    }

    pub fn falls_through(&self) -> bool {
        !matches!(
            self,
            Op::Jump { .. } | Op::Switch { .. } | Op::Raise(_) | Op::Trap(_) | Op::Return(_) | Op::TailCall(_)
        )
    }
}
