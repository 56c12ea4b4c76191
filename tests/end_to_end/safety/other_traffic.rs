//! What is not YANG data, or not the sender's own, looks as it does without the plugin.

use std::net::SocketAddr;

use captures::carriers::{http, udp_notif};
use captures::http2::{END_STREAM, PREFACE, data as data_frame, headers};
use captures::numbers::media_type;
use captures::{CLIENT, Capture, Coap, DEVICE, hex};
use harness::Tshark;

use crate::{data, get, talk};

const OUTPUTS: [&[&str]; 7] = [
    &[],
    &["-V", "-x"],
    &["-T", "json"],
    &["-T", "ek"],
    &["-T", "fields", "-e", "frame.protocols", "-e", "_ws.expert"],
    &["-Y", "tcp || udp"],
    &["-q", "-z", "expert", "-z", "io,phs"],
];

#[track_caller]
fn assert_as_stock(tshark: &Tshark, options: &[&str]) {
    for output in OUTPUTS {
        for passes in [&[][..], &["-2"]] {
            let arguments = [options, output, passes].concat();
            let (own, stock) = (tshark.output(&arguments), tshark.stock_output(&arguments));
            let difference = own.lines().zip(stock.lines()).find(|(a, b)| a != b);
            assert!(own == stock, "{arguments:?}: {difference:#?}");
        }
    }
}

fn port(number: u16) -> SocketAddr {
    SocketAddr::new(DEVICE.ip(), number)
}

/// A JSON array with more items than the limit that the tests set.
fn large_json() -> Capture {
    let body = format!("[{}0]", "0,".repeat(2000));
    let response = http("HTTP/1.1 200 OK", "application/json", body.as_bytes());
    let mut capture = Capture::default();
    capture
        .tcp(CLIENT, port(80), b"GET /numbers HTTP/1.1\r\n\r\n")
        .tcp(port(80), CLIENT, &response);
    capture
}

#[test]
fn browsing_and_plain_coap_look_as_they_do_without_the_plugin() {
    let mut capture = large_json();
    let post = [
        (":method", "POST"),
        (":path", "/a"),
        ("content-type", "application/json"),
    ];
    let request = [
        PREFACE,
        &headers(1, 0, &post),
        &data_frame(1, END_STREAM, b"{\"a\":1}"),
    ]
    .concat();
    let query = hex("4234 0100 0001 0000 0000 0000 0161 00 0001 0001");
    let reading = Coap::response(205).content(60, &hex("a1 01 02"));
    capture
        .tcp(CLIENT, port(8080), &request)
        .tcp(CLIENT, port(443), &hex("160303 0004 0e000000"))
        .udp(CLIENT, port(53), &query)
        .udp(
            CLIENT,
            DEVICE,
            &Coap::request("GET", "/t").id(8, b"").datagram(),
        )
        .udp(DEVICE, CLIENT, &reading.id(8, b"").datagram())
        .udp(CLIENT, DEVICE, &hex("4001 0009 b5 63"));
    assert_as_stock(&Tshark::new(&capture.bytes), &[]);
}

#[test]
fn a_lent_tree_is_never_too_small() {
    let tshark = Tshark::new(&large_json().bytes);
    let limit = ["-o", "gui.max_tree_items:1000"];
    assert_eq!(tshark.output(&limit), tshark.stock_output(&limit));
}

#[test]
fn with_the_protocols_disabled_no_tree_is_built_or_lent() {
    // Only a dissector that is given a tree can tell.
    let script = r#"
        local onlooker = Proto("onlooker", "Says whether it has a tree")
        function onlooker.dissector(bytes, packet, tree)
            packet.cols.info = tostring(tree):find("has subtree=true") and "a tree" or "no tree"
        end
        DissectorTable.get("media_type"):add("application/json", onlooker)"#;
    let tshark = Tshark::new(&large_json().bytes);
    tshark.home.write("witness.lua", script);
    let with_witness = ["-X", "lua_script:witness.lua"];
    assert!(tshark.output(&with_witness).contains("a tree"));

    let disabled = [
        "--disable-protocol",
        "coreconf",
        "--disable-protocol",
        "restconf",
        "--disable-protocol",
        "netconf",
    ];
    let lines = tshark.with(&disabled).output(&with_witness);
    assert!(lines.contains("no tree"), "{lines}");
}

