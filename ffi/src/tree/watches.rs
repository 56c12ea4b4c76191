//! Draws what a payload has of each watched instance.

use dissector::{Described, Document, Form};

use crate::epan::{Buffer, FieldType, Item, Packet, Scalar, Tree};
use crate::fields::{self, WatchFields, YANGWATCH};

/// Draws a tree for each watch that the payload touches. `bytes` holds the payload.
pub fn draw<'p>(packet: &Packet<'p>, bytes: Buffer<'p>, described: &Described<'_>) {
    let is_wanted = packet.tree.wants(YANGWATCH.protocol.field())
        || packet.tree.wants(YANGWATCH.parent.field());
    let Some(document) = described.document().filter(|_| is_wanted) else {
        return;
    };
    for fields in YANGWATCH.fields().iter() {
        let mut elements = fields.watch.elements_in(document).peekable();
        let Some(first) = elements.peek().map(|index| &document.elements[*index]) else {
            continue;
        };
        let label = format!("YANG watch {}", fields.watch.name());
        let heading = Item::new(
            YANGWATCH.protocol.field(),
            bytes,
            first.bytes(),
            Scalar::None,
        );
        let mut rows = WatchRows {
            tree: packet
                .tree
                .add(heading.label(&label))
                .opened(YANGWATCH.subtree),
            bytes,
            fields,
            described,
            document,
            text: String::new(),
        };
        // The payload may start beneath the instance, which is there all the same.
        if let Some(own) = fields.own.filter(|own| own.ty == FieldType::Label)
            && first
                .schema
                .is_some_and(|node| fields.watch.depth_of(node) > Some(0))
        {
            rows.tree
                .add(Item::generated(own, bytes, Scalar::None).detail(false));
        }
        elements
            .take_while(|_| packet.tree.items_left() > RESERVED_ITEMS)
            .for_each(|index| rows.add(index));
    }
}

/// The number of tree items that are left free for the findings of the carrier.
const RESERVED_ITEMS: usize = 100;

struct WatchRows<'r, 'p, 'a> {
    tree: Tree<'p>,
    bytes: Buffer<'p>,
    fields: &'r WatchFields,
    described: &'r Described<'a>,
    document: &'r Document<'r>,
    text: String,
}

impl WatchRows<'_, '_, '_> {
    fn add(&mut self, index: usize) {
        let Self {
            tree,
            bytes,
            document,
            ..
        } = *self;
        let element = &document.elements[index];
        let Some(node) = element.schema.filter(|_| document.has_row(index)) else {
            return;
        };
        if let Some(field) = self.fields.values.get(&node.path_hash)
            && tree.wants(*field)
            && let Some(value) = fields::scalar(*field, document, element, &mut self.text)
        {
            // The names of the values say all that a row for their container would.
            let is_shown = matches!(element.form, Form::Value);
            tree.add(Item::new(*field, bytes, element.bytes(), value).detail(is_shown));
        }
        if let Some(field) = self.fields.rates.get(&node.path_hash)
            && let Some(Some(rate)) = self.described.watched_rate(index)
        {
            tree.add(Item::new(*field, bytes, element.bytes(), Scalar::Double(rate)).detail(true));
        }
    }
}
