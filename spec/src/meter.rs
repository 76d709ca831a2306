//! Keeps the work of loading linear.

use crate::{Code, Diagnostic, Limits, Result};

/// Counts the steps of one stage of loading.
pub struct Meter {
    left: u64,
    total_left: u64,
    limits: Limits,
}

impl Meter {
    /// Even the smallest module may take as many steps as one of this many items.
    const SMALLEST: u64 = 20_000;

    pub fn new(limits: &Limits, items: usize) -> Meter {
        let earned = (items as u64 + Meter::SMALLEST).saturating_mul(limits.work_per_item);
        Meter { left: earned, total_left: limits.work, limits: *limits }
    }

    #[inline]
    pub fn charge(&mut self, steps: usize) -> Result<()> {
        self.left = self.left.checked_sub(steps as u64).ok_or_else(|| exhausted("its size allows"))?;
        self.charge_total(steps)
    }

    /// For steps that are sure to be in proportion to the module's size.
    #[inline]
    pub fn charge_total(&mut self, steps: usize) -> Result<()> {
        self.total_left = self.total_left.checked_sub(steps as u64).ok_or_else(|| exhausted("the limit allows"))?;
        Ok(())
    }

    pub(crate) fn check_type_count(&self, count: usize) -> Result<()> {
        self.limits.check_type_count(count)
    }
}

#[cold]
fn exhausted(bound: &str) -> Diagnostic {
    Diagnostic::new(Code::TooMuchWork, format!("loading this module takes more work than {bound}"))
        .help("simplify its largest types, or split its largest and most deeply nested code")
}
