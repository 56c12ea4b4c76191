//! Logs and whole messages, in the commands.

use std::fs;

use captures::carriers::mup1;
use captures::numbers::format;
use captures::{Coap, cbor};
use harness::{Home, Tshark};
use serde_json::json;

use super::edit;
use crate::{NO_FRAME, fetch, get, instances, note, parsed};

/// With the example model as its personal catalogue.
fn home() -> Home {
    let home = Home::default();
    copy_models(&home, ".config/wireshark/yang");
    home
}

fn copy_models(home: &Home, folder: &str) {
    for name in ["example-device.yang", "example-device.sid"] {
        let model = fs::read(captures::folder().join("models").join(name)).unwrap();
        home.write(&format!("{folder}/{name}"), model);
    }
}

fn hex_log() -> String {
    let [request, response] = edit(1).map(hex::encode);
    format!("opened COM3\n[12:00:00.100] TX: {request}\n[12:00:00.350] RX: {response}\n")
}

#[test]
fn import_keeps_the_times_and_says_what_it_did_not_use() {
    let home = home();
    home.write("terminal.log", hex_log());
    let ended = home.yangcbor(&["import", "terminal.log", "--output", "out.pcapng"]);
    assert!(
        ended.status == 0 && ended.err.contains("did not use 1 line with no traffic: 1"),
        "{ended:?}"
    );
    let tshark = Tshark::example(&fs::read(home.path("out.pcapng")).unwrap());
    assert_eq!(tshark.fields(&["coreconf.time"]), ["2|0.250000000"]);

    for (input, output, words) in [
        ("out.pcapng", "again.pcapng", "a capture already"),
        ("terminal.log", "./terminal.log", "would overwrite the log"),
        (
            ".config/wireshark/yang/example-device.sid",
            "x",
            "found no MUP1 frame",
        ),
    ] {
        let ended = home.yangcbor(&["import", input, "--output", output]);
        assert!(ended.status == 2 && ended.err.contains(words), "{ended:?}");
    }
}

#[test]
fn a_log_without_times_has_no_response_times() {
    let home = home();
    home.write("line.bin", edit(1).concat());
    assert_eq!(
        home.yangcbor(&["import", "line.bin", "-o", "out.pcapng"])
            .status,
        0
    );
    let tshark = Tshark::example(&fs::read(home.path("out.pcapng")).unwrap());
    assert_eq!(tshark.frames("coreconf.request_in"), [2]);
    assert_eq!(tshark.frames("coreconf.time"), NO_FRAME);
}

#[test]
fn each_command_takes_a_log_and_none_passes_over_a_damaged_line() {
    let home = home();
    home.write("good.log", hex_log());
    home.write(
        "bad.log",
        hex_log() + "[12:00:01.000] TX: 3e 63 4? 07 5c 30\n",
    );
    for (command, words) in [("export", "uplink"), ("state", "uplink"), ("check", "")] {
        let good = home.yangcbor(&[command, "good.log"]);
        assert!(good.status == 0 && good.out.contains(words), "{good:?}");
        let bad = home.yangcbor(&[command, "bad.log"]);
        let said = format!("{}{}", bad.out, bad.err);
        assert!(
            bad.status == 1 && said.contains("line 4 of the log cannot be read"),
            "{bad:?}"
        );
    }
}

#[test]
fn a_capture_of_a_terminal_server_is_not_taken_for_raw_bytes() {
    let home = home();
    let sample = captures::folder().join("mup1.pcap");
    let ended = home.yangcbor(&["check", sample.to_str().unwrap()]);
    assert!(
        ended.err.contains("needs Decode As") && !ended.err.contains("raw bytes"),
        "{ended:?}"
    );
}

#[test]
fn decode_takes_a_message_or_a_frame_in_any_writing() {
    let home = home();
    let (message, expected) = note('a');
    let datagram = message.datagram();
    let frame = mup1(b'C', &datagram);
    let mut unlabelled = Coap::response(205);
    unlabelled.payload = message.payload;
    for input in [
        datagram.clone(),
        hex::encode(&datagram).into(),
        unlabelled.datagram(),
        frame.clone(),
        format!("RX: {}", hex::encode(&frame)).into(),
    ] {
        home.write("input", &input);
        let ended = home.yangcbor(&["decode", "--format", "json", "input"]);
        assert_eq!(
            (ended.status, parsed(&ended.out)),
            (0, expected.clone()),
            "{ended:?}"
        );
    }
    home.write("input", get().datagram());
    let ended = home.yangcbor(&["decode", "input"]);
    assert!(
        ended.status == 2 && ended.err.contains("no whole YANG payload"),
        "{ended:?}"
    );
}

#[test]
fn decode_gives_a_response_the_keys_of_its_request() {
    let home = home();
    let request = fetch(r#"["/ietf-interfaces:interfaces-state/interface/oper-status", "eth0"]"#);
    let response = instances(r#"{"/ietf-interfaces:interfaces-state/interface/oper-status": 2}"#);
    let frames = [
        mup1(b'c', &request.datagram()),
        mup1(b'C', &response.datagram()),
    ];
    home.write("both", frames.concat());
    home.write("request", &frames[0]);
    home.write("response", &frames[1]);
    home.write("bare", &request.payload);
    let expected =
        json!([{"/ietf-interfaces:interfaces-state/interface[name='eth0']/oper-status": "down"}]);
    for request in ["request", "bare"] {
        let ended = home.yangcbor(&[
            "decode",
            "--format",
            "json",
            "--request",
            request,
            "response",
        ]);
        assert_eq!(parsed(&ended.out), expected, "{ended:?}");
    }
    let both = home.yangcbor(&["decode", "--format", "json", "both"]);
    assert_eq!(crate::json_lines(&both.out)[1], expected);
}

#[test]
fn the_vendors_cache_needs_no_setting_and_an_unknown_checksum_has_an_address() {
    const CHECKSUM: &str = "0123456789abcdef0123456789abcdef";
    let asked = Coap::request("FETCH", "/c").content(format::IDENTIFIERS, &cbor("29304"));
    let answer = Coap::response(205).content(
        format::INSTANCES,
        &cbor(&format!("{{29304: h'{CHECKSUM}'}}")),
    );
    let greeting = [
        mup1(b'c', &asked.datagram()),
        mup1(b'C', &answer.datagram()),
    ];
    let home = Home::default();
    home.write("line.bin", [greeting, edit(1)].concat().concat());
    let without = home.yangcbor(&["check", "--notes", "line.bin"]);
    assert!(
        without
            .out
            .contains(&format!("/yang-by-sha/{CHECKSUM}.tar.gz")),
        "{without:?}"
    );

    copy_models(&home, &format!(".velocitydrive-yang-cache/{CHECKSUM}"));
    let with = home.yangcbor(&["export", "line.bin"]);
    assert!(
        with.out.contains("/example-device:settings/note") && !with.err.contains("yang-by-sha"),
        "{with:?}"
    );
}
