//! The counters that a payload shows to have been reset, and when each frame's values were reported.

use std::time::Duration;

use super::changes::Changes;
use crate::counter::{Reset, reset_shown_by};
use crate::document::Document;

/// The start of the paths of each group of such counters. It is empty for all of the device's.
pub fn reset_scopes(document: &Document<'_>, changes: &Changes) -> Vec<String> {
    let mut scopes = Vec::new();
    for change in changes.iter() {
        match document.elements[change.element]
            .schema
            .and_then(reset_shown_by)
        {
            Some(Reset::All) => scopes.push(String::new()),
            Some(Reset::Beside) => {
                let mut path = document.path(change.element);
                path.truncate(path.rfind('/').map_or(0, |last| last + 1));
                scopes.push(path);
            }
            None => {}
        }
    }
    scopes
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
