//! Types polymorphic variants, in expressions and in patterns.

use std::collections::BTreeMap;

use super::rows::Tag;
use super::tree::{ExprKind, Pattern};
use super::typer::Typer;
use super::types::{Symbol, TypeId};
use crate::error::Result;
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{self, Name, Path};

/// The patterns that a column has, less its variables and with its or-patterns spread out.
fn spread<'p>(pattern: &'p Pattern, found: &mut Vec<&'p Pattern>) {
    meter::charge(2);
    match pattern {
        Pattern::Bind(..) | Pattern::Or(_) => pattern.parts().iter().for_each(|part| spread(part, found)),
        _ => found.push(pattern),
    }
}

impl Typer<'_> {
    /// Makes `ty` a row that may have the tag, and gives the type of its payload.
    fn allow_tag(&mut self, what: &str, tag: Tag, ty: TypeId, span: Span) -> Result<TypeId> {
        let known = self.types.row(ty).and_then(|row| row.tag(tag.name));
        let is_settled = known.is_some_and(|known| {
            let has_payload = |tag: Tag| tag.payload != TypeId::NO_PAYLOAD;
            known.presence == TypeId::PRESENT && has_payload(known) == has_payload(tag)
        });
        if let Some(known) = known.filter(|_| is_settled) {
            return Ok(known.payload);
        }
        if known.is_some_and(|known| (known.payload == TypeId::NO_PAYLOAD) != (tag.payload == TypeId::NO_PAYLOAD)) {
            let name = seck_spec::text::excerpt(self.types.spelling(tag.name));
            let fault = if tag.payload == TypeId::NO_PAYLOAD { "lacks its argument" } else { "takes no argument" };
            return Err(super::typer::mismatch(span, format!("the tag `{name} {fault} in `{}`", self.show(ty))));
        }
        let rest = self.fresh();
        let row = self.types.new_row(&[tag], rest);
        self.fit(what, row, ty, span).map(|()| tag.payload)
    }

    fn new_tag(&mut self, name: &Name, presence: TypeId, has_payload: bool) -> Tag {
        let payload = if has_payload { self.fresh() } else { TypeId::NO_PAYLOAD };
        Tag { name: self.types.symbol(name), presence, payload }
    }

    pub(super) fn tag(
        &mut self,
        name: &Name,
        argument: Option<&ast::Expr>,
        ty: TypeId,
        span: Span,
    ) -> Result<ExprKind> {
        let tag = self.new_tag(name, TypeId::PRESENT, argument.is_some());
        let payload = self.allow_tag("expression", tag, ty, span)?;
        let argument = argument.map(|argument| self.check(argument, payload)).transpose()?;
        Ok(ExprKind::Tag(tag.name, argument.map(Box::new)))
    }

    /// Gives the tag, and the type of its payload.
    pub(super) fn tag_pattern(
        &mut self,
        name: &Name,
        has_payload: bool,
        ty: TypeId,
        span: Span,
    ) -> Result<(Symbol, TypeId)> {
        let presence = self.fresh();
        let tag = self.new_tag(name, presence, has_payload);
        Ok((tag.name, self.allow_tag("pattern", tag, ty, span)?))
    }

    /// `#path`.
    pub(super) fn tags_of(&mut self, path: &Path, ty: TypeId, span: Span) -> Result<Pattern> {
        let name = self.type_name(path, span)?;
        let args: Vec<TypeId> = name.params.iter().map(|_| self.fresh()).collect();
        let named = self.applied(&name, &args);
        let mut tags = self.exact_tags(named, span)?;
        tags.iter_mut().for_each(|tag| tag.presence = self.fresh());
        let rest = self.fresh();
        let row = self.types.new_row(&tags, rest);
        self.fit("pattern", row, ty, span)?;
        let choice = |tag: &Tag| {
            let payload = (tag.payload != TypeId::NO_PAYLOAD).then(|| (tag.payload, Box::new(Pattern::Any)));
            Pattern::Tag { name: tag.name, row: ty, payload }
        };
        if tags.is_empty() {
            return Err(super::typer::invalid(span, format!("the type `{path}` has no tags")));
        }
        Ok(Pattern::Or(tags.iter().map(choice).collect()))
    }

    /// What `pattern as x` makes `x`, if the pattern is only tags: it has those, and may be put among any others.
    pub(super) fn type_of_tags(&mut self, pattern: &Pattern) -> Option<TypeId> {
        let mut choices = vec![];
        spread(pattern, &mut choices);
        let mut tags = BTreeMap::new();
        for choice in choices {
            let Pattern::Tag { name, payload, .. } = choice else { return None };
            let payload = payload.as_ref().map_or(TypeId::NO_PAYLOAD, |(ty, _)| *ty);
            tags.insert(*name, Tag { name: *name, presence: TypeId::PRESENT, payload });
        }
        let rest = self.fresh();
        Some(self.types.new_row(&Vec::from_iter(tags.into_values()), rest))
    }

    /// Once all the patterns of a match are typed: a row is closed if no case would take another tag. The tags that are
    /// matched in a row that stays open must be there.
    pub(super) fn finish_patterns(&mut self, patterns: &[&Pattern]) {
        let has_tags = |pattern: &&Pattern| pattern.contains(&|part| matches!(part, Pattern::Tag { .. }));
        if !patterns.iter().any(has_tags) {
            return;
        }
        let mut matched = vec![];
        self.close_rows(patterns, false, &mut matched);
        for (name, row) in matched {
            if let Some(tag) = self.types.row(row).filter(|row| !row.is_closed()).and_then(|row| row.tag(name)) {
                // It is absent only if the case cannot be reached.
                let _ = self.types.unify(tag.presence, TypeId::PRESENT);
            }
        }
    }

    /// `is_covered` says whether some case takes anything at all in place of this column.
    fn close_rows(&mut self, column: &[&Pattern], mut is_covered: bool, matched: &mut Vec<(Symbol, TypeId)>) {
        let mut patterns = vec![];
        column.iter().for_each(|pattern| spread(pattern, &mut patterns));
        is_covered |= patterns.iter().any(|pattern| matches!(pattern, Pattern::Any));
        // The columns inside this one, by their constructor and their position in it.
        let mut inner: BTreeMap<(usize, usize), Vec<&Pattern>> = BTreeMap::new();
        for pattern in patterns {
            let constructor = match *pattern {
                Pattern::Tag { name, row, .. } => {
                    matched.push((name, row));
                    if let Some(row) = self.types.row(row).filter(|_| !is_covered) {
                        self.types.unify(row.rest, TypeId::CLOSED).ok().expect("the rest is a variable, or is closed");
                    }
                    name.0 as usize
                }
                Pattern::Construct { variant, .. } => variant as usize,
                _ => pattern.parts().len(),
            };
            for (position, part) in pattern.parts().iter().enumerate() {
                inner.entry((constructor, position)).or_default().push(part);
            }
        }
        inner.values().for_each(|column| self.close_rows(column, is_covered, matched));
    }
}
