//! Hands a voucher's envelope to Wireshark's COSE dissector, and certificates and keys to X.509.

use std::borrow::Cow;

use dissector::carrier::voucher::{Embedded, Signed};
use dissector::{Document, Value};

use crate::epan::{Buffer, Dissector, Packet, Tree};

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
