//! Walks a payload beside a datastore, to compare the two and to bring that up to date.

use rustc_hash::{FxHashMap, FxHashSet};
use sid_db::{Kind, Library, Node, Role};

use super::changes::Changes;
use super::datastore::{Datastore, ROOT, SlotId, Step};
use super::prune::{remove_replaced, remove_unmentioned, remove_unshown};
use super::values::Recorder;
use crate::document::{Document, Form, outer_key_count, take_own_keys};
use crate::format::Encoding;
use crate::limits;
use crate::message::{Content, Effect, Payload};
use crate::value::Value;

/// What a write would change. Nothing is recorded until the device accepts it.
pub fn compare(datastore: &mut Datastore, document: &Document<'_>, library: &Library) -> Changes {
    datastore.gone.clear();
    let mut walk = Walk::new(datastore, document, Effect::None, library);
    walk.run();
    walk.recorder.finish()
}

/// Records a write that is accepted. `is_compared` says that [`compare`] has noted what its nulls
/// remove, which is then not noted again.
pub fn write(
    datastore: &mut Datastore,
    document: &Document<'_>,
    effect: Effect,
    is_compared: bool,
    library: &Library,
) {
    let mut foreseen = FxHashSet::default();
    if is_compared {
        compare(datastore, document, library);
        foreseen.extend(datastore.gone.drain(..));
    }
    Walk::new(datastore, document, effect, library).run();
    if effect == Effect::ReplaceAll {
        remove_replaced(datastore, ROOT, library);
        datastore.note_whole(ROOT);
    }
    datastore.gone.retain(|slot| !foreseen.contains(slot));
}

/// Records a read. If it `is_complete`, this removes what it was bound to show and does not.
pub fn read(
    datastore: &mut Datastore,
    document: &Document<'_>,
    payload: &Payload<'_>,
    is_complete: bool,
    library: &Library,
) -> Changes {
    let mut walk = Walk::new(datastore, document, Effect::Read, library);
    walk.recorder.newer_frames = &payload.newer_frames;
    walk.is_filtered = payload
        .extent
        .is_some_and(|extent| extent.content != Content::All);
    walk.run();
    let top_slots = walk.top_slots;
    let changes = walk.recorder.finish();
    if let Some(extent) = payload.extent
        && is_complete
    {
        let shown = if extent.is_whole_datastore {
            &[ROOT][..]
        } else {
            &top_slots
        };
        for slot in shown {
            if !datastore.is_all_mentioned() {
                remove_unshown(datastore, *slot, extent, library);
            }
            datastore.note_whole(*slot);
            datastore.description_mut(*slot).is_listed |= extent.content == Content::All;
        }
    }
    changes
}

pub struct Walk<'w, 'a> {
    pub recorder: Recorder<'w, 'a>,
    pub document: &'w Document<'a>,
    pub effect: Effect,
    library: &'w Library,
    /// Whether it is a read of only configuration, or of only state.
    is_filtered: bool,
    /// The slots of the top-level nodes in which a read may leave something to remove.
    top_slots: Vec<SlotId>,
}

impl<'w, 'a> Walk<'w, 'a> {
    fn new(
        datastore: &'w mut Datastore,
        document: &'w Document<'a>,
        effect: Effect,
        library: &'w Library,
    ) -> Self {
        Self {
            recorder: Recorder::new(datastore, document, effect != Effect::None),
            document,
            effect,
            library,
            is_filtered: false,
            top_slots: Vec::new(),
        }
    }

    fn run(&mut self) {
        let document = self.document;
        match document.notification(false) {
            _ if !document.edits.is_empty() => self.edits(),
            // Its own leaves are about the subscription, and in no datastore.
            Some(notification) if notification.is_push => {
                if let Some(contents) = document.datastore_contents(&notification) {
                    self.carried_data(contents);
                }
            }
            _ => {
                for root in document.roots() {
                    self.top(root);
                }
            }
        }
    }

