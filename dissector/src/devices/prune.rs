//! Removes what an update would have mentioned, had it been there.

use sid_db::{Kind, Library, Node, Role};

use super::changes::Previous;
use super::datastore::{Datastore, SlotId};
use crate::message::{Content, Extent};

/// Leaves only what the update has mentioned.
pub fn remove_unmentioned(datastore: &mut Datastore, id: SlotId) {
    if datastore.is_mentioned(id) {
        datastore.for_each_child(id, remove_unmentioned);
    } else {
        datastore.remove(id);
    }
}

/// After a write that replaces a node, no configuration stays in it that the write has not
/// mentioned. State is the device's own, and goes only with the entry or the presence container
/// that holds it.
pub fn remove_replaced(datastore: &mut Datastore, id: SlotId, library: &Library) {
    let node = datastore.description(id).node(library);
    if node.is_some_and(|node| node.role != Role::Config) {
        return;
    }
    let is_mentioned = datastore.is_mentioned(id);
    let may_hold_state = node.is_some_and(|node| node.kind == Kind::Container && !node.is_presence);
    if !is_mentioned && !may_hold_state {
        return datastore.remove(id);
    }
    datastore.for_each_child(id, |datastore, child| {
        remove_replaced(datastore, child, library)
    });
    if !is_mentioned && datastore.children(id).next().is_none() {
        datastore.remove(id);
    }
}

/// After a read, all stays that it was not bound to show.
pub fn remove_unshown(datastore: &mut Datastore, id: SlotId, extent: Extent, library: &Library) {
    let prune_children = |datastore: &mut Datastore| {
        datastore.for_each_child(id, |datastore, child| {
            remove_unshown(datastore, child, extent, library)
        });
    };
    if datastore.is_mentioned(id) {
        return prune_children(datastore);
    }
    let Some(node) = datastore.description(id).node(library) else {
        return;
    };
    match meaning_of_absence(datastore, id, node, extent) {
        Absence::SaysNothing => {}
        Absence::Gone => datastore.remove(id),
        Absence::OfChildrenOnly => prune_children(datastore),
        Absence::GoneOnceEmpty => {
            prune_children(datastore);
            if datastore.children(id).next().is_none() {
                datastore.remove(id);
            }
        }
    }
}

/// What it means that a read lacks a node.
enum Absence {
    SaysNothing,
    Gone,
    /// The node itself was not asked for, but some beneath it were.
    OfChildrenOnly,
    /// The node is shown only for the sake of its children.
    GoneOnceEmpty,
}

fn meaning_of_absence(
    datastore: &Datastore,
    id: SlotId,
    node: Node<'_>,
    extent: Extent,
) -> Absence {
    let is_entry = datastore.description(id).is_entry();
    let only_groups = match node.kind {
        Kind::Container => !node.is_presence,
        Kind::List | Kind::LeafList => !is_entry,
        _ => false,
    };
    match (node.role, extent.content) {
        (Role::Message, _) | (Role::State, Content::Config) => Absence::SaysNothing,
        // Without its module, nothing says whether it is configuration.
        (_, Content::Config | Content::State) if node.kind == Kind::Unknown => Absence::SaysNothing,
        _ if only_groups => Absence::GoneOnceEmpty,
        (Role::Config, Content::State) => Absence::OfChildrenOnly,
        _ if node.is_key || (extent.trims_defaults && has_default(node, datastore.value(id))) => {
            Absence::SaysNothing
        }
        _ => Absence::Gone,
    }
}

/// A leaf-list is trimmed only while it has all its defaults, so no one entry is known to stay.
fn has_default(node: Node<'_>, value: Option<Previous<'_>>) -> bool {
    node.kind == Kind::Leaf && value.is_some_and(|value| node.is_default(&value.to_string()))
}
