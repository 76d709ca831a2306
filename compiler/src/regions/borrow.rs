//! The pass `borrow`.
//!
//! A list is in one region, so what is consed onto a long-lived list would live as long. Where an expression does that
//! and gives only a number, it is given a view of the list instead, whose region ends with the expression:
//!
//! ```text
//! count (x :: placed)        becomes        let view = borrow placed in count (x :: view)
//! ```
//!
//! Inference makes a view's regions the original's again if they turn out to escape, or to be filled with nothing.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};
use seck_spec::Access;

use super::annotations::Regions;
use super::layout::Layouts;
use super::store::{Id, Store};
use crate::ir::{Expr, Kind, Op, Program, Stmt, Tables, Ty, Types, Var};
use crate::meter;

/// What is passed up from an expression is cut off at this many variables or regions, to keep the work linear.
const MAX_TRACKED: usize = 32;

/// Which slots of `ty` a view can change: those that are in no function and no mutable value.
pub fn lendable(ty: Ty, layouts: &Layouts, types: &Types) -> Vec<bool> {
    let mut mask = vec![true; layouts[ty].sorts.len()];
    let mut pending = vec![(ty, Vec::from_iter(0..mask.len()))];
    let mut seen = HashSet::new();
    while let Some((ty, slots)) = pending.pop() {
        meter::charge(8 + slots.len() / 2);
        if types.is_function(ty) || types.is_mutable(ty) {
            slots.into_iter().for_each(|slot| mask[slot] = false);
        } else if seen.insert((ty, slots.clone())) {
            pending.extend((0..layouts[ty].parts.len()).map(|index| layouts.part(ty, &slots, index)));
        }
    }
    mask
}

/// One region of a view.
pub struct Loan {
    pub view: Id,
    pub lender: Id,
    /// The first variable of the block that has the view.
    pub since: Id,
}

/// Ends the loans whose views outlive their blocks; and if all else `is_known`, those whose views stay empty.
pub fn call_in(loans: &mut Vec<Loan>, store: &mut Store, is_known: bool) {
    loans.retain(|loan| {
        let is_void =
            store.birth(loan.view) < loan.since || is_known && (store.used(loan.view) - Access::GET).is_empty();
        if is_void {
            store.unify(loan.view, loan.lender);
        }
        !is_void
    });
}

/// What an expression does, apart from its parts that have views of their own.
#[derive(Default)]
struct Uses {
    filled: Vec<Id>,
    /// The variables from outside that it reads, with the regions that each could lend.
    read: BTreeMap<Var, Vec<Id>>,
}

struct Lender<'a> {
    tables: &'a mut Tables,
    regions: &'a Regions,
    masks: HashMap<Ty, Vec<bool>>,
    /// When each variable was last assigned, by a clock that counts expressions.
    assigned: HashMap<Var, usize>,
    clock: usize,
    /// The first variable of the innermost code that may run many times. A younger region is soon freed anyway.
    repeats_from: Id,
    lent: bool,
}

/// Says whether any expression was given a view.
pub fn lend(program: &mut Program, regions: &Regions) -> bool {
    let tables = &mut program.tables;
    let (masks, assigned) = Default::default();
    let mut lender = Lender { tables, regions, masks, assigned, clock: 0, repeats_from: 0, lent: false };
    for statement in &mut program.statements {
        let is_function = matches!(statement, Stmt::Functions(_));
        statement.each_part_mut(|part| {
            lender.repeats_from = if is_function { regions.note(part).born[0] } else { 0 };
            lender.expr(part);
        });
    }
    lender.lent
}

impl Lender<'_> {
    fn expr(&mut self, expr: &mut Expr) -> Uses {
        self.clock += 1;
        let regions = self.regions;
        let start = self.clock;
        let mut uses = Uses::default();
        let note = regions.note(expr);
        let repeats_from = self.repeats_from;
        if matches!(expr.kind, Kind::While(_)) || expr.has_body() {
            self.repeats_from = note.born[0];
        }
        expr.each_part_mut(|part| {
            let inner = self.expr(part);
            meter::charge(2 + inner.filled.len() + 6 * inner.read.len().min(MAX_TRACKED));
            uses.filled.extend(inner.filled);
            uses.read.extend(inner.read.into_iter().take(MAX_TRACKED));
        });
        self.repeats_from = repeats_from;
        match expr.kind {
            Kind::Var(var) if !note.slots.is_empty() => {
                let mask = self.masks.entry(expr.ty);
                let mask = mask.or_insert_with(|| lendable(expr.ty, &regions.layouts, &self.tables.types));
                let slots = note.slots.iter().zip(mask).filter(|(_, is_lendable)| **is_lendable);
                let lent: Vec<Id> = slots.map(|(&slot, _)| regions.store.find(slot)).collect();
                uses.read.extend((!lent.is_empty()).then_some((var, lent)));
            }
            Kind::Op(Op::Assign(var), _) => _ = self.assigned.insert(var, self.clock),
            _ => uses.filled.extend(regions.filled_at(expr).into_iter().map(|region| regions.store.find(region))),
        }
        expr.each_binder_mut(|var| _ = uses.read.remove(var));
        uses.filled.retain(|&region| regions.store.birth(region) < repeats_from);
        uses.filled.sort_unstable();
        uses.filled.dedup();
        uses.filled.truncate(MAX_TRACKED);
        let is_store = matches!(expr.kind, Kind::Op(Op::Assign(_) | Op::SetField(_) | Op::Raise { .. }, _));
        if note.slots.is_empty() && note.can_bind && !note.ends_in_loop && !is_store {
            self.give_views(expr, &mut uses, start);
        }
        uses
    }

    fn give_views(&mut self, expr: &mut Expr, uses: &mut Uses, start: usize) {
        let mut statements = vec![];
        let mut views = HashMap::new();
        uses.read.retain(|&var, lent| {
            let is_steady = self.assigned.get(&var).is_none_or(|&time| time < start);
            if is_steady && lent.iter().any(|region| uses.filled.contains(region)) {
                let view = self.tables.like(var);
                let original = self.tables.read(var);
                statements.push(Stmt::Let(view, Expr::op(Op::Borrow, vec![original], self.tables.ty(var))));
                views.insert(var, view);
            }
            !views.contains_key(&var)
        });
        if !views.is_empty() {
            expr.substitute(&views);
            let id = expr.id;
            let span = expr.span;
            *expr = Expr { id, span, ..Expr::block(statements, expr.take()) };
            self.lent = true;
        }
    }
}
