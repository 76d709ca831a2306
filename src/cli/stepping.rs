//! What the commands that step the reference machine share: their flags, and how they show a frame and the regions.

use std::ffi::OsString;
use std::path::Path;

use seck_conformance::Options;
use seck_conformance::reference::{Datum, Frame, Machine, Notation, Variable};
use seck_spec::text::{base_name, escape, excerpt, plural};
use seck_spec::{Instr, Module, Nesting};
use seck_verifier::{TypesAt, Verified};

use super::report::usage;
use super::{Status, values};

/// The most lines of a list.
pub const MOST_ROWS: usize = 40;
/// The bytes for a value in a list, and for one that is asked for by name.
const BRIEF: usize = 160;
const FULL: usize = 4000;

#[derive(clap::Args)]
pub struct Surroundings {
    /// The program's arguments
    #[arg(allow_negative_numbers = true)]
    arguments: Vec<OsString>,
    /// Trap after this much fuel [default: no limit]
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// Trap on needing more memory than this. The reference machine needs more than the engine
    #[arg(long, value_name = "BYTES", value_parser = values::size, default_value = "1GiB")]
    max_memory: usize,
}

impl Surroundings {
    pub fn options(&self, program: &Path) -> Options {
        let args = [program.as_os_str()].into_iter().chain(self.arguments.iter().map(OsString::as_os_str));
        let args = args.map(|argument| argument.as_encoded_bytes().to_vec()).collect();
        Options { fuel: self.fuel, max_memory: self.max_memory, args, ..Options::default() }
    }
}

pub fn stuck(why: &str) -> Status {
    usage(&format!("a verified program is stuck, which is a fault in seck: {why}"))
}

/// The headers of the functions called `wanted`, of which there must be one. ML has one for each type that it is used at.
/// `money.add` means those of the file `money`.
pub fn functions_named(module: &Module, wanted: &str) -> Result<Vec<u32>, String> {
    let debug = &module.debug;
    let is_in = |pc: u32, stem: &str| {
        let file = base_name(debug.other_file(pc).unwrap_or(&debug.file));
        file.split('.').next().is_some_and(|own| own.eq_ignore_ascii_case(stem))
    };
    let is_wanted = |&pc: &u32| {
        let name = debug.name(pc, 0);
        name == Some(wanted) || wanted.split_once('.').is_some_and(|(stem, own)| name == Some(own) && is_in(pc, stem))
    };
    let headers = (0..).zip(&module.code).filter(|(_, it)| matches!(it, Instr::Fn(_) | Instr::Rfn(_) | Instr::Func(_)));
    let found: Vec<u32> = headers.map(|(pc, _)| pc).filter(is_wanted).collect();
    if found.is_empty() {
        Err(format!("the compiled program has no function `{}`", excerpt(wanted)))
    } else {
        Ok(found)
    }
}

/// The instruction whose position stands for a run that has reached `pc`. To reach a marker is to end the arm before
/// it, but its own position is that of the next arm.
pub fn placed_at(module: &Module, pc: u32) -> u32 {
    match module.code.get(pc as usize) {
        Some(&instr) if instr.nesting() == Nesting::Separates && instr != Instr::Do => pc - 1,
        _ => pc,
    }
}

/// How many instructions the assembler has put after the function header at `pc`, to make the entry for a `return`.
pub fn prologue_length(module: &Module, pc: u32) -> u32 {
    let is_added = || module.debug.span(pc).is_some() && module.debug.span(pc) == module.debug.span(pc + 2);
    match module.code[pc as usize..] {
        [Instr::Fn(_) | Instr::Rfn(_) | Instr::Func(_), _, Instr::Frame, Instr::Attempt, ..] if is_added() => 2,
        _ => 0,
    }
}

/// The first [`MOST_ROWS`] of `rows`, a line each, or `if_none`.
pub fn listing(mut rows: impl Iterator<Item = String>, if_none: &str) -> String {
    let shown: String = rows.by_ref().take(MOST_ROWS).map(|row| row + "\n").collect();
    match rows.next() {
        Some(_) => shown + "…\n",
        None if shown.is_empty() => format!("{if_none}\n"),
        None => shown,
    }
}

/// Shows a machine that has stopped. The types of the bytecode would mean little in ML, which gets none.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub machine: &'a Machine<'a>,
    pub verified: &'a Verified,
    pub notation: Notation,
    pub main_file: &'a str,
}

