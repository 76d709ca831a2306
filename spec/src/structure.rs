//! The block structure of flat code.

use crate::{Code, Diagnostic, Instr, Limits, Nesting, Result};

/// Proof that code nests properly, with links between the markers of each block.
#[derive(Clone)]
pub struct Structure {
    /// For an opener or separator, the block's next marker; for an `end`, its opener.
    links: Vec<u32>,
}

impl Structure {
    pub fn of(code: &[Instr], limits: &Limits) -> Result<Structure> {
        limits.check_instructions(code.len())?;
        let mut links = vec![0; code.len()];
        // Each open block's opener and latest marker.
        let mut open: Vec<(u32, u32)> = Vec::new();
        for (pc, &instr) in (0u32..).zip(code) {
            match instr.nesting() {
                Nesting::Plain => {}
                Nesting::Opens => {
                    open.push((pc, pc));
                    limits.check_nesting(open.len()).map_err(|error| error.at(pc))?;
                }
                nesting => {
                    let (opener, latest) = open.pop().ok_or_else(|| misplaced(instr, pc))?;
                    if !may_follow(code[latest as usize], instr, latest + 1 == pc) {
                        return Err(misplaced(instr, pc));
                    }
                    links[latest as usize] = pc;
                    if nesting == Nesting::Closes { links[pc as usize] = opener } else { open.push((opener, pc)) }
                }
            }
        }
        match open.pop() {
            Some((opener, _)) => Err(Diagnostic::new(Code::BadNesting, "a block has no `end`").at(opener)),
            None => Ok(Structure { links }),
        }
    }

    /// The marker that ends the arm which the opener or separator at `pc` begins.
    #[inline]
    pub fn next(&self, pc: u32) -> u32 {
        self.links[pc as usize]
    }

    /// The opener of the block that the `end` at `pc` closes.
    pub fn opener(&self, end: u32) -> u32 {
        self.links[end as usize]
    }

    /// The separators of the block that opens at `opener`.
    pub fn separators<'a>(&'a self, code: &'a [Instr], opener: u32) -> impl Iterator<Item = u32> + Clone + 'a {
        std::iter::successors(Some(self.next(opener)), |&pc| Some(self.next(pc)))
            .take_while(|&pc| code[pc as usize] != Instr::End)
    }

    /// For each instruction, whether nothing but `deframe`, `cast`, `answer` and the ends of branches lie between
    /// it and the end of its body. For a block, the question is asked of its `end`.
    pub fn tail_positions(&self, code: &[Instr]) -> Vec<bool> {
        let mut tails = vec![false; code.len()];
        // Going backwards: each enclosing block's opener, and whether the block itself is in tail position.
        let mut open: Vec<(u32, bool)> = Vec::new();
        let mut tail = false;
        for (pc, &instr) in code.iter().enumerate().rev() {
            tails[pc] = tail;
            if instr == Instr::End {
                open.push((self.opener(pc as u32), tail));
            }
            tail = match (instr.nesting(), open.last()) {
                (Nesting::Closes | Nesting::Separates, Some(&(opener, block_is_tail))) => match code[opener as usize] {
                    Instr::While | Instr::LetRegion => false,
                    Instr::Try if self.next(opener) as usize == pc => false,
                    Instr::Cond | Instr::Case | Instr::Attempt | Instr::Try => block_is_tail,
                    _ => true,
                },
                (Nesting::Opens, _) => {
                    tails[pc] = open.pop().is_some_and(|(_, block_is_tail)| block_is_tail);
                    false
                }
                _ => tail && matches!(instr, Instr::Deframe | Instr::Cast(_) | Instr::Answer(_)),
            };
        }
        tails
    }
}

fn may_follow(latest: Instr, next: Instr, adjacent: bool) -> bool {
    use Instr::*;
    match latest {
        Cond | Attempt => next == Else,
        While => next == Do,
        Case => adjacent && matches!(next, Arm(_) | Default),
        Arm(_) => matches!(next, Arm(_) | Default | End),
        Try => matches!(next, Catch(_) | CatchAll),
        Catch(_) => matches!(next, Catch(_) | CatchAll | End),
        Rec => adjacent && matches!(next, Func(_)),
        Func(_) => matches!(next, Func(_) | End),
        _ => next == End,
    }
}

fn misplaced(instr: Instr, pc: u32) -> Diagnostic {
    Diagnostic::new(Code::BadNesting, format!("`{}` does not belong at this point of a block", instr.mnemonic())).at(pc)
}
