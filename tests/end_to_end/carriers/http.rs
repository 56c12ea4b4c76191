//! HTTP/1.1.

use std::net::SocketAddr;

use captures::carriers::{cose_sign1, http};
use captures::numbers::port;
use captures::{CLIENT, Capture, DEVICE, cbor};
use harness::Tshark;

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
