//! CoAP: its parser, its exchanges and transfers, and the known values behind them.
#![no_main]

use dissector::carrier::Unit;
use dissector::carrier::coap::Message;
use yangcbor_fuzz::{check_passes, packets};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut units = Vec::new();
    for packet in packets(input) {
        let Some(message) = Message::parse(packet.bytes, packet.missing, packet.framing) else {
            continue;
        };
        let sighting = if message.code.is_request() {
            packet.seen_from_client()
        } else {
            packet.seen_from_device()
        };
        units.push((sighting, Unit::Coap(message, packet.framing)));
    }
    check_passes(&units);
});
