//! Loops, assignments, and the printing that makes a wrong value visible.

use super::{Binding, Dialect, Generator};
use crate::primitives::primitive;
use crate::syntax::{Expr, Form, Name, Pattern, Traversal, boolean, unit, variable};
use crate::types::{EXCEPTION, Head, INT, PROGRAM, STRING, Type, UNIT};

/// One for each tag of a constructor.
const LETTERS: &str = "ABCDEFGHIJKLMN";

fn print(text: &'static str) -> Expr {
    Form::Print.of([Form::String(text).of([])])
}

impl Generator {
    pub(super) fn statement(&mut self, size: usize) -> Expr {
        let attempt = self.scoped(|this| match this.rng.u32(..10) {
            0..3 => this.assignment(size),
            3 => this.operation(&UNIT, size),
            4 => Some(this.for_loop(size)),
            5 => Some(this.while_loop(size)),
            _ => None,
        });
        attempt.unwrap_or_else(|| self.show_any(size))
    }

    fn assignment(&mut self, size: usize) -> Option<Expr> {
        let references = self.context.scope.iter().filter(|binding| binding.ty.head == Head::Ref);
        let target = self.pick_recent(references.cloned().collect())?;
        Some(primitive("$ := $", [target.expr(), self.expr(&target.ty.args[0], size.max(2))]))
    }

    fn for_loop(&mut self, size: usize) -> Expr {
        let [first, last] = [self.rng.i64(0..2), self.rng.i64(0..4)].map(|bound| Form::Int(bound).of([]));
        Form::For(self.bind(&INT)).of([first, last, self.statement(size / 2)])
    }

    /// A loop that replaces the contents of a local reference each round.
    fn while_loop(&mut self, size: usize) -> Expr {
        let (first, ty) = self.any_expr(size / 4);
        let state_type = Head::Ref.of([ty.clone()]);
        let (state, counter) = (self.bind(&state_type), self.fresh());
        let [zero, one, rounds] = [0, 1, self.rng.i64(1..5)].map(|n| Form::Int(n).of([]));
        let count = primitive("! $", [variable(counter)]);
        let advance = primitive("$ := $", [variable(counter), primitive("$ + $", [count.clone(), one])]);
        let replace = primitive("$ := $", [variable(state), self.expr(&ty, 2 + size / 2)]);
        let body = Form::Sequence.of([advance, Form::Sequence.of([replace, self.statement(size / 4)])]);
        let run = Form::Sequence
            .of([Form::While.of([primitive("$ < $", [count, rounds]), body]), self.show(state, &state_type)]);
        let counted = Form::Let(Pattern::Bind(counter)).of([primitive("ref $", [zero]), run]);
        Form::Let(Pattern::Bind(state)).of([primitive("ref $", [first]), counted])
    }

    pub(super) fn show_any(&mut self, size: usize) -> Expr {
        let (value, ty) = self.any_expr(size);
        self.show_value(value, &ty)
    }

    /// Prints the variable bound last.
    pub(super) fn show_latest(&mut self) -> Expr {
        self.context.scope.last().cloned().map_or_else(unit, |binding| self.show_binding(&binding))
    }

    /// Prints a variable, or the result of a call if it is a function.
    pub(super) fn show_binding(&mut self, binding: &Binding) -> Expr {
        let Some(usage) = self.usages(binding).pop() else { return unit() };
        let (value, ty) = self.call(usage, 6);
        self.show_value(value, &ty)
    }

    pub(super) fn show_value(&mut self, value: Expr, ty: &Type) -> Expr {
        let name = self.fresh();
        Form::Let(Pattern::Bind(name)).of([value, self.show(name, ty)])
    }

