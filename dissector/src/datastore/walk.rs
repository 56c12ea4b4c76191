//! Walks a payload beside a datastore, to compare the two and to bring that up to date.

use rustc_hash::FxHashMap;
use sid_db::{Kind, Library, Node, Role};

use super::changes::Changes;
use super::prune::{remove_replaced, remove_selected, remove_unmentioned};
use super::tree::{Datastore, ROOT, Roles, SlotId, Step};
use super::values::{Defaulted, Recorder};
use crate::document::{Document, Form, Instance, outer_key_count, own_key_count, take_own_keys};
use crate::format::Encoding;
use crate::limits;
use crate::message::{Effect, Feed};
use crate::value::Value;

/// What a walk has found.
#[derive(Default)]
pub struct Walked {
    pub changes: Changes,
    /// The elements of the changes whose previous value was a default that no message had shown.
    pub left_defaults: Vec<usize>,
    /// In a comparison, the elements whose leaves had no known value.
    pub additions: Vec<usize>,
    /// The slots of the top-level nodes in which a read may leave something to remove.
    pub top_slots: Vec<SlotId>,
    /// The entries of user-ordered lists that a write has at its top.
    pub ordered_entries: Vec<SlotId>,
    /// Whether values are skipped because their list entry has no keys.
    pub has_keyless_entry: bool,
    /// Whether an entry was to go beside one that is not known.
    pub has_unknown_order: bool,
    /// Whether values have stayed that a subscription's edit may have removed.
    pub has_unclear_selection: bool,
}

pub struct Walk<'w, 'a> {
    pub recorder: Recorder<'w, 'a>,
    pub document: &'w Document<'a>,
    /// The effect of the payload or, while one of its edits is taken in, of that edit.
    pub effect: Effect,
    /// Whether the payload is a client's, and so has all the configuration of what it creates.
    pub is_write: bool,
    pub library: &'w Library,
    /// Whether it is a read of only configuration, or of only state.
    pub is_filtered: bool,
    /// Whether it is a read of only some levels or fields.
    pub is_cut_off: bool,
    /// Whether it is an answer whose request is not in the capture, and so may lack list keys.
    pub lacks_request: bool,
    /// The subscription that the payload is from.
    pub feed: Option<&'w Feed>,
    pub walked: Walked,
}

impl<'w, 'a> Walk<'w, 'a> {
    /// With [`Effect::None`], the walk only compares.
    pub fn new(
        datastore: &'w mut Datastore,
        document: &'w Document<'a>,
        effect: Effect,
        library: &'w Library,
    ) -> Self {
        Self {
            recorder: Recorder::new(datastore, document, effect != Effect::None),
            document,
            effect,
            is_write: effect.is_write(),
            library,
            is_filtered: false,
            is_cut_off: false,
            lacks_request: false,
            feed: None,
            walked: Walked::default(),
        }
    }

    pub fn finish(mut self) -> Walked {
        self.recorder.changes.shrink();
        Walked {
            changes: self.recorder.changes,
            left_defaults: self.recorder.left_defaults,
            additions: self.recorder.additions,
            ..self.walked
        }
    }

