//! Handlers that run two cells with one dispatch.
//!
//! The cells stay as they are, and the second keeps a handler of its own, so jumping to it or running it again
//! after a stop needs no care.
#![forbid(unsafe_code)]

use std::any::TypeId;
use std::sync::OnceLock;

use hashbrown::HashMap;

use super::calls::{Call, CallClosure, EnterClosure, Return, TailCall};
use super::data::{Allocate, CloseRegion, Entry, GetElement, Load, Move, OpenRegion, SetElement, Store};
use super::scalar::*;
use super::sources::{A, Acc, B, C, Global, SmallC, SmallD, Wide};
use super::{Choice, Handler, Step, Then, handler};

/// Each of the `first` and `either` steps of a family pairs with each of its `either` and `second` steps.
macro_rules! family {
    ($name:ident: first [$($first:ty,)*] either [$($either:ty,)*] second [$($second:ty,)*]) => {
        fn $name() -> Family {
            fn row<S: Step>() -> (TypeId, &'static [Handler]) {
                (TypeId::of::<S>(), const { &[$(handler::<S, Then<$either>>,)* $(handler::<S, Then<$second>>,)*] })
            }
            Family {
                rows: [$(row::<$first>(),)* $(row::<$either>(),)*].into_iter().collect(),
                columns: [$(TypeId::of::<$either>(),)* $(TypeId::of::<$second>(),)*].into_iter().zip(0..).collect(),
            }
        }
    };
}

struct Family {
    rows: HashMap<TypeId, &'static [Handler]>,
    columns: HashMap<TypeId, usize>,
}

family! {
    words:
    first [OpenRegion, Pay,]
    either [
        Move<B>, Move<Acc>, Move<Wide>, Move<Global>, Load<B>, Load<Acc>, Store<A>, Store<Acc>, CloseRegion,
        Compute<Add, B, C>, Compute<Add, Acc, C>, Compute<Add, B, Wide>, Compute<Add, Acc, Wide>,
        Compute<Sub, B, C>, Compute<Sub, Acc, C>, Compute<Sub, B, Acc>,
        Compute<Mul, B, C>, Compute<Mul, B, Wide>, Compute<And, Acc, Wide>,
        GetElement<u64, B, C>, GetElement<u64, Acc, C>, GetElement<u64, B, Acc>, GetElement<u8, B, C>,
        SetElement<u64, C, A>, SetElement<u64, C, Acc>, SetElement<u64, C, SmallD>,
        Allocate<B, C, 2>,
        Branch<Eq, B, SmallC>, Branch<Ne, B, SmallC>, Branch<Lt, B, SmallC>, Branch<Gt, B, SmallC>,
        Branch<Eq, Acc, SmallC>, Branch<Ne, Acc, SmallC>,
        Branch<Eq, B, C>, Branch<Ne, B, C>, Branch<Lt, B, C>, Branch<Le, B, C>,
        Branch<Eq, Acc, C>, Branch<Ne, Acc, C>,
    ]
    second [
        Call, CallClosure<C>, CallClosure<Acc>, EnterClosure<Acc>, Return<B>, Return<Acc>, Return<Wide>, Jump, PaidJump, TailCall,
        Switch<Acc>, Allocate<B, SmallC, 3>, Allocate<B, Entry, 2>, Allocate<B, Entry, 3>, RemConstant<Acc>,
        Branch<Lt, Acc, SmallC>, Branch<Gt, Acc, SmallC>,
        Branch<Lt, Acc, C>, Branch<Le, Acc, C>, Branch<Gt, Acc, C>, Branch<Ge, Acc, C>,
        Repeat<Ne, B, SmallC>, Repeat<Lt, B, SmallC>, Repeat<Gt, B, SmallC>,
        Repeat<Ne, Acc, SmallC>, Repeat<Lt, Acc, SmallC>, Repeat<Gt, Acc, SmallC>,
        Repeat<Lt, B, C>, Repeat<Le, B, C>, Repeat<Lt, Acc, C>, Repeat<Le, Acc, C>,
    ]
}

family! {
    floats:
    first [Move<Wide>, Unary<FloatOfInt, B>, GetElement<u64, B, C>,]
    either [
        Move<B>, Load<B>, Store<A>,
        Compute<Fadd, B, C>, Compute<Fadd, Acc, C>, Compute<Fsub, B, C>, Compute<Fsub, Acc, C>, Compute<Fsub, B, Acc>,
        Compute<Fmul, B, C>, Compute<Fmul, Acc, C>, Compute<Fmul, B, Wide>, Compute<Fmul, Acc, Wide>,
    ]
    second [
        Compute<Add, B, Wide>, Compute<Fdiv, Acc, C>, Unary<Fsqrt, Acc>,
        Branch<Not<Flt>, Acc, Wide>, Branch<Not<Fle>, Acc, Wide>, Branch<Not<Fgt>, Acc, Wide>,
    ]
}

/// The handler for a cell of `first` that falls through to a cell of `second`.
pub fn fuse(first: Choice, second: Choice) -> Option<Handler> {
    static FAMILIES: OnceLock<[Family; 2]> = OnceLock::new();
    let families = FAMILIES.get_or_init(|| [words(), floats()]);
    families.iter().find_map(|family| Some(family.rows.get(&first.step)?[*family.columns.get(&second.step)?]))
}
