//! A payload with no network around it.

use std::net::SocketAddr;

use captures::{CLIENT, Capture, DEVICE, cbor};
use harness::{Home, Tshark, succeed};
use serde_json::json;

#[test]
fn a_payload_opens_as_a_file() {
    let home = Home::default();
    for name in ["a.cbor", "a.sor"] {
        home.write(name, cbor(r#"{1752: "a"}"#));
        for passes in [&[][..], &["-2"]] {
            let mut tshark = home.with_plugin(harness::tshark());
            tshark.args(["-n", "-r", name, "-T", "fields", "-e", "yangcbor.json"]);
            let json = succeed(tshark.args(passes));
            assert_eq!(json, "{\"ietf-system:hostname\":\"a\"}\n");
        }
    }
}

#[test]
fn a_datagram_is_a_payload_by_decode_as_and_from_lua() {
    let mut capture = Capture::default();
    capture.udp(CLIENT, SocketAddr::new(DEVICE.ip(), 7777), &cbor("1752"));
    let expected = [(1, json!(["/ietf-system:system/hostname"]))];

    let decode_as = Tshark::new(&capture.bytes).with(&["-d", "udp.port==7777,yangcbor"]);
    assert_eq!(decode_as.payloads(), expected);

    let from_lua = Tshark::new(&capture.bytes).with(&["-X", "lua_script:own.lua"]);
    from_lua.home.write(
        "own.lua",
        r#"DissectorTable.get("udp.port"):add(7777, Dissector.get("yangcbor.identifiers"))"#,
    );
    assert_eq!(from_lua.payloads(), expected);
}
