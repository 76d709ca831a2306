//! The pass `expand`: abstract code to register code. It lays out the frame, says where each variable and region is,
//! and gives closures and calls their final form.
//!
//! ```text
//! stack0 = v3                          s3 = load s2[1]              v3 is captured, and s2 is this closure
//! stack1 = add env0, 1       becomes   s4 = add s1, 1
//! stack0 = allocate in v2: …           s3 = allocate in g0: s3, s4
//! ```

mod calls;
mod closures;

use super::Options;
use super::abstract_code::{self, Area, Deferred, Local, Place, VarId};
use super::needs::Needs;
use super::register_code::{self, Fields, Head, Home, Line, Op, Operand, Slots};
use super::terms::{BodyId, Symbol};
use super::unit::{Body, BodyKind, Unit, VarKind};
use crate::frame::{FrameLayout, Slot};

/// What every body's expansion reads.
pub struct Whole<'a> {
    pub unit: &'a Unit,
    pub needs: &'a Needs,
    pub options: Options,
}

struct Expansion<'a> {
    unit: &'a Unit,
    needs: &'a Needs,
    options: Options,
    id: BodyId,
    body: &'a Body,
    layout: FrameLayout,
    out: &'a mut Vec<Line>,
    pc: u32,
}

impl Whole<'_> {
    pub fn layout(&self, id: BodyId) -> FrameLayout {
        let body = &self.unit.bodies[id];
        let call = FrameLayout::of_call(body.arity);
        let first_own = match body.kind {
            // The closure and the regions take no room unless they are needed.
            BodyKind::Main | BodyKind::Function => {
                match body.regions.clone().rposition(|var| self.needs.is_needed(var)) {
                    Some(last) => call.region(last + 1),
                    None if self.needs.is_allocated(body.group) => call.region(0),
                    None => call.closure(),
                }
            }
            BodyKind::Reset | BodyKind::Shift | BodyKind::Scoped(_) => {
                let is_published = self.unit.groups[body.group].once;
                body.capture(if is_published { 0 } else { self.needs.captures(body.group).len() })
            }
        };
        FrameLayout::of_body(body.arity, body.removed, first_own, body.areas)
    }

    /// Replaces what is in `out` with the register code of a body.
    pub fn expand(&self, id: BodyId, code: Vec<abstract_code::Line>, out: &mut register_code::Body) {
        let Whole { unit, needs, options } = *self;
        let body = &unit.bodies[id];
        let layout = self.layout(id);
        out.code.clear();
        let mut expansion = Expansion { unit, needs, options, id, body, layout, out: &mut out.code, pc: 0 };
        for line in code {
            expansion.pc = line.pc;
            expansion.operation(line.op);
        }
        out.labels = body.labels;
        out.tries = body.tries;
        // An unknown caller passes every region, and a call begins with a slot or two that no operation names.
        out.words = layout.stack(body.areas.stack).max(layout.region(body.regions.len())).index() + 2;
        out.measure_frame();
    }
}

