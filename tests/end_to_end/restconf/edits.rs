//! Writes change the known values only once the server has accepted them.

use captures::CLIENT;
use captures::carriers::http;
use harness::Tshark;
use serde_json::{Value, json};

use super::{NO_CONTENT, SERVER, SETTINGS, ask, exchanges, known, ok, send, with_json};
use crate::{ALARMS, NO_FRAME};

fn settings_at_first() -> Value {
    json!({"name": "roof", "trim": 1, "channel": [
        {"band": "a", "number": 1, "power": 1, "slot": 1},
        {"band": "a", "number": 2, "power": 2},
    ]})
}

fn first_read() -> (Vec<u8>, Vec<u8>) {
    let settings = json!({"example-device:settings": settings_at_first()});
    (ask("GET", ""), ok(settings))
}

/// One of each method.
fn writes() -> [Vec<u8>; 4] {
    let channel = |entry| json!({"example-device:channel": [entry]});
    [
        send(
            "PUT",
            "/channel=a,1",
            channel(json!({"band": "a", "number": 1, "power": 10})),
        ),
        send("POST", "", channel(json!({"band": "b", "number": 3}))),
        send("PATCH", "", json!({"example-device:settings": {"trim": 5}})),
        ask("DELETE", "/channel=a,2"),
    ]
}

fn yang_patch() -> Vec<u8> {
    let patch = json!({"ietf-yang-patch:yang-patch": {"patch-id": "p", "edit": [
        {"edit-id": "1", "operation": "merge", "target": "/channel=a,1",
         "value": {"example-device:channel": [{"band": "a", "number": 1, "power": 10}]}},
        {"edit-id": "2", "operation": "delete", "target": "/channel=a,2"},
        {"edit-id": "3", "operation": "replace", "target": "/trim",
         "value": {"example-device:trim": 5}},
    ]}});
    http(
        &format!("PATCH {SETTINGS} HTTP/1.1"),
        "application/yang-patch+json",
        patch.to_string().as_bytes(),
    )
}

/// The first read, and then each request with the same response.
fn after(requests: &[Vec<u8>], response: &[u8]) -> Tshark {
    let mut pairs = vec![first_read()];
    for request in requests {
        pairs.push((request.clone(), response.into()));
    }
    Tshark::example(&exchanges(&pairs).bytes)
}

fn known_settings(tshark: &Tshark) -> Value {
    known(tshark)["example-device:settings"].clone()
}

#[test]
fn accepted_writes_are_applied() {
    let tshark = after(&writes(), NO_CONTENT);
    let settings = json!({"name": "roof", "trim": 5, "channel": [
        {"band": "a", "number": 1, "power": 10},
        {"band": "b", "number": 3},
    ]});
    assert_eq!(known_settings(&tshark), settings);
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
    assert_eq!(tshark.fields(&["coreconf.previous_value"]), ["3|1", "7|1"]);
}

#[test]
fn refused_writes_change_nothing_and_their_errors_are_named() {
    let errors = json!({"ietf-restconf:errors": {"error": [
        {"error-type": "protocol", "error-tag": "lock-denied", "error-message": "Try later"},
    ]}});
    let tshark = after(&writes(), &with_json("HTTP/1.1 409 Conflict", errors));
    assert_eq!(known_settings(&tshark), settings_at_first());
    let refusals = r#"restconf.error && restconf.error_tag == "lock-denied""#;
    assert_eq!(tshark.frames(refusals), [4, 6, 8, 10]);
    assert_eq!(tshark.frames(ALARMS), [4, 6, 8, 10]);
    let info = tshark.in_both(&["-Y", "frame.number == 4"]);
    assert!(
        info.contains("409 Conflict") && info.contains("lock-denied"),
        "{info}"
    );
}

#[test]
fn an_unanswered_write_changes_nothing_and_is_reported() {
    let mut capture = exchanges(&[first_read()]);
    capture.tcp(CLIENT, SERVER, &ask("DELETE", "/trim"));
    let tshark = Tshark::example(&capture.bytes);
    assert_eq!(known_settings(&tshark), settings_at_first());
    let frames = tshark.frames_with(&["-2", "-Y", "restconf.no_response"]);
    assert_eq!(frames, [3]);
}

#[test]
fn an_accepted_yang_patch_is_applied_beneath_its_uri() {
    let status = json!({"ietf-yang-patch:yang-patch-status": {"patch-id": "p", "ok": [null]}});
    let tshark = after(&[yang_patch()], &ok(status));
    let settings = json!({"name": "roof", "trim": 5, "channel": [
        {"band": "a", "number": 1, "power": 10, "slot": 1},
    ]});
    assert_eq!(known(&tshark), json!({"example-device:settings": settings}));
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
}

#[test]
fn a_refused_yang_patch_changes_nothing_and_its_error_is_named() {
    let error = json!({"error-type": "application", "error-tag": "data-missing"});
    let status = json!({"ietf-yang-patch:yang-patch-status": {"patch-id": "p",
        "edit-status": {"edit": [{"edit-id": "2", "errors": {"error": [error]}}]}}});
    let tshark = after(&[yang_patch()], &with_json("HTTP/1.1 409 Conflict", status));
    assert_eq!(known_settings(&tshark), settings_at_first());
    assert_eq!(tshark.fields(&["restconf.error_tag"]), ["4|data-missing"]);
}

#[test]
fn a_put_of_the_datastore_replaces_all_its_settings() {
    let data = json!({"ietf-restconf:data": {"example-device:settings": {"trim": 7}}});
    let tshark = after(
        &[with_json("PUT /restconf/data HTTP/1.1", data)],
        NO_CONTENT,
    );
    assert_eq!(known_settings(&tshark), json!({"trim": 7}));
}

#[test]
fn an_accepted_write_in_xml_is_applied() {
    let request = http(
        &format!("PUT {SETTINGS}/trim HTTP/1.1"),
        "application/yang-data+xml",
        br#"<trim xmlns="urn:example:device">9</trim>"#,
    );
    let models = captures::folder().join("models");
    let state = [
        "state",
        "capture.pcap",
        "--schema",
        models.to_str().unwrap(),
    ];
    let ended = after(&[request], NO_CONTENT).home.yangcbor(&state);
    assert!(ended.out.contains("\"trim\": 9"), "{ended:?}");
}
