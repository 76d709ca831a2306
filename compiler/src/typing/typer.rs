//! The state of type inference, and what all its rules use.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use seck_spec::Code;

use super::environment::Environment;
use super::meanings::{Goal, ModuleId, Place};
use super::mode::Mode;
use super::print::Printer;
use super::probe::Probe;
use super::scheme::Scheme;
use super::tree::{Expr, ExprKind, Import, Item, Note, StandIn, Test, VarId};
use super::types::{Clash, TypeId, Types};
use crate::control::constraints::{Barrier, Constraint};
use crate::error::{Error, Result};
use crate::library::Part;
use crate::meter::Budget;
use crate::source::Source;
use crate::span::{File, Span};
use crate::syntax::ast::{self, Clause, Name, Spec};

/// A type and an annotation.
pub type Answer = [TypeId; 2];

/// How far the body that is being typed has got in its chain of answers.
#[derive(Clone, Copy)]
pub struct Body {
    pub annotation: TypeId,
    /// What the annotation is, if it is not pure.
    pub shape: TypeId,
    pub current: Answer,
    /// The nearest `try` between here and the delimiter, as in [`Head::Impure`](super::types::Head::Impure).
    pub handler: TypeId,
    pub barrier: Barrier,
}

impl Default for Body {
    fn default() -> Body {
        let current = [TypeId::UNIT, TypeId::PURE];
        Body { annotation: TypeId::PURE, shape: TypeId::PURE, current, handler: TypeId::PURE, barrier: Barrier::None }
    }
}

/// The module that is being typed.
#[derive(Clone, Default)]
pub struct Site {
    /// Where names are bound.
    pub scope: ModuleId,
    /// What comes before the names of its types, such as `A.B.`.
    pub prefix: Name,
    /// The module of the library that this is, or is part of.
    pub origin: Option<&'static str>,
    /// Where its definitions go, if they are the library's and are put off.
    pub group: Option<usize>,
    /// What the locally abstract types stand for. Every type that is declared here has them as further parameters.
    pub abstract_variables: Rc<[TypeId]>,
    /// The abstract types of the signatures that are being checked.
    pub revealed: Vec<u32>,
    /// Whether this is the application of a functor, whose body has been checked already.
    pub is_repeating: bool,
}

