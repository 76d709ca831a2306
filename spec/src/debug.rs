//! Names and source positions. They are optional and never affect meaning.

/// A module chooses the names of its files, so no more than this many characters of one are shown.
const LONGEST_FILE_NAME: usize = 1024;

/// A piece of source text. Lines count from 1; columns and lengths are in bytes of UTF-8, columns from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub line: u32,
    pub column: u32,
    pub length: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DebugInfo {
    /// The name of the source file, or of the main one.
    pub file: String,
    /// The names of the program's other source files.
    pub other_files: Vec<String>,
    /// In order of instruction. Before the first, the code comes from `file`.
    pub file_changes: Vec<FileChange>,
    /// One for each instruction, or none. Line 0 stands for no position.
    pub spans: Vec<Span>,
    /// What instructions bind, in order of instruction. A function lists its own name, then its type, region and
    /// effect binders, then its parameters; `shift0` its continuation, then its region. An empty name is no name.
    pub names: Vec<(u32, Box<str>)>,
    pub inlining: Inlining,
}

/// The calls that a compiler has replaced with the code of their functions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Inlining {
    /// The files that the calls are in, other than the main one.
    pub files: Vec<String>,
    pub calls: Vec<InlinedCall>,
    /// In order of instruction. The code before the first is not inlined.
    pub changes: Vec<CallChange>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InlinedCall {
    /// Empty if the function has no name.
    pub function: String,
    /// 0 for the main file, and from 1 for [`Inlining::files`].
    pub file: u32,
    /// Where the call is written.
    pub span: Span,
    /// The inlined call that this one is in, counted from 1, or 0.
    pub outer: u32,
}

/// From `instruction` on, the code is that of another inlined call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CallChange {
    pub instruction: u32,
    /// Counted from 1, or 0 for none.
    pub call: u32,
}

impl Inlining {
    /// No more calls than this are taken to be around one instruction.
    pub const DEEPEST: usize = 64;

    /// The inlined calls that the instruction at `pc` is in, innermost first.
    pub fn around(&self, pc: u32) -> impl Iterator<Item = &InlinedCall> {
        let call = |number: u32| self.calls.get(number.checked_sub(1)? as usize);
        let changes_so_far = self.changes.partition_point(|change| change.instruction <= pc);
        let innermost = self.changes[..changes_so_far].last().and_then(|change| call(change.call));
        std::iter::successors(innermost, move |inner| call(inner.outer)).take(Inlining::DEEPEST)
    }

    /// The file that `call` is in, unless that is the main one.
    pub fn other_file(&self, call: &InlinedCall) -> Option<&str> {
        numbered_file(&self.files, call.file)
    }
}

fn numbered_file(files: &[String], number: u32) -> Option<&str> {
    let name = files.get(number.checked_sub(1)? as usize)?;
    Some(name.char_indices().nth(LONGEST_FILE_NAME).map_or(name, |(cut, _)| &name[..cut]))
}

/// From `instruction` on, positions are in another file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileChange {
    pub instruction: u32,
    /// 0 for the main file, and from 1 for the others.
    pub file: u32,
}

impl DebugInfo {
    /// The file that the position of the instruction at `pc` is in, unless that is the main one.
    pub fn other_file(&self, pc: u32) -> Option<&str> {
        self.span(pc)?;
        let changes_so_far = self.file_changes.partition_point(|change| change.instruction <= pc);
        numbered_file(&self.other_files, self.file_changes[..changes_so_far].last()?.file)
    }

    pub fn span(&self, pc: u32) -> Option<Span> {
        self.spans.get(pc as usize).copied().filter(|span| span.line > 0)
    }

    /// The `nth` name of the instruction at `pc`, if it has one that is fit to print.
    pub fn name(&self, pc: u32, nth: usize) -> Option<&str> {
        let first = self.names.partition_point(|(at, _)| *at < pc);
        let (at, name) = self.names.get(first + nth)?;
        (*at == pc && crate::text::is_name(name)).then_some(name)
    }
}
