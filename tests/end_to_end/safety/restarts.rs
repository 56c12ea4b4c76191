//! tshark's `-M` ends a capture and begins another, while the reports go on.

use captures::Coap;
use harness::Tshark;

use crate::{data, json_lines, patch, reads, talk};

/// Six edits, of which the device refuses those with an odd value.
fn edits() -> Tshark {
    Tshark::example(&talk(|talk| {
        for value in 0..6 {
            let code = if value % 2 == 0 { 204 } else { 400 };
            let edit = patch(&format!(r#"{{"/:settings/note": "{value}"}}"#));
            talk.exchange(edit, Coap::response(code));
        }
    }))
}

fn command(tshark: &Tshark, words: &[&str]) -> harness::Ended {
    let models = captures::folder().join("models");
    let schemas = ["--schema", models.to_str().unwrap()];
    let rest = ["capture.pcap", "--", "-M", "3"];
    tshark.home.yangcbor(&[&schemas, words, &rest].concat())
}

#[test]
fn every_row_is_kept_and_an_outcome_is_right_or_unknown() {
    let ended = command(&edits(), &["export"]);
    let outcomes: Vec<_> = json_lines(&ended.out)
        .iter()
        .map(|row| format!("{} {}", row["value"], row["outcome"]).replace('"', ""))
        .collect();
    let expected = [
        "0 accepted",
        "1 unknown",
        "2 accepted",
        "3 refused",
        "4 unknown",
        "5 refused",
    ];
    assert_eq!(outcomes, expected);
    assert!(
        ended.err.contains("-M made Wireshark forget"),
        "{}",
        ended.err
    );
}

#[test]
fn each_plain_report_goes_on() {
    for kind in ["findings", "rows", "state", "counts", "sizes"] {
        let report = format!("yangcbor,{kind}");
        assert_ne!(
            edits().output(&["-q", "-M", "3", "-z", &report]),
            "",
            "{kind}"
        );
    }
}

#[test]
fn a_restart_is_never_ok_and_never_a_whole_state() {
    let read = || data(r#"{"/:settings/active": true}"#);
    let tshark = Tshark::example(&reads([read(), read(), read()]));
    let check = command(&tshark, &["check"]);
    assert!(check.err.contains("not all could be checked"), "{check:?}");
    assert_eq!(command(&tshark, &["state"]).status, 1);
}
