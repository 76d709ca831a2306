//! What an editor is told of the names in a text.

use std::ops::Range;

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
