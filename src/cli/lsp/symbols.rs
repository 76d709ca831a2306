//! The outline of a `.seck` document.

use std::rc::Rc;

use lsp_types::{DocumentSymbol, SymbolKind};
use seck_assembler::NameKind;

use super::workspace::{File, Place};

/// Deeper functions are listed side by side, since a reply is written and read by recursion.
const MAX_DEPTH: usize = 24;

pub fn outline(file: &Rc<File>) -> Vec<DocumentSymbol> {
    let mut outermost = Vec::new();
    // Those that the next one may lie in, the innermost last.
    let mut open: Vec<DocumentSymbol> = Vec::new();
    for symbol in file.places().filter_map(symbol).map(Some).chain([None]) {
        let is_inside = |outer: &DocumentSymbol| symbol.as_ref().is_some_and(|it| it.range.end <= outer.range.end);
        while open.len() >= MAX_DEPTH || open.last().is_some_and(|outer| !is_inside(outer)) {
            let ended = open.pop();
            open.last_mut().map_or(&mut outermost, |outer| outer.children.get_or_insert_default()).extend(ended);
        }
        open.extend(symbol);
    }
    outermost
}

fn symbol(place: Place) -> Option<DocumentSymbol> {
    let document = &place.file.document;
    let kind = match place.name().kind {
        NameKind::Function | NameKind::Import => SymbolKind::FUNCTION,
        NameKind::Region => SymbolKind::NAMESPACE,
        NameKind::Capability => SymbolKind::INTERFACE,
        NameKind::Exception => SymbolKind::EVENT,
        NameKind::Type => SymbolKind::STRUCT,
        NameKind::Constructor => SymbolKind::ENUM_MEMBER,
        NameKind::Field => SymbolKind::FIELD,
        _ => SymbolKind::VARIABLE,
    };
    #[expect(deprecated, reason = "the structure cannot be made without its field `deprecated`")]
    Some(DocumentSymbol {
        range: document.range_of(place.binder()?.extent.clone()?),
        selection_range: document.range_of(place.name().bytes.clone()),
        name: place.text().into(),
        detail: place.heading(),
        kind,
        tags: None,
        deprecated: None,
        children: None,
    })
}
