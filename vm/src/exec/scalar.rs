//! Arithmetic, comparisons and branches.

use super::operands::{Acc, InSlot, Source, Target, Wide};
use super::{Cell, Dispatch, Exit, Next, Operands, Registers, hot, step};
use crate::layout::float;
use crate::memory::{Word, to_pointer};

/// `i64`, which serves for `bool` too, or `f64`.
pub trait Scalar: Copy {
    unsafe fn read(source: &impl Source, r: &Registers) -> Self;
    unsafe fn give<N: Next>(self, dst: InSlot, r: Registers) -> Exit;
}

impl Scalar for i64 {
    hot! {
        unsafe fn read(source: &impl Source, r: &Registers) -> i64 {
            // SAFETY: `primitive.type`.
            unsafe { source.word(r) as i64 }
        }

        unsafe fn give<N: Next>(self, dst: InSlot, r: Registers) -> Exit {
            // SAFETY: `operands`.
            unsafe { r.give::<N>(dst, self as Word) }
        }
    }
}

impl Scalar for f64 {
    hot! {
        unsafe fn read(source: &impl Source, r: &Registers) -> f64 {
            // SAFETY: `primitive.type`.
            unsafe { source.float(r) }
        }

        unsafe fn give<N: Next>(self, dst: InSlot, mut r: Registers) -> Exit {
            r.facc = self;
            // SAFETY: `operands`.
            unsafe {
                *r.slot(dst) = self.to_bits();
                r.next::<N>()
            }
        }
    }
}

/// One that takes a single operand ignores its second.
pub trait Operation: Copy + Default + 'static {
    type In: Scalar;
    type Out: Scalar;

    /// Nothing for a division by zero.
    fn apply(a: Self::In, b: Self::In) -> Option<Self::Out>;
}

