//! Module to text, one instruction to a line.

mod aliases;
mod code;
mod declarations;
mod speller;

use seck_spec::text::{escape, is_name};
use seck_spec::{Limits, Module, Result, Structure};

use self::speller::{Speller, check_length};
use crate::indent::indent;

/// Text that assembles to `module` again, if the verifier accepts it.
///
/// In a module that it refuses, `?` stands for a name or a variable that does not exist.
pub fn disassemble(module: &Module, limits: &Limits) -> Result<String> {
    disassemble_with(module, limits, |_| None)
}

/// As [`disassemble`], with what `comment` gives for the number of each instruction at the end of its line.
pub fn disassemble_with(
    module: &Module,
    limits: &Limits,
    comment: impl FnMut(u32) -> Option<String>,
) -> Result<String> {
    let structure = Structure::of(&module.code, limits)?;
    let aliased = aliases::choose(module, limits);
    let speller = Speller::new(module, &aliased, limits.input_bytes);
    let mut listing = Listing { module, limits, speller, out: String::new() };
    listing.declarations(&aliased)?;
    listing.code(&structure, comment)?;
    Ok(listing.out)
}

/// The column that comments begin in, where the code leaves room.
const COMMENT_COLUMN: usize = 32;

struct Listing<'m> {
    module: &'m Module,
    limits: &'m Limits,
    speller: Speller<'m>,
    out: String,
}

impl Listing<'_> {
    fn line(&mut self, depth: usize, text: &str, comment: Option<String>) -> Result<()> {
        let start = self.out.len();
        indent(&mut self.out, depth);
        self.out += text;
        if let Some(comment) = comment {
            let padding = COMMENT_COLUMN.saturating_sub(self.out[start..].chars().count()).max(2);
            self.out += &format!("{:padding$}// {}", "", escape(&comment));
        }
        self.out.push('\n');
        check_length(self.out.len(), self.limits.input_bytes)
    }

    /// Spells each item, and stops as soon as they are too long together.
    fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut spell: impl FnMut(&mut Self, T) -> Result<String>,
    ) -> Result<String> {
        let mut list = String::new();
        for item in items {
            list += if list.is_empty() { "" } else { ", " };
            list += &spell(self, item)?;
            check_length(list.len(), self.limits.input_bytes)?;
        }
        Ok(list)
    }
}

/// A declared name, if there is one that is fit to print.
fn name_or_unknown(name: Option<&String>) -> &str {
    name.map(String::as_str).filter(|name| is_name(name)).unwrap_or("?")
}
