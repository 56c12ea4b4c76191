//! YANG-Push over UDP-notif, with no settings.

mod commands;
mod departures;
mod heuristic;
mod netgauze;
mod views;

use std::net::SocketAddr;

use captures::carriers::udp_notif;
use captures::numbers::media_type::JSON;
use captures::{CLIENT, Capture, DEVICE, push};
use serde_json::{Value, json};

const PUBLISHER: SocketAddr = SocketAddr::new(DEVICE.ip(), 49200);
const COLLECTOR: SocketAddr = SocketAddr::new(CLIENT.ip(), 10003);

fn enveloped(number: u32, notification: Value) -> Vec<u8> {
    let envelope = push::envelope("roof", "2026-01-01T12:00:00Z", number, notification);
    envelope.to_string().into()
}

/// A whole message. `number` is its ID, and the number on its envelope.
pub fn datagram(number: u32, notification: Value) -> Vec<u8> {
    udp_notif(JSON, 1, number, None, &enveloped(number, notification))
}

/// An update of the built-in `ietf-system`.
pub fn hostname_update(name: &str) -> Value {
    push::update(1, json!({"ietf-system:system": {"hostname": name}}))
}

fn sent(datagrams: &[Vec<u8>]) -> Vec<u8> {
    let mut capture = Capture::default();
    for datagram in datagrams {
        capture.udp(PUBLISHER, COLLECTOR, datagram);
    }
    capture.bytes
}

/// A capture of these notifications, numbered from 1.
fn pushed(notifications: impl IntoIterator<Item = Value>) -> Vec<u8> {
    let numbered = (1..).zip(notifications);
    let datagrams: Vec<_> = numbered
        .map(|(number, one)| datagram(number, one))
        .collect();
    sent(&datagrams)
}
