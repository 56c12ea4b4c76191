//! What a user sees and filters on.

use captures::numbers::format;
use captures::{Coap, cbor, to_bytes};
use harness::{Home, Tshark, succeed};

use crate::{ALARMS, NO_FRAME, data, reads};

/// A filter that holds if each test does, on the nodes of one container of the example model.
fn all_in(container: &str, tests: &[&str]) -> String {
    let filters: Vec<_> = tests
        .iter()
        .map(|test| format!("yang.example-device.{container}.{test}"))
        .collect();
    filters.join(" && ")
}

#[test]
fn the_committed_samples_are_what_the_code_makes() {
    for (name, bytes) in captures::samples::all() {
        let committed = std::fs::read(captures::folder().join(name)).unwrap();
        assert!(committed == bytes, "run `cargo run -p captures` for {name}");
    }
}

#[test]
fn the_demonstration_tells_its_story_in_the_info_column() {
    let story = [
        "1|GET /c",
        "2|GET 2.05 Content: /ietf-system:system (+1 more)",
        "3|iPATCH /c [block 0]",
        "4|iPATCH 2.31 Continue",
        "5|iPATCH …/ntp/enabled = true (was false), …/ntp/server[name='primary']/udp/address = ntp1.example.net \
             (was 192.0.2.123), …/ntp/server[name='backup']/udp/address = ntp2.example.net (+1 more)",
        "6|iPATCH 2.04 Changed",
        "7|iPATCH …/clock/timezone-utc-offset = 6000 (was 60)",
        "8|iPATCH 4.00 Bad Request: invalid-value (not-in-range) at /ietf-system:system/clock/timezone-utc-offset: Too far east; perhaps range: timezone-utc-offset: found 6000, expected a value in -1500..1500",
        "9|FETCH /interfaces-state/interface[name='eth0']/oper-status",
        "10|FETCH 2.05 Content: /interfaces-state/interface[name='eth0']/oper-status = up",
        "11|Notification /interfaces-state/interface[name='eth0']/oper-status = down (was up)",
    ];
    let columns = r#"gui.column.format:"No.","%m","Info","%i""#;
    let output = Tshark::sample("demo.pcap").in_both(&["-o", columns]);
    let lines: Vec<_> = output
        .lines()
        .map(|line| line.trim().replacen(' ', "|", 1))
        .collect();
    assert_eq!(lines, story);
}

#[test]
fn the_tree_has_one_line_a_node_and_details_only_on_request() {
    let tshark = Tshark::example(&reads([data(
        r#"{"/:settings": {"channel": [{"band": "a", "number": 1}], "mode": 5}}"#,
    )]));
    let tree = |details| {
        let all = tshark.output(&["-O", "yangcbor", "-Y", "yangcbor", "-o", details]);
        all[all.find("YANG-CBOR,").unwrap()..].trim_end().to_owned()
    };
    let plain = "YANG-CBOR, catalogue models
    example-device:settings (SID 60005)
        channel[band='a'][number='1']
            band: a
            number: 1
        mode: eco (5)";
    assert_eq!(tree("yangcbor.show_details:FALSE"), plain);
    let details = "mode: eco (5)
            [SID: 60014]
            [Delta: 9]
            [Path: /example-device:settings/mode]
            [Instance: /example-device:settings/mode = eco]
            [Type: enumeration]
            [CBOR head: unsigned(5)]";
    assert!(tree("yangcbor.show_details:TRUE").ends_with(details));
}

#[test]
fn a_node_highlights_exactly_its_bytes() {
    let pdml = Tshark::example(&reads([data(
        r#"{"/:settings": {"active": true, "interval": 600}}"#,
    )]))
    .output(&["-T", "pdml"]);
    let line = pdml
        .lines()
        .find(|line| line.contains("name=\"yang.example-device.settings.interval\""))
        .unwrap();
    assert!(
        line.contains("showname=\"interval: 600 seconds (10 min)\" size=\"4\"")
            && line.contains("value=\"04190258\""),
        "{line}"
    );
}

#[test]
fn fields_have_wiresharks_own_types() {
    let tshark = Tshark::example(&reads([data(
        r#"{"/:settings": {"trim": -3, "quota": 18446744073709551615, "gain": 4([-2, -150]), "active": true, "mode": 5, "masked": h'0102',
              "secret": h'0a0b', "source": "lithium", "locked": null, "watched": "/:settings/name", "limit": 44("none"), "tag": ["a", "b"]}}"#,
    )]));
    let tests = [
        "trim < -2",
        "quota > 18446744073709551614",
        "gain < -1.4",
        "active == 1",
        "mode == \"eco\"",
        "mode == 5",
        "masked == \"hot tilted\"",
        "secret == 0a:0b",
        "source == \"example-device:lithium\"",
        "locked",
        "watched == \"/example-device:settings/name\"",
        "limit == \"none\"",
        "tag == \"b\"",
    ];
    assert_eq!(tshark.frames(&all_in("settings", &tests)), [2]);
    let details_of_trim = [
        "yangcbor.sid == 60010",
        "yangcbor.delta == 5",
        r#"yangcbor.type == "int8""#,
        r#"yangcbor.head == "negative(2)""#,
    ];
    assert_eq!(tshark.frames(&details_of_trim.join(" && ")), [2]);
}

