//! A report that is missing, cut or damaged is a failure, and so is an input with nothing in it.

use harness::{Home, run};

use super::{ON_CAPTURES, home};

/// Writes the program `filtered-tshark`, which is tshark and then `pipeline`.
fn write_filtered_tshark(home: &Home, pipeline: &str) {
    let tshark = harness::tshark();
    let script = format!("#!/bin/sh\n'{}' \"$@\" {pipeline}\n", tshark.display());
    home.write_program("filtered-tshark", &script);
}

#[test]
fn a_report_that_is_not_whole_fails() {
    let home = home();
    for (filter, cause) in [
        ("| sed d", "sent no report"),
        ("| sed '$d'", "breaks off before its end"),
        ("| head -c -5", "breaks off before its end"),
        ("| sed '$i Frame 1'", "report is damaged"),
        (
            r#"| sed 's/"begin":1/"begin":99/'"#,
            "newer than this command",
        ),
    ] {
        write_filtered_tshark(&home, filter);
        for command in ON_CAPTURES {
            let ended = home.yangcbor(&[command, "--tshark", "./filtered-tshark", "demo.pcap"]);
            assert!(
                ended.status == 2 && ended.err.contains(cause),
                "{command}, {filter}: {ended:?}"
            );
        }
    }
}

#[test]
fn a_cut_report_is_not_saved_as_finished() {
    let home = home();
    write_filtered_tshark(&home, "| sed '$d'");
    for command in ["export", "check"] {
        let ended = home.yangcbor(&[
            command,
            "--tshark=./filtered-tshark",
            "--output-dir=out",
            "demo.pcap",
        ]);
        assert_eq!(ended.status, 2);
        assert_eq!(home.path("out").read_dir().unwrap().count(), 0);
    }
}

#[test]
fn an_empty_file_or_pipe_fails() {
    let home = Home::default();
    home.write("empty.pcap", "");
    for command in ON_CAPTURES {
        let ended = home.yangcbor(&[command, "empty.pcap"]);
        assert_eq!(
            (ended.status, &*ended.err),
            (2, "error: empty.pcap: the file is empty\n")
        );
        let ended = run(
            home.with_plugin(harness::command()).args([command, "-"]),
            b"",
        );
        assert!(
            ended.status == 2 && ended.err.starts_with("error: -: "),
            "{ended:?}"
        );
    }
}

#[test]
fn doctor_finds_a_plugin_that_has_no_streams() {
    let home = Home::default();
    write_filtered_tshark(&home, "2>&1 | grep -v yangcbor,stream");
    let ended = home.yangcbor(&["doctor", "--tshark", "./filtered-tshark"]);
    assert!(
        ended.status == 1 && ended.out.contains("is older than this command"),
        "{ended:?}"
    );
}
