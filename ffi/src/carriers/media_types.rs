//! Payloads that Wireshark hands over by media type: vouchers, and all others while
//! CORECONF or RESTCONF is disabled.

use dissector::carrier::http;
use dissector::{Direction, Format};

use super::{alone, http2, restconf};
use crate::epan::{Dissector, MediaType, Packet, Protocol};
use crate::fields::{CORECONF, YANGCBOR};
use crate::tree::draw_as_json;

/// How Wireshark spells a Content-Format that it does not know.
const UNKNOWN: &str = "Unknown Type ";

pub fn hand_off() {
    let coap: Vec<_> = ["coap", "oscore"]
        .into_iter()
        .filter_map(Protocol::find)
        .collect();
    let dissector =
        YANGCBOR
            .protocol
            .dissector("yangcbor.media_type", YANGCBOR.bug, move |packet| {
                dissect(packet, &coap)
            });
    for (number, _) in Format::CONTENT_FORMATS {
        dissector.claim_media_type(&format!("{UNKNOWN}{number}"));
    }
    for id in ["sid", "name"] {
        dissector.claim_media_type(&format!("application/yang-data+cbor; id={id}"));
    }
    for (name, _) in Format::MEDIA_TYPES {
        dissector.claim_media_type(name);
    }
    for name in http::MEDIA_TYPES {
        dissector.claim_media_type(name);
    }
    // Wireshark 4.0 does not know XML by its suffix.
    if let Some(xml) = Dissector::find("xml") {
        for name in ["application/yang-data+xml", "application/yang-patch+xml"] {
            xml.claim_media_type(name);
        }
    }
}

fn dissect(packet: &Packet<'_>, coap: &[Protocol]) -> bool {
    // From a frame's second message on, the layer before this one is not its carrier's.
    let is_coap = coap.iter().any(|protocol| packet.has_layer(*protocol));
    // The CORECONF dissector shows it later, with what the whole exchange says about it.
    if is_coap && CORECONF.exchange.protocol.is_enabled() {
        return true;
    }
    let MediaType {
        name,
        parameters,
        direction,
    } = packet.media_type();
    // Likewise.
    if restconf::takes(packet, &name) {
        if name.ends_with("+json") {
            draw_as_json(packet, packet.buffer);
        }
        return true;
    }
    let format = match name.strip_prefix(UNKNOWN) {
        Some(number) => number.parse().ok().and_then(Format::from_content_format),
        // CoAP passes its URI in place of parameters.
        None if is_coap => Format::from_media_type(&name),
        None => Format::from_media_type(&format!("{name};{parameters}")),
    };
    let direction = match direction {
        _ if is_coap => Direction::Unknown,
        Direction::Unknown => http2::direction(packet),
        known => known,
    };
    alone::dissect(packet, format, direction)
}
