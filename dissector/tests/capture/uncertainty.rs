//! Where a capture does not show for certain what a device has: a finding must say so.

use captures::carriers::udp_notif;
use captures::numbers::{format, media_type};
use captures::{Coap, cbor};

use crate::driver::*;

const BEFORE: &str = r#"{"/lab:system": {"name": "old", "load": 9}, "/lab:rule": [{"id": 1}]}"#;

fn accepting(write: Coap) -> Wire {
    let mut wire = Wire::new();
    wire.exchange(get("/c"), data(BEFORE))
        .exchange(write, changed());
    wire
}

fn assert_configuration_is_forgotten(wire: &Wire) {
    let reading = wire.read();
    assert_eq!(reading.values(), ["/system/load = 9"]);
    let findings = reading.findings();
    assert!(findings.last().unwrap().ends_with("yangcbor.unknown_write"));
}

#[test]
fn a_write_that_is_cut_in_its_last_value_loses_only_that() {
    let mut wire = accepting(ipatch(
        r#"{"/lab:system/retries": 5} ; {"/lab:system/name": "longer"}"#,
    ));
    wire.frame(3).cut(2);
    let reading = wire.read();
    assert_eq!(
        reading.values(),
        ["/system/load = 9", "/system/retries = 5", "/rule[1]/id = 1"]
    );
    assert_eq!(
        reading.findings(),
        ["3 yangcbor.snapshot", "4 yangcbor.unknown_write"]
    );
}

