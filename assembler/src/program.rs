//! A text and the files that it uses, as one module.

use std::io;
use std::rc::Rc;

use hashbrown::HashMap;
use seck_spec::text::{escape, excerpt, is_name};
use seck_spec::{Code, Diagnostic, Kind, Limits, Module, Span, binary};
use seck_verifier::Survey;

use crate::assemble::{Uses, header};
use crate::complete::Completed;
use crate::decode::decode_text;
use crate::file::{File, State};
use crate::interface::{Interface, Own};
use crate::link::{self, Part, Provider};
use crate::source::Source;
use crate::{lexer, library};

/// The most files that one program may look for.
const MAX_FILES: usize = 1_000;

/// A file that a program uses.
#[derive(Clone, Debug)]
pub struct SourceFile {
    /// What diagnostics and positions call it. No two files have one name.
    pub name: String,
    /// Text, or a binary module.
    pub bytes: Vec<u8>,
}

/// Gives the file with a name such as `money.seck` or `money.seckb`, if there is one.
pub type Find<'a> = &'a mut dyn FnMut(&str) -> io::Result<Option<SourceFile>>;

/// Assembles `source`, with positions and names as debug information. The module has yet to be verified.
///
/// It can `use` only the library.
pub fn assemble(source: &str, file: &str, limits: &Limits) -> Result<Module, Vec<Diagnostic>> {
    assemble_with(source, file, &mut |_| Ok(None), limits)
}

/// As [`assemble`], with the files that `find` gives. What `source` uses of them is linked in.
///
/// A refusal has the errors of every file. Where the assembler needs types, it has the verifier's errors too.
pub fn assemble_with(source: &str, file: &str, find: Find, limits: &Limits) -> Result<Module, Vec<Diagnostic>> {
    let mut program = Program::new(find, limits);
    let Some((main, numbers)) = program.read(source, file) else { return Err(program.errors) };
    let is_alone = program.files.is_empty();
    program.errors.extend(main.errors);
    let module = match main.state {
        State::Unchecked(module) => module,
        State::Broken => return Err(program.errors),
        // Whoever verifies it will find the same errors.
        State::Checked(completed) if is_alone && !completed.has_gaps && program.errors.is_empty() => {
            completed.findings.module
        }
        State::Checked(completed) => {
            program.errors.extend(completed.findings.errors);
            completed.findings.module
        }
    };
    if !program.errors.is_empty() {
        return Err(program.errors);
    }
    if is_alone {
        return Ok(module);
    }
    let providers = providers(&module, main.foreign, &numbers);
    let used = program.files.into_iter().map(|file| Part {
        name: file.name,
        module: file.interface.expect("a file without one has an error").module,
        providers: file.providers,
        is_public: false,
    });
    let main = Part { name: file.into(), module, providers, is_public: true };
    link::merge(used.chain([main]).collect(), limits).map_err(|error| vec![error])
}

/// For an editor: the code of `source` alone, as far as it can be made in spite of errors. What it uses of other files
/// is imported. In a function with an error in its text, the types that the verifier finds mean nothing.
pub fn draft(source: &str, file: &str, find: Find, limits: &Limits) -> Option<Module> {
    match Program::new(find, limits).read(source, file)?.0.state {
        State::Unchecked(module) => Some(module),
        State::Checked(completed) => Some(completed.findings.module),
        State::Broken => None,
    }
}

/// The `use`s that begin `text`, and the rest of it.
pub fn split_uses<'t>(text: &'t str, limits: &Limits) -> (&'t str, &'t str) {
    let last = |source: Source| Some(source.tokens[header(&source).1.checked_sub(1)?].end as usize);
    text.split_at(Source::read(text, limits).ok().and_then(last).unwrap_or(0))
}

/// A file that has been assembled, after all those that it uses.
struct Used {
    name: String,
    interface: Option<Interface>,
    providers: Vec<Provider>,
}

/// For each name after a `use` of one text, the place of its file among those that have been assembled.
type Numbers = HashMap<String, usize>;

/// A text that is waiting for the files that it uses.
struct Waiting {
    name: String,
    text: String,
    /// The `use`s that are still to be followed, the next last.
    uses: Vec<(String, Span)>,
    numbers: Numbers,
}

