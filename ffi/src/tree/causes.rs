//! Draws the possible causes of a refusal.

use dissector::Described;
use dissector::view::printable;

use super::generated::Generated;
use crate::epan::{Item, Scalar};
use crate::fields::YANGCBOR;

pub fn draw(items: Generated<'_>, described: &Described<'_>) {
    /// The number of tree items that are left free for findings.
    const RESERVED_ITEMS: usize = 1000;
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
