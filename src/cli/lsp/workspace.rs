//! The `.seck` files that one request is about, and what leads from a name in one to its declaration.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use lsp_types::{Location, Position};
use seck_assembler::{Binder, Index, LIBRARY, Name, NameKind, Origin};
use seck_compiler::Provider;
use seck_spec::Limits;

use super::analysis;
use super::document::Document;
use super::program::folders_of;
use crate::cli::folders::{Folders, Includes, real_path};

/// How many lines of a declaration, or of the comment above it, are quoted.
const MAX_QUOTED_LINES: usize = 12;

pub struct File {
    pub document: Document,
    pub index: Index,
    /// The library is built in, so an editor can neither open nor change it.
    pub is_in_library: bool,
    /// The places in the index of what other files can name, by name.
    offers: HashMap<String, Vec<usize>>,
    /// The name of the type that each `field` and `set_field` is given, by the byte at which it ends.
    records: OnceCell<HashMap<usize, String>>,
}

/// One name in one file.
#[derive(Clone)]
pub struct Place {
    pub file: Rc<File>,
    pub at: usize,
}

impl PartialEq for Place {
    fn eq(&self, other: &Place) -> bool {
        Rc::ptr_eq(&self.file, &other.file) && self.at == other.at
    }
}

impl Place {
    pub fn name(&self) -> &Name {
        &self.file.index.names[self.at]
    }

    pub fn text(&self) -> &str {
        &self.file.document.text()[self.name().bytes.clone()]
    }

    pub fn binder(&self) -> Option<&Binder> {
        if let Origin::Here(binder) = &self.name().origin { Some(binder) } else { None }
    }

    /// None in the library.
    pub fn location(&self) -> Option<Location> {
        let document = &self.file.document;
        let range = document.range_of(self.name().bytes.clone());
        (!self.file.is_in_library).then(|| Location { uri: document.uri.clone(), range })
    }

    /// The declaration as it is written, without the body of a function. An entry has none.
    pub fn heading(&self) -> Option<String> {
        let binder = self.binder()?;
        let extent = binder.extent.clone().filter(|extent| *extent != self.name().bytes)?;
        let text = &self.file.document.text()[extent.start..binder.body.unwrap_or(extent.end)];
        Some(text.trim_end().lines().take(MAX_QUOTED_LINES).map(shortened).collect::<Vec<_>>().join("\n"))
    }

    /// The lines of comment just above a declaration that begins its line.
    pub fn comment(&self) -> Vec<String> {
        let start = self.binder().and_then(|binder| binder.extent.as_ref()).map_or(0, |extent| extent.start);
        let before = self.file.document.text()[..start].trim_end_matches([' ', '\t']);
        let above = before.strip_suffix('\n').into_iter().flat_map(|above| above.rsplit('\n')).map(str::trim);
        let mut lines =
            Vec::from_iter(above.take_while(|line| line.starts_with("//")).take(MAX_QUOTED_LINES).map(shortened));
        lines.reverse();
        lines
    }
}

fn shortened(line: &str) -> String {
    line.char_indices().nth(200).map_or_else(|| line.to_string(), |(end, _)| format!("{}…", &line[..end]))
}

impl File {
    fn new(document: Document, is_in_library: bool) -> Rc<File> {
        let index = seck_assembler::index(document.text(), &Limits::default());
        let mut offers: HashMap<String, Vec<usize>> = HashMap::new();
        for (at, name) in index.names.iter().enumerate() {
            if matches!(&name.origin, Origin::Here(binder) if binder.is_offered) {
                offers.entry(document.text()[name.bytes.clone()].into()).or_default().push(at);
            }
        }
        Rc::new(File { document, index, is_in_library, offers, records: OnceCell::new() })
    }

    pub fn places(self: &Rc<File>) -> impl Iterator<Item = Place> {
        (0..self.index.names.len()).map(|at| Place { file: self.clone(), at })
    }

    /// A cursor just past the end of a name is still on it.
    pub fn place_at(self: &Rc<File>, position: Position) -> Option<Place> {
        self.place_of(self.document.offset(position))
    }

    pub fn place_of(self: &Rc<File>, offset: usize) -> Option<Place> {
        let at = self.index.names.partition_point(|name| name.bytes.start <= offset).checked_sub(1)?;
        (offset <= self.index.names[at].bytes.end).then(|| Place { file: self.clone(), at })
    }

    /// What another file could mean by `text`, where it needs a name of this kind.
    pub fn offered(self: &Rc<File>, text: &str, kind: NameKind, owner: Option<&str>) -> Vec<Place> {
        let places = self.offers.get(text).into_iter().flatten().map(|&at| Place { file: self.clone(), at });
        places.filter(|place| is_offered_as(place, kind, owner)).collect()
    }

    /// The names after its `use`s.
    pub fn uses(&self) -> impl Iterator<Item = &str> {
        let files = self.index.names.iter().take_while(|name| name.kind == NameKind::File);
        files.map(|name| &self.document.text()[name.bytes.clone()])
    }
}

pub fn is_offered_as(place: &Place, kind: NameKind, owner: Option<&str>) -> bool {
    let is_value = |kind| matches!(kind, NameKind::Export | NameKind::Function);
    let fits = place.name().kind == kind || is_value(place.name().kind) && is_value(kind);
    fits && place.binder().is_some_and(|it| it.is_offered && owner.is_none_or(|_| it.owner.as_deref() == owner))
}

