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
mod optimise;
mod regions;
mod syntax;
mod typing;

use seck_spec::{Code, Diagnostic, Limits, Module};

use error::{Error, Result, Source};

/// The passes recurse as deeply as the program nests, which its length and the parser both bound. Pages of the stack
/// that are not reached cost nothing.
fn stack_bytes(source_bytes: usize) -> usize {
    (64 << 20) + source_bytes.min(30_000) * (32 << 10)
}

pub struct Compiled {
    /// Not yet verified.
    pub module: Module,
    /// Matches that miss a case, cases that are never reached, and unknown attributes.
    pub warnings: Vec<Diagnostic>,
}

/// Compiles the program `source`. `file` is its name in backtraces and in `Match_failure`.
pub fn compile(source: &str, file: &str, limits: &Limits) -> std::result::Result<Compiled, Vec<Diagnostic>> {
    on_large_stack(source, file, limits, |located| {
        let analysis = analyse(source, located, false)?;
        let module = emit::emit(&analysis.program, &analysis.regions, located, limits)?;
        Ok(Compiled { module, warnings: analysis.warnings.into_iter().map(|it| located.diagnostic(it)).collect() })
    })
}

/// The program with its regions, the type and effects of each function, and what its loops never free.
pub fn explain_regions(source: &str, file: &str, limits: &Limits) -> std::result::Result<String, Vec<Diagnostic>> {
    on_large_stack(source, file, limits, |located| {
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
    let (items, mut warnings) = syntax::parse_program(text)?;
    let (typed, type_warnings) = typing::infer(&items, text.len())?;
    drop(items);
    warnings.extend(type_warnings);
    warnings.sort_by_key(|warning| warning.span);
    warnings.dedup_by_key(|warning| warning.span);
    let mut program = lower::lower(&typed, source, text.len(), show_all)?;
    optimise::optimise(&mut program);
    let regions = regions::infer(&mut program)?;
    Ok(Analysis { typed, program, regions, warnings })
}

fn on_large_stack<T: Send>(
    text: &str,
    file: &str,
    limits: &Limits,
    run: impl FnOnce(&Source) -> Result<T> + Send,
) -> std::result::Result<T, Vec<Diagnostic>> {
    limits.check_input(text.len()).map_err(|error| vec![error])?;
    let source = Source::new(text, file);
    let outcome = std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().stack_size(stack_bytes(text.len())).spawn_scoped(scope, || run(&source));
        let thread = thread
            .map_err(|cause| Diagnostic::new(Code::TooMuchWork, format!("the compiler cannot start: {cause}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    outcome.map_err(|error| vec![source.diagnostic(error)])
}
