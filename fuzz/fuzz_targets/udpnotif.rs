//! UDP-notif's header and reassembly.
#![no_main]

use std::time::Duration;

use dissector::Address;
use dissector::carrier::udpnotif::{Header, Publishers};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut publishers = Publishers::default();
    for (frame, packet) in (1..).zip(yangcbor_fuzz::packets(input)) {
        let Ok(header) = Header::parse(packet) else {
            continue;
        };
        assert!(
            header
                .options
                .iter()
                .all(|(_, range)| range.len() >= 2 && range.end <= header.payload.start)
        );
        let payload = packet.get(header.payload.clone());
        let arrival = publishers.receive(
            Address::default(),
            &header,
            payload,
            (frame, Duration::ZERO),
        );
        if let Some(message) = arrival.message.map(|index| publishers.message(index)) {
            assert!(
                message.complete.is_none()
                    || (message.lacks_end().is_none() && arrival.incomplete.is_none())
            );
        }
    }
});
