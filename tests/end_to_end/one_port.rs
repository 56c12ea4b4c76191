//! Questions about one port, in filters, columns and graphs; and the profile that is shipped.

use std::fs;

use captures::{Coap, Conversation};
use harness::{Tshark, root, run, succeed};

use crate::{NO_FRAME, get, note};

const PORT_3: &str = "/ietf-interfaces:interfaces-state/interface[name='3']";

fn watching(tshark: Tshark, name: &str, path: &str) -> Tshark {
    tshark.with(&["-o", &format!(r#"uat:yangcbor_watches:"{name}","{path}""#)])
}

fn outage() -> Vec<u32> {
    (25..40).map(|poll| 2 * poll).collect()
}

#[test]
fn one_ports_outage_is_found_while_another_port_is_always_down() {
    let tshark = watching(Tshark::sample("ports.pcap"), "uplink", PORT_3);
    assert_eq!(
        tshark.frames(&format!(
            r#"yangcbor.instance == "{PORT_3}/oper-status = down""#
        )),
        outage()
    );
    assert_eq!(
        tshark.frames(r#"yangwatch.uplink.oper-status == "down""#),
        outage()
    );
    assert_eq!(
        tshark.frames("yangwatch.uplink.statistics.in-octets.per_second == 0"),
        outage()
    );
    assert_eq!(
        tshark.frames(&format!(r#"coreconf.changed == "{PORT_3}/oper-status""#)),
        [50, 80]
    );
    assert_eq!(tshark.frames("coreconf.state_changed"), [50, 80]);
    assert_eq!(tshark.frames("yangwatch.uplink").len(), 60);
}

#[test]
fn the_tree_has_a_counters_rate_and_no_hidden_field_that_nothing_asks_for() {
    let tshark = Tshark::sample("ports.pcap").with(&["-Y", "frame.number == 4"]);
    let tree = tshark.in_both(&["-O", "yangcbor"]);
    assert!(
        tree.contains("in-octets: 84000 [was 45000, frame 2, 39000/s]"),
        "{tree}"
    );
    let all_items = tshark.output(&["-T", "pdml"]);
    for field in [
        "yangcbor.instance",
        "coreconf.changed",
        "yangcbor.entry",
        "yangwatch",
    ] {
        assert!(!all_items.contains(field), "{field}");
    }
    let details = tshark.output(&["-O", "yangcbor", "-o", "yangcbor.show_details:TRUE"]);
    assert!(details.contains(&format!("[Path: {PORT_3}]")));
}

#[test]
fn a_watch_holds_in_telemetry_and_restconf() {
    let eth1 = "/ietf-interfaces:interfaces/interface[name='eth1']";
    let tshark = watching(Tshark::sample("telemetry.pcap"), "eth1", eth1);
    assert_eq!(
        tshark.frames(r#"yangwatch.eth1.oper-status == "down""#),
        [7]
    );
    assert_eq!(
        tshark.frames(&format!(r#"coreconf.changed == "{eth1}/oper-status""#)),
        [7]
    );
    assert_eq!(
        tshark.frames("yangwatch.eth1.statistics.in-octets.per_second > 100"),
        [5, 6]
    );
    let restconf = watching(Tshark::sample("restconf.pcap"), "eth1", eth1);
    assert_ne!(restconf.frames("yangwatch.eth1"), NO_FRAME);
}

#[test]
fn a_watch_may_come_before_its_schemas_and_a_wrong_one_is_refused() {
    let capture = crate::reads([note('a').0]);
    let tshark = watching(
        Tshark::new(&capture),
        "note",
        "/example-device:settings/note",
    );
    let tshark = watching(tshark, "slip", "/example-device:settings/ntoe")
        .schemas(&captures::folder().join("models"));
    assert_eq!(tshark.frames(r#"yangwatch.note contains "aaa""#), [2]);
    let ended = run(&mut tshark.command(&["-Y", "yangwatch.slip"]), b"");
    let advice =
        "slip is refused: settings has no node ntoe; the nearest is /example-device:settings/note";
    assert!(
        ended.status != 0 && ended.err.matches(advice).count() == 1,
        "{ended:?}"
    );
}

#[test]
fn one_exchange_has_all_its_blocks() {
    let mut talk = Conversation::default();
    for letter in ['a', 'b'] {
        for block in 0..2 {
            talk.exchange(get().asking_for(block, 32), note(letter).0.block(block, 32));
        }
    }
    talk.exchange(Coap::request("DELETE", "/c"), Coap::response(202));
    let tshark = Tshark::example(&talk.capture.bytes);
    assert_eq!(tshark.frames("coreconf.exchange == 5"), [5, 6, 7, 8]);
    assert_eq!(
        tshark.fields(&["coreconf.gone"]),
        ["10|/example-device:settings/note"]
    );
}

#[test]
fn the_profile_colours_the_samples_and_each_of_its_buttons_selects_something() {
    let with_profile = |sample| {
        let tshark = Tshark::sample(sample).with(&["-C", "YANG"]);
        let profiles = tshark.home.path(".config/wireshark/profiles");
        fs::create_dir_all(&profiles).unwrap();
        succeed(
            tshark
                .home
                .plain("cp")
                .arg("-r")
                .arg(root().join("profile/YANG"))
                .arg(profiles),
        );
        tshark
    };
    let demo = with_profile("demo.pcap");
    let colours = demo.output(&["--color", "-T", "fields", "-e", "frame.coloring_rule.name"]);
    let colours: Vec<_> = colours.lines().collect();
    assert_eq!(
        colours[4..],
        [
            "Edit",
            "Edit",
            "Suspect",
            "Refused",
            "YANG data",
            "YANG data",
            "State changed"
        ]
    );
    let ended = run(&mut demo.command(&[]), b"");
    assert!(
        ended.out.contains("CORECONF 0.010000000 GET") && ended.err.is_empty(),
        "{ended:?}"
    );

    let buttons = fs::read_to_string(root().join("profile/YANG/dfilter_buttons")).unwrap();
    for button in buttons.lines().skip(1) {
        let filter = button.split("\",\"").nth(2).unwrap().replace(r"\x22", "\"");
        assert_ne!(demo.frames_with(&["-Y", &filter]), NO_FRAME, "{filter}");
    }
}

#[test]
fn the_paths_for_watches_can_be_listed_with_no_filter() {
    let entries = Tshark::sample("ports.pcap").output(&["-T", "fields", "-e", "yangcbor.entry"]);
    assert!(entries.contains(PORT_3), "{entries}");
}
