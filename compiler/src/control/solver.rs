//! Finds the least control annotations that meet the constraints, so that pure code stays pure.
//!
//! Captures make annotations impure, and that is propagated until nothing more follows. The calls whose annotations
//! are still unknown are then taken to be pure, in two stages: first as to how many contexts they pass on, then as to
//! their answer types. What is unknown after that is pure. Nothing is ever undone.

use seck_spec::Code;

use super::constraints::{Barrier, Constraint, Relation, same_answer_type};
use crate::error::{Error, Result};
use crate::span::Span;
use crate::typing::types::{Head, TypeId, Types};

/// How many delimiters one capture may reach through.
const MAX_CONTEXTS: u8 = 24;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Assumed {
    Nothing,
    Contexts,
    Types,
}

struct Goal {
    relation: Relation,
    span: Span,
    assumed: Assumed,
    /// How many annotations this goal lies inside.
    depth: u8,
}

struct Solver<'a> {
    types: &'a mut Types,
    goals: Vec<Goal>,
    progressed: bool,
}

fn crossed(barrier: Barrier, span: Span) -> Error {
    let message = match barrier {
        Barrier::None => "this captures a continuation, but there are too few `reset0` delimiters around it",
        Barrier::Guard => "a continuation cannot be captured across a `when` guard",
        Barrier::Private => "a continuation cannot be captured across `letfun`",
        Barrier::Export => "an export cannot capture a continuation, since its host has no delimiter",
    };
    Error::new(Code::SourceControl, span, message)
}

pub fn solve(types: &mut Types, constraints: Vec<Constraint>) -> Result<()> {
    let goal = |Constraint { relation, span }| Goal { relation, span, assumed: Assumed::Nothing, depth: 0 };
    let mut solver = Solver { types, goals: constraints.into_iter().map(goal).collect(), progressed: false };
    loop {
        let mut stages = [Assumed::Nothing, Assumed::Contexts, Assumed::Types].into_iter();
        solver.progressed = false;
        while !solver.progressed {
            let Some(stage) = stages.next() else { return Ok(()) };
            solver.sweep(stage)?;
        }
    }
}