struct Program<'a> {
    find: Find<'a>,
    limits: &'a Limits,
    files: Vec<Used>,
    /// The place of each among `files`, by its name.
    places: HashMap<String, usize>,
    /// What `find` has given for each name after a `use`.
    asked: HashMap<String, Option<Rc<SourceFile>>>,
    /// The main file, one that it uses, one that that uses, and so on.
    waiting: Vec<Waiting>,
    /// The size of the files so far.
    bytes: usize,
    errors: Vec<Diagnostic>,
}

fn providers(module: &Module, foreign: Vec<(u32, String, String)>, numbers: &Numbers) -> Vec<Provider> {
    let mut providers = Vec::from_iter(module.imports.iter().map(|import| Provider::Host(import.name.clone())));
    for (import, file, export) in foreign {
        providers[import as usize] = Provider::Module(numbers[&file], export);
    }
    providers
}

/// The names after the `use`s of `text`, the first last. A text that cannot be read has none.
fn uses_of(text: &str, limits: &Limits) -> Vec<(String, Span)> {
    let source = lexer::skip_space(text).starts_with("use").then(|| Source::read(text, limits).ok()).flatten();
    let named = |source: Source| {
        Vec::from_iter(header(&source).0.iter().rev().map(|&at| (source.text(at).into(), source.span(at))))
    };
    source.map(named).unwrap_or_default()
}

