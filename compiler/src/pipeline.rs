//! Runs the passes. After each it can show the program, and a debug build checks it.

use crate::control::solver;
use crate::cps::{self, Translation};
use crate::error::{Error, Result};
use crate::passes::{self, Pass, REWRITES};
use crate::regions::annotations::Regions;
use crate::regions::{borrow, infer, place, rounds};
use crate::source::Source;
use crate::span::File;
use crate::syntax::ast;
use crate::typing::{self, Attempt, Inferred, Mode};
use crate::{explain, ir, lower, meter, print, syntax};

const MAX_WARNINGS: usize = 100;

/// Why the passes stopped before their end.
pub enum Stop {
    Failed(Error),
    /// The program, after the pass that was asked for.
    Shown(String),
}

impl Stop {
    /// For a run that asked to be shown no pass.
    pub fn into_error(self) -> Error {
        match self {
            Stop::Failed(error) => error,
            Stop::Shown(_) => unreachable!("no pass was asked for"),
        }
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Failed(error)
    }
}

type Outcome<T = ()> = std::result::Result<T, Stop>;

pub struct Pipeline<'a> {
    pub source: &'a Source,
    pub show_after: Option<Pass>,
    /// Whether top-level definitions are compiled and kept even if nothing uses them.
    pub keeps_all: bool,
    /// Whether all the rewrites run, or only those that must.
    pub optimises: bool,
}

pub struct Analysis {
    /// The ML type of each top-level definition, as text, if all are kept.
    pub types: String,
    /// The name and the ML type of each export.
    pub exports: Vec<(String, String)>,
    pub program: ir::Program,
    pub regions: Regions,
    pub warnings: Vec<Error>,
    pub tests: Vec<typing::tree::Test>,
}

