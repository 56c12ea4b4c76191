//! What Wireshark shows of a subscription. Most of it is of `telemetry.pcap`.

use std::fs;

use captures::push;
use harness::Tshark;
use serde_json::json;

use super::{datagram, hostname_update, pushed, sent};
use crate::{ALARMS, parsed};

fn sample() -> Tshark {
    Tshark::new(&fs::read(captures::folder().join("telemetry.pcap")).unwrap())
}

#[test]
fn each_notification_has_its_place_in_its_subscription() {
    let fields = sample().fields(&[
        "yangcbor.encoding",
        "yangpush.kind",
        "yangpush.subscription",
        "yangpush.started_in",
        "yangpush.interval",
    ]);
    let expected = [
        "1|json|subscription-started|1||",
        "2|json|subscription-started|2||",
        "3|json|push-update|2|2|",
        "4|json|push-update|1|1|",
        "5|json|push-update|1|1|10.010000000",
        "6|json|push-update|1|1|10.010000000",
        "7|json|push-change-update|2|2|24.040000000",
        "8|json|push-update|1|1|20.020000000",
        "9|json|push-update|1|1|10.010000000",
    ];
    assert_eq!(fields, expected);
}

#[test]
fn a_missed_period_is_the_only_alarm() {
    let tshark = sample();
    assert_eq!(tshark.frames("yangpush.late"), [8]);
    assert_eq!(tshark.frames(ALARMS), [8]);
}

#[test]
fn an_edit_is_typed_and_compared_at_its_target() {
    let fields = sample().fields(&[
        "yangpush.kind",
        "yang.ietf-interfaces.interfaces.interface.oper-status",
        "coreconf.previous_value",
        "coreconf.previous_in",
    ]);
    assert_eq!(fields[6], "7|push-change-update|2|up|3");
}

#[test]
fn lost_envelopes_and_other_revisions_are_flagged() {
    let mut started = push::started(1, "/ietf-system:system", None);
    let terms = &mut started["ietf-subscribed-notifications:subscription-started"];
    terms["ietf-yang-push-revision:module-version"] =
        json!([{"module-name": "ietf-system", "revision": "2030-01-01"}]);
    let tshark = Tshark::new(&sent(&[
        datagram(1, started),
        datagram(2, hostname_update("a")),
        datagram(5, hostname_update("b")),
    ]));
    assert_eq!(tshark.frames("yangpush.revision_mismatch"), [1]);
    assert_eq!(tshark.frames("yangpush.sequence_gap"), [3]);
}

#[test]
fn the_info_column_says_what_is_carried_or_changed() {
    let column = r#"gui.column.format:"Info","%i""#;
    let output = sample().in_both(&["-o", column]);
    let lines: Vec<_> = output.lines().collect();
    let expected = [
        "Publisher 7, message 1: subscription-started, subscription 1: every 10 s, /ietf-interfaces:interfaces/interface/statistics",
        "Publisher 7, message 4: push-update, subscription 1: /ietf-interfaces:interfaces/interface (2 entries)",
        "Publisher 7, message 7: push-change-update, subscription 2: replace /ietf-interfaces:interfaces/interface[name='eth1']/oper-status = down",
    ];
    assert_eq!([lines[0], lines[3], lines[6]], expected);
}

#[test]
fn the_statistics_have_each_subscription() {
    let table = sample().in_both(&["-q", "-z", "yangpush,tree"]);
    let words = Vec::from_iter(table.split_whitespace()).join(" ");
    let (first, second) = words.split_once("Subscription 2 3").unwrap();
    for row in [
        "Subscription 1 7",
        "push-update 5",
        "Intervals (s) 4 12.51",
        "Missed periods 1",
        "/ietf-interfaces:interfaces/interface/statistics 1",
        "every 10 s 1",
    ] {
        assert!(first.contains(row), "{row} in {table}");
    }
    assert!(
        second.contains("on change 1") && !second.contains("Missed"),
        "{table}"
    );
}

#[test]
fn wiresharks_json_dissector_runs_only_where_it_is_wanted() {
    let tshark = Tshark::new(&pushed([hostname_update("a"), hostname_update("b")]));
    assert_eq!(tshark.frames(r#"json.value.string == "b""#), [2]);
    let tree = tshark.in_both(&["-V"]);
    assert_eq!(tree.matches("\nJavaScript Object Notation").count(), 2);
    assert_eq!(tree.matches("\nYANG-JSON").count(), 2);

    // That dissector would pass the limit on a tree's items, even with items that nothing wants.
    let long = json!({ "m:numbers": vec![0; 2000] });
    let tshark =
        Tshark::new(&pushed([push::update(1, long)])).with(&["-o", "gui.max_tree_items:1000"]);
    let passes_limit = |filter| {
        let ended = harness::run(&mut tshark.command(&["-Y", filter]), b"");
        ended.err.contains("more than 1000 items")
    };
    assert!(passes_limit("json"));
    assert!(!passes_limit("udp"));
}

#[test]
fn each_message_is_an_object_to_export() {
    let tshark = Tshark::new(&pushed([hostname_update("a"), hostname_update("b")]));
    tshark.output(&["-q", "--export-objects", "yangcbor,objects"]);
    let mut files: Vec<_> = fs::read_dir(tshark.home.path("objects"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    files.sort();
    assert_eq!(files.len(), 2, "{files:?}");
    let object = parsed(&fs::read_to_string(&files[1]).unwrap());
    assert_eq!(
        object["ietf-yp-notification:envelope"]["contents"],
        hostname_update("b")
    );
}
