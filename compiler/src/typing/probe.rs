//! What inference has found at one place of the main file, for an editor. A compilation has no probe.
//!
//! Syntax does not keep the position of each name. So a name is known by its spelling, within the smallest piece of
//! syntax around it.

use std::ops::Range;
use std::rc::Rc;

use hashbrown::HashMap;

use super::meanings::{Meaning, ModuleId, Target, TypeName};
use super::scheme::Scheme;
use super::tree::VarId;
use super::types::TypeId;
use crate::span::{File, Span};
use crate::syntax::ast::Name;

/// What a name stands for, whichever signatures it is seen through.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Subject {
    Variable(VarId),
    /// By the name that it is declared with.
    External(Name),
    /// By the address of its meaning, which [`Probe::types`] keeps from being used again.
    Type(*const TypeName),
    Constructor(u32, u32),
    /// The fields of a record type.
    Fields(u32),
    Module(ModuleId),
}

pub struct Probe {
    /// The word at the cursor, which may be empty, and its bytes.
    pub word: Name,
    bytes: Range<u32>,
    /// The smallest expression or pattern around the word.
    pub typed: Option<(Span, TypeId)>,
    /// The type and the scheme of each definition around that which has control constraints, the innermost first.
    pub constrained: Vec<(TypeId, Rc<Scheme>)>,
    /// Whether that is a name, and the type is its own.
    pub has_instance: bool,
    /// The smallest piece of syntax around the word in which it is a name, and what that means.
    pub named: Option<(Span, Subject)>,
    /// For all that is declared with the same name as the word: the syntax that has that name, or comes just after it.
    pub declared: HashMap<Subject, Span>,
    pub types: Vec<Rc<TypeName>>,
}

impl Probe {
    pub fn new(word: &str, bytes: Range<u32>) -> Probe {
        Probe {
            word: word.into(),
            bytes,
            typed: None,
            constrained: Vec::new(),
            has_instance: false,
            named: None,
            declared: HashMap::new(),
            types: Vec::new(),
        }
    }

    pub fn declaration(&self) -> Option<Span> {
        self.declared.get(&self.named.as_ref()?.1).copied()
    }

    /// Of several with one position, the first counts: sugar makes the others, or a functor that is typed again.
    pub fn is_closer(&self, span: Span, best: Option<Span>) -> bool {
        let is_around = span.file == File::MAIN && span.start <= self.bytes.start && self.bytes.end <= span.end;
        is_around && best.is_none_or(|best| span.end - span.start < best.end - best.start)
    }
}

/// For a declaration whose name comes before `span`.
pub fn just_before(span: Span) -> Span {
    Span { end: span.start, ..span }
}

impl Subject {
    pub fn of(meaning: &Meaning, name: &Name) -> Option<Subject> {
        Some(match meaning {
            Meaning::Value(value) => match value.target {
                Target::Var(var) | Target::ByName(var) => Subject::Variable(var),
                Target::External(_) => Subject::External(name.clone()),
                Target::Format(_) => return None,
            },
            Meaning::Type(name) => Subject::Type(Rc::as_ptr(name)),
            Meaning::Constructor(constructor) => Subject::Constructor(constructor.data, constructor.variant),
            Meaning::Field(data) => Subject::Fields(*data),
            Meaning::Module(module) => Subject::Module(*module),
            Meaning::Signature(..) | Meaning::Deferred(_) => return None,
        })
    }
}
