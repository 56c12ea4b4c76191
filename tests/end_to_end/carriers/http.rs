//! HTTP/1.1 and HTTP/2.

use std::net::SocketAddr;

use captures::carriers::{cose_sign1, http};
use captures::numbers::port;
use captures::{CLIENT, Capture, DEVICE, cbor, hex};
use harness::Tshark;

use crate::note;

const SERVER: SocketAddr = SocketAddr::new(DEVICE.ip(), port::HTTP);

#[test]
fn media_types_may_be_spelt_any_way() {
    let data = cbor(r#"{1752: "a"}"#);
    let voucher = cose_sign1(&cbor("{2451: {1: 0}}"));
    let mut capture = Capture::default();
    for (media_type, body) in [
        ("application/yang-data+cbor", &data),
        ("Application/YANG-Data+CBOR;ID=\"sid\"", &data),
        ("application/yang-data+cbor; id=name", &data),
        ("application/cbor", &data),
        ("application/voucher+cose", &voucher),
    ] {
        capture.tcp(SERVER, CLIENT, &http("HTTP/1.1 200 OK", media_type, body));
    }
    let patch = cbor("{1245185: {1: null}}");
    let request = http(
        "PATCH / HTTP/1.1",
        "application/merge-patch+cbor+yid",
        &patch,
    );
    capture.tcp(CLIENT, SERVER, &request);

    let tshark = Tshark::example(&capture.bytes);
    let formats = [
        "1|data",
        "2|data-sid",
        "3|data-name",
        "5|voucher",
        "6|yid-patch",
    ];
    assert_eq!(tshark.fields(&["yangcbor.format"]), formats);
    assert_eq!(tshark.frames("yangcbor.nonconforming"), [3]);
}

#[test]
fn http2_carries_the_same_payload() {
    const PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
    const DATA: u8 = 0;
    const HEADERS: u8 = 1;
    const END_STREAM: u8 = 1;
    const END_HEADERS: u8 = 4;
    const STREAM: u32 = 1;
    let frame = |kind: u8, flags: u8, body: &[u8]| {
        let head = [0, 0, body.len() as u8, kind, flags];
        [&head[..], &STREAM.to_be_bytes(), body].concat()
    };
    // HPACK, from its static table: GET, http and /; then status 200 and the name content-type.
    let get = hex("82 86 84");
    let mut ok = hex("88 0f10");
    let media_type = b"application/yang-data+cbor; id=sid";
    ok.push(media_type.len() as u8);
    ok.extend(media_type);

    let (answer, json) = note('a');
    let request = [PREFACE, &frame(HEADERS, END_HEADERS | END_STREAM, &get)].concat();
    let mut response = frame(HEADERS, END_HEADERS, &ok);
    response.extend(frame(DATA, END_STREAM, &answer.payload));
    let mut capture = Capture::default();
    capture.tcp(CLIENT, SERVER, &request);
    capture.tcp(SERVER, CLIENT, &response);

    let tshark = Tshark::example(&capture.bytes).with(&["-d", "tcp.port==80,http2"]);
    assert_eq!(tshark.payloads(), [(2, json)]);
}
