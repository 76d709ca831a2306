//! The calls that were running at a trap.

use std::collections::VecDeque;
use std::fmt;

use seck_spec::{Instr, Span, text};

use crate::Program;

/// How many calls are kept at each end of a deep backtrace.
const KEPT: usize = 10;

/// A call that was running.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The name of the function, or a description of the body in angle brackets.
    pub function: String,
    /// The index of the instruction in the module.
    pub instruction: u32,
    /// The name of the source file, made safe to print; empty if the module does not say.
    pub file: String,
    /// Where the instruction is in that file.
    pub span: Option<Span>,
    other_file: Option<String>,
}

impl Frame {
    /// The name of the source file as the module has it, unless that is the main one. It may be unsafe to print.
    pub fn other_file(&self) -> Option<&str> {
        self.other_file.as_deref()
    }
}

/// Calls, innermost first. A deep one keeps only its two ends; for a pause, which must be quick however deep the
/// calls are, only its inner end. Tail calls leave no trace.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Backtrace {
    frames: Vec<Frame>,
    omitted: usize,
    is_cut_short: bool,
}

impl Backtrace {
    /// Innermost first.
    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    /// How many calls are left out of the middle.
    pub fn omitted(&self) -> usize {
        self.omitted
    }

    /// From the cell that each frame is at.
    pub(crate) fn of(program: &Program, cells: impl Iterator<Item = usize>, is_pause: bool) -> Backtrace {
        let cells = cells.take(if is_pause { 4 * KEPT } else { usize::MAX });
        let mut cells = cells.filter(|&cell| cell >= program.code.bodies[0].0);
        let inner: Vec<usize> = cells.by_ref().take(KEPT).collect();
        let is_cut_short = is_pause && cells.next().is_some();
        let mut outer = VecDeque::new();
        let mut omitted = 0;
        for cell in cells.take_while(|_| !is_pause) {
            outer.push_back(cell);
            if outer.len() > KEPT {
                outer.pop_front();
                omitted += 1;
            }
        }
        let frames = inner.into_iter().chain(outer).map(|cell| describe(program, cell)).collect();
        Backtrace { frames, omitted, is_cut_short }
    }

    pub(crate) fn extend(&mut self, outer: Backtrace) {
        if self.is_cut_short {
            return;
        }
        self.is_cut_short = outer.is_cut_short;
        self.frames.extend(outer.frames);
        let excess = self.frames.len().saturating_sub(2 * KEPT);
        if excess > 0 {
            self.frames.drain(KEPT..KEPT + excess);
        }
        self.omitted += outer.omitted + excess;
    }
}

fn describe(program: &Program, cell: usize) -> Frame {
    let module = program.module();
    let bodies = &program.code.bodies;
    let body = bodies.partition_point(|&(header, _)| header <= cell) - 1;
    let opener = bodies[body].1;
    let instruction = program.code.sites[cell].pc;
    let function = match module.code.get(opener as usize).filter(|_| body > 0) {
        None => "<main>".to_string(),
        Some(Instr::Fn(_) | Instr::Rfn(_) | Instr::Func(_)) => {
            module.debug.name(opener, 0).unwrap_or("<function>").to_string()
        }
        Some(other) => format!("<{}>", other.mnemonic()),
    };
    let other_file = module.debug.other_file(instruction);
    let file = text::escape(&other_file.unwrap_or(&module.debug.file).chars().take(1024).collect::<String>());
    Frame {
        function,
        instruction,
        file,
        span: module.debug.span(instruction),
        other_file: other_file.map(String::from),
    }
}

impl fmt::Display for Backtrace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (nth, frame) in self.frames.iter().enumerate() {
            if nth == KEPT && self.omitted > 0 {
                write!(f, "\n  … {} …", text::plural(self.omitted, "more call"))?;
            }
            write!(f, "{}  in {} at ", if nth > 0 { "\n" } else { "" }, frame.function)?;
            match frame.span {
                Some(span) if frame.file.is_empty() => write!(f, "line {}", span.line)?,
                Some(span) => write!(f, "{}:{}", frame.file, span.line)?,
                None => write!(f, "instruction {}", frame.instruction)?,
            }
        }
        if self.is_cut_short { f.write_str("\n  … and more …") } else { Ok(()) }
    }
}
