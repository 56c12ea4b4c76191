//! The counters that a payload shows to have been reset, and when each frame's values were reported.

use std::time::Duration;

use rustc_hash::FxHashSet;

use crate::counter::{ReadTime, is_same_instant, reset_scope};
use crate::datastore::{Change, Changes};
use crate::document::Document;

/// The [scope](reset_scope) of each reset.
pub fn reset_scopes(document: &Document<'_>, changes: &Changes) -> Vec<String> {
    let scope_of = |change: Change<'_>| {
        let scope = reset_scope(document, change.element)?;
        let now = document.text(&document.elements[change.element].value);
        (!is_same_instant(&change.previous.to_string(), &now)).then_some(scope)
    };
    changes.iter().filter_map(scope_of).collect()
}

/// The time of each frame that had a read, in their order.
#[derive(Debug, Default)]
pub struct ReadTimes {
    /// When each frame was captured.
    captured: Times,
    /// When its sample was taken, for each frame that says so.
    observed: Times,
}

impl ReadTimes {
    pub fn add(&mut self, frame: u32, time: ReadTime) {
        self.captured.add(frame, time.captured);
        if let Some(observed) = time.observed {
            self.observed.add(frame, observed);
        }
    }

    pub fn count(&self) -> usize {
        self.captured.0.len()
    }

    pub fn keep_only(&mut self, frames: &FxHashSet<u32>) {
        for Times(times) in [&mut self.captured, &mut self.observed] {
            times.retain(|(frame, _)| frames.contains(frame));
        }
    }

    pub fn of(&self, frame: u32) -> ReadTime {
        ReadTime {
            captured: self.captured.of(frame).unwrap_or_default(),
            observed: self.observed.of(frame),
        }
    }
}

/// Frames, each with a time in nanoseconds since 1970.
#[derive(Debug, Default)]
struct Times(Vec<(u32, u64)>);

impl Times {
    const UNKNOWN: u64 = 0;

    fn add(&mut self, frame: u32, time: Duration) {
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

    fn of(&self, frame: u32) -> Option<Duration> {
        let place = self
            .0
            .binary_search_by_key(&frame, |(frame, _)| *frame)
            .ok()?;
        let (_, nanoseconds) = self.0[place];
        (nanoseconds != Self::UNKNOWN).then(|| Duration::from_nanos(nanoseconds))
    }
}
