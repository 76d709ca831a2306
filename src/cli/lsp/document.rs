//! The editor's copy of a file. The protocol counts columns in UTF-16 units, and seck in bytes.

use std::path::{Path, PathBuf};

use lsp_types::{Position, Range, TextDocumentItem, Uri};
use seck_spec::Span;
use seck_spec::text::{base_name, continues_name};

use super::uris;

#[derive(Clone)]
pub struct Document {
    pub uri: Uri,
    /// Where it is saved, or would be.
    pub path: Option<PathBuf>,
    pub version: i32,
    pub is_ml: bool,
    text: String,
    line_starts: Vec<usize>,
    /// For each character that is not ASCII: where it starts, and how many more bytes than units lie up to its end.
    surplus: Vec<(usize, usize)>,
}

impl Document {
    pub fn open(item: TextDocumentItem) -> Document {
        let name = item.uri.path().as_str().to_ascii_lowercase();
        let mut document = Document {
            path: uris::to_path(&item.uri),
            uri: item.uri,
            version: item.version,
            is_ml: item.language_id == "ocaml" || name.ends_with(".ml") || name.ends_with(".mli"),
            text: String::new(),
            line_starts: Vec::new(),
            surplus: Vec::new(),
        };
        document.edit(None, &item.text);
        document
    }

    /// A file that the editor does not have open. None if no URI can name it.
    pub fn saved(path: &Path, text: &str) -> Option<Document> {
        Some(Document::with_text(uris::from_path(path)?, text))
    }

    pub fn with_text(uri: Uri, text: &str) -> Document {
        Document::open(TextDocumentItem::new(uri, String::new(), 0, text.to_string()))
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The compiler takes LF alone and no byte-order mark. Spaces in place of the rest keep every position.
    pub fn ml_text(&self) -> String {
        self.text.replace("\r\n", " \n").replace('\r', "\n").replace('\u{feff}', "   ")
    }

    pub fn file_name(&self) -> &str {
        base_name(self.path.as_deref().and_then(Path::to_str).unwrap_or(self.uri.path().as_str()))
    }

    /// Where `word` first occurs, other than as part of a longer one.
    pub fn find_word(&self, word: &str) -> Option<Range> {
        let (start, _) = self.text.match_indices(word).find(|&(start, _)| {
            !self.text[..start].ends_with(continues_name)
                && !self.text[start + word.len()..].starts_with(continues_name)
        })?;
        Some(self.range_of(start..start + word.len()))
    }

    /// Replaces `range`, or everything.
    pub fn edit(&mut self, range: Option<Range>, new: &str) {
        let (start, end) =
            range.map_or((0, self.text.len()), |range| (self.offset(range.start), self.offset(range.end)));
        self.text.replace_range(start..end.max(start), new);
        let ends = self.text.match_indices(['\n', '\r']).filter(|&(at, _)| !self.text[at..].starts_with("\r\n"));
        self.line_starts = [0].into_iter().chain(ends.map(|(at, _)| at + 1)).collect();
        let wide = self.text.char_indices().filter(|(_, c)| !c.is_ascii());
        let surplus = wide.scan(0, |sum, (at, c)| {
            *sum += c.len_utf8() - c.len_utf16();
            Some((at, *sum))
        });
        self.surplus = surplus.collect();
    }

    /// A position past the end of its line, or of the text, stands for that end.
    pub fn offset(&self, position: Position) -> usize {
        let Some(&start) = self.line_starts.get(position.line as usize) else { return self.text.len() };
        let mut units = 0;
        let stop = self.text[start..].find(|c: char| {
            units += c.len_utf16();
            units > position.character as usize || c == '\n' || c == '\r'
        });
        stop.map_or(self.text.len(), |column| start + column)
    }

    /// How many units lie before `offset`, with any character that it is in the middle of.
    fn units(&self, offset: usize) -> usize {
        let end = (offset..self.text.len()).find(|&at| self.text.is_char_boundary(at)).unwrap_or(self.text.len());
        let before = &self.surplus[..self.surplus.partition_point(|&(at, _)| at < end)];
        end - before.last().map_or(0, |&(_, sum)| sum)
    }

    fn position(&self, offset: usize) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        Position { line: line as u32, character: (self.units(offset) - self.units(self.line_starts[line])) as u32 }
    }

    pub fn bytes(&self, span: Span) -> std::ops::Range<usize> {
        let line_start = self.line_starts.get((span.line as usize).saturating_sub(1));
        let start = line_start.map_or(self.text.len(), |start| start + span.column as usize);
        start..start + span.length as usize
    }

    pub fn range(&self, span: Span) -> Range {
        self.range_of(self.bytes(span))
    }

    pub fn range_of(&self, bytes: std::ops::Range<usize>) -> Range {
        Range { start: self.position(bytes.start), end: self.position(bytes.end) }
    }

    pub fn whole(&self) -> Range {
        Range { start: Position::default(), end: self.position(self.text.len()) }
    }
}
