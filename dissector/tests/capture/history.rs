//! What reads and writes do to the known values (draft-ietf-core-comi, RFC 7950, RFC 6243).

use captures::numbers::format;
use captures::{Coap, cbor};
use dissector::Settings;

use crate::driver::*;

/// A wire on which the device has shown all of `datastore`.
fn showing(datastore: &str) -> Wire {
    let mut wire = Wire::new();
    wire.exchange(get("/c?d=a"), data(datastore));
    wire
}

const MIXED: &str = r#"{
    "/lab:system": {"name": "a", "retries": 3, "load": 9},
    "/lab:port": [{"id": 1, "errors": 4}],
    "/lab:status": {"uptime": 5}}"#;

fn merge(payload: &[u8]) -> Coap {
    Coap::request("iPATCH", "/c").content(format::DATA, payload)
}

fn sid(path: &str) -> u64 {
    encoder().number(encoder().node(path))
}

/// The URI of a node in the older drafts: its SID in base64url.
fn uri_of(path: &str) -> String {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    let digit = |shift: u32| char::from(DIGITS[(sid(path) >> shift) as usize % 64]);
    format!("/c/{}{}{}", digit(12), digit(6), digit(0))
}

fn order_of(reading: &Reading, list: &str) -> String {
    let orders = reading.state().orders;
    let (_, entries) = orders.iter().find(|(path, _)| path == list).unwrap();
    entries.concat().replace(|c: char| !c.is_ascii_digit(), "")
}

#[test]
fn a_change_names_the_last_frame_that_showed_the_value_before() {
    let reading = showing(&named("a"))
        .exchange(get("/c"), data(&named("a")))
        .exchange(put("/c", &named("refused")), Coap::response(400))
        .exchange(put("/c", &named("b")), changed())
        .exchange(get("/c"), data(&named("c")))
        .read();
    assert_eq!(
        reading.changes(),
        [
            "5: /system/name was a in 4",
            "7: /system/name was a in 4",
            "10: /system/name was b in 7"
        ]
    );
}

#[test]
fn a_whole_read_removes_what_it_could_have_shown() {
    let after = |uri| {
        let mut wire = showing(MIXED);
        wire.exchange(get(uri), data("{}")).read().values()
    };
    assert_eq!(after("/c?d=a"), NONE);
    assert_eq!(after("/c"), ["/system/retries = 3"]);
    assert_eq!(after("/c?c=a&d=t"), ["/system/retries = 3"]);
    assert_eq!(
        after("/c?c=c&d=a"),
        ["/system/load = 9", "/status/uptime = 5"]
    );
    assert_eq!(
        after("/c?c=n"),
        ["/system/name = a", "/system/retries = 3", "/port[1]/id = 1"]
    );
    assert_eq!(after("/c?depth=1"), showing(MIXED).read().values());
}

