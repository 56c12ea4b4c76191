//! MUP1, through a terminal server and on a serial line.

use std::net::SocketAddr;

use captures::carriers::{mup1, mup1_with_crc};
use captures::numbers::link_type;
use captures::{CLIENT, Capture, Coap, DEVICE};
use harness::Tshark;

use crate::{ALARMS, NO_FRAME, get, note};

const TERMINAL_SERVER: SocketAddr = SocketAddr::new(DEVICE.ip(), 4000);

#[test]
fn no_traffic_is_claimed_by_default() {
    let tshark = Tshark::sample("mup1.pcap");
    assert_eq!(tshark.frames("udpnotif || mup1 || yangcbor"), NO_FRAME);
}

#[test]
fn the_next_frame_is_found_after_each_fault() {
    // Both bytes of the token need an escape, and so does each letter of the good note.
    let framed = |letter, message: Coap| mup1(letter, &message.id(1, b"\0\xff").datagram());
    let (answer, json) = note('>');
    let request = framed(b'c', get());
    let response = framed(b'C', answer);
    let (start, rest) = response.split_at(9);
    let mut bad_checksum = framed(b'C', note('x').0);
    bad_checksum[30] ^= 1;
    let bad_escape = br">Ca\qb<0000";
    let faults = [
        &b"sw> "[..],
        &bad_checksum,
        bad_escape,
        &mup1(b'T', b"trace"),
        start,
    ]
    .concat();
    let end = [rest, &mup1(b'P', b"")].concat();

    let mut tcp = Capture::default();
    tcp.tcp(CLIENT, TERMINAL_SERVER, &request)
        .tcp(TERMINAL_SERVER, CLIENT, &faults)
        .tcp(TERMINAL_SERVER, CLIENT, &end);
    let mut serial = Capture::with_link_type(link_type::USER_0);
    serial.frame(&request).frame(&faults).frame(&end);
    let user_link_type = r#"uat:user_dlts:"User 0 (DLT=147)","mup1","0","","0","""#;

    for tshark in [
        Tshark::example(&tcp.bytes).with(&["-d", "tcp.port==4000,mup1"]),
        Tshark::example(&serial.bytes).with(&["-o", user_link_type]),
    ] {
        assert_eq!(tshark.payloads(), [(3, json.clone())]);
        let fields = [
            "mup1.bad_checksum",
            "mup1.bad_escape",
            "mup1.console",
            "mup1.text",
        ];
        assert_eq!(tshark.fields(&fields), ["2|1|1|sw> |trace"]);
        assert_eq!(
            tshark.frames("coreconf.request_in == 1 && mup1.began_in == 2 && mup1.type == 'P'"),
            [3]
        );
    }
}

#[test]
fn a_bridge_may_send_each_frame_in_a_datagram() {
    let (answer, json) = note('a');
    let mut capture = Capture::default();
    capture
        .udp(CLIENT, TERMINAL_SERVER, b">p<<0000")
        .udp(TERMINAL_SERVER, CLIENT, &mup1(b'P', b"firmware 7"))
        .udp(
            CLIENT,
            TERMINAL_SERVER,
            &mup1_with_crc(b'c', &get().datagram()),
        )
        .udp(
            TERMINAL_SERVER,
            CLIENT,
            &mup1_with_crc(b'C', &answer.datagram()),
        );
    let tshark = Tshark::example(&capture.bytes).with(&["-d", "udp.port==4000,mup1"]);
    assert_eq!(tshark.payloads(), [(4, json)]);
    assert_eq!(
        tshark.frames(r#"mup1.text == "firmware 7" && mup1.data"#),
        [2]
    );
    assert_eq!(tshark.frames("mup1.crc32 && !mup1.checksum"), [3, 4]);
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
}
