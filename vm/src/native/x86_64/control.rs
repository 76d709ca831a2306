//! Calls, returns, switches and `try`. Each does what the step of the same name in `exec` does.

use super::convention::{ACC, FRAME, FUEL, RAX, RDX, RESULT, SPARE, STATE, at, in_frame};
use super::instructions::{Address, Alu, Arg, Cond, Instruction, Mark, Reg, Shift};
use crate::exec::native::offsets;
use crate::exec::prelude::PROMPT;
use crate::frame::{FrameLayout, Slot};
use crate::layout::tag;
use crate::memory::WORD;
use crate::native::bindings::{Binding, Bindings};
use crate::native::compiler::Compiler;
use crate::native::wishes::{new_frame, passed_in};
use crate::native::{Class, Location};
use crate::translate::register_code::{Callee, Operand, TailCallee};
use crate::translate::terms::{Handler, Label, TryId};

/// What a call enters.
#[derive(Clone, Copy)]
enum Entered {
    Body(u32),
    /// The closure that is in `slot`, which the callee finds in `passed_in`.
    Closure {
        slot: Slot,
        passed_in: Slot,
    },
}

fn bytes_to(slot: Slot) -> Arg {
    Arg::Number((slot.index() * WORD) as i32)
}

impl Compiler<'_, '_> {
    pub(super) fn call(&mut self, callee: Callee, dst: Slot, frame: Slot, within: Option<TryId>) {
        let cell = self.source.last_cell(self.line);
        let entered = match callee {
            Callee::Direct(body) | Callee::Reset(body) => Some(Entered::Body(body)),
            Callee::Closure { closure, passed_in } => Some(Entered::Closure { slot: closure, passed_in }),
            Callee::Shift(_) | Callee::ShiftScoped(_) => None,
        };
        if let Some(entered) = entered {
            let is_kept = |slot| within.is_some() || slot != dst && self.source.live(self.line + 1).contains(slot);
            let keeps_closure = matches!(entered, Entered::Closure { slot, .. } if slot < frame && is_kept(slot));
            self.open_frame(entered, keeps_closure);
            if let Callee::Reset(_) = callee {
                self.name_caller(Address::At(FRAME, -(WORD as i32)), cell);
                self.name_caller(in_frame(FrameLayout::CALLER), PROMPT);
            } else {
                self.name_caller(in_frame(FrameLayout::CALLER), cell);
            }
            self.jump_into(entered);
        } else {
            self.leave();
        }

        let return_point = self.unit.return_point(cell);
        self.unit.asm.place(return_point);
        self.emit(Instruction::Alu(Alu::Sub, FRAME.into(), bytes_to(frame)));
        self.bindings = Bindings(vec![Binding::dirty(dst, RESULT)]);
        self.has_returned = true;
        self.allow_entry(self.line + 1);
    }

    pub(super) fn tail_call(&mut self, callee: TailCallee) {
        let entered = match callee {
            TailCallee::Direct(body) | TailCallee::Reset(body) => Entered::Body(body),
            TailCallee::Closure(slot) => Entered::Closure { slot, passed_in: slot },
        };
        self.open_frame(entered, false);
        if let TailCallee::Reset(_) = callee {
            self.name_caller(in_frame(FrameLayout::CALLER), PROMPT);
        }
        self.jump_into(entered);
    }

    /// Puts all that is passed in its place, pays, and moves to the new frame. A closure is left in the accumulator.
    fn open_frame(&mut self, entered: Entered, keeps_closure: bool) {
        let (frame, passed) = new_frame(self.op()).expect("this line is a call");
        let arguments = passed.slots().filter_map(|slot| Some(Binding::dirty(slot, passed_in(slot, frame)?)));
        let mut goal = Bindings(arguments.collect());
        let mut closure = ACC;
        if let Entered::Closure { slot, passed_in: passed } = entered {
            // One that is passed in the frame by a tail call is already there, or must be put there.
            let in_frame = passed == slot && passed_in(passed, frame).is_none();
            closure = passed_in(passed, frame).unwrap_or(ACC);
            goal.0.push(Binding { is_dirty: !keeps_closure && !in_frame, ..Binding::dirty(slot, closure) });
        }
        self.bindings.transition(&goal, self.source.live(self.line)).emit(&mut self.unit.asm);
        self.bindings = goal;

        let exit = self.pay_for_entering(entered, closure);
        if frame.index() > 0 {
            // The frame moves first, so that the usual way takes one instruction fewer.
            self.emit(Instruction::Alu(Alu::Add, FRAME.into(), bytes_to(frame)));
            self.emit(Instruction::Alu(Alu::Cmp, FRAME.into(), at(STATE, offsets::STACK_LIMIT).into()));
            let is_full = self.unit.asm.aside(|asm| {
                let is_full = asm.here();
                asm.emit(Instruction::Alu(Alu::Sub, FRAME.into(), bytes_to(frame)));
                asm.jump(exit);
                is_full
            });
            self.unit.asm.jump_if(Cond::Above, is_full);
        }
        if let Entered::Closure { slot, passed_in: passed } = entered {
            self.copy(ACC, closure);
            if passed != slot && passed_in(passed, frame).is_none() {
                self.write(in_frame(Slot::new(passed.index() - frame.index())), ACC);
            }
        }
    }

