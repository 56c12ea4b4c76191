//! Panics and exceptions stay on their own side, and a packet cannot choose an inner dissector.

use std::fs;

use captures::numbers::link_type;
use captures::{Capture, hex};
use harness::{Tshark, run, succeed};

use crate::NO_FRAME;

/// One packet for a dissector that only a debug build has.
fn sent_to(dissector: &str) -> Tshark {
    let mut capture = Capture::with_link_type(147);
    capture.frame(b"one").frame(b"two");
    Tshark::new(&capture.bytes).with(&[
        "-o",
        &format!(r#"uat:user_dlts:"User 0 (DLT=147)","{dissector}","0","","0","""#),
    ])
}

#[test]
fn a_panic_becomes_an_expert_item() {
    let ended = run(
        &mut sent_to("yangcbor.test_panic").command(&[
            "-Y",
            "yangcbor.bug",
            "-T",
            "fields",
            "-e",
            "_ws.expert.message",
        ]),
        b"",
    );
    assert_eq!(
        (ended.status, &*ended.out),
        (
            0,
            &*"A bug in the yangcbor plugin: on purpose %s\n".repeat(2)
        )
    );
}

#[test]
fn an_exception_reaches_wireshark_without_crossing_a_rust_frame() {
    let ended = run(
        &mut sent_to("yangcbor.test_exception").command(&["-V"]),
        b"",
    );
    assert_eq!(
        (
            ended.out.matches("[Malformed Packet: YANG-CBOR]").count(),
            ended.err.matches("the Rust frame was unwound").count()
        ),
        (2, 2)
    );
    assert!(ended.status == 0 && !ended.out.contains("after the exception"));
}

#[test]
fn an_exceptions_message_is_whole_and_not_read_after_it_is_freed() {
    if !harness::has_installed_wireshark() {
        return;
    }
    let tshark = sent_to("yangcbor.test_message");
    let arguments = tshark.command(&["-V"]);
    let mut valgrind = tshark.home.with_plugin("valgrind");
    valgrind
        .env("WIRESHARK_DEBUG_WMEM_OVERRIDE", "simple")
        .args(["-q", "--error-exitcode=9"])
        .args(arguments.get_args());
    let ended = run(&mut valgrind, b"");
    assert_eq!(ended.status, 0, "{}", ended.err);
    let message = "field frame is not of type FT_STRING";
    assert!(ended.out.contains(message), "{}", ended.out);
}

#[test]
fn a_field_that_epan_refuses_is_an_error_and_no_jump_over_rust() {
    let ended = run(&mut sent_to("yangcbor.test_refusal").command(&[]), b"");
    assert_eq!(ended.status, 0);
    assert_eq!(ended.err.matches("the Rust frame was unwound").count(), 2);
    assert!(
        ended.out.contains("in filter name 'yangcbor.no name'"),
        "{}",
        ended.out
    );
}

#[test]
fn a_withdrawn_name_is_unknown_while_its_field_stays_valid() {
    let tree = sent_to("yangcbor.test_withdrawal").output(&["-V"]);
    assert_eq!(
        tree.matches("Held: found true, then false").count(),
        2,
        "{tree}"
    );
}

#[test]
fn a_second_copy_of_the_plugin_steps_back() {
    if !harness::has_installed_wireshark() {
        return;
    }
    let tshark = Tshark::sample("demo.pcap");
    let plugin = fs::read(harness::plugin()).unwrap();
    let second = ".local/lib/wireshark/plugins/4.0/epan/second.so";
    tshark.home.write(second, plugin);
    let ended = run(&mut tshark.command(&[]), b"");
    assert_eq!(ended.status, 0, "{}", ended.err);
    assert!(
        ended
            .err
            .contains("plugin cannot start, and is not used: Duplicate protocol")
    );
    assert!(ended.out.contains("CORECONF"));
}

fn exported_pdu(dissector: &str, payload: &[u8]) -> Vec<u8> {
    let mut name = dissector.as_bytes().to_vec();
    name.resize(name.len().next_multiple_of(4), 0);
    let length = (name.len() as u16).to_be_bytes();
    [&hex("000c"), &length[..], &name, &hex("0000 0000"), payload].concat()
}

#[test]
fn a_packet_cannot_name_an_inner_dissector() {
    let mut capture = Capture::with_link_type(link_type::EXPORTED_PDU);
    for name in [
        "yangcbor.media_type",
        "yangcbor.before_media_type",
        "yangcbor.before_udp",
        "yangcbor.frame_end",
        "coreconf",
        "restconf",
        "mup1.ftdi",
        "mup1.ftdi-ft",
    ] {
        capture.frame(&exported_pdu(name, &hex("a1 1906d8 627570")));
    }
    let tshark = Tshark::new(&capture.bytes);
    assert_eq!(tshark.output(&["-V"]), tshark.stock_output(&["-V"]));
    assert_eq!(tshark.frames("yangcbor || mup1"), NO_FRAME);
}

#[test]
fn exported_pdus_name_no_dissector_of_the_plugins() {
    // ESP with no cipher and no check value, around a DNS query in UDP.
    let ip = "4500 003f 0000 0000 4032 0000 c0000201 c0000202";
    let udp = "9c40 0035 001b 0000 4234 0100 0001 0000 0000 0000 0161 00 0001 0001";
    let mut capture = Capture::with_link_type(link_type::RAW_IP);
    capture.frame(&hex(&format!(
        "{ip} 00000100 00000001 {udp} 010203040506 06 11"
    )));
    let tshark = Tshark::new(&capture.bytes);
    let keys = r#"uat:esp_sa:"IPv4","*","*","*","NULL","","NULL","""#;
    let decrypt = "esp.enable_encryption_decode:TRUE";
    tshark.output(&[
        "-o",
        decrypt,
        "-o",
        keys,
        "-U",
        "OSI layer 3",
        "-w",
        "pdus.pcapng",
    ]);
    let mut stock = tshark.home.plain(harness::tshark());
    let lines = succeed(stock.args(["-n", "-r", "pdus.pcapng"]));
    assert!(lines.contains("Standard query 0x4234"), "{lines}");
}
