//! An instance of a program, and the driver that runs it.
#![allow(unsafe_code)]

mod budget;
mod callee;
mod caller;
mod calls;
mod collecting;
mod crossing;
mod driver;
mod host;

use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use seck_spec::{Code, TypeId};

use crate::collector::{Collector, Marking, Schedule};
use crate::exec::{Interrupter, OwnedState, Registers, State};
use crate::marshal::{Marshal, PATIENCE, Pins, Progress, Resources};
use crate::memory::{Regions, Stack, WORD, Word, to_word};
use crate::stats::{Origin, Recorder};
use crate::{Error, Handle, Profile, Program, Stats, Value};
pub use budget::Budget;
use budget::Spending;
pub use callee::Callee;
pub use caller::{Arrival, Caller, Host, Reply};
use calls::Activation;
pub use crossing::{Answer, Input, Output};
use host::{Loan, Midway};

/// The limits that an instance runs under.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// The fuel that it starts with. `u64::MAX` never runs out in practice.
    pub fuel: u64,
    /// The bytes of its regions, pooled pages, continuations, stack and pinned values together.
    pub memory: usize,
    /// How many host functions may be running at once, each having called back in.
    pub host_depth: usize,
    /// Overwrite freed memory, so that a dangling read shows. The module must have been loaded for checking or
    /// for recording.
    pub checked: bool,
    /// When unreachable values are freed in regions that are still open.
    pub collector: Collector,
    /// How many of the host's resources it may hold at once.
    pub resources: usize,
    /// The fuel that an async call uses before it lets other tasks run.
    pub yield_fuel: u64,
    /// Whether a dynamic call gives a record whose fields have names as a [`Value::Record`], not a [`Value::Variant`].
    pub field_names: bool,
}

impl Default for Config {
    fn default() -> Config {
        Config {
            fuel: 10_000_000_000,
            memory: 256 << 20,
            host_depth: 16,
            checked: false,
            collector: Collector::On,
            resources: 10_000,
            yield_fuel: 100_000,
            field_names: false,
        }
    }
}

/// How far an instance and the copies that the host is given may together pass its memory limit: by a quarter of it,
/// and this much more. Without it, a small instance could not return most of what it holds.
const COPY_ALLOWANCE: usize = 8 << 20;

pub struct Machine {
    state: OwnedState,
    /// The handlers reach these through a pointer.
    globals: Vec<Word>,
    program: Arc<Program>,
    id: u64,
    host_depth: usize,
    /// Fuel beyond the slice that the handlers have. With short slices, a long bulk instruction begins by going back
    /// to the driver, which sees any interruption.
    reserve: u64,
    /// What host functions have used beyond the slice. The next charge pays it first.
    debt: u64,
    /// Whether an interruption has ended a callback, and has yet to stop the call that it was meant for.
    has_cut_callback: bool,
    has_started: bool,
    /// The words that the main code left, once it has finished.
    final_stack: Option<Vec<Word>>,
    paused: Option<Activation>,
    midway: Option<Box<Midway>>,
    spending: Spending,
    watcher: Option<Box<dyn FnMut() + Send>>,
    yield_fuel: u64,
    field_names: bool,
    /// The host functions that are running, innermost last.
    loans: Vec<Loan>,
    latest_lease: u64,
    pins: Pins,
    resources: Resources,
    schedule: Schedule,
    /// The collection that has begun, and the time that beginning it took.
    marking: Option<Box<Marking>>,
    unreported: Duration,
}

// SAFETY: its pointers lead only to memory that it owns, and to its program, which never changes. Resources are `Send`.
unsafe impl Send for Machine {}

