//! A frame has the same layers in every pass, because Wireshark's reassembly is keyed by them.

use std::net::SocketAddr;

use captures::carriers::cose_sign1;
use captures::http2::{END_STREAM, PREFACE, data, headers};
use captures::{CLIENT, Capture, DEVICE, Encoder};
use harness::Tshark;
use sid_db::Library;

/// Two responses whose bodies start in one frame, and both end in the next.
fn two_bodies(media_type: &str, body: &[u8]) -> Tshark {
    let server = SocketAddr::new(DEVICE.ip(), 80);
    let (start, rest) = body.split_at(10);
    let get = [(":method", "GET"), (":path", "/restconf/data")];
    let ok = [(":status", "200"), ("content-type", media_type)];
    let for_both = |frame: &dyn Fn(u32) -> Vec<u8>| [frame(1), frame(3)].concat();
    let mut capture = Capture::default();
    capture
        .tcp(CLIENT, server, PREFACE)
        .tcp(
            CLIENT,
            server,
            &for_both(&|stream| headers(stream, END_STREAM, &get)),
        )
        .tcp(server, CLIENT, &for_both(&|stream| headers(stream, 0, &ok)))
        .tcp(server, CLIENT, &for_both(&|stream| data(stream, 0, start)))
        .tcp(
            server,
            CLIENT,
            &for_both(&|stream| data(stream, END_STREAM, rest)),
        );
    Tshark::example(&capture.bytes).with(&["-d", "tcp.port==80,http2"])
}

/// The first pass of `-2` builds no visible tree, and the second does.
#[track_caller]
fn assert_both_shown(tshark: &Tshark, words: &str) {
    for passes in [&["-V"][..], &["-V", "-2"], &["-V", "-2", "-R", "tcp"]] {
        let tree = tshark.output(passes);
        assert_eq!(tree.matches(words).count(), 2, "{passes:?}: {tree}");
    }
}

#[test]
fn json_bodies_that_end_in_one_frame_show_in_every_pass() {
    let body = br#"{"example-device:settings": {"note": "twice"}}"#;
    let tshark = two_bodies("application/yang-data+json", body);
    assert_both_shown(&tshark, "note: twice");
    assert_both_shown(&tshark, "JavaScript Object Notation");
    // A filter that wants no JSON sees its layers all the same.
    let filter = r#"frame.protocols matches "json.*json""#;
    assert_eq!(tshark.output(&["-Y", filter]).lines().count(), 1);
    assert_both_shown(
        &tshark.with(&["--disable-protocol", "restconf"]),
        "note: twice",
    );
}

#[test]
fn so_do_vouchers_whose_envelope_another_dissector_draws() {
    let library = Library::load(&[]);
    let voucher = r#"{"/ietf-voucher:voucher": {"serial-number": "twice"}}"#;
    let body = cose_sign1(&Encoder::new(&library).encode(voucher));
    let tshark = two_bodies("application/voucher+cose", &body);
    assert_both_shown(&tshark, "serial-number: twice");
}
