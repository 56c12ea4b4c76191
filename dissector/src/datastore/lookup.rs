//! Says what a datastore has at one instance, also with edits laid over it.

use sid_db::{Kind, Library, Node};

use super::changes::Previous;
use super::tree::{Datastore, ROOT, Roles, SlotId, Step, are_in_other_cases, only_groups};
use crate::document::Leg;

/// What is known of one instance.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lookup<'d> {
    /// It exists. A leaf or an entry of a leaf-list has its value.
    Present(Option<Previous<'d>>),
    /// The leaf is known not to be set, and so has this default, written as JSON has it.
    Default(String),
    /// It is known not to exist.
    Absent,
    /// No message has shown it, or one has put it in doubt.
    Unknown,
}

/// One layer's place on the way down.
#[derive(Clone, Copy)]
pub struct Cursor<'d> {
    pub layer: &'d Datastore,
    pub slot: Option<SlotId>,
    /// For which roles this layer knows all that is directly beneath the place.
    pub known: Roles,
    known_since: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Present,
    Absent,
    Unknown,
}

/// Looks up the instance at the end of `legs`. The first of the `layers` that knows decides, so a
/// datastore that has only taken in an edit shows that edit over the next layer without changing it.
pub fn lookup<'d>(layers: &[&'d Datastore], legs: &[Leg<'_>], library: &Library) -> Lookup<'d> {
    let mut cursors: Vec<_> = layers.iter().map(|layer| Cursor::at_root(layer)).collect();
    let mut standing = Standing::Present;
    // A default is in use only where all that has to exist above it is known to.
    let mut has_place_for_default = true;
    for (index, leg) in legs.iter().enumerate() {
        let node = leg.node;
        let siblings = || cursors.iter().map(|cursor| cursor.children(library));
        let in_choice = node.in_choice.then(|| standing_of_case(node, siblings()));
        standing = step_down(&mut cursors, node.path_hash.0, node);
        match in_choice {
            Some(Case::Replaced) => return Lookup::Absent,
            Some(Case::Unused) if standing == Standing::Absent => return Lookup::Absent,
            Some(Case::Unused) => has_place_for_default &= standing == Standing::Present,
            Some(Case::InUse) | None => {}
        }
        if let Some(hash) = leg.entry {
            standing = step_down(&mut cursors, hash, node);
        }
        if index + 1 < legs.len() && !only_groups(node, leg.entry.is_some()) {
            match standing {
                Standing::Present => {}
                Standing::Absent => return Lookup::Absent,
                Standing::Unknown => has_place_for_default = false,
            }
        }
    }
    let leaf = legs.last().map(|leg| leg.node);
    let default = || leaf.filter(|leaf| leaf.kind == Kind::Leaf)?.default_value();
    match standing {
        Standing::Present => {
            let mut existing = cursors.iter().filter(|cursor| cursor.exists());
            Lookup::Present(existing.next().and_then(|one| one.layer.value(one.slot?)))
        }
        Standing::Absent => match default() {
            Some(default) if has_place_for_default => Lookup::Default(default),
            Some(_) => Lookup::Unknown,
            None => Lookup::Absent,
        },
        Standing::Unknown => Lookup::Unknown,
    }
}

/// Moves every cursor to the child with this hash, and gives what the first that knows says of it.
fn step_down(cursors: &mut [Cursor<'_>], hash: u64, node: Node<'_>) -> Standing {
    let mut standing = Standing::Unknown;
    for cursor in cursors {
        cursor.step_down(hash);
        if standing == Standing::Unknown && cursor.exists() {
            standing = Standing::Present;
        } else if standing == Standing::Unknown && cursor.known.has(node.role) {
            standing = Standing::Absent;
        }
    }
    standing
}

/// What the siblings of a node in a choice say about its case (RFC 7950 section 7.9).
enum Case {
    /// A node of the case exists, or no case is chosen and this one is the default.
    InUse,
    Unused,
    /// A node of another case exists.
    Replaced,
}

fn standing_of_case<'l>(node: Node<'_>, layers: impl Iterator<Item = Vec<Node<'l>>>) -> Case {
    let mut all = Vec::new();
    for siblings in layers {
        let is_chosen_above = all.iter().any(|above| shares_a_case(node, *above));
        if !is_chosen_above && siblings.iter().any(|one| are_in_other_cases(node, *one)) {
            return Case::Replaced;
        }
        all.extend(siblings);
    }
    let is_in_use = |(_, case): (Node<'_>, Node<'_>)| {
        let is_in_it = |sibling: &Node<'_>| sibling.cases().any(|(_, own)| own.id() == case.id());
        case.is_default_case() || all.iter().any(is_in_it)
    };
    if node.cases().all(is_in_use) {
        Case::InUse
    } else {
        Case::Unused
    }
}

fn shares_a_case(node: Node<'_>, sibling: Node<'_>) -> bool {
    let mut cases = node.cases();
    cases.any(|(_, case)| sibling.cases().any(|(_, own)| own.id() == case.id()))
}

impl<'d> Cursor<'d> {
    pub fn at_root(layer: &'d Datastore) -> Self {
        let root = layer.description(ROOT);
        Self {
            layer,
            slot: Some(ROOT),
            known: root.known,
            known_since: root.known_since,
        }
    }

    pub fn exists(&self) -> bool {
        self.slot.is_some_and(|id| self.layer.slot(id).exists())
    }

    pub fn step_down(&mut self, hash: u64) {
        self.slot = self
            .slot
            .and_then(|parent| self.layer.find(Step { parent, hash }));
        let Some(own) = self.slot.map(|id| self.layer.description(id)) else {
            return;
        };
        if self.exists() {
            self.known = own.known;
        } else if own.known_since >= self.known_since {
            self.known = self.known.union(own.known);
        }
        self.known_since = self.known_since.max(own.known_since);
    }

    /// The nodes of the children that exist.
    pub fn children<'l>(&self, library: &'l Library) -> Vec<Node<'l>> {
        let children = self.slot.into_iter().flat_map(|id| self.layer.children(id));
        children
            .filter_map(|child| self.layer.description(child).node(library))
            .collect()
    }
}

impl Datastore {
    /// The default that the leaf of a slot is known to have.
    pub fn default_in_use(&self, id: SlotId, library: &Library) -> Option<String> {
        let mut legs = Vec::new();
        let mut entry = None;
        for above in self.ancestry(id) {
            let description = self.description(above);
            if description.is_entry() {
                entry = Some(self.slot(above).hash());
            } else if let Some(node) = description.node(library) {
                let entry = entry.take();
                legs.push(Leg { node, entry });
            }
        }
        legs.reverse();
        match lookup(&[self], &legs, library) {
            Lookup::Default(default) => Some(default),
            Lookup::Present(_) | Lookup::Absent | Lookup::Unknown => None,
        }
    }
}
