//! Lays one datastore's configuration over another's for good, as a commit or a copy does.

use rustc_hash::FxHashSet;
use sid_db::{Library, Role};

use super::lookup::Cursor;
use super::tree::{Datastore, ROOT, SlotId, Spot, Step, only_groups};

impl Datastore {
    /// A datastore for edits to another, which stays as it is until they are [merged](Self::merge).
    pub fn for_edits() -> Self {
        let mut edits = Self::default();
        edits.moves = Some(Vec::new());
        edits
    }

    /// Takes in all that `source` knows of the configuration, and keeps the rest. Returns whether the
    /// order of all entries is known.
    pub fn merge(&mut self, source: &Self, library: &Library) -> bool {
        self.next_update();
        // A case has displaced the others even if a later edit has deleted it.
        for chosen in &source.chosen {
            if let Some(parent) = self.twin_of(source, source.slot(*chosen).parent)
                && let Some(node) = source.description(*chosen).node(library)
            {
                self.remove_other_cases(parent, node);
            }
        }
        let mut added = FxHashSet::default();
        self.merge_beneath(ROOT, Cursor::at_root(source), &mut added, library);
        let mut is_order_known = true;
        for (entry, spot) in source.moves.iter().flatten() {
            let is_whole = |list| source.description(list).known.config;
            if !source.slot(*entry).exists() || source.list_of(*entry).is_some_and(is_whole) {
                continue;
            }
            is_order_known &= self.repeat_move(source, *entry, *spot, &added).is_some();
        }
        is_order_known
    }

    fn merge_beneath(
        &mut self,
        own: SlotId,
        from: Cursor<'_>,
        added: &mut FxHashSet<SlotId>,
        library: &Library,
    ) {
        let (source, Some(source_slot)) = (from.layer, from.slot) else {
            return;
        };
        let mut order = Vec::new();
        for child in source.children(source_slot) {
            let (slot, description) = (source.slot(child), source.description(child));
            let Some(node) = description
                .node(library)
                .filter(|node| node.role == Role::Config)
            else {
                continue;
            };
            let step = Step {
                parent: own,
                hash: slot.hash(),
            };
            let id = self
                .find(step)
                .unwrap_or_else(|| self.add(step, node, description.predicates.to_string()));
            let is_placed = node.is_user_ordered && description.is_entry();
            if !self.slot(id).exists() {
                self.prepare_to_create(id, node, true);
                if node.in_choice {
                    self.remove_other_cases(own, node);
                }
                if is_placed {
                    self.prepare_to_append(id);
                    added.insert(id);
                }
            }
            self.mention(id);
            if source.value(child).is_some() {
                self.copy_value(id, source, child);
            }
            order.extend(is_placed.then_some(id));
            let mut inner = from;
            inner.step_down(slot.hash());
            self.merge_beneath(id, inner, added, library);
        }
        if from.known.config {
            if order.len() > 1 {
                self.reorder(own, &order);
            }
            self.description_mut(own).known.config = true;
        }
        self.remove_absent(own, from, library);
    }

    fn copy_value(&mut self, id: SlotId, source: &Self, from: SlotId) {
        let (theirs, own) = (source.slot(from), self.slot_mut(id));
        (own.storage, own.number, own.frame) = (theirs.storage, theirs.number, theirs.frame);
        let (theirs, own) = (source.description(from), self.description_mut(id));
        own.text.clone_from(&theirs.text);
        own.is_string = theirs.is_string;
    }

    /// Deletes each child of `own` that the source knows to be absent.
    fn remove_absent(&mut self, own: SlotId, from: Cursor<'_>, library: &Library) {
        let unmentioned: Vec<_> = self
            .children(own)
            .filter(|child| !self.is_mentioned(*child))
            .collect();
        for child in unmentioned {
            let description = self.description(child);
            let Some(node) = description
                .node(library)
                .filter(|node| node.role == Role::Config)
            else {
                continue;
            };
            let mut inner = from;
            inner.step_down(self.slot(child).hash());
            if inner.known.config {
                self.delete(child, library);
            } else if inner.slot.is_some() && only_groups(node, description.is_entry()) {
                self.remove_absent(child, inner, library);
            }
        }
    }

    /// Makes a move that `source` has recorded. With no `spot`, the entry goes last if it is new here.
    fn repeat_move(
        &mut self,
        source: &Self,
        entry: SlotId,
        spot: Option<Spot>,
        added: &FxHashSet<SlotId>,
    ) -> Option<()> {
        let own = self.twin_of(source, entry)?;
        let spot = match spot {
            None if added.contains(&own) => Spot::Last,
            None => return Some(()),
            Some(Spot::Before(point)) => Spot::Before(self.twin_of(source, point)?),
            Some(Spot::After(point)) => Spot::After(self.twin_of(source, point)?),
            Some(end) => end,
        };
        self.place(own, spot)
    }

    /// The slot that has the same path as one of `source`.
    fn twin_of(&self, source: &Self, id: SlotId) -> Option<SlotId> {
        if id == ROOT {
            return Some(ROOT);
        }
        let slot = source.slot(id);
        self.find(Step {
            parent: self.twin_of(source, slot.parent)?,
            hash: slot.hash(),
        })
    }
}
