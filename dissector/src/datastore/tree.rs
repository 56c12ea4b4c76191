//! One datastore's last known values, as a tree with one slot for each path that was seen.

use std::time::Duration;

use rustc_hash::FxHashMap;
use sid_db::{Kind, Library, Node, NodeId, Role};

use super::changes::Previous;

pub type SlotId = u32;
pub const ROOT: SlotId = 0;

/// Without this bound, a payload of many edits could visit the whole tree once for each.
const MOST_VISITS: u32 = 100_000;

/// The way from a slot to one of its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub parent: SlotId,
    /// The hash of the child's path in the schema or, for an entry, of its keys.
    pub hash: u64,
}

impl Step {
    /// The step to a node that is no entry.
    #[inline(always)]
    pub fn to(node: Node<'_>, parent: SlotId) -> Self {
        Self {
            parent,
            hash: node.path_hash.0,
        }
    }
}

/// What every update reads of a slot. It is kept small, so that a large datastore stays in the cache.
#[derive(Debug, Default)]
pub struct Slot {
    pub parent: SlotId,
    hash: u64,
    presence: Presence,
    /// The update that last mentioned it.
    update: u32,
    pub storage: Storage,
    /// The [number](Datastore::reporter) of the last subscription that reported it, or 0.
    pub reporter: u8,
    /// The last frame that showed its value, or that removed it.
    pub frame: u32,
    /// The value, or what tells it from others: see [`Storage`].
    pub number: i64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Presence {
    /// The slot is not among its parent's children.
    #[default]
    Absent,
    /// The slot is deleted, but still among its parent's children.
    Removed,
    Present,
}

impl Slot {
    pub fn exists(&self) -> bool {
        self.presence == Presence::Present
    }

    /// Whether the slot is deleted, and still has its place among its parent's children.
    pub fn is_removed(&self) -> bool {
        self.presence == Presence::Removed
    }

    /// The update that last mentioned the slot.
    pub fn update(&self) -> u32 {
        self.update
    }

    /// The hash in the [`Step`] that leads to the slot.
    pub fn hash(&self) -> u64 {
        self.hash
    }
}

/// How a slot holds its value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Storage {
    #[default]
    NoValue,
    /// An integer is kept only as a number, so that a counter changes without being formatted.
    Integer,
    /// An integer of a type that JSON has in quotes. It too is kept only as a number.
    Integer64,
    /// An enum, an identity or a boolean: as text, and as a number that is quicker to compare.
    Symbol,
    Text,
}

/// The part of a slot that most updates do not read.
#[derive(Debug, Default)]
pub struct Description {
    /// The catalogue's index, and the node in it. Only the root has none.
    pub node: Option<(usize, NodeId)>,
    pub has_default: bool,
    /// The role of the node, unless it [only groups](only_groups) others.
    own_role: Option<Role>,
    /// For an entry of a list or a leaf-list, its predicates. Its parent is the slot of the list.
    pub predicates: Box<str>,
    pub children: Vec<SlotId>,
    pub text: String,
    /// Whether JSON has `text` in quotes.
    pub is_string: bool,
    /// The last frame that gave all that is beneath it, and so also what is not.
    pub given_whole_in: u32,
    /// For which roles a child that does not exist is known to be absent. If the slot itself does
    /// not exist, this also says whether that is known.
    pub known: Roles,
    /// For which roles that holds of every slot beneath this one too.
    pub known_deeply: Roles,
    /// The update from which `known` counts. What was known of a child's absence before that is void.
    pub known_since: u32,
    /// For a list, the last update in which a subscription has sent its entries as they are, and not an edit.
    pub sampled_in: u32,
    /// The [number](Datastore::reporter) of that subscription.
    pub sampled_by: u8,
}

/// Where an entry of a user-ordered list is to go.
#[derive(Clone, Copy, Debug)]
pub enum Spot {
    First,
    Last,
    Before(SlotId),
    After(SlotId),
}

/// Configuration, state, both or neither.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Roles {
    pub config: bool,
    pub state: bool,
}

impl Roles {
    pub const ALL: Self = Self {
        config: true,
        state: true,
    };
    pub const CONFIG: Self = Self {
        config: true,
        state: false,
    };

