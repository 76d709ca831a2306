//! The layout of a frame, for the translator, the handlers and the driver alike.
//!
//! ```text
//! a function or an import   [caller][arguments][closure][regions]  [extra][environment][stack]
//! the body of `reset0`      [caller][captures]                     [extra][environment][stack]
//! the body of `shift0`      [caller][continuation][captures]       [extra][environment][stack]
//! of `shift0_scoped`        [caller][words][cost][captures]        [extra][environment][stack]
//! ```
//!
//! The first part is what the caller passes. A frame begins at the slot that the callee had on its caller's stack, so
//! the arguments are already in place. `extra` holds the body's own regions and `try` records.

use std::fmt;

/// A word of a frame, counted from its start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(u32);

impl Slot {
    pub const fn new(index: usize) -> Slot {
        Slot(index as u32)
    }

    #[inline(always)]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub const fn plus(self, count: usize) -> Slot {
        Slot(self.0 + count as u32)
    }

    /// The same slot of a frame that begins at `frame`, as the caller of that frame numbers it.
    pub const fn within(self, frame: Slot) -> Slot {
        frame.plus(self.index())
    }

    /// Where it is in the frame at `frame`.
    #[inline(always)]
    pub fn of<T>(self, frame: *mut T) -> *mut T {
        frame.wrapping_add(self.index())
    }
}

impl fmt::Display for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "s{}", self.0)
    }
}

/// Where everything is in one frame.
#[derive(Clone, Copy, Debug)]
pub struct FrameLayout {
    arity: usize,
    /// Entries from outside that the body removes. It copies them, and they come before its parameters.
    removed: usize,
    first_extra: Slot,
    first_env: Slot,
    first_stack: Slot,
}

/// How many slots a body needs for itself.
#[derive(Clone, Copy, Debug, Default)]
pub struct Areas {
    pub extra: usize,
    /// With the parameters, which have no slots there.
    pub env: usize,
    pub stack: usize,
}

impl FrameLayout {
    /// No frame is longer, so a byte offset fits in 32 bits.
    pub const MOST_WORDS: usize = 1 << 26;

    /// There is always room for a frame this long. Native code stores all its argument registers when it calls a body
    /// that is interpreted. Both engines keep the room, so that their stacks overflow at the same depth.
    pub const LEAST_MARGIN: usize = 9;

    /// Holds the cell that made the call, which says where the caller's frame is and where the result goes.
    pub const CALLER: Slot = Slot(0);
    pub const FIRST_ARGUMENT: Slot = Slot(1);
    /// In a scoped body: how many words of stack its continuation takes, and what it costs to resume.
    pub const SCOPED_WORDS: Slot = Slot(1);
    pub const SCOPED_COST: Slot = Slot(2);
    /// A `try` record is `[outer record][the cell that entered it][innermost region]`.
    pub const TRY_WORDS: usize = 3;

    /// The part of a frame that its caller sees.
    #[inline(always)]
    pub const fn of_call(arity: usize) -> FrameLayout {
        let end = FrameLayout::FIRST_ARGUMENT.plus(arity);
        FrameLayout { arity, removed: 0, first_extra: end, first_env: end, first_stack: end }
    }

    /// The whole frame of a body, whose own slots begin at `first_own`.
    pub fn of_body(arity: usize, removed: usize, first_own: Slot, areas: Areas) -> FrameLayout {
        let first_env = first_own.plus(areas.extra);
        let first_stack = first_env.plus(areas.env - arity);
        FrameLayout { arity, removed, first_extra: first_own, first_env, first_stack }
    }

    #[inline(always)]
    pub const fn argument(self, nth: usize) -> Slot {
        FrameLayout::FIRST_ARGUMENT.plus(nth)
    }

    #[inline(always)]
    pub const fn closure(self) -> Slot {
        self.argument(self.arity)
    }

    /// With `nth` the number of regions, this is the first slot that the caller does not write.
    #[inline(always)]
    pub const fn region(self, nth: usize) -> Slot {
        self.closure().plus(1 + nth)
    }

    /// Where a body that has no closure is handed what it captures.
    pub const fn capture(self, is_scoped: bool, nth: usize) -> Slot {
        if is_scoped { FrameLayout::SCOPED_COST.plus(1 + nth) } else { self.closure().plus(nth) }
    }

    pub fn extra(self, nth: usize) -> Slot {
        self.first_extra.plus(nth)
    }

    /// The parameters are entries of the environment, and stay where the caller put them.
    pub fn entry(self, nth: usize) -> Slot {
        match nth.checked_sub(self.removed) {
            None => self.first_env.plus(nth),
            Some(parameter) if parameter < self.arity => self.argument(parameter),
            Some(_) => self.first_env.plus(nth - self.arity),
        }
    }

    pub fn stack(self, nth: usize) -> Slot {
        self.first_stack.plus(nth)
    }
}
