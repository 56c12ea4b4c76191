//! The sample of two switches with gate lists.

use std::net::SocketAddr;

use sid_db::{Bundle, Library};

use crate::numbers::format;
use crate::{Coap, Conversation, DEVICE, Encoder, numbered};

const NAME: &str = "ieee802-dot1q-example";
const MODULE: &str = include_str!("../gates/ieee802-dot1q-example.yang");

pub fn sid_file() -> String {
    numbered(NAME, MODULE, 61_000)
}

/// The gates of one cycle, each as its mask and its nanoseconds.
fn gate_list(gates: &[(u8, u32)]) -> String {
    let entry = |(index, (mask, interval)): (usize, &(u8, u32))| {
        format!(
            r#"{{"index": {index}, "operation-name": "set-gate-states", "gate-states-value": {mask}, "time-interval-value": {interval}}}"#
        )
    };
    let entries: Vec<_> = gates.iter().enumerate().map(entry).collect();
    format!(r#"{{"gate-control-entry": [{}]}}"#, entries.join(", "))
}

/// A client reads two switches, and then writes two gate lists to the second. That refuses the longer one.
pub fn capture() -> Vec<u8> {
    let bundle = Bundle::new(NAME)
        .with_file("m.yang", MODULE)
        .with_file("m.sid", sid_file());
    let library = Library::from_bundles(vec![bundle]);
    let encoder = Encoder::new(&library);
    let usual = gate_list(&[(128, 250_000), (127, 750_000)]);
    let mut talk = Conversation::default();
    for (host, pvid) in [(DEVICE.ip(), 10), ([192, 0, 2, 11].into(), 1)] {
        let all = format!(
            r#"{{"/{NAME}:ports": {{"port": [{{"name": "1", "pvid": {pvid}, "gate-parameter-table": {{
              "gate-enabled": true, "admin-control-list": {usual}, "oper-control-list": {usual},
              "admin-cycle-time": {{"numerator": 1, "denominator": 1000}}, "supported-list-max": 3}}}}]}}}}"#
        );
        talk.device = SocketAddr::new(host, DEVICE.port());
        let answer = Coap::response(205).content(format::DATA, &encoder.encode(&all));
        talk.exchange(Coap::request("GET", "/c"), answer);
    }
    let too_long = [(128, 250_000), (64, 250_000), (32, 250_000), (31, 250_000)];
    for (gates, code) in [
        (&[(128, 250), (96, 250), (31, 500)][..], 204),
        (&too_long, 400),
    ] {
        let path = format!("/{NAME}:ports/port/gate-parameter-table/admin-control-list");
        let edit = encoder.encode(&format!(r#"{{["{path}", "1"]: {}}}"#, gate_list(gates)));
        talk.exchange(
            Coap::request("iPATCH", "/c").content(format::INSTANCES, &edit),
            Coap::response(code),
        );
    }
    talk.capture.bytes
}
