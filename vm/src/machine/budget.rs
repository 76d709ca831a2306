//! Fuel, and the budget that one call can be given.
#![forbid(unsafe_code)]

use std::time::{Duration, Instant};

use seck_spec::Code;

use super::Machine;
use crate::Error;
use crate::marshal::Refusal;

/// The fuel that the handlers get at once, beyond the charge at hand: about a tenth of a millisecond.
const SLICE: u64 = 200_000;

/// The same under a deadline, which is looked at between slices. It allows for steps that all miss the cache.
const TIMED_SLICE: u64 = 20_000;

/// Limits on one call. A call that passes one of them has failed, and cannot be resumed.
///
/// The default has none: the call draws on the instance's fuel, and takes as long as it takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Budget {
    fuel: Option<u64>,
    timeout: Option<Duration>,
    deadline: Option<Instant>,
    yields: bool,
}

impl Budget {
    /// With no limits.
    pub fn new() -> Budget {
        Budget::default()
    }

    /// Gives the call this much fuel of its own. The instance's is left as it was.
    #[must_use]
    pub fn fuel(self, fuel: u64) -> Budget {
        Budget { fuel: Some(fuel), ..self }
    }

    /// Ends the call with [`Code::TimedOut`] once this long has passed since it began.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Budget {
        Budget { timeout: Some(timeout), ..self }
    }

    /// Ends the call with [`Code::TimedOut`] at this time.
    #[must_use]
    pub fn deadline(self, deadline: Instant) -> Budget {
        Budget { deadline: Some(deadline), ..self }
    }

    /// Makes the call pause with [`Code::Suspended`] after each [`Config::yield_fuel`](crate::Config::yield_fuel).
    #[doc(hidden)]
    #[must_use]
    pub fn yielding(self) -> Budget {
        Budget { yields: true, ..self }
    }
}

/// The budget of the host's current call.
#[derive(Default)]
pub(super) struct Spending {
    /// The instance's fuel and debt, while the call has fuel of its own.
    set_aside: Option<(u64, u64)>,
    /// How much that is.
    own_fuel: Option<u64>,
    pub deadline: Option<Instant>,
    /// The fuel that may be handed out before the call yields, if it does.
    until_yield: Option<u64>,
}

impl Machine {
    /// The fuel that is left: that of the current call, if it has its own.
    #[inline]
    pub fn fuel(&self) -> u64 {
        self.reserve.saturating_add_signed(self.state.saved.fuel).saturating_sub(self.debt)
    }

    pub fn fuel_used(&self) -> u64 {
        self.state.fuel_used()
    }

    pub fn add_fuel(&mut self, fuel: u64) {
        self.reserve = self.reserve.saturating_add(fuel);
    }

    /// Replaces the fuel that is left, and forgives any debt.
    pub fn set_fuel(&mut self, fuel: u64) {
        self.state.handed_out = self.state.fuel_used();
        self.state.saved.fuel = 0;
        self.reserve = fuel;
        self.debt = 0;
    }

    /// Has `watcher` run before each slice of fuel is handed out.
    pub fn watch(&mut self, watcher: Box<dyn FnMut() + Send>) {
        self.watcher = Some(watcher);
    }

    /// When the current call must have ended.
    pub fn deadline(&self) -> Option<Instant> {
        self.spending.deadline
    }

    pub(super) fn is_yielding(&self) -> bool {
        self.spending.until_yield.is_some()
    }

    #[inline]
    pub(super) fn is_late(&self) -> bool {
        self.spending.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Whether `error` says that the current call has passed its budget.
    pub(super) fn is_spent(&self, error: &Error) -> bool {
        error.code() == Code::TimedOut || error.code() == Code::OutOfFuel && self.spending.set_aside.is_some()
    }

    pub(super) fn begin_spending(&mut self, budget: &Budget) {
        let left = self.reserve.saturating_add_signed(self.state.saved.fuel);
        let debt = self.debt;
        // The slice goes back, so that the first charge looks at the budget.
        self.set_fuel(budget.fuel.unwrap_or(left));
        if budget.fuel.is_none() {
            self.debt = debt;
        }
        let timeout = budget.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        self.spending = Spending {
            set_aside: budget.fuel.map(|_| (left, debt)),
            own_fuel: budget.fuel,
            deadline: timeout.into_iter().chain(budget.deadline).min(),
            until_yield: budget.yields.then_some(self.yield_fuel),
        };
    }

    pub(super) fn end_spending(&mut self) {
        if let Some((left, debt)) = std::mem::take(&mut self.spending).set_aside {
            self.set_fuel(left);
            self.debt = debt;
        }
    }

    #[inline]
    pub(super) fn charge(&mut self, fuel: u64) {
        if fuel == 0 {
            return;
        }
        let paid = fuel.min(self.state.saved.fuel as u64);
        self.state.saved.fuel -= paid as i64;
        self.state.handed_out = self.state.handed_out.saturating_add(fuel - paid);
        self.debt = self.debt.saturating_add(fuel - paid);
    }

    /// The module pays for the copies that happen under a host function that it called.
    #[inline]
    pub(super) fn charge_copy(&mut self, cost: u64) {
        if cost > 0 && !self.loans.is_empty() {
            self.charge(cost);
        }
    }

    /// Gives the handlers enough for the charge that they could not pay.
    pub(super) fn refuel(&mut self) -> Result<(), Error> {
        if let Some(watcher) = &mut self.watcher {
            watcher();
        }
        if self.state.interrupter().is_requested() {
            return Err(self.refuse(Refusal::Interrupted));
        }
        if self.is_late() {
            return Err(Error::timed_out());
        }
        let state = &mut *self.state;
        let short = (state.need - state.saved.fuel as u64).saturating_add(self.debt);
        if short > self.reserve {
            let message = match self.spending.own_fuel {
                Some(fuel) => format!("out of fuel: the call needs more than its budget of {fuel}"),
                None => format!("out of fuel, having used {}", state.fuel_used()),
            };
            return Err(Error::new(Code::OutOfFuel, message));
        }
        let mut slice = if self.spending.deadline.is_some() { TIMED_SLICE } else { SLICE };
        // A callback cannot pause, so a call yields only when that is over.
        if let Some(until_yield) = &mut self.spending.until_yield {
            if *until_yield == 0 && self.loans.is_empty() {
                *until_yield = self.yield_fuel;
                return Err(Error::new(Code::Suspended, "the call has yielded"));
            }
            slice = slice.min(self.yield_fuel);
            *until_yield = until_yield.saturating_sub(short.saturating_add(slice));
        }
        let drawn = short.saturating_add(slice).min(self.reserve);
        let more = (drawn - std::mem::take(&mut self.debt)).min((i64::MAX - state.saved.fuel) as u64);
        self.reserve -= drawn;
        state.handed_out = state.handed_out.saturating_add(more);
        state.saved.fuel += more as i64;
        Ok(())
    }
}
