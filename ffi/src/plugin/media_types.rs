//! Payloads that Wireshark hands over by media type: from HTTP, and from CoAP if CORECONF is disabled.

use dissector::{Direction, Format};

use super::{payload, plugin};
use crate::epan::{Packet, Protocol};

/// How Wireshark spells a Content-Format that it does not know.
const UNKNOWN: &str = "Unknown Type ";

pub fn hand_off() {
    let own = &plugin().yangcbor;
    let coap: Vec<_> = ["coap", "oscore"]
        .into_iter()
        .filter_map(Protocol::find)
        .collect();
    let dissector = own
        .protocol
        .dissector("yangcbor.media_type", own.bug, move |packet| {
            dissect(packet, &coap)
        });
    let by_number = Format::CONTENT_FORMATS
        .iter()
        .map(|(number, _)| format!("{UNKNOWN}{number}"));
    let with_id = ["sid", "name"]
        .iter()
        .map(|id| format!("application/yang-data+cbor; id={id}"));
    let by_name = Format::MEDIA_TYPES.iter().map(|(name, _)| name.to_string());
    by_number
        .chain(with_id)
        .chain(by_name)
        .for_each(|key| dissector.claim_media_type(&key));
    own.dissector.offer_for_decode_as("udp.port");
    own.dissector.offer_for_decode_as("tcp.port");
}

fn dissect(packet: &Packet<'_>, coap: &[Protocol]) -> bool {
    let is_coap = coap.iter().any(|protocol| packet.is_called_by(*protocol));
    // The CORECONF dissector shows it later, with what the whole exchange says about it.
    if is_coap && plugin().coreconf.protocol.is_enabled() {
        return true;
    }
    let (name, parameters, direction) = packet.media_type();
    let format = match name.strip_prefix(UNKNOWN) {
        Some(number) => number.parse().ok().and_then(Format::from_content_format),
        // CoAP passes its URI in place of parameters.
        None if is_coap => Format::from_media_type(&name),
        None => Format::from_media_type(&format!("{name};{parameters}")),
    };
    payload::show_alone(
        packet,
        format,
        if is_coap {
            Direction::Unknown
        } else {
            direction
        },
    )
}
