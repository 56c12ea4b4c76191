//! Statistics for each device and each subscription: the menu entries, `-z yangcbor,tree` and
//! `-z yangpush,tree`.

use std::collections::BTreeSet;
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

pub fn has_listener() -> bool {
    TALLIES.has_listener() || PUSH_TALLIES.has_listener()
}

pub fn feed(packet: &Packet<'_>, described: &Described<'_>) {
    TALLIES.queue(packet, || described.tally());
    PUSH_TALLIES.queue(packet, || described.push_tally());
}

impl Counted for Tally {
    fn count(&self, root: Statistics<'_>) {
        // Wireshark shows each count as a share of the one above. So a device counts its messages,
        // and no row beneath it counts one message twice.
        let device = root.count(&self.device, 1);
        let count = |heading, name: &str| device.count(heading, 1).count(name, 1);
        count_each(device, "Paths", self.paths.iter().cloned());
        count_each(
            device,
            "Unknown SIDs",
            self.unknown_sids.iter().map(u64::to_string),
        );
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

/// Counts one message for the heading, and for each of `names` that it has.
fn count_each(device: Statistics<'_>, heading: &str, names: impl Iterator<Item = String>) {
    let names = BTreeSet::from_iter(names);
    if !names.is_empty() {
        let heading = device.count(heading, 1);
        names.iter().for_each(|name| _ = heading.count(name, 1));
    }
}

impl Counted for PushTally {
    fn count(&self, root: Statistics<'_>) {
        let name = match self.subscription {
            Some(id) => format!("Subscription {id}"),
            None => "Other notifications".into(),
        };
        // What never came is counted too, so that its share is that of all that was due.
        let bounded = |count: u32| count.min(1 << 20) as i32;
        let due = 1 + bounded(self.missed_periods.max(self.lost_messages));
        let subscription = root.count(&self.device, due).count(&name, due);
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
                subscription.count(name, bounded(count));
            }
        }
    }
}
