//! Steps that do enough work to be ordinary functions: arrays, bytes, strings and recorded allocation.
//!
//! Each routine takes its operands from the slots from `b` up, deepest first and then any region, and leaves its result in `a`.

use std::slice;

use super::data::Element;
use super::sources::{B, C, Source};
use super::{Cell, Dispatch, Exit, Registers, State, step, text};
use crate::memory::{WORD, Word, to_pointer, to_word};
use crate::stats::Origin;

type Outcome = Result<Word, Exit>;

pub trait Routine: 'static {
    unsafe fn run(state: &mut State) -> Outcome;
}

step!(Run<F: Routine> |r, N| {
    // SAFETY: as the routine.
    unsafe {
        (*r.state).saved = r;
        match F::run(&mut *r.state) {
            Ok(result) => (*r.state).saved.give::<N>(result),
            Err(exit) => exit,
        }
    }
});

macro_rules! routines {
    ($($(#[$doc:meta])* $name:ident $(<$element:ident>)? |$state:ident, $operands:pat_param| $body:block)*) => {$(
        $(#[$doc])*
        pub struct $name $(<$element>(std::marker::PhantomData<$element>))?;

        impl $(<$element: Element>)? Routine for $name $(<$element>)? {
            #[inline(never)]
            unsafe fn run($state: &mut State) -> Outcome {
                // SAFETY: `array` and `text` give the operands their shapes, and `effects` says that the regions that
                // are read, written and allocated in are open. Lengths and ranges are checked here.
                unsafe {
                    let $operands = operands($state);
                    $body
                }
            }
        }
    )*};
}

unsafe fn operands<const COUNT: usize>(state: &State) -> [Word; COUNT] {
    // SAFETY: `operands`.
    unsafe { state.saved.slot(state.saved.cell().b).cast::<[Word; COUNT]>().read() }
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
        let words = usize::try_from(length.div_ceil((WORD / size_of::<E>()) as Word) + 1).or(Err(Exit::OutOfMemory))?;
        // SAFETY: `effects`: the caller has `put` or `init` on the region.
        unsafe {
            let object = self.allocate(to_pointer(region), words)?;
            // Short strings are compared by whole words, so no byte of the last may be left uninitialised.
            *object.add(words - 1) = 0;
            *object = length;
            Ok((to_word(object), object.add(1).cast()))
        }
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
        slice::from_raw_parts_mut(first, count as usize).fill(E::narrow(value));
        Ok(0)
    }
    Blit<E> |state, [source, from, target, to, count]| {
        let (source, target) = (range::<E>(source, from, count)?, range::<E>(target, to, count)?);
        state.charge(fuel_for::<E>(count))?;
        target.copy_from(source, count as usize);
        Ok(0)
    }
    Slice |state, [source, start, count, region]| {
        let first = range::<u8>(source, start, count)?;
        state.charge(fuel_for::<u8>(count))?;
        state.string(region, &[slice::from_raw_parts(first, count as usize)])
    }
    Concat |state, [left, right, region]| {
        let (left, right) = (contents::<u8>(left), contents::<u8>(right));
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
    /// Also leaves whether it succeeded, in the slot after its operand.
    ParseFloat |state, [source]| {
        let source = contents::<u8>(source);
        state.charge(source.len() / WORD)?;
        let parsed = text::parse_float(source);
        *state.saved.slot(state.saved.cell().b).add(1) = parsed.is_some().into();
        Ok(parsed.unwrap_or(0.0).to_bits())
    }
    /// An object of `c` words. Its region follows them.
    Build |state, []| {
        let (words, count) = (state.saved.slot(state.saved.cell().b), state.saved.cell().c as usize);
        let object = state.allocate(to_pointer(*words.add(count)), count)?;
        object.copy_from_nonoverlapping(words, count);
        Ok(to_word(object))
    }
    /// The address of the code at `c`.
    Address |state, []| {
        Ok(to_word(state.saved.target(state.saved.cell().c)))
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

step!(
    /// Compares the strings in `b` and `c`. Most are short, or differ early.
    CompareStrings |r, N| {
        // SAFETY: `text`, with `get` on both regions. A string that is not empty has a whole first word.
        unsafe {
            let (left, right) = (to_pointer::<Word>(B::word(&r)), to_pointer::<Word>(C::word(&r)));
            let shorter = (*left).min(*right);
            if shorter >= WORD as Word {
                return compare_long(r.ip, r.fp, r.acc, r.fuel, r.state, r.facc);
            }
            let mut keys = (*left, *right);
            if shorter > 0 {
                let prefix = |string: *mut Word| Word::from_be(*string.add(1)) >> (64 - 8 * shorter);
                keys = if prefix(left) == prefix(right) { keys } else { (prefix(left), prefix(right)) };
            }
            let order = keys.0.cmp(&keys.1);
            r.give::<N>(order as i64 as Word)
        }
    }
);

#[inline(never)]
unsafe fn compare_long(ip: *const Cell, fp: *mut Word, acc: Word, fuel: i64, state: *mut State, facc: f64) -> Exit {
    let mut r = Registers { ip, fp, acc, facc, fuel, state };
    // SAFETY: as `CompareStrings`.
    unsafe {
        let (left, right) = (contents::<u8>(B::word(&r)), contents::<u8>(C::word(&r)));
        let cost = (left.len().min(right.len()) / WORD) as i64;
        if fuel < cost {
            return r.starve(cost as u64);
        }
        r.fuel -= cost;
        r.give::<Dispatch>(left.cmp(right) as i64 as Word)
    }
}
