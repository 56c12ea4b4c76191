//! Keeps track of where the tree is complete, so that a node which it lacks is known to be absent.

use sid_db::{Kind, Library, Node, Role};

use super::tree::{Datastore, Roles, SlotId, only_groups};

impl Datastore {
    /// Records that this update has given all nodes of these roles at and beneath a slot, which
    /// need not exist.
    pub fn mark_whole(&mut self, id: SlotId, roles: Roles) {
        self.mark_given(id);
        if self.slot(id).exists() {
            return self.mark_known(id, roles);
        }
        let update = self.update;
        let description = self.description_mut(id);
        description.known = roles;
        description.known_since = update;
    }

    /// Records that this update has listed what is beneath a slot, so that an older one which
    /// shows something else there is seen to contradict it.
    pub fn mark_given(&mut self, id: SlotId) {
        let frame = self.frame();
        let given_in = &mut self.description_mut(id).given_whole_in;
        *given_in = frame.max(*given_in);
    }

    /// A device that is polled has the same slots each time, and then this ends at the first.
    fn mark_known(&mut self, id: SlotId, roles: Roles) {
        let description = self.description_mut(id);
        if description.known_deeply.union(roles) == description.known_deeply {
            return;
        }
        description.known = description.known.union(roles);
        description.known_deeply = description.known_deeply.union(roles);
        self.for_each_child(id, |datastore, child| datastore.mark_known(child, roles));
    }

    /// Prepares for the creation of a slot whose parent exists. `is_write` says that a client
    /// creates it, and so gives all its configuration if it was known to be absent.
    pub fn prepare_to_create(&mut self, id: SlotId, node: Node<'_>, is_write: bool) {
        let is_entry = self.description(id).is_entry();
        let removed_in = self.slot(id).frame;
        let holds_state = node.is_presence || (node.kind == Kind::List && is_entry);
        if node.role == Role::Config && holds_state && removed_in > 0 {
            self.revived = self.revived.max(Some(removed_in));
        }
        let absent = self.known_absence(id);
        if node.keys().len() > 0 && is_entry && absent.has(node.role) {
            self.new_entries.push(id);
        }
        let (known, known_since) = if only_groups(node, is_entry) {
            let since = |id| self.description(id).known_since;
            (absent, since(id).max(since(self.slot(id).parent)))
        } else if is_write && absent.config {
            (Roles::CONFIG, self.update)
        } else {
            (Roles::default(), self.update)
        };
        let description = self.description_mut(id);
        description.known = known;
        description.known_since = known_since;
        if node.kind != Kind::Leaf {
            self.unmark_deep_knowledge(id);
        }
    }

    /// For which roles a slot that does not exist is known not to. Its parent exists.
    fn known_absence(&self, id: SlotId) -> Roles {
        let own = self.description(id);
        let parent = self.description(self.slot(id).parent);
        if own.known_since >= parent.known_since {
            parent.known.union(own.known)
        } else {
            parent.known
        }
    }

    fn unmark_deep_knowledge(&mut self, id: SlotId) {
        for above in self.ancestry(id).collect::<Vec<_>>() {
            self.description_mut(above).known_deeply = Roles::default();
        }
    }

    /// Makes all that is missing at and beneath a slot unknown, where it may have been known to be absent.
    pub fn mark_unknown(&mut self, id: SlotId) {
        self.next_update();
        self.unmark_beneath(id);
        self.unmark_deep_knowledge(id);
        // Were the slots above it still taken for complete, they would vouch for its absence.
        let mut slot = id;
        while !self.slot(slot).exists() {
            slot = self.slot(slot).parent;
            self.description_mut(slot).known = Roles::default();
        }
    }

    /// Records that a list may have entries that the tree lacks.
    pub(super) fn mark_incomplete(&mut self, list: SlotId) {
        self.description_mut(list).known = Roles::default();
        self.unmark_deep_knowledge(list);
    }

    fn unmark_beneath(&mut self, id: SlotId) {
        let update = self.update;
        let description = self.description_mut(id);
        description.known = Roles::default();
        description.known_deeply = Roles::default();
        description.known_since = update;
        self.for_each_child(id, Self::unmark_beneath);
    }

    /// Whether all configuration at and beneath an existing slot is known.
    pub fn has_all_configuration(&self, id: SlotId, library: &Library) -> bool {
        let description = self.description(id);
        let is_state = description
            .node(library)
            .is_some_and(|node| node.role != Role::Config);
        let is_whole = || {
            let mut children = self.children(id);
            description.known.config
                && children.all(|child| self.has_all_configuration(child, library))
        };
        is_state || self.value(id).is_some() || is_whole()
    }

    /// The last frame before this update's that spoke of a slot's absence.
    pub fn absent_in(&self, id: SlotId) -> u32 {
        let given_whole = self
            .ancestry(id)
            .map(|above| self.description(above).given_whole_in);
        let created = self.slot(self.slot(id).parent).frame;
        let frames = given_whole.chain([self.slot(id).frame]);
        let created = (created != self.frame()).then_some(created);
        frames.chain(created).max().unwrap_or(0)
    }
}
