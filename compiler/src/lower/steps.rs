//! Lowers `reset0`, `shift0` and `try`, in a program that captures a continuation with a `try` in it.
//!
//! The bytecode lets no capture cross a `try`. So here a capture stops at the nearest `try` or `reset0`, and answers a
//! **step**, which says what is left to do. A `try` passes the step on with a capture of its own, and adds itself to the
//! step's `wrap`, which puts the captured contexts back around a computation. The `reset0` then runs the body of the
//! `shift0`, outside every handler.
//!
//! ```text
//! type step = Value of τ | Captured of (wrap -> τ) * wrap        and wrap = (unit -> step) -> step
//!
//! finish s        =  match s with Value v -> v | Captured (body, wrap) -> body wrap
//! reset0 e        ⇒  finish (reset0 (Value e))
//! shift0 k. e     ⇒  shift0 rest. Captured ((fun wrap -> let k v = finish (wrap (fun () -> rest v)) in e), fun t -> t ())
//! try e with h    ⇒  let rec attempt t = match t () with
//!                      | Captured (body, wrap) ->
//!                        attempt (shift0 rest. Captured (body, fun t -> rest (fun () -> wrap t)))
//!                      | Value v -> v
//!                      | exception h
//!                    in attempt (fun () -> reset0 (Value e))
//! ```
//!
//! Every context answers a `step`, which has variants for each τ. Inference has shown that `finish` meets only its own.

use super::Lowering;
use super::step_types::{Steps, add_variant};
use crate::ir::{Arm, Expr, Kind, Op, Stmt, Ty, Type, Var};

/// The first variant of `step`. The others are values.
const CAPTURED: u32 = 0;
/// The first variant of what one run of a `try` body comes to. The others are its handlers.
const STEPPED: u32 = 0;

fn unreachable(ty: Ty) -> Expr {
    Expr::op(Op::Trap("unreachable".into()), vec![], ty)
}

