//! Walks a payload beside a device's datastore, to compare the two and to bring that up to date.

mod values;

use sid_db::{Kind, Node, Role};

use super::datastore::{Datastore, ROOT, SlotId, Step};
use super::{Changes, Effect};
use crate::document::{outer_key_count, own_key_count};
use crate::{Document, Form, Value, limits};

/// What a write would change. Nothing is recorded until the device accepts it.
pub fn compare(datastore: &mut Datastore, document: &Document<'_>) -> Changes {
    Walk::new(datastore, document, None, 0).run()
}

pub fn apply(
    datastore: &mut Datastore,
    document: &Document<'_>,
    effect: Effect,
    frame: u32,
) -> Changes {
    datastore.update += 1;
    let changes = Walk::new(datastore, document, Some(effect), frame).run();
    if effect == Effect::ReplaceAll {
        datastore.slots[ROOT as usize].update = datastore.update;
        datastore.prune(ROOT);
    }
    changes
}

struct Walk<'w, 'a> {
    datastore: &'w mut Datastore,
    document: &'w Document<'a>,
    /// `None` to compare only.
    effect: Option<Effect>,
    frame: u32,
    changes: Changes,
    text: String,
}

impl<'w, 'a> Walk<'w, 'a> {
    fn new(
        datastore: &'w mut Datastore,
        document: &'w Document<'a>,
        effect: Option<Effect>,
        frame: u32,
    ) -> Self {
        Self {
            datastore,
            document,
            effect,
            frame,
            changes: Changes::default(),
            text: String::new(),
        }
    }

    fn run(mut self) -> Changes {
        let document = self.document;
        for root in document.roots() {
            self.top(root);
        }
        self.changes.shrink();
        self.changes
    }

    /// Finds a slot, or makes it. When comparing, or unless it `creates`, it changes nothing.
    #[inline(always)]
    fn step(
        &mut self,
        step: Step,
        node: Node<'a>,
        creates: bool,
        predicates: impl Fn(&mut String),
    ) -> Option<SlotId> {
        let records = creates && self.effect.is_some();
        match records.then(|| self.datastore.touch_next(step)).flatten() {
            Some(id) => Some(id),
            None if records => Some(self.enter(step, node, &predicates)),
            None => self.datastore.find(step),
        }
    }

    #[inline(never)]
    fn enter(&mut self, step: Step, node: Node<'a>, predicates: &dyn Fn(&mut String)) -> SlotId {
        let id = self.datastore.find(step).unwrap_or_else(|| {
            let mut text = String::new();
            predicates(&mut text);
            self.datastore.add(step, node, text)
        });
        if node.in_choice && !self.datastore.slots[id as usize].exists() {
            self.datastore.remove_other_cases(step.0, node);
        }
        self.datastore.touch(id);
        id
    }

    #[inline(always)]
    fn child(&mut self, parent: SlotId, node: Node<'a>, creates: bool) -> Option<SlotId> {
        self.step((parent, node.path_hash.0), node, creates, |_| {})
    }

    fn top(&mut self, index: usize) -> Option<()> {
        let (document, element) = (self.document, &self.document.elements[index]);
        let Some(node) = element.schema else {
            return self.carried_data(index);
        };
        let is_event = node
            .ancestry()
            .any(|above| above.kind == Kind::Notification);
        let keys = element.anchor().map_or(&[][..], |anchor| {
            document.keys_of(document.identifier(anchor))
        });
        if node.role == Role::Message && !is_event {
            return self.carried_data(index);
        }
        if keys.len() < outer_key_count(node) || element.form == Form::Identifier {
            return None;
        }
        let is_removal = matches!(element.value, Value::Null);
        if self.effect == Some(Effect::Replace) {
            self.datastore.update += 1;
        }
        let seen_in = |walk: &mut Self| {
            walk.descend(node, &mut &*keys, false)
                .map(|id| walk.datastore.slots[id as usize].update)
        };
        // An event stream repeats older notifications after the newest.
        if is_event && seen_in(self) == Some(self.datastore.update) {
            return None;
        }
        let slot = self.descend(node, &mut &*keys, !is_removal)?;
        let target = if document.own_located_keys(index).is_empty() {
            self.fill_or_enter(index, slot)?
        } else {
            // The identifier has picked the entry, which may come in an array all the same.
            self.fill(
                if element.form == Form::Array {
                    document.children(Some(index)).next()?
                } else {
                    index
                },
                slot,
            );
            slot
        };
        if self.effect == Some(Effect::Replace) {
            self.datastore.prune(target);
        }
        Some(())
    }

    /// YANG-Push wraps datastore nodes in an envelope, which may be of an unknown module.
    fn carried_data(&mut self, index: usize) -> Option<()> {
        let document = self.document;
        let is_read = self.effect == Some(Effect::Read);
        for child in document.children(Some(index)).filter(|_| is_read) {
            match document.elements[child].schema {
                Some(node) if node.parent().is_none() && node.role != Role::Message => {
                    self.top(child)
                }
                _ => self.carried_data(child),
            };
        }
        None
    }

