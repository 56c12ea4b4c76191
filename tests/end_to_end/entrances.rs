//! Exchanges are found by every way in, also where epan builds no tree; and other traffic is left alone.

use std::net::SocketAddr;

use captures::carriers::http;
use captures::numbers::link_type;
use captures::{CLIENT, Capture, Coap, DEVICE, hex};
use harness::Tshark;

use crate::{NO_FRAME, data, get, talk};

const ANSWER: &str = "GET 2.05 Content: /example-device:settings/active = true";

fn active() -> Coap {
    data(r#"{"/:settings/active": true}"#)
}

/// A GET that only its pairing shows to be what the response answers.
fn exchange() -> [Vec<u8>; 2] {
    [get(), active()].map(|message| message.id(1, b"").datagram())
}

fn with_header(link_type: u32, header: &[u8]) -> Tshark {
    let mut capture = Capture::with_link_type(link_type);
    for message in exchange() {
        capture.frame(&[header, &message].concat());
    }
    Tshark::example(&capture.bytes)
}

#[track_caller]
fn assert_answered(tshark: &Tshark) {
    let lines = tshark.lines();
    assert!(lines[1].ends_with(ANSWER), "{lines:#?}");
}

fn restconf_exchange() -> [Vec<u8>; 2] {
    let request = "GET /restconf/data/example-device:settings/active HTTP/1.1\r\n\r\n";
    let body = br#"{"example-device:active": true}"#;
    let response = http("HTTP/1.1 200 OK", "application/yang-data+json", body);
    [request.into(), response]
}

#[test]
fn a_link_type_may_name_coap() {
    let names_coap = hex("000c 0004 636f6170 0000 0000");
    assert_answered(&with_header(link_type::EXPORTED_PDU, &names_coap));
    let row = r#"uat:user_dlts:"User 0 (DLT=147)","coap","0","","0","""#;
    assert_answered(&with_header(link_type::USER_0, b"").with(&["-o", row]));
}

#[test]
fn udp_lite_has_an_entrance_too() {
    let mut capture = Capture::with_link_type(link_type::RAW_IP);
    let ends = ["c0000201 c0000202 9c40 1633", "c0000202 c0000201 1633 9c40"];
    for (ends, message) in ends.iter().zip(exchange()) {
        let length = 28 + message.len();
        let headers = format!("4500 {length:04x} 0000 0000 4088 0000 {ends} 0008 0001");
        capture.frame(&[hex(&headers), message].concat());
    }
    assert_answered(&Tshark::example(&capture.bytes));
}

#[test]
fn coaps_own_port_preference_holds() {
    let tshark = Tshark::example(&talk(|talk| {
        talk.device.set_port(7777);
        talk.exchange(get(), active());
    }));
    assert_answered(&tshark.with(&["-o", "coap.udp.port:7777"]));
}

#[test]
fn decode_as_may_take_the_place_of_an_entrance() {
    let tshark = Tshark::example(&talk(|talk| _ = talk.exchange(get(), active())));
    assert_answered(&tshark.with(&["-d", "ip.proto==17,udp"]));
}

#[test]
fn a_lua_dissector_may_call_coap() {
    let script = r#"
        local wrapper = Proto("wrapper", "One byte before CoAP")
        function wrapper.dissector(bytes, packet, tree)
            Dissector.get("coap"):call(bytes(1):tvb(), packet, tree)
        end
        DissectorTable.get("udp.port"):add(7777, wrapper)"#;
    let device = SocketAddr::new(DEVICE.ip(), 7777);
    let [request, response] = exchange().map(|message| [&[0][..], &message].concat());
    let mut capture = Capture::default();
    capture
        .udp(CLIENT, device, &request)
        .udp(device, CLIENT, &response);
    let tshark = Tshark::example(&capture.bytes).with(&["-X", "lua_script:wrapper.lua"]);
    tshark.home.write("wrapper.lua", script);
    assert_answered(&tshark);
}

#[test]
fn restconf_is_found_on_its_usual_port_and_on_any_other() {
    for port in [80, 18_080] {
        let server = SocketAddr::new(DEVICE.ip(), port);
        let [request, response] = restconf_exchange();
        let (start, rest) = response.split_at(response.len() - 5);
        let mut capture = Capture::default();
        capture
            .tcp(CLIENT, server, &request)
            .tcp(server, CLIENT, start)
            .tcp(server, CLIENT, rest);
        let lines = Tshark::example(&capture.bytes).lines();
        assert!(lines[2].contains("GET 200 OK: "), "{lines:#?}");
    }
}

#[test]
fn a_payload_that_comes_past_every_entrance_is_decoded_and_says_what_it_lacks() {
    const ENDS: [(&str, &str); 2] = [
        ("c0000201 c000020a", "c000 0050"),
        ("c000020a c0000201", "0050 c000"),
    ];
    let mut capture = Capture::with_link_type(link_type::RAW_IP);
    for ((addresses, ports), mut message) in ENDS.into_iter().zip(restconf_exchange()) {
        let chunk_length = 16 + message.len();
        message.resize(message.len().next_multiple_of(4), 0);
        let length = 20 + 12 + 16 + message.len();
        let ip = format!("4500 {length:04x} 0000 0000 4084 0000 {addresses}");
        let sctp =
            format!("{ports} 00000001 00000000 0003 {chunk_length:04x} 00000001 00000000 00000000");
        capture.frame(&[hex(&ip), hex(&sctp), message].concat());
    }
    let tshark = Tshark::example(&capture.bytes);
    assert_eq!(tshark.frames("yangcbor && yangcbor.unfollowed"), [2]);
    assert_eq!(tshark.frames("restconf"), NO_FRAME);

    let tshark = tshark.with(&["-o", "yangcbor.search_all_frames:TRUE"]);
    assert_eq!(tshark.frames("yangcbor.unfollowed"), NO_FRAME);
    assert_eq!(tshark.fields(&["restconf.request_in"]), ["2|1"]);
}

#[test]
fn other_traffic_between_the_same_ports_keeps_its_columns() {
    let yang = talk(|talk| _ = talk.exchange(get(), active()).exchange(get(), active()));
    let mut capture = Capture::default();
    capture.bytes = yang;
    let text = Coap::response(205).content(0, b"21.5 C");
    let cut_option = hex("4001 0009 b5 63");
    let query = hex("4234 0100 0001 0000 0000 0000 0161 00 0001 0001");
    capture
        .udp(
            CLIENT,
            DEVICE,
            &Coap::request("GET", "/t").id(8, b"").datagram(),
        )
        .udp(DEVICE, CLIENT, &text.id(8, b"").datagram())
        .udp(CLIENT, DEVICE, &cut_option)
        .udp(CLIENT, SocketAddr::new(DEVICE.ip(), 53), &query)
        .tcp(
            CLIENT,
            SocketAddr::new(DEVICE.ip(), 443),
            &hex("170303 0001 00"),
        );
    let tshark = Tshark::example(&capture.bytes);
    let without_plugin = tshark.stock_output(&[]);
    let expected: Vec<_> = without_plugin.lines().skip(4).collect();
    let lines = tshark.lines();
    assert!(lines[3].ends_with(ANSWER), "{lines:#?}");
    assert_eq!(lines[4..], expected);

    let trees = ["-V", "-Y", "frame.number > 4"];
    assert_eq!(tshark.output(&trees), tshark.stock_output(&trees));
}
