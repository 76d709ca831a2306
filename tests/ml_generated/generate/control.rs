//! Delimited and undelimited control.

use super::Generator;
use crate::syntax::{Expr, Form, Pattern, variable};
use crate::types::{BOOL, Head, PROGRAM, Type};

const MAX_DELIMITERS: usize = 3;

impl Generator {
    pub(super) fn control(&mut self, ty: &Type, size: usize) -> Option<Expr> {
        let (dialect, delimiters) = (self.dialect, self.context.answers.len());
        match dialect {
            _ if dialect.is_delimited() && delimiters > 0 && self.chance(70) => {
                let answer = self.context.answers[delimiters - 1].clone();
                Some(self.shift0(ty, &answer, size))
            }
            _ if dialect.is_delimited() && delimiters < MAX_DELIMITERS => {
                Some(self.reset0(ty, |this| {
                    if this.chance(25) { this.changing_answer(size) } else { this.expr(ty, size - 1) }
                }))
            }
            _ if dialect.has_callcc() && self.context.answers == [PROGRAM] => Some(self.callcc_or_throw(ty, size)),
            _ => None,
        }
    }

    /// The body counts as suspended, since a continuation captured in it is a closure.
    pub(super) fn reset0(&mut self, answer: &Type, body: impl FnOnce(&mut Generator) -> Expr) -> Expr {
        let answers = [&self.context.answers[..], std::slice::from_ref(answer)].concat();
        Form::Reset0.of([self.suspended(&answers, body)])
    }

    /// Captures a context from `hole` to `context_answer`, and gives the delimiter the answer that it expects.
    fn shift0(&mut self, hole: &Type, context_answer: &Type, size: usize) -> Expr {
        self.scoped(|this| {
            let answer = this.context.answers.pop().expect("a delimiter");
            let k =
                this.bind(&Type::curried(std::slice::from_ref(hole), context_answer.clone(), &this.context.answers));
            let resumed = this.chance(70).then(|| Form::Apply.of([variable(k), this.expr(hole, size / 3)]));
            Form::Shift0(k).of([match resumed {
                Some(resumed) if answer == *context_answer && this.chance(40) => resumed,
                Some(resumed) => {
                    Form::Let(Pattern::Bind(this.bind(context_answer))).of([resumed, this.expr(&answer, size / 2)])
                }
                None => this.expr(&answer, size - 1),
            }])
        })
    }

    /// A delimited body whose own value has another type than the delimiter's.
    fn changing_answer(&mut self, size: usize) -> Expr {
        let (hole, inner_answer) = (self.any_type(1), self.any_type(1));
        let capture = self.shift0(&hole, &inner_answer, 1 + size / 2);
        self.context.answers.pop();
        self.context.answers.push(inner_answer.clone());
        if !(self.dialect.captures_handlers() && self.chance(50)) {
            return Form::Let(Pattern::Bind(self.bind(&hole))).of([capture, self.expr(&inner_answer, size / 2)]);
        }
        // The capture comes first, so the handler can answer only for the continuation.
        let body = self.in_try(|this| {
            Form::Let(Pattern::Bind(this.bind(&hole))).of([capture, this.expr(&inner_answer, size / 2)])
        });
        Form::Try(Pattern::Any).of([body, self.expr(&inner_answer, size / 4)])
    }

    /// Prints an expression that begins with a capture, in the body of a `try`.
    pub(super) fn show_capture_under_try(&mut self, size: usize) -> Expr {
        let ty = self.any_type(1);
        let tried = |this: &mut Generator| {
            let body = this.in_try(|this| {
                let hole = this.any_type(1);
                let capture = if this.dialect.has_callcc() {
                    this.scoped(|this| this.callcc_or_throw(&hole, size / 2))
                } else {
                    this.shift0(&hole, &ty, size / 2)
                };
                Form::Let(Pattern::Bind(this.bind(&hole))).of([capture, this.expr(&ty, size / 2)])
            });
            Form::Try(Pattern::Any).of([body, this.expr(&ty, size / 4)])
        };
        self.context.runs_once = false;
        let value = if self.dialect.has_callcc() { self.scoped(tried) } else { self.reset0(&ty, tried) };
        self.show_value(value, &ty)
    }

    fn callcc_or_throw(&mut self, ty: &Type, size: usize) -> Expr {
        let continuations = self.context.scope.iter().filter(|binding| binding.ty.head == Head::Continuation);
        match self.pick_recent(continuations.cloned().collect()) {
            Some(k) if self.chance(70) => {
                let throw = Form::Throw.of([k.expr(), self.expr(&k.ty.args[0], size / 3)]);
                Form::If.of([self.expr(&BOOL, size / 3), throw, self.expr(ty, size / 3)])
            }
            _ => Form::Callcc(self.bind(&Head::Continuation.of([ty.clone()]))).of([self.expr(ty, size - 1)]),
        }
    }
}
