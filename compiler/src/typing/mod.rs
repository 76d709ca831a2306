//! The pass `infer`: Hindley-Milner inference with the value restriction. In a program that has control operators, it
//! also gathers the constraints on control annotations.
//!
//! ```text
//! let id x = x let n = id 1        becomes        (define ('a) (= id (fun (x) x))) (let n ((id int) 1))
//! ```
//!
//! `typer` has the state, `environment` and `types` its two main parts, and the other files the rules. This pass also
//! finds what each name means, reads the files that the program names, and removes modules, functors and labels.

mod answers;
mod arguments;
mod bindings;
mod coercion;
mod contract;
pub mod coverage;
mod data;
mod declarations;
mod deferred;
mod environment;
mod expressions;
mod externals;
mod files;
mod formats;
mod functions;
mod functors;
mod harness;
mod inclusion;
mod items;
mod lookup;
pub mod meanings;
mod mocks;
mod mode;
mod opening;
mod patterns;
pub mod print;
mod probe;
mod probing;
mod recursion;
mod relaxed;
pub mod rows;
pub mod scheme;
mod signatures;
mod substitution;
mod tags;
mod test_cases;
pub mod tree;
mod typer;
pub mod types;
mod uses;
mod written;

use crate::control::constraints::Constraint;
use crate::error::{Error, Result};
use crate::source::Source;
use crate::span::Span;
use crate::syntax::ast;
use crate::syntax::sugar::At;
use items::Position;
pub use mode::{LARGE_SCHEME, Mode, USUAL_SCHEME};
pub use probing::probe;
use tree::{Global, Item, Program};
use typer::Typer;

pub struct Inferred {
    pub program: Program,
    pub constraints: Vec<Constraint>,
    pub warnings: Vec<Error>,
    pub tests: Vec<tree::Test>,
}

pub struct Attempt {
    pub outcome: Result<Inferred>,
    /// Whether some scheme had more constraints than its capacity.
    pub shares_solutions: bool,
    /// Whether it met both a control operator and a `try`.
    pub mixes_control_with_try: bool,
}

/// Types a program whose main file is `items`, and has `size` bytes.
pub fn infer(items: &[ast::Item], size: usize, source: &Source, mode: Mode) -> Attempt {
    // Most programs have no control operator, and are spared the constraints. The first one met starts a second try.
    let mut typer = Typer::new(source, false, mode);
    let mut typed = typer.program(items, size);
    if typer.met_control {
        typer = Typer::new(source, true, mode);
        typed = typer.program(items, size);
    }
    Attempt {
        shares_solutions: typer.overfilled_scheme,
        mixes_control_with_try: typer.with_control && typer.met_try,
        outcome: typed.map(|items| typer.finish(items)),
    }
}

impl Typer<'_> {
    fn program(&mut self, items: &[ast::Item], size: usize) -> Result<Vec<Item>> {
        self.allow_for(size);
        self.declare_built_in_types();
        self.declare_interface()?;
        self.context.site.scope = self.program_scope()?;
        self.begin_program();
        let mut typed = vec![];
        let harness = self.source.harness();
        if harness.is_some() {
            // The mock goes among the files, and needs all of the library before it.
            self.file_group = self.new_group();
            typed.push(Item::Group(self.file_group));
        }
        items.iter().try_for_each(|item| self.structure_item(item, Position::Main, &mut typed))?;
        self.export_interface(items, &mut typed)?;
        if let Some(harness) = harness {
            self.add_harness(harness, &mut typed)?;
        }
        if self.used.contains(&("Stdlib", "at_exit".into())) {
            let at = At(Span::NONE);
            self.item(&ast::Item::Do(at.stdlib("do_at_exit", vec![at.unit()])), Position::Main, &mut typed)?;
        }
        self.end_program()?;
        self.declare_raised_exceptions()?;
        Ok(typed)
    }

    /// Those that the code of later passes raises.
    fn declare_raised_exceptions(&mut self) -> Result<()> {
        let has_lazies = self.used.iter().any(|(module, _)| *module == "Lazy");
        let standard = ["Invalid_argument", "Match_failure", "Assert_failure"].map(|name| ("Stdlib", name));
        for (module, name) in standard.into_iter().chain(has_lazies.then_some(("Lazy", "Undefined"))) {
            self.meaning(ast::Namespace::Constructor, &ast::Path::library(module, name), Span::NONE)?;
        }
        Ok(())
    }

    fn globals(&self, items: &[Item]) -> Vec<Global> {
        let mut globals = vec![];
        for item in items {
            let (patterns, scheme) = match item {
                Item::Let(pattern, _) => (vec![pattern], None),
                Item::Define(defined) => {
                    (defined.bindings.iter().map(|(pattern, _)| pattern).collect(), Some(&defined.scheme))
                }
                Item::Export(..) | Item::Group(_) => continue,
            };
            let variables = patterns.into_iter().flat_map(tree::Pattern::variables);
            let variables = variables.filter(|&(var, _)| !self.names[var as usize].is_empty());
            globals.extend(variables.map(|(var, ty)| Global { var, ty, scheme: scheme.cloned() }));
        }
        globals
    }

    fn finish(mut self, own_items: Vec<Item>) -> Inferred {
        self.context.constraints.append(&mut self.outermost_constraints);
        let mut host_exceptions: Vec<u32> = self.host_exceptions.values().copied().collect();
        host_exceptions.sort_unstable();
        let program = Program {
            globals: self.globals(&own_items),
            items: [Item::Group(deferred::FIRST_GROUP)].into_iter().chain(own_items).collect(),
            groups: self.groups,
            size: self.size,
            used: self.used,
            exception_paths: self.exception_paths,
            library_exceptions: self.library_exceptions,
            unused_instances: self.unused_instances,
            types: self.types,
            names: self.names,
            imports: self.imports,
            stand_ins: self.harness.stand_ins,
            host_exceptions,
            delimited: self.needs_delimiter,
            captures_handlers: self.mode.captures_handlers,
            catches_bounds: self.catches_bounds,
            catches_division: self.catches_division,
        };
        Inferred { program, constraints: self.context.constraints, warnings: self.warnings, tests: self.harness.tests }
    }
}
