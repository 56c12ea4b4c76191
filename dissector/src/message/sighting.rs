//! Where and when some bytes were seen.

use std::time::Duration;

use crate::endpoint::Endpoint;

/// Where and when a [`Unit`](crate::carrier::Unit) was seen.
///
/// `frame` and `place` are the unit's identity, and must be the same each time that the unit is described.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Sighting {
    /// The number of the capture's frame.
    pub frame: u32,
    /// How many units came before this one in that frame.
    pub place: u32,
    /// The time since 1970, or zero if it is not known, as in a log without times.
    pub time: Duration,
    /// The unit's sender.
    pub source: Endpoint,
    /// The unit's receiver.
    pub destination: Endpoint,
    /// Tells the two directions of a line apart where there are no addresses.
    pub line_direction: i32,
}

impl Sighting {
    /// A sighting of the first unit of a frame.
    pub fn new(frame: u32, time: Duration, source: Endpoint, destination: Endpoint) -> Self {
        Self {
            frame,
            time,
            source,
            destination,
            ..Self::default()
        }
    }

    /// Whether the unit's time is known. Without it, the time since the request is unknown too.
    pub fn has_time(&self) -> bool {
        !self.time.is_zero()
    }
}
