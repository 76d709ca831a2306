//! What the assembler and the verifier have to say about a place in a `.seck` document.

use std::collections::HashMap;

use lsp_types::{Position, Range, TextEdit};
use seck_assembler::NameKind;
use seck_spec::text::continues_name;
use seck_spec::{Instr, InstrDoc, Limits, Module, Span};
use seck_verifier::Annotation;

use super::document::Document;
use super::workspace::{Place, Workspace};
use crate::cli::explain::entry;
use crate::cli::folders::{Folders, finder};

/// A cursor just past the end of a word is still on it.
fn touches(document: &Document, span: Span, offset: usize) -> bool {
    let bytes = document.bytes(span);
    (bytes.start..=bytes.end).contains(&offset)
}

fn draft(document: &Document, folders: &Folders) -> Option<Module> {
    seck_assembler::draft(document.text(), document.uri.as_str(), &mut finder(folders), &Limits::default())
}

/// The state at `position`, and then what there is to say about the word there. Either may be missing.
pub fn hover(workspace: &mut Workspace, document: &Document, position: Position) -> Option<(String, Range)> {
    let state = state(document, &workspace.folders(document), position);
    let word = workspace
        .file(document)
        .place_at(position)
        .and_then(|place| Some((about(workspace, &place)?, document.range_of(place.name().bytes.clone()))));
    match (state, word) {
        (Some((state, range)), Some((word, _))) => Some((format!("{state}\n\n{word}"), range)),
        (state, word) => state.or(word),
    }
}

/// An instruction's entry in the reference, or the declaration of a name that is used.
fn about(workspace: &mut Workspace, place: &Place) -> Option<String> {
    if place.name().kind == NameKind::Instruction {
        return InstrDoc::named(place.text()).last().map(entry);
    }
    let [binder] = &workspace.binders(place)[..] else { return None };
    let mut lines = binder.comment();
    lines.push(binder.heading().filter(|_| binder != place)?);
    Some(lines.join("\n"))
}

/// The state after the instruction at `position`, or before it if the verifier refuses it.
fn state(document: &Document, folders: &Folders, position: Position) -> Option<(String, Range)> {
    let module = draft(document, folders)?;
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

/// The name of the type that each `field` and `set_field` is given, by the byte at which the instruction ends.
pub fn records(document: &Document, folders: &Folders) -> HashMap<usize, String> {
    let Some(module) = draft(document, folders) else { return HashMap::new() };
    let code = Vec::from_iter(module.code.iter().copied().zip(module.debug.spans.iter().copied()));
    let (annotations, _) = seck_verifier::annotate_all(module, &Limits::default());
    let records = code.into_iter().skip(1).zip(annotations).filter_map(|((instr, span), before)| {
        let depth = match instr {
            Instr::Field(_) => 0,
            Instr::SetField(_) => 1,
            _ => return None,
        };
        let record = before?.stack.into_iter().nth_back(depth)?;
        Some((document.bytes(span).end, record.split(|c| !continues_name(c)).next()?.to_string()))
    });
    records.collect()
}

/// One edit or none, keeping the document's kind of line end. Text whose brackets do not match is left alone.
pub fn format(document: &Document) -> Option<Vec<TextEdit>> {
    let formatted = seck_assembler::format(document.text(), &Limits::default()).ok()?;
    let new_text = seck_assembler::with_line_ends_of(document.text(), &formatted);
    Some((new_text != document.text()).then(|| TextEdit { range: document.whole(), new_text }).into_iter().collect())
}
