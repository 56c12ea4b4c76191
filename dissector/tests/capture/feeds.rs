//! A subscription speaks only of its own datastore and its own selection, and each line card for itself.

use crate::driver::*;

const PORT: &str = r#"{"lab:port": [{"id": 1, "label": "a", "speed": 5, "errors": 0}]}"#;
const BARE_PORT: (&str, &str, &str) = (
    "replace",
    "/lab:port=1",
    r#""value": {"lab:port": [{"id": 1}]}"#,
);

/// The leaves of the port that are known after subscription 2, with these terms, has sent an edit.
fn leaves_after(start: Option<(&str, &str)>, edit: (&str, &str, &str)) -> (String, Vec<String>) {
    let mut wire = Wire::new();
    wire.notify(&update(1, PORT));
    if let Some((datastore, filter)) = start {
        wire.notify(&subscribed(2, datastore, filter));
    }
    let reading = wire.notify(&patch_of(2, "0", &[edit])).read();
    let values = reading.values();
    let names = values
        .iter()
        .filter_map(|value| value.split(['/', ' ']).nth(2));
    (Vec::from_iter(names).join(" "), reading.findings())
}

#[test]
fn a_replace_removes_what_its_subscription_selects_and_no_more() {
    for (datastore, filter, left) in [
        ("operational", "", "id"),
        ("operational", "/lab:port", "id"),
        (
            "operational",
            "/lab:port/errors | /lab:port[id='1']/label",
            "id speed",
        ),
        ("operational", "/lab:port[id='2']", "id label speed errors"),
        ("running", "", "id errors"),
        ("candidate", "", "id label speed errors"),
    ] {
        assert_eq!(
            leaves_after(Some((datastore, filter)), BARE_PORT),
            (left.into(), vec![]),
            "{datastore} {filter}"
        );
    }
}

#[test]
fn with_an_unknown_selection_the_values_of_others_stay_in_doubt() {
    for start in [
        None,
        Some(("operational", "/lab:port[label='a']")),
        Some(("operational", "//label")),
    ] {
        let (left, findings) = leaves_after(start, BARE_PORT);
        assert_eq!(left, "id label speed errors");
        assert!(
            findings.concat().ends_with("yangcbor.unclear_read"),
            "{start:?}"
        );
    }
}

#[test]
fn a_delete_in_running_leaves_the_state() {
    let delete = ("delete", "/lab:port=1", "");
    assert_eq!(leaves_after(Some(("running", "")), delete).0, "id errors");
    assert_eq!(leaves_after(Some(("operational", "")), delete).0, "");
}

#[test]
fn another_datastore_has_its_own_values() {
    let mut wire = Wire::new();
    wire.notify(&subscribed(1, "candidate", ""))
        .notify(&update(1, r#"{"lab:system": {"name": "a"}}"#));
    assert_eq!(
        wire.read().datastores(),
        ["192.0.2.10 candidate: /system/name = a"]
    );
}

#[test]
fn only_a_rise_of_the_patch_id_by_more_than_one_is_a_loss() {
    let mut wire = Wire::new();
    for patch_id in ["4", "5", "5", "0", "text", "7", "9"] {
        wire.notify(&patch_of(1, patch_id, &[]));
    }
    assert_eq!(wire.read().findings(), ["7 yangpush.sequence_gap"]);
}

fn with_member(update: &str, member: &str) -> String {
    update.replacen(r#""id": 1,"#, &format!(r#""id": 1, {member},"#), 1)
}

#[test]
fn each_line_card_has_its_own_intervals() {
    let from_card = |card| {
        with_member(
            &update(1, "{}"),
            &format!(r#""ietf-distributed-notif:message-publisher-id": {card}"#),
        )
    };
    let mut wire = Wire::new();
    wire.notify(&state_change(
        "started",
        1,
        r#""ietf-yang-push:periodic": {"period": 1000},"#,
    ));
    wire.notify(&from_card(1)).notify(&from_card(2));
    wire.wait(10).notify(&from_card(1));
    wire.wait(10).notify(&from_card(1)).notify(&from_card(2));
    let reading = wire.read();
    assert_eq!(reading.findings(), ["6 yangpush.late"]);
    // A card that never sends again is reported where the other has shown it to be late.
    assert_eq!(wire.miss(6).read().findings(), ["5 yangpush.late"]);
    let seconds = reading
        .pushes
        .iter()
        .map(|(_, push)| push.interval.map(|time| time.as_secs()));
    assert_eq!(
        Vec::from_iter(seconds),
        [None, None, None, Some(10), Some(10), Some(20)]
    );
}

/// The rates in each update of an interface, with a watch and without. Each update has the second at which it
/// was observed, a count, and a `discontinuity-time`.
fn rates(updates: &[(u32, u32, &str)]) -> Vec<f64> {
    let mut wire = Wire::new();
    for (second, count, reset) in updates {
        let statistics =
            format!(r#"{{"discontinuity-time": "2026-01-01T{reset}", "in-octets": "{count}"}}"#);
        let data = format!(
            r#"{{"ietf-interfaces:interfaces": {{"interface": [{{"name": "e", "statistics": {statistics}}}]}}}}"#
        );
        let observed =
            format!(r#""ietf-yp-observation:timestamp": "2026-01-01T12:00:{second:02}Z""#);
        wire.wait(3)
            .notify(&with_member(&update(1, &data), &observed));
    }
    let all =
        |wire: &Wire| Vec::from_iter(wire.read().units.into_iter().flat_map(|seen| seen.rates));
    let unwatched = all(&wire);
    wire.watch("/ietf-interfaces:interfaces/interface=e");
    assert_eq!(all(&wire), unwatched);
    unwatched
}

#[test]
fn a_rate_counts_from_observation_to_observation_and_not_across_a_reset() {
    assert_eq!(
        rates(&[(0, 0, "00:00:00Z"), (10, 500, "01:00:00+01:00")]),
        [50.0]
    );
    assert_eq!(
        rates(&[(0, 0, "00:00:00Z"), (10, 500, "01:00:00Z")]),
        [0.0; 0]
    );
}

#[test]
fn a_subscription_feeds_its_datastore_also_where_that_was_read_by_name() {
    let mut wire = Wire::new();
    wire.device.set_port(80);
    let name = |name| format!(r#"{{"lab:system": {{"name": "{name}"}}}}"#);
    for datastore in ["operational", "running"] {
        wire.ask(&format!("GET /restconf/ds/ietf-datastores:{datastore}"), "")
            .answer(200, &name("old"));
    }
    wire.notify(&subscribed(1, "running", ""))
        .notify(&update(1, &name("set")));
    let names = |wire: &Wire| {
        Vec::from_iter(
            wire.read()
                .capture
                .states()
                .map(|state| state.values[0].1.clone()),
        )
    };
    assert_eq!(names(&wire), ["\"old\"", "\"set\""]);

    wire.ask("GET /restconf/data", "").answer(200, &name("set"));
    wire.notify(&subscribed(2, "operational", ""))
        .notify(&update(2, &name("new")));
    assert_eq!(names(&wire), ["\"new\""; 3]);
}
