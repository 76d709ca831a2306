//! Host functions that read strings and bytes where they lie in the instance.

use std::sync::Arc;

use seck_vm::{Declined, Direct, HostType, Parts, Reader};

use super::Function;
use crate::convert::support::{refusal, unexpected};
use crate::convert::{Crossing, Sealed, for_arities};
use crate::{FromValue, IntoValue, Result, Shape, Value};

/// What a host function that borrows its arguments can reach: the host's state, and the fuel.
///
/// The module must not run while its memory is borrowed, so this has no way to call back or to suspend:
///
/// ```compile_fail,E0599
/// use seck::{Borrower, Handle, Linker};
///
/// Linker::new().borrowing_func("each", &[], |borrower: &mut Borrower<()>, text: &str, f: Handle| {
///     borrower.call::<()>(&f, text)
/// });
/// ```
///
/// Nor can it keep what it has borrowed:
///
/// ```compile_fail,E0521
/// use seck::{Borrower, Linker};
///
/// Linker::new().borrowing_func("log", &[], |borrower: &mut Borrower<Vec<&'static str>>, line: &str| {
///     borrower.state_mut().push(line);
///     Ok(())
/// });
/// ```
pub struct Borrower<'a, T> {
    state: &'a mut T,
    fuel: u64,
    charged: u64,
}

impl<T> Borrower<'_, T> {
    /// The state that the instance was made with.
    pub fn state(&self) -> &T {
        self.state
    }

    /// The state that the instance was made with.
    pub fn state_mut(&mut self) -> &mut T {
        self.state
    }

    /// As [`Caller::charge`](crate::Caller::charge).
    pub fn charge(&mut self, fuel: u64) {
        self.charged = self.charged.saturating_add(fuel);
    }

    /// The fuel that is left.
    pub fn fuel(&self) -> u64 {
        self.fuel.saturating_sub(self.charged)
    }
}

/// A parameter of a host function that borrows: `&str`, `&[u8]` or any [`FromValue`]. Only this crate implements it.
pub trait Parameter {
    /// The type, when it borrows for `'a`.
    type Lent<'a>;
    #[doc(hidden)]
    fn parameter_shape(_: Sealed) -> Shape;
    #[doc(hidden)]
    fn read_parameter<'m>(reader: Reader<'_, 'm>) -> Direct<Self::Lent<'m>>;
    #[doc(hidden)]
    fn lend_parameter(value: &mut Value) -> Result<Self::Lent<'_>>;
}

impl<T: FromValue> Parameter for T {
    type Lent<'a> = T;

    fn parameter_shape(_: Sealed) -> Shape {
        T::shape()
    }

    #[inline]
    fn read_parameter(reader: Reader<'_, '_>) -> Direct<T> {
        T::read_whole(reader)
    }

    fn lend_parameter(value: &mut Value) -> Result<T> {
        T::from_value(std::mem::replace(value, Value::Unit))
    }
}

impl Parameter for &[u8] {
    type Lent<'a> = &'a [u8];

    fn parameter_shape(_: Sealed) -> Shape {
        Shape::Bytes
    }

    fn read_parameter<'m>(mut reader: Reader<'_, 'm>) -> Direct<&'m [u8]> {
        reader.borrow_bytes()
    }

    fn lend_parameter(value: &mut Value) -> Result<&[u8]> {
        if let Value::Bytes(bytes) = value { Ok(bytes) } else { Err(unexpected(Shape::Bytes)) }
    }
}

impl Parameter for &str {
    type Lent<'a> = &'a str;

    fn parameter_shape(_: Sealed) -> Shape {
        Shape::Bytes
    }

    fn read_parameter<'m>(mut reader: Reader<'_, 'm>) -> Direct<&'m str> {
        str::from_utf8(reader.borrow_bytes()?).or(Err(Declined))
    }

    fn lend_parameter(value: &mut Value) -> Result<&str> {
        let not_text = |_| refusal("a string from the module is not UTF-8; take it as `&[u8]`".into());
        str::from_utf8(<&[u8]>::lend_parameter(value)?).map_err(not_text)
    }
}