impl Solver<'_> {
    /// Each sweep goes the other way, since facts flow both ways along a body.
    fn sweep(&mut self, stage: Assumed) -> Result<()> {
        for mut goal in std::mem::take(&mut self.goals).into_iter().rev() {
            self.types.budget.charge(1);
            self.types.budget.check(goal.span)?;
            if self.step(&mut goal, stage)? {
                self.progressed = true;
            } else {
                self.goals.push(goal);
            }
        }
        Ok(())
    }

    /// Whether the goal is met, or replaced by smaller ones.
    fn step(&mut self, goal: &mut Goal, stage: Assumed) -> Result<bool> {
        let (lower, upper) = match goal.relation {
            Relation::Below(lower, upper) => (lower, upper),
            Relation::Forces(cause, forced, shape, barrier) => {
                match (self.types.head(cause), self.types.head(forced)) {
                    (None, _) => return Ok(false),
                    (Some(Head::Pure), _) => {}
                    (_, Some(Head::Pure)) => return Err(crossed(barrier, goal.span)),
                    _ => same_answer_type(self.types, forced, shape, goal.span)?,
                }
                return Ok(true);
            }
            Relation::Handles(handler, other) => return self.handles(handler, other, goal),
        };
        match (self.types.head(lower), self.types.head(upper)) {
            _ if self.types.resolve(lower) == self.types.resolve(upper) => {}
            (Some(Head::Impure), Some(Head::Pure)) => return Err(crossed(Barrier::None, goal.span)),
            (Some(Head::Impure), upper_head) => {
                let lower = self.types.parts(lower).to_vec();
                let has_handler = self.types.head(lower[4]) != Some(Head::Pure);
                if upper_head.is_none() {
                    self.make_impure(upper, has_handler, goal)?;
                }
                let parts = self.types.parts(upper).to_vec();
                self.answer_below(&parts[..2], &lower[..2], goal)?;
                self.answer_below(&lower[2..], &parts[2..], goal)?;
                if has_handler {
                    self.pursue(Relation::Handles(parts[4], lower[4]), goal.depth, goal.span)?;
                }
            }
            (Some(_), Some(Head::Impure)) => self.pass_through(upper, goal)?,
            (Some(_), Some(_)) => {}
            (None, Some(Head::Impure)) if goal.assumed < stage => {
                let parts = self.types.parts(upper).to_vec();
                if stage == Assumed::Types {
                    self.pass_through(upper, goal)?;
                } else if self.types.head(parts[1]) == Some(Head::Impure) {
                    self.below(parts[1], parts[3], goal)?;
                } else {
                    return Ok(false);
                }
                goal.assumed = stage;
                self.progressed = true;
                return Ok(false);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Code may raise as it begins and as it ends, so a handler's answer is below both answers of an annotation.
    fn make_impure(&mut self, annotation: TypeId, has_handler: bool, goal: &Goal) -> Result<()> {
        let mut parts = [(); 4].map(|()| self.types.unknown(0)).to_vec();
        parts.push(if has_handler { self.types.unknown(0) } else { TypeId::PURE });
        let shape = self.types.known(Head::Impure, &parts);
        same_answer_type(self.types, annotation, shape, goal.span)?;
        for answer in parts[..4].chunks(2).filter(|_| has_handler) {
            let point = self.types.known(Head::Handler, answer);
            self.pursue(Relation::Handles(parts[4], point), goal.depth, goal.span)?;
        }
        Ok(())
    }

    fn handles(&mut self, handler: TypeId, other: TypeId, goal: &Goal) -> Result<bool> {
        if self.types.head(handler) != Some(Head::Handler) {
            return Ok(false);
        }
        if self.types.head(other).is_none() {
            let answer = [(); 2].map(|()| self.types.unknown(0));
            let shape = self.types.known(Head::Handler, &answer);
            same_answer_type(self.types, other, shape, goal.span)?;
        }
        let [lower, upper] = [handler, other].map(|it| self.types.parts(it).to_vec());
        self.answer_below(&lower, &upper, goal).map_err(|error| {
            let note = "under a `try`, a handler could answer in place of the rest, \
                        so only a capture that comes before all else there can change the answer type";
            error.note(note)
        })?;
        Ok(true)
    }

    /// Pure code fits an annotation if the answer of the context will do as the answer of the whole.
    fn pass_through(&mut self, annotation: TypeId, goal: &Goal) -> Result<()> {
        let parts = self.types.parts(annotation).to_vec();
        self.answer_below(&parts[..2], &parts[2..], goal)
    }

    fn answer_below(&mut self, lower: &[TypeId], upper: &[TypeId], goal: &Goal) -> Result<()> {
        same_answer_type(self.types, lower[0], upper[0], goal.span)?;
        self.below(lower[1], upper[1], goal)
    }

    fn below(&mut self, lower: TypeId, upper: TypeId, parent: &Goal) -> Result<()> {
        if parent.depth == MAX_CONTEXTS {
            let message = format!("this would need more than {MAX_CONTEXTS} `reset0` delimiters around it");
            return Err(Error::new(Code::SourceControl, parent.span, message));
        }
        self.pursue(Relation::Below(lower, upper), parent.depth + 1, parent.span)
    }

    /// Takes a new goal as far as it goes at once.
    fn pursue(&mut self, relation: Relation, depth: u8, span: Span) -> Result<()> {
        self.types.budget.check(span)?;
        self.types.account.add(size_of::<Goal>());
        let mut goal = Goal { relation, span, assumed: Assumed::Nothing, depth };
        if !self.step(&mut goal, Assumed::Nothing)? {
            self.goals.push(goal);
        }
        Ok(())
    }
}
