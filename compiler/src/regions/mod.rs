//! Pass 5: region and effect inference, after Tofte and Talpin.
//!
//! `infer` walks each top-level statement once, and makes all the variables that it will ever need. `scheme` then
//! solves recursion by unifying them and growing their sets until nothing changes, which must end. `place` binds each
//! region at the smallest expression that it does not escape. If that puts a `letregion` around a loop's tail call,
//! `rounds` rewrites the loop; if short-lived data lands in a long-lived region, `borrow` adds a view. Inference then runs
//! a second time.

mod borrow;
mod control;
mod copy;
mod copy_arrays;
mod infer;
pub mod layout;
mod operations;
mod place;
mod rounds;
mod scheme;
pub mod store;
mod tail_calls;

use std::collections::HashMap;

use crate::error::Result;
use crate::ir::{Expr, Kind, Op, Program, Role, Ty, Var};
use layout::Layouts;
pub use operations::import_access;
use store::{Id, Store};
pub use tail_calls::tail_cycles;

/// A type and its slots.
#[derive(Clone, Debug, PartialEq)]
pub struct Annotated {
    pub ty: Ty,
    pub slots: Vec<Id>,
}

/// What is known of one expression.
#[derive(Default)]
pub struct Note {
    pub slots: Vec<Id>,
    /// The regions of the `letregion` around it.
    pub bound: Vec<Id>,
    pub detail: Detail,
    /// The variables made for it are from `born[0]` to before `born[1]`.
    born: [Id; 2],
    /// Whether neither a capture nor a `fail` leaves it.
    can_bind: bool,
    /// Whether a call that must stay a tail call is in tail position within it.
    pub ends_in_loop: bool,
}

#[derive(Default)]
pub enum Detail {
    #[default]
    None,
    /// What stands for each slot of the callee, and which slots of the arguments were new and filled at the call.
    Call { instance: Vec<Id>, rebuilt: Vec<bool> },
    /// The answer of a `reset0`, or the one that branches which capture end with.
    Answer(Annotated),
    /// A continuation is scoped if its place is still its own.
    Shift { continuation: Annotated, answer: Annotated },
    /// The sealed region, and the functions that share it.
    Private { region: Id, entries: Vec<Annotated> },
    /// The slots of the two states; after placing, the regions that hold each and not the other.
    Rounds([Vec<Id>; 2]),
}

/// The type of a named function.
pub struct Signature {
    pub params: Vec<Annotated>,
    pub answer: Annotated,
    /// Those of the parameters and the answer, then two regions: one for what its closures hold, one for its scratch.
    pub slots: Vec<Id>,
    /// The positions in `slots` of the variables that it is polymorphic in.
    pub binders: Vec<usize>,
    scheme: scheme::Scheme,
}

pub struct Regions {
    pub layouts: Layouts,
    pub store: Store,
    pub signatures: HashMap<Var, Signature>,
    /// The payloads of the exceptions that are raised or caught.
    pub payloads: HashMap<u32, Vec<Annotated>>,
    /// The answer of the `reset0` around the program, if it has one.
    pub program_answer: Option<Annotated>,
    notes: Vec<Note>,
}

pub fn infer(program: &mut Program) -> Result<Regions> {
    let mut layouts = Layouts::default();
    layouts.extend(&program.tables.types);
    copy::copy_stored_values(program, &layouts);
    let first = place::place(infer::infer(program, layouts, false), program)?;
    let rewritten = borrow::lend(program, &first) | rounds::rewrite_loops(program, &first);
    if !rewritten && !first.notes.iter().any(|note| note.ends_in_loop && !note.bound.is_empty()) {
        return Ok(first);
    }
    place::place(infer::infer(program, first.layouts, true), program)
}

impl Regions {
    pub fn note(&self, expr: &Expr) -> &Note {
        &self.notes[expr.id as usize]
    }

    pub fn part(&self, whole: &Annotated, index: usize) -> Annotated {
        let (ty, slots) = self.layouts.part(whole.ty, &whole.slots, index);
        Annotated { ty, slots }
    }

    /// The regions that `expr` itself puts something in, or that the function which it calls directly may.
    pub fn filled_at(&self, expr: &Expr) -> Vec<Id> {
        let note = self.note(expr);
        match (&expr.kind, &note.detail) {
            (Kind::Op(Op::Make(_) | Op::Array, parts), _) if !parts.is_empty() => vec![note.slots[0]],
            (Kind::Op(Op::Builtin(builtin), _), _) if matches!(builtin.result, Role::Object(_)) => vec![note.slots[0]],
            (Kind::Lambda(..), _) => vec![note.slots[0]],
            (Kind::Shift(..), Detail::Shift { continuation, .. }) if !self.is_scoped(continuation) => {
                vec![continuation.slots[0]]
            }
            (Kind::Op(Op::Call(function, _), _), Detail::Call { instance, .. }) => {
                self.signatures[function].filled().map(|at| instance[at]).collect()
            }
            _ => vec![],
        }
    }

    /// Whether nothing outside the body of its `shift0` can reach the continuation.
    pub fn is_scoped(&self, continuation: &Annotated) -> bool {
        self.store.birth(continuation.slots[0]) == continuation.slots[0]
    }
}
