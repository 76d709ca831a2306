//! When an instance collects, and what its roots are.

use std::time::Instant;

use super::Machine;
use crate::Handle;
use crate::collector::{Collections, Marking, Work};
use crate::exec::prelude::RETURNED_TO_HOST;
use crate::marshal::{Marshal, Progress, Refusal};
use crate::memory::{Swept, WORD, Word};

/// The words that are scanned between two looks for an interruption.
const PATIENCE: usize = 4096;

/// Whose frame is innermost when a collection begins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Innermost {
    /// The one that the saved registers are in.
    Running,
    /// That of the running host function, if there is one. The saved registers mean nothing.
    Host,
}

/// What has found no room to grow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Regions,
    Stack,
}

/// The kinds of room that have been looked for on behalf of one copy.
#[derive(Default)]
struct Tried {
    memory: bool,
    resources: u8,
}

impl Machine {
    /// Frees every value that can no longer be reached. It costs no fuel, and cannot be interrupted.
    pub fn collect(&mut self) {
        if self.marking.is_none() {
            self.begin_collection(if self.paused.is_some() { Innermost::Running } else { Innermost::Host });
        }
        let ended = self.advance_collection(false);
        debug_assert!(ended.is_ok(), "only an interruption stops a collection");
    }

    /// Gives back to the system the pooled pages and the stack that nothing is using.
    pub fn release_idle_memory(&mut self) {
        let state = &mut *self.state;
        state.regions.release_idle();
        self.pins.release_idle();
        if self.paused.is_none() {
            state.stack.release_idle(&mut state.regions);
        }
    }

    /// Lets the collector have the value of a lasting handle, and refuses every handle to it that exists now. Says
    /// whether there was anything to release, which there is not for a lent handle.
    pub fn release(&mut self, handle: &Handle) -> bool {
        handle.instance == self.id && self.pins.release(handle, self.state.regions.budget())
    }

    /// Whether an interruption has paused a collection.
    pub fn is_collecting(&self) -> bool {
        self.marking.is_some()
    }

    pub fn collections(&self) -> Collections {
        self.schedule.done
    }

    /// Answers a failure for want of memory with a collection, if one is due or may help. At the limit, it also gives
    /// back what an earlier phase left idle. Then what failed can be tried again.
    #[cold]
    pub(super) fn make_room(&mut self, innermost: Innermost, wanted: Wanted) -> Result<(), Refusal> {
        let before_step = self.fuel_used().saturating_sub(self.state.refund as u64);
        let is_due = self.state.regions.is_collection_due();
        let collects = is_due || self.schedule.is_worth_trying_at_limit(before_step);
        let has_released = !is_due && self.release_at_limit(innermost, wanted);
        if !collects && !has_released {
            return Err(Refusal::OutOfMemory);
        }
        // The step will run again, and pay again.
        self.state.saved.fuel += std::mem::take(&mut self.state.refund);
        if !collects {
            return Ok(());
        }
        if is_due && self.schedule.gives_grace(before_step, &mut self.state.regions) {
            return Ok(());
        }
        // The arguments of the host's own calls cost no fuel.
        let is_for_module = innermost == Innermost::Running || !self.loans.is_empty();
        if is_due && is_for_module && self.schedule.puts_off(before_step, &mut self.state.regions) {
            return Ok(());
        }
        self.begin_collection(innermost);
        self.advance_collection(true)
    }

    /// Gives back idle slabs and the end of the stack, and says whether there were any. Pooled pages have gone already.
    fn release_at_limit(&mut self, innermost: Innermost, wanted: Wanted) -> bool {
        let now = self.fuel_used();
        let state = &mut *self.state;
        let mut has_released = false;
        if self.schedule.may_release_slabs(now) {
            let released = state.regions.release_slabs();
            self.schedule.note_release(released, now);
            has_released = released.bytes > 0;
        }
        if wanted == Wanted::Regions {
            let frame = match innermost {
                Innermost::Running => state.stack.offset(state.saved.fp),
                Innermost::Host => self.loans.last().map_or(0, |loan| loan.stack_top),
            };
            // SAFETY: frames nest, so none begins above the running one, or above the one that the host's next call has.
            has_released |= unsafe { state.stack.release_above(frame, &mut state.regions) };
        }
        has_released
    }