    /// Finds a slot. Unless it only compares, it makes the slot if need be, and mentions it.
    #[inline(always)]
    fn enter(
        &mut self,
        step: Step,
        node: Node<'a>,
        predicates: impl Fn(&mut String),
    ) -> Option<SlotId> {
        if !self.recorder.records {
            return self.recorder.datastore.find(step);
        }
        match self.recorder.datastore.mention_next(step) {
            Some(id) => Some(id),
            None => Some(self.enter_elsewhere(step, node, &predicates)),
        }
    }

    #[inline(never)]
    fn enter_elsewhere(
        &mut self,
        step: Step,
        node: Node<'a>,
        predicates: &dyn Fn(&mut String),
    ) -> SlotId {
        let datastore = &mut *self.recorder.datastore;
        let id = datastore.find(step).unwrap_or_else(|| {
            let mut text = String::new();
            predicates(&mut text);
            datastore.add(step, node, text)
        });
        if !datastore.slot(id).exists() {
            datastore.note_creation(id, node);
            if node.in_choice {
                datastore.remove_other_cases(step.parent, node);
            }
            if node.is_user_ordered && datastore.description(id).is_entry() {
                datastore.prepare_to_append(id);
            }
        }
        datastore.mention(id);
        id
    }

    #[inline(always)]
    fn enter_child(&mut self, parent: SlotId, node: Node<'a>) -> Option<SlotId> {
        self.enter(Step::to(node, parent), node, |_| {})
    }

    /// Takes in a top-level element. The result only serves to leave early.
    pub fn top(&mut self, index: usize) -> Option<()> {
        let document = self.document;
        let element = &document.elements[index];
        let Some(node) = element.schema else {
            // Such a name is of data with no model, and not of an envelope.
            if document.encoding == Encoding::Json && !document.has_envelope() {
                return None;
            }
            return self.carried_data(index);
        };
        let is_event = node.role == Role::Message
            && node
                .ancestry()
                .any(|above| above.kind == Kind::Notification);
        if node.role == Role::Message && !is_event {
            return self.carried_data(index);
        }
        let keys = document.located_keys(index);
        if keys.len() < outer_key_count(node) || element.form == Form::Identifier {
            return None;
        }
        // Neither says what the device has.
        let is_unclear_null = self.effect == Effect::Read && document.may_be_empty_value(index);
        if is_unclear_null || document.contradicted_key(index).is_some() {
            return None;
        }
        // An event stream repeats older notifications after the newest.
        if is_event
            && self.recorder.records
            && self
                .find(node, &mut &*keys)
                .is_ok_and(|id| self.recorder.datastore.is_mentioned(id))
        {
            return None;
        }
        let replaces = matches!(self.effect, Effect::Replace | Effect::Create);
        if replaces {
            self.recorder.datastore.next_update();
        }
        if matches!(element.value, Value::Null) {
            self.top_null(index, node, keys);
            return Some(());
        }
        let slot = self.descend(node, &mut &*keys)?;
        if self.effect == Effect::Create && element.form == Form::Array {
            self.create_entries(index, slot, node);
            return Some(());
        }
        let filled = self.fill_top(index, slot)?;
        if replaces {
            self.finish_replacing(filled, node);
        } else if element.form != Form::Value && !is_event {
            self.top_slots.push(filled);
        }
        Some(())
    }

