//! Rust types that stand for a module's.

use crate::{Code, Diagnostic, Handle, Result, Shape, Value};

/// A Rust type that stands for a type of the module.
///
/// | Rust | module |
/// |---|---|
/// | `()`, `bool`, `i64`, `f64` | `unit`, `bool`, `int`, `float` |
/// | `String`, `&str`, `Vec<u8>`, `&[u8]` | a string or bytes |
/// | tuples of two to eight | a tuple |
/// | `Vec<T>` | a list or an array |
/// | `Option<T>` | an option |
/// | [`Handle`] | a function, a cell, a mutable record or a type variable |
/// | [`Value`] | anything |
///
/// Implement this, with [`IntoValue`] and [`FromValue`], for types of your own. A wrong implementation can only cause
/// errors: every value is checked against the module's type as it crosses.
pub trait Typed {
    /// What is compared with the module's type when a function is linked or looked up.
    fn shape() -> Shape;
}

/// A value that can be passed into a module.
pub trait IntoValue: Typed {
    /// It should have the type's [shape](Typed::shape).
    fn into_value(self) -> Value;
}

/// A value that can be taken from a module.
pub trait FromValue: Typed + Sized {
    /// Fails if `value` has another shape, or is a string that a `String` cannot hold.
    fn from_value(value: Value) -> Result<Self>;
}

/// The arguments of a call: a tuple of them, `()` for none, or a single one that is not a tuple. Only this crate
/// implements it: pass a single value of your own type as `(value,)`.
pub trait Arguments {
    #[doc(hidden)]
    fn shapes(_: Sealed) -> Vec<Shape>;
    #[doc(hidden)]
    fn with_values<R>(self, call: impl FnOnce(&[Value]) -> R) -> R;
}

/// Other crates cannot name this, so they cannot implement a trait whose method takes it.
pub struct Sealed;

#[cold]
fn unexpected<T: Typed>() -> crate::Error {
    Diagnostic::new(Code::BadCall, format!("a value from the module is not the `{}` that the host expects", T::shape()))
        .into()
}

macro_rules! conversions {
    ($(<$($param:ident)?> $ty:ty: $shape:expr, |$this:ident| $into:expr $(, $pattern:pat => $from:expr)?;)*) => {$(
        impl<$($param: Typed)?> Typed for $ty {
            fn shape() -> Shape {
                $shape
            }
        }

        impl<$($param: IntoValue)?> IntoValue for $ty {
            #[inline]
            fn into_value(self) -> Value {
                let $this = self;
                $into
            }
        }

        impl<$($param: IntoValue)?> Arguments for $ty {
            fn shapes(_: Sealed) -> Vec<Shape> {
                vec![Self::shape()]
            }

            #[inline]
            fn with_values<R>(self, call: impl FnOnce(&[Value]) -> R) -> R {
                call(&[self.into_value()])
            }
        }

        conversions!(@from <$($param)?> $ty $(, $pattern => $from)?);
    )*};
    (@from <$($param:ident)?> $ty:ty) => {};
    (@from <$($param:ident)?> $ty:ty, $pattern:pat => $from:expr) => {
        impl<$($param: FromValue)?> FromValue for $ty {
            #[inline]
            #[allow(unreachable_patterns)]
            fn from_value(value: Value) -> Result<Self> {
                match value {
                    $pattern => $from,
                    _ => Err(unexpected::<Self>()),
                }
            }
        }
    };
}

conversions! {
    <> bool: Shape::Bool, |this| Value::Bool(this), Value::Bool(value) => Ok(value);
    <> i64: Shape::Int, |this| Value::Int(this), Value::Int(value) => Ok(value);
    <> f64: Shape::Float, |this| Value::Float(this), Value::Float(value) => Ok(value);
    <> Handle: Shape::Handle, |this| Value::Handle(this), Value::Handle(handle) => Ok(handle);
    <> Value: Shape::Any, |this| this, value => Ok(value);
    <> &str: Shape::Bytes, |this| Value::Bytes(this.into());
    <> &[u8]: Shape::Bytes, |this| Value::Bytes(this.into());
    <> Vec<u8>: Shape::Bytes, |this| Value::Bytes(this), Value::Bytes(bytes) => Ok(bytes);
    <> String: Shape::Bytes, |this| Value::Bytes(this.into()), Value::Bytes(bytes) => {
        let refusal = "a string from the module is not UTF-8; take it as `Vec<u8>`";
        String::from_utf8(bytes).map_err(|_| Diagnostic::new(Code::BadCall, refusal).into())
    };
    <T> Vec<T>: Shape::List(T::shape().into()), |this| Value::List(this.into_iter().map(T::into_value).collect()),
        Value::List(elements) => elements.into_iter().map(T::from_value).collect();
    <T> Option<T>: Shape::Option(T::shape().into()), |this| Value::Option(this.map(|value| value.into_value().into())),
        Value::Option(content) => content.map(|value| T::from_value(*value)).transpose();
}

impl Typed for () {
    fn shape() -> Shape {
        Shape::Unit
    }
}

impl IntoValue for () {
    fn into_value(self) -> Value {
        Value::Unit
    }
}

impl FromValue for () {
    fn from_value(value: Value) -> Result<()> {
        if matches!(value, Value::Unit) { Ok(()) } else { Err(unexpected::<()>()) }
    }
}

/// Calls `each!` with lists of zero to eight type parameters, each with a name for its value.
macro_rules! for_arities {
    ($each:ident) => {
        $each!();
        $each!(A a);
        $each!(A a, B b);
        $each!(A a, B b, C c);
        $each!(A a, B b, C c, D d);
        $each!(A a, B b, C c, D d, E e);
        $each!(A a, B b, C c, D d, E e, F f);
        $each!(A a, B b, C c, D d, E e, F f, G g);
        $each!(A a, B b, C c, D d, E e, F f, G g, H h);
    };
}
pub(crate) use for_arities;

macro_rules! arguments {
    ($($ty:ident $value:ident),*) => {
        impl<$($ty: IntoValue),*> Arguments for ($($ty,)*) {
            fn shapes(_: Sealed) -> Vec<Shape> {
                vec![$($ty::shape()),*]
            }

            #[inline]
            fn with_values<R>(self, call: impl FnOnce(&[Value]) -> R) -> R {
                let ($($value,)*) = self;
                call(&[$($value.into_value()),*])
            }
        }
    };
}
for_arities!(arguments);

macro_rules! tuples {
    ($($ty:ident $value:ident)?) => {};
    ($($ty:ident $value:ident),*) => {
        impl<$($ty: Typed),*> Typed for ($($ty,)*) {
            fn shape() -> Shape {
                Shape::Tuple(vec![$($ty::shape()),*])
            }
        }

        impl<$($ty: IntoValue),*> IntoValue for ($($ty,)*) {
            fn into_value(self) -> Value {
                let ($($value,)*) = self;
                Value::Tuple(vec![$($value.into_value()),*])
            }
        }

        impl<$($ty: FromValue),*> FromValue for ($($ty,)*) {
            fn from_value(value: Value) -> Result<Self> {
                let Value::Tuple(fields) = value else { return Err(unexpected::<Self>()) };
                let [$($value),*] = fields.try_into().map_err(|_| unexpected::<Self>())?;
                Ok(($($ty::from_value($value)?,)*))
            }
        }
    };
}
for_arities!(tuples);
