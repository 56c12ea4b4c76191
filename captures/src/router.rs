//! The samples in JSON: a router with two ports, on the built-in `ietf-interfaces`.

use std::net::SocketAddr;

use serde_json::{Value, json};

use crate::carriers::{http, udp_notif};
use crate::numbers::{media_type, port};
use crate::pcap::{CLIENT, Capture, DEVICE};
use crate::push;

const INTERFACES: &str = "/ietf-interfaces:interfaces/interface";

/// Subscription 1 has the counters every 10 s, but none at 30 s. In subscription 2, eth1 goes down.
pub fn telemetry() -> Vec<u8> {
    const PUBLISHER_ID: u32 = 7;
    let statistics = format!("{INTERFACES}/statistics");
    let status = format!("{INTERFACES}/oper-status");
    let both_up = interfaces(json!({"oper-status": "up"}), json!({"oper-status": "up"}));
    let eth1_down = push::change(
        2,
        "replace",
        &format!("{INTERFACES}=eth1/oper-status"),
        Some(json!({"ietf-interfaces:oper-status": "down"})),
    );
    let timeline = [
        (0, push::started(1, &statistics, Some(10))),
        (0, push::started(2, &status, None)),
        (0, push::update(2, both_up)),
        (0, push::update(1, counters(1200, 800))),
        (10, push::update(1, counters(5300, 2100))),
        (20, push::update(1, counters(9100, 3500))),
        (24, eth1_down),
        (40, push::update(1, counters(21400, 3900))),
        (50, push::update(1, counters(27600, 3900))),
    ];

    let publisher = SocketAddr::new(DEVICE.ip(), 49200);
    let collector = SocketAddr::new(CLIENT.ip(), 10003);
    let mut capture = Capture::default();
    let mut previous_second = 0;
    for (number, (second, notification)) in (1..).zip(timeline) {
        let time = format!("2026-01-01T12:00:{second:02}Z");
        let text = push::envelope("router-1", &time, number, notification).to_string();
        let datagram = udp_notif(
            media_type::JSON,
            PUBLISHER_ID,
            number,
            None,
            text.as_bytes(),
        );
        capture
            .wait(second - previous_second)
            .udp(publisher, collector, &datagram);
        previous_second = second;
    }
    capture.bytes
}

fn counters(eth0_octets: u64, eth1_octets: u64) -> Value {
    let received = |octets: u64| json!({"statistics": {"in-octets": octets.to_string()}});
    interfaces(received(eth0_octets), received(eth1_octets))
}

/// Each port's entry has its name, and then these members.
fn interfaces(eth0: Value, eth1: Value) -> Value {
    let entries = [("eth0", eth0), ("eth1", eth1)].map(|(name, members)| {
        let mut entry = json!({"name": name});
        for (member, value) in members.as_object().expect("an object") {
            entry[member] = value.clone();
        }
        entry
    });
    json!({"ietf-interfaces:interfaces": {"interface": entries}})
}

/// An operator reads the ports, shuts eth1 down, and gives eth0 an MTU that is too small.
pub fn restconf() -> Vec<u8> {
    const JSON: &str = "application/yang-data+json";
    let with_body =
        |first_line: &str, body: Value| http(first_line, JSON, body.to_string().as_bytes());
    let port = |description: &str| {
        json!({"description": description, "type": "iana-if-type:ethernetCsmacd",
               "enabled": true, "ietf-ip:ipv4": {"mtu": 1500}})
    };
    let refusal = json!({"ietf-restconf:errors": {"error": [{
        "error-type": "application",
        "error-tag": "invalid-value",
        "error-path": format!("{INTERFACES}[name='eth0']/ietf-ip:ipv4/mtu"),
        "error-message": "The MTU is too small",
    }]}});
    let exchanges = [
        (
            b"GET /restconf/data/ietf-interfaces:interfaces HTTP/1.1\r\nHost: router-1\r\n\r\n"
                .to_vec(),
            with_body("HTTP/1.1 200 OK", interfaces(port("uplink"), port("lab"))),
        ),
        (
            with_body(
                &format!("PUT /restconf/data{INTERFACES}=eth1/enabled HTTP/1.1\r\nHost: router-1"),
                json!({"ietf-interfaces:enabled": false}),
            ),
            b"HTTP/1.1 204 No Content\r\n\r\n".to_vec(),
        ),
        (
            with_body(
                &format!(
                    "PATCH /restconf/data{INTERFACES}=eth0/ietf-ip:ipv4 HTTP/1.1\r\nHost: router-1"
                ),
                json!({"ietf-ip:ipv4": {"mtu": 15}}),
            ),
            with_body("HTTP/1.1 400 Bad Request", refusal),
        ),
    ];

    let server = SocketAddr::new(DEVICE.ip(), port::HTTP);
    let mut capture = Capture::default();
    for (request, response) in exchanges {
        capture
            .tcp(CLIENT, server, &request)
            .tcp(server, CLIENT, &response)
            .wait(1);
    }
    capture.bytes
}
