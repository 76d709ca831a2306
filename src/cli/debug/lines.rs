//! The instructions at which a run counts as having reached a line or a function.

use std::collections::HashSet;

use seck_spec::text::excerpt;
use seck_spec::{Instr, Module, Nesting};
use seck_verifier::Scopes;

use crate::cli::stepping::prologue_length;

/// A file, unless it is the main one, and a line of it.
type Line<'m> = (Option<&'m str>, u32);

pub struct Lines<'m> {
    module: &'m Module,
    /// For each instruction, whether it begins a line.
    starts: Vec<bool>,
}

/// Whether stopping before `instr` would show nothing new. A loop is entered once, so its test stands for it.
fn is_bookkeeping(instr: Instr) -> bool {
    use Instr::*;
    matches!(instr.nesting(), Nesting::Separates | Nesting::Closes)
        || matches!(instr, Deframe | Rec | While | LetRegion | Try | Attempt | Answer(_))
}

fn line_of(module: &Module, pc: u32) -> Option<Line<'_>> {
    Some((module.debug.other_file(pc), module.debug.span(pc)?.line))
}

impl<'m> Lines<'m> {
    /// An instruction begins a line unless another of that line must already have run in the same call. So each arm on
    /// a line has a start of its own, and a call whose arguments fill several lines does not come back to the first.
    pub fn of(module: &'m Module, scopes: &Scopes) -> Lines<'m> {
        // The lines that have begun, each with its function, and the order in which they did.
        let mut begun = HashSet::new();
        let mut order = Vec::new();
        // For each open arm, how many lines had begun before it. None where what follows comes after its code anyway.
        let mut arms: Vec<Option<usize>> = Vec::new();
        let mut starts = Vec::with_capacity(module.code.len());
        for (pc, &instr) in (0..).zip(&module.code) {
            let function = scopes.function(pc);
            // The ML compiler wraps a function that is used as a value in a closure, which has one position throughout.
            let is_wrapper = function.is_some_and(|header| module.debug.span(header) == module.debug.span(pc));
            let line = line_of(module, pc).filter(|_| !is_bookkeeping(instr) && !is_wrapper);
            let new = line.map(|line| (function, line)).filter(|&line| begun.insert(line));
            order.extend(new);
            starts.push(new.is_some() || module.debug.spans.is_empty());
            // A round comes after its test, so the two count as one arm.
            let nesting = if instr == Instr::Do { Nesting::Plain } else { instr.nesting() };
            if let Some(Some(before)) = arms.pop_if(|_| matches!(nesting, Nesting::Separates | Nesting::Closes)) {
                order.drain(before..).for_each(|line| _ = begun.remove(&line));
            }
            if matches!(nesting, Nesting::Opens | Nesting::Separates) {
                arms.push((instr != Instr::LetRegion).then_some(order.len()));
            }
        }
        Lines { module, starts }
    }

    pub fn begins_line(&self, pc: u32) -> bool {
        self.starts.get(pc as usize).is_some_and(|&begins| begins)
    }

    /// Where a call of the function at `header` first stops.
    pub fn entry(&self, header: u32) -> u32 {
        let is_passed =
            |&pc: &u32| matches!(self.module.code[pc as usize], Instr::LetRegion | Instr::Try | Instr::Attempt);
        let first = header + 1 + prologue_length(self.module, header);
        (first..).find(|pc| !is_passed(pc)).unwrap_or(first)
    }

    /// The starts of line `wanted` of `file`, or of the next line that has any. A line with a function's header on it
    /// stands for that function too.
    pub fn at_line(&self, file: Option<&str>, wanted: u32) -> Result<Vec<u32>, String> {
        let lines = (0..self.starts.len() as u32).filter_map(|pc| {
            let (_, line) = line_of(self.module, pc).filter(|&(own, line)| own == file && line >= wanted)?;
            if line == wanted && matches!(self.module.code[pc as usize], Instr::Func(_)) {
                Some((line, self.entry(pc)))
            } else {
                self.begins_line(pc).then_some((line, pc))
            }
        });
        let lines: Vec<(u32, u32)> = lines.collect();
        let nearest = lines.iter().map(|&(line, _)| line).min();
        let nearest = nearest.ok_or_else(|| format!("there is no code on line {wanted} or after it"))?;
        Ok(lines.into_iter().filter(|&(line, _)| line == nearest).map(|(_, pc)| pc).collect())
    }

    /// The file of the program whose path ends with `wanted`; none for the main one.
    pub fn file(&self, main_file: &str, wanted: &str) -> Result<Option<&'m str>, String> {
        let fits = |name: &str| std::path::Path::new(name).ends_with(wanted);
        let others = self.module.debug.other_files.iter().filter(|name| fits(name)).map(|name| Some(name.as_str()));
        let found: Vec<Option<&str>> = fits(main_file).then_some(None).into_iter().chain(others).collect();
        match found[..] {
            [only] => Ok(only),
            [] => Err(format!("no code comes from a file `{}`", excerpt(wanted))),
            _ => Err(format!("more than one file is called `{}`; give its folder too", excerpt(wanted))),
        }
    }
}
