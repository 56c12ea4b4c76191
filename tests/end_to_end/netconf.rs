//! NETCONF and XML in a real tshark, and the commands on a client's log.

use std::fs;
use std::net::SocketAddr;

use captures::carriers::{http, udp_notif};
use captures::netconf::{chunked, edit_config, error, get_config, hello, reply, rpc};
use captures::numbers::media_type;
use captures::{CLIENT, Capture, DEVICE};
use harness::{Home, Tshark};

use crate::NO_FRAME;

const SERVER: SocketAddr = SocketAddr::new(DEVICE.ip(), 830);
const DECODE_AS: [&str; 2] = ["-d", "tcp.port==830,netconf"];

fn system(hostname: &str) -> String {
    format!(
        r#"<system xmlns="urn:ietf:params:xml:ns:yang:ietf-system"><hostname>{hostname}</hostname></system>"#
    )
}

fn read(id: u32, hostname: &str) -> [String; 2] {
    let data = format!("<data>{}</data>", system(hostname));
    [rpc(id, &get_config("running", "")), reply(id, &data)].map(|message| chunked(&message))
}

/// One column of the packet list, by its format.
fn column(tshark: &Tshark, format: &str) -> Vec<String> {
    let output = tshark.in_both(&["-o", &format!(r#"gui.column.format:"C","{format}""#)]);
    output.lines().map(|line| line.trim().into()).collect()
}

#[test]
fn a_session_is_paired_across_segments_in_every_pass() {
    let mut capture = Capture::default();
    let [request, answer] = read(1, "a");
    let edit = chunked(&rpc(2, &edit_config("running", "", &system("b"))));
    capture.tcp(
        CLIENT,
        SERVER,
        (hello(false, &[]) + "]]>]]>" + &request).as_bytes(),
    );
    capture.tcp(SERVER, CLIENT, &answer.as_bytes()[..90]);
    capture.tcp(SERVER, CLIENT, &answer.as_bytes()[90..]);
    capture.tcp(CLIENT, SERVER, edit.as_bytes());
    capture.tcp(
        SERVER,
        CLIENT,
        chunked(&reply(2, &error("access-denied"))).as_bytes(),
    );
    assert_eq!(Tshark::new(&capture.bytes).frames("netconf"), NO_FRAME);

    let tshark = Tshark::new(&capture.bytes).with(&DECODE_AS);
    let expected = [
        "hello; get-config running",
        "[Part of a message]",
        "get-config ok: /ietf-system:system/hostname = a",
        "edit-config running: /ietf-system:system/hostname = b (was a)",
        "edit-config error: access-denied",
    ];
    assert_eq!(column(&tshark, "%i"), expected);
    assert_eq!(
        tshark.frames(r#"yang.ietf-system.system.hostname && yangcbor.encoding == "xml""#),
        [3, 4]
    );
    assert_eq!(
        tshark.frames(r#"netconf.message_id == "2" && netconf.device == "192.0.2.10""#),
        [4, 5]
    );
    assert_eq!(
        tshark.frames(r#"netconf.request_in == 4 && netconf.error_tag == "access-denied""#),
        [5]
    );
    let later = r#"netconf.reassembled_in == 3 || yangcbor.outcome == "refused""#;
    assert_eq!(tshark.frames_with(&["-2", "-Y", later]), [2, 4]);
}

#[test]
fn a_lost_segment_costs_its_message_and_no_later_reply_is_taken_for_that() {
    let mut capture = Capture::default();
    let [request, lost] = read(1, "a");
    capture.tcp(CLIENT, SERVER, request.as_bytes());
    capture.tcp(SERVER, CLIENT, &lost.as_bytes()[..90]);
    capture.lose_tcp(SERVER, CLIENT, &lost.as_bytes()[90..100]);
    capture.tcp(SERVER, CLIENT, &lost.as_bytes()[100..]);
    capture.tcp(CLIENT, SERVER, request.as_bytes());
    capture.tcp(SERVER, CLIENT, read(1, "b")[1].as_bytes());
    let tshark = Tshark::new(&capture.bytes).with(&DECODE_AS);
    assert_eq!(tshark.frames("netconf.incomplete"), [3]);
    assert_eq!(
        tshark.frames("netconf.request_in == 4 && yang.ietf-system.system.hostname"),
        [5]
    );
}

#[test]
fn xml_in_restconf_and_udp_notif_has_both_dissectors_fields() {
    let mut capture = Capture::default();
    let web = SocketAddr::new(DEVICE.ip(), 80);
    capture.tcp(
        CLIENT,
        web,
        b"GET /restconf/data/ietf-system:system HTTP/1.1\r\n\r\n",
    );
    capture.tcp(
        web,
        CLIENT,
        &http(
            "HTTP/1.1 200 OK",
            "application/yang-data+xml",
            system("a").as_bytes(),
        ),
    );
    let update = format!(
        r#"<notification xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0"><eventTime>2026-01-01T00:00:00Z</eventTime>
        <push-update xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-push"><id>7</id>
        <datastore-contents>{}</datastore-contents></push-update></notification>"#,
        system("b")
    );
    let ends = [DEVICE, CLIENT].map(|end| SocketAddr::new(end.ip(), 10_003));
    capture.udp(
        ends[0],
        ends[1],
        &udp_notif(media_type::XML, 1, 1, None, update.as_bytes()),
    );
    let tshark = Tshark::new(&capture.bytes);
    assert_eq!(
        tshark.frames("yang.ietf-system.system.hostname && xml.tag"),
        [2, 3]
    );
    assert_eq!(
        tshark.frames(r#"yangpush.kind == "push-update" && coreconf.previous_value == "a""#),
        [3]
    );
    assert_eq!(tshark.frames("_ws.expert.severity >= note"), NO_FRAME);
}

#[test]
fn a_log_names_its_host_and_a_large_message_survives_the_import() {
    let home = Home::default();
    let name = "a".repeat(600_000);
    let contact = system(&name).replace("hostname", "contact");
    let request = chunked(&rpc(1, "<get/>")).replace('\n', "\\n");
    let answer = reply(1, &format!("<data>{contact}</data>"));
    let sent = format!("INFO:ncclient:[host r1 session-id 1] Sending:\nb'{request}'\n");
    home.write("half.log", &sent);
    home.write(
        "whole.log",
        format!("{sent}DEBUG:ncclient:[host r1 session-id 1] Received:\n{answer}\n"),
    );
    assert!(
        home.yangcbor(&["check", "half.log"])
            .err
            .contains("level=logging.DEBUG")
    );
    assert!(
        home.yangcbor(&["state", "--device", "r1", "whole.log"])
            .out
            .contains(&name)
    );
    assert_eq!(
        home.yangcbor(&["import", "whole.log", "--output", "log.pcapng"])
            .status,
        0
    );
    let tshark = Tshark::new(&fs::read(home.path("log.pcapng")).unwrap());
    assert_eq!(column(&tshark, "%s"), ["client", "r1", "r1", "r1"]);
}

#[test]
fn every_command_takes_a_file_of_xml() {
    let home = Home::default();
    home.write("a.xml", format!("<data>{}</data>", system("a")));
    home.write(
        "edit.xml",
        rpc(1, &edit_config("running", "", &system("b"))),
    );
    home.write("bare.xml", "<system><hostname>a</hostname></system>");
    let run = |line: &str| home.yangcbor(&Vec::from_iter(line.split(' ')));
    assert_eq!(
        run("diff a.xml edit.xml").out,
        "~ /ietf-system:system/hostname: \"a\" -> \"b\"\n"
    );
    assert_eq!(run("encode --format hex a.xml").out, "a11906b5a118236161\n");
    for command in [
        "decode",
        "decode --format annotated",
        "check",
        "validate",
        "size",
        "state",
        "export",
    ] {
        let ended = run(&format!("{command} a.xml"));
        assert_eq!(ended.status, 0, "{command}: {ended:?}");
    }
    let advice =
        r#"system: found no namespace, expected xmlns="urn:ietf:params:xml:ns:yang:ietf-system""#;
    for command in ["decode", "encode --format hex"] {
        let ended = run(&format!("{command} bare.xml"));
        assert!(ended.status > 0 && ended.err.contains(advice), "{ended:?}");
    }
}
