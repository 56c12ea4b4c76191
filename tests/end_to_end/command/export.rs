//! `yangcbor export`.

use serde_json::json;

use super::home;
use crate::{data, get, parsed, talk};

#[test]
fn export_gives_one_row_a_value() {
    let ended = home().yangcbor(&[
        "export",
        "demo.pcap",
        "--path",
        "/ietf-interfaces:interfaces-state/interface/oper-status",
    ]);
    let rows: Vec<_> = ended.out.lines().map(parsed).collect();
    let last = json!({
        "file": "demo.pcap", "frame": 11, "time": "2026-01-01T12:00:05.100000Z", "device": "192.0.2.10", "client": "192.0.2.1:49152",
        "operation": "FETCH", "code": "2.05", "path": "/ietf-interfaces:interfaces-state/interface[name='eth0']/oper-status",
        "sid": 1514, "type": "enumeration", "value": "down", "outcome": null, "absent": false,
    });
    assert_eq!(
        (ended.status, rows.len(), &rows[2], &*ended.err),
        (0, 3, &last, "")
    );
    assert_eq!(
        home()
            .yangcbor(&["export", "demo.pcap", "--", "-Y", "frame.number == 7"])
            .out
            .lines()
            .count(),
        1
    );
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
