//! Pass 2: Hindley-Milner inference with the value restriction, and control annotations where a program needs them.

mod bindings;
mod control;
mod coverage;
mod data;
mod declarations;
mod expressions;
mod formats;
mod functions;
mod patterns;
pub mod print;
mod recursion;
mod relaxed;
mod scope;
mod solver;
pub mod tree;
pub mod types;

use std::collections::{HashMap, HashSet};

use seck_spec::Code;

use crate::error::{Budget, Error, Result, Span};
use crate::library;
use crate::syntax::ast::{self, Name};
use control::{Body, Constraint};
use print::Printer;
use scope::{Module, Scope};
use tree::{Global, Import, Item, Program, VarId};
use types::{Clash, TypeId, Types};

pub use coverage::is_exhaustive;

/// What depends on the place in the program that is being typed.
#[derive(Default)]
struct Context {
    level: u32,
    /// The variables named in annotations, which belong to the whole top-level item, and their level.
    type_variables: HashMap<Name, TypeId>,
    type_variable_level: Option<u32>,
    body: Body,
    constraints: Vec<Constraint>,
    /// How many control operators have been met, in schemes too, and how many `letfun`s.
    control_uses: usize,
    private_states: usize,
}

struct Typer {
    types: Types,
    names: Vec<Name>,
    scope: Scope,
    context: Context,
    modules: Vec<Module>,
    library_items: Vec<Item>,
    imports: Vec<Import>,
    exported: HashSet<Name>,
    warnings: Vec<Error>,
    /// Whether annotations are inferred; otherwise every function is pure.
    with_control: bool,
    met_control: bool,
    /// The most constraints that a scheme may keep, and whether one had more.
    scheme_capacity: usize,
    overfilled_scheme: bool,
    needs_delimiter: bool,
    /// The schemes with control operators in them that nothing has used yet.
    unused_schemes: Vec<std::rc::Rc<scope::Scheme>>,
    catches_bounds: bool,
    catches_division: bool,
}

/// Types a program, whose text has `size` bytes. Gives its warnings too.
pub fn infer(items: &[ast::Item], size: usize) -> Result<(Program, Vec<Error>)> {
    // Most programs have no control operator, and are spared the constraints. The first one met starts a second try.
    let mut typer = Typer::new(size, false);
    let mut typed = typer.program(items);
    if typer.met_control {
        typer = Typer::new(size, true);
        typed = typer.program(items);
    }
    // The error may come only from sharing a solution, so pay for larger schemes before believing it.
    if typed.is_err() && typer.overfilled_scheme {
        typer = Typer { scheme_capacity: control::LARGE_SCHEME, ..Typer::new(size, true) };
        let again = typer.program(items);
        typed = match again {
            Err(_) if typer.overfilled_scheme || typer.types.budget.is_spent() => typed.map_err(|error| {
                error.note("a function here reaches so many calls that all its uses must have the same answer types")
            }),
            _ => again,
        };
    }
    let (mut own_items, globals) = typed?;
    let Typer { types, names, library_items: mut items, imports, warnings, catches_bounds, catches_division, .. } =
        typer;
    items.append(&mut own_items);
    let delimited = typer.needs_delimiter;
    Ok((Program { types, names, items, imports, globals, delimited, catches_bounds, catches_division }, warnings))
}

impl Typer {
    fn new(size: usize, with_control: bool) -> Typer {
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
            scheme_capacity: control::USUAL_SCHEME,
            overfilled_scheme: false,
            needs_delimiter: false,
            unused_schemes: vec![],
            catches_bounds: false,
            catches_division: false,
        }
    }

    fn program(&mut self, items: &[ast::Item]) -> Result<(Vec<Item>, Vec<Global>)> {
        self.module("Stdlib", Span::default())?;
        self.begin_program();
        let mut typed = vec![];
        for item in items {
            self.top_level_item(item, &mut typed)?;
        }
        self.end_program()?;
        let mut globals = vec![];
        for item in &typed {
            let (patterns, is_solved) = match item {
                Item::Let(pattern, _) => (vec![pattern], true),
                Item::Define(defined) => {
                    (defined.bindings.iter().map(|(pattern, _)| pattern).collect(), defined.unconstrained)
                }
                Item::Export(..) => continue,
            };
            let variables = patterns.into_iter().flat_map(tree::Pattern::variables);
            let variables = variables.filter(|&(var, _)| !self.names[var as usize].is_empty());
            globals.extend(variables.map(|(var, ty)| Global { var, ty: is_solved.then_some(ty) }));
        }
        Ok((typed, globals))
    }

    fn fresh(&mut self) -> TypeId {
        self.types.unknown(self.context.level)
    }

    fn variable(&mut self, name: &Name) -> VarId {
        self.names.push(name.clone());
        self.names.len() as VarId - 1
    }

    fn show(&self, ty: TypeId) -> String {
        Printer::new(&self.types).show(ty)
    }

    /// `what` is "expression" or "pattern".
    fn fit(&mut self, what: &str, actual: TypeId, expected: TypeId, span: Span) -> Result<()> {
        let outcome = self.types.unify(actual, expected);
        self.types.budget.check(span)?;
        let Err(clash) = outcome else { return Ok(()) };
        let mut printer = Printer::new(&self.types);
        let (found, wanted) = (printer.show(actual), printer.show(expected));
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

fn invalid(span: Span, message: impl Into<String>) -> Error {
    Error::new(Code::SourceInvalid, span, message)
}

/// Refuses the second of two equal names.
fn distinct<'a>(what: &str, names: impl IntoIterator<Item = (&'a Name, Span)>) -> Result<()> {
    let mut seen = std::collections::HashSet::new();
    match names.into_iter().find(|(name, _)| !seen.insert(*name)) {
        Some((name, span)) => {
            Err(invalid(span, format!("the {what} `{}` occurs twice here", seck_spec::text::excerpt(name))))
        }
        None => Ok(()),
    }
}
