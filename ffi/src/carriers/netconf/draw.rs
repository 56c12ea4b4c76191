//! Draws a message of NETCONF, or a piece of a session that completes none.

use dissector::Described;
use dissector::carrier::netconf::{Cuts, Details};

use super::fields::FIELDS;
use crate::epan::{Buffer, Item, Packet, Scalar};
use crate::fields::add_finding;
use crate::tree::{ExchangeTree, Generated};

/// The label of a piece that is only a part of a message.
pub const PART: &str = "[Part of a message]";

pub fn message<'p>(
    packet: &Packet<'p>,
    bytes: Buffer<'p>,
    described: &Described<'_>,
    details: &Details,
) {
    let tree = ExchangeTree::begin(packet, &FIELDS.exchange, "NETCONF", bytes, described);
    if tree.is_wanted {
        // A model's own operation is `rpc` in the message, and has its name only here.
        if let Some(name) = details
            .operation
            .as_deref()
            .filter(|name| described.message.operation != Some(name))
        {
            tree.items.add_text(FIELDS.exchange.operation, name);
        }
        for (field, text) in [
            (FIELDS.message_id, &details.message_id),
            (FIELDS.datastore, &details.datastore),
        ] {
            if let Some(text) = text {
                tree.items.add_text(field, text);
            }
        }
        tree.add_links(described, details.response_in);
    }
    tree.finish(packet, described, "Reassembled NETCONF");
}

/// Draws what a piece has besides whole messages, if anything.
pub fn piece<'p>(packet: &Packet<'p>, bytes: Buffer<'p>, described: &Described<'_>, cuts: &Cuts) {
    if !cuts.framed.is_empty() && described.findings.is_empty() {
        return;
    }
    let whole = 0..bytes.bytes().len();
    let label = format!("NETCONF {PART}");
    let heading = Item::new(FIELDS.exchange.protocol.field(), bytes, whole, Scalar::None);
    let tree = packet
        .tree
        .add(heading.label(&label))
        .opened(FIELDS.exchange.subtree);
    Generated { tree, bytes }.add_number(FIELDS.continued_in, cuts.continued_in);
    for finding in described.carrier_findings() {
        add_finding(packet, tree, bytes, finding);
    }
}
