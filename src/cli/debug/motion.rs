//! Running the program until there is a reason to stop.

use seck_conformance::End;
use seck_spec::{Instr, Nesting};

use super::Debugger;
use crate::cli::Outcome;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Motion {
    Continue,
    Step,
    Next,
    Finish,
    Instruction,
}

pub enum Reason {
    Arrived,
    /// The frame that was being finished has given its result, which is on the stack.
    Returned,
    Breakpoint(usize),
    Interrupted,
    Ended(End),
}

impl Debugger<'_> {
    pub(super) fn advance(&mut self, motion: Motion) -> Outcome<Reason> {
        // `next` and `finish` are about the frame at this depth, and pass over all that is deeper.
        let mut watched = self.frame().depth;
        // The library's lines count only once a breakpoint has stopped the program in one of its functions.
        let enters_library = watched > 0 && self.is_in_library(self.frame().pc);
        loop {
            let was_watched = self.machine.depth() <= watched;
            let instruction = self.machine.next_instruction();
            let end = self.machine.step_or_stay();
            self.console.relay(&mut self.machine)?;
            if let Some(end) = end {
                return Ok(Reason::Ended(end));
            }
            let Some(((passed, instr), (pc, _))) = instruction.zip(self.machine.next_instruction()) else { continue };
            let depth = self.machine.depth();
            if motion == Motion::Next {
                watched = match instr {
                    // Their bodies have frames, but read as part of the same function.
                    Instr::Reset0(_) | Instr::Shift0(_) | Instr::Shift0Scoped(_) if was_watched => depth,
                    // The callee has taken the place of the watched frame.
                    Instr::App(_) if was_watched && self.verified.is_tail_call(passed) => {
                        watched.saturating_sub(1).min(depth)
                    }
                    _ => watched.min(depth),
                };
            }
            if let Some(number) = self.breakpoint_at(pc) {
                return Ok(Reason::Breakpoint(number));
            }
            let begins_line = || self.lines.begins_line(pc) && (enters_library || !self.is_in_library(pc));
            let has_arrived = match motion {
                Motion::Continue => false,
                Motion::Step => begins_line(),
                Motion::Next => begins_line() && depth <= watched,
                Motion::Finish => depth < watched,
                Motion::Instruction => true,
            };
            if has_arrived {
                let has_result = instr.nesting() != Nesting::Opens && !instr.diverges();
                return Ok(if motion == Motion::Finish && has_result { Reason::Returned } else { Reason::Arrived });
            }
            if self.console.is_interrupted() {
                return Ok(Reason::Interrupted);
            }
        }
    }

    pub(super) fn breakpoint_at(&self, pc: u32) -> Option<usize> {
        let found = self.breakpoints.iter().find(|breakpoint| breakpoint.places.binary_search(&pc).is_ok());
        found.map(|breakpoint| breakpoint.number)
    }
}
