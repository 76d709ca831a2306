//! `seck repl`. What has been typed is one growing program, which is assembled and verified again at each entry.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use seck::Limits;
use seck_assembler::{SourceFile, TokenKind};
use seck_conformance::reference::{Machine, Notation, Session};
use seck_conformance::{End, Options};
use seck_spec::Module;
use seck_spec::text::excerpt;

use super::console::{Console, SharedInput, Typed};
use super::folders::{Folders, Found, Includes, finder};
use super::report::{Reporter, usage};
use super::stepping::{self, View};
use super::{Outcome, Status, explain, files, values};

const NAME: &str = "<repl>";

const HELP: &str = "\
Type instructions or declarations. The stack is shown after each line, from the top. A line with an open bracket goes on.
:stack          show the stack
:locals         show the named entries, other than functions
:print NAME     show one entry in full
:regions [R]    show the regions, or what is in one
:explain NAME   explain an instruction or an error code
:load FILE      enter the text of a file
:source         show all that has been accepted, as a program
:reset          forget everything
:quit           leave, as Ctrl-D does
Ctrl-C abandons a line, even one that is running.
";

#[derive(clap::Args)]
#[command(after_help = format!("{HELP}\nExample:\n  seck repl counter.seck"))]
pub struct Repl {
    /// A .seck file to enter first
    file: Option<PathBuf>,
    /// Trap on needing more memory than this. The reference machine needs more than the engine
    #[arg(long, value_name = "BYTES", value_parser = values::size, default_value = "1GiB")]
    max_memory: usize,
}

struct Conversation {
    console: Console,
    options: Options,
    /// The entries that have run to their end.
    source: String,
    session: Session,
    /// Where the files are that the first entry uses.
    folders: Folders,
    /// Those files as they were then, by the name that was asked for.
    used: HashMap<String, SourceFile>,
}

/// What to show of the machine when it has run, or what was wrong with the command.
type Question<'a> = &'a dyn Fn(View, &seck_conformance::reference::Frame) -> Result<String, String>;

const STACK: Question = &|view, frame| Ok(view.stack(frame));

impl Repl {
    pub fn run(self) -> Outcome {
        let options = Options { max_memory: self.max_memory, args: vec![NAME.into()], ..Options::default() };
        let mut talk = Conversation {
            console: Console::open()?,
            options,
            source: String::new(),
            session: Session::default(),
            folders: beside(self.file.as_deref().unwrap_or(NAME.as_ref())),
            used: HashMap::new(),
        };
        let first = self.file.as_deref().map(read).transpose()?;
        if talk.console.is_terminal() {
            talk.console.say("`:help` lists the commands.\n")?;
        }
        first.map_or(Ok(()), |text| talk.enter(&text, STACK))?;
        while let Some(entry) = talk.read_entry()? {
            match entry.trim().strip_prefix(':') {
                Some(command) => talk.obey(command)?,
                None if seck_assembler::tokens(&entry).all(|token| token.kind == TokenKind::Comment) => {}
                None => talk.enter(&entry, STACK)?,
            }
        }
        Ok(())
    }
}

fn beside(file: &Path) -> Folders {
    Folders::new(Some(file), NAME, &Includes::default())
}

/// The text of a file. A failure has been reported.
fn read(path: &Path) -> Outcome<String> {
    let mut reporter = Reporter::new(&path.to_string_lossy(), false);
    let bytes = files::read(path).map_err(|error| usage(&format!("cannot read {}: {error}", path.display())))?;
    if seck_spec::binary::is_binary(&bytes) || path.extension().is_some_and(|extension| extension == "ml") {
        return Err(usage(&format!("{} is not .seck text, which is all that can be entered", path.display())));
    }
    reporter.check(Limits::default().check_input(bytes.len()))?;
    reporter.decode(&bytes)?;
    Ok(reporter.source().to_string())
}

/// Whether the assembler could read the start of `entry` as more of the entry before: another function of its group,
/// another arm, or an operand.
fn could_continue(entry: &str) -> bool {
    let first = seck_assembler::tokens(entry).find(|token| token.kind != TokenKind::Comment);
    first.is_some_and(|token| {
        token.kind != TokenKind::Name || matches!(&entry[token.bytes], "func" | "export" | "else" | "catch")
    })
}

impl Conversation {
    /// A command, or lines up to one that closes their brackets. None at the end of the input.
    fn read_entry(&mut self) -> Outcome<Option<String>> {
        let mut entry = String::new();
        loop {
            match self.console.read(if entry.is_empty() { "seck> " } else { "  ... " })? {
                Typed::Line(line) => entry += &(line + "\n"),
                Typed::Cancel => entry.clear(),
                Typed::End => return Ok(Some(entry).filter(|unfinished| !unfinished.is_empty())),
            }
            let is_command = entry.trim_start().starts_with(':');
            if is_command || !entry.is_empty() && !seck_assembler::is_unfinished(&entry) {
                return Ok(Some(entry));
            }
        }
    }