impl View<'_> {
    pub fn value(&self, value: Datum) -> String {
        self.machine.describe(value, self.notation, BRIEF)
    }

    /// `file:line`, or the number of an instruction that has no position.
    pub fn position(&self, pc: u32) -> String {
        let debug = &self.verified.module().debug;
        let pc = placed_at(self.verified.module(), pc);
        match debug.span(pc) {
            Some(span) => format!("{}:{}", escape(debug.other_file(pc).unwrap_or(self.main_file)), span.line),
            None => format!("instruction {pc}"),
        }
    }

    fn types(&self, frame: &Frame) -> TypesAt {
        match self.notation {
            Notation::Seck => self.verified.types_before(frame.resumes_at()),
            Notation::Ml => TypesAt::default(),
        }
    }

    /// From the top.
    pub fn stack(&self, frame: &Frame) -> String {
        // Where a waiting frame goes on, the result that it waits for is on top.
        let awaited = usize::from(frame.resumes_at() != frame.pc);
        let types = self.types(frame).stack;
        let rows = frame.stack().enumerate().map(|(nth, value)| typed(self.value(value), types.get(nth + awaited)));
        listing(rows, "the stack is empty")
    }

    /// The frame's own entries, then those from outside, each the newest first. Functions are left out, and so is what
    /// belongs to the assembler, the compiler or the library.
    pub fn entries(&self, frame: &Frame) -> String {
        let types = self.types(frame);
        let is_listed = |variable: &Variable| {
            let is_unrelated =
                variable.is_definition || (!variable.is_local && self.machine.is_function(variable.value));
            !is_unrelated
                && match self.notation {
                    Notation::Seck => self.is_in_text_of(frame, variable),
                    Notation::Ml => self.is_written(variable),
                }
        };
        let rows = frame.variables().filter(is_listed).map(|variable| {
            let row = self.variable(&variable, &types, BRIEF);
            if variable.is_local { row } else { row + "  (outer)" }
        });
        listing(rows, "there are no entries")
    }

    /// Whether the file that `frame` is in has the entry: it is not another file's, the linker's or that of a `return`.
    fn is_in_text_of(&self, frame: &Frame, variable: &Variable) -> bool {
        let module = self.verified.module();
        let (debug, pc) = (&module.debug, variable.added_at);
        let holds_result = pc.checked_sub(2).is_some_and(|header| prologue_length(module, header) > 0);
        // Past the end of the code, the run is in the main file.
        let file = debug.span(frame.pc).and(debug.other_file(frame.pc));
        debug.spans.is_empty() || debug.span(pc).is_some() && debug.other_file(pc) == file && !holds_result
    }

    /// Whether an ML program names the variable itself. The position of a top-level one is on the code of its value.
    fn is_written(&self, variable: &Variable) -> bool {
        let debug = &self.verified.module().debug;
        variable.name.is_some()
            && debug.span(variable.added_at).or(debug.span(variable.added_at.saturating_sub(1))).is_some()
    }

    /// The innermost entry with this name or number.
    pub fn entry(&self, frame: &Frame, wanted: &str) -> Result<String, String> {
        let index = wanted.parse().ok();
        let found = frame.variables().find(|variable| variable.name == Some(wanted) || Some(variable.index) == index);
        let variable = found.ok_or_else(|| format!("nothing called `{}` is in scope here", excerpt(wanted)))?;
        Ok(self.variable(&variable, &self.types(frame), FULL) + "\n")
    }

    fn variable(&self, variable: &Variable, types: &TypesAt, room: usize) -> String {
        let name = variable.name.map_or_else(|| variable.index.to_string(), String::from);
        let value = self.machine.describe(variable.value, self.notation, room);
        typed(format!("{name} = {value}"), types.environment.get(variable.index))
    }

    /// The newest first.
    pub fn regions(&self) -> String {
        let rows = self.machine.open_regions().map(|region| {
            let origin = region.opener.map(|pc| format!(", opened at {}", self.position(pc))).unwrap_or_default();
            format!("{}: {}{origin}", region.name, plural(region.objects, "object"))
        });
        listing(rows, "there are no regions")
    }

    /// The objects of one region, the newest first. A name without its number stands for the innermost that has it.
    pub fn region(&self, wanted: &str) -> Result<String, String> {
        let is_wanted = |name: &str| name == wanted || name.split('#').next() == Some(wanted);
        let nth = self.machine.open_regions().position(|region| is_wanted(&region.name));
        let nth = nth.ok_or_else(|| format!("no region `{}` is open", excerpt(wanted)))?;
        Ok(listing(self.machine.objects_in(nth).map(|object| self.value(object)), "it is empty"))
    }
}

fn typed(value: String, ty: Option<&String>) -> String {
    ty.map(|ty| format!("{value} : {ty}")).unwrap_or(value)
}
