//! HTTP/2, of which Wireshark does not say which side has sent a body.

use std::net::SocketAddr;

use captures::numbers::port;
use captures::{CLIENT, Capture, DEVICE, hex};
use harness::Tshark;

use crate::{json_lines, note};

const SERVER: SocketAddr = SocketAddr::new(DEVICE.ip(), port::HTTP);
const PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";

// Headers from HPACK's static table.
/// The method, the scheme `http` and the path `/`.
const GET: &str = "82 86 84";
const POST: &str = "83 86 84";
const STATUS_200: &str = "88";
/// Its value follows, after a length.
const CONTENT_TYPE: &str = "0f10";

const DATA: u8 = 0;
const HEADERS: u8 = 1;
const END_STREAM: u8 = 1;
const END_HEADERS: u8 = 4;

fn frame(kind: u8, flags: u8, stream: u32, body: &[u8]) -> Vec<u8> {
    let head = [0, 0, body.len() as u8, kind, flags];
    [&head[..], &stream.to_be_bytes(), body].concat()
}

fn get(stream: u32) -> Vec<u8> {
    frame(HEADERS, END_HEADERS | END_STREAM, stream, &hex(GET))
}

fn headers(start: &str, stream: u32) -> Vec<u8> {
    let media_type = b"application/yang-data+cbor; id=sid";
    let mut block = hex(&format!("{start} {CONTENT_TYPE}"));
    block.push(media_type.len() as u8);
    block.extend(media_type);
    frame(HEADERS, END_HEADERS, stream, &block)
}

fn body(letter: char, stream: u32) -> Vec<u8> {
    frame(DATA, END_STREAM, stream, &note(letter).0.payload)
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
