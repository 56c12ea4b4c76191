//! UDP-notif is found on any port, and nothing else is taken for it.

use std::net::SocketAddr;

use captures::carriers::udp_notif;
use captures::numbers::media_type::{CBOR, JSON, XML};
use captures::{CLIENT, Capture, DEVICE, hex};
use harness::Tshark;

use super::{datagram, hostname_update, sent};
use crate::NO_FRAME;

const HEURISTIC_OFF: [&str; 2] = ["--disable-heuristic", "udpnotif_udp"];

/// Each with the port that it is usually sent to.
fn other_protocols() -> Vec<(u16, Vec<u8>)> {
    let padded = |start: &str, length: usize| {
        let mut bytes = hex(start);
        bytes.resize(length, 0);
        bytes
    };
    let dns_query = "0100 0001 0000 0000 0000 07 6578616d706c65 03 6e6574 00 0001 0001";
    vec![
        // DNS, whose ID may be any first two bytes of a header. The last is as long as its flags say.
        (53, hex(&format!("210c {dns_query}"))),
        (53, padded(&format!("210c {dns_query}"), 0x100)),
        // NTP version 4 starts with 0x23, as UDP-notif in CBOR does.
        (123, padded("23 00 06 ec", 48)),
        (123, padded("23 10 0030", 48)),
        // SNMP.
        (
            162,
            hex("3018 020101 0406 7075626c6963 a70b 020101 020100 020100 3000"),
        ),
        // Syslog.
        (
            514,
            br#"<34>1 2026-01-01T12:00:00Z roof app - - - {"a": 1}"#.into(),
        ),
        // RTP and RTCP.
        (5004, padded("80 00 00ac 00000001 00000002", 172)),
        (5005, hex("80 c9 0001 00000002")),
        // QUIC with a long header and a short one.
        (
            443,
            padded("c3 00000001 08 0102030405060708 00 00 449e", 1200),
        ),
        (443, padded("41 0102030405060708 1122", 40)),
        // IPFIX has its length where UDP-notif has. Then NetFlow 5 and 9, and sFlow.
        (
            4739,
            hex("000a 001c 69566140 00000001 00000001 0002000c 01000001 00080004"),
        ),
        (2055, padded("0005 0001", 72)),
        (2055, padded("0009 0014", 20)),
        (6343, padded("00000005 00000001 c000020a", 28)),
        // BFD has version 1 in the same bits, and its length in the same place.
        (3784, padded("21 c0 03 18 00000001 00000002", 24)),
        (3784, padded("23 0c 00 18 00000001 00000002 000f4240", 24)),
        // VXLAN, Geneve, GTP-U and L2TP.
        (
            4789,
            padded("08000000 00000100 00005e005301 00005e005302 0806", 50),
        ),
        (6081, padded("0000 6558 00000100", 50)),
        (2152, padded("32 01 0004 00000000", 12)),
        (1701, padded("c802 000c", 12)),
        // STUN; RADIUS, whose code and identifier may be those two bytes as well.
        (3478, padded("0001 0000 2112a442", 20)),
        (
            1812,
            padded("01 0c 0014 1122334455667788 99aabbccddeeff00", 20),
        ),
        (
            1812,
            padded("02 0c 0014 1122334455667788 7b22bbccddeeff00", 20),
        ),
        // DHCP, TFTP, WireGuard and PTP.
        (67, padded("01 01 06 00", 300)),
        (69, b"\0\x01config.json\0octet\0".into()),
        (51820, padded("04000000 01000000", 32)),
        (319, padded("01 12 002c", 44)),
        // JSON with no header, and statsd.
        (12201, br#"{"version": "1.1", "host": "roof"}"#.into()),
        (8125, b"12 requests:1|c".into()),
    ]
}

/// Each has the right length, and one thing wrong.
fn near_misses() -> Vec<Vec<u8>> {
    let json = br#"{"a:b": 1}"#;
    let with_byte = |index: usize, byte: u8| {
        let mut datagram = udp_notif(JSON, 1, 1, Some((0, true)), json);
        datagram[index] = byte;
        datagram
    };
    vec![
        // The version, the private flag and the media type.
        with_byte(0, 0x41),
        with_byte(0, 0x31),
        with_byte(0, 0x20),
        with_byte(0, 0x24),
        // The lengths of the header and of its option.
        with_byte(1, 11),
        with_byte(1, 200),
        with_byte(13, 3),
        with_byte(13, 0),
        udp_notif(JSON, 1, 1, None, b""),
        udp_notif(JSON, 1, 1, None, b"plain text"),
        udp_notif(XML, 1, 1, None, json),
        udp_notif(CBOR, 1, 1, None, json),
    ]
}

/// Every second one has its length where UDP-notif has.
fn random_datagrams() -> Vec<Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(1);
    let datagram = |index: usize| {
        let length = random.usize(12..112);
        let mut bytes: Vec<_> = (0..length).map(|_| random.u8(..)).collect();
        if index.is_multiple_of(2) {
            bytes[2..4].copy_from_slice(&(length as u16).to_be_bytes());
        }
        bytes
    };
    (0..4000).map(datagram).collect()
}

#[test]
fn no_other_traffic_is_claimed_or_changed() {
    // A heuristic gets only what no port claims.
    const UNCLAIMED_PORT: u16 = 61000;
    let mut datagrams = other_protocols();
    let mut all: Vec<_> = datagrams.iter().map(|(_, bytes)| bytes.clone()).collect();
    all.extend(near_misses());
    all.extend(random_datagrams());
    datagrams.extend(all.into_iter().map(|bytes| (UNCLAIMED_PORT, bytes)));

    let mut capture = Capture::default();
    // Each has a port of its own, so that no other heuristic claims a whole conversation.
    for (source_port, (port, bytes)) in (UNCLAIMED_PORT + 1..).zip(&datagrams) {
        let source = SocketAddr::new(DEVICE.ip(), source_port);
        capture.udp(source, SocketAddr::new(CLIENT.ip(), *port), bytes);
    }
    let tshark = Tshark::new(&capture.bytes);
    assert_eq!(tshark.frames_with(&["-Y", "udpnotif"]), NO_FRAME);
    assert!(tshark.output(&[]) == tshark.output(&HEURISTIC_OFF));
}

#[test]
fn a_publisher_is_found_on_any_port_unless_the_heuristic_is_off() {
    let mut capture = Capture::default();
    for (number, port) in (1..).zip([10003, 10100, 57499, 20013]) {
        capture.udp(
            SocketAddr::new(DEVICE.ip(), 49200),
            SocketAddr::new(CLIENT.ip(), port),
            &datagram(number, hostname_update("a")),
        );
    }
    let tshark = Tshark::new(&capture.bytes);
    assert_eq!(
        tshark.frames("yang.ietf-system.system.hostname"),
        [1, 2, 3, 4]
    );
    assert_eq!(tshark.with(&HEURISTIC_OFF).frames("udpnotif"), NO_FRAME);
}

#[test]
fn once_a_publisher_is_found_its_faulty_datagrams_are_reported() {
    let faulty = |number| udp_notif(JSON, 1, number, None, b"plain text");
    let capture = sent(&[faulty(1), datagram(2, hostname_update("a")), faulty(3)]);
    let tshark = Tshark::new(&capture);
    assert_eq!(tshark.frames("udpnotif"), [2, 3]);
    assert_eq!(tshark.frames("yangcbor.malformed"), [3]);
}
