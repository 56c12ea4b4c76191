//! Vouchers, HTTP, UDP-notif, MUP1, and a payload with no network around it.

use std::net::SocketAddr;

use captures::carriers::{cose_sign1, http, mup1, udp_notif};
use captures::{CLIENT, Capture, Coap, DEVICE, cbor, hex};
use harness::{Home, Tshark, succeed};
use serde_json::json;

use crate::{ALARMS, NO_FRAME, get, note, reads};

fn device(port: u16) -> SocketAddr {
    SocketAddr::new(DEVICE.ip(), port)
}

#[test]
fn a_voucher_has_its_envelope_its_key_and_its_nested_request() {
    let tshark = Tshark::sample("voucher.pcap");
    assert_eq!(
        tshark.fields(&["yang.ietf-voucher-request.voucher.serial-number"]),
        ["1|SENSOR-7,SENSOR-7"]
    );
    assert_eq!(
        tshark.frames("cose.msg.signature && x509af.subjectPublicKey"),
        [1, 2]
    );
    let payloads = tshark.payloads();
    assert!(
        payloads.len() == 2
            && payloads[0].1["ietf-voucher-request:voucher"]["prior-signed-voucher-request"]
                .is_string()
    );
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
}

#[test]
fn the_published_vouchers_give_trees_and_the_deviant_ones_warnings() {
    let Some(folder) = captures::shared("data/vouchers") else {
        return;
    };
    let names = [
        "pvr",
        "pvr-nonsigned",
        "rvr",
        "voucher",
        "minerva-voucher",
        "minerva-payload-not-bstr",
        "iotconsult-rvr-names",
    ];
    let read = |name| {
        Coap::response(205).content(
            836,
            &std::fs::read(folder.join(format!("{name}.cbor"))).unwrap(),
        )
    };
    let tshark = Tshark::new(&reads(names.map(read)));
    assert_eq!(tshark.payloads().len(), names.len());
    assert_eq!(
        tshark.frames("yangcbor.type_mismatch || yangcbor.nonconforming || yangcbor.invalid_value"),
        [10, 12, 14]
    );
    assert_eq!(tshark.frames("x509af.serialNumber"), [6, 8, 12, 14]);
}

#[test]
fn http_media_types_may_be_spelt_any_way() {
    let (mut capture, payload) = (Capture::default(), cbor("{1752: \"a\"}"));
    for media_type in [
        "application/yang-data+cbor",
        "Application/YANG-Data+CBOR;ID=\"sid\"",
        "application/yang-data+cbor; id=name",
        "application/cbor",
    ] {
        capture.tcp(
            device(80),
            CLIENT,
            &http("HTTP/1.1 200 OK", media_type, &payload),
        );
    }
    capture.tcp(
        device(80),
        CLIENT,
        &http(
            "HTTP/1.1 200 OK",
            "application/voucher+cose",
            &cose_sign1(&cbor("{2451: {1: 0}}")),
        ),
    );
    capture.tcp(
        CLIENT,
        device(80),
        &http(
            "PATCH / HTTP/1.1",
            "application/merge-patch+cbor+yid",
            &cbor("{1245185: {1: null}}"),
        ),
    );
    let tshark = Tshark::example(&capture.bytes);
    assert_eq!(
        tshark.fields(&["yangcbor.format"]),
        [
            "1|data",
            "2|data-sid",
            "3|data-name",
            "5|voucher",
            "6|yid-patch"
        ]
    );
    assert_eq!(tshark.frames("yangcbor.nonconforming"), [3]);
}

#[test]
fn http2_carries_the_same_payload() {
    let frame = |kind: u8, flags: u8, body: &[u8]| {
        [&[0, 0, body.len() as u8, kind, flags, 0, 0, 0, 1], body].concat()
    };
    let media_type = b"application/yang-data+cbor; id=sid";
    // HPACK: status 200 from the static table, and content-type as a literal.
    let headers = [&[0x88, 0x0f, 0x10, media_type.len() as u8], &media_type[..]].concat();
    let mut capture = Capture::default();
    capture.tcp(
        CLIENT,
        device(80),
        &[
            &b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"[..],
            &frame(1, 5, &hex("82 86 84")),
        ]
        .concat(),
    );
    capture.tcp(
        device(80),
        CLIENT,
        &[frame(1, 4, &headers), frame(0, 1, &note('a').0.payload)].concat(),
    );
    assert_eq!(
        Tshark::example(&capture.bytes)
            .with(&["-d", "tcp.port==80,http2"])
            .payloads(),
        [(2, note('a').1)]
    );
}

