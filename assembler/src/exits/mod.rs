//! `break`, `continue` and `return`, as `attempt` and `fail`.
//!
//! ```text
//! while { a } do { b; break }    becomes    attempt { while { a } do { b; fail } } else { }
//! ```
//!
//! A `return` leaves its value in an entry above the parameters, where the `else` finds it. A `fail` cannot leave a
//! `letregion` or a `try` body, so from inside one the exit is an exception, which is caught just outside.

mod plan;
mod result;

use hashbrown::HashMap;
use seck_spec::{Diagnostic, Exception, Instr, Limits, Meter, Module, Nesting, Result, StringId, Structure, TypeId};

use self::plan::Plan;
use crate::environment::Environment;
use crate::holes::{Exit, Hole, Holes};
use crate::rewrite::Rewriter;

/// Something that an exit passes on its way out.
#[derive(Clone, Copy, PartialEq)]
enum Passage {
    /// An `attempt` body that the text has.
    Written,
    /// An `attempt` body that is added for this exit.
    Landing(Exit),
    /// A `letregion` or a `try` body.
    Barrier,
}

/// An open block of the old code.
struct Open {
    opener: u32,
    /// The marker that began its current arm.
    arm: u32,
    /// How many passages are open around it.
    outer: usize,
}

/// The entry that holds the value of a `return`.
#[derive(Clone, Copy)]
struct ResultEntry {
    /// How many entries of the old code lie below it.
    level: u32,
    ty: TypeId,
    /// An entry needs a value from the start. If the result's type has none to hand, the entry has this type instead.
    holder: Option<TypeId>,
}

struct Lowering<'a> {
    /// Without its code.
    module: &'a mut Module,
    old: &'a [Instr],
    structure: Structure,
    plan: Plan,
    meter: Meter,
    out: Rewriter,
    holes: Holes,
    pc: u32,
    environment: Environment<'static>,
    open: Vec<Open>,
    passages: Vec<Passage>,
    /// Those of the open functions that have a `return`, outermost first.
    results: Vec<ResultEntry>,
    exceptions: HashMap<Exit, u32>,
    /// The declared type that holds a result, once one needs it.
    holder: Option<u32>,
    /// The empty string, once it is needed.
    empty: Option<StringId>,
}

/// Rewrites the code of `module`, and moves the other holes with it. A misplaced exit becomes a flaw, and is added to
/// `errors`.
pub fn lower(module: &mut Module, holes: &mut Holes, errors: &mut Vec<Diagnostic>, limits: &Limits) -> Result<()> {
    if !holes.values().any(|hole| matches!(hole, Hole::Exit(_))) {
        return Ok(());
    }
    let structure = Structure::of(&module.code, limits)?;
    let mut meter = Meter::new(limits, module.items());
    let plan = Plan::of(module, holes, errors, &mut meter)?;
    let old = std::mem::take(&mut module.code);
    let mut lowering = Lowering {
        out: Rewriter::new(&module.debug.file),
        module,
        old: &old,
        structure,
        plan,
        meter,
        holes: Holes::new(),
        pc: 0,
        environment: Environment::default(),
        open: Vec::new(),
        passages: Vec::new(),
        results: Vec::new(),
        exceptions: HashMap::new(),
        holder: None,
        empty: None,
    };
    for (pc, &instr) in (0..).zip(&old) {
        lowering.pc = pc;
        lowering.instruction(instr, holes.remove(&pc))?;
    }
    *holes = lowering.holes;
    lowering.out.finish(lowering.module);
    Ok(())
}

/// `stem`, with as many primes as it takes to differ from all of `taken`.
fn unused_name<'a>(stem: &str, taken: impl Iterator<Item = &'a String> + Clone) -> String {
    let mut name = format!("{stem}'");
    while taken.clone().any(|other| *other == name) {
        name.push('\'');
    }
    name
}