macro_rules! operations {
    ($($in:ty => $out:ty, |$a:ident, $b:ident| { $($name:ident $result:expr;)* })*) => {$($(
        #[derive(Clone, Copy, Default)]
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
#[derive(Clone, Copy, Default)]
pub struct Not<O>(pub O);

impl<O: Operation<Out = i64>> Operation for Not<O> {
    type In = O::In;
    type Out = i64;

    #[inline(always)]
    fn apply(a: O::In, b: O::In) -> Option<i64> {
        O::apply(a, b).map(|holds| (holds == 0).into())
    }
}

step! {
    struct Compute<O: Operation, L: Source, R: Source> { dst: InSlot, left: L, right: R, operation: O }

    fn run<N>(&self, r) {
        // SAFETY: `primitive.type`.
        unsafe {
            match O::apply(O::In::read(&self.left, &r), O::In::read(&self.right, &r)) {
                Some(result) => result.give::<N>(self.dst, r),
                None => r.stop(Exit::DivisionByZero),
            }
        }
    }
}

/// The right operand is ignored, and the accumulator costs nothing to read.
pub type Unary<O, S> = Compute<O, S, Acc>;

/// Division by a constant above 1, as a multiplication: `(a * multiplier >> 64) + a >> shift`, plus 1 if `a < 0`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Reciprocal {
    multiplier: Wide,
    shift: u32,
}

impl Operands for Reciprocal {}

impl Reciprocal {
    pub fn of(divisor: u32) -> Reciprocal {
        let shift = (divisor - 1).ilog2();
        let multiplier = (1u128 << (64 + shift)) / u128::from(divisor) + 1;
        Reciprocal { multiplier: Wide(multiplier as Word), shift }
    }

    /// The multiplier and the shift.
    #[cfg(has_native)]
    pub fn parts(self) -> (Word, u32) {
        (self.multiplier.0, self.shift)
    }

    #[inline(always)]
    fn divide(&self, dividend: i64) -> i64 {
        let high = ((i128::from(dividend) * i128::from(self.multiplier.0 as i64)) >> 64) as i64;
        high.wrapping_add(dividend).wrapping_shr(self.shift).wrapping_sub(dividend >> 63)
    }
}

step! {
    /// A [`Reciprocal`] cell follows.
    struct DivConstant<S: Source> { dst: InSlot, dividend: S }

    fn run<N>(&self, mut r) {
        // SAFETY: `primitive.type`.
        unsafe {
            let dividend = i64::read(&self.dividend, &r);
            r.ip = r.ip.add(1);
            Cell::operands::<Reciprocal>(r.ip).divide(dividend).give::<N>(self.dst, r)
        }
    }
}

step! {
    /// A [`Reciprocal`] cell follows.
    struct RemConstant<S: Source> { dst: InSlot, dividend: S, divisor: u32 }

    fn run<N>(&self, mut r) {
        // SAFETY: `primitive.type`.
        unsafe {
            let dividend = i64::read(&self.dividend, &r);
            r.ip = r.ip.add(1);
            let quotient = Cell::operands::<Reciprocal>(r.ip).divide(dividend);
            dividend.wrapping_sub(quotient.wrapping_mul(self.divisor.into())).give::<N>(self.dst, r)
        }
    }
}

#[inline(always)]
unsafe fn holds<O: Operation<Out = i64>>(left: &impl Source, right: &impl Source, r: &Registers) -> bool {
    // SAFETY: `primitive.type`.
    unsafe { O::apply(O::In::read(left, r), O::In::read(right, r)) != Some(0) }
}

step! {
    /// Jumps forwards if the comparison holds.
    #[link(to)]
    struct Branch<O: Operation<Out = i64>, L: Source, R: Source> { to: Target, left: L, right: R, comparison: O }

    fn run<N>(&self, mut r) {
        // SAFETY: `cond.type`; and the translator's targets are in the same body.
        unsafe {
            if holds::<O>(&self.left, &self.right, &r) {
                r.ip = r.target(self.to);
                return Dispatch::next(r.unmerged());
            }
            r.next::<N>()
        }
    }
}

step! {
    /// Charges `cost` and jumps, in either direction, if the comparison holds.
    #[link(to)]
    struct Repeat<O: Operation<Out = i64>, L: Source, R: Source> {
        to: Target,
        cost: u32,
        left: L,
        right: R,
        comparison: O,
    }

    fn run<N>(&self, r) {
        // SAFETY: `while.test`; and the translator's targets are in the same body.
        unsafe {
            if holds::<O>(&self.left, &self.right, &r) {
                return r.pay_and_enter(self.cost, r.target(self.to));
            }
            r.next::<N>()
        }
    }
}

step! {
    /// Jumps forwards. It is also the cell for each variant after a [`Switch`].
    #[link(to)]
    struct Jump { to: Target }

    fn run<N>(&self, mut r) {
        r.ip = r.target(self.to);
        // SAFETY: the translator's targets are in the same body.
        unsafe { Dispatch::next(r) }
    }
}

step! {
    /// Charges `cost` and jumps, in either direction.
    #[link(to)]
    struct PaidJump { to: Target, cost: u32 }

    fn run<N>(&self, r) {
        // SAFETY: the translator's targets are in the same body.
        unsafe { r.pay_and_enter(self.cost, r.target(self.to)) }
    }
}

step! {
    struct Pay { cost: u32 }

    fn run<N>(&self, r) {
        // SAFETY: it touches no value.
        unsafe { r.pay::<N>(self.cost.into()) }
    }
}

/// The tag of a value of a declared type. `only_boxed` is as in [`DataLayout`](crate::layout::DataLayout).
#[inline(always)]
unsafe fn tag(value: Word, only_boxed: u32) -> Word {
    match only_boxed {
        _ if value & 1 == 1 => value,
        // SAFETY: `case`: the operand has a declared type, and `get` on its place.
        0 => unsafe { *to_pointer::<Word>(value) },
        only => only.into(),
    }
}

step! {
    struct Tag { dst: InSlot, subject: InSlot, only_boxed: u32 }

    fn run<N>(&self, r) {
        // SAFETY: as `tag`.
        unsafe { r.give::<N>(self.dst, tag(self.subject.word(&r), self.only_boxed)) }
    }
}

step! {
    /// A [`Jump`] follows for each variant.
    struct Switch<S: Source> { subject: S, only_boxed: u32 }

    fn run<N>(&self, mut r) {
        // SAFETY: `case.exhaustive`, and as `tag`.
        unsafe {
            let variant = tag(self.subject.word(&r), self.only_boxed) >> 1;
            r.ip = r.ip.add(1 + variant as usize);
            Cell::operands::<Jump>(r.ip).run::<N>(r)
        }
    }
}
