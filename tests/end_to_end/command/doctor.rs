//! `yangcbor doctor`.

use std::fs;

use harness::{Ended, Home, run};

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
