//! The notes on a write that breaks a constraint, and the causes of a refusal.

use captures::Coap;
use captures::numbers::format;
use dissector::Settings;
use sid_db::{Bundle, Library};

use crate::driver::*;

const DEPOT: &str = include_str!("../../../captures/constrained/depot.yang");
const ALL: &str = r#"{
  "depot:yards": {"yard": [{"name": "east", "area": 1, "gate": [7]}]},
  "depot:fleet": {"truck": [{"id": 1, "kind": "lorry", "tonnes": 2, "home": "east", "most": 3}]}}"#;
const TRUCK: &str = "/restconf/data/depot:fleet/truck=1";

fn unread() -> Wire {
    let bundle = Bundle::new("depot").with_file("depot.yang", DEPOT);
    Wire::with(Settings {
        library: Library::from_bundles(vec![bundle]).into(),
        ..Settings::default()
    })
}

fn read_whole() -> Wire {
    let mut wire = unread();
    wire.ask("GET /restconf/data", "").answer(200, ALL);
    wire
}

fn notes(wire: &Wire) -> Vec<String> {
    let findings = wire.read().units.into_iter().flat_map(|unit| unit.findings);
    let own = findings.filter(|(field, _)| *field == "yangcbor.constraint");
    own.map(|(_, message)| message).collect()
}

/// The first cause in the Info line of the last message.
fn cause(wire: &Wire) -> Option<String> {
    let line = wire.read().lines.pop()?;
    Some(line.split_once("; perhaps ")?.1.into())
}

fn patch_truck<'w>(wire: &'w mut Wire, members: &str) -> &'w mut Wire {
    let body = format!(r#"{{"depot:truck": [{{"id": 1, {members}}}]}}"#);
    wire.ask(&format!("PATCH {TRUCK}"), &body)
}

