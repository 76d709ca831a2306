//! What the assembler and the verifier have to say about a place in a `.seck` document.

use lsp_types::{Position, Range, TextEdit};
use seck_spec::{Limits, Span};
use seck_verifier::Annotation;

use super::document::Document;
use crate::cli::folders::{Folders, finder};

/// A cursor just past the end of a word is still on it.
fn touches(document: &Document, span: Span, offset: usize) -> bool {
    let bytes = document.bytes(span);
    (bytes.start..=bytes.end).contains(&offset)
}

/// The state after the instruction at `position`, or before it if the verifier refuses it.
pub fn hover(document: &Document, folders: &Folders, position: Position) -> Option<(String, Range)> {
    let module =
        seck_assembler::draft(document.text(), document.uri.as_str(), &mut finder(folders), &Limits::default())?;
    let offset = document.offset(position);
    // A closing brace may stand for several instructions; the last says where they all lead.
    let candidates =
        module.debug.spans.iter().copied().enumerate().filter(|&(_, span)| touches(document, span, offset));
    let (pc, span) = candidates.max_by_key(|&(pc, span)| (document.bytes(span).start, pc))?;
    let (annotations, _) = seck_verifier::annotate_all(module, &Limits::default());
    let text = match annotations.get(pc)? {
        Some(after) => describe("after this", after, &after.effects),
        None => describe("before this", annotations[pc.checked_sub(1)?].as_ref()?, &[]),
    };
    Some((text, document.range(span)))
}

fn describe(when: &str, state: &Annotation, effects: &[String]) -> String {
    let list = |items: &[String]| if items.is_empty() { "empty".into() } else { items.join(", ") };
    let mut lines = match state.reachable {
        true => vec![
            format!("{when}, with the top last:"),
            format!("stack        {}", list(&state.stack)),
            format!("environment  {}", list(&state.environment)),
        ],
        false => vec![format!("nothing runs {when}")],
    };
    lines.extend((!state.outer.is_empty()).then(|| format!("outer        {}", list(&state.outer))));
    lines.extend((!effects.is_empty()).then(|| format!("effects      {}", list(effects))));
    lines.extend(state.answer.iter().map(|answer| format!("answer       {answer}")));
    lines.join("\n")
}

pub fn definition(document: &Document, position: Position) -> Option<Range> {
    let offset = document.offset(position);
    let references = seck_assembler::references(document.text(), &Limits::default());
    let reference = references.iter().find(|reference| touches(document, reference.used, offset))?;
    Some(document.range(reference.defined))
}

/// One edit or none, keeping the document's kind of line end. Text whose brackets do not match is left alone.
pub fn format(document: &Document) -> Option<Vec<TextEdit>> {
    let formatted = seck_assembler::format(document.text(), &Limits::default()).ok()?;
    let new_text = seck_assembler::with_line_ends_of(document.text(), &formatted);
    Some((new_text != document.text()).then(|| TextEdit { range: document.whole(), new_text }).into_iter().collect())
}
