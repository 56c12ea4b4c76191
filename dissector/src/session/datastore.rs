//! A device's last known values, as a tree with one slot for each path ever seen.

use rustc_hash::{FxHashMap, FxHashSet};
use sid_db::{Node, NodeId};

use super::Previous;

pub type SlotId = u32;
pub const ROOT: SlotId = 0;

/// A slot's parent, and the hash of its node's path or of its entry's keys.
pub type Step = (SlotId, u64);

/// What every update reads of a slot. It is kept small, so that a large datastore stays in the cache.
#[derive(Debug, Default)]
pub struct Slot {
    parent: SlotId,
    hash: u64,
    presence: Presence,
    /// The update that last mentioned this slot.
    pub update: u32,
    pub known: Known,
    /// The last frame that showed the value.
    pub frame: u32,
    /// The value, or what tells it from others: see [`Known`].
    pub number: i64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Presence {
    /// Not among its parent's children.
    #[default]
    Absent,
    /// Deleted, but still among them.
    Removed,
    Present,
}

impl Slot {
    pub fn exists(&self) -> bool {
        self.presence == Presence::Present
    }
}

/// How a slot holds its value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Known {
    #[default]
    Nothing,
    /// Only as a number, so that a counter changes without being formatted.
    Integer,
    /// The same, of a type that JSON has in quotes.
    Integer64,
    /// An enum, an identity or a boolean: as text, and as a number that is quicker to compare.
    Symbol,
    Text,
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
    /// Whether JSON has `text` in quotes.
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
        let root = Slot {
            presence: Presence::Present,
            ..Slot::default()
        };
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
    pub fn find(&self, step: Step) -> Option<SlotId> {
        self.by_step.get(&step).copied()
    }

    /// Marks the slot after the last one touched, if that is the one for `step` and exists.
    ///
    /// A device sends its nodes in one order, which is that in which their slots were made.
    #[inline(always)]
    pub fn touch_next(&mut self, step: Step) -> Option<SlotId> {
        let next = self.last_touched + 1;
        let slot = self
            .slots
            .get_mut(next as usize)
            .filter(|slot| (slot.parent, slot.hash) == step && slot.exists())?;
        (slot.update, self.last_touched) = (self.update, next);
        Some(next)
    }

    /// Marks a slot as mentioned by this update.
    pub fn touch(&mut self, id: SlotId) {
        let slot = &mut self.slots[id as usize];
        (slot.update, self.last_touched) = (self.update, id);
        if std::mem::replace(&mut slot.presence, Presence::Present) == Presence::Absent {
            self.descriptions[slot.parent as usize].children.push(id);
        }
    }

    /// A slot's value, if it has one.
    pub fn value(&self, id: SlotId) -> Option<Previous<'_>> {
        let slot = &self.slots[id as usize];
        match slot.known {
            Known::Nothing => None,
            Known::Integer | Known::Integer64 => Some(Previous::Integer(slot.number)),
            Known::Symbol | Known::Text => {
                Some(Previous::Text(&self.descriptions[id as usize].text))
            }
        }
    }

    #[cold]
    pub fn add(&mut self, step: Step, node: Node<'_>, predicates: String) -> SlotId {
        let (id, node) = (
            self.slots.len() as SlotId,
            Some((node.catalogue().index, node.id())),
        );
        self.slots.push(Slot {
            parent: step.0,
            hash: step.1,
            ..Slot::default()
        });
        self.descriptions.push(Description {
            node,
            predicates: predicates.into(),
            ..Description::default()
        });
        self.by_step.insert(step, id);
        id
    }

    /// Creating a node of one case deletes those of its choice's other cases (RFC 7950 section 7.9).
    pub fn remove_other_cases(&mut self, parent: SlotId, created: Node<'_>) {
        let (catalogue, above) = (created.catalogue(), &self.descriptions[parent as usize]);
        // The siblings of an entry are entries too.
        if above.predicates.is_empty() && above.node == Some((catalogue.index, created.id())) {
            return;
        }
        let is_rival = |sibling: &SlotId| {
            let node = self.descriptions[*sibling as usize]
                .node
                .filter(|node| node.0 == catalogue.index);
            let cases = node
                .into_iter()
                .flat_map(|node| catalogue.node(node.1).cases());
            self.slots[*sibling as usize].update != self.update
                && cases.into_iter().any(|(choice, case)| {
                    created
                        .cases()
                        .any(|own| own.0.id() == choice.id() && own.1.id() != case.id())
                })
        };
        for rival in above
            .children
            .iter()
            .copied()
            .filter(is_rival)
            .collect::<Vec<_>>()
        {
            self.remove(rival);
        }
    }

    /// Puts some of a list's entries in this order. The others keep their places.
    pub fn reorder(&mut self, list: SlotId, order: &[SlotId]) {
        let children = &mut self.descriptions[list as usize].children;
        if children == order {
            return;
        }
        let mut sent = FxHashSet::default();
        let mut order = order
            .iter()
            .filter(|entry| sent.insert(**entry))
            .collect::<Vec<_>>()
            .into_iter();
        for child in children.iter_mut().filter(|child| sent.contains(child)) {
            *child = order.next().copied().unwrap_or(*child);
        }
    }

    /// Removes what this update did not mention beneath `id`, or `id` itself if it was not mentioned.
    pub fn prune(&mut self, id: SlotId) {
        let slot = &mut self.slots[id as usize];
        if !slot.exists() {
            return;
        }
        if slot.update != self.update {
            (slot.presence, slot.known) = (Presence::Removed, Known::Nothing);
            self.descriptions[id as usize].text = String::new();
        }
        let mut children = std::mem::take(&mut self.descriptions[id as usize].children);
        // Entries come and go, and one that is gone must not be visited by every later update.
        children.retain(|child| {
            self.prune(*child);
            let slot = &mut self.slots[*child as usize];
            if !slot.exists() {
                slot.presence = Presence::Absent;
            }
            slot.exists()
        });
        self.descriptions[id as usize].children = children;
    }

    pub fn remove(&mut self, id: SlotId) {
        let current = std::mem::replace(&mut self.update, u32::MAX);
        self.prune(id);
        self.update = current;
    }
}
