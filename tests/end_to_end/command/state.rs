//! `yangcbor state`.

use captures::{Coap, cbor};
use harness::{Ended, Home};
use serde_json::{Value, json};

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

fn hostname(name: &str) -> Coap {
    data(&format!(r#"{{"/ietf-system:system/hostname": "{name}"}}"#))
}

fn shown_hostname(ended: &Ended) -> Value {
    parsed(&ended.out)["ietf-system:system"]["hostname"].clone()
}

#[test]
fn each_datastore_has_its_own_values() {
    let home = Home::default();
    let capture = talk(|talk| {
        talk.exchange(Coap::request("GET", "/startup-config"), hostname("next"))
            .exchange(get(), hostname("running"));
    });
    home.write("two.pcap", capture);
    let state = |options: &[&str]| home.yangcbor(&[&["state", "two.pcap"], options].concat());

    let main = state(&[]);
    assert_eq!(shown_hostname(&main), "running");
    assert_eq!(
        main.err,
        "note: this is the main datastore; --datastore shows /startup-config\n"
    );
    let startup = state(&["--datastore", "/startup-config"]);
    assert_eq!(shown_hostname(&startup), "next");
    assert_eq!(startup.err, "");

    let early = state(&["--frame", "2"]);
    assert_eq!(shown_hostname(&early), "next");
    assert_eq!(
        early.err,
        "note: this is /startup-config; nothing is known of the main datastore\n"
    );
    let unchanged = state(&["--datastore", "/startup-config", "--diff", "2", "4"]);
    assert_eq!((unchanged.status, &*unchanged.out), (0, ""));

    let slip = state(&["--datastore", "/startup"]);
    assert!(
        slip.status == 2 && slip.err.ends_with("known of /c, /startup-config\n"),
        "{slip:?}"
    );
}

#[test]
fn a_device_behind_a_proxy_goes_by_its_host() {
    const PROXY_URI: u16 = 35;
    let get = |uri: &str| Coap::request("GET", "").option(PROXY_URI, uri.as_bytes());
    let home = Home::default();
    let capture = talk(|talk| {
        talk.exchange(get("coap://a.example/c"), hostname("a"))
            .exchange(get("coap://b.example/c"), hostname("b"));
    });
    home.write("proxy.pcap", capture);
    let ended = home.yangcbor(&["state", "proxy.pcap", "--device", "a.example"]);
    assert_eq!(shown_hostname(&ended), "a");
    let ended = home.yangcbor(&["state", "proxy.pcap", "--device", "192.0.2.10"]);
    assert!(
        ended.status == 2 && ended.err.contains("b.example via 192.0.2.10"),
        "{ended:?}"
    );
}

#[test]
fn a_difference_has_the_order_where_that_is_the_users() {
    let home = home();
    let lists = |entries: &str| {
        data(&format!(
            r#"{{"/ietf-system:system/dns-resolver/search": {entries}, "/:settings/tag": {entries}}}"#
        ))
    };
    let orders = [r#"["a", "b"]"#, r#"["b", "a"]"#, r#"["b", "a", "c"]"#];
    home.write("order.pcap", reads(orders.map(lists)));
    let difference = |from, to| {
        let state = ["state", "--schema", "models", "order.pcap"];
        home.yangcbor(&[&state[..], &["--format", "json", "--diff", from, to]].concat())
    };
    let reordered = json!([{
        "path": "/ietf-system:system/dns-resolver/search",
        "from": ["[.='a']", "[.='b']"], "to": ["[.='b']", "[.='a']"], "order": true,
    }]);
    assert_eq!(parsed(&difference("2", "4").out), reordered);
    let appended = json!([
        {"path": "/example-device:settings/tag[.='c']", "from": null, "to": "c"},
        {"path": "/ietf-system:system/dns-resolver/search[.='c']", "from": null, "to": "c"},
    ]);
    assert_eq!(parsed(&difference("4", "6").out), appended);
}

#[test]
fn options_that_would_mislead_are_refused() {
    let home = home();
    for (options, cause) in [
        (&["--", "-Y", "coap"][..], "no -Y or -R"),
        (&["--", "coap"], "no -Y or -R"),
        (&["--", "-2", "--read-filter=coap"], "no -Y or -R"),
        (&["--diff", "2", "6", "--", "-c", "99"], "limit on frames"),
        (&["--frame", "2", "--", "-apackets:99"], "limit on frames"),
    ] {
        let ended = home.yangcbor(&[&["state", "demo.pcap"], options].concat());
        assert!(
            ended.status == 2 && ended.out.is_empty() && ended.err.contains(cause),
            "{ended:?}"
        );
    }
}

#[test]
fn a_pipe_gives_the_same_difference_as_its_file() {
    let home = home();
    let of_file = home.yangcbor(&["state", "--diff", "2", "6", "demo.pcap"]);
    assert_eq!(of_file.out.lines().count(), 5);
    for script in [
        r#"cat demo.pcap | "$0" state --diff 2 6 -"#,
        r#""$0" state --diff 2 6 <(cat demo.pcap)"#,
    ] {
        let mut bash = home.with_plugin("bash");
        let of_pipe = harness::succeed(bash.args(["-c", script]).arg(harness::command()));
        assert_eq!(of_pipe, of_file.out, "{script}");
    }
}

#[test]
fn a_long_list_of_devices_is_capped() {
    let home = Home::default();
    let capture = talk(|talk| {
        for host in 100..130 {
            talk.device = format!("192.0.2.{host}:5683").parse().unwrap();
            talk.exchange(get(), hostname("a"));
        }
    });
    home.write("many.pcap", capture);
    let ended = home.yangcbor(&["state", "many.pcap"]);
    assert!(
        ended.err.ends_with("192.0.2.111 and 18 more\n"),
        "{ended:?}"
    );
}
