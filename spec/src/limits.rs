//! Bounds on what is loaded.

use crate::{Code, Diagnostic, Node, Result, Types};

/// Bounds on the size of a module and the work of loading it. `spec/limits.md` explains each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes of text or binary.
    pub input_bytes: usize,
    /// Instructions in a module.
    pub instructions: usize,
    /// Blocks and functions inside one another.
    pub nesting: usize,
    /// Types inside one another. Loading recurses this deep on the native stack.
    pub type_depth: usize,
    /// Distinct types, answers, effect sets and argument lists, written or derived.
    pub types: usize,
    /// Parameters, fields, binders or arguments in one list.
    pub width: usize,
    /// Steps that each stage of loading may take for each instruction and type.
    pub work_per_item: u64,
    /// Steps that each stage of loading may take in all.
    pub work: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            input_bytes: 32 << 20,
            instructions: 2_000_000,
            nesting: 20_000,
            type_depth: 256,
            types: 600_000,
            width: 1_000,
            work_per_item: 100,
            work: 50_000_000,
        }
    }
}

impl Limits {
    /// Sets the field called `name`, for a host that has its settings as text.
    pub fn set(&mut self, name: &str, value: u64) -> Result<()> {
        let size = usize::try_from(value).unwrap_or(usize::MAX);
        match name {
            "input_bytes" => self.input_bytes = size,
            "instructions" => self.instructions = size,
            "nesting" => self.nesting = size,
            "type_depth" => self.type_depth = size,
            "types" => self.types = size,
            "width" => self.width = size,
            "work_per_item" => self.work_per_item = value,
            "work" => self.work = value,
            _ => {
                let message = format!("no limit on loading is called `{}`", crate::text::excerpt(name));
                let known =
                    "they are input_bytes, instructions, nesting, type_depth, types, width, work_per_item, work";
                return Err(Diagnostic::new(Code::BadCall, message).note(known));
            }
        }
        Ok(())
    }
}

#[inline]
fn bound(actual: usize, limit: usize, code: Code, what: &str) -> Result<()> {
    #[cold]
    fn exceeded(limit: usize, code: Code, what: &str) -> Diagnostic {
        Diagnostic::new(code, format!("the limit on {what} is {limit}, and this is past it"))
    }
    if actual <= limit { Ok(()) } else { Err(exceeded(limit, code, what)) }
}

/// For the stages of loading.
#[doc(hidden)]
impl Limits {
    pub fn check_input(&self, bytes: usize) -> Result<()> {
        bound(bytes, self.input_bytes.min(u32::MAX as usize), Code::InputTooLarge, "bytes of input")
    }

    pub fn check_instructions(&self, count: usize) -> Result<()> {
        // The engine numbers a frame's slots in 26 bits.
        bound(count, self.instructions.min(1 << 26), Code::TooManyInstructions, "instructions")
    }

    #[inline]
    pub fn check_nesting(&self, depth: usize) -> Result<()> {
        bound(depth, self.nesting, Code::NestingTooDeep, "nested blocks")
    }

    pub fn check_type_depth(&self, depth: usize) -> Result<()> {
        bound(depth, self.type_depth, Code::TypeTooDeep, "the depth of a type")
    }

    pub(crate) fn check_type_count(&self, count: usize) -> Result<()> {
        bound(count, self.types, Code::TooManyTypes, "distinct types")
    }

    pub fn check_width(&self, width: usize) -> Result<()> {
        bound(width, self.width.min(u16::MAX.into()), Code::TooWide, "parameters, fields, binders or arguments")
    }

    /// Checks an entry that has just been added to `types`.
    pub fn check_node(&self, types: &Types, node: Node) -> Result<()> {
        self.check_type_depth(types.depth(node) as usize)?;
        self.check_type_count(types.count())?;
        if matches!(node, Node::Effects(_)) { Ok(()) } else { self.check_width(types.width(node)) }
    }
}
