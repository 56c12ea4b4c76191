//! HTTP/1.1: which response answers which request, and the ways to send a body.

use std::io::Write;

use captures::{CLIENT, Capture};
use flate2::Compression;
use flate2::write::GzEncoder;
use harness::Tshark;
use serde_json::json;

use super::{
    JSON, NO_CONTENT, SERVER, ask, assert_same_under_read_filter, exchanges, known, ok, power,
    power_of, rows, send,
};
use crate::{ALARMS, NO_FRAME};

fn get(channel: u8) -> Vec<u8> {
    ask("GET", &power_of(channel))
}

fn head_and_body(message: &[u8]) -> (&[u8], &[u8]) {
    let blank_line = message.windows(4).position(|four| four == b"\r\n\r\n");
    message.split_at(blank_line.unwrap() + 4)
}

fn chunked(body: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for chunk in body.chunks(10).chain([&b""[..]]) {
        write!(bytes, "{:x}\r\n", chunk.len()).unwrap();
        bytes.extend(chunk);
        bytes.extend(b"\r\n");
    }
    bytes
}

fn gzip(body: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(body).unwrap();
    encoder.finish().unwrap()
}

fn ok_with(headers: &str, body: &[u8]) -> Vec<u8> {
    let head = format!("HTTP/1.1 200 OK\r\nContent-Type: {JSON}\r\n{headers}\r\n\r\n");
    [head.as_bytes(), body].concat()
}

#[test]
fn pipelined_requests_are_answered_in_their_order() {
    let mut capture = Capture::default();
    capture
        .tcp(CLIENT, SERVER, &[get(1), get(2)].concat())
        .tcp(CLIENT, SERVER, &get(3))
        .tcp(SERVER, CLIENT, &ok(power(10)))
        .tcp(CLIENT, SERVER, &get(4))
        .tcp(SERVER, CLIENT, &[ok(power(20)), ok(power(30))].concat())
        .tcp(SERVER, CLIENT, &ok(power(40)));
    let tshark = Tshark::example(&capture.bytes);
    let expected = [
        "3 channel[band='a'][number='1']/power 10",
        "5 channel[band='a'][number='2']/power 20",
        "5 channel[band='a'][number='3']/power 30",
        "6 channel[band='a'][number='4']/power 40",
    ];
    assert_eq!(rows(&tshark), expected);
    assert_eq!(
        tshark.fields(&["restconf.request_in"]),
        ["3|1", "5|1,2", "6|4"]
    );
    let links = tshark.output(&["-2", "-T", "fields", "-e", "restconf.response_in"]);
    assert_eq!(links, "3,5\n5\n\n6\n\n\n");
    assert_same_under_read_filter(&tshark);
}

#[test]
fn a_request_may_be_sent_amid_the_response_to_the_one_before() {
    let first = ok(power(10));
    let (start, rest) = first.split_at(first.len() - 10);
    let mut capture = Capture::default();
    capture
        .tcp(CLIENT, SERVER, &get(1))
        .tcp(SERVER, CLIENT, start)
        .tcp(CLIENT, SERVER, &get(2))
        .tcp(SERVER, CLIENT, &[rest, &ok(power(20))].concat());
    let expected = [
        "4 channel[band='a'][number='1']/power 10",
        "4 channel[band='a'][number='2']/power 20",
    ];
    assert_eq!(rows(&Tshark::example(&capture.bytes)), expected);
}

#[test]
fn a_lost_response_gives_no_later_one_its_keys() {
    let mut capture = Capture::default();
    capture
        .tcp(CLIENT, SERVER, &get(1))
        .lose_tcp(SERVER, CLIENT, &ok(power(10)))
        .tcp(CLIENT, SERVER, &get(2))
        .tcp(SERVER, CLIENT, &ok(power(20)));
    let tshark = Tshark::example(&capture.bytes);
    assert_eq!(rows(&tshark), ["3 channel[band='a'][number='2']/power 20"]);
}

#[test]
fn a_lost_response_amid_pipelined_ones_gives_no_later_one_its_keys() {
    let mut capture = Capture::default();
    capture
        .tcp(CLIENT, SERVER, &[get(1), get(2), get(3)].concat())
        .tcp(SERVER, CLIENT, &ok(power(10)))
        .lose_tcp(SERVER, CLIENT, &ok(power(20)))
        .tcp(SERVER, CLIENT, &ok(power(30)))
        .tcp(CLIENT, SERVER, &get(4))
        .tcp(SERVER, CLIENT, &ok(power(40)));
    let tshark = Tshark::example(&capture.bytes);
    assert_eq!(tshark.fields(&["restconf.request_in"]), ["2|1", "5|4"]);
    assert_eq!(tshark.frames("restconf.no_request"), [3]);
}