    pub fn run(&mut self) {
        let document = self.document;
        match document.notification(false) {
            _ if !document.edits.is_empty() => self.edits(),
            _ if document.markup.is_edit => self.operations(),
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

    /// Finds a slot, or makes it. Unless the walk only compares, this mentions the slot, so that it exists.
    #[inline(always)]
    fn enter(&mut self, step: Step, node: Node<'a>, predicates: impl Fn(&mut String)) -> SlotId {
        if self.recorder.records
            && let Some(id) = self.recorder.datastore.mention_next(step)
        {
            return id;
        }
        self.enter_elsewhere(step, node, &predicates)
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
        let is_new = !datastore.slot(id).exists();
        if is_new && datastore.description(id).has_default {
            let default = datastore.default_in_use(id, self.library);
            self.recorder.defaulted = default.map(|default| Defaulted {
                slot: id,
                default,
                frame: datastore.absent_in(id),
            });
        }
        if !self.recorder.records {
            return id;
        }
        if is_new {
            datastore.prepare_to_create(id, node, self.is_write);
            if node.in_choice {
                datastore.remove_other_cases(step.parent, node);
                if datastore.moves.is_some() {
                    datastore.chosen.push(id);
                }
            }
            if node.is_user_ordered && datastore.description(id).is_entry() {
                datastore.prepare_to_append(id);
            }
        }
        datastore.mention(id);
        id
    }

    #[inline(always)]
    pub fn enter_child(&mut self, parent: SlotId, node: Node<'a>) -> SlotId {
        self.enter(Step::to(node, parent), node, |_| {})
    }

    /// Takes in a top-level element. The result only serves to leave early.
    pub fn top(&mut self, index: usize) -> Option<()> {
        let document = self.document;
        let element = &document.elements[index];
        let Some(node) = element.schema else {
            // Such a name is of data with no model, and not of an envelope.
            if document.encoding != Encoding::Cbor && !document.has_envelope() {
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
        let instance = document.instance_of(index, node);
        if instance.keys.len() < outer_key_count(node) || element.form == Form::Identifier {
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
                .reach(instance)
                .is_some_and(|id| self.recorder.datastore.is_mentioned(id))
        {
            return None;
        }
        // A container without presence is always there, so to create it is only to add to it.
        if self.effect == Effect::Create && node.kind == Kind::Container && !node.is_presence {
            self.effect = Effect::Merge;
            let result = self.top(index);
            self.effect = Effect::Create;
            return result;
        }
        let replaces = matches!(self.effect, Effect::Replace | Effect::Create);
        if replaces {
            self.recorder.datastore.next_update();
        }
        if matches!(element.value, Value::Null) {
            return self.top_null(index, instance);
        }
        let slot = self.descend(instance)?;
        if self.effect == Effect::Create && element.form == Form::Array {
            self.create_entries(index, slot, node);
            return Some(());
        }
        let filled = self.fill_top(index, slot)?;
        if replaces {
            self.finish_replacing(filled, node);
        } else if element.form != Form::Value && !is_event {
            self.walked.top_slots.push(filled);
        }
        Some(())
    }

    /// Takes in the input of the call that a top-level element is. `None` if it is no call.
    pub fn call(&mut self, index: usize) -> Option<()> {
        let document = self.document;
        let node = document.elements[index].schema?;
        let input = match node.kind {
            Kind::Input => node,
            _ => node.parameters(Kind::Input)?,
        };
        let instance = Instance {
            node: input,
            ..document.instance_of(index, node)
        };
        if instance.keys.len() < outer_key_count(input) {
            return None;
        }
        let slot = self.descend(instance)?;
        let is_input = |child: &usize| document.elements[*child].kind() == Kind::Input;
        let wrapper = document.children(Some(index)).find(is_input);
        self.members(wrapper.unwrap_or(index), slot);
        Some(())
    }

    /// Takes in a top-level node that is absent, or is to be deleted.
    fn top_null(&mut self, index: usize, instance: Instance<'_, 'a>) -> Option<()> {
        // The request may have asked for one entry, and then the others are still there.
        if self.lacks_request && instance.keys.is_empty() && own_key_count(instance.node) > 0 {
            return None;
        }
        let slot = self.reach(instance)?;
        if self.is_filtered {
            // The node may only lack the content that was asked for.
            self.walked.top_slots.push(slot);
        } else if self.effect == Effect::Replace {
            self.finish_replacing(slot, instance.node);
        } else {
            self.null(index, slot);
        }
        Some(())
    }

    pub fn null(&mut self, index: usize, slot: SlotId) {
        self.recorder.value(index, slot, &Value::Null);
        if self.recorder.records && !self.recorder.datastore.slot(slot).exists() {
            self.recorder.datastore.mark_whole(slot, Roles::ALL);
        }
    }

    /// Removes what this update has not mentioned at and beneath a slot that it replaces.
    pub fn finish_replacing(&mut self, slot: SlotId, node: Node<'a>) {
        let datastore = &mut *self.recorder.datastore;
        if node.is_user_ordered && datastore.description(slot).is_entry() {
            self.walked.ordered_entries.push(slot);
        }
        if let Some(feed) = self.feed {
            self.walked.has_unclear_selection |=
                remove_selected(datastore, slot, feed.content, &feed.selection, self.library);
        } else if node.role == Role::Config && self.is_write {
            remove_replaced(datastore, slot, self.library);
            datastore.mark_whole(slot, Roles::CONFIG);
        } else {
            remove_unmentioned(datastore, slot);
            datastore.mark_whole(slot, Roles::ALL);
        }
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

    /// The slot of an instance, which need not exist and is not created. `None` if a key is missing.
    pub fn reach(&mut self, instance: Instance<'_, 'a>) -> Option<SlotId> {
        let records = std::mem::replace(&mut self.recorder.records, false);
        let slot = self.descend(instance);
        self.recorder.records = records;
        self.recorder.defaulted = None;
        slot
    }

    /// Goes to the slot of an instance, and enters each slot on the way.
    pub fn descend(&mut self, instance: Instance<'_, 'a>) -> Option<SlotId> {
        let root = match instance.mount {
            Some(mount) => self.descend(self.document.instance_named(mount)?)?,
            None => ROOT,
        };
        self.descend_from(root, instance.node, &mut &*instance.keys)
    }

    /// Goes to the slot of `node` and, if `keys` last that far, of its entry.
    fn descend_from(
        &mut self,
        root: SlotId,
        node: Node<'a>,
        keys: &mut &[Value<'a>],
    ) -> Option<SlotId> {
        let parent = match node.parent() {
            Some(parent) => self.descend_from(root, parent, keys)?,
            None => root,
        };
        let slot = self.enter_child(parent, node);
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
        });
        if self.recorder.records {
            for (key, value) in node.keys().zip(own) {
                let leaf = self.enter_child(entry, key);
                self.recorder.key(leaf, value);
            }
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

    /// Takes in an entry with all that is in it. `repeats` is as for [`Self::enter_entry`].
    #[inline(always)]
    fn entry(&mut self, index: usize, list: SlotId, repeats: u64) -> Option<SlotId> {
        let slot = self.enter_entry(index, list, repeats)?;
        if self.document.elements[index].is_list_entry() {
            self.members(index, slot);
        } else {
            self.fill(index, slot);
        }
        Some(slot)
    }

    /// `repeats` says how many entries with the same value came before this one.
    #[inline(always)]
    pub fn enter_entry(&mut self, index: usize, list: SlotId, repeats: u64) -> Option<SlotId> {
        let document = self.document;
        let element = &document.elements[index];
        let node = element.schema?;
        let Some(hash) = document.entry_hash(index) else {
            self.walked.has_keyless_entry |= element.subtree_end() > index + 1;
            return None;
        };
        let step = Step {
            parent: list,
            hash: hash.wrapping_add(repeats),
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
        });
        Some(slot)
    }

    pub fn fill(&mut self, index: usize, slot: SlotId) {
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
        let has_marks = !self.document.markup.marks.is_empty();
        let mut next = map + 1;
        while let Some(element) = elements.get(next) {
            let index = next;
            next = element.subtree_end();
            let Some(node) = element.schema else {
                continue;
            };
            if node.kind.is_operation() || (has_marks && self.takes_as_unset(index, parent, node)) {
                continue;
            }
            // Entering it would create it, and so remove the nodes of other cases.
            if node.in_choice && matches!(element.value, Value::Null) {
                if let Some(slot) = self.recorder.datastore.find(Step::to(node, parent)) {
                    self.null(index, slot);
                }
                continue;
            }
            let slot = self.enter_child(parent, node);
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
        let gives_all = !matches!(self.effect, Effect::None | Effect::Merge) && !self.is_cut_off;
        let has_no_keys = node.keys().len() == 0;
        // Outside configuration, a leaf-list may repeat a value (RFC 7950 section 7.7).
        let may_repeat = node.kind == Kind::LeafList && node.role != Role::Config;
        let sets_order = gives_all && (node.is_user_ordered || may_repeat);
        if self.feed.is_some() && document.edits.is_empty() {
            let datastore = &mut *self.recorder.datastore;
            let (update, reporter) = (datastore.update, datastore.reporter);
            let list = datastore.description_mut(slot);
            (list.sampled_in, list.sampled_by) = (update, reporter);
        }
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
            self.recorder.datastore.mark_given(slot);
        }
    }
}