impl<'a> Program<'a> {
    fn new(find: Find<'a>, limits: &'a Limits) -> Program<'a> {
        Program {
            find,
            limits,
            files: Vec::new(),
            places: HashMap::new(),
            asked: HashMap::new(),
            waiting: Vec::new(),
            bytes: 0,
            errors: Vec::new(),
        }
    }

    /// Assembles the files that `text` uses, and then `text`. There is nothing if its tokens cannot be read.
    fn read(&mut self, text: &str, name: &str) -> Option<(File, Numbers)> {
        self.bytes = text.len();
        let uses = uses_of(text, self.limits);
        self.waiting.push(Waiting { name: name.into(), text: String::new(), uses, numbers: Numbers::new() });
        while let Some(mut top) = self.waiting.pop() {
            if let Some((module, span)) = top.uses.pop() {
                self.follow(top, module, span)?;
            } else if self.waiting.is_empty() {
                let file = self.assemble(text, &top, false).map_err(|errors| self.errors.extend(errors)).ok()?;
                return Some((file, top.numbers));
            } else {
                self.add_text(top);
            }
        }
        None
    }

    /// Takes one step towards the file that `user` means by `module`. There is nothing if a limit is passed.
    fn follow(&mut self, mut user: Waiting, module: String, span: Span) -> Option<()> {
        let mut next = None;
        match self.locate(&user, &module) {
            Ok(file) if self.places.contains_key(&file.name) => {
                user.numbers.insert(module, self.places[&file.name]);
            }
            Ok(file) => match self.open(file) {
                Ok(text) => {
                    // By the time that this comes up again, the file has been assembled.
                    user.uses.push((module, span));
                    next = text;
                }
                Err(error) => self.refuse(error, &user, span)?,
            },
            Err(error) => self.refuse(error, &user, span)?,
        }
        self.waiting.push(user);
        self.waiting.extend(next);
        Some(())
    }

    fn refuse(&mut self, error: Diagnostic, user: &Waiting, span: Span) -> Option<()> {
        let file = Some(user.name.as_str()).filter(|_| !self.waiting.is_empty());
        let goes_on = error.code.kind() != Kind::Limit && self.errors.len() < MAX_FILES;
        self.errors.push(error.at_file(file, span));
        goes_on.then_some(())
    }

    /// The program's file for `module`, or else the library's.
    fn locate(&mut self, user: &Waiting, module: &str) -> seck_spec::Result<Rc<SourceFile>> {
        let own = if library::has_file(&user.name) { None } else { self.look_for(module)? };
        let standard =
            library::source(module).map(|text| SourceFile { name: library::file_name(module), bytes: text.into() });
        let is_waiting = |file: &SourceFile| self.waiting.iter().chain([user]).any(|other| other.name == file.name);
        match (own, standard) {
            // A file of the program may have the name of one of the library, and build on it.
            (Some(own), Some(standard)) if own.name == user.name => Ok(standard.into()),
            (Some(own), _) if is_waiting(&own) => {
                let message = format!("`{}` uses itself, through this `use`", escape(&own.name));
                Err(Diagnostic::new(Code::Unsupported, message).help("move what both need to a third file"))
            }
            (Some(own), _) => Ok(own),
            (None, Some(standard)) => Ok(standard.into()),
            (None, None) => {
                let (module, names) = (excerpt(module), library::LIBRARY.map(|(name, _)| name).join(", "));
                Err(Diagnostic::new(Code::UnknownName, format!("unknown module `{module}`")).note(format!(
                    "the program has no `{module}.seck` or `{module}.seckb`, and the library has {names}"
                )))
            }
        }
    }

    /// Asks for each name once, so that a program sees one state of its files.
    fn look_for(&mut self, module: &str) -> seck_spec::Result<Option<Rc<SourceFile>>> {
        if let Some(known) = self.asked.get(module) {
            return Ok(known.clone());
        }
        if self.asked.len() == MAX_FILES {
            return Err(Diagnostic::new(
                Code::InputTooLarge,
                format!("a program may use {MAX_FILES} files, and no more"),
            ));
        }
        self.asked.insert(module.into(), None);
        for extension in ["seck", "seckb"].into_iter().filter(|_| is_name(module)) {
            let name = format!("{module}.{extension}");
            let unreadable = |cause| Diagnostic::new(Code::UnknownName, format!("cannot read `{name}`: {cause}"));
            if let Some(file) = (self.find)(&name).map_err(unreadable)? {
                let file = Rc::new(file);
                self.asked.insert(module.into(), Some(file.clone()));
                return Ok(Some(file));
            }
        }
        Ok(None)
    }

    /// Gives a text to wait for what it uses. A binary is added at once.
    fn open(&mut self, file: Rc<SourceFile>) -> seck_spec::Result<Option<Waiting>> {
        self.bytes += if library::has_file(&file.name) { 0 } else { file.bytes.len() };
        self.limits.check_input(self.bytes)?;
        let name = file.name.clone();
        let in_it = |error: Diagnostic| error.note(format!("this is about `{}`", escape(&name)));
        if !binary::is_binary(&file.bytes) && !name.ends_with(".seckb") {
            let text = decode_text(&file.bytes).map_err(in_it)?;
            return Ok(Some(Waiting { uses: uses_of(&text, self.limits), name, text, numbers: Numbers::new() }));
        }
        let survey = binary::decode(&file.bytes, self.limits).and_then(|module| Survey::new(module, self.limits));
        let mut findings = survey.map_err(in_it)?.finish();
        // Its positions are in a file that it names itself, which must not be taken for one of the program's.
        let errors = findings.errors.drain(..).map(|error| in_it(Diagnostic::new(error.code, error.message.clone())));
        self.errors.extend(errors);
        if findings.module.debug.file.is_empty() {
            findings.module.debug.file = name.clone();
        }
        let providers = providers(&findings.module, Vec::new(), &Numbers::new());
        let own = Own::all_of(&findings.module);
        self.add(Used { name, interface: Some(Interface::new(findings, own)), providers });
        Ok(None)
    }

    fn assemble(&self, text: &str, waiting: &Waiting, is_used: bool) -> Result<File, Vec<Diagnostic>> {
        let source = Source::read(text, self.limits)?;
        let mut uses = Uses::default();
        for module in header(&source).0.into_iter().map(|token| source.text(token)) {
            uses.add(module, waiting.numbers.get(module).and_then(|&number| self.files[number].interface.as_ref()));
        }
        Ok(File::read(&source, &waiting.name, uses, is_used, self.limits))
    }

    fn add_text(&mut self, waiting: Waiting) {
        let mut used = Used { name: waiting.name.clone(), interface: None, providers: Vec::new() };
        let errors = match self.assemble(&waiting.text, &waiting, true) {
            Ok(File { mut errors, state: State::Checked(Completed { mut findings, .. }), own, foreign }) => {
                errors.append(&mut findings.errors);
                used.providers = providers(&findings.module, foreign, &waiting.numbers);
                used.interface = Some(Interface::new(findings, own));
                errors
            }
            Ok(File { errors, .. }) | Err(errors) => errors,
        };
        self.errors.extend(errors.into_iter().map(|error| match error.primary {
            Some(_) => error.in_file(&used.name),
            None => error.note(format!("this is about `{}`", escape(&used.name))),
        }));
        self.add(used);
    }

    fn add(&mut self, used: Used) {
        self.places.insert(used.name.clone(), self.files.len());
        self.files.push(used);
    }
}
