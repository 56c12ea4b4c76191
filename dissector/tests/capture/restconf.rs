//! RESTCONF (RFC 8040) and posted notifications: pairing, keys from the URI, writes and errors.

use dissector::Outcome;
use dissector::carrier::http::{Head, Message};

use crate::driver::*;

const PORTS: &str =
    r#"{"ietf-restconf:data": {"lab:port": [{"id": 1, "label": "a", "errors": 0}, {"id": 2}]}}"#;

fn with_ports() -> Wire {
    let mut wire = Wire::new();
    wire.ask("GET /restconf/data", "").answer(200, PORTS);
    wire
}

fn values_after(line: &'static str, body: &str) -> Vec<String> {
    let reading = with_ports().ask(line, body).answer(204, "").read();
    assert_eq!(reading.findings(), NONE, "{line}");
    reading.values()
}

#[test]
fn a_response_takes_its_keys_from_the_uri() {
    let mut wire = Wire::new();
    wire.ask("GET /restconf/data/lab:port=1/queue=2/weight", "")
        .answer(200, r#"{"lab:weight": 5}"#);
    wire.ask("GET /restconf/data/lab%3Asystem/tag=a%2Fb%2Cc", "")
        .answer(200, r#"{"lab:tag": ["a/b,c"]}"#);
    let reading = wire.read();
    assert_eq!(reading.findings(), NONE);
    assert_eq!(
        reading.values()[2..],
        ["/port[1]/queue[2]/weight = 5", "/system/tag[a/b,c] = a/b,c"]
    );
    assert_eq!(
        reading.lines[..2],
        [
            "GET /lab:port[id='1']/queue[id='2']/weight",
            "GET 200 OK: /lab:port[id='1']/queue[id='2']/weight = 5"
        ]
    );
}

#[test]
fn each_accepted_write_is_applied() {
    let port_1 = r#"{"lab:port": [{"id": 1, "speed": 3}]}"#;
    assert_eq!(
        values_after("PATCH /restconf/data/lab:port=1", port_1),
        [
            "/port[1]/id = 1",
            "/port[1]/label = a",
            "/port[1]/errors = 0",
            "/port[1]/speed = 3",
            "/port[2]/id = 2"
        ]
    );
    assert_eq!(
        values_after("PUT /restconf/data/lab:port=1", port_1),
        [
            "/port[1]/id = 1",
            "/port[1]/errors = 0",
            "/port[1]/speed = 3",
            "/port[2]/id = 2"
        ]
    );
    assert_eq!(
        values_after(
            "POST /restconf/data/lab:port=2",
            r#"{"lab:queue": [{"id": 4}]}"#
        )[4],
        "/port[2]/queue[4]/id = 4"
    );
    assert_eq!(
        values_after("DELETE /restconf/data/lab:port=1", ""),
        ["/port[2]/id = 2"]
    );
    assert_eq!(
        values_after(
            "PUT /restconf/data",
            r#"{"ietf-restconf:data": {"lab:system": {"name": "a"}}}"#
        ),
        known_name("a")
    );
}

#[test]
fn the_targets_of_a_yang_patch_start_from_the_uri() {
    let edits = yang_patch(&[
        ("delete", "/label", ""),
        ("merge", "/speed", r#""value": {"lab:speed": 7}"#),
    ]);
    let patch = format!(r#"{{"ietf-yang-patch:yang-patch": {edits}}}"#);
    assert_eq!(
        values_after("PATCH /restconf/data/lab:port=1", &patch),
        [
            "/port[1]/id = 1",
            "/port[1]/errors = 0",
            "/port[1]/speed = 7",
            "/port[2]/id = 2"
        ]
    );
}

#[test]
fn a_call_changes_nothing() {
    let before = with_ports().read().values();
    assert_eq!(
        values_after(
            "POST /restconf/operations/lab:ping",
            r#"{"lab:input": {"delay": 1}}"#
        ),
        before
    );
    assert_eq!(values_after("POST /restconf/data/lab:port=1", ""), before);
}

#[test]
fn a_refused_write_changes_nothing_and_its_error_is_named() {
    let errors = r#"{"ietf-restconf:errors": {"error": [{"error-type": "application", "error-tag": "invalid-value",
        "error-path": "/lab:port[id='1']/label", "error-message": "Too long"}]}}"#;
    let mut wire = with_ports();
    wire.ask(
        "PUT /restconf/data/lab:port=1/label",
        r#"{"lab:label": "x"}"#,
    )
    .answer(400, errors);
    let reading = wire.read();
    assert_eq!(reading.values(), with_ports().read().values());
    assert_eq!(reading.outcomes, [(3, Outcome::Refused)]);
    assert_eq!(reading.changes(), ["3: /port[1]/label was a in 2"]);
    assert_eq!(
        reading.messages(),
        ["400 Bad Request: invalid-value at /lab:port[id='1']/label: Too long"]
    );
}

