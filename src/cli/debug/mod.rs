//! `seck debug`: runs a program on the reference machine, whose values carry their own tags and so can be shown.

mod commands;
mod lines;
mod loading;
mod motion;

use std::fs::File;
use std::io::BufReader;
use std::path::PathBuf;

use seck::Limits;
use seck_conformance::End;
use seck_conformance::reference::{Frame, Machine, Notation};
use seck_verifier::Verified;

use self::commands::{Command, HELP};
use self::lines::Lines;
use self::loading::PluginFlags;
use self::motion::{Motion, Reason};
use super::console::{Console, SharedInput, Typed};
use super::harness::{import_to_mock, suggest_mock};
use super::input::{Input, Opened};
use super::report::{Reporter, is_library, usage};
use super::stepping::{self, Surroundings, View};
use super::{Outcome, files};

/// How many lines `list` shows on each side of the current one.
const CONTEXT: usize = 4;

#[derive(clap::Args)]
#[command(after_help = format!("Commands:\n{HELP}\nExamples:\n  seck debug prog.ml --input words.txt -- one two\n  seck debug plugin.ml --imports mock.ml --test an_empty_order"))]
pub struct Debug {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    surroundings: Surroundings,
    #[command(flatten)]
    plugin: PluginFlags,
    /// Give the program this file as its standard input, which it otherwise shares with the debugger
    #[arg(long = "input", value_name = "FILE")]
    program_input: Option<PathBuf>,
}

impl Debug {
    pub fn run(self) -> Outcome {
        if files::is_standard_stream(&self.input.file) {
            return Err(usage("the debugger reads its commands from standard input, so the program must be a file"));
        }
        let Opened { module, is_ml, reporter, .. } = self.plugin.open(&self.input)?;
        let verified = reporter.check(seck_verifier::verify_all(module, &Limits::default()))?;
        let unmocked = import_to_mock(verified.module()).filter(|_| is_ml);
        let machine = self.start(&verified, &reporter).inspect_err(|_| unmocked.into_iter().for_each(suggest_mock))?;
        let mut debugger = Debugger {
            lines: Lines::of(verified.module(), machine.scopes()),
            machine,
            verified: &verified,
            reporter: &reporter,
            notation: if is_ml { Notation::Ml } else { Notation::Seck },
            console: Console::open()?,
            breakpoints: Vec::new(),
            breakpoints_made: 0,
            selected: 0,
            state: State::Running,
        };
        if debugger.console.is_terminal() {
            debugger.console.say("`help` lists the commands.\n")?;
        }
        while debugger.converse()? == Farewell::Restart {
            debugger.machine = self.start(&verified, &reporter)?;
            debugger.selected = 0;
            debugger.state = State::Running;
        }
        Ok(())
    }

    fn start<'a>(&self, verified: &'a Verified, reporter: &Reporter) -> Outcome<Machine<'a>> {
        let machine = reporter.check(Machine::new(verified, &self.surroundings.options(&self.input.file)))?;
        let Some(path) = &self.program_input else { return Ok(machine.with_input(SharedInput::default())) };
        let file = File::open(path).map_err(|error| usage(&format!("cannot read {}: {error}", path.display())))?;
        Ok(machine.with_input(BufReader::new(file)))
    }
}

struct Debugger<'a> {
    machine: Machine<'a>,
    verified: &'a Verified,
    reporter: &'a Reporter,
    notation: Notation,
    lines: Lines<'a>,
    console: Console,
    breakpoints: Vec<Breakpoint>,
    breakpoints_made: usize,
    /// The frame that is being looked at; 0 is the innermost.
    selected: usize,
    state: State,
}

struct Breakpoint {
    number: usize,
    /// Instructions, in order. There is at least one.
    places: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Running,
    /// It can be looked at, but cannot go on.
    Ended,
}

#[derive(PartialEq)]
enum Farewell {
    Restart,
    Quit,
}

/// What to print, or what was wrong with the command.
type Reply = Result<String, String>;