impl Expansion<'_> {
    fn slot(&self, local: Local) -> Slot {
        match local.area() {
            Area::Passed => Slot::new(local.index()),
            Area::Extra => self.layout.extra(local.index()),
            Area::Env => self.layout.entry(local.index()),
            Area::Stack => self.layout.stack(local.index()),
        }
    }

    fn operand(&self, operand: abstract_code::Operand) -> Operand {
        operand.map(|local| self.slot(local))
    }

    fn slot_of(&self, var: VarId) -> Slot {
        self.slot(self.unit.vars[var].slot())
    }

    fn emit(&mut self, op: Op) {
        self.out.push(Line { op, pc: self.pc });
    }

    fn copy(&mut self, dst: Slot, src: Operand) {
        if src != Operand::Slot(dst) {
            self.emit(Op::Move { dst, src });
        }
    }

    fn operation(&mut self, op: abstract_code::Op) {
        use abstract_code::Op::*;
        let slot = |local| self.slot(local);
        let operand = |operand| self.operand(operand);
        let expanded = match op {
            Nothing | Unit { .. } => return,
            Move { dst, src } => return self.copy(slot(dst), operand(src)),
            Variable { dst, var } => return self.load(Place::Var(var), slot(dst)),
            Deferred { dst, free, what } => return self.deferred(dst.map(slot), slot(free), *what),
            Label(label) => Op::Label(label),
            Compute { prim, dst, left, right } => {
                Op::Compute { prim, dst: slot(dst), left: operand(left), right: operand(right) }
            }
            Load { dst, object, word } => Op::Load { dst: slot(dst), object: slot(object), word },
            Store { object, word, value } => Op::Store { object: slot(object), word, value: operand(value) },
            GetGlobal { dst, global } => Op::GetGlobal { dst: slot(dst), global },
            SetGlobal { global, src } => Op::SetGlobal { global, src: slot(src) },
            GetElement { width, dst, object, index } => {
                Op::GetElement { width, dst: slot(dst), object: slot(object), index: operand(index) }
            }
            SetElement { width, object, index, value } => {
                Op::SetElement { width, object: slot(object), index: operand(index), value: operand(value) }
            }
            CompareStrings { dst, left, right } => {
                Op::CompareStrings { dst: slot(dst), left: slot(left), right: slot(right) }
            }
            ParseFloat { dst, succeeded, text } => {
                Op::ParseFloat { dst: slot(dst), succeeded: slot(succeeded), text: slot(text) }
            }
            Run { routine, dst, first } => Op::Run { routine, dst: slot(dst), first: slot(first) },
            Tag { dst, subject, only_boxed } => Op::Tag { dst: slot(dst), subject: slot(subject), only_boxed },
            Test { slot: tested, when, to } => {
                Op::Test { slot: slot(tested), spent: tested.area() == Area::Stack, when, to }
            }
            Branch { condition, left, right, to } => {
                Op::Branch { condition, left: Operand::Slot(slot(left)), right: operand(right), to, fuel: 0 }
            }
            Jump(to) => Op::Jump { to, fuel: 0 },
            Switch { subject, only_boxed, targets } => Op::Switch { subject: slot(subject), only_boxed, targets },
            Pay(cost) => Op::Pay(cost),
            PayResume => Op::PayResume,
            EnterTry { id, within, record, handlers } => Op::EnterTry { id, within, record: slot(record), handlers },
            LeaveTry { record } => Op::LeaveTry { record: slot(record) },
            Raise { exception, within } => Op::Raise { exception, within },
            Trap(message) => Op::Trap(message),
            Return(value) => Op::Return(operand(value)),
            Finish(count) => Op::Finish(Slots::new(self.layout.stack(0), count)),
        };
        if self.options.atomic {
            self.log_before(&expanded);
        }
        self.emit(expanded);
    }

    fn log_before(&mut self, op: &Op) {
        match *op {
            Op::Store { object, word, .. } => self.emit(Op::LogField { object, word }),
            Op::SetElement { width, object, index, .. } => self.emit(Op::LogElement { width, object, index }),
            _ => {}
        }
    }

    fn deferred(&mut self, dst: Option<Slot>, free: Slot, what: Deferred) {
        let dst = || dst.expect("this operation has a result");
        match what {
            Deferred::Allocate { place, head, rest } => {
                let head = match head {
                    abstract_code::Head::Slot(local) => Head::Slot(self.slot(local)),
                    abstract_code::Head::Number(number) => Head::Number(number),
                    abstract_code::Head::Entry(entry) => Head::Entry(entry),
                };
                let rest: Vec<Slot> = rest.into_iter().map(|local| self.slot(local)).collect();
                self.allocate(dst(), place, head, &rest, free);
            }
            Deferred::Closures { group, named } => self.closures(dst(), group, named, free),
            Deferred::Instantiate { only_for: Some(var), .. }
            | Deferred::ScopedContinuation { var, .. }
            | Deferred::OpenRegion(var)
            | Deferred::ResetRegion(var)
                if !self.needs.is_needed(var) => {}
            Deferred::Instantiate { closure, regions, place, .. } => {
                self.instantiate(dst(), closure, &regions, place, free)
            }
            Deferred::Call { caller, callee, arguments, regions } => {
                self.call(dst(), caller, callee, arguments, &regions)
            }
            Deferred::Reset { caller, body } => self.reset(dst(), caller, body),
            Deferred::Shift { caller, body, place } => self.shift(dst(), caller, body, place),
            Deferred::LeaveScoped(value) => {
                self.abandon(Slots::new(self.slot(value), 1));
                self.emit(Op::Return(Operand::Slot(FrameLayout::FIRST_ARGUMENT)));
            }
            Deferred::ScopedContinuation { var, region } => {
                self.emit(Op::ScopedContinuation { dst: self.slot_of(var), region: self.slot_of(region) });
            }
            Deferred::OpenRegion(var) => self.emit(Op::OpenRegion { dst: self.slot_of(var) }),
            Deferred::ResetRegion(var) => self.emit(Op::ResetRegion { region: self.slot_of(var) }),
            Deferred::CloseRegion(var) => self.close_region(var),
        }
    }

    fn close_region(&mut self, var: VarId) {
        if self.needs.is_needed(var) {
            self.emit(Op::CloseRegion);
        }
    }

    fn global_of(&self, place: Place) -> Option<u32> {
        match place {
            Place::Global(global) => Some(global),
            Place::Var(var) => self.unit.is_global(var, self.body.group).then(|| {
                let outermost = self.unit.groups[self.body.group].outermost;
                self.needs.first_global(outermost) + self.needs.position(outermost, var) as u32
            }),
        }
    }

    /// The value of a variable or region, which is put in `spare` if it has to be fetched.
    fn value(&mut self, place: Place, spare: Slot) -> Operand {
        if let Place::Var(var) = place
            && let Some(known) = self.unit.vars[var].known()
            && !self.needs.is_allocated(self.unit.bodies[known].group)
        {
            return Operand::Symbol(Symbol::Closure(known as u32));
        }
        let group = self.body.group;
        let closure = self.layout.closure();
        match (self.global_of(place), place) {
            (Some(global), _) | (None, Place::Global(global)) => self.emit(Op::GetGlobal { dst: spare, global }),
            (None, Place::Var(var)) if self.unit.vars[var].group == group => match self.unit.vars[var].kind {
                VarKind::Member(member) if member == self.id => return Operand::Slot(closure),
                VarKind::Member(member) => self.sibling(spare, closure, member as isize - self.id as isize),
                _ => return Operand::Slot(self.slot_of(var)),
            },
            (None, Place::Var(var)) if self.body.kind == BodyKind::Function => {
                let entries = self.unit.groups[group].bodies.end - self.id;
                let word = (entries + self.needs.position(group, var)) as u32;
                self.emit(Op::Load { dst: spare, object: closure, word });
            }
            (None, Place::Var(var)) => return Operand::Slot(self.body.capture(self.needs.position(group, var))),
        }
        Operand::Slot(spare)
    }

    fn load(&mut self, place: Place, dst: Slot) {
        let src = self.value(place, dst);
        self.copy(dst, src);
    }

    /// As [`Expansion::value`], always in a slot.
    fn value_in_slot(&mut self, place: Place, spare: Slot) -> Slot {
        let value = self.value(place, spare);
        value.slot().unwrap_or_else(|| {
            self.copy(spare, value);
            spare
        })
    }

    fn allocate(&mut self, dst: Slot, place: Place, head: Head, rest: &[Slot], free: Slot) {
        // Only the general form counts what it makes.
        if let Some(fields) = Fields::new(rest).filter(|_| !self.options.recording) {
            let region = match self.global_of(place) {
                Some(global) => Home::Global(global),
                None => Home::Slot(self.value_in_slot(place, free)),
            };
            return self.emit(Op::Allocate { dst, region, head, fields });
        }
        match head {
            Head::Slot(slot) => self.copy(free, Operand::Slot(slot)),
            Head::Number(number) => self.copy(free, Operand::Const(number.into())),
            Head::Entry(entry) => self.emit(Op::Address { dst: free, entry }),
        }
        (1..).zip(rest).for_each(|(nth, &slot)| self.copy(free.plus(nth), Operand::Slot(slot)));
        self.load(place, free.plus(1 + rest.len()));
        self.emit(Op::Build { dst, words: Slots::new(free, 1 + rest.len()) });
    }
}
