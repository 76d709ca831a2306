//! Getting past code that cannot be checked. Only a [`Survey`](crate::Survey) does this.

use seck_spec::{Instr, Nesting, StringId, Structure};

use crate::Export;
use crate::checker::Checker;

/// What an instruction, or the whole block that it opens, does to the environment.
pub struct Change {
    pub removed: usize,
    pub added: usize,
    /// The instruction after it.
    pub next: u32,
}

/// A branching block, as [`change`] follows it. Heights are relative to the start.
struct Branch {
    start: isize,
    /// The height at the end of its first arm that does not diverge.
    exit: Option<isize>,
}

pub fn change(code: &[Instr], structure: &Structure, mut pc: u32) -> Change {
    let mut branches: Vec<Branch> = Vec::new();
    let mut height = 0;
    let mut lowest = 0;
    let mut diverged = false;
    loop {
        let instr = code[pc as usize];
        match (instr, instr.nesting(), branches.last_mut()) {
            (Instr::Frame, ..) => height += 1,
            (Instr::Deframe, ..) => height -= isize::from(!diverged),
            (Instr::Cond | Instr::Case | Instr::Attempt | Instr::Try | Instr::LetRegion, ..) => {
                branches.push(Branch { start: height, exit: None });
                // No code runs between `case` and its first arm.
                diverged = instr == Instr::Case;
            }
            // Every other block leaves the entries as they were, and a group adds its members.
            (_, Nesting::Opens, _) => {
                height += if instr == Instr::Rec { structure.separators(code, pc).count() as isize } else { 0 };
                pc = structure.end(code, pc);
            }
            (_, nesting @ (Nesting::Separates | Nesting::Closes), Some(branch)) => {
                branch.exit = branch.exit.or((!diverged).then_some(height));
                height = branch.start;
                diverged = false;
                if nesting == Nesting::Closes {
                    height = branch.exit.unwrap_or(height);
                    diverged = branch.exit.is_none();
                    branches.pop();
                }
            }
            _ => diverged |= instr.diverges(),
        }
        lowest = lowest.min(height);
        pc += 1;
        if branches.is_empty() {
            return Change { removed: lowest.unsigned_abs(), added: height.abs_diff(lowest), next: pc };
        }
    }
}

impl Checker {
    /// Takes back the blocks that are open in the innermost function, and gives the opener of the outermost of them.
    pub fn unwind_to_function(&mut self) -> Option<u32> {
        let mut outermost = None;
        let code = &self.module.code;
        let is_function = |arm: u32| matches!(code[arm as usize], Instr::Fn(_) | Instr::Rfn(_) | Instr::Func(_));
        while let Some(block) = self.blocks.pop_if(|block| !is_function(block.arm)) {
            for (entries, mark) in [(&mut self.stack, block.stack), (&mut self.env, block.env)] {
                entries.rewind(mark);
                entries.release(mark);
            }
            let depth = self.blocks.len();
            for pc in self.structure.separators(code, block.opener) {
                if let Instr::Catch(exception) = code[pc as usize]
                    && let Some(catchers) = self.catchers.get_mut(exception as usize)
                {
                    catchers.pop_if(|catcher| *catcher > depth);
                }
            }
            self.attempts.pop_if(|attempt| *attempt > depth);
            self.bindings.pop_if(|binding| binding.pc >= block.opener);
            while self.sealed.pop_if(|(_, seal)| *seal > block.opener).is_some() {}
            self.context = block.outer;
            self.answer = block.answer;
            outermost = Some(block.opener);
        }
        if let Some(opener) = outermost {
            self.forget_entries_from(opener);
        }
        outermost
    }

    /// Removes the entries that the instruction at `pc` added before it failed.
    pub fn forget_entries_from(&mut self, pc: u32) {
        let code = &self.module.code;
        let last = if code.get(pc as usize) == Some(&Instr::Rec) { self.structure.end(code, pc) } else { pc };
        while self.env.items().last().is_some_and(|entry| (pc..=last).contains(&entry.origin)) {
            self.env.pop();
        }
    }

    /// Records the `export` that is being skimmed, if it is of an entry whose type is known.
    pub fn export_if_known(&mut self, name: StringId) {
        let Some(Instr::Fetch(index)) = self.pc.checked_sub(1).map(|before| self.instr(before)) else { return };
        let entry = self.env.items().iter().nth_back(index as usize).filter(|entry| !entry.is_unknown());
        if let (Some(entry), Some(name)) = (entry, self.module.strings.get(name.0 as usize)) {
            let name = String::from_utf8_lossy(name).into_owned();
            self.exports.push(Export { name, ty: entry.ty, pc: self.pc, definition: entry.origin });
        }
    }
}
