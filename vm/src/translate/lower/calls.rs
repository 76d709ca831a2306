//! `tapp` and `app`.

use seck_spec::{ArgsId, Result};

use super::Lowering;
use crate::translate::abstract_code::{Area, Arguments, Callee, Caller, Deferred, Op, Operand, Place};
use crate::translate::unit::{BodyKind, VarKind};

impl Lowering<'_> {
    pub(super) fn tapp(&mut self, args: ArgsId) -> Result<()> {
        let regions: Vec<Place> = self.module.types[args].regions.iter().map(|&region| self.place(region)).collect();
        if regions.is_empty() {
            return Ok(());
        }
        self.charge_lines(regions.len())?;
        let place = self.place(self.place_of(self.operand_type()));
        let free = self.frame.top();
        let closure = self.pop_callee();
        self.push_deferred(free, Deferred::Instantiate { closure, regions, place, only_for: None });
        Ok(())
    }

    fn pop_callee(&mut self) -> Callee {
        let line = self.frame.maker(self.frame.stack.len() - 1);
        if let Some(line) = line
            && let Op::Variable { var, .. } = self.frame.code[line].op
            && self.is_unchanged(Callee::Var(var), line)
        {
            self.frame.erase(line);
            self.frame.pop_in_place(1);
            self.note_read(Callee::Var(var));
            return Callee::Var(var);
        }
        Callee::Slot(self.frame.pop_slot())
    }

    /// Whether `callee` still has the value that it had at `line`.
    fn is_unchanged(&self, callee: Callee, line: usize) -> bool {
        let slot = match callee {
            Callee::Var(var) if self.unit.vars[var].group != self.frame.group => return true,
            Callee::Var(var) => self.unit.vars[var].slot,
            Callee::Slot(slot) => Some(slot),
        };
        slot.is_none_or(|slot| slot.area() != Area::Env || self.frame.is_unchanged(Operand::Slot(slot), line))
    }

    fn note_read(&mut self, callee: Callee) {
        if let Callee::Var(var) = callee
            && self.unit.vars[var].group == self.frame.group
            && let Some(slot) = self.unit.vars[var].slot
        {
            self.frame.note_read(slot);
        }
    }

    /// Pops a function. If it was instantiated only to be called, the regions are passed instead.
    fn pop_function(&mut self) -> (Callee, Vec<Place>) {
        if let Some(line) = self.frame.maker(self.frame.stack.len() - 1)
            && let Op::Deferred { what, .. } = &self.frame.code[line].op
            && let Deferred::Instantiate { closure, regions, .. } = &**what
        {
            let mut closure = *closure;
            let regions = regions.clone();
            let dst = self.frame.pop_in_place(1);
            self.frame.code[line].op = match closure {
                _ if self.is_unchanged(closure, line) => Op::Nothing,
                Callee::Var(var) => Op::Variable { dst, var },
                Callee::Slot(slot) => Op::Move { dst, src: Operand::Slot(slot) },
            };
            if !matches!(self.frame.code[line].op, Op::Nothing) {
                closure = Callee::Slot(dst);
            }
            self.note_read(closure);
            return (closure, regions);
        }
        match self.pop_callee() {
            Callee::Var(var)
                if self.unit.vars[var].kind == VarKind::Instance && self.unit.vars[var].group == self.frame.group =>
            {
                (Callee::Var(var - 1), self.unit.bodies[self.frame.body].regions.clone().map(Place::Var).collect())
            }
            callee => (callee, Vec::new()),
        }
    }

    pub(super) fn app(&mut self, count: usize) -> Result<()> {
        let free = self.frame.top();
        let tail = self.verified.is_tail_call(self.frame.pc);
        let reuses_frame = tail && !matches!(self.unit.bodies[self.frame.body].kind, BodyKind::Scoped(_));
        let arguments = if reuses_frame {
            Arguments::Anywhere(self.pop_tail_arguments(count))
        } else {
            self.frame.pop_in_place(count);
            Arguments::InPlace(count)
        };
        let (callee, regions) = self.pop_function();
        self.charge_lines(regions.len())?;
        let caller = Caller { frame: self.frame.top(), is_tail: tail, within: self.frame.within() };
        self.push_deferred(free, Deferred::Call { caller, callee, arguments, regions });
        Ok(())
    }

    /// Arithmetic on entries is put off until last, where it can be aimed straight at the parameters.
    fn pop_tail_arguments(&mut self, count: usize) -> Vec<Operand> {
        let frame = &mut self.frame;
        for position in frame.stack.len() - count..frame.stack.len() {
            if let Some(line) = frame.maker(position)
                && let op @ &Op::Compute { left, right, .. } = &frame.code[line].op
                && op.is_pure()
                && frame.is_unchanged(left, line)
                && frame.is_unchanged(right, line)
            {
                let op = frame.erase(line);
                frame.emit(op);
                frame.stack[position] = Some(frame.code.len() - 1);
            }
        }
        let mut arguments: Vec<Operand> = (0..count).map(|_| frame.pop()).collect();
        arguments.reverse();
        arguments
    }
}
