//! Subscriptions from start to end: their periods, their numbers, and their modules' revisions.

use std::time::Duration;

use dissector::Settings;
use sid_db::{Bundle, Library};

use crate::driver::*;

const EVERY_TEN_SECONDS: &str = r#""ietf-yang-push:periodic": {"period": 1000},"#;

fn started(id: u32) -> String {
    state_change("started", id, EVERY_TEN_SECONDS)
}

/// Each message is its subscription and its sequence number.
fn gaps(messages: &[(u32, u32)]) -> Vec<String> {
    let mut wire = Wire::new();
    for (id, number) in messages {
        wire.notify(&enveloped(*number, &update(*id, "{}")));
    }
    let reading = wire.read();
    let gaps = reading.findings().into_iter().zip(reading.messages());
    gaps.map(|(place, message)| format!("{place}: {message}"))
        .collect()
}

#[test]
fn an_update_knows_its_start_and_its_interval() {
    let mut wire = Wire::new();
    wire.notify(&started(1))
        .notify(&update(1, "{}"))
        .notify(&update(2, "{}"));
    wire.wait(10).notify(&update(1, "{}"));
    wire.notify(&state_change("modified", 1, ""))
        .notify(&update(1, "{}"));
    wire.notify(&state_change("terminated", 1, ""))
        .notify(&update(1, "{}"));
    let pushes = wire.read().pushes;
    let starts: Vec<_> = pushes
        .iter()
        .map(|(_, push)| push.started_in.unwrap_or(0))
        .collect();
    assert_eq!(starts, [0, 1, 0, 1, 1, 5, 5, 0]);
    let intervals: Vec<_> = pushes
        .iter()
        .filter_map(|(frame, push)| Some((*frame, push.interval?)))
        .collect();
    assert_eq!(
        intervals,
        [
            (4, Duration::from_millis(10_020)),
            (6, Duration::from_millis(20))
        ]
    );
}

#[test]
fn only_a_whole_period_without_an_update_is_missed() {
    let mut wire = Wire::new();
    wire.notify(&started(1));
    for pause in [19, 0, 0, 14, 20, 41] {
        wire.wait(pause).notify(&update(1, "{}"));
    }
    let reading = wire.read();
    assert_eq!(reading.findings(), ["6 yangpush.late", "7 yangpush.late"]);
    assert_eq!(
        reading.messages()[1],
        "Subscription 1 is due every 10 s, but the capture has no update for 3 periods before this one"
    );
}

#[test]
fn nothing_is_due_on_change_or_while_suspended() {
    let mut wire = Wire::new();
    wire.notify(&state_change(
        "started",
        2,
        r#""ietf-yang-push:on-change": {},"#,
    ));
    wire.notify(&started(1)).notify(&update(1, "{}"));
    wire.notify(&state_change("suspended", 1, "")).wait(100);
    wire.notify(&state_change("resumed", 1, "")).wait(10);
    wire.notify(&update(1, "{}")).notify(&update(2, "{}"));
    assert_eq!(wire.read().findings(), NONE);
}

#[test]
fn numbers_may_count_for_the_publisher_or_for_each_subscription() {
    assert_eq!(gaps(&[(1, 5), (2, 6), (1, 7), (3, 8), (2, 9)]), NONE);
    assert_eq!(
        gaps(&[(1, 1), (2, 1), (1, 2), (2, 2), (2, 3), (1, 3)]),
        NONE
    );
    assert_eq!(gaps(&[(1, 40), (2, 70), (1, 41), (2, 71)]), NONE);
    let many: Vec<_> = (1..4)
        .flat_map(|number| (0..50).map(move |id| (id, number)))
        .collect();
    assert_eq!(gaps(&many), NONE);
}

#[test]
fn a_lost_number_is_a_gap_in_either_way_of_counting() {
    assert_eq!(
        gaps(&[(1, 5), (2, 6), (1, 7), (1, 10), (2, 11)]),
        ["4 yangpush.sequence_gap: Sequence numbers 8 to 9 are missing"]
    );
    assert_eq!(
        gaps(&[(1, 1), (2, 1), (1, 2), (1, 3), (2, 3)]),
        ["5 yangpush.sequence_gap: Sequence number 2 is missing"]
    );
}

#[test]
fn a_late_repeated_wrapped_or_restarted_number_is_no_gap() {
    for numbers in [
        [1, 3, 2, 4],
        [1, 1, 2, 2],
        [u32::MAX - 1, u32::MAX, 0, 1],
        [8, 9, 0, 1],
    ] {
        assert_eq!(
            gaps(&numbers.map(|number| (1, number))),
            NONE,
            "{numbers:?}"
        );
    }
}

#[test]
fn a_publisher_that_admits_an_incomplete_update_is_heard() {
    let incomplete = update(1, r#"{}, "incomplete-update": [null]"#);
    assert_eq!(
        Wire::new().notify(&incomplete).read().findings(),
        ["1 yangpush.incomplete_update"]
    );
}

/// In its newer revision, the module's one leaf is a string.
fn two_routers() -> Settings {
    let bundle = |name: &str, revision: &str, ty: &str| {
        let module =
            format!("module m {{ prefix m; revision {revision}; leaf x {{ type {ty}; }} }}");
        Bundle::new(name).with_file("m.yang", module)
    };
    let bundles = vec![
        bundle("old", "2020-01-01", "uint8"),
        bundle("new", "2024-01-01", "string"),
    ];
    Settings {
        library: Library::from_bundles(bundles).into(),
        ..Settings::default()
    }
}

fn read_with_revision(revision: &str) -> Reading {
    let named = format!(r#""m:module-version": [{{"name": "m", "revision": "{revision}"}}],"#)
        .replace("m:", "versions:");
    let mut wire = Wire::with(two_routers());
    wire.notify(&state_change("started", 1, &named));
    wire.notify(&update(1, r#"{"m:x": "text"}"#)).read()
}

#[test]
fn a_router_gets_the_catalogue_with_the_revisions_that_it_names() {
    assert_eq!(
        read_with_revision("2024-01-01").findings(),
        ["1 yangcbor.unknown_module"]
    );
}

#[test]
fn a_revision_that_no_catalogue_has_is_reported() {
    let reading = read_with_revision("2026-01-01");
    assert_eq!(
        reading.findings()[1..],
        ["1 yangpush.revision_mismatch", "2 yangcbor.type_mismatch"]
    );
    assert!(
        reading.messages()[1].starts_with(
            "The device has revision 2026-01-01 of m, but catalogue old has 2020-01-01"
        )
    );
}
