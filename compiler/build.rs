//! Lists the library's modules, and finds the items of each file without parsing it, so that a program pays only for
//! those that it uses. `src/library/mod.rs` has the types of what this writes.
//!
//! An item begins with its keyword at the start of a line, and so does each `and`. Words are parted by spaces.

use std::ops::Range;
use std::path::Path;
use std::{env, fs, io};

#[derive(Default)]
struct Index<'a> {
    preamble: Range<usize>,
    items: Vec<Range<usize>>,
    names: Vec<Defined<'a>>,
}

struct Defined<'a> {
    namespace: &'static str,
    name: &'a str,
    item: usize,
    is_recent: bool,
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=library");
    let mut stems = vec![];
    for entry in fs::read_dir("library")? {
        stems.extend(entry?.file_name().to_string_lossy().strip_suffix(".ml").map(String::from));
    }
    stems.sort_by_key(|stem| (stem != "stdlib", stem.clone()));
    let mut modules = String::new();
    for stem in stems {
        let name = stem[..1].to_uppercase() + &stem[1..];
        let implementation = describe(&format!("library/{stem}.ml"))?;
        let path = format!("library/{stem}.mli");
        let interface = if Path::new(&path).exists() { format!("Some({})", describe(&path)?) } else { "None".into() };
        modules += &format!("Module {{ name: {name:?}, implementation: {implementation}, interface: {interface} }},\n");
    }
    let folder = env::var_os("OUT_DIR").expect("Cargo names a folder");
    fs::write(Path::new(&folder).join("library.rs"), format!("&[{modules}]"))
}

/// A name is written as its place in the text, since a table of pointers would have to be relocated at every start.
fn describe(path: &str) -> io::Result<String> {
    let text = fs::read_to_string(path)?;
    let Index { preamble, items, names } = Index::of(&text);
    let defined = |Defined { namespace, name, item, is_recent }: &Defined| {
        let start = name.as_ptr().addr() - text.as_ptr().addr();
        let place = start..start + name.len();
        format!(
            "Defined {{ namespace: Namespace::{namespace}, place: {place:?}, item: {item}, is_recent: {is_recent} }},"
        )
    };
    let names: String = names.iter().map(defined).collect();
    Ok(format!("Index {{ text: {text:?}, preamble: {preamble:?}, items: &{items:?}, names: &[{names}] }}"))
}

/// The first word of `text`, and what follows the space after it.
fn first_word(text: &str) -> (&str, &str) {
    let length = text.bytes().position(|byte| byte <= b' ').unwrap_or(text.len());
    (&text[..length], text.get(length + 1..).unwrap_or_default())
}

/// The first name in `text`, which may be an operator in parentheses.
fn first_name(text: &str) -> &str {
    match first_word(text) {
        ("rec" | "(", rest) => first_name(rest),
        (name, _) => name,
    }
}

impl<'a> Index<'a> {
    fn of(text: &'a str) -> Index<'a> {
        let mut index = Index::default();
        // The keyword of the item that is being read, while its lines may define more names.
        let mut within = "";
        let mut end = 0;
        for line in text.split_inclusive('\n') {
            let start = end;
            end += line.len();
            let (keyword, rest) = first_word(line);
            if matches!(keyword, "let" | "external" | "val" | "module" | "type" | "exception") {
                index.items.push(start..end);
                within = keyword;
            }
            match (within, keyword) {
                (_, "(*") => within = if within == "type" { "" } else { within },
                (_, "let" | "external" | "val") | ("let", "and") => index.add("Value", first_name(rest)),
                (_, "module") => match first_word(rest) {
                    ("type", rest) => index.add("Signature", first_name(rest)),
                    (name, _) => index.add("Module", name),
                },
                (_, "exception") => index.add("Constructor", first_name(rest)),
                ("type", _) => index.add_parts_of_type(line),
                _ => {}
            }
            if within == "val" && line.contains("[@@since") {
                index.names.last_mut().expect("it is in an item").is_recent = true;
            }
            index.items.last_mut().unwrap_or(&mut index.preamble).end = end;
        }
        index
    }

    fn add(&mut self, namespace: &'static str, name: &'a str) {
        self.names.push(Defined { namespace, name, item: self.items.len() - 1, is_recent: false });
    }

    /// Adds the type, the constructors and the fields that a line of a declaration has.
    fn add_parts_of_type(&mut self, line: &'a str) {
        let mut is_in_head = !line.starts_with([' ', '}']);
        let mut previous = "";
        for word in line.split_ascii_whitespace().take_while(|&word| word != "(*").chain([""]) {
            let is_constructor = word.starts_with(|first: char| first.is_ascii_uppercase()) && !word.contains('.');
            match (previous, word) {
                (name, "=" | "") if is_in_head && !name.is_empty() => {
                    self.add("Type", name);
                    is_in_head = false;
                }
                (name, ":") => self.add("Field", name),
                (_, "[]" | "::") => self.add("Constructor", word),
                ("=" | "|", _) if is_constructor => self.add("Constructor", word),
                _ => {}
            }
            previous = word;
        }
    }
}
