//! What the machine reads off the code before it runs: where blocks begin and end, and what their arms cost.

use seck_spec::{Instr, Nesting};

/// Facts about an instruction that opens, separates or closes a block.
#[derive(Clone, Copy, Default)]
pub(super) struct Marker {
    pub opener: u32,
    /// The marker that ends the arm which this one begins.
    pub next: u32,
    /// For an opener, its `end`.
    pub end: u32,
    /// The cost of the code in the arm which this one begins.
    pub cost: u64,
}

pub(super) struct Layout {
    pub markers: Vec<Marker>,
    /// The entry cost of the main code.
    pub main_cost: u64,
}

impl Layout {
    /// The code nests properly, since it is verified.
    pub fn of(code: &[Instr]) -> Layout {
        let mut layout = Layout { markers: vec![Marker::default(); code.len()], main_cost: 1 };
        // The markers that begin the arms around the current instruction.
        let mut arms: Vec<u32> = Vec::new();
        for (pc, instr) in (0u32..).zip(code) {
            let nesting = instr.nesting();
            let mut opener = pc;
            if let Some(arm) = arms.pop_if(|_| matches!(nesting, Nesting::Separates | Nesting::Closes)) {
                layout.markers[arm as usize].next = pc;
                opener = layout.markers[arm as usize].opener;
            }
            layout.markers[pc as usize].opener = opener;
            let cost = match nesting {
                Nesting::Plain => 1,
                Nesting::Opens | Nesting::Separates => {
                    arms.push(pc);
                    0
                }
                Nesting::Closes => {
                    layout.markers[opener as usize].end = pc;
                    layout.block_cost(code[opener as usize], opener)
                }
            };
            *arms.last().map_or(&mut layout.main_cost, |&arm| &mut layout.markers[arm as usize].cost) += cost;
        }
        layout
    }

    pub fn marker(&self, pc: u32) -> Marker {
        self.markers[pc as usize]
    }

    /// The separators of the block that opens at `opener`.
    pub fn separators(&self, opener: u32) -> impl Iterator<Item = u32> {
        let Marker { next, end, .. } = self.marker(opener);
        std::iter::successors(Some(next), |&pc| Some(self.marker(pc).next)).take_while(move |&pc| pc != end)
    }

    fn block_cost(&self, block: Instr, opener: u32) -> u64 {
        let first = self.marker(opener).cost;
        let dearest_other = self.separators(opener).map(|pc| self.marker(pc).cost).max().unwrap_or(0);
        1 + match block {
            Instr::Cond | Instr::Case => first.max(dearest_other),
            Instr::Attempt | Instr::Try => first + dearest_other,
            Instr::While | Instr::LetRegion => first,
            _ => 0,
        }
    }
}