/// Reads each file at most once, so that two places can be compared.
pub struct Workspace<'a> {
    open: &'a HashMap<String, Document>,
    includes: &'a Includes,
    /// By real path, or else by URI.
    files: HashMap<String, Rc<File>>,
    /// By the URI of a file and a name after its `use`.
    used: HashMap<(String, String), Option<Rc<File>>>,
}

fn identity(document: &Document) -> String {
    document.path.as_ref().map_or_else(|| document.uri.to_string(), |path| real_path(path).to_string_lossy().into())
}

impl<'a> Workspace<'a> {
    pub fn new(open: &'a HashMap<String, Document>, includes: &'a Includes) -> Workspace<'a> {
        Workspace { open, includes, files: HashMap::new(), used: HashMap::new() }
    }

    pub fn file(&mut self, document: &Document) -> Rc<File> {
        self.files.entry(identity(document)).or_insert_with(|| File::new(document.clone(), false)).clone()
    }

    pub fn folders(&self, document: &Document) -> Folders {
        folders_of(document, self.open, self.includes)
    }

    /// The text that `folders` has under `file_name`, as the editor has it if it is open.
    fn read(&self, folders: &Folders, file_name: &str) -> Option<Document> {
        let name = folders.find(file_name).ok()??.name;
        let found = folders.take_record().found.remove(&name)?;
        let saved = Document::saved(&found.path, &seck_assembler::decode_text(&found.bytes).ok()?)?;
        let key = identity(&saved);
        Some(self.open.values().find(|open| identity(open) == key).cloned().unwrap_or(saved))
    }

    /// The text that `user` means by `use name`.
    pub fn used(&mut self, user: &File, name: &str) -> Option<Rc<File>> {
        let key = (user.document.uri.to_string(), name.to_string());
        if let Some(known) = self.used.get(&key) {
            return known.clone();
        }
        let folders = self.folders(&user.document);
        let is_own = !user.is_in_library;
        let found = match is_own.then(|| self.read(&folders, &format!("{name}.seck"))).flatten() {
            Some(document) => Some(self.file(&document)),
            None if is_own && matches!(folders.find(&format!("{name}.seckb")), Ok(Some(_))) => None,
            None => self.library_file(name),
        };
        self.used.insert(key, found.clone());
        found
    }

    fn library_file(&mut self, name: &str) -> Option<Rc<File>> {
        let (_, text) = LIBRARY.into_iter().find(|(known, _)| *known == name)?;
        let document = Document::with_text(format!("seck:library/{name}.seck").parse().ok()?, text);
        Some(self.files.entry(identity(&document)).or_insert_with(|| File::new(document, true)).clone())
    }

    /// `file`, the files that it uses, those that they use, and so on.
    pub fn reached_from(&mut self, file: &Rc<File>) -> Vec<Rc<File>> {
        let mut reached = vec![file.clone()];
        let mut next = 0;
        while let Some(user) = reached.get(next).cloned() {
            next += 1;
            for used in user.uses().filter_map(|name| self.used(&user, name)).collect::<Vec<_>>() {
                if !reached.iter().any(|known| Rc::ptr_eq(known, &used)) {
                    reached.push(used);
                }
            }
        }
        reached
    }

    /// The files that have `word` in them, among those that are open, beside one that is open, or in a folder of `-I`.
    pub fn files_with(&mut self, word: &str) -> Vec<Rc<File>> {
        let mut files = HashMap::new();
        for document in self.open.values().filter(|document| !document.is_ml) {
            let folders = self.folders(document);
            let names = folders.file_names("seck");
            let beside: Vec<_> = names.iter().filter_map(|file_name| self.read(&folders, file_name)).collect();
            for other in beside.iter().chain([document]).filter(|other| other.text().contains(word)) {
                files.entry(identity(other)).or_insert_with(|| self.file(other));
            }
        }
        let mut files = Vec::from_iter(files.into_values());
        files.sort_by(|one, other| one.document.uri.as_str().cmp(other.document.uri.as_str()));
        files
    }

    /// Where the name at `place` is bound. There are several if the text leaves that open.
    pub fn binders(&mut self, place: &Place) -> Vec<Place> {
        let Name { kind, origin, bytes, .. } = place.name();
        match origin {
            Origin::Here(_) => vec![place.clone()],
            Origin::Bound(at) => vec![Place { file: place.file.clone(), at: *at }],
            Origin::OtherFile { file, owner } => {
                self.used(&place.file, file).map_or(Vec::new(), |it| it.offered(place.text(), *kind, owner.as_deref()))
            }
            Origin::Unbound if *kind == NameKind::Field => self.fields(place, bytes),
            Origin::Unbound => Vec::new(),
        }
    }

    /// A field is found in the type of its operand, which is unknown after an error.
    fn fields(&mut self, place: &Place, bytes: &Range<usize>) -> Vec<Place> {
        let file = &place.file;
        let reached = self.reached_from(file);
        let named = |owner| reached.iter().flat_map(|it| it.offered(place.text(), NameKind::Field, owner)).collect();
        let all: Vec<Place> = named(None);
        if all.len() < 2 {
            return all;
        }
        let records = file.records.get_or_init(|| analysis::records(&file.document, &self.folders(&file.document)));
        let of_record = records.get(&bytes.end).map(|record| named(Some(record)));
        of_record.filter(|found| !found.is_empty()).unwrap_or(all)
    }
}