impl Machine {
    /// Makes an instance, and runs nothing.
    pub fn new(program: Arc<Program>, config: Config) -> Result<Machine, Error> {
        static INSTANCES: AtomicU64 = AtomicU64::new(1);
        if let Some(error) = &program.boundary.unlinkable {
            return Err(error.clone().into());
        }
        if config.checked && !program.options.recording && !program.options.checked {
            return Err(Error::new(Code::BadCall, "checked mode needs a module that was loaded for it"));
        }
        let no_room = || {
            Error::new(Code::OutOfMemory, format!("a memory limit of {} bytes is too small to start in", config.memory))
        };
        let code = &program.code;
        let lasting = program.code.globals.payload as usize;
        let globals_bytes = code.globals.count as usize * WORD;
        let mut regions = Regions::new(lasting, config.memory).ok_or_else(no_room)?;
        regions.budget().used += globals_bytes;
        regions.poison = config.checked || config.collector == Collector::Stress;
        if program.options.atomic {
            regions.keep_journal();
        }
        let schedule = Schedule::new(config.collector, &mut regions);
        let stack = Stack::new(code.margin, &mut regions).ok_or_else(no_room)?;
        let mut globals: Vec<Word> = Vec::new();
        globals.try_reserve_exact(code.globals.count as usize).map_err(|_| no_room())?;
        globals.extend((0..lasting).map(|nth| to_word(regions.lasting(nth))));
        globals.resize(code.globals.count as usize, 0);
        let mut recorder = program.options.recording.then(Box::<Recorder>::default);
        if let Some(recorder) = &mut recorder {
            (0..lasting).for_each(|nth| recorder.opened(regions.lasting(nth).addr(), Origin::Lasting(nth)));
        }
        let state = State {
            globals: globals.as_mut_ptr(),
            handler: 0,
            code: code.cells.as_ptr(),
            sites: code.sites.as_ptr(),
            saved: Registers { ip: ptr::null(), fp: stack.base(), acc: 0, facc: 0.0, fuel: 0, state: ptr::null_mut() },
            need: 0,
            refund: 0,
            uncaught: 0,
            handed_out: 0,
            stack,
            regions,
            recorder,
        };
        Ok(Machine {
            state: OwnedState::new(state),
            globals,
            program,
            id: INSTANCES.fetch_add(1, Ordering::Relaxed),
            host_depth: config.host_depth,
            reserve: config.fuel,
            debt: 0,
            has_cut_callback: false,
            has_started: false,
            final_stack: None,
            paused: None,
            midway: None,
            spending: Spending::default(),
            watcher: None,
            yield_fuel: config.yield_fuel.max(1),
            field_names: config.field_names,
            loans: Vec::new(),
            latest_lease: Handle::LASTING,
            pins: Pins::default(),
            resources: Resources::new(config.resources),
            schedule,
            marking: None,
            unreported: Duration::ZERO,
        })
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    /// How many of the host's resources it holds that have not been closed.
    pub fn resources(&self) -> usize {
        self.resources.open()
    }

    /// The bytes that count against the memory limit.
    pub fn memory_used(&self) -> usize {
        self.state.regions.used()
    }

    pub fn interrupter(&mut self) -> Interrupter {
        self.state.interrupter().clone()
    }

    /// Whether there is a run to [resume](Machine::resume).
    pub fn is_paused(&self) -> bool {
        self.paused.is_some()
    }

    /// The bytes of the values in each open region, from `heap` to the innermost. Unless the program was translated
    /// for recording, they include the unused ends of pages, and a region that nothing is put in may be left out.
    pub fn region_bytes(&self) -> Vec<u64> {
        let open = self.state.regions.open_regions().into_iter();
        match &self.state.recorder {
            Some(recorder) => open.map(|(address, _)| recorder.bytes_in(address)).collect(),
            None => open.map(|(_, bytes)| bytes as u64).collect(),
        }
    }

    /// None unless the program was translated for recording.
    pub fn stats(&self) -> Option<Stats> {
        self.state.recorder.as_ref().map(|recorder| recorder.stats)
    }

    /// None unless the program was translated for recording.
    pub fn profile(&self) -> Option<Profile> {
        self.state.recorder.as_ref().map(|recorder| recorder.profile(self.program.module(), self.fuel_used()))
    }

    fn finished_stack(&self) -> Result<&[Word], Error> {
        let not_yet = || Error::new(Code::BadCall, "the module's main code has not run to its end");
        self.final_stack.as_deref().ok_or_else(not_yet)
    }

    /// What the main code left, top first. A value too large or too deep to copy is a handle.
    pub fn final_stack(&mut self) -> Result<Vec<Value>, Error> {
        let words = self.finished_stack()?.to_vec();
        let mut marshal = self.marshal(0).for_display();
        let values = words.into_iter().zip(marshal.program.verified.stack()).rev();
        // SAFETY: `operands.scope` and `letregion.stack`: these types are closed, so their regions last as long as the instance.
        Ok(values.map(|(word, &ty)| unsafe { marshal.read_or_hold(word, ty) }).collect())
    }

    fn exported(&self, name: &str) -> Result<(Word, TypeId), Error> {
        let (index, ty) = self.program.export(name)?;
        self.finished_stack().map(|_| (self.globals[self.program.code.globals.exports as usize + index], ty))
    }

    /// A copy of an export, or a handle if it is not the sort that is copied.
    pub fn export(&mut self, name: &str) -> Result<Value, Error> {
        let (word, ty) = self.exported(name)?;
        let mut marshal = self.marshal(0);
        // A request that is already waiting is for the next call.
        if marshal.interrupter.is_requested() {
            marshal.patience = usize::MAX;
        }
        // SAFETY: `export.top`: it was set before the main code ended, and its type is closed.
        let copied = unsafe { marshal.read(word, ty) };
        copied.map_err(|refusal| self.refuse(refusal))
    }

    /// An export as a handle, whatever its type.
    pub fn export_handle(&mut self, name: &str) -> Result<Handle, Error> {
        let (word, ty) = self.exported(name)?;
        Ok(self.marshal(0).unpinned_handle(word, ty))
    }

    /// The lease of the running host function.
    #[inline]
    fn lease(&self) -> u64 {
        self.loans.last().map_or(Handle::LASTING, |loan| loan.lease)
    }

    #[inline(always)]
    fn marshal(&mut self, scratch: Word) -> Marshal<'_> {
        let lease = self.lease();
        let lent = self.loans.last().map_or(&[][..], |loan| {
            // SAFETY: `tapp.count`: the regions end the loan's frame. No copy moves the stack or writes that frame.
            unsafe { std::slice::from_raw_parts(self.state.stack.at(loan.stack_top - loan.regions), loan.regions) }
        });
        let (state, interrupter) = self.state.with_interrupter();
        let limit = state.regions.budget().limit;
        let copies = self.loans.last().map_or(0, |loan| loan.copied);
        let in_all = limit.saturating_add(limit / 4 + COPY_ALLOWANCE);
        Marshal {
            program: &self.program,
            room: in_all.saturating_sub(state.regions.held() + copies).min(limit),
            state,
            interrupter,
            deadline: self.spending.deadline.as_ref(),
            pins: &mut self.pins,
            resources: &mut self.resources,
            names_fields: self.field_names,
            instance: self.id,
            lease,
            lent,
            scratch,
            patience: PATIENCE,
            progress: Progress::default(),
            refusal: None,
        }
    }
}
