//! Indentation, for the formatter and the disassembler.

/// Code nested deeper than this is indented no further, so that output stays linear in size.
const MAX_INDENT: usize = 32;

pub fn indent(out: &mut String, depth: usize) {
    out.extend(std::iter::repeat_n("  ", depth.min(MAX_INDENT)));
}
