//! The fields of the `udpnotif` protocol.

use std::ops::Range;
use std::sync::LazyLock;

use dissector::carrier::udpnotif::findings;

use crate::epan::{Field, FieldType, Link, Protocol, Subtree};
use crate::fields::register_findings;

pub struct Fields {
    pub protocol: Protocol,
    pub subtree: Subtree,
    pub option_subtree: Subtree,
    /// The fields of the fixed header, each with its bytes.
    pub header: [(Field, Range<usize>); 7],
    pub option: Field,
    pub option_type: Field,
    pub option_length: Field,
    pub option_value: Field,
    pub segment_number: Field,
    pub segment_last: Field,
    pub segment_in: Field,
    pub reassembled_in: Field,
    pub data: Field,
    pub framed_length: Field,
}

pub static FIELDS: LazyLock<Fields> = LazyLock::new(|| {
    use FieldType::{Bits, Bool, Bytes, Flag, Frame, Label, Unsigned};
    let protocol = Protocol::register(
        "UDP-based Transport for Configured Subscriptions",
        "UDP-notif",
        "udpnotif",
    );
    register_findings(protocol, findings::ALL.iter().copied());
    let named = |filter: &str, name, ty, names| {
        protocol.add_field_with_names(&format!("udpnotif.{filter}"), name, ty, "", names)
    };
    let field = |filter, name, ty| named(filter, name, ty, &[]);
    let media_types = &[(1, "JSON"), (2, "XML"), (3, "CBOR")];
    let option_types = &[(1, "Segmentation"), (2, "Private encoding")];
    Fields {
        protocol,
        subtree: Subtree::register(),
        option_subtree: Subtree::register(),
        header: [
            (field("version", "Version", Bits(0xe0)), 0..1),
            (field("private", "Private media type", Flag(0x10)), 0..1),
            (
                named("media_type", "Media type", Bits(0x0f), media_types),
                0..1,
            ),
            (field("header_length", "Header length", Unsigned(8)), 1..2),
            (
                field("message_length", "Message length", Unsigned(16)),
                2..4,
            ),
            (field("publisher_id", "Publisher ID", Unsigned(32)), 4..8),
            (field("message_id", "Message ID", Unsigned(32)), 8..12),
        ],
        option: field("option", "Option", Label),
        option_type: named("option.type", "Type", Unsigned(8), option_types),
        option_length: field("option.length", "Length", Unsigned(8)),
        option_value: field("option.value", "Value", Bytes),
        segment_number: field("segment.number", "Segment number", Unsigned(16)),
        segment_last: field("segment.last", "Last segment", Bool),
        segment_in: field("segment_in", "Segment in", Frame(Link::Plain)),
        reassembled_in: field("reassembled_in", "Reassembled in", Frame(Link::Plain)),
        data: field("data", "Data", Bytes),
        framed_length: field("framed_length", "Length before the message", Unsigned(16)),
    }
});
