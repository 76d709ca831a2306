//! Async host functions. Each suspends the call, and leaves a future for the async call to wait on.

use std::pin::Pin;

use seck_vm::Machine;

use super::{Caller, HostFunction};
use crate::convert::{Crossing, Sealed, for_arities};
use crate::{Code, Error, FromValue, IntoValue, Result};

/// Gives a suspended call the outcome of its host function.
type Answering = Box<dyn FnOnce(&mut Machine) -> Result<()> + Send>;

pub(crate) type Pending = Pin<Box<dyn Future<Output = Answering> + Send>>;

/// A closure that takes a [`Caller`] and up to eight [`FromValue`]s, and gives a future of a [`Result`] of an
/// [`IntoValue`]. Only this crate implements it.
pub trait AsyncHostFunction<T, Params, R>: Send + Sync + 'static {
    #[doc(hidden)]
    fn into_suspending(self, _: Sealed) -> impl HostFunction<T, Params, R>;
}

/// Suspends the call on the future that `begin` makes. That is not made unless the call can wait for it.
fn wait_for<T, R, Waited>(caller: &mut Caller<'_, T>, begin: impl FnOnce(&mut Caller<'_, T>) -> Waited) -> Error
where
    R: IntoValue + Send + 'static,
    Waited: Future<Output = Result<R>> + Send + 'static,
{
    if !caller.machine.is_async() {
        return Error::host("it is async, and the call is not");
    }
    let suspension = caller.suspend();
    if suspension.code() == Code::Suspended {
        let future = begin(caller);
        caller.host.hosted.awaited = Some(Box::pin(async move {
            let outcome = future.await;
            Box::new(move |machine: &mut Machine| machine.answer(outcome.map(Crossing))) as Answering
        }));
    }
    suspension
}

macro_rules! async_function {
    ($($ty:ident $value:ident $nth:tt),*) => {
        impl<T, Closure, R, Waited, $($ty: FromValue),*> AsyncHostFunction<T, ($($ty,)*), R> for Closure
        where
            Closure: Fn(&mut Caller<'_, T>, $($ty),*) -> Waited + Send + Sync + 'static,
            Waited: Future<Output = Result<R>> + Send + 'static,
            R: IntoValue + Send + 'static,
        {
            fn into_suspending(self, _: Sealed) -> impl HostFunction<T, ($($ty,)*), R> {
                move |caller: &mut Caller<'_, T>, $($value: $ty),*| -> Result<R> {
                    Err(wait_for(caller, |caller| self(caller, $($value),*)))
                }
            }
        }
    };
}
for_arities!(async_function);
