//! Text to module, in one pass over the code and with no recursion: open blocks and types are on explicit stacks.

mod arms;
mod blocks;
mod cursor;
mod declarations;
mod functions;
mod instructions;
mod names;
mod notes;
mod noting;
mod scope;
mod shorthand;
mod types;
mod used;
mod uses;

use hashbrown::HashMap;
use seck_spec::{Code, Diagnostic, Instr, Limits, Meter, Module, Result, Span, StringId};

use self::arms::Block;
use self::notes::Notes;
use self::scope::Scope;
pub use self::used::{Uses, header};
use crate::environment::Environment;
use crate::holes::Holes;
use crate::interface::Own;
use crate::lexer::Kind;
use crate::occurrences::{NameKind, Origin};
use crate::source::{MAX_ERRORS, Source};

/// A text with its names resolved.
pub struct Parsed {
    pub module: Module,
    pub holes: Holes,
    pub errors: Vec<Diagnostic>,
    /// Whether each error, if there are any, bears only on a body that has a [`Hole::Flaw`](crate::holes::Hole::Flaw).
    pub is_checkable: bool,
    pub own: Own,
    /// For each import that stands for an export of another file: its number, that file's name and the export's.
    pub foreign: Vec<(u32, String, String)>,
}

pub fn parse<'s>(source: &'s Source<'s>, uses: Uses<'s>, limits: &'s Limits) -> Parsed {
    let assembler = Assembler::run(source, uses, limits, None);
    let is_checkable = assembler.is_checkable && !assembler.has_given_up();
    let Assembler { module, holes, mut errors, own, uses, .. } = assembler;
    errors.sort_by_key(|error| match error.primary.as_ref().map(|label| label.location) {
        Some(seck_spec::Location::Source(span)) => (span.line, span.column),
        _ => (0, 0),
    });
    let foreign = uses.imports.into_iter().map(|((file, name), import)| (import, file.into(), name.into())).collect();
    Parsed { module, holes, errors, is_checkable, own, foreign }
}

/// Reads `source` without the files that it uses.
pub fn take_notes(source: &Source, limits: &Limits, blank: Option<usize>) -> Notes {
    let mut notes = Notes { blank, ..Notes::default() };
    let mut uses = Uses::default();
    for token in header(source).0 {
        uses.add(source.text(token), None);
        notes.names.insert(token, (NameKind::File, Origin::Unbound));
    }
    let assembler = Assembler::run(source, uses, limits, Some(notes));
    Notes { has_errors: assembler.failures > 0, ..assembler.notes.expect("it was given some") }
}

struct Assembler<'s> {
    source: &'s Source<'s>,
    limits: &'s Limits,
    meter: Meter,
    /// The next token.
    at: usize,
    /// The first token of the instruction being read.
    start: usize,
    module: Module,
    strings: HashMap<Vec<u8>, StringId>,
    scope: Scope<'s>,
    environment: Environment<'s>,
    blocks: Vec<Block>,
    /// For the first token of each declaration outside all blocks, the token after it.
    declarations: HashMap<usize, usize>,
    errors: Vec<Diagnostic>,
    /// Counts the errors that repeat an earlier one too, since each may have been costly to make.
    failures: usize,
    notes: Option<Notes>,
    uses: Uses<'s>,
    own: Own,
    holes: Holes,
    is_checkable: bool,
    /// Whether the current statement names something that an error in another file hides.
    is_flawed: bool,
}