    /// Takes in a top-level node that is absent, or is to be deleted.
    fn top_null(&mut self, index: usize, node: Node<'a>, mut keys: &[Value<'a>]) {
        match self.find(node, &mut keys) {
            // The node may only lack the content that was asked for.
            Ok(slot) if self.is_filtered => self.top_slots.push(slot),
            Ok(slot) if self.effect == Effect::Replace => self.finish_replacing(slot, node),
            Ok(slot) => self.null(index, slot),
            Err(above) if self.recorder.records => self.recorder.datastore.note_whole(above),
            Err(_) => {}
        }
    }

    pub fn null(&mut self, index: usize, slot: SlotId) {
        self.recorder.value(index, slot, &Value::Null);
        if self.recorder.records {
            self.recorder.datastore.note_whole(slot);
        }
    }

    pub fn finish_replacing(&mut self, slot: SlotId, node: Node<'a>) {
        let datastore = &mut *self.recorder.datastore;
        match node.role {
            Role::Config => remove_replaced(datastore, slot, self.library),
            _ => remove_unmentioned(datastore, slot),
        }
        datastore.note_whole(slot);
    }

    /// The list keeps its other entries. These are new, so whatever else was known of them is stale.
    fn create_entries(&mut self, array: usize, list: SlotId, node: Node<'a>) {
        for index in self.document.children(Some(array)) {
            if let Some(entry) = self.entry(index, list, 0) {
                self.finish_replacing(entry, node);
            }
        }
    }

    fn fill_top(&mut self, index: usize, slot: SlotId) -> Option<SlotId> {
        let document = self.document;
        if document.own_located_keys(index).is_empty() {
            return self.fill_or_enter(index, slot);
        }
        // The identifier has picked the entry, which may come in an array all the same.
        let entry = match document.elements[index].form {
            Form::Array => document.children(Some(index)).next()?,
            _ => index,
        };
        self.fill(entry, slot);
        Some(slot)
    }

    /// YANG-Push wraps datastore nodes in an envelope, which may be of an unknown module.
    fn carried_data(&mut self, index: usize) -> Option<()> {
        if self.effect != Effect::Read {
            return None;
        }
        let document = self.document;
        for child in document.children(Some(index)) {
            match document.elements[child].schema {
                Some(node) if node.parent().is_none() && node.role != Role::Message => {
                    self.top(child)
                }
                // What is beneath an unknown node of a datastore may be mounted there.
                None if document.elements[child].is_carried => None,
                _ => self.carried_data(child),
            };
        }
        None
    }

    /// The slot of `node` and, if `keys` last that far, of its entry. It changes nothing.
    ///
    /// If no frame has spoken of that, the error has the nearest slot above it.
    pub fn find(&self, node: Node<'a>, keys: &mut &[Value<'a>]) -> Result<SlotId, SlotId> {
        let parent = match node.parent() {
            Some(parent) => self.find(parent, keys)?,
            None => ROOT,
        };
        let datastore = &*self.recorder.datastore;
        let slot = datastore.find(Step::to(node, parent)).ok_or(parent)?;
        let Some(own) = take_own_keys(node, keys) else {
            return Ok(slot);
        };
        let hash = self.document.keys_hash(node, own).ok_or(slot)?;
        datastore.find(Step { parent: slot, hash }).ok_or(slot)
    }

    /// Goes to the slot that [`Self::find`] looks for, and enters each slot on the way.
    fn descend(&mut self, node: Node<'a>, keys: &mut &[Value<'a>]) -> Option<SlotId> {
        let parent = match node.parent() {
            Some(parent) => self.descend(parent, keys)?,
            None => ROOT,
        };
        let slot = self.enter_child(parent, node)?;
        let Some(own) = take_own_keys(node, keys) else {
            return Some(slot);
        };
        let document = self.document;
        let step = Step {
            parent: slot,
            hash: document.keys_hash(node, own)?,
        };
        let entry = self.enter(step, node, |out| {
            document.push_own_keys(out, node, own, limits::KEY_TEXT)
        })?;
        for (key, value) in node.keys().zip(own) {
            let leaf = self.enter_child(entry, key)?;
            self.recorder.key(leaf, value);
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
            return self.entry(index, slot, 0);
        }
        self.fill(index, slot);
        Some(slot)
    }

    /// `repeats` says how many entries with the same value came before this one.
    #[inline(always)]
    fn entry(&mut self, index: usize, list: SlotId, repeats: u64) -> Option<SlotId> {
        let document = self.document;
        let element = &document.elements[index];
        let node = element.schema?;
        let step = Step {
            parent: list,
            hash: document.entry_hash(index)?.wrapping_add(repeats),
        };
        let slot = self.enter(step, node, |out| {
            match element.form {
                Form::Value => {
                    document.push_own_keys(
                        out,
                        node,
                        std::slice::from_ref(&element.value),
                        limits::KEY_TEXT,
                    );
                }
                _ => document.push_entry_predicates(out, index),
            }
            if repeats > 0 {
                out.push_str(&format!("[{}]", repeats + 1));
            }
        })?;
        if element.is_list_entry() {
            self.members(index, slot);
        } else {
            self.fill(index, slot);
        }
        Some(slot)
    }

    fn fill(&mut self, index: usize, slot: SlotId) {
        let element = &self.document.elements[index];
        let Some(node) = element.schema else {
            return;
        };
        match (element.form, node.kind) {
            // A value in their slot would mask all that is beneath them.
            (Form::Value, Kind::Container | Kind::List)
                if !matches!(element.value, Value::Null) => {}
            (Form::Map, Kind::LeafList) => {}
            (Form::Value, _) => self.recorder.value(index, slot, &element.value),
            (_, Kind::Anydata) if node.role == Role::Message => {
                self.carried_data(index);
            }
            (Form::Map, Kind::Anydata | Kind::Leaf) | (Form::Array, Kind::Unknown | Kind::Leaf) => {
                self.recorder.opaque_value(index, slot);
            }
            (Form::Map, _) => self.members(index, slot),
            (Form::Array, Kind::List | Kind::LeafList) => self.entries(index, slot, node),
            _ => {}
        }
    }

    #[inline(never)]
    fn members(&mut self, map: usize, parent: SlotId) {
        let elements = &self.document.elements[..self.document.elements[map].subtree_end()];
        let mut next = map + 1;
        while let Some(element) = elements.get(next) {
            let index = next;
            next = element.subtree_end();
            let Some(node) = element.schema else {
                continue;
            };
            if node.kind.is_operation() {
                continue;
            }
            // Entering it would create it, and so remove the nodes of other cases.
            if node.in_choice && matches!(element.value, Value::Null) {
                if let Some(slot) = self.recorder.datastore.find(Step::to(node, parent)) {
                    self.null(index, slot);
                }
                continue;
            }
            let Some(slot) = self.enter_child(parent, node) else {
                continue;
            };
            match (element.form, node.kind) {
                (Form::Value, Kind::Leaf) => self.recorder.value(index, slot, &element.value),
                (Form::Map, Kind::Container) => self.members(index, slot),
                (Form::Array, Kind::List | Kind::LeafList) => self.entries(index, slot, node),
                _ => {
                    self.fill_or_enter(index, slot);
                }
            }
        }
    }

    #[inline(never)]
    fn entries(&mut self, array: usize, slot: SlotId, node: Node<'a>) {
        let document = self.document;
        // A merge adds entries. Anything else gives them all, if they have no keys to pick them by.
        let gives_all = !matches!(self.effect, Effect::None | Effect::Merge);
        let has_no_keys = node.keys().len() == 0;
        // Outside configuration, a leaf-list may repeat a value (RFC 7950 section 7.7).
        let may_repeat = node.kind == Kind::LeafList && node.role != Role::Config;
        let sets_order = gives_all && (node.is_user_ordered || may_repeat);
        let mut order = Vec::new();
        let mut counts = FxHashMap::<Option<u64>, u64>::default();
        for index in document.children(Some(array)) {
            let mut repeats = 0;
            if may_repeat {
                let count = counts.entry(document.entry_hash(index)).or_default();
                repeats = *count;
                *count += 1;
            }
            if let Some(entry) = self.entry(index, slot, repeats)
                && sets_order
            {
                order.push(entry);
            }
        }
        if order.len() > 1 {
            self.recorder.datastore.reorder(slot, &order);
        }
        if gives_all && has_no_keys && document.is_complete {
            remove_unmentioned(self.recorder.datastore, slot);
            self.recorder.datastore.note_whole(slot);
        }
    }
}
