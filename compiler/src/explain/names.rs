//! Numbers the variables that share a name, as inlining, lifting and the copying of polymorphic code make many do.

use hashbrown::HashMap;

use crate::ir::{Tables, Var};
use crate::syntax::ast::Name;

#[derive(Default)]
struct Numbering {
    numbers: HashMap<Var, usize>,
    last: HashMap<Name, usize>,
}

impl Numbering {
    fn number(&mut self, var: Var, name: &Name, taken: usize) -> usize {
        *self.numbers.entry(var).or_insert_with(|| {
            let last = self.last.entry(name.clone()).or_insert(taken);
            *last += 1;
            *last
        })
    }
}

#[derive(Default)]
pub struct Names {
    top_level: Numbering,
    /// Those of the definition that is being shown.
    local: Numbering,
}

impl Names {
    pub fn define(&mut self, var: Var, tables: &Tables) {
        self.top_level.number(var, tables.name(var), 0);
    }

    pub fn forget_locals(&mut self) {
        self.local = Numbering::default();
    }

    /// From 1. No other variable of that name has it, in this definition or at the top level so far.
    pub fn number(&mut self, var: Var, tables: &Tables) -> usize {
        let name = tables.name(var);
        let taken = self.top_level.last.get(name).copied().unwrap_or(0);
        self.top_level.numbers.get(&var).copied().unwrap_or_else(|| self.local.number(var, name, taken))
    }
}