    /// The slot of `node` and, if `keys` last that far, of its entry.
    fn descend(
        &mut self,
        node: Node<'a>,
        keys: &mut &[Value<'a>],
        creates: bool,
    ) -> Option<SlotId> {
        let parent = node
            .parent()
            .map_or(Some(ROOT), |parent| self.descend(parent, keys, creates))?;
        let slot = self.child(parent, node, creates)?;
        let Some(own) = keys
            .split_off(..own_key_count(node))
            .filter(|own| !own.is_empty())
        else {
            return Some(slot);
        };
        let (document, hash) = (self.document, self.document.keys_hash(node, own)?);
        let entry = self.step((slot, hash), node, creates, |out| {
            document.push_own_keys(out, node, own, limits::KEY_TEXT)
        })?;
        for (key, value) in node.keys().zip(own).filter(|_| creates) {
            let leaf = self.child(entry, key, true)?;
            self.set_text(value);
            self.record(leaf, value);
        }
        Some(entry)
    }

    /// Fills a node's slot; or, for an entry sent without its array, the slot of that entry.
    fn fill_or_enter(&mut self, index: usize, slot: SlotId) -> Option<SlotId> {
        let element = &self.document.elements[index];
        let is_lone_value = element.kind() == Kind::LeafList
            && element.form == Form::Value
            && !matches!(element.value, Value::Null);
        if element.is_list_entry() || is_lone_value {
            return self.entry(index, slot);
        }
        self.fill(index, slot);
        Some(slot)
    }

    #[inline(always)]
    fn entry(&mut self, index: usize, list: SlotId) -> Option<SlotId> {
        let (document, element) = (self.document, &self.document.elements[index]);
        let node = element.schema?;
        let slot = self.step(
            (list, document.entry_hash(index)?),
            node,
            true,
            |out| match element.form {
                Form::Value => document.push_own_keys(
                    out,
                    node,
                    std::slice::from_ref(&element.value),
                    limits::KEY_TEXT,
                ),
                _ => document.push_entry_predicates(out, index),
            },
        )?;
        if element.is_list_entry() {
            self.members(index, slot)
        } else {
            self.fill(index, slot)
        }
        Some(slot)
    }

    fn fill(&mut self, index: usize, slot: SlotId) {
        let (document, element) = (self.document, &self.document.elements[index]);
        match (element.form, element.kind()) {
            (Form::Value, _) => self.value(index, slot, &element.value),
            (_, Kind::Anydata)
                if element
                    .schema
                    .is_some_and(|node| node.role == Role::Message) =>
            {
                _ = self.carried_data(index);
            }
            (Form::Map, Kind::Anydata | Kind::Leaf | Kind::LeafList)
            | (Form::Array, Kind::Unknown | Kind::Leaf) => {
                self.text.clear();
                document.push_json(&mut self.text, index);
                self.note_change(index, slot);
                self.record(slot, &element.value);
            }
            (Form::Map, _) => self.members(index, slot),
            (Form::Array, Kind::List | Kind::LeafList) if let Some(node) = element.schema => {
                self.entries(index, slot, node)
            }
            _ => {}
        }
    }

    #[inline(never)]
    fn members(&mut self, map: usize, parent: SlotId) {
        let elements = &self.document.elements[..self.document.elements[map].subtree_end()];
        let mut next = map + 1;
        while let Some(element) = elements.get(next) {
            let index = std::mem::replace(&mut next, element.subtree_end());
            let Some(node) = element.schema.filter(|node| !node.kind.is_operation()) else {
                continue;
            };
            let Some(slot) = self.child(parent, node, true) else {
                continue;
            };
            match (element.form, node.kind) {
                (Form::Value, Kind::Leaf) => self.value(index, slot, &element.value),
                (Form::Map, Kind::Container) => self.members(index, slot),
                (Form::Array, Kind::List | Kind::LeafList) => self.entries(index, slot, node),
                _ => _ = self.fill_or_enter(index, slot),
            }
        }
    }

    #[inline(never)]
    fn entries(&mut self, array: usize, slot: SlotId, node: Node<'a>) {
        let document = self.document;
        let sets_order =
            node.is_user_ordered && self.effect.is_some_and(|effect| effect != Effect::Merge);
        let mut order = Vec::new();
        for entry in document.children(Some(array)) {
            order.extend(self.entry(entry, slot).filter(|_| sets_order));
        }
        if order.len() > 1 {
            self.datastore.reorder(slot, &order);
        }
        // Without keys, the entries that are sent are all that there are.
        if node.keys().len() == 0 && document.is_complete && self.effect.is_some() {
            self.datastore.prune(slot);
        }
    }
}
