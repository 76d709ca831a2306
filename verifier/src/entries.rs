//! The types on the stack or in the environment, with an undo trail so that a block pays only for what it touches.

use seck_spec::TypeId;

#[derive(Clone, Copy)]
pub struct Entry {
    pub ty: TypeId,
    /// The instruction that pushed it.
    pub origin: u32,
    /// Which of that instruction's names is its own.
    pub name: u16,
    /// The `resetregion` or `seal` that made it unusable.
    pub lost: Option<u32>,
}

impl Entry {
    #[inline]
    pub fn new(ty: TypeId, origin: u32) -> Entry {
        Entry { ty, origin, name: 0, lost: None }
    }

    /// Stands for an entry that code after an error adds. It is unusable from the start.
    pub fn unknown(origin: u32) -> Entry {
        Entry { lost: Some(origin), ..Entry::new(TypeId::UNIT, origin) }
    }

    pub fn is_unknown(&self) -> bool {
        self.lost == Some(self.origin)
    }
}

enum Undo {
    Popped(Entry),
    Changed { position: usize, lost: Option<u32> },
}

#[derive(Default)]
pub struct Entries {
    items: Vec<Entry>,
    trail: Vec<Undo>,
    /// The entries below this have stayed in place since the latest mark.
    low: usize,
}

/// A state to come back to. Marks are released in the reverse of the order in which they are made.
#[derive(Clone, Copy)]
pub struct Mark {
    pub height: usize,
    pub outer_low: usize,
    trail: usize,
}

/// How an arm ends, as its difference from the state at the mark.
pub struct Outcome {
    low: usize,
    above: Vec<Entry>,
    /// The usability of entries below `low`, where that was touched, in order of position.
    changed: Vec<(usize, Option<u32>)>,
}

impl Entries {
    #[inline]
    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn low(&self) -> usize {
        self.low
    }

    #[inline]
    pub fn items(&self) -> &[Entry] {
        &self.items
    }

    #[inline]
    pub fn push(&mut self, entry: Entry) {
        self.items.push(entry);
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Entry> {
        let entry = self.items.pop()?;
        if self.items.len() < self.low {
            self.low = self.items.len();
            self.trail.push(Undo::Popped(entry));
        }
        Some(entry)
    }

    #[inline]
    pub fn truncate(&mut self, height: usize) {
        if height >= self.low { self.items.truncate(height) } else { self.truncate_below_mark(height) }
    }

    /// Out of line, so that the usual case is small enough to inline.
    #[inline(never)]
    fn truncate_below_mark(&mut self, height: usize) {
        self.items.truncate(self.low);
        self.trail.extend(self.items.drain(height..).rev().map(Undo::Popped));
        self.low = height;
    }

    pub fn set_lost(&mut self, position: usize, lost: Option<u32>) {
        let old = std::mem::replace(&mut self.items[position].lost, lost);
        if position < self.low && old != lost {
            self.trail.push(Undo::Changed { position, lost: old });
        }
    }

    pub fn mark(&mut self) -> Mark {
        let outer_low = std::mem::replace(&mut self.low, self.items.len());
        Mark { height: self.items.len(), outer_low, trail: self.trail.len() }
    }

    /// How much has been done since the latest mark: what it costs to undo or compare.
    pub fn touched(&self, mark: Mark) -> usize {
        self.items.len() - self.low + self.trail_since(mark)
    }

    pub fn trail_since(&self, mark: Mark) -> usize {
        self.trail.len() - mark.trail
    }

    /// What has been pushed since the latest mark, if nothing else has been done.
    #[inline]
    pub fn only_pushed(&self, mark: Mark) -> Option<&[Entry]> {
        (self.trail.len() == mark.trail).then(|| &self.items[mark.height..])
    }

    /// Goes back to the latest mark, which stays in force, and says what was undone.
    pub fn rewind(&mut self, mark: Mark) -> Outcome {
        let changes = self.trail[mark.trail..].iter().filter_map(|undo| match *undo {
            Undo::Changed { position, .. } if position < self.low => Some((position, self.items[position].lost)),
            _ => None,
        });
        let mut changed: Vec<_> = changes.collect();
        changed.sort_unstable();
        let outcome = Outcome { low: self.low, above: self.items.drain(self.low..).collect(), changed };
        for undo in self.trail.drain(mark.trail..).rev() {
            match undo {
                Undo::Popped(entry) => self.items.push(entry),
                Undo::Changed { position, lost } => self.items[position].lost = lost,
            }
        }
        self.low = mark.height;
        outcome
    }

    /// Forgets a mark that has just been rewound to.
    pub fn release(&mut self, mark: Mark) {
        self.low = mark.outer_low;
    }

    pub fn apply(&mut self, outcome: &Outcome) {
        self.truncate(outcome.low);
        self.items.extend(&outcome.above);
        outcome.changed.iter().for_each(|&(position, lost)| self.set_lost(position, lost));
    }

    /// An entry that was usable at `mark` and is not now. Nothing below the mark's height has been popped.
    pub fn lost_since(&self, mark: Mark) -> Option<Entry> {
        let mut seen = hashbrown::HashSet::new();
        self.trail[mark.trail..].iter().find_map(|undo| match *undo {
            Undo::Changed { position, lost } if position < mark.height && seen.insert(position) && lost.is_none() => {
                Some(self.items[position]).filter(|entry| entry.lost.is_some())
            }
            _ => None,
        })
    }
}

/// In these methods, `base` is the state at the mark.
impl Outcome {
    /// The outcome of pushing `above`, and nothing else.
    pub fn pushing(height: usize, above: Vec<Entry>) -> Outcome {
        Outcome { low: height, above, changed: Vec::new() }
    }

