//! Steps that do enough work to be ordinary functions: arrays, bytes, strings and recorded allocation.
//!
//! A routine takes its operands from consecutive slots, deepest first and then any region.

use std::marker::PhantomData;
use std::slice;

use super::data::Element;
use super::operands::{InSlot, Source, Target};
use super::{Cell, Dispatch, Exit, Registers, State, step, text};
use crate::memory::{Kind, WORD, Word, to_pointer, to_word};
use crate::stats::Origin;

type Outcome = Result<Word, Exit>;

pub trait Routine: Copy + 'static {
    /// The registers are saved in `state`. If it fails it has changed nothing, but for the fuel that it has paid.
    unsafe fn run(state: &mut State, first: *mut Word) -> Outcome;
}

/// Runs `work` with the registers saved, and gives its result to `dst`.
macro_rules! with_state {
    ($r:ident, $next:ident, $dst:expr, $work:expr) => {{
        (*$r.state).saved = $r;
        match $work {
            Ok(result) => (*$r.state).saved.give::<$next>($dst, result),
            Err(exit) => (*$r.state).fail(exit, $r.fuel),
        }
    }};
}

step! {
    struct Run<F: Routine> { dst: InSlot, first: InSlot, routine: PhantomData<F> }

    fn run<N>(&self, r) {
        // SAFETY: as the routine.
        unsafe { with_state!(r, N, self.dst, F::run(&mut *r.state, r.slot(self.first))) }
    }
}

step! {
    /// Makes an object of the `count` words from `first`, in the region that follows them.
    struct Build { dst: InSlot, first: InSlot, count: u32 }

    fn run<N>(&self, r) {
        // SAFETY: as `build`.
        unsafe { with_state!(r, N, self.dst, (*r.state).build(r.slot(self.first), self.count as usize)) }
    }
}

step! {
    struct ParseFloat { dst: InSlot, succeeded: InSlot, text: InSlot }

    fn run<N>(&self, r) {
        // SAFETY: as `parse_float`.
        unsafe { with_state!(r, N, self.dst, (*r.state).parse_float(self.text.word(&r), r.slot(self.succeeded))) }
    }
}

step! {
    #[link(code)]
    struct Address { dst: InSlot, code: Target }

    fn run<N>(&self, r) {
        // SAFETY: `operands`.
        unsafe { r.give::<N>(self.dst, self.code.word(&r)) }
    }
}

