//! Names and source positions. They are optional and never affect meaning.

/// A piece of source text. Lines count from 1; columns and lengths are in bytes of UTF-8, columns from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub line: u32,
    pub column: u32,
    pub length: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DebugInfo {
    /// The name of the source file.
    pub file: String,
    /// One for each instruction, or none. Line 0 stands for no position.
    pub spans: Vec<Span>,
    /// What instructions bind, in order of instruction. A function lists its own name, then its type, region and
    /// effect binders, then its parameters; `shift0` its continuation, then its region. An empty name is no name.
    pub names: Vec<(u32, Box<str>)>,
}

impl DebugInfo {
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