#[test]
fn a_value_that_is_trimmed_is_no_longer_the_one_that_was_set() {
    let reading = showing(r#"{"/lab:system": {"name": "a", "retries": 7}}"#)
        .exchange(get("/c"), data(&named("a")))
        .read();
    assert_eq!(reading.values(), known_name("a"));
}

#[test]
fn a_presence_container_goes_although_all_in_it_has_its_default() {
    let reading = showing(r#"{"/lab:system": {"name": "a", "logging": {"level": 1}}}"#)
        .exchange(get("/c"), data(&named("a")))
        .read();
    assert_eq!(reading.state().json, r#"{"lab:system":{"name":"a"}}"#);
}

#[test]
fn a_fetch_removes_only_beneath_what_it_asks_for() {
    let reading = showing(r#"{"/lab:port": [{"id": 1, "label": "a"}, {"id": 2, "label": "b"}]}"#)
        .exchange(
            fetch(r#"["/lab:port", 1]"#),
            instances(r#"{"/lab:port": {"id": 1}}"#),
        )
        .read();
    assert_eq!(
        reading.values(),
        ["/port[1]/id = 1", "/port[2]/id = 2", "/port[2]/label = b"]
    );
}

#[test]
fn null_under_a_content_filter_removes_only_that_content() {
    let after = |uri| {
        let request = fetch_from(uri, r#""/lab:system""#);
        let mut wire = showing(r#"{"/lab:system": {"name": "a", "load": 9}}"#);
        wire.exchange(request, instances(r#"{"/lab:system": null}"#));
        wire.read().values()
    };
    assert_eq!(after("/c"), NONE);
    assert_eq!(after("/c?c=n"), ["/system/name = a"]);
    assert_eq!(after("/c?c=c"), ["/system/load = 9"]);
}

#[test]
fn a_read_that_the_snapshot_length_cut_removes_nothing() {
    let mut wire = showing(MIXED);
    let before = wire.read().values();
    wire.exchange(get("/c"), data(MIXED));
    let length = encode(MIXED).len();
    for missing in 1..length {
        let mut cut = wire.clone();
        cut.frame(4).cut(missing);
        let reading = cut.read();
        assert_eq!(reading.values(), before, "{missing} bytes short");
        assert_eq!(reading.findings(), ["4 yangcbor.snapshot"]);
    }
}

#[test]
fn put_post_and_delete_replace_all_the_configuration() {
    let rule = encode(r#"{"/lab:rule": [{"id": 7}]}"#);
    for (method, code) in [("PUT", 204), ("POST", 201)] {
        let request = Coap::request(method, "/c").content(format::DATA, &rule);
        let reading = showing(r#"{"/lab:system": {"name": "a"}, "/lab:port": [{"id": 1}]}"#)
            .exchange(request, Coap::response(code))
            .read();
        assert_eq!(reading.state().json, r#"{"lab:rule":[{"id":7}]}"#);
    }
    let reading = showing(&named("a"))
        .exchange(Coap::request("DELETE", "/c"), Coap::response(202))
        .read();
    assert_eq!(reading.state().json, "{}");
}

#[test]
fn a_write_removes_state_only_with_the_entry_that_holds_it() {
    let after = |write| showing(MIXED).exchange(write, changed()).read().values();
    assert_eq!(
        after(put("/c", r#"{"/lab:port": [{"id": 1}]}"#)),
        [
            "/system/load = 9",
            "/port[1]/id = 1",
            "/port[1]/errors = 4",
            "/status/uptime = 5"
        ]
    );
    assert_eq!(
        after(ipatch(
            r#"{"/lab:system": null} ; {"/lab:port": [{"id": 2}]}"#
        )),
        ["/system/load = 9", "/port[2]/id = 2", "/status/uptime = 5"]
    );
}

#[test]
fn each_instance_of_an_ipatch_replaces_creates_or_deletes() {
    let edits = r#"{["/lab:rule", 1]: {"id": 1}} ; {["/lab:rule", 2]: null} ;
        {"/lab:rule": {"id": 4}} ; {["/lab:rule/target", 5]: "e"}"#;
    let reading = showing(r#"{"/lab:rule": [{"id": 1, "target": "a"}, {"id": 2}, {"id": 3}]}"#)
        .exchange(ipatch(edits), changed())
        .read();
    assert_eq!(
        reading.state().json,
        r#"{"lab:rule":[{"id":1},{"id":3},{"id":4},{"id":5,"target":"e"}]}"#
    );
}

#[test]
fn a_node_in_the_uri_is_all_that_a_request_is_about() {
    let rule = uri_of("/lab:rule");
    let reading = showing(r#"{"/lab:rule": [{"id": 1}, {"id": 2}], "/lab:status": {"uptime": 1}}"#)
        .exchange(
            Coap::request("DELETE", &format!("{rule}?k=1")),
            Coap::response(202),
        )
        .exchange(
            Coap::request("POST", &rule)
                .content(format::DATA, &encode(r#"{"/lab:rule": [{"id": 3}]}"#)),
            Coap::response(201),
        )
        .exchange(
            get(&uri_of("/lab:status")),
            data(r#"{"/lab:status": {"uptime": 2}}"#),
        )
        .read();
    assert_eq!(
        reading.values(),
        ["/rule[2]/id = 2", "/rule[3]/id = 3", "/status/uptime = 2"]
    );
}

#[test]
fn a_merge_adds_to_a_leaf_list_and_a_replacement_does_not() {
    let tags = r#"{"/lab:system/tag": ["b"]}"#;
    let after = |write| {
        let mut wire = showing(r#"{"/lab:system": {"tag": ["a"]}}"#);
        wire.exchange(write, changed()).read().state().json
    };
    assert_eq!(
        after(merge(&encode(tags))),
        r#"{"lab:system":{"tag":["a","b"]}}"#
    );
    assert_eq!(after(ipatch(tags)), r#"{"lab:system":{"tag":["b"]}}"#);
}

#[test]
fn a_leaf_list_of_state_keeps_repeats_and_their_order() {
    let mut wire = Wire::new();
    for samples in ["[5,5,7,5]", "[7,5]", "[5,7,7]"] {
        let answer = format!(r#"{{"/lab:status/sample": {samples}}}"#);
        wire.exchange(fetch(r#""/lab:status/sample""#), instances(&answer));
        assert_eq!(
            wire.read().state().json,
            format!(r#"{{"lab:status":{{"sample":{samples}}}}}"#)
        );
    }
}

#[test]
fn a_node_of_one_case_removes_those_of_the_others() {
    let reading = showing(r#"{"/lab:system": {"clock": {"hours": 1, "minutes": 2}}}"#)
        .exchange(ipatch(r#"{"/lab:system/clock/zone-name": "z"}"#), changed())
        .read();
    assert_eq!(reading.values(), ["/system/clock/zone-name = z"]);
}

#[test]
fn deleting_a_node_of_one_case_leaves_the_others() {
    for write in [
        ipatch(r#"{"/lab:system/clock/zone-name": null}"#),
        merge(&encode(r#"{"/lab:system/clock": {"zone-name": null}}"#)),
    ] {
        let reading = showing(r#"{"/lab:system": {"clock": {"hours": 1}}}"#)
            .exchange(write, changed())
            .read();
        assert_eq!(reading.values(), ["/system/clock/hours = 1"]);
    }
}

#[test]
fn a_user_ordered_list_has_the_order_that_was_last_read_or_written() {
    let rules = |ids: [u8; 3]| {
        let entries = ids.map(|id| format!(r#"{{"id": {id}}}"#)).join(", ");
        format!(r#"{{"/lab:rule": [{entries}]}}"#)
    };
    let mut wire = showing(&rules([1, 2, 3]));
    wire.exchange(get("/c"), data(&rules([3, 1, 2])));
    assert_eq!(order_of(&wire.read(), "/lab:rule"), "312");
    wire.exchange(ipatch(&rules([2, 4, 3])), changed());
    assert_eq!(order_of(&wire.read(), "/lab:rule"), "243");
    wire.exchange(ipatch(r#"{"/lab:rule": {"id": 2}}"#), changed());
    assert_eq!(order_of(&wire.read(), "/lab:rule"), "243");
}

#[test]
fn an_entry_that_is_deleted_and_made_again_comes_last() {
    let reading = showing(r#"{"/lab:rule": [{"id": 1}, {"id": 2}]}"#)
        .exchange(ipatch(r#"{["/lab:rule", 1]: null}"#), changed())
        .exchange(ipatch(r#"{"/lab:rule": {"id": 1}}"#), changed())
        .read();
    assert_eq!(order_of(&reading, "/lab:rule"), "21");
}

#[test]
fn a_key_in_a_text_path_names_the_same_entry_as_the_number() {
    let edit = cbor(r#"{"/lab:port[id='1']/label": "new"}"#);
    let reading = showing(r#"{"/lab:port": [{"id": 1, "label": "old"}]}"#)
        .exchange(
            Coap::request("iPATCH", "/c").content(format::INSTANCES, &edit),
            changed(),
        )
        .read();
    assert_eq!(reading.changes(), ["3: /port[1]/label was old in 2"]);
    assert_eq!(
        reading.state().json,
        r#"{"lab:port":[{"id":1,"label":"new"}]}"#
    );
}

#[test]
fn an_entry_whose_key_contradicts_its_path_is_not_recorded() {
    let reading = Wire::new()
        .exchange(
            fetch(r#"["/lab:port", 1]"#),
            instances(r#"{"/lab:port": {"id": 2, "label": "b"}}"#),
        )
        .read();
    assert_eq!(reading.values(), NONE);
    assert_eq!(reading.findings(), ["2 yangcbor.nonconforming"]);
}

#[test]
fn fetching_a_leaf_of_type_empty_does_not_delete_it() {
    let null = r#"{"/lab:system/locked": null}"#;
    let mut wire = showing(r#"{"/lab:system": {"locked": null}}"#);
    wire.exchange(fetch(r#""/lab:system/locked""#), instances(null));
    let reading = wire.read();
    assert_eq!(reading.values(), ["/system/locked = [null]"]);
    assert_eq!(reading.findings(), ["4 yangcbor.unclear_null"]);
    wire.exchange(ipatch(null), changed());
    assert_eq!(wire.read().values(), NONE);
}

#[test]
fn of_a_streams_notifications_the_first_is_the_newest() {
    let alarms = |first, second| {
        let alarm = |count| format!(r#"{{"/lab:alarm": {{"count": {count}}}}}"#);
        instances(&format!("{} ; {}", alarm(first), alarm(second)))
    };
    let reading = Wire::new()
        .send(get("/s").observe(0).id(1, b"o"))
        .send(alarms(2, 1).observe(1).id(1, b"o"))
        .send(alarms(3, 2).observe(2).separate(2, b"o"))
        .read();
    assert_eq!(reading.changes(), ["3: /alarm/count was 2 in 2"]);
    assert_eq!(reading.values(), NONE);
}

#[test]
fn history_can_be_turned_off() {
    let settings = Settings {
        ignores_history: true,
        ..lab_settings()
    };
    let reading = Wire::with(settings)
        .exchange(get("/c"), data(&named("a")))
        .exchange(put("/c", &named("b")), changed())
        .read();
    assert_eq!(reading.frames_with_payloads(), [2, 3]);
    assert_eq!(reading.changes(), NONE);
    assert_eq!(reading.datastores(), NONE);
}
