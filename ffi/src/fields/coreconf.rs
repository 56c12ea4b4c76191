//! The fields of the `coreconf` protocol.

use std::sync::LazyLock;

use dissector::carrier::coap::findings;

use super::experts::register_findings;
use crate::epan::{Field, FieldType, Link, Protocol, Subtree};

pub static CORECONF: LazyLock<Coreconf> = LazyLock::new(Coreconf::register);

pub struct Coreconf {
    pub protocol: Protocol,
    pub previous_value: Field,
    pub previous_in: Field,
    pub subtree: Subtree,
    pub blocks_subtree: Subtree,
    pub operation: Field,
    pub device: Field,
    pub request_in: Field,
    pub response_in: Field,
    pub time: Field,
    pub original_in: Field,
    pub content: Field,
    pub defaults: Field,
    pub target: Field,
    pub reassembled_in: Field,
    pub reassembled_length: Field,
    pub block: Field,
    pub error_tag: Field,
}

impl Coreconf {
    fn register() -> Self {
        use FieldType::{Duration, Frame, Text, Unsigned};
        let protocol = Protocol::register("CoAP Management Interface", "CORECONF", "coreconf");
        register_findings(protocol, findings::ALL.iter().copied());
        let field = |filter: &str, name, ty, description| {
            protocol.add_field(&format!("coreconf.{filter}"), name, ty, description)
        };
        Self {
            protocol,
            subtree: Subtree::register(),
            blocks_subtree: Subtree::register(),
            operation: field("operation", "Operation", Text, "The method of the request"),
            device: field(
                "device",
                "Device",
                Text,
                "The server's address, with its port if that is not CoAP's",
            ),
            request_in: field(
                "request_in",
                "Request in",
                Frame(Link::ToRequest),
                "The frame of the request",
            ),
            response_in: field(
                "response_in",
                "Response in",
                Frame(Link::ToResponse),
                "The frame of the first response",
            ),
            time: field(
                "time",
                "Time since request",
                Duration,
                "The time between the request and this response",
            ),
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
            target: field(
                "target",
                "Target",
                Text,
                "The node that the SID or YID in the URI and the k parameter name",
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
            error_tag: field(
                "error_tag",
                "Error tag",
                Text,
                "The error-tag of an error response",
            ),
            previous_value: field(
                "previous_value",
                "Previous value",
                Text,
                "The device's last known value, from which this one differs",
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
