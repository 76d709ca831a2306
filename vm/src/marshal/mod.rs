//! Copies values out of an instance and into it, led by their types.
//!
//! There are two ways. A [`Reader`] or a [`Writer`] lets the host's own types make the copy directly. Whatever that way
//! declines is copied as a [`Value`].
//!
//! Such a copy can be long, so it gives way to an interruption. Each level of the value then leaves what it has done on a
//! [`Trail`]. To go on, the same copy is begun again with that trail: it walks straight down to where it stopped.
#![allow(unsafe_code)]

mod pins;
mod reader;
mod reading;
mod resources;
mod writer;
mod writing;

use std::time::Instant;

use seck_spec::{Code, Counts, Type, TypeId};

use crate::boundary::{Handle, SCRATCH, Sort, Value, show};
use crate::exec::{Interrupter, State};
use crate::memory::Word;
use crate::{Error, Program};
pub use pins::Pins;
pub use reader::{Parts, Reader};
pub use resources::Resources;
pub use writer::{Constructor, Writer, Written};

/// How deeply a value that crosses may nest. The elements of a list are all one level in.
pub const MOST_DEPTH: usize = 100;

const MOST_DISPLAYED: usize = 8 << 20;

/// The values that are copied between two looks for an interruption.
pub const PATIENCE: usize = 1024;

/// The bytes of a string that take about as long to copy as one value.
const BYTES_PER_VALUE: usize = 64;

/// The bytes of a string that are copied at once.
const CHUNK: usize = PATIENCE * BYTES_PER_VALUE;

/// Says that a direct copy was not made.
pub struct Declined;

pub type Direct<T> = std::result::Result<T, Declined>;

pub enum Refusal {
    /// A direct copy is to be made again as a `Value`.
    Declined,
    /// Why a value of the host's cannot cross.
    Invalid(String),
    /// With the limit.
    TooManyResources(usize),
    TimedOut,
    OutOfMemory,
    TooDeep,
    TooLarge,
    TooManyPins,
    Interrupted,
    /// A value, in brief, and the type that it does not have.
    Mistyped(String, TypeId),
    /// A handle of another instance, or from a loan that has ended.
    Foreign,
    Released,
}

impl Refusal {
    pub fn into_error(self, program: &Program) -> Error {
        match self {
            Refusal::OutOfMemory => Error::new(Code::OutOfMemory, "out of memory for a value from the host"),
            Refusal::Interrupted => Error::interrupted(),
            Refusal::TimedOut => Error::timed_out(),
            Refusal::Declined => Error::new(Code::BadCall, "a value of the host's does not have the module's type"),
            Refusal::Invalid(reason) => Error::new(Code::BadCall, reason),
            Refusal::TooManyResources(limit) => {
                Error::new(Code::TooManyResources, format!("the instance already holds its limit of {limit} resources"))
            }
            Refusal::TooLarge => {
                Error::new(Code::OutOfMemory, "a copy of this value would not fit in the memory limit")
            }
            Refusal::TooManyPins => Error::new(Code::OutOfMemory, "out of memory: the host holds too many handles"),
            Refusal::TooDeep => {
                Error::new(Code::BadCall, format!("a value cannot cross if it nests more than {MOST_DEPTH} deep"))
            }
            Refusal::Foreign => {
                Error::new(Code::BadCall, "this handle is from another instance, or from a call that has ended")
            }
            Refusal::Released => Error::new(Code::BadCall, "this handle has been released"),
            Refusal::Mistyped(value, ty) => {
                let ty = show(&program.verified, |out| out.ty(ty));
                Error::new(Code::BadCall, format!("the host gave {value} where the module expects `{ty}`"))
            }
        }
    }
}

type Result<T> = std::result::Result<T, Refusal>;

/// The unfinished levels of an interrupted copy, of each kind, with the outermost last.
#[derive(Default)]
struct Trail {
    /// The values that have been read, and for a list the cell that comes next.
    values: Vec<(Vec<Value>, Word)>,
    bytes: Option<Vec<u8>>,
    /// The fields that have been written.
    fields: Vec<Vec<Word>>,
    /// An array, a string or the end of a list, and how many of its elements have been written.
    sequences: Vec<(Word, usize)>,
}

/// How far a copy has got.
#[derive(Default)]
pub struct Progress {
    /// The fuel for what has been copied.
    pub cost: u64,
    /// The bytes that the copy has taken in the host.
    pub taken: usize,
    trail: Option<Box<Trail>>,
}

