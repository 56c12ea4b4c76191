//! Draws a CORECONF message: what CoAP adds to its exchange.

use dissector::carrier::{Details, coap};
use dissector::{Described, Message, Resource};

use crate::epan::{Buffer, Item, Packet, Scalar};
use crate::fields::CORECONF;
use crate::tree::{ExchangeTree, Generated};

/// Draws a message. `bytes` holds the CoAP message.
pub fn message<'p>(packet: &Packet<'p>, bytes: Buffer<'p>, described: &Described<'_>) {
    let tree = ExchangeTree::begin(packet, &CORECONF.exchange, "CORECONF", bytes, described);
    if tree.is_wanted
        && let Details::Coap(details) = &described.details
    {
        let message = &described.message;
        if let Some(resource) = &message.resource {
            add_query(tree.items, resource);
        }
        tree.add_links(described, details.response_in);
        add_transfer(tree.items, message, details);
    }
    tree.finish(packet, described, "Reassembled CORECONF");
}

fn add_query(items: Generated<'_>, resource: &Resource) {
    if let Some(content) = resource.asked_content() {
        items.add_text(CORECONF.content, content);
    }
    if let Some(defaults) = resource.asked_defaults() {
        items.add_text(CORECONF.defaults, defaults);
    }
}

/// Adds links to the other frames that have this message, or blocks of its payload.
fn add_transfer(items: Generated<'_>, message: &Message<'_>, details: &coap::Details) {
    items.add_number(CORECONF.original_in, details.retransmission_of);
    items.add_number(CORECONF.reassembled_in, details.reassembled_in);
    if let Some(payload) = &message.payload
        && !details.block_frames.is_empty()
    {
        add_blocks(items, &details.block_frames, payload.bytes.len());
    }
}

fn add_blocks(items: Generated<'_>, frames: &[u32], length: usize) {
    let label = format!("{} blocks ({length} bytes)", frames.len());
    let item = Item::generated(
        CORECONF.reassembled_length,
        items.bytes,
        Scalar::Number(length as i128),
    );
    let tree = items.tree.add(item.label(&label));
    let blocks = Generated {
        tree: tree.opened(CORECONF.blocks_subtree),
        ..items
    };
    // Most of the room is left to the payload.
    for frame in frames.iter().take(blocks.tree.items_left() / 4) {
        blocks.add_number(CORECONF.block, Some(*frame));
    }
}
