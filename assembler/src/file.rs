//! One file, from text to a module that stands alone: its names are resolved, and then its holes are filled.

use seck_spec::{Diagnostic, Limits, Meter, Module, Result};

use crate::assemble::{Parsed, Uses, parse};
use crate::complete::{Completed, complete};
use crate::interface::Own;
use crate::link::unify::unify;
use crate::source::Source;

pub struct File {
    /// What is wrong with the text itself.
    pub errors: Vec<Diagnostic>,
    pub state: State,
    pub own: Own,
    /// For each import that stands for an export of another file: its number, that file's name and the export's.
    pub foreign: Vec<(u32, String, String)>,
}

pub enum State {
    /// It has no holes, and nobody has asked for its types.
    Unchecked(Module),
    Checked(Completed),
    /// An error keeps its types from being checked.
    Broken,
}

impl File {
    pub fn read<'s>(source: &'s Source<'s>, name: &str, uses: Uses<'s>, needs_types: bool, limits: &'s Limits) -> File {
        let has_uses = !uses.is_empty();
        let mut parsed = parse(source, uses, limits);
        parsed.module.debug.file = name.into();
        let state = if !parsed.is_checkable {
            State::Broken
        } else if parsed.holes.is_empty() && !has_uses && !needs_types {
            State::Unchecked(std::mem::take(&mut parsed.module))
        } else {
            check(&mut parsed, has_uses, limits).map(State::Checked).unwrap_or_else(|error| {
                // After an error in the text, the code may be wrong in ways that the text is not.
                if parsed.errors.is_empty() {
                    parsed.errors.push(error);
                }
                State::Broken
            })
        };
        File { errors: parsed.errors, state, own: parsed.own, foreign: parsed.foreign }
    }
}

fn check(parsed: &mut Parsed, has_uses: bool, limits: &Limits) -> Result<Completed> {
    let mut module = std::mem::take(&mut parsed.module);
    crate::exits::lower(&mut module, &mut parsed.holes, &mut parsed.errors, limits)?;
    if has_uses {
        module = unify(&module, &mut Meter::new(limits, module.items()))?;
    }
    complete(module, &parsed.holes, limits)
}
