//! Subscriptions, edits and RESTCONF, and the known values behind them.
//!
//! Each line is a message. `METHOD URI BODY` is a request, `STATUS - BODY` a response, and any other
//! a notification. A space before it makes a minute pass.
#![no_main]

use std::time::Duration;

use dissector::carrier::http::{Head, Message};
use dissector::carrier::{Alone, Unit};
use dissector::{Address, Direction, Encoding, Endpoint, Sighting};
use yangcbor_fuzz::check_passes;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let text = String::from_utf8_lossy(input);
    let device = endpoint(10, 80);
    let client = endpoint(1, 50_000);
    let mut time = Duration::ZERO;
    let mut units = Vec::new();
    for (frame, line) in (1..).zip(text.lines()) {
        if line.starts_with(' ') {
            time += Duration::from_secs(60);
        }
        let unit = unit_of(line.trim_start());
        let sighting = match &unit {
            Unit::Http(message) if matches!(message.head, Some(Head::Request { .. })) => {
                Sighting::new(frame, time, client, device)
            }
            _ => Sighting::new(frame, time, device, client),
        };
        units.push((sighting, unit));
    }
    check_passes(&units);
});

fn endpoint(host: u8, port: u16) -> Endpoint {
    let address = Address::new(&[192, 0, 2, host]);
    Endpoint { address, port }
}

fn unit_of(line: &str) -> Unit<'_> {
    if line.starts_with('{') {
        let mut alone = Alone::new(line.as_bytes());
        alone.encoding = Some(Encoding::Json);
        alone.direction = Direction::Response;
        return Unit::Alone(alone);
    }
    let mut words = line.splitn(3, ' ');
    let method = words.next().unwrap_or_default();
    let uri = words.next().unwrap_or_default();
    let mut message = Message::default();
    message.head = Some(
        method
            .parse()
            .map_or(Head::Request { method, uri }, Head::Response),
    );
    message.content_type = "application/yang-data+json";
    message.body = words.next().unwrap_or_default().as_bytes();
    Unit::Http(message)
}
