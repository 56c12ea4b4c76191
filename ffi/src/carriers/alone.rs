//! A payload that is all of its packet: by Decode As, from a file, or by its media type.

use std::sync::LazyLock;

use dissector::carrier::{Alone, Unit, WRONG_DECODE_AS};
use dissector::{Encoding, Format};

use crate::epan::{Dissector, Packet};
use crate::fields::{YANGCBOR, add_finding};
use crate::hand_over::{hand_over, next_place};
use crate::tree::{draw_as_json, draw_payload};

/// The dissector `yangcbor`, which infers the format.
static DISSECTOR: LazyLock<Dissector> = LazyLock::new(|| add_dissector("yangcbor", None));

fn add_dissector(name: &str, format: Option<Format>) -> Dissector {
    YANGCBOR
        .protocol
        .dissector(name, YANGCBOR.bug, move |packet| {
            let mut alone = payload_of(packet);
            alone.format = format;
            !packet.is_sampled() && dissect(packet, alone)
        })
}

pub fn register() {
    LazyLock::force(&DISSECTOR);
    for (format, name) in Format::NAMED {
        add_dissector(&format!("yangcbor.{name}"), Some(format));
    }
}

pub fn hand_off() {
    DISSECTOR.offer_for_decode_as("udp.port");
    DISSECTOR.offer_for_decode_as("tcp.port");
}

pub fn payload_of<'p>(packet: &Packet<'p>) -> Alone<'p> {
    let mut alone = Alone::new(packet.buffer.bytes());
    alone.missing = packet.buffer.missing();
    alone
}

pub fn dissect<'p>(packet: &Packet<'p>, alone: Alone<'p>) -> bool {
    hand_over(
        packet,
        next_place(packet),
        &Unit::Alone(alone),
        |described| {
            let encoding = described
                .message
                .payload
                .as_ref()
                .map(|payload| payload.encoding);
            draw_payload(packet, described, packet.buffer, "");
            for finding in described.carrier_findings() {
                add_finding(packet, packet.tree, packet.buffer, finding);
            }
            if encoding == Some(Encoding::Json) {
                draw_as_json(packet, packet.buffer);
                packet.set_columns(c"YANG-JSON", None);
            } else if encoding == Some(Encoding::Xml) {
                packet.set_columns(c"YANG-XML", None);
            } else {
                packet.set_columns(c"YANG-CBOR", None);
            }
            if packet.wants_info() {
                let mut findings = described.carrier_findings();
                let is_coap = findings.any(|finding| *finding.kind == WRONG_DECODE_AS);
                let info = if is_coap {
                    "This is CoAP: choose CoAP in Decode As".into()
                } else {
                    described.subject()
                };
                packet.append_info(c", ", &info);
            }
        },
    );
    true
}
