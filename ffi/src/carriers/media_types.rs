//! Payloads that Wireshark hands over by media type: vouchers, payloads in a frame that is not
//! searched for exchanges, and all others while CORECONF or RESTCONF is disabled.

use std::sync::LazyLock;

use dissector::carrier::http::MEDIA_TYPES;
use dissector::{Direction, Format};

use super::{alone, coap, http};
use crate::epan::{Dissector, MediaType, Packet, Protocol};
use crate::fields::{CORECONF, YANG, YANGCBOR};
use crate::search::entrances;
use crate::search::locations::Locations;
use crate::tree::draw_as_json;
use crate::{demand, listeners};

/// How Wireshark spells a Content-Format that it does not know.
const UNKNOWN: &str = "Unknown Type ";

/// The frames that have reached this hook although no entrance chose them for searching.
static UNSEARCHED: Locations<()> = Locations::new();

pub fn forget_capture() {
    UNSEARCHED.clear();
}

/// The protocol of the dissector that is called first, which mostly has nothing to add and so
/// should add no layer. Its parent cannot be disabled, so it can pass a body on even while
/// `yangcbor` is disabled.
static DOOR: LazyLock<Protocol> = LazyLock::new(|| {
    YANG.protocol.register_in_name_only(
        "YANG data by its media type",
        "YANG media type",
        "yangcbor_media_type",
    )
});

/// Works like [`DOOR`], for modules. Wireshark 4.6 wants each dissector of a table to have its own description.
static MODULE_DOOR: LazyLock<Protocol> = LazyLock::new(|| {
    YANG.protocol.register_in_name_only(
        "YANG module by its media type",
        "YANG module",
        "yangcbor_module",
    )
});

static COAP: LazyLock<Vec<Protocol>> = LazyLock::new(|| {
    let names = ["coap", "oscore"].into_iter();
    names.filter_map(Protocol::find).collect()
});

pub fn register() {
    LazyLock::force(&DOOR);
    LazyLock::force(&MODULE_DOOR);
}

pub fn hand_off() {
    let inner = YANGCBOR
        .protocol
        .inner_dissector("yangcbor.media_type", YANGCBOR.bug, dissect);
    let dissector = DOOR.inner_dissector("yangcbor.media_type", YANGCBOR.bug, move |packet| {
        if packet.is_sampled() || !YANGCBOR.protocol.is_enabled() {
            return pass_on_as_unclaimed(packet);
        }
        is_left_to_coreconf(packet) || inner.pass_on(packet)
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
    for name in MEDIA_TYPES {
        dissector.claim_media_type(name);
    }
    let modules = MODULE_DOOR.inner_dissector("yangcbor.module", YANGCBOR.bug, |packet| {
        listeners::feed_module(packet);
        pass_on_as_unclaimed(packet)
    });
    modules.claim_media_type("application/yang");
    // Wireshark 4.0 does not know XML by its suffix.
    if let Some(xml) = Dissector::find("xml") {
        for name in ["application/yang-data+xml", "application/yang-patch+xml"] {
            xml.claim_media_type(name);
        }
    }
}

/// Does what Wireshark does with a media type that no dissector has claimed. To decline the body
/// would not do, because HTTP reports that as a fault.
fn pass_on_as_unclaimed(packet: &Packet<'_>) -> bool {
    !is_in_coap(packet) && Dissector::find("media").is_some_and(|media| media.pass_on(packet))
}

/// Whether any layer of the frame is CoAP. From a frame's second message on, the previous layer is
/// not the carrier.
fn is_in_coap(packet: &Packet<'_>) -> bool {
    COAP.iter().any(|protocol| packet.has_layer(*protocol))
}

/// Whether the CORECONF dissector will show the payload later, with what the whole exchange says about it.
fn is_left_to_coreconf(packet: &Packet<'_>) -> bool {
    is_in_coap(packet)
        && CORECONF.exchange.protocol.is_enabled()
        && is_searched(packet, coap::will_find)
}

fn dissect(packet: &Packet<'_>) -> bool {
    let is_coap = is_in_coap(packet);
    let is_coreconf = is_coap && CORECONF.exchange.protocol.is_enabled();
    let MediaType {
        name,
        parameters,
        direction,
    } = packet.media_type();
    let is_restconf = http::takes(packet, &name);
    if is_restconf && is_searched(packet, entrances::has_items) {
        if name.ends_with("+json") {
            let _narrowed = demand::narrow_tree(packet);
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
        Direction::Unknown => http::sides::direction(packet),
        known => known,
    };
    let mut alone = alone::payload_of(packet);
    alone.format = format;
    alone.direction = direction;
    alone.is_unfollowed = is_coreconf || is_restconf;
    alone::dissect(packet, alone)
}

/// Whether the frame is searched for exchanges. `will_find` decides that on the first pass.
fn is_searched(packet: &Packet<'_>, will_find: fn(&Packet<'_>) -> bool) -> bool {
    if !packet.is_first_pass() {
        return UNSEARCHED.of_frame(packet.frame()).is_empty();
    }
    // A quoted copy belongs to no exchange, so nothing is missed there.
    let is_searched = will_find(packet) || packet.is_quoted();
    UNSEARCHED.remember(packet.frame(), (!is_searched).then_some(()));
    if !is_searched {
        entrances::watch_ports(packet);
    }
    is_searched
}
