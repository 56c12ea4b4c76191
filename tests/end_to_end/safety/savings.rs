//! Where the plugin leaves work undone, tshark prints what it prints when all the work is done.

use std::net::SocketAddr;

use captures::carriers::udp_notif;
use captures::numbers::media_type;
use captures::{CLIENT, Capture, DEVICE, push};
use harness::Tshark;
use serde_json::{Value, json};

/// One update for each of `contents`, ten seconds apart. The second message ID is missing.
fn updates(contents: impl IntoIterator<Item = Value>) -> Tshark {
    let mut capture = Capture::default();
    for (id, data) in (1..).filter(|id| *id != 2).zip(contents) {
        let update = push::envelope("router", "2026-01-01T12:00:00Z", id, push::update(1, data));
        let datagram = udp_notif(media_type::JSON, 1, id, None, update.to_string().as_bytes());
        capture
            .udp(DEVICE, SocketAddr::new(CLIENT.ip(), 10003), &datagram)
            .wait(10);
    }
    Tshark::new(&capture.bytes).with(&["-d", "udp.port==10003,udpnotif"])
}

/// A catalogue that is large enough to be resolved by modules, and a capture that needs four of them.
fn large_catalogue() -> Tshark {
    let tshark = updates([
        json!({"m1:top": {"count": 1, "extra:more": 5}}),
        json!({"m2:top": {"count": 2}}),
        json!({"m3:top": {"count": 3}, "ietf-system:system": {"extra:motto": "hi"}}),
        json!({"faulty:top": {"count": 4}}),
    ]);
    let write = |name: &str, body: &str| {
        let text = format!("module {name} {{ prefix p; {body} }}");
        tshark.home.write(&format!("models/{name}.yang"), text);
    };
    for number in 0..1000 {
        write(
            &format!("m{number}"),
            "container top { leaf count { type uint8; } }",
        );
    }
    write(
        "faulty",
        "container top { leaf count { type uint8; } uses nothing; }",
    );
    write(
        "extra",
        "import m1 { prefix m; } import ietf-system { prefix s; }
         augment /m:top { leaf more { type uint8; } } augment /s:system { leaf motto { type string; } }",
    );
    tshark.schemas("models".as_ref())
}

#[test]
fn a_filter_may_name_any_modules_of_a_large_catalogue() {
    let tshark = large_catalogue();
    let filter =
        "yang.m1.top.more == 5 || yang.m9.top || yang.m2.top.count == 2 || yang.m1.top.count == 7";
    assert_eq!(tshark.frames(filter), [1, 2]);
    assert_eq!(tshark.fields(&["yang.m3.top.count"]), ["3|3"]);
    let mut mistyped = tshark.command(&["-Y", "yang.m1.top || yang.m2.top.nothing"]);
    assert!(!mistyped.output().unwrap().status.success());
}

#[test]
fn a_filter_finds_what_a_catalogue_adds_to_a_module_that_it_borrows() {
    let filter = r#"yang.ietf-system.system.motto == "hi""#;
    assert_eq!(large_catalogue().frames(filter), [3]);
}

#[test]
fn a_defect_in_a_large_catalogue_is_on_the_first_payload_that_needs_its_module_whatever_the_filter()
{
    let tshark = large_catalogue();
    assert_eq!(tshark.frames("yangcbor.schema_error"), [4]);
    assert_eq!(
        tshark.frames("yangcbor.schema_error || yang.faulty.top.count == 9"),
        [4]
    );
}

#[test]
fn a_long_capture_reads_the_same_in_one_pass_and_in_two() {
    let interface = |round: u32| {
        // The second interface is seen only twice, with thousands of frames between.
        let name = if round % 3000 == 5 { "rare" } else { "usual" };
        json!({"name": name, "statistics": {"in-octets": (round * 1000).to_string()}})
    };
    let data = |round| json!({"ietf-interfaces:interfaces": {"interface": [interface(round)]}});
    let tshark = updates((0..3100).map(data));
    let tree = tshark.in_both(&["-Y", "frame.number == 3006", "-O", "yangcbor"]);
    assert!(
        tree.contains("in-octets: 3005000 [was 5000, frame 6, 99.9/s]"),
        "{tree}"
    );
    let findings = tshark.output(&["-q", "-z", "yangcbor,findings"]);
    assert!(findings.contains("Message ID 2 is missing"), "{findings}");
}

/// `-S` changes nothing that `-T fields` prints, and is an option for which the whole tree is kept.
#[test]
fn printed_fields_are_the_same_from_the_whole_tree() {
    for (sample, fields) in [
        (
            "telemetry.pcap",
            "yangpush.kind json.key yangcbor.json coreconf.changed",
        ),
        (
            "demo.pcap",
            "yang.ietf-system.system.hostname coreconf.previous_value coap.mid",
        ),
        (
            "restconf.pcap",
            "yangcbor.path http.request.uri json.value.string",
        ),
    ] {
        let tshark = Tshark::sample(sample);
        for field in fields.split(' ') {
            let arguments = ["-T", "fields", "-e", field];
            let narrowed = tshark.output(&arguments);
            assert!(!narrowed.trim().is_empty(), "{sample} has no {field}");
            assert_eq!(
                narrowed,
                tshark.output(&[&arguments[..], &["-S", ""]].concat())
            );
        }
    }
}

#[test]
fn a_later_pass_still_has_all_that_a_filter_asks_for() {
    let tshark = Tshark::sample("demo.pcap");
    for filter in [
        "ip",
        "_ws.expert",
        "coreconf",
        "yang",
        "coreconf.previous_value",
    ] {
        let passes = [&[][..], &["-2"]]
            .map(|passes| tshark.frames_with(&[passes, &["-Y", filter]].concat()));
        assert!(!passes[0].is_empty(), "{filter}");
        assert_eq!(passes[0], passes[1], "{filter}");
    }
}

#[test]
fn a_hidden_previous_value_is_there_wherever_it_can_be_read() {
    let tshark = Tshark::sample("demo.pcap");
    let shows_hidden = ["-V", "-o", "protocols.display_hidden_proto_items:TRUE"];
    assert!(tshark.output(&shows_hidden).contains("Previous value: up"));
    assert!(
        tshark
            .output(&["-T", "pdml"])
            .contains("coreconf.previous_value")
    );
    assert!(
        tshark
            .output(&["-V", "-Y", "coreconf.previous_in"])
            .contains("[was up")
    );
}
