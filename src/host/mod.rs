//! Host functions: the kinds of closure that can be one, and how the engine runs them.

mod borrowing;
mod caller;
mod typed;
mod waiting;

use std::sync::Arc;

use seck_vm::{Arrival, Host, HostType, Reply};

use crate::{Result, Value};
pub use borrowing::{Borrower, BorrowingHostFunction, Parameter};
pub use caller::Caller;
pub use typed::HostFunction;
pub use waiting::AsyncHostFunction;
pub(crate) use waiting::Pending;

type CallDirectly<T> = Box<dyn Fn(Linked<'_, T>, Arrival<'_>) -> Reply + Send + Sync>;
type Call<T> = Box<dyn Fn(&mut Caller<'_, T>, Vec<Value>) -> Result<Value> + Send + Sync>;

/// A host function, in both of the ways that [`Host`] has to call one.
pub(crate) struct Function<T> {
    pub ty: HostType,
    call_directly: CallDirectly<T>,
    call: Call<T>,
}

impl<T> Function<T> {
    pub fn dynamic(ty: HostType, call: Call<T>) -> Function<T> {
        Function { ty, call_directly: Box::new(|_, _| Reply::DECLINED), call }
    }
}

/// What an instance keeps for its host functions.
pub(crate) struct Hosted<T> {
    pub state: T,
    /// What an async host function has left for the call to wait for.
    pub awaited: Option<Pending>,
}

/// An instance's imports and state, while it runs.
pub(crate) struct Linked<'a, T> {
    pub functions: &'a [Arc<Function<T>>],
    pub hosted: &'a mut Hosted<T>,
}

impl<T> Linked<'_, T> {
    #[inline]
    fn again(&mut self) -> Linked<'_, T> {
        Linked { functions: self.functions, hosted: self.hosted }
    }
}

impl<T> Host for Linked<'_, T> {
    #[inline]
    fn call_directly(&mut self, import: usize, arrival: Arrival<'_>) -> Reply {
        (self.functions[import].call_directly)(self.again(), arrival)
    }

    fn call(&mut self, import: usize, mut machine: seck_vm::Caller<'_>, mut arguments: Vec<Value>) -> Result<Value> {
        let function = &self.functions[import];
        if let Some(shapes) = &function.ty.params {
            machine.name_fields(&mut arguments, shapes);
        }
        (function.call)(&mut Caller { machine, host: self.again() }, arguments)
    }
}
