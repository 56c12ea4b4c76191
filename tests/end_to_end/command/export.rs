//! `yangcbor export`.

use captures::Coap;
use serde_json::json;

use super::home;
use crate::{data, get, json_lines, patch, reads, talk};

#[test]
fn export_gives_one_row_a_value() {
    let ended = home().yangcbor(&[
        "export",
        "demo.pcap",
        "--path",
        "/ietf-interfaces:interfaces-state/interface/oper-status",
    ]);
    let rows = json_lines(&ended.out);
    let last = json!({
        "file": "demo.pcap", "frame": 11, "time": "2026-01-01T12:00:05.100000Z", "device": "192.0.2.10", "client": "192.0.2.1:49152",
        "operation": "FETCH", "code": "2.05", "path": "/ietf-interfaces:interfaces-state/interface[name='eth0']/oper-status",
        "sid": 1514, "type": "enumeration", "value": "down", "outcome": null, "absent": false,
    });
    assert_eq!(
        (ended.status, rows.len(), &rows[2], &*ended.err),
        (0, 3, &last, "")
    );
}

#[test]
fn a_display_filter_selects_frames_and_loses_no_context() {
    let home = home();
    for filter in [
        &["-Y", "frame.number == 7"][..],
        &["frame.number", "==", "7"],
    ] {
        let ended = home.yangcbor(&[&["export", "demo.pcap", "--"], filter].concat());
        let rows = json_lines(&ended.out);
        // The refusal is in frame 8.
        assert!(
            rows.len() == 1 && rows[0]["outcome"] == "refused",
            "{ended:?}"
        );
    }
}

#[test]
fn export_keeps_formulas_as_text_and_passes_options_to_tshark_untouched() {
    let home = home();
    let capture = talk(|talk| {
        talk.device.set_port(7777);
        talk.exchange(
            get(),
            data(r#"{"/:settings": {"note": "=cmd|\"x\",1", "trim": -3}}"#),
        );
    });
    home.write("$(odd) name.pcap", capture);
    let ended = home.yangcbor(&[
        "export",
        "--schema",
        "models",
        "--format",
        "csv",
        "$(odd) name.pcap",
        "--",
        "-d",
        "udp.port==7777,coap",
    ]);
    let start = "$(odd) name.pcap,2,2026-01-01T12:00:00.010000Z,192.0.2.10:7777,192.0.2.1:49152,GET,2.05,/example-device:settings";
    let header = "file,frame,time,device,client,operation,code,path,sid,type,value,outcome,absent";
    assert_eq!(
        ended.out,
        format!(
            "{header}\n{start}/note,60008,string,\"'=cmd|\"\"x\"\",1\",,false\n{start}/trim,60010,int8,-3,,false\n"
        )
    );
}

#[test]
fn no_row_is_lost_when_tshark_prints_too() {
    let home = home();
    let plain = home.yangcbor(&["export", "demo.pcap"]);
    assert_eq!(json_lines(&plain.out).len(), 26);
    for options in [
        &["-V"][..],
        &["-2", "-P", "-x"],
        &["-T", "json"],
        &["-z", "io,phs", "-z", "yangcbor,rows"],
    ] {
        let ended = home.yangcbor(&[&["export", "demo.pcap", "--"], options].concat());
        assert_eq!(
            (ended.status, &ended.out, &*ended.err),
            (0, &plain.out, ""),
            "{options:?}"
        );
    }
}

#[test]
fn a_row_says_what_became_of_its_edit_and_whether_it_deletes() {
    let home = home();
    let note = |value: &str| patch(&format!(r#"{{"/:settings/note": {value}}}"#));
    let capture = talk(|talk| {
        talk.exchange(note(r#""""#), Coap::response(204))
            .exchange(note("null"), Coap::response(204))
            .exchange(note(r#""no""#), Coap::response(400))
            .send(&note(r#""lost""#).id(99, b"lost"));
    });
    home.write("edits.pcap", capture);
    let export = ["export", "--schema", "models", "edits.pcap"];

    let csv = home.yangcbor(&[&export[..], &["--format", "csv"]].concat());
    let endings: Vec<_> = csv
        .out
        .lines()
        .filter_map(|line| Some(line.split_once(",string,")?.1))
        .collect();
    let expected = [
        ",accepted,false",
        ",accepted,true",
        "no,refused,false",
        "lost,unanswered,false",
    ];
    assert_eq!(endings, expected);

    let deletion = &json_lines(&home.yangcbor(&export).out)[1];
    assert_eq!(
        json!([deletion["value"], deletion["outcome"], deletion["absent"]]),
        json!([null, "accepted", true])
    );
}

#[test]
fn a_path_that_names_no_node_fails_and_names_the_nearest() {
    let home = home();
    for (path, cause) in [
        (
            "/ietf-system:system/ntp/enabeld",
            "the nearest is /ietf-system:system/ntp/enabled",
        ),
        (
            "/ietf-system:hostname",
            "the nearest is /ietf-system:system/hostname",
        ),
        ("/system", "the nearest is /ietf-system:system"),
        (
            "/ietf-system:system/ntp/server[id='a']",
            "has no key id; its entries go by name",
        ),
        (
            "/ietf-system:system/ntp/server[1]",
            "has no positions; its entries go by name",
        ),
        (
            "/ietf-system:system/ntp/server[name='a]",
            "a key is written as in",
        ),
    ] {
        let ended = home.yangcbor(&["export", "demo.pcap", "--path", path]);
        assert!(
            ended.status == 2 && ended.out.is_empty() && ended.err.contains(cause),
            "{ended:?}"
        );
    }
    let sound = "/ietf-system:system/radius";
    let ended = home.yangcbor(&["export", "demo.pcap", "--path", sound]);
    assert_eq!(
        (ended.status, ended.err),
        (0, format!("note: --path {sound}: no value is there\n"))
    );
}

#[test]
fn a_path_may_have_any_spelling_and_its_keys_any_order() {
    let home = home();
    let channels = r#"{"/:settings/channel": [
        {"band": "a", "number": 1, "power": 5}, {"band": "a", "number": 2, "power": 6}]}"#;
    home.write("own.pcap", reads([data(channels)]));
    for keys in [
        "[band='a'][number='2']",
        "[number=2][band=a]",
        "[number=02]",
        "=a,2",
        "[example-device:number='2']",
    ] {
        let path = format!("/example-device:settings/channel{keys}/power");
        let ended = home.yangcbor(&["export", "--schema", "models", "own.pcap", "--path", &path]);
        let rows = json_lines(&ended.out);
        assert!(rows.len() == 1 && rows[0]["value"] == "6", "{ended:?}");
    }
}

#[test]
fn a_cell_with_a_semicolon_is_quoted() {
    let home = harness::Home::default();
    home.write(
        "data.json",
        r#"{"ietf-system:system": {"contact": "a;=1+1"}}"#,
    );
    let rows = home
        .yangcbor(&["export", "--format", "csv", "data.json"])
        .out;
    assert!(rows.contains(r#",string,"a;=1+1","#), "{rows}");
}
