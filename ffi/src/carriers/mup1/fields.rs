//! The fields of `mup1`.

use std::sync::LazyLock;

use dissector::carrier::mup1::{FRAME_TYPES, findings};

use crate::epan::{Field, FieldType, Link, Protocol, Subtree};
use crate::fields::register_findings;

pub struct Fields {
    pub protocol: Protocol,
    pub subtree: Subtree,
    pub ty: Field,
    pub data: Field,
    pub text: Field,
    pub console: Field,
    pub partial: Field,
    pub checksum: Field,
    pub crc32: Field,
    pub began_in: Field,
}

pub static FIELDS: LazyLock<Fields> = LazyLock::new(|| {
    use FieldType::{Bytes, Character, Frame, Hex, Text};
    let protocol = Protocol::register("Microchip UART Protocol 1", "MUP1", "mup1");
    register_findings(protocol, findings::ALL.iter().copied());
    let field = |filter: &str, name, ty, description| {
        protocol.add_field(&format!("mup1.{filter}"), name, ty, description)
    };
    let types: Vec<_> = FRAME_TYPES
        .iter()
        .map(|(letter, name)| (i32::from(*letter), *name))
        .collect();
    Fields {
        protocol,
        subtree: Subtree::register(),
        ty: protocol.add_field_with_names("mup1.type", "Type", Character, "", &types),
        data: field("data", "Data", Bytes, "The frame's data, unescaped"),
        text: field(
            "text",
            "Text",
            Text,
            "An announcement, a trace, or a ping's reply",
        ),
        console: field("console", "Console text", Text, "Bytes between frames"),
        partial: field(
            "partial",
            "Part of a frame",
            Bytes,
            "A later segment ends this frame",
        ),
        checksum: field(
            "checksum",
            "Checksum",
            Hex(16),
            "The Internet checksum; 0 if the sender asks for no check",
        ),
        crc32: field(
            "crc32",
            "CRC-32",
            Hex(32),
            "What newer firmware may send in the checksum's place",
        ),
        began_in: field(
            "began_in",
            "Began in",
            Frame(Link::Plain),
            "The frame with the start of this MUP1 frame",
        ),
    }
});
