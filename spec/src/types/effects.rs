//! Effects, and the normal form of a set of them.

use super::{Region, Var};

bitflags::bitflags! {
    /// Ways to use a region.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
    pub struct Access: u8 {
        /// Make a mutable value.
        const INIT = 1;
        /// Read a mutable value.
        const READ = 2;
        /// Change a mutable value.
        const WRITE = 4;
        /// Make an immutable value.
        const PUT = 8;
        /// Look inside, or call, an immutable value.
        const GET = 16;
    }
}

impl Access {
    pub const NAMES: [(Access, &'static str); 5] = [
        (Access::INIT, "init"),
        (Access::READ, "read"),
        (Access::WRITE, "write"),
        (Access::PUT, "put"),
        (Access::GET, "get"),
    ];

    /// The part of this access that counts as an effect on `region`.
    pub fn on(self, region: Region) -> Access {
        if region == Region::Heap { self - (Access::PUT | Access::GET) } else { self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Effect {
    Region(Region, Access),
    /// An index into [`Module::exceptions`](crate::Module::exceptions).
    Raise(u32),
    /// An index into [`Module::capabilities`](crate::Module::capabilities).
    Capability(u32),
    Var(Var),
}

impl Effect {
    /// Orders a normal set, in which a region occurs once.
    fn key(self) -> Effect {
        match self {
            Effect::Region(region, _) => Effect::Region(region, Access::empty()),
            other => other,
        }
    }

    /// The part of this effect that the normal set `set` lacks.
    pub fn outside(self, set: &[Effect]) -> Option<Effect> {
        let found = set.binary_search_by_key(&self.key(), |effect| effect.key()).ok().map(|at| set[at]);
        match (self, found) {
            (Effect::Region(region, wanted), found) => {
                let held = if let Some(Effect::Region(_, held)) = found { held } else { Access::empty() };
                let missing = wanted.on(region) - held;
                (!missing.is_empty()).then_some(Effect::Region(region, missing))
            }
            (_, Some(_)) => None,
            (_, None) => Some(self),
        }
    }

    /// This effect as single accesses: `read(r), write(r)` becomes two.
    pub fn split(self) -> Vec<Effect> {
        match self {
            Effect::Region(region, access) => access.iter().map(|one| Effect::Region(region, one)).collect(),
            other => vec![other],
        }
    }
}

/// Sorts, merges the accesses to each region, and drops `put(heap)` and `get(heap)`.
pub(super) fn normalise(mut effects: Vec<Effect>) -> Box<[Effect]> {
    effects.retain_mut(|effect| match effect {
        Effect::Region(region, access) => {
            *access = access.on(*region);
            !access.is_empty()
        }
        _ => true,
    });
    effects.sort_unstable();
    effects.dedup_by(|next, kept| {
        let same = next.key() == kept.key();
        if let (true, Effect::Region(_, more), Effect::Region(_, access)) = (same, next, kept) {
            *access |= *more;
        }
        same
    });
    effects.into()
}
