//! The main code, functions, and the bodies of `reset0` and `shift0`.

use seck_spec::{Code, Diagnostic, Instr, Region, Result, Signature};

use super::frame::Frame;
use super::{BODY_COST, Lowering, Open, VAR_COST};
use crate::frame::{Areas, FrameLayout};
use crate::translate::abstract_code::{Callee, Caller, Deferred, GroupId, Local, Op, Place, VarId};
use crate::translate::terms::BodyId;
use crate::translate::unit::{Body, BodyKind, Group, MAIN, Var, VarKind};

impl Lowering<'_> {
    fn new_body(&mut self, kind: BodyKind, pc: u32, cost: u32) {
        self.unit.bodies.push(Body {
            kind,
            group: self.unit.groups.len(),
            pc,
            cost,
            arity: 0,
            regions: 0..0,
            removed: 0,
            areas: Areas::default(),
            code: Vec::new(),
            labels: 0,
            tries: 0,
        });
    }

    /// A group of the bodies that open at `openers`.
    fn new_group(&mut self, kind: BodyKind, place: Region, openers: impl Iterator<Item = u32>) -> GroupId {
        let id = self.unit.groups.len();
        let parent = self.frame.group;
        let first = self.unit.bodies.len();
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
        let arrow = self.module.types.function(signature.ty).expect("a signature is that of a function");
        (arrow.params.len(), arrow.place)
    }

    fn member_var(&mut self, body: BodyId) -> VarId {
        self.unit.vars.push(Var::new(self.unit.bodies[body].group, None, VarKind::Member(body)));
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

    fn new_frame(&mut self, body: BodyId) -> Box<Frame> {
        let mut frame = self.spare_frame.take().unwrap_or_default();
        frame.empty();
        frame.body = body;
        frame.group = self.unit.bodies[body].group;
        frame.pc = self.frame.pc;
        frame.forwarding = self.optimisations.forwarding;
        frame.env_base = self.env.len();
        let entry = frame.label();
        frame.emit(Op::Label(entry));
        frame
    }

    fn enter(&mut self, body: BodyId) {
        let frame = self.new_frame(body);
        self.outer_frames.push(std::mem::replace(&mut self.frame, frame));
    }

    /// A group of one body, which opens at the current instruction.
    fn new_lone_body(&mut self, kind: BodyKind, place: Region) -> BodyId {
        let group = self.new_group(kind, place, [self.frame.pc].into_iter());
        self.unit.groups[group].bodies.start
    }

    pub(super) fn open_function(&mut self, signature: Signature, sees_itself: bool) -> Result<()> {
        self.open.push(Open::Function { sees_itself });
        let body = self.new_lone_body(BodyKind::Function, self.arrow(signature).1);
        self.enter_function(body, signature, sees_itself)
    }

    pub(super) fn open_reset(&mut self) {
        self.open.push(Open::Reset);
        let body = self.new_lone_body(BodyKind::Reset, Region::Heap);
        self.enter(body);
    }

    pub(super) fn open_shift(&mut self, place: Region) {
        self.open.push(Open::Shift(Some(self.place(place))));
        let body = self.new_lone_body(BodyKind::Shift, Region::Heap);
        self.enter(body);
        self.unit.bodies[body].arity = 1;
        self.bind(VarKind::Value);
    }

    pub(super) fn open_scoped_shift(&mut self) {
        self.open.push(Open::Shift(None));
        let body = self.new_lone_body(BodyKind::Shift, Region::Heap);
        self.enter(body);
        self.open_region();
        let region = self.regions[self.regions.len() - 1];
        let var = self.bind(VarKind::Continuation);
        self.unit.bodies[body].kind = BodyKind::Scoped(region);
        self.defer(None, Deferred::ScopedContinuation { var, region });
    }

    fn enter_function(&mut self, body: BodyId, signature: Signature, sees_itself: bool) -> Result<()> {
        let arity = self.arrow(signature).0;
        let binders = signature.binders().regions as usize;
        let removed = self.verified.removed(self.frame.pc);
        self.meter.charge(VAR_COST * (arity + binders))?;
        self.charge_lines(removed)?;
        self.enter(body);
        let first = self.unit.vars.len();
        for nth in 0..binders {
            let var = self.new_var(Local::passed(FrameLayout::of_call(arity).region(nth)), VarKind::Region);
            self.regions.push(var);
        }
        let stored = &mut self.unit.bodies[body];
        stored.arity = arity;
        stored.removed = removed;
        stored.regions = first..first + binders;
        if sees_itself {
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
        let member = self.member_var(body);
        let regions = self.unit.bodies[body].regions.clone();
        if regions.is_empty() {
            return member;
        }
        let slot = self.frame.extra_slots(1);
        let place = self.unit.groups[self.frame.group].place;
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
        let frame = &mut self.frame;
        let body = &mut self.unit.bodies[frame.body];
        body.areas = Areas { extra: frame.most_extra, env: frame.most_env(), stack: frame.most_stack };
        body.code = frame.take_code();
        body.labels = frame.labels;
        body.tries = frame.tries;
        if body.areas.extra + body.areas.env + body.areas.stack > FrameLayout::MOST_WORDS {
            return Err(Diagnostic::new(Code::TooMuchWork, "a body needs more slots than a frame can have"));
        }
        Ok(())
    }

    /// Returns from the current body, and goes back to the one around it.
    fn leave(&mut self) -> Result<BodyId> {
        let body = self.frame.body;
        let free = self.frame.top();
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
        let outer = self.outer_frames.pop().expect("the main code is around every body");
        self.spare_frame = Some(std::mem::replace(&mut self.frame, outer));
        self.frame.pc = pc;
        Ok(body)
    }

    pub(super) fn close_function(&mut self, sees_itself: bool) -> Result<()> {
        let group = self.frame.group;
        self.close_body(|_, _| Deferred::Closures { group, named: None })?;
        self.env.pop_if(|_| sees_itself);
        Ok(())
    }

    /// Ends a body that is not in a group, and pushes the value that `use_body` makes of it.
    pub(super) fn close_body(&mut self, use_body: impl FnOnce(BodyId, Caller) -> Deferred) -> Result<()> {
        let body = self.leave()?;
        let pc = self.unit.bodies[body].pc;
        let frame = self.frame.top();
        let caller = Caller { frame, is_tail: self.verified.is_tail_call(pc), within: self.frame.within() };
        self.frame.pc = pc;
        self.frame.note_capture();
        self.push_deferred(frame, use_body(body, caller));
        Ok(())
    }

    pub(super) fn open_group(&mut self) {
        let members = self.verified.structure().separators(&self.module.code, self.frame.pc);
        let Instr::Func(first) = self.module.code[self.frame.pc as usize + 1] else {
            unreachable!("a group begins with a function");
        };
        self.open.push(Open::Group);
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
            return self.enter_function(next, signature, false);
        }
        let group = self.unit.bodies[next - 1].group;
        let bodies = self.unit.groups[group].bodies.clone();
        self.env.truncate(self.env.len() - bodies.len());
        let first = self.unit.vars.len();
        for body in bodies {
            let var = self.bind(VarKind::Function(body));
            self.frame.note_written(self.unit.vars[var].slot());
        }
        let dst = Some(self.unit.vars[first].slot());
        let what = Box::new(Deferred::Closures { group, named: Some(first) });
        self.frame.note_capture();
        self.frame.emit(Op::Deferred { dst, free: self.frame.top(), what });
        Ok(())
    }
}
