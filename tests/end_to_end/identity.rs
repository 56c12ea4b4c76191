//! A payload, and what is learnt from it, stays with its frame however the capture is read.

use std::collections::BTreeMap;
use std::fs;
use std::net::SocketAddr;

use captures::carriers::{mup1, udp_notif};
use captures::numbers::media_type::CBOR;
use captures::{CLIENT, Capture, Coap, DEVICE};
use harness::Tshark;
use serde_json::Value;

use crate::{NO_FRAME, data, encode, get, json_lines, note, parsed, talk};

/// The JSON files that Export Objects saves, by name.
fn exported(tshark: &Tshark, options: &[&str]) -> BTreeMap<String, Value> {
    tshark.output(&[options, &["-q", "--export-objects", "yangcbor,saved"]].concat());
    let folder = tshark.home.path("saved");
    let mut objects = BTreeMap::new();
    for file in folder.read_dir().unwrap() {
        let name = file.unwrap().file_name().into_string().unwrap();
        if name.ends_with(".json") {
            let json = fs::read_to_string(folder.join(&name)).unwrap();
            objects.insert(name, parsed(&json));
        }
    }
    fs::remove_dir_all(folder).unwrap();
    objects
}

#[test]
fn objects_have_the_same_names_in_every_pass_and_without_coreconf() {
    let framed = |response: Coap, id: u16| mup1(b'C', &response.id(id, b"").datagram());
    let shared_frame = [
        framed(note('b').0, 2),
        // A message without a payload takes no number.
        framed(Coap::response(204), 3),
        framed(note('c').0, 4),
    ];
    let terminal_server = SocketAddr::new(DEVICE.ip(), 4000);
    let mut capture = Capture::default();
    capture
        .tcp(terminal_server, CLIENT, &framed(note('a').0, 1))
        .tcp(terminal_server, CLIENT, &shared_frame.concat())
        .tcp(terminal_server, CLIENT, &framed(note('d').0, 5));
    let tshark = Tshark::example(&capture.bytes).with(&["-d", "tcp.port==4000,mup1"]);
    let expected = [
        ("frame-1.json", 'a'),
        ("frame-2.json", 'b'),
        ("frame-2-2.json", 'c'),
        ("frame-3.json", 'd'),
    ];
    let expected = BTreeMap::from(expected.map(|(name, letter)| (name.into(), note(letter).1)));
    for options in [
        &[][..],
        &["-2"],
        &["--disable-protocol", "coreconf"],
        &["--disable-protocol", "coreconf", "-2"],
    ] {
        assert_eq!(exported(&tshark, options), expected, "{options:?}");
    }
}

/// Frames of this one are dropped, so that their numbers go to the next frames.
const DROPPED: &str = "192.0.2.99";

fn without_dropped(capture: &[u8]) -> Tshark {
    Tshark::example(capture).with(&["-2", "-R", &format!("!(ip.addr == {DROPPED})")])
}

#[test]
fn a_read_filter_gives_no_change_to_another_device() {
    let trim = |value: u8| data(&format!(r#"{{"/:settings/trim": {value}}}"#));
    let tshark = without_dropped(&talk(|talk| {
        talk.device.set_ip(DROPPED.parse().unwrap());
        talk.exchange(get(), trim(1)).exchange(get(), trim(2));
        talk.device = DEVICE;
        talk.exchange(get(), trim(3)).exchange(get(), trim(4));
    }));
    let changes = tshark.fields(&["coreconf.previous_value", "coreconf.previous_in"]);
    assert_eq!(changes, ["4|3|2"]);

    let rows = json_lines(&tshark.output(&["-q", "-z", "yangcbor,rows"]));
    let values: Vec<_> = rows.iter().map(|row| &row["value"]).collect();
    assert_eq!(values, ["3", "4"]);
}

#[test]
fn a_read_filter_gives_no_gap_to_another_publisher() {
    let collector = SocketAddr::new(CLIENT.ip(), 10003);
    let dropped = SocketAddr::new(DROPPED.parse().unwrap(), 49200);
    let kept = SocketAddr::new(DEVICE.ip(), 49200);
    let payload = encode(r#"{"/:status/uptime": 1}"#);
    let mut capture = Capture::default();
    for (publisher, id) in [(dropped, 1), (dropped, 5), (kept, 1), (kept, 2)] {
        let datagram = udp_notif(CBOR, 7, id, None, &payload);
        capture.udp(publisher, collector, &datagram);
    }
    let port = ["-o", "udpnotif.udp.port:10003"];
    let unfiltered = Tshark::example(&capture.bytes).with(&port);
    assert_eq!(unfiltered.frames("udpnotif.gap"), [2]);

    let filtered = without_dropped(&capture.bytes).with(&port);
    assert_eq!(filtered.frames("yangcbor"), [1, 2]);
    assert_eq!(filtered.frames("udpnotif.gap"), NO_FRAME);
    let findings = filtered.output(&["-q", "-z", "yangcbor,findings"]);
    assert_eq!(findings, "");
}
