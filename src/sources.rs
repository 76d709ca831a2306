//! The further files of a program, as a host has given them to a [`Loader`](crate::Loader).

use std::collections::BTreeMap;

use seck_assembler::SourceFile;
use seck_spec::text;

use crate::{Code, Diagnostic, Result};

#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    /// By the name that the assembler or the compiler asks for.
    files: BTreeMap<String, SourceFile>,
    #[cfg(feature = "ml")]
    interface: Option<seck_compiler::SourceFile>,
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
    match file_name.split_once('.') {
        Some((stem, "ml" | "mli")) => {
            stem.starts_with(|c: char| c.is_ascii_alphabetic())
                && stem.is_ascii()
                && stem.chars().all(text::continues_name)
        }
        Some((stem, "seck" | "seckb")) => text::is_name(stem),
        _ => false,
    }
}

impl Sources {
    pub fn add(&mut self, name: String, bytes: Vec<u8>) {
        self.files.insert(key(&name), SourceFile { name, bytes });
    }

    #[cfg(feature = "ml")]
    pub fn set_interface(&mut self, interface: &crate::Interface) {
        let bytes = interface.to_string().into_bytes();
        self.interface = Some(seck_compiler::SourceFile { name: "<interface>".into(), bytes });
    }

    pub fn get(&self, file_name: &str) -> Option<SourceFile> {
        self.files.get(&key(file_name)).cloned()
    }

    #[cfg(feature = "ml")]
    pub fn is_empty(&self) -> bool {
        self.files.is_empty() && self.interface.is_none()
    }

    /// Refuses a source that no program could name.
    pub fn check_names(&self) -> Result<()> {
        let Some((_, file)) = self.files.iter().find(|(key, _)| !names_a_module(key)) else { return Ok(()) };
        let message = format!("the source `{}` is not named after a module", text::excerpt(&file.name));
        Err(Diagnostic::new(Code::BadCall, message)
            .help("a module `Money` is `money.ml`, with `money.mli`, and `use money` means `money.seck`")
            .into())
    }
}

#[cfg(feature = "ml")]
impl seck_compiler::Provider for Sources {
    fn find(&self, file_name: &str) -> std::io::Result<Option<seck_compiler::SourceFile>> {
        Ok(self.get(file_name).map(|SourceFile { name, bytes }| seck_compiler::SourceFile { name, bytes }))
    }

    fn interface(&self) -> Option<seck_compiler::SourceFile> {
        self.interface.clone()
    }
}
