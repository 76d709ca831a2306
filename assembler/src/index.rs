//! Finds what each name in a text stands for, for editors. The text may be half written.

use std::ops::Range;

use seck_spec::Limits;

use crate::assemble::take_notes;
use crate::occurrences::{Binder, Choices, Index, Origin};
use crate::source::Source;
use crate::tokens::{TokenKind, tokens, with_brackets_mended};

/// Stands for the word that is being completed. It is too long to be declared.
const BLANK_LENGTH: usize = seck_spec::text::MAX_NAME + 1;

/// The names of `text`, as far as they can be found in spite of its errors.
pub fn index(text: &str, limits: &Limits) -> Index {
    let mended = with_brackets_mended(text);
    let Ok(source) = Source::read(&mended, limits) else { return Index { names: Vec::new(), has_errors: true } };
    let mut index = take_notes(&source, limits, None).into_index(&source);
    index.has_errors |= mended.strip_suffix('\n') != Some(text);
    // A bracket that was added lies past the end of the text.
    for name in &mut index.names {
        if let Origin::Here(Binder { extent: Some(extent), .. }) = &mut name.origin {
            extent.end = extent.end.min(text.len());
        }
    }
    index
}

/// What could stand at the byte `offset` of `text`. There is nothing in a comment or a literal, or where a name is bound.
pub fn choices(text: &str, offset: usize, limits: &Limits) -> Option<Choices> {
    let word = word_at(text, offset)?;
    let sigil = usize::from(text[word.clone()].starts_with(['\'', '!']));
    let (before, after) = (&text[..word.start + sigil], &text[word.end..]);
    let blanked = with_brackets_mended(&format!("{before}{}{after}", "x".repeat(BLANK_LENGTH)));
    let source = Source::read(&blanked, limits).ok()?;
    let blank = source.tokens.iter().position(|token| token.start as usize == word.start)?;
    let notes = take_notes(&source, limits, Some(blank));
    let mut choices = notes.into_choices(&source, word.clone())?;
    for bound in choices.names.iter_mut().filter_map(|(_, bound)| bound.as_mut()).filter(|bound| **bound > word.start) {
        *bound = *bound + word.len() - sigil - BLANK_LENGTH;
    }
    Some(choices)
}

/// The name that `offset` is in or at the end of, or else an empty range there.
fn word_at(text: &str, offset: usize) -> Option<Range<usize>> {
    let mut word = text.is_char_boundary(offset).then_some(offset..offset)?;
    for token in tokens(text).take_while(|token| token.bytes.start <= offset).filter(|token| token.bytes.end >= offset)
    {
        let is_sigil = matches!(&text[token.bytes.clone()], "'" | "!") && token.bytes.end == offset;
        match token.kind {
            _ if is_sigil => word = token.bytes,
            TokenKind::Name | TokenKind::Variable => return Some(token.bytes),
            TokenKind::Symbol => {}
            _ if token.bytes.start == offset => {}
            _ => return None,
        }
    }
    Some(word)
}