    pub fn union(self, other: Self) -> Self {
        Self {
            config: self.config || other.config,
            state: self.state || other.state,
        }
    }

    pub fn has(self, role: Role) -> bool {
        match role {
            Role::Config => self.config,
            Role::State => self.state,
            Role::Message => false,
        }
    }
}

/// Whether a node has no meaning of its own, and exists only for the sake of its children or entries.
pub fn only_groups(node: Node<'_>, is_entry: bool) -> bool {
    match node.kind {
        Kind::Container => !node.is_presence,
        Kind::List | Kind::LeafList => !is_entry,
        _ => false,
    }
}

impl Description {
    pub fn node<'l>(&self, library: &'l Library) -> Option<Node<'l>> {
        let (catalogue, id) = self.node?;
        Some(library.catalogue(catalogue).node(id))
    }

    pub fn is_entry(&self) -> bool {
        !self.predicates.is_empty()
    }
}

#[derive(Debug)]
pub struct Datastore {
    slots: Vec<Slot>,
    descriptions: Vec<Description>,
    by_step: FxHashMap<Step, SlotId>,
    /// The number of the update under way, and the frame that it is from.
    pub(super) update: u32,
    frame: u32,
    /// The subscription that the update under way is from, as a number from 1. It is 0 for any
    /// other message, and for a subscription that sends no edits.
    pub(super) reporter: u8,
    /// The [id](crate::message::Feed::id) of each subscription that has such a number.
    pub(super) reporters: Vec<(u32, u32)>,
    /// How many more slots the edits of this payload may look at for what they leave out.
    pub(super) visits_left: u32,
    last_mentioned: SlotId,
    /// How many slots exist, and how many of them this update has mentioned.
    existing: usize,
    mentioned: usize,
    /// This is kept only for an update that was under way together with another.
    pub clash: Option<Clash>,
    /// The latest frame that removed an entry or a presence container of the configuration which
    /// this update has brought back.
    pub revived: Option<u32>,
    /// The slots whose values this payload has removed or, if it is only compared, would remove.
    pub gone: Vec<SlotId>,
    /// The leaves that this payload has written, and whose values the capture lacks.
    pub(super) unknown_values: Vec<SlotId>,
    /// Those of the `gone` slots whose leaf has a default, each with the value that it had.
    pub gone_with_defaults: Vec<(SlotId, String)>,
    /// The outermost entries of lists that this payload has removed, each with its number of values.
    pub gone_entries: Vec<(SlotId, usize)>,
    /// The outermost entries that this payload has brought to lists which were known to lack them.
    pub new_entries: Vec<SlotId>,
    /// In a datastore [for edits](Self::for_edits), where each entry of a user-ordered list was put,
    /// in that order. An entry with no spot was only mentioned, and may have been there before.
    pub(super) moves: Option<Vec<(SlotId, Option<Spot>)>>,
    /// In a datastore of edits, each node in a choice that they have created, even if it is gone again.
    pub(super) chosen: Vec<SlotId>,
    pub(super) forgetting: Forgetting,
}

/// What a datastore remembers from one call of [`Datastore::forget_old_entries`] to the next.
#[derive(Debug, Default)]
pub struct Forgetting {
    pub slots_kept: usize,
    /// A time, and the update that was the latest then.
    pub mark: (Duration, u32),
    /// The updates of the last two marks before that one, the older first.
    pub earlier_marks: [u32; 2],
}

/// How an update disagrees with those before it. Each is a frame, or 0 for none.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clash {
    /// The latest frame that the update contradicts.
    pub contradicted: u32,
    /// The latest frame that changed a user-ordered list to which the update adds an entry.
    pub appended_after: u32,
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
            frame: 0,
            reporter: 0,
            reporters: Vec::new(),
            visits_left: 0,
            last_mentioned: ROOT,
            existing: 0,
            mentioned: 0,
            clash: None,
            revived: None,
            gone: Vec::new(),
            unknown_values: Vec::new(),
            gone_with_defaults: Vec::new(),
            gone_entries: Vec::new(),
            new_entries: Vec::new(),
            moves: None,
            chosen: Vec::new(),
            forgetting: Forgetting::default(),
        }
    }
}

