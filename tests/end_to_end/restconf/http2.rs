//! HTTP/2: streams side by side, and messages in one frame of the capture or in several.

use captures::http2::{END_STREAM, PREFACE, continued_headers, data, headers};
use captures::{CLIENT, Capture};
use harness::Tshark;
use serde_json::json;

use super::{JSON, SERVER, SETTINGS, assert_same_under_read_filter, known, power, power_of, rows};
use crate::{ALARMS, NO_FRAME};

const OK: [(&str, &str); 2] = [(":status", "200"), ("content-type", JSON)];

fn get(stream: u32, channel: u8) -> Vec<u8> {
    let path = format!("{SETTINGS}{}", power_of(channel));
    headers(stream, END_STREAM, &[(":method", "GET"), (":path", &path)])
}

fn put(stream: u32, channel: u8) -> Vec<u8> {
    let path = format!("{SETTINGS}{}", power_of(channel));
    let fields = [(":method", "PUT"), (":path", &path), ("content-type", JSON)];
    headers(stream, 0, &fields)
}

fn status(stream: u32, code: &str) -> Vec<u8> {
    headers(stream, END_STREAM, &[(":status", code)])
}

fn body(stream: u32, value: i8) -> Vec<u8> {
    data(stream, END_STREAM, power(value).to_string().as_bytes())
}

/// A body with this value, in two DATA frames.
fn halves(stream: u32, value: i8) -> [Vec<u8>; 2] {
    let text = power(value).to_string();
    let (start, rest) = text.as_bytes().split_at(10);
    [data(stream, 0, start), data(stream, END_STREAM, rest)]
}

fn connected() -> Capture {
    let mut capture = Capture::default();
    capture.tcp(CLIENT, SERVER, PREFACE);
    capture
}

fn read(capture: &Capture) -> Tshark {
    Tshark::example(&capture.bytes).with(&["-d", "tcp.port==80,http2"])
}

#[test]
fn interleaved_streams_keep_their_own_keys() {
    let [start_1, rest_1] = halves(1, 10);
    let [start_3, rest_3] = halves(3, 20);
    let heads = [headers(3, 0, &OK), headers(1, 0, &OK)].concat();
    let mut capture = connected();
    capture
        .tcp(CLIENT, SERVER, &[get(1, 1), get(3, 2), get(5, 3)].concat())
        .tcp(SERVER, CLIENT, &[heads, start_1, start_3].concat())
        .tcp(SERVER, CLIENT, &[headers(5, 0, &OK), body(5, 30)].concat())
        .tcp(SERVER, CLIENT, &[rest_3, rest_1].concat());
    let tshark = read(&capture);
    let expected = [
        "4 channel[band='a'][number='3']/power 30",
        "5 channel[band='a'][number='2']/power 20",
        "5 channel[band='a'][number='1']/power 10",
    ];
    assert_eq!(rows(&tshark), expected);
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
    let links = tshark.output(&["-2", "-T", "fields", "-e", "restconf.body_in"]);
    assert_eq!(links, "\n\n5,5\n\n\n");
}

#[test]
fn a_body_may_end_in_any_way() {
    let text = |value| power(value).to_string().into_bytes();
    let responses = [
        [headers(1, 0, &OK), halves(1, 1).concat()].concat(),
        [
            headers(3, 0, &OK),
            data(3, 0, &text(2)),
            data(3, END_STREAM, b""),
        ]
        .concat(),
        [continued_headers(5, 0, &OK), body(5, 3)].concat(),
        [
            headers(7, 0, &[(":status", "103")]),
            headers(7, 0, &OK),
            body(7, 4),
        ]
        .concat(),
    ];
    let mut capture = connected();
    for (channel, response) in (1..).zip(responses) {
        let stream = u32::from(channel) * 2 - 1;
        capture
            .tcp(CLIENT, SERVER, &get(stream, channel))
            .tcp(SERVER, CLIENT, &response);
    }
    let tshark = read(&capture);
    let expected = [
        "3 channel[band='a'][number='1']/power 1",
        "5 channel[band='a'][number='2']/power 2",
        "7 channel[band='a'][number='3']/power 3",
        "9 channel[band='a'][number='4']/power 4",
    ];
    assert_eq!(rows(&tshark), expected);
    // Wireshark has a warning of its own on every CONTINUATION frame.
    let faults = "restconf.incomplete || restconf.no_request || restconf.no_response";
    assert_eq!(tshark.frames(faults), NO_FRAME);
    assert_same_under_read_filter(&tshark);
}

