//! Polymorphic variants: their types, coercions between them, and patterns that narrow them.

use super::Generator;
use crate::syntax::{Expr, Form, Pattern};
use crate::types::{Head, TAGS, Type};

/// A tag, by its index in [`TAGS`], and its payload.
type Case = (usize, Option<Type>);

impl Generator {
    pub(super) fn variant_type(&mut self, depth: usize) -> Type {
        if self.chance(15) {
            return Head::Chain.of([self.any_type(depth - 1)]);
        }
        let count = self.rng.usize(1..5);
        let tags = self.rng.choose_multiple(0..TAGS.len(), count);
        let cases = tags.into_iter().map(|tag| (tag, self.chance(50).then(|| self.any_type(depth - 1))));
        Type::variant(cases.collect())
    }

    /// At least one of `cases`.
    fn some_of(&mut self, cases: Vec<Case>) -> Vec<Case> {
        let count = self.rng.usize(1..=cases.len());
        self.rng.choose_multiple(cases, count)
    }

    fn subtype(&mut self, ty: &Type) -> Type {
        match ty.head {
            Head::Variant { .. } => {
                let cases = self.some_of(ty.cases()).into_iter();
                Type::variant(
                    cases.map(|(tag, payload)| (tag, payload.map(|payload| self.subtype(&payload)))).collect(),
                )
            }
            Head::Tuple | Head::List | Head::Option | Head::Tree | Head::Chain => {
                ty.head.of(ty.args.iter().map(|arg| self.subtype(arg)).collect::<Vec<_>>())
            }
            Head::Function if ty.args.len() == 2 => ty.head.of([ty.args[0].clone(), self.subtype(&ty.args[1])]),
            _ => ty.clone(),
        }
    }

    /// A coercion to `ty`, or failing that an annotation.
    pub(super) fn coercion(&mut self, ty: &Type, size: usize) -> Option<Expr> {
        let narrow = self.subtype(ty);
        let target = self.type_text(ty, &[])?;
        let text = match narrow == *ty && self.chance(80) {
            true => target,
            false => format!("{} :> {target}", self.type_text(&narrow, &[])?),
        };
        Some(Form::Typed(text.into()).of([self.expr(&narrow, size.saturating_sub(1))]))
    }

    /// Such as ``(`A | `Pair _) as v``, where `v` has a type with only those tags.
    pub(super) fn narrowing_pattern(&mut self, ty: &Type) -> Pattern {
        let narrow = Type::variant(self.some_of(ty.cases()));
        let choices = narrow.constructors().into_iter();
        let choices = choices.map(|(constructor, fields)| Pattern::Data(constructor, vec![Pattern::Any; fields.len()]));
        Pattern::Alias(Box::new(Pattern::Or(choices.collect())), self.bind(&narrow))
    }
}
