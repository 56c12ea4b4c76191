//! One instance in a datastore that has an edit laid over it, with the ways up and down from it.

use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::FxBuildHasher;
use sid_db::{Kind, Library, Node, Role};

use super::lookup::Cursor;
use super::tree::{Datastore, ROOT, SlotId, Step, are_in_other_cases, only_groups};

/// An instance, which need not exist. The place of a list holds the places of its entries.
#[derive(Clone)]
pub struct Place<'d>(Rc<Facts<'d>>);

#[derive(Clone)]
struct Facts<'d> {
    library: &'d Library,
    /// The parent in data. That of an entry is the parent of its list.
    parent: Option<Place<'d>>,
    node: Node<'d>,
    /// For an entry, the hash of its keys.
    entry: Option<u64>,
    id: u64,
    edit: Option<Cursor<'d>>,
    base: Option<Cursor<'d>>,
    exists: Option<bool>,
    /// Whether the edit may create this instance or one above it, whose state nobody can know yet.
    is_new: bool,
    default: Option<String>,
}

impl<'d> Place<'d> {
    /// The root of `base` as `edit` would leave it. Without a `base`, all else is unknown.
    pub fn root(
        edit: Option<&'d Datastore>,
        base: Option<&'d Datastore>,
        library: &'d Library,
    ) -> Self {
        Self(Rc::new(Facts {
            library,
            parent: None,
            node: library.built_in().root(),
            entry: None,
            id: 0,
            edit: edit.map(Cursor::at_root),
            base: base.map(Cursor::at_root),
            exists: Some(true),
            is_new: false,
            default: None,
        }))
    }

