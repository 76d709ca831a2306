//! The relaxed value restriction, for data such as `List.rev []`.
//!
//! A value whose type has a variable that nothing constrains holds no value of that variable. So it is computed once,
//! and rebuilt for each type that it is used at, from those of its variants that it can be.

use super::meanings::{Bound, Pending};
use super::tree::{Case, Definition, Expr, ExprKind, Item, Pattern, VarId};
use super::typer::Typer;
use super::types::{Declaration, Head, Instance, Node, TypeId};
use crate::span::Span;
use crate::syntax::ast::Variance;

/// How many parts of a type are looked at. This also ends the search in a recursive type.
const MAX_PARTS: usize = 100;

struct Rebuilder<'a, 's> {
    typer: &'a mut Typer<'s>,
    /// A new variable for each that is generalised.
    instance: Instance,
    parts_left: usize,
    span: Span,
}

fn is_covariant_and_abstract(declaration: &Declaration) -> bool {
    declaration.representation.is_some() && declaration.variances.contains(&Variance::Covariant)
}

impl Typer<'_> {
    /// Binds a `value` that has been typed one level deeper, and generalises it if it can be rebuilt.
    pub(super) fn relaxed(&mut self, mut bound: Bound, value: Expr, typed: &mut Vec<Item>, pending: &mut Pending) {
        let level = self.context.level;
        let ty = value.ty;
        let mut consumed = vec![];
        self.types.walk(&[ty], |_, node| {
            if let Node::Known(Head::Arrow(_) | Head::Array, parts) = node {
                consumed.push(parts[0]);
            }
        });
        self.types.confine(&consumed, level);
        let mut free = vec![];
        self.types.walk(&[ty], |part, node| {
            if matches!(node, Node::Unknown { level: own } if *own == level + 1) {
                *node = Node::Unknown { level };
                free.push(part);
            }
        });
        let rebuilt = (!free.is_empty()).then(|| {
            let instance = free.into_iter().map(|old| (old, self.types.unknown(level + 1))).collect();
            let once = self.variable(&"".into());
            let mut rebuilder = Rebuilder { typer: self, instance, parts_left: MAX_PARTS, span: value.span };
            Some((once, rebuilder.rebuild(once, ty)?))
        });
        let Some((once, rebuilt)) = rebuilt.flatten() else {
            typed.push(Item::Let(Pattern::variable(bound.var, bound.ty), value));
            return pending.push((bound, 0, None));
        };
        bound.ty = rebuilt.ty;
        let scheme = self.scheme(&[bound.ty], vec![], false);
        typed.push(Item::Let(Pattern::variable(once, ty), value));
        typed.push(Item::Define(Definition {
            variables: scheme.variables.clone(),
            bindings: vec![(Pattern::variable(bound.var, bound.ty), rebuilt)],
            recursive: false,
            always_compiled: false,
            scheme: scheme.clone(),
        }));
        pending.push((bound, 0, Some(scheme)));
    }
}

impl Rebuilder<'_, '_> {
    /// Nothing if a generalised variable is in a parameter, in something mutable, or in data of unbounded size.
    fn rebuild(&mut self, var: VarId, old: TypeId) -> Option<Expr> {
        self.parts_left = self.parts_left.checked_sub(1)?;
        let types = &mut self.typer.types;
        let span = self.span;
        let ty = types.substitute(old, &mut self.instance);
        let subject = Expr { kind: ExprKind::Var(var, vec![]), ty: old, span };
        if types.resolve(ty) == types.resolve(old) {
            return Some(subject);
        }
        let case = |pattern, kind| Case { pattern, guard: None, body: Expr { kind, ty, span } };
        let mut cases = vec![];
        match types.head(old)? {
            Head::Tuple => {
                let parts = types.parts(old).to_vec();
                let (patterns, values) = self.rebuild_all(&parts)?;
                cases.push(case(Pattern::Tuple(patterns), ExprKind::Tuple(values)));
            }
            Head::Arrow(_) => {
                let [param, result, _] = types.arrow(old)?;
                if types.substitute(param, &mut self.instance) != types.resolve(param) {
                    return None;
                }
                let [given, answer] = [(); 2].map(|()| self.typer.variable(&"".into()));
                let argument = Expr { kind: ExprKind::Var(given, vec![]), ty: param, span };
                let call = Expr { kind: ExprKind::Apply(Box::new(subject), vec![argument]), ty: result, span };
                let rebuilt = self.rebuild(answer, result)?;
                let items = vec![Item::Let(Pattern::variable(answer, result), call)];
                let body = Expr { ty: rebuilt.ty, kind: ExprKind::Block(items, Box::new(rebuilt)), span };
                return Some(Expr {
                    kind: ExprKind::Fun(vec![Pattern::variable(given, param)], Box::new(body)),
                    ty,
                    span,
                });
            }
            Head::Data(data) if is_covariant_and_abstract(&types.declarations[data as usize]) => {
                let representation = types.declarations[data as usize].representation?;
                let real = types.within(old, &[representation])[0];
                return Some(Expr { kind: ExprKind::Block(vec![], Box::new(self.rebuild(var, real)?)), ty, span });
            }
            Head::Data(data) => {
                for variant in 0..types.declarations[data as usize].variants.len() as u32 {
                    let parts = self.typer.types.field_types(old, data, variant);
                    if parts.iter().any(|&part| self.has_no_values(part)) {
                        continue;
                    }
                    let declared = &self.typer.types.declarations[data as usize].variants[variant as usize];
                    if declared.fields.iter().any(|field| field.mutable) {
                        return None;
                    }
                    let (fields, values) = self.rebuild_all(&parts)?;
                    cases
                        .push(case(Pattern::Construct { data, variant, fields }, ExprKind::Construct(variant, values)));
                }
            }
            _ => {}
        }
        (!cases.is_empty()).then(|| Expr { kind: ExprKind::Match(Box::new(subject), cases, vec![]), ty, span })
    }

    fn rebuild_all(&mut self, parts: &[TypeId]) -> Option<(Vec<Pattern>, Vec<Expr>)> {
        let rebuild = |&part: &TypeId| {
            let var = self.typer.variable(&"".into());
            Some((Pattern::variable(var, part), self.rebuild(var, part)?))
        };
        parts.iter().map(rebuild).collect()
    }

    /// Whether `ty` is a generalised variable, or a tuple with one.
    fn has_no_values(&self, ty: TypeId) -> bool {
        let types = &self.typer.types;
        let is_generalised = |&ty: &TypeId| types.head(ty).is_none() && self.instance.contains_key(&types.resolve(ty));
        is_generalised(&ty) || types.head(ty) == Some(Head::Tuple) && types.parts(ty).iter().any(is_generalised)
    }
}
