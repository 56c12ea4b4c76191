//! What RESTCONF's messages do, and that each one which is not understood casts doubt.

use captures::Coap;
use dissector::carrier::http::Head;
use dissector::{Outcome, Settings};

use crate::driver::*;

const BEFORE: &str = r#"{"lab:system": {"name": "a"}, "lab:rule": [{"id": 1}, {"id": 2}]}"#;
const RULES: [&str; 2] = ["/rule[1]/id = 1", "/rule[2]/id = 2"];
const NEW_NAME: &str = r#"{"lab:name": "b"}"#;
const PUT_NAME: &str = "PUT /restconf/data/lab:system/name";

fn known() -> Wire {
    let mut wire = Wire::new();
    wire.ask("GET /restconf/data", "").answer(200, BEFORE);
    wire
}

fn assert_name_is_forgotten(wire: &Wire, cause: &str) {
    let reading = wire.read();
    assert_eq!(reading.values(), RULES, "{cause}");
    assert_eq!(reading.findings(), ["4 yangcbor.unknown_write"], "{cause}");
    assert!(
        reading.messages()[0].contains(cause),
        "{:?}",
        reading.messages()
    );
}

#[test]
fn an_accepted_write_that_is_not_understood_is_named_and_its_node_forgotten() {
    for (line, body, cause) in [
        (
            "PUT /restconf/data/lab:system/name?defer=60",
            NEW_NAME,
            "\"defer\"",
        ),
        ("MERGE /restconf/data/lab:system/name", NEW_NAME, "method"),
        (PUT_NAME, "", "no payload"),
        (PUT_NAME, "{}", "lacks the node"),
        (
            "DELETE /restconf/data/lab:system/nickname",
            "",
            "URI names no known node",
        ),
        (
            "DELETE /restconf/data/lab:system/name=a,b",
            "",
            "URI names no known node",
        ),
    ] {
        assert_name_is_forgotten(known().ask(line, body).answer(204, ""), cause);
    }
    assert_name_is_forgotten(known().ask(PUT_NAME, NEW_NAME).answer(202, ""), "202");
    assert_name_is_forgotten(
        known()
            .ask(PUT_NAME, NEW_NAME)
            .answer_in("text/html", 200, "<p>"),
        "text/html",
    );
    let mut coded = request(PUT_NAME, NEW_NAME);
    coded.coding = "compress";
    assert_name_is_forgotten(
        known().client_sends(Sent::Http(coded), b"").answer(204, ""),
        "compress",
    );
}

#[test]
fn such_a_write_has_its_finding_also_where_no_values_are_kept() {
    let mut wire = Wire::with(Settings {
        ignores_history: true,
        ..lab_settings()
    });
    wire.ask("DELETE /restconf/data/lab:system?defer=60", "")
        .answer(204, "");
    wire.exchange(
        Coap::request("DELETE", "/c?defer=60").number(option::ACCEPT, 140),
        Coap::response(202),
    );
    assert_eq!(
        wire.read().findings(),
        ["2 yangcbor.unknown_write", "4 yangcbor.unknown_write"]
    );
}

