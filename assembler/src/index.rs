//! What each name in a text stands for, for editors. The text may be half written.

use std::ops::Range;

use seck_spec::Limits;

use crate::assemble::take_notes;
use crate::source::Source;
use crate::tokens::{TokenKind, tokens, with_brackets_mended};

/// Stands for the word that is being completed. It is too long to be declared.
const BLANK_LENGTH: usize = seck_spec::text::MAX_NAME + 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NameKind {
    Instruction,
    Entry,
    Parameter,
    Function,
    Import,
    /// The name after `export`, or a value of another file.
    Export,
    Region,
    /// A type variable or an effect variable, with its sigil.
    Variable,
    Capability,
    Exception,
    Type,
    Constructor,
    Field,
    /// A file that is named in a `use`.
    File,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Name {
    pub bytes: Range<usize>,
    pub kind: NameKind,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    /// This is where the name is bound.
    Here(Binder),
    /// It is bound by the name at this place of [`Index::names`].
    Bound(usize),
    /// It comes after the name of a file, and for a constructor perhaps after that of its type.
    OtherFile { file: String, owner: Option<String> },
    /// It is built in or unknown, or it is a field, which only the types can tell.
    Unbound,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Binder {
    /// The whole declaration or function. There is none for a name that is local to some code or to a type.
    pub extent: Option<Range<usize>>,
    /// Where the body of a function begins.
    pub body: Option<usize>,
    /// For a constructor or a field, the name of its type.
    pub owner: Option<String>,
    /// Whether a file that uses this one can name it.
    pub is_offered: bool,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Index {
    /// In the order of the text.
    pub names: Vec<Name>,
    /// If so, names may be missing. Errors of types, and those that only another file could show, do not count.
    pub has_errors: bool,
}

/// What could be written at some place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Choices {
    /// The word that is there, which may be empty.
    pub word: Range<usize>,
    pub kind: NameKind,
    /// The file whose name comes before it.
    pub file: Option<String>,
    /// The type whose name comes between those.
    pub owner: Option<String>,
    /// Those of this text that are in scope and fit, each with the byte where it is bound unless it is built in.
    pub names: Vec<(String, Option<usize>)>,
}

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
