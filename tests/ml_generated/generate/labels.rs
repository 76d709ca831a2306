//! Functions with labelled and optional parameters. Such a function is only ever called by name, because OCaml
//! commutes arguments only where it knows the function's type.

use super::bindings::Signature;
use super::{Access, Binding, Generator};
use crate::labels::{Label, Parameter};
use crate::syntax::{Expr, Form, Pattern, unit};
use crate::types::{Head, Instance, Type};

impl Generator {
    /// Adds parameters to `signature`, and labels to some. The last stays positional, so that any can be omitted.
    pub(super) fn with_labels(&mut self, mut signature: Signature) -> Signature {
        for _ in 0..self.rng.usize(1..3) {
            let position = self.rng.usize(..=signature.params.len());
            signature.params.insert(position, self.any_type(1));
        }
        let last = signature.params.len() - 1;
        for (index, param) in signature.params.iter().enumerate() {
            let may_be_optional = !signature.is_polymorphic_in(param);
            signature.labels.push(match self.rng.u32(..10) {
                _ if index == last => Label::Positional,
                0..5 if may_be_optional => Label::Optional(self.fresh()),
                0..9 => Label::Named(self.fresh()),
                _ => Label::Positional,
            });
        }
        signature
    }

    pub(super) fn labelled_lambda(&mut self, signature: &Signature, size: usize) -> Expr {
        let mut parameters = vec![];
        let mut parts = vec![];
        for (&label, ty) in signature.labels.iter().zip(&signature.params) {
            let is_optional = matches!(label, Label::Optional(_));
            let has_default = is_optional && self.chance(70);
            if has_default {
                parts.push(self.default(signature, ty, size / 6));
            }
            let ty = if is_optional && !has_default { Head::Option.of([ty.clone()]) } else { ty.clone() };
            let pattern = match label.name() {
                Some(name) if self.context.scope.iter().all(|other| other.path.name != name) && self.chance(50) => {
                    self.context.scope.push(Binding::plain(name, ty));
                    Pattern::Bind(name)
                }
                _ => self.pattern(&ty, false, 2),
            };
            parameters.push(Parameter { label, pattern, has_default });
        }
        let mut body = self.expr(&signature.result, size);
        if self.chance(50) {
            let labelled = self.context.scope.iter().rev().take(parameters.len());
            let shown = self.rng.choice(labelled.cloned().collect::<Vec<_>>());
            body = Form::Sequence.of([shown.map_or_else(unit, |binding| self.show_binding(&binding)), body]);
        }
        // OCaml would take a function here for further parameters, and put the defaults off until they arrive.
        parts.push(if matches!(body.form, Form::Function(_)) { Form::Sequence.of([unit(), body]) } else { body });
        Form::Labelled(parameters).of(parts)
    }

    fn default(&mut self, signature: &Signature, ty: &Type, size: usize) -> Expr {
        self.scoped(|this| {
            // The parameter that gives a value of a type variable may not have come yet.
            this.context.scope.retain(|binding| !signature.is_polymorphic_in(&binding.ty));
            if this.context.answers.iter().any(|answer| signature.is_polymorphic_in(answer)) {
                this.context.answers.clear();
            }
            let default = this.expr(ty, size);
            // Printing shows when it is evaluated.
            if this.chance(50) { Form::Sequence.of([this.show_any(2), default]) } else { default }
        })
    }

    /// Applies `function` to all of `params`, which may go on into its result, but for some that are optional.
    pub(super) fn labelled_call(&mut self, function: &Binding, params: &[Type], size: usize) -> Expr {
        let labels = function.labels.iter().copied().chain(std::iter::repeat(Label::Positional));
        let wanted = labels.zip(params.iter().cloned());
        let given = wanted.filter(|(label, _)| !matches!(label, Label::Optional(_)) || self.chance(50)).collect();
        self.applied(function, given, size)
    }

    /// A function applied to only some of its arguments, and what is known of the result.
    pub(super) fn partial_application(&mut self, size: usize) -> Option<(Expr, Binding)> {
        let functions = self.context.scope.iter().filter(|binding| binding.access == Access::Labelled);
        let function = self.pick_recent(functions.cloned().collect())?;
        let ty = self.complete(Instance::new(&function.generalised)).apply(&function.ty);
        let (params, result, answers) = ty.uncurried(function.labels.len());

        let positional: Vec<_> =
            (0..params.len()).filter(|&index| function.labels[index] == Label::Positional).collect();
        let given_positional = &positional[..self.rng.usize(..=positional.len())];
        let mut given = vec![];
        let mut left = vec![];
        for (index, (&label, param)) in function.labels.iter().zip(params).enumerate() {
            let is_passed_over = given_positional.iter().any(|&later| later > index);
            match label {
                Label::Positional if given_positional.contains(&index) => given.push((label, param)),
                Label::Named(_) | Label::Optional(_) if self.chance(50) => given.push((label, param)),
                Label::Optional(_) if is_passed_over => {}
                _ => left.push((label, param)),
            }
        }
        if given.is_empty() || left.is_empty() {
            return None;
        }
        let value = self.applied(&function, given, size);
        let (labels, params) = left.into_iter().unzip();
        let signature = Signature { generalised: vec![], labels, params, result, answers };
        Some((value, signature.binding(self.fresh())))
    }

    /// The labelled arguments go anywhere, and the others keep their order.
    fn applied(&mut self, function: &Binding, given: Vec<(Label, Type)>, size: usize) -> Expr {
        let size = size / given.len();
        let (mut arguments, labelled): (Vec<_>, Vec<_>) =
            given.into_iter().partition(|(label, _)| *label == Label::Positional);
        for (label, ty) in labelled {
            let argument = match label {
                Label::Optional(_) if self.chance(30) => (label, Head::Option.of([ty])),
                Label::Optional(name) => (Label::Named(name), ty),
                _ => (label, ty),
            };
            arguments.insert(self.rng.usize(..=arguments.len()), argument);
        }
        let mut parts = vec![function.expr()];
        for (_, ty) in &arguments {
            let argument = self.expr(ty, size);
            // Printing shows the order of evaluation.
            parts.push(if self.chance(15) { Form::Sequence.of([self.show_any(1), argument]) } else { argument });
        }
        Form::ApplyLabelled(arguments.into_iter().map(|(label, _)| label).collect()).of(parts)
    }
}
