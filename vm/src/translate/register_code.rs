//! Register code: what `expand` makes, `jumps` and `liveness` work on, and `emit` turns into cells.
//!
//! Every slot is a word of a frame that has been laid out, and each operation declares all that it reads and writes.
//! It holds no address, and knows nothing of the interpreter.

use seck_spec::Prim;

use super::terms::{self, Condition, Entry, Handler, Label, Routine, TryId, Width, may_trap};
use crate::frame::{FrameLayout, Slot};

pub type Line = terms::Line<Op>;
pub type Operand = terms::Operand<Slot>;
pub type Head = terms::Head<Slot>;

/// The register code of one body.
#[derive(Default)]
pub struct Body {
    pub code: Vec<Line>,
    /// How many labels and `try`s it has.
    pub labels: Label,
    pub tries: TryId,
    /// The words of its frame: more than any slot that it names, or that its caller passes.
    pub words: usize,
}

/// Consecutive slots.
#[derive(Clone, Copy)]
pub struct Slots {
    pub first: Slot,
    pub count: u32,
}

impl Slots {
    pub fn new(first: Slot, count: usize) -> Slots {
        Slots { first, count: count as u32 }
    }

    pub fn iter(self) -> impl Iterator<Item = Slot> {
        (0..self.count as usize).map(move |nth| self.first.plus(nth))
    }
}

/// A region, as a frame reaches it.
#[derive(Clone, Copy)]
pub enum Home {
    Global(u32),
    Slot(Slot),
}

/// The words of a small object after its head.
#[derive(Clone, Copy)]
pub struct Fields {
    slots: [Slot; Fields::MOST],
    count: u8,
}

impl Fields {
    pub const MOST: usize = 5;

    /// Nothing if there are too many.
    pub fn new(fields: &[Slot]) -> Option<Fields> {
        let mut slots = [Slot::new(0); Fields::MOST];
        slots.get_mut(..fields.len())?.copy_from_slice(fields);
        Some(Fields { slots, count: fields.len() as u8 })
    }

    pub fn as_slice(&self) -> &[Slot] {
        &self.slots[..self.count.into()]
    }
}

/// The slots of a new frame that its body will read. They are numbered as in the caller's frame.
#[derive(Clone)]
pub struct Passed {
    /// The arguments, or the captures of a body that has no closure.
    pub values: Slots,
    /// The closure and the regions, where they are needed.
    pub others: Box<[Slot]>,
}

impl Passed {
    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        self.values.iter().chain(self.others.iter().copied())
    }
}

#[derive(Clone, Copy)]
pub enum Callee {
    Direct(u32),
    /// The call also copies the closure to `passed_in`, in the new frame.
    Closure {
        closure: Slot,
        passed_in: Slot,
    },
    /// The new frame begins one slot further on, above a delimiter.
    Reset(u32),
    /// The first value passed is the region of the continuation, which takes its place.
    Shift(u32),
    ShiftScoped(u32),
}

#[derive(Clone, Copy)]
pub enum TailCallee {
    Direct(u32),
    Closure(Slot),
    Reset(u32),
}

#[derive(Clone)]
#[rustfmt::skip]
pub enum Op {
    Label(Label),
    Move { dst: Slot, src: Operand },
    /// A primitive of one operand ignores `right`.
    Compute { prim: Prim, dst: Slot, left: Operand, right: Operand },
    Load { dst: Slot, object: Slot, word: u32 },
    Store { object: Slot, word: u32, value: Operand },
    GetGlobal { dst: Slot, global: u32 },
    SetGlobal { global: u32, src: Slot },
    GetElement { width: Width, dst: Slot, object: Slot, index: Operand },
    SetElement { width: Width, object: Slot, index: Operand, value: Operand },
    /// In atomic code, these go before each `Store` and `SetElement`, and put the old value in the undo log.
    LogField { object: Slot, word: u32 },
    LogElement { width: Width, object: Slot, index: Operand },
    CompareStrings { dst: Slot, left: Slot, right: Slot },
    ParseFloat { dst: Slot, succeeded: Slot, text: Slot },
    Run { routine: Routine, dst: Slot, first: Slot },
    /// `only_boxed` is as in [`DataLayout`](crate::layout::DataLayout).
    Tag { dst: Slot, subject: Slot, only_boxed: u32 },

    Allocate { dst: Slot, region: Home, head: Head, fields: Fields },
    /// An object of any size, in the region that is in the slot after its words.
    Build { dst: Slot, words: Slots },
    /// The first word of a closure.
    Address { dst: Slot, entry: Entry },
    OpenRegion { dst: Slot },
    ResetRegion { region: Slot },
    /// Closes the innermost region.
    CloseRegion,

