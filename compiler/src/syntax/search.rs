//! Searches of syntax.

use super::ast::{Binding, Expr, ExprKind, Item, ModuleExpr, ModuleKind, Name, Pattern, PatternKind};
use crate::meter;

impl Expr {
    /// Whether any of `names` is written in it as a variable, whatever that variable means there.
    pub fn mentions(&self, names: &[&Name]) -> bool {
        meter::charge(1 + names.len() / 2);
        let one = |expr: &Expr| expr.mentions(names);
        let any = |exprs: &[Expr]| exprs.iter().any(one);
        let in_bindings = |bindings: &[Binding]| bindings.iter().any(|binding| one(&binding.value));
        let in_default = |param: &Pattern| matches!(&param.kind, PatternKind::Labelled(_, _, Some(it)) if one(it));
        match &self.kind {
            ExprKind::Literal(_) | ExprKind::SizedInt(..) => false,
            ExprKind::Var(path) => path.bare().is_some_and(|name| names.contains(&name)),
            ExprKind::Construct(_, argument) | ExprKind::Tag(_, argument) => argument.as_deref().is_some_and(one),
            ExprKind::Fun(params, body) => params.iter().any(in_default) || one(body),
            ExprKind::Apply(function, args) => one(function) || any(args),
            ExprKind::Block(items, result) => items.iter().any(|item| item.mentions(names)) || one(result),
            ExprKind::If(test, then, otherwise) => one(test) || one(then) || otherwise.as_deref().is_some_and(one),
            ExprKind::Match(first, cases) | ExprKind::Try(first, cases) => {
                one(first) || cases.iter().any(|case| case.guard.as_ref().is_some_and(one) || one(&case.body))
            }
            ExprKind::Tuple(parts) | ExprKind::List(parts) | ExprKind::Array(parts) => any(parts),
            ExprKind::Record(fields, base) => {
                base.as_deref().is_some_and(one) || fields.iter().any(|(_, value)| one(value))
            }
            ExprKind::SetField(first, _, second) | ExprKind::While(first, second) => one(first) || one(second),
            ExprKind::For(counted) => one(&counted.first) || one(&counted.last) || one(&counted.body),
            ExprKind::Labelled(_, inner)
            | ExprKind::Field(inner, _)
            | ExprKind::Typed(inner, _)
            | ExprKind::Coerced(inner, _)
            | ExprKind::Abstract(_, inner)
            | ExprKind::Assert(inner) => one(inner),
            ExprKind::Private(functions, cells, body) => in_bindings(functions) || in_bindings(cells) || one(body),
        }
    }
}

impl Item {
    pub fn bindings(&self) -> &[Binding] {
        match self {
            Item::Let(bindings) | Item::LetRec(bindings) | Item::LetName(bindings) => bindings,
            _ => &[],
        }
    }

    pub fn mentions(&self, names: &[&Name]) -> bool {
        match self {
            Item::Do(expr) => expr.mentions(names),
            Item::Open(module) | Item::Include(module) | Item::Module(_, module) => module.mentions(names),
            _ => self.bindings().iter().any(|binding| binding.value.mentions(names)),
        }
    }
}

impl ModuleExpr {
    fn mentions(&self, names: &[&Name]) -> bool {
        meter::charge(1);
        match &self.kind {
            ModuleKind::Path(_) => false,
            ModuleKind::Structure(items) => items.iter().any(|item| item.mentions(names)),
            ModuleKind::Functor(_, inner) | ModuleKind::Sealed(inner, _) => inner.mentions(names),
            ModuleKind::Apply(functor, argument) => argument.iter().chain([functor]).any(|part| part.mentions(names)),
        }
    }
}

impl Pattern {
    /// Whether it has a `lazy` in it.
    pub fn forces(&self) -> bool {
        meter::charge(1);
        match &self.kind {
            PatternKind::Lazy(_) => true,
            PatternKind::Tuple(parts) | PatternKind::Array(parts) | PatternKind::Or(parts) => {
                parts.iter().any(Pattern::forces)
            }
            PatternKind::Record(fields) => fields.iter().any(|(_, field)| field.forces()),
            PatternKind::Construct(_, inner) | PatternKind::Tag(_, inner) => {
                inner.as_deref().is_some_and(Pattern::forces)
            }
            PatternKind::Alias(inner, _) | PatternKind::Typed(inner, _) | PatternKind::Open(_, inner) => inner.forces(),
            _ => false,
        }
    }
}
