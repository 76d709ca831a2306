//! Holds a compilation to fixed allowances of work, memory and native stack.
//!
//! The passes run on a thread of their own, and the meter belongs to that thread. What they all build on charges it: a
//! visit of a node, a new node, a unification. So a pass has nothing to do unless it has a loop of its own that is not
//! linear. When an allowance runs out, the thread is stopped wherever it is. Work and memory are counted, not
//! measured, so the same source gets the same answer on every machine.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{SyncSender, sync_channel};

use seck_spec::Code;

use crate::error::{Error, Result};
use crate::span::Span;

/// The allowances of a program of up to [`USUAL_SIZE`] bytes. A step is about ten nanoseconds of work.
const STEPS: u64 = 160_000_000;
const MEMORY: u64 = 288 << 20;
/// A larger program has allowances in proportion to its size without comments.
pub const USUAL_SIZE: u64 = 1 << 20;
/// Enough for the deepest syntax that the parser accepts.
const DEEPEST_STACK: usize = if cfg!(debug_assertions) { 128 << 20 } else { 48 << 20 };

#[derive(Clone, Copy)]
enum Resource {
    Work,
    Memory,
    Stack,
}

/// What ran out, and the last place in the source that a pass was known to be at.
#[derive(Clone, Copy)]
struct Exhausted(Resource, Span);

struct Meter {
    steps_left: Cell<u64>,
    bytes_left: Cell<u64>,
    lowest_address: Cell<usize>,
    position: Cell<Span>,
}

type Reporter = Box<dyn FnOnce(Exhausted)>;

thread_local! {
    static METER: Meter = const {
        Meter {
            steps_left: Cell::new(STEPS),
            bytes_left: Cell::new(MEMORY),
            lowest_address: Cell::new(0),
            position: Cell::new(Span::NONE),
        }
    };
    static REPORTER: Cell<Option<Reporter>> = const { Cell::new(None) };
}

/// Runs `compile` under the meter. `source_bytes` bounds how deeply it can recurse.
pub fn run<T: Send + 'static>(source_bytes: usize, compile: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    let usable = source_bytes.saturating_mul(32 << 10).clamp(8 << 20, DEEPEST_STACK);
    // Dropping a tree recurses too, and cannot be stopped.
    let reserve = (1 << 20) + source_bytes * 24;
    let (sender, receiver) = sync_channel(1);
    let thread = std::thread::Builder::new()
        .name("seck-compiler".into())
        .stack_size(usable + reserve)
        .spawn(move || run_here(usable, compile, sender))
        .map_err(|cause| Error::new(Code::TooMuchWork, Span::NONE, format!("the compiler cannot start: {cause}")))?;
    match receiver.recv() {
        Ok(outcome) => outcome,
        Err(_) => resume_unwind(thread.join().expect_err("the thread sends an outcome unless it panics")),
    }
}

fn run_here<T: 'static>(stack: usize, compile: impl FnOnce() -> Result<T>, sender: SyncSender<Result<T>>) {
    METER.with(|meter| meter.lowest_address.set(stack_address().saturating_sub(stack)));
    let report = sender.clone();
    REPORTER.set(Some(Box::new(move |exhausted| drop(report.send(Err(exhausted.error()))))));
    let outcome = catch_unwind(AssertUnwindSafe(compile));
    REPORTER.take();
    let _ = sender.send(outcome.unwrap_or_else(|payload| match payload.downcast::<Exhausted>() {
        Ok(exhausted) => Err(exhausted.error()),
        Err(panic) => resume_unwind(panic),
    }));
}

impl Exhausted {
    fn error(self) -> Error {
        let Exhausted(resource, span) = self;
        let (code, fault) = match resource {
            Resource::Work => (Code::TooMuchWork, "takes more work than the compiler allows"),
            Resource::Memory => (Code::TooMuchWork, "takes more memory than the compiler allows"),
            Resource::Stack => (Code::NestingTooDeep, "makes code that nests more deeply than the compiler allows"),
        };
        Error::new(code, span, format!("compiling this program {fault}"))
            .help("split its largest and most deeply nested functions, or use its polymorphic code at fewer types")
    }
}

#[cold]
fn stop(resource: Resource) -> ! {
    let exhausted = Exhausted(resource, METER.with(|meter| meter.position.get()));
    if cfg!(panic = "unwind") {
        resume_unwind(Box::new(exhausted));
    }
    // A host that is built without unwinding gets its error, but this thread can never end.
    if let Some(report) = REPORTER.take() {
        report(exhausted);
    }
    loop {
        std::thread::park();
    }
}

