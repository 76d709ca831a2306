//! Tofte and Talpin's measures of a run, and its memory over time.

use hashbrown::HashMap;
use seck_spec::{Instr, Module};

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
    pub samples: Vec<(u64, Vec<u64>)>,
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
const MOST_SAMPLES: usize = 512;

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
    /// The fullest moment of each period of `1 << period_bits` fuel.
    samples: Vec<(u64, Vec<u64>)>,
    period_bits: u32,
    fullest: u64,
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
        let Some(open) = self.open.get_mut(&region) else { return };
        open.bytes += bytes as u64;
        let (origin, stats) = (open.origin, &mut self.stats);
        stats.values_allocated += 1;
        stats.final_bytes += bytes as u64;
        stats.peak_bytes = stats.peak_bytes.max(stats.final_bytes);
        let position = self.position(origin);
        self.bytes[position] += bytes as u64;
        if self.is_new_period(now) {
            self.sample(now);
        }
    }

    pub fn emptied(&mut self, region: usize, now: u64) {
        let Some(open) = self.open.get_mut(&region).filter(|open| open.bytes > 0) else { return };
        let (origin, bytes) = (open.origin, std::mem::take(&mut open.bytes));
        self.sample(now);
        let position = self.position(origin);
        self.bytes[position] -= bytes;
        self.stats.final_bytes -= bytes;
    }

    pub fn closed(&mut self, region: usize, now: u64) {
        self.emptied(region, now);
        self.open.remove(&region);
        self.depth -= 1;
    }

    fn is_new_period(&self, now: u64) -> bool {
        self.samples.last().is_none_or(|(then, _)| then >> self.period_bits != now >> self.period_bits)
    }

    fn sample(&mut self, now: u64) {
        if !self.is_new_period(now) {
            if self.stats.final_bytes <= self.fullest {
                return;
            }
            self.samples.pop();
        }
        self.samples.push((now, self.bytes.clone()));
        while self.samples.len() > MOST_SAMPLES {
            self.period_bits += 1;
            self.samples.dedup_by(|later, kept| {
                let together = later.0 >> self.period_bits == kept.0 >> self.period_bits;
                if together && later.1.iter().sum::<u64>() > kept.1.iter().sum() {
                    std::mem::swap(later, kept);
                }
                together
            });
        }
        self.fullest = self.samples.last().map_or(0, |(_, bytes)| bytes.iter().sum());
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
                match module.debug.span(pc) {
                    Some(span) => format!("{name} (line {})", span.line),
                    None => format!("{name} (instruction {pc})"),
                }
            }
        };
        let samples = self.samples.iter().cloned().chain([(now, self.bytes.clone())]).collect();
        Profile { regions: self.origins.iter().map(name).collect(), samples }
    }
}
