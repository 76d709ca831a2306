//! Lays out a body's frame, and gives its deferred operations their final form.
//!
//! The closures of a group are one object: an entry for each member, then what they capture. A member's closure is the
//! address of its own entry.

use seck_spec::Prim;

use super::Options;
use super::ir::{Area, BodyId, CallKind, Callee, Deferred, Entry, GroupId, Head, Home, Line, Object, Op, Operand};
use super::ir::{Place, Slot, TailKind, VarId};
use super::moves::move_together;
use super::needs::Needs;
use super::unit::{Body, BodyKind, Unit, VarKind};
use crate::exec::bulk::{self, Run};
use crate::exec::choose;
use crate::exec::control::SCOPED_COST_SLOT;
use crate::exec::data::SMALL_WORDS;
use crate::layout::StaticClosure;
use crate::memory::{WORD, Word, to_word};

/// What every body's expansion reads.
pub struct Whole<'a> {
    pub unit: &'a Unit,
    pub needs: &'a Needs,
    pub options: Options,
    /// A closure for each body, for those that are not allocated.
    pub closures: &'a [StaticClosure],
    /// For each group that is made once, the global of its first capture.
    pub first_globals: &'a [u32],
}

pub struct Expansion<'a> {
    whole: &'a Whole<'a>,
    id: BodyId,
    body: &'a Body,
    /// Where each area of the frame begins.
    extra: usize,
    env: usize,
    pub stack: usize,
    out: Vec<Line>,
    pc: u32,
}

/// Where the captures that are handed to a body begin in its frame.
fn first_handed(body: &Body) -> usize {
    if matches!(body.kind, BodyKind::Scoped(_)) { 1 + SCOPED_COST_SLOT as usize } else { 1 + body.arity }
}

