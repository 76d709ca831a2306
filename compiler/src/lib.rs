//! Compiles core OCaml to etySECK bytecode, and infers every region and effect. `docs/ml.md` describes the language.
//!
//! Nothing trusts this crate: its modules are verified like any others. The passes, in order:
//!
//! 1. `syntax` parses.
//! 2. `typing` infers ML types and control annotations, for the program and what it uses of the `library`.
//! 3. `lower` makes it monomorphic, in the form that `ir` defines, and compiles its patterns.
//! 4. `optimise` inlines, uncurries, unboxes, and lifts named functions to the top.
//! 5. `regions` infers regions and effects, and gives loops their storage.
//! 6. `emit` writes the module, or `explain` describes it.

mod emit;
mod error;
mod explain;
mod ir;
mod library;
mod lower;
mod meter;
mod optimise;
mod regions;
mod syntax;
mod typing;

use seck_spec::{Diagnostic, Limits, Module};

use error::{Error, Result, Source};

const MAX_WARNINGS: usize = 100;

pub struct Compiled {
    /// Not yet verified.
    pub module: Module,
    /// Matches that miss a case, cases that are never reached, and unknown attributes.
    pub warnings: Vec<Diagnostic>,
}

/// Compiles the program `source`. `file` is its name in backtraces and in `Match_failure`.
pub fn compile(source: &str, file: &str, limits: &Limits) -> std::result::Result<Compiled, Vec<Diagnostic>> {
    let own_limits = *limits;
    metered(source, file, limits, move |source, located| {
        let Front { typed, mut program, warnings } = front(source, located, false)?;
        drop(typed);
        let regions = middle(&mut program)?;
        let module = emit::emit(&program, &regions, located, &own_limits)?;
        Ok(Compiled { module, warnings: warnings.into_iter().map(|it| located.diagnostic(it)).collect() })
    })
}

/// The program with its regions, the type and effects of each function, and what its loops never free.
pub fn explain_regions(source: &str, file: &str, limits: &Limits) -> std::result::Result<String, Vec<Diagnostic>> {
    metered(source, file, limits, |source, located| {
        let Front { typed, mut program, .. } = front(source, located, true)?;
        let regions = middle(&mut program)?;
        Ok(explain::explain(&typed, &program, &regions, located))
    })
}

struct Front {
    typed: typing::tree::Program,
    program: ir::Program,
    warnings: Vec<Error>,
}

fn front(text: &str, source: &Source, show_all: bool) -> Result<Front> {
    let syntax::Parsed { items, mut warnings, size } = syntax::parse_program(text)?;
    let (typed, type_warnings) = typing::infer(&items, size)?;
    drop(items);
    warnings.extend(type_warnings);
    warnings.sort_by_key(|warning| warning.span);
    warnings.dedup_by_key(|warning| warning.span);
    if let Some(first_hidden) = warnings.get(MAX_WARNINGS) {
        let message = format!("the warnings from here on are not shown; there are {}", warnings.len() - MAX_WARNINGS);
        let summary = Error::new(first_hidden.diagnostic.code, first_hidden.span, message);
        warnings.splice(MAX_WARNINGS.., [summary]);
    }
    let program = lower::lower(&typed, source, size, show_all)?;
    Ok(Front { typed, program, warnings })
}

fn middle(program: &mut ir::Program) -> Result<regions::Regions> {
    optimise::optimise(program);
    regions::infer(program)
}

fn metered<T: Send + 'static>(
    text: &str,
    file: &str,
    limits: &Limits,
    run: impl FnOnce(&str, &Source) -> Result<T> + Send + 'static,
) -> std::result::Result<T, Vec<Diagnostic>> {
    limits.check_input(text.len()).map_err(|error| vec![error])?;
    let (own_text, own_file) = (text.to_string(), file.to_string());
    meter::run(text.len(), move || run(&own_text, &Source::new(&own_text, &own_file)))
        .map_err(|error| vec![Source::new(text, file).diagnostic(error)])
}
