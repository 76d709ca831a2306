//! What was proved about a module, in words.

use std::fmt;

use hashbrown::HashMap;
use seck_spec::{Effect, Names, Printer, TypeId};

use crate::Verified;

/// The boundary of a verified module. A type too long to print ends in `…`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The final stack, top first.
    pub stack: Vec<String>,
    /// The effects of the main code, sorted.
    pub effects: Vec<String>,
    /// Names and types.
    pub imports: Vec<(String, String)>,
    /// Names and types.
    pub exports: Vec<(String, String)>,
}

/// The longest type that is printed whole, and how much is printed before types are cut far shorter.
const LONGEST: usize = 64 << 10;
const MOST_BYTES: usize = 8 << 20;

impl Verified {
    pub fn summary(&self) -> Summary {
        let module = self.module();
        let mut names = Names::new(module);
        let each = module.types[self.effects].iter().copied().flat_map(Effect::split);
        let mut effects: Vec<String> =
            each.map(|effect| Printer::new(module, &mut names, LONGEST).print(|out| out.effect(effect))).collect();
        effects.sort();
        let (mut printed, mut known) = (0, HashMap::new());
        let mut show = |ty: TypeId| {
            let cap = if printed < MOST_BYTES { LONGEST } else { 16 };
            let print = || Printer::new(module, &mut names, cap).print(|out| out.ty(ty));
            let text: String = known.entry((ty, cap)).or_insert_with(print).clone();
            printed += text.len();
            text
        };
        Summary {
            effects,
            imports: module.imports.iter().map(|import| (import.name.clone(), show(import.ty))).collect(),
            exports: self.exports.iter().map(|export| (export.name.clone(), show(export.ty))).collect(),
            stack: self.stack.iter().rev().map(|&ty| show(ty)).collect(),
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.imports.iter().try_for_each(|(name, ty)| writeln!(f, "import {name}: {ty}"))?;
        self.exports.iter().try_for_each(|(name, ty)| writeln!(f, "export {name}: {ty}"))?;
        writeln!(f, "stack: [{}]", self.stack.join(", "))?;
        writeln!(f, "effects: {{{}}}", self.effects.join(", "))
    }
}
