//! Leaves out the named functions of a used file that the program cannot reach.

use hashbrown::{HashMap, HashSet};
use seck_spec::{Instr, Limits, Module, Nesting, Result, Structure};

use super::layout::Layout;
use crate::rewrite::Rewriter;

/// A function of a group that is outside all blocks.
struct Member {
    header: u32,
    /// The marker after its body.
    end: u32,
    /// How many entries lie below its own.
    position: u32,
    /// The members that its body fetches.
    fetches: Vec<usize>,
    is_reached: bool,
}

/// Removes the exports that are not `needed`, and then the functions that nothing else reaches.
pub fn prune(module: &mut Module, layout: &Layout, needed: &HashSet<String>, limits: &Limits) -> Result<()> {
    let structure = Structure::of(&module.code, limits)?;
    let mut code: Vec<Option<Instr>> = module.code.iter().copied().map(Some).collect();
    for export in layout.exports.iter().filter(|export| !needed.contains(&export.name)) {
        let pc = export.pc as usize;
        match code[pc - 1] {
            Some(Instr::Fetch(_) | Instr::Host(_)) => code[pc - 1..=pc].fill(None),
            _ => code[pc] = Some(Instr::Drop),
        }
    }
    let mut unreached = members(&code, &module.code, &structure, layout).unwrap_or_default();
    unreached.retain(|member| !member.is_reached);
    for member in &unreached {
        code[member.header as usize..member.end as usize].fill(None);
    }

    let mut out = Rewriter::new(&module.debug.file);
    out.adopt_calls(&module.debug);
    let mut groups_end = 0;
    for pc in 0..code.len() as u32 {
        if code[pc as usize] == Some(Instr::Rec) {
            let end = structure.end(&module.code, pc);
            groups_end = groups_end.max(end);
            if structure.separators(&module.code, pc).all(|header| code[header as usize].is_none()) {
                code[pc as usize..=end as usize].fill(None);
            }
        }
        let renumbered = |index: u32| {
            // The members of a later group have no entries yet, and other entries may stand where theirs will.
            let gone = &unreached[..unreached.partition_point(|member| member.header < groups_end)];
            let position = layout.heights[pc as usize] - 1 - index;
            index - (gone.len() - gone.partition_point(|member| member.position < position)) as u32
        };
        match code[pc as usize] {
            Some(Instr::Fetch(index)) => out.keep(&module.debug, pc, Instr::Fetch(renumbered(index))),
            Some(Instr::Assign(index)) => out.keep(&module.debug, pc, Instr::Assign(renumbered(index))),
            Some(instr) => out.keep(&module.debug, pc, instr),
            None => {}
        }
    }
    out.finish(module);
    Ok(())
}

/// The members, and which of them `kept` reaches. `None` if the code ever removes or assigns the entry of one.
fn members(kept: &[Option<Instr>], code: &[Instr], structure: &Structure, layout: &Layout) -> Option<Vec<Member>> {
    let mut members: Vec<Member> = Vec::new();
    let mut by_position = HashMap::new();
    let mut pending = Vec::new();
    let mut depth = 0;
    // The first member whose body has not ended.
    let mut current = 0;
    for (pc, &instr) in (0..).zip(code) {
        let height = layout.heights[pc as usize];
        let member_at = |index: u32| by_position.get(&(height - 1 - index)).copied();
        current += usize::from(members.get(current).is_some_and(|member| member.end == pc));
        match kept[pc as usize] {
            Some(Instr::Rec) if depth == 0 => {
                for (position, header) in (height..).zip(structure.separators(code, pc)) {
                    by_position.insert(position, members.len());
                    members.push(Member {
                        header,
                        end: structure.next(header),
                        position,
                        fetches: Vec::new(),
                        is_reached: false,
                    });
                }
            }
            Some(Instr::Fetch(index)) => {
                members.get_mut(current).map_or(&mut pending, |member| &mut member.fetches).extend(member_at(index));
            }
            Some(Instr::Assign(index)) if member_at(index).is_some() => return None,
            Some(Instr::Deframe) if height > 0 && member_at(0).is_some() => return None,
            _ => {}
        }
        depth += i32::from(instr.nesting() == Nesting::Opens) - i32::from(instr.nesting() == Nesting::Closes);
    }
    while let Some(index) = pending.pop() {
        members[index].is_reached = true;
        pending.append(&mut members[index].fetches);
    }
    Some(members)
}
