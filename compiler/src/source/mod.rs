//! The files of a program: how the host supplies them, and how positions in them become lines and columns.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard};

use hashbrown::HashMap;
use seck_spec::{Code, Diagnostic, Limits};

use crate::error::{Error, Result};
use crate::meter;
use crate::span::{File, Span};

/// How many files a program may have, with the main one.
const MAX_FILES: usize = 1_000;
/// What it costs the meter to ask for a file, whether or not there is one.
const STEPS_TO_ASK: usize = 2_000;

/// Supplies the files of a program, other than the main one. The compiler itself opens none.
pub trait Provider: Send + Sync {
    /// The file that the program knows as `file_name`, if there is one. For a module `Money`, the compiler asks for
    /// `money.ml` and `money.mli`, once each.
    fn find(&self, file_name: &str) -> io::Result<Option<SourceFile>>;

    /// Whether it searches folders. If not, it has only the sources that it was given, and an error says so.
    fn searches_folders(&self) -> bool {
        false
    }

    /// The interface that the program is a plugin for, if it is one. The host has already found it to be well formed.
    fn interface(&self) -> Option<SourceFile> {
        None
    }
}

/// What a [`Provider`] has found.
#[derive(Clone, Debug)]
pub struct SourceFile {
    /// Its name in diagnostics, backtraces and `Match_failure`. Files with one name are taken to be one file, so a
    /// provider that finds the main file gives it the name that the compiler was given.
    pub name: String,
    /// As it was saved, in UTF-8 or UTF-16.
    pub bytes: Vec<u8>,
}

/// What an author adds to a plugin to try it without its host. The module that comes of it is not the one to ship.
#[derive(Clone, Debug, Default)]
pub struct Harness {
    /// The mock: its top-level functions stand in for the imports with their names.
    pub mock: Option<SourceFile>,
    /// Whether the module exports the program's tests, in place of its own exports.
    pub runs_tests: bool,
    /// A file of further tests, which sees all that the main file defines.
    pub test_file: Option<SourceFile>,
    /// The name of a test that the main code calls at its end, for a debugger. The first with that name is taken.
    pub called_test: Option<String>,
    /// Whether to compile as [`compile_unoptimised`](crate::compile_unoptimised) does.
    pub is_unoptimised: bool,
}

/// All the files that have been read so far. The thread that waits for the compiler shares it, to place errors.
pub struct Source {
    provider: Option<Arc<dyn Provider>>,
    harness: Option<Harness>,
    limits: Limits,
    state: Mutex<State>,
}

struct State {
    /// By the index of [`File::Program`].
    texts: Vec<Text>,
    /// What the provider has said about each file name.
    answers: HashMap<String, Option<File>>,
    total_bytes: usize,
    /// How many bytes of source the compiler's stack was made for.
    stack_fits: usize,
}

struct Text {
    name: Arc<str>,
    contents: Arc<str>,
    line_starts: Vec<u32>,
}

impl Text {
    fn new(name: &str, contents: &str) -> Text {
        let after_breaks = contents.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(after_breaks).collect();
        Text { name: name.into(), contents: contents.into(), line_starts }
    }
}

impl State {
    /// Code that is not in the program counts as the main file's.
    fn text(&self, file: File) -> &Text {
        match file {
            File::Program(index) => &self.texts[usize::from(index)],
            File::None | File::Library(_) => &self.texts[0],
        }
    }
}

impl Source {
    pub fn new(main_text: &str, main_name: &str, provider: Option<Arc<dyn Provider>>, limits: &Limits) -> Source {
        let state = State {
            texts: vec![Text::new(main_name, main_text)],
            answers: HashMap::new(),
            total_bytes: main_text.len(),
            stack_fits: usize::MAX,
        };
        Source { provider, harness: None, limits: *limits, state: Mutex::new(state) }
    }

    pub fn with_harness(self, harness: Harness) -> Source {
        Source { harness: Some(harness), ..self }
    }

    pub fn searches_folders(&self) -> bool {
        self.provider.as_ref().is_some_and(|provider| provider.searches_folders())
    }

    pub fn harness(&self) -> Option<&Harness> {
        self.harness.as_ref()
    }

