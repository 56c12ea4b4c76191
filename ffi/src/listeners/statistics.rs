//! Statistics for each device: the menu entry, and `-z yangcbor,tree`.

use std::sync::LazyLock;

use dissector::Described;
use dissector::view::Tally;

use crate::epan::{Counted, Packet, Statistics, Tap};

static TAP: LazyLock<Tap<Tally>> = LazyLock::new(|| Tap::register("yangcbor"));

pub fn register() {
    TAP.offer_statistics("YANG-CBOR");
}

pub fn feed(packet: &Packet<'_>, described: &Described<'_>) {
    TAP.queue(packet, || described.tally());
}

impl Counted for Tally {
    fn count(&self, root: Statistics) {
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
