//! The fields and expert items of the `coreconf` protocol.

use dissector::Severity;

use crate::epan::{Expert, Field, FieldType, Group, Link, Protocol, Subtree};

pub struct Coreconf {
    pub protocol: Protocol,
    pub previous_value: Field,
    pub previous_in: Field,
    pub(super) subtree: Subtree,
    pub(super) blocks_subtree: Subtree,
    pub(super) operation: Field,
    pub(super) device: Field,
    pub(super) request_in: Field,
    pub(super) response_in: Field,
    pub(super) time: Field,
    pub(super) original_in: Field,
    pub(super) content: Field,
    pub(super) defaults: Field,
    pub(super) target: Field,
    pub(super) reassembled_in: Field,
    pub(super) reassembled_length: Field,
    pub(super) block: Field,
    pub(super) error_tag: Field,
    pub(super) incomplete: Expert,
    pub(super) error: Expert,
    pub(super) no_request: Expert,
    pub(super) retransmission: Expert,
}

impl Coreconf {
    pub fn register() -> Self {
        use FieldType::{Duration, Frame, Text, Unsigned};
        let protocol = Protocol::register("CoAP Management Interface", "CORECONF", "coreconf");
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
            incomplete: protocol.expert(
                "coreconf.incomplete",
                Group::Reassemble,
                Severity::Warning,
                "The transfer lacks blocks",
            ),
            error: protocol.expert(
                "coreconf.error",
                Group::ResponseCode,
                Severity::Warning,
                "Error response",
            ),
            no_request: protocol.expert(
                "coreconf.no_request",
                Group::Sequence,
                Severity::Note,
                "The request is not in the capture",
            ),
            retransmission: protocol.expert(
                "coreconf.retransmission",
                Group::Sequence,
                Severity::Note,
                "Retransmission",
            ),
        }
    }
}
