//! Draws the paths that a message changes, and the values that it removes.

use dissector::view::printable;
use dissector::{Described, Direction};

use super::generated::{Generated, RESERVED_ITEMS};
use crate::epan::{Item, Scalar};
use crate::fields::{CORECONF, FilterFields};

pub fn draw(items: Generated<'_>, described: &Described<'_>) {
    if let Some(fields) = FilterFields::in_use()
        && items.tree.wants(fields.changed)
    {
        described.for_each_changed_path(|path| {
            if items.tree.items_left() > RESERVED_ITEMS {
                items.add_hidden(fields.changed, path);
            }
        });
    }
    if let Some(fields) = FilterFields::in_use()
        && items.tree.wants(fields.state_changed)
        && described.shows_new_state()
    {
        items
            .tree
            .add(Item::generated(fields.state_changed, items.bytes, Scalar::None).detail(false));
    }
    for (place, path) in described.gone().enumerate() {
        if !items.tree.wants(CORECONF.gone) || items.tree.items_left() <= RESERVED_ITEMS {
            return;
        }
        // The device may still refuse a request.
        let word = match described.message.direction {
            Direction::Request => "Would remove",
            _ => "Gone",
        };
        let mut default = String::new();
        let label = if described.push_default_of_gone(&mut default, place) {
            format!(
                "Not set: {}{default}",
                printable(path, 220_usize.saturating_sub(default.len()))
            )
        } else {
            format!("{word}: {}", printable(path, 210))
        };
        let item = Item::generated(CORECONF.gone, items.bytes, Scalar::Text(path));
        items.tree.add(item.label(&label));
    }
}
