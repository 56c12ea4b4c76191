//! Draws the possible causes of a refusal.

use dissector::Described;
use dissector::view::printable;

use super::generated::{Generated, RESERVED_ITEMS};
use crate::epan::{Item, Scalar};
use crate::fields::YANGCBOR;

pub fn draw(items: Generated<'_>, described: &Described<'_>) {
    for cause in described.causes() {
        if items.tree.items_left() <= RESERVED_ITEMS {
            return;
        }
        let value = format!("{}: {}: {}", cause.rule(), cause.path, cause.text);
        // A real path would leave no room in the label for the values.
        let label = format!("Possible cause: {}", printable(&cause.brief(), 215));
        let item = Item::generated(YANGCBOR.cause, items.bytes, Scalar::Text(&value));
        items.tree.add(item.label(&label));
    }
    if let Some(unchecked) = described.unchecked() {
        items.add_text(YANGCBOR.unchecked, &unchecked);
    }
}
