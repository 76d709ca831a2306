//! Positions in the source.

/// The text that a span is in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum File {
    /// For code that the compiler makes.
    #[default]
    None,
    /// An index among the files that [`Source`](crate::source::Source) has read.
    Program(u16),
    /// The number of a [`Part`](crate::library::Part).
    Library(u8),
}

impl File {
    /// The file that the compiler was given.
    pub const MAIN: File = File::Program(0);
}

/// A range of bytes in a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: File,
    pub start: u32,
    pub end: u32,
    /// The calls through which this code has been inlined, as `ir/inlined.rs` numbers them. 0 is none.
    pub inlined: u32,
}

impl Span {
    pub const NONE: Span = Span { file: File::None, start: 0, end: 0, inlined: 0 };

    /// Messages and backtraces show only the program's own positions.
    pub fn is_in_program(self) -> bool {
        matches!(self.file, File::Program(_))
    }

    /// This, unless it is outside the program and `other` says more.
    pub fn or(self, other: Span) -> Span {
        if self.is_in_program() || other.file == File::None { self } else { other }
    }

    pub fn uninlined(self) -> Span {
        Span { inlined: 0, ..self }
    }

    pub fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.end), ..self }
    }
}
