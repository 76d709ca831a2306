//! The rules `letregion`, `resetregion` and `seal`.

use seck_spec::{Code, Counts, Diagnostic, Instr, Region, Result, TypeId};

use crate::checker::{Block, Checker};
use crate::entries::{Entries, Entry};
use crate::mentions::interface;

pub const ONE_REGION: Counts = Counts { regions: 1, ..Counts::NONE };

impl Checker {
    pub fn open_region(&mut self) -> Result<()> {
        self.open(TypeId::UNIT);
        self.bind(ONE_REGION);
        self.raise_barrier();
        Ok(())
    }

    pub fn end_region(&mut self, block: &Block) -> Result<()> {
        let level = block.outer.scope.regions;
        self.sealed.pop_if(|(sealed, _)| *sealed == level);
        if self.diverged.is_some() {
            return Ok(());
        }
        let lists = [(&self.stack, "on the stack", "`drop` it"), (&self.env, "in the environment", "`deframe` it")];
        for (entries, whereabouts, discard) in lists {
            // The region is the innermost variable of its sort, so nothing else has so high a level.
            let pushed = &entries.items()[entries.low()..];
            let Some(entry) = pushed.iter().find(|entry| self.module.types.free(entry.ty).regions > level) else {
                continue;
            };
            let (region, ty) = (self.show_region(Region::free(level)), self.show_type(entry.ty));
            let message = format!("the region `{region}` escapes its `letregion`, in a `{ty}` {whereabouts}");
            return Err(Diagnostic::new(Code::RegionEscapes, message)
                .labelled(entry.origin, format!("its type mentions `{region}`"))
                .related(self.pc, format!("`{region}` is freed here"))
                .help(format!("make the value in a region from outside, widen the `letregion`, or {discard} first")));
        }
        Ok(())
    }

    /// The level of `region`, if `block` is its `letregion`.
    fn level_of(&self, block: &Block, region: Region) -> Option<u32> {
        let level = block.outer.scope.regions;
        (matches!(self.instr(block.opener), Instr::LetRegion) && region == Region::free(level)).then_some(level)
    }

    pub fn resetregion(&mut self, region: Region) -> Result<()> {
        self.stated_region(region)?;
        let misplaced = |problem: &str| {
            Diagnostic::new(Code::Misplaced, format!("`{}` cannot be reset {problem}", self.show_region(region)))
                .help("reset a region in its own `letregion`, under no function, `try`, `reset0` or `shift0`")
        };
        // Only what has been pushed since the `letregion` can mention its region.
        let mut lows = (self.stack.low(), self.env.low());
        for (index, block) in self.blocks.iter().enumerate().skip(self.context.body_depth).rev() {
            if let Some(level) = self.level_of(block, region) {
                if self.context.try_depth > index {
                    return Err(misplaced("in a `try` body, whose handlers may still use it"));
                }
                if let Some((_, borrow)) = self.context.borrower.filter(|&(depth, _)| depth > index + 1) {
                    return Err(misplaced("inside a `letregion` that has borrowed").related(borrow, "it borrows here"));
                }
                self.meter.charge(self.blocks.len() - index)?;
                return self.lose(lows, |checker, entry| checker.mentions(entry.ty, level));
            }
            lows = (lows.0.min(block.stack.outer_low), lows.1.min(block.env.outer_low));
        }
        Err(misplaced("here, where other code may still use it"))
    }

    pub fn seal(&mut self, region: Region) -> Result<()> {
        self.stated_region(region)?;
        let Some(level) = self.blocks.last().and_then(|block| self.level_of(block, region)) else {
            let message =
                format!("`{}` can be sealed only directly inside its own `letregion`", self.show_region(region));
            return Err(Diagnostic::new(Code::Misplaced, message));
        };
        self.sealed.push((level, self.pc));
        self.lose((self.stack.low(), self.env.low()), |checker, entry| {
            let Some(passed) = interface(&checker.module.types, entry.ty, &mut checker.meter)? else {
                return checker.mentions(entry.ty, level);
            };
            for ty in passed {
                if checker.mentions(ty, level)? {
                    return Err(checker.leaks(entry, region));
                }
            }
            Ok(false)
        })
    }

    /// Makes unusable the entries from `lows` up that `is_lost` picks.
    fn lose(&mut self, lows: (usize, usize), is_lost: impl Fn(&mut Checker, Entry) -> Result<bool>) -> Result<()> {
        type Pick = fn(&mut Checker) -> &mut Entries;
        let lists: [(Pick, usize); 2] = [(|checker| &mut checker.stack, lows.0), (|checker| &mut checker.env, lows.1)];
        let pc = self.pc;
        for (entries, low) in lists {
            for position in low..entries(self).len() {
                self.meter.charge(1)?;
                let entry = entries(self).items()[position];
                if entry.lost.is_none() && is_lost(self, entry)? {
                    entries(self).set_lost(position, Some(pc));
                }
            }
        }
        Ok(())
    }

    #[cold]
    fn leaks(&self, entry: Entry, region: Region) -> Diagnostic {
        let (region, ty) = (self.show_region(region), self.show_type(entry.ty));
        let message = format!("`{region}` cannot be sealed: a function passes values of it in or out");
        Diagnostic::new(Code::PrivateState, message).related(entry.origin, format!("this is `{ty}`")).help(format!(
            "mention `{region}` only in the function's effects, or remove the function before the `seal`"
        ))
    }
}
