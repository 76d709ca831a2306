//! The `.seckb` format, as `spec/binary.md` lays it out.

mod layout;
mod operands;
mod read;
mod write;

pub use layout::{Part, item_name, section_name};
pub(crate) use operands::Operand;
pub(crate) use read::Reader;
pub use read::{Layout, decode, layout};
pub(crate) use write::Writer;
pub use write::encode;

/// No text begins like this, and a transfer that rewrites line ends damages it visibly.
pub const MAGIC: &[u8; 8] = b"\x89SECK\r\n\x1a";

/// The newest version that this release reads. It writes the oldest one that has all that a module uses.
pub const VERSION: u32 = 2;

/// Whether `bytes` are meant as a binary module, even a damaged one.
pub fn is_binary(bytes: &[u8]) -> bool {
    let start = &MAGIC[..5];
    !bytes.is_empty() && (bytes.starts_with(start) || start.starts_with(bytes))
}

mod section {
    pub const REGIONS: u8 = 1;
    pub const CAPABILITIES: u8 = 2;
    pub const TYPES: u8 = 3;
    pub const DATA: u8 = 4;
    pub const EXCEPTIONS: u8 = 5;
    pub const IMPORTS: u8 = 6;
    pub const STRINGS: u8 = 7;
    pub const CODE: u8 = 8;
    /// From version 2.
    pub const ABSTRACT_TYPES: u8 = 9;
    /// Sections from here up do not affect meaning, so a reader skips those that it does not know.
    pub const FIRST_OPTIONAL: u8 = 0x80;
    pub const NAMES: u8 = 0x80;
    pub const POSITIONS: u8 = 0x81;
    /// From version 2. An older reader would skip it, and put every position in the main file.
    pub const FILES: u8 = 0x82;
    /// No instruction depends on these, so a module of version 1 may have them.
    pub const FIELD_NAMES: u8 = 0x83;
    /// Release 1 skips this whatever it holds, so a damaged one is skipped too.
    pub const INLINING: u8 = 0x84;
    /// Closes the file, so that one cut between sections is not taken for a smaller module.
    pub const END: u8 = 0xff;
}

mod tag {
    pub const INT: u8 = 0;
    pub const BOOL: u8 = 1;
    pub const UNIT: u8 = 2;
    pub const FLOAT: u8 = 3;
    pub const VAR: u8 = 4;
    pub const REF: u8 = 5;
    pub const ARRAY: u8 = 6;
    pub const BYTES: u8 = 7;
    pub const STRING: u8 = 8;
    pub const TUPLE: u8 = 9;
    pub const DATA: u8 = 10;
    pub const FUNCTION: u8 = 11;
    pub const FORALL: u8 = 12;
    pub const ANSWER: u8 = 0x40;
    pub const EFFECTS: u8 = 0x41;
    pub const ARGS: u8 = 0x42;
}
