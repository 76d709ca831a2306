//! Where each exit goes, and what it crosses.

use hashbrown::HashSet;
use seck_spec::{Code, Diagnostic, Instr, Meter, Module, Nesting, Result};

use crate::holes::{Exit, Hole, Holes};
use crate::source::MAX_ERRORS;

#[derive(Default)]
pub struct Plan {
    /// A `break` lands at a `while`, a `continue` at a `do`, and a `return` at the header of a function.
    landings: HashSet<(u32, Exit)>,
    /// The `letregion`s and `try`s that need a handler for an exit.
    caught: HashSet<(u32, Exit)>,
}

/// An open block: its opener, and the marker that began its current arm.
type Open = (u32, u32);

impl Plan {
    pub fn of(module: &Module, holes: &mut Holes, errors: &mut Vec<Diagnostic>, meter: &mut Meter) -> Result<Plan> {
        let mut plan = Plan::default();
        let mut open: Vec<Open> = Vec::new();
        for (pc, instr) in (0..).zip(&module.code) {
            match (instr.nesting(), open.last_mut()) {
                (Nesting::Opens, _) => open.push((pc, pc)),
                (Nesting::Separates, Some((_, arm))) => *arm = pc,
                (Nesting::Closes, _) => drop(open.pop()),
                _ => {}
            }
            let Some(&Hole::Exit(exit)) = holes.get(&pc) else { continue };
            meter.charge(open.len())?;
            if let Err(error) = plan.add(module, &open, exit) {
                holes.insert(pc, Hole::Flaw);
                if errors.len() < MAX_ERRORS {
                    errors.push(error.at(pc).located(&module.debug));
                }
            }
        }
        Ok(plan)
    }

    fn add(&mut self, module: &Module, open: &[Open], exit: Exit) -> Result<()> {
        let word = exit.word();
        let misplaced = |problem: &str| Diagnostic::new(Code::Misplaced, format!("this `{word}` {problem}"));
        let mut barriers = Vec::new();
        for &(opener, arm) in open.iter().rev() {
            let landing = match (module.code[arm as usize], exit) {
                (Instr::While | Instr::Do, Exit::Break) => opener,
                (Instr::Do, Exit::Continue) => arm,
                (Instr::While, Exit::Continue) => return Err(misplaced("is in the test of its loop, not after `do`")),
                (Instr::Fn(signature) | Instr::Rfn(signature) | Instr::Func(signature), Exit::Return)
                    if module.types.function(signature.ty).is_some() =>
                {
                    arm
                }
                (Instr::Fn(_) | Instr::Rfn(_) | Instr::Func(_), _) => break,
                (body, _) if body.starts_body() => {
                    let problem = format!("cannot leave a `{}` body", body.mnemonic());
                    return Err(misplaced(&problem).related(arm, "the body begins here"));
                }
                (Instr::LetRegion | Instr::Try, _) => {
                    barriers.push(opener);
                    continue;
                }
                _ => continue,
            };
            self.landings.insert((landing, exit));
            // The outermost turns the exception back into a `fail`. A `try` inside it must not take it for its own.
            let outermost = barriers.pop();
            barriers.retain(|&pc| module.code[pc as usize] == Instr::Try);
            self.caught.extend(barriers.into_iter().chain(outermost).map(|pc| (pc, exit)));
            return Ok(());
        }
        Err(misplaced(if exit == Exit::Return { "is in no function" } else { "is in no loop of its own function" }))
    }

    pub fn lands(&self, pc: u32, exit: Exit) -> bool {
        self.landings.contains(&(pc, exit))
    }

    pub fn caught(&self, opener: u32) -> impl Iterator<Item = Exit> {
        [Exit::Break, Exit::Continue, Exit::Return]
            .into_iter()
            .filter(move |&exit| self.caught.contains(&(opener, exit)))
    }
}
