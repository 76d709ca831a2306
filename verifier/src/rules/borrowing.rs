//! The rule `borrow`: immutable data of older regions, seen as if it were in the newest.

use std::collections::BTreeSet;
use std::rc::Rc;

use hashbrown::HashSet;
use seck_spec::{Access, Code, Counts, Diagnostic, Instr, Region, Result, Type, TypeId};

use crate::checker::Checker;

/// What it costs to look up a pair of types, or to keep a region.
const VISIT_COST: usize = 12;

impl Checker {
    pub fn borrow(&mut self, view: TypeId) -> Result<()> {
        self.stated(view, Counts::NONE)?;
        let Some(block) = self.blocks.last().filter(|block| self.instr(block.opener) == Instr::LetRegion) else {
            return Err(Diagnostic::new(Code::Misplaced, "`borrow` must stand directly inside a `letregion`"));
        };
        let into = Region::free(block.outer.scope.regions);
        let original = self.peek(0)?;
        let Some(lenders) = self.lenders(original.ty, view, into)? else {
            let (region, view) = (self.show_region(into), self.show_type(view));
            return Err(self.mismatch(original, &format!("a value that can be seen as a `{view}`")).help(format!(
                "`borrow` only puts `{region}` for the regions of immutable data, outside functions and mutable values"
            )));
        };
        self.discard(1);
        self.push(view);
        self.context.borrower = Some((self.blocks.len(), self.pc));
        self.meter.charge(4 * lenders.len())?;
        lenders.iter().try_for_each(|&lender| self.access(lender, Access::GET))
    }

    /// The regions that `view` has `into` in place of, if it is a view of `original`.
    fn lenders(&mut self, original: TypeId, view: TypeId, into: Region) -> Result<Option<Rc<[Region]>>> {
        if let Some(known) = self.views.get(&(original, view, into)) {
            return Ok(Some(known.clone()));
        }
        // A pair that is met again, as in a recursive type, holds unless another fails.
        let (mut pending, mut seen, mut lenders) = (vec![(original, view)], HashSet::new(), BTreeSet::new());
        while let Some((from, to)) = pending.pop() {
            if from == to {
                continue;
            }
            let (mut places, mut parts) = (Vec::new(), Vec::new());
            if !self.compare_parts(from, to, &mut places, &mut parts)? {
                return Ok(None);
            }
            for (lender, place) in places.into_iter().filter(|(from, to)| from != to) {
                if place != into {
                    return Ok(None);
                }
                lenders.insert(lender);
            }
            for pair in parts.into_iter().filter(|(from, to)| from != to) {
                self.meter.charge(VISIT_COST)?;
                pending.extend(seen.insert(pair).then_some(pair));
            }
        }
        self.meter.charge(VISIT_COST * lenders.len())?;
        let lenders: Rc<[Region]> = lenders.into_iter().collect();
        self.views.insert((original, view, into), lenders.clone());
        Ok(Some(lenders))
    }

    /// Whether two types are immutable data of one form. If so, gives their regions and their parts, side by side.
    fn compare_parts(
        &mut self,
        from: TypeId,
        to: TypeId,
        places: &mut Vec<(Region, Region)>,
        parts: &mut Vec<(TypeId, TypeId)>,
    ) -> Result<bool> {
        let (is_mutable, types) = (self.is_mutable_data(from)?, &self.module.types);
        let variants = match (&types[from], &types[to]) {
            (Type::String(_), Type::String(_)) => vec![],
            (Type::Tuple(_, one), Type::Tuple(_, other)) if one.len() == other.len() => vec![0],
            (&Type::Data(_, data, one), &Type::Data(_, same, other))
                if data == same && !is_mutable && types[one].effects == types[other].effects =>
            {
                let (one, other) = (&types[one], &types[other]);
                let variants = &self.module.data[data as usize].variants;
                self.meter.charge(8 * one.counts().total() + variants.len())?;
                places.extend(one.regions.iter().copied().zip(other.regions.iter().copied()));
                parts.extend(one.types.iter().copied().zip(other.types.iter().copied()));
                (0..).zip(variants).filter(|(_, variant)| !variant.fields.is_empty()).map(|(nth, _)| nth).collect()
            }
            _ => return Ok(false),
        };
        places.extend(types[from].place().zip(types[to].place()));
        for variant in variants {
            let (one, other) = (self.fields(from, variant)?, self.fields(to, variant)?);
            self.meter.charge(VISIT_COST + one.len())?;
            parts.extend(one.iter().copied().zip(other.iter().copied()));
        }
        Ok(true)
    }
}