#[test]
fn a_post_adds_to_its_list_and_leaves_the_other_entries() {
    let mut wire = Wire::new();
    wire.ask("GET /restconf/data", "").answer(
        200,
        r#"{"lab:port": [{"id": 1}, {"id": 2, "label": "stale"}], "lab:system": {"tag": ["a"]}}"#,
    );
    wire.ask("POST /restconf/data", r#"{"lab:port": [{"id": 2}]}"#)
        .answer(201, "");
    wire.ask("POST /restconf/data/lab:system", r#"{"lab:tag": ["b"]}"#)
        .answer(201, "");
    assert_eq!(
        wire.read().values(),
        [
            "/port[1]/id = 1",
            "/port[2]/id = 2",
            "/system/tag[a] = a",
            "/system/tag[b] = b"
        ]
    );
}

#[test]
fn a_write_with_no_answer_or_no_namespace_casts_doubt() {
    let unanswered = with_ports()
        .ask("DELETE /restconf/data/lab:port=1", "")
        .read();
    assert_eq!(unanswered.findings(), ["3 restconf.no_response"]);

    let mut xml = request("PUT /restconf/data/lab:port=1/label", "");
    xml.content_type = "application/yang-data+xml";
    let mut wire = with_ports();
    let reading = wire
        .client_sends(Sent::Http(xml), b"<label/>")
        .answer(204, "")
        .read();
    assert_eq!(
        reading.findings(),
        ["3 yangcbor.unknown_name", "4 yangcbor.unknown_write"]
    );
    assert!(!reading.values().concat().contains("label"));
}

#[test]
fn a_read_removes_only_what_its_query_was_bound_to_show() {
    let after = |line| {
        let port_1 = r#"{"lab:port": [{"id": 1}]}"#;
        with_ports()
            .ask(line, "")
            .answer(200, port_1)
            .read()
            .values()
            .len()
    };
    assert_eq!(after("GET /restconf/data"), 1);
    assert_eq!(after("GET /restconf/data/lab:port=1"), 2);
    assert_eq!(after("GET /restconf/data/lab:port=1?content=config"), 3);
    assert_eq!(after("GET /restconf/data/lab:port=1?depth=1"), 4);
    assert_eq!(after("GET /restconf/data?fields=lab:port(id)"), 4);
}

#[test]
fn each_datastore_has_its_own_values() {
    let mut wire = Wire::new();
    wire.device.set_port(80);
    wire.ask(
        "GET /restconf/ds/ietf-datastores:candidate/lab:system/name",
        "",
    )
    .answer(200, r#"{"lab:name": "b"}"#);
    wire.ask("GET /restconf/data/lab:system/name", "")
        .answer(200, r#"{"lab:name": "a"}"#);
    assert_eq!(
        wire.read().datastores(),
        [
            "192.0.2.10 /restconf/data*: /system/name = a",
            "192.0.2.10 /restconf/ds/ietf-datastores:candidate: /system/name = b"
        ]
    );
}

/// Two requests, at which the client has acknowledged these numbers, and then one response.
fn answered_first(acknowledged: [u32; 2]) -> Option<u32> {
    let mut wire = Wire::new();
    for number in acknowledged {
        let mut message = request("GET /restconf/data/lab:system", "");
        message.acknowledged = Some(number);
        wire.client_sends(Sent::Http(message), b"");
    }
    wire.answer(200, "{}").read().frame(3).request_frame
}

#[test]
fn a_pipelined_request_is_told_from_one_after_a_lost_response() {
    assert_eq!(answered_first([1, 1]), Some(1));
    assert_eq!(answered_first([1, 200]), Some(2));
}

#[test]
fn streams_pair_in_any_order_and_a_body_finds_its_head() {
    let on_stream = |mut message: Message<'static>, stream, is_continued| {
        message.stream = stream;
        message.is_continued = is_continued;
        Sent::Http(message)
    };
    let label = |text: &str| format!(r#"{{"lab:label": "{text}"}}"#);
    let mut wire = Wire::new();
    wire.client_sends(
        on_stream(request("GET /restconf/data/lab:port=1/label", ""), 1, false),
        b"",
    );
    wire.client_sends(
        on_stream(request("GET /restconf/data/lab:port=2/label", ""), 3, false),
        b"",
    );
    for stream in [1, 3] {
        wire.device_sends(
            on_stream(head(Head::Response(200), "{}"), stream, true),
            b"",
        );
    }
    wire.device_sends(
        on_stream(Message::default(), 3, false),
        label("b").as_bytes(),
    );
    let reading = wire.read();
    assert_eq!(reading.values(), ["/port[2]/id = 2", "/port[2]/label = b"]);
    assert_eq!(reading.findings(), ["3 restconf.incomplete"]);
}

#[test]
fn other_http_is_left_alone_until_a_media_type_speaks() {
    let mut plain = head(Head::Response(200), "");
    plain.content_type = "application/json";
    let mut wire = Wire::new();
    wire.ask("GET /api/data/lab:port=1/label", "");
    wire.device_sends(Sent::Http(plain), br#"{"lab:label": "a"}"#);
    assert_eq!(wire.read().units, []);

    wire.ask("GET /api/data/lab:port=1/label", "")
        .answer(200, r#"{"lab:label": "b"}"#);
    wire.ask("DELETE /api/data/lab:port=1/label", "")
        .answer(204, "");
    let reading = wire.read();
    assert_eq!(reading.frames_with_payloads(), [4]);
    assert_eq!(reading.values(), ["/port[1]/id = 1"]);
}

#[test]
fn a_posted_notification_is_its_clients() {
    let body = enveloped(1, &update(1, r#"{"lab:system": {"name": "a"}}"#));
    let mut post = request("POST /collector", "");
    post.content_type = "application/json";
    let mut wire = Wire::new();
    let reading = wire
        .client_sends(Sent::Http(post), body.as_bytes())
        .answer(204, "")
        .read();
    assert_eq!(
        reading.datastores(),
        ["192.0.2.1 unnamed*: /system/name = a"]
    );
    assert_eq!(reading.findings(), NONE);
}
