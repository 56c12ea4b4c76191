//! Files of messages in JSON and YAML, however they come.

use std::fs;
use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use harness::{Ended, Home, run};
use serde_json::{Value, json};

use super::home;
use crate::{json_lines, parsed};

fn offset(minutes: i32) -> Value {
    json!({"ietf-system:system": {"clock": {"timezone-utc-offset": minutes}}})
}

/// Two messages, of which the second is out of range.
fn lines() -> String {
    format!("{}\n{}\n", offset(60), offset(6000))
}

fn gzipped(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn piped(home: &Home, arguments: &[&str], input: &[u8]) -> Ended {
    let mut command = home.with_plugin(harness::command());
    run(command.args(arguments).arg("-"), input)
}

/// Some columns of each row that `export` has printed.
fn columns(ended: &Ended, names: &[&str]) -> Vec<String> {
    let cells = |row: &Value| {
        let texts = names.iter().map(|name| row[name].to_string());
        Vec::from_iter(texts).join(" ").replace('"', "")
    };
    json_lines(&ended.out).iter().map(cells).collect()
}

#[test]
fn every_layout_is_checked_as_a_file_and_in_a_pipe_with_or_without_gzip() {
    let home = Home::default();
    let array = json!([offset(60), offset(6000)]);
    let yaml =
        "ietf-system:timezone-utc-offset: 0x3c\n---\nietf-system:timezone-utc-offset: 0x1770\n";
    for (text, frame) in [
        (lines(), 2),
        (array.to_string(), 2),
        (format!("{array:#}"), 2),
        (yaml.into(), 3),
    ] {
        for bytes in [gzipped(&text), text.clone().into()] {
            home.write("input", &bytes);
            let check = ["check", "--format", "json"];
            let of_file = home.yangcbor(&[&check[..], &["input"]].concat());
            for ended in [of_file, piped(&home, &check, &bytes)] {
                let first = &parsed(&ended.out)["findings"][0]["first"];
                assert_eq!(
                    (ended.status, &first["frame"]),
                    (1, &json!(frame)),
                    "{text}"
                );
                assert!(
                    first["message"].to_string().contains("found 6000"),
                    "{first}"
                );
            }
            let decoded = piped(&home, &["decode", "--format", "json"], &bytes);
            assert_eq!((decoded.status, json_lines(&decoded.out).len()), (1, 2));
            let sizes = piped(&home, &["size", "--format", "json"], &bytes);
            assert_eq!(parsed(&sizes.out)["payloads"], 2, "{text}");
        }
    }
}

#[test]
fn an_empty_array_is_not_ok() {
    let ended = piped(&Home::default(), &["check"], b"[ ]\n");
    assert!(ended.err.contains("no payload to check"), "{ended:?}");
}

#[test]
fn a_capture_or_a_log_in_a_pipe_gives_the_rows_of_its_file() {
    let home = home();
    for name in ["demo.pcap", "terminal.log"] {
        let bytes = fs::read(captures::folder().join(name)).unwrap();
        home.write(name, &bytes);
        let rows = |ended: Ended| columns(&ended, &["frame", "path", "value"]);
        let expected = rows(home.yangcbor(&["export", name]));
        assert!(!expected.is_empty());
        for input in [gzipped(&bytes), bytes] {
            assert_eq!(rows(piped(&home, &["export"], &input)), expected, "{name}");
        }
    }
}

#[test]
fn damaged_gzip_is_a_failure_after_the_messages_before_the_damage() {
    let home = Home::default();
    let whole = gzipped(lines().repeat(2));
    home.write("cut.gz", &whole[..whole.len() - 4]);
    let ended = home.yangcbor(&["check", "cut.gz"]);
    assert!(
        ended.status == 2 && ended.err.contains("gzip") && ended.out.contains("found 6000"),
        "{ended:?}"
    );
}

#[test]
fn gzip_cannot_stand_for_an_endless_message() {
    let home = Home::default();
    let spaces = gzipped(vec![b' '; 1 << 20]).repeat(20);
    for start in ["{\"m:a\":", "[{\"m:a\":", "m:a:"] {
        home.write("bomb.gz", [gzipped(start), spaces.clone()].concat());
        let ended = home.yangcbor(&["check", "bomb.gz"]);
        assert!(
            ended.status == 2 && ended.err.contains("the limit of 16 MiB"),
            "{ended:?}"
        );
    }
}

#[test]
fn a_folders_messages_are_read_and_its_other_json_is_named() {
    let home = Home::default();
    home.write("in/a.ndjson", offset(1).to_string());
    home.write("in/b.jsonl.2.gz", gzipped(offset(2).to_string()));
    home.write("in/c/d.json", format!("{:#}", json!([offset(3)])));
    home.write("in/settings.json", r#"{"colour": "red"}"#);
    home.write("in/m.sid", r#"{"ietf-sid-file:sid-file": {}}"#);
    let ended = home.yangcbor(&["export", "in"]);
    assert_eq!(
        columns(&ended, &["device", "value"]),
        ["a.ndjson 1", "b.jsonl.2.gz 2", "d.json 3"]
    );
    assert!(
        ended.status == 0 && ended.err.lines().count() == 1 && ended.err.contains("settings.json"),
        "{ended:?}"
    );
}

#[test]
fn a_collectors_record_gives_what_the_envelope_lacks() {
    let enveloped = json!({"ietf-yp-notification:envelope": {
        "event-time": "2026-03-01T10:00:00+01:00",
        "hostname": "edge",
        "contents": {"ietf-yang-push:push-update": {"id": 1, "datastore-contents": offset(1)}},
    }});
    let netgauze = |payload: Value| {
        let metadata =
            json!({"export-address": "192.0.2.1", "collection-timestamp": "2026-03-01T09:00:02Z"});
        json!({"ietf-telemetry-message:message": {"telemetry-message-metadata": metadata, "payload": payload}})
    };
    let pmacct = |time: &str, data: Value| json!({"event_type": "log", "timestamp": time, "telemetry_node": "192.0.2.2", "telemetry_data": data});
    let records = [
        netgauze(enveloped),
        netgauze(offset(2)),
        json!({"event_type": "log_init", "telemetry_node": "192.0.2.2"}),
        pmacct("2026-03-01 09:00:04.250000", offset(3)),
        pmacct("1772355605.5", offset(4).to_string().into()),
        offset(5),
    ];
    let home = Home::default();
    home.write("all", records.map(|record| record.to_string()).join("\n"));
    let ended = home.yangcbor(&["export", "--path", "/ietf-system:system", "all"]);
    let rows = [
        "1 2026-03-01T09:00:00.000000Z edge  1",
        "2 2026-03-01T09:00:02.000000Z 192.0.2.1  2",
        "4 2026-03-01T09:00:04.250000Z 192.0.2.2  3",
        "5 2026-03-01T09:00:05.500000Z 192.0.2.2  4",
        "6  all  5",
    ];
    assert_eq!(
        columns(&ended, &["frame", "time", "device", "client", "value"]),
        rows
    );
    assert_eq!(home.yangcbor(&["check", "all"]).err, "ok: no findings\n");

    for unread in [
        pmacct("", "CgVoZWxsbw==".into()),
        json!({"event_type": "log", "telemetry_node": "192.0.2.2"}),
        json!({"ietf-telemetry-message:message": {"telemetry-message-metadata": {}}}),
    ] {
        home.write("unread", format!("{}\n{unread}", offset(1)));
        let ended = home.yangcbor(&["check", "unread"]);
        assert!(!ended.err.contains("ok:"), "{unread}: {ended:?}");
    }
}

#[test]
fn a_difference_between_messages_says_that_they_only_add() {
    let text = format!(
        "{}\n{}\n",
        offset(60),
        json!({"ietf-system:system": {"contact": "me"}})
    );
    let ended = piped(
        &Home::default(),
        &["state", "--diff", "1", "2"],
        text.as_bytes(),
    );
    assert_eq!(ended.out, "+ /ietf-system:system/contact: \"me\"\n");
    assert!(ended.err.contains("messages only add"), "{ended:?}");
}

#[test]
fn an_edit_in_yaml_is_checked_and_decoded() {
    let home = Home::default();
    let yaml = "- /ietf-system:system/ntp/server[name=a]/prefer: yes\n\
                - /ietf-system:system/clock/timezone-utc-offset: 0x1770\n";
    home.write("edit.yaml", yaml);
    let checked = home.yangcbor(&["check", "--format", "json", "edit.yaml"]);
    let findings = &parsed(&checked.out)["findings"];
    assert_eq!(
        (findings[0]["rule"].as_str(), findings.get(1)),
        (Some("range"), None)
    );
    let decoded = piped(&home, &["decode", "--format", "json"], yaml.as_bytes());
    let instances = json!([
        {"/ietf-system:system/ntp/server[name='a']/prefer": true},
        {"/ietf-system:system/clock/timezone-utc-offset": 6000},
    ]);
    assert_eq!((decoded.status, parsed(&decoded.out)), (1, instances));
    assert!(decoded.err.starts_with("warning: line 2: "), "{decoded:?}");
}
