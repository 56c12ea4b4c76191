//! `export`, `check` and `state` on telemetry.

use std::fs;

use captures::push;
use harness::Home;
use serde_json::json;

use super::pushed;
use crate::{json_lines, parsed};

const INTERFACE: &str = "/ietf-interfaces:interfaces/interface";

fn home() -> Home {
    let home = Home::default();
    let sample = fs::read(captures::folder().join("telemetry.pcap")).unwrap();
    home.write("telemetry.pcap", sample);
    home
}

#[test]
fn export_gives_a_counters_series_by_its_path_in_the_datastore() {
    let path = format!("{INTERFACE}[name='eth1']/statistics/in-octets");
    let ended = home().yangcbor(&["export", "telemetry.pcap", "--path", &path]);
    let rows = json_lines(&ended.out);
    let values: Vec<_> = rows.iter().map(|row| &row["value"]).collect();
    assert_eq!(values, ["800", "2100", "3500", "3900", "3900"]);
    assert!(rows.iter().all(|row| row["path"] == path), "{rows:?}");
    assert_eq!(ended.status, 0);
}

#[test]
fn check_finds_the_missed_period() {
    let ended = home().yangcbor(&["check", "telemetry.pcap", "--format", "json"]);
    let findings = &parsed(&ended.out)["findings"];
    assert_eq!(findings.as_array().unwrap().len(), 1);
    assert_eq!(findings[0]["field"], "yangpush.late");
    assert_eq!(findings[0]["first"]["frame"], 8);
    assert_eq!(ended.status, 1);
}

#[test]
fn state_joins_the_subscriptions_and_follows_their_edits() {
    let home = home();
    let state = parsed(&home.yangcbor(&["state", "telemetry.pcap"]).out);
    let interfaces = json!({"ietf-interfaces:interfaces": {"interface": [
        {"name": "eth0", "oper-status": "up", "statistics": {"in-octets": "27600"}},
        {"name": "eth1", "oper-status": "down", "statistics": {"in-octets": "3900"}},
    ]}});
    assert_eq!(state, interfaces);
    let difference = home.yangcbor(&["state", "telemetry.pcap", "--diff", "6", "7"]);
    assert_eq!(
        difference.out,
        format!("~ {INTERFACE}[name='eth1']/oper-status: \"up\" -> \"down\"\n")
    );
}

#[test]
fn without_a_model_there_are_rows_and_one_list_of_the_missing_modules() {
    let update = |speed: u32| {
        let data = json!({"acme-fans:fans": {"speed": speed}, "acme-power:supply": {"volts": 48}});
        push::update(1, data)
    };
    let home = Home::default();
    home.write("fans.pcap", pushed([100, 200, 300].map(update)));
    for command in ["export", "check", "state"] {
        let said = home.yangcbor(&[command, "fans.pcap"]).err;
        assert_eq!(said.matches("acme-fans").count(), 1, "{command}: {said}");
        assert!(said.contains("acme-fans, acme-power"), "{command}: {said}");
        assert!(!said.contains("ok:"), "{command}: {said}");
    }
    let speeds = home.yangcbor(&["export", "fans.pcap", "--path", "/acme-fans:fans/speed"]);
    let rows = json_lines(&speeds.out);
    let values: Vec<_> = rows.iter().map(|row| &row["value"]).collect();
    assert_eq!(values, ["100", "200", "300"]);
}
