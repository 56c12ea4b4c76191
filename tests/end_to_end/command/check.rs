//! `yangcbor check`.

use super::home;
use crate::{data, parsed, reads};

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
