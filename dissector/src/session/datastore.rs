//! A device's last known values, as a tree with one slot for each path ever seen.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use sid_db::{Node, NodeId};

pub type SlotId = u32;
pub const ROOT: SlotId = 0;

#[derive(Debug, Default)]
pub struct Slot {
    /// The catalogue's index, and the node in it. Only the root has none.
    pub node: Option<(usize, NodeId)>,
    /// For an entry of a list or a leaf-list, its predicates. Its parent is the slot of the list.
    pub predicates: Box<str>,
    pub children: Vec<SlotId>,
    /// False once deleted.
    pub exists: bool,
    /// Whether it is among its parent's children.
    is_listed: bool,
    pub value: Option<Known>,
    /// The update that last mentioned this slot.
    pub update: u32,
}

#[derive(Debug, Default)]
pub struct Known {
    pub text: String,
    /// Whether JSON has the text in quotes.
    pub is_string: bool,
    /// The last frame that showed it.
    pub frame: u32,
}

#[derive(Debug)]
pub struct Datastore {
    pub slots: Vec<Slot>,
    by_step: FxHashMap<(SlotId, u64), SlotId>,
    pub update: u32,
}

impl Default for Datastore {
    fn default() -> Self {
        Self {
            slots: vec![Slot { exists: true, ..Slot::default() }],
            by_step: FxHashMap::default(),
            update: 0,
        }
    }
}

#[inline]
fn step(parent: SlotId, node: Node<'_>, predicates: &str) -> (SlotId, u64) {
    (parent, if predicates.is_empty() { node.path_hash.0 } else { FxBuildHasher.hash_one(predicates) })
}

impl Datastore {
    pub fn find(&self, parent: SlotId, node: Node<'_>, predicates: &str) -> Option<SlotId> {
        self.by_step.get(&step(parent, node, predicates)).copied()
    }

    /// Finds or makes the slot, and marks it as mentioned by this update.
    #[inline]
    pub fn touch(&mut self, parent: SlotId, node: Node<'_>, predicates: &str) -> SlotId {
        let id = self.find(parent, node, predicates).unwrap_or_else(|| self.add(parent, node, predicates));
        let slot = &mut self.slots[id as usize];
        (slot.exists, slot.update) = (true, self.update);
        if !std::mem::replace(&mut slot.is_listed, true) {
            self.slots[parent as usize].children.push(id);
        }
        id
    }

    #[cold]
    fn add(&mut self, parent: SlotId, node: Node<'_>, predicates: &str) -> SlotId {
        let id = self.slots.len() as SlotId;
        self.slots.push(Slot {
            node: Some((node.catalogue().index, node.id())),
            predicates: predicates.into(),
            ..Slot::default()
        });
        self.by_step.insert(step(parent, node, predicates), id);
        id
    }

    /// Removes what this update did not mention beneath `id`, or `id` itself if it was not mentioned.
    pub fn prune(&mut self, id: SlotId) {
        let slot = &mut self.slots[id as usize];
        if !slot.exists {
            return;
        }
        if slot.update != self.update {
            (slot.exists, slot.value) = (false, None);
        }
        let mut children = std::mem::take(&mut slot.children);
        // Entries come and go, and one that is gone must not be visited by every later update.
        children.retain(|child| {
            self.prune(*child);
            let slot = &mut self.slots[*child as usize];
            slot.is_listed = slot.exists;
            slot.exists
        });
        self.slots[id as usize].children = children;
    }

    pub fn remove(&mut self, id: SlotId) {
        let current = std::mem::replace(&mut self.update, u32::MAX);
        self.prune(id);
        self.update = current;
    }
}