impl Debugger<'_> {
    /// Obeys commands for one run of the program.
    fn converse(&mut self) -> Outcome<Farewell> {
        // A program begins with the definitions of the library.
        let is_own = self.lines.begins_line(0) && !self.is_in_library(0);
        let reason = if is_own { Reason::Arrived } else { self.advance(Motion::Step)? };
        let mut repeated = None;
        let first_stop = self.report(reason, Motion::Step)?;
        self.console.say(&first_stop)?;
        loop {
            let line = match self.console.read("(seck) ")? {
                Typed::Line(line) => line,
                Typed::Cancel => continue,
                Typed::End => return Ok(Farewell::Quit),
            };
            let command = match (line.trim(), repeated) {
                ("", Some(motion)) => Ok(Command::Move(motion)),
                ("", None) => continue,
                (line, _) => Command::parse(line),
            };
            let reply = match command {
                Ok(Command::Quit) => return Ok(Farewell::Quit),
                Ok(Command::Restart) => return Ok(Farewell::Restart),
                Ok(Command::Move(motion)) => {
                    repeated =
                        Some(motion).filter(|it| matches!(it, Motion::Step | Motion::Next | Motion::Instruction));
                    self.go(motion)?
                }
                Ok(Command::Break(place)) => self.add_breakpoint(place),
                Ok(Command::Delete(number)) => self.delete(number),
                Ok(Command::Frame(nth)) => self.select(nth.unwrap_or(self.selected)),
                Ok(Command::Up) => self.select(self.selected + 1),
                Ok(Command::Down) if self.selected == 0 => Err("this is the innermost frame".into()),
                Ok(Command::Down) => self.select(self.selected - 1),
                Ok(Command::Breakpoints) => Ok(self.list_breakpoints()),
                Ok(Command::Stack) => Ok(self.view().stack(&self.frame())),
                Ok(Command::Locals) => Ok(self.view().entries(&self.frame())),
                Ok(Command::Print(name)) => self.view().entry(&self.frame(), name),
                Ok(Command::Regions(None)) => Ok(self.view().regions()),
                Ok(Command::Regions(Some(name))) => self.view().region(name),
                Ok(Command::Backtrace) => Ok(self.backtrace()),
                Ok(Command::List) => {
                    self.source(self.frame().pc, CONTEXT).ok_or_else(|| "there is no source here".into())
                }
                Ok(Command::Help) => Ok(HELP.into()),
                Err(problem) => Err(problem),
            };
            match reply {
                Ok(text) => self.console.say(&text)?,
                Err(problem) => _ = usage(&problem),
            }
        }
    }

    fn view(&self) -> View<'_> {
        View {
            machine: &self.machine,
            verified: self.verified,
            notation: self.notation,
            main_file: self.reporter.name(),
        }
    }

    fn frame(&self) -> Frame<'_> {
        self.machine.frames().nth(self.selected).expect("the selection is reset whenever the machine moves")
    }

    /// Whether `pc` is in the library for `.seck`. That for ML has no positions at all.
    fn is_in_library(&self, pc: u32) -> bool {
        is_library(self.verified.module().debug.other_file(pc))
    }

    fn go(&mut self, motion: Motion) -> Outcome<Reply> {
        if self.state == State::Ended {
            return Ok(Err("the program has ended; `restart` runs it again".into()));
        }
        if motion == Motion::Finish && self.frame().depth == 0 {
            return Ok(Err("the main code has no caller; `continue` runs it to its end".into()));
        }
        let reason = self.advance(motion)?;
        self.selected = 0;
        self.report(reason, motion).map(Ok)
    }

    /// Says why and where the program has stopped.
    fn report(&mut self, reason: Reason, motion: Motion) -> Outcome<String> {
        let cause = match reason {
            Reason::Ended(end) => return self.report_end(end),
            Reason::Arrived => String::new(),
            Reason::Returned => {
                self.frame().stack().take(1).map(|result| format!("returned {}\n", self.view().value(result))).collect()
            }
            Reason::Breakpoint(number) => format!("breakpoint {number}, "),
            Reason::Interrupted => "interrupted, ".into(),
        };
        let pc = self.frame().pc;
        let next = (motion == Motion::Instruction).then(|| format!("next: {}\n", self.machine.show_instruction(pc)));
        Ok(cause + &self.whereabouts(pc) + &next.unwrap_or_default())
    }

    fn report_end(&mut self, end: End) -> Outcome<String> {
        self.state = State::Ended;
        self.selected = 0;
        let debug = &self.verified.module().debug;
        Ok(match end {
            End::Done(stack) if self.notation == Notation::Ml || stack.is_empty() => "the program has ended\n".into(),
            End::Done(_) => format!("the program has ended\n{}", self.view().stack(&self.frame())),
            End::Exit(status) => format!("the program has exited with status {status}\n"),
            End::Stuck(why) => return Err(stepping::stuck(&why)),
            End::Trap(mut trap) => {
                // A trap in the library is of most interest at the program's own call.
                let is_own = |frame: Frame| debug.span(frame.pc).is_some() && !self.is_in_library(frame.pc);
                let own = self.machine.frames().take(stepping::MOST_ROWS).position(is_own);
                self.selected = own.unwrap_or(0);
                let pc = self.frame().pc;
                trap.primary = None;
                self.console.say("")?;
                self.reporter.show(&trap.at(pc).located(debug).into());
                format!("stopped {}\n", self.heading(pc))
            }
        })
    }

    /// The function that `pc` is in, and its position.
    fn heading(&self, pc: u32) -> String {
        if pc as usize == self.verified.module().code.len() {
            return "at the end of the main code".into();
        }
        let function = self.machine.function_name(pc).unwrap_or("the main code");
        if self.notation == Notation::Ml
            && self.verified.module().debug.span(stepping::placed_at(self.verified.module(), pc)).is_none()
        {
            return format!("in {function}, in the library");
        }
        format!("in {function} at {}", self.view().position(pc))
    }

    fn whereabouts(&self, pc: u32) -> String {
        format!("{}\n{}", self.heading(pc), self.source(pc, 0).unwrap_or_default())
    }

    /// The line of `pc`, with `context` more on each side.
    fn source(&self, pc: u32, context: usize) -> Option<String> {
        let debug = &self.verified.module().debug;
        let pc = stepping::placed_at(self.verified.module(), pc);
        let line = debug.span(pc)?.line as usize;
        let first = line.saturating_sub(context).max(1);
        let numbered = (1..=line + context).zip(self.reporter.lines(debug.other_file(pc))?).skip(first - 1);
        let rows = numbered.map(|(number, text)| {
            let mark = if number == line && context > 0 { '>' } else { ' ' };
            format!("{}\n", format!("{mark}{number:>4} | {text}").trim_end())
        });
        Some(rows.collect())
    }

    /// A long one is shown from the selected frame.
    fn backtrace(&self) -> String {
        let skipped = if self.selected < stepping::MOST_ROWS { 0 } else { self.selected };
        let rows = self.machine.frames().enumerate().skip(skipped).map(|(nth, frame)| {
            format!("{}#{nth} {}", if nth == self.selected { '>' } else { ' ' }, self.heading(frame.pc))
        });
        let count = self.machine.frames().count();
        let total = (count > stepping::MOST_ROWS).then(|| format!("there are {count} frames\n"));
        stepping::listing(rows, "") + &total.unwrap_or_default()
    }

    fn select(&mut self, nth: usize) -> Reply {
        let pc = self.machine.frames().nth(nth).ok_or_else(|| format!("there is no frame {nth}"))?.pc;
        self.selected = nth;
        Ok(format!("#{nth} {}", self.whereabouts(pc)))
    }

    fn add_breakpoint(&mut self, place: &str) -> Reply {
        let module = self.verified.module();
        let (file, last) = place.rsplit_once(':').map_or((None, place), |(file, line)| (Some(file), line));
        let mut places = match (file, last.parse()) {
            (Some(file), Ok(line)) => self.lines.at_line(self.lines.file(self.reporter.name(), file)?, line)?,
            (None, Ok(line)) => self.lines.at_line(module.debug.other_file(self.frame().pc), line)?,
            (_, Err(_)) => {
                stepping::functions_named(module, place)?.into_iter().map(|header| self.lines.entry(header)).collect()
            }
        };
        places.sort_unstable();
        self.breakpoints_made += 1;
        let breakpoint = Breakpoint { number: self.breakpoints_made, places };
        let shown = self.describe(&breakpoint);
        self.breakpoints.push(breakpoint);
        Ok(shown + "\n")
    }

    fn describe(&self, Breakpoint { number, places }: &Breakpoint) -> String {
        let first = self.heading(places[0]);
        let is_elsewhere = |&pc: &u32| self.view().position(pc) != self.view().position(places[0]);
        let more = if places.iter().any(is_elsewhere) { ", and elsewhere" } else { "" };
        format!("breakpoint {number} {first}{more}")
    }

    fn list_breakpoints(&self) -> String {
        stepping::listing(self.breakpoints.iter().map(|it| self.describe(it)), "there are no breakpoints")
    }

    fn delete(&mut self, number: Option<usize>) -> Reply {
        let before = self.breakpoints.len();
        self.breakpoints.retain(|breakpoint| number.is_some_and(|number| breakpoint.number != number));
        match number {
            Some(number) if self.breakpoints.len() == before => Err(format!("there is no breakpoint {number}")),
            _ => Ok(String::new()),
        }
    }
}