impl Pipeline<'_> {
    /// The passes as they usually run.
    pub fn new(source: &Source) -> Pipeline<'_> {
        Pipeline { source, show_after: None, keeps_all: false, optimises: true }
    }

    pub fn run(&self, text: &str) -> Outcome<Analysis> {
        let syntax::Parsed { items, mut warnings, size } = syntax::Text::all(text, File::MAIN).implementation()?;
        self.after(passes::PARSE, || print::syntax::items(&items))?;

        let Inferred { program: mut typed, warnings: type_warnings, tests, .. } =
            self.infer_and_solve(&items, size, false)?;
        drop(items);
        warnings.extend(type_warnings);
        self.after(passes::CONTROL, || print::typed::program(&typed, &[]))?;

        let mut program = lower::lower(&typed, self.source, self.keeps_all)?;
        let types = if self.keeps_all { explain::types_of_globals(&mut typed) } else { String::new() };
        let exports = explain::types_of_exports(&typed);
        drop(typed);
        self.after_rewrite(passes::SPECIALISE, &program)?;
        for rewrite in REWRITES.iter().filter(|it| self.optimises || passes::WITHOUT_OPTIMISING.contains(&it.pass.name))
        {
            (rewrite.run)(&mut program);
            self.after_rewrite(rewrite.pass, &program)?;
        }
        let regions = self.infer_regions(&mut program)?;
        Ok(Analysis { types, exports, program, regions, warnings: in_order(warnings), tests })
    }

    /// The program in continuation-passing style.
    pub fn translate(&self, text: &str, translation: Translation) -> Outcome<String> {
        let syntax::Parsed { items, size, .. } = syntax::Text::all(text, File::MAIN).implementation()?;
        Ok(match translation {
            Translation::Selective => cps::selective::translate(&self.infer_and_solve(&items, size, true)?.program)?,
            Translation::Curried | Translation::Uncurried => cps::untyped::translate(&items, translation)?,
        })
    }

    fn after(&self, pass: Pass, show: impl FnOnce() -> String) -> Outcome {
        if self.show_after == Some(pass) { Err(Stop::Shown(show())) } else { Ok(()) }
    }

    /// A program that is shown is not checked first, so that a broken one can be looked at.
    fn after_rewrite(&self, pass: Pass, program: &ir::Program) -> Outcome {
        self.after(pass, || print::ir::program(program))?;
        if cfg!(debug_assertions) {
            meter::uncounted(|| {
                ir::check::check(program).unwrap_or_else(|fault| panic!("after the pass `{}`: {fault}", pass.name))
            });
        }
        Ok(())
    }

    /// Most programs capture no handler, so that is assumed first.
    fn infer_and_solve(&self, items: &[ast::Item], size: usize, keeps_notes: bool) -> Outcome<Inferred> {
        let mut mode = Mode { scheme_capacity: typing::USUAL_SCHEME, captures_handlers: false, keeps_notes };
        let first = typing::infer(items, size, self.source, mode);
        if let Ok(Inferred { program, constraints, .. }) = &first.outcome {
            self.after(passes::INFER, || print::typed::program(program, constraints))?;
        }
        let may_capture_handlers = first.mixes_control_with_try;
        let outcome = self.solve_or_enlarge(first, items, size, mode);
        if outcome.is_ok() || !may_capture_handlers {
            return Ok(outcome?);
        }
        mode.captures_handlers = true;
        let second = typing::infer(items, size, self.source, mode);
        if let Ok(Inferred { program, constraints, .. }) = &second.outcome {
            self.after(passes::INFER, || print::typed::program(program, constraints))?;
        }
        Ok(self.solve_or_enlarge(second, items, size, mode)?)
    }

    fn solve_or_enlarge(&self, attempt: Attempt, items: &[ast::Item], size: usize, mode: Mode) -> Result<Inferred> {
        let error = match attempt.outcome.and_then(solve) {
            Err(error) if attempt.shares_solutions => error,
            outcome => return outcome,
        };
        // The error may come only from sharing a solution, so pay for larger schemes before believing it.
        let larger = Mode { scheme_capacity: typing::LARGE_SCHEME, ..mode };
        let Attempt { outcome, shares_solutions, .. } = typing::infer(items, size, self.source, larger);
        outcome.and_then(solve).map_err(|again| {
            if shares_solutions || again.diagnostic.code == seck_spec::Code::TooMuchWork {
                error.note("a function here reaches so many calls that all its uses must have the same answer types")
            } else {
                again
            }
        })
    }

    fn infer_regions(&self, program: &mut ir::Program) -> Outcome<Regions> {
        let mut regions = infer::infer(program, false);
        self.after(passes::EFFECTS, || explain::unplaced(program, &regions))?;
        regions = place::place(regions, program)?;
        self.after(passes::PLACE, || explain::placed(program, &regions))?;
        let has_views = borrow::lend(program, &regions);
        self.after_rewrite(passes::BORROW, program)?;
        let has_rounds = rounds::rewrite_loops(program, &regions);
        self.after_rewrite(passes::ROUNDS, program)?;
        if has_views || has_rounds || regions.encloses_a_loop() {
            drop(regions);
            regions = place::place(infer::infer(program, true), program)?;
        }
        self.after(passes::REGIONS, || explain::placed(program, &regions))?;
        Ok(regions)
    }
}

fn solve(mut inferred: Inferred) -> Result<Inferred> {
    solver::solve(&mut inferred.program.types, std::mem::take(&mut inferred.constraints))?;
    Ok(inferred)
}

/// By position, each once, and no more than anyone would read.
fn in_order(mut warnings: Vec<Error>) -> Vec<Error> {
    warnings.sort_by_key(|warning| warning.span);
    warnings.dedup_by_key(|warning| warning.span);
    if let Some(first_hidden) = warnings.get(MAX_WARNINGS) {
        let message = format!("the warnings from here on are not shown; there are {}", warnings.len() - MAX_WARNINGS);
        let summary = Error::new(first_hidden.diagnostic.code, first_hidden.span, message);
        warnings.splice(MAX_WARNINGS.., [summary]);
    }
    warnings
}
