//! Finds the lists whose own constraints an edit cannot break, so that it need not pay for their length.

use rustc_hash::FxHashSet;
use sid_db::{Kind, Node};

use crate::datastore::Place;

/// The ids of the lists in which the edit keeps all entries, and all values that `unique` compares.
///
/// `before` is the root of the datastore without the edit.
pub fn steady_lists<'d>(edited: &[Place<'d>], before: &Place<'d>) -> FxHashSet<u64> {
    let (mut mentioned, mut changed) = (FxHashSet::default(), FxHashSet::default());
    for place in edited {
        let is_kept = || {
            !place.is_replaced()
                && place.exists() == Some(true)
                && place.beneath(before).exists() == Some(true)
        };
        for entry in place
            .ancestry()
            .filter(|above| above.entry_hash().is_some())
        {
            // The parent of an entry is the instance that holds its list.
            let Some(holder) = entry.parent().filter(|_| entry.node().kind == Kind::List) else {
                continue;
            };
            let list = holder.child(entry.node());
            let is_changed = if entry.id() == place.id() {
                mentioned.insert(list.id());
                list.is_replaced() || !is_kept()
            } else if list.node().constraints().uniques.is_empty() {
                false
            } else {
                let node = place.node();
                node.in_choice
                    || match node.kind {
                        Kind::Leaf => !node.is_key && is_compared(node, list.node()),
                        _ => !is_kept(),
                    }
            };
            if is_changed {
                changed.insert(list.id());
            }
        }
    }
    &mentioned - &changed
}

fn is_compared(leaf: Node<'_>, list: Node<'_>) -> bool {
    let mut uniques = list.constraints().uniques.iter();
    uniques.any(|unique| {
        unique
            .leaves
            .as_ref()
            .is_none_or(|leaves| leaves.contains(&leaf.id()))
    })
}