impl Lowering<'_> {
    fn add(&mut self, instrs: impl IntoIterator<Item = Instr>) {
        self.out.add(&self.module.debug, self.pc, instrs);
    }

    fn add_hole(&mut self, hole: Hole, placeholder: Instr) {
        self.holes.insert(self.out.pc(), hole);
        self.add([placeholder]);
    }

    fn keep(&mut self, instr: Instr) {
        self.out.keep(&self.module.debug, self.pc, instr);
    }

    fn instruction(&mut self, instr: Instr, hole: Option<Hole>) -> Result<()> {
        self.follow(instr);
        match (instr.nesting(), hole) {
            (Nesting::Opens, _) => self.open_block(instr),
            (Nesting::Separates | Nesting::Closes, _) => self.marker(instr)?,
            (_, Some(Hole::Exit(exit))) => {
                if exit == Exit::Return {
                    self.keep_result();
                }
                self.leave(exit)?;
            }
            (_, hole) => {
                self.holes.extend(hole.map(|hole| (self.out.pc(), hole)));
                let instr = self.renumbered(instr)?;
                self.keep(instr);
            }
        }
        Ok(())
    }

    /// Keeps the height of the old code's environment.
    fn follow(&mut self, instr: Instr) {
        if instr == Instr::Rec {
            for _ in self.structure.separators(self.old, self.pc) {
                self.environment.push(None, None, false);
            }
        }
        self.environment.step(instr);
        let arity = |ty| self.module.types.function(ty).map_or(1, |function| function.params.len());
        let added = match instr {
            Instr::Frame | Instr::Shift0(_) | Instr::Shift0Scoped(_) => 1,
            Instr::Fn(signature) | Instr::Func(signature) => arity(signature.ty),
            Instr::Rfn(signature) => 1 + arity(signature.ty),
            _ => 0,
        };
        (0..added).for_each(|_| self.environment.push(None, None, false));
    }

    /// Counts in the entries and the `attempt`s that have been added on the way to what `instr` names.
    fn renumbered(&mut self, instr: Instr) -> Result<Instr> {
        let entry = |index: u32| {
            let position = self.environment.height().saturating_sub(index.saturating_add(1));
            let above = self.results.len() - self.results.partition_point(|result| result.level <= position);
            index.saturating_add(above as u32)
        };
        Ok(match instr {
            Instr::Fetch(index) => Instr::Fetch(entry(index)),
            Instr::Assign(index) => Instr::Assign(entry(index)),
            Instr::Fail(depth) => {
                self.meter.charge(self.passages.len())?;
                let mut written = 0;
                let passed = self.passages.iter().rev().take_while(|&&passage| {
                    written += u32::from(passage == Passage::Written);
                    written <= depth
                });
                let landings = passed.filter(|passage| matches!(passage, Passage::Landing(_))).count();
                Instr::Fail(depth.saturating_add(landings as u32))
            }
            other => other,
        })
    }

    fn leave(&mut self, exit: Exit) -> Result<()> {
        let passed = self.passages.iter().rev().take_while(|&&passage| passage != Passage::Landing(exit));
        let depth = passed.clone().count();
        let is_barred = passed.clone().any(|&passage| passage == Passage::Barrier);
        let instr = if is_barred { Instr::Raise(self.exception(exit)) } else { Instr::Fail(depth as u32) };
        self.add([instr]);
        self.meter.charge(depth)
    }

    fn exception(&mut self, exit: Exit) -> u32 {
        let declared = &mut self.module.exceptions;
        *self.exceptions.entry(exit).or_insert_with(|| {
            let name = unused_name(exit.word(), declared.iter().map(|exception| &exception.name));
            declared.push(Exception { name, payload: Vec::new() });
            declared.len() as u32 - 1
        })
    }

    fn begin_landing(&mut self, exit: Exit) {
        self.add([Instr::Attempt]);
        self.passages.push(Passage::Landing(exit));
    }

    fn open_block(&mut self, opener: Instr) {
        if self.plan.lands(self.pc, Exit::Break) {
            self.begin_landing(Exit::Break);
        }
        if opener == Instr::LetRegion && self.plan.caught(self.pc).next().is_some() {
            self.add([Instr::Try]);
        }
        self.keep(opener);
        self.open.push(Open { opener: self.pc, arm: self.pc, outer: self.passages.len() });
        match opener {
            Instr::Attempt => self.passages.push(Passage::Written),
            Instr::LetRegion | Instr::Try => self.passages.push(Passage::Barrier),
            _ => {}
        }
        self.begin_arm(opener);
    }

    fn begin_arm(&mut self, marker: Instr) {
        if self.plan.lands(self.pc, Exit::Continue) {
            self.begin_landing(Exit::Continue);
        }
        if self.plan.lands(self.pc, Exit::Return) {
            self.add_result_entry(marker);
            self.begin_landing(Exit::Return);
        }
    }

    fn marker(&mut self, marker: Instr) -> Result<()> {
        let Some(block) = self.open.pop() else { unreachable!("the structure has been checked") };
        self.passages.truncate(block.outer);
        if self.plan.lands(block.arm, Exit::Continue) {
            self.add_hole(Hole::EndOfRound, Instr::Drop);
            self.add([Instr::Else, Instr::End]);
        }
        if self.plan.lands(block.arm, Exit::Return) {
            self.end_with_result(block.arm);
        }
        if self.old[block.arm as usize] == Instr::Try {
            self.add_handlers(block.opener)?;
        }
        self.keep(marker);
        if marker != Instr::End {
            self.open.push(Open { arm: self.pc, ..block });
            self.begin_arm(marker);
            return Ok(());
        }
        if self.old[block.opener as usize] == Instr::LetRegion && self.plan.caught(block.opener).next().is_some() {
            self.add_handlers(block.opener)?;
            self.add([Instr::End]);
        }
        if self.plan.lands(block.opener, Exit::Break) {
            self.passages.pop();
            self.add([Instr::Else, Instr::End]);
        }
        Ok(())
    }

    /// Each handler carries on with its exit, from outside the block at `opener`.
    fn add_handlers(&mut self, opener: u32) -> Result<()> {
        for exit in Vec::from_iter(self.plan.caught(opener)) {
            let exception = self.exception(exit);
            self.add([Instr::Catch(exception)]);
            self.leave(exit)?;
        }
        Ok(())
    }
}