#[test]
fn a_dry_run_changes_nothing() {
    let mut wire = known();
    wire.ask(&format!("{PUT_NAME}?dry-run=native"), NEW_NAME)
        .answer(200, r#"{"dry-run-result": {"native": {}}}"#);
    wire.ask("DELETE /restconf/data/lab:rule=1?dry-run", "")
        .answer(204, "");
    let reading = wire.read();
    assert_eq!(reading.values(), known().read().values());
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn a_reply_that_is_not_read_is_named() {
    for (content_type, body, cause) in [
        ("text/html", "<p>", "text/html"),
        (YANG_JSON, "", "no body"),
    ] {
        let reading = known()
            .ask("GET /restconf/data", "")
            .answer_in(content_type, 200, body)
            .read();
        assert_eq!(reading.findings(), ["4 yangcbor.unread"]);
        assert!(reading.messages()[0].contains(cause));
    }
    let mut stream = request("GET /streams/NETCONF", "");
    stream.accept = "text/event-stream";
    let reading = known().client_sends(Sent::Http(stream), b"").read();
    assert_eq!(reading.findings(), ["3 yangcbor.unread"]);

    let as_text = Coap::response(205).content(0, b"hello");
    let reading = Wire::new()
        .exchange(fetch(r#""/lab:system""#), as_text)
        .read();
    assert_eq!(reading.findings(), ["2 yangcbor.unread"]);
}

#[test]
fn a_post_of_a_container_keeps_its_other_children() {
    let reading = known()
        .ask("POST /restconf/data", r#"{"lab:system": {"retries": 5}}"#)
        .answer(201, "")
        .read();
    assert_eq!(
        reading.values()[..2],
        ["/system/name = a", "/system/retries = 5"]
    );
}

#[test]
fn a_target_that_is_not_found_is_gone() {
    let missing = r#"{"ietf-restconf:errors": {"error": [{"error-type": "protocol", "error-tag": "data-missing"}]}}"#;
    let rules_after = |query: &str, status, body: &str| {
        let line = format!("GET /restconf/data/lab:rule=1{query}");
        known()
            .ask(&line, "")
            .answer(status, body)
            .read()
            .values()
            .len()
            - 1
    };
    assert_eq!(rules_after("", 404, ""), 1);
    assert_eq!(rules_after("?depth=1", 404, ""), 1);
    assert_eq!(rules_after("", 409, missing), 1);
    assert_eq!(
        rules_after("", 409, &missing.replace("data-missing", "in-use")),
        2
    );
    assert_eq!(rules_after("?content=nonconfig", 404, ""), 2);
    assert_eq!(rules_after("?fields=target", 404, ""), 1);
    assert_eq!(rules_after("?fields=target", 409, missing), 2);
    assert_eq!(rules_after("", 403, ""), 2);
}

#[test]
fn insert_gives_the_right_order_or_a_doubt() {
    let after = |line: &str, id: u8| {
        let body = format!(r#"{{"lab:rule": [{{"id": {id}}}]}}"#);
        let reading = known().ask(line, &body).answer(201, "").read();
        let order = reading.state().orders[0]
            .1
            .concat()
            .replace(|c: char| !c.is_numeric(), "");
        (order, reading.doubts.len())
    };
    let post = |query: &str| after(&format!("POST /restconf/data?{query}"), 3);
    assert_eq!(post("insert=first"), ("312".into(), 0));
    assert_eq!(
        post("insert=after&point=%2Flab%3Arule%3D1"),
        ("132".into(), 0)
    );
    assert_eq!(
        after("PUT /restconf/data/lab:rule=1?insert=last", 1),
        ("21".into(), 0)
    );
    for query in [
        "insert=before&point=/lab:rule=9",
        "insert=before&point=/lab:system",
        "insert=before",
    ] {
        assert_eq!(post(query), ("123".into(), 1), "{query}");
    }
    let edit = yang_patch(&[(
        "move",
        "/lab:rule=1",
        r#""where": "after", "point": "/lab:rule=9""#,
    )]);
    let patch = format!(r#"{{"ietf-yang-patch:yang-patch": {edit}}}"#);
    let reading = known()
        .ask("PATCH /restconf/data", &patch)
        .answer(204, "")
        .read();
    assert_eq!(reading.findings(), ["4 yangcbor.unknown_write"]);
}

#[test]
fn running_is_the_configuration_of_the_main_datastore() {
    let running = "/restconf/ds/ietf-datastores:running";
    let mut wire = Wire::new();
    wire.device.set_port(80);
    wire.ask("GET /restconf/data", "")
        .answer(200, r#"{"lab:system": {"name": "a", "load": 1}}"#);
    wire.ask(&format!("PUT {running}/lab:system/name"), NEW_NAME)
        .answer(204, "");
    wire.ask(&format!("GET {running}"), "")
        .answer(200, r#"{"lab:system": {"name": "b"}}"#);
    assert_eq!(
        wire.read().datastores(),
        [
            "192.0.2.10 /restconf/data*: /system/name = b, /system/load = 1".into(),
            format!("192.0.2.10 {running}: /system/name = b")
        ]
    );
}

#[test]
fn a_request_amid_a_response_does_not_take_that_response() {
    let answered_first = |begins_at| {
        let mut wire = Wire::new();
        for acknowledged in [1, 200] {
            let mut message = request("GET /restconf/data/lab:system", "");
            message.acknowledged = Some(acknowledged);
            wire.client_sends(Sent::Http(message), b"");
        }
        let mut response = head(Head::Response(200), "{}");
        response.begins_at = Some(begins_at);
        wire.device_sends(Sent::Http(response), b"{}")
            .read()
            .frame(3)
            .request_frame
    };
    assert_eq!([1, 200].map(answered_first), [Some(1), Some(2)]);
}

#[test]
fn a_write_whose_fate_the_response_leaves_open_is_in_doubt() {
    let status = r#"{"ietf-yang-patch:yang-patch-status": {"patch-id": "p", "errors": {"error": [
        {"error-type": "application", "error-tag": "data-exists"}]}}}"#;
    assert_name_is_forgotten(
        known().ask(PUT_NAME, NEW_NAME).answer(200, status),
        "an error",
    );

    let mut over_coap = Wire::new();
    over_coap
        .exchange(get("/c"), data(&named("a")))
        .exchange(put("/c", &named("b")), Coap::response(504));
    for wire in [
        known().ask(PUT_NAME, NEW_NAME).answer(504, ""),
        &mut over_coap,
    ] {
        let reading = wire.read();
        assert_eq!(reading.lookup("/system/name"), "unknown");
        assert_eq!(reading.outcomes, [(3, Outcome::Unknown)]);
    }
}

#[test]
fn a_write_that_is_not_seen_or_has_a_strange_uri_is_in_doubt() {
    assert_eq!(
        known().answer(204, "").read().doubts,
        ["restconf.no_request", "yangcbor.unread"]
    );
    let reading = known()
        .ask("DELETE /restconf/running/system", "")
        .answer(204, "")
        .read();
    assert_eq!(reading.findings(), ["4 yangcbor.unknown_write"]);
    assert_eq!(
        known()
            .ask("DELETE /session", "")
            .answer(204, "")
            .read()
            .units
            .len(),
        2
    );
}

#[test]
fn a_leaf_list_loses_entries_only_to_a_read_that_has_them_all() {
    let tags_after = |line, request: &str, status, response: &str| {
        let mut wire = Wire::new();
        wire.ask("GET /restconf/data", "")
            .answer(200, r#"{"lab:system": {"tag": ["a"]}}"#);
        wire.ask(line, request)
            .answer(status, response)
            .read()
            .values()
            .len()
    };
    let system = |tags| format!(r#"{{"lab:system": {{"tag": [{tags}]}}}}"#);
    assert_eq!(
        tags_after("POST /restconf/data", &system(r#""b""#), 201, ""),
        2
    );
    assert_eq!(
        tags_after(
            "GET /restconf/data/lab:system?depth=2",
            "",
            200,
            &system("")
        ),
        1
    );
    assert_eq!(
        tags_after("GET /restconf/data/lab:system", "", 200, "{ }"),
        0
    );
    assert_eq!(
        tags_after("GET /restconf/data/lab:system/tag", "", 204, ""),
        0
    );
}
