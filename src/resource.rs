//! Objects of the host's that a module can hold.

use std::any::Any;
use std::fmt;
use std::marker::PhantomData;

use seck_vm::{Declined, Direct, Reader, Writer, Written};

use crate::convert::both_ways;
use crate::convert::support::unexpected;
use crate::field::{Field, FromField};
use crate::{AnyResource, Error, Result, Shape, Value};

/// A Rust type that a module knows only by name, as an abstract type. Its values cross in a [`Resource`].
pub trait Abstract: Any + Send {
    /// The name of the abstract type: `conn` for `type conn`.
    const NAME: &'static str;
}

/// An object that a module can keep and pass back, but not make, look into or take for another type.
///
/// Its clones, and the instances that hold it, share the one object. That is dropped once: when it is
/// [closed](Resource::close), or else with the last of them. An instance lets go of it when the collector finds that the
/// module has, or when the instance is dropped.
pub struct Resource<T> {
    shared: AnyResource,
    object: PhantomData<fn() -> T>,
}

impl<T: Abstract> Resource<T> {
    /// Makes `object` fit to be handed to a module.
    pub fn new(object: T) -> Resource<T> {
        Resource { shared: AnyResource::new(T::NAME, object), object: PhantomData }
    }

    /// Lends the object to `work`, or fails if it has been closed or is already lent on this thread. Other threads wait
    /// for it meanwhile.
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> Result<R> {
        self.shared.with(work).ok_or_else(|| {
            let problem = if self.is_closed() { "has been closed" } else { "is already in use" };
            Error::host(format!("this `{}` {problem}", T::NAME))
        })
    }

    /// Takes the object out, unless that has been done already or it is lent on this thread. Whoever still holds the
    /// resource finds it closed.
    pub fn close(&self) -> Option<T> {
        self.shared.close()
    }

    /// Whether the object has been taken out.
    pub fn is_closed(&self) -> bool {
        self.shared.is_closed()
    }

    fn of(shared: AnyResource) -> Option<Resource<T>> {
        (shared.type_name() == T::NAME && shared.may_hold::<T>()).then_some(Resource { shared, object: PhantomData })
    }
}

impl<T> Clone for Resource<T> {
    fn clone(&self) -> Self {
        Resource { shared: self.shared.clone(), object: PhantomData }
    }
}

/// Two are equal if they share their object.
impl<T> PartialEq for Resource<T> {
    fn eq(&self, other: &Self) -> bool {
        self.shared == other.shared
    }
}

impl<T> fmt::Debug for Resource<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shared.fmt(f)
    }
}

impl<T: Abstract> Field for Resource<T> {
    fn field_shape() -> Shape {
        Shape::Resource(T::NAME)
    }

    fn to_value(&self) -> Value {
        Value::Resource(self.shared.clone())
    }

    fn write<'a>(resource: &Self, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
        writer.resource(&resource.shared)
    }
}

impl<T: Abstract> FromField for Resource<T> {
    fn from_field(value: Value) -> Result<Self> {
        let found = if let Value::Resource(shared) = value { Resource::of(shared) } else { None };
        found.ok_or_else(|| unexpected(Self::field_shape()))
    }

    fn read(reader: Reader<'_, '_>) -> Direct<Self> {
        Resource::of(reader.resource()?).ok_or(Declined)
    }
}

both_ways! {
    [T] Resource<T>;
}
