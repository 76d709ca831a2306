//! The state of type inference, and what all its rules use.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use seck_spec::Code;

use super::environment::{Module, Scheme, Scope};
use super::print::Printer;
use super::tree::{Import, Item, VarId};
use super::types::{Clash, TypeId, Types};
use crate::control::constraints::{Barrier, Constraint};
use crate::error::{Error, Result};
use crate::library;
use crate::meter::Budget;
use crate::span::Span;
use crate::syntax::ast::Name;

/// A type and an annotation.
pub type Answer = [TypeId; 2];

/// How far the body that is being typed has got in its chain of answers.
#[derive(Clone, Copy)]
pub struct Body {
    pub annotation: TypeId,
    /// What the annotation is, if it is not pure.
    pub shape: TypeId,
    pub current: Answer,
    pub barrier: Barrier,
}

impl Default for Body {
    fn default() -> Body {
        let current = [TypeId::UNIT, TypeId::PURE];
        Body { annotation: TypeId::PURE, shape: TypeId::PURE, current, barrier: Barrier::None }
    }
}

/// What depends on the place in the program that is being typed.
#[derive(Default)]
pub struct Context {
    pub level: u32,
    /// The variables named in annotations, which belong to the whole top-level item, and their level.
    pub type_variables: HashMap<Name, TypeId>,
    pub type_variable_level: Option<u32>,
    pub body: Body,
    pub constraints: Vec<Constraint>,
    /// How many control operators have been met, in schemes too, and how many `letfun`s.
    pub control_uses: usize,
    pub private_states: usize,
}

pub struct Typer {
    pub types: Types,
    pub names: Vec<Name>,
    pub scope: Scope,
    pub context: Context,
    pub modules: Vec<Module>,
    pub library_items: Vec<Item>,
    pub imports: Vec<Import>,
    pub exported: HashSet<Name>,
    pub warnings: Vec<Error>,
    /// Whether annotations are inferred; otherwise every function is pure.
    pub with_control: bool,
    pub met_control: bool,
    /// The most constraints that a scheme may keep, and whether one had more.
    pub scheme_capacity: usize,
    pub overfilled_scheme: bool,
    pub needs_delimiter: bool,
    /// The schemes with control operators in them that nothing has used yet.
    pub unused_schemes: Vec<Rc<Scheme>>,
    pub catches_bounds: bool,
    pub catches_division: bool,
}

impl Typer {
    pub fn new(size: usize, with_control: bool, scheme_capacity: usize) -> Typer {
        Typer {
            types: Types::new(Budget::new(8_000_000 + 200 * size as u64, "inferring types")),
            names: vec![],
            scope: Scope::default(),
            context: Context::default(),
            modules: library::MODULES.iter().map(|_| Module::default()).collect(),
            library_items: vec![],
            imports: vec![],
            exported: HashSet::new(),
            warnings: vec![],
            with_control,
            met_control: false,
            scheme_capacity,
            overfilled_scheme: false,
            needs_delimiter: false,
            unused_schemes: vec![],
            catches_bounds: false,
            catches_division: false,
        }
    }

    pub fn fresh(&mut self) -> TypeId {
        self.types.unknown(self.context.level)
    }

    pub fn variable(&mut self, name: &Name) -> VarId {
        self.names.push(name.clone());
        self.names.len() as VarId - 1
    }

    pub fn show(&self, ty: TypeId) -> String {
        Printer::new(&self.types).show(ty)
    }

    /// `what` is "expression" or "pattern".
    pub fn fit(&mut self, what: &str, actual: TypeId, expected: TypeId, span: Span) -> Result<()> {
        let outcome = self.types.unify(actual, expected);
        self.types.budget.check(span)?;
        let Err(clash) = outcome else { return Ok(()) };
        let mut printer = Printer::new(&self.types);
        let found = printer.show(actual);
        let wanted = printer.show(expected);
        let message = format!("this {what} has type `{found}`, but `{wanted}` is expected here");
        let error = Error::new(Code::SourceTypeMismatch, span, message);
        Err(match (clash, found.as_str(), wanted.as_str()) {
            (Clash::Cyclic, ..) => error.note("a type cannot contain itself"),
            _ if found == wanted => {
                error.note("these are different types with one name: a later declaration hides an earlier")
            }
            (_, "int", "float") | (_, "float", "int") => {
                error.help("floats have their own operators, such as `+.`; `float_of_int` and `int_of_float` convert")
            }
            _ if self.types.arrow(actual).is_some() && self.types.arrow(expected).is_none() => {
                error.help("an argument may be missing")
            }
            _ => error,
        })
    }
}

pub fn invalid(span: Span, message: impl Into<String>) -> Error {
    Error::new(Code::SourceInvalid, span, message)
}

/// Refuses the second of two equal names.
pub fn distinct<'a>(what: &str, names: impl IntoIterator<Item = (&'a Name, Span)>) -> Result<()> {
    let mut seen = HashSet::new();
    match names.into_iter().find(|(name, _)| !seen.insert(*name)) {
        Some((name, span)) => {
            Err(invalid(span, format!("the {what} `{}` occurs twice here", seck_spec::text::excerpt(name))))
        }
        None => Ok(()),
    }
}
