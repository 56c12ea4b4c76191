//! Folders of captures, and `--output-dir`.

use std::fs;
use std::path::PathBuf;

use harness::Home;
use serde_json::json;
use sid_db::NameHash;

use super::home;
use crate::parsed;

#[test]
fn a_folder_is_read_in_order_and_a_damaged_file_stops_nothing() {
    let home = home();
    let demo = fs::read(home.path("demo.pcap")).unwrap();
    for (name, bytes) in [
        ("in/a.pcap", &demo[..]),
        ("in/b.pcap", b"no capture"),
        ("in/c.pcap", &demo[..400]),
        ("in/sub/a.pcap", &demo),
        ("in/notes.txt", b"x"),
    ] {
        home.write(name, bytes);
    }
    let ended = home.yangcbor(&["export", "in", "--jobs", "3"]);
    let mut files: Vec<_> = ended
        .out
        .lines()
        .map(|line| parsed(line)["file"].clone())
        .collect();
    files.dedup();
    assert_eq!(
        (ended.status, files),
        (
            2,
            vec![
                json!("in/a.pcap"),
                json!("in/c.pcap"),
                json!("in/sub/a.pcap")
            ]
        )
    );
    assert!(
        ended.err.lines().count() == 2
            && ended.err.contains("error: in/b.pcap: ")
            && ended.err.contains("cut short"),
        "{ended:?}"
    );

    assert_eq!(
        home.yangcbor(&["export", "in", "--output-dir", "out"])
            .status,
        2
    );
    let written: Vec<_> = home
        .path("out")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert_eq!(written.len(), 2, "{written:?}");
    fs::write(&written[0], "kept").unwrap();
    fs::remove_file(&written[1]).unwrap();
    assert_eq!(
        home.yangcbor(&["export", "in/a.pcap", "in/sub", "--output-dir", "out"])
            .status,
        0
    );
    assert!(
        fs::read_to_string(&written[0]).unwrap() == "kept"
            && fs::read_to_string(&written[1])
                .unwrap()
                .contains("sensor-7")
    );
}

/// Writes a capture's file under the name that version 0.1.0 gives it.
fn save_as_released(home: &Home, capture: &str, extension: &str, content: &str) -> PathBuf {
    let absolute = home.path(capture).canonicalize().unwrap();
    let hash = NameHash::of("", absolute.to_str().unwrap()).0;
    home.write(&format!("out/{capture}-{hash:016x}.{extension}"), content)
}

#[test]
fn findings_that_the_released_command_saved_all_count() {
    const SAVED: &str = r#"{"frame":7,"time":"2026-01-01T12:00:00.060000Z","device":"192.0.2.10","severity":"warning","field":"yangcbor.invalid_value","rule":"range","node":"/ietf-system:system/clock/timezone-utc-offset","path":"/ietf-system:system/clock/timezone-utc-offset","message":"timezone-utc-offset: found 6000, expected a value in -1500..1500"}
{"frame":8,"time":"2026-01-01T12:00:00.070000Z","device":"192.0.2.10","severity":"warning","field":"coreconf.error","rule":null,"node":null,"path":null,"message":"4.00 Bad Request: invalid-value (not-in-range) at /ietf-system:system/clock/timezone-utc-offset: Too far east"}
"#;
    let home = home();
    fs::copy(home.path("demo.pcap"), home.path("later.pcap")).unwrap();
    let check = ["check", "demo.pcap", "later.pcap"];
    let fresh = home.yangcbor(&check);
    assert_eq!(fresh.out.matches("2 times in 2 captures").count(), 2);

    let saved = save_as_released(&home, "demo.pcap", "findings.ndjson", SAVED);
    let resumed = home.yangcbor(&[&check[..], &["--output-dir", "out"]].concat());
    // The released command has saved no cause with the refusal.
    let cause = "; perhaps range: timezone-utc-offset: found 6000, expected a value in -1500..1500";
    assert_eq!(
        (resumed.status, &resumed.out),
        (1, &fresh.out.replace(cause, ""))
    );
    assert_eq!(
        resumed.err,
        "note: skipped 1 capture with a file in out already\n"
    );
    assert_eq!(fs::read_to_string(&saved).unwrap(), SAVED);

    fs::write(&saved, &SAVED[..SAVED.len() - 20]).unwrap();
    let damaged = home.yangcbor(&[&check[..], &["--output-dir", "out"]].concat());
    assert!(
        damaged.status == 2 && damaged.err.contains(".findings.ndjson, line 2"),
        "{damaged:?}"
    );
}

#[test]
fn a_folder_of_released_rows_stays_one_table() {
    const SAVED: &str = "file,frame,time,device,client,operation,code,path,sid,type,value
demo.pcap,2,2026-01-01T12:00:00.010000Z,192.0.2.10,192.0.2.1:49152,GET,2.05,/ietf-system:system/hostname,1752,ietf-inet-types:domain-name,sensor-7
";
    let home = home();
    fs::copy(home.path("demo.pcap"), home.path("later.pcap")).unwrap();
    save_as_released(&home, "demo.pcap", "csv", SAVED);
    let ended = home.yangcbor(&[
        "export",
        "--format=csv",
        "--path=/ietf-system:system/hostname",
        "--output-dir=out",
        "demo.pcap",
        "later.pcap",
    ]);
    assert_eq!(ended.status, 0);
    for note in ["lack the columns outcome and absent", "skipped 1 capture"] {
        assert!(ended.err.contains(note), "{ended:?}");
    }
    let files = home.path("out").read_dir().unwrap();
    let mut tables: Vec<_> = files
        .map(|file| fs::read_to_string(file.unwrap().path()).unwrap())
        .collect();
    tables.sort();
    assert_eq!(tables, [SAVED, &SAVED.replace("demo.pcap", "later.pcap")]);
}