impl Progress {
    /// Whether it is going on from an interruption.
    #[inline]
    pub fn has_begun(&self) -> bool {
        self.trail.is_some()
    }

    /// What it holds of the instance.
    pub fn roots(&self) -> impl Iterator<Item = Word> {
        self.trail.iter().flat_map(|trail| {
            let cells = trail.values.iter().map(|&(_, next)| next);
            let sequences = trail.sequences.iter().map(|&(object, _)| object);
            cells.chain(sequences).chain(trail.fields.iter().flatten().copied())
        })
    }
}

pub struct Marshal<'a> {
    pub program: &'a Program,
    pub state: &'a mut State,
    pub interrupter: &'a Interrupter,
    pub deadline: Option<&'a Instant>,
    pub pins: &'a mut Pins,
    pub resources: &'a mut Resources,
    /// Whether a record is read as a [`Value::Record`].
    pub names_fields: bool,
    pub instance: u64,
    /// The loan of the running host function, and the regions that it was passed.
    pub lease: u64,
    pub lent: &'a [Word],
    pub scratch: Word,
    /// The most bytes that the copy may take in the host. Sharing can make it far larger than its original.
    pub room: usize,
    /// The values that may be copied before the next look for an interruption.
    pub patience: usize,
    pub progress: Progress,
    /// Why a direct copy has failed, if it is not to be made again as a `Value`.
    pub refusal: Option<Box<Refusal>>,
}

/// Where `name` is among `names`. It is most likely at `guess`.
#[inline]
fn position_of(name: &str, names: &[impl AsRef<str>], guess: usize) -> Option<usize> {
    let is_there = names.get(guess).is_some_and(|found| found.as_ref() == name);
    if is_there { Some(guess) } else { names.iter().position(|found| found.as_ref() == name) }
}

impl Marshal<'_> {
    /// For values that nobody asked for: a final stack, or the payload of an uncaught exception. They have so little
    /// room that they need not give way.
    pub fn for_display(self) -> Self {
        Marshal { room: self.room.min(MOST_DISPLAYED), patience: usize::MAX, ..self }
    }

    pub fn handle(&mut self, word: Word, ty: TypeId) -> Handle {
        let handle = self.unpinned_handle(word, ty);
        Handle { pin: self.pins.keep(word, handle.lease, self.state.regions.budget()), ..handle }
    }

    /// As [`Marshal::handle`], if there is room for its pin.
    fn handle_within_limit(&mut self, word: Word, ty: TypeId) -> Result<Handle> {
        let lease = self.unpinned_handle(word, ty).lease;
        let has_room = self.pins.has_room(word, lease, self.state.regions.budget());
        if has_room { Ok(self.handle(word, ty)) } else { Err(Refusal::TooManyPins) }
    }

    /// For a value that something else keeps for as long as the instance.
    #[inline]
    pub fn unpinned_handle(&self, word: Word, ty: TypeId) -> Handle {
        let types = &self.program.module().types;
        let lease = match types.free(ty) {
            Counts::NONE => Handle::LASTING,
            free if free.types > SCRATCH || free.regions > SCRATCH => Handle::ENDED,
            _ => self.lease,
        };
        let sort = match types[ty] {
            Type::Function(_) | Type::Forall(..) => Sort::Function,
            Type::Ref(..) => Sort::Location,
            _ => Sort::Value,
        };
        Handle { instance: self.instance, lease, pin: Handle::UNPINNED, ty, word, sort }
    }

    /// Notes that `values` are about to be copied.
    #[inline]
    fn give_way(&mut self, values: usize) -> Result<()> {
        match self.patience.checked_sub(values) {
            Some(left) => self.patience = left,
            None if self.interrupter.is_requested() => return Err(Refusal::Interrupted),
            None if self.deadline.is_some_and(|&deadline| Instant::now() >= deadline) => return Err(Refusal::TimedOut),
            None => self.patience = PATIENCE,
        }
        Ok(())
    }

    /// What this level had done, if the copy is going on from an interruption.
    #[inline]
    fn resumed<T>(&mut self, take: impl FnOnce(&mut Trail) -> Option<T>) -> Option<T> {
        take(self.progress.trail.as_mut()?)
    }

    /// Passes a refusal outwards. If it is an interruption, `keep` saves what this level has done.
    #[cold]
    fn suspend(&mut self, refusal: Refusal, keep: impl FnOnce(&mut Trail)) -> Refusal {
        if let Refusal::Interrupted = refusal {
            keep(self.progress.trail.get_or_insert_default());
        }
        refusal
    }
}
