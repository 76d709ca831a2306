//! The main code, functions, and the bodies of `reset0` and `shift0`.

use seck_spec::{Code, Diagnostic, Instr, Region, Result, Signature};

use super::frame::Frame;
use super::{BODY_COST, Lowering, VAR_COST};
use crate::translate::ir::{BodyId, Callee, Deferred, GroupId, Op, Place, Slot, VarId};
use crate::translate::unit::{Body, BodyKind, Group, MAIN, Var, VarKind};

impl Lowering<'_> {
    fn new_body(&mut self, kind: BodyKind, pc: u32, cost: u32) {
        let (group, code) = (self.unit.groups.len(), Vec::new());
        let [arity, removed, extra, env, stack] = [0; 5];
        self.unit.bodies.push(Body {
            kind,
            group,
            pc,
            cost,
            arity,
            regions: 0..0,
            removed,
            extra,
            env,
            stack,
            code,
            labels: 0,
        });
    }

    /// A group of the bodies that open at `openers`.
    fn new_group(&mut self, kind: BodyKind, place: Region, openers: impl Iterator<Item = u32>) -> GroupId {
        let (id, parent, first) = (self.unit.groups.len(), self.frame.group, self.unit.bodies.len());
        openers.for_each(|pc| self.new_body(kind, pc, self.charges[pc as usize]));
        self.unit.groups.push(Group {
            parent,
            outermost: if parent == MAIN { id } else { self.unit.groups[parent].outermost },
            once: parent == MAIN && self.frame.loops == 0 && self.optimisations.static_closures,
            bodies: first..self.unit.bodies.len(),
            place: self.place(place),
        });
        id
    }

    /// The parameters and place of a function.
    fn arrow(&self, signature: Signature) -> (usize, Region) {
        self.module.types.function(signature.ty).map_or((0, Region::Heap), |arrow| (arrow.params.len(), arrow.place))
    }

    fn member_var(&mut self, body: BodyId) -> VarId {
        let (group, kind) = (self.unit.bodies[body].group, VarKind::Member(body));
        self.unit.vars.push(Var { group, slot: Slot::fixed(0), kind, stable: true, fetched: false, definition: None });
        self.unit.vars.len() - 1
    }

    pub(super) fn enter_main(&mut self, cost: u32) {
        self.new_body(BodyKind::Main, 0, cost);
        self.unit.groups.push(Group {
            parent: MAIN,
            outermost: MAIN,
            once: false,
            bodies: 0..1,
            place: Place::Global(0),
        });
        self.frame = self.new_frame(0);
    }

    fn new_frame(&self, body: BodyId) -> Frame {
        let mut frame = Frame::default();
        (frame.body, frame.group, frame.pc) = (body, self.unit.bodies[body].group, self.frame.pc);
        (frame.forwarding, frame.env_base) = (self.optimisations.forwarding, self.env.len());
        let entry = frame.label();
        frame.emit(Op::Label(entry));
        frame
    }

    fn enter(&mut self, body: BodyId) {
        let frame = self.new_frame(body);
        self.outer_frames.push(std::mem::replace(&mut self.frame, frame));
    }

    pub(super) fn open_body(&mut self, opener: Instr) -> Result<()> {
        let (kind, place) = match opener {
            Instr::Fn(signature) | Instr::Rfn(signature) => (BodyKind::Function, self.arrow(signature).1),
            Instr::Reset0(_) => (BodyKind::Reset, Region::Heap),
            _ => (BodyKind::Shift, Region::Heap),
        };
        let group = self.new_group(kind, place, [self.frame.pc].into_iter());
        let body = self.unit.groups[group].bodies.start;
        match opener {
            Instr::Fn(signature) | Instr::Rfn(signature) => return self.enter_function(body, signature, opener),
            Instr::Shift0(_) => {
                self.enter(body);
                self.unit.bodies[body].arity = 1;
                self.bind(VarKind::Value);
            }
            Instr::Shift0Scoped(_) => {
                self.enter(body);
                self.open_region();
                let (region, var) = (self.regions[self.regions.len() - 1], self.bind(VarKind::Continuation));
                self.unit.bodies[body].kind = BodyKind::Scoped(region);
                self.defer(None, Deferred::ScopedContinuation { var, region });
            }
            _ => self.enter(body),
        }
        Ok(())
    }

    fn enter_function(&mut self, body: BodyId, signature: Signature, opener: Instr) -> Result<()> {
        let (arity, binders) = (self.arrow(signature).0, signature.binders().regions as usize);
        let removed = self.verified.removed(self.frame.pc);
        self.meter.charge(VAR_COST * (arity + binders))?;
        self.charge_lines(removed)?;
        self.enter(body);
        let first = self.unit.vars.len();
        for nth in 0..binders {
            let var = self.new_var(Slot::fixed(arity + 2 + nth), VarKind::Region);
            self.regions.push(var);
        }
        let stored = &mut self.unit.bodies[body];
        (stored.arity, stored.removed, stored.regions) = (arity, removed, first..first + binders);
        if matches!(opener, Instr::Rfn(_)) {
            let itself = self.itself(body);
            self.env.push(itself);
        }
        // Entries from outside that the body will remove become its own, as copies.
        self.frame.env_base = self.env.len() - removed;
        self.frame.replaced = self.env.split_off(self.frame.env_base);
        for nth in 0..removed {
            self.fetch(self.frame.replaced[nth]);
            self.frame_value();
        }
        (0..arity).for_each(|_| _ = self.bind(VarKind::Value));
        Ok(())
    }

    /// The variable by which an `rfn` sees itself. An instance's member variable comes just before it.
    fn itself(&mut self, body: BodyId) -> VarId {
        let (member, regions) = (self.member_var(body), self.unit.bodies[body].regions.clone());
        if regions.is_empty() {
            return member;
        }
        let (slot, place) = (self.frame.extra_slots(1), self.unit.groups[self.frame.group].place);
        let var = self.new_var(slot, VarKind::Instance);
        let regions = regions.map(Place::Var).collect();
        let what =
            Box::new(Deferred::Instantiate { closure: Callee::Var(member), regions, place, only_for: Some(var) });
        self.frame.emit(Op::Deferred { dst: Some(slot), free: self.frame.top(), what });
        var
    }

    /// Moves the lines of the current frame into its body.
    pub(super) fn finish_body(&mut self) -> Result<()> {
        self.meter.charge_total(BODY_COST)?;
        let (frame, body) = (&mut self.frame, &mut self.unit.bodies);
        let body = &mut body[frame.body];
        (body.extra, body.env, body.stack) = (frame.most_extra, frame.most_env(), frame.most_stack);
        (body.code, body.labels) = (std::mem::take(&mut frame.code), frame.labels);
        body.code.shrink_to_fit();
        if body.extra + body.env + body.stack > Slot::MOST {
            return Err(Diagnostic::new(Code::TooMuchWork, "a body needs more slots than a frame can have"));
        }
        Ok(())
    }

    /// Returns from the current body, and goes back to the one around it.
    fn leave(&mut self) -> Result<BodyId> {
        let (body, free) = (self.frame.body, self.frame.top());
        let kind = self.unit.bodies[body].kind;
        match kind {
            _ if self.frame.diverged => {}
            BodyKind::Scoped(_) => {
                let value = self.frame.pop_slot();
                self.defer(Some(free), Deferred::LeaveScoped(value));
            }
            _ => {
                let value = self.frame.pop();
                self.frame.emit(Op::Return(value));
            }
        }
        self.finish_body()?;
        let regions = self.unit.bodies[body].regions.len() + usize::from(matches!(kind, BodyKind::Scoped(_)));
        self.regions.truncate(self.regions.len() - regions);
        self.env.truncate(self.frame.env_base);
        self.env.append(&mut self.frame.replaced);
        let pc = self.frame.pc;
        self.frame = self.outer_frames.pop().unwrap_or_default();
        self.frame.pc = pc;
        Ok(body)
    }

    pub(super) fn close_body(&mut self, opener: Instr) -> Result<()> {
        let body = self.leave()?;
        let (group, pc, frame) = (self.unit.bodies[body].group, self.unit.bodies[body].pc, self.frame.top());
        self.env.pop_if(|_| matches!(opener, Instr::Rfn(_)));
        let what = match opener {
            Instr::Reset0(_) => Deferred::Reset { body, frame, tail: self.verified.is_tail_call(pc) },
            Instr::Shift0Scoped(_) => Deferred::Shift { body, frame, place: None },
            Instr::Shift0(shift) => {
                let place = self.module.types[shift.continuation].place().map(|place| self.place(place));
                Deferred::Shift { body, frame, place }
            }
            _ => Deferred::Closures { group, named: None },
        };
        self.frame.pc = pc;
        self.frame.note_capture();
        self.push_deferred(frame, what);
        Ok(())
    }

    pub(super) fn open_group(&mut self) {
        let members = self.verified.structure().separators(&self.module.code, self.frame.pc);
        let Instr::Func(first) = self.module.code[self.frame.pc as usize + 1] else { return };
        let group = self.new_group(BodyKind::Function, self.arrow(first).1, members);
        for body in self.unit.groups[group].bodies.clone() {
            let var = self.member_var(body);
            self.env.push(var);
        }
    }

    pub(super) fn next_member(&mut self, marker: Instr) -> Result<()> {
        let is_first = self.module.code[self.frame.pc as usize - 1] == Instr::Rec;
        let next = if is_first { self.unit.groups[self.unit.groups.len() - 1].bodies.start } else { self.leave()? + 1 };
        if let Instr::Func(signature) = marker {
            return self.enter_function(next, signature, marker);
        }
        let group = self.unit.bodies[next - 1].group;
        let bodies = self.unit.groups[group].bodies.clone();
        self.env.truncate(self.env.len() - bodies.len());
        let first = self.unit.vars.len();
        for body in bodies {
            let var = self.bind(VarKind::Function(body));
            self.frame.note_written(self.unit.vars[var].slot);
        }
        let (dst, what) =
            (Some(self.unit.vars[first].slot), Box::new(Deferred::Closures { group, named: Some(first) }));
        self.frame.note_capture();
        self.frame.emit(Op::Deferred { dst, free: self.frame.top(), what });
        Ok(())
    }
}
