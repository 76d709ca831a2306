//! The pass `place`: binds each region at the smallest expression in which it was born and whose type does not reach it.
//! A region that nothing is put in, or that no expression binds and no function is polymorphic in, is `heap`.
//!
//! ```text
//! let f x = String.length (x ^ "!")        becomes        let f [r1] x = letregion r2 in length (x ^ "!" at r2)
//! ```

use hashbrown::HashSet;
use seck_spec::{Access, Code};

use super::annotations::{Detail, Regions};
use super::layout::Sort;
use super::signature::Annotated;
use super::store::Id;
use crate::error::{Error, Result};
use crate::ir::{Expr, Program};
use crate::meter;

pub fn place(mut regions: Regions, program: &Program) -> Result<Regions> {
    // These have binders of their own.
    let reserved = regions.notes.iter().filter_map(|note| match &note.detail {
        Detail::Shift { continuation, .. } if regions.is_scoped(continuation) => Some(continuation.slots[0]),
        Detail::Private { region, .. } => Some(*region),
        _ => None,
    });
    let reserved: HashSet<Id> = reserved.collect();
    let store = &regions.store;
    let is_real =
        |&id: &Id| store.sort(id) == Sort::Region && store.find(id) == id && !(store.used(id) - Access::GET).is_empty();
    let mut unborn: Vec<(Id, Id)> =
        (1..store.now()).filter(is_real).filter(|id| !reserved.contains(id)).map(|id| (store.birth(id), id)).collect();
    unborn.sort_unstable_by(|one, other| other.cmp(one));
    // The notes are in the order in which their expressions end, so the unbound regions of each are the latest born.
    let mut unbound: Vec<(Id, Id)> = vec![];
    for note in &mut regions.notes {
        let [start, end] = note.born;
        unbound.extend(std::iter::from_fn(|| unborn.pop_if(|(birth, _)| *birth < end)));
        let first = unbound.partition_point(|(birth, _)| *birth < start);
        if note.can_bind && first < unbound.len() {
            meter::charge(2 * (unbound.len() - first));
            let escaping = store.reach(&note.slots, start);
            note.bound = unbound.extract_if(first.., |(_, id)| !escaping.contains(id)).map(|(_, id)| id).collect();
        }
        if let Detail::Rounds(states) = &mut note.detail {
            let reached = [0, 1].map(|at| store.reach(&states[at], start));
            let only_in = |at: usize| {
                note.bound.extract_if(.., |id| reached[at].contains(id) && !reached[1 - at].contains(id)).collect()
            };
            *states = [0, 1].map(only_in);
        }
    }
    let of_functions = regions.signatures.values().flat_map(|it| it.binders.iter().map(|&at| store.find(it.slots[at])));
    let of_expressions = regions.notes.iter().flat_map(|note| note.bound.iter().copied());
    regions.with_binders = of_functions.chain(of_expressions).collect();
    let mut outcome = Ok(());
    if !reserved.is_empty() {
        program.walk(&mut |expr| {
            if outcome.is_ok() {
                outcome = check_privacy(&regions, expr);
            }
        });
    }
    outcome.map(|()| regions)
}

fn check_privacy(regions: &Regions, expr: &Expr) -> Result<()> {
    let note = regions.note(expr);
    let Detail::Private { region, entries } = &note.detail else { return Ok(()) };
    let reaches = |slots: &[Id]| regions.store.reach(slots, *region).contains(region);
    let shows_cell = |entry: &Annotated| {
        let parts = |whole: &Annotated| {
            Vec::from_iter((0..regions.layouts[whole.ty].parts.len()).map(|at| regions.part(whole, at)))
        };
        // The effects of an answer may name the region. What it gives may not, nor what its contexts give.
        let mut passed = parts(entry);
        let mut answers = Vec::from_iter(passed.pop());
        while let Some(answer) = answers.pop() {
            let mut parts = parts(&answer).into_iter();
            passed.extend(parts.next());
            answers.extend(parts);
        }
        passed.iter().any(|value| reaches(&value.slots))
    };
    let message = if regions.store.birth(*region) != *region {
        "a cell or a function of this `letfun` is stored or raised where it outlives the `letfun`"
    } else if entries.iter().any(shows_cell) {
        "a function of this `letfun` lets its private state escape, through its parameter or its result"
    } else if reaches(&note.slots) {
        "a function of this `letfun` escapes in the value of its body"
    } else {
        return Ok(());
    };
    let note = "only the functions of a `letfun` may reach its cells, and they may be called only within its body";
    Err(Error::new(Code::SourceEscape, expr.span, message).note(note))
}
