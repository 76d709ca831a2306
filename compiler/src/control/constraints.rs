//! What type inference finds out about control annotations, for the solver to satisfy.

use seck_spec::Code;

use crate::error::{Error, Result};
use crate::span::Span;
use crate::typing::print::Printer;
use crate::typing::types::{TypeId, Types};

/// Why a body cannot be captured out of.
#[derive(Clone, Copy, Debug, Default)]
pub enum Barrier {
    #[default]
    None,
    Guard,
    Private,
    Export,
}

#[derive(Clone, Copy, Debug)]
pub enum Relation {
    /// The first annotation is below the second.
    Below(TypeId, TypeId),
    /// If the first annotation is not pure, then the second is the third.
    Forces(TypeId, TypeId, TypeId, Barrier),
    /// If the first is a handler then so is the second, and the first's answer is below the second's.
    Handles(TypeId, TypeId),
}

#[derive(Clone, Copy, Debug)]
pub struct Constraint {
    pub relation: Relation,
    pub span: Span,
}

impl Constraint {
    pub fn annotations(&mut self) -> Vec<&mut TypeId> {
        match &mut self.relation {
            Relation::Below(lower, upper) | Relation::Handles(lower, upper) => vec![lower, upper],
            Relation::Forces(cause, forced, shape, _) => vec![cause, forced, shape],
        }
    }
}

pub fn same_answer_type(types: &mut Types, one: TypeId, other: TypeId, span: Span) -> Result<()> {
    types.unify(one, other).map_err(|_| {
        let mut printer = Printer::new(types);
        let message = format!("the answer types `{}` and `{}` do not fit here", printer.show(one), printer.show(other));
        let note = "a delimited context, and a `shift0` that replaces it, must give what their surroundings expect";
        Error::new(Code::SourceControl, span, message).note(note)
    })
}
