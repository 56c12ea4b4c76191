//! A device's last known values, as a tree with one slot for each path ever seen.

use rustc_hash::FxHashMap;
use sid_db::{Node, NodeId};

pub type SlotId = u32;
pub const ROOT: SlotId = 0;

/// A slot's parent, and the hash of its node's path or of its entry's keys.
pub type Step = (SlotId, u64);

/// What every update reads of a slot. It is kept small, so that a large datastore stays in the cache.
#[derive(Debug, Default)]
pub struct Slot {
    parent: SlotId,
    hash: u64,
    /// False once deleted.
    pub exists: bool,
    /// Whether it is among its parent's children.
    is_listed: bool,
    /// The update that last mentioned this slot.
    pub update: u32,
    pub known: Known,
    /// The last frame that showed the value.
    pub frame: u32,
    /// The value, if it is [`Known::Number`].
    pub number: i64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Known {
    #[default]
    Nothing,
    /// An integer, an enum or a boolean, which is quicker to compare than its text.
    Number,
    Other,
}

/// The rest of a slot.
#[derive(Debug, Default)]
pub struct Description {
    /// The catalogue's index, and the node in it. Only the root has none.
    pub node: Option<(usize, NodeId)>,
    /// For an entry of a list or a leaf-list, its predicates. Its parent is the slot of the list.
    pub predicates: Box<str>,
    pub children: Vec<SlotId>,
    pub text: String,
    /// Whether JSON has the text in quotes.
    pub is_string: bool,
}

#[derive(Debug)]
pub struct Datastore {
    pub slots: Vec<Slot>,
    pub descriptions: Vec<Description>,
    by_step: FxHashMap<Step, SlotId>,
    pub update: u32,
    last_touched: SlotId,
}

impl Default for Datastore {
    fn default() -> Self {
        let root = Slot { exists: true, ..Slot::default() };
        Self {
            slots: vec![root],
            descriptions: vec![Description::default()],
            by_step: FxHashMap::default(),
            update: 0,
            last_touched: ROOT,
        }
    }
}

impl Datastore {
    #[inline(always)]
    pub fn find(&self, step: Step) -> Option<SlotId> {
        // A device sends its nodes in one order, which is that in which their slots were made.
        let next = self.last_touched + 1;
        match self.slots.get(next as usize) {
            Some(slot) if (slot.parent, slot.hash) == step => Some(next),
            _ => self.by_step.get(&step).copied(),
        }
    }

    /// Marks a slot as mentioned by this update.
    #[inline(always)]
    pub fn touch(&mut self, id: SlotId) {
        let slot = &mut self.slots[id as usize];
        (slot.exists, slot.update, self.last_touched) = (true, self.update, id);
        if !std::mem::replace(&mut slot.is_listed, true) {
            self.descriptions[slot.parent as usize].children.push(id);
        }
    }

    #[cold]
    pub fn add(&mut self, step: Step, node: Node<'_>, predicates: String) -> SlotId {
        let (id, node) = (self.slots.len() as SlotId, Some((node.catalogue().index, node.id())));
        self.slots.push(Slot { parent: step.0, hash: step.1, ..Slot::default() });
        self.descriptions.push(Description { node, predicates: predicates.into(), ..Description::default() });
        self.by_step.insert(step, id);
        id
    }

    /// Removes what this update did not mention beneath `id`, or `id` itself if it was not mentioned.
    pub fn prune(&mut self, id: SlotId) {
        let slot = &mut self.slots[id as usize];
        if !slot.exists {
            return;
        }
        if slot.update != self.update {
            (slot.exists, slot.known) = (false, Known::Nothing);
            self.descriptions[id as usize].text = String::new();
        }
        let mut children = std::mem::take(&mut self.descriptions[id as usize].children);
        // Entries come and go, and one that is gone must not be visited by every later update.
        children.retain(|child| {
            self.prune(*child);
            let slot = &mut self.slots[*child as usize];
            slot.is_listed = slot.exists;
            slot.exists
        });
        self.descriptions[id as usize].children = children;
    }

    pub fn remove(&mut self, id: SlotId) {
        let current = std::mem::replace(&mut self.update, u32::MAX);
        self.prune(id);
        self.update = current;
    }
}