#[test]
fn a_lost_request_amid_pipelined_ones_gives_its_response_no_later_keys() {
    let mut capture = Capture::default();
    capture
        .tcp(CLIENT, SERVER, &get(1))
        .lose_tcp(CLIENT, SERVER, &get(2))
        .tcp(CLIENT, SERVER, &get(3))
        .tcp(SERVER, CLIENT, &ok(power(10)))
        .tcp(SERVER, CLIENT, &ok(power(20)))
        .tcp(SERVER, CLIENT, &ok(power(30)));
    let tshark = Tshark::example(&capture.bytes);
    assert_eq!(tshark.fields(&["restconf.request_in"]), ["3|1"]);
    assert_eq!(tshark.frames("restconf.no_request"), [4, 5]);
}

#[test]
fn a_lost_request_leaves_its_response_alone() {
    let mut capture = Capture::default();
    capture
        .lose_tcp(CLIENT, SERVER, &get(1))
        .tcp(SERVER, CLIENT, &ok(power(10)))
        .tcp(CLIENT, SERVER, &get(2))
        .tcp(SERVER, CLIENT, &ok(power(20)));
    let tshark = Tshark::example(&capture.bytes);
    assert_eq!(tshark.frames("restconf.no_request"), [1]);
    assert_eq!(tshark.fields(&["restconf.request_in"]), ["3|2"]);
}

#[test]
fn a_body_may_be_in_segments_in_chunks_and_compressed() {
    let body = |value| power(value).to_string().into_bytes();
    let compressed = gzip(&body(3));
    let length = compressed.len();
    let responses = [
        ok(power(1)),
        ok_with("Transfer-Encoding: chunked", &chunked(&body(2))),
        ok_with(
            &format!("Content-Encoding: gzip\r\nContent-Length: {length}"),
            &compressed,
        ),
        ok_with(
            "Content-Encoding: gzip\r\nTransfer-Encoding: chunked",
            &chunked(&gzip(&body(4))),
        ),
    ];
    let mut capture = Capture::default();
    for (channel, response) in (1..).zip(&responses) {
        let (head, body) = head_and_body(response);
        let (start, rest) = body.split_at(body.len() / 2);
        capture.tcp(CLIENT, SERVER, &get(channel));
        for segment in [head, start, rest] {
            capture.tcp(SERVER, CLIENT, segment);
        }
    }
    let tshark = Tshark::example(&capture.bytes);
    let expected = [
        "4 channel[band='a'][number='1']/power 1",
        "8 channel[band='a'][number='2']/power 2",
        "12 channel[band='a'][number='3']/power 3",
        "16 channel[band='a'][number='4']/power 4",
    ];
    assert_eq!(rows(&tshark), expected);
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
    assert_same_under_read_filter(&tshark);
}

#[test]
fn a_write_that_waits_for_100_continue_takes_its_final_status() {
    let request = send("PUT", "/trim", json!({"example-device:trim": 4}));
    let (head, body) = head_and_body(&request);
    let mut capture = Capture::default();
    capture
        .tcp(CLIENT, SERVER, head)
        .tcp(SERVER, CLIENT, b"HTTP/1.1 100 Continue\r\n\r\n")
        .tcp(CLIENT, SERVER, body)
        .tcp(SERVER, CLIENT, NO_CONTENT);
    let tshark = Tshark::example(&capture.bytes);
    assert_eq!(tshark.fields(&["restconf.request_in"]), ["4|3"]);
    assert_eq!(
        known(&tshark),
        json!({"example-device:settings": {"trim": 4}})
    );
}

#[test]
fn the_response_to_head_lacks_no_body() {
    let response = ok(power(10));
    let capture = exchanges(&[
        (ask("HEAD", &power_of(1)), head_and_body(&response).0.into()),
        (get(2), ok(power(20))),
    ]);
    let tshark = Tshark::example(&capture.bytes);
    assert_eq!(rows(&tshark), ["4 channel[band='a'][number='2']/power 20"]);
    assert_eq!(tshark.fields(&["restconf.request_in"]), ["2|1", "4|3"]);
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
}

#[test]
fn check_does_not_say_ok_where_a_body_never_ends() {
    let response = ok(power(20));
    let capture = exchanges(&[
        (get(1), ok(power(10))),
        (get(2), response[..response.len() - 5].into()),
    ]);
    let models = captures::folder().join("models");
    let check = [
        "check",
        "capture.pcap",
        "--schema",
        models.to_str().unwrap(),
    ];
    let ended = Tshark::new(&capture.bytes).home.yangcbor(&check);
    assert!(ended.err.contains("not all could be checked"), "{ended:?}");
}
