//! Present, default, absent or unknown: in a datastore, and with a write laid over it.

use captures::Coap;
use captures::numbers::format;

use crate::driver::*;

const ALL: &str = r#"{"/lab:system": {"name": "a", "clock": {"hours": 1}}, "/lab:port": [{"id": 1, "errors": 0}]}"#;

fn read_whole() -> Wire {
    let mut wire = Wire::new();
    wire.exchange(get("/c"), data(ALL));
    wire
}

fn assert_lookups(wire: &Wire, expected: &[(&str, &str)]) {
    let reading = wire.read();
    for (path, lookup) in expected {
        assert_eq!(reading.lookup(path), *lookup, "{path}");
    }
}

#[test]
fn what_a_whole_read_lacks_is_absent_or_has_its_default() {
    assert_lookups(
        &read_whole(),
        &[
            ("/system/name", "a"),
            ("/port=1", "present"),
            ("/system/retries", "default 3"),
            ("/port=1/speed", "default 2"),
            ("/port=1/label", "absent"),
            ("/port=2/speed", "absent"),
            ("/system/logging/level", "absent"),
            ("/system/clock/zone-name", "absent"),
            ("/status/uptime", "absent"),
        ],
    );
}

#[test]
fn what_no_read_was_bound_to_show_is_unknown() {
    let mut wire = Wire::new();
    wire.exchange(
        fetch_from("/c?c=c", r#""/lab:port""#),
        instances(r#"{"/lab:port": [{"id": 1}]}"#),
    );
    wire.notify(&update(1, r#"{"lab:port": [{"id": 2, "errors": 1}]}"#));
    assert_lookups(
        &wire,
        &[
            ("/port=1/speed", "default 2"),
            ("/port=1/errors", "unknown"),
            ("/port=2/speed", "unknown"),
            ("/port=3", "absent"),
            ("/system/retries", "unknown"),
        ],
    );
}

#[test]
fn a_write_that_is_not_understood_makes_only_its_scope_unknown() {
    let mut wire = Wire::new();
    wire.ask("GET /restconf/data", "")
        .answer(200, &ALL.replace("/lab", "lab"));
    wire.ask(
        "PUT /restconf/data/lab:system/clock/zone-name?x=1",
        r#"{"lab:zone-name": "z"}"#,
    )
    .answer(204, "");
    assert_lookups(
        &wire,
        &[
            ("/system/clock/zone-name", "unknown"),
            ("/system/clock/hours", "unknown"),
            ("/system/name", "a"),
            ("/system/retries", "default 3"),
        ],
    );
}

#[test]
fn a_write_is_laid_over_the_values_without_changing_them() {
    let mut wire = read_whole();
    wire.send(ipatch(
        r#"{["/lab:port", 2]: {"id": 2, "label": "b"}} ; {"/lab:system/name": null} ; {"/lab:system/clock/zone-name": "z"}"#,
    ));
    let reading = wire.read();
    let mut found = Vec::new();
    wire.frames[2].describe(3, &reading.capture, |request| {
        let overlay = reading.capture.overlay(request).unwrap();
        let paths = [
            "/port=2/label",
            "/port=2/speed",
            "/port=1/errors",
            "/system/name",
            "/system/clock/hours",
            "/system/retries",
        ];
        found.extend(paths.map(|path| shown(overlay.lookup(&target(path)))));
    });
    assert_eq!(
        found,
        ["b", "default 2", "0", "absent", "absent", "default 3"]
    );
    assert_lookups(
        &wire,
        &[
            ("/port=2", "absent"),
            ("/system/name", "a"),
            ("/system/clock/hours", "1"),
        ],
    );
}

#[test]
fn a_leaf_that_leaves_its_default_or_returns_to_it_has_changed() {
    let with_speed =
        |speed| data(&ALL.replace(r#""errors""#, &format!(r#""speed": {speed}, "errors""#)));
    let mut wire = read_whole();
    wire.exchange(get("/c"), with_speed(7))
        .exchange(get("/c"), data(ALL))
        .exchange(get("/c"), with_speed(2));
    let reading = wire.read();
    assert_eq!(reading.changes(), ["4: /port[1]/speed was 2 in 2"]);
    assert_eq!(
        reading.lines[3],
        "GET 2.05 Content: /lab:port[id='1']/speed = 7 (was 2, the default)"
    );
    assert_eq!(
        reading.lines[5],
        "GET 2.05 Content: /lab:port[id='1']/speed = 2, the default (was 7)"
    );
}

#[test]
fn only_a_default_that_was_known_is_a_previous_value() {
    let mut wire = read_whole();
    wire.send(ipatch(
        r#"{"/lab:system/retries": 5} ; {["/lab:port", 2]: {"id": 2, "speed": 5}}"#,
    ));
    assert_eq!(wire.read().changes(), ["3: /system/retries was 3 in 2"]);

    let mut wire = Wire::new();
    wire.notify(&update(1, r#"{"lab:system": {"name": "a"}}"#));
    wire.notify(&update(1, r#"{"lab:system": {"retries": 5}}"#));
    assert_eq!(wire.read().changes(), NONE);
}

#[test]
fn a_restart_leaves_only_the_startup_configuration_known() {
    let restart = Coap::request("POST", "/c")
        .content(format::INSTANCES, &encode(r#"{"/lab:restart": null}"#));
    let mut wire = read_whole();
    wire.exchange(get("/startup-config"), data(&named("saved")));
    wire.exchange(restart.clone(), Coap::response(500));
    assert_eq!(wire.read().lookup("/system/name"), "a");
    let reading = wire.exchange(restart, changed()).read();
    assert_eq!(
        reading.datastores(),
        [
            "192.0.2.10 /c*: ",
            "192.0.2.10 /startup-config: /system/name = saved"
        ]
    );
    assert_eq!(reading.lookup("/system/retries"), "unknown");
    assert_eq!(
        reading.findings(),
        ["6 coreconf.error", "8 yangcbor.restart"]
    );
}
