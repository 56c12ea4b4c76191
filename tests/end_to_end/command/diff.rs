//! `yangcbor diff`, and the options of `state` that go with it.

use harness::{Ended, Home};

fn home() -> Home {
    super::home_with(&[
        "gates.pcap",
        "gates/ieee802-dot1q-example.yang",
        "gates/ieee802-dot1q-example.sid",
    ])
}

fn run(home: &Home, line: &str) -> Ended {
    home.yangcbor(&Vec::from_iter(
        ["--schema", "gates"].into_iter().chain(line.split(' ')),
    ))
}

#[test]
fn each_side_has_its_own_device_and_frame() {
    let both = "diff gates.pcap gates.pcap --device-a 192.0.2.10 --device-b 192.0.2.11";
    let home = home();
    let early = run(&home, &format!("{both} --frame-b 4"));
    let line = "~ /ieee802-dot1q-example:ports/port[name='1']/pvid: 10 -> 1\n";
    assert_eq!((early.status, &*early.out), (1, line));
    assert!(
        run(&home, both)
            .out
            .contains("time-interval-value: 250000 -> 250\n")
    );
    assert_eq!(run(&home, "diff gates.pcap gates.pcap").status, 2);
}

#[test]
fn a_backup_has_no_state_and_its_edit_undoes_the_drift() {
    let home = home();
    let backup = run(
        &home,
        "state gates.pcap --device 192.0.2.11 --frame 4 --config",
    )
    .out;
    assert!(backup.contains("admin-control-list") && !backup.contains("oper-control-list"));
    home.write("backup.json", backup);
    let against = "gates.pcap backup.json --device-a 192.0.2.11";
    assert_eq!(run(&home, &format!("diff {against} --frame-a 4")).status, 0);
    let edit = run(&home, &format!("diff {against} --format edit"));
    assert!(
        edit.status == 1 && edit.out.contains("[index='2']\": null"),
        "{edit:?}"
    );
    home.write("edit.json", edit.out);
    let checked = run(
        &home,
        "validate edit.json --state gates.pcap --device 192.0.2.11",
    );
    assert_eq!(checked.err, "ok: no constraint is broken\n");
}

#[test]
fn defaults_are_filled_in_on_request() {
    let home = home();
    home.write(
        "a.json",
        r#"{"ietf-interfaces:interfaces": {"interface": [{"name": "a"}]}}"#,
    );
    let filled = run(&home, "state gates.pcap --device 192.0.2.10 --defaults");
    assert_eq!(
        filled.out,
        run(&home, "state gates.pcap --device 192.0.2.10").out
    );
    let mut talk = captures::Conversation::default();
    let library = captures::example_library();
    let data = captures::Encoder::new(&library)
        .encode(r#"{"/ietf-interfaces:interfaces": {"interface": [{"name": "a"}]}}"#);
    talk.exchange(
        captures::Coap::request("GET", "/c"),
        captures::Coap::response(205).content(140, &data),
    );
    home.write("a.pcap", talk.capture.bytes);
    assert!(
        run(&home, "state a.pcap --defaults")
            .out
            .contains("\"enabled\": true")
    );
    assert!(!run(&home, "state a.pcap").out.contains("enabled"));
}

#[test]
fn data_with_no_model_never_passes_for_equal() {
    let home = home();
    home.write(
        "a.json",
        r#"{"ietf-system:system": {"hostname": "a"}, "elsewhere:size": 1}"#,
    );
    home.write(
        "b.json",
        r#"{"ietf-system:system": {"hostname": "a"}, "elsewhere:size": 2}"#,
    );
    let ended = run(&home, "diff a.json b.json");
    assert!(
        ended.status == 2 && ended.err.contains("elsewhere"),
        "{ended:?}"
    );
}
