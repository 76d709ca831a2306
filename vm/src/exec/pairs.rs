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
use super::cell::{Both, Handler, handler};
use super::data::{Allocate, CloseRegion, GetElement, Load, Move, OpenRegion, SetElement, Store};
use super::exceptions::{EnterTry, LeaveTry, Raise};
use super::operands::{Acc, Global, InSlot, Small, Target, Wide};
use super::scalar::*;
use super::{Cell, Dispatch, Plain, Step};

/// Short, because the table names it so often.
type S = InSlot;
type Increment = Compute<Add, S, Wide>;
type TwoMoves = Both<Move<S>, Move<S>>;
type TwoLoads = Both<Load<S>, Load<S>>;

const FAMILIES: usize = 3;

/// Makes a handler for each of the steps in the first list followed by each in the second.
macro_rules! family {
    ($table:ident, $family:literal, $([$($first:ty,)*])+ then $([$($second:ty,)*])+) => {{
        fn row<First: Step>() -> &'static [Handler] {
            const { &[$($(handler::<Both<First, $second>, Dispatch>,)*)+] }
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
        Move<S>, Move<S>; Load<S>, Load<S>; Move<S>, Load<S>; Load<S>, Move<S>; Increment, Move<S>; Move<S>, Increment;
        Load<S>, Load<Acc>; Move<S>, Call; Increment, Call; Load<S>, CallClosure<Acc>;
        Increment, Repeat<Ne, Acc, S>; Increment, Repeat<Lt, Acc, S>; Move<S>, Repeat<Ne, Acc, Small>;
        Allocate<S, S, 2>, Return<Acc>; Compute<Fmul, S, S>, Compute<Fadd, Acc, S>;
    ]
    common [
        Move<S>, Move<Acc>, Move<Wide>, Load<S>, Load<Acc>, Increment, Compute<Add, Acc, S>, TwoMoves, TwoLoads,
        Branch<Eq, Acc, Small>, Branch<Ne, Acc, Small>, Branch<Ne, S, Small>,
    ]
    common_first [
        Move<Global>, Compute<Add, S, S>, Compute<Add, Acc, Wide>, Compute<Sub, S, S>,
        Both<Move<S>, Load<S>>, Both<Load<S>, Move<S>>, Both<Increment, Move<S>>, Both<Move<S>, Increment>,
    ]
    common_last [
        Return<Acc>, Return<S>, Return<Wide>, Call, Jump, Both<Move<S>, Call>, Both<Increment, Call>,
        Both<Increment, Repeat<Ne, Acc, S>>, Repeat<Ne, S, Small>, Branch<Eq, Acc, S>, Branch<Ne, Acc, S>,
        Compute<Add, S, S>, Compute<Add, Acc, Wide>, Compute<Sub, S, S>,
    ]
    other [
        Store<S>, Store<Acc>, OpenRegion, CloseRegion, Pay, CompareStrings,
        Compute<Sub, Acc, S>, Compute<Sub, S, Acc>, Compute<Mul, S, S>, Compute<Mul, Acc, S>,
        Compute<Mul, S, Wide>, Compute<Mul, Acc, Wide>, Compute<And, S, Wide>, Compute<And, Acc, Wide>,
        Compute<Xor, Acc, S>, RemConstant<S>, RemConstant<Acc>, DivConstant<S>, DivConstant<Acc>,
        GetElement<u64, S, S>, GetElement<u64, Acc, S>, GetElement<u64, S, Acc>,
        GetElement<u8, S, S>, GetElement<u8, S, Acc>,
        SetElement<u64, S, S>, SetElement<u64, S, Acc>, SetElement<u64, S, Small>, SetElement<u8, S, Acc>,
        Allocate<S, S, 1>, Allocate<S, S, 2>, Allocate<S, S, 3>, Allocate<S, Small, 2>, Allocate<S, Small, 3>,
        Allocate<S, Target, 2>, Allocate<S, Target, 3>,
        Branch<Eq, S, Small>, Branch<Lt, S, Small>, Branch<Gt, S, Small>, Branch<Lt, Acc, Small>, Branch<Gt, Acc, Small>,
        Branch<Eq, S, S>, Branch<Ne, S, S>, Branch<Lt, S, S>, Branch<Le, S, S>,
        Branch<Lt, Acc, S>, Branch<Le, Acc, S>, Branch<Gt, Acc, S>, Branch<Ge, Acc, S>,
    ]
    other_first [
        Branch<Eq, Acc, S>, Branch<Ne, Acc, S>, Both<Load<S>, Load<Acc>>, Branch<Ltu, S, S>, EnterTry, LeaveTry,
        Allocate<S, S, 4>, Allocate<S, S, 5>, Compute<Div, S, Acc>, Compute<Rem, S, Acc>,
    ]
    other_last [
        Move<Global>, CallClosure<S>, CallClosure<Acc>, Both<Load<S>, CallClosure<Acc>>, EnterClosure<Acc>, TailCall,
        PaidJump, Switch<S>, Switch<Acc>, Raise<Plain>, Branch<Ltu, S, S>, Branch<Geu, Acc, Small>,
        Repeat<Lt, S, Small>, Repeat<Gt, S, Small>, Repeat<Ne, Acc, Small>, Repeat<Lt, Acc, Small>, Repeat<Gt, Acc, Small>,
        Repeat<Ne, S, S>, Repeat<Lt, S, S>, Repeat<Le, S, S>, Repeat<Ne, Acc, S>, Repeat<Lt, Acc, S>, Repeat<Le, Acc, S>,
        Both<Increment, Repeat<Lt, Acc, S>>, Both<Move<S>, Repeat<Ne, Acc, Small>>, Both<Allocate<S, S, 2>, Return<Acc>>,
    ]
    float [
        Move<S>, Load<S>, TwoLoads, Store<S>, Both<Compute<Fmul, S, S>, Compute<Fadd, Acc, S>>,
        Compute<Fadd, S, S>, Compute<Fadd, Acc, S>, Compute<Fsub, S, S>, Compute<Fsub, Acc, S>, Compute<Fsub, S, Acc>,
        Compute<Fmul, S, S>, Compute<Fmul, Acc, S>, Compute<Fmul, S, Wide>, Compute<Fmul, Acc, Wide>,
        Compute<Fdiv, Acc, S>, Unary<Fsqrt, Acc>,
    ]
    float_first [Pay, Move<Wide>, Unary<FloatOfInt, S>, GetElement<u64, S, S>,]
    float_last [
        Increment, Both<Increment, Repeat<Ne, Acc, S>>, Both<Increment, Repeat<Lt, Acc, S>>, Return<S>,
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
    fn number<T: Step>(&mut self) -> usize {
        self.number_of(TypeId::of::<T>())
    }

    #[inline(never)]
    fn number_of(&mut self, step: TypeId) -> usize {
        *self.numbers.entry(step).or_insert_with(|| {
            self.kinds.push(Kind { rows: [&[]; FAMILIES], columns: [usize::MAX; FAMILIES], units: Vec::new() });
            self.kinds.len() - 1
        })
    }

    fn kind<T: Step>(&mut self) -> &mut Kind {
        let number = self.number::<T>();
        &mut self.kinds[number]
    }
}

/// A step that has been emitted.
pub struct Placed {
    pub cell: usize,
    /// How many steps its handler runs.
    pub length: usize,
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
    pub fn new(cell: usize, step: TypeId) -> Placed {
        let table = shared_table();
        let number = table.numbers.get(&step).copied();
        Placed { cell, length: 1, kinds: [number.map(|number| &table.kinds[number]), None], number, dispatches: 0 }
    }
}

/// Gives each of `steps`, which follow one another, the handler that leads to the fewest dispatches. Only steps that
/// go on to the next are ever first in a pair.
pub fn fuse(steps: &mut [Placed], cells: &mut [Cell]) {
    let table = shared_table();
    for at in (0..steps.len()).rev() {
        let Some((step, later)) = steps[at..].split_first_mut() else { unreachable!("`at` is in range") };
        let next = later.first().and_then(|next| next.number);
        let unit = step.kinds[0].and_then(|kind| kind.units.iter().find(|unit| Some(unit.0) == next));
        step.kinds[1] = unit.map(|unit| &table.kinds[unit.1]);
        let dispatches_after = |length: usize| later.get(length - 1).map_or(0, |step| step.dispatches);
        let mut fewest = dispatches_after(1);
        for (first, row) in step.kinds.into_iter().enumerate() {
            let (Some(row), Some(following)) = (row, later.get(first)) else { continue };
            for (second, column) in following.kinds.into_iter().enumerate() {
                let length = 2 + first + second;
                if let Some(column) = column
                    && let Some(&both) = (0..FAMILIES).find_map(|family| row.rows[family].get(column.columns[family]))
                    && dispatches_after(length) <= fewest
                {
                    fewest = dispatches_after(length);
                    step.length = length;
                    cells[step.cell].handler = both;
                }
            }
        }
        step.dispatches = 1 + fewest;
    }
}
