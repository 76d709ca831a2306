//! The values that are made before any run, which the code names by symbols.

use hashbrown::HashMap;
use seck_spec::Module;

use super::terms::Symbol;
use crate::layout::{StaticClosure, static_string};
use crate::memory::{Word, to_word};

pub struct Constants {
    strings: HashMap<u32, Vec<Word>>,
    /// A closure for each import and each body. Those of bodies that capture something are not used.
    pub imports: Vec<StaticClosure>,
    pub closures: Vec<StaticClosure>,
}

impl Constants {
    pub fn new(imports: usize, bodies: usize) -> Constants {
        Constants {
            strings: HashMap::new(),
            imports: StaticClosure::unlinked(imports),
            closures: StaticClosure::unlinked(bodies),
        }
    }

    /// It stays valid for as long as `self` lives, even if that moves.
    pub fn address(&mut self, symbol: Symbol, module: &Module) -> Word {
        match symbol {
            Symbol::String(text) => {
                let string = self.strings.entry(text).or_insert_with(|| static_string(&module.strings[text as usize]));
                to_word(string.as_ptr())
            }
            Symbol::Import(import) => to_word(&self.imports[import as usize]),
            Symbol::Closure(body) => to_word(&self.closures[body as usize]),
        }
    }
}
