//! UDP-notif: segments, gaps, and other traffic on the collector's port.

use std::net::SocketAddr;

use captures::carriers::udp_notif;
use captures::numbers::media_type::{CBOR, JSON};
use captures::{CLIENT, Capture, DEVICE, hex};
use harness::Tshark;
use serde_json::json;

use crate::{ALARMS, NO_FRAME, encode, note};

const PUBLISHER: SocketAddr = SocketAddr::new(DEVICE.ip(), 49200);
const COLLECTOR: SocketAddr = SocketAddr::new(CLIENT.ip(), 10003);

fn collected(capture: &Capture) -> Tshark {
    Tshark::example(&capture.bytes).with(&["-o", "udpnotif.udp.port:10003"])
}

fn pushed(datagrams: &[Vec<u8>]) -> Tshark {
    let mut capture = Capture::default();
    for datagram in datagrams {
        capture.udp(PUBLISHER, COLLECTOR, datagram);
    }
    collected(&capture)
}

/// The three segments of a message.
fn segments(media_type: u8, publisher: u32, id: u32, message: &[u8]) -> [Vec<u8>; 3] {
    let parts: Vec<_> = message.chunks(message.len().div_ceil(3)).collect();
    [0, 1, 2].map(|number| {
        let segment = (number, number == 2);
        udp_notif(
            media_type,
            publisher,
            id,
            Some(segment),
            parts[usize::from(number)],
        )
    })
}

/// The segments of message 5, which is a note.
fn note_in_segments(publisher: u32, letter: char) -> [Vec<u8>; 3] {
    segments(CBOR, publisher, 5, &note(letter).0.payload)
}

#[test]
fn segments_join_for_each_publisher_in_any_order_and_with_repeats() {
    let [a0, a1, a2] = note_in_segments(1, 'a');
    let [b0, b1, b2] = note_in_segments(2, 'b');
    let tshark = pushed(&[&a1, &b0, &a1, &a0, &b2, &a2, &b1, &a2].map(Vec::clone));
    assert_eq!(tshark.payloads(), [(6, note('a').1), (7, note('b').1)]);
    assert_eq!(tshark.frames("udpnotif.retransmission"), [3, 8]);
}

#[test]
fn a_segment_from_long_ago_is_not_joined() {
    let [.., stale] = note_in_segments(1, 'a');
    let mut capture = Capture::default();
    capture.udp(PUBLISHER, COLLECTOR, &stale).wait(61);
    for segment in note_in_segments(1, 'b') {
        capture.udp(PUBLISHER, COLLECTOR, &segment);
    }
    assert_eq!(collected(&capture).payloads(), [(4, note('b').1)]);
}

#[test]
fn gaps_missing_segments_and_bad_headers_are_reported() {
    let json = |id| udp_notif(JSON, 1, id, None, br#"{"ietf-system:system": {}}"#);
    let [first, _, last] = note_in_segments(1, 'a');
    let xml_with_unknown_option = hex("22 0f 0013 00000001 00000006 7f03aa 3c612f3e");
    let header_too_long = hex("21 20 000c 00000001 00000007");
    let tshark = pushed(&[
        json(1),
        json(4),
        first,
        last,
        xml_with_unknown_option,
        header_too_long,
    ]);
    let messages = [
        "2|Message IDs 2 to 3 are missing from publisher 1",
        "4|This is the last segment, but message 5 lacks segment 1",
        "5|Found the element \"a\" with no namespace",
        "6|Found a header length of 32, expected 12 to 12",
    ];
    assert_eq!(tshark.fields(&["_ws.expert.message"]), messages);
    assert_eq!(tshark.frames("json"), [1, 2]);
    assert_eq!(tshark.frames("xml"), [5]);
}

#[test]
fn a_second_pass_knows_that_a_message_never_ends() {
    let [first, ..] = note_in_segments(1, 'a');
    let messages = pushed(&[first]).output(&["-2", "-T", "fields", "-e", "_ws.expert.message"]);
    assert_eq!(messages, "Message 5 lacks segment 1 and any after it\n");
}

#[test]
fn json_and_cbor_decode_whole_amid_other_traffic_on_the_port() {
    const SNMP_AGENT: SocketAddr = SocketAddr::new(DEVICE.ip(), 161);
    // SNMPv2c, community "public": the response that sysName.0 is "sw1".
    let snmp = hex(
        "302c 020101 0406 7075626c6963 a21f 0204 01020304 020100 020100
         3011 300f 0608 2b06010201010500 0403 737731",
    );
    let update = json!({"ietf-yang-push:push-update": {"id": 7, "datastore-contents": {
        "example-device:settings": {"name": "roof", "note": "n".repeat(3000)}}}});
    let [json0, json1, json2] = segments(JSON, 1, 1, update.to_string().as_bytes());
    let [cbor0, cbor1, cbor2] = note_in_segments(2, 'a');
    let name = json!({"example-device:name": "cellar"});
    let whole_json = udp_notif(JSON, 1, 2, None, name.to_string().as_bytes());
    let whole_cbor = udp_notif(CBOR, 2, 6, None, &encode(r#"{"/:settings/trim": 4}"#));

    let mut capture = Capture::default();
    for (source, datagram) in [
        (PUBLISHER, &json0),
        (SNMP_AGENT, &snmp),
        (PUBLISHER, &cbor0),
        (PUBLISHER, &json1),
        (PUBLISHER, &cbor1),
        (SNMP_AGENT, &snmp),
        (PUBLISHER, &json2),
        (PUBLISHER, &cbor2),
        (PUBLISHER, &whole_json),
        (PUBLISHER, &whole_cbor),
    ] {
        capture.udp(source, COLLECTOR, datagram);
    }

    // Decode As comes before SNMP's own port, so SNMP gets only what UDP-notif declines.
    let tshark = Tshark::example(&capture.bytes).with(&["-d", "udp.port==10003,udpnotif"]);
    assert_eq!(tshark.frames("!udpnotif"), [2, 6]);
    assert_eq!(tshark.fields(&["snmp.community"]), ["2|public", "6|public"]);
    let strings = [format!("7|roof,{}", "n".repeat(3000)), "9|cellar".into()];
    assert_eq!(tshark.fields(&["json.value.string"]), strings);
    let trim = json!({"example-device:trim": 4});
    let payloads = [(7, update), (8, note('a').1), (9, name), (10, trim)];
    assert_eq!(tshark.payloads(), payloads);
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
}
