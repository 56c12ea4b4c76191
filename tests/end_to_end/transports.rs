//! CoAP wherever Wireshark finds it. `peers::encryption` has DTLS, TLS and OSCORE.

use std::net::SocketAddr;

use captures::numbers::{format, link_type, option, port};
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
    assert!(tshark.lines().concat().contains("CORECONF"));
    // Wireshark 4.0 prints 1, and later versions True.
    tshark
        .fields(&PAIRED)
        .iter()
        .map(|line| line.replace("True", "1"))
        .collect()
}

#[test]
fn tcp_messages_may_be_split_or_joined() {
    let requests = [b"1", b"2", b"3"].map(|token| get().id(0, token).on_tcp());
    let joined = [b"2", b"1"].map(|token| active().id(0, token).on_tcp());
    let split = note('a').0.id(0, b"3").on_tcp();
    let (start, rest) = split.split_at(20);
    let mut capture = Capture::default();
    capture
        .tcp(CLIENT, DEVICE, &requests.concat())
        .tcp(DEVICE, CLIENT, &joined.concat())
        .tcp(DEVICE, CLIENT, start)
        .tcp(DEVICE, CLIENT, rest);
    let tshark = Tshark::example(&capture.bytes);
    assert_eq!(paired(&tshark), ["2|1,1|GET,GET|1,1", "4|1|GET|"]);
    assert_eq!(tshark.payloads()[2], (4, note('a').1));
}

#[test]
fn bert_blocks_count_in_units_of_1024_bytes() {
    const UNIT: usize = 1024;
    const BERT_SIZE: u32 = 7;
    let block = |number: u32, has_more: bool| number << 4 | u32::from(has_more) << 3 | BERT_SIZE;
    let text = "b".repeat(3000);
    let payload = data(&format!(r#"{{"/:settings/note": "{text}"}}"#)).payload;
    let (start, rest) = payload.split_at(2 * UNIT);
    let mut capture = Capture::default();
    for (number, has_more, part) in [(0, true, start), (2, false, rest)] {
        let request = get().number(option::BLOCK2, block(number, false));
        let response = Coap::response(205)
            .content(format::DATA, part)
            .number(option::BLOCK2, block(number, has_more));
        capture.tcp(CLIENT, DEVICE, &request.on_tcp());
        capture.tcp(DEVICE, CLIENT, &response.on_tcp());
    }
    assert_eq!(
        Tshark::example(&capture.bytes).payloads(),
        [(4, json!({ "example-device:note": text }))]
    );
}

#[test]
fn websocket_frames_may_be_masked() {
    const LAST_BINARY_FRAME: u8 = 0x82;
    const IS_MASKED: u8 = 0x80;
    const MASK: u8 = 0x55;
    let headers =
        "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Protocol: coap\r\n\r\n";
    let upgrade = format!("GET /.well-known/coap HTTP/1.1\r\nHost: d\r\n{headers}");
    let upgraded = format!("HTTP/1.1 101 Switching Protocols\r\n{headers}");

    let request = get().id(0, b"w").on_websocket();
    let mut masked = vec![LAST_BINARY_FRAME, IS_MASKED | request.len() as u8];
    masked.extend([MASK; 4]);
    masked.extend(request.iter().map(|byte| byte ^ MASK));
    let response = active().id(0, b"w").on_websocket();
    let mut plain = vec![LAST_BINARY_FRAME, response.len() as u8];
    plain.extend(response);

    let server = SocketAddr::new(DEVICE.ip(), port::HTTP);
    let mut capture = Capture::default();
    capture
        .tcp(CLIENT, server, upgrade.as_bytes())
        .tcp(server, CLIENT, upgraded.as_bytes())
        .tcp(CLIENT, server, &masked)
        .tcp(server, CLIENT, &plain);
    assert_eq!(paired(&Tshark::example(&capture.bytes)), ["4|3|GET|1"]);
}

#[test]
fn six_lowpan_compresses_the_addresses_away() {
    // IEEE 802.15.4 without its checksum, and IPHC with both addresses elided and UDP's ports inline.
    let mut capture = Capture::with_link_type(link_type::IEEE_802_15_4);
    for (stations, ports, message) in [
        ("0a00 0100", "c000 1633", get()),
        ("0100 0a00", "1633 c000", active()),
    ] {
        let headers = hex(&format!("4188 01 cdab {stations} 7e33 f4 {ports}"));
        capture.frame(&[headers, message.id(1, b"").datagram()].concat());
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
    // The headers of the file, of its one frame and of Ethernet.
    const BEFORE_IP: usize = 24 + 16 + 14;
    const IP_AND_ICMP_BYTES: usize = 20 + 8;
    let mut on_ethernet = Capture::default();
    on_ethernet.udp(CLIENT, DEVICE, &get().id(1, b"").datagram());
    let packet = &on_ethernet.bytes[BEFORE_IP..];

    let length = IP_AND_ICMP_BYTES + packet.len();
    let from_device = hex(&format!(
        "4500 {length:04x} 0000 0000 4001 0000 c000020a c0000201"
    ));
    let port_unreachable = hex("0303 0000 00000000");
    let mut capture = Capture::with_link_type(link_type::RAW_IP);
    capture.frame(packet);
    capture.frame(&[&from_device, &port_unreachable, packet].concat());

    let tshark = Tshark::example(&capture.bytes);
    assert_eq!(tshark.frames("coap"), [1, 2]);
    assert_eq!(tshark.frames("coreconf"), [1]);
}
