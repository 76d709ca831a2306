//! Objects of the host's that a module holds as values of an abstract type.

use std::any::{Any, TypeId};
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use seck_spec::text;

struct Shared {
    type_name: String,
    /// None if it has been closed all along.
    rust_type: Option<TypeId>,
    /// So that an instance can ask without waiting for whoever is using the object.
    is_closed: AtomicBool,
    /// The thread that is using the object, or 0. A thread finds its own number here only if it has put it here.
    user: AtomicUsize,
    object: Mutex<Option<Box<dyn Any + Send>>>,
}

/// A number that no other running thread has, and that is not 0.
fn this_thread() -> usize {
    thread_local!(static PLACE: u8 = const { 0 });
    PLACE.with(|place| std::ptr::from_ref(place).addr())
}

/// Ends a thread's use of an object, even if that panics.
struct Use<'a>(&'a AtomicUsize);

impl Drop for Use<'_> {
    fn drop(&mut self) {
        self.0.store(0, Ordering::Relaxed);
    }
}

/// A resource whose Rust type is not known: an object of the host's, and the name of the abstract type that a module
/// has it at. Its clones, and the instances that hold it, share the one object, which is dropped with the last of them.
#[derive(Clone)]
pub struct AnyResource(Arc<Shared>);

const _: fn() = || {
    fn keeps_the_auto_traits_of_values<T: Send + Sync + UnwindSafe + RefUnwindSafe>() {}
    keeps_the_auto_traits_of_values::<AnyResource>();
};

impl AnyResource {
    /// Makes `object` a value of the abstract type `type_name`.
    pub fn new(type_name: impl Into<String>, object: impl Any + Send) -> AnyResource {
        AnyResource::of(type_name.into(), Some(Box::new(object)))
    }

    pub(crate) fn of(type_name: String, object: Option<Box<dyn Any + Send>>) -> AnyResource {
        let is_closed = AtomicBool::new(object.is_none());
        let rust_type = object.as_deref().map(Any::type_id);
        AnyResource(Arc::new(Shared {
            type_name,
            rust_type,
            is_closed,
            user: AtomicUsize::new(0),
            object: Mutex::new(object),
        }))
    }

    /// The name of its abstract type.
    pub fn type_name(&self) -> &str {
        &self.0.type_name
    }

    /// Whether nothing shows that its object is, or was, other than a `T`.
    pub fn may_hold<T: Any>(&self) -> bool {
        self.0.rust_type.is_none_or(|ty| ty == TypeId::of::<T>())
    }

    /// Whether the object has been taken out.
    pub fn is_closed(&self) -> bool {
        self.0.is_closed.load(Ordering::Relaxed)
    }

    /// Whether a clone of it, or an instance, also holds the object.
    pub fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    /// Lends the object to `work`, unless it has been closed, is not a `T`, or is already lent on this thread. Other
    /// threads wait for it meanwhile.
    pub fn with<T: Any, R>(&self, work: impl FnOnce(&mut T) -> R) -> Option<R> {
        self.locked(|object| object.as_mut()?.downcast_mut().map(work))
    }

    /// Takes the object out, unless [`AnyResource::with`] could not lend it. Whoever still holds the resource finds it closed.
    pub fn close<T: Any>(&self) -> Option<T> {
        self.locked(|object| {
            let taken = object.take_if(|object| object.is::<T>())?;
            self.0.is_closed.store(true, Ordering::Relaxed);
            taken.downcast().ok().map(|object| *object)
        })
    }

    /// A module can pass one resource as two arguments, so a thread that has the lock must not wait for it.
    fn locked<R>(&self, work: impl FnOnce(&mut Option<Box<dyn Any + Send>>) -> Option<R>) -> Option<R> {
        let thread = this_thread();
        if self.0.user.load(Ordering::Relaxed) == thread {
            return None;
        }
        let mut object = self.0.object.lock().unwrap_or_else(PoisonError::into_inner);
        self.0.user.store(thread, Ordering::Relaxed);
        let _in_use = Use(&self.0.user);
        work(&mut object)
    }

    /// A number that no other resource has while this one exists.
    pub(crate) fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}

/// Two are equal if they share their object.
impl PartialEq for AnyResource {
    fn eq(&self, other: &AnyResource) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for AnyResource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}>", text::escape(self.type_name()))
    }
}