#[test]
fn a_note_and_the_refusal_have_the_values_that_decide() {
    for (members, expected) in [
        (
            r#""least": 4"#,
            "must: truck: least is 4, most is 3 (frame 2): least is above most",
        ),
        (r#""tonnes": 3"#, "must: tonnes is 3: . mod 2 = 0 is false"),
        (
            r#""gate": 8"#,
            r#"no-target: gate is "8", which is not at /yards/yard[name = current()/../home]/gate"#,
        ),
        (
            r#""bell": true"#,
            "when: bell: kind is depot:lorry (frame 2): bell is allowed only when ../kind = 'd:bicycle'",
        ),
        (
            r#""route": {"stop": [1], "miles": 1}"#,
            "mandatory: speed is mandatory, and is not set",
        ),
        (
            r#""route": {"minutes": 1}"#,
            "min-elements: stop has 0 entries, but needs at least 1",
        ),
        (
            r#""route": {"stop": [1, 2, 3], "minutes": 1}"#,
            "must: route: stop has 3 entries, most-stops is 2 (the default): too many stops",
        ),
    ] {
        let mut wire = read_whole();
        patch_truck(&mut wire, members).answer(400, "");
        assert_eq!(notes(&wire), [expected]);
        assert_eq!(cause(&wire).unwrap(), expected);
    }
}

#[test]
fn what_was_never_shown_is_not_broken() {
    let mut wire = unread();
    patch_truck(&mut wire, r#""least": 4, "bell": true, "home": "west""#).answer(400, "");
    assert_eq!(notes(&wire), [""; 0]);
    assert_eq!(cause(&wire), None);
}

#[test]
fn a_delete_can_leave_a_reference_dangling() {
    let mut wire = read_whole();
    wire.ask("DELETE /restconf/data/depot:yards/yard=east", "")
        .answer(409, "");
    let expected = r#"no-target: home is "east", which is not at /d:yards/d:yard/d:name"#;
    assert_eq!(notes(&wire), [expected]);
    assert_eq!(cause(&wire).unwrap(), expected);
}

#[test]
fn an_old_node_whose_when_turns_false_is_no_cause() {
    let mut wire = read_whole();
    patch_truck(&mut wire, r#""kind": "bicycle""#).answer(400, "");
    assert!(notes(&wire)[0].ends_with("; the device may delete it"));
    assert_eq!(cause(&wire), None);
}

#[test]
fn a_create_or_a_delete_can_contradict_the_known_values() {
    let mut wire = read_whole();
    wire.ask(
        "POST /restconf/data/depot:fleet",
        r#"{"depot:truck": [{"id": 1}]}"#,
    )
    .answer(409, "");
    assert_eq!(
        cause(&wire).unwrap(),
        "data-exists: truck[id='1'] is to be created, but exists already"
    );
    wire.ask("DELETE /restconf/data/depot:fleet/truck=2", "")
        .answer(409, "");
    assert_eq!(
        cause(&wire).unwrap(),
        "data-missing: truck[id='2'] is to be deleted, but does not exist"
    );
}

#[test]
fn a_constraint_that_the_device_has_let_pass_is_no_cause() {
    let mut wire = read_whole();
    patch_truck(&mut wire, r#""tonnes": 3"#).answer(204, "");
    patch_truck(&mut wire, r#""tonnes": 4"#).answer(204, "");
    patch_truck(&mut wire, r#""tonnes": 5"#).answer(400, "");
    assert_eq!(notes(&wire).len(), 2);
    assert_eq!(cause(&wire), None);
}

#[test]
fn the_cause_that_the_error_names_comes_first() {
    for (tag, first) in [
        ("upside-down", "must: "),
        ("instance-required", "no-target: "),
    ] {
        let error = format!(
            r#"{{"ietf-restconf:errors": {{"error": [{{"error-type": "application", "error-tag": "operation-failed", "error-app-tag": "{tag}"}}]}}}}"#
        );
        let mut wire = read_whole();
        patch_truck(&mut wire, r#""least": 4, "home": "west""#).answer(400, &error);
        let cause = cause(&wire).unwrap();
        assert!(
            cause.starts_with(first) && cause.ends_with("(+1 more)"),
            "{cause}"
        );
    }
}

#[test]
fn a_refusal_of_the_sender_has_no_cause_in_the_content() {
    let mut wire = read_whole();
    patch_truck(&mut wire, r#""least": 4"#).answer(401, "");
    assert_eq!(cause(&wire), None);
}

#[test]
fn the_input_of_a_call_is_checked() {
    for (input, expected) in [
        (
            r#""delay": 5"#,
            Some("mandatory: to is mandatory, and is not set"),
        ),
        (
            r#""to": "east", "delay": 6"#,
            Some("must: delay is 6: . mod 5 = 0 is false"),
        ),
        (r#""to": "east", "delay": 5"#, None),
    ] {
        let mut wire = read_whole();
        let body = format!(r#"{{"depot:input": {{{input}}}}}"#);
        wire.ask("POST /restconf/operations/depot:dispatch", &body)
            .answer(400, "");
        assert_eq!(cause(&wire).as_deref(), expected);
    }
}

#[test]
fn an_array_around_the_identifiers_is_the_cause() {
    let mut wire = Wire::new();
    let wrapped = [
        vec![0x82],
        encode(r#""/lab:system""#),
        encode(r#""/lab:port""#),
    ]
    .concat();
    let request = Coap::request("FETCH", "/c").content(format::IDENTIFIERS, &wrapped);
    wire.exchange(request, Coap::response(400));
    assert!(wire.read().lines[0].contains("/lab:system"));
    assert!(
        cause(&wire)
            .unwrap()
            .starts_with("envelope: Found an array around the identifiers")
    );
}

#[test]
fn a_write_past_the_limit_on_steps_accuses_nobody() {
    let body = "list l { key k; leaf k { type uint16; must 'count(/l[k > 0]/../l[k > 0]) < 0'; } }";
    let bundle = Bundle::new("m").with_file("m.yang", format!("module m {{ prefix m; {body} }}"));
    let mut wire = Wire::with(Settings {
        library: Library::from_bundles(vec![bundle]).into(),
        ..Settings::default()
    });
    let entries: Vec<_> = (0..40_000)
        .map(|key| format!(r#"{{"k": {key}}}"#))
        .collect();
    let all = format!(r#"{{"m:l": [{}]}}"#, entries.join(","));
    wire.ask("GET /restconf/data", "").answer(200, &all);
    wire.ask("POST /restconf/data", r#"{"m:l": [{"k": 50000}]}"#)
        .answer(400, "");
    assert_eq!(notes(&wire), [""; 0]);
}

#[test]
fn a_patch_that_creates_what_exists_or_deletes_what_does_not_has_that_as_its_cause() {
    for (operation, id, expected) in [
        (
            "create",
            1,
            Some("data-exists: truck[id='1'] is to be created, but exists already"),
        ),
        (
            "delete",
            2,
            Some("data-missing: truck[id='2'] is to be deleted, but does not exist"),
        ),
        ("remove", 2, None),
    ] {
        let value = format!(r#", "value": {{"depot:truck": [{{"id": {id}}}]}}"#);
        let value = if operation == "create" { &value } else { "" };
        let patch = format!(
            r#"{{"ietf-yang-patch:yang-patch": {{"patch-id": "p", "edit": [
              {{"edit-id": "e", "operation": "{operation}", "target": "/truck={id}" {value}}}]}}}}"#
        );
        let mut wire = read_whole();
        wire.ask("PATCH /restconf/data/depot:fleet", &patch)
            .answer(409, "");
        assert_eq!(cause(&wire).as_deref(), expected);
    }
}

#[test]
fn a_write_that_keeps_a_long_lists_entries_and_unique_values_does_not_read_that_list() {
    let model = "module m { prefix m; list port { key id; unique label;
        leaf id { type uint32; } leaf label { type string; } leaf speed { type uint8; } } }";
    let mut wire = Wire::with(Settings {
        library: Library::from_bundles(vec![Bundle::new("m").with_file("m.yang", model)]).into(),
        ..Settings::default()
    });
    // Reading so many entries takes more steps than a small write gets.
    let ports = (0..60_000).map(|id| format!(r#"{{"id": {id}, "label": "p{id}"}}"#));
    let all = format!(r#"{{"m:port": [{}]}}"#, Vec::from_iter(ports).join(","));
    wire.ask("GET /restconf/data", "").answer(200, &all);
    for member in [r#""speed": 3"#, r#""label": "other""#] {
        let body = format!(r#"{{"m:port": [{{"id": 1, {member}}}]}}"#);
        wire.ask("PATCH /restconf/data/m:port=1", &body)
            .answer(400, "");
    }
    let mut capture = dissector::Capture::new(wire.settings.clone());
    let mut are_unchecked = Vec::new();
    for (number, frame) in (1..).zip(&wire.frames) {
        frame.observe(number, &mut capture, |described| {
            are_unchecked.push(described.unchecked().is_some())
        });
    }
    assert_eq!(are_unchecked, [false, false, false, false, false, true]);
}