#[test]
fn a_stand_in_and_its_text_match_the_same_filter() {
    let tshark = Tshark::example(&reads([
        data(
            r#"{"/:network": {"seen": 1(1767268800.5), "built": 100(1), "mac": 113(h'00005e005307'), "uplink": 52(h'c0000207'),
                 "local": 54([h'fe800000000000000000000000000007', null, 1])}}"#,
        ),
        data(
            r#"{"/:network": {"seen": "2026-01-01T13:00:00.5+01:00", "built": "1970-01-02", "mac": "00:00:5E:00:53:07", "uplink": "192.0.2.7",
                 "local": "FE80:0::7%1"}}"#,
        ),
    ]));
    let tests = [
        "seen == \"2026-01-01 12:00:00.5\"",
        "built == \"1970-01-02 00:00:00\"",
        "mac == 00:00:5e:00:53:07",
        "uplink == 192.0.2.0/24",
        "local == fe80::7",
    ];
    assert_eq!(tshark.frames(&all_in("network", &tests)), [2, 4]);
    assert_eq!(
        tshark.fields(&["yangcbor.standin.tag", "yangcbor.standin.saved"]),
        ["2|1,100,113,52,54|13,8,9,3,-12"]
    );
}

#[test]
fn the_filter_yang_matches_each_frame_with_a_named_node() {
    let tshark = Tshark::sample("demo.pcap");
    assert_eq!(tshark.frames("yang"), [2, 5, 7, 8, 9, 10, 11]);
}

#[test]
fn fields_are_the_same_whether_all_are_registered_or_only_those_that_are_drawn() {
    let tshark = Tshark::sample("demo.pcap");
    let packets = |filter: &str| {
        let pdml = tshark.output(&["-T", "pdml", "-Y", filter]);
        // The heading has the time of the run.
        pdml[pdml.find("<packet>").unwrap()..].to_owned()
    };
    let drawn = packets("frame");
    assert!(drawn.contains("yang.ietf-system.") && drawn.contains("yang.ietf-interfaces."));
    assert!(drawn == packets("frame || yang.ietf-system.system"));
}

#[test]
fn the_list_of_fields_has_each_node() {
    let home = Home::default();
    let fields = succeed(home.with_plugin(harness::tshark()).args(["-G", "fields"]));
    assert!(fields.lines().any(|line| {
        line.starts_with("F\thostname\tyang.ietf-system.system.hostname\tFT_STRING\tyang\t")
    }));
}

#[test]
fn text_from_the_wire_stays_text() {
    let text = format!("%s%n\u{1b}[2J\n\u{202e}\0{}", "é".repeat(300));
    // Diagnostic notation cannot spell all of that, so the text takes the place of the null.
    let mut payload = cbor("{60008: null}");
    payload.pop();
    payload.extend(to_bytes(&text.as_str().into()));
    let tshark = Tshark::example(&reads(
        [Coap::response(205).content(format::DATA, &payload)],
    ));
    let shown = tshark.output(&["-P", "-O", "yangcbor"]);
    let escaped = r"%s%n\u{1b}[2J\n\u{202e}\u{0}éé";
    let in_info_column = format!("settings/note = {escaped}");
    let in_tree = format!("note (SID 60008): {escaped}");
    let in_finding = format!("note: found \"{escaped}");
    for part in [in_info_column, in_tree, in_finding] {
        assert!(shown.contains(&part), "{part} in {shown}");
    }
    assert!(shown.contains("expected text without U+001B, which YANG forbids"));
    assert!(!shown.contains(['\u{1b}', '\u{202e}', '\u{fffd}']));
    assert_eq!(tshark.payloads()[0].1["example-device:note"], text);
}

#[test]
fn yids_show_their_module_and_local_id() {
    let tshark = Tshark::sample("yid.pcap");
    assert_eq!(tshark.frames("yangcbor"), NO_FRAME);
    let tshark = tshark.with(&[
        "-o",
        "yangcbor.yid_format:65000",
        "-o",
        "yangcbor.yid_patch_format:65001",
    ]);
    assert_eq!(
        tshark.fields(&["yang.example-device.settings.interval"]),
        ["2|60", "3|300"]
    );
    assert_eq!(
        tshark.frames("yangcbor.yid.module == 9 && yangcbor.yid.local == 65539"),
        [2, 3]
    );
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
}

#[test]
fn with_coreconf_disabled_coap_hands_payloads_over_by_media_type() {
    let payloads = [
        (format::DATA, "{1752: \"a\"}"),
        (format::DATA_WITH_ANY_KEYS, "{1752: \"a\"}"),
        (format::DATA_WITH_NAMES, "{\"ietf-system:hostname\": \"a\"}"),
    ];
    let capture = reads(
        payloads.map(|(format, payload)| Coap::response(205).content(format, &cbor(payload))),
    );
    let tshark = Tshark::new(&capture).with(&["--disable-protocol", "coreconf"]);
    assert_eq!(
        tshark.frames("yang.ietf-system.system.hostname == \"a\" && !coreconf"),
        [2, 4, 6]
    );
}

#[test]
fn the_fields_of_the_columns_have_the_plugins_text() {
    let fields = [
        "-T",
        "fields",
        "-e",
        "_ws.col.Protocol",
        "-e",
        "_ws.col.Info",
    ];
    let output = Tshark::sample("demo.pcap").in_both(&fields);
    assert_eq!(output.lines().next(), Some("CORECONF\tGET /c"));
}
