//! The modules that the collector NetGauze has stored for two routers.

use std::net::SocketAddr;

use captures::{Capture, push};
use harness::{Home, succeed};
use serde_json::json;

use super::{COLLECTOR, datagram};
use crate::json_lines;

/// Each with its store, and its type for the same leaf.
const ROUTERS: [(&str, &str, &str); 2] = [
    ("192.0.2.21:49200", "1f3a", "uint8"),
    ("192.0.2.22:49200", "9c0d", "uint16"),
];

fn home() -> Home {
    let home = Home::default();
    let mut capture = Capture::default();
    for (address, store, speed_type) in ROUTERS {
        let module = format!(
            "module acme-fans {{ namespace urn:example:fans; prefix f;
               container fans {{ config false; leaf speed {{ type {speed_type}; }} }} }}"
        );
        home.write(&format!("stores/{store}/modules/acme-fans.yang"), module);
        home.write(&format!("stores/{store}/yang-lib.xml"), "<yang-library/>");
        home.write(
            &format!("stores/{store}/subscriptions-info.json"),
            json!([{"peer": address}]).to_string(),
        );
        let router: SocketAddr = address.parse().unwrap();
        let update = push::update(1, json!({"acme-fans:fans": {"speed": 200}}));
        capture.udp(router, COLLECTOR, &datagram(1, update));
    }
    home.write("fans.pcap", capture.bytes);
    home
}

#[test]
fn each_router_is_read_with_its_own_store_from_a_folder_or_an_archive() {
    let home = home();
    succeed(home.plain("tar").args(["czf", "stores.tar.gz", "stores"]));
    for schema in ["stores", "stores.tar.gz"] {
        let export = ["export", "fans.pcap", "--path", "/acme-fans:fans/speed"];
        let ended = home.yangcbor(&[&export[..], &["--schema", schema]].concat());
        let rows = json_lines(&ended.out);
        let types: Vec<_> = rows.iter().map(|row| &row["type"]).collect();
        assert_eq!(types, ["uint8", "uint16"], "{schema}");
        assert_eq!((ended.status, &*ended.err), (0, ""), "{schema}");
    }
}
