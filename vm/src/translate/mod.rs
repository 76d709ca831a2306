//! A verified module to cells. Each pass takes time linear in its input, or charges a meter for more.
//!
//! ```text
//! lower → abstract code → needs, expand → register code → jumps, liveness → emit → cells → native
//! ```
//!
//! `lower` and `needs` see the whole module. The others then take one body at a time.

mod abstract_code;
mod base_cases;
mod constants;
mod cost;
mod emit;
mod expand;
mod handover;
mod jumps;
pub mod liveness;
mod lower;
mod moves;
mod needs;
mod options;
mod print;
pub mod register_code;
pub mod terms;
mod unit;

use seck_spec::{Meter, Result};
use seck_verifier::Verified;

use crate::exec::{Cell, Site};
use crate::frame::Slot;
use crate::layout::{DataLayout, Globals};
use crate::native::{Native, Plan};
use crate::stack_maps::StackMaps;
use constants::Constants;
use emit::Emitter;
use expand::Whole;
pub use handover::{Linked, MachineLine, Show, Start};
use jumps::Jumps;
use liveness::Liveness;
pub use options::{Engine, Optimisations, Options};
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
    Native,
}

impl Pass {
    /// In the order in which they run.
    pub const ALL: &[Pass] =
        &[Pass::Lower, Pass::Needs, Pass::Expand, Pass::Jumps, Pass::Liveness, Pass::Emit, Pass::Native];

    pub fn name(self) -> &'static str {
        match self {
            Pass::Lower => "lower",
            Pass::Needs => "needs",
            Pass::Expand => "expand",
            Pass::Jumps => "jumps",
            Pass::Liveness => "liveness",
            Pass::Emit => "emit",
            Pass::Native => "native",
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
            Pass::Native => "compiles register code to machine code, where the processor is x86-64",
        }
    }

    /// The module as this pass leaves it. The text is for people, and may change in any release.
    pub fn show(self, verified: &Verified, options: Options) -> Result<String> {
        let options = if self == Pass::Native { Options { engine: Engine::Native, ..options } } else { options };
        let mut printer = Printer::new(verified.module(), self);
        run(verified, &DataLayout::all(verified.module()), options, Some(&mut printer))?;
        Ok(printer.text)
    }
}

/// Translated code, and the constants that it points to.
pub struct Code {
    /// If there is native code, their twins follow them.
    pub cells: Vec<Cell>,
    pub native: Option<Native>,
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
    let mut plan = Plan::new(verified, options);
    let mut jumps = Jumps::default();
    let mut liveness = Liveness::new();
    let mut body = register_code::Body::default();
    for (id, code) in bodies.into_iter().enumerate() {
        whole.expand(id, code, &mut body);
        show(Pass::Expand, &mut |printer| printer.register_code(&unit, id, &body, None));
        if options.optimisations.jumps {
            jumps.optimise(&mut body);
            base_cases::test_before_calling(&mut body, id, unit.bodies[id].cost);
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
        plan.offer(id, &mut body, &liveness, &emitter.starts);
    }
    plan.prepare(&mut emitter.cells);
    emitter.finish()?;

    let Emitter { mut cells, sites, stack_maps, headers, import_headers, unfused, largest_frame: margin, .. } = emitter;
    let linked = Linked {
        module,
        constants: &mut constants,
        cells: &mut cells,
        sites: &sites,
        unfused: &unfused,
        headers: &headers,
        import_headers: &import_headers,
    };
    let native = match printer.filter(|printer| printer.pass == Pass::Native) {
        None => plan.compile(linked, None),
        Some(printer) => printer.machine_code(&unit, |show| plan.compile(linked, Some(show))),
    };
    let bodies = headers.into_iter().zip(unit.bodies.iter().map(|body| body.pc)).collect();
    Ok(Code {
        cells,
        native,
        sites,
        stack_maps,
        bodies,
        constants,
        globals,
        margin,
        final_stack: whole.layout(0).stack(0),
    })
}
