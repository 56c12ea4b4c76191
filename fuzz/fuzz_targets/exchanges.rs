//! The CoAP parser, the exchange tracker, and the history behind it.
#![no_main]

use std::time::Duration;

use dissector::Endpoint;
use dissector::carrier::coap::{Framing, Message};
use dissector::exchange::{Sighting, Tracker};
use dissector::session::{Payload, Session};
use yangcbor_fuzz::{SETTINGS, assert_is_json, check, packets};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (mut tracker, mut session) = (Tracker::default(), Session::default());
    for (frame, packet) in (1..).zip(packets(input)) {
        let parse = |framing| Some((Message::parse(packet, 0, framing)?, framing));
        let Some((message, framing)) = [Framing::Datagram, Framing::Stream, Framing::WebSocket]
            .into_iter()
            .find_map(parse)
        else {
            continue;
        };
        let sighting = Sighting {
            frame,
            time: Duration::ZERO,
            source: Endpoint::default(),
            destination: Endpoint::default(),
            framing,
        };
        let Some((id, accepted)) = tracker.observe(&message, &sighting, &SETTINGS) else {
            continue;
        };
        let Some(report) = tracker.report(id) else {
            continue;
        };
        let in_uri = session.identifier_in_uri(&SETTINGS, &report, (frame, 0));
        accepted
            .into_iter()
            .for_each(|write| session.accept(&SETTINGS, report.device, &write, &in_uri));
        let Some(body) = &report.body else { continue };
        let payload = Payload {
            id: (frame, 0),
            bytes: body.reassembled.as_deref().unwrap_or(message.payload),
            format: body.format,
            device: report.device,
            direction: report.direction,
            effect: report.effect(),
            addressed: body.asked.as_deref().unwrap_or(&in_uri),
            cut: body.cut,
            most_elements: usize::MAX,
        };
        let (document, notes) = session.decode(&SETTINGS, &payload, true);
        check(&document);
        assert!(notes.is_none_or(|notes| {
            notes
                .changes
                .iter()
                .map(|change| change.element)
                .is_sorted_by(|a, b| a < b)
        }));
    }
    session
        .snapshots(&SETTINGS)
        .for_each(|(_, snapshot)| assert_is_json(&snapshot.json));
});
