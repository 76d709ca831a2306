//! A verified module to cells. Each pass takes time linear in its input, or charges a meter for more.
//!
//! ```text
//! lower → abstract code → needs, expand → register code → jumps, liveness → emit → cells
//! ```
//!
//! `lower` and `needs` see the whole module. The others then take one body at a time.

mod abstract_code;
mod constants;
mod cost;
mod emit;
mod expand;
mod jumps;
mod liveness;
mod lower;
mod moves;
mod needs;
mod options;
mod print;
mod register_code;
mod terms;
mod unit;

use seck_spec::{Meter, Result};
use seck_verifier::Verified;

use crate::exec::{Cell, Site};
use crate::frame::Slot;
use crate::layout::{DataLayout, Globals};
use crate::stack_maps::StackMaps;
use constants::Constants;
use emit::Emitter;
use expand::Whole;
use jumps::Jumps;
use liveness::Liveness;
pub use options::{Optimisations, Options};
use print::Printer;

/// A pass of the translator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pass {
    Lower,
    Needs,
    Expand,
    Jumps,
    Liveness,
    Emit,
}

impl Pass {
    /// In the order in which they run.
    pub const ALL: &[Pass] = &[Pass::Lower, Pass::Needs, Pass::Expand, Pass::Jumps, Pass::Liveness, Pass::Emit];

    pub fn name(self) -> &'static str {
        match self {
            Pass::Lower => "lower",
            Pass::Needs => "needs",
            Pass::Expand => "expand",
            Pass::Jumps => "jumps",
            Pass::Liveness => "liveness",
            Pass::Emit => "emit",
        }
    }

    pub fn summary(self) -> &'static str {
        match self {
            Pass::Lower => "turns stack code into abstract code",
            Pass::Needs => "finds which closures and regions exist at run time",
            Pass::Expand => "lays out frames, closures and calls, which gives register code",
            Pass::Jumps => "fuses comparisons with branches, threads jumps and rotates loops",
            Pass::Liveness => "finds the slots that may still be read before each line",
            Pass::Emit => "picks the interpreter's steps, and those that share a dispatch",
        }
    }

    /// The module as this pass leaves it. The text is for people, and may change in any release.
    pub fn show(self, verified: &Verified, options: Options) -> Result<String> {
        let mut printer = Printer::new(verified.module(), self);
        run(verified, &DataLayout::all(verified.module()), options, Some(&mut printer))?;
        Ok(printer.text)
    }
}

/// Translated code, and the constants that it points to.
pub struct Code {
    pub cells: Vec<Cell>,
    pub sites: Vec<Site>,
    pub stack_maps: StackMaps,
    /// The header cell and the opening instruction of each body, in order of cell. The main code is first.
    pub bodies: Vec<(usize, u32)>,
    pub constants: Constants,
    pub globals: Globals,
    /// The words of the largest frame.
    pub margin: usize,
    /// The slot of the main code's frame where its final stack begins.
    pub final_stack: Slot,
}

pub fn translate(verified: &Verified, layouts: &[DataLayout], options: Options) -> Result<Code> {
    run(verified, layouts, options, None)
}

fn run(
    verified: &Verified,
    layouts: &[DataLayout],
    options: Options,
    mut printer: Option<&mut Printer>,
) -> Result<Code> {
    let module = verified.module();
    let mut meter = Meter::new(verified.limits(), module.items());
    let mut globals = Globals::new(module, verified.exports().len());
    let is_listed = printer.as_ref().is_some_and(|printer| printer.pass == Pass::Emit);
    let mut show = |pass: Pass, print: &mut dyn FnMut(&mut Printer)| {
        printer.as_deref_mut().filter(|printer| printer.pass == pass).into_iter().for_each(print);
    };

    let mut unit = lower::lower(verified, layouts, globals, options.optimisations, &mut meter)?;
    show(Pass::Lower, &mut |printer| printer.abstract_code(&unit));
    let needs = needs::analyse(&unit, options, &mut globals, &mut meter)?;
    show(Pass::Needs, &mut |printer| printer.needs(&unit, &needs));

    let bodies: Vec<_> = unit.bodies.iter_mut().map(|body| std::mem::take(&mut body.code)).collect();
    let whole = Whole { unit: &unit, needs: &needs, options };
    let mut constants = Constants::new(module.imports.len(), bodies.len());
    let mut emitter = Emitter::new(module, &unit.bodies, &mut constants, options);
    emitter.prelude();
    emitter.listing = is_listed.then(Vec::new);
    let mut jumps = Jumps::default();
    let mut liveness = Liveness::new();
    let mut body = register_code::Body::default();
    for (id, code) in bodies.into_iter().enumerate() {
        whole.expand(id, code, &mut body);
        show(Pass::Expand, &mut |printer| printer.register_code(&unit, id, &body, None));
        if options.optimisations.jumps {
            jumps.optimise(&mut body);
        }
        show(Pass::Jumps, &mut |printer| printer.register_code(&unit, id, &body, None));
        liveness.analyse(&body);
        show(Pass::Liveness, &mut |printer| printer.register_code(&unit, id, &body, Some(&liveness)));
        if options.checked {
            // Steps that are kept apart cannot pair, and pairs need checking too.
            liveness.overwrite_dead_slots(&mut body, options.recording || !options.optimisations.pairs);
        }
        emitter.body(&mut body, &mut liveness);
        show(Pass::Emit, &mut |printer| printer.cells(&unit, id, &body, emitter.listing.iter().flatten()));
    }
    emitter.finish()?;

    let Emitter { cells, sites, stack_maps, headers, largest_frame: margin, .. } = emitter;
    let bodies = headers.into_iter().zip(unit.bodies.iter().map(|body| body.pc)).collect();
    Ok(Code { cells, sites, stack_maps, bodies, constants, globals, margin, final_stack: whole.layout(0).stack(0) })
}
