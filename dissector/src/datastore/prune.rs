//! Removes what an update would have mentioned, had it been there.

use sid_db::{Kind, Library, Node, Role};

use super::changes::Previous;
use super::tree::{Datastore, SlotId, only_groups};
use crate::message::{Content, Extent, Selection};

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

/// Removes what a read was bound to show and has not. All else stays.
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
    match (node.role, extent.content) {
        (Role::Message, _) | (Role::State, Content::Config) => Absence::SaysNothing,
        // Without its module, nothing says whether it is configuration.
        (_, Content::Config | Content::State) if node.kind == Kind::Unknown => Absence::SaysNothing,
        _ if only_groups(node, is_entry) => Absence::GoneOnceEmpty,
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

/// Removes what a subscription's edit leaves out, as far as that lies in the subscription's own
/// selection (RFC 8641 section 3.7). The result is whether a value has stayed that may lie there too.
pub fn remove_selected(
    datastore: &mut Datastore,
    id: SlotId,
    content: Content,
    selection: &Selection,
    library: &Library,
) -> bool {
    let mut part = SelectedPart {
        selection,
        content,
        library,
        is_unclear: false,
    };
    part.remove_unmentioned(datastore, id);
    part.is_unclear
}

struct SelectedPart<'p> {
    selection: &'p Selection,
    content: Content,
    library: &'p Library,
    is_unclear: bool,
}

impl SelectedPart<'_> {
    fn remove_unmentioned(&mut self, datastore: &mut Datastore, id: SlotId) {
        let description = datastore.description(id);
        let Some(node) = description.node(self.library) else {
            return;
        };
        let is_group = only_groups(node, description.is_entry());
        let is_mentioned = datastore.is_mentioned(id);
        let is_value = datastore.value(id).is_some();
        if node.is_key || (is_mentioned && is_value) {
            return;
        }
        if !is_mentioned && self.is_out_of_reach(datastore, id) {
            return;
        }
        let is_gone = !is_mentioned && !is_group && self.is_selected(datastore, id, node);
        // State may outlast the configuration around it, as a port outlasts its settings.
        if is_gone && (is_value || self.content == Content::All || node.role == Role::State) {
            return datastore.remove(id);
        }
        datastore.for_each_child(id, |datastore, child| {
            self.remove_unmentioned(datastore, child)
        });
        let is_key = |child| {
            let node = datastore.description(child).node(self.library);
            node.is_some_and(|node| node.is_key)
        };
        if !is_mentioned && (is_gone || is_group) && datastore.children(id).all(is_key) {
            datastore.remove(id);
        }
    }

    /// Whether the subscription's filter selects nothing at or beneath a slot.
    fn is_out_of_reach(&mut self, datastore: &mut Datastore, id: SlotId) -> bool {
        let Some(left) = datastore.visits_left.checked_sub(1) else {
            self.is_unclear = true;
            return true;
        };
        datastore.visits_left = left;
        let Selection::Paths(paths) = self.selection else {
            return false;
        };
        !datastore.is_from_reporter(id) && !paths.reaches(&datastore.path(id, self.library))
    }

    fn is_selected(&mut self, datastore: &Datastore, id: SlotId, node: Node<'_>) -> bool {
        if datastore.is_from_reporter(id) {
            return true;
        }
        // Few devices report counters on change (section 3.10), so another message has given these.
        if node.is_counter || (self.content == Content::Config && node.role != Role::Config) {
            return false;
        }
        match self.selection {
            Selection::All => true,
            Selection::Paths(paths) => paths.selects(&datastore.path(id, self.library)),
            Selection::Unknown => {
                self.is_unclear = true;
                false
            }
        }
    }
}
