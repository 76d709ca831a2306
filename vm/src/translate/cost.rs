//! The fuel that `spec/execution.md` charges for entering a body or a round of a loop.

use seck_spec::{Instr, Nesting};

struct Open {
    opener: usize,
    arm: usize,
    /// The cost of the code before the block, in its own arm.
    before: u32,
    first: u32,
    dearest_other: u32,
}

/// The entry cost of the main code; and for each instruction that starts a body, and each `do`, what it charges.
pub fn costs(code: &[Instr]) -> (u32, Vec<u32>) {
    let mut charges = vec![0; code.len()];
    let mut open: Vec<Open> = Vec::new();
    let mut cost = 0;
    for (pc, instr) in code.iter().enumerate() {
        match (instr.nesting(), open.last_mut()) {
            (Nesting::Opens, _) => {
                open.push(Open { opener: pc, arm: pc, before: cost, first: 0, dearest_other: 0 });
                cost = 0;
            }
            (Nesting::Separates | Nesting::Closes, Some(block)) => {
                charges[block.arm] = 1 + cost + if code[block.arm] == Instr::Do { block.first } else { 0 };
                if block.arm == block.opener {
                    block.first = cost
                } else {
                    block.dearest_other = block.dearest_other.max(cost)
                }
                block.arm = pc;
                cost = 0;
                if let Some(block) = open.pop_if(|_| *instr == Instr::End) {
                    let inside = match code[block.opener] {
                        Instr::Cond | Instr::Case => block.first.max(block.dearest_other),
                        Instr::Attempt | Instr::Try => block.first + block.dearest_other,
                        Instr::While | Instr::LetRegion => block.first,
                        opener if opener.starts_body() || opener == Instr::Rec => 0,
                        opener => unreachable!("`{}` opens a block, and needs a cost", opener.mnemonic()),
                    };
                    cost = block.before + 1 + inside;
                }
            }
            _ => cost += 1,
        }
    }
    (1 + cost, charges)
}
