//! Draws a CORECONF message: its exchange, its payload, and its findings.

use dissector::carrier::Details;
use dissector::carrier::coap;
use dissector::{Described, Direction, Message};

use crate::epan::{Buffer, Field, Item, Packet, Scalar, Tree};
use crate::fields::{CORECONF, DetailFields, add_finding};
use crate::tree::draw_payload;

/// `bytes` are those of the CoAP message.
pub fn draw<'p>(packet: &Packet<'p>, bytes: Buffer<'p>, described: &Described<'_>) {
    let mut tree = packet.tree;
    // A filter on `yangcbor.path` finds a target too.
    if tree.wants(CORECONF.protocol.field()) || described.target.is_some() {
        let title = if tree.is_visible() {
            title(&described.message)
        } else {
            String::new()
        };
        let heading = Item::new(
            CORECONF.protocol.field(),
            bytes,
            0..bytes.bytes().len(),
            Scalar::None,
        );
        tree = tree.add(heading.label(&title)).opened(CORECONF.subtree);
        let items = Items { tree, bytes };
        items.add_request(described);
        if let Details::Coap(details) = &described.details {
            items.add_links(&described.message, details);
        }
    }
    draw_payload(packet, described, bytes, "Reassembled CORECONF");
    if let Some(error) = &described.error {
        Items { tree, bytes }.add_text(CORECONF.error_tag, &error.tag);
    }
    for finding in described.carrier_findings() {
        add_finding(packet, tree, bytes, finding);
    }
}

fn title(message: &Message<'_>) -> String {
    match message.operation {
        Some(operation) if message.direction == Direction::Request => {
            format!("CORECONF, {operation} request")
        }
        _ if message.is_notification => "CORECONF, notification".into(),
        Some(operation) => format!("CORECONF, {operation} response"),
        None => "CORECONF, response".into(),
    }
}

#[derive(Clone, Copy)]
struct Items<'p> {
    tree: Tree<'p>,
    bytes: Buffer<'p>,
}

impl Items<'_> {
    fn add_text(self, field: Field, text: &str) {
        self.tree
            .add(Item::generated(field, self.bytes, Scalar::Text(text)));
    }

    /// For filters only.
    fn add_hidden(self, field: Field, text: &str) {
        self.tree
            .add(Item::generated(field, self.bytes, Scalar::Text(text)).detail(false));
    }

    fn add_link(self, field: Field, frame: Option<u32>) {
        if let Some(frame) = frame {
            self.tree.add(Item::generated(
                field,
                self.bytes,
                Scalar::Number(frame.into()),
            ));
        }
    }

    /// What the request asks of whom. Its responses have that too.
    fn add_request(self, described: &Described<'_>) {
        let message = &described.message;
        if let Some(operation) = message.operation {
            self.add_hidden(CORECONF.operation, operation);
        }
        self.add_hidden(CORECONF.device, &message.device.to_string());
        if let Some(target) = &described.target {
            self.add_text(CORECONF.target, target);
            if message.direction == Direction::Request
                && let Some(details) = DetailFields::in_use()
            {
                self.add_hidden(details.path, target);
            }
        }
        let Some(resource) = &message.resource else {
            return;
        };
        if let Some(letter) = resource.parameter("c") {
            let content = match letter {
                "c" => "config",
                "n" => "nonconfig",
                "a" => "all",
                other => other,
            };
            self.add_text(CORECONF.content, content);
        }
        if let Some(letter) = resource.parameter("d") {
            let defaults = match letter {
                "a" => "report-all",
                "t" => "trim",
                other => other,
            };
            self.add_text(CORECONF.defaults, defaults);
        }
    }

    /// The other frames of its exchange and of its transfer.
    fn add_links(self, message: &Message<'_>, details: &coap::Details) {
        if let Some(request) = message.request {
            self.add_link(CORECONF.request_in, Some(request.frame));
            let elapsed = Scalar::Time(
                request.elapsed.as_secs() as i64,
                request.elapsed.subsec_nanos(),
            );
            self.tree
                .add(Item::generated(CORECONF.time, self.bytes, elapsed));
        }
        self.add_link(CORECONF.response_in, details.response_in);
        self.add_link(CORECONF.original_in, details.retransmission_of);
        self.add_link(CORECONF.reassembled_in, details.reassembled_in);
        if let Some(payload) = &message.payload
            && !details.block_frames.is_empty()
        {
            self.add_blocks(&details.block_frames, payload.bytes.len());
        }
    }

    fn add_blocks(self, frames: &[u32], length: usize) {
        let label = format!("{} blocks ({length} bytes)", frames.len());
        let item = Item::generated(
            CORECONF.reassembled_length,
            self.bytes,
            Scalar::Number(length as i128),
        );
        let tree = self
            .tree
            .add(item.label(&label))
            .opened(CORECONF.blocks_subtree);
        // Most of the room is left to the payload.
        for frame in frames.iter().take(tree.items_left() / 4) {
            Self { tree, ..self }.add_link(CORECONF.block, Some(*frame));
        }
    }
}
