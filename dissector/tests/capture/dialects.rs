//! Whose values a message is about, and the forms in which real servers and clients speak RESTCONF.

use crate::driver::*;

const PORT: &str = r#"{"lab:port": [{"id": 1, "label": "a"}]}"#;
const PORT_VALUES: [&str; 2] = ["/port[1]/id = 1", "/port[1]/label = a"];

fn name(name: &str) -> String {
    format!(r#"{{"lab:system": {{"name": "{name}"}}}}"#)
}

fn on_port_80() -> Wire {
    let mut wire = Wire::new();
    wire.device.set_port(80);
    wire
}

fn devices(wire: &Wire) -> Vec<String> {
    let reading = wire.read();
    let states = reading
        .capture
        .states()
        .filter(|state| !state.values.is_empty());
    states
        .map(|state| format!("{}: {}", state.device, state.values[0].1.trim_matches('"')))
        .collect()
}

#[test]
fn only_a_second_name_at_an_address_is_another_device() {
    let mut wire = on_port_80();
    for (host, value) in [
        ("one.example", "a"),
        ("Two.example:8080", "b"),
        ("192.0.2.10", "c"),
        ("one.example:80", "d"),
        ("one", "d"),
    ] {
        wire.ask(&format!("GET /restconf/data {host}"), "")
            .answer(200, &name(value));
    }
    assert_eq!(
        devices(&wire),
        ["192.0.2.10: d", "two.example:8080 via 192.0.2.10: b"]
    );

    wire.notify(&sent_by("r1", &update(1, &name("e"))))
        .notify(&sent_by("r2", &update(1, &name("f"))));
    assert_eq!(
        devices(&wire)[..2],
        ["192.0.2.10: e", "r2 via 192.0.2.10: f"]
    );
    assert_eq!(
        wire.read().capture.states().next().unwrap().names,
        ["one.example", "one", "r1"]
    );
}

#[test]
fn a_controller_mounts_devices_of_their_own() {
    let mut wire = on_port_80();
    let topology = "network-topology:network-topology/topology";
    for (uri, body) in [
        (
            format!("/rests/data/{topology}=t/node=r%2F1/yang-ext:mount/lab:system"),
            name("a"),
        ),
        (
            format!("/restconf/config/{topology}/t/node/r2/yang-ext:mount"),
            format!(r#"{{"data": {}}}"#, name("b")),
        ),
        (
            "/restconf/data/tailf-ncs:devices/device=r3/config".into(),
            format!(r#"{{"tailf-ncs:config": {}}}"#, name("c")),
        ),
    ] {
        wire.ask(&format!("GET {uri}"), "").answer(200, &body);
    }
    assert_eq!(
        devices(&wire),
        [
            "r/1 via 192.0.2.10: a",
            "r2 via 192.0.2.10: b",
            "r3 via 192.0.2.10: c"
        ]
    );
    assert_eq!(wire.read().findings(), NONE);
}

#[test]
fn names_start_again_beneath_a_mount_point() {
    let mut wire = Wire::new();
    let tenant = format!(
        r#"{{"lab:tenant": [{{"id": 1, "root": {}}}]}}"#,
        name("inner")
    );
    wire.ask("GET /restconf/data/lab:tenant=1", "")
        .answer(200, &tenant);
    wire.ask("POST /restconf/data/lab:tenant=1/root", PORT)
        .answer(201, "");
    wire.ask(
        "PUT /restconf/data/lab:tenant=1/root/lab:port=1/label",
        r#"{"lab:label": "b"}"#,
    )
    .answer(204, "");
    wire.ask("DELETE /restconf/data/lab:tenant=1/root/lab:system", "")
        .answer(204, "");
    wire.watch("/lab:port=1");
    let reading = wire.read();
    assert_eq!(reading.findings(), NONE);
    assert_eq!(
        reading.values(),
        [
            "/tenant[1]/id = 1",
            "/tenant[1]/root/port[1]/id = 1",
            "/tenant[1]/root/port[1]/label = b"
        ]
    );
    assert_eq!(
        reading.changes(),
        ["5: /tenant[1]/root/port[1]/label was a in 3"]
    );
    assert_eq!(reading.listed(|seen| &seen.watched), NONE);
}

#[test]
fn older_and_looser_forms_give_the_same_values_and_no_finding() {
    let label = r#"{"lab:label": "a"}"#;
    let in_data = format!(r#"{{"data": {PORT}}}"#);
    for (uri, content_type, body) in [
        ("/restconf/data/port=1/label", YANG_JSON, label),
        ("/restconf/data", YANG_JSON, &in_data),
        ("/restconf/config/lab:port/1/label", YANG_JSON, label),
        ("/restconf/operational/lab:port/1", YANG_JSON, PORT),
        ("/restconf/data", "application/yang.data+json", PORT),
        (
            "/restconf/data",
            "application/vnd.yang.datastore+json",
            PORT,
        ),
    ] {
        let reading = Wire::new()
            .ask(&format!("GET {uri}"), "")
            .answer_in(content_type, 200, body)
            .read();
        assert_eq!(reading.values(), PORT_VALUES, "{uri}");
        assert_eq!(reading.findings(), NONE, "{uri}");
    }
}

#[test]
fn an_upgrade_to_http2_is_answered_on_stream_one() {
    let mut response = head(dissector::carrier::http::Head::Response(200), PORT);
    response.stream = 1;
    let mut wire = Wire::new();
    wire.ask("GET /restconf/data/lab:port=1", "")
        .answer(101, "");
    let reading = wire
        .device_sends(Sent::Http(response), PORT.as_bytes())
        .read();
    assert_eq!(reading.frame(3).request_frame, Some(1));
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn what_rfc_8040_allows_in_a_reply_is_not_flagged() {
    let error = r#"{"ietf-restconf:errors": {"error": [{"error-type": "protocol", "error-tag": "invalid-value",
        "error-path": "/lab:input/delay", "error-info": {"bad-element": "delay", "other:more": {"x": 1}}}]}}"#;
    let mut wire = Wire::new();
    wire.ask(
        "POST /restconf/operations/lab:ping",
        r#"{"lab:input": {"delay": 1}}"#,
    )
    .answer(400, error);
    for name in ["ietf-restconf:operations", "operations"] {
        wire.ask("GET /restconf/operations", "")
            .answer(200, &format!(r#"{{"{name}": {{"lab:ping": [null]}}}}"#));
    }
    wire.ask("GET /restconf/data/lab:port?depth=1", "")
        .answer(200, r#"{"lab:port": [{}, {}]}"#);
    let reading = wire.read();
    assert_eq!(
        reading.messages(),
        ["400 Bad Request: invalid-value at /lab:input/delay"]
    );
    assert_eq!(reading.datastores(), ["192.0.2.10:5683 /restconf/data*: "]);
}

#[test]
fn values_in_entries_whose_keys_are_cut_off_are_not_skipped_in_silence() {
    let mut wire = Wire::new();
    wire.ask("GET /restconf/data/lab:port?fields=label", "")
        .answer(200, r#"{"lab:port": [{"label": "a"}]}"#);
    assert_eq!(wire.read().findings(), ["2 yangcbor.unclear_read"]);
}

#[test]
fn a_value_that_depth_may_have_cut_off_is_not_recorded() {
    let mut wire = Wire::new();
    wire.ask("GET /restconf/data/lab:system", "")
        .answer(200, &name("a"));
    wire.ask("GET /restconf/data/lab:system?depth=2", "")
        .answer(200, &name(""));
    let reading = wire.read();
    assert_eq!(reading.values(), known_name("a"));
    assert_eq!(reading.findings(), ["4 yangcbor.unclear_read"]);
}

#[test]
fn a_write_to_nso_itself_puts_its_devices_in_doubt() {
    let device = "/restconf/data/tailf-ncs:devices/device=r1";
    for (line, body) in [
        (format!("POST {device}/sync-from"), ""),
        ("PATCH /restconf/data".into(), "{}"),
    ] {
        let mut wire = on_port_80();
        wire.ask(&format!("GET {device}/config/lab:system"), "")
            .answer(200, &name("a"));
        assert_eq!(devices(&wire).len(), 1);
        wire.ask(&line, body).answer(204, "");
        assert_eq!(devices(&wire), NONE, "{line}");
        assert_eq!(wire.read().doubts.last(), Some(&"yangcbor.unknown_write"));
    }
}
