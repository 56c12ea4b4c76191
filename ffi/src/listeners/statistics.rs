//! Statistics for each device and each subscription: the menu entries, `-z yangcbor,tree` and
//! `-z yangpush,tree`.

use std::sync::LazyLock;

use dissector::Described;
use dissector::view::{PushTally, Tally};

use crate::epan::{Counted, ListenerQueue, Packet, Statistics};

static TALLIES: LazyLock<ListenerQueue<Tally>> =
    LazyLock::new(|| ListenerQueue::register("yangcbor"));

static PUSH_TALLIES: LazyLock<ListenerQueue<PushTally>> =
    LazyLock::new(|| ListenerQueue::register("yangpush"));

pub fn register() {
    TALLIES.offer_statistics("YANG-CBOR");
    PUSH_TALLIES.offer_statistics("YANG-Push");
}

pub fn feed(packet: &Packet<'_>, described: &Described<'_>) {
    TALLIES.queue(packet, || described.tally());
    PUSH_TALLIES.queue(packet, || described.push_tally());
}

impl Counted for Tally {
    fn count(&self, root: Statistics<'_>) {
        // A device's own count is that of its operations.
        let device = root.count(&self.device, i32::from(self.operation.is_some()));
        let count = |heading, name: &str| device.count(heading, 1).count(name, 1);
        for path in &self.paths {
            count("Paths", path);
        }
        for sid in &self.unknown_sids {
            count("Unknown SIDs", &sid.to_string());
        }
        if let Some(operation) = self.operation {
            count("Operations", operation);
        }
        if let Some(error) = &self.error {
            count("Errors", error);
        }
        if let Some((operation, time)) = self.response_time {
            let milliseconds = time.as_secs_f32() * 1000.0;
            device
                .count("Response times (ms)", 1)
                .average(operation, milliseconds);
        }
    }
}

impl Counted for PushTally {
    fn count(&self, root: Statistics<'_>) {
        let name = match self.subscription {
            Some(id) => format!("Subscription {id}"),
            None => "Other notifications".into(),
        };
        let subscription = root.count(&self.device, 1).count(&name, 1);
        subscription.count(&self.kind, 1);
        if let Some(filter) = &self.filter {
            subscription.count("Filter", 1).count(filter, 1);
        }
        if let Some(trigger) = &self.trigger {
            subscription.count("Due", 1).count(trigger, 1);
        }
        if let Some(interval) = self.interval {
            subscription.average("Intervals (s)", interval.as_secs_f32());
        }
        for (name, count) in [
            ("Missed periods", self.missed_periods),
            ("Lost messages", self.lost_messages),
        ] {
            if count > 0 {
                subscription.count(name, count.try_into().unwrap_or(i32::MAX));
            }
        }
    }
}