/// A closure that takes a [`Borrower`] and up to eight [`Parameter`]s, and gives a [`Result`] of an [`IntoValue`].
/// Only this crate implements it.
pub trait BorrowingHostFunction<T, Params, R>: Send + Sync + 'static {
    #[doc(hidden)]
    fn parameter_shapes(_: Sealed) -> Vec<Shape>;
    #[doc(hidden)]
    fn call_on_parts(&self, borrower: &mut Borrower<'_, T>, parts: Parts<'_, '_>) -> Direct<Result<R>>;
    #[doc(hidden)]
    fn call_on_values(&self, borrower: &mut Borrower<'_, T>, arguments: &mut [Value]) -> Result<R>;
}

macro_rules! borrowing_function {
    ($($ty:ident $value:ident $nth:tt),*) => {
        // The first bound lets the compiler infer the parameters, and the second says that any lifetime will do.
        #[allow(unused_mut, unused_variables, reason = "there may be no parameters")]
        impl<T, Closure, R, $($ty: Parameter),*> BorrowingHostFunction<T, ($($ty,)*), R> for Closure
        where
            Closure: Fn(&mut Borrower<'_, T>, $($ty),*) -> Result<R> + Send + Sync + 'static,
            Closure: for<'a> Fn(&mut Borrower<'_, T>, $($ty::Lent<'a>),*) -> Result<R>,
        {
            fn parameter_shapes(_: Sealed) -> Vec<Shape> {
                vec![$($ty::parameter_shape(Sealed)),*]
            }

            #[inline]
            fn call_on_parts(&self, borrower: &mut Borrower<'_, T>, mut parts: Parts<'_, '_>) -> Direct<Result<R>> {
                $(let $value = $ty::read_parameter(parts.nth($nth)?)?;)*
                borrower.fuel = borrower.fuel.saturating_sub(parts.cost());
                Ok(borrowing_function!(@call self, borrower $(, $ty $value)*))
            }

            fn call_on_values(&self, borrower: &mut Borrower<'_, T>, arguments: &mut [Value]) -> Result<R> {
                let mut arguments = arguments.iter_mut();
                $(let $value = $ty::lend_parameter(arguments.next().expect("linking has counted the parameters"))?;)*
                borrowing_function!(@call self, borrower $(, $ty $value)*)
            }
        }
    };
    // A function with only one of the two bounds, so that the call is not ambiguous.
    (@call $closure:ident, $borrower:ident $(, $ty:ident $value:ident)*) => {{
        fn apply<T, R, $($ty),*>(
            closure: impl Fn(&mut Borrower<'_, T>, $($ty),*) -> R,
            borrower: &mut Borrower<'_, T>,
            ($($value,)*): ($($ty,)*),
        ) -> R {
            closure(borrower, $($value),*)
        }
        apply($closure, $borrower, ($($value,)*))
    }};
}
for_arities!(borrowing_function);

impl<T> Function<T> {
    pub fn borrowing<Params, R: IntoValue, F: BorrowingHostFunction<T, Params, R>>(
        capabilities: Vec<String>,
        function: F,
    ) -> Function<T> {
        let function = Arc::new(function);
        let direct = function.clone();
        Function {
            ty: HostType { params: Some(F::parameter_shapes(Sealed)), result: R::shape(), capabilities },
            call_directly: Box::new(move |host, arrival| {
                let mut borrower = Borrower { state: &mut host.hosted.state, fuel: arrival.fuel(), charged: 0 };
                let (outcome, mut machine) = match arrival.read(|parts| direct.call_on_parts(&mut borrower, parts)) {
                    Ok(called) => called,
                    Err(reply) => return reply,
                };
                machine.charge(borrower.charged);
                machine.reply(outcome.map(Crossing))
            }),
            call: Box::new(move |caller, mut arguments| {
                let mut borrower = Borrower { fuel: caller.fuel(), state: caller.state_mut(), charged: 0 };
                let outcome = function.call_on_values(&mut borrower, &mut arguments);
                let charged = borrower.charged;
                caller.charge(charged);
                outcome.map(R::into_value)
            }),
        }
    }
}
