//! Whether a type mentions a region variable.

use hashbrown::{HashMap, HashSet};
use seck_spec::{Meter, Node, Region, Result, Type, TypeId, Types};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Within {
    Anything,
    AnythingButEffects,
}

/// What it costs to look at an entry for the first time, beyond its width.
const VISIT_COST: usize = 6;

#[derive(Default)]
pub struct Mentions {
    known: HashMap<(Node, u32, Within), bool>,
}

impl Mentions {
    pub fn find(&mut self, types: &Types, root: Node, level: u32, within: Within, meter: &mut Meter) -> Result<bool> {
        meter.charge(1)?;
        if types.free(root).regions <= level {
            return Ok(false);
        }
        meter.charge(VISIT_COST)?;
        if let Some(&known) = self.known.get(&(root, level, within)) {
            return Ok(known);
        }
        let (mut pending, mut seen, mut found) = (vec![root], HashSet::new(), false);
        while !found && let Some(node) = pending.pop() {
            let skipped = within == Within::AnythingButEffects && matches!(node, Node::Effects(_));
            if skipped || types.free(node).regions <= level || !seen.insert(node) {
                continue;
            }
            meter.charge(VISIT_COST + types.width(node))?;
            types.regions(node, |region| found |= region == Region::free(level));
            types.parts(node, |part| pending.push(part));
        }
        meter.charge(2 * VISIT_COST)?;
        self.known.insert((root, level, within), found);
        Ok(found)
    }
}

/// The types of the values that pass in and out of a function, or of a `forall` of one.
pub fn interface(types: &Types, mut ty: TypeId, meter: &mut Meter) -> Result<Option<Vec<TypeId>>> {
    while let Type::Forall(_, _, body) = types[ty] {
        meter.charge(1)?;
        ty = body;
    }
    let Some(function) = types.function(ty) else { return Ok(None) };
    meter.charge(function.params.len())?;
    let mut passed = function.params.to_vec();
    let (mut pending, mut seen) = (vec![function.answer], HashSet::new());
    while let Some(answer) = pending.pop() {
        meter.charge(VISIT_COST)?;
        if seen.insert(answer) {
            passed.push(types[answer].ty);
            pending.extend(types[answer].control.iter().flat_map(|control| [control.context, control.result]));
        }
    }
    Ok(Some(passed))
}
