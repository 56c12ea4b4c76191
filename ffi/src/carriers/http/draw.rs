//! Draws a RESTCONF message, or a notification that is posted.

use dissector::Described;
use dissector::carrier::http;

use super::fields::FIELDS;
use crate::epan::{Buffer, Packet};
use crate::search::locations::Span;
use crate::tree::ExchangeTree;

pub fn message<'p>(
    packet: &Packet<'p>,
    body: Option<(Buffer<'p>, Span)>,
    described: &Described<'_>,
    details: &http::Details,
) {
    let bytes = match body {
        Some((source, span)) => span.within(source),
        None => packet.buffer.slice(0..0),
    };
    let name = if details.is_posted_notification {
        "HTTPS-notif"
    } else {
        "RESTCONF"
    };
    let tree = ExchangeTree::begin(packet, &FIELDS.exchange, name, bytes, described);
    if tree.is_wanted {
        tree.add_links(described, details.response_in);
        tree.items.add_number(FIELDS.body_in, details.body_in);
    }
    tree.finish(packet, described, "");
}