    /// Jumps if the `bool` is `when`. A `spent` slot is not read again.
    Test { slot: Slot, spent: bool, when: bool, to: Label },
    /// `fuel` is charged if the jump is taken.
    Branch { condition: Condition, left: Operand, right: Operand, to: Label, fuel: u32 },
    Jump { to: Label, fuel: u32 },
    Switch { subject: Slot, only_boxed: u32, targets: Box<[Label]> },
    Pay(u32),
    /// `within` is the innermost `try` around an operation, whose handlers are where it may go on.
    EnterTry { id: TryId, within: Option<TryId>, record: Slot, handlers: Box<[Handler]> },
    LeaveTry { record: Slot },
    Raise { exception: u32, within: Option<TryId> },
    Trap(u32),

    /// Overwrites every slot from `frame` up.
    Call { callee: Callee, dst: Slot, frame: Slot, passed: Passed, within: Option<TryId> },
    TailCall { callee: TailCallee, passed: Passed },
    Return(Operand),
    /// Ends the main code, whose final stack the host will read.
    Finish(Slots),

    /// These three are only in the body of a scoped `shift0`.
    ScopedContinuation { dst: Slot, region: Slot },
    PayResume,
    /// Moves the frame down to its delimiter, with these slots as its arguments. No other keeps its value.
    Abandon(Slots),

    /// In checked mode, fills dead slots with nonsense. Bit 0 of `mask` is for `first`.
    Overwrite { first: Slot, mask: u32 },
}

impl Op {
    /// The slot for its result.
    #[inline]
    pub fn dst(&self) -> Option<Slot> {
        use Op::*;
        match *self {
            Move { dst, .. } | Compute { dst, .. } | Load { dst, .. } | GetGlobal { dst, .. } => Some(dst),
            GetElement { dst, .. } | CompareStrings { dst, .. } | ParseFloat { dst, .. } | Run { dst, .. } => Some(dst),
            Tag { dst, .. } | Allocate { dst, .. } | Build { dst, .. } | Address { dst, .. } => Some(dst),
            OpenRegion { dst } | Call { dst, .. } | ScopedContinuation { dst, .. } => Some(dst),
            Label(_) | Store { .. } | SetGlobal { .. } | SetElement { .. } | ResetRegion { .. } | CloseRegion => None,
            Test { .. } | Branch { .. } | Jump { .. } | Switch { .. } | Pay(_) | PayResume | Overwrite { .. } => None,
            EnterTry { .. } | LeaveTry { .. } | Raise { .. } | Trap(_) | LogField { .. } | LogElement { .. } => None,
            TailCall { .. } | Return(_) | Finish(_) | Abandon(_) => None,
        }
    }

    /// Sends the result to another slot.
    pub fn redirect(&mut self, to: Slot) {
        use Op::*;
        match self {
            Move { dst, .. } | Compute { dst, .. } | Load { dst, .. } | GetGlobal { dst, .. } => *dst = to,
            GetElement { dst, .. } | CompareStrings { dst, .. } | ParseFloat { dst, .. } | Run { dst, .. } => *dst = to,
            Tag { dst, .. } | Allocate { dst, .. } | Build { dst, .. } | Address { dst, .. } => *dst = to,
            OpenRegion { dst } | Call { dst, .. } | ScopedContinuation { dst, .. } => *dst = to,
            _ => unreachable!("only an operation with a `dst` is redirected"),
        }
    }

    /// Visits every slot that it gives a value to.
    #[inline]
    pub fn each_write(&self, mut visit: impl FnMut(Slot)) {
        self.dst().into_iter().for_each(&mut visit);
        match *self {
            Op::ParseFloat { succeeded, .. } => visit(succeeded),
            Op::EnterTry { record, .. } => Slots::new(record, FrameLayout::TRY_WORDS).iter().for_each(visit),
            _ => {}
        }
    }

    /// The first slot from which all lose their values.
    #[inline]
    pub fn clobbers_from(&self) -> Option<Slot> {
        match *self {
            Op::Call { frame, .. } => Some(frame),
            Op::Abandon(_) => Some(FrameLayout::FIRST_ARGUMENT),
            _ => None,
        }
    }

