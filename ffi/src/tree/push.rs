//! Draws a notification's place in its subscription.

use dissector::{Push, Trigger};

use super::generated::Generated;
use crate::epan::{Buffer, Item, Packet, Scalar};
use crate::fields::YANGPUSH;

/// Draws the `yangpush` tree. `bytes` holds the payload.
pub fn draw<'p>(packet: &Packet<'p>, bytes: Buffer<'p>, push: &Push) {
    let protocol = YANGPUSH.protocol;
    if !packet.tree.wants(protocol.field()) || !protocol.is_enabled() {
        return;
    }
    let label = format!("YANG-Push, {}", push.title());
    let heading = Item::new(
        protocol.field(),
        bytes,
        0..bytes.bytes().len(),
        Scalar::None,
    );
    let tree = packet.tree.add(heading.label(&label));
    let items = Generated {
        tree: tree.opened(YANGPUSH.subtree),
        bytes,
    };
    let notification = &push.notification;
    items.add_text(YANGPUSH.kind, &notification.kind);
    items.add_number(YANGPUSH.subscription, notification.subscription);
    items.add_number(YANGPUSH.sequence_number, notification.sequence_number);
    items.add_number(YANGPUSH.started_in, push.started_in);
    if let Some(terms) = &push.terms {
        if let Some(filter) = &terms.filter {
            items.add_text(YANGPUSH.filter, filter);
        }
        if let Trigger::Periodic(period) = terms.trigger {
            items.add_duration(YANGPUSH.period, period);
        }
    }
    if let Some(interval) = push.interval {
        items.add_duration(YANGPUSH.interval, interval);
    }
}
