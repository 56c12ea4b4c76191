//! The fields of the `coreconf` protocol.

use std::sync::LazyLock;

use dissector::carrier::coap::findings;

use super::exchange::ExchangeFields;
use super::experts::register_findings;
use crate::epan::{Field, FieldType, Link, Protocol, Subtree};

pub static CORECONF: LazyLock<Coreconf> = LazyLock::new(Coreconf::register);

pub struct Coreconf {
    pub exchange: ExchangeFields,
    pub previous_value: Field,
    pub previous_in: Field,
    pub gone: Field,
    pub blocks_subtree: Subtree,
    pub original_in: Field,
    pub content: Field,
    pub defaults: Field,
    pub reassembled_in: Field,
    pub reassembled_length: Field,
    pub block: Field,
}

impl Coreconf {
    fn register() -> Self {
        use FieldType::{Frame, Text, Unsigned};
        let protocol = Protocol::register("CoAP Management Interface", "CORECONF", "coreconf");
        register_findings(protocol, findings::ALL.iter().copied());
        let field = |filter: &str, name, ty, description| {
            protocol.add_field(&format!("coreconf.{filter}"), name, ty, description)
        };
        Self {
            exchange: ExchangeFields::register(protocol, "coreconf"),
            blocks_subtree: Subtree::register(),
            original_in: field(
                "original_in",
                "Original in",
                Frame(Link::Plain),
                "The frame that this one repeats",
            ),
            content: field(
                "content",
                "Content",
                Text,
                "The c parameter: which nodes to return",
            ),
            defaults: field(
                "defaults",
                "Defaults",
                Text,
                "The d parameter: whether to return default values",
            ),
            reassembled_in: field(
                "reassembled_in",
                "Reassembled in",
                Frame(Link::Plain),
                "The frame that completes this block's transfer",
            ),
            reassembled_length: field(
                "reassembled_length",
                "Reassembled length",
                Unsigned(32),
                "The bytes in all blocks",
            ),
            block: field(
                "block",
                "Block in",
                Frame(Link::Plain),
                "A frame with a block of this payload",
            ),
            previous_value: field(
                "previous_value",
                "Previous value",
                Text,
                "The device's last known value, from which this one differs",
            ),
            gone: field(
                "gone",
                "Gone",
                Text,
                "The path of a known value that this message removes, or as a request would",
            ),
            previous_in: field(
                "previous_in",
                "Previous value in",
                Frame(Link::Plain),
                "The last frame that showed the previous value",
            ),
        }
    }
}
