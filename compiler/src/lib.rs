//! Compiles OCaml to etySECK bytecode, and infers every region and effect. `docs/ml.md` describes the language.
//!
//! Nothing trusts this crate: its modules are verified like any others. `passes.rs` lists the passes, and `pipeline.rs`
//! runs them. The forms between them are:
//!
//! | form | defined in | made by |
//! |---|---|---|
//! | syntax | `syntax/ast.rs` | `syntax` |
//! | the typed program | `typing/tree.rs` | `typing`, with what it uses of the `library`, then `control` |
//! | the monomorphic program | `ir/mod.rs` | `lower`, then the passes of `optimise` |
//! | the same with regions | `regions/annotations.rs` | `regions` |
//!
//! `emit` writes the module from the last, and `explain` describes it. `print` shows the others, and `cps`
//! prints the first two as OCaml with no control operators.

mod control;
mod cps;
mod emit;
mod error;
mod explain;
mod harness;
mod inspect;
mod ir;
mod library;
mod lower;
mod meter;
mod optimise;
mod passes;
mod pipeline;
mod print;
mod regions;
mod source;
mod span;
mod syntax;
mod typing;

use std::sync::Arc;

use seck_spec::{Diagnostic, Limits, Module};

pub use cps::Translation;
use error::Result;
pub use harness::Test;
pub use inspect::{Definition, Inspection};
pub use passes::Pass;
use pipeline::{Analysis, Pipeline, Stop};
use source::Source;
pub use source::{Harness, Provider, SourceFile};

pub struct Compiled {
    /// Not yet verified.
    pub module: Module,
    /// Matches that miss a case, cases that are never reached, and unknown attributes.
    pub warnings: Vec<Diagnostic>,
    /// None, unless a [`Harness`] runs them.
    pub tests: Vec<Test>,
    /// The name of each export, and its type as ML writes it.
    pub exports: Vec<(String, String)>,
}

/// What a compilation gives, or why it failed.
type Outcome<T> = std::result::Result<T, Vec<Diagnostic>>;

/// Compiles the program `source`. `file` is its name in backtraces and in `Match_failure`.
pub fn compile(source: &str, file: &str, limits: &Limits) -> Outcome<Compiled> {
    compile_with(source, file, None, limits)
}

/// As [`compile`], for a program whose other files come from `provider`.
pub fn compile_with(
    source: &str,
    file: &str,
    provider: Option<Arc<dyn Provider>>,
    limits: &Limits,
) -> Outcome<Compiled> {
    compile_source(prepared(source, file, provider, limits)?, limits, true)
}

/// As [`compile_with`], for a debugger or a reader: nothing is inlined or removed, so the program's functions and
/// variables are all there. The code is slower, and may keep memory for longer.
pub fn compile_unoptimised(
    source: &str,
    file: &str,
    provider: Option<Arc<dyn Provider>>,
    limits: &Limits,
) -> Outcome<Compiled> {
    compile_source(prepared(source, file, provider, limits)?, limits, false)
}

/// As [`compile_with`], with a mock for the program's imports, or its tests, or both.
pub fn compile_in(
    harness: Harness,
    source: &str,
    file: &str,
    provider: Option<Arc<dyn Provider>>,
    limits: &Limits,
) -> Outcome<Compiled> {
    let optimises = !harness.is_unoptimised;
    compile_source(prepared(source, file, provider, limits)?.with_harness(harness), limits, optimises)
}

fn compile_source(source: Source, limits: &Limits, optimises: bool) -> Outcome<Compiled> {
    let limits = *limits;
    metered(source, move |text, source| {
        let Analysis { program, regions, warnings, tests, exports, .. } =
            analyse(text, Pipeline { optimises, ..Pipeline::new(source) })?;
        let module = emit::emit(&program, &regions, source, &limits)?;
        source.harness().map_or(Ok(()), |harness| harness.require_mocks(&module, &program.tables.imports))?;
        Ok(Compiled {
            module,
            exports,
            warnings: warnings.into_iter().map(|warning| source.diagnostic(warning)).collect(),
            tests: tests.iter().map(|test| Test::of(test, source)).collect(),
        })
    })
}

