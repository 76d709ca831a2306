//! Definitions: values, polymorphic and recursive functions, bindings by name and private state.

use super::{Access, Binding, Generator};
use crate::labels::Label;
use crate::primitives::primitive;
use crate::syntax::{Expr, Form, Name, Pattern, variable};
use crate::types::{Head, INT, Type};

pub struct Signature {
    pub generalised: Vec<Head>,
    /// One for each parameter, or none.
    pub labels: Vec<Label>,
    pub params: Vec<Type>,
    pub result: Type,
    pub answers: Vec<Type>,
}

impl Signature {
    /// The reverse of [`Signature::binding`].
    pub(super) fn of(function: &Binding) -> Signature {
        let (params, result, answers) = function.ty.uncurried(function.labels.len());
        Signature {
            generalised: function.generalised.clone(),
            labels: function.labels.clone(),
            params,
            result,
            answers,
        }
    }

    /// Whether `ty` mentions one of the generalised variables.
    pub(super) fn is_polymorphic_in(&self, ty: &Type) -> bool {
        ty.has(&|head| self.generalised.contains(&head))
    }

    fn has_labels(&self) -> bool {
        self.labels.iter().any(|&label| label != Label::Positional)
    }

    pub(super) fn binding(&self, name: Name) -> Binding {
        let mut labels = self.labels.clone();
        labels.resize(self.params.len(), Label::Positional);
        Binding {
            path: name.into(),
            generalised: self.generalised.clone(),
            labels,
            ty: Type::curried(&self.params, self.result.clone(), &self.answers),
            access: if self.has_labels() { Access::Labelled } else { Access::Free },
        }
    }
}

impl Generator {
    pub(super) fn with_definition(&mut self, ty: &Type, size: usize) -> Expr {
        let (form, mut parts) = self.definition(size / 2);
        let shown = self.chance(30).then(|| self.show_latest());
        let body = self.expr(ty, size / 2);
        parts.push(shown.into_iter().fold(body, |body, shown| Form::Sequence.of([shown, body])));
        form.of(parts)
    }

    /// A binding form and all its parts but the body. Its names are left in scope.
    pub(super) fn definition(&mut self, size: usize) -> (Form, Vec<Expr>) {
        if self.dialect.has_modules()
            && self.chance(25)
            && let Some((value, binding)) = self.partial_application(size)
        {
            let form = Form::Let(Pattern::Bind(binding.path.name));
            self.context.scope.push(binding);
            return (form, vec![value]);
        }
        let functions = if self.dialect.has_modules() { 30 } else { 20 };
        match self.rng.u32(..100) {
            choice if choice < functions => {
                let signature = self.any_signature();
                let function = self.function_of(&signature, size);
                let name = self.fresh();
                self.context.scope.push(signature.binding(name));
                (Form::Let(Pattern::Bind(name)), vec![function])
            }
            20..40 => self.recursive_group(size),
            40..55 if self.dialect.has_name_and_state() => self.by_name(size),
            _ => {
                let (value, ty) = self.any_expr(size);
                (Form::Let(self.pattern(&ty, false, 2)), vec![value])
            }
        }
    }

    /// Each generalised variable is the type of a parameter, so the body has a value of it.
    fn signature(&mut self) -> Signature {
        self.scoped(|this| {
            let count = this.rng.usize(..3);
            let generalised: Vec<_> =
                (0..count).map(|_| Head::Variable { id: this.fresh().0, comparable: this.chance(30) }).collect();
            let mut params: Vec<_> = generalised.iter().copied().map(Type::simple).collect();
            for param in &params {
                this.bind(param);
            }
            if this.chance(40) {
                this.context.answers.clear();
            } else if this.dialect.is_delimited() && this.context.answers.is_empty() && this.chance(50) {
                this.context.answers = vec![this.any_type(1)];
            }
            let others = this.rng.usize(usize::from(params.is_empty())..3);
            params.extend((0..others).map(|_| this.any_type(2)));
            this.rng.shuffle(&mut params);
            Signature {
                generalised,
                labels: vec![],
                params,
                result: this.any_type(2),
                answers: this.context.answers.clone(),
            }
        })
    }

    pub(super) fn any_signature(&mut self) -> Signature {
        let signature = self.signature();
        if self.dialect.has_modules() && self.chance(70) { self.with_labels(signature) } else { signature }
    }

