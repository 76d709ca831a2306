//! Writes expressions that have arms or bodies.

use seck_spec::{Constructor, Counts, Instr, Shift, Signature};

use super::{Emitter, Use};
use crate::ir::{Arm, Expr, Kind, Stmt, Var};
use crate::meter;
use crate::regions::annotations::Detail;
use crate::regions::signature::Annotated;
use crate::regions::store::Id;

/// The marker that begins an arm, unless it is the block's first; the variables that the arm is given; and its code.
type Branch<'e> = (Option<Instr>, &'e [Var], &'e Expr);

impl Emitter<'_> {
    pub(super) fn expr(&mut self, expr: &Expr, mut result: Use) {
        if self.diverged {
            return;
        }
        meter::working_at(expr.span);
        meter::charge(2);
        let note = self.regions.note(expr);
        let outer = self.span;
        self.span = expr.span.or(outer);
        if !note.bound.is_empty() && result != Use::Discard {
            result = Use::Push;
        }
        self.in_region(&note.bound, |emitter, _| emitter.node(expr, &note.detail, result));
        self.span = outer;
    }

    fn node(&mut self, expr: &Expr, detail: &Detail, result: Use) {
        match (&expr.kind, detail) {
            (Kind::Literal(_) | Kind::Var(_), _) if result == Use::Discard => return,
            (Kind::Literal(literal), _) => self.literal(literal, expr),
            (Kind::Var(var), _) => self.push(Instr::Fetch(self.entry(*var))),
            (Kind::Op(op, operands), _) => return self.operation(op, operands, expr, result),
            (Kind::Private(statements, last), Detail::Private { region, .. }) => {
                let result = if result == Use::Discard { result } else { Use::Push };
                return self.in_region(&[*region], |emitter, _| emitter.block(statements, last, result));
            }
            (Kind::Block(statements, last), _) => return self.block(statements, last, result),
            (Kind::If(parts), _) => {
                self.expr(&parts[0], Use::Push);
                return self.branches(
                    Instr::Cond,
                    vec![(None, &[], &parts[1]), (Some(Instr::Else), &[], &parts[2])],
                    detail,
                    result,
                );
            }
            (Kind::Attempt(label, parts), _) => {
                self.labels.push(*label);
                return self.branches(
                    Instr::Attempt,
                    vec![(None, &[], &parts[0]), (Some(Instr::Else), &[], &parts[1])],
                    detail,
                    result,
                );
            }
            (Kind::Case(subject, arms, default), _) => {
                self.expr(subject, Use::Push);
                let data = self.data(subject.ty);
                let arms = marked(arms, |variant| Instr::Arm(Constructor { data, variant }), Instr::Default, default);
                return self.branches(Instr::Case, arms, detail, result);
            }
            (Kind::Try(body, arms, default), _) => {
                let mut arms =
                    marked(arms, |exception| Instr::Catch(self.exception(exception)), Instr::CatchAll, default);
                arms.insert(0, (None, &[], body));
                return self.branches(Instr::Try, arms, detail, result);
            }
            (Kind::While(parts), _) => {
                self.repeat(
                    |emitter| emitter.expr(&parts[0], Use::Push),
                    |emitter| emitter.expr(&parts[1], Use::Discard),
                );
                self.push(Instr::Unit);
            }
            (Kind::Lambda(params, body), _) => {
                let signature = Signature::new(Counts::NONE, self.type_of(expr));
                self.open(Instr::Fn(signature));
                self.name("");
                self.owned_by(None, |emitter| emitter.body(params, body, Use::Push));
                self.close(false);
            }
            (Kind::Reset(_, body), Detail::Answer(answer)) => {
                let answer = self.answer(answer);
                self.open(Instr::Reset0(answer));
                self.owned_by(None, |emitter| emitter.expr(body, Use::Push));
                self.close(false);
            }
            (Kind::Shift(var, _, body), Detail::Shift { continuation, answer }) => {
                self.shift(*var, continuation, answer, body)
            }
            (Kind::Rounds(states, parts), Detail::Rounds(regions)) => self.rounds(*states, parts, regions),
            (Kind::Private(..) | Kind::Reset(..) | Kind::Shift(..) | Kind::Rounds(..), _) => {
                unreachable!("inference notes the details of these")
            }
        }
        self.deliver(result);
    }

    /// Does what `result` asks with the value that has been pushed.
    pub(super) fn deliver(&mut self, result: Use) {
        if result != Use::Discard {
        } else if self.module.code.last() == Some(&Instr::Unit) && !self.diverged {
            self.module.code.pop();
            self.spans.pop();
        } else {
            self.push(Instr::Drop);
        }
    }

    fn block(&mut self, statements: &[Stmt], last: &Expr, result: Use) {
        self.scoped(|emitter| {
            emitter.statements(statements);
            emitter.expr(last, result);
        });
    }

    fn branches(&mut self, opener: Instr, branches: Vec<Branch>, detail: &Detail, result: Use) {
        if self.diverged {
            return;
        }
        self.open(opener);
        let mut all_diverged = true;
        for (index, (marker, fields, body)) in branches.into_iter().enumerate() {
            if let Some(marker) = marker {
                all_diverged &= self.end_arm(marker) || index == 0;
            }
            if (opener, index) == (Instr::Attempt, 1) {
                self.labels.pop();
            }
            let is_guarded = (opener, index) == (Instr::Try, 0);
            self.scoped(|emitter| {
                fields.iter().rev().for_each(|&field| emitter.frame(field));
                emitter.expr(body, if is_guarded && result != Use::Discard { Use::Push } else { result });
            });
            if let (Detail::Answer(joined), false) = (detail, is_guarded || self.diverged) {
                let joined = self.answer(joined);
                self.push(Instr::Answer(joined));
            }
        }
        self.close(all_diverged);
    }

    fn repeat(&mut self, test: impl FnOnce(&mut Self), round: impl FnOnce(&mut Self)) {
        if !self.diverged {
            self.open(Instr::While);
            test(self);
            self.end_arm(Instr::Do);
            round(self);
            self.close(false);
        }
    }

    fn shift(&mut self, var: Var, continuation: &Annotated, answer: &Annotated, body: &Expr) {
        let is_scoped = self.regions.is_scoped(continuation);
        if is_scoped {
            self.bind_region(&continuation.slots[..1]);
        }
        let header = Shift { continuation: self.ty(continuation.ty, &continuation.slots), answer: self.answer(answer) };
        self.open(if is_scoped { Instr::Shift0Scoped(header) } else { Instr::Shift0(header) });
        self.owned_by(None, |emitter| emitter.body(&[var], body, if is_scoped { Use::Answer(var) } else { Use::Push }));
        self.close(false);
        self.regions_in_scope -= u32::from(is_scoped);
    }

    /// The even states are in a region that is emptied when the odd state has been made, which is in one of its own.
    fn rounds(&mut self, [even, odd]: [Var; 2], [first, there, back]: &[Expr; 3], regions: &[Vec<Id>; 2]) {
        let data = self.data(first.ty);
        let if_done = |emitter: &mut Self, done: &[Instr], otherwise: Instr| {
            if !emitter.diverged {
                emitter.push(Instr::Fetch(emitter.entry(even)));
                emitter.open(Instr::Case);
                emitter.push(Instr::Arm(Constructor { data, variant: 0 }));
                done.iter().for_each(|&instr| emitter.push(instr));
                emitter.end_arm(Instr::Default);
                emitter.push(otherwise);
                emitter.close(false);
            }
        };
        let round = |emitter: &mut Self, region| {
            emitter.scoped(|emitter| {
                emitter.expr(there, Use::Push);
                emitter.frame(odd);
                Option::into_iter(region).for_each(|region| emitter.push(Instr::ResetRegion(region)));
                emitter.expr(back, Use::Push);
                emitter.push(Instr::Assign(emitter.entry(even)));
            });
        };
        self.in_region(&regions[0], |emitter, region| {
            emitter.scoped(|emitter| {
                emitter.expr(first, Use::Push);
                emitter.frame(even);
                emitter.repeat(
                    |emitter| if_done(emitter, &[Instr::Drop, Instr::Bool(false)], Instr::Bool(true)),
                    |emitter| emitter.in_region(&regions[1], |emitter, _| round(emitter, region)),
                );
                let unreachable = emitter.string(b"unreachable");
                if_done(emitter, &[], Instr::Trap(unreachable));
            });
        });
    }
}

fn marked<'e>(
    arms: &'e [Arm],
    mut marker: impl FnMut(u32) -> Instr,
    last: Instr,
    default: &'e Option<Box<Expr>>,
) -> Vec<Branch<'e>> {
    let arms = arms.iter().map(|arm| (Some(marker(arm.tag)), &arm.fields[..], &arm.body));
    arms.chain(default.iter().map(|default| (Some(last), &[][..], &**default))).collect()
}
