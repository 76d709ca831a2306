//! Types a program with a [`Probe`], and tells that what inference finds.

use std::ops::Range;
use std::rc::Rc;

use super::meanings::Meaning;
use super::mode::{Mode, USUAL_SCHEME};
use super::probe::{Probe, Subject, just_before};
use super::scheme::Scheme;
use super::typer::Typer;
use super::types::{Head, TypeId};
use crate::control::{alone, solver};
use crate::source::Source;
use crate::span::Span;
use crate::syntax::ast::{Item, Name, TypeBody, TypeDeclaration};

pub struct Probed {
    pub typed: Option<(Span, String)>,
    /// The syntax that has the declared name, or comes just after it.
    pub declaration: Option<Span>,
}

/// Types a program as far as it can, and says what is at `word`, which is these `bytes` of the main file.
pub fn probe(items: &[Item], size: usize, source: &Source, word: &str, bytes: Range<u32>) -> Probed {
    let attempt = |with_control, captures_handlers| {
        let mode = Mode { scheme_capacity: USUAL_SCHEME, captures_handlers, keeps_notes: false };
        let mut typer = Typer::new(source, with_control, mode);
        typer.probe = Some(Box::new(Probe::new(word, bytes.clone())));
        let is_typed = typer.program(items, size).is_ok() && typer.solve_control();
        (typer, is_typed)
    };
    let (mut typer, mut is_typed) = attempt(false, false);
    if typer.met_control {
        (typer, is_typed) = attempt(true, false);
    }
    if !is_typed && typer.with_control && typer.met_try {
        (typer, is_typed) = attempt(true, true);
    }
    let probe = typer.probe.take().expect("it was given one");
    // What an error has cut short has only the type that was expected of it. Answer types need the whole program.
    let is_name = |span| probe.named.as_ref().is_some_and(|(named, _)| *named == span);
    let typed = probe.typed.filter(|&(span, _)| is_typed || is_name(span) && !typer.with_control);
    let typed = typed.map(|(span, ty)| {
        let mut typings = vec![ty];
        for (whole, scheme) in &probe.constrained {
            let each = typings.iter().flat_map(|&ty| alone::typings_within(&mut typer.types, ty, *whole, scheme));
            typings = each.take(2).collect();
        }
        let mut lines = Vec::from_iter(typings.into_iter().map(|ty| typer.show(ty)));
        lines.dedup();
        (span, lines.join("\n"))
    });
    Probed { typed, declaration: probe.declaration() }
}

impl Typer<'_> {
    /// Whether the constraints that no scheme has kept can be met.
    fn solve_control(&mut self) -> bool {
        let mut constraints = std::mem::take(&mut self.context.constraints);
        constraints.append(&mut self.outermost_constraints);
        solver::solve(&mut self.types, constraints).is_ok()
    }

    /// What the probe has found a type for so far.
    pub(super) fn probed(&self) -> Option<(Span, TypeId)> {
        self.probe.as_ref()?.typed
    }

    /// A definition has been typed, which has the word in it if the probe has found more than it had `before`.
    pub(super) fn note_scheme(&mut self, before: Option<(Span, TypeId)>, types: &[TypeId], scheme: &Rc<Scheme>) {
        if let Some(probe) = &mut self.probe
            && probe.typed != before
            && !scheme.constraints.is_empty()
        {
            probe.constrained.push((self.types.known(Head::Tuple, types), scheme.clone()));
        }
    }

    pub(super) fn note_type(&mut self, span: Span, ty: TypeId) {
        if let Some(probe) = &mut self.probe
            && probe.is_closer(span, probe.typed.map(|(best, _)| best))
        {
            probe.typed = Some((span, ty));
            probe.has_instance = false;
        }
    }

    /// The name at `span` has the type `ty`, whatever was expected of it.
    pub(super) fn note_instance(&mut self, name: &Name, span: Span, ty: TypeId) {
        if let Some(probe) = &mut self.probe
            && *name == probe.word
            && probe
                .is_closer(span, probe.typed.map(|(best, _)| best).filter(|&best| best != span || probe.has_instance))
        {
            probe.typed = Some((span, ty));
            probe.has_instance = true;
        }
    }

    /// `name` occurs within `span`, where it means `subject`.
    pub(super) fn note_use(&mut self, name: &Name, span: Span, subject: Subject) {
        if let Some(probe) = &mut self.probe
            && *name == probe.word
            && probe.is_closer(span, probe.named.as_ref().map(|(best, _)| *best))
        {
            probe.named = Some((span, subject));
        }
    }

    pub(super) fn note_meaning(&mut self, name: &Name, span: Span, meaning: &Meaning) {
        if self.probe.is_some() {
            Subject::of(meaning, name).into_iter().for_each(|subject| self.note_use(name, span, subject));
        }
    }

    /// `name` is declared as `subject`, within `span` or just before it.
    pub(super) fn note_declaration(&mut self, name: &Name, span: Span, subject: Subject) {
        if let Some(probe) = &mut self.probe
            && *name == probe.word
            && span.is_in_program()
        {
            probe.declared.entry(subject).or_insert(span);
        }
    }

    /// The constructors or fields of `written`, which is the declaration `data`.
    pub(super) fn note_parts(&mut self, data: u32, written: &TypeDeclaration) {
        match &written.body {
            Some(TypeBody::Variants(variants)) => {
                for (index, variant) in (0..).zip(variants) {
                    self.note_declaration(&variant.name, variant.span, Subject::Constructor(data, index));
                }
            }
            Some(TypeBody::Record(fields)) => {
                fields
                    .iter()
                    .for_each(|it| self.note_declaration(&it.name, just_before(it.ty.span), Subject::Fields(data)));
            }
            None => {}
        }
    }

    pub(super) fn note_declared_meaning(&mut self, name: &Name, span: Span, meaning: &Meaning) {
        let Some(probe) = self.probe.as_mut().filter(|probe| *name == probe.word) else { return };
        if let Meaning::Type(kept) = meaning {
            probe.types.push(kept.clone());
        }
        Subject::of(meaning, name).into_iter().for_each(|subject| self.note_declaration(name, span, subject));
    }
}