/// The program with its regions, the type and effects of each function, and what its loops never free.
pub fn explain_regions(source: &str, file: &str, limits: &Limits) -> Outcome<String> {
    explain_regions_with(source, file, None, limits)
}

/// As [`explain_regions`], for a program whose other files come from `provider`.
pub fn explain_regions_with(
    source: &str,
    file: &str,
    provider: Option<Arc<dyn Provider>>,
    limits: &Limits,
) -> Outcome<String> {
    explain_source(prepared(source, file, provider, limits)?, true)
}

/// As [`explain_regions_with`], for the program that [`compile_unoptimised`] makes.
pub fn explain_regions_unoptimised(
    source: &str,
    file: &str,
    provider: Option<Arc<dyn Provider>>,
    limits: &Limits,
) -> Outcome<String> {
    explain_source(prepared(source, file, provider, limits)?, false)
}

fn explain_source(source: Source, optimises: bool) -> Outcome<String> {
    metered(source, move |text, source| {
        let Analysis { types, program, regions, .. } =
            analyse(text, Pipeline { keeps_all: true, optimises, ..Pipeline::new(source) })?;
        Ok(explain::explain(&types, &program, &regions, source))
    })
}

/// The program as OCaml with no control operators. Its other files come from `provider`.
pub fn translate_to_cps(
    translation: Translation,
    source: &str,
    file: &str,
    provider: Option<Arc<dyn Provider>>,
    limits: &Limits,
) -> Outcome<String> {
    metered(prepared(source, file, provider, limits)?, move |text, source| {
        Pipeline::new(source).translate(text, translation).map_err(Stop::into_error)
    })
}

/// The type and the definition of what is at the byte `offset` of `source`. It fails only if that cannot be parsed, or
/// is past a limit.
pub fn inspect(
    source: &str,
    file: &str,
    provider: Option<Arc<dyn Provider>>,
    limits: &Limits,
    offset: usize,
) -> Outcome<Inspection> {
    metered(prepared(source, file, provider, limits)?, move |text, source| inspect::inspect(text, source, offset))
}

/// The program as `pass` leaves it. The text is for people, and may change in any release.
pub fn show_after(pass: Pass, source: &str, file: &str, limits: &Limits) -> Outcome<String> {
    show_after_with(pass, source, file, None, limits)
}

/// As [`show_after`], for a program whose other files come from `provider`.
pub fn show_after_with(
    pass: Pass,
    source: &str,
    file: &str,
    provider: Option<Arc<dyn Provider>>,
    limits: &Limits,
) -> Outcome<String> {
    metered(prepared(source, file, provider, limits)?, move |text, source| {
        match (Pipeline { show_after: Some(pass), ..Pipeline::new(source) }).run(text) {
            Err(Stop::Shown(text)) => Ok(text),
            Err(Stop::Failed(error)) => Err(error),
            Ok(_) => unreachable!("the pass `{}` has not run", pass.name),
        }
    })
}

fn analyse(text: &str, pipeline: Pipeline) -> Result<Analysis> {
    pipeline.run(text).map_err(Stop::into_error)
}

fn prepared(text: &str, file: &str, provider: Option<Arc<dyn Provider>>, limits: &Limits) -> Outcome<Source> {
    limits.check_input(text.len()).map_err(|error| vec![error])?;
    Ok(Source::new(text, file, provider, limits))
}

fn metered<T: Send + 'static>(
    source: Source,
    run: impl Fn(&str, &Source) -> Result<T> + Copy + Send + 'static,
) -> Outcome<T> {
    let source = Arc::new(source);
    loop {
        let shared = source.clone();
        let outcome = meter::run(source.plan_stack(), move || run(&shared.main_text(), &shared));
        if !source.has_outgrown_stack() {
            return outcome.map_err(|error| vec![source.diagnostic(error)]);
        }
    }
}