/// Something of the library that can be put off.
#[derive(Clone)]
pub enum Work {
    /// Some bytes of a file.
    Text(Part, &'static Range<u32>),
    Item(Rc<[ast::Item]>, usize),
    Spec(Rc<[Spec]>, usize),
}

/// What the work needs of the context in which it was put off.
pub struct Setting {
    pub site: Site,
    pub level: u32,
    /// For the items of a signature.
    pub goal: Option<Goal>,
}

pub enum Deferred {
    Waiting(Work, Place, Rc<Setting>),
    Running,
    /// With the scope that has what it defined.
    Done(ModuleId),
}

/// The identities of a functor and its argument, and the locally abstract types in scope.
pub type Application = (ModuleId, ModuleId, Rc<[TypeId]>);

/// What the first of several equal applications gave: its result, and the types that it declared.
pub struct Precedent {
    pub result: ModuleId,
    pub declarations: Vec<u32>,
}

/// What depends on the place in the program that is being typed.
#[derive(Default)]
pub struct Context {
    pub site: Site,
    /// The declarations that have been made, and those that a repeated application has yet to use again.
    pub issued: Vec<u32>,
    pub replay: Option<std::vec::IntoIter<u32>>,
    pub level: u32,
    /// The variables named in annotations, which belong to the whole top-level item, and their level.
    pub type_variables: HashMap<Name, TypeId>,
    pub type_variable_level: Option<u32>,
    pub body: Body,
    pub constraints: Vec<Constraint>,
    /// How many control operators have been met, in schemes too, and how many `letfun`s.
    pub control_uses: usize,
    pub private_states: usize,
    /// Whether the code is only being checked, and will be thrown away.
    pub is_rehearsal: bool,
}

/// What is gathered for a harness.
#[derive(Default)]
pub struct HarnessState {
    /// The program's own declarations whose values cross to the host.
    pub crossing: BTreeSet<u32>,
    /// The file of the mock, and what comes before the names of its types.
    pub mock: Option<(File, Name)>,
    /// How many items the files had when each was finished, and the most of these for a file that the mock names.
    pub file_ends: HashMap<Name, usize>,
    pub needed_items: usize,
    pub stand_ins: HashMap<u32, StandIn>,
    /// Each with its scope, and what comes before the names of its types.
    pub waiting_tests: Vec<(ast::Binding, Place, Name)>,
    pub tests: Vec<Test>,
}

/// The interface that a plugin is typed against.
pub struct Contract {
    /// What the interface declares.
    pub scope: ModuleId,
    pub clauses: Rc<[Clause]>,
    pub wanted: HashSet<Name>,
}

impl Contract {
    pub fn wants(&self, export: &Name) -> bool {
        self.wanted.contains(export)
    }
}

pub struct Typer<'a> {
    pub source: &'a Source,
    /// Of all the files so far, without comments.
    pub size: usize,
    pub types: Types,
    pub names: Vec<Name>,
    pub environment: Environment,
    pub context: Context,
    /// The scope of `int` and the like.
    pub built_in: ModuleId,
    pub library: HashMap<Part, ModuleId>,
    /// The files that the program has named. One has no module while it is being typed.
    pub files: HashMap<Name, Option<ModuleId>>,
    pub deferred: Vec<Deferred>,
    pub groups: Vec<Vec<Item>>,
    /// The group that the items of files other than the main one join.
    pub file_group: usize,
    pub harness: HarnessState,
    /// The definitions of the library that have been typed, each with its module.
    pub used: Vec<(&'static str, Name)>,
    pub applications: HashMap<Application, Precedent>,
    /// For each exception, its name with its modules.
    pub exception_paths: Vec<Name>,
    pub library_exceptions: Vec<u32>,
    /// Those of the library and of other files.
    pub outermost_constraints: Vec<Constraint>,
    pub imports: Vec<Import>,
    /// The exceptions that imports raise, by the names that the host knows them by.
    pub host_exceptions: HashMap<Name, u32>,
    pub exported: HashSet<Name>,
    /// The host's interface, if the program is compiled against one.
    pub contract: Option<Contract>,
    pub warnings: Vec<Error>,
    /// Whether annotations are inferred; otherwise every function is pure.
    pub with_control: bool,
    pub met_control: bool,
    pub met_try: bool,
    /// How many arguments a named function takes before it does anything, if a capture may cross a `try`.
    pub arities: HashMap<VarId, usize>,
    pub mode: Mode,
    /// Whether a scheme had more constraints than it may keep.
    pub overfilled_scheme: bool,
    pub needs_delimiter: bool,
    /// The schemes with control operators in them that nothing has used yet.
    pub unused_schemes: Vec<Rc<Scheme>>,
    pub unused_instances: HashMap<TypeId, Vec<TypeId>>,
    pub catches_bounds: bool,
    pub catches_division: bool,
    pub probe: Option<Box<Probe>>,
}

impl<'a> Typer<'a> {
    pub fn new(source: &'a Source, with_control: bool, mode: Mode) -> Typer<'a> {
        Typer {
            source,
            size: 0,
            types: Types::new(Budget::new(8_000_000, "inferring types")),
            names: vec![],
            environment: Environment::default(),
            context: Context::default(),
            built_in: ModuleId::default(),
            library: HashMap::new(),
            files: HashMap::new(),
            deferred: vec![],
            groups: vec![vec![]],
            file_group: 0,
            harness: HarnessState::default(),
            used: vec![],
            applications: HashMap::new(),
            exception_paths: vec![],
            outermost_constraints: vec![],
            imports: vec![],
            host_exceptions: HashMap::new(),
            exported: HashSet::new(),
            contract: None,
            warnings: vec![],
            with_control,
            met_control: false,
            met_try: false,
            arities: HashMap::new(),
            mode,
            overfilled_scheme: false,
            needs_delimiter: false,
            unused_schemes: vec![],
            unused_instances: HashMap::new(),
            library_exceptions: vec![],
            catches_bounds: false,
            catches_division: false,
            probe: None,
        }
    }

    /// Allows the work that a file of `size` bytes may need.
    pub fn allow_for(&mut self, size: usize) {
        self.size += size;
        self.types.budget.grant(200 * size as u64);
    }

    pub fn new_group(&mut self) -> usize {
        self.groups.push(vec![]);
        self.groups.len() - 1
    }

    pub fn fresh(&mut self) -> TypeId {
        self.types.unknown(self.context.level)
    }

    pub fn variable(&mut self, name: &Name) -> VarId {
        self.names.push(name.clone());
        self.names.len() as VarId - 1
    }

    /// `kind` under a note, if notes are kept.
    pub fn noted(&self, note: Note, kind: ExprKind, ty: TypeId, span: Span) -> ExprKind {
        if self.mode.keeps_notes { ExprKind::Noted(note, Box::new(Expr { kind, ty, span })) } else { kind }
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
            (Clash::Tag(tag), ..) => {
                let tag = seck_spec::text::excerpt(self.types.spelling(tag));
                error.note(format!("one has the tag `{tag}, and the other does not allow it"))
            }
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

pub fn mismatch(span: Span, message: String) -> Error {
    Error::new(Code::SourceTypeMismatch, span, message)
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