fn pushed(datagrams: &[Vec<u8>]) -> Tshark {
    let mut capture = Capture::default();
    datagrams.iter().for_each(|datagram| {
        _ = capture.udp(device(49200), SocketAddr::new(CLIENT.ip(), 10003), datagram)
    });
    Tshark::example(&capture.bytes).with(&["-o", "udpnotif.udp.port:10003"])
}

fn segment(publisher: u32, id: u32, letter: char, number: u16) -> Vec<u8> {
    udp_notif(
        3,
        publisher,
        id,
        Some((number, number == 2)),
        note(letter)
            .0
            .payload
            .chunks(20)
            .nth(number.into())
            .unwrap(),
    )
}

#[test]
fn segments_join_for_each_publisher_in_any_order_and_with_repeats() {
    let order = [
        (1, 'a', 1),
        (2, 'b', 0),
        (1, 'a', 1),
        (1, 'a', 0),
        (2, 'b', 2),
        (1, 'a', 2),
        (2, 'b', 1),
        (1, 'a', 2),
    ];
    let tshark =
        pushed(&order.map(|(publisher, letter, number)| segment(publisher, 5, letter, number)));
    assert_eq!(tshark.payloads(), [(6, note('a').1), (7, note('b').1)]);
    assert_eq!(tshark.frames("udpnotif.retransmission"), [3, 8]);
}

#[test]
fn a_segment_from_long_ago_is_not_joined() {
    let (mut capture, collector) = (Capture::default(), SocketAddr::new(CLIENT.ip(), 10003));
    capture
        .udp(device(49200), collector, &segment(1, 5, 'a', 2))
        .wait(61);
    (0..3)
        .for_each(|number| _ = capture.udp(device(49200), collector, &segment(1, 5, 'b', number)));
    let tshark = Tshark::example(&capture.bytes).with(&["-o", "udpnotif.udp.port:10003"]);
    assert_eq!(tshark.payloads(), [(4, note('b').1)]);
}

#[test]
fn gaps_missing_segments_and_bad_headers_are_reported() {
    let json = |id| udp_notif(1, 1, id, None, b"{\"a\": 1}");
    let with_unknown_option = hex("22 0f 0013 00000001 00000006 7f03aa 3c612f3e");
    let tshark = pushed(&[
        json(1),
        json(4),
        segment(1, 5, 'a', 0),
        segment(1, 5, 'a', 2),
        with_unknown_option,
        hex("21 20 000c 00000001 00000007"),
    ]);
    let messages = [
        "2|Message IDs 2 to 3 are missing from publisher 1",
        "4|This is the last segment, but message 5 lacks segment 1",
        "6|Found a header length of 32, expected 12 to 12",
    ];
    assert_eq!(tshark.fields(&["_ws.expert.message"]), messages);
    assert_eq!(
        (tshark.frames("json"), tshark.frames("xml")),
        (vec![1, 2], vec![5])
    );
    let unended = pushed(&[segment(1, 5, 'a', 0)]).output(&[
        "-2",
        "-T",
        "fields",
        "-e",
        "_ws.expert.message",
    ]);
    assert_eq!(unended, "Message 5 lacks segment 1 and any after it\n");
}

