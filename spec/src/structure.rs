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
            .take_while(|&pc| !matches!(code[pc as usize], Instr::End))
    }

    /// The `end` of the block that opens at `opener`.
    pub fn end(&self, code: &[Instr], opener: u32) -> u32 {
        self.next(self.separators(code, opener).last().unwrap_or(opener))
    }
}

fn may_follow(latest: Instr, next: Instr, adjacent: bool) -> bool {
    use Instr::*;
    match latest {
        Cond | Attempt => matches!(next, Else),
        While => matches!(next, Do),
        Case => adjacent && matches!(next, Arm(_) | Default),
        Arm(_) => matches!(next, Arm(_) | Default | End),
        Try => matches!(next, Catch(_) | CatchAll),
        Catch(_) => matches!(next, Catch(_) | CatchAll | End),
        Rec => adjacent && matches!(next, Func(_)),
        Func(_) => matches!(next, Func(_) | End),
        _ => matches!(next, End),
    }
}

fn misplaced(instr: Instr, pc: u32) -> Diagnostic {
    Diagnostic::new(Code::BadNesting, format!("`{}` does not belong at this point of a block", instr.mnemonic())).at(pc)
}
