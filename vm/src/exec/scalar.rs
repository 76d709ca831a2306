//! Arithmetic, comparisons and branches.

use super::sources::{Acc, B, Source};
use super::{Dispatch, Exit, Next, Registers, hot, step};
use crate::layout::float;
use crate::memory::{Word, to_pointer};

/// `i64`, which serves for `bool` too, or `f64`.
pub trait Scalar: Copy {
    unsafe fn read<S: Source>(r: &Registers) -> Self;
    unsafe fn give<N: Next>(self, r: Registers) -> Exit;
}

impl Scalar for i64 {
    hot! {
        unsafe fn read<S: Source>(r: &Registers) -> i64 {
            // SAFETY: `primitive.type`.
            unsafe { S::word(r) as i64 }
        }

        unsafe fn give<N: Next>(self, r: Registers) -> Exit {
            // SAFETY: `operands`.
            unsafe { r.give::<N>(self as Word) }
        }
    }
}

impl Scalar for f64 {
    hot! {
        unsafe fn read<S: Source>(r: &Registers) -> f64 {
            // SAFETY: `primitive.type`.
            unsafe { S::float(r) }
        }

        unsafe fn give<N: Next>(self, mut r: Registers) -> Exit {
            r.facc = self;
            // SAFETY: `operands`.
            unsafe {
                *r.slot(r.cell().a) = self.to_bits();
                r.next::<N>()
            }
        }
    }
}

/// One that takes a single operand ignores its second.
pub trait Operation: 'static {
    type In: Scalar;
    type Out: Scalar;

    /// Nothing for a division by zero.
    fn apply(a: Self::In, b: Self::In) -> Option<Self::Out>;
}

macro_rules! operations {
    ($($in:ty => $out:ty, |$a:ident, $b:ident| { $($name:ident $result:expr;)* })*) => {$($(
        pub struct $name;

        impl Operation for $name {
            type In = $in;
            type Out = $out;

            #[inline(always)]
            fn apply($a: $in, $b: $in) -> Option<$out> {
                Some($result.into())
            }
        }
    )*)*};
}

operations! {
    i64 => i64, |a, b| {
        Add a.wrapping_add(b); Sub a.wrapping_sub(b); Mul a.wrapping_mul(b);
        Div a.wrapping_div(Some(b).filter(|&b| b != 0)?);
        Rem a.wrapping_rem(Some(b).filter(|&b| b != 0)?);
        And a & b; Or a | b; Xor a ^ b;
        Shl a.wrapping_shl(b as u32); Shr a.wrapping_shr(b as u32); Ushr (a as u64).wrapping_shr(b as u32) as i64;
        Eq a == b; Ne a != b; Lt a < b; Le a <= b; Gt a > b; Ge a >= b;
        Ltu (a as u64) < b as u64; Geu a as u64 >= b as u64;
    }
    f64 => f64, |a, b| {
        Fadd a + b; Fsub a - b; Fmul a * b; Fdiv a / b;
        Frem libm::fmod(a, b); Fpow libm::pow(a, b); Fatan2 libm::atan2(a, b);
    }
    f64 => i64, |a, b| { Feq a == b; Fne a != b; Flt a < b; Fle a <= b; Fgt a > b; Fge a >= b; }
    f64 => f64, |a, _b| {
        Fneg -a; Fabs a.abs(); Fsqrt a.sqrt();
        Ffloor libm::floor(a); Fceil libm::ceil(a); Ftrunc libm::trunc(a); Fround libm::round(a);
        Fsin libm::sin(a); Fcos libm::cos(a); Ftan libm::tan(a); Fasin libm::asin(a); Facos libm::acos(a);
        Fatan libm::atan(a); Fsinh libm::sinh(a); Fcosh libm::cosh(a); Ftanh libm::tanh(a);
        Fexp libm::exp(a); Flog libm::log(a); Flog10 libm::log10(a);
    }
    i64 => f64, |a, _b| {
        FloatOfInt a as f64;
        FloatOfBits f64::from_bits(float(a as Word));
    }
    f64 => i64, |a, _b| {
        IntOfFloat a as i64;
        BitsOfFloat float(a.to_bits()) as i64;
    }
}

/// The opposite of a comparison. Floats need it: `!(a < b)` is not `a >= b`.
pub struct Not<O>(std::marker::PhantomData<O>);

impl<O: Operation<Out = i64>> Operation for Not<O> {
    type In = O::In;
    type Out = i64;

    #[inline(always)]
    fn apply(a: O::In, b: O::In) -> Option<i64> {
        O::apply(a, b).map(|holds| (holds == 0).into())
    }
}

step!(Compute<O: Operation, L: Source, R: Source> |r, N| {
    // SAFETY: `primitive.type`.
    unsafe {
        match O::apply(O::In::read::<L>(&r), O::In::read::<R>(&r)) {
            Some(result) => result.give::<N>(r),
            None => r.stop(Exit::DivisionByZero),
        }
    }
});

