//! The walk of region inference: gives every expression its slots, and passes the effects of its parts upwards.

use hashbrown::{HashMap, HashSet};
use seck_spec::Access;

use super::annotations::{Detail, Note, Regions};
use super::borrow::Loan;
use super::effects::{Answering, Observation};
use super::layout::{Layouts, Sort};
use super::signature::Annotated;
use super::store::{Atom, Id, Store};
use super::tail_calls::TailCalls;
use crate::ir::{Arm, Expr, Kind, Label, Program, Stmt, Tables, Ty, Var};
use crate::meter;

pub struct Inference<'a> {
    pub tables: &'a mut Tables,
    pub regions: Regions,
    /// The slots of each variable.
    vars: Vec<Vec<Id>>,
    /// The effects of the pure code that is being walked, before any are masked.
    pub effects: Vec<Atom>,
    /// Present instead while the code may capture a continuation.
    pub answering: Option<Answering>,
    pub frame: Frame,
    /// What is solved at the end of the top-level statement.
    pub observations: Vec<Observation>,
    pub recursive_calls: Vec<(Var, Vec<Id>)>,
    /// The place of each continuation, and the effects that must allow for making it if it is not scoped.
    pub continuations: Vec<(Id, Vec<Id>)>,
    pub loans: Vec<Loan>,
    /// The first variable of the block whose statement is being walked.
    pub block_start: Id,
    pub tail_calls: TailCalls,
    /// Whether the regions of a loop's tail call are kept from being bound around it.
    pub keeps_tail_calls: bool,
    pub loop_calls: usize,
    /// The slots of the values that are in scope on the way to the tail position that is being walked.
    pub held: Vec<Id>,
    /// The labels in scope, each with the answer there, and the outermost that the code walked so far fails to.
    pub labels: Vec<(Label, Option<Annotated>)>,
    pub outermost_failure: usize,
    /// The region and the functions of each `letfun` in scope.
    pub private: Vec<(Id, Vec<Annotated>)>,
}

/// The function or closure that is being walked.
#[derive(Clone, Copy, Default)]
pub struct Frame {
    pub function: Option<Var>,
    /// The region of a closure.
    pub place: Option<Id>,
    /// The last variable made before the body.
    pub boundary: Id,
}

pub fn infer(program: &mut Program, keeps_tail_calls: bool) -> Regions {
    let regions = Regions {
        layouts: Layouts::of(&program.tables.types),
        store: Store::new(),
        signatures: HashMap::new(),
        payloads: HashMap::new(),
        program_answer: None,
        with_binders: HashSet::new(),
        notes: vec![],
    };
    let mut inference = Inference {
        vars: vec![vec![]; program.tables.vars.len()],
        tables: &mut program.tables,
        regions,
        effects: vec![],
        answering: None,
        frame: Frame::default(),
        observations: vec![],
        recursive_calls: vec![],
        continuations: vec![],
        loans: vec![],
        block_start: 0,
        tail_calls: TailCalls::default(),
        keeps_tail_calls,
        loop_calls: 0,
        held: vec![],
        labels: vec![],
        outermost_failure: usize::MAX,
        private: vec![],
    };
    if program.delimited {
        inference.begin_delimited_program();
    }
    for statement in &mut program.statements {
        match statement {
            Stmt::Functions(group) => inference.group(group),
            Stmt::Let(_, value) | Stmt::Do(value) => {
                inference.tail_calls.leave_group();
                let slots = inference.expr(value, false);
                slots.iter().for_each(|&slot| inference.regions.store.age(slot, 0));
                statement.each_binder(|var| inference.bind(var, slots.clone()));
                inference.solve(&[]);
            }
        }
        inference.effects.clear();
    }
    inference.regions
}

