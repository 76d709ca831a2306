//! Records where in the source each instruction comes from.

use std::collections::BTreeMap;

use seck_spec::{DebugInfo, FileChange};

use crate::source::Source;
use crate::span::{File, Span};

/// `spans` has one entry for each instruction. A file that gives no instruction is not named.
pub fn record(debug: &mut DebugInfo, spans: &[Span], source: &Source) {
    debug.file = source.name(Span::NONE).to_string();
    debug.spans = spans.iter().map(|&span| source.locate(span)).collect();
    let mut numbers = BTreeMap::from([(File::MAIN, 0)]);
    let mut current = File::MAIN;
    for (instruction, &span) in (0..).zip(spans) {
        if span.is_in_program() && span.file != current {
            current = span.file;
            let file = *numbers.entry(current).or_insert_with(|| {
                debug.other_files.push(source.name(span).to_string());
                debug.other_files.len() as u32
            });
            debug.file_changes.push(FileChange { instruction, file });
        }
    }
}
