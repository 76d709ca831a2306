//! Records what each name turns out to be, for an editor. Nothing is recorded while a module is made.

use hashbrown::HashSet;

use super::Assembler;
use super::notes::bytes;
use crate::bindings::Bindings;
use crate::lexer::Kind;
use crate::occurrences::{Binder, NameKind, Origin};
use crate::source::Source;

/// The most names that are offered at once.
const MAX_CHOICES: usize = 10_000;

fn token_of<T>(table: &Bindings<T>, name: &str) -> Option<u32> {
    table.find(name)?.token
}

impl Assembler<'_> {
    fn note(&mut self, token: usize, kind: NameKind, origin: impl FnOnce(&Source) -> Origin) {
        if let Some(notes) = self.notes.as_mut().filter(|_| self.source.text(token) != "_") {
            notes.names.insert(token, (kind, origin(self.source)));
        }
    }

    /// A name may be looked for in several tables. If it is in none, it has the kind of the first.
    pub(super) fn note_use(&mut self, token: usize, kind: NameKind, binder: Option<u32>) {
        if binder.is_some() || self.notes.as_ref().is_some_and(|notes| !notes.names.contains_key(&token)) {
            self.note(token, kind, |_| binder.map_or(Origin::Unbound, |binder| Origin::Bound(binder as usize)));
        }
    }

    /// The name at `token` comes after that of `file`, and perhaps after that of a type.
    pub(super) fn note_member(&mut self, token: usize, kind: NameKind, file: usize) {
        self.note(file, NameKind::File, |_| Origin::Unbound);
        self.note(token, kind, |source| Origin::OtherFile {
            file: source.text(file).into(),
            owner: (token > file + 2).then(|| source.text(file + 2).into()),
        });
    }

    /// A token that is read twice keeps the kind that it was given first.
    pub(super) fn note_binder(&mut self, token: usize, kind: NameKind) {
        if self.notes.as_mut().is_some_and(|notes| notes.binder(token).is_none()) {
            self.note(token, kind, |_| Origin::Here(Binder::default()));
        }
    }

    /// The name at `token` is declared by all from the token `first` to the one just read.
    fn note_extent(&mut self, token: usize, first: usize) {
        if let Some(binder) = self.notes.as_mut().and_then(|notes| notes.binder(token)) {
            binder.extent = Some(bytes(self.source, first, self.at.saturating_sub(1).max(token)));
        }
    }

    /// The declaration that begins at the token `first` has been read up to the current one.
    pub(super) fn note_declaration(&mut self, first: usize) {
        let source = self.source;
        let Some(notes) = &mut self.notes else { return };
        let keyword = first + usize::from(source.text(first) == "private");
        if matches!(source.text(keyword), "region" | "capability") {
            let first_of = |token| if token == keyword + 1 { first } else { token };
            for token in keyword + 1..self.at {
                notes.binder(token).into_iter().for_each(|it| it.extent = Some(bytes(source, first_of(token), token)));
            }
        } else {
            let is_offered = matches!(source.text(keyword), "data" | "exception");
            notes.binder(keyword + 1).into_iter().for_each(|binder| binder.is_offered = is_offered);
            self.note_extent(keyword + 1, first);
        }
    }

    /// A constructor or a field of the type `data` has just been read.
    pub(super) fn note_part(&mut self, token: usize, data: usize) {
        self.note_extent(token, token);
        if let Some(binder) = self.notes.as_mut().and_then(|notes| notes.binder(token)) {
            binder.owner = Some(self.module.data[data].name.clone());
            binder.is_offered = true;
        }
    }

    /// The header of the function with the name at `token` has just been read.
    pub(super) fn note_function(&mut self, token: usize) {
        self.note_binder(token, NameKind::Function);
        let (source, open) = (self.source, self.at);
        let Some(binder) = self.notes.as_mut().and_then(|notes| notes.binder(token)) else { return };
        let is_exported = token >= 2 && source.text(token - 2) == "export" && source.text(token - 1) == "func";
        if source.kind(open) == Kind::OpenBrace {
            binder.extent = Some(bytes(source, token - 1 - usize::from(is_exported), source.closer(open)));
            binder.body = Some(source.tokens[open].start as usize);
        }
    }

    pub(super) fn note_outermost_entry(&mut self, token: usize) {
        if let Some(binder) = self.notes.as_mut().and_then(|notes| notes.binder(token)) {
            binder.extent = Some(bytes(self.source, token, token));
        }
    }

    pub(super) fn note_export(&mut self, token: usize) {
        self.note_binder(token, NameKind::Export);
        if let Some(binder) = self.notes.as_mut().and_then(|notes| notes.binder(token)) {
            binder.extent.get_or_insert_with(|| bytes(self.source, token - 1, token));
            binder.is_offered = true;
        }
    }

    pub(super) fn is_blank(&self, token: usize) -> bool {
        self.notes.as_ref().is_some_and(|notes| notes.blank == Some(token))
    }

    /// The word that is being completed is none of the names that are `known` there.
    pub(super) fn note_choices(&self, token: usize, known: &[&str]) {
        let Some(notes) = &self.notes else { return };
        let kind = notes.names.get(&token).map(|&(kind, _)| kind);
        let mut seen = HashSet::new();
        let distinct = known.iter().filter(|name| !matches!(**name, "" | "_") && seen.insert(**name));
        let choices =
            distinct.take(MAX_CHOICES).map(|&name| (name.into(), kind.and_then(|it| self.binder_of(it, name))));
        notes.choices.get_or_init(|| choices.collect());
    }

    /// The token that binds `name`, where a name of this kind is expected.
    fn binder_of(&self, kind: NameKind, name: &str) -> Option<u32> {
        let scope = &self.scope;
        match kind {
            NameKind::Entry => token_of(&self.environment.names, name).or(token_of(&scope.imports, name)),
            NameKind::Import => token_of(&scope.imports, name),
            NameKind::Region | NameKind::Variable => {
                token_of(&scope.variables, name).or(token_of(&scope.regions, name))
            }
            NameKind::Capability => token_of(&scope.capabilities, name),
            NameKind::Exception => token_of(&scope.exceptions, name),
            NameKind::Type => token_of(&scope.aliases, name).or(token_of(&scope.data, name)),
            NameKind::Constructor => token_of(&scope.constructors, name),
            _ => None,
        }
    }
}