impl Inference<'_> {
    pub fn fresh(&mut self, ty: Ty) -> Annotated {
        let Regions { layouts, store, .. } = &mut self.regions;
        Annotated { ty, slots: layouts[ty].sorts.iter().map(|&sort| store.fresh(sort)).collect() }
    }

    pub fn bind(&mut self, var: Var, slots: Vec<Id>) {
        self.vars[var.index()] = slots;
    }

    pub fn slots_of(&self, var: Var) -> Vec<Id> {
        self.vars[var.index()].clone()
    }

    pub fn part(&self, ty: Ty, slots: &[Id], index: usize) -> Vec<Id> {
        self.regions.layouts.part(ty, slots, index).1
    }

    pub fn unify(&mut self, one: &[Id], other: &[Id]) {
        self.regions.store.unify_all(one, other);
    }

    pub fn perform(&mut self, atom: Atom) {
        match &self.answering {
            Some(answering) => {
                answering.effects().into_iter().for_each(|effect| self.regions.store.include(effect, vec![atom]))
            }
            None => self.effects.push(atom),
        }
    }

    /// Accesses the place of a value, if it has one.
    pub fn touch(&mut self, slots: &[Id], access: Access) {
        if let Some(&place) = slots.first() {
            let atom = self.regions.store.access(place, access);
            self.perform(atom);
        }
    }

    /// Gives the slots of `expr`, which is in tail position of its function if `tail`.
    pub fn expr(&mut self, expr: &mut Expr, tail: bool) -> Vec<Id> {
        meter::working_at(expr.span);
        meter::charge(4);
        if let Some(answering) = self.answering.as_ref().filter(|_| !expr.is_atom() && self.stays_pure(expr)) {
            let targets = answering.effects();
            let value = self.fresh(expr.ty).slots;
            self.observed(expr, &value, self.regions.store.now(), targets, tail);
            return value;
        }
        let start = self.regions.store.now();
        let loop_calls = self.loop_calls;
        let outer_failure = std::mem::replace(&mut self.outermost_failure, usize::MAX);
        let held = self.held.len();
        let (slots, detail) = self.node(expr, tail);
        self.held.truncate(held);
        self.regions.store.account.add(size_of::<Note>() * 3 / 2 + 12 * slots.len());
        expr.id = self.regions.notes.len() as u32;
        self.regions.notes.push(Note {
            slots: slots.clone(),
            bound: vec![],
            detail,
            born: [start, self.regions.store.now()],
            can_bind: self.answering.is_none() && self.outermost_failure >= self.labels.len(),
            ends_in_loop: tail && self.loop_calls > loop_calls,
        });
        self.outermost_failure =
            Some(self.outermost_failure).filter(|&at| at < self.labels.len()).unwrap_or(usize::MAX).min(outer_failure);
        slots
    }

    /// Walks pure code that gives `value`. Its effects on what was born before `boundary` go to `targets`.
    pub fn observed(&mut self, expr: &mut Expr, value: &[Id], boundary: Id, targets: Vec<Id>, tail: bool) {
        let outer = (self.answering.take(), std::mem::take(&mut self.effects));
        let slots = self.expr(expr, tail);
        self.unify(value, &slots);
        self.answering = outer.0;
        self.observations.push(Observation { atoms: std::mem::replace(&mut self.effects, outer.1), boundary, targets });
    }

    fn node(&mut self, expr: &mut Expr, tail: bool) -> (Vec<Id>, Detail) {
        let ty = expr.ty;
        let slots = match &mut expr.kind {
            Kind::Literal(_) => self.fresh(ty).slots,
            Kind::Var(var) => self.slots_of(*var),
            Kind::Op(op, operands) => return self.operation(op, operands, ty, tail),
            Kind::Block(statements, result) => self.block(statements, result, tail),
            Kind::If(parts) => {
                let [test, then, otherwise] = &mut **parts;
                self.expr(test, false);
                return self.branches([then, otherwise], None, tail);
            }
            Kind::Case(subject, arms, default) => return self.case(subject, arms, default.as_deref_mut(), tail),
            Kind::Try(body, arms, default) => return self.handle(body, arms, default.as_deref_mut(), tail),
            Kind::Attempt(label, parts) => {
                self.labels.push((*label, self.answering.as_ref().map(|answering| answering.current.clone())));
                let joined = self.branches(parts.iter_mut(), None, tail);
                self.labels.pop();
                return joined;
            }
            Kind::While(parts) => {
                parts.iter_mut().for_each(|part| drop(self.expr(part, false)));
                vec![]
            }
            Kind::Lambda(params, body) => self.closure(params, body, ty),
            Kind::Reset(answer, body) => return self.reset(*answer, body),
            Kind::Shift(continuation, answer, body) => return self.shift(*continuation, *answer, body),
            Kind::Private(statements, result) => {
                self.private.push((self.regions.store.fresh(Sort::Region), vec![]));
                let slots = self.block(statements, result, false);
                let (region, entries) = self.private.pop().expect("it was pushed above");
                return (slots, Detail::Private { region, entries });
            }
            Kind::Rounds(states, parts) => return self.rounds(*states, parts),
        };
        (slots, Detail::None)
    }

    fn block(&mut self, statements: &mut [Stmt], result: &mut Expr, tail: bool) -> Vec<Id> {
        let start = self.regions.store.now();
        for statement in statements {
            self.block_start = start;
            let mut slots = vec![];
            statement.each_part_mut(|value| slots = self.expr(value, false));
            self.held.extend(slots.iter().filter(|_| tail));
            statement.each_binder(|var| self.bind(var, std::mem::take(&mut slots)));
        }
        self.expr(result, tail)
    }

    /// `before` is the value of a branch that has been walked already, and cannot capture.
    fn branches<'e>(
        &mut self,
        branches: impl IntoIterator<Item = &'e mut Expr>,
        before: Option<Vec<Id>>,
        tail: bool,
    ) -> (Vec<Id>, Detail) {
        let start = self.answering.clone();
        let mut ends = Vec::from_iter(start.as_ref().filter(|_| before.is_some()).map(|start| start.current.clone()));
        let mut value = before;
        for branch in branches {
            let slots = self.expr(branch, tail);
            self.regions.store.unify_all(value.get_or_insert_with(|| slots.clone()), &slots);
            let end = std::mem::replace(&mut self.answering, start.clone());
            ends.extend(end.filter(|_| !branch.diverges()).map(|end| end.current));
        }
        (value.unwrap_or_default(), self.join(ends))
    }

    fn case(
        &mut self,
        subject: &mut Expr,
        arms: &mut [Arm],
        default: Option<&mut Expr>,
        tail: bool,
    ) -> (Vec<Id>, Detail) {
        let slots = self.expr(subject, false);
        self.held.extend(slots.iter().filter(|_| tail));
        let is_mutable = self.tables.types.is_mutable(subject.ty);
        self.touch(&slots, if is_mutable { Access::GET | Access::READ } else { Access::GET });
        for arm in arms.iter().filter(|arm| !arm.fields.is_empty()) {
            for (index, &field) in (self.tables.types.first_field(subject.ty, arm.tag)..).zip(&arm.fields) {
                self.bind(field, self.part(subject.ty, &slots, index));
            }
        }
        self.branches(arms.iter_mut().map(|arm| &mut arm.body).chain(default), None, tail)
    }

    fn handle(
        &mut self,
        body: &mut Expr,
        arms: &mut [Arm],
        default: Option<&mut Expr>,
        tail: bool,
    ) -> (Vec<Id>, Detail) {
        let outer = std::mem::take(&mut self.effects);
        let value = self.expr(body, false);
        let atoms = std::mem::replace(&mut self.effects, outer);
        if !atoms.is_empty() {
            let caught = arms.iter().filter(|_| default.is_none()).map(|arm| arm.tag).collect();
            self.effects.push(Atom::Effect(self.regions.store.guarded(atoms, caught)));
        }
        for arm in arms.iter() {
            arm.fields.iter().zip(self.payload(arm.tag)).for_each(|(&field, value)| self.bind(field, value.slots));
        }
        self.branches(arms.iter_mut().map(|arm| &mut arm.body).chain(default), Some(value), tail)
    }

    fn closure(&mut self, params: &[Var], body: &mut Expr, ty: Ty) -> Vec<Id> {
        let closure = self.fresh(ty);
        self.touch(&closure.slots, Access::PUT);
        for (index, &param) in params.iter().enumerate() {
            self.bind(param, self.part(ty, &closure.slots, index));
        }
        let boundary = self.regions.store.now();
        let frame = Frame { function: None, place: Some(closure.slots[0]), boundary: boundary - 1 };
        let outer = std::mem::replace(&mut self.frame, frame);
        let loop_calls = self.loop_calls;
        self.body(&self.regions.part(&closure, params.len()), body, boundary, true);
        self.frame = outer;
        self.loop_calls = loop_calls;
        closure.slots
    }

    fn rounds(&mut self, states: [Var; 2], [first, there, back]: &mut [Expr; 3]) -> (Vec<Id>, Detail) {
        let even = self.expr(first, false);
        self.bind(states[0], even.clone());
        let odd = self.expr(there, false);
        self.bind(states[1], odd.clone());
        let again = self.expr(back, false);
        self.unify(&even, &again);
        self.touch(&even, Access::GET);
        (self.part(first.ty, &even, 0), Detail::Rounds([even, odd]))
    }
}
