//! The counters that a payload shows to have been reset, and when each frame's values were reported.

use std::time::Duration;

use super::changes::{Change, Changes};
use crate::counter::reset_scope;
use crate::document::Document;

/// The [scope](reset_scope) of each reset.
pub fn reset_scopes(document: &Document<'_>, changes: &Changes) -> Vec<String> {
    let scope_of = |change: Change<'_>| reset_scope(document, change.element);
    changes.iter().filter_map(scope_of).collect()
}

/// The time of each frame that had a read, in their order.
#[derive(Debug, Default)]
pub struct ReadTimes(Vec<(u32, u64)>);

impl ReadTimes {
    const UNKNOWN: u64 = 0;

    pub fn add(&mut self, frame: u32, time: Duration) {
        let nanoseconds = time.as_nanos().try_into().unwrap_or(Self::UNKNOWN);
        match self.0.last_mut() {
            // Under a read filter, frames that are dropped share their number with the next.
            Some((last, known)) if *last == frame => {
                if *known != nanoseconds {
                    *known = Self::UNKNOWN;
                }
            }
            _ => self.0.push((frame, nanoseconds)),
        }
    }

    pub fn of(&self, frame: u32) -> Option<Duration> {
        let place = self
            .0
            .binary_search_by_key(&frame, |(frame, _)| *frame)
            .ok()?;
        let (_, nanoseconds) = self.0[place];
        (nanoseconds != Self::UNKNOWN).then(|| Duration::from_nanos(nanoseconds))
    }
}
