//! `yangcbor state`.

use captures::{Coap, cbor};
use harness::Home;
use serde_json::json;

use super::home;
use crate::{data, get, parsed, reads, talk};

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