    /// Gives the exit that undoes the payment. The header of a closure is left in `rax`.
    fn pay_for_entering(&mut self, entered: Entered, closure: Reg) -> Mark {
        let exit = match entered {
            Entered::Body(body) => {
                let cost = self.unit.bodies[body as usize].cost;
                if self.line > 0 && self.pays_for_call(self.line - 1) {
                    return self.exit(cost);
                }
                self.unit.asm.charge(cost);
                self.exit(cost)
            }
            Entered::Closure { .. } => {
                let cost = self.unit.stubs.twin(RAX, offsets::TWIN_COST);
                self.read(RAX, at(closure, 0));
                self.emit(Instruction::Alu(Alu::Sub, FUEL.into(), cost.into()));
                self.refunding_exit(cost)
            }
        };
        self.unit.asm.jump_if(Cond::Less, exit);
        exit
    }

    /// An exit that first gives back the fuel at `cost`.
    fn refunding_exit(&mut self, cost: Address) -> Mark {
        let exit = self.exit(0);
        self.unit.asm.aside(|asm| {
            let start = asm.here();
            asm.emit(Instruction::Alu(Alu::Add, FUEL.into(), cost.into()));
            asm.jump(exit);
            start
        })
    }

    /// Stores the address of a cell. It keeps `rax` and the arguments.
    fn name_caller(&mut self, word: Address, cell: usize) {
        self.unit.asm.transfer(Location::Reg(SPARE), Location::Const(self.unit.cell_address(cell)));
        self.write(word, SPARE);
    }

    fn jump_into(&mut self, entered: Entered) {
        match entered {
            Entered::Body(body) => self.jump_to_body(body),
            Entered::Closure { .. } => {
                self.emit(Instruction::JumpThrough(self.unit.stubs.twin(RAX, offsets::TWIN_CODE).into()));
            }
        }
    }

    pub(super) fn give_back(&mut self, value: Operand) {
        // Fuel runs out often enough to notice an interruption, but a long chain of returns uses none.
        if self.has_returned {
            let exit = self.exit(0);
            self.unit.asm.check_interruption(exit);
        }
        let value = self.location(value);
        self.unit.asm.transfer(Location::Reg(RESULT), value);
        self.unit.asm.jump_to_caller(&self.unit.bodies[self.source.id].likely_callers, &self.unit.stubs);
    }

    pub(super) fn pay_resume(&mut self) {
        let cost = self.integer(FrameLayout::SCOPED_COST);
        self.emit(Instruction::Alu(Alu::Cmp, FUEL.into(), cost.into()));
        self.exit_if(Cond::Less);
        self.emit(Instruction::Alu(Alu::Sub, FUEL.into(), cost.into()));
    }

    pub(super) fn switch(&mut self, subject: Slot, only_boxed: u32, targets: &[Label]) {
        let subject = self.integer(subject);
        self.copy(RDX, subject);
        self.replace_by_tag(RDX, only_boxed);
        let mut runs: Vec<(u32, Label)> = (0..).zip(targets.iter().copied()).collect();
        runs.dedup_by_key(|&mut (_, label)| label);
        self.search(&runs);
    }

    /// A binary search for the tag in `rdx`. Each run is of the variants from one on that have the same label.
    fn search(&mut self, runs: &[(u32, Label)]) {
        let (lower, upper) = match runs {
            // A value of a type with no variants does not exist.
            [] => return self.leave(),
            [(_, label)] => return self.jump(*label),
            _ => runs.split_at(runs.len() / 2),
        };
        let bound = self.unit.asm.arg(Location::Const(tag(upper[0].0).into()), Class::Integer);
        self.emit(Instruction::Alu(Alu::Cmp, RDX.into(), bound));
        if let [(_, label)] = *lower {
            self.jump_if(Cond::Below, label, 0);
        } else {
            let is_upper = self.unit.asm.new_mark();
            self.unit.asm.jump_if(Cond::NotBelow, is_upper);
            self.search(lower);
            self.unit.asm.place(is_upper);
        }
        self.search(upper);
    }

    pub(super) fn enter_try(&mut self, record: Slot, handlers: &[Handler]) {
        let [outer, entry, region] = std::array::from_fn::<_, { FrameLayout::TRY_WORDS }, _>(|nth| record.plus(nth));
        [outer, entry, region].into_iter().for_each(|slot| self.bindings.forget(slot));
        let cell = self.unit.cell_address(self.source.starts[self.line].cell);
        self.unit.asm.store(in_frame(entry), Location::Const(cell));
        for (slot, field) in [(outer, offsets::HANDLER_RECORD), (region, offsets::CURRENT_REGION)] {
            self.read(RAX, at(STATE, field));
            self.write(in_frame(slot), RAX);
        }
        self.emit(Instruction::Lea(RAX, in_frame(record)));
        self.emit(Instruction::Alu(Alu::Sub, RAX.into(), at(STATE, offsets::STACK_BASE).into()));
        self.emit(Instruction::Shift(Shift::Right, RAX, Some(WORD.ilog2() as u8)));
        self.write(at(STATE, offsets::HANDLER_RECORD), RAX);
        handlers.iter().for_each(|handler| self.may_catch_at(handler.label));
    }

    pub(super) fn leave_try(&mut self, record: Slot) {
        let outer = self.location(Operand::Slot(record));
        self.unit.asm.store(at(STATE, offsets::HANDLER_RECORD), outer);
    }
}
