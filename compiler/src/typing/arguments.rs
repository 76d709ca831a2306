//! Matches the arguments of an application with the parameters of its function, by OCaml's rules for labels. The typed
//! program has no labels: its arguments are in the order of the parameters, and are still evaluated as written.

use seck_spec::Code;

use super::lookup::suggest;
use super::tree::{Expr, ExprKind, Item, Pattern};
use super::typer::Typer;
use super::types::{Head, Passing, TypeId};
use crate::error::{Error, Result};
use crate::meter;
use crate::span::Span;
use crate::syntax::ast;

/// Variants of `option`.
const NONE: u32 = 0;
const SOME: u32 = 1;

#[derive(Clone, Copy, PartialEq)]
enum Supply {
    /// The argument at this position.
    Given(usize),
    /// An optional parameter that is passed over.
    Nothing,
    /// A parameter that the result of the application still has.
    Later,
}

struct Slot {
    passing: Passing,
    /// The parameter, the result and the annotation.
    arrow: [TypeId; 3],
    supply: Supply,
}

fn have_one_name(parameter: Passing, argument: Passing) -> bool {
    match (parameter, argument) {
        (Passing::Optional(name), Passing::Labelled(other)) => name == other,
        _ => parameter == argument,
    }
}

impl Typer<'_> {
    /// `arity` is how many arguments the function is known to take before it does anything.
    pub(super) fn apply(&mut self, function: Expr, arity: usize, args: &[ast::Expr], span: Span) -> Result<Expr> {
        if args.is_empty() {
            return Ok(function);
        }
        let slots = self.match_arguments(&function, args)?;
        let mut order: Vec<(usize, usize)> = vec![];
        for (position, slot) in slots.iter().enumerate() {
            order.extend(if let Supply::Given(index) = slot.supply { Some((index, position)) } else { None });
        }
        let is_direct = order.is_sorted() && slots.iter().all(|slot| slot.supply != Supply::Later);
        order.sort_unstable();
        let mut items = vec![];
        let function = if is_direct { function } else { self.evaluated(function, &mut items) };
        let none = |slot: &Slot| Expr { kind: ExprKind::Construct(NONE, vec![]), ty: slot.arrow[0], span };
        let mut values: Vec<Expr> = slots.iter().map(none).collect();
        for (index, position) in order {
            let value = self.argument(&args[index], &slots[position])?;
            values[position] = if is_direct { value } else { self.evaluated(value, &mut items) };
        }
        let applied = self.call_or_wait(function, arity, &slots, values, &mut items, span)?;
        let ty = applied.ty;
        Ok(if items.is_empty() { applied } else { Expr { kind: ExprKind::Block(items, Box::new(applied)), ty, span } })
    }

    fn argument(&mut self, written: &ast::Expr, slot: &Slot) -> Result<Expr> {
        let ty = slot.arrow[0];
        let (label, value) = written.as_argument();
        if !matches!(slot.passing, Passing::Optional(_)) || label.is_some_and(|label| label.is_optional) {
            return self.check(value, ty);
        }
        let value = self.check(value, self.types.parts(ty)[0])?;
        Ok(Expr { span: value.span, kind: ExprKind::Construct(SOME, vec![value]), ty })
    }

    /// Something that can be evaluated at any later time in place of `value`.
    fn evaluated(&mut self, value: Expr, items: &mut Vec<Item>) -> Expr {
        if matches!(
            value.without_notes().kind,
            ExprKind::Var(..) | ExprKind::External(..) | ExprKind::Literal(_) | ExprKind::Fun(..)
        ) {
            return value;
        }
        let Expr { ty, span, .. } = value;
        let var = self.variable(&"".into());
        items.push(Item::Let(Pattern::variable(var, ty), value));
        Expr { kind: ExprKind::Var(var, vec![]), ty, span }
    }

    fn call(&mut self, function: Expr, slots: &[Slot], values: Vec<Expr>, span: Span) -> Expr {
        slots.iter().for_each(|slot| self.perform(slot.arrow[2], span));
        Expr { kind: ExprKind::Apply(Box::new(function), values), ty: slots[slots.len() - 1].arrow[1], span }
    }

    /// The call, or if arguments are to come, a function of those.
    fn call_or_wait(
        &mut self,
        mut function: Expr,
        arity: usize,
        mut slots: &[Slot],
        mut values: Vec<Expr>,
        items: &mut Vec<Item>,
        span: Span,
    ) -> Result<Expr> {
        let Some(first) = slots.iter().position(|slot| slot.supply == Supply::Later) else {
            return Ok(self.call(function, slots, values, span));
        };
        // What the function does with the arguments before the gap, it does once.
        if first >= arity.max(1) {
            let begun = self.call(function, &slots[..first], values.drain(..first).collect(), span);
            function = self.evaluated(begun, items);
            slots = &slots[first..];
        }
        let annotation = self.fresh_annotation();
        let mut ty = slots[slots.len() - 1].arrow[1];
        let mut params = vec![];
        for (slot, value) in slots.iter().zip(&mut values).rev().filter(|(slot, _)| slot.supply == Supply::Later) {
            let var = self.variable(&"".into());
            value.kind = ExprKind::Var(var, vec![]);
            ty = self.types.known(
                Head::Arrow(slot.passing),
                &[value.ty, ty, if params.is_empty() { annotation } else { TypeId::PURE }],
            );
            params.push(Pattern::variable(var, value.ty));
        }
        params.reverse();
        let body = self.in_body(annotation, span, |typer| {
            let call = typer.call(function, slots, values, span);
            Ok((typer.opening(&params, &call), call))
        })?;
        Ok(Expr { kind: ExprKind::Fun(params, Box::new(body)), ty, span })
    }

    /// A slot for each parameter, up to the last that gets an argument.
    fn match_arguments(&mut self, function: &Expr, args: &[ast::Expr]) -> Result<Vec<Slot>> {
        let passings = args.iter().map(|arg| self.types.passing_of(arg.as_argument().0));
        // The first is last, so that taking them in order is quick.
        let mut waiting: Vec<(usize, Passing)> = passings.enumerate().rev().collect();
        let omits_labels =
            waiting.iter().all(|(_, passing)| *passing == Passing::Positional) && self.is_full(function.ty, args.len());
        let mut ty = function.ty;
        let mut slots = vec![];
        while let Some(&(next, next_passing)) = waiting.last() {
            let passing = self.types.passing(ty).unwrap_or(next_passing);
            let Some(arrow) = self.as_arrow(ty, passing, Self::fresh_annotation)? else {
                return Err(self.surplus(function, &slots, &args[next]));
            };
            let is_optional = matches!(passing, Passing::Optional(_));
            let mut candidates = waiting.iter().inspect(|_| meter::charge(1));
            let found = candidates.rposition(|(_, own)| have_one_name(passing, *own) || omits_labels && !is_optional);
            let supply = match found {
                Some(at) => Supply::Given(waiting.remove(at).0),
                None if is_optional && waiting.iter().any(|(_, own)| *own == Passing::Positional) => Supply::Nothing,
                None => Supply::Later,
            };
            slots.push(Slot { passing, arrow, supply });
            ty = arrow[1];
        }
        Ok(slots)
    }

    /// Whether `count` arguments are all that a function of type `ty` needs. Only then may they lack their labels.
    fn is_full(&self, ty: TypeId, count: usize) -> bool {
        let result = self.types.passings(ty).fold(ty, |rest, _| self.types.parts(rest)[1]);
        let needed = self.types.passings(ty).filter(|passing| !matches!(passing, Passing::Optional(_))).count();
        needed == count && self.types.head(result).is_some()
    }

    fn surplus(&self, function: &Expr, slots: &[Slot], argument: &ast::Expr) -> Error {
        let shown = self.show(function.ty);
        let mismatch = |span, message| Error::new(Code::SourceTypeMismatch, span, message);
        if let (Some(label), false) = (argument.as_argument().0, slots.is_empty()) {
            let error = mismatch(
                argument.span,
                format!("the function has type `{shown}`, and no parameter for this `{label}`"),
            );
            let names = slots.iter().filter(|slot| !matches!(slot.supply, Supply::Given(_))).filter_map(|slot| {
                match slot.passing {
                    Passing::Labelled(name) | Passing::Optional(name) => Some(&**self.types.spelling(name)),
                    Passing::Positional => None,
                }
            });
            return suggest(error, &label.name, names);
        }
        let fault = if slots.is_empty() { "is not a function" } else { "is applied to too many arguments" };
        let lacks_label = slots.iter().any(|slot| slot.supply == Supply::Later);
        mismatch(function.span, format!("this has type `{shown}`, and {fault}")).help(if lacks_label {
            "a label may be missing"
        } else {
            "a `;` or an operator may be missing"
        })
    }

    /// A function that begins with optional parameters does without them where one with no label is expected.
    pub(super) fn expected_as(&mut self, mut expr: Expr, ty: TypeId) -> Result<Expr> {
        let span = expr.span;
        let mut slots = vec![];
        let mut rest = expr.ty;
        while let (Some(passing @ Passing::Optional(_)), Some(arrow)) =
            (self.types.passing(rest), self.types.arrow(rest))
        {
            meter::charge(2);
            slots.push(Slot { passing, arrow, supply: Supply::Nothing });
            rest = arrow[1];
        }
        if !slots.is_empty() && self.types.passing(ty) == Some(Passing::Positional) {
            let nothing = |slot: &Slot| Expr { kind: ExprKind::Construct(NONE, vec![]), ty: slot.arrow[0], span };
            expr = self.call(expr, &slots, slots.iter().map(nothing).collect(), span);
        }
        self.fit("expression", expr.ty, ty, span).map(|()| expr)
    }
}