impl Lowering<'_> {
    fn steps(&self) -> &Steps {
        self.steps.as_ref().expect("only a program that captures handlers has steps")
    }

    /// The variant of `owner`, which is `step` or `body`, whose field has the type `field`.
    fn variant_for(&mut self, owner: Ty, name: &str, field: Ty) -> u32 {
        let steps = self.steps.as_mut().expect("only a program that captures handlers has steps");
        let add = || add_variant(&mut self.tables.types, owner, name, &[field]);
        *steps.variants.entry((owner, field)).or_insert_with(add)
    }

    /// The variant of `body` for an answer, and the type of the function in it.
    fn body_variant(&mut self, answer: Ty) -> (u32, Ty) {
        let function = self.tables.types.intern(Type::Arrow(self.steps().wrap, answer));
        (self.variant_for(self.steps().body, "Body", function), function)
    }

    fn value_arm(&mut self, ty: Ty) -> Arm {
        let step = self.steps().step;
        let variant = self.variant_for(step, "Value", ty);
        self.tables.arm(step, variant, |tables, value| tables.read(value[0]))
    }

    /// `reset0 (Value body)`.
    fn first_step(&mut self, body: Expr) -> Expr {
        let step = self.steps().step;
        let value = Expr::op(Op::Make(self.variant_for(step, "Value", body.ty)), vec![body], step);
        Expr::new(Kind::Reset(self.tables.types.pure(step), Box::new(value)), step)
    }

    /// Does what is left of a step, in code with `answer`. The body of a capture may be pure where that is not.
    fn finish(&mut self, taken: Expr, answer: Ty) -> Expr {
        let Steps { step, body, .. } = *self.steps();
        let ty = self.tables.types.answer(answer).0;
        let mut answers = vec![self.tables.types.pure(ty), answer];
        answers.dedup();
        let variants: Vec<u32> = answers.into_iter().map(|answer| self.body_variant(answer).0).collect();
        let captured = self.tables.arm(step, CAPTURED, |tables, fields| {
            let run = |variant| {
                tables.arm(body, variant, |tables, run| tables.read(run[0]).apply([tables.read(fields[1])], ty))
            };
            let arms = variants.into_iter().map(run).collect();
            Expr::case(tables.read(fields[0]), arms, Some(unreachable(ty)), ty)
        });
        Expr::case(taken, vec![captured, self.value_arm(ty)], Some(unreachable(ty)), ty)
    }

    /// `shift0 rest. Captured (…)`, for a hole of type `hole`. `fields` is given `rest`.
    fn capture(&mut self, hole: Ty, fields: impl FnOnce(&mut Self, Expr) -> [Expr; 2]) -> Expr {
        let step = self.steps().step;
        let ty = self.tables.types.function(&[hole], step);
        let rest = self.tables.var("rest", ty);
        let captured = Expr::op(Op::Make(CAPTURED), fields(self, self.tables.read(rest)).into(), step);
        Expr::new(Kind::Shift(rest, self.tables.types.pure(step), Box::new(captured)), hole)
    }

    /// `outer (fun () -> inner argument)`.
    fn call_within(&mut self, outer: Expr, inner: Expr, argument: Expr) -> Expr {
        let Steps { step, thunk, .. } = *self.steps();
        outer.apply([self.tables.eta(thunk, 1, |_, _, _| inner.apply([argument], step))], step)
    }

    pub(super) fn reset(&mut self, answer: Ty, body: Expr) -> Expr {
        if self.steps.is_none() {
            return Expr::new(Kind::Reset(answer, Box::new(body)), self.tables.types.answer(answer).0);
        }
        let taken = self.first_step(body);
        self.finish(taken, answer)
    }

    pub(super) fn shift(&mut self, continuation: Var, answer: Ty, body: Expr, hole: Ty) -> Expr {
        let Some(&Steps { body: bodies, wrap: wrap_type, .. }) = self.steps.as_ref() else {
            return Expr::new(Kind::Shift(continuation, answer, Box::new(body)), hole);
        };
        self.capture(hole, |this, rest| {
            let wrap = this.tables.var("wrap", wrap_type);
            let value = this.tables.var("", hole);
            let ty = this.tables.ty(continuation);
            let resumed = this.call_within(this.tables.read(wrap), rest, this.tables.read(value));
            let resume = Expr::lambda(vec![value], this.finish(resumed, this.tables.types.answer_after(ty, 1)), ty);
            let (variant, function) = this.body_variant(answer);
            let run = Expr::lambda(vec![wrap], Expr::block(vec![Stmt::Let(continuation, resume)], body), function);
            let bare = this.tables.eta(wrap_type, 1, |_, mut thunk, step| thunk.remove(0).apply([Expr::unit()], step));
            [Expr::op(Op::Make(variant), vec![run], bodies), bare]
        })
    }

    /// A `try`. One whose body captures nothing is the bytecode's own.
    pub(super) fn tried(&mut self, body: Expr, mut arms: Vec<Arm>, mut default: Option<Expr>) -> Expr {
        let ty = body.ty;
        let Some(&Steps { step, thunk, .. }) = self.steps.as_ref().filter(|_| body.may_capture(&self.tables.types))
        else {
            return Expr::new(Kind::Try(Box::new(body), arms, default.map(Box::new)), ty);
        };
        let exceptions: Vec<u32> = arms.iter().map(|arm| arm.tag).collect();
        let (outcome, attempt, definition) = self.attempt(&exceptions, default.is_some());
        let first = self.first_step(body);
        let first = self.tables.eta(thunk, 1, |_, _, _| first);
        let subject = Expr::block(vec![definition], self.tables.read(attempt).apply([first], outcome));
        // The handlers stay here, where they can leave for the labels around the `try`.
        arms.extend(default.take().map(|body| Arm { tag: 0, fields: vec![], body }));
        arms.iter_mut().zip(STEPPED + 1..).for_each(|(arm, variant)| arm.tag = variant);
        let last = self.tables.var("", step);
        let value = Expr::case(self.tables.read(last), vec![self.value_arm(ty)], Some(unreachable(ty)), ty);
        arms.insert(0, Arm { tag: STEPPED, fields: vec![last], body: value });
        Expr::case(subject, arms, None, ty)
    }

    /// The function that runs a `try` body until it gives a value or is caught: its result type, its name and its code.
    fn attempt(&mut self, exceptions: &[u32], catches_all: bool) -> (Ty, Var, Stmt) {
        let Steps { step, thunk, wrap: wrap_type, annotation, .. } = *self.steps();
        let types = &mut self.tables.types;
        let caught = |&tag: &u32| (self.tables.exceptions[tag as usize].name.clone(), types.fields(self.exn, tag));
        let mut variants = vec![("Stepped".into(), vec![step])];
        variants.extend(exceptions.iter().map(caught).chain(catches_all.then(|| ("%other".into(), vec![]))));
        let other = variants.len() as u32 - 1;
        let outcome = types.carrier("attempted", variants);
        let answer = types.intern(Type::Answer(outcome, types.answer(annotation).1));
        let ty = types.answering(&[thunk], answer);
        let attempt = self.tables.var("attempt", ty);

        let computation = self.tables.var("", thunk);
        let taken = self.tables.read(computation).apply([Expr::unit()], step);
        let catch = |(&tag, variant)| {
            self.tables
                .arm(self.exn, tag, |tables, fields| Expr::op(Op::Make(variant), tables.read_all(fields), outcome))
        };
        let catches = exceptions.iter().zip(STEPPED + 1..).map(catch).collect();
        let others = catches_all.then(|| Box::new(Expr::op(Op::Make(other), vec![], outcome)));
        let tried = Kind::Try(Box::new(Expr::op(Op::Make(STEPPED), vec![taken], outcome)), catches, others);
        let mut statements = vec![];
        let ran = self.tables.bind(Expr::new(tried, outcome), &mut statements);

        let fields = self.tables.temporaries(self.tables.types.fields(step, CAPTURED));
        let resumed = self.capture(thunk, |this, rest| {
            let inner = this.tables.var("", thunk);
            let wrapped = this.call_within(rest, this.tables.read(fields[1]), this.tables.read(inner));
            [this.tables.read(fields[0]), Expr::lambda(vec![inner], wrapped, wrap_type)]
        });
        let passed_on = Arm { tag: CAPTURED, fields, body: self.tables.read(attempt).apply([resumed], outcome) };
        let stepped = self.tables.arm(outcome, STEPPED, |tables, taken| {
            Expr::case(tables.read(taken[0]), vec![passed_on], Some(tables.read(ran)), outcome)
        });
        let ended = (other != STEPPED).then(|| self.tables.read(ran));
        let body = Expr::block(statements, Expr::case(self.tables.read(ran), vec![stepped], ended, outcome));
        (outcome, attempt, Stmt::Functions(vec![self.tables.function(attempt, vec![computation], body)]))
    }

    /// Puts the `reset0` that `callcc` needs around the statements from the first that may capture.
    pub(super) fn delimit_program(&mut self, statements: &mut Vec<Stmt>) {
        if let Some(first) = statements.iter().position(|statement| statement.may_capture(&self.tables.types)) {
            let body = Expr::block(statements.split_off(first), Expr::unit());
            let answer = self.tables.types.pure(Ty::UNIT);
            statements.push(Stmt::Do(self.reset(answer, body)));
        }
    }
}