impl Datastore {
    /// Starts to take in one payload, which is from `frame`.
    ///
    /// `is_contested` says that another was taken in while this one was under way.
    pub fn begin(&mut self, frame: u32, is_contested: bool) {
        self.frame = frame;
        self.clash = is_contested.then(Clash::default);
        self.revived = None;
        self.reporter = 0;
        self.visits_left = MOST_VISITS;
        self.gone.clear();
        self.gone_with_defaults.clear();
        self.gone_entries.clear();
        self.new_entries.clear();
        self.next_update();
    }

    /// From here on, no slot counts as mentioned.
    pub fn next_update(&mut self) {
        self.update += 1;
        self.mentioned = 0;
        self.slots[ROOT as usize].update = self.update;
    }

    #[inline(always)]
    pub fn frame(&self) -> u32 {
        self.frame
    }

    #[inline(always)]
    pub fn slot(&self, id: SlotId) -> &Slot {
        &self.slots[id as usize]
    }

    #[inline(always)]
    pub fn slot_mut(&mut self, id: SlotId) -> &mut Slot {
        &mut self.slots[id as usize]
    }

    pub fn description(&self, id: SlotId) -> &Description {
        &self.descriptions[id as usize]
    }

    pub fn description_mut(&mut self, id: SlotId) -> &mut Description {
        &mut self.descriptions[id as usize]
    }

    /// The number of slots, whose ids are the numbers below it. Each comes after its parent.
    pub fn slot_count(&self) -> SlotId {
        self.slots.len() as SlotId
    }

    pub fn find(&self, step: Step) -> Option<SlotId> {
        self.by_step.get(&step).copied()
    }

    /// The slot of an entry's list.
    pub fn list_of(&self, entry: SlotId) -> Option<SlotId> {
        self.description(entry)
            .is_entry()
            .then(|| self.slot(entry).parent)
    }

    /// Those of a slot's children that exist, in their order.
    pub fn children(&self, id: SlotId) -> impl Iterator<Item = SlotId> {
        let listed = self.description(id).children.iter().copied();
        listed.filter(|child| self.slot(*child).exists())
    }

