//! Draws a request or a response: its exchange, its payload, and its findings.

use dissector::{Described, Direction, Message};

use super::generated::Generated;
use super::payload::draw_payload;
use super::{causes, changes};
use crate::epan::{Buffer, Item, Packet, Scalar};
use crate::fields::{DetailFields, ExchangeFields, FilterFields, YANGCBOR, add_finding};

pub struct ExchangeTree<'p> {
    fields: &'static ExchangeFields,
    /// Where the carrier adds what only it knows.
    pub items: Generated<'p>,
    /// Whether anything shows or reads `items`.
    pub is_wanted: bool,
}

impl<'p> ExchangeTree<'p> {
    /// Starts the tree of an exchange. `name` is the protocol's name, and `bytes` holds the carrier's unit.
    pub fn begin(
        packet: &Packet<'p>,
        fields: &'static ExchangeFields,
        name: &str,
        bytes: Buffer<'p>,
        described: &Described<'_>,
    ) -> Self {
        let mut tree = packet.tree;
        // A filter on `yangcbor.path` finds a target too.
        let is_wanted = tree.wants(fields.protocol.field())
            || described.target.is_some()
            || FilterFields::in_use().is_some_and(|filters| tree.wants(filters.exchange));
        if is_wanted {
            let mut label = String::new();
            if tree.is_visible() {
                label = title(name, &described.message);
            }
            let whole = 0..bytes.bytes().len();
            let heading = Item::new(fields.protocol.field(), bytes, whole, Scalar::None);
            tree = tree.add(heading.label(&label)).opened(fields.subtree);
        }
        let exchange = Self {
            fields,
            items: Generated { tree, bytes },
            is_wanted,
        };
        if is_wanted {
            exchange.add_request(described);
        }
        exchange
    }

    /// Adds the request's operation, device and target, which its responses have too.
    fn add_request(&self, described: &Described<'_>) {
        let Self { fields, items, .. } = self;
        let message = &described.message;
        if let Some(operation) = message.operation {
            items.add_hidden(fields.operation, operation);
        }
        items.add_hidden(fields.device, &message.device.to_string());
        if let (Some(filters), Some(frame)) = (FilterFields::in_use(), described.exchange_start()) {
            let item = Item::generated(filters.exchange, items.bytes, Scalar::Number(frame.into()));
            items.tree.add(item.detail(false));
        }
        if let Some(target) = &described.target {
            items.add_text(fields.target, target);
            if message.direction == Direction::Request
                && let Some(details) = DetailFields::in_use()
            {
                items.add_hidden(details.path, target);
            }
        }
    }

    /// Adds the links between a request and its response.
    pub fn add_links(&self, described: &Described<'_>, response_in: Option<u32>) {
        let Self { fields, items, .. } = self;
        if let Some(request) = described.message.request {
            items.add_number(fields.request_in, Some(request.frame));
            if described.sighting.has_time() {
                items.add_duration(fields.time, request.elapsed);
            }
        }
        items.add_number(fields.response_in, response_in);
    }

    /// Adds the payload and the findings. `tab` names the bytes of a payload that is not in the
    /// unit in one piece.
    pub fn finish(self, packet: &Packet<'p>, described: &Described<'_>, tab: &str) {
        let Generated { tree, bytes } = self.items;
        // If the message has a payload, the changes are drawn beneath the payload instead.
        if described.document().is_none() {
            changes::draw(self.items, described);
        }
        draw_payload(packet, described, bytes, tab);
        if let Some(error) = &described.error {
            self.items.add_text(self.fields.error_tag, &error.tag);
        }
        // The first pass has not seen the response yet.
        if let Some(outcome) = described.outcome().filter(|_| !packet.is_first_pass()) {
            self.items.add_text(YANGCBOR.outcome, outcome.name());
        }
        causes::draw(self.items, described);
        for finding in described.carrier_findings() {
            add_finding(packet, tree, bytes, finding);
        }
    }
}

fn title(name: &str, message: &Message<'_>) -> String {
    match message.operation {
        Some(operation) if message.direction == Direction::Request => {
            format!("{name}, {operation} request")
        }
        _ if message.is_notification => format!("{name}, notification"),
        Some(operation) => format!("{name}, {operation} response"),
        None => format!("{name}, response"),
    }
}