    /// Prints all that can be reached from a variable, calling the functions in it.
    pub(super) fn show(&mut self, name: Name, ty: &Type) -> Expr {
        let value = variable(name);
        match ty.head {
            Head::String => Form::Print.of([value]),
            Head::Int => Form::Print.of([primitive("string_of_int $", [value])]),
            Head::Float => Form::Print.of([primitive("Printf.sprintf \"%.2f\" $", [value])]),
            Head::Ref => self.show_value(primitive("! $", [value]), &ty.args[0]),
            Head::Array => self.show_value(primitive("Array.to_list $", [value]), &Head::List.of(ty.args.clone())),
            Head::Box => Form::Sequence.of([
                self.show_value(primitive("$.item", [value.clone()]), &ty.args[0]),
                self.show_value(primitive("$.slot", [value]), &ty.args[1]),
            ]),
            Head::List => {
                let element = self.fresh();
                let body = Form::Sequence.of([self.show(element, &ty.args[0]), print(";")]);
                Form::Traverse(Traversal::Iter).of([Form::Function(vec![Pattern::Bind(element)]).of([body]), value])
            }
            Head::Function => self.show_function(name, ty),
            Head::Variable { .. } if self.dialect.has_modules() => self.show_abstract(value, ty),
            Head::Variable { .. } | Head::Unit => print("."),
            // The calculus has no `match`.
            Head::Bool if self.dialect == Dialect::Calculus => Form::If.of([value, print("t"), print("f")]),
            _ => self.show_constructed(value, ty),
        }
    }

    /// Only a function of its module can show a value of an abstract type.
    fn show_abstract(&mut self, value: Expr, ty: &Type) -> Expr {
        let wanted = Type::curried(std::slice::from_ref(ty), STRING, &[]);
        match self.plain_variables().find(|binding| binding.ty == wanted) {
            Some(function) => Form::Print.of([Form::Apply.of([function.expr(), value])]),
            None => print("."),
        }
    }

    fn show_function(&mut self, name: Name, ty: &Type) -> Expr {
        let (param, result, needed) = ty.arrow().expect("a function type");
        let answers = self.context.answers.clone();
        if needed.is_empty() || needed == answers {
            let argument = self.suspended(&answers, |this| this.expr(param, 1));
            self.show_value(Form::Apply.of([variable(name), argument]), result)
        } else if self.dialect.is_delimited() && needed.starts_with(&answers) && !needed.contains(&PROGRAM) {
            let answer = &needed[answers.len()];
            let call =
                self.reset0(answer, |this| Form::Sequence.of([this.show_function(name, ty), this.expr(answer, 1)]));
            self.show_value(call, answer)
        } else {
            print("<fun>")
        }
    }

    /// Prints the constructor and its fields, short of the subtrees of a tree.
    fn show_constructed(&mut self, value: Expr, ty: &Type) -> Expr {
        let (mut patterns, mut parts) = (vec![], vec![value]);
        for (constructor, fields) in ty.constructors() {
            let names: Vec<_> = fields.iter().map(|_| self.fresh()).collect();
            let mut body = print(&LETTERS[usize::from(constructor.tag)..][..1]);
            for (&name, field) in names.iter().zip(&fields).filter(|(_, field)| *field != ty) {
                body = Form::Sequence.of([body, self.show(name, field)]);
            }
            patterns.push(Pattern::Data(constructor, names.into_iter().map(Pattern::Bind).collect()));
            parts.extend([boolean(true), body]);
        }
        if *ty == EXCEPTION && self.dialect.has_modules() {
            // Two applications of a functor must not share an exception, so each prints another number.
            for (number, (path, payload)) in (0..4).zip(self.exceptions().into_iter().rev()) {
                let name = self.fresh();
                let shown = self.show_value(Form::Int(number).of([]), &INT);
                patterns.push(Pattern::Exception(path, Box::new(Pattern::Bind(name))));
                parts.extend([boolean(true), Form::Sequence.of([shown, self.show(name, &payload)])]);
            }
            patterns.push(Pattern::Any);
            parts.extend([boolean(true), print("?")]);
        }
        Form::Match(patterns).of(parts)
    }
}
