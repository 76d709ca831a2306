//! Cells, and the steps that they hold.
//!
//! A step is a `#[repr(C)]` struct of its operands. The emitter builds one and stores it in a cell, beside a handler
//! that reads the same struct back and runs it.

use std::any::TypeId;
use std::marker::PhantomData;
use std::mem::MaybeUninit;

use super::operands::Target;
use super::{Exit, Registers, State, hot};
use crate::memory::Word;

/// Its convention is stated, because native code is entered as a handler and leaves by jumping to one.
pub type Handler = unsafe extern "C-unwind" fn(*const Cell, *mut Word, Word, i64, *mut State, f64) -> Exit;

type Room = MaybeUninit<[u32; 4]>;

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Cell {
    pub handler: Handler,
    operands: Room,
}

/// What a cell can hold.
pub trait Operands: Copy + 'static {
    /// The byte offset of the [`Target`] that the emitter fills in later, if there is one.
    const LINK: Option<usize> = None;
}

/// The meaning of a cell. `N` says how to go on to the cell after it.
pub trait Step: Operands {
    const NAME: &'static str;

    unsafe fn run<N: Next>(&self, r: Registers) -> Exit;
}

pub trait Next {
    unsafe fn next(r: Registers) -> Exit;
}

/// Goes on through the handler in the cell.
pub struct Dispatch;

/// Goes on with a step that is known to be next, and so needs no dispatch.
pub struct Then<S, N>(PhantomData<(S, N)>);

/// Two cells, one after the other, as seen from the first.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Both<First, Second>(First, PhantomData<Second>);

/// Declares a step. `#[link(field)]` names the field that holds the target of a jump or a call.
macro_rules! step {
    (
        $(#[doc = $doc:literal])*
        $(#[link($link:ident)])?
        struct $name:ident $(<$($param:ident: $bound:path),*>)? {
            $($(#[doc = $field_doc:literal])* $field:ident: $ty:ty),* $(,)?
        }

        fn run<$next:ident>(&$this:ident, $($r:ident)+) $body:block
    ) => {
        $(#[doc = $doc])*
        #[derive(Clone, Copy)]
        #[repr(C)]
        pub struct $name $(<$($param),*>)? {
            $($(#[doc = $field_doc])* pub $field: $ty),*
        }

        impl $(<$($param: $bound),*>)? $crate::exec::Operands for $name $(<$($param),*>)? {
            $(const LINK: Option<usize> = Some(std::mem::offset_of!(Self, $link));)?
        }

        impl $(<$($param: $bound),*>)? $crate::exec::Step for $name $(<$($param),*>)? {
            const NAME: &'static str = stringify!($name);

            #[cfg_attr(not(debug_assertions), inline(always))]
            unsafe fn run<$next: $crate::exec::Next>(&$this, $($r)+: $crate::exec::Registers) -> $crate::exec::Exit
            $body
        }
    };
}
pub(crate) use step;

impl Cell {
    #[cfg(has_native)]
    pub const OPERANDS: usize = std::mem::offset_of!(Cell, operands);

    fn new<O: Operands>(handler: Handler, operands: O) -> Cell {
        const { assert!(size_of::<O>() <= size_of::<Room>() && align_of::<O>() <= align_of::<Room>()) };
        let mut room = Room::zeroed();
        // SAFETY: the assertion above.
        unsafe { room.as_mut_ptr().cast::<O>().write(operands) };
        Cell { handler, operands: room }
    }

    hot! {
        /// # Safety
        /// The cell was made from an `O`, or from a struct that begins with one.
        pub unsafe fn operands<'a, O: Operands>(cell: *const Cell) -> &'a O {
            // SAFETY: as the caller promises; the code outlives the run.
            unsafe { &*(&raw const (*cell).operands).cast::<O>() }
        }
    }

    /// Fills in the target that `link` stands for, which must be of this cell.
    pub fn link(&mut self, link: Link, target: Target) {
        // SAFETY: a `Link` is the offset of a field of some operands, so it is aligned and within the room.
        unsafe { self.operands.as_mut_ptr().cast::<u32>().byte_add(link.0.into()).write(target.bits()) };
    }
}

/// Where in a cell its target goes.
#[derive(Clone, Copy)]
pub struct Link(u8);

/// A cell, and what the emitter needs to know about it.
pub struct Encoded {
    pub cell: Cell,
    pub link: Option<Link>,
    /// The type and the name of the step. A cell that is only read has neither.
    pub step: Option<(TypeId, &'static str)>,
}

impl Encoded {
    #[inline]
    pub fn step<S: Step>(step: S) -> Encoded {
        let cell = Cell::new(handler::<S, Dispatch>, step);
        Encoded { cell, link: link_of::<S>(), step: Some((TypeId::of::<S>(), S::NAME)) }
    }

    #[inline]
    pub fn data<O: Operands>(data: O) -> Encoded {
        Encoded { cell: Cell::new(never_run, data), link: link_of::<O>(), step: None }
    }
}

fn link_of<O: Operands>() -> Option<Link> {
    const { assert!(matches!(O::LINK, None | Some(0 | 4 | 8 | 12))) };
    O::LINK.map(|offset| Link(offset as u8))
}

extern "C-unwind" fn never_run(_: *const Cell, _: *mut Word, _: Word, _: i64, _: *mut State, _: f64) -> Exit {
    unreachable!("control never reaches a cell of data")
}

pub(super) unsafe extern "C-unwind" fn handler<S: Step, N: Next>(
    ip: *const Cell,
    fp: *mut Word,
    acc: Word,
    fuel: i64,
    state: *mut State,
    facc: f64,
) -> Exit {
    // SAFETY: this is the handler of a cell that was made for `S`.
    unsafe { Cell::operands::<S>(ip).run::<N>(Registers { ip, fp, acc, facc, fuel, state }) }
}

impl Next for Dispatch {
    hot! {
        unsafe fn next(r: Registers) -> Exit {
            // SAFETY: the translator gives each cell that control reaches its handler.
            unsafe { ((*r.ip).handler)(r.ip, r.fp, r.acc, r.fuel, r.state, r.facc) }
        }
    }
}

impl<S: Step, N: Next> Next for Then<S, N> {
    hot! {
        unsafe fn next(r: Registers) -> Exit {
            // SAFETY: the translator pairs a cell only with the step of the cell after it.
            unsafe { Cell::operands::<S>(r.ip).run::<N>(r) }
        }
    }
}

impl<First: Step, Second: Step> Operands for Both<First, Second> {}

impl<First: Step, Second: Step> Step for Both<First, Second> {
    const NAME: &'static str = First::NAME;

    hot! {
        unsafe fn run<N: Next>(&self, r: Registers) -> Exit {
            // SAFETY: as each of the two.
            unsafe { self.0.run::<Then<Second, N>>(r) }
        }
    }
}
