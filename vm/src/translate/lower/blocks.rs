//! Branches, loops and exceptions.

use seck_spec::{Constructor, Instr, Prim, Result};

use super::frame::{Block, BlockKind, Heights};
use super::{Lowering, Open, VAR_COST};
use crate::frame::FrameLayout;
use crate::translate::abstract_code::{Deferred, Op, Operand};
use crate::translate::terms::{Handler, Label};
use crate::translate::unit::{BodyKind, VarKind};

/// The most arms whose result is sent straight to an entry.
const MOST_RESULTS: usize = 32;

impl Lowering<'_> {
    fn heights(&self) -> Heights {
        Heights { stack: self.frame.stack.len(), env: self.env.len() }
    }

    pub(super) fn open_block(&mut self, kind: BlockKind) -> Result<()> {
        self.open.push(Open::Block);
        let separators = self.verified.structure().separators(&self.module.code, self.frame.pc);
        let arms: Vec<(Instr, Label)> =
            separators.map(|pc| (self.module.code[pc as usize], self.frame.label())).collect();
        let mut slot = self.frame.top();
        let end = self.frame.label();
        let test = self.frame.label();
        match kind {
            BlockKind::Cond => self.branch_unless(arms[0].1),
            BlockKind::Case => slot = self.dispatch(&arms)?,
            BlockKind::Attempt => self.frame.attempts.push(arms[0].1),
            BlockKind::Try => {
                slot = self.frame.extra_slots(FrameLayout::TRY_WORDS);
                let handler = |&(marker, label): &(Instr, Label)| match marker {
                    Instr::Catch(exception) => Handler { exception: Some(exception), label },
                    Instr::CatchAll => Handler { exception: None, label },
                    _ => unreachable!("the arms of a `try` are handlers"),
                };
                let id = self.frame.tries;
                let handlers = arms.iter().map(handler).collect();
                self.frame.emit(Op::EnterTry { id, within: self.frame.within(), record: slot, handlers });
                self.frame.tries += 1;
                self.frame.open_tries.push(id);
            }
            BlockKind::While => {
                self.frame.loops += 1;
                self.frame.emit(Op::Label(test));
            }
        }
        let start = self.heights();
        let frame = &mut self.frame;
        let outer_low = std::mem::replace(&mut frame.low, start);
        let outer_arm_start = std::mem::replace(&mut frame.arm_start, frame.code.len());
        let arms = arms.into_iter().rev().map(|(_, label)| label).collect();
        frame.blocks.push(Block {
            kind,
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
        let frame = &mut self.frame;
        let mut when = false;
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
        frame.emit(Op::Test { slot, when, to });
    }

    pub(super) fn next_arm(&mut self, marker: Instr) -> Result<()> {
        let mut block = self.frame.blocks.pop().expect("a block is open");
        self.end_arm(&mut block);
        let heights =
            if marker == Instr::End && block.kind != BlockKind::While { block.exit } else { Some(block.start) };
        self.frame.diverged = heights.is_none();
        self.restart(heights.unwrap_or(block.start))?;
        let frame = &mut self.frame;
        frame.emit(Op::Label(block.arms.pop().unwrap_or(block.end)));
        if marker == Instr::End {
            let low = Heights {
                stack: frame.low.stack.min(block.outer_low.stack),
                env: frame.low.env.min(block.outer_low.env),
            };
            frame.low = low;
            frame.arm_start = block.outer_arm_start;
            frame.loops -= usize::from(block.kind == BlockKind::While);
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
            Instr::Else | Instr::Default | Instr::CatchAll => {}
            _ => unreachable!("`{}` does not begin an arm", marker.mnemonic()),
        }
        Ok(())
    }

    fn end_arm(&mut self, block: &mut Block) {
        let frame = &mut self.frame;
        let results = frame.final_makers();
        match block.kind {
            BlockKind::Case if block.is_first_arm => return,
            BlockKind::Attempt if block.is_first_arm => drop(frame.attempts.pop()),
            BlockKind::Try if block.is_first_arm => {
                frame.extra -= FrameLayout::TRY_WORDS;
                frame.open_tries.pop();
                frame.emit(Op::LeaveTry { record: block.slot });
            }
            _ => {}
        }
        match block.kind {
            _ if frame.diverged => {}
            BlockKind::While if block.is_first_arm => self.branch_unless(block.end),
            BlockKind::While => frame.emit(Op::Jump(block.test)),
            _ => {
                frame.emit(Op::Jump(block.end));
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

    pub(super) fn fail(&mut self, depth: usize) {
        let attempts = &self.frame.attempts;
        self.frame.diverge(Op::Jump(attempts[attempts.len() - 1 - depth]));
    }

    pub(super) fn raise(&mut self, exception: u32) {
        let payload = self.frame.pop_slots(self.module.exceptions[exception as usize].payload.len());
        for (global, src) in (self.globals.payload..).zip(payload) {
            self.frame.emit(Op::SetGlobal { global, src });
        }
        self.frame.diverge(Op::Raise { exception, within: self.frame.within() });
    }

    pub(super) fn resume(&mut self) {
        let BodyKind::Scoped(region) = self.unit.bodies[self.frame.body].kind else {
            unreachable!("`resume` is only in a scoped body");
        };
        let free = self.frame.top();
        let value = self.frame.pop();
        self.defer(Some(free), Deferred::CloseRegion(region));
        self.frame.emit(Op::PayResume);
        self.frame.diverge(Op::Return(value));
    }
}
