//! HTTP/2, of which Wireshark does not say which side has sent a body.

use std::net::SocketAddr;

use captures::http2::{self, END_STREAM, PREFACE};
use captures::numbers::port;
use captures::{CLIENT, Capture, DEVICE};
use harness::Tshark;

use crate::{json_lines, note};

const SERVER: SocketAddr = SocketAddr::new(DEVICE.ip(), port::HTTP);

fn get(stream: u32) -> Vec<u8> {
    http2::headers(stream, END_STREAM, &[(":method", "GET"), (":path", "/")])
}

const STATUS_200: (&str, &str) = (":status", "200");
const POST: (&str, &str) = (":method", "POST");

fn headers(first: (&str, &str), stream: u32) -> Vec<u8> {
    let media_type = ("content-type", "application/yang-data+cbor; id=sid");
    http2::headers(stream, 0, &[first, media_type])
}

fn body(letter: char, stream: u32) -> Vec<u8> {
    http2::data(stream, END_STREAM, &note(letter).0.payload)
}

#[test]
fn only_what_the_server_sends_is_the_devices() {
    let mut capture = Capture::default();
    capture
        .tcp(CLIENT, SERVER, &[PREFACE, &get(1)].concat())
        .tcp(
            SERVER,
            CLIENT,
            &[headers(STATUS_200, 1), body('a', 1)].concat(),
        )
        .tcp(CLIENT, SERVER, &get(3))
        // This body is in another frame than its headers.
        .tcp(SERVER, CLIENT, &headers(STATUS_200, 3))
        .tcp(SERVER, CLIENT, &body('b', 3))
        .tcp(CLIENT, SERVER, &[headers(POST, 5), body('c', 5)].concat());
    let tshark = Tshark::example(&capture.bytes).with(&["-d", "tcp.port==80,http2"]);
    let payloads = [(2, note('a').1), (5, note('b').1), (6, note('c').1)];
    assert_eq!(tshark.payloads(), payloads);
    assert_eq!(tshark.frames("coreconf.previous_in == 2"), [5]);

    let rows = json_lines(&tshark.in_both(&["-q", "-z", "yangcbor,rows"]));
    let devices: Vec<_> = rows.iter().map(|row| &row["device"]).collect();
    assert_eq!(devices, ["192.0.2.10"; 3]);

    let states = json_lines(&tshark.in_both(&["-q", "-z", "yangcbor,state"]));
    assert_eq!(states.len(), 1);
    assert_eq!(
        states[0]["data"]["example-device:settings"]["note"],
        note('b').1["example-device:note"]
    );
}