impl<'s> Assembler<'s> {
    fn run(source: &'s Source<'s>, uses: Uses<'s>, limits: &'s Limits, notes: Option<Notes>) -> Assembler<'s> {
        let mut assembler = Assembler {
            source,
            limits,
            meter: Meter::new(limits, source.tokens.len()),
            at: 0,
            start: 0,
            module: Module::default(),
            strings: HashMap::new(),
            scope: Scope::default(),
            environment: Environment::default(),
            blocks: Vec::new(),
            declarations: HashMap::new(),
            errors: Vec::new(),
            failures: 0,
            notes,
            uses,
            own: Own { data: 0, exceptions: 0 },
            holes: Holes::new(),
            is_checkable: true,
            is_flawed: false,
        };
        assembler.declare_all();
        assembler.own = Own {
            data: assembler.scope.data.all().iter().filter(|data| data.token.is_some()).count(),
            exceptions: assembler.scope.exceptions.all().len(),
        };
        assembler.is_checkable &= assembler.failures == 0;
        assembler.code();
        assembler
    }

    fn code(&mut self) {
        self.pass_uses();
        while self.peek() != Kind::EndOfFile && !self.has_given_up() {
            let start = self.at;
            self.start = start;
            let ended = self.take_ended_arm();
            let mark = self.scope.mark();
            let failures = self.failures;
            let outcome = match ended {
                Some(block) => self.end_arm(block),
                None => self.statement(),
            };
            if let Err(error) = outcome {
                self.report(error.at(self.span()));
                self.scope.restore_variables(mark);
                self.recover(start);
            }
            if std::mem::take(&mut self.is_flawed) || self.failures > failures {
                self.add_flaw();
            }
        }
    }

    fn statement(&mut self) -> Result<()> {
        if self.eat(Kind::Semicolon) {
            return Ok(());
        }
        match self.blocks.is_empty().then(|| self.declarations.get(&self.at)).flatten() {
            Some(&after) => self.at = after,
            None => self.instruction()?,
        }
        Ok(())
    }

    fn report(&mut self, error: Diagnostic) {
        let repeats = |earlier: &Diagnostic| error.code == Code::UnknownName && earlier.message == error.message;
        if !self.has_given_up() && !self.errors.iter().any(repeats) {
            self.errors.push(error);
        }
        self.failures += 1;
    }

    fn has_given_up(&self) -> bool {
        self.errors.len() >= MAX_ERRORS
            || self.failures >= 5 * MAX_ERRORS
            || self.errors.last().is_some_and(|error| error.code.kind() == seck_spec::Kind::Limit)
    }

    /// Skips the rest of the statement that began at `start`, with any blocks that belong to it.
    fn recover(&mut self, start: usize) {
        let (failed, end) = (self.at, self.arm_end());
        self.at = self.source.skip(start).min(end);
        while self.at < end && !self.at_core_marker() {
            let resumes = self.peek() == Kind::Semicolon || self.source.starts_statement(self.at);
            let carries_on =
                matches!(self.text(), "else" | "catch") || self.text() == "do" && self.peek_second() == Kind::OpenBrace;
            if self.at >= failed && resumes && !carries_on {
                break;
            }
            self.at = self.source.skip(self.at);
        }
        self.abandon_unfinished_blocks();
    }

    /// What has been read of the current instruction.
    fn span(&self) -> Span {
        self.source.span_of(self.start, self.at.saturating_sub(1))
    }

    fn emit(&mut self, instr: Instr) -> Result<()> {
        self.emit_at(instr, self.span())
    }

    fn emit_at(&mut self, instr: Instr, span: Span) -> Result<()> {
        self.module.code.push(instr);
        self.module.debug.spans.push(span);
        self.environment.step(instr);
        self.limits.check_nesting(self.environment.depth())?;
        self.limits.check_instructions(self.module.code.len())
    }

    /// Records what the last instruction binds.
    fn record_names(&mut self, tokens: impl IntoIterator<Item = Option<usize>>) {
        let pc = self.module.code.len() as u32 - 1;
        let bare = |token| self.source.text(token).trim_start_matches(['\'', '!']);
        let names = tokens.into_iter().map(|token| token.map(bare).filter(|name| seck_spec::text::is_name(name)));
        let recorded = &mut self.module.debug.names;
        recorded.extend(names.map(|name| (pc, name.unwrap_or("").into())));
        while recorded.pop_if(|(_, name)| name.is_empty()).is_some() {}
    }

    fn intern_string(&mut self, bytes: Vec<u8>) -> StringId {
        let strings = &mut self.module.strings;
        *self.strings.entry(bytes).or_insert_with_key(|bytes| {
            strings.push(bytes[..].into());
            StringId(strings.len() as u32 - 1)
        })
    }
}
