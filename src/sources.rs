//! The further files of an ML program, as a host has given them to a [`Loader`](crate::Loader).

use std::collections::BTreeMap;
use std::io;

use seck_compiler::{Provider, SourceFile};
use seck_spec::text;

use crate::{Code, Diagnostic, Interface, Result};

#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    /// By the name that the compiler asks for.
    files: BTreeMap<String, SourceFile>,
    interface: Option<SourceFile>,
}

/// The last part of `path`, without a capital: `money.ml` for `lib/Money.ml`.
fn key(path: &str) -> String {
    let mut key = text::base_name(path).to_string();
    if let Some(first) = key.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    key
}

fn names_a_module(file_name: &str) -> bool {
    let Some((stem, "ml" | "mli")) = file_name.split_once('.') else { return false };
    stem.starts_with(|c: char| c.is_ascii_alphabetic()) && stem.chars().all(|c| c.is_ascii() && text::continues_name(c))
}

impl Sources {
    pub fn add(&mut self, name: String, bytes: Vec<u8>) {
        self.files.insert(key(&name), SourceFile { name, bytes });
    }

    pub fn set_interface(&mut self, interface: &Interface) {
        self.interface = Some(SourceFile { name: "<interface>".into(), bytes: interface.to_string().into_bytes() });
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty() && self.interface.is_none()
    }

    /// Refuses a source that no program could name.
    pub fn check_names(&self) -> Result<()> {
        let Some((_, file)) = self.files.iter().find(|(key, _)| !names_a_module(key)) else { return Ok(()) };
        let message = format!("the source `{}` is not named after a module", text::excerpt(&file.name));
        Err(Diagnostic::new(Code::BadCall, message).help("a module `Money` is `money.ml`, with `money.mli`").into())
    }
}

impl Provider for Sources {
    fn find(&self, file_name: &str) -> io::Result<Option<SourceFile>> {
        Ok(self.files.get(file_name).cloned())
    }

    fn interface(&self) -> Option<SourceFile> {
        self.interface.clone()
    }
}
