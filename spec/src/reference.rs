//! The instruction reference, read from the tables of `spec/instructions.md`.

use std::sync::LazyLock;

/// One row of the reference. The text is Markdown where it says so, and otherwise plain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InstrDoc {
    /// The mnemonic, or the word of a shorthand.
    pub name: &'static str,
    /// The heading that it is under.
    pub group: &'static str,
    /// How it is written. That of a marker such as `end` need not contain the name.
    pub form: &'static str,
    /// What it does, in Markdown.
    pub summary: &'static str,
    /// What it pops, `→`, and what it pushes.
    pub stack: &'static str,
    /// In Markdown; empty if it has none.
    pub effects: &'static str,
    pub fuel: &'static str,
    /// A whole program.
    pub example: &'static str,
    /// The final stack of the example with its top last, or `trap` and a code.
    pub gives: &'static str,
}

static ROWS: LazyLock<Vec<InstrDoc>> = LazyLock::new(|| {
    let sections = include_str!("../instructions.md").split("\n## ").skip(1);
    let rows = sections.flat_map(|section| {
        let group = section.lines().next().unwrap_or_default();
        section.lines().filter_map(move |line| InstrDoc::parse(group, line))
    });
    rows.collect()
});

impl InstrDoc {
    /// In the order of the page.
    pub fn all() -> &'static [InstrDoc] {
        &ROWS
    }

    /// `do` has two rows: one for the marker in a loop, and then one for the shorthand.
    pub fn named(name: &str) -> impl Iterator<Item = &'static InstrDoc> {
        ROWS.iter().filter(move |row| row.name == name)
    }

    /// Whether its name is what one types to use it.
    pub fn is_written_by_name(&self) -> bool {
        self.form.starts_with(self.name)
    }

    /// None for a line that is not a row. The first cell has the form, or the name and then the form, in backquotes.
    fn parse(group: &'static str, line: &'static str) -> Option<InstrDoc> {
        let cells: Vec<&str> = line.strip_prefix('|')?.strip_suffix('|')?.split('|').map(str::trim).collect();
        let [head, summary, stack, effects, fuel, example, gives] = cells[..] else { return None };
        let mut quoted = head.split('`').skip(1).step_by(2);
        let first = quoted.next()?;
        Some(InstrDoc {
            name: first.split([' ', '(']).next()?,
            group,
            form: quoted.next().unwrap_or(first),
            summary,
            stack: stack.trim_matches('`'),
            effects,
            fuel,
            example: example.trim_matches('`'),
            gives: gives.trim_matches('`'),
        })
    }
}
