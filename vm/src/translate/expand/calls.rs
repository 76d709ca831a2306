//! Fills the frames of calls, and of the bodies of `reset0` and `shift0`.

use super::Expansion;
use crate::frame::{FrameLayout, Slot};
use crate::translate::abstract_code::{self, Arguments, Caller, Place};
use crate::translate::moves::move_together;
use crate::translate::register_code::{Callee, Op, Operand, Passed, Slots, TailCallee};
use crate::translate::terms::{BodyId, ENTRY};
use crate::translate::unit::BodyKind;

impl Expansion<'_> {
    fn move_together(&mut self, moves: Vec<(Slot, Operand)>) {
        move_together(self.out, moves, self.layout.stack(0), self.options.optimisations.forwarding, self.pc);
    }

    /// Leaves a scoped body.
    pub(super) fn abandon(&mut self, kept: Slots) {
        let BodyKind::Scoped(region) = self.body.kind else { unreachable!("only a scoped body is abandoned") };
        self.close_region(region);
        self.emit(Op::Abandon(kept));
    }

    /// Puts what a body with no closure captures in its frame, which begins at `frame`, and says where that is.
    fn hand_over(&mut self, body: BodyId, frame: Slot) -> Slots {
        let body = &self.unit.bodies[body];
        let first = body.capture(0).within(frame);
        if self.unit.groups[body.group].once {
            self.publish(body.group, frame);
            return Slots::new(first, 0);
        }
        let captures = self.needs.captures(body.group);
        captures.iter().enumerate().for_each(|(nth, &var)| self.load(Place::Var(var), first.plus(nth)));
        Slots::new(first, captures.len())
    }

    pub(super) fn reset(&mut self, dst: Slot, caller: Caller, body: BodyId) {
        let frame = self.slot(caller.frame);
        // The delimiter takes one word.
        let values = self.hand_over(body, frame.plus(1));
        if !caller.is_tail {
            let passed = Passed { values, others: Box::default() };
            return self.emit(Op::Call {
                callee: Callee::Reset(body as u32),
                dst,
                frame,
                passed,
                within: caller.within,
            });
        }
        let moved = Slots { first: self.unit.bodies[body].capture(0).plus(1), ..values };
        self.move_together(moved.iter().zip(values.iter().map(Operand::Slot)).collect());
        let passed = Passed { values: moved, others: Box::default() };
        self.emit(Op::TailCall { callee: TailCallee::Reset(body as u32), passed });
    }

    pub(super) fn shift(&mut self, dst: Slot, caller: Caller, body: BodyId, place: Option<Place>) {
        let frame = self.slot(caller.frame);
        let mut values = self.hand_over(body, frame);
        let mut callee = Callee::ShiftScoped(body as u32);
        if let Some(place) = place {
            values = Slots { first: FrameLayout::FIRST_ARGUMENT.within(frame), count: 1 + values.count };
            self.load(place, values.first);
            callee = Callee::Shift(body as u32);
        }
        let passed = Passed { values, others: Box::default() };
        self.emit(Op::Call { callee, dst, frame, passed, within: caller.within });
    }

    pub(super) fn call(
        &mut self,
        dst: Slot,
        caller: Caller,
        callee: abstract_code::Callee,
        arguments: Arguments,
        regions: &[Place],
    ) {
        let frame = self.slot(caller.frame);
        let known = if let abstract_code::Callee::Var(var) = callee { self.unit.vars[var].known() } else { None };
        let arity = arguments.count();
        let layout = FrameLayout::of_call(arity);

        // Each slot of the new frame that the callee reads, other than the arguments, and where its value is now.
        let mut others: Vec<(Slot, Operand)> = Vec::new();
        for (nth, &region) in regions.iter().enumerate() {
            if known.is_none_or(|body| self.needs.is_needed(self.unit.bodies[body].regions.start + nth)) {
                others.push((layout.region(nth), self.value(region, layout.region(nth).within(frame))));
            }
        }
        let passed_in = layout.closure().within(frame);
        let target = match known {
            Some(body) => {
                if self.needs.is_allocated(self.unit.bodies[body].group) {
                    others.push((layout.closure(), Operand::Slot(self.closure_in_slot(callee, passed_in))));
                }
                Callee::Direct(body as u32)
            }
            None => {
                let closure = self.closure_in_slot(callee, passed_in);
                others.extend(caller.is_tail.then_some((layout.closure(), Operand::Slot(closure))));
                Callee::Closure { closure, passed_in }
            }
        };
        let base = if caller.is_tail { Slot::new(0) } else { frame };
        let passed = Passed {
            values: Slots::new(layout.argument(0).within(base), arity),
            others: others.iter().map(|(slot, _)| slot.within(base)).collect(),
        };

        match arguments {
            Arguments::Anywhere(arguments) => {
                let arguments = arguments.into_iter().map(|argument| self.operand(argument));
                self.move_together(passed.values.iter().zip(arguments).chain(others).collect());
            }
            Arguments::InPlace(_) => {
                others.into_iter().for_each(|(slot, src)| self.copy(slot.within(frame), src));
                if caller.is_tail {
                    let count = layout.region(regions.len()).index() - layout.argument(0).index();
                    self.abandon(Slots::new(layout.argument(0).within(frame), count));
                }
            }
        }
        self.emit(match known {
            _ if !caller.is_tail => Op::Call { callee: target, dst, frame, passed, within: caller.within },
            Some(body) if body == self.id => Op::Jump { to: ENTRY, fuel: self.body.cost },
            Some(body) => Op::TailCall { callee: TailCallee::Direct(body as u32), passed },
            None => Op::TailCall { callee: TailCallee::Closure(layout.closure()), passed },
        });
    }
}
