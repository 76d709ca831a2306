//! The forms between the passes as text, for `seck disasm --after`. Each is shown as a tree in parentheses.

pub mod ir;
pub mod syntax;
mod tree;
pub mod typed;