    pub fn node(&self) -> Node<'d> {
        self.0.node
    }

    pub fn parent(&self) -> Option<&Self> {
        self.0.parent.as_ref()
    }

    /// This place, and each one above it up to the root.
    pub fn ancestry(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |place| place.parent())
    }

    /// The root above this place.
    pub fn top(&self) -> &Self {
        self.ancestry().last().unwrap_or(self)
    }

    pub fn entry_hash(&self) -> Option<u64> {
        self.0.entry
    }

    /// A number that tells this instance from all others.
    pub fn id(&self) -> u64 {
        self.0.id
    }

    /// Whether some message or the edit has set the instance; `None` if that is not known.
    pub fn exists(&self) -> Option<bool> {
        self.0.exists
    }

    /// Whether this is a list as a whole, or a container without presence.
    pub fn only_groups(&self) -> bool {
        only_groups(self.0.node, self.0.entry.is_some())
    }

    /// Whether the edit itself has this instance.
    pub fn is_written(&self) -> bool {
        self.0.edit.is_some_and(|edit| edit.exists())
    }

    /// Whether the edit gives all configuration directly beneath this place, be that none.
    pub fn is_replaced(&self) -> bool {
        self.0.edit.is_some_and(|edit| edit.known.config)
    }

    pub fn child(&self, node: Node<'d>) -> Self {
        let has_rival = || {
            let siblings = self.0.edit.map(|edit| edit.children(self.0.library));
            let mut siblings = siblings.into_iter().flatten();
            siblings.any(|sibling| are_in_other_cases(node, sibling))
        };
        self.step(Some(self), node, None, node.in_choice && has_rival())
    }

    /// The entry of this list whose keys have this hash.
    pub fn entry(&self, hash: u64) -> Self {
        let is_displaced = self.exists() == Some(false);
        self.step(self.parent(), self.0.node, Some(hash), is_displaced)
    }

    /// `is_displaced` says that the edit removes the instance without naming it.
    fn step(
        &self,
        parent: Option<&Self>,
        node: Node<'d>,
        entry: Option<u64>,
        is_displaced: bool,
    ) -> Self {
        let hash = entry.unwrap_or(node.path_hash.0);
        let stepped = |cursor: Option<Cursor<'d>>| {
            let mut cursor = cursor?;
            cursor.step_down(hash);
            Some(cursor)
        };
        let (edit, base) = (stepped(self.0.edit), stepped(self.0.base));
        let is_in = |layer: Option<Cursor<'_>>| layer.is_some_and(|cursor| cursor.exists());
        let knows =
            |layer: Option<Cursor<'_>>| layer.is_some_and(|cursor| cursor.known.has(node.role));
        let exists = if is_in(edit) {
            Some(true)
        } else if knows(edit) || is_displaced || node.role == Role::Message {
            Some(false)
        } else if node.role == Role::State && self.0.is_new {
            None
        } else if is_in(base) {
            Some(true)
        } else {
            knows(base).then_some(false)
        };
        let is_created = is_in(edit) && !is_in(base) && !only_groups(node, entry.is_some());
        Self(Rc::new(Facts {
            library: self.0.library,
            parent: parent.cloned(),
            node,
            entry,
            id: FxBuildHasher.hash_one((self.0.id, hash)),
            edit,
            base,
            exists,
            is_new: self.0.is_new || is_created,
            default: None,
        }))
    }

    /// This leaf, or this entry of a leaf-list, with a default as its value.
    pub fn with_default(&self, default: String) -> Self {
        Self(Rc::new(Facts {
            default: Some(default),
            ..Facts::clone(&self.0)
        }))
    }

    /// The entries of this list that either layer has, among them those that the edit deletes.
    pub fn entries(&self) -> impl Iterator<Item = Self> {
        let hashes = |layer: Option<Cursor<'d>>| {
            let list = layer.and_then(|cursor| Some((cursor.layer, cursor.slot?)));
            let entries = list.into_iter();
            entries.flat_map(|(layer, id)| layer.children(id).map(|entry| layer.slot(entry).hash()))
        };
        let base = self
            .0
            .base
            .filter(|_| !self.is_replaced() || self.0.node.role != Role::Config);
        let added = hashes(self.0.edit)
            .filter(move |hash| !base.is_some_and(|base| has_child(base, *hash)));
        hashes(base).chain(added).map(|hash| self.entry(hash))
    }

    /// Whether this list has no other entries than [those known](Self::entries).
    pub fn has_all_entries(&self) -> bool {
        let role = self.0.node.role;
        let base = self
            .0
            .base
            .filter(|_| role != Role::State || !self.0.is_new);
        let mut layers = self.0.edit.into_iter().chain(base);
        self.exists() == Some(false)
            || role == Role::Message
            || layers.any(|layer| layer.known.has(role))
    }

    /// The layer that has this instance, and the instance's slot there.
    fn holder(&self) -> Option<(&'d Datastore, SlotId)> {
        let mut layers = self.0.edit.into_iter().chain(self.0.base);
        let cursor = layers
            .find(Cursor::exists)
            .filter(|_| self.exists() == Some(true))?;
        Some((cursor.layer, cursor.slot?))
    }

    /// The value of a leaf or of a leaf-list's entry, as JSON has it but without quotes.
    pub fn value(&self) -> Option<String> {
        self.0.default.clone().or_else(|| {
            let (layer, slot) = self.holder()?;
            Some(layer.value(slot)?.to_string())
        })
    }

    pub fn has_default(&self) -> bool {
        self.0.default.is_some()
    }

    /// The frame that has shown the value; `None` for a value of the edit or of a file.
    pub fn frame(&self) -> Option<u32> {
        let (layer, slot) = self.holder()?;
        Some(layer.slot(slot).frame).filter(|frame| *frame > 0)
    }

    /// The instance path, which is empty for the root.
    pub fn path(&self) -> String {
        let Some(parent) = self.parent() else {
            return String::new();
        };
        format!("{}/{}{}", parent.path(), self.0.node, self.predicates())
    }

    /// The keys of an entry in brackets.
    pub fn predicates(&self) -> &'d str {
        let mut layers = self.0.edit.into_iter().chain(self.0.base);
        let described = layers.find_map(|cursor| Some(cursor.layer.description(cursor.slot?)));
        described.map_or("", |description| &description.predicates)
    }

    /// This instance beneath another root.
    pub fn beneath(&self, root: &Self) -> Self {
        let Some(parent) = self.parent() else {
            return root.clone();
        };
        let own = parent.beneath(root).child(self.0.node);
        self.0
            .entry
            .map_or_else(|| own.clone(), |hash| own.entry(hash))
    }

    /// Each place that the edit mentions, parents first, when called on the root. The second result
    /// is whether some are left out because they are beneath a mount point.
    pub fn edited(&self) -> (Vec<Self>, bool) {
        let Some(Cursor { layer: edit, .. }) = self.0.edit else {
            return (Vec::new(), false);
        };
        let mut places = vec![Some(self.clone())];
        for id in ROOT + 1..edit.slot_count() {
            let (slot, description) = (edit.slot(id), edit.description(id));
            let above = places[slot.parent as usize].as_ref();
            let place = above
                .zip(description.node(self.0.library))
                .and_then(|(above, node)| {
                    if description.is_entry() {
                        return Some(above.entry(slot.hash()));
                    }
                    let is_mounted = node.parent().is_none() && above.node().kind != Kind::Root;
                    (!is_mounted).then(|| above.child(node))
                });
            places.push(place);
        }
        let has_mounted = places.iter().any(Option::is_none);
        (places.into_iter().flatten().collect(), has_mounted)
    }

    /// The nodes of the children or entries that the edit removes from this place without naming them.
    pub fn displaced(&self) -> Vec<Node<'d>> {
        let Some(Cursor {
            layer,
            slot: Some(id),
            ..
        }) = self.0.base
        else {
            return Vec::new();
        };
        let node = self.0.node;
        if matches!(node.kind, Kind::List | Kind::LeafList) && self.0.entry.is_none() {
            let is_gone = |entry| self.entry(layer.slot(entry).hash()).exists() == Some(false);
            let loses_entries = self.is_replaced() && layer.children(id).any(is_gone);
            return Vec::from_iter(loses_entries.then_some(node));
        }
        let children = layer.children(id);
        let nodes = children.filter_map(|child| layer.description(child).node(self.0.library));
        let may_go = nodes.filter(|node| self.is_replaced() || node.in_choice);
        may_go
            .filter(|node| self.child(*node).exists() == Some(false))
            .collect()
    }
}

fn has_child(cursor: Cursor<'_>, hash: u64) -> bool {
    let child = cursor
        .slot
        .and_then(|parent| cursor.layer.find(Step { parent, hash }));
    child.is_some_and(|child| cursor.layer.slot(child).exists())
}
