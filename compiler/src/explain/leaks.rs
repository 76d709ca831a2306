//! Points out what a loop allocates in a region that outlives it.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use crate::ir::{Expr, Function, Var};
use crate::regions::annotations::Regions;
use crate::source::Source;
use crate::span::Span;

#[derive(Default)]
pub struct Leaks {
    /// How many loops lie around the code that is being shown.
    pub loops: usize,
    pub function: Option<Var>,
    /// The expressions by which tail-recursive functions leave their loops.
    exits: HashSet<u32>,
    /// The functions that allocate in `heap`, which their effects do not say.
    pub fill_heap: HashSet<Var>,
    /// The region that each allocation stays in.
    pub found: BTreeMap<Span, String>,
}

impl Leaks {
    pub fn enter_function(&mut self, function: &Function, is_loop: bool, regions: &Regions) {
        self.function = Some(function.var);
        self.loops = is_loop.into();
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
        self.function = None;
        self.loops = 0;
    }

    pub fn report(&self, source: &Source) -> String {
        let line = |(&span, region): (&Span, &String)| {
            let file = seck_spec::text::escape(&source.name(span));
            let place = source.locate(span);
            let fate = if region == "heap" { "is never freed" } else { "is not freed while the loop runs" };
            format!(
                "{file}:{}:{}: allocates in {region}, which {fate}, so this is left to the collector\n",
                place.line,
                place.column + 1
            )
        };
        let lines: String = self.found.iter().map(line).collect();
        if lines.is_empty() {
            "No loop was seen to keep what it allocates. What regions do not free is left to the collector.\n".into()
        } else {
            lines
        }
    }
}
