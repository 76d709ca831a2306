//! Definitions, references and renaming in `.seck` files.

use std::rc::Rc;

use lsp_types::{Location, Range, TextEdit, Uri};
use seck_assembler::{Index, NameKind, Origin};
use seck_spec::Limits;
use seck_spec::text::{excerpt, is_name};

use super::workspace::{File, Place, Workspace};

pub fn definitions(workspace: &mut Workspace, place: &Place) -> Vec<Location> {
    if place.name().kind == NameKind::File {
        let used = workspace.used(&place.file, place.text()).filter(|file| !file.is_in_library);
        return Vec::from_iter(used.map(|file| Location { uri: file.document.uri.clone(), range: Range::default() }));
    }
    workspace.binders(place).iter().filter_map(Place::location).collect()
}

/// The names that could mean the same as the one at `place`, with its binder among them.
pub fn occurrences(workspace: &mut Workspace, place: &Place) -> Vec<Place> {
    let binders = workspace.binders(place);
    let Some(first) = binders.first() else {
        let is_same =
            |other: &Place| (other.name().kind, &other.name().origin) == (place.name().kind, &place.name().origin);
        return place.file.places().filter(|other| other.text() == place.text() && is_same(other)).collect();
    };
    let mut files = vec![first.file.clone()];
    if first.binder().is_some_and(|binder| binder.is_offered) {
        files.extend(workspace.files_with(place.text()).into_iter().filter(|file| !Rc::ptr_eq(file, &first.file)));
    }
    let namesakes = files.iter().flat_map(File::places).filter(|other| other.text() == place.text());
    namesakes.filter(|other| workspace.binders(other).iter().any(|binder| binders.contains(binder))).collect()
}

/// Where the name at `place` is bound, or why it cannot be renamed.
pub fn renamable(workspace: &mut Workspace, place: &Place) -> Result<Place, String> {
    let name = excerpt(place.text());
    match (place.name().kind, &workspace.binders(place)[..]) {
        (NameKind::File, _) => Err(format!("`{name}` is the name of a file")),
        (NameKind::Import, [_]) => Err(format!("`{name}` is an import, which the host supplies by that name")),
        (_, [binder]) if binder.file.is_in_library => Err(format!("`{name}` belongs to the library")),
        (_, [binder]) => Ok(binder.clone()),
        (_, []) => Err(format!("`{name}` is not declared in a .seck file of the program")),
        _ => Err(format!("`{name}` could mean more than one declaration")),
    }
}

/// The edits that rename what is at `place`. It refuses if they might miss a use, or change what any name means.
pub fn rename(workspace: &mut Workspace, place: &Place, wanted: &str) -> Result<Vec<(Uri, Vec<TextEdit>)>, String> {
    let binder = renamable(workspace, place)?;
    let new = spelling(&binder, wanted)?;
    let declared = binder.binder().expect("a binder binds");
    let is_offered = declared.is_offered;
    let mut searched = vec![binder.file.clone()];
    if is_offered {
        let namesakes = workspace.files_with(binder.text()).into_iter();
        // A file whose tokens cannot be read has no known uses.
        let may_use = |file: &Rc<File>| {
            file.index.names.is_empty() || workspace.reached_from(file).iter().any(|it| Rc::ptr_eq(it, &binder.file))
        };
        searched.extend(namesakes.filter(may_use));
    }
    if let Some(broken) = searched.iter().find(|file| file.index.has_errors) {
        return Err(format!("an error in {} may hide a use of the name", excerpt(broken.document.file_name())));
    }
    let owner = declared.owner.as_deref().filter(|_| binder.name().kind == NameKind::Field);
    if is_offered && binder.file.offered(&new, binder.name().kind, owner).iter().any(|other| *other != binder) {
        return Err(format!("{} already has `{}`", excerpt(binder.file.document.file_name()), excerpt(&new)));
    }
    let places = occurrences(workspace, &binder);
    if let Some(unclear) = places.iter().find(|place| workspace.binders(place).len() > 1) {
        let document = &unclear.file.document;
        let line = document.range_of(unclear.name().bytes.clone()).start.line + 1;
        return Err(format!("line {line} of {} could mean this or a namesake", excerpt(document.file_name())));
    }
    places.chunk_by(|one, next| Rc::ptr_eq(&one.file, &next.file)).map(|places| edits(places, &new)).collect()
}

/// `wanted`, with the sigil that a variable needs.
fn spelling(binder: &Place, wanted: &str) -> Result<String, String> {
    let sigil = if binder.name().kind == NameKind::Variable { &binder.text()[..1] } else { "" };
    let bare = wanted.strip_prefix(sigil).unwrap_or(wanted);
    if is_name(bare) { Ok(format!("{sigil}{bare}")) } else { Err(format!("`{}` is not a name", excerpt(wanted))) }
}

/// Renames `places`, which are in one file and in its order.
fn edits(places: &[Place], new: &str) -> Result<(Uri, Vec<TextEdit>), String> {
    let File { document, index, .. } = &*places[0].file;
    let mut renamed = String::new();
    let mut copied = 0;
    for place in places {
        renamed.extend([&document.text()[copied..place.name().bytes.start], new]);
        copied = place.name().bytes.end;
    }
    renamed += &document.text()[copied..];
    let after = seck_assembler::index(&renamed, &Limits::default());
    if after.has_errors || !meanings(&after).eq(meanings(index)) {
        return Err(format!("`{}` would clash with a name in {}", excerpt(new), excerpt(document.file_name())));
    }
    let edit = |place: &Place| TextEdit { range: document.range_of(place.name().bytes.clone()), new_text: new.into() };
    Ok((document.uri.clone(), places.iter().map(edit).collect()))
}

/// What each name is and where it is bound, apart from how it is spelt.
fn meanings(index: &Index) -> impl Iterator<Item = (NameKind, std::mem::Discriminant<Origin>, Option<usize>)> {
    index.names.iter().map(|name| {
        let binder = if let Origin::Bound(binder) = name.origin { Some(binder) } else { None };
        (name.kind, std::mem::discriminant(&name.origin), binder)
    })
}
