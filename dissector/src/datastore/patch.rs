//! Takes in the edits of a YANG Patch, each at its target.

use sid_db::{Kind, Node, Role};

use super::prune::remove_selected;
use super::tree::{SlotId, Spot};
use super::walk::Walk;
use crate::document::{Document, Edit, Mark, Operation, Position, outer_key_count};
use crate::message::{Content, Effect, Selection};

/// Whether the payload has an edit of which it is not known what it does, or to which node.
pub fn has_unclear_edit(document: &Document<'_>) -> bool {
    let Some(list) = document.edit_list() else {
        let markup = &document.markup;
        let is_of_edit =
            |mark: &Mark| mark.operation.is_some() || mark.position != Position::Unchanged;
        return markup.has_unclear_mark || (!markup.is_edit && markup.marks.iter().any(is_of_edit));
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
            self.edit(edit);
        }
        self.effect = effect_of_payload;
    }

    /// The result only serves to leave early.
    fn edit(&mut self, edit: &Edit) -> Option<()> {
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
            Operation::Delete => self.delete(edit, node)?,
            Operation::Merge | Operation::Replace => {
                for value in values_of(self.document, edit) {
                    self.top(value);
                }
            }
            Operation::Move => {}
        }
        let is_placed = edit.position != Position::Unchanged && node.is_user_ordered;
        if is_placed && self.recorder.records && self.place(edit).is_none() {
            self.walked.has_unknown_order = true;
        }
        Some(())
    }

    fn delete(&mut self, edit: &Edit, node: Node<'a>) -> Option<()> {
        let slot = self.slot_of(edit.target)?;
        let is_of_config = self
            .feed
            .is_some_and(|feed| feed.content == Content::Config);
        let may_hold_state =
            node.role == Role::Config && matches!(node.kind, Kind::Container | Kind::List);
        // Only a report on the operational datastore can say that the state in a node is gone.
        if self.is_write {
            self.finish_replacing(slot, node);
        } else if is_of_config && may_hold_state {
            let datastore = &mut *self.recorder.datastore;
            remove_selected(
                datastore,
                slot,
                Content::Config,
                &Selection::All,
                self.library,
            );
        } else {
            self.null(edit.target_leaf, slot);
        }
        Some(())
    }

    pub fn slot_of(&mut self, identifier: u32) -> Option<SlotId> {
        let instance = self.document.instance_named(identifier)?;
        if instance.keys.len() < outer_key_count(instance.node) {
            return None;
        }
        self.reach(instance)
    }

    /// Moves an entry of a user-ordered list to where the edit wants it, if that is known.
    fn place(&mut self, edit: &Edit) -> Option<()> {
        let entry = self.slot_of(edit.target)?;
        let spot = match edit.position {
            Position::First => Spot::First,
            Position::Last | Position::Unchanged => Spot::Last,
            Position::Before(point) => Spot::Before(self.slot_of(point)?),
            Position::After(point) => Spot::After(self.slot_of(point)?),
            Position::Unknown => return None,
        };
        self.recorder.datastore.place(entry, spot)
    }
}
