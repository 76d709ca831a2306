//! Handlers that run several cells with one dispatch.
//!
//! The cells stay as they are, and each keeps a handler of its own, so jumping to one or running it again after a stop
//! needs no care. A handler for every pair of steps would be tens of thousands, so the commonest steps pair with
//! nearly all, and the rest only with those. A few pairs count as steps themselves, which gives runs of up to four.
#![forbid(unsafe_code)]

use std::any::TypeId;
use std::sync::OnceLock;

use hashbrown::HashMap;

use super::bulk::CompareStrings;
use super::calls::{Call, CallClosure, EnterClosure, Return, TailCall};
use super::control::{EnterTry, LeaveTry, Raise};
use super::data::{Allocate, CloseRegion, Entry, GetElement, Load, Move, OpenRegion, SetElement, Store};
use super::scalar::*;
use super::sources::{A, Acc, B, C, Global, SmallC, SmallD, Wide};
use super::{Both, Cell, Choice, Dispatch, Handler, Plain, Step, handler};

type Increment = Compute<Add, B, Wide>;
type TwoMoves = Both<Move<B>, Move<B>>;
type TwoLoads = Both<Load<B>, Load<B>>;

const FAMILIES: usize = 3;

/// Makes a handler for each of the steps in the first list followed by each in the second.
macro_rules! family {
    ($table:ident, $family:literal, $([$($first:ty,)*])+ then $([$($second:ty,)*])+) => {{
        fn row<S: Step>() -> &'static [Handler] {
            const { &[$($(handler::<Both<S, $second>, Dispatch>,)*)+] }
        }
        $($($table.kind::<$first>().rows[$family] = row::<$first>();)*)+
        for (column, kind) in [$($($table.number::<$second>(),)*)+].into_iter().enumerate() {
            $table.kinds[kind].columns[$family] = column;
        }
    }};
}

macro_rules! table {
    (
        units [$($unit_first:ty, $unit_second:ty;)*]
        common $common:tt common_first $common_first:tt common_last $common_last:tt
        other $other:tt other_first $other_first:tt other_last $other_last:tt
        float $float:tt float_first $float_first:tt float_last $float_last:tt
    ) => {
        fn table() -> Table {
            let mut table = Table::default();
            $(
                let unit = (table.number::<$unit_second>(), table.number::<Both<$unit_first, $unit_second>>());
                table.kind::<$unit_first>().units.push(unit);
            )*
            family!(table, 0, $common $common_first then $common $common_last $other $other_last);
            family!(table, 1, $other $other_first then $common $common_last);
            family!(table, 2, $float $float_first then $float $float_last);
            table
        }
    };
}

table! {
    units [
        Move<B>, Move<B>; Load<B>, Load<B>; Move<B>, Load<B>; Load<B>, Move<B>; Increment, Move<B>; Move<B>, Increment;
        Load<B>, Load<Acc>; Move<B>, Call; Increment, Call; Load<B>, CallClosure<Acc>;
        Increment, Repeat<Ne, Acc, C>; Increment, Repeat<Lt, Acc, C>; Move<B>, Repeat<Ne, Acc, SmallC>;
        Allocate<B, C, 2>, Return<Acc>; Compute<Fmul, B, C>, Compute<Fadd, Acc, C>;
    ]
    common [
        Move<B>, Move<Acc>, Move<Wide>, Load<B>, Load<Acc>, Increment, Compute<Add, Acc, C>, TwoMoves, TwoLoads,
        Branch<Eq, Acc, SmallC>, Branch<Ne, Acc, SmallC>, Branch<Ne, B, SmallC>,
    ]
    common_first [
        Move<Global>, Compute<Add, B, C>, Compute<Add, Acc, Wide>, Compute<Sub, B, C>,
        Both<Move<B>, Load<B>>, Both<Load<B>, Move<B>>, Both<Increment, Move<B>>, Both<Move<B>, Increment>,
    ]
    common_last [
        Return<Acc>, Return<B>, Return<Wide>, Call, Jump, Both<Move<B>, Call>, Both<Increment, Call>,
        Both<Increment, Repeat<Ne, Acc, C>>, Repeat<Ne, B, SmallC>, Branch<Eq, Acc, C>, Branch<Ne, Acc, C>,
        Compute<Add, B, C>, Compute<Add, Acc, Wide>, Compute<Sub, B, C>,
    ]
    other [
        Store<A>, Store<Acc>, OpenRegion, CloseRegion, Pay, CompareStrings,
        Compute<Sub, Acc, C>, Compute<Sub, B, Acc>, Compute<Mul, B, C>, Compute<Mul, Acc, C>,
        Compute<Mul, B, Wide>, Compute<Mul, Acc, Wide>, Compute<And, B, Wide>, Compute<And, Acc, Wide>,
        Compute<Xor, Acc, C>, RemConstant<B>, RemConstant<Acc>, DivConstant<B>, DivConstant<Acc>,
        GetElement<u64, B, C>, GetElement<u64, Acc, C>, GetElement<u64, B, Acc>,
        GetElement<u8, B, C>, GetElement<u8, B, Acc>,
        SetElement<u64, C, A>, SetElement<u64, C, Acc>, SetElement<u64, C, SmallD>, SetElement<u8, C, Acc>,
        Allocate<B, C, 1>, Allocate<B, C, 2>, Allocate<B, C, 3>, Allocate<B, SmallC, 2>, Allocate<B, SmallC, 3>,
        Allocate<B, Entry, 2>, Allocate<B, Entry, 3>,
        Branch<Eq, B, SmallC>, Branch<Lt, B, SmallC>, Branch<Gt, B, SmallC>, Branch<Lt, Acc, SmallC>, Branch<Gt, Acc, SmallC>,
        Branch<Eq, B, C>, Branch<Ne, B, C>, Branch<Lt, B, C>, Branch<Le, B, C>,
        Branch<Lt, Acc, C>, Branch<Le, Acc, C>, Branch<Gt, Acc, C>, Branch<Ge, Acc, C>,
    ]
    other_first [
        Branch<Eq, Acc, C>, Branch<Ne, Acc, C>, Both<Load<B>, Load<Acc>>, Branch<Ltu, B, C>, EnterTry, LeaveTry,
        Allocate<B, C, 4>, Allocate<B, C, 5>, Compute<Div, B, Acc>, Compute<Rem, B, Acc>,
    ]
    other_last [
        Move<Global>, CallClosure<C>, CallClosure<Acc>, Both<Load<B>, CallClosure<Acc>>, EnterClosure<Acc>, TailCall,
        PaidJump, Switch<B>, Switch<Acc>, Raise<Plain>, Branch<Ltu, B, C>, Branch<Geu, Acc, SmallC>,
        Repeat<Lt, B, SmallC>, Repeat<Gt, B, SmallC>, Repeat<Ne, Acc, SmallC>, Repeat<Lt, Acc, SmallC>, Repeat<Gt, Acc, SmallC>,
        Repeat<Ne, B, C>, Repeat<Lt, B, C>, Repeat<Le, B, C>, Repeat<Ne, Acc, C>, Repeat<Lt, Acc, C>, Repeat<Le, Acc, C>,
        Both<Increment, Repeat<Lt, Acc, C>>, Both<Move<B>, Repeat<Ne, Acc, SmallC>>, Both<Allocate<B, C, 2>, Return<Acc>>,
    ]
    float [
        Move<B>, Load<B>, TwoLoads, Store<A>, Both<Compute<Fmul, B, C>, Compute<Fadd, Acc, C>>,
        Compute<Fadd, B, C>, Compute<Fadd, Acc, C>, Compute<Fsub, B, C>, Compute<Fsub, Acc, C>, Compute<Fsub, B, Acc>,
        Compute<Fmul, B, C>, Compute<Fmul, Acc, C>, Compute<Fmul, B, Wide>, Compute<Fmul, Acc, Wide>,
        Compute<Fdiv, Acc, C>, Unary<Fsqrt, Acc>,
    ]
    float_first [Pay, Move<Wide>, Unary<FloatOfInt, B>, GetElement<u64, B, C>,]
    float_last [
        Increment, Both<Increment, Repeat<Ne, Acc, C>>, Both<Increment, Repeat<Lt, Acc, C>>, Return<B>,
        Branch<Not<Flt>, Acc, Wide>, Branch<Not<Fle>, Acc, Wide>, Branch<Not<Fgt>, Acc, Wide>,
    ]
}

