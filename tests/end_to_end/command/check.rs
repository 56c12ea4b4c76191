//! `yangcbor check`.

use super::home;
use crate::{data, get, note, parsed, reads, talk};

#[test]
fn check_groups_findings_by_node_and_cause() {
    let home = home();
    let faulty =
        reads([1, 2].map(|interval| data(&format!(r#"{{"/:settings/interval": {interval}}}"#))));
    home.write("in/a.pcap", &faulty);
    home.write("in/b.pcap", &faulty);
    let text = "warning: yangcbor.invalid_value (range) at /example-device:settings/interval
  interval: found 1, expected a value in 10..3600
  4 times in 2 captures, first in in/a.pcap, frame 2\n";
    // The second run with a folder for its output skips both captures, and must say the same.
    for more in [
        &[][..],
        &["--output-dir", "out"],
        &["--output-dir", "out", "--tshark", "absent"],
    ] {
        let ended = home.yangcbor(&[&["check", "--schema", "models", "in"], more].concat());
        assert_eq!((ended.status, &*ended.out), (1, text));
    }
    let report = parsed(
        &home
            .yangcbor(&["check", "--format", "json", "demo.pcap"])
            .out,
    );
    assert_eq!(
        [0, 1].map(|at| report["findings"][at]["field"].clone()),
        ["coreconf.error", "yangcbor.invalid_value"]
    );
    assert_eq!(
        home.yangcbor(&[
            "check",
            "demo.pcap",
            "--ignore",
            "coreconf.error",
            "--ignore",
            "range"
        ])
        .status,
        0
    );
}

#[test]
fn check_has_the_findings_of_carriers_and_of_the_captures_end() {
    let home = home();
    let capture = talk(|talk| {
        talk.exchange(get(), data(r#"{"/:settings/trim": 1}"#))
            .download(&get(), &note('a').0, 16, 0..2);
    });
    home.write("abandoned.pcap", capture);
    let ended = home.yangcbor(&[
        "check",
        "--schema",
        "models",
        "--format",
        "json",
        "abandoned.pcap",
    ]);
    let finding = &parsed(&ended.out)["findings"][0];
    assert_eq!(ended.status, 1);
    assert_eq!(finding["field"], "coreconf.incomplete");
    assert_eq!(finding["first"]["frame"], 6);
}

#[test]
fn check_says_ok_only_if_it_has_checked_something_and_all_of_that() {
    let home = home();
    let last_word = |options: &[&str]| {
        let check = ["check", "--ignore", "range", "demo.pcap", "--"];
        let ended = home.yangcbor(&[&check, options].concat());
        assert_eq!(ended.status, 0, "{ended:?}");
        ended.err.lines().last().unwrap().to_owned()
    };
    assert_eq!(
        last_word(&["-Y", "frame.number == 2"]),
        "note: no findings, but some names rest on built-in SIDs from a draft; --notes says which"
    );
    let without_drafts = "check --ignore yangcbor.draft_sid demo.pcap -- -Y frame.number==2";
    let ended = home.yangcbor(&without_drafts.split(' ').collect::<Vec<_>>());
    assert_eq!(ended.err.lines().last(), Some("ok: no findings"));
    assert_eq!(
        last_word(&["-Y", "frame.number == 200"]),
        "note: no findings, but there was no payload to check in 1 capture"
    );
    // That hides the error response in frame 8.
    assert_eq!(
        last_word(&["--disable-protocol", "coreconf"]),
        "note: no findings, but a protocol is disabled"
    );
}

#[test]
fn checks_json_escapes_what_could_act_on_a_terminal() {
    let home = harness::Home::default();
    let name = "a\u{9b}\u{202e}.json";
    home.write(name, "{\"ietf-system:system\": {\"b\u{9b}\u{202e}\": 1}}");
    let ended = home.yangcbor(&["check", "--format", "json", name]);
    assert!(ended.out.is_ascii(), "{}", ended.out);
    assert!(crate::parsed(&ended.out).to_string().contains(name));
}