    /// A slot's value, if it has one.
    pub fn value(&self, id: SlotId) -> Option<Previous<'_>> {
        let slot = self.slot(id);
        match slot.storage {
            Storage::NoValue => None,
            Storage::Integer | Storage::Integer64 => Some(Previous::Integer(slot.number)),
            Storage::Symbol | Storage::Text => Some(Previous::Text(&self.description(id).text)),
        }
    }

    /// Whether JSON has a slot's value in quotes.
    pub fn is_string(&self, id: SlotId) -> bool {
        match self.slot(id).storage {
            Storage::Integer => false,
            Storage::Integer64 => true,
            Storage::NoValue | Storage::Symbol | Storage::Text => self.description(id).is_string,
        }
    }

    /// Gives a slot a value that is not from a payload.
    pub fn set_text(&mut self, id: SlotId, text: String, is_string: bool) {
        self.slot_mut(id).storage = Storage::Text;
        let description = self.description_mut(id);
        description.text = text;
        description.is_string = is_string;
    }

    /// The top-level nodes that exist.
    pub fn top_nodes<'l>(&self, library: &'l Library) -> Vec<Node<'l>> {
        let tops = self.children(ROOT);
        tops.filter_map(|top| self.description(top).node(library))
            .collect()
    }

    /// Whether the subscription of this update was the last to report a slot.
    pub fn is_from_reporter(&self, id: SlotId) -> bool {
        self.reporter != 0 && self.slot(id).reporter == self.reporter
    }

    pub fn is_mentioned(&self, id: SlotId) -> bool {
        self.slot(id).update == self.update
    }

    /// Whether this update has mentioned every slot, so that there is nothing to prune.
    pub fn is_all_mentioned(&self) -> bool {
        self.mentioned == self.existing
    }

    /// Mentions the slot after the last one mentioned, if that is the one for `step` and exists.
    ///
    /// A device sends its nodes in one order, which is that in which their slots were made.
    #[inline(always)]
    pub fn mention_next(&mut self, step: Step) -> Option<SlotId> {
        let next = self.last_mentioned + 1;
        let slot = self.slots.get_mut(next as usize)?;
        if slot.hash != step.hash || slot.parent != step.parent || !slot.exists() {
            return None;
        }
        self.mentioned += usize::from(slot.update != self.update);
        slot.update = self.update;
        if self.reporter != 0 {
            slot.reporter = self.reporter;
        }
        self.last_mentioned = next;
        Some(next)
    }

    /// Marks a slot as mentioned by this update, and so as existing.
    pub fn mention(&mut self, id: SlotId) {
        let slot = &mut self.slots[id as usize];
        self.mentioned += usize::from(slot.update != self.update || !slot.exists());
        slot.update = self.update;
        if self.reporter != 0 {
            slot.reporter = self.reporter;
        }
        self.last_mentioned = id;
        if slot.exists() {
            return;
        }
        if slot.presence == Presence::Absent {
            self.descriptions[slot.parent as usize].children.push(id);
        }
        slot.presence = Presence::Present;
        self.existing += 1;
        self.contradict(id);
    }

    /// Notes that this update says something else of a slot than the last one did.
    #[inline]
    pub fn contradict(&mut self, id: SlotId) {
        if self.clash.is_some() {
            self.note_clash(id);
        }
        self.slot_mut(id).frame = self.frame;
    }

    #[cold]
    fn note_clash(&mut self, id: SlotId) {
        let latest = self
            .ancestry(id)
            .map(|above| self.description(above).given_whole_in)
            .chain([self.slot(id).frame])
            .filter(|frame| *frame != self.frame)
            .max();
        if let Some(clash) = &mut self.clash {
            clash.contradicted = clash.contradicted.max(latest.unwrap_or(0));
        }
    }

    /// `id`, and each slot above it.
    pub(super) fn ancestry(&self, id: SlotId) -> impl Iterator<Item = SlotId> {
        std::iter::successors(Some(id), |id| (*id != ROOT).then(|| self.slot(*id).parent))
    }

    /// Makes room for a first payload at once. Growing step by step would copy and hash each slot again.
    pub(super) fn reserve(&mut self, slots: usize) {
        self.slots.reserve_exact(slots);
        self.descriptions.reserve_exact(slots);
        self.by_step.reserve(slots);
    }

    /// Makes a slot that does not exist yet.
    #[cold]
    pub fn add(&mut self, step: Step, node: Node<'_>, predicates: String) -> SlotId {
        let id = self.slots.len() as SlotId;
        self.slots.push(Slot {
            parent: step.parent,
            hash: step.hash,
            ..Slot::default()
        });
        self.descriptions.push(Description {
            node: Some((node.catalogue().index, node.id())),
            has_default: node.kind == Kind::Leaf && node.has_default(),
            own_role: (!only_groups(node, !predicates.is_empty())).then_some(node.role),
            predicates: predicates.into(),
            ..Description::default()
        });
        self.by_step.insert(step, id);
        id
    }

    /// Drops the slots that are not `kept`, and gives the others new ids.
    /// This must come between two payloads.
    pub(super) fn keep_only(&mut self, kept: &[bool]) {
        let mut ids = 0..;
        let new_ids: Vec<Option<SlotId>> = kept
            .iter()
            .map(|is_kept| is_kept.then(|| ids.next())?)
            .collect();
        let renumber = |id: &mut SlotId| new_ids[*id as usize].map(|new| *id = new).is_some();
        let old = std::mem::take(&mut self.slots)
            .into_iter()
            .zip(std::mem::take(&mut self.descriptions));
        self.by_step = FxHashMap::default();
        for ((mut slot, mut description), id) in old.zip(&new_ids) {
            let Some(id) = *id else {
                continue;
            };
            renumber(&mut slot.parent);
            description.children.retain_mut(renumber);
            if id != ROOT {
                self.by_step.insert(
                    Step {
                        parent: slot.parent,
                        hash: slot.hash,
                    },
                    id,
                );
            }
            self.slots.push(slot);
            self.descriptions.push(description);
        }
        self.unknown_values.retain_mut(renumber);
        self.gone.retain_mut(renumber);
        self.gone_with_defaults.retain_mut(|(id, _)| renumber(id));
        self.gone_entries.retain_mut(|(id, _)| renumber(id));
        self.new_entries.retain_mut(renumber);
        self.last_mentioned = ROOT;
        self.existing = self.slots[1..].iter().filter(|slot| slot.exists()).count();
        self.next_update();
    }

    /// Removes a slot with all that is beneath it.
    pub fn remove(&mut self, id: SlotId) {
        if !self.slot(id).exists() {
            return;
        }
        let (values_before, entries_before) = (self.gone.len(), self.gone_entries.len());
        for child in std::mem::take(&mut self.description_mut(id).children) {
            self.remove(child);
            self.slot_mut(child).presence = Presence::Absent;
        }
        if self.description(id).is_entry() && self.gone.len() > values_before {
            self.gone_entries.truncate(entries_before);
            self.gone_entries
                .push((id, self.gone.len() - values_before));
        }
        self.mentioned -= usize::from(self.is_mentioned(id));
        self.existing -= 1;
        self.contradict(id);
        if let Some(value) = self.value(id) {
            if self.description(id).has_default {
                self.gone_with_defaults.push((id, value.to_string()));
            }
            self.gone.push(id);
        }
        let update = self.update;
        let description = self.description_mut(id);
        description.text = String::new();
        // That a group has become empty says nothing about the children that were never shown.
        if let Some(role) = description.own_role {
            description.known = Roles {
                config: role == Role::Config,
                state: role == Role::State,
            };
            description.known_since = update;
        }
        let slot = self.slot_mut(id);
        slot.presence = Presence::Removed;
        slot.storage = Storage::NoValue;
    }

    /// Notes the values that [`remove`](Self::remove) would remove.
    pub fn foresee_removal(&mut self, id: SlotId) {
        if self.slot(id).storage != Storage::NoValue {
            self.gone.push(id);
        }
        for child in self.children(id).collect::<Vec<_>>() {
            self.foresee_removal(child);
        }
    }

    /// The instance path of a slot, which need not exist any more.
    pub fn path(&self, id: SlotId, library: &Library) -> String {
        let description = self.description(id);
        let Some(node) = description.node(library) else {
            return String::new();
        };
        let above = self.path(self.slot(id).parent, library);
        if description.is_entry() {
            above + &description.predicates
        } else {
            format!("{above}/{node}")
        }
    }

    /// Calls `visit` for each child that exists. Entries come and go, so this also lets go of those
    /// that are gone, which every later update would visit otherwise.
    pub fn for_each_child(&mut self, id: SlotId, mut visit: impl FnMut(&mut Self, SlotId)) {
        let mut children = std::mem::take(&mut self.description_mut(id).children);
        children.retain(|child| {
            if self.slot(*child).exists() {
                visit(self, *child);
            }
            let slot = self.slot_mut(*child);
            if !slot.exists() {
                slot.presence = Presence::Absent;
            }
            slot.exists()
        });
        self.description_mut(id).children = children;
    }

    /// Creating a node of one case deletes those of its choice's other cases (RFC 7950 section 7.9).
    pub fn remove_other_cases(&mut self, parent: SlotId, created: Node<'_>) {
        for rival in self.in_other_cases(parent, created) {
            self.remove(rival);
        }
    }

    /// The children of `parent` that cannot exist beside `created`, and that this update has not mentioned.
    pub fn in_other_cases(&self, parent: SlotId, created: Node<'_>) -> Vec<SlotId> {
        let catalogue = created.catalogue();
        let above = self.description(parent);
        // The siblings of an entry are entries too.
        if !above.is_entry() && above.node == Some((catalogue.index, created.id())) {
            return Vec::new();
        }
        let is_rival = |sibling: &SlotId| match self.description(*sibling).node {
            Some((index, id)) if index == catalogue.index => {
                !self.is_mentioned(*sibling) && are_in_other_cases(created, catalogue.node(id))
            }
            _ => false,
        };
        self.children(parent).filter(is_rival).collect()
    }
}

pub fn are_in_other_cases(first: Node<'_>, second: Node<'_>) -> bool {
    first.cases().any(|(choice, case)| {
        second.cases().any(|(other_choice, other_case)| {
            choice.id() == other_choice.id() && case.id() != other_case.id()
        })
    })
}