struct Kind {
    /// In each family: its handlers as the first step, and its place in a row as the second.
    rows: [&'static [Handler]; FAMILIES],
    columns: [usize; FAMILIES],
    /// Each kind that makes a unit with it, and that unit.
    units: Vec<(usize, usize)>,
}

#[derive(Default)]
struct Table {
    numbers: HashMap<TypeId, usize>,
    kinds: Vec<Kind>,
}

impl Table {
    fn number<S: Step>(&mut self) -> usize {
        self.number_of(TypeId::of::<S>())
    }

    #[inline(never)]
    fn number_of(&mut self, step: TypeId) -> usize {
        *self.numbers.entry(step).or_insert_with(|| {
            self.kinds.push(Kind { rows: [&[]; FAMILIES], columns: [usize::MAX; FAMILIES], units: Vec::new() });
            self.kinds.len() - 1
        })
    }

    fn kind<S: Step>(&mut self) -> &mut Kind {
        let number = self.number::<S>();
        &mut self.kinds[number]
    }
}

/// A step that has been emitted.
pub struct Placed {
    cell: usize,
    /// The kind of this step, and of it and the next together.
    kinds: [Option<&'static Kind>; 2],
    number: Option<usize>,
    /// The fewest dispatches from here to the end of the body, jumps aside.
    dispatches: u32,
}

fn shared_table() -> &'static Table {
    static TABLE: OnceLock<Table> = OnceLock::new();
    TABLE.get_or_init(table)
}

impl Placed {
    pub fn new(cell: usize, choice: Choice) -> Placed {
        let (table, dispatches) = (shared_table(), 0);
        let number = table.numbers.get(&choice.step).copied();
        Placed { cell, kinds: [number.map(|number| &table.kinds[number]), None], number, dispatches }
    }
}

/// Gives each of `steps`, which follow one another, the handler that leads to the fewest dispatches. Only steps that
/// go on to the next are ever first in a pair.
pub fn fuse(steps: &mut [Placed], cells: &mut [Cell]) {
    let table = shared_table();
    for at in (0..steps.len()).rev() {
        let next = steps.get(at + 1).and_then(|step| step.number);
        let unit = steps[at].kinds[0].and_then(|kind| kind.units.iter().find(|unit| Some(unit.0) == next));
        steps[at].kinds[1] = unit.map(|unit| &table.kinds[unit.1]);
        let after = |length: usize| steps.get(at + length).map_or(0, |step| step.dispatches);
        let mut best = after(1);
        for (first, second) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            if let Some(row) = steps[at].kinds[first]
                && let Some(column) = steps.get(at + 1 + first).and_then(|step| step.kinds[second])
                && let Some(&both) = (0..FAMILIES).find_map(|family| row.rows[family].get(column.columns[family]))
                && after(2 + first + second) <= best
            {
                (best, cells[steps[at].cell].handler) = (after(2 + first + second), both);
            }
        }
        steps[at].dispatches = 1 + best;
    }
}
