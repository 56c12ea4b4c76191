//! What the exit status and standard error say of a result that is short or may be wrong.

use std::io;
use std::process::Stdio;

use captures::numbers::format;
use captures::{Coap, cbor};
use harness::succeed;

use super::{ON_CAPTURES, home};
use crate::{data, encode, get, json_lines, parsed, reads, talk};

#[test]
fn another_firmwares_archive_is_a_finding_in_every_command() {
    let home = home();
    succeed(home.plain("tar").args(["czf", "models.tar.gz", "models"]));
    let own = succeed(home.plain("md5sum").arg("models.tar.gz"))[..32].to_owned();
    let other = "ab".repeat(16);
    for (name, checksum) in [("own.pcap", &own), ("other.pcap", &other)] {
        let request = Coap::request("FETCH", "/c").content(format::IDENTIFIERS, &cbor("29304"));
        let answer = cbor(&format!("{{29304: h'{checksum}'}}"));
        let capture = talk(|talk| {
            talk.exchange(
                request,
                Coap::response(205).content(format::INSTANCES, &answer),
            )
            .exchange(get(), data(r#"{"/:settings/trim": 1}"#));
        });
        home.write(name, capture);
    }
    for command in ON_CAPTURES {
        let ended = home.yangcbor(&[command, "--schema", "models.tar.gz", "other.pcap"]);
        let said = ended.out + &ended.err;
        assert_eq!(ended.status, 1, "{command}: {said}");
        assert!(said.contains("yangcbor.checksum_mismatch"), "{said}");
        assert!(said.contains(&format!("Get {other}.tar.gz")), "{said}");

        let ended = home.yangcbor(&[command, "--schema", "models.tar.gz", "own.pcap"]);
        let said = ended.out + &ended.err;
        assert!(!said.contains("checksum_mismatch"), "{said}");
    }
}

#[test]
fn the_limit_of_the_tree_cuts_no_row_and_no_value() {
    let home = home();
    let readings: Vec<_> = (0..3000).collect();
    let payload = format!(r#"{{"/:status/reading": {readings:?}}}"#);
    home.write("many.pcap", reads([data(&payload)]));
    let output = |command| {
        let ended = home.yangcbor(&[
            command,
            "--schema=models",
            "many.pcap",
            "--",
            "-ogui.max_tree_items:1000",
        ]);
        assert_eq!((ended.status, &*ended.err), (0, ""));
        ended.out
    };
    assert_eq!(json_lines(&output("export")).len(), readings.len());
    let state = parsed(&output("state"));
    assert_eq!(
        state["example-device:status"]["reading"],
        serde_json::json!(readings)
    );
}

/// A capture whose payload nests deeper than the limit.
fn too_deep() -> Vec<u8> {
    const ARRAY_OF_ONE: u8 = 0x81;
    let mut payload = encode(r#"{"/:settings/blob": null}"#);
    let innermost = payload.pop().unwrap();
    payload.extend([ARRAY_OF_ONE; 200]);
    payload.push(innermost);
    reads([Coap::response(205).content(format::DATA, &payload)])
}

#[test]
fn a_resumed_export_keeps_its_verdict_until_the_rows_are_made_again() {
    let home = home();
    let export = || home.yangcbor(&["export", "--schema=models", "--output-dir=out", "a.pcap"]);
    home.write("a.pcap", too_deep());
    assert_eq!(export().status, 1);
    let resumed = export();
    assert!(
        resumed.status == 1
            && resumed.err.contains("[yangcbor.limit]")
            && resumed.err.contains("skipped 1 capture"),
        "{resumed:?}"
    );

    succeed(home.plain("sh").args(["-c", "rm out/*.ndjson"]));
    home.write("a.pcap", reads([data(r#"{"/:settings/trim": 1}"#)]));
    assert_eq!(export().status, 0);
    assert_eq!(export().status, 0);
}

#[test]
fn what_a_real_limit_cuts_shows_in_the_exit_status() {
    let home = home();
    home.write("deep.pcap", too_deep());
    for command in ["export", "state"] {
        let ended = home.yangcbor(&[command, "--schema", "models", "deep.pcap"]);
        assert!(
            ended.status == 1 && ended.err.contains("[yangcbor.limit]"),
            "{ended:?}"
        );
    }
}

#[test]
fn a_closed_pipe_changes_no_verdict() {
    let home = home();
    home.write("faulty.cbor", cbor("{1740: 6000}"));
    for (arguments, status) in [
        (&["check", "demo.pcap"][..], 1),
        (&["check", "--format", "json", "demo.pcap"], 1),
        (&["decode", "faulty.cbor"], 1),
        (&["doctor", "--schema", "absent"], 1),
        (&["schema", "1752", "99999999"], 1),
        (&["export", "demo.pcap"], 0),
        (&["state", "demo.pcap"], 0),
    ] {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let mut command = home.with_plugin(harness::command());
        command.args(arguments).stdout(writer).stderr(Stdio::null());
        assert_eq!(
            command.status().unwrap().code(),
            Some(status),
            "{arguments:?}"
        );
    }
}

#[test]
fn a_schema_path_that_does_not_exist_is_said() {
    let home = home();
    home.write("up.cbor", cbor(r#"{1752: "up"}"#));
    home.write(
        ".config/wireshark/preferences",
        "yangcbor.schema_path: gone\n",
    );
    let warning = "warning: yangcbor.schema_path has gone: no such file or folder\n";
    for arguments in [
        ["export", "demo.pcap"],
        ["check", "demo.pcap"],
        ["state", "demo.pcap"],
        ["decode", "up.cbor"],
        ["schema", "1752"],
    ] {
        let ended = home.yangcbor(&arguments);
        assert!(ended.err.contains(warning), "{ended:?}");
        if arguments[0] == "decode" {
            assert_eq!((ended.status, &*ended.err), (1, warning));
        }

        let ended = home.yangcbor(&[&arguments[..], &["--schema", "slip"]].concat());
        assert_eq!(
            (ended.status, &*ended.err),
            (2, "error: --schema slip: no such file or folder\n")
        );
    }
}
