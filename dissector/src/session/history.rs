//! Compares a payload's values with a device's last known ones, and records them.

use sid_db::{Kind, Node, Role};

use super::Effect;
use super::datastore::{Datastore, Known, ROOT, SlotId, Step};
use crate::document::{outer_key_count, own_key_count};
use crate::{Document, Form, Value, limits};

/// A value that differs from the last known one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change<'c> {
    pub element: usize,
    pub previous: &'c str,
    /// The last frame that showed the previous value.
    pub frame: u32,
}

/// The changes in one payload, in the order of their elements.
#[derive(Debug, Default)]
pub struct Changes {
    /// Element, frame, and where the previous value ends in `text`.
    list: Vec<[u32; 3]>,
    text: String,
}

impl Changes {
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = Change<'_>> {
        let starts = std::iter::once(0).chain(self.list.iter().map(|change| change[2] as usize));
        self.list.iter().zip(starts).map(|([element, frame, end], start)| Change {
            element: *element as usize,
            previous: &self.text[start..*end as usize],
            frame: *frame,
        })
    }
}

/// What a write would change. Nothing is recorded until the device accepts it.
pub fn compare(datastore: &mut Datastore, document: &Document<'_>) -> Changes {
    Walk::new(datastore, document, None, 0).run()
}

pub fn apply(datastore: &mut Datastore, document: &Document<'_>, effect: Effect, frame: u32) -> Changes {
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
        Self { datastore, document, effect, frame, changes: Changes::default(), text: String::new() }
    }

    fn run(mut self) -> Changes {
        let document = self.document;
        for root in document.roots() {
            self.top(root);
        }
        self.changes.list.shrink_to_fit();
        self.changes.text.shrink_to_fit();
        self.changes
    }

    /// Finds a slot, or makes it. When comparing, or unless it `creates`, it changes nothing.
    #[inline(always)]
    fn step(
        &mut self,
        step: Step,
        node: Node<'a>,
        creates: bool,
        predicates: impl FnOnce(&mut String),
    ) -> Option<SlotId> {
        let found = self.datastore.find(step);
        if !creates || self.effect.is_none() {
            return found;
        }
        let id = found.unwrap_or_else(|| {
            let mut text = String::new();
            predicates(&mut text);
            self.datastore.add(step, node, text)
        });
        self.datastore.touch(id);
        Some(id)
    }

    #[inline(always)]
    fn child(&mut self, parent: SlotId, node: Node<'a>, creates: bool) -> Option<SlotId> {
        self.step((parent, node.path_hash.0), node, creates, |_| {})
    }

    fn top(&mut self, index: usize) -> Option<()> {
        let (document, element) = (self.document, &self.document.elements[index]);
        let Some(node) = element.schema else { return self.carried_data(index) };
        let is_event = node.ancestry().any(|above| above.kind == Kind::Notification);
        let keys = element.anchor().map_or(&[][..], |anchor| document.keys_of(document.identifier(anchor)));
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
            walk.descend(node, &mut &*keys, false).map(|id| walk.datastore.slots[id as usize].update)
        };
        // An event stream repeats older notifications after the newest.
        if is_event && seen_in(self) == Some(self.datastore.update) {
            return None;
        }
        let slot = self.descend(node, &mut &*keys, !is_removal)?;
        let target = if document.own_anchor_keys(index).is_empty() {
            self.fill_or_enter(index, slot)?
        } else {
            // The identifier has picked the entry, which may come in an array all the same.
            self.fill(
                if element.form == Form::Array { document.children(Some(index)).next()? } else { index },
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
                Some(node) if node.parent().is_none() && node.role != Role::Message => self.top(child),
                _ => self.carried_data(child),
            };
        }
        None
    }

    /// The slot of `node` and, if `keys` last that far, of its entry.
    fn descend(&mut self, node: Node<'a>, keys: &mut &[Value<'a>], creates: bool) -> Option<SlotId> {
        let parent = node.parent().map_or(Some(ROOT), |parent| self.descend(parent, keys, creates))?;
        let slot = self.child(parent, node, creates)?;
        let Some(own) = keys.split_off(..own_key_count(node)).filter(|own| !own.is_empty()) else {
            return Some(slot);
        };
        let (document, hash) = (self.document, self.document.keys_hash(own.iter().map(Some))?);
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

    fn entry(&mut self, index: usize, list: SlotId) -> Option<SlotId> {
        let (document, element) = (self.document, &self.document.elements[index]);
        let node = element.schema?;
        let slot = self.step((list, document.entry_hash(index)?), node, true, |out| match element.form {
            Form::Value => {
                document.push_own_keys(out, node, std::slice::from_ref(&element.value), limits::KEY_TEXT)
            }
            _ => document.push_entry_predicates(out, index),
        })?;
        self.fill(index, slot);
        Some(slot)
    }

    fn fill(&mut self, index: usize, slot: SlotId) {
        let (document, element) = (self.document, &self.document.elements[index]);
        match (element.form, element.kind()) {
            (Form::Value, _) => self.value(index, slot),
            (_, Kind::Anydata) if element.schema.is_some_and(|node| node.role == Role::Message) => {
                _ = self.carried_data(index);
            }
            (Form::Map, Kind::Anydata | Kind::Leaf | Kind::LeafList)
            | (Form::Array, Kind::Unknown | Kind::Leaf) => {
                self.text.clear();
                document.push_json(&mut self.text, index);
                self.note_change(index, slot);
                self.record(slot, &element.value);
            }
            (Form::Map, _) => {
                for child in document.children(Some(index)) {
                    let Some(node) = document.elements[child].schema.filter(|node| !node.kind.is_operation())
                    else {
                        continue;
                    };
                    let Some(slot) = self.child(slot, node, true) else { continue };
                    if node.kind == Kind::Leaf && document.elements[child].form == Form::Value {
                        self.value(child, slot);
                    } else {
                        self.fill_or_enter(child, slot);
                    }
                }
            }
            (Form::Array, Kind::List | Kind::LeafList) => {
                for entry in document.children(Some(index)) {
                    self.entry(entry, slot);
                }
                // Without keys, the entries that are sent are all that there are.
                let is_whole =
                    element.schema.is_some_and(|node| node.keys().len() == 0) && document.is_complete;
                if is_whole && self.effect.is_some() {
                    self.datastore.prune(slot);
                }
            }
            _ => {}
        }
    }

    #[inline(always)]
    fn value(&mut self, index: usize, slot: SlotId) {
        let value = &self.document.elements[index].value;
        let known = &mut self.datastore.slots[slot as usize];
        let is_same = match (value, known.known) {
            (_, Known::Number) => Some(known.number) == number(value),
            (Value::Text(text), Known::Other) => self.datastore.descriptions[slot as usize].text == **text,
            _ => false,
        };
        if !is_same {
            self.other_value(index, slot, value);
        } else if self.effect.is_some() {
            known.frame = self.frame;
        }
    }

    fn other_value(&mut self, index: usize, slot: SlotId, value: &Value<'a>) {
        self.set_text(value);
        self.note_change(index, slot);
        match value {
            Value::Null if self.effect.is_some() => self.datastore.remove(slot),
            _ => self.record(slot, value),
        }
    }

    #[inline]
    fn set_text(&mut self, value: &Value<'a>) {
        self.text.clear();
        match value {
            Value::Raw(_) | Value::Empty | Value::Float(_) => self.document.push_value(&mut self.text, value),
            _ => drop(self.document.write_text(&mut self.text, value)),
        }
    }

    #[inline]
    fn note_change(&mut self, index: usize, slot: SlotId) {
        let (known, text) =
            (&self.datastore.slots[slot as usize], &self.datastore.descriptions[slot as usize].text);
        if known.known != Known::Nothing && *text != self.text {
            self.changes.text.push_str(&text[..text.floor_char_boundary(limits::KEY_TEXT)]);
            self.changes.list.push([index as u32, known.frame, self.changes.text.len() as u32]);
        }
    }

    #[inline]
    fn record(&mut self, slot: SlotId, value: &Value<'a>) {
        if self.effect.is_some() {
            let (known, description) =
                (&mut self.datastore.slots[slot as usize], &mut self.datastore.descriptions[slot as usize]);
            std::mem::swap(&mut description.text, &mut self.text);
            (known.known, known.number) =
                number(value).map_or((Known::Other, 0), |number| (Known::Number, number));
            (description.is_string, known.frame) = (is_string(value), self.frame);
        }
    }
}

#[inline(always)]
fn number(value: &Value<'_>) -> Option<i64> {
    match value {
        Value::Integer(number) | Value::Integer64(number) => (*number).try_into().ok(),
        // Apart from the integers, with which they may share a union or a faulty leaf.
        Value::Enum { number, .. } => Some(i64::MIN + (1 << 32) + number),
        Value::Bool(value) => Some(i64::MIN + i64::from(*value)),
        _ => None,
    }
}

fn is_string(value: &Value<'_>) -> bool {
    !matches!(
        value,
        Value::None
            | Value::Bool(_)
            | Value::Integer(_)
            | Value::Float(_)
            | Value::Raw(_)
            | Value::Empty
            | Value::Null
    )
}