    pub(super) fn function_of(&mut self, signature: &Signature, size: usize) -> Expr {
        self.suspended(&signature.answers, |this| match signature.has_labels() {
            true => this.labelled_lambda(signature, size),
            false => this.lambda(&signature.params, &signature.result, size),
        })
    }

    fn declare(&mut self, name: Name, signature: &Signature, access: Access) {
        self.context.scope.push(Binding { access, ..signature.binding(name) });
    }

    /// One or two functions of the same type, each of which calls the next with a smaller count.
    fn recursive_group(&mut self, size: usize) -> (Form, Vec<Expr>) {
        let signature = self.signature();
        let functions: Vec<_> = (0..1 + usize::from(self.chance(25))).map(|_| self.fresh()).collect();
        let size = size / functions.len();
        let parts = (functions.iter().rev())
            .map(|&callee| self.suspended(&signature.answers, |this| this.recursive_function(&signature, callee, size)))
            .collect();
        for &name in &functions {
            self.declare(name, &signature, Access::Counted);
        }
        (Form::Group { cells: vec![], functions }, parts)
    }

    fn recursive_function(&mut self, signature: &Signature, callee: Name, size: usize) -> Expr {
        let count = self.bind(&INT);
        let mut patterns = vec![Pattern::Bind(count)];
        patterns.extend(signature.params.iter().map(|param| self.pattern(param, false, 2)));
        let (base, one) = (self.expr(&signature.result, size / 5), Form::Int(1).of([]));
        let before = self.chance(50).then(|| self.definition(size / 4));
        let mut call = vec![variable(callee), primitive("$ - $", [variable(count), one.clone()])];
        call.extend(signature.params.iter().map(|param| self.expr(param, 2 + size / 4)));
        let mut step = Form::Apply.of(call);
        if self.chance(40) {
            let inner = self.bind(&signature.result);
            step = Form::Let(Pattern::Bind(inner)).of([step, self.expr(&signature.result, size / 3)]);
        }
        if let Some((form, mut parts)) = before {
            parts.push(step);
            step = form.of(parts);
        }
        Form::Function(patterns).of([Form::If.of([primitive("$ < $", [variable(count), one]), base, step])])
    }

    /// Any expression, or a polymorphic function that `let` would not generalise.
    fn by_name(&mut self, size: usize) -> (Form, Vec<Expr>) {
        if self.chance(40) {
            let (value, ty) = self.suspended(&[], |this| this.any_expr(size));
            return (Form::LetName(self.bind(&ty)), vec![value]);
        }
        let (name, signature) = (self.fresh(), self.signature());
        let value = self.suspended(&[], |this| {
            let (form, mut parts) = this.definition(size / 2);
            parts.push(this.function_of(&signature, size / 2));
            form.of(parts)
        });
        self.declare(name, &signature, Access::Free);
        (Form::LetName(name), vec![value])
    }

    /// A `letfun`. No capture crosses it, and its functions take and return only data.
    pub(super) fn private_state(&mut self, ty: &Type, size: usize) -> Option<Expr> {
        if !self.dialect.has_name_and_state() {
            return None;
        }
        self.context.answers.clear();
        let contents: Vec<_> = (0..self.rng.usize(1..3)).map(|_| self.data_type()).collect();
        let mut parts: Vec<_> = contents.iter().map(|ty| self.expr(ty, size / 8)).collect();
        let cells: Vec<_> =
            contents.iter().map(|ty| self.bind_as(&Head::Ref.of([ty.clone()]), Access::PrivateCell)).collect();
        let mut functions = vec![];
        for _ in 0..self.rng.usize(1..3) {
            let (params, result) = ([self.data_type()], self.data_type());
            parts.push(self.scoped(|this| {
                let (param, cell) = (this.pattern(&params[0], false, 2), this.rng.usize(..cells.len()));
                let update = primitive("$ := $", [variable(cells[cell]), this.expr(&contents[cell], 2 + size / 6)]);
                Form::Function(vec![param]).of([Form::Sequence.of([update, this.expr(&result, size / 6)])])
            }));
            functions.push(self.bind_as(&Type::curried(&params, result, &[]), Access::PrivateFunction));
        }
        self.context.scope.retain(|binding| !cells.contains(&binding.path.name));
        parts.push(Form::Sequence.of([self.show_latest(), self.expr(ty, size / 3)]));
        Some(Form::Group { cells, functions }.of(parts))
    }

    fn data_type(&mut self) -> Type {
        Some(self.any_type(1)).filter(Type::is_comparable).unwrap_or(INT)
    }
}