    pub fn height(&self) -> usize {
        self.low + self.above.len()
    }

    pub fn size(&self) -> usize {
        self.above.len() + self.changed.len()
    }

    pub fn entry(&self, base: &Entries, position: usize) -> Entry {
        if position >= self.low {
            return self.above[position - self.low];
        }
        match self.changed.binary_search_by_key(&position, |(at, _)| *at) {
            Ok(found) => Entry { lost: self.changed[found].1, ..base.items[position] },
            Err(_) => base.items[position],
        }
    }

    pub fn same_types(&self, other: &Outcome, base: &Entries) -> bool {
        let mut positions = self.low.min(other.low)..self.height();
        self.height() == other.height() && positions.all(|at| self.entry(base, at).ty == other.entry(base, at).ty)
    }

    /// The entries that it has and the shorter `other` lacks: as many as that, from where the two first differ.
    pub fn beyond(&self, other: &Outcome, base: &Entries) -> impl DoubleEndedIterator<Item = Entry> {
        let extra = self.height().saturating_sub(other.height());
        let differs = |&at: &usize| self.entry(base, at).ty != other.entry(base, at).ty;
        let first =
            (self.low.min(other.low)..other.height().min(self.height())).find(differs).unwrap_or(other.height());
        (first..first + extra).map(|at| self.entry(base, at))
    }

    /// Makes unusable whatever is so in `other`, which has the same types.
    pub fn join(&mut self, other: &Outcome, base: &Entries) {
        let either = |position| {
            let ours = self.entry(base, position);
            Entry { lost: ours.lost.or(other.entry(base, position).lost), ..ours }
        };
        let low = self.low.min(other.low);
        let touched = self.changed.iter().chain(&other.changed).filter(|(position, _)| *position < low);
        let mut changed: Vec<_> = touched.map(|&(position, _)| (position, either(position).lost)).collect();
        changed.sort_unstable();
        changed.dedup();
        *self = Outcome { low, above: (low..self.height()).map(either).collect(), changed };
    }

    /// An entry that is usable in `base`, which has the same types, and not here.
    pub fn newly_lost(&self, base: &Entries) -> Option<Entry> {
        let positions = self.changed.iter().map(|(position, _)| *position).chain(self.low..self.height());
        let usable = positions.filter(|&position| base.items[position].lost.is_none());
        usable.map(|position| self.entry(base, position)).find(|entry| entry.lost.is_some())
    }
}
