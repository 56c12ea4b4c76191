//! Hands bytes to Wireshark's own dissectors: JSON, a voucher's envelope, certificates and keys.

use std::borrow::Cow;
use std::sync::OnceLock;

use dissector::carrier::voucher::{Embedded, Signed};
use dissector::{Document, Value};

use crate::epan::{Buffer, Dissector, Item, Packet, Protocol, Scalar, Tree};
use crate::fields::{YANG, YANGCBOR};

/// Wireshark's JSON dissector, and one that adds only its layer.
struct Json {
    protocol: Protocol,
    dissector: Dissector,
    layer: Dissector,
}

static JSON: OnceLock<Json> = OnceLock::new();

pub fn hand_off() {
    YANG.protocol.prepare_calls_aside();
    let (Some(protocol), Some(dissector)) = (Protocol::find("json"), Dissector::find("json"))
    else {
        return;
    };
    let layer = protocol.inner_dissector("json", YANGCBOR.bug, move |packet| {
        // epan drops the layer of a dissector that adds no item. Nothing wants this item, so it is
        // only counted.
        packet.tree.add(Item::new(
            protocol.field(),
            packet.buffer,
            0..0,
            Scalar::None,
        ));
        true
    });
    JSON.get_or_init(|| Json {
        protocol,
        dissector,
        layer,
    });
}

/// Draws a payload with Wireshark's JSON dissector. That takes many times as long as ours, so it
/// runs only if its tree or its fields are wanted. The frame gets the JSON layer in every pass all
/// the same.
pub fn draw_as_json<'p>(packet: &Packet<'p>, buffer: Buffer<'p>) {
    let Some(json) = JSON.get() else {
        return;
    };
    if packet.tree.wants(json.protocol.field()) {
        json.dissector.call_aside(packet, buffer, packet.tree);
        json.layer.call(packet, buffer, Tree::none());
    } else {
        json.layer.call(packet, buffer, packet.tree);
    }
}

pub fn draw_envelope<'p>(packet: &Packet<'p>, buffer: Buffer<'p>, tree: Tree<'p>) {
    if let Some(signed) = Signed::find(buffer.bytes())
        && signed.is_byte_string
        && let Some(cose) = Dissector::find("cose_sign1")
    {
        cose.call(
            packet,
            buffer.part(&buffer.bytes()[signed.array_start..], buffer.missing()),
            tree,
        );
    }
}

pub fn draw_der<'p>(packet: &Packet<'p>, buffer: Buffer<'p>, tree: Tree<'p>, embedded: Embedded) {
    let label = match embedded {
        Embedded::Certificate => "CERTIFICATE",
        Embedded::PublicKey => "PUBLIC KEY",
        Embedded::SignedRequest => return,
    };
    if let Some(x509) = Dissector::find_in("rfc7468.preeb_label", label) {
        x509.call(packet, buffer, tree);
    }
}

/// The bytes of a binary element, given that `payload` holds the bytes of `document`.
pub fn buffer_of<'p>(
    packet: &Packet<'p>,
    payload: Buffer<'p>,
    document: &Document<'_>,
    index: usize,
) -> Option<Buffer<'p>> {
    let element = &document.elements[index];
    match &element.value {
        Value::Bytes(Cow::Borrowed(bytes)) => {
            // The offset counts from the start of the document, which may be a copy of the buffer's bytes.
            let start = bytes.as_ptr().addr() - document.payload.as_ptr().addr();
            Some(payload.slice(start..start + bytes.len()))
        }
        Value::Bytes(Cow::Owned(bytes)) => {
            Some(packet.add_data_source(&document.short_name(index), bytes))
        }
        _ => None,
    }
}
