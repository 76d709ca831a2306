//! Host functions that take their own copies of their arguments.

use std::sync::Arc;

use seck_vm::{Direct, HostType, Parts};

use super::{Caller, Function};
use crate::convert::{Crossing, Sealed, for_arities};
use crate::{FromValue, IntoValue, Result, Shape, Value};

/// A closure that takes a [`Caller`] and up to eight [`FromValue`]s, and gives a [`Result`] of an [`IntoValue`].
/// Only this crate implements it.
pub trait HostFunction<T, Params, R>: Send + Sync + 'static {
    #[doc(hidden)]
    fn shapes(_: Sealed) -> Vec<Shape>;
    #[doc(hidden)]
    fn read_parameters(parts: Parts<'_, '_>) -> Direct<Params>;
    #[doc(hidden)]
    fn convert_parameters(arguments: Vec<Value>) -> Result<Params>;
    #[doc(hidden)]
    fn call(&self, caller: &mut Caller<'_, T>, arguments: Params) -> Result<R>;
}

macro_rules! host_function {
    ($($ty:ident $value:ident $nth:tt),*) => {
        #[allow(unused_mut, unused_variables, reason = "there may be no parameters")]
        impl<T, Closure, R, $($ty: FromValue),*> HostFunction<T, ($($ty,)*), R> for Closure
        where
            Closure: Fn(&mut Caller<'_, T>, $($ty),*) -> Result<R> + Send + Sync + 'static,
        {
            fn shapes(_: Sealed) -> Vec<Shape> {
                vec![$($ty::shape()),*]
            }

            #[inline]
            fn read_parameters(mut parts: Parts<'_, '_>) -> Direct<($($ty,)*)> {
                Ok(($($ty::read_whole(parts.nth($nth)?)?,)*))
            }

            fn convert_parameters(arguments: Vec<Value>) -> Result<($($ty,)*)> {
                let mut arguments = arguments.into_iter();
                Ok(($($ty::from_value(arguments.next().unwrap_or(Value::Unit))?,)*))
            }

            #[inline]
            fn call(&self, caller: &mut Caller<'_, T>, ($($value,)*): ($($ty,)*)) -> Result<R> {
                self(caller, $($value),*)
            }
        }
    };
}
for_arities!(host_function);

impl<T> Function<T> {
    pub fn typed<Params, R: IntoValue, F: HostFunction<T, Params, R>>(
        capabilities: Vec<String>,
        function: F,
    ) -> Function<T> {
        let function = Arc::new(function);
        let direct = function.clone();
        Function {
            ty: HostType { params: Some(F::shapes(Sealed)), result: R::shape(), capabilities },
            call_directly: Box::new(move |host, arrival| {
                let (arguments, machine) = match arrival.read(F::read_parameters) {
                    Ok(read) => read,
                    Err(reply) => return reply,
                };
                let mut caller = Caller { machine, host };
                let outcome = F::call(&direct, &mut caller, arguments);
                caller.machine.reply(outcome.map(Crossing))
            }),
            call: Box::new(move |caller, arguments| {
                F::call(&function, caller, F::convert_parameters(arguments)?).map(R::into_value)
            }),
        }
    }
}
