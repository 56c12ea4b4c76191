//! CoAP wherever Wireshark finds it. `peers` has TLS and OSCORE, and the shared cases DTLS.

use std::net::SocketAddr;

use captures::{CLIENT, Capture, Coap, DEVICE, hex};
use harness::Tshark;
use serde_json::json;

use crate::{NO_FRAME, data, get, note, talk};

fn active() -> Coap {
    data(r#"{"/:settings/active": true}"#)
}

const PAIRED: [&str; 3] = [
    "coreconf.request_in",
    "coreconf.operation",
    "yang.example-device.settings.active",
];

fn paired(tshark: &Tshark) -> Vec<String> {
    // Wireshark 4.0 prints 1, and later versions True.
    tshark
        .fields(&PAIRED)
        .iter()
        .map(|line| line.replace("True", "1"))
        .collect()
}

#[test]
fn tcp_messages_may_be_split_or_joined() {
    let (mut capture, split) = (Capture::default(), note('a').0.id(0, b"3").on_tcp());
    capture.tcp(
        CLIENT,
        DEVICE,
        &[b"1", b"2", b"3"]
            .map(|token| get().id(0, token).on_tcp())
            .concat(),
    );
    capture.tcp(
        DEVICE,
        CLIENT,
        &[b"2", b"1"]
            .map(|token| active().id(0, token).on_tcp())
            .concat(),
    );
    capture
        .tcp(DEVICE, CLIENT, &split[..20])
        .tcp(DEVICE, CLIENT, &split[20..]);
    let tshark = Tshark::example(&capture.bytes);
    assert_eq!(paired(&tshark), ["2|1,1|GET,GET|1,1", "4|1|GET|"]);
    assert_eq!(tshark.payloads()[2], (4, note('a').1));
}

#[test]
fn bert_blocks_count_in_units_of_1024_bytes() {
    let text = "b".repeat(3000);
    let (mut capture, payload) = (
        Capture::default(),
        data(&format!(r#"{{"/:settings/note": "{text}"}}"#)).payload,
    );
    for (block, part) in [(8 | 7, &payload[..2048]), (2 << 4 | 7, &payload[2048..])] {
        capture.tcp(CLIENT, DEVICE, &get().number(23, block & !8).on_tcp());
        capture.tcp(
            DEVICE,
            CLIENT,
            &Coap::response(205)
                .content(140, part)
                .number(23, block)
                .on_tcp(),
        );
    }
    assert_eq!(
        Tshark::example(&capture.bytes).payloads(),
        [(4, json!({ "example-device:note": text }))]
    );
}

#[test]
fn websocket_frames_may_be_masked() {
    let (mut capture, server) = (Capture::default(), SocketAddr::new(DEVICE.ip(), 80));
    let upgrade =
        "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Protocol: coap\r\n\r\n";
    capture.tcp(
        CLIENT,
        server,
        format!("GET /.well-known/coap HTTP/1.1\r\nHost: d\r\n{upgrade}").as_bytes(),
    );
    capture.tcp(
        server,
        CLIENT,
        format!("HTTP/1.1 101 Switching Protocols\r\n{upgrade}").as_bytes(),
    );
    let (request, response) = (
        get().id(0, b"w").on_websocket(),
        active().id(0, b"w").on_websocket(),
    );
    let masked = request.iter().map(|byte| byte ^ 0x55);
    capture.tcp(
        CLIENT,
        server,
        &[0x82, 0x80 | request.len() as u8, 0x55, 0x55, 0x55, 0x55]
            .into_iter()
            .chain(masked)
            .collect::<Vec<_>>(),
    );
    capture.tcp(
        server,
        CLIENT,
        &[&[0x82, response.len() as u8], &response[..]].concat(),
    );
    assert_eq!(paired(&Tshark::example(&capture.bytes)), ["4|3|GET|1"]);
}

#[test]
fn six_lowpan_compresses_the_addresses_away() {
    // IEEE 802.15.4 without its checksum, and IPHC with both addresses elided and UDP's ports inline.
    let mut capture = Capture::with_link_type(230);
    for (stations, ports, message) in [
        ("0a00 0100", "c000 1633", get()),
        ("0100 0a00", "1633 c000", active()),
    ] {
        capture.frame(
            &[
                hex(&format!("4188 01 cdab {stations} 7e33 f4 {ports}")),
                message.id(1, b"").datagram(),
            ]
            .concat(),
        );
    }
    let tshark = Tshark::example(&capture.bytes).with(&["-d", "wpan.panid==0xabcd,6lowpan"]);
    assert_eq!(paired(&tshark), ["2|1|GET|1"]);
    assert_eq!(
        tshark.frames("coreconf.device == \"fe80::ff:fe00:a\""),
        [1, 2]
    );
}

#[test]
fn any_port_works_by_decode_as() {
    let tshark = Tshark::example(&talk(|talk| {
        talk.device.set_port(7777);
        talk.exchange(get(), active());
    }));
    assert_eq!(tshark.frames("coreconf"), NO_FRAME);
    assert_eq!(
        paired(&tshark.with(&["-d", "udp.port==7777,coap"])),
        ["2|1|GET|1"]
    );
}

#[test]
fn a_message_that_icmp_quotes_is_not_another_message() {
    let mut quoted = Capture::default();
    quoted.udp(CLIENT, DEVICE, &get().id(1, b"").datagram());
    let datagram = &quoted.bytes[24 + 16 + 14..];
    let header = hex(&format!(
        "4500 {:04x} 0000 0000 4001 0000 c000020a c0000201 0303 0000 00000000",
        28 + datagram.len()
    ));
    let mut capture = Capture::with_link_type(101);
    capture.frame(datagram).frame(&[&header, datagram].concat());
    let tshark = Tshark::example(&capture.bytes);
    assert_eq!(
        (tshark.frames("coap"), tshark.frames("coreconf")),
        (vec![1, 2], vec![1])
    );
}
