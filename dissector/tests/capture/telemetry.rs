//! YANG-Push's updates and edits, and what they do to the known values.

use captures::carriers::udp_notif;
use captures::cbor;
use captures::numbers::media_type;

use crate::driver::*;

const PORTS: &str =
    r#"{"lab:port": [{"id": 1, "label": "a", "errors": 0}, {"id": 2, "label": "b"}]}"#;
const RULES: &str = r#"{"lab:rule": [{"id": 1}, {"id": 2}, {"id": 3}]}"#;

fn after(contents: &str, edits: &[(&str, &str, &str)]) -> Reading {
    let mut wire = Wire::new();
    wire.notify(&update(1, contents)).notify(&changes(edits));
    wire.read()
}

#[test]
fn every_envelope_gives_the_same_values_and_no_finding() {
    let bare = update(1, r#"{"lab:system": {"name": "a"}}"#);
    let member = &bare[1..bare.len() - 1];
    let older = |name: &str, header: &str| format!(r#"{{"{name}": {{{header}, {member}}}}}"#);
    for message in [
        enveloped(5, &bare),
        enveloped(5, &bare).replace("\"contents", "\"notification-contents"),
        older(
            "ietf-notification:notification",
            r#""eventTime": "", "sequenceNumber": 5"#,
        ),
        older(
            "ietf-subscribed-notifications:notification",
            r#""publisherId": 0, "sequenceNumber": "5""#,
        ),
        older(
            "ietf-notifications:notification",
            r#""ietf-notification-sequencing:sequenceNumber": 5"#,
        ),
        older(
            "ietf-yp-notification:notification",
            r#""sequence-number": 5"#,
        ),
    ] {
        let reading = Wire::new().notify(&message).read();
        assert_eq!(reading.values(), known_name("a"), "{message}");
        assert_eq!(reading.findings(), NONE, "{message}");
        assert_eq!(reading.pushes[0].1.notification.sequence_number, Some(5));
        assert_eq!(
            reading.lines,
            ["Notification push-update, subscription 1: /lab:system/name = a"]
        );
    }
    assert_eq!(Wire::new().notify(&bare).read().values(), known_name("a"));
}

#[test]
fn an_update_may_be_a_part_and_so_removes_nothing() {
    let mut wire = Wire::new();
    wire.notify(&update(1, r#"{"lab:port": [{"id": 1, "errors": 0}]}"#))
        .notify(&update(2, r#"{"lab:port": [{"id": 2}]}"#))
        .notify(&update(1, r#"{"lab:port": [{"id": 1, "errors": 4}]}"#));
    let reading = wire.read();
    assert_eq!(reading.changes(), ["3: /port[1]/errors was 0 in 1"]);
    assert_eq!(
        reading.values(),
        ["/port[1]/id = 1", "/port[1]/errors = 4", "/port[2]/id = 2"]
    );
}

#[test]
fn each_edit_applies_at_its_target() {
    let reading = after(
        PORTS,
        &[
            (
                "replace",
                "/lab:port=1/label",
                r#""value": {"lab:label": "x"}"#,
            ),
            ("delete", "/lab:port=2", ""),
            (
                "create",
                "/lab:port=3",
                r#""value": {"lab:port": [{"id": 3}]}"#,
            ),
            (
                "merge",
                "/lab:port=3",
                r#""value": {"lab:port": [{"id": 3, "speed": 9}]}"#,
            ),
            ("remove", "/lab:port=1/errors", ""),
            ("remove", "/lab:port=8", ""),
        ],
    );
    assert_eq!(reading.findings(), NONE);
    assert_eq!(
        reading.values(),
        [
            "/port[1]/id = 1",
            "/port[1]/label = x",
            "/port[3]/id = 3",
            "/port[3]/speed = 9"
        ]
    );
    assert_eq!(reading.changes()[0], "2: /port[1]/label was a in 1");
    assert!(reading.lines[1].ends_with("replace /lab:port[id='1']/label = x (+5 more)"));
}

#[test]
fn a_replaced_entry_loses_its_other_configuration() {
    let value = r#""value": {"lab:port": [{"id": 2, "speed": 1}]}"#;
    let reading = after(PORTS, &[("replace", "/lab:port=2", value)]);
    assert_eq!(
        reading.values()[3..],
        ["/port[2]/id = 2", "/port[2]/speed = 1"]
    );
}

#[test]
fn entries_are_inserted_and_moved_where_the_edit_says() {
    let order = |edit: (&str, &str, &str)| {
        after(RULES, &[edit]).state().orders[0]
            .1
            .concat()
            .replace(['[', ']', '\'', '=', 'i', 'd'], "")
    };
    let new = r#""value": {"lab:rule": [{"id": 4}]}"#;
    assert_eq!(order(("move", "/lab:rule=3", r#""where": "first""#)), "312");
    assert_eq!(order(("move", "/lab:rule=1", "")), "231");
    assert_eq!(
        order((
            "move",
            "/lab:rule=1",
            r#""where": "after", "point": "/lab:rule=2""#
        )),
        "213"
    );
    let before = format!(r#""where": "before", "point": "/lab:rule=2", {new}"#);
    assert_eq!(order(("insert", "/lab:rule=4", &before)), "1423");
}

#[test]
fn targets_that_routers_send_as_instance_identifiers_apply_with_a_note() {
    for target in ["/lab:port[id='1']/label", "/lab:port[id=1]/label"] {
        let reading = after(
            PORTS,
            &[("merge", target, r#""value": {"lab:label": "x"}"#)],
        );
        assert_eq!(reading.changes(), ["2: /port[1]/label was a in 1"]);
        assert_eq!(reading.findings(), ["2 yangpush.target_syntax"]);
    }
}

#[test]
fn a_target_may_follow_its_value_as_in_canonical_cbor() {
    let edit = r#"{"value": {"lab:label": "x"}, "target": "/lab:port=2/label", "edit-id": "1", "operation": 3}"#;
    let message = changes(&[]).replace("[]", &format!("[{edit}]"));
    let mut wire = Wire::new();
    wire.notify(&update(1, PORTS));
    wire.device_sends(
        Sent::UdpNotif,
        &udp_notif(media_type::CBOR, 1, 1, None, &cbor(&message)),
    );
    let reading = wire.read();
    assert_eq!(reading.changes(), ["2: /port[2]/label was b in 1"]);
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn an_edit_that_cannot_be_placed_changes_nothing_and_casts_doubt() {
    let untouched = after(PORTS, &[]).values();
    let label = r#""value": {"lab:label": "x"}"#;
    for edit in [
        ("replace", "/lab:port/label", label),
        ("replace", "/lab:port=1,2/label", label),
        ("replace", "/lab:port=1/lable", label),
        ("replace", "/lab:port=1/label", ""),
        ("change", "/lab:port=1/label", label),
        (
            "replace",
            "/lab:port=1",
            r#""value": {"lab:port": [{"id": 2, "label": "x"}]}"#,
        ),
        (
            "replace",
            "/lab:port=1/label",
            r#""value": {"lab:system": {"name": "x"}}"#,
        ),
    ] {
        let reading = after(PORTS, &[edit]);
        assert_eq!(reading.values(), untouched, "{edit:?}");
        let doubts = ["2 yangcbor.unclear_read", "2 yangcbor.unknown_name"];
        let findings = reading.findings();
        assert!(
            findings.iter().any(|one| doubts.contains(&&**one)),
            "{edit:?}: {findings:?}"
        );
    }
}

#[test]
fn a_subscriptions_filter_is_no_data() {
    let filter =
        r#""ietf-yang-push:datastore-subtree-filter": {"lab:port": [{"id": 1, "label": {}}]},"#;
    let reading = Wire::new()
        .notify(&state_change("started", 1, filter))
        .read();
    assert_eq!(reading.values(), NONE);
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn what_is_mounted_beneath_an_unknown_node_is_not_the_devices() {
    let mounted = r#"{"other:instance": [{"lab:system": {"name": "inner"}}]}"#;
    let reading = Wire::new().notify(&update(1, mounted)).read();
    assert_eq!(reading.values(), NONE);
    assert_eq!(reading.findings(), ["1 yangcbor.unknown_module"]);
}
