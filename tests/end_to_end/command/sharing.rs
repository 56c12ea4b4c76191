//! `embed` and `extract`.

use std::fs;

use captures::netconf::{reply, rpc};
use captures::{CLIENT, Capture, DEVICE};
use harness::{Home, Tshark};
use serde_json::json;

/// A home with `shared.pcapng`, which carries the example model, and with no other copy of that model.
fn home() -> Home {
    let home = super::home();
    // The SID 60005 is the example's container `settings`.
    let payload = captures::hex("a1 19ea65 a0");
    let mut capture = Capture::default();
    capture.udp(
        DEVICE,
        CLIENT,
        &[&captures::hex("5045 0001 c18c ff")[..], &payload].concat(),
    );
    home.write("own.pcap", capture.bytes);
    let ended = home.yangcbor(&[
        "embed",
        "--schema",
        "models",
        "own.pcap",
        "-o",
        "shared.pcapng",
    ]);
    assert!(
        ended.status == 0 && ended.err.contains("embedded catalogue models"),
        "{ended:?}"
    );
    fs::remove_dir_all(home.path("models")).unwrap();
    home
}

#[test]
fn embedded_models_hold_for_their_capture_alone() {
    let home = home();
    let ended = home.yangcbor(&["check", "--jobs", "1", "shared.pcapng", "own.pcap"]);
    assert!(
        ended.out.contains("own.pcap") && !ended.out.contains("shared.pcapng"),
        "{ended:?}"
    );
    assert_eq!(home.yangcbor(&["check", "shared.pcapng"]).status, 0);
}

#[test]
fn wireshark_reads_embedded_models_from_4_4_on() {
    let tshark = Tshark::new(&fs::read(home().path("shared.pcapng")).unwrap());
    let is_offered = !tshark.output(&["--version"]).contains("(Wireshark) 4.0");
    assert_eq!(tshark.frames("yangcbor.unknown_sid").is_empty(), is_offered);
}

#[test]
fn extracted_models_serve_as_a_catalogue() {
    let home = home();
    for _ in 0..2 {
        assert_eq!(
            home.yangcbor(&["extract", "shared.pcapng", "-o", "saved"])
                .status,
            0
        );
    }
    assert_eq!(
        home.yangcbor(&["check", "--schema", "saved", "own.pcap"])
            .status,
        0
    );
    assert_eq!(
        home.yangcbor(&["extract", "own.pcap", "-o", "none"]).status,
        1
    );
}

#[test]
fn a_fetched_module_is_named_by_its_own_text_and_replaces_nothing() {
    let home = Home::default();
    let module = "module m { revision 2026-01-02; description 'a < b'; }";
    let monitoring = r#"xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring""#;
    let mut stream = String::new();
    for (id, text) in [
        (1, module),
        (2, "module ../m {}"),
        (3, "module m { revision 2026-01-02; }"),
    ] {
        let request =
            format!("<get-schema {monitoring}><identifier>../x</identifier></get-schema>");
        let data = format!("<data {monitoring}>{}</data>", text.replace('<', "&lt;"));
        stream += &format!("{}]]>]]>{}]]>]]>", rpc(id, &request), reply(id, &data));
    }
    home.write("session.nc", stream);
    let ended = home.yangcbor(&["extract", "session.nc", "-o", "saved"]);
    assert!(
        ended.status == 1 && ended.err.contains("is kept"),
        "{ended:?}"
    );
    assert_eq!(fs::read_dir(home.path("saved")).unwrap().count(), 1);
    assert_eq!(
        fs::read_to_string(home.path("saved/m@2026-01-02.yang")).unwrap(),
        module
    );
}

#[test]
fn a_yang_library_with_another_revision_is_reported() {
    let home = Home::default();
    home.write(
        "models/m.yang",
        "module m { namespace urn:m; prefix m; revision 2026-01-02; }",
    );
    for (revision, differs) in [("2026-01-02", false), ("2025-05-05", true)] {
        let module = json!({"name": "m", "revision": revision, "namespace": "urn:m"});
        let list = json!({"ietf-yang-library:yang-library": {"module-set": [{"name": "s", "module": [module]}]}});
        home.write("list.json", list.to_string());
        let ended = home.yangcbor(&["check", "--schema", "models", "list.json"]);
        assert_eq!(
            ended.out.contains("has revision 2025-05-05 of m"),
            differs,
            "{ended:?}"
        );
    }
}
