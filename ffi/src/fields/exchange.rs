//! The fields that every carrier with requests and responses has.

use crate::epan::{Field, FieldType, Link, Protocol, Subtree};

pub struct ExchangeFields {
    pub protocol: Protocol,
    pub subtree: Subtree,
    pub operation: Field,
    pub device: Field,
    pub request_in: Field,
    pub response_in: Field,
    pub time: Field,
    pub target: Field,
    pub error_tag: Field,
}

impl ExchangeFields {
    /// Registers the fields. `prefix` is the protocol's name in filters.
    pub fn register(protocol: Protocol, prefix: &str) -> Self {
        use FieldType::{Duration, Frame, Text};
        let field = |filter: &str, name, ty, description| {
            protocol.add_field(&format!("{prefix}.{filter}"), name, ty, description)
        };
        Self {
            protocol,
            subtree: Subtree::register(),
            operation: field("operation", "Operation", Text, "The method of the request"),
            device: field(
                "device",
                "Device",
                Text,
                "The server's address, with its port if that is not the usual one",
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
            target: field("target", "Target", Text, "The node that the URI names"),
            error_tag: field(
                "error_tag",
                "Error tag",
                Text,
                "The error-tag of an error response",
            ),
        }
    }
}
