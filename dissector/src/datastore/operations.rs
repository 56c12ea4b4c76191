//! Takes in one of NETCONF's edits, in which each node may have its own operation (RFC 6241 section 7.2).

use sid_db::{Kind, Node, Role};

use super::tree::{ROOT, Roles, SlotId, Spot, Step};
use super::walk::Walk;
use crate::document::{Form, Mark, Operation, Position};
use crate::message::Effect;

impl<'a> Walk<'_, 'a> {
    pub fn operations(&mut self) {
        let document = self.document;
        let default_operation = match self.effect {
            // An edit does not show what the device has.
            Effect::Read => return,
            _ if document.markup.needs_operations => None,
            Effect::ReplaceAll => Some(Operation::Replace),
            _ => Some(Operation::Merge),
        };
        for root in document.roots() {
            let node = document.elements[root].schema;
            if node.is_some_and(|node| node.parent().is_none() && node.role != Role::Message) {
                self.operate(root, ROOT, default_operation);
            }
        }
    }

    /// Takes in a member of `parent` or an entry of one, and returns its slot unless it is deleted.
    fn operate(
        &mut self,
        index: usize,
        parent: SlotId,
        inherited: Option<Operation>,
    ) -> Option<SlotId> {
        let document = self.document;
        let element = &document.elements[index];
        let node = element.schema.filter(|node| !node.kind.is_operation())?;
        if element.form == Form::Array {
            self.operate_on_entries(index, parent, inherited);
            return None;
        }
        let mark = document.mark_of(index);
        let operation = match mark {
            _ if node.is_key => Some(Operation::Merge),
            Some(mark) if mark.is_default => Some(Operation::Delete),
            _ => mark.and_then(|mark| mark.operation).or(inherited),
        };
        if operation.is_none() && document.marks_within(index).is_empty() {
            return None;
        }
        if operation == Some(Operation::Delete) {
            self.delete_member(index, parent, node);
            return None;
        }
        let slot = self.enter_member(index, parent, node)?;
        if element.form == Form::Map && matches!(node.kind, Kind::Container | Kind::List) {
            for child in document.children(Some(index)) {
                self.operate(child, slot, operation);
            }
        } else if operation.is_some() {
            self.fill(index, slot);
        }
        if self.recorder.records {
            if operation == Some(Operation::Replace) && inherited != operation {
                self.finish_replacing(slot, node);
            }
            if let Some(mark) = mark.filter(|_| node.is_user_ordered) {
                self.walked.has_unknown_order |= self.insert(slot, mark.position).is_none();
            }
        }
        Some(slot)
    }

    fn operate_on_entries(&mut self, array: usize, parent: SlotId, inherited: Option<Operation>) {
        let document = self.document;
        let entries = document.children(Some(array));
        let order: Vec<_> = entries
            .filter_map(|entry| self.operate(entry, parent, inherited))
            .collect();
        let is_user_ordered = document.elements[array]
            .schema
            .is_some_and(|node| node.is_user_ordered);
        let is_placed = |mark: &Mark| mark.position != Position::Unchanged;
        if self.recorder.records
            && is_user_ordered
            && inherited == Some(Operation::Replace)
            && !document
                .children(Some(array))
                .any(|entry| document.mark_of(entry).is_some_and(is_placed))
            && let Some(list) = order
                .first()
                .and_then(|first| self.recorder.datastore.list_of(*first))
        {
            self.recorder.datastore.reorder(list, &order);
        }
    }

    fn enter_member(&mut self, index: usize, parent: SlotId, node: Node<'a>) -> Option<SlotId> {
        let slot = self.enter_child(parent, node);
        if self.document.elements[index].is_in_array() {
            return self.enter_entry(index, slot, 0);
        }
        Some(slot)
    }

    fn delete_member(&mut self, index: usize, parent: SlotId, node: Node<'a>) -> Option<()> {
        // To enter the node would create it. An entry's list is entered, so that the gap in it is found.
        if self.document.elements[index].is_in_array() && !node.in_choice {
            self.enter_child(parent, node);
        }
        let records = std::mem::replace(&mut self.recorder.records, false);
        let slot = self.enter_member(index, parent, node);
        self.recorder.records = records;
        self.recorder.defaulted = None;
        if records {
            self.recorder.datastore.delete(slot?, self.library);
        } else {
            self.null(index, slot?);
        }
        Some(())
    }

    /// Moves an entry to where `insert` wants it. The result is `None` if that place is not known.
    fn insert(&mut self, entry: SlotId, position: Position) -> Option<()> {
        let spot = match position {
            Position::Unchanged => return Some(()),
            Position::First => Spot::First,
            Position::Last => Spot::Last,
            Position::Before(point) => Spot::Before(self.slot_of(point)?),
            Position::After(point) => Spot::After(self.slot_of(point)?),
            Position::Unknown => return None,
        };
        self.recorder.datastore.place(entry, spot)
    }

    /// Takes in a setting that is tagged as a default, and so is not set. Returns whether it is one.
    pub fn takes_as_unset(&mut self, index: usize, parent: SlotId, node: Node<'a>) -> bool {
        let document = self.document;
        let first_value = index + usize::from(document.elements[index].form == Form::Array);
        let is_unset = node.role == Role::Config
            && matches!(node.kind, Kind::Leaf | Kind::LeafList)
            && document
                .mark_of(first_value)
                .is_some_and(|mark| mark.is_default);
        if is_unset && self.recorder.records {
            let datastore = &mut *self.recorder.datastore;
            let step = Step::to(node, parent);
            let slot = datastore
                .find(step)
                .unwrap_or_else(|| datastore.add(step, node, String::new()));
            datastore.remove(slot);
            datastore.mark_whole(slot, Roles::CONFIG);
        }
        is_unset
    }
}
