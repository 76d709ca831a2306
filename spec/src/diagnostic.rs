//! Errors as data, from which both text and JSON are rendered.

use std::fmt;
use std::ops::{Deref, DerefMut};

use crate::{Code, DebugInfo, Span};

pub type Result<T> = std::result::Result<T, Diagnostic>;

/// A place in a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// A piece of its source text.
    Source(Span),
    /// The number of an instruction, from 0, where the module has no positions.
    Instruction(u32),
}

impl From<Span> for Location {
    fn from(span: Span) -> Location {
        Location::Source(span)
    }
}

#[doc(hidden)]
impl From<u32> for Location {
    fn from(pc: u32) -> Location {
        Location::Instruction(pc)
    }
}

/// A place that a diagnostic points to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// Where it points.
    pub location: Location,
    /// The words beside the mark. There may be none.
    pub text: String,
    /// The name of the source file that it is in, unless that is the main one.
    pub file: Option<String>,
}

/// One problem. It dereferences to its [`Details`], which are boxed so that a `Result` stays small.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Details>);

/// What a [`Diagnostic`] says. Its code is stable; its words are not.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Details {
    /// The kind of problem.
    pub code: Code,
    /// One line about it.
    pub message: String,
    /// Where it is.
    pub primary: Option<Label>,
    /// Other places that bear on it.
    pub related: Vec<Label>,
    /// Facts that explain it.
    pub notes: Vec<String>,
    /// A way to mend it.
    pub help: Option<String>,
}

impl Diagnostic {
    /// A problem with no position, such as a [`Code::BadCall`] from a conversion of your own.
    pub fn new(code: Code, message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic(Box::new(Details { code, message, primary: None, related: vec![], notes: vec![], help: None }))
    }

    /// Says where the error is, unless that is already known.
    #[doc(hidden)]
    pub fn at(self, location: impl Into<Location>) -> Diagnostic {
        self.labelled(location, "")
    }

    /// As [`Diagnostic::at`], in `file` if that is given, and otherwise in the main file.
    #[doc(hidden)]
    pub fn at_file(mut self, file: Option<&str>, span: Span) -> Diagnostic {
        let file = file.map(String::from);
        self.primary.get_or_insert(Label { location: span.into(), text: String::new(), file });
        self
    }

    /// As [`Diagnostic::at`], with words beside the mark.
    #[doc(hidden)]
    pub fn labelled(mut self, location: impl Into<Location>, text: impl Into<String>) -> Diagnostic {
        self.primary.get_or_insert_with(|| Label { location: location.into(), text: text.into(), file: None });
        self
    }

    /// Marks another place that bears on the error.
    #[doc(hidden)]
    pub fn related(mut self, location: impl Into<Location>, text: impl Into<String>) -> Diagnostic {
        self.related.push(Label { location: location.into(), text: text.into(), file: None });
        self
    }

    #[doc(hidden)]
    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    #[doc(hidden)]
    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help = Some(help.into());
        self
    }

    /// For an error in a module that is part of a larger program: says that its main file is `file`.
    #[doc(hidden)]
    pub fn in_file(mut self, file: &str) -> Diagnostic {
        let details = &mut *self.0;
        for label in details.primary.iter_mut().chain(&mut details.related) {
            label.file.get_or_insert_with(|| file.into());
        }
        self
    }

    /// Turns instruction numbers into source positions where `debug` has them.
    #[doc(hidden)]
    pub fn located(mut self, debug: &DebugInfo) -> Diagnostic {
        let details = &mut *self.0;
        for label in details.primary.iter_mut().chain(&mut details.related) {
            if let Location::Instruction(pc) = label.location {
                label.location = debug.span(pc).map_or(label.location, Location::Source);
                label.file = debug.other_file(pc).map(String::from);
            }
        }
        self
    }
}

impl Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl DerefMut for Diagnostic {
    fn deref_mut(&mut self) -> &mut Details {
        &mut self.0
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Location::Source(span) => write!(f, "line {}", span.line),
            Location::Instruction(pc) => write!(f, "instruction {pc}"),
        }
    }
}

/// The plain form, which needs no source text.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "error[{}]: {}", self.code.id(), self.message)?;
        for label in self.primary.iter().chain(&self.related) {
            let colon = if label.text.is_empty() { "" } else { ": " };
            write!(f, "\n  at {}", label.location)?;
            label.file.iter().try_for_each(|file| write!(f, " of {}", crate::text::escape(file)))?;
            write!(f, "{colon}{}", label.text)?;
        }
        self.notes.iter().try_for_each(|note| write!(f, "\n  note: {note}"))?;
        self.help.iter().try_for_each(|help| write!(f, "\n  help: {help}"))
    }
}

impl std::error::Error for Diagnostic {}
