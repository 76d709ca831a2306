//! Makes a module that shows a fault small enough to read.

use seck_spec::{Instr, Module, Nesting};

use crate::generate::item_end;

/// Every run of up to this many neighbouring instructions or blocks is tried for taking out.
const RUN: usize = 6;

/// The smallest variant of `module` found for which `still_fails` holds.
pub fn shrink(module: &Module, mut still_fails: impl FnMut(&Module) -> bool) -> Module {
    let mut module = module.clone();
    loop {
        let before = module.code.clone();
        // Forwards, so that a block is tried whole before anything inside it.
        let mut pc = 0;
        while pc < module.code.len() {
            let code = module.code.clone();
            let found = candidates(&module, pc).into_iter().any(|candidate| {
                module.code = candidate;
                still_fails(&module)
            });
            if !found {
                module.code = code;
                pc += 1;
            }
        }
        if module.code == before {
            return module;
        }
    }
}

/// Simpler code that differs from the module's only from `pc` on.
fn candidates(module: &Module, pc: usize) -> Vec<Vec<Instr>> {
    let code = &module.code[..];
    let ends: Vec<usize> = std::iter::successors(item_end(code, pc), |&end| item_end(code, end)).collect();
    let mut found = Vec::new();
    let mut replace = |end: usize, with: &[Instr]| {
        if with.len() < end - pc {
            found.push([&code[..pc], with, &code[end..]].concat());
        }
    };
    // All the rest of the arm, then shorter and shorter runs.
    let runs = (1..=ends.len()).rev().filter(|&run| run <= RUN || run.is_power_of_two() || run == ends.len());
    for end in runs.map(|run| ends[run - 1]) {
        for with in
            [&[][..], &[Instr::Int(1)], &[Instr::Bool(true)], &[Instr::Bool(false)], &[Instr::Drop, Instr::Int(1)]]
        {
            replace(end, with);
        }
    }
    if let Some(&end) = ends.first().filter(|_| code[pc].nesting() == Nesting::Opens) {
        // A block gives way to one of its arms.
        for arm in arms(code, pc) {
            replace(end, arm);
            replace(end, &[&[Instr::Drop], arm].concat());
        }
    }
    found.extend(without_entry(module, pc));
    found
}

/// Drops the value that the `frame` at `pc` would bind, and renumbers the entries that it stood in front of.
fn without_entry(module: &Module, pc: usize) -> Option<Vec<Instr>> {
    let code = &module.code[..];
    code.get(pc).filter(|&&instr| instr == Instr::Frame)?;
    let mut result = [&code[..pc], &[Instr::Drop]].concat();
    // How many entries lie above it now, and did at the start of each block that has been opened since.
    let (mut above, mut at_blocks) = (0, Vec::new());
    for (at, &instr) in code.iter().enumerate().skip(pc + 1) {
        let renumbered = |index: u32| (index != above).then(|| index - u32::from(index > above));
        result.push(match instr {
            Instr::Fetch(index) => renumbered(index).map_or(Instr::Int(1), Instr::Fetch),
            Instr::Assign(index) => renumbered(index).map_or(Instr::Drop, Instr::Assign),
            Instr::Deframe if above == 0 => {
                result.extend(&code[at + 1..]);
                return Some(result);
            }
            _ => instr,
        });
        above = match instr.nesting() {
            Nesting::Plain => above + u32::from(instr == Instr::Frame) - u32::from(instr == Instr::Deframe),
            Nesting::Opens => {
                let group = if instr == Instr::Rec { arms(code, at).skip(1).count() } else { 0 };
                at_blocks.push(above + group as u32);
                at_blocks.last()? + entries_added(module, instr)
            }
            Nesting::Separates => at_blocks.last()? + entries_added(module, instr),
            Nesting::Closes => at_blocks.pop()?,
        };
    }
    Some(result)
}

/// The code in each arm of the block that opens at `opener`.
fn arms(code: &[Instr], opener: usize) -> impl Iterator<Item = &[Instr]> {
    let arm = |start| start..std::iter::successors(Some(start), |&at| item_end(code, at)).last().unwrap_or(start);
    let following =
        move |last: &std::ops::Range<usize>| (*code.get(last.end)? != Instr::End).then(|| arm(last.end + 1));
    std::iter::successors(Some(arm(opener + 1)), following).map(|range| &code[range])
}

/// How many entries the arm after `marker` begins with, beyond those around it.
fn entries_added(module: &Module, marker: Instr) -> u32 {
    match marker {
        Instr::Fn(header) | Instr::Func(header) | Instr::Rfn(header) => {
            let params = module.types.function(header.ty).map_or(0, |function| function.params.len());
            params as u32 + u32::from(matches!(marker, Instr::Rfn(_)))
        }
        _ => matches!(marker, Instr::Shift0(_) | Instr::Shift0Scoped(_)).into(),
    }
}