    /// Nothing may charge the meter while it holds this, because the meter can stop the thread for good.
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("the compiler has not panicked")
    }

    pub fn main_text(&self) -> Arc<str> {
        self.text(File::MAIN)
    }

    pub fn text(&self, file: File) -> Arc<str> {
        self.state().text(file).contents.clone()
    }

    /// The name of the file that `span` is in.
    pub fn name(&self, span: Span) -> Arc<str> {
        self.state().text(span.file).name.clone()
    }

    pub fn locate(&self, span: Span) -> seck_spec::Span {
        if !span.is_in_program() {
            return seck_spec::Span::default();
        }
        let state = self.state();
        let line_starts = &state.text(span.file).line_starts;
        let line = line_starts.partition_point(|&start| start <= span.start);
        let column = span.start - line_starts[line - 1];
        seck_spec::Span { line: line as u32, column, length: span.end - span.start }
    }

    pub fn diagnostic(&self, error: Error) -> Diagnostic {
        let Error { diagnostic, span } = error;
        match span.file {
            File::None | File::Library(_) => diagnostic,
            File::MAIN => diagnostic.at(self.locate(span)),
            File::Program(_) => diagnostic.at_file(Some(&self.name(span)), self.locate(span)),
        }
    }

    /// How many bytes of source the compiler's stack must be made for. A large stack counts against the limits of the
    /// process, so the first is only fit for the main file. Once there are others, it leaves room for many more.
    pub fn plan_stack(&self) -> usize {
        let mut state = self.state();
        state.stack_fits = match state.texts.len() {
            1 => state.total_bytes,
            _ => state.total_bytes.saturating_mul(2).max(meter::USUAL_SIZE as usize),
        };
        state.stack_fits
    }

    /// Whether more has been read than the stack was made for. Compiling must then begin again.
    pub fn has_outgrown_stack(&self) -> bool {
        let state = self.state();
        state.total_bytes > state.stack_fits
    }

    /// The file `file_name`, such as `money.ml`, and its text. An error is put at `wanted_at`. If the file
    /// is too large for the stack, the error is never seen, because compiling begins again.
    pub fn load(&self, file_name: &str, wanted_at: Span) -> Result<Option<(File, Arc<str>)>> {
        let remembered = self.state().answers.get(file_name).copied();
        let answer = match remembered {
            Some(answer) => answer,
            None => self.ask(file_name, wanted_at)?,
        };
        self.state().answers.insert(file_name.to_string(), answer);
        answer.map(|file| self.contents(file, wanted_at)).transpose()
    }

    /// As [`Source::load`], for a file that is at hand.
    pub fn include(&self, found: &SourceFile) -> Result<(File, Arc<str>)> {
        self.contents(self.add(found, Span::NONE)?, Span::NONE)
    }

    /// The interface that the program is a plugin for, and its text.
    pub fn interface(&self) -> Result<Option<(File, Arc<str>)>> {
        let found = self.provider.as_ref().and_then(|provider| provider.interface());
        found.map(|found| self.include(&found)).transpose()
    }

    fn contents(&self, file: File, wanted_at: Span) -> Result<(File, Arc<str>)> {
        if self.has_outgrown_stack() {
            return Err(Error::new(Code::TooMuchWork, wanted_at, "the compiler needs a larger stack"));
        }
        Ok((file, self.state().text(file).contents.clone()))
    }

    fn ask(&self, file_name: &str, wanted_at: Span) -> Result<Option<File>> {
        meter::charge(STEPS_TO_ASK);
        let found = match &self.provider {
            Some(provider) => provider.find(file_name),
            None => Ok(None),
        };
        match found {
            Ok(Some(found)) => self.add(&found, wanted_at).map(Some),
            Ok(None) => Ok(is_called(&self.name(Span::NONE), file_name).then_some(File::MAIN)),
            Err(cause) => Err(Error::new(Code::SourceUnbound, wanted_at, format!("cannot read {file_name}: {cause}"))),
        }
    }

    fn add(&self, found: &SourceFile, wanted_at: Span) -> Result<File> {
        let mut state = self.state();
        if let Some(index) = state.texts.iter().position(|text| *text.name == found.name) {
            return Ok(File::Program(index as u16));
        }
        let refuse = |mut diagnostic: Diagnostic| {
            let name = seck_spec::text::escape(&found.name);
            diagnostic.message = format!("cannot add {name} to the program: {}", diagnostic.message);
            Error { diagnostic, span: wanted_at }
        };
        if state.texts.len() == MAX_FILES {
            return Err(refuse(Diagnostic::new(Code::InputTooLarge, format!("it has {MAX_FILES} files already"))));
        }
        // Decoding can shorten or lengthen a text, and the limit holds for both forms.
        self.limits.check_input(state.total_bytes + found.bytes.len()).map_err(refuse)?;
        let contents = seck_assembler::decode_text(&found.bytes).map_err(refuse)?;
        self.limits.check_input(state.total_bytes + contents.len()).map_err(refuse)?;
        state.total_bytes += contents.len();
        state.texts.push(Text::new(&found.name, &contents));
        Ok(File::Program(state.texts.len() as u16 - 1))
    }
}

/// Whether the last part of `path` is `file_name`, perhaps with a capital.
fn is_called(path: &str, file_name: &str) -> bool {
    let last = seck_spec::text::base_name(path);
    last.eq_ignore_ascii_case(file_name) && last.get(1..) == file_name.get(1..)
}

#[cfg(test)]
mod tests;
