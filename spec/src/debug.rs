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
        let number = self.file_changes[..changes_so_far].last()?.file;
        let name = self.other_files.get(number.checked_sub(1)? as usize)?;
        Some(name.char_indices().nth(LONGEST_FILE_NAME).map_or(name, |(cut, _)| &name[..cut]))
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
