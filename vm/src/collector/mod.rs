//! The collector, which frees what is unreachable in regions that are still open.
//!
//! It marks and sweeps, and never moves anything. It is conservative: types are erased, and a closure may hold a
//! pointer into a region that has gone, so a word counts as a pointer if it leads to an object of an open region. A
//! wrong guess only keeps garbage. It runs in the driver, between steps, when every value is in a slot, a global, the
//! accumulator or the host's hands.
#![allow(unsafe_code)]

mod addresses;
mod marking;

use std::time::Duration;

pub use marking::{Marking, Work};

use crate::memory::{Pace, Regions, Released, Swept, WORD};

/// The bytes that regions may always grow by between two collections. A program that they keep smaller meets none.
const LEAST_ALLOWANCE: usize = 512 << 10;

/// They may grow by this much if they grow quickly. What is filled quickly is often freed soon by its region, for
/// nothing. Slow growth is more often a leak, and collecting it early costs little beside the module's own work.
const QUICK_ALLOWANCE: usize = 2 << 20;

/// Growth is quick if [`LEAST_ALLOWANCE`] takes less fuel than this: 32 units a word.
const QUICK_FUEL: u64 = 32 * (LEAST_ALLOWANCE / WORD) as u64;

/// A collection has paid for itself if it frees one word for so many words of work. One unit of fuel pays for as many.
const WORK_PER_WORD_FREED: usize = 8;

/// Under stress, every allocation collects for as long as that takes no more work than this.
const MOST_EAGER_WORK: usize = 4_000;

/// When the collector runs by itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Collector {
    /// When the regions have grown by as much as was live after the last collection, and before any failure for want
    /// of memory.
    #[default]
    On,
    /// Never, so that no call has a pause. The host can still ask for a collection.
    Off,
    /// For testing: at every allocation while little is live, and very often after that. Unless the module was loaded
    /// for recording, the first few words of each region are allocated without one.
    Stress,
}

/// What the collector has done in one instance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Collections {
    /// How many collections have ended.
    pub count: u64,
    /// The bytes of the values that they have freed.
    pub reclaimed_bytes: u64,
    /// The bytes of the values that the latest one kept.
    pub live_bytes: u64,
    /// The time that has been spent collecting.
    pub total_pause: Duration,
    /// The longest time that was spent at once.
    pub longest_pause: Duration,
}

/// Decides when to collect, so that the collector's work is bounded by the module's.
pub struct Schedule {
    setting: Collector,
    /// The fuel that must have been used for the latest collection to be paid for.
    paid_at: u64,
    /// Whether it paid for itself, by what it freed.
    was_productive: bool,
    /// The bytes that the allowance is to be raised by, if it runs out before the fuel `quick_until` has been used.
    grace: usize,
    quick_until: u64,
    /// The fuel that must have been used before idle slabs are looked for again.
    slabs_paid_at: u64,
    pub done: Collections,
}

impl Schedule {
    pub fn new(setting: Collector, regions: &mut Regions) -> Schedule {
        let mut schedule = Schedule {
            setting,
            paid_at: 0,
            was_productive: true,
            grace: 0,
            quick_until: 0,
            slabs_paid_at: 0,
            done: Collections::default(),
        };
        schedule.set_pace(0, 0, regions);
        schedule
    }

    pub fn is_worth_trying_at_limit(&self, fuel_used: u64) -> bool {
        self.setting != Collector::Off && (self.was_productive || fuel_used > self.paid_at)
    }

    /// Whether to collect for the sake of resources, if the latest search for some `was_productive`.
    pub fn may_look_for_resources(&self, was_productive: bool, fuel_used: u64) -> bool {
        self.setting != Collector::Off && (was_productive || fuel_used > self.paid_at)
    }

    pub fn may_release_slabs(&self, fuel_used: u64) -> bool {
        fuel_used >= self.slabs_paid_at
    }

    /// A search for idle slabs is paid for as a collection is: by what it frees, or else by fuel.
    pub fn note_release(&mut self, released: Released, fuel_used: u64) {
        let price = released.work.div_ceil(WORK_PER_WORD_FREED);
        self.slabs_paid_at = fuel_used.saturating_add(price.saturating_sub(released.bytes / WORD) as u64);
    }

    /// Raises an allowance that has run out quickly, and says whether a collection is then no longer due.
    pub fn gives_grace(&mut self, fuel_used: u64, regions: &mut Regions) -> bool {
        if fuel_used < self.quick_until {
            regions.allow_more(std::mem::take(&mut self.grace));
        }
        !regions.is_collection_due()
    }

    /// Puts off a collection that is due if the last is not yet paid for, and says whether it has. One word in each of
    /// many regions takes a page each, so growth alone does not show that the module has done any work.
    pub fn puts_off(&self, fuel_used: u64, regions: &mut Regions) -> bool {
        let is_early = self.setting == Collector::On && fuel_used < self.paid_at;
        if is_early {
            regions.allow(QUICK_ALLOWANCE);
        }
        is_early
    }

    pub fn note_pause(&mut self, pause: Duration) {
        self.done.total_pause += pause;
        self.done.longest_pause = self.done.longest_pause.max(pause);
    }

    /// Notes the end of a collection. `overhead` is its work, in words, on all but the objects that it kept.
    pub fn note_collection(&mut self, swept: Swept, overhead: usize, fuel_used: u64, regions: &mut Regions) {
        let work = swept.live + overhead;
        let price = work.div_ceil(WORK_PER_WORD_FREED).max(1);
        self.paid_at = fuel_used.saturating_add(price as u64);
        self.was_productive = swept.dead >= price;
        self.done.count += 1;
        self.done.reclaimed_bytes += (swept.dead * WORD) as u64;
        self.done.live_bytes = (swept.live * WORD) as u64;
        self.set_pace(work, fuel_used, regions);
    }

    fn set_pace(&mut self, work: usize, fuel_used: u64, regions: &mut Regions) {
        let (pace, allowance) = match self.setting {
            Collector::On => (Pace::Steady, LEAST_ALLOWANCE.max(work * WORD)),
            Collector::Off => (Pace::Never, 0),
            Collector::Stress if work <= MOST_EAGER_WORK => (Pace::Eager, 0),
            Collector::Stress => (Pace::Steady, work * WORD / WORK_PER_WORD_FREED),
        };
        self.grace = if self.setting == Collector::On { QUICK_ALLOWANCE.saturating_sub(allowance) } else { 0 };
        self.quick_until = fuel_used.saturating_add(QUICK_FUEL);
        regions.pace = pace;
        regions.allow(allowance);
    }
}
