//! Branches, loops and exceptions.

use seck_spec::{Constructor, Instr, Prim, Result};

use super::frame::Heights;
use super::{Lowering, VAR_COST};
use crate::exec::control::{ANY_EXCEPTION, TRY_WORDS};
use crate::translate::ir::{Area, Deferred, Label, Op, Operand, Slot};
use crate::translate::unit::{BodyKind, VarKind};

/// The most arms whose result is sent straight to an entry.
const MOST_RESULTS: usize = 32;

pub struct Block {
    pub start: Heights,
    outer_low: Heights,
    outer_arm_start: usize,
    /// How the first arm that does not diverge ends.
    exit: Option<Heights>,
    /// The arms after the current one, the next last.
    arms: Vec<Label>,
    end: Label,
    is_first_arm: bool,
    /// The last line of each arm so far, if each makes the top value.
    results: Option<Vec<usize>>,
    /// The operand of a `case`, or the record of a `try`.
    slot: Slot,
    /// Where a loop's test begins.
    test: Label,
}

impl Lowering<'_> {
    fn heights(&self) -> Heights {
        Heights { stack: self.frame.stack.len(), env: self.env.len() }
    }

    pub(super) fn open_block(&mut self, opener: Instr) -> Result<()> {
        let separators = self.verified.structure().separators(&self.module.code, self.frame.pc);
        let arms: Vec<(Instr, Label)> =
            separators.map(|pc| (self.module.code[pc as usize], self.frame.label())).collect();
        let (mut slot, end, test) = (self.frame.top(), self.frame.label(), self.frame.label());
        match opener {
            Instr::Cond => self.branch_unless(arms[0].1),
            Instr::Case => slot = self.dispatch(&arms)?,
            Instr::Attempt => self.frame.attempts.push(arms[0].1),
            Instr::Try => {
                slot = self.frame.extra_slots(TRY_WORDS as usize);
                let caught = |marker| if let Instr::Catch(exception) = marker { exception } else { ANY_EXCEPTION };
                let handlers = arms.iter().map(|&(marker, label)| (caught(marker), label)).collect();
                self.frame.emit(Op::EnterTry { record: slot, handlers });
            }
            _ => {
                self.frame.loops += 1;
                self.frame.emit(Op::Label(test));
            }
        }
        let (start, frame) = (self.heights(), &mut self.frame);
        let outer_low = std::mem::replace(&mut frame.low, start);
        let outer_arm_start = std::mem::replace(&mut frame.arm_start, frame.code.len());
        let arms = arms.into_iter().rev().map(|(_, label)| label).collect();
        frame.blocks.push(Block {
            start,
            outer_low,
            outer_arm_start,
            exit: None,
            arms,
            end,
            is_first_arm: true,
            results: Some(Vec::new()),
            slot,
            test,
        });
        Ok(())
    }

    /// Pops a `bool`, and jumps if it is false.
    fn branch_unless(&mut self, to: Label) {
        let (frame, mut when) = (&mut self.frame, false);
        let latest = frame.maker(frame.stack.len() - 1).filter(|&line| line + 1 == frame.code.len());
        let slot = match latest.map(|line| (line, &frame.code[line].op)) {
            Some((line, &Op::Compute { prim: Prim::Not, left: Operand::Slot(negated), .. })) => {
                frame.erase(line);
                frame.pop_in_place(1);
                when = true;
                negated
            }
            _ => frame.pop_slot(),
        };
        frame.emit(Op::Test { slot, spent: slot.area() == Area::Stack, when, to });
    }

    pub(super) fn next_arm(&mut self, opener: Instr, marker: Instr) -> Result<()> {
        let Some(mut block) = self.frame.blocks.pop() else { return Ok(()) };
        self.end_arm(opener, &mut block);
        let heights = if marker == Instr::End && opener != Instr::While { block.exit } else { Some(block.start) };
        self.frame.diverged = heights.is_none();
        self.restart(heights.unwrap_or(block.start))?;
        let frame = &mut self.frame;
        frame.emit(Op::Label(block.arms.pop().unwrap_or(block.end)));
        if marker == Instr::End {
            let low = Heights {
                stack: frame.low.stack.min(block.outer_low.stack),
                env: frame.low.env.min(block.outer_low.env),
            };
            (frame.low, frame.arm_start) = (low, block.outer_arm_start);
            frame.loops -= usize::from(opener == Instr::While);
            frame.note_join(block.results.filter(|_| block.exit.is_some()));
            return Ok(());
        }
        frame.arm_start = frame.code.len();
        let slot = block.slot;
        frame.blocks.push(Block { is_first_arm: false, ..block });
        match marker {
            Instr::Do => frame.emit(Op::Pay(self.charges[frame.pc as usize])),
            Instr::Arm(Constructor { data, variant }) => {
                let count = self.module.data[data as usize].variants[variant as usize].fields.len();
                self.push_fields(slot, self.layouts[data as usize].first_field(), count)?;
            }
            Instr::Catch(exception) => {
                let count = self.module.exceptions[exception as usize].payload.len();
                self.charge_lines(count)?;
                for global in (self.globals.payload..).take(count) {
                    self.frame.push(|dst| Op::GetGlobal { dst, global });
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn end_arm(&mut self, opener: Instr, block: &mut Block) {
        let frame = &mut self.frame;
        let results = frame.final_makers();
        match opener {
            Instr::Case if block.is_first_arm => return,
            Instr::Attempt if block.is_first_arm => drop(frame.attempts.pop()),
            Instr::Try if block.is_first_arm => {
                frame.extra -= TRY_WORDS as usize;
                frame.emit(Op::LeaveTry { record: block.slot });
            }
            _ => {}
        }
        match opener {
            _ if frame.diverged => {}
            Instr::While if block.is_first_arm => self.branch_unless(block.end),
            Instr::While => frame.emit(Op::Jump { to: block.test, fuel: 0 }),
            _ => {
                frame.emit(Op::Jump { to: block.end, fuel: 0 });
                block.results = block.results.take().zip(results).map(|(earlier, these)| [earlier, these].concat());
                block.results.take_if(|lines| lines.len() > MOST_RESULTS);
                block.exit = block.exit.or(Some(self.heights()));
            }
        }
    }

    /// Sets the heights of the stack and environment, knowing nothing of what the block has touched but its slots.
    fn restart(&mut self, heights: Heights) -> Result<()> {
        let low = self.frame.low;
        self.meter.charge(heights.stack - low.stack + VAR_COST * (heights.env - low.env))?;
        self.frame.stack.truncate(low.stack);
        self.frame.stack.resize(heights.stack, None);
        for var in self.env.drain(low.env..) {
            self.unit.vars[var].stable = false;
        }
        (low.env..heights.env).for_each(|_| _ = self.bind(VarKind::Value));
        Ok(())
    }

    pub(super) fn diverge(&mut self, instr: Instr) {
        let last = match instr {
            Instr::Fail(depth) => {
                Op::Jump { to: self.frame.attempts[self.frame.attempts.len() - 1 - depth as usize], fuel: 0 }
            }
            Instr::Raise(exception) => {
                let payload = self.frame.pop_slots(self.module.exceptions[exception as usize].payload.len());
                (self.globals.payload..)
                    .zip(payload)
                    .for_each(|(global, src)| self.frame.emit(Op::SetGlobal { global, src }));
                Op::Raise(exception)
            }
            Instr::Trap(message) => Op::Trap(message.0),
            _ => {
                let (free, value) = (self.frame.top(), self.frame.pop());
                if let BodyKind::Scoped(region) = self.unit.bodies[self.frame.body].kind {
                    self.defer(Some(free), Deferred::CloseRegion(region));
                }
                self.frame.emit(Op::PayResume);
                Op::Return(value)
            }
        };
        self.frame.emit(last);
        self.frame.diverged = true;
    }
}
