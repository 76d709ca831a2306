//! The calls that were running at a trap.

use std::collections::VecDeque;
use std::fmt;

use hashbrown::HashMap;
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
    /// Whether a compiler has put the function's code in its caller. The next frame is then at the same instruction.
    pub is_inlined: bool,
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
        let inlining = &program.module().debug.inlining;
        let mut depths = HashMap::new();
        let mut inlined_at = |cell: usize| match inlining.changes.is_empty() {
            true => 0,
            false => *depths.entry(cell).or_insert_with(|| inlining.around(program.code.sites[cell].pc).count()),
        };
        for cell in cells.take_while(|_| !is_pause) {
            outer.push_back(cell);
            if outer.len() > KEPT {
                omitted += outer.pop_front().map_or(0, |dropped| 1 + inlined_at(dropped));
            }
        }
        let frames = inner.into_iter().chain(outer).flat_map(|cell| describe(program, cell)).collect();
        let mut backtrace = Backtrace { frames, omitted, is_cut_short };
        if is_pause && backtrace.frames.len() > KEPT {
            backtrace.frames.truncate(KEPT);
            backtrace.is_cut_short = true;
        }
        backtrace.keep_ends();
        backtrace
    }

    fn keep_ends(&mut self) {
        let excess = self.frames.len().saturating_sub(2 * KEPT);
        if excess > 0 {
            self.frames.drain(KEPT..KEPT + excess);
        }
        self.omitted += excess;
    }

    pub(crate) fn extend(&mut self, outer: Backtrace) {
        if self.is_cut_short {
            return;
        }
        self.is_cut_short = outer.is_cut_short;
        self.frames.extend(outer.frames);
        self.omitted += outer.omitted;
        self.keep_ends();
    }
}

/// The inlined calls that `cell` is in, innermost first, and then the call that has the frame.
fn describe(program: &Program, cell: usize) -> Vec<Frame> {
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
    let debug = &module.debug;
    let frame = |function: String, (span, other_file): (Option<Span>, Option<&str>), is_inlined| Frame {
        function,
        instruction,
        file: text::escape(&other_file.unwrap_or(&debug.file).chars().take(1024).collect::<String>()),
        span,
        is_inlined,
        other_file: other_file.map(String::from),
    };
    let mut frames = Vec::new();
    let mut place = (debug.span(instruction), debug.other_file(instruction));
    for call in debug.inlining.around(instruction) {
        let name = if text::is_name(&call.function) { &call.function } else { "<function>" };
        frames.push(frame(name.into(), place, true));
        place = (Some(call.span).filter(|span| span.line > 0), debug.inlining.other_file(call));
    }
    frames.push(frame(function, place, false));
    frames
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
