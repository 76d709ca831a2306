//! Follows the verifier's rule for answers. The effects of an answer name all that the rest of its context touches, so
//! a continuation keeps that alive; and no `letregion` is put where a capture would cross it.

use seck_spec::Access;

use super::annotations::Detail;
use super::effects::Answering;
use super::infer::Inference;
use super::layout::Sort;
use super::signature::Annotated;
use super::store::{Atom, Id};
use crate::ir::{Expr, Kind, Label, Op, Ty, Type, Types, Var};
use crate::meter;

fn fails_outwards(expr: &Expr, inner: &mut Vec<Label>) -> bool {
    meter::charge(inner.len() / 16);
    let depth = inner.len();
    match expr.kind {
        Kind::Op(Op::Fail(label), _) => return !inner.contains(&label),
        Kind::Attempt(label, _) => inner.push(label),
        _ => {}
    }
    let mut fails = false;
    if !expr.has_body() {
        expr.each_part(|part| fails = fails || fails_outwards(part, inner));
    }
    inner.truncate(depth);
    fails
}

/// The greatest answer below both, or the least above both.
fn bound(types: &mut Types, one: Ty, other: Ty, below: bool) -> Ty {
    meter::charge(1);
    let (result, control) = types.answer(one);
    let (_, other_control) = types.answer(other);
    let control = match (control, other_control) {
        (Some(one), Some(other)) => {
            Some([bound(types, one[0], other[0], !below), bound(types, one[1], other[1], below)])
        }
        _ => control.or(other_control).filter(|_| !below),
    };
    types.intern(Type::Answer(result, control))
}

impl Inference<'_> {
    /// Whether `expr`, in code that may capture, can have regions of its own.
    pub fn stays_pure(&self, expr: &Expr) -> bool {
        !expr.may_capture(&self.tables.types) && !fails_outwards(expr, &mut vec![])
    }

    /// The answers of the context and of the whole.
    fn control(&self, answer: &Annotated) -> Option<[Annotated; 2]> {
        self.tables.types.captures(answer.ty).then(|| [1, 2].map(|index| self.regions.part(answer, index)))
    }

    fn below(&mut self, lower: &Annotated, upper: &Annotated) {
        self.unify(&self.regions.part(lower, 0).slots, &self.regions.part(upper, 0).slots);
        self.regions.store.include(upper.slots[0], vec![Atom::Effect(lower.slots[0])]);
        match (self.control(lower), self.control(upper)) {
            (Some([context, whole]), Some([upper_context, upper_whole])) => {
                self.below(&upper_context, &context);
                self.below(&whole, &upper_whole);
            }
            _ => self.pure_below(upper),
        }
    }

    fn pure_below(&mut self, answer: &Annotated) {
        if let Some([context, whole]) = self.control(answer) {
            self.below(&context, &whole);
        }
    }

    /// A capture whose context answers `context`, and which answers `whole` in its place.
    fn transfer(&mut self, context: Annotated, whole: &Annotated) {
        let Some(answering) = self.answering.take() else { return };
        self.below(whole, &answering.current);
        if let Some(place) = self.frame.place {
            let read_closure = self.regions.store.access(place, Access::GET);
            self.regions.store.include(context.slots[0], vec![read_closure]);
        }
        self.answering = Some(Answering { current: context, ..answering });
    }

    /// Goes on after something with `answer`, and gives the slots of its value.
    pub fn receive(&mut self, answer: &Annotated) -> Vec<Id> {
        self.perform(Atom::Effect(answer.slots[0]));
        if let Some([context, whole]) = self.control(answer) {
            self.transfer(context, &whole);
        }
        self.regions.part(answer, 0).slots
    }

    /// Goes on after branches that end with the answers `ends`.
    pub fn join(&mut self, ends: Vec<Annotated>) -> Detail {
        let Some(start) = self.answering.clone().filter(|start| ends.iter().any(|end| *end != start.current)) else {
            return Detail::None;
        };
        let shape = ends.iter().fold(ends[0].ty, |shape, end| bound(&mut self.tables.types, shape, end.ty, true));
        self.regions.layouts.extend(&self.tables.types);
        let joined = self.fresh(shape);
        ends.iter().for_each(|end| self.below(&joined, end));
        self.answering = Some(Answering { current: joined.clone(), ..start });
        Detail::Answer(joined)
    }

    /// A handler may fail to a label after its `try` has captured, and the code there goes on from the label's answer.
    pub fn fail_to(&mut self, label: usize) {
        if let (Some(start), Some(Answering { current, .. })) = (self.labels[label].1.clone(), self.answering.clone())
            && start != current
        {
            self.below(&start, &current);
        }
    }

    /// Walks the body of a function or a `shift0`. What was born before `boundary` is visible outside it.
    pub fn body(&mut self, answer: &Annotated, body: &mut Expr, boundary: Id, tail: bool) {
        let value = self.regions.part(answer, 0).slots;
        let own = answer.slots[0];
        match self.control(answer) {
            Some([context, whole]) if body.may_capture(&self.tables.types) => {
                let (slots, end) = self.answered(Answering { current: whole, own: Some(own) }, body, tail);
                self.unify(&value, &slots);
                end.inspect(|end| self.below(&context, end));
            }
            control => {
                let targets = [own].into_iter().chain(control.map(|[_, whole]| whole.slots[0])).collect();
                self.observed(body, &value, boundary, targets, tail);
                if !body.diverges() {
                    self.pure_below(answer);
                }
            }
        }
    }

    /// Gives the slots of `body`, and the answer that it ends with if it ends.
    fn answered(&mut self, start: Answering, body: &mut Expr, tail: bool) -> (Vec<Id>, Option<Annotated>) {
        let outer = self.answering.replace(start);
        let slots = self.expr(body, tail);
        (slots, std::mem::replace(&mut self.answering, outer).filter(|_| !body.diverges()).map(|end| end.current))
    }

    pub fn begin_delimited_program(&mut self) {
        let answer = self.tables.types.pure(Ty::UNIT);
        self.regions.layouts.extend(&self.tables.types);
        let answer = self.fresh(answer);
        self.regions.store.age(answer.slots[0], 0);
        self.regions.program_answer = Some(answer.clone());
        self.answering = Some(Answering { current: answer, own: None });
    }

    pub fn reset(&mut self, answer: Ty, body: &mut Expr) -> (Vec<Id>, Detail) {
        let answer = self.fresh(answer);
        if let (slots, Some(end)) = self.answered(Answering { current: answer.clone(), own: None }, body, false) {
            self.unify(&slots, &self.regions.part(&end, 0).slots);
            self.pure_below(&end);
        }
        (self.receive(&answer), Detail::Answer(answer))
    }

    /// The place of the continuation is made last, so that it is private to the body unless something leaks it.
    pub fn shift(&mut self, variable: Var, answer: Ty, body: &mut Expr) -> (Vec<Id>, Detail) {
        let mut continuation = self.fresh(self.tables.ty(variable));
        let answer = self.fresh(answer);
        let place = self.regions.store.fresh(Sort::Region);
        if body.may_capture(&self.tables.types) {
            self.regions.store.unify(continuation.slots[0], place);
        }
        self.continuations.push((place, self.answering.as_ref().map(Answering::effects).unwrap_or_default()));
        continuation.slots[0] = place;
        self.bind(variable, continuation.slots.clone());
        self.body(&answer, body, place, false);
        self.transfer(self.regions.part(&continuation, 1), &answer);
        (self.regions.part(&continuation, 0).slots, Detail::Shift { continuation, answer })
    }
}