    /// Visits every slot that it reads. [`FrameLayout::CALLER`] is left out: a backtrace may read that at any time.
    #[inline]
    pub fn each_read(&self, mut visit: impl FnMut(Slot)) {
        fn operands<const COUNT: usize>(operands: [&Operand; COUNT], visit: impl FnMut(Slot)) {
            operands.into_iter().filter_map(|operand| operand.slot()).for_each(visit);
        }
        use Op::*;
        match self {
            Move { src, .. } | Return(src) => operands([src], visit),
            Compute { left, right, .. } | Branch { left, right, .. } => operands([left, right], visit),
            Load { object: slot, .. } | SetGlobal { src: slot, .. } | ParseFloat { text: slot, .. } => visit(*slot),
            Tag { subject: slot, .. } | Switch { subject: slot, .. } | Test { slot, .. } => visit(*slot),
            ResetRegion { region: slot } | LeaveTry { record: slot } | LogField { object: slot, .. } => visit(*slot),
            Store { object, value: other, .. }
            | GetElement { object, index: other, .. }
            | LogElement { object, index: other, .. } => {
                visit(*object);
                operands([other], visit);
            }
            SetElement { object, index, value, .. } => {
                visit(*object);
                operands([index, value], visit);
            }
            CompareStrings { left, right, .. } => [*left, *right].into_iter().for_each(visit),
            Run { routine, first, .. } => Slots::new(*first, routine.operands()).iter().for_each(visit),
            Allocate { region, head, fields, .. } => {
                if let Home::Slot(region) = region {
                    visit(*region);
                }
                if let Head::Slot(head) = head {
                    visit(*head);
                }
                fields.as_slice().iter().copied().for_each(visit);
            }
            Build { words, .. } => Slots { count: words.count + 1, ..*words }.iter().for_each(visit),
            Call { passed, .. } | TailCall { passed, .. } => {
                if let Call { callee: Callee::Closure { closure, .. }, .. } = self {
                    visit(*closure);
                }
                passed.slots().for_each(visit);
            }
            Finish(stack) => stack.iter().for_each(visit),
            ScopedContinuation { region, .. } => {
                [*region, FrameLayout::SCOPED_WORDS, FrameLayout::SCOPED_COST].into_iter().for_each(visit);
            }
            PayResume => visit(FrameLayout::SCOPED_COST),
            Abandon(kept) => kept.iter().chain([FrameLayout::SCOPED_WORDS]).for_each(visit),
            Label(_) | GetGlobal { .. } | Address { .. } | OpenRegion { .. } | CloseRegion | Jump { .. } => {}
            Pay(_) | EnterTry { .. } | Raise { .. } | Trap(_) | Overwrite { .. } => {}
        }
    }

    pub fn reads(&self, slot: Slot) -> bool {
        let mut found = false;
        self.each_read(|read| found |= read == slot);
        found
    }

    /// Visits the labels that it names. Those of `EnterTry` are reached not from there, but from what raises within it.
    #[inline]
    pub fn each_label(&mut self, mut visit: impl FnMut(&mut Label)) {
        match self {
            Op::Test { to, .. } | Op::Branch { to, .. } | Op::Jump { to, .. } => visit(to),
            Op::Switch { targets, .. } => targets.iter_mut().for_each(visit),
            Op::EnterTry { handlers, .. } => handlers.iter_mut().for_each(|handler| visit(&mut handler.label)),
            _ => {}
        }
    }

    /// As [`Op::each_label`], only for reading.
    #[cfg(has_native)]
    pub fn labels(&self) -> impl Iterator<Item = Label> {
        let (targets, handlers): (&[Label], &[Handler]) = match self {
            Op::Test { to, .. } | Op::Branch { to, .. } | Op::Jump { to, .. } => (std::slice::from_ref(to), &[]),
            Op::Switch { targets, .. } => (targets, &[]),
            Op::EnterTry { handlers, .. } => (&[], handlers),
            _ => (&[], &[]),
        };
        targets.iter().copied().chain(handlers.iter().map(|handler| handler.label))
    }

    /// A measure of the work of going over it: one, and more if it names many slots or labels.
    #[cfg(has_native)]
    pub fn size(&self) -> usize {
        let mut reads = 0;
        self.each_read(|_| reads += 1);
        1 + reads / 4 + self.labels().count()
    }

    /// Whether it may take memory in a region.
    #[inline]
    pub fn allocates(&self) -> bool {
        match self {
            Op::Run { routine, .. } => !matches!(routine, Routine::Fill(_) | Routine::Copy(_)),
            Op::Call { callee, .. } => matches!(callee, Callee::Shift(_)),
            op => matches!(op, Op::Allocate { .. } | Op::Build { .. } | Op::ScopedContinuation { .. }),
        }
    }

    /// Whether all that it does is to give its result.
    pub fn is_pure(&self) -> bool {
        if let Op::Compute { prim, right, .. } = self {
            return !may_trap(*prim, right);
        }
        matches!(self, Op::Move { .. } | Op::Load { .. } | Op::GetGlobal { .. } | Op::Tag { .. })
    }

    #[inline]
    pub fn falls_through(&self) -> bool {
        use Op::*;
        !matches!(self, Jump { .. } | Switch { .. } | Raise { .. } | Trap(_) | TailCall { .. } | Return(_) | Finish(_))
    }

    /// A `Test`, as the comparison that it is.
    pub fn branch_on(slot: Slot, when: bool, to: Label) -> Op {
        let condition = Condition { prim: Prim::Ne, holds: when };
        Op::Branch { condition, left: Operand::Slot(slot), right: Operand::Const(0), to, fuel: 0 }
    }
}

impl Body {
    /// Makes the frame large enough for every slot that the code names.
    pub fn measure_frame(&mut self) {
        let mut highest = 0;
        for Line { op, .. } in &self.code {
            op.each_read(|slot| highest = highest.max(slot.index()));
            op.each_write(|slot| highest = highest.max(slot.index()));
            if let Op::Call { callee: Callee::Closure { passed_in, .. }, .. } = op {
                highest = highest.max(passed_in.index());
            }
        }
        self.words = self.words.max(highest + 1);
    }
}
