//! What region inference finds, for the passes after it.

use hashbrown::{HashMap, HashSet};

use super::layout::Layouts;
use super::signature::{Annotated, Signature};
use super::store::{Id, Store};
use crate::ir::{Expr, Kind, Op, Role, Var};

/// What is known of one expression.
#[derive(Default)]
pub struct Note {
    pub slots: Vec<Id>,
    /// The regions of the `letregion` around it.
    pub bound: Vec<Id>,
    pub detail: Detail,
    /// The variables made for it are from `born[0]` to before `born[1]`.
    pub born: [Id; 2],
    /// Whether neither a capture nor a `fail` leaves it.
    pub can_bind: bool,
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

pub struct Regions {
    pub layouts: Layouts,
    pub store: Store,
    pub signatures: HashMap<Var, Signature>,
    /// The payloads of the exceptions that are raised or caught.
    pub payloads: HashMap<u32, Vec<Annotated>>,
    /// The answer of the `reset0` around the program, if it has one.
    pub program_answer: Option<Annotated>,
    /// The regions that an expression binds or a function is polymorphic in. The others are `heap`.
    pub with_binders: HashSet<Id>,
    pub notes: Vec<Note>,
}

impl Regions {
    pub fn note(&self, expr: &Expr) -> &Note {
        &self.notes[expr.id as usize]
    }

    pub fn has_binder(&self, region: Id) -> bool {
        self.with_binders.contains(&region)
    }

    /// Whether a `letregion` has been put around a call that must stay a tail call.
    pub fn encloses_a_loop(&self) -> bool {
        self.notes.iter().any(|note| note.ends_in_loop && !note.bound.is_empty())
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
