//! Hands a voucher's envelope to Wireshark's COSE dissector, and its certificates to X.509.

use dissector::carrier::voucher::{Embedded, Signed};
use dissector::{Context, Document, Format, Value, decode};

use super::plugin;
use super::tree::View;
use crate::epan::{Buffer, Dissector, Packet, Tree};

/// A registrar's request holds a pledge's, and no protocol nests further.
const DEEPEST: usize = 2;

pub fn show_envelope<'p>(packet: &Packet<'p>, buffer: Buffer<'p>, tree: Tree<'p>) {
    let signed = Signed::find(buffer.bytes()).filter(|signed| signed.is_byte_string);
    if let Some((signed, cose)) = signed.zip(Dissector::find("cose_sign1")) {
        cose.call(
            packet,
            buffer.slice(signed.array_start..buffer.bytes().len() + buffer.missing()),
            tree,
        );
    }
}

#[inline]
pub fn embedded(document: &Document<'_>, index: usize) -> Option<Embedded> {
    match &document.elements[index].value {
        Value::Bytes(bytes) => Embedded::recognise(bytes).filter(|found| {
            *found != Embedded::SignedRequest || document.format == Format::Voucher
        }),
        _ => None,
    }
}

pub fn show_embedded<'p>(
    outer: &View<'_, 'p, '_>,
    tree: Tree<'p>,
    index: usize,
    embedded: Embedded,
) {
    let (packet, element) = (outer.packet, &outer.document.elements[index]);
    let Value::Bytes(bytes) = &element.value else {
        return;
    };
    let buffer = match bytes {
        std::borrow::Cow::Borrowed(bytes) => outer.buffer.slice(outer.buffer.range_of(bytes)),
        std::borrow::Cow::Owned(bytes) => {
            packet.add_data_source(&outer.document.short_name(index), bytes)
        }
    };
    let label = match embedded {
        Embedded::Certificate => "CERTIFICATE",
        Embedded::PublicKey => "PUBLIC KEY",
        Embedded::SignedRequest if outer.nesting < DEEPEST => {
            let settings = plugin().preferences.settings();
            let context = Context {
                most_elements: Tree::most_items(),
                ..Context::new(settings.library(), Format::Voucher)
            };
            show_envelope(packet, buffer, tree);
            let document = &decode(buffer.bytes(), &context);
            return View {
                packet,
                buffer,
                document,
                notes: None,
                cut: None,
                nesting: outer.nesting + 1,
            }
            .add_to(tree);
        }
        Embedded::SignedRequest => return,
    };
    if let Some(x509) = Dissector::find_in("rfc7468.preeb_label", label) {
        x509.call(packet, buffer, tree);
    }
}