#[test]
fn headers_may_continue_in_a_later_segment() {
    let path = format!("{SETTINGS}{}", power_of(1));
    let fields = [(":method", "GET"), (":path", &path), ("accept", JSON)];
    let request = continued_headers(1, END_STREAM, &fields);
    let (request_start, request_rest) = request.split_at(request.len() - 4);
    let response = continued_headers(1, 0, &OK);
    let (response_start, response_rest) = response.split_at(response.len() - 4);
    let mut capture = connected();
    capture
        .tcp(CLIENT, SERVER, request_start)
        .tcp(CLIENT, SERVER, request_rest)
        .tcp(SERVER, CLIENT, response_start)
        .tcp(SERVER, CLIENT, response_rest)
        .tcp(SERVER, CLIENT, &body(1, 10));
    let tshark = read(&capture);
    assert_eq!(rows(&tshark), ["6 channel[band='a'][number='1']/power 10"]);
}

#[test]
fn each_write_takes_the_status_of_its_own_stream() {
    let mut capture = connected();
    capture
        .tcp(CLIENT, SERVER, &[put(1, 1), put(3, 2)].concat())
        .tcp(CLIENT, SERVER, &[body(3, 20), body(1, 10)].concat())
        .tcp(
            SERVER,
            CLIENT,
            &[status(3, "204"), status(1, "403")].concat(),
        );
    let tshark = read(&capture);
    assert_eq!(
        known(&tshark)["example-device:settings"]["channel"],
        json!([{"band": "a", "number": 2, "power": 20}])
    );
    assert_eq!(tshark.frames("restconf.error"), [4]);
    assert_same_under_read_filter(&tshark);
}

#[test]
fn a_body_that_never_ends_is_reported() {
    let [start, _] = halves(1, 10);
    let mut capture = connected();
    capture.tcp(CLIENT, SERVER, &get(1, 1)).tcp(
        SERVER,
        CLIENT,
        &[headers(1, 0, &OK), start].concat(),
    );
    let frames = read(&capture).frames_with(&["-2", "-Y", "restconf.incomplete"]);
    assert_eq!(frames, [3]);
}

#[test]
fn padding_is_no_part_of_a_body() {
    const PADDED: u8 = 8;
    let padded = |flags, text: &[u8]| data(1, flags | PADDED, &[&[3], text, &[0; 3]].concat());
    let text = power(10).to_string().into_bytes();
    let (start, rest) = text.split_at(10);
    for frames in [
        padded(END_STREAM, &text),
        [padded(0, start), padded(END_STREAM, rest)].concat(),
        [padded(0, &text), padded(END_STREAM, b"")].concat(),
    ] {
        let mut capture = connected();
        capture.tcp(CLIENT, SERVER, &get(1, 1)).tcp(
            SERVER,
            CLIENT,
            &[headers(1, 0, &OK), frames].concat(),
        );
        let tshark = read(&capture);
        assert_eq!(rows(&tshark), ["3 channel[band='a'][number='1']/power 10"]);
        assert_eq!(
            tshark.frames("yangcbor.malformed || yangcbor.snapshot"),
            NO_FRAME
        );
    }
}

#[test]
fn each_authority_is_a_device() {
    let path = format!("{SETTINGS}{}", power_of(1));
    let mut capture = connected();
    for (stream, host) in [(1, "one.example"), (3, "two.example")] {
        let fields = [(":method", "GET"), (":path", &path), (":authority", host)];
        capture
            .tcp(CLIENT, SERVER, &headers(stream, END_STREAM, &fields))
            .tcp(
                SERVER,
                CLIENT,
                &[headers(stream, 0, &OK), body(stream, 1)].concat(),
            );
    }
    let devices = read(&capture).fields(&["restconf.device"]);
    assert_eq!(devices[1], "3|192.0.2.10");
    assert_eq!(devices[3], "5|two.example via 192.0.2.10");
}
