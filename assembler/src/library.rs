//! The files that every program can `use`. `docs/seck-library.md` describes them.

macro_rules! files {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../library/", $name, ".seck")))),*]
    };
}

/// The name and the text of each.
pub const LIBRARY: [(&str, &str); 8] = files!["buffer", "io", "list", "number", "sort", "table", "text", "vector"];

pub fn source(module: &str) -> Option<&'static str> {
    LIBRARY.into_iter().find(|(name, _)| *name == module).map(|(_, text)| text)
}

/// What positions call the file.
pub fn file_name(module: &str) -> String {
    format!("<library>/{module}.seck")
}

/// The text of the library's file that positions call `file`, if it is one.
pub fn library_text(file: &str) -> Option<&'static str> {
    source(file.strip_prefix("<library>/")?.strip_suffix(".seck")?)
}

pub fn has_file(name: &str) -> bool {
    library_text(name).is_some()
}