    fn obey(&mut self, command: &str) -> Outcome {
        let (word, operand) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
        match (word, operand.trim()) {
            ("stack", "") => self.enter("", STACK),
            ("locals" | "entries", "") => self.enter("", &|view, frame| Ok(view.entries(frame))),
            ("regions", "") => self.enter("", &|view, _| Ok(view.regions())),
            ("source", "") => self.console.say(&self.source.lines().map(printable).collect::<String>()),
            ("help" | "h" | "?", _) => self.console.say(HELP),
            ("quit" | "q", "") => Err(Status::QUIET),
            ("reset", "") => {
                self.source.clear();
                self.folders = beside(NAME.as_ref());
                self.session = Session::default();
                Ok(())
            }
            ("print" | "p" | "explain" | "load", "") => self.answer(Err(format!("`:{word}` needs a name after it"))),
            ("print" | "p", name) => self.enter("", &|view, frame| view.entry(frame, name)),
            ("regions", name) => self.enter("", &|view, _| view.region(name)),
            ("explain", name) => self.answer(explain::explanation(name)),
            ("load", "-") => self.answer(Err("`:load` needs a file".into())),
            ("load", path) => {
                let Ok(text) = read(path.as_ref()) else { return Ok(()) };
                if self.source.is_empty() {
                    self.folders = beside(path.as_ref());
                }
                self.enter(&text, STACK)
            }
            _ => self.answer(Err(format!("`:{}` is not a command; `:help` lists them", excerpt(command)))),
        }
    }

    fn answer(&mut self, reply: Result<String, String>) -> Outcome {
        reply.map_or_else(|problem| Ok(_ = usage(&problem)), |text| self.console.say(&text))
    }

    /// The program so far and then `entry`, whose `use`s go to the top.
    fn source_with(&self, entry: &str) -> String {
        let ended =
            |text: &str| if text.is_empty() || text.ends_with('\n') { text.into() } else { format!("{text}\n") };
        if self.source.is_empty() {
            return ended(entry);
        }
        let (uses, rest) = seck_assembler::split_uses(entry, &Limits::default());
        let rest = if rest.trim().is_empty() { "" } else { rest };
        let separator = if could_continue(rest) { "nil\n" } else { "" };
        format!("{}{}{separator}{}", ended(uses), self.source, ended(rest))
    }

    /// A used file runs before all the entries, so only the first can bring one in. The library may come later, since its
    /// main code does nothing that can be seen.
    fn assemble(&mut self, reporter: &mut Reporter) -> Outcome<Module> {
        let is_first = self.source.is_empty();
        if is_first {
            self.used.clear();
        }
        let find = &mut |file_name: &str| {
            if let Some(file) = self.used.get(file_name) {
                return Ok(Some(file.clone()));
            }
            let Some(file) = finder(&self.folders)(file_name)? else { return Ok(None) };
            if !is_first {
                return Err(io::Error::other("only the first entry can use a file of your own; `:reset` starts again"));
            }
            self.used.insert(file_name.into(), file.clone());
            Ok(Some(file))
        };
        let module = seck_assembler::assemble_with(reporter.source(), NAME, find, &Limits::default());
        let found = |file: &SourceFile| Found { path: file.name.clone().into(), bytes: file.bytes.clone() };
        reporter.add_files(self.used.values().map(|file| (file.name.clone(), found(file))).collect());
        reporter.check(module)
    }

    /// Runs `entry` and answers `question`. An entry that is refused or stops early is reported, and leaves no trace.
    fn enter(&mut self, entry: &str, question: Question) -> Outcome {
        let source = self.source_with(entry);
        let mut reporter = Reporter::new(NAME, false);
        let loaded = reporter
            .decode(source.as_bytes())
            .and_then(|()| self.assemble(&mut reporter))
            .and_then(|module| reporter.check(seck_verifier::verify_all(module, &Limits::default())));
        let Ok(verified) = loaded else { return Ok(()) };
        let Ok(machine) = reporter.check(Machine::new(&verified, &self.options)) else { return Ok(()) };
        let mut machine = machine.with_input(SharedInput::default());
        self.session.begin(&mut machine);
        let end = self.run(&mut machine)?;
        self.console.say("")?;
        match end {
            Some(End::Done(_)) => {
                let view = View { machine: &machine, verified: &verified, notation: Notation::Seck, main_file: NAME };
                let reply = machine.frames().take(1).map(|frame| question(view, &frame)).collect();
                self.session.keep(machine);
                self.source = source;
                return self.answer(reply);
            }
            Some(End::Exit(status)) => return Err(Status(status)),
            Some(End::Stuck(why)) => return Err(stepping::stuck(&why)),
            Some(End::Trap(trap)) => reporter.show(&trap.located(&verified.module().debug).into()),
            None => self.console.say("interrupted\n")?,
        }
        self.session.discard(machine);
        Ok(())
    }

    /// None if it is interrupted.
    fn run(&mut self, machine: &mut Machine) -> Outcome<Option<End>> {
        loop {
            let end = machine.step();
            self.console.relay(machine)?;
            if end.is_some() || self.console.is_interrupted() {
                return Ok(end);
            }
        }
    }
}

/// A line of source with its line end, and nothing that a terminal would obey.
fn printable(line: &str) -> String {
    line.split('\t').map(seck_spec::text::escape).collect::<Vec<_>>().join("\t") + "\n"
}