/// Division by a constant above 1, as a multiplication: `(a * multiplier >> 64) + a >> shift`, plus 1 if `a < 0`.
pub fn reciprocal(divisor: u32) -> (i64, u32) {
    let shift = (divisor - 1).ilog2();
    (((1u128 << (64 + shift)) / u128::from(divisor) + 1) as i64, shift)
}

#[inline(always)]
unsafe fn quotient<S: Source>(r: &mut Registers) -> (i64, i64) {
    // SAFETY: `primitive.type`; and the translator puts the multiplier in a second cell.
    let (a, shift, extra) = unsafe { (S::word(r) as i64, r.cell().d, &*r.ip.add(1)) };
    let multiplier = (u64::from(extra.c) | u64::from(extra.d) << 32) as i64;
    let high = ((i128::from(a) * i128::from(multiplier)) >> 64) as i64;
    (a, high.wrapping_add(a).wrapping_shr(shift).wrapping_sub(a >> 63))
}

step!(
    /// `c` is the divisor and `d` the shift of its [`reciprocal`]. The second cell repeats `a`.
    DivConstant<S: Source> |r, N| {
        // SAFETY: as `quotient`.
        unsafe {
            let (_, quotient) = quotient::<S>(&mut r);
            r.ip = r.ip.add(1);
            quotient.give::<N>(r)
        }
    }
);

step!(RemConstant<S: Source> |r, N| {
    // SAFETY: as `quotient`.
    unsafe {
        let (a, quotient) = quotient::<S>(&mut r);
        let remainder = a.wrapping_sub(quotient.wrapping_mul(r.cell().c.into()));
        r.ip = r.ip.add(1);
        remainder.give::<N>(r)
    }
});

#[inline(always)]
unsafe fn holds<O: Operation<Out = i64>, L: Source, R: Source>(r: &Registers) -> bool {
    // SAFETY: `primitive.type`.
    unsafe { O::apply(O::In::read::<L>(r), O::In::read::<R>(r)) != Some(0) }
}

step!(
    /// Jumps forwards to `a` if the comparison holds.
    Branch<O: Operation<Out = i64>, L: Source, R: Source> |r, N| {
        // SAFETY: `cond.type`; and the translator's targets are in the same body.
        unsafe {
            if holds::<O, L, R>(&r) {
                r.ip = r.target(r.cell().a);
                return Dispatch::next(r.unmerged());
            }
            r.next::<N>()
        }
    }
);

step!(
    /// Charges `d` and jumps to `a`, in either direction, if the comparison holds.
    Repeat<O: Operation<Out = i64>, L: Source, R: Source> |r, N| {
        // SAFETY: `while.test`; and the translator's targets are in the same body.
        unsafe {
            if holds::<O, L, R>(&r) { r.pay_and_enter(r.cell().d, r.target(r.cell().a)) } else { r.next::<N>() }
        }
    }
);

step!(
    Jump | r,
    N | {
        // SAFETY: the translator's targets are in the same body.
        unsafe {
            r.ip = r.target(r.cell().a);
            Dispatch::next(r)
        }
    }
);

step!(
    /// Charges `d` and jumps to `a`, in either direction.
    PaidJump |r, N| {
        // SAFETY: the translator's targets are in the same body.
        unsafe { r.pay_and_enter(r.cell().d, r.target(r.cell().a)) }
    }
);

step!(
    Pay | r,
    N | {
        // SAFETY: it touches no value.
        unsafe {
            let cost = i64::from(r.cell().d);
            if r.fuel < cost {
                return r.starve(cost as u64);
            }
            r.fuel -= cost;
            r.next::<N>()
        }
    }
);

/// The tag of the value of a declared type in `S`. `c` is the tag of its only boxed variant, or 0 if a box has a tag.
#[inline(always)]
unsafe fn tag<S: Source>(r: &Registers) -> Word {
    // SAFETY: `case`: the operand has a declared type, and `get` on its place.
    unsafe {
        match (S::word(r), r.cell().c) {
            (constant, _) if constant & 1 == 1 => constant,
            (boxed, 0) => *to_pointer::<Word>(boxed),
            (_, only) => only.into(),
        }
    }
}

step!(
    Tag | r,
    N | {
        // SAFETY: as `tag`.
        unsafe { r.give::<N>(tag::<B>(&r)) }
    }
);

step!(
    /// A cell for each variant follows, with its target in `a`.
    Switch<S: Source> |r, N| {
        // SAFETY: `case.exhaustive`, and as `tag`.
        unsafe {
            r.ip = r.ip.add(1 + (tag::<S>(&r) >> 1) as usize);
            r.ip = r.target(r.cell().a);
            Dispatch::next(r)
        }
    }
);

pub type Unary<O, S> = Compute<O, S, Acc>;
