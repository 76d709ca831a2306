//! How another thread stops the handlers.
//!
//! Every call, return and round of a loop compares the native stack with a limit, and so does every long run of other
//! steps. An interruption raises that limit above every address. So it is seen within a few steps however little fuel
//! they use, and costs nothing until it comes.

use std::cell::UnsafeCell;
use std::fmt;
use std::mem::{ManuallyDrop, offset_of};
use std::ops::{Deref, DerefMut};
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::{Dispatch, Exit, Next, Registers, State, native_position};

/// How far the native stack may grow before the handlers go back to the driver.
const NATIVE_BYTES: usize = 16 << 10;

/// The limit while an interruption is waiting.
const REQUESTED: usize = usize::MAX;

/// A limit that sends the handlers back to the driver, which sets a true one.
const UNSET: usize = usize::MAX - 1;

/// The limit is beside the state, so that a handler needs no load to find it. It cannot be in the state, which the
/// running thread borrows exclusively.
struct Shared {
    native_limit: AtomicUsize,
    state: UnsafeCell<ManuallyDrop<State>>,
}

/// The distance from the state to the limit.
#[cfg(target_arch = "x86_64")]
pub(super) const TO_LIMIT: isize = offset_of!(Shared, native_limit) as isize - offset_of!(Shared, state) as isize;

// SAFETY: only the one `OwnedState` touches `state`, and drops it. An `Interrupter` touches only the atomic.
unsafe impl Send for Shared {}
// SAFETY: as `Send`.
unsafe impl Sync for Shared {}
impl RefUnwindSafe for Shared {}

/// Pauses a running call from another thread.
#[derive(Clone)]
pub struct Interrupter(Arc<Shared>);

impl Interrupter {
    /// The instance's current call, or else its next, pauses with [`Code::Interrupted`](seck_spec::Code::Interrupted).
    pub fn interrupt(&self) {
        self.0.native_limit.store(REQUESTED, Relaxed);
    }

    /// Takes back a request that has not yet stopped a call, and says whether there was one.
    pub fn withdraw(&self) -> bool {
        self.0.native_limit.compare_exchange(REQUESTED, UNSET, Relaxed, Relaxed).is_ok()
    }

    #[inline]
    pub(crate) fn is_requested(&self) -> bool {
        self.0.native_limit.load(Relaxed) == REQUESTED
    }
}

impl fmt::Debug for Interrupter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Interrupter").field(&self.is_requested()).finish()
    }
}

/// A [`State`] that can be run and interrupted.
pub struct OwnedState(Interrupter);

impl OwnedState {
    pub fn new(state: State) -> OwnedState {
        let shared = Shared { native_limit: AtomicUsize::new(UNSET), state: UnsafeCell::new(ManuallyDrop::new(state)) };
        OwnedState(Interrupter(Arc::new(shared)))
    }

    #[inline]
    pub fn interrupter(&self) -> &Interrupter {
        &self.0
    }

    /// The state, with the means to see whether it has been interrupted.
    #[inline]
    pub fn with_interrupter(&mut self) -> (&mut State, &Interrupter) {
        // SAFETY: `self` is the only way to the state, and is borrowed exclusively.
        (unsafe { &mut *self.pointer() }, &self.0)
    }

    /// It is made from the pointer to the whole of `Shared`, so it also gives the right to read the limit.
    #[inline]
    fn pointer(&self) -> *mut State {
        Arc::as_ptr(&self.0.0).wrapping_byte_add(offset_of!(Shared, state)).cast::<State>().cast_mut()
    }

    /// Runs from the saved registers until the driver is needed.
    ///
    /// # Safety
    /// They are as a handler left them, or as the driver sets them up for a call.
    #[inline]
    pub unsafe fn run(&mut self) -> Exit {
        let limit = &self.0.0.native_limit;
        let wanted = native_position().saturating_sub(NATIVE_BYTES);
        let found = limit.load(Relaxed);
        // A plain store could overwrite a request that has just come.
        if found != wanted && (found == REQUESTED || limit.compare_exchange(found, wanted, Relaxed, Relaxed).is_err()) {
            return if self.0.is_requested() { Exit::Interrupted } else { Exit::Unwind };
        }
        // SAFETY: as the caller promises.
        unsafe { Dispatch::next(Registers { state: self.pointer(), ..self.saved }) }
    }
}

/// Whether the handlers must go back to the driver.
///
/// # Safety
/// `state` is the pointer that [`OwnedState::run`] gave them.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub unsafe fn must_unwind(state: *mut State) -> bool {
    // SAFETY: as the caller promises. An aligned load is atomic here, so this is the portable version below, in two
    // instructions where the compiler makes four.
    unsafe {
        std::arch::asm!(
            "cmp rsp, qword ptr [{state} + {to_limit}]",
            "jb {below}",
            state = in(reg) state,
            to_limit = const TO_LIMIT,
            below = label { return true },
            options(nostack, readonly),
        );
    }
    false
}

/// # Safety
/// As the version for x86-64.
#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
pub unsafe fn must_unwind(state: *mut State) -> bool {
    let shared = state.wrapping_byte_sub(offset_of!(Shared, state)).cast::<Shared>();
    // SAFETY: as the caller promises.
    native_position() < unsafe { (*shared).native_limit.load(Relaxed) }
}

impl Deref for OwnedState {
    type Target = State;

    #[inline]
    fn deref(&self) -> &State {
        // SAFETY: `self` is the only way to the state.
        unsafe { &*self.pointer() }
    }
}

impl DerefMut for OwnedState {
    #[inline]
    fn deref_mut(&mut self) -> &mut State {
        self.with_interrupter().0
    }
}

impl Drop for OwnedState {
    /// An `Interrupter` that outlives its instance keeps none of the instance's memory.
    fn drop(&mut self) {
        // SAFETY: `self` is the only way to the state, and nothing else drops it.
        unsafe { self.pointer().drop_in_place() }
    }
}
