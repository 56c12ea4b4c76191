//! Folders of captures, and `--output-dir`.

use std::fs;

use serde_json::json;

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
