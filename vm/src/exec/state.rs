//! The part of an instance that the handlers use.

use super::{Cell, Exit, Registers};
use crate::memory::{Descriptor, Kind, Regions, Stack, WORD, Word};
use crate::stats::{Origin, Recorder};

/// Where a cell came from.
#[derive(Clone, Copy)]
pub struct Site {
    pub pc: u32,
    /// The entry cost of its body.
    pub cost: u32,
}

/// Whether a step overwrites the regions that it frees.
pub trait Freeing: Copy + 'static {
    const POISONS: bool;
}

#[derive(Clone, Copy)]
pub struct Plain;

impl Freeing for Plain {
    const POISONS: bool = false;
}

#[derive(Clone, Copy)]
pub struct Poisoning;

impl Freeing for Poisoning {
    const POISONS: bool = true;
}

pub struct State {
    pub stack: Stack,
    pub globals: *mut Word,
    /// Where the innermost `try` record is on the stack; 0 for none.
    pub handler: usize,
    pub regions: Regions,
    pub code: *const Cell,
    pub sites: *const Site,
    /// The registers, while no handler is running.
    pub saved: Registers,
    /// The charge that could not be paid.
    pub need: u64,
    /// What the step that found no memory had paid. It gets that back if it is to run again.
    pub refund: i64,
    /// The exception that nothing caught.
    pub uncaught: u32,
    /// The fuel used so far, plus what is left of the current slice.
    pub handed_out: u64,
    pub recorder: Option<Box<Recorder>>,
}

impl State {
    pub fn fuel_used(&self) -> u64 {
        self.handed_out.saturating_sub(self.saved.fuel as u64)
    }

    #[inline(always)]
    pub fn index(&self, ip: *const Cell) -> usize {
        (ip.addr() - self.code.addr()) / size_of::<Cell>()
    }

    /// Charges for the work of the current cell, which must not have changed anything yet.
    pub fn charge(&mut self, cost: usize) -> Result<(), Exit> {
        self.need = cost as u64;
        let left = i64::try_from(cost).ok().and_then(|cost| self.saved.fuel.checked_sub(cost));
        self.saved.fuel = left.filter(|&left| left >= 0).ok_or(Exit::Fuel)?;
        Ok(())
    }

    /// Notes that the current cell, which began with `fuel`, has failed with `exit`.
    #[cold]
    pub fn fail(&mut self, exit: Exit, fuel: i64) -> Exit {
        self.refund = if exit == Exit::OutOfMemory { fuel - self.saved.fuel } else { 0 };
        exit
    }

    pub fn open_region(&mut self, origin: Origin) -> Result<*mut Descriptor, Exit> {
        let region = self.regions.open().ok_or(Exit::OutOfMemory)?;
        if let Some(recorder) = &mut self.recorder {
            recorder.opened(region.addr(), origin);
        }
        Ok(region)
    }

    #[inline]
    pub unsafe fn allocate(&mut self, region: *mut Descriptor, words: usize, kind: Kind) -> Result<*mut Word, Exit> {
        // SAFETY: `effects`: whatever allocates has `put` or `init` on its region, so that is open.
        let object = unsafe { self.regions.allocate(region, words, kind) }.ok_or(Exit::OutOfMemory)?;
        let now = self.fuel_used();
        if let Some(recorder) = &mut self.recorder {
            recorder.allocated(region.addr(), words * WORD, now);
        }
        Ok(object)
    }

    pub unsafe fn reset_region(&mut self, region: *mut Descriptor) {
        let now = self.fuel_used();
        if let Some(recorder) = &mut self.recorder {
            recorder.emptied(region.addr(), now);
        }
        // SAFETY: `resetregion`: nothing that is still usable mentions it, and by `lent` nothing is a view of it.
        unsafe { self.regions.reset(region) };
    }

    pub unsafe fn close_region(&mut self) {
        let region = self.regions.current();
        let now = self.fuel_used();
        if let Some(recorder) = &mut self.recorder {
            recorder.closed(region.addr(), now);
        }
        // SAFETY: `letregion` and `declarations.payload`: nothing that leaves it, even by raising, mentions it.
        unsafe { self.regions.close() };
    }

    /// As [`State::close_regions_to`], but stops at a region that takes more work, and says whether none did.
    #[inline(always)]
    pub unsafe fn close_small_regions_to<F: Freeing>(&mut self, outer: *mut Descriptor) -> bool {
        while self.regions.current() != outer {
            // SAFETY: `declarations.payload`: the code that opened it is being left, and the payload cannot mention it.
            unsafe {
                if F::POISONS {
                    self.regions.poison_current();
                }
                if self.recorder.is_some() || !self.regions.close_small() {
                    return false;
                }
            }
        }
        true
    }

    /// Closes the regions that have opened since `outer` was the innermost.
    #[inline]
    pub unsafe fn close_regions_to(&mut self, outer: *mut Descriptor) {
        while self.regions.current() != outer {
            // SAFETY: `declarations.payload`: the code that opened it is being left, and the payload cannot mention it.
            unsafe { self.close_region() };
        }
    }
}
