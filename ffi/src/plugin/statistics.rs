//! Statistics for each device: the menu entry, and `-z yangcbor,tree`.

use std::time::Duration;

use dissector::exchange::Report;
use dissector::view::ErrorReport;
use dissector::{Direction, Document, Endpoint, Rule};

use super::payload::Origin;
use super::plugin;
use crate::epan::{Counted, Packet, Statistics, Tap};

const OPERATIONS: &str = "Operations";
const ERRORS: &str = "Errors";
const PATHS: &str = "Paths";
const UNKNOWN_SIDS: &str = "Unknown SIDs";

pub struct Event {
    device: Endpoint,
    /// Each with its heading.
    counted: Vec<(&'static str, String)>,
    response_time: Option<(&'static str, Duration)>,
}

impl Counted for Event {
    fn count(&self, root: Statistics) {
        let operations = self
            .counted
            .iter()
            .filter(|counted| counted.0 == OPERATIONS)
            .count();
        let device = root.count(&self.device.to_string(), operations as i32);
        for (heading, name) in &self.counted {
            device.count(heading, 1).count(name, 1);
        }
        if let Some((operation, time)) = self.response_time {
            device
                .count("Response times (ms)", 1)
                .average(operation, time.as_secs_f32() * 1000.0);
        }
    }
}

pub fn register() -> Tap<Event> {
    let tap = Tap::register("yangcbor");
    tap.offer_statistics("YANG-CBOR");
    tap
}

pub fn message(packet: &Packet<'_>, report: &Report, error: Option<&ErrorReport>) {
    if report.retransmission_of.is_some() {
        return;
    }
    plugin().statistics.queue(packet, || {
        let operation = report.method.map_or("", |method| method.name());
        let error = || {
            error.map_or_else(
                || format!("{} {}", report.code, report.code.name()),
                |error| error.tag.clone(),
            )
        };
        let counted = [
            report
                .begins_operation
                .then(|| (OPERATIONS, operation.into())),
            (report.is_notification && report.block.is_none())
                .then(|| (OPERATIONS, "notification".into())),
            (report.code.is_error() && report.block.is_none()).then(|| (ERRORS, error())),
        ];
        let response_time = report
            .request_in
            .filter(|_| !report.is_notification)
            .map(|(_, time)| (operation, time));
        Event {
            device: report.device,
            counted: counted.into_iter().flatten().collect(),
            response_time,
        }
    });
}

pub fn payload(packet: &Packet<'_>, document: &Document<'_>, origin: &Origin<'_>) {
    plugin().statistics.queue(packet, || {
        // A FETCH names each path twice, and its response is the one that counts.
        let roots = document
            .roots()
            .filter(|_| !document.format.lists_identifiers() && document.error().is_none());
        let paths = roots
            .filter_map(|root| document.elements[root].schema)
            .map(|node| (PATHS, node.path()));
        let unknown = document
            .findings
            .iter()
            .filter(|finding| finding.rule == Rule::UnknownSid);
        let unknown = unknown
            .filter_map(|finding| document.unknown_sid(finding.element?))
            .map(|sid| (UNKNOWN_SIDS, sid.to_string()));
        let is_pushed = origin.code.is_none()
            && origin.direction == Direction::Response
            && !origin.operation.is_empty();
        let operation = is_pushed.then(|| (OPERATIONS, origin.operation.into()));
        Event {
            device: origin.device,
            counted: paths.chain(unknown).chain(operation).collect(),
            response_time: None,
        }
    });
}
