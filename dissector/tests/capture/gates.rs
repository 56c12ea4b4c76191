//! A gate list as people read it: its rows, its Info and its note.

use dissector::{DecodeOptions, Document, Encoding, Format, Settings};
use sid_db::{Bundle, Library};

use crate::driver::*;

const MODULE: &str = include_str!("../../../captures/gates/ieee802-dot1q-example.yang");
const TABLE: &str = "/restconf/data/ieee802-dot1q-example:ports/port=1/gate-parameter-table";

fn library() -> Library {
    Library::from_bundles(vec![Bundle::new("gates").with_file("gates.yang", MODULE)])
}

fn table(second_interval: u32) -> String {
    format!(
        r#"{{"ieee802-dot1q-example:gate-parameter-table": {{"admin-control-list": {{"gate-control-entry": [
          {{"index": 0, "operation-name": "set-gate-states", "gate-states-value": 128, "time-interval-value": 250000}},
          {{"index": 1, "operation-name": "set-and-hold-mac", "gate-states-value": 127, "time-interval-value": {second_interval}}}]}},
          "admin-cycle-time": {{"numerator": 1, "denominator": 1000}}, "hold-advance": 1500}}}}"#
    )
}

fn read(table: &str) -> Wire {
    let mut wire = Wire::with(Settings {
        library: library().into(),
        ..Settings::default()
    });
    wire.ask(&format!("GET {TABLE}"), "").answer(200, table);
    wire
}

#[test]
fn a_gate_is_one_line_and_the_path_is_not_in_the_top_row() {
    let (library, json) = (library(), table(750_000));
    let mut options = DecodeOptions::new(&library, Format::DATA);
    options.encoding = Encoding::Json;
    options.request_path = TABLE.trim_start_matches("/restconf/data");
    let document = Document::decode(json.as_bytes(), &options);
    let mut rows = String::new();
    for index in (0..document.elements.len()).filter(|index| document.has_row(*index)) {
        document.push_label(&mut rows, index, 200);
        rows.push('\n');
    }
    for row in [
        "gate-parameter-table",
        "gate-control-entry 0: TC7 open, 250 µs",
        "gate-control-entry 1: operation-name set-and-hold-mac, TC6-0 open, 750 µs",
        "time-interval-value: 250000 (250 µs)",
        "admin-cycle-time: 1 ms",
        "hold-advance: 1500 nanoseconds (1.5 µs)",
    ] {
        assert!(rows.lines().any(|line| line == row), "{row}\n{rows}");
    }
    assert_eq!(
        document.location(0, 50).1,
        "Path: /ports/port[name='1']/gate-parameter-table"
    );
}

#[test]
fn info_leads_with_what_an_edit_changes_and_keeps_the_step_that_tells_namesakes_apart() {
    let mut wire = read(&table(750_000));
    wire.ask(&format!("PUT {TABLE}"), &table(750));
    assert_eq!(
        wire.read().lines[2],
        "PUT port[1]/…/admin-control-list/gate-control-entry[1]/time-interval-value = 750 (was 750000)"
    );
}

#[test]
fn intervals_that_miss_their_cycle_get_a_note_in_a_read_and_in_a_write_of_either() {
    assert_eq!(read(&table(750)).read().findings(), ["2 yangcbor.schedule"]);
    let mut wire = read(&table(750_000));
    let cycle = |denominator| {
        format!(r#"{{"ieee802-dot1q-example:admin-cycle-time": {{"denominator": {denominator}}}}}"#)
    };
    let patch = format!("PATCH {TABLE}/admin-cycle-time");
    wire.ask(&patch, &cycle(1000)).answer(204, "");
    wire.ask(&patch, &cycle(500)).answer(204, "");
    let reading = wire.read();
    assert_eq!(reading.findings(), ["5 yangcbor.schedule"]);
    assert_eq!(
        reading.units[4].findings[0].1,
        "admin-control-list: its intervals add up to 1 ms, but its cycle is 2 ms"
    );
}
