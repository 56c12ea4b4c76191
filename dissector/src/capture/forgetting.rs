//! Keeps the memory of a single pass in step with what the devices hold, whatever the capture's length.

use std::time::Duration;

use super::described::Pending;
use super::pipeline::Capture;

/// Forgetting waits for this many units, and for one more for each thing that it had to keep.
/// So its cost for each unit is bounded.
const LEAST_UNITS: usize = 1024;

/// What the reports still need of a capture.
#[doc(hidden)]
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Held {
    /// The handles that are still to be asked about.
    pub pending: Vec<Pending>,
    /// Whether the [states](Capture::states) are to be written, with every value that was never seen to go.
    pub needs_states: bool,
}

#[doc(hidden)]
impl Capture {
    /// Promises that no unit will be [described](Self::describe) after it is observed.
    pub fn in_one_pass(mut self) -> Self {
        self.units_until_forgetting = Some(LEAST_UNITS);
        self
    }

    /// Whether it is time to [`forget`](Self::forget), before a unit of `frame` is observed.
    #[inline]
    pub fn should_forget(&self, frame: u32) -> bool {
        self.units_until_forgetting
            .is_some_and(|units| self.ledger.count_before(frame) >= units)
    }

    /// Whether a unit has [late findings](Self::late_findings), or later frames may give it some.
    pub fn may_have_late_findings(&self, pending: Pending) -> bool {
        self.carriers.may_have_late_findings(pending.receipt)
            || self.subscriptions.may_have_late_findings(pending.moment)
    }

    /// Drops what only a later pass would read. This must come between two frames, and `now` is the
    /// time of the next. Afterwards, only the `held` handles may be used.
    pub fn forget(&mut self, held: &Held, now: Duration) {
        self.ledger.clear();
        let mut kept = self
            .carriers
            .forget(held.pending.iter().map(|one| one.receipt), now);
        kept += self
            .subscriptions
            .forget(&held.pending.iter().map(|one| one.moment).collect());
        let mut datastores: Vec<_> = self.devices.all_datastores().collect();
        for datastore in &mut datastores {
            datastore.forget_old_entries(now, held.needs_states);
        }
        self.counters.forget(&datastores);
        self.units_until_forgetting =
            Some(LEAST_UNITS + kept + datastores.len() + held.pending.len());
    }
}
