//! Hands bytes to Wireshark's own dissectors: JSON, a voucher's envelope, certificates and keys.

use std::borrow::Cow;
use std::sync::LazyLock;

use dissector::carrier::voucher::{Embedded, Signed};
use dissector::{Document, Value};

use crate::epan::{Buffer, Dissector, Field, Packet, Tree};

/// That dissector takes many times as long as ours, so it runs only for its tree or its fields.
pub fn draw_as_json<'p>(packet: &Packet<'p>, buffer: Buffer<'p>) {
    static JSON: LazyLock<Option<(Field, Dissector)>> =
        LazyLock::new(|| Field::find("json").zip(Dissector::find("json")));
    if let Some((protocol, dissector)) = *JSON
        && packet.tree.wants(protocol)
    {
        dissector.call(packet, buffer, packet.tree);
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

/// The bytes of a binary element, where `payload` holds those of `document`.
pub fn buffer_of<'p>(
    packet: &Packet<'p>,
    payload: Buffer<'p>,
    document: &Document<'_>,
    index: usize,
) -> Option<Buffer<'p>> {
    let element = &document.elements[index];
    match &element.value {
        Value::Bytes(Cow::Borrowed(bytes)) => {
            // Counted from the start of the document, which may be a copy of the buffer's bytes.
            let start = bytes.as_ptr().addr() - document.payload.as_ptr().addr();
            Some(payload.slice(start..start + bytes.len()))
        }
        Value::Bytes(Cow::Owned(bytes)) => {
            Some(packet.add_data_source(&document.short_name(index), bytes))
        }
        _ => None,
    }
}
