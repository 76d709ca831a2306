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

pub struct Compiled {
    /// Not yet verified.
    pub module: Module,
    /// Matches that miss a case, cases that are never reached, and unknown attributes.
    pub warnings: Vec<Diagnostic>,
}

/// Compiles the program `source`. `file` is its name in backtraces and in `Match_failure`.
pub fn compile(source: &str, file: &str, limits: &Limits) -> std::result::Result<Compiled, Vec<Diagnostic>> {
    let own_limits = limits.clone();
    metered(source, file, limits, move |source, located| {
        let analysis = analyse(source, located, false)?;
        let module = emit::emit(&analysis.program, &analysis.regions, located, &own_limits)?;
        Ok(Compiled { module, warnings: analysis.warnings.into_iter().map(|it| located.diagnostic(it)).collect() })
    })
}

/// The program with its regions, the type and effects of each function, and what its loops never free.
pub fn explain_regions(source: &str, file: &str, limits: &Limits) -> std::result::Result<String, Vec<Diagnostic>> {
    metered(source, file, limits, |source, located| {
        let analysis = analyse(source, located, true)?;
        Ok(explain::explain(&analysis.typed, &analysis.program, &analysis.regions, located))
    })
}

struct Analysis {
    typed: typing::tree::Program,
    program: ir::Program,
    regions: regions::Regions,
    warnings: Vec<Error>,
}

fn analyse(text: &str, source: &Source, show_all: bool) -> Result<Analysis> {
    let syntax::Parsed { items, mut warnings, size } = syntax::parse_program(text)?;
    let (typed, type_warnings) = typing::infer(&items, size)?;
    drop(items);
    warnings.extend(type_warnings);
    warnings.sort_by_key(|warning| warning.span);
    warnings.dedup_by_key(|warning| warning.span);
    let mut program = lower::lower(&typed, source, size, show_all)?;
    optimise::optimise(&mut program);
    let regions = regions::infer(&mut program)?;
    Ok(Analysis { typed, program, regions, warnings })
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
