//! Takes in the edits of a YANG Patch, each at its target.

use sid_db::Node;

use super::datastore::SlotId;
use super::walk::Walk;
use crate::document::{Document, Edit, Operation, Position, outer_key_count};
use crate::message::Effect;

/// Whether the payload has an edit of which it is not known what it does, or to which node.
pub fn has_unclear_edit(document: &Document<'_>) -> bool {
    let Some(list) = document.edit_list() else {
        return false;
    };
    let is_clear = |edit: &Edit| {
        let target = document.identifier(edit.target);
        let is_located = target
            .node
            .is_some_and(|node| document.keys_of(target).len() >= outer_key_count(node));
        let has_value = values_of(document, edit).next().is_some();
        match edit.operation {
            Some(Operation::Merge | Operation::Replace) => is_located && has_value,
            Some(Operation::Delete | Operation::Move) => is_located,
            None => false,
        }
    };
    document.edits.iter().filter(|edit| is_clear(edit)).count()
        < document.children(Some(list)).count()
}

/// The nodes in an edit's value that are its target, or beneath that.
fn values_of(document: &Document<'_>, edit: &Edit) -> impl Iterator<Item = usize> {
    let members = edit
        .value
        .into_iter()
        .flat_map(|value| document.children(Some(value)));
    members.filter(|index| {
        let element = &document.elements[*index];
        element.schema.is_some() && element.locating_identifier().is_some()
    })
}

impl<'a> Walk<'_, 'a> {
    pub fn edits(&mut self) {
        let effect_of_payload = self.effect;
        for edit in &self.document.edits {
            self.edit(edit, effect_of_payload);
        }
        self.effect = effect_of_payload;
    }

    /// The result only serves to leave early.
    fn edit(&mut self, edit: &Edit, effect_of_payload: Effect) -> Option<()> {
        let node = self.document.identifier(edit.target).node?;
        let operation = edit.operation?;
        if self.recorder.records {
            self.effect = match operation {
                Operation::Merge => Effect::Merge,
                _ => Effect::Replace,
            };
            self.recorder.datastore.next_update();
        }
        match operation {
            // A client cannot delete the state in a container, but its device can say that it is gone.
            Operation::Delete if effect_of_payload.is_write() => {
                self.finish_replacing(self.slot_of(edit.target)?, node);
            }
            Operation::Delete => self.null(edit.target_leaf, self.slot_of(edit.target)?),
            Operation::Merge | Operation::Replace => {
                for value in values_of(self.document, edit) {
                    self.top(value);
                }
            }
            Operation::Move => {}
        }
        self.place(edit, node)
    }

    fn slot_of(&self, identifier: u32) -> Option<SlotId> {
        let identifier = self.document.identifier(identifier);
        let mut keys = self.document.keys_of(identifier);
        let node = identifier.node?;
        if keys.len() < outer_key_count(node) {
            return None;
        }
        self.find(node, &mut keys).ok()
    }

    /// Moves an entry of a user-ordered list to where the edit wants it.
    fn place(&mut self, edit: &Edit, node: Node<'a>) -> Option<()> {
        if edit.position == Position::Unchanged || !node.is_user_ordered || !self.recorder.records {
            return None;
        }
        let entry = self.slot_of(edit.target)?;
        let datastore = &*self.recorder.datastore;
        let list = datastore.list_of(entry)?;
        let mut order: Vec<_> = datastore.children(list).collect();
        order.remove(order.iter().position(|other| *other == entry)?);
        let place_of = |point| {
            let point = self.slot_of(point)?;
            order.iter().position(|other| *other == point)
        };
        let place = match edit.position {
            Position::First => 0,
            Position::Before(point) => place_of(point)?,
            Position::After(point) => place_of(point)? + 1,
            Position::Last | Position::Unchanged => order.len(),
        };
        order.insert(place, entry);
        self.recorder.datastore.reorder(list, &order);
        Some(())
    }
}
