//! The checker's state in words, for messages.

use seck_spec::{AnswerId, Counts, Diagnostic, Effect, EffectsId, Instr, Names, Printer, Region, Sort, TypeId};

use crate::checker::Checker;
use crate::entries::{Entries, Entry, Outcome};

/// How many entries of a stack or environment a message shows.
pub const SHOWN: usize = 8;

/// How many stray values a message points to.
const MOST_ORIGINS: usize = 4;

impl Checker {
    /// Makes `names`, which were right for some enclosing point, right for this one.
    pub fn update_names(&self, names: &mut Names) {
        names.truncate(self.context.scope);
        let named = names.counts();
        let first = self.bindings.partition_point(|binding| binding.outer.plus(binding.binders).within(named));
        for binding in &self.bindings[first..] {
            let name = |nth| self.module.debug.name(binding.pc, nth);
            match self.instr(binding.pc) {
                Instr::LetRegion => drop(names.bind(Sort::Region, name(0))),
                Instr::Shift0Scoped(_) => drop(names.bind(Sort::Region, name(1))),
                _ => drop(names.bind_all(binding.binders, &self.module, Some(binding.pc))),
            }
        }
    }

    fn show(&self, write: impl FnOnce(&mut Printer)) -> String {
        /// A message is not worth naming millions of variables for.
        const MOST: Counts = Counts { types: 50_000, regions: 50_000, effects: 50_000 };
        let mut names = Names::new(&self.module);
        if self.context.scope.within(MOST) {
            self.update_names(&mut names);
        }
        Printer::new(&self.module, &mut names, Printer::BRIEF).print(write)
    }

    pub fn show_type(&self, ty: TypeId) -> String {
        self.show(|out| out.ty(ty))
    }

    pub fn show_answer(&self, answer: AnswerId) -> String {
        self.show(|out| out.answer(answer))
    }

    pub fn show_region(&self, region: Region) -> String {
        self.show(|out| out.region(region))
    }

    pub fn show_effect(&self, effect: Effect) -> String {
        self.show(|out| out.effect(effect))
    }

    pub fn show_effects(&self, effects: EffectsId) -> String {
        self.show(|out| out.effects(effects))
    }

    /// The last few of `entries`, with the top on the right.
    pub fn show_entries(&self, entries: &[Entry]) -> String {
        let hidden = entries.len().saturating_sub(SHOWN);
        self.show(|out| {
            out.text(if hidden > 0 { "[…, " } else { "[" });
            out.list(&entries[hidden..], ", ", |out, entry| out.ty(entry.ty));
            out.text("]");
        })
    }

    /// As [`Checker::show_entries`], for how an arm ends, leaving out what is below `floor`.
    pub fn show_outcome(&self, outcome: &Outcome, base: &Entries, floor: usize) -> String {
        let first = outcome.height().saturating_sub(SHOWN + 1).max(floor);
        self.show_entries(&(first..outcome.height()).map(|at| outcome.entry(base, at)).collect::<Vec<_>>())
    }

    /// Adds to `error` where the last few of `values` were pushed.
    pub fn with_origins(&self, error: Diagnostic, values: impl DoubleEndedIterator<Item = Entry>) -> Diagnostic {
        let mut shown: Vec<Entry> = values.rev().take(MOST_ORIGINS).collect();
        shown.reverse();
        shown.iter().fold(error, |error, value| {
            error.related(value.origin, format!("this leaves `{}`", self.show_type(value.ty)))
        })
    }

    /// The stack that the current instruction can see.
    pub fn show_stack(&self) -> String {
        self.show_entries(&self.stack.items()[self.context.stack_floor..])
    }

    /// The body that opens at `pc`, as a message calls it.
    pub fn show_body(&self, pc: u32) -> String {
        match (self.instr(pc), self.module.debug.name(pc, 0)) {
            (Instr::Fn(_) | Instr::Rfn(_) | Instr::Func(_), Some(name)) => format!("`{name}`"),
            (Instr::Fn(_) | Instr::Rfn(_) | Instr::Func(_), None) => "the function".to_string(),
            (other, _) => format!("the `{}` body", other.mnemonic()),
        }
    }

    /// Whether an entry of the environment is a function that its own header names, and not a variable.
    pub fn is_definition(&self, entry: &Entry) -> bool {
        entry.name == 0 && matches!(self.instr(entry.origin), Instr::Func(_) | Instr::Rfn(_))
    }

    pub fn mnemonic(&self) -> &'static str {
        self.instr(self.pc).mnemonic()
    }
}