#[test]
fn the_real_routers_captures_decode_whole() {
    let Some(folder) = captures::shared("data/udp-notif") else {
        return;
    };
    for (name, port, payload) in [
        ("6wind-cbor.pcap", 10003, "yangcbor.json"),
        ("json-segmented.pcap", 57499, "json"),
    ] {
        let tshark = Tshark::new(&std::fs::read(folder.join(name)).unwrap())
            .with(&["-d", &format!("udp.port=={port},udpnotif")]);
        let ends =
            tshark.frames("udpnotif && (!udpnotif.segment.last || udpnotif.segment.last == 1)");
        assert!(!ends.is_empty() && tshark.frames(payload) == ends);
        // One of them has SNMP on the same port.
        assert_eq!(tshark.frames("!udpnotif"), tshark.frames("snmp"));
        assert_eq!(
            tshark.frames("udpnotif.malformed || udpnotif.incomplete || _ws.malformed"),
            NO_FRAME
        );
    }
}

#[test]
fn no_carrier_claims_traffic_by_default() {
    for name in ["udp-notif.pcap", "mup1.pcap"] {
        assert_eq!(
            Tshark::sample(name).frames("udpnotif || mup1 || yangcbor"),
            NO_FRAME
        );
    }
}

#[test]
fn mup1_finds_the_next_frame_after_each_fault_on_tcp_and_on_a_serial_line() {
    let response = mup1(b'C', &note('>').0.id(1, b"\0\xff").datagram());
    let mut damaged = mup1(b'C', &note('x').0.id(1, b"\0\xff").datagram());
    damaged[30] ^= 1;
    let chunks = [
        mup1(b'c', &get().id(1, b"\0\xff").datagram()),
        [
            &b"sw> "[..],
            &damaged,
            br">Ca\qb<0000",
            &mup1(b'T', b"trace"),
            &response[..9],
        ]
        .concat(),
        [&response[9..], &mup1(b'P', b"")].concat(),
    ];
    let (mut tcp, mut serial) = (Capture::default(), Capture::with_link_type(147));
    tcp.tcp(CLIENT, device(4000), &chunks[0])
        .tcp(device(4000), CLIENT, &chunks[1])
        .tcp(device(4000), CLIENT, &chunks[2]);
    chunks.iter().for_each(|chunk| _ = serial.frame(chunk));
    let on_serial = [
        "-o",
        r#"uat:user_dlts:"User 0 (DLT=147)","mup1","0","","0","""#,
    ];
    for tshark in [
        Tshark::example(&tcp.bytes).with(&["-d", "tcp.port==4000,mup1"]),
        Tshark::example(&serial.bytes).with(&on_serial),
    ] {
        assert_eq!(tshark.payloads(), [(3, note('>').1)]);
        assert_eq!(
            tshark.fields(&[
                "mup1.bad_checksum",
                "mup1.bad_escape",
                "mup1.console",
                "mup1.text"
            ]),
            ["2|1|1|sw> |trace"]
        );
        assert_eq!(
            tshark.frames("coreconf.request_in == 1 && mup1.began_in == 2 && mup1.type == 'P'"),
            [3]
        );
    }
}

#[test]
fn a_bare_payload_opens_as_a_file_by_decode_as_and_from_lua() {
    let home = Home::default();
    for name in ["a.cbor", "a.sor"] {
        home.write(name, cbor("{1752: \"a\"}"));
        for passes in ["-n", "-2"] {
            let json = succeed(home.with_plugin(harness::tshark()).args([
                passes,
                "-r",
                name,
                "-T",
                "fields",
                "-e",
                "yangcbor.json",
            ]));
            assert_eq!(json, "{\"ietf-system:hostname\":\"a\"}\n");
        }
    }
    let mut capture = Capture::default();
    capture.udp(CLIENT, device(7777), &cbor("1752"));
    let expected = [(1, json!(["/ietf-system:system/hostname"]))];
    assert_eq!(
        Tshark::new(&capture.bytes)
            .with(&["-d", "udp.port==7777,yangcbor"])
            .payloads(),
        expected
    );
    let tshark = Tshark::new(&capture.bytes).with(&["-X", "lua_script:own.lua"]);
    tshark.home.write(
        "own.lua",
        r#"DissectorTable.get("udp.port"):add(7777, Dissector.get("yangcbor.identifiers"))"#,
    );
    assert_eq!(tshark.payloads(), expected);
}
