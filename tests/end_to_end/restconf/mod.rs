//! RESTCONF and HTTPS-notif, on the example model.

mod bodies;
mod edits;
mod http1;
mod http2;
mod other_traffic;

use std::net::SocketAddr;

use captures::carriers::http;
use captures::numbers::port;
use captures::{CLIENT, Capture, DEVICE};
use harness::Tshark;
use serde_json::{Value, json};

use crate::json_lines;

const SERVER: SocketAddr = SocketAddr::new(DEVICE.ip(), port::HTTP);
const JSON: &str = "application/yang-data+json";
const SETTINGS: &str = "/restconf/data/example-device:settings";
const NO_CONTENT: &[u8] = b"HTTP/1.1 204 No Content\r\n\r\n";

/// A request with no body, for a path beneath the settings.
fn ask(method: &str, path: &str) -> Vec<u8> {
    format!("{method} {SETTINGS}{path} HTTP/1.1\r\nHost: device\r\n\r\n").into()
}

/// A request with a body, for a path beneath the settings.
fn send(method: &str, path: &str, body: Value) -> Vec<u8> {
    with_json(&format!("{method} {SETTINGS}{path} HTTP/1.1"), body)
}

fn ok(body: Value) -> Vec<u8> {
    with_json("HTTP/1.1 200 OK", body)
}

fn with_json(first_line: &str, body: Value) -> Vec<u8> {
    http(first_line, JSON, body.to_string().as_bytes())
}

/// The path of a leaf whose keys only its request has.
fn power_of(channel: u8) -> String {
    format!("/channel=a,{channel}/power")
}

fn power(value: i8) -> Value {
    json!({"example-device:power": value})
}

/// Requests and their responses, each in one frame, on one connection.
fn exchanges(pairs: &[(Vec<u8>, Vec<u8>)]) -> Capture {
    let mut capture = Capture::default();
    for (request, response) in pairs {
        capture
            .tcp(CLIENT, SERVER, request)
            .tcp(SERVER, CLIENT, response);
    }
    capture
}

/// Each row as `FRAME PATH VALUE`, with paths from the settings on. One pass and two must agree.
fn rows(tshark: &Tshark) -> Vec<String> {
    let report = tshark.in_both(&["-q", "-z", "yangcbor,rows"]);
    let line = |row: &Value| {
        let path = row["path"].as_str().unwrap();
        let path = path.trim_start_matches("/example-device:settings/");
        let value = row["value"].as_str().unwrap();
        format!("{} {path} {value}", row["frame"])
    };
    json_lines(&report).iter().map(line).collect()
}

/// Checks that a read filter, which renumbers the frames that it keeps, changes no payload.
fn assert_same_under_read_filter(tshark: &Tshark) {
    let fields = ["-T", "fields", "-e", "yangcbor.path", "-e", "yangcbor.json"];
    let shown = tshark.output(&[&["-Y", "yangcbor"], &fields[..]].concat());
    let kept = tshark.output(&[&["-2", "-R", "yangcbor"], &fields[..]].concat());
    assert_ne!(shown, "");
    assert_eq!(kept, shown);
}

/// What is known of the only device at the end.
fn known(tshark: &Tshark) -> Value {
    let states = json_lines(&tshark.in_both(&["-q", "-z", "yangcbor,state"]));
    assert_eq!(states.len(), 1, "{states:?}");
    states[0]["data"].clone()
}
