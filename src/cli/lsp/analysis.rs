//! What the assembler, the compiler and the verifier have to say about a document.

use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString, Position, Range, TextEdit};
use seck_spec::{Diagnostic, Label, Limits, Location, Module, Span};
use seck_verifier::Annotation;

use super::document::Document;

/// The module and its warnings, or the errors.
fn translate(document: &Document) -> Result<(Module, Vec<Diagnostic>), Vec<Diagnostic>> {
    let (file, limits) = (document.uri.as_str(), Limits::default());
    if !document.is_ml {
        return seck_assembler::assemble(document.text(), file, &limits).map(|module| (module, Vec::new()));
    }
    // The compiler takes LF alone and no byte-order mark. Spaces in place of the rest keep every position.
    let source = document.text().replace("\r\n", " \n").replace('\r', "\n").replace('\u{feff}', "   ");
    seck_compiler::compile(&source, file, &limits).map(|compiled| (compiled.module, compiled.warnings))
}

pub fn diagnostics(document: &Document) -> Vec<lsp_types::Diagnostic> {
    let (errors, warnings) = match translate(document) {
        Ok((module, warnings)) => {
            let debug = module.debug.clone();
            let refusal = seck_verifier::verify(module, &Limits::default()).err();
            (refusal.map(|error| error.located(&debug)).into_iter().collect(), warnings)
        }
        Err(errors) => (errors, Vec::new()),
    };
    let errors = errors.iter().map(|error| convert(document, error, DiagnosticSeverity::ERROR));
    errors.chain(warnings.iter().map(|warning| convert(document, warning, DiagnosticSeverity::WARNING))).collect()
}

fn convert(document: &Document, diagnostic: &Diagnostic, severity: DiagnosticSeverity) -> lsp_types::Diagnostic {
    let range = |label: &Label| match label.location {
        Location::Source(span) => Some(document.range(span)),
        _ => None,
    };
    let related = diagnostic.related.iter().filter_map(|label| {
        let location = lsp_types::Location { uri: document.uri.clone(), range: range(label)? };
        Some(DiagnosticRelatedInformation { location, message: label.text.clone() })
    });
    let mut lines = vec![diagnostic.message.clone()];
    lines.extend(diagnostic.primary.iter().map(|label| label.text.clone()).filter(|text| !text.is_empty()));
    lines.extend(diagnostic.notes.iter().map(|note| format!("note: {note}")));
    lines.extend(diagnostic.help.iter().map(|help| format!("help: {help}")));
    lsp_types::Diagnostic {
        range: diagnostic.primary.as_ref().and_then(range).unwrap_or_default(),
        severity: Some(severity),
        code: Some(NumberOrString::String(diagnostic.code.id().into())),
        source: Some("seck".into()),
        message: lines.join("\n"),
        related_information: Some(related.collect()),
        ..Default::default()
    }
}

/// A cursor just past the end of a word is still on it.
fn touches(document: &Document, span: Span, offset: usize) -> bool {
    let bytes = document.bytes(span);
    (bytes.start..=bytes.end).contains(&offset)
}

/// The state after the instruction at `position`, or before it if the verifier refuses it.
pub fn hover(document: &Document, position: Position) -> Option<(String, Range)> {
    let (module, _) = translate(document).ok()?;
    let offset = document.offset(position);
    // A closing brace may stand for several instructions; the last says where they all lead.
    let candidates =
        module.debug.spans.iter().copied().enumerate().filter(|&(_, span)| touches(document, span, offset));
    let (pc, span) = candidates.max_by_key(|&(pc, span)| (document.bytes(span).start, pc))?;
    let (annotations, refusal) = seck_verifier::annotate(module, &Limits::default());
    let text = match annotations.get(pc) {
        Some(after) => describe("after this", after, &after.effects),
        None if pc == annotations.len() && refusal.is_some() => describe("before this", annotations.last()?, &[]),
        None => return None,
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
