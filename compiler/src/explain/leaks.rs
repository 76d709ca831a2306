//! Points out what a loop allocates in a region that outlives it.

use std::collections::{BTreeMap, HashSet};

use super::Explainer;
use crate::error::{Source, Span};
use crate::ir::{Expr, Function, Kind, Op, Var};
use crate::regions::Regions;

#[derive(Default)]
pub struct Leaks {
    /// How many loops lie around the code that is being shown.
    pub loops: usize,
    function: Option<Var>,
    /// The expressions by which tail-recursive functions leave their loops.
    exits: HashSet<u32>,
    /// The functions that allocate in `heap`, which their effects do not say.
    fill_heap: HashSet<Var>,
    /// The region that each allocation stays in.
    found: BTreeMap<Span, String>,
}

impl Leaks {
    pub fn enter_function(&mut self, function: &Function, is_loop: bool, regions: &Regions) {
        (self.function, self.loops) = (Some(function.var), is_loop.into());
        let mut tails = Vec::from_iter(is_loop.then_some(&function.body));
        while let Some(tail) = tails.pop() {
            if regions.note(tail).ends_in_loop {
                tails.extend(tail.tail_parts());
            } else {
                self.exits.insert(tail.id);
            }
        }
    }

    pub fn loops_around(&self, expr: &Expr) -> usize {
        self.loops - usize::from(self.exits.contains(&expr.id))
    }

    pub fn leave_function(&mut self) {
        (self.function, self.loops) = (None, 0);
    }

    pub fn report(&self, source: &Source) -> String {
        let line = |(&span, region): (&Span, &String)| {
            let (file, place) = (seck_spec::text::escape(source.file), source.locate(span));
            let fate = if region == "heap" { "is never freed" } else { "is not freed while the loop runs" };
            format!("{file}:{}:{}: allocates in {region}, which {fate}\n", place.line, place.column + 1)
        };
        let lines: String = self.found.iter().map(line).collect();
        if lines.is_empty() { "Every loop frees what it allocates.\n".into() } else { lines }
    }
}

impl Explainer<'_> {
    pub(super) fn note_allocation(&mut self, expr: &Expr) {
        let callee = if let Kind::Op(Op::Call(function, _), _) = expr.kind { Some(function) } else { None };
        // What the next round allocates is reported where it does so.
        if callee.is_some() && callee == self.leaks.function {
            return;
        }
        let filled = self.regions.filled_at(expr);
        let fills_heap = callee.is_some_and(|function| self.leaks.fill_heap.contains(&function));
        let binders: Vec<_> = filled.iter().map(|&region| self.binders.get(&self.regions.store.find(region))).collect();
        let region = if fills_heap || binders.contains(&None) {
            self.leaks.fill_heap.extend(self.leaks.function);
            Some("heap")
        } else {
            binders.into_iter().flatten().find(|(_, loops)| *loops < self.leaks.loops).map(|(name, _)| name.as_str())
        };
        if let Some(region) = region.filter(|_| self.leaks.loops > 0 && !self.span.is_none()) {
            self.leaks.found.insert(self.span, region.into());
        }
    }
}
