//! Follows the sequence numbers on one publisher's envelopes.
//!
//! The draft has one count for a publisher, and many routers keep one for each subscription. So
//! both are followed, and the numbers themselves show which holds.

use rustc_hash::FxHashMap;

use crate::carrier::sequence::{Gap, Jumps, Sequence};
use crate::records::{Indexes, Records};

/// A subscription's id, and the line card that its update names.
type Source = (Option<u32>, Option<u32>);

#[derive(Debug, Default)]
struct Count {
    sequence: Sequence,
    last: Option<u32>,
}

impl Count {
    fn is_followed_by(&self, number: u32) -> bool {
        self.last == Some(number.wrapping_sub(1))
    }

    fn add(&mut self, number: u32, gaps: &mut Records<Gap>) -> Jumps {
        self.last = Some(number);
        self.sequence.add(number, 0, gaps)
    }
}

/// What one number shows, by either way of counting.
#[derive(Clone, Copy, Debug)]
pub struct Readings {
    shared: Jumps,
    apart: Jumps,
}

impl Readings {
    pub fn has_jump(self) -> bool {
        self.shared.is_any() || self.apart.is_any()
    }

    pub fn gaps(self) -> impl Iterator<Item = usize> {
        self.shared.indexes().chain(self.apart.indexes())
    }
}

#[derive(Debug, Default)]
pub struct Counters {
    shared: Count,
    by_subscription: FxHashMap<Source, Count>,
    last_subscription: Source,
    /// How often a number has fitted only the shared count, less how often only its subscription's.
    lead_of_shared: i64,
    pub gaps: Records<Gap>,
}

impl Counters {
    pub fn add(&mut self, number: u32, subscription: Source, is_start: bool) -> Readings {
        let own = self.by_subscription.entry(subscription).or_default();
        if subscription != self.last_subscription {
            let fits_shared = self.shared.is_followed_by(number);
            let fits_own = own.is_followed_by(number) || self.shared.last == Some(number);
            self.lead_of_shared += i64::from(fits_shared) - i64::from(fits_own);
        }
        self.last_subscription = subscription;
        // Counts begin at 0 or 1.
        if is_start && number <= 1 {
            *own = Count::default();
        }
        Readings {
            shared: self.shared.add(number, &mut self.gaps),
            apart: own.add(number, &mut self.gaps),
        }
    }

    /// Whether later numbers may make a gap count that does not count now.
    pub fn may_grow(&self, readings: Readings) -> bool {
        /// With such a lead, only other firmware would count the other way.
        const CLEAR_LEAD: u64 = 256;
        let is_clear = self.lead_of_shared.unsigned_abs() >= CLEAR_LEAD;
        self.jumps(readings).may_grow(&self.gaps) || (readings.has_jump() && !is_clear)
    }

    /// Drops the gaps that are not `held`, and that no later number can change.
    pub fn forget(&mut self, mut held: Indexes) -> usize {
        let counts = self.by_subscription.values().chain([&self.shared]);
        held.extend(counts.flat_map(|count| count.sequence.gaps_in_use()));
        self.gaps.keep_only(&held) + self.by_subscription.len()
    }

    /// The reading by the way of counting that the publisher has shown so far.
    pub fn jumps(&self, readings: Readings) -> Jumps {
        if self.lead_of_shared > 0 {
            readings.shared
        } else {
            readings.apart
        }
    }
}