#[test]
fn a_write_that_is_cut_anywhere_leaves_no_stale_value() {
    let write = ipatch(r#"{"/lab:system/name": "new"} ; {["/lab:rule", 1]: null}"#);
    for missing in 1..=write.payload.len() {
        let mut wire = accepting(write.clone());
        wire.frame(3).cut(missing);
        assert_configuration_is_forgotten(&wire);
    }
}

#[test]
fn a_write_that_cannot_be_placed_leaves_no_stale_value() {
    const JSON: u16 = 50;
    for write in [
        Coap::request("PUT", "/c").content(JSON, b"{}"),
        Coap::request("DELETE", "/c?only=some"),
        ipatch(r#"{["/lab:rule", 1]: {"id": 2}}"#),
        ipatch(r#"{"/lab:rule/target": "of which rule"}"#),
        ipatch(r#"{"/lab:rule": {"target": "of which rule"}}"#),
    ] {
        assert_configuration_is_forgotten(&accepting(write));
    }
}

#[test]
fn a_wrong_numbering_is_recorded_neither_from_a_read_nor_from_a_write() {
    let system = encoder().number(encoder().node("/lab:system"));
    let shifted = cbor(&format!(
        r#"{{{system}: {{1: 7, 2: "a", 3: "b", 4: "c", 5: 1, 6: 2}}}}"#
    ));
    let read = Wire::new()
        .exchange(get("/c"), data(BEFORE))
        .exchange(
            get("/c"),
            Coap::response(205).content(format::DATA, &shifted),
        )
        .read();
    assert!(
        read.findings()
            .contains(&"4 yangcbor.schema_mismatch".into())
    );
    assert_eq!(read.values()[0], "/system/name = old");
    let write = Coap::request("PUT", "/c").content(format::DATA, &shifted);
    assert_configuration_is_forgotten(&accepting(write));
}

/// The findings if `inner` is sent and answered while `outer` is under way.
fn nested(outer: (Coap, Coap), inner: (Coap, Coap)) -> Vec<String> {
    Wire::new()
        .exchange(get("/c"), data(r#"{"/lab:rule": [{"id": 1}, {"id": 2}]}"#))
        .send(outer.0.id(1, b"a"))
        .exchange(inner.0, inner.1)
        .send(outer.1.id(1, b"a"))
        .read()
        .findings()
}

fn read_rules(entries: &str) -> (Coap, Coap) {
    let answer = format!(r#"{{"/lab:rule": {entries}}}"#);
    (fetch(r#""/lab:rule""#), instances(&answer))
}

fn write(instances: &str) -> (Coap, Coap) {
    (ipatch(instances), changed())
}

#[test]
fn messages_that_were_under_way_together_and_disagree_are_in_doubt() {
    let unchanged = || read_rules(r#"[{"id": 1}, {"id": 2}]"#);
    let with_a_third = || read_rules(r#"[{"id": 1}, {"id": 2}, {"id": 3}]"#);
    let rename = |name| write(&format!(r#"{{"/lab:system/name": "{name}"}}"#));
    let cases = [
        (rename("a"), rename("b")),
        (unchanged(), write(r#"{["/lab:rule", 1]: null}"#)),
        (unchanged(), with_a_third()),
        (with_a_third(), unchanged()),
        (with_a_third(), write(r#"{["/lab:rule", 3]: null}"#)),
        (unchanged(), read_rules(r#"[{"id": 2}, {"id": 1}]"#)),
        (
            write(r#"{"/lab:rule": {"id": 3}}"#),
            write(r#"{"/lab:rule": {"id": 4}}"#),
        ),
    ];
    for (index, (outer, inner)) in cases.into_iter().enumerate() {
        assert_eq!(nested(outer, inner), ["6 yangcbor.overlap"], "case {index}");
    }
}

#[test]
fn messages_that_agree_or_are_about_other_nodes_are_not() {
    let unchanged = || read_rules(r#"[{"id": 1}, {"id": 2}]"#);
    let uptime = (
        fetch(r#""/lab:status""#),
        instances(r#"{"/lab:status": {"uptime": 1}}"#),
    );
    let cases = [
        (unchanged(), unchanged()),
        (uptime.clone(), unchanged()),
        (uptime, write(r#"{"/lab:system/name": "a"}"#)),
        (write(r#"{["/lab:rule", 1]: null}"#), unchanged()),
        (
            write(r#"{"/lab:system/name": "a"}"#),
            write(r#"{"/lab:system/retries": 1}"#),
        ),
    ];
    for (index, (outer, inner)) in cases.into_iter().enumerate() {
        assert_eq!(nested(outer, inner), NONE, "case {index}");
    }
}

const WITH_PORT: &str = r#"{"/lab:port": [{"id": 1, "errors": 4}]}"#;

#[test]
fn a_notification_that_brings_back_what_a_write_deleted_is_in_doubt() {
    let deletion = || ipatch(r#"{["/lab:port", 1]: null}"#);
    let observing = |uri| {
        Wire::new()
            .send(get(uri).observe(0).id(1, b"o"))
            .send(data(WITH_PORT).observe(1).id(1, b"o"))
            .exchange(deletion(), changed())
            .send(data(WITH_PORT).observe(2).separate(2, b"o"))
            .read()
            .findings()
    };
    assert_eq!(observing("/c?c=n"), ["5 yangcbor.overlap"]);
    // Had this one crossed the write, the next would remove the entry again.
    assert_eq!(observing("/c"), NONE);

    let push = udp_notif(media_type::CBOR, 7, 1, None, &encode(WITH_PORT));
    let mut wire = Wire::new();
    wire.exchange(get("/c"), data(WITH_PORT))
        .device_sends(Sent::UdpNotif, &push);
    assert_eq!(wire.read().findings(), NONE);
    wire.miss(3)
        .exchange(deletion(), changed())
        .device_sends(Sent::UdpNotif, &push);
    assert_eq!(wire.read().findings(), ["5 yangcbor.overlap"]);
}

#[test]
fn a_null_without_its_request_may_be_for_one_entry_and_removes_no_list() {
    let mut wire = Wire::new();
    wire.exchange(get("/c"), data(BEFORE)).exchange(
        fetch(r#"["/lab:rule", 2]"#),
        instances(r#"{"/lab:rule": null}"#),
    );
    let reading = wire.miss(3).read();
    assert_eq!(reading.values()[2], "/rule[1]/id = 1");
    assert_eq!(reading.findings(), ["3 coreconf.no_request"]);
}
