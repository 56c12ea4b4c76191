//! UDP-notif: its header, its segments and message IDs, and the known values behind them.
#![no_main]

use dissector::carrier::Unit;
use dissector::carrier::udpnotif::{Datagram, Header};
use yangcbor_fuzz::{check_passes, packets};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut units = Vec::new();
    for packet in packets(input) {
        if let Ok(header) = Header::parse(packet.bytes) {
            for (_, option) in &header.options {
                assert!(option.len() >= 2 && option.end <= header.payload.start);
            }
        }
        let datagram = Datagram {
            bytes: packet.bytes,
            missing: packet.missing,
        };
        units.push((packet.seen_from_device(), Unit::UdpNotif(datagram)));
    }
    check_passes(&units);
});
