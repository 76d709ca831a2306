//! Which slots of a frame are live at the cells where the collector can meet it.
//!
//! A dead slot often still points at the first cell of a queue or a stream, and would keep every later one. Where a
//! cell has no map, the whole frame counts as live, which is always safe.

use crate::frame::Slot;

pub type Bits = u32;

pub const BITS: usize = Bits::BITS as usize;

/// The slots that are live at one point.
#[derive(Clone, Copy)]
pub struct Live<'a>(pub &'a [Bits]);

impl Live<'_> {
    #[cfg(has_native)]
    pub fn contains(self, slot: Slot) -> bool {
        self.0.get(slot.index() / BITS).is_some_and(|bits| bits >> (slot.index() % BITS) & 1 == 1)
    }

    #[inline]
    pub fn iter(self) -> impl Iterator<Item = Slot> {
        self.0.iter().enumerate().flat_map(|(nth, &bits)| {
            let without_lowest = |&bits: &Bits| Some(bits & (bits - 1)).filter(|&rest| rest != 0);
            std::iter::successors(Some(bits).filter(|&bits| bits != 0), without_lowest)
                .map(move |bits| Slot::new(nth * BITS + bits.trailing_zeros() as usize))
        })
    }
}

/// A map for each of some cells.
#[derive(Default)]
pub struct Table {
    /// Each cell, in order, and where its bits begin. They end where the next begin.
    cells: Vec<(u32, u32)>,
    bits: Vec<Bits>,
}

impl Table {
    /// `cell` must come after all that have been added.
    pub fn add(&mut self, cell: usize, live: Live<'_>) {
        self.cells.push((cell as u32, self.bits.len() as u32));
        // A call may be low in a wide frame, and scanning it must cost no more than the slots under it.
        let width = live.0.iter().rposition(|&bits| bits != 0).map_or(0, |last| last + 1);
        self.bits.extend(&live.0[..width]);
    }

    pub fn get(&self, cell: usize) -> Option<Live<'_>> {
        let nth = self.cells.binary_search_by_key(&(cell as u32), |&(cell, _)| cell).ok()?;
        let end = self.cells.get(nth + 1).map_or(self.bits.len(), |&(_, start)| start as usize);
        Some(Live(&self.bits[self.cells[nth].1 as usize..end]))
    }
}

#[derive(Default)]
pub struct StackMaps {
    /// For a frame that is waiting for the call made by a cell.
    pub calls: Table,
    /// For a frame that is about to run a cell that allocates.
    pub allocations: Table,
}
