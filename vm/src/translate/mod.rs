//! A verified module to cells. Each pass takes time linear in its input, or charges the meter for more.
//!
//! 1. `lower` turns stack code into register code, body by body.
//! 2. `needs` finds which closures and regions must exist at run time.
//! 3. `expand` lays out frames, closures and calls.
//! 4. `jumps` improves the control flow.
//! 5. `emit` picks handlers and links them.

mod arithmetic;
mod cost;
mod emit;
mod expand;
mod ir;
mod jumps;
mod lower;
mod moves;
mod needs;
mod select;
mod unit;

use seck_spec::{Meter, Module, Result, Type};
use seck_verifier::Verified;

use crate::exec::calls::{Done, EnterClosure, EnterInstance, Host, Leave, Return};
use crate::exec::control::{Resume, ResumeInPlace};
use crate::exec::sources::Acc;
use crate::exec::{Cell, Site, choose};
use crate::layout::{DataLayout, Globals, StaticClosure};
use crate::memory::{WORD, to_word};
use emit::Emitter;
use expand::{Expansion, Whole};
use ir::Slot;
use lower::{Constants, Lowered};

/// How a module is translated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub optimisations: Optimisations,
    /// Sends every allocation, and every opening and closing of a region, through code that can count it. Without
    /// this there are no statistics, and nothing is paid for them.
    pub recording: bool,
    /// Adds steps that overwrite what is about to be freed, and leaves the others as they are.
    pub checked: bool,
}

/// None of these changes a result, an effect or the fuel used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Optimisations {
    /// Read operands where they are, write results where they are going, and call known functions directly.
    pub forwarding: bool,
    /// Allocate no closure for a function that captures nothing, or that the main code makes once.
    pub static_closures: bool,
    /// Fuse comparisons with branches, thread jumps, and test loops at their end.
    pub jumps: bool,
    /// Pass the latest result in a machine register.
    pub accumulators: bool,
    /// Run several steps with one dispatch.
    pub pairs: bool,
}

impl Optimisations {
    pub const fn all(on: bool) -> Optimisations {
        Optimisations { forwarding: on, static_closures: on, jumps: on, accumulators: on, pairs: on }
    }
}

impl Default for Optimisations {
    fn default() -> Optimisations {
        Optimisations::all(true)
    }
}

/// The cells that all code begins with. The first two are callers: the host, and a delimiter.
pub const FROM_HOST: usize = 0;
pub const PROMPT: usize = 2;
/// The headers of instances and continuations.
pub const INSTANCE: usize = 4;
pub const RESUME: usize = 7;
pub const RESUME_IN_PLACE: usize = 9;
/// Enters the closure in the accumulator.
pub const ENTER: usize = 6;
/// Each import has a header, a cell that goes to the driver, and one that returns.
const FIRST_IMPORT: usize = 11;

/// Translated code, and the constants that it points to.
pub struct Code {
    pub cells: Vec<Cell>,
    pub sites: Vec<Site>,
    /// The header cell and the opening instruction of each body, in order of cell. The main code is first.
    pub bodies: Vec<(usize, u32)>,
    /// The closure of each body, if it is not allocated.
    pub closures: Vec<StaticClosure>,
    _constants: Constants,
    pub globals: Globals,
    /// The words of the largest frame.
    pub margin: usize,
    /// The slot of the main code's frame where its final stack begins.
    pub final_stack: usize,
}

pub fn translate(verified: &Verified, layouts: &[DataLayout], options: Options) -> Result<Code> {
    let (module, optimisations) = (verified.module(), options.optimisations);
    let mut meter = Meter::new(verified.limits(), module.items());
    let mut globals = Globals::new(module, verified.exports().len());
    let Lowered { mut unit, constants } = lower::lower(verified, layouts, globals, optimisations, &mut meter)?;
    let needs = needs::analyse(&unit, options, &mut meter)?;
    let first_globals = unit.groups.iter().zip(&needs.captures).map(|(group, captures)| {
        let count = if group.once { captures.len() as u32 } else { 0 };
        globals.count += count;
        globals.count - count
    });
    let first_globals: Vec<u32> = first_globals.collect();
    let closures = StaticClosure::unlinked(unit.bodies.len());
    let lines: Vec<_> = unit.bodies.iter_mut().map(|body| std::mem::take(&mut body.code)).collect();

    let whole = Whole { unit: &unit, needs: &needs, options, closures: &closures, first_globals: &first_globals };
    let mut emitter = Emitter::new(&unit.bodies, options);
    let mut margin = prelude(&mut emitter, module);
    let final_stack = Expansion::new(&whole, 0).stack;
    for (id, (body, code)) in unit.bodies.iter().zip(lines).enumerate() {
        let expansion = Expansion::new(&whole, id);
        let least = Slot::fixed((expansion.stack + body.stack).max(body.arity + body.regions.len()) + 2);
        let (mut code, mut labels) = (expansion.run(code), body.labels);
        if optimisations.jumps {
            code = jumps::optimise(code, &mut labels);
        }
        margin = margin.max(emitter.body(body, code, labels, least));
    }
    emitter.finish()?;

    let Emitter { cells, sites, headers, .. } = emitter;
    for (closure, &header) in closures.iter().zip(&headers) {
        closure.link(to_word(cells.as_ptr().wrapping_add(header)));
    }
    for (nth, closure) in constants.imports.iter().enumerate() {
        closure.link(to_word(cells.as_ptr().wrapping_add(FIRST_IMPORT + 3 * nth)));
    }
    let bodies = headers.into_iter().zip(unit.bodies.iter().map(|body| body.pc)).collect();
    Ok(Code { cells, sites, bodies, closures, _constants: constants, globals, margin, final_stack })
}

/// Emits the cells before the first body, and gives the largest frame among them.
fn prelude(emitter: &mut Emitter, module: &Module) -> usize {
    let (delimiter, none) = ([WORD as u32, WORD as u32, 0, 0], [0; 4]);
    let stubs = [
        (none, &[choose::<Leave<Done>>()][..]),
        (delimiter, &[choose::<Return<Acc>>()]),
        (none, &[choose::<EnterInstance>(), choose::<EnterClosure<Acc>>()]),
        (none, &[choose::<Resume>()]),
        (none, &[choose::<ResumeInPlace>()]),
    ];
    for (data, steps) in stubs {
        emitter.data(data);
        steps.iter().for_each(|&step| emitter.step(step, none));
    }
    let mut largest = 3;
    for (index, import) in (0..).zip(&module.imports) {
        let (regions, ty) = match module.types[import.ty] {
            Type::Forall(_, binders, body) => (binders.regions, body),
            _ => (0, import.ty),
        };
        let arity = module.types.function(ty).map_or(0, |function| function.params.len() as u32);
        largest = largest.max(2 + arity + regions);
        emitter.data([0, arity, regions, 0]);
        emitter.step(choose::<Leave<Host>>(), [index, 0, 0, 0]);
        emitter.step(choose::<Return<Acc>>(), none);
    }
    largest as usize
}
