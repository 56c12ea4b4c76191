//! The reports, plain and as streams, in one pass and in two.

use captures::Coap;
use captures::carriers::udp_notif;
use captures::numbers::media_type;
use dissector::report::{Excerpt, Form, Kind, Report, Summariser, Traffic};
use dissector::{Capture, Settings};
use serde_json::{Value, json};

use crate::driver::*;

/// Writes a report as the plugin does.
fn write(wire: &Wire, kind: Kind, form: Form, has_two_passes: bool) -> String {
    let mut out = Vec::new();
    let mut report = Report::begin(&mut out, kind, form).unwrap();
    let mut capture = Capture::new(wire.settings.clone());
    let mut summariser = Summariser::default();
    for (number, frame) in (1..).zip(&wire.frames) {
        let mut excerpts = Vec::new();
        frame.observe(number, &mut capture, |described| {
            summariser.add(described);
            excerpts.push(Excerpt::of(described, kind, form));
        });
        if !has_two_passes {
            for excerpt in &excerpts {
                report.add(excerpt, &capture).unwrap();
            }
        }
    }
    if has_two_passes {
        for (number, frame) in (1..).zip(&wire.frames) {
            frame.describe(number, &capture, |described| {
                let excerpt = Excerpt::of(described, kind, form);
                report.add(&excerpt, &capture).unwrap();
            });
        }
    }
    let summary = summariser.finish(&capture, Traffic::default());
    report.finish(&capture, &summary).unwrap();
    String::from_utf8(out).unwrap()
}

/// The lines of one pass. Two passes must give the same, though late findings come sooner.
fn lines(wire: &Wire, kind: Kind, form: Form) -> Vec<Value> {
    let [one, two] = [false, true].map(|has_two_passes| write(wire, kind, form, has_two_passes));
    let [one_sorted, two_sorted] = [&one, &two].map(|text| {
        let mut lines: Vec<_> = text.lines().collect();
        lines.sort();
        lines
    });
    assert_eq!(one_sorted, two_sorted);
    let lines = one.lines().filter(|line| !line.is_empty());
    lines.map(|line| line.parse().unwrap()).collect()
}

/// These members of each item of a stream.
fn columns(wire: &Wire, kind: Kind, names: &[&str]) -> Value {
    let lines = lines(wire, kind, Form::Stream);
    let items = lines.iter().filter_map(|line| line.get("item"));
    items
        .map(|item| Value::from_iter(names.iter().map(|name| item[name].clone())))
        .collect()
}

fn summary(wire: &Wire) -> Value {
    lines(wire, Kind::Counts, Form::Stream).pop().unwrap()["end"].take()
}

#[test]
fn the_plain_reports_have_their_released_form() {
    let mut wire = Wire::new();
    wire.exchange(get("/c"), data(&named("a")))
        .exchange(get("/c"), Coap::response(404));
    let plain = |kind| write(&wire, kind, Form::Plain, false);
    assert_eq!(
        plain(Kind::Rows),
        concat!(
            r#"{"frame":2,"time":"1970-01-01T00:00:00.010000Z","device":"192.0.2.10","#,
            r#""client":"192.0.2.1:49152","operation":"GET","code":"2.05","#,
            r#""path":"/lab:system/name","sid":70001,"type":"string","value":"a"}"#,
            "\n"
        )
    );
    assert_eq!(
        plain(Kind::Findings),
        concat!(
            r#"{"frame":4,"time":"1970-01-01T00:00:00.030000Z","device":"192.0.2.10","#,
            r#""severity":"warning","field":"coreconf.error","rule":null,"node":null,"#,
            r#""path":null,"message":"4.04 Not Found"}"#,
            "\n"
        )
    );
    assert_eq!(
        plain(Kind::State),
        concat!(
            r#"{"device":"192.0.2.10","data":{"lab:system":{"name":"a"}},"#,
            r#""values":{"/lab:system/name":"a"}}"#,
            "\n"
        )
    );
}

#[test]
fn even_an_empty_stream_has_its_markers() {
    for kind in Kind::ALL {
        let lines = lines(&Wire::new(), *kind, Form::Stream);
        assert_eq!(lines.len(), 2);
        assert_eq!(lines[0], json!({"begin": 1}));
        assert_eq!(lines[1]["end"]["messages"], 0);
    }
}