impl<'a> Expansion<'a> {
    pub fn new(whole: &'a Whole<'a>, id: BodyId) -> Expansion<'a> {
        let (body, needs) = (&whole.unit.bodies[id], whole.needs);
        let extra = match body.kind {
            BodyKind::Main | BodyKind::Function => match body.regions.clone().rposition(|var| needs.is_needed(var)) {
                Some(last) => body.arity + 3 + last,
                None => body.arity + 1 + usize::from(needs.is_allocated(body.group)),
            },
            _ if whole.unit.groups[body.group].once => first_handed(body),
            _ => first_handed(body) + needs.captures[body.group].len(),
        };
        let env = extra + body.extra;
        Expansion { whole, id, body, extra, env, stack: env + body.env - body.arity, out: Vec::new(), pc: 0 }
    }

    fn place_slot(&self, slot: Slot) -> Slot {
        let (index, removed) = (slot.index(), self.body.removed);
        Slot::fixed(match slot.area() {
            Area::Fixed => index,
            Area::Extra => self.extra + index,
            Area::Env if index < removed => self.env + index,
            Area::Env if index < removed + self.body.arity => 1 + index - removed,
            Area::Env => self.env + index - self.body.arity,
            Area::Stack => self.stack + index,
        })
    }

    pub fn run(mut self, code: Vec<Line>) -> Vec<Line> {
        self.out.reserve(code.iter().filter(|line| !matches!(line.op, Op::Nothing)).count());
        for Line { mut op, pc } in code {
            self.pc = pc;
            op.sources(|slot| *slot = self.place_slot(*slot));
            if let Some(dst) = op.dst() {
                *dst = self.place_slot(*dst);
            }
            match op {
                Op::Nothing | Op::Unit { .. } => {}
                Op::Move { dst, src } => self.copy(dst, src),
                Op::Variable { dst, var } => self.load(Place::Var(var), dst),
                Op::Deferred { dst, free, what } => self.deferred(dst.unwrap_or(free), free, *what),
                other => self.emit(other),
            }
        }
        self.out
    }

    fn emit(&mut self, op: Op) {
        self.out.push(Line { op, pc: self.pc });
    }

    fn copy(&mut self, dst: Slot, src: Operand) {
        if src != Operand::Slot(dst) {
            self.emit(Op::Move { dst, src });
        }
    }

    /// `dst` becomes the closure `members` further on in the same group.
    fn sibling(&mut self, dst: Slot, closure: Slot, members: isize) {
        let right = Operand::Const((members * WORD as isize) as Word);
        self.emit(Op::Compute { prim: Prim::Add, dst, left: Operand::Slot(closure), right });
    }

    fn global_of(&self, place: Place) -> Option<u32> {
        let Whole { unit, needs, first_globals, .. } = self.whole;
        match place {
            Place::Global(global) => Some(global),
            Place::Var(var) => unit.is_global(var, self.body.group).then(|| {
                let outermost = unit.groups[self.body.group].outermost;
                first_globals[outermost] + needs.position(outermost, var) as u32
            }),
        }
    }

    /// The value of a variable or region, which is put in `spare` if it has to be fetched.
    fn value(&mut self, place: Place, spare: Slot) -> Operand {
        let Whole { unit, needs, closures, .. } = self.whole;
        if let Place::Var(var) = place
            && let Some(known) = unit.vars[var].known().filter(|&known| !needs.is_allocated(unit.bodies[known].group))
        {
            return Operand::Const(to_word(&closures[known]));
        }
        let (group, own) = (self.body.group, Slot::fixed(1 + self.body.arity));
        match (self.global_of(place), place) {
            (Some(global), _) | (None, Place::Global(global)) => self.emit(Op::GetGlobal { dst: spare, global }),
            (None, Place::Var(var)) if unit.vars[var].group == group => match unit.vars[var].kind {
                VarKind::Member(member) if member == self.id => return Operand::Slot(own),
                VarKind::Member(member) => self.sibling(spare, own, member as isize - self.id as isize),
                _ => return Operand::Slot(self.place_slot(unit.vars[var].slot)),
            },
            (None, Place::Var(var)) if self.body.kind == BodyKind::Function => {
                let word = unit.groups[group].bodies.end - self.id + needs.position(group, var);
                self.emit(Op::Load { dst: spare, object: own, word: word as u32 });
            }
            (None, Place::Var(var)) => {
                return Operand::Slot(Slot::fixed(first_handed(self.body) + needs.position(group, var)));
            }
        }
        Operand::Slot(spare)
    }

    fn load(&mut self, place: Place, dst: Slot) {
        let src = self.value(place, dst);
        self.copy(dst, src);
    }

    fn slot(&mut self, place: Place, spare: Slot) -> Slot {
        match self.value(place, spare) {
            Operand::Slot(slot) => slot,
            constant => {
                self.copy(spare, constant);
                spare
            }
        }
    }

    fn callee(&mut self, callee: Callee, spare: Slot) -> Slot {
        match callee {
            Callee::Var(var) => self.slot(Place::Var(var), spare),
            Callee::Slot(slot) => slot,
        }
    }

    fn deferred(&mut self, dst: Slot, free: Slot, what: Deferred) {
        let (needs, vars) = (self.whole.needs, &self.whole.unit.vars);
        match what {
            Deferred::Allocate { place, head, rest } => self.allocate(dst, place, head, rest, free),
            Deferred::Closures { group, named } => self.closures(dst, group, named, free),
            Deferred::Instantiate { only_for: Some(var), .. } if !needs.is_needed(var) => {}
            Deferred::Instantiate { closure, regions, place, .. } => {
                let mut rest = vec![self.callee(closure, free)];
                (1..).zip(&regions).for_each(|(nth, &region)| rest.push(self.slot(region, free.plus(nth))));
                self.allocate(dst, place, Head::Entry(Entry::Instance), rest, free.plus(1 + regions.len()));
            }
            Deferred::Call { callee, frame, arguments, regions, tail } => {
                self.call(callee, frame, arguments, &regions, Some(dst).filter(|_| !tail));
            }
            Deferred::Reset { body, frame, tail: false } => {
                self.hand_over(body, frame.plus(1));
                self.emit(Op::Call { kind: CallKind::Reset(body), dst, frame });
            }
            Deferred::Reset { body, frame, tail: true } => {
                let count = self.hand_over(body, frame.plus(1));
                self.move_together(
                    (2..2 + count).map(|nth| (Slot::fixed(nth), Operand::Slot(frame.plus(nth)))).collect(),
                );
                self.emit(Op::TailCall(TailKind::Reset(body)));
            }
            Deferred::Shift { body, frame, place } => {
                let words = 1 + self.hand_over(body, frame) as u32;
                place.into_iter().for_each(|place| self.load(place, frame.plus(1)));
                let kind = if place.is_some() { CallKind::Shift(body, words) } else { CallKind::ShiftScoped(body) };
                self.emit(Op::Call { kind, dst, frame });
            }
            Deferred::LeaveScoped(value) => {
                self.abandon(value, 1);
                self.emit(Op::Return(Operand::Slot(Slot::fixed(1))));
            }
            Deferred::ScopedContinuation { var, .. }
            | Deferred::OpenRegion(var)
            | Deferred::ResetRegion(var)
            | Deferred::CloseRegion(var)
                if !needs.is_needed(var) => {}
            Deferred::ScopedContinuation { var, region } => {
                self.run_routine::<bulk::ScopedContinuation>(
                    self.place_slot(vars[var].slot),
                    self.place_slot(vars[region].slot),
                );
            }
            Deferred::OpenRegion(var) if self.whole.options.recording => {
                self.run_routine::<bulk::Open>(self.place_slot(vars[var].slot), free);
            }
            Deferred::OpenRegion(var) => self.emit(Op::OpenRegion { dst: self.place_slot(vars[var].slot) }),
            Deferred::ResetRegion(var) => self.run_routine::<bulk::Empty>(free, self.place_slot(vars[var].slot)),
            Deferred::CloseRegion(_) if self.whole.options.recording => self.run_routine::<bulk::Close>(free, free),
            Deferred::CloseRegion(_) => {
                if self.whole.options.checked {
                    self.run_routine::<bulk::Poison>(free, free);
                }
                self.emit(Op::CloseRegion);
            }
        }
    }

    fn run_routine<F: bulk::Routine>(&mut self, dst: Slot, first: Slot) {
        self.emit(Op::Run { routine: choose::<Run<F>>, dst, first, count: 0 });
    }

    fn allocate(&mut self, dst: Slot, place: Place, head: Head, rest: Vec<Slot>, free: Slot) {
        if rest.len() < SMALL_WORDS && !self.whole.options.recording {
            let region = self.global_of(place).map_or_else(|| Home::Slot(self.slot(place, free)), Home::Global);
            return self.emit(Op::Allocate { dst, object: Box::new(Object { region, head, rest }) });
        }
        match head {
            Head::Slot(slot) => self.copy(free, Operand::Slot(slot)),
            Head::Number(number) => self.copy(free, Operand::Const(number.into())),
            Head::Entry(entry) => self.emit(Op::Address { dst: free, entry }),
        }
        (1..).zip(&rest).for_each(|(nth, &slot)| self.copy(free.plus(nth), Operand::Slot(slot)));
        self.load(place, free.plus(1 + rest.len()));
        self.emit(Op::Run { routine: choose::<Run<bulk::Build>>, dst, first: free, count: 1 + rest.len() as u32 });
    }

    /// Puts what a group that is made once captures in its globals.
    fn publish(&mut self, group: GroupId, spare: Slot) {
        for (global, &var) in (self.whole.first_globals[group]..).zip(&self.whole.needs.captures[group]) {
            let src = self.slot(Place::Var(var), spare);
            self.emit(Op::SetGlobal { global, src });
        }
    }

    fn closures(&mut self, dst: Slot, id: GroupId, named: Option<VarId>, free: Slot) {
        let Whole { unit, needs, closures, .. } = self.whole;
        let (group, is_allocated) = (&unit.groups[id], needs.is_allocated(id));
        if group.once {
            self.publish(id, free);
        }
        if is_allocated {
            let mut rest = Vec::new();
            for body in group.bodies.clone().skip(1) {
                self.emit(Op::Address { dst: free.plus(rest.len()), entry: Entry::Body(body) });
                rest.push(free.plus(rest.len()));
            }
            needs.captures[id].iter().for_each(|&var| rest.push(self.slot(Place::Var(var), free.plus(rest.len()))));
            let free = free.plus(rest.len());
            self.allocate(dst, group.place, Head::Entry(Entry::Body(group.bodies.start)), rest, free);
        }
        for (nth, body) in group.bodies.clone().enumerate() {
            let var = named.map(|first| &unit.vars[first + nth]);
            let slot = var.map_or(dst, |var| self.place_slot(var.slot));
            if is_allocated && nth > 0 {
                self.sibling(slot, dst, nth as isize);
            } else if !is_allocated && var.is_none_or(|var| !var.stable) {
                self.copy(slot, Operand::Const(to_word(&closures[body])));
            }
        }
    }

    /// Puts what a `reset0` or `shift0` body captures in its frame, which begins at `frame`, and says how much it was.
    fn hand_over(&mut self, body: BodyId, frame: Slot) -> usize {
        let body = &self.whole.unit.bodies[body];
        if self.whole.unit.groups[body.group].once {
            self.publish(body.group, frame);
            return 0;
        }
        let captures = &self.whole.needs.captures[body.group];
        (first_handed(body)..).zip(captures).for_each(|(nth, &var)| self.load(Place::Var(var), frame.plus(nth)));
        captures.len()
    }

    /// Leaves a scoped body, keeping `count` words from `first`.
    fn abandon(&mut self, first: Slot, count: usize) {
        if let BodyKind::Scoped(region) = self.body.kind {
            let free = Slot::fixed(self.stack + self.body.stack).max(first.plus(count));
            self.deferred(free, free, Deferred::CloseRegion(region));
        }
        self.emit(Op::Abandon { first, count: count as u32 });
    }

    fn move_together(&mut self, moves: Vec<(Slot, Operand)>) {
        move_together(
            &mut self.out,
            moves,
            Slot::fixed(self.stack),
            self.whole.options.optimisations.forwarding,
            self.pc,
        );
    }

    /// A tail call has no `dst`.
    fn call(&mut self, callee: Callee, frame: Slot, arguments: Vec<Operand>, regions: &[Place], dst: Option<Slot>) {
        let Whole { unit, needs, .. } = self.whole;
        let known = if let Callee::Var(var) = callee { unit.vars[var].known() } else { None };
        let own = 1 + arguments.len();
        // Each word of the new frame that the callee reads, and where it is now.
        let mut words: Vec<(usize, Operand)> = (1..).zip(arguments).collect();
        for (nth, &region) in regions.iter().enumerate() {
            if known.is_none_or(|body| needs.is_needed(unit.bodies[body].regions.start + nth)) {
                words.push((own + 1 + nth, self.value(region, frame.plus(own + 1 + nth))));
            }
        }
        let needs_closure = known.is_none_or(|body| needs.is_allocated(unit.bodies[body].group));
        let closure = needs_closure.then(|| self.callee(callee, frame.plus(own)));
        // A call of an unknown function puts the closure in the frame by itself.
        words.extend(closure.filter(|_| known.is_some() || dst.is_none()).map(|closure| (own, Operand::Slot(closure))));
        if dst.is_none() && !matches!(self.body.kind, BodyKind::Scoped(_)) {
            self.move_together(words.into_iter().map(|(nth, src)| (Slot::fixed(nth), src)).collect());
        } else {
            words.into_iter().for_each(|(nth, src)| self.copy(frame.plus(nth), src));
            if dst.is_none() {
                self.abandon(frame.plus(1), own + regions.len());
            }
        }
        self.emit(match (dst, known) {
            (Some(dst), Some(body)) => Op::Call { kind: CallKind::Direct(body), dst, frame },
            (Some(dst), None) => {
                Op::Call { kind: CallKind::Closure(closure.unwrap_or(frame), frame.plus(own)), dst, frame }
            }
            (None, Some(body)) if body == self.id => Op::Jump { to: 0, fuel: self.body.cost },
            (None, Some(body)) => Op::TailCall(TailKind::Direct(body)),
            (None, None) => Op::TailCall(TailKind::Closure(Slot::fixed(own))),
        });
    }
}
