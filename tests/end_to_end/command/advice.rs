//! Advice appears where its cause holds, and nowhere else.

use std::fs;
use std::net::SocketAddr;

use captures::carriers::udp_notif;
use captures::numbers::{media_type, port};
use captures::{CLIENT, Capture, Coap, DEVICE, cbor, hex};
use harness::Home;

use super::home;
use crate::{data, reads, talk};

const NO_PACKETS: &str = "the capture has no packets";
const NO_CARRIER: &str = "Wireshark finds no carrier of it";
const DECODE_AS: &str = "needs Decode As";
const KEYS: &str = "only with its keys";
const FORMATS: &str = "the table yangcbor_formats";
const PRIVATE: &str = "skipped 1 message in a private encoding";
const DISABLED: &str = "disabled in Wireshark";
const FILTER: &str = "the frames that the filter selects";
const REASONS: [&str; 8] = [
    NO_PACKETS, NO_CARRIER, DECODE_AS, KEYS, FORMATS, PRIVATE, DISABLED, FILTER,
];

/// Asserts the one reason that `export` gives for a capture without a payload.
#[track_caller]
fn assert_reason(capture: &[u8], options: &[&str], reason: &str) {
    let home = Home::default();
    home.write("a.pcap", capture);
    let ended = home.yangcbor(&[&["export", "a.pcap", "--"], options].concat());
    let mut given = REASONS.to_vec();
    given.retain(|reason| ended.err.contains(reason));
    assert_eq!(given, [reason], "{ended:?}");
    assert!(ended.err.starts_with("note: a.pcap: found no YANG"));
}

fn datagram(port: u16, data: &[u8]) -> Vec<u8> {
    let mut capture = Capture::default();
    capture.udp(CLIENT, SocketAddr::new(DEVICE.ip(), port), data);
    capture.bytes
}

fn encrypted() -> Vec<u8> {
    let application_data = hex("17 fefd 0001 000000000001 0004 01020304");
    datagram(port::SECURE_COAP, &application_data)
}

#[test]
fn a_capture_without_a_payload_gets_the_one_reason_that_holds() {
    const NTP: u16 = 123;
    assert_reason(&Capture::default().bytes, &[], NO_PACKETS);
    assert_reason(&datagram(NTP, &[0x23; 48]), &[], NO_CARRIER);
    assert_reason(&datagram(7777, b"unclaimed"), &[], DECODE_AS);
    assert_reason(&encrypted(), &[], KEYS);
    let other_coap = talk(|talk| {
        talk.exchange(Coap::request("GET", "/x"), Coap::response(205));
    });
    assert_reason(&other_coap, &[], FORMATS);
    let mut private = udp_notif(media_type::XML, 1, 1, None, b"opaque");
    // The S flag says that the media type is a private one.
    private[0] |= 0x10;
    assert_reason(
        &datagram(10003, &private),
        &["-d", "udp.port==10003,udpnotif"],
        PRIVATE,
    );
    let sound = reads([data(r#"{"/ietf-system:system/hostname": "a"}"#)]);
    assert_reason(&sound, &["-Y", "frame.number > 2"], FILTER);
    assert_reason(&sound, &["--disable-protocol", "coap"], DISABLED);
}

#[test]
fn a_disabled_protocol_is_named_only_if_the_capture_may_need_it() {
    assert_reason(&encrypted(), &["--disable-protocol", "mup1"], KEYS);
    let home = home();
    let notes = |protocol| {
        let state = ["state", "demo.pcap", "--", "--disable-protocol", protocol];
        home.yangcbor(&state).err
    };
    assert!(!notes("udpnotif").contains("disabled"));
    assert!(notes("coreconf").contains("may be missing; disabled in Wireshark: coreconf"));
}

#[test]
fn models_are_asked_for_only_if_none_are_given() {
    let home = home();
    home.write("own.pcap", reads([data(r#"{"/:settings/trim": 1}"#)]));
    let model = fs::read(home.path("models/example-device.yang")).unwrap();
    home.write("unnumbered/example-device.yang", model);
    let notes = |options: &[&str]| {
        home.yangcbor(&[&["state", "own.pcap"], options].concat())
            .err
    };

    let without = notes(&[]);
    let advice = "no catalogue fits 1 of 1 payloads; give their models with --schema";
    assert!(without.contains(advice), "{without}");
    assert_eq!(notes(&["--schema", "models"]), "");

    let unnumbered = notes(&["--schema", "unnumbered"]);
    let cause = "unnumbered has modules and no SIDs";
    assert!(
        unnumbered.contains(cause) && !unnumbered.contains("--schema"),
        "{unnumbered}"
    );
    let doctor = home.yangcbor(&["doctor", "--schema", "unnumbered"]).out;
    assert!(
        doctor.contains("warning: catalogue unnumbered has 3 modules and no SIDs"),
        "{doctor}"
    );
}

#[test]
fn a_senders_mistake_is_not_blamed_on_missing_models() {
    let home = Home::default();
    for (payload, cause) in [
        (r#"{1717: {1752: "up"}}"#, "expected the delta 35"),
        ("h'a11906d8627570'", "byte string"),
    ] {
        home.write("payload.cbor", cbor(payload));
        let ended = home.yangcbor(&["decode", "--input", "binary", "payload.cbor"]);
        assert!(
            ended.status == 1 && ended.err.contains(cause) && !ended.err.contains(".sid"),
            "{ended:?}"
        );
        assert!(ended.out.contains("up"), "{ended:?}");
    }
}

#[test]
fn a_long_list_of_defects_is_capped() {
    let home = home();
    for number in 0..50 {
        home.write(&format!("models/broken-{number}.sid"), "{");
    }
    home.write("own.pcap", reads([data(r#"{"/:settings/trim": 1}"#)]));
    let ended = home.yangcbor(&["check", "--schema", "models", "own.pcap"]);
    assert_eq!(ended.out.matches("broken-").count(), 20, "{ended:?}");
    assert!(ended.out.contains("And 30 more"), "{ended:?}");
}