#[test]
fn rows_say_what_became_of_a_write_and_keep_their_order() {
    let mut wire = Wire::new();
    wire.send(put("/c", &named("slow")).id(1, b"a"))
        .send(put("/c", &named("lost")).id(2, b"b"))
        .exchange(get("/c"), data(&named("read")))
        .exchange(put("/c", &named("bad")), Coap::response(400))
        .send(changed().id(1, b"a"))
        .wait(300)
        .exchange(get("/c"), data(&named("later")));
    assert_eq!(
        columns(&wire, Kind::Rows, &["value", "outcome"]),
        json!([
            ["slow", "accepted"],
            ["lost", "unanswered"],
            ["read", null],
            ["bad", "refused"],
            ["later", null]
        ])
    );
}

#[test]
fn rows_tell_a_deletion_from_an_empty_string() {
    let edits = r#"{"/lab:system/name": ""} ; {"/lab:system/retries": null}"#;
    let mut wire = Wire::new();
    wire.exchange(ipatch(edits), changed()).exchange(
        fetch(r#""/lab:system/locked""#),
        instances(r#"{"/lab:system/locked": null}"#),
    );
    assert_eq!(
        columns(&wire, Kind::Rows, &["value", "absent"]),
        json!([["", false], [null, true], [null, null]])
    );
}

#[test]
fn no_report_can_act_on_a_terminal() {
    let mut wire = Wire::new();
    wire.exchange(get("/c"), data(&named("\\u001b[2J\u{9b}\u{202e}")));
    for kind in [Kind::Rows, Kind::State] {
        let text = write(&wire, kind, Form::Plain, false);
        assert!(text.contains(r"\u001b[2J\u009b\u202e"), "{text}");
    }
}

#[test]
fn findings_are_those_that_hold_at_the_end() {
    let mut wire = Wire::new();
    wire.send(put("/c", r#"{"/lab:port": [{"id": 1, "label": 5}]}"#).id(1, b"a"));
    for id in [1, 3, 2, 5] {
        let datagram = udp_notif(media_type::JSON, 1, id, None, b"{}");
        wire.device_sends(Sent::UdpNotif, &datagram);
    }
    assert_eq!(
        columns(&wire, Kind::Findings, &["frame", "field", "path"]),
        json!([
            [1, "yangcbor.type_mismatch", "/lab:port[id='1']/label"],
            [1, "coreconf.no_response", null],
            [5, "udpnotif.gap", null]
        ])
    );
}

#[test]
fn only_a_stream_has_every_datastore_and_its_orders() {
    let mut wire = Wire::new();
    wire.exchange(get("/c"), data(r#"{"/lab:rule": [{"id": 2}, {"id": 1}]}"#))
        .exchange(get("/startup-config"), data("{}"));
    assert_eq!(lines(&wire, Kind::State, Form::Plain).len(), 1);
    assert_eq!(
        columns(&wire, Kind::State, &["datastore", "is_main", "orders"]),
        json!([
            ["/c", true, [["/lab:rule", ["[id='2']", "[id='1']"]]]],
            ["/startup-config", false, []]
        ])
    );
}

#[test]
fn caveats_count_the_doubts_of_each_device_and_no_other_finding() {
    let mut wire = Wire::new();
    wire.exchange(put("/c", &named("a")), Coap::response(400));
    for (id, port) in [(1, 5683), (2, 5683), (3, 4000)] {
        wire.device.set_port(port);
        wire.send(put("/c", &named("a")).id(id, b"a"));
    }
    let summary = summary(&wire);
    let caveats = summary["caveats"].as_array().unwrap().iter().map(|caveat| {
        let first = &caveat["first"];
        json!([
            first["device"],
            first["field"],
            first["frame"],
            caveat["count"]
        ])
    });
    assert_eq!(
        Value::from_iter(caveats),
        json!([
            ["192.0.2.10", "coreconf.no_response", 3, 2],
            ["192.0.2.10:4000", "coreconf.no_response", 5, 1]
        ])
    );
}

#[test]
fn the_summary_counts_payloads_and_names_schema_paths_that_do_not_exist() {
    let mut wire = Wire::with(Settings {
        schema_paths: vec!["no-such-folder".into()],
        ..Settings::default()
    });
    let hostname = r#"{"/ietf-system:system/hostname": "longer"}"#;
    wire.exchange(get("/c"), data(&named("a")))
        .exchange(get("/c"), data(hostname));
    wire.frame(4).cut(2);
    let summary = summary(&wire);
    assert_eq!(
        summary["counts"],
        json!({"payloads": 2, "unrecognised": 1, "cut": 1})
    );
    assert_eq!(summary["missing_schema_paths"], json!(["no-such-folder"]));
}
