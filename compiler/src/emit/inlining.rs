//! Writes the table of inlined calls.

use hashbrown::HashMap;
use seck_spec::{CallChange, InlinedCall, Inlining};

use crate::ir::inlined::Call;
use crate::ir::{Tables, Var, VarRole};
use crate::meter;
use crate::source::Source;
use crate::span::{File, Span};

/// A body that has a frame of its own.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Owner {
    pub function: Option<Var>,
    /// Where it is defined.
    pub span: Span,
}

struct Table<'a> {
    tables: &'a Tables,
    source: &'a Source,
    inlining: Inlining,
    files: HashMap<File, u32>,
    /// The number of each call, given the one that it is in.
    numbers: HashMap<(u32, Call), u32>,
}

/// `spans` has one entry for each instruction. `owners` has, in order, the instruction from which each owns the code.
pub fn table(spans: &[Span], owners: &[(u32, Owner)], tables: &Tables, source: &Source) -> Inlining {
    let files = HashMap::from([(File::MAIN, 0), (File::None, 0)]);
    let mut table = Table { tables, source, inlining: Inlining::default(), files, numbers: HashMap::new() };
    let mut known = HashMap::new();
    let mut owners = owners.iter().peekable();
    let mut owner = Owner::default();
    let mut current = 0;
    for (instruction, span) in (0..).zip(spans) {
        while let Some(&(_, next)) = owners.next_if(|(first, _)| *first <= instruction) {
            owner = next;
        }
        let call = match span.inlined {
            0 => 0,
            chain => *known.entry((chain, owner)).or_insert_with(|| table.innermost(chain, owner)),
        };
        if std::mem::replace(&mut current, call) != call {
            table.inlining.changes.push(CallChange { instruction, call });
        }
    }
    table.inlining
}

impl Table<'_> {
    /// The number of the last call of `chain`, or 0 if none of it happens in the frame of `owner`.
    fn innermost(&mut self, chain: u32, owner: Owner) -> u32 {
        let all = self.tables.inlined.calls(chain);
        meter::charge(all.len());
        // A loop or a `reset0` in inlined code has a frame of its own. The calls around it show in the frame before.
        let around = self.tables.inlined.calls(owner.span.inlined);
        let mut calls = all.strip_prefix(&around[..]).unwrap_or(&all);
        // An export is a wrapper with the name of the function that it calls.
        let wrapper =
            owner.function.map(|var| &self.tables.vars[var.index()]).filter(|it| it.role == VarRole::Exported);
        if let ([first, rest @ ..], Some(wrapper)) = (calls, wrapper)
            && first.function == wrapper.name
        {
            calls = rest;
        }
        let calls = &calls[calls.len().saturating_sub(Inlining::DEEPEST)..];
        calls.iter().fold(0, |outer, call| {
            let site = if call.site.is_in_program() || outer > 0 { call.site } else { owner.span };
            self.number(outer, Call { site: if site.is_in_program() { site } else { Span::NONE }, ..call.clone() })
        })
    }

    fn number(&mut self, outer: u32, call: Call) -> u32 {
        *self.numbers.entry((outer, call)).or_insert_with_key(|(_, Call { function, site })| {
            let file = *self.files.entry(site.file).or_insert_with(|| {
                self.inlining.files.push(self.source.name(*site).to_string());
                self.inlining.files.len() as u32
            });
            let function = if seck_spec::text::is_name(function) { function.to_string() } else { String::new() };
            meter::hold(128 + function.len());
            self.inlining.calls.push(InlinedCall { function, file, span: self.source.locate(*site), outer });
            self.inlining.calls.len() as u32
        })
    }
}
