//! The `yangpush` protocol, which is a notification's place in its subscription.

use std::sync::LazyLock;

use dissector::push_findings;

use super::experts::register_findings;
use crate::epan::{Field, FieldType, Link, Protocol, Subtree};

pub struct Yangpush {
    pub protocol: Protocol,
    pub subtree: Subtree,
    pub kind: Field,
    pub subscription: Field,
    pub sequence_number: Field,
    pub started_in: Field,
    pub filter: Field,
    pub period: Field,
    pub interval: Field,
}

pub static YANGPUSH: LazyLock<Yangpush> = LazyLock::new(|| {
    use FieldType::{Duration, Frame, Text, Unsigned};
    let protocol = Protocol::register("YANG-Push", "YANG-Push", "yangpush");
    register_findings(protocol, push_findings::ALL.iter().copied());
    let field = |filter: &str, name, ty, description| {
        protocol.add_field(&format!("yangpush.{filter}"), name, ty, description)
    };
    Yangpush {
        protocol,
        subtree: Subtree::register(),
        kind: field(
            "kind",
            "Kind",
            Text,
            "The notification's name, without its module",
        ),
        subscription: field(
            "subscription",
            "Subscription",
            Unsigned(32),
            "The subscription's id",
        ),
        sequence_number: field(
            "sequence_number",
            "Sequence number",
            Unsigned(32),
            "The number on the envelope, whichever that is",
        ),
        started_in: field(
            "started_in",
            "Started in",
            Frame(Link::Plain),
            "The frame that started or last modified the subscription",
        ),
        filter: field("filter", "Filter", Text, "What the subscription is for"),
        period: field(
            "period",
            "Period",
            Duration,
            "How often the subscription is due",
        ),
        interval: field(
            "interval",
            "Time since previous update",
            Duration,
            "The time since the subscription's previous update",
        ),
    }
});