macro_rules! routines {
    ($($(#[$doc:meta])* $name:ident $(<$element:ident>)? |$state:ident, $operands:pat_param| $body:block)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name $(<$element>(PhantomData<$element>))?;

        impl $(<$element: Element>)? Routine for $name $(<$element>)? {
            #[inline(never)]
            unsafe fn run($state: &mut State, first: *mut Word) -> Outcome {
                // SAFETY: `array` and `text` give the operands their shapes, and `effects` says that the regions that
                // are read, written and allocated in are open. Lengths and ranges are checked here.
                unsafe {
                    let $operands = operands(first);
                    $body
                }
            }
        }
    )*};
}

unsafe fn operands<const COUNT: usize>(first: *mut Word) -> [Word; COUNT] {
    // SAFETY: `operands`.
    unsafe { first.cast::<[Word; COUNT]>().read() }
}

/// The elements of an array, or of a string or bytes.
pub unsafe fn contents<'a, E>(object: Word) -> &'a [E] {
    let object = to_pointer::<Word>(object);
    // SAFETY: `array` or `text`: the caller has such an object, in an open region.
    unsafe { slice::from_raw_parts(object.add(1).cast(), *object as usize) }
}

/// The first of `count` elements from `start`, if they are all there.
unsafe fn range<E>(object: Word, start: Word, count: Word) -> Result<*mut E, Exit> {
    let object = to_pointer::<Word>(object);
    // SAFETY: `array` or `text`: the caller has such an object, in an open region.
    unsafe {
        if start > *object || count > *object - start {
            return Err(Exit::OutOfBounds);
        }
        Ok(object.add(1).cast::<E>().add(start as usize))
    }
}

fn fuel_for<E>(count: Word) -> usize {
    usize::try_from(count / (WORD / size_of::<E>()) as Word).unwrap_or(usize::MAX)
}

impl State {
    /// An array, string or bytes, and its elements, which the caller must write.
    pub unsafe fn sequence<E>(&mut self, region: Word, length: Word) -> Result<(Word, *mut E), Exit> {
        // The host's length can be any number: a vector of `()` takes no memory.
        let words = length.div_ceil((WORD / size_of::<E>()) as Word).saturating_add(1);
        let words = usize::try_from(words).or(Err(Exit::OutOfMemory))?;
        // SAFETY: `effects`: the caller has `put` or `init` on the region.
        unsafe {
            let kind = if size_of::<E>() == WORD { Kind::Scanned } else { Kind::Opaque };
            let object = self.allocate(to_pointer(region), words, kind)?;
            // Short strings are compared by whole words, so no byte of the last may be left uninitialised.
            *object.add(words - 1) = 0;
            *object = length;
            Ok((to_word(object), object.add(1).cast()))
        }
    }

    /// In an atomic call, notes the `count` elements from `first`, which are about to be written.
    #[inline]
    unsafe fn log_elements<E>(&mut self, first: *mut E, count: Word) -> Result<(), Exit> {
        if !self.regions.is_logging() {
            return Ok(());
        }
        // SAFETY: `array` or `text`: the caller has checked the range, in an object of an open region.
        unsafe { self.regions.log_range(first.cast(), count as usize * size_of::<E>()) }.ok_or(Exit::OutOfMemory)
    }

    /// A string of the `parts`, which may be in the same region: allocating moves nothing.
    pub unsafe fn string(&mut self, region: Word, parts: &[&[u8]]) -> Outcome {
        // SAFETY: `effects`: the caller has `put` or `init` on the region, and there is room for all the parts.
        unsafe {
            let (object, mut end) = self.sequence::<u8>(region, parts.iter().map(|part| part.len() as Word).sum())?;
            for part in parts {
                end.copy_from_nonoverlapping(part.as_ptr(), part.len());
                end = end.add(part.len());
            }
            Ok(object)
        }
    }

    #[inline(never)]
    unsafe fn build(&mut self, words: *mut Word, count: usize) -> Outcome {
        // SAFETY: `operands`; and `effects`: the instruction has `put` or `init` on the region.
        unsafe {
            let object = self.allocate(to_pointer(*words.add(count)), count, Kind::Scanned)?;
            object.copy_from_nonoverlapping(words, count);
            Ok(to_word(object))
        }
    }

    #[inline(never)]
    unsafe fn parse_float(&mut self, string: Word, succeeded: *mut Word) -> Outcome {
        // SAFETY: `text`, with `get` on its region.
        let string = unsafe { contents::<u8>(string) };
        self.charge(string.len() / WORD)?;
        let parsed = text::parse_float(string);
        // SAFETY: `operands`.
        unsafe { *succeeded = parsed.is_some().into() };
        Ok(parsed.unwrap_or(0.0).to_bits())
    }

    unsafe fn formatted(&mut self, [value, precision, region]: [Word; 3], format: fn(f64, usize) -> String) -> Outcome {
        if precision > text::MOST_PRECISION {
            return Err(Exit::OutOfBounds);
        }
        self.charge(40 + precision as usize)?;
        // SAFETY: `text`, with `put` on the region.
        unsafe { self.string(region, &[format(f64::from_bits(value), precision as usize).as_bytes()]) }
    }
}

routines! {
    New<E> |state, [length, value, region]| {
        if (length as i64) < 0 {
            return Err(Exit::OutOfBounds);
        }
        state.charge(fuel_for::<E>(length))?;
        let (object, elements) = state.sequence::<E>(region, length)?;
        (0..length as usize).for_each(|nth| elements.add(nth).write(E::narrow(value)));
        Ok(object)
    }
    Fill<E> |state, [object, start, count, value]| {
        let first = range::<E>(object, start, count)?;
        state.charge(fuel_for::<E>(count))?;
        state.log_elements(first, count)?;
        slice::from_raw_parts_mut(first, count as usize).fill(E::narrow(value));
        Ok(0)
    }
    Blit<E> |state, [source, from, target, to, count]| {
        let source = range::<E>(source, from, count)?; let target = range::<E>(target, to, count)?;
        state.charge(fuel_for::<E>(count))?;
        state.log_elements(target, count)?;
        target.copy_from(source, count as usize);
        Ok(0)
    }
    Slice |state, [source, start, count, region]| {
        let first = range::<u8>(source, start, count)?;
        state.charge(fuel_for::<u8>(count))?;
        state.string(region, &[slice::from_raw_parts(first, count as usize)])
    }
    Concat |state, [left, right, region]| {
        let left = contents::<u8>(left); let right = contents::<u8>(right);
        state.charge((left.len() + right.len()) / WORD)?;
        state.string(region, &[left, right])
    }
    Decimal |state, [value, region]| {
        state.string(region, &[text::decimal(value as i64, &mut [0; 20])])
    }
    Fixed |state, [value, precision, region]| {
        state.formatted([value, precision, region], text::fixed)
    }
    Scientific |state, [value, precision, region]| {
        state.formatted([value, precision, region], text::scientific)
    }
    ScopedContinuation |state, [region]| {
        state.scoped_continuation(region)
    }
    Open |state, []| {
        let pc = (*state.sites.add(state.index(state.saved.ip))).pc;
        state.open_region(Origin::Instruction(pc)).map(|region| to_word(region))
    }
    Close |state, []| {
        state.close_region();
        Ok(0)
    }
    /// Overwrites the innermost region, which the next step closes.
    Poison |state, []| {
        state.regions.poison_current();
        Ok(0)
    }
    Empty |state, [region]| {
        state.reset_region(to_pointer(region));
        Ok(0)
    }
}

step! {
    /// Most strings are short, or differ early.
    struct CompareStrings { dst: InSlot, left: InSlot, right: InSlot }

    fn run<N>(&self, r) {
        // SAFETY: `text`, with `get` on both regions. A string that is not empty has a whole first word.
        unsafe {
            let left = to_pointer::<Word>(self.left.word(&r));
            let right = to_pointer::<Word>(self.right.word(&r));
            let shorter = (*left).min(*right);
            if shorter >= WORD as Word {
                return compare_long(r.ip, r.fp, r.acc, r.fuel, r.state, r.facc);
            }
            let mut keys = (*left, *right);
            if shorter > 0 {
                let prefix = |string: *mut Word| Word::from_be(*string.add(1)) >> (64 - 8 * shorter);
                keys = if prefix(left) == prefix(right) { keys } else { (prefix(left), prefix(right)) };
            }
            r.give::<N>(self.dst, keys.0.cmp(&keys.1) as i64 as Word)
        }
    }
}

#[inline(never)]
unsafe extern "C-unwind" fn compare_long(
    ip: *const Cell,
    fp: *mut Word,
    acc: Word,
    fuel: i64,
    state: *mut State,
    facc: f64,
) -> Exit {
    let mut r = Registers { ip, fp, acc, facc, fuel, state };
    // SAFETY: as `CompareStrings`.
    unsafe {
        let step = Cell::operands::<CompareStrings>(ip);
        let left = contents::<u8>(step.left.word(&r));
        let right = contents::<u8>(step.right.word(&r));
        let cost = (left.len().min(right.len()) / WORD) as i64;
        if fuel < cost {
            return r.starve(cost as u64);
        }
        r.fuel -= cost;
        r.give::<Dispatch>(step.dst, left.cmp(right) as i64 as Word)
    }
}