    /// Copies values in from the host. No collection runs while a value is half built: a copy that finds no room is
    /// begun again after one.
    #[inline]
    pub(super) fn copy_in<T>(
        &mut self,
        scratch: Word,
        progress: &mut Progress,
        mut write: impl FnMut(&mut Marshal<'_>) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let mut tried = Tried::default();
        loop {
            let mut marshal = self.marshal(scratch);
            marshal.progress = std::mem::take(progress);
            let written = write(&mut marshal);
            *progress = marshal.progress;
            match written {
                Ok(written) => return Ok(written),
                Err(refusal) => {
                    let (again, room) = self.make_room_for_copy(refusal, &mut tried);
                    if again {
                        *progress = Progress::default();
                    }
                    room?;
                }
            }
        }
    }

    /// Answers `refusal` if it is for want of room that has not been looked for yet. Also says whether a collection
    /// has begun, which loses what the copy had made.
    #[cold]
    fn make_room_for_copy(&mut self, refusal: Refusal, tried: &mut Tried) -> (bool, Result<(), Refusal>) {
        let room = match refusal {
            Refusal::OutOfMemory if !std::mem::replace(&mut tried.memory, true) => {
                // This is the limit, even if the copy has also made a collection due.
                self.state.regions.allow(0);
                self.make_room(Innermost::Host, Wanted::Regions)
            }
            // The first search may only forget closed ones, and a copy may need more room than they leave.
            Refusal::TooManyResources(_) if tried.resources < 2 => {
                tried.resources += 1;
                self.drop_resources()
            }
            _ => return (false, Err(refusal)),
        };
        (!matches!(room, Err(Refusal::OutOfMemory)), room)
    }

    /// At the limit on resources, forgets those that are closed, and collects if that is not enough.
    fn drop_resources(&mut self) -> Result<(), Refusal> {
        let was_productive = self.resources.was_productive;
        drop(self.resources.take_unused(|_| true));
        if !self.resources.note_search() && self.schedule.may_look_for_resources(was_productive, self.fuel_used()) {
            self.begin_collection(Innermost::Host);
            self.advance_collection(true)?;
            self.resources.note_search();
        }
        Ok(())
    }

    /// A module that allocates nothing itself never finds that a collection is due, so the host's side looks too.
    #[inline]
    pub(super) fn collect_if_due(&mut self) -> Result<(), Refusal> {
        if self.state.regions.is_collection_due() { self.make_room(Innermost::Host, Wanted::Regions) } else { Ok(()) }
    }

    fn begin_collection(&mut self, innermost: Innermost) {
        debug_assert!(self.marking.is_none(), "a collection is finished or abandoned before the next");
        let started = Instant::now();
        let state = &mut *self.state;
        let mut roots: Vec<Word> = self.pins.roots().collect();
        roots.extend(self.final_stack.iter().flatten());
        roots.extend(self.midway.iter().flat_map(|midway| midway.progress.roots()));
        let mut pending = vec![Work::Words(state.globals, self.globals.len())];
        pending.extend(state.regions.journal_roots().map(|(first, words)| Work::Words(first, words)));
        for loan in &self.loans {
            let frame = state.stack.at(loan.frame);
            pending.extend([Work::Callers(frame), Work::Words(frame, loan.stack_top - loan.frame)]);
        }
        if innermost == Innermost::Running {
            let frame = state.saved.fp;
            let cell = state.index(state.saved.ip);
            roots.push(state.saved.acc);
            // A call that has returned to the host has no frame left: its result has overwritten the calling cell.
            if cell != RETURNED_TO_HOST {
                pending.push(Work::Callers(frame));
            }
            match self.program.code.stack_maps.allocations.get(cell) {
                // SAFETY: `operands`: the slots that a cell's map names are in its frame.
                Some(live) => roots.extend(live.iter().map(|slot| unsafe { *slot.of(frame) })),
                None => {
                    let words = self.program.code.margin.min(state.stack.words() - state.stack.offset(frame));
                    pending.push(Work::Words(frame, words));
                }
            }
        }
        self.marking = Some(Box::new(Marking::new(state.regions.spans(), roots, pending)));
        self.unreported = started.elapsed();
    }

    /// Goes on with the collection that has begun, if there is one. After an interruption, that must be finished or
    /// abandoned before any step runs.
    pub(super) fn advance_collection(&mut self, gives_way: bool) -> Result<(), Refusal> {
        let Some(mut marking) = self.marking.take() else { return Ok(()) };
        let started = Instant::now();
        // SAFETY: `resume` finishes a collection before it runs a step, and `end` abandons one before it frees anything.
        while !unsafe { marking.advance(&self.program.code, PATIENCE) } {
            if gives_way && (self.state.interrupter().is_requested() || self.is_late()) {
                self.marking = Some(marking);
                self.schedule.note_pause(std::mem::take(&mut self.unreported) + started.elapsed());
                return Err(if self.is_late() { Refusal::TimedOut } else { Refusal::Interrupted });
            }
        }
        // SAFETY: as above.
        let unused = self.resources.take_unused(|word| unsafe { marking.is_marked(word) });
        let now = self.fuel_used();
        let state = &mut *self.state;
        let mut total = Swept::default();
        // SAFETY: as above. Whatever can be used again is reached from the roots of `begin_collection`.
        unsafe {
            state.regions.sweep(|region, swept| {
                total += swept;
                if let Some(recorder) = &mut state.recorder {
                    recorder.shrunk(region, (swept.live * WORD) as u64, now);
                }
            });
        }
        if let Some(recorder) = &mut state.recorder {
            recorder.collected(now);
        }
        self.schedule.note_collection(total, marking.overhead, now, &mut state.regions);
        self.schedule.note_pause(std::mem::take(&mut self.unreported) + started.elapsed());
        // This runs the host's code, which may panic, so it comes last.
        drop(unused);
        Ok(())
    }

    /// For testing: the address and the contents of every word that the module's lasting state leads to, in order.
    #[doc(hidden)]
    pub fn reachable_state(&mut self) -> Vec<(usize, Word)> {
        self.abandon();
        let lasting = self.globals[self.program.code.globals.exports as usize..].iter();
        let roots = lasting.chain(self.final_stack.iter().flatten()).copied().collect();
        let mut marking = Marking::new(self.state.regions.spans(), roots, Vec::new());
        // SAFETY: nothing runs until the marks are gone again.
        unsafe {
            while !marking.advance(&self.program.code, PATIENCE) {}
            let words = marking.marked_words();
            marking.abandon();
            words
        }
    }

    #[inline]
    pub(super) fn abandon_collection(&mut self) {
        if let Some(marking) = self.marking.take() {
            // SAFETY: as in `advance_collection`.
            unsafe { marking.abandon() };
        }
    }
}
