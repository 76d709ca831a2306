//! What can be written at a place in a `.seck` document.

use std::collections::BTreeSet;
use std::rc::Rc;

use lsp_types::{CompletionItem, CompletionItemKind, Documentation, Position, TextEdit};
use seck_assembler::{Choices, LIBRARY, NameKind};
use seck_spec::text::is_name;
use seck_spec::{Access, InstrDoc, Limits};

use super::workspace::{File, Place, Workspace, is_offered_as};
use crate::cli::explain::entry;

pub fn complete(workspace: &mut Workspace, file: &Rc<File>, position: Position) -> Option<Vec<CompletionItem>> {
    let document = &file.document;
    let choices = seck_assembler::choices(document.text(), document.offset(position), &Limits::default())?;
    let mut items = match (&choices.file, choices.kind) {
        (Some(name), kind) => {
            let used = workspace.used(file, name)?;
            used.places().filter(|it| is_offered_as(it, kind, choices.owner.as_deref())).map(declared).collect()
        }
        (None, NameKind::Instruction) => {
            choices.names.iter().map(|(word, _)| word.as_str()).chain(["use"]).filter_map(instruction).collect()
        }
        (None, NameKind::Field) => {
            let reached = workspace.reached_from(file);
            let places = reached.iter().flat_map(File::places);
            places.filter(|place| is_offered_as(place, NameKind::Field, None)).map(declared).collect()
        }
        (None, NameKind::File) => {
            let folders = workspace.folders(document);
            let own = ["seck", "seckb"].into_iter().flat_map(|extension| folders.file_names(extension));
            let others = own.filter(|name| name != document.file_name());
            let stems = others.filter_map(|name| Some(name.rsplit_once('.')?.0.to_string())).filter(|it| is_name(it));
            let names = BTreeSet::from_iter(stems.chain(LIBRARY.map(|(name, _)| name.to_string())));
            names.iter().map(|name| plain(name, NameKind::File)).collect()
        }
        (None, _) => in_scope(file, &choices),
    };
    let range = document.range_of(choices.word);
    for item in &mut items {
        item.text_edit = Some(TextEdit { range, new_text: item.label.clone() }.into());
    }
    Some(items)
}

fn in_scope(file: &Rc<File>, choices: &Choices) -> Vec<CompletionItem> {
    let item = |(name, bound): &(String, Option<usize>)| {
        let binder = bound.and_then(|offset| file.place_of(offset)).filter(|place| place.text() == name);
        binder.map_or_else(|| plain(name, choices.kind), declared)
    };
    let mut items = Vec::from_iter(choices.names.iter().map(item));
    match choices.kind {
        NameKind::Capability => {
            let effects = Access::NAMES.map(|(_, name)| name).into_iter().chain(["all", "raise"]);
            items.extend(effects.map(|word| plain(word, NameKind::Instruction)));
        }
        NameKind::Entry | NameKind::Type | NameKind::Constructor | NameKind::Exception => {
            items.extend(file.uses().map(|name| plain(name, NameKind::File)));
        }
        _ => {}
    }
    items
}

/// None for an instruction that the text spells in some other way.
fn instruction(word: &str) -> Option<CompletionItem> {
    let item = plain(word, NameKind::Instruction);
    let Some(doc) = InstrDoc::named(word).last() else { return Some(item) };
    let documentation = Some(Documentation::String(entry(doc)));
    doc.is_written_by_name().then(|| CompletionItem { detail: Some(doc.stack.into()), documentation, ..item })
}

fn declared(place: Place) -> CompletionItem {
    let comment = place.comment().join("\n");
    CompletionItem {
        detail: place.heading(),
        documentation: (!comment.is_empty()).then_some(Documentation::String(comment)),
        ..plain(place.text(), place.name().kind)
    }
}

fn plain(name: &str, kind: NameKind) -> CompletionItem {
    let kind = match kind {
        NameKind::Instruction => CompletionItemKind::KEYWORD,
        NameKind::Entry | NameKind::Parameter | NameKind::Export => CompletionItemKind::VARIABLE,
        NameKind::Function | NameKind::Import => CompletionItemKind::FUNCTION,
        NameKind::Region | NameKind::Variable => CompletionItemKind::TYPE_PARAMETER,
        NameKind::Capability => CompletionItemKind::INTERFACE,
        NameKind::Exception => CompletionItemKind::EVENT,
        NameKind::Type => CompletionItemKind::STRUCT,
        NameKind::Constructor => CompletionItemKind::ENUM_MEMBER,
        NameKind::Field => CompletionItemKind::FIELD,
        NameKind::File => CompletionItemKind::MODULE,
    };
    CompletionItem { label: name.into(), kind: Some(kind), ..CompletionItem::default() }
}
