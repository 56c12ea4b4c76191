//! Each subcommand of `yangcbor`, as a process.

use std::fs;

use captures::{Coap, cbor};
use harness::{Ended, Home, run};
use serde_json::{Value, json};

use crate::{data, get, reads, talk};

/// A home with `demo.pcap`, and the example model in `models`.
fn home() -> Home {
    let home = Home::default();
    for name in [
        "demo.pcap",
        "models/example-device.yang",
        "models/example-device.sid",
    ] {
        home.write(name, fs::read(captures::folder().join(name)).unwrap());
    }
    home
}

/// With no tshark to be found.
fn decode(home: &Home, arguments: &[&str], input: &[u8]) -> Ended {
    run(
        home.plain(harness::command())
            .env("PATH", "")
            .arg("decode")
            .args(arguments),
        input,
    )
}

fn parsed(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn decode_has_four_formats() {
    let home = Home::default();
    for (format, output) in [
        (
            "tree",
            "YANG-CBOR, catalogue built-in\n    ietf-system:clock (SID 1738)\n        timezone-utc-offset: 60 minutes\n",
        ),
        (
            "json",
            "{\n  \"ietf-system:clock\": {\n    \"timezone-utc-offset\": 60\n  }\n}\n",
        ),
        ("yaml", "ietf-system:clock:\n  timezone-utc-offset: 60\n"),
        (
            "annotated",
            "0000  a1                                   map\n\
             0001  19 06 ca bf                          ietf-system:clock (SID 1738), map(*)\n\
             0005  02 18 3c                               timezone-utc-offset: 60 minutes\n\
             0008  ff                                   break\n",
        ),
    ] {
        let ended = decode(
            &home,
            &["--format", format],
            b"0xA1, 0x19, 0x06, 0xCA, 0xBF, 0x02, 0x18, 0x3C, 0xFF\n",
        );
        assert_eq!((ended.status, &*ended.out, &*ended.err), (0, output, ""));
    }
}

#[test]
fn decode_exits_with_1_for_findings_and_2_for_failure() {
    let home = Home::default();
    let ended = decode(&home, &["--format", "json"], &cbor("{1740: 6000}"));
    assert_eq!(
        (ended.status, parsed(&ended.out)),
        (1, json!({"ietf-system:timezone-utc-offset": 6000}))
    );
    assert_eq!(
        ended.err,
        "warning: offset 4: timezone-utc-offset: found 6000, expected a value in -1500..1500 [yangcbor.invalid_value]\n"
    );
    for (arguments, input, cause) in [
        (&["absent"][..], "", "absent: No such file"),
        (&[], "", "it is empty"),
        (&[], "a1 1", "line 1"),
        (&["--schema", "absent"], "a0", "--schema absent"),
    ] {
        let ended = decode(&home, arguments, input.as_bytes());
        assert!(
            ended.status == 2 && ended.out.is_empty() && ended.err.contains(cause),
            "{ended:?}"
        );
    }
}

#[test]
fn decode_uses_the_plugins_catalogues_and_takes_keys_from_a_request() {
    let home = home();
    home.write("request.cbor", cbor(r#"[60026, "a", 1]"#));
    home.write(
        ".config/wireshark/preferences",
        format!("yangcbor.schema_path: {}\n", home.path("models").display()),
    );
    let answer = decode(
        &home,
        &["--format", "json", "--request", "request.cbor"],
        &cbor("{60026: 4}"),
    );
    assert_eq!(
        parsed(&answer.out),
        json!([{"/example-device:settings/channel[band='a'][number='1']/power": 4}])
    );
    let stated = decode(
        &home,
        &["--format", "json", "--kind", "instances"],
        &cbor("{60010: 4}"),
    );
    assert_eq!(
        parsed(&stated.out),
        json!([{"/example-device:settings/trim": 4}])
    );
}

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
fn state_gives_a_datastore_at_any_frame_and_a_difference() {
    let home = home();
    let ntp = |frame| {
        parsed(&home.yangcbor(&["state", "demo.pcap", "--frame", frame]).out)["ietf-system:system"]
            ["ntp"]
            .clone()
    };
    assert_eq!(
        ntp("5"),
        json!({"enabled": false, "server": [{"name": "primary", "udp": {"address": "192.0.2.123", "port": 123}}]})
    );
    assert_eq!(
        ntp("6")["server"][1],
        json!({"name": "backup", "udp": {"address": "ntp2.example.net"}, "association-type": "pool"})
    );
    let difference = "~ /ietf-interfaces:interfaces-state/interface[name='eth0']/oper-status: \"up\" -> \"down\"\n";
    assert_eq!(
        home.yangcbor(&["state", "demo.pcap", "--diff", "6", "11"])
            .out,
        difference
    );
    let added = parsed(
        &home
            .yangcbor(&["state", "demo.pcap", "--diff", "1", "2", "--format", "json"])
            .out,
    );
    assert_eq!(
        added[0],
        json!({"path": "/ietf-interfaces:interfaces-state/interface[name='eth0']/name", "from": null, "to": "eth0"})
    );
}

#[test]
fn state_asks_which_device_if_there_are_several() {
    let home = Home::default();
    let named =
        |name: &str| Coap::response(205).content(140, &cbor(&format!("{{1752: \"{name}\"}}")));
    home.write(
        "two.pcap",
        talk(|talk| {
            talk.exchange(get(), named("a")).device = "192.0.2.11:5683".parse().unwrap();
            talk.exchange(get(), named("b"));
        }),
    );
    let ended = home.yangcbor(&["state", "two.pcap"]);
    assert_eq!(
        (ended.status, &*ended.err),
        (
            2,
            "error: choose a device with --device; values are known of 192.0.2.10, 192.0.2.11\n"
        )
    );
    assert_eq!(
        parsed(
            &home
                .yangcbor(&["state", "two.pcap", "--device", "192.0.2.11"])
                .out
        ),
        json!({"ietf-system:system": {"hostname": "b"}})
    );
}

#[test]
fn schema_lists_what_is_loaded_and_looks_nodes_up() {
    let home = home();
    let line = "60026\t/example-device:settings/channel/power\tint8\tyang.example-device.settings.channel.power\tmodels\n";
    for query in [
        "60026",
        "/example-device:settings/channel[band='a/b']/power",
        "example-device:power",
        "yang.example-device.settings.channel.power",
    ] {
        assert_eq!(
            home.yangcbor(&["schema", "--schema", "models", query]).out,
            line
        );
    }
    assert_eq!(home.yangcbor(&["schema", "60026"]).status, 1);
    home.write(
        "models/broken.yang",
        "module broken {\n leaf a { type nothing; } }",
    );
    let ended = home.yangcbor(&["schema", "--schema", "models"]);
    for part in [
        ", from models\n",
        "  ietf-yang-types@2025-12-22 (from catalogue built-in)\n",
        "  error: broken.yang:2: type nothing is not defined\n",
    ] {
        assert!(ended.status == 1 && ended.out.contains(part), "{ended:?}");
    }
}

#[test]
fn doctor_names_each_problem_with_its_fix() {
    let home = Home::default();
    assert_eq!(home.yangcbor(&["doctor"]).status, 0);
    let assert_problem = |ended: Ended, problem: &str| {
        assert!(
            ended.status == 1 && ended.out.contains(problem) && ended.out.contains("Fix: "),
            "{ended:?}"
        )
    };
    assert_problem(
        home.yangcbor(&["doctor", "--tshark", "absent"]),
        "absent cannot be run",
    );
    assert_problem(
        home.yangcbor(&["doctor", "--schema", "absent"]),
        "absent: this schema path does not exist",
    );
    home.write(".config/wireshark/disabled_protos", "coreconf\n");
    assert_problem(
        home.yangcbor(&["doctor"]),
        "disabled in the default profile: coreconf",
    );
    if !harness::has_installed_wireshark() {
        return;
    }
    let without_plugin =
        |arguments: &[&str]| run(home.plain(harness::command()).args(arguments), b"");
    if without_plugin(&["doctor"])
        .out
        .contains("the plugin is loaded from")
    {
        return harness::skip("the plugin is installed on this machine");
    }
    assert_problem(
        without_plugin(&["doctor"]),
        "in none of Wireshark's plugin folders",
    );
    let ended = without_plugin(&[
        "export",
        &captures::folder().join("demo.pcap").to_string_lossy(),
    ]);
    assert_eq!(
        (ended.status, &*ended.err),
        (
            2,
            "error: tshark has not loaded the yangcbor plugin; `yangcbor doctor` says what to do\n"
        )
    );

    let plugins = ".local/lib/wireshark/plugins";
    let misplaced = home.write(
        &format!("{plugins}/yangcbor.so"),
        fs::read(harness::plugin()).unwrap(),
    );
    assert_problem(without_plugin(&["doctor"]), "is in the wrong folder");
    home.write(
        "old.c",
        "const int plugin_want_major = 3, plugin_want_minor = 6;",
    );
    harness::succeed(
        home.plain("cc")
            .args(["-shared", "old.c", "-o"])
            .arg(misplaced),
    );
    assert_problem(
        without_plugin(&["doctor"]),
        "is built for Wireshark 3.6, not ",
    );
    if harness::succeed(home.plain("id").arg("-u")) == "0\n" {
        let version =
            harness::succeed(home.plain("pkg-config").args(["--modversion", "wireshark"]));
        home.write(
            &format!(
                "{plugins}/{}/epan/yangcbor.so",
                version.rsplit_once('.').unwrap().0
            ),
            fs::read(harness::plugin()).unwrap(),
        );
        assert_problem(without_plugin(&["doctor"]), "tshark runs as root");
    }
}

#[test]
fn every_help_has_examples() {
    for command in [
        "help", "decode", "export", "check", "state", "schema", "doctor",
    ] {
        let help = Home::default()
            .yangcbor(&[command, "--help"][usize::from(command == "help")..])
            .out;
        assert!(
            help.contains("Examples:") && !help.contains('\u{1b}'),
            "{help}"
        );
    }
}

#[test]
fn state_has_one_case_of_a_choice_and_the_users_order() {
    let home = home();
    let state = |payloads: [&str; 2]| {
        home.write("two.pcap", reads(payloads.map(data)));
        parsed(
            &home
                .yangcbor(&["state", "--schema", "models", "two.pcap"])
                .out,
        )
    };
    let found = state([
        r#"{"/:settings/channel": [{"band": "a", "number": 1, "slot": 1, "period": 2}]}"#,
        r#"{"/:settings/channel": [{"band": "a", "number": 1, "always": null}]}"#,
    ]);
    assert_eq!(
        found["example-device:settings"]["channel"],
        json!([{"band": "a", "number": 1, "always": [null]}])
    );
    let found = state([
        r#"{"/ietf-system:system/dns-resolver/search": ["a.example", "b.example"]}"#,
        r#"{"/ietf-system:system/dns-resolver/search": ["b.example", "a.example"]}"#,
    ]);
    assert_eq!(
        found["ietf-system:system"]["dns-resolver"]["search"],
        json!(["b.example", "a.example"])
    );
}

#[test]
fn a_capture_that_gives_little_says_why() {
    let home = home();
    home.write(
        "other.pcap",
        talk(|talk| _ = talk.exchange(Coap::request("GET", "/x"), Coap::response(205))),
    );
    home.write("own.pcap", reads([data(r#"{"/:settings/trim": 1}"#)]));
    let note = |arguments: &[&str]| home.yangcbor(arguments).err;
    assert!(
        note(&["check", "other.pcap"]).starts_with("note: other.pcap: found no YANG-CBOR payload")
    );
    assert!(
        note(&["state", "own.pcap"])
            .starts_with("note: own.pcap: no catalogue fits 1 of 1 payloads")
    );
    assert_eq!(note(&["state", "--schema", "models", "own.pcap"]), "");
}
