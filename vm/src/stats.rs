//! Tofte and Talpin's measures of a run, and its memory over time.

use hashbrown::HashMap;
use seck_spec::{Instr, Module, text};

/// What a run did with its regions. Memory is the bytes of the values in them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The most local regions that were open at once.
    pub most_regions: u64,
    /// How many local regions were opened.
    pub regions_opened: u64,
    /// How many values were allocated.
    pub values_allocated: u64,
    /// The most memory at any time.
    pub peak_bytes: u64,
    /// The memory now.
    pub final_bytes: u64,
}

/// Memory over time, by the place in the source that made each region.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Profile {
    /// The name of each region, with its line if it is local.
    pub regions: Vec<String>,
    /// The fuel used so far, and the bytes then in each region. A region that is past the end of a list has none.
    /// A long run is divided into periods, and has a sample for the fullest moment and the last change of each.
    pub samples: Vec<(u64, Vec<u64>)>,
    /// The fuel that had been used at each collection. A long run has only the first of each period.
    pub collections: Vec<u64>,
}

/// Where a region came from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Origin {
    /// `heap` is 0.
    Lasting(usize),
    Instruction(u32),
    Scratch,
    /// Any past the most that a profile tells apart.
    Other,
}

const MOST_ORIGINS: usize = 256;
const MOST_SAMPLES: usize = 1024;

/// The fuel used so far, and the bytes from each origin.
type Sample = (u64, Vec<u64>);

fn total(sample: &Sample) -> u64 {
    sample.1.iter().sum()
}

struct Open {
    origin: Origin,
    bytes: u64,
}

#[derive(Default)]
pub struct Recorder {
    pub stats: Stats,
    /// By the address of the descriptor.
    open: HashMap<usize, Open>,
    depth: u64,
    /// In the order of their first allocation, and where each is in that order.
    origins: Vec<Origin>,
    positions: HashMap<Origin, usize>,
    bytes: Vec<u64>,
    /// Those of the periods that are over. Each period is `1 << period_bits` fuel.
    samples: Vec<Sample>,
    period_bits: u32,
    /// The fullest moment before a free in the current period, and its total.
    fullest: Option<Sample>,
    fullest_bytes: u64,
    /// The fuel used when the memory last changed.
    latest_change: u64,
    collections: Vec<u64>,
    /// As `period_bits`, for the collections.
    collection_bits: u32,
}

impl Recorder {
    pub fn opened(&mut self, region: usize, origin: Origin) {
        self.open.insert(region, Open { origin, bytes: 0 });
        if !matches!(origin, Origin::Lasting(_)) {
            self.depth += 1;
            self.stats.regions_opened += 1;
            self.stats.most_regions = self.stats.most_regions.max(self.depth);
        }
    }

    fn position(&mut self, origin: Origin) -> usize {
        let is_excess = self.origins.len() >= MOST_ORIGINS && !self.positions.contains_key(&origin);
        let origin = if is_excess { Origin::Other } else { origin };
        *self.positions.entry(origin).or_insert_with(|| {
            self.origins.push(origin);
            self.bytes.push(0);
            self.origins.len() - 1
        })
    }

    pub fn allocated(&mut self, region: usize, bytes: usize, now: u64) {
        self.advance(now);
        let open = self.open.get_mut(&region).expect("the region is open");
        open.bytes += bytes as u64;
        let origin = open.origin;
        let stats = &mut self.stats;
        stats.values_allocated += 1;
        stats.final_bytes += bytes as u64;
        stats.peak_bytes = stats.peak_bytes.max(stats.final_bytes);
        let position = self.position(origin);
        self.bytes[position] += bytes as u64;
    }

    pub fn emptied(&mut self, region: usize, now: u64) {
        self.shrunk(region, 0, now);
    }

    /// Notes that a region has only `left` bytes.
    pub fn shrunk(&mut self, region: usize, left: u64, now: u64) {
        let Some(open) = self.open.get_mut(&region).filter(|open| open.bytes > left) else { return };
        let origin = open.origin;
        let bytes = std::mem::replace(&mut open.bytes, left) - left;
        self.advance(now);
        if self.stats.final_bytes > self.fullest_bytes {
            self.fullest = Some((now, self.bytes.clone()));
            self.fullest_bytes = self.stats.final_bytes;
        }
        let position = self.position(origin);
        self.bytes[position] -= bytes;
        self.stats.final_bytes -= bytes;
    }

    pub fn collected(&mut self, now: u64) {
        if self.collections.last().is_none_or(|last| last >> self.collection_bits != now >> self.collection_bits) {
            self.collections.push(now);
        }
        while self.collections.len() > MOST_SAMPLES {
            self.collection_bits += 1;
            self.collections.dedup_by_key(|fuel| *fuel >> self.collection_bits);
        }
    }

    pub fn bytes_in(&self, region: usize) -> u64 {
        self.open[&region].bytes
    }

    pub fn closed(&mut self, region: usize, now: u64) {
        self.emptied(region, now);
        self.open.remove(&region);
        self.depth -= 1;
    }

    /// Notes that the memory is about to change, and ends the period if it is over.
    fn advance(&mut self, now: u64) {
        let before = std::mem::replace(&mut self.latest_change, now);
        if before >> self.period_bits == now >> self.period_bits {
            return;
        }
        self.samples.extend(self.fullest.take());
        self.samples.push((before, self.bytes.clone()));
        self.fullest_bytes = 0;
        while self.samples.len() > MOST_SAMPLES {
            self.period_bits += 1;
            let periods = self.samples.chunk_by(|one, other| one.0 >> self.period_bits == other.0 >> self.period_bits);
            let kept = periods.flat_map(|period| [period.iter().max_by_key(|sample| total(sample)), period.last()]);
            self.samples = kept.flatten().cloned().collect();
            self.samples.dedup();
        }
    }

    pub fn profile(&self, module: &Module, now: u64) -> Profile {
        let name = |origin: &Origin| match *origin {
            Origin::Lasting(0) => "heap".to_string(),
            Origin::Lasting(nth) => module.regions[nth - 1].name.clone(),
            Origin::Scratch => "scratch".to_string(),
            Origin::Other => "others".to_string(),
            Origin::Instruction(pc) => {
                let is_scoped = matches!(module.code[pc as usize], Instr::Shift0Scoped(_));
                let name = module.debug.name(pc, usize::from(is_scoped)).unwrap_or("region");
                match (module.debug.span(pc), module.debug.other_file(pc)) {
                    (Some(span), Some(file)) => {
                        format!("{name} ({}:{})", text::escape(text::base_name(file)), span.line)
                    }
                    (Some(span), None) => format!("{name} (line {})", span.line),
                    (None, _) => format!("{name} (instruction {pc})"),
                }
            }
        };
        let mut samples: Vec<Sample> = self.samples.iter().chain(&self.fullest).cloned().collect();
        samples.extend([self.latest_change, now].map(|fuel| (fuel, self.bytes.clone())));
        samples.dedup();
        Profile { regions: self.origins.iter().map(name).collect(), samples, collections: self.collections.clone() }
    }
}