#[test]
fn with_all_protocols_disabled_even_yang_data_looks_as_it_does_without_the_plugin() {
    let protocols = [
        "yangcbor", "coreconf", "restconf", "netconf", "udpnotif", "mup1",
    ];
    let disabled = protocols.map(|name| ["--disable-protocol", name]).concat();
    for sample in ["demo.pcap", "restconf.pcap", "telemetry.pcap"] {
        let tshark = Tshark::sample(sample).with(&disabled);
        assert_eq!(
            tshark.output(&["-P", "-V"]),
            tshark.stock_output(&["-P", "-V"]),
            "{sample}"
        );
    }
}

/// An sFlow datagram with one sample, which is the start of an Ethernet frame.
fn sampled(frame: &[u8]) -> Vec<u8> {
    let words = |numbers: &[usize]| -> Vec<u8> {
        let each = numbers.iter();
        each.flat_map(|number| (*number as u32).to_be_bytes())
            .collect()
    };
    let mut header = [&words(&[1, frame.len(), 0, frame.len()]), frame].concat();
    header.resize(header.len().next_multiple_of(4), 0);
    let sample = [words(&[1, 1, 1, 1, 0, 1, 2, 1, 1, header.len()]), header].concat();
    [
        words(&[5, 1, 0xc000_0263, 0, 1, 1000, 1, 1, sample.len()]),
        sample,
    ]
    .concat()
}

#[test]
fn packets_that_sflow_has_sampled_are_left_alone() {
    const PCAP_HEADERS: usize = 24 + 16;
    let json = br#"{"example-device:settings": {"active": true}}"#;
    let coap = data(r#"{"/:settings/active": true}"#).id(1, b"").datagram();
    let notification = udp_notif(media_type::JSON, 1, 1, None, json);
    let response = http("HTTP/1.1 200 OK", "application/yang-data+json", json);
    let samples = [
        Capture::default().udp(DEVICE, CLIENT, &coap).clone(),
        Capture::default()
            .udp(DEVICE, port(10_003), &notification)
            .clone(),
        Capture::default().tcp(port(80), CLIENT, &response).clone(),
    ];
    let mut capture = Capture::default();
    for sample in samples {
        capture.udp(CLIENT, port(6343), &sampled(&sample.bytes[PCAP_HEADERS..]));
    }
    let tshark = Tshark::example(&capture.bytes);
    assert!(
        tshark
            .output(&["-V"])
            .contains("Constrained Application Protocol")
    );
    assert_as_stock(&tshark, &[]);

    let analysed = ["-V", "-o", "sflow.enable_analysis:TRUE"];
    let tshark = tshark.with(&["-o", "yangcbor.search_all_frames:TRUE"]);
    assert_eq!(tshark.output(&analysed), tshark.stock_output(&analysed));
}

#[test]
fn a_wrong_udp_checksum_stays_in_the_expert_column() {
    let read = || data(r#"{"/:settings/active": true}"#);
    let mut bytes = talk(|talk| _ = talk.exchange(get(), read()).exchange(get(), read()));
    // The last byte is the value, which becomes `false`.
    *bytes.last_mut().unwrap() -= 1;
    let options = [
        "-o",
        "udp.check_checksum:TRUE",
        "-o",
        r#"gui.column.format:"E","%a""#,
    ];
    let column = Tshark::example(&bytes).output(&options);
    assert_eq!(column.lines().last(), Some("Error"));
}
