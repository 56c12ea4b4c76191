//! Keys and values that do not fit the schema, and may stand for nodes whose values are known.

use captures::Coap;
use captures::numbers::format;

use crate::driver::*;

const BEFORE: &str = r#"{
    "/lab:system": {"name": "old", "retries": 7, "clock": {"hours": 1}, "load": 9},
    "/lab:rule": [{"id": 1}]}"#;

fn sid(path: &str) -> i64 {
    encoder().number(encoder().node(path)) as i64
}

/// The member `name` or `clock` of `system`, each time with a fault that hides it.
fn hiding_members() -> Vec<String> {
    let system = sid("/lab:system");
    let clock = sid("/lab:system/clock") - system;
    vec![
        // The key of a node elsewhere.
        format!(r#"{}: "new""#, sid("/lab:port/label") - system),
        // An absolute SID where its delta belongs.
        format!(r#"{}: "new""#, sid("/lab:system/name")),
        // A delta that leads below 0.
        format!(r#"{}: "new""#, -system - 1),
        // No key at all.
        r#"h'01': "new""#.into(),
        // An array, and a number, where a map belongs.
        format!("{clock}: [2]"),
        format!("{clock}: 2"),
    ]
}

/// A `system` with enough sound members that the numbering is not in question.
fn system_with(member: &str) -> String {
    format!(r#"{{"/lab:system": {{"retries": 7, "tag": [], "resolver": [], {member}}}}}"#)
}

fn after(request: Coap, response: Coap) -> Reading {
    Wire::new()
        .exchange(get("/c"), data(BEFORE))
        .exchange(request, response)
        .read()
}

#[test]
fn a_read_that_may_hide_nodes_removes_nothing_and_says_so() {
    let before = Wire::new()
        .exchange(get("/c"), data(BEFORE))
        .read()
        .values();
    for member in hiding_members() {
        let system = system_with(&member);
        for reading in [
            after(get("/c"), data(&system)),
            after(fetch(r#""/lab:system""#), instances(&system)),
        ] {
            assert_eq!(reading.values(), before, "{member}");
            assert_eq!(reading.doubts.len(), 1, "{member}");
        }
    }
}

#[test]
fn nor_does_it_matter_how_many_other_faults_come_first() {
    let repeats = vec![r#""a""#; dissector::limits::FINDINGS + 1].join(", ");
    let misplaced = &hiding_members()[0];
    let system = format!(r#"{{"/lab:system": {{"tag": [{repeats}], {misplaced}}}}}"#);
    let reading = after(get("/c"), data(&system));
    assert_eq!(reading.values()[0], "/system/name = old");
}

#[test]
fn a_fault_that_hides_no_known_node_does_not_keep_a_read_from_removing() {
    for member in [
        r#"5000: "of another module""#,
        r#""load": "high""#,
        r#""load": [9]"#,
    ] {
        let values = after(get("/c"), data(&system_with(member))).values();
        assert_eq!(values[0], "/system/retries = 7", "{member}");
        assert!(!values.contains(&"/rule[1]/id = 1".into()), "{member}");
    }
}

#[test]
fn a_write_that_may_hide_nodes_leaves_no_stale_value() {
    for member in hiding_members() {
        let system = system_with(&member);
        let merge = Coap::request("iPATCH", "/c").content(format::DATA, &encode(&system));
        for write in [merge, ipatch(&system), put("/c", &system)] {
            let reading = after(write, changed());
            assert_eq!(reading.values(), ["/system/load = 9"], "{member}");
            assert_eq!(reading.doubts.last(), Some(&"yangcbor.unknown_write"));
        }
    }
}

#[test]
fn nor_does_one_whose_identifier_is_none() {
    let instance = captures::cbor(r#"{true: "new"}"#);
    let write = Coap::request("iPATCH", "/c").content(format::INSTANCES, &instance);
    let reading = after(write, changed());
    assert_eq!(reading.values(), ["/system/load = 9"]);
    assert_eq!(reading.doubts, ["yangcbor.unknown_write"]);
}

#[test]
fn a_write_to_an_unknown_sid_is_in_doubt_and_its_other_nodes_are_recorded() {
    let reading = after(
        ipatch(r#"{"/lab:system": {"name": "new", 5000: 1}}"#),
        changed(),
    );
    assert_eq!(
        reading.values(),
        ["/system/name = new", "/system/load = 9", "/rule[1]/id = 1"]
    );
    assert_eq!(reading.doubts, ["yangcbor.unknown_sid"]);
}

#[test]
fn a_misshapen_node_does_not_mask_the_values_of_later_reads() {
    let sound = r#"{"/lab:system": {"tag": ["a"], "clock": {"hours": 2}}}"#;
    for member in [r#""clock": 2"#, r#""tag": {}"#] {
        let system = format!(r#"{{"/lab:system": {{"name": "a", "load": 1, {member}}}}}"#);
        let mut values = Wire::new()
            .exchange(get("/c"), data(&system))
            .exchange(get("/c"), data(sound))
            .read()
            .values();
        values.sort();
        assert_eq!(values, ["/system/clock/hours = 2", "/system/tag[a] = a"]);
    }
}