/// Near enough to the top of the stack, which grows downwards.
#[inline(always)]
fn stack_address() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}

/// Raises the allowances of a program that has more than the usual `size`.
pub fn allow_for(size: usize) {
    let extra = (size as u64).saturating_sub(USUAL_SIZE);
    METER.with(|meter| {
        meter.steps_left.update(|left| left + extra * (STEPS / USUAL_SIZE));
        meter.bytes_left.update(|left| left + extra * (MEMORY / USUAL_SIZE));
    });
}

/// Says where in the source the work is, for the error.
pub fn working_at(span: Span) {
    METER.with(|meter| meter.position.update(|last| span.or(last)));
}

/// Counts work, and checks the stack. Every recursion must pass through here.
#[inline]
pub fn charge(steps: usize) {
    METER.with(|meter| {
        let Some(left) = meter.steps_left.get().checked_sub(steps as u64) else { stop(Resource::Work) };
        meter.steps_left.set(left);
        if stack_address() < meter.lowest_address.get() {
            stop(Resource::Stack);
        }
    });
}

/// Runs `work` for nothing, so that a build which checks itself has the same limits as one that does not.
pub fn uncounted(work: impl FnOnce()) {
    let left = METER.with(|meter| meter.steps_left.replace(u64::MAX));
    work();
    METER.with(|meter| meter.steps_left.set(left));
}

/// For a loop that builds a tree `depth` levels deep, which a recursion must later drop.
pub fn check_chain(depth: usize) {
    if depth > 20_000 {
        stop(Resource::Stack);
    }
}

/// Counts memory that stays in use until the compilation ends, and the work of filling it.
#[inline]
pub fn hold(bytes: usize) {
    charge(bytes / 16);
    METER.with(|meter| {
        let Some(left) = meter.bytes_left.get().checked_sub(bytes as u64) else { stop(Resource::Memory) };
        meter.bytes_left.set(left);
    });
}

#[inline]
fn release(bytes: usize) {
    METER.with(|meter| meter.bytes_left.update(|left| left + bytes as u64));
}

/// A field that takes no room, and counts `BYTES` for as long as its owner lives. It must be the first field, so that
/// a derived `clone` meets it before it recurses.
#[derive(Debug)]
pub struct Held<const BYTES: usize>(());

impl<const BYTES: usize> Default for Held<BYTES> {
    #[inline]
    fn default() -> Self {
        hold(BYTES);
        Held(())
    }
}

impl<const BYTES: usize> Clone for Held<BYTES> {
    #[inline]
    fn clone(&self) -> Self {
        Held::default()
    }
}

impl<const BYTES: usize> Drop for Held<BYTES> {
    #[inline]
    fn drop(&mut self) {
        release(BYTES);
    }
}

/// Counts the memory of a table for as long as that lives.
#[derive(Debug, Default)]
pub struct Account(usize);

impl Account {
    pub fn of(bytes: usize) -> Account {
        hold(bytes);
        Account(bytes)
    }

    pub fn add(&mut self, bytes: usize) {
        hold(bytes);
        self.0 += bytes;
    }
}

impl Clone for Account {
    fn clone(&self) -> Account {
        Account::of(self.0)
    }
}

impl Drop for Account {
    fn drop(&mut self) {
        release(self.0);
    }
}

/// Steps that a pass may still take. Typing and specialising can take exponential time, so each has an allowance that
/// stops a small program long before the meter would.
pub struct Budget {
    left: u64,
    activity: &'static str,
}

impl Budget {
    pub fn new(steps: u64, activity: &'static str) -> Budget {
        Budget { left: steps, activity }
    }

    pub fn charge(&mut self, steps: usize) {
        self::charge(2 * steps);
        self.left = self.left.saturating_sub(steps as u64);
    }

    pub fn grant(&mut self, steps: u64) {
        self.left += steps;
    }

    pub fn exhaust(&mut self) {
        self.left = 0;
    }

    pub fn is_spent(&self) -> bool {
        self.left == 0
    }

    pub fn check(&self, span: Span) -> Result<()> {
        working_at(span);
        if !self.is_spent() {
            return Ok(());
        }
        let message = format!("{} takes more work than the size of this program allows", self.activity);
        Err(Error::new(Code::TooMuchWork, span, message))
    }
}
