//! Searches of syntax.

use super::ast::{Binding, Case, Expr, ExprKind, Item, ModuleExpr, ModuleKind, Name, Pattern, PatternKind};
use crate::meter;

/// The `names` that `patterns` do not bind again.
fn unhidden<'n, 'p>(names: &[&'n Name], patterns: impl IntoIterator<Item = &'p Pattern>) -> Vec<&'n Name> {
    let mut names = names.to_vec();
    for pattern in patterns {
        names.retain(|&name| {
            !pattern.contains(&|part| matches!(part, PatternKind::Var(own) | PatternKind::Alias(_, own) if own == name))
        });
    }
    names
}

/// Whether `items`, or the `result` that follows them, uses any of `names`.
fn block_mentions(items: &[Item], result: Option<&Expr>, names: &[&Name]) -> bool {
    let mut names = names.to_vec();
    for item in items {
        if item.mentions(&names) {
            return true;
        }
        names = unhidden(&names, item.bindings().iter().map(|binding| &binding.pattern));
    }
    result.is_some_and(|result| result.mentions(&names))
}

impl Expr {
    /// Whether it uses any of the variables `names`. One that an `open` hides still counts.
    pub fn mentions(&self, names: &[&Name]) -> bool {
        meter::charge(1 + names.len() / 2);
        let one = |expr: &Expr| expr.mentions(names);
        let any = |exprs: &[Expr]| exprs.iter().any(one);
        let in_bindings = |bindings: &[Binding]| bindings.iter().any(|binding| one(&binding.value));
        let in_default = |param: &Pattern| matches!(&param.kind, PatternKind::Labelled(_, _, Some(it)) if one(it));
        let in_case = |Case { pattern, guard, body }: &Case| {
            let names = unhidden(names, [pattern]);
            guard.iter().chain([body]).any(|part| part.mentions(&names))
        };
        match &self.kind {
            ExprKind::Literal(_) | ExprKind::SizedInt(..) => false,
            ExprKind::Var(path) => path.bare().is_some_and(|name| names.contains(&name)),
            ExprKind::Construct(_, argument) | ExprKind::Tag(_, argument) => argument.as_deref().is_some_and(one),
            ExprKind::Fun(params, body) => params.iter().any(in_default) || body.mentions(&unhidden(names, params)),
            ExprKind::Apply(function, args) => one(function) || any(args),
            ExprKind::Block(items, result) => block_mentions(items, Some(result), names),
            ExprKind::If(test, then, otherwise) => one(test) || one(then) || otherwise.as_deref().is_some_and(one),
            ExprKind::Match(first, cases) | ExprKind::Try(first, cases) => one(first) || cases.iter().any(in_case),
            ExprKind::Tuple(parts) | ExprKind::List(parts) | ExprKind::Array(parts) => any(parts),
            ExprKind::Record(fields, base) => {
                base.as_deref().is_some_and(one) || fields.iter().any(|(_, value)| one(value))
            }
            ExprKind::SetField(first, _, second) | ExprKind::While(first, second) => one(first) || one(second),
            ExprKind::For(counted) => {
                one(&counted.first) || one(&counted.last) || counted.body.mentions(&unhidden(names, [&counted.index]))
            }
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
        let in_values = |names: &[&Name]| self.bindings().iter().any(|binding| binding.value.mentions(names));
        match self {
            Item::Do(expr) => expr.mentions(names),
            Item::Open(module) | Item::Include(module) | Item::Module(_, module) => module.mentions(names),
            Item::LetRec(bindings) => in_values(&unhidden(names, bindings.iter().map(|binding| &binding.pattern))),
            _ => in_values(names),
        }
    }
}

impl ModuleExpr {
    fn mentions(&self, names: &[&Name]) -> bool {
        meter::charge(1);
        match &self.kind {
            ModuleKind::Path(_) => false,
            ModuleKind::Structure(items) => block_mentions(items, None, names),
            ModuleKind::Functor(_, inner) | ModuleKind::Sealed(inner, _) => inner.mentions(names),
            ModuleKind::Apply(functor, argument) => argument.iter().chain([functor]).any(|part| part.mentions(names)),
        }
    }
}

impl Pattern {
    fn contains(&self, wanted: &impl Fn(&PatternKind) -> bool) -> bool {
        meter::charge(1);
        let one = |part: &Pattern| part.contains(wanted);
        wanted(&self.kind)
            || match &self.kind {
                PatternKind::Tuple(parts) | PatternKind::Array(parts) | PatternKind::Or(parts) => parts.iter().any(one),
                PatternKind::Record(fields) => fields.iter().any(|(_, field)| one(field)),
                PatternKind::Construct(_, inner) | PatternKind::Tag(_, inner) => inner.as_deref().is_some_and(one),
                PatternKind::Alias(inner, _)
                | PatternKind::Typed(inner, _)
                | PatternKind::Open(_, inner)
                | PatternKind::Exception(inner)
                | PatternKind::Lazy(inner)
                | PatternKind::Labelled(_, inner, _) => one(inner),
                PatternKind::Any
                | PatternKind::Var(_)
                | PatternKind::Literal(_)
                | PatternKind::SizedInt(..)
                | PatternKind::Range(..)
                | PatternKind::TagsOf(_) => false,
            }
    }

    /// Whether it has a `lazy` in it.
    pub fn forces(&self) -> bool {
        self.contains(&|part| matches!(part, PatternKind::Lazy(_)))
    }
}
